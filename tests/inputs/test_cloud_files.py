"""Grids of cloud cover in the forms in which they are published, and sites' own shares."""

import numpy as np
import pytest
import rasterio
import xarray
from fastapi.testclient import TestClient
from pytest import approx

import isoroute
from isoroute.inputs.clouds.grids import cloud_grid
from isoroute.web.app import create_app

from support import public_file, run

NORTH, EAST, MONTH = np.arange(-85.0, 90, 10), np.arange(-175.0, 180, 10), np.arange(1, 13)
SITES = np.array([(47.0, 8.0), (-33.0, -71.0), (3.0, 179.9), (-89.9, -179.9), (61.0, -0.1)])


def cover(month, north, east):
    """No two months, hemispheres or sides are alike."""
    return 0.1 + month / 30 + (north + 90) / 900 + ((east + 180) % 360) / 1800


def grid(north=NORTH, east=EAST):
    values = cover(MONTH[:, None, None], north[:, None], east)
    axes = {"month": MONTH, "lat": north, "lon": east}
    return xarray.Dataset({"tcc": (tuple(axes), values)}, axes)


def dated(data, years=1, **attributes):
    """With an error in each year that the years together cancel."""
    spread = np.linspace(-0.05, 0.05, years) * (years > 1)
    data = xarray.concat([data + one for one in spread], "month").rename(month="time")
    if attributes:
        steps = np.arange(12 * years) * (30 if "days" in attributes["units"] else 1)
        return data.assign_coords(time=("time", steps, attributes))
    return data.assign_coords(time=xarray.date_range("2001-01", periods=12 * years, freq="MS"))


def with_attributes(data, name="tcc", **attributes):
    return data.tcc.assign_attrs(attributes).to_dataset(name=name)


def at_ends(data):
    data.time.attrs["bounds"] = "time_bnds"
    return data.assign(time_bnds=(("time", "ends"), data.time.values[:, None] - [30, 0]))


def packed(data):
    data.tcc.encoding = {"dtype": "i2", "scale_factor": 1e-4, "add_offset": 0.5, "_FillValue": -9}
    return data


FORMS = {
    "plain": grid,
    "north first, from 0 to 360": lambda: grid(NORTH[::-1], EAST + 180),
    "with the first column again": lambda: grid(east=np.arange(5.0, 366, 10)),
    "longitude first": lambda: grid().transpose("lon", "month", "lat"),
    "percent": lambda: with_attributes(grid() * 100, "clt", units="%"),
    "oktas": lambda: with_attributes(grid() * 8, "N", units="okta", long_name="Cloud amount"),
    "packed": lambda: packed(grid()),
    "months from 0": lambda: grid().assign_coords(month=MONTH - 1),
    "months from July": lambda: grid().roll(month=6, roll_coords=True),
    "three years of dates": lambda: dated(grid(), 3),
    "360 days": lambda: dated(grid(), 2, units="days since 1850-01-16", calendar="360_day"),
    "months since": lambda: dated(grid(), 2, units="months since 1960-01-01"),
    "dated at their ends": lambda: at_ends(
        dated(grid(), units="days since 2000-02-01", calendar="360_day")
    ),
    "dates as numbers": lambda: (
        grid().rename(month="date").assign_coords(date=20200001 + 100 * MONTH)
    ),
    "two versions": lambda: xarray.concat(
        [grid().where(grid().month < 9), grid().where(grid().month >= 9)], "expver"
    ),
    "among others": lambda: grid().assign(
        t2m=grid().tcc + 280,
        tcc_std=grid().tcc.assign_attrs(long_name="cloud cover, standard deviation"),
    ),
}


def expected():
    middles = np.floor(SITES / 10) * 10 + 5
    return 1 - cover(MONTH, middles[:, :1], middles[:, 1:])


def read(path):
    return cloud_grid(path).at(*SITES.T)


def written(folder, data, engine="scipy"):
    data.to_netcdf(folder / "clouds.nc", engine=engine)
    return folder / "clouds.nc"


def tiff(folder, values, names=(), **profile):
    profile = {"crs": "EPSG:4326", "transform": rasterio.Affine(10, 0, -180, 0, -10, 90)} | profile
    count, height, width = values.shape
    path, scale = folder / "clouds.tif", profile.pop("scale", 1)
    with rasterio.open(
        path, "w", "GTiff", width, height, count, dtype=values.dtype, **profile
    ) as file:
        file.write(values)
        file.scales, file.descriptions = [scale] * count, names or [None] * count
    return path


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
@pytest.mark.parametrize("form", FORMS)
def test_netcdf_in_any_usual_form_gives_the_same_chances(tmp_path, form, engine):
    assert read(written(tmp_path, FORMS[form](), engine)) == approx(expected(), abs=1e-4)


def test_geotiffs_give_the_same_chances(tmp_path):
    values = grid(NORTH[::-1]).tcc.values
    assert read(tiff(tmp_path, values, compress="lzw")) == approx(expected(), abs=1e-6)
    whole = (values * 10_000).round().astype("uint16")
    assert read(tiff(tmp_path, whole, scale=1e-4, nodata=65535)) == approx(expected(), abs=1e-4)
    names = [f"2020-{month:02d}" for month in MONTH[::-1]]
    assert read(tiff(tmp_path, values[::-1], names)) == approx(expected(), abs=1e-6)
    assert read(tiff(tmp_path, values[:1])) == approx(expected()[:, :1], abs=1e-6)


def test_a_grid_across_the_antimeridian_covers_only_its_own_ground(tmp_path):
    found = read(written(tmp_path, grid(east=np.array([-175.0, -165, 165, 175]))))
    assert np.isnan(found[:, 0]).tolist() == [True, True, False, False, True]


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (lambda: grid() * 100, "cloud-unit-guessed"),
        (lambda: dated(grid()).isel(time=[6]), "clouds-of-one-date"),
    ],
)
def test_a_guess_is_noted(tmp_path, data, code):
    found = isoroute.revisit("landsat", at=(47, 8), clouds=written(tmp_path, data()))
    assert [one.code for one in found.notes] == [code]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (lambda: grid().rename(tcc="t2m"), "no cloud variable; it holds t2m. Name"),
        (lambda: grid().assign(lcc=grid().tcc), "several cloud variables: tcc and lcc"),
        (lambda: grid().where(grid().lat < 0), "no value at 47°N 8°E. Give that site"),
        (lambda: grid().sel(lat=slice(0, 30)), "no value at 47°N 8°E"),
        (lambda: dated(grid()).isel(time=slice(6)), "no value at 47°N 8°E in"),
        (lambda: grid().where(grid().lat < 80, -9999), "Declare its fill value"),
        (lambda: grid().rename(tcc="lcc"), "one layer of cloud"),
        (lambda: grid() * np.nan, "empty everywhere"),
        (lambda: grid().rename(month="level"), "neither months nor dates"),
        (lambda: grid().expand_dims(hour=[0, 12]), "Keep only months or dates"),
        (lambda: grid().rename(lat="row"), "no axis of latitude"),
        (lambda: with_attributes(grid(), units="%"), "never exceeds 1"),
    ],
)
def test_a_grid_that_will_not_do_is_refused_with_the_way_out(tmp_path, data, message):
    ran = run("revisit", "landsat", "--at", "47,8", "--clouds", written(tmp_path, data()))
    assert ran.status == 2 and message in ran.err


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf", "tiff"])
def test_a_file_that_is_cut_short_is_refused(tmp_path, engine):
    path = (
        tiff(tmp_path, grid().tcc.values) if engine == "tiff" else written(tmp_path, grid(), engine)
    )
    whole = path.read_bytes()
    for size in (0, 6, 200, len(whole) // 2):
        path.write_bytes(whole[:size])
        with pytest.raises(isoroute.InputError, match=r"damaged|neither"):
            cloud_grid(path)


def test_other_tiffs_are_refused(tmp_path):
    values = grid().tcc.values
    with pytest.raises(isoroute.InputError, match="Reproject"):
        cloud_grid(tiff(tmp_path, values, crs="EPSG:3857"))
    with pytest.raises(isoroute.InputError, match="3 bands"):
        cloud_grid(tiff(tmp_path, values[:3]))


def test_a_variable_can_be_named_and_a_study_keeps_it(tmp_path):
    path = written(tmp_path, grid().assign(lcc=grid().tcc / 2))
    options = {
        "at": (47, 8),
        "station": "Home=48,11",
        "cloud_memory_s": "1d",
        "lose": 1,
        "objective": "mean",
    }
    found = isoroute.revisit("landsat", **options, clouds=f"{path}:tcc", clock="daylight")
    assert [
        one.clear_looks / one.looks
        for one in sorted(found.places[0].months, key=lambda one: one.month[5:])
    ] == approx(expected()[0], abs=1e-6)
    (tmp_path / "studies").mkdir()
    found.save(study := tmp_path / "studies" / "mine.toml")
    assert isoroute.revisit(study).to_dict() == found.to_dict()
    assert "setting-ignored" in [one.code for one in isoroute.explain(study).notes]
    (place,) = isoroute.revisit(study, clear=0.5).places
    assert place.clear_looks == approx(place.looks / 2)


def test_a_map_leaves_blank_where_the_grid_is_empty(tmp_path):
    path = written(tmp_path, grid().where(grid().lon > 0))
    options = {
        "bbox_deg": (-20, 40, 20, 50),
        "resolution_deg": 10,
        "start": "2026-03-01",
        "days": 31,
    }
    found = isoroute.revisit_map("sentinel-2", **options, clouds=path)
    assert np.isnan(found.clear_looks[0, :2]).all() and "clouds-missing" in [
        one.code for one in found.notes
    ]
    assert (found.clear_looks / found.looks)[0, 2:] == approx(
        1 - cover(3, 45, np.array([5, 15])), abs=1e-6
    )


def test_a_belt_takes_the_clouds_of_every_longitude(tmp_path):
    path = written(tmp_path, grid().isel(month=0, drop=True))
    plain, cloudy = (
        isoroute.revisit("landsat", latitudes_deg=45, clouds=one) for one in (None, path)
    )
    assert cloudy.window is None
    assert plain.overall.mean_gap_s / cloudy.overall.mean_gap_s == approx(
        1 - cover(1, 45, 0), rel=0.001
    )


def test_sites_may_bring_their_own_shares(tmp_path):
    path = tmp_path / "plots.csv"
    path.write_text("name,lat,lon,clear\nA,47,8,0.25\nB,47,8,60%\nC,47,8,\n")
    with pytest.raises(isoroute.InputError, match="C has no value in the clear column"):
        isoroute.revisit("landsat", at=path)
    found = isoroute.revisit("landsat", at=path, clear=0.9)
    assert [one.clear_looks / one.looks for one in found.places] == approx([0.25, 0.6, 0.9])
    found.save(tmp_path / "plots.toml")
    assert isoroute.revisit(tmp_path / "plots.toml").places == found.places
    path.write_text("name,lat,lon,clear\nA,47,8,25\n")
    with pytest.raises(isoroute.InputError, match="clear = 25 is out of range"):
        isoroute.revisit("landsat", at=path)
    path.write_text("name,lat,lon,clear\nA,47,8,yes\n")
    assert isoroute.revisit("landsat", at=path).places[0].clear_looks is None


def test_the_explorer_opens_no_file_under_the_new_keys(tmp_path):
    client = TestClient(create_app(), base_url="http://127.0.0.1")
    (tmp_path / "stations.csv").write_text("lat,lon\n78,15\n")
    for key, path in (
        ("clouds", written(tmp_path, grid())),
        ("station", tmp_path / "stations.csv"),
    ):
        for value in (str(path), [str(path)]):
            reply = client.post(
                "/api/revisit", json={"mission": "landsat", "at": [47, 8], key: value}
            )
            assert (reply.status_code, reply.json()["error"]["key"]) == (422, key)


def test_era5_has_the_monsoon_and_the_desert():
    path = public_file("field/era5-cloud-by-month.nc")
    with xarray.open_dataset(path) as data:
        tcc = data.tcc.sel(latitude=[19, 23], longitude=[73, 25]).values
    found = cloud_grid(path).at(np.array([19.1, 23.2]), np.array([72.9, 25.0]))
    assert found == approx(1 - tcc[:, [0, 1], [0, 1]].T, abs=1e-6)
    assert found[0, 6] < 0.2 < 0.8 < found[1, 6]
