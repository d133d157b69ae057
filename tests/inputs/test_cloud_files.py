"""Tests of cloud cover grids in their published forms, and of per-site probabilities."""

import numpy as np
import pytest
import rasterio
import xarray
from fastapi.testclient import TestClient
from pytest import approx

import isoroute
from isoroute.inputs.clouds.source import parse_cloud_source
from isoroute.web.app import create_app

from support import require_public_file, run

NORTH, EAST, MONTH = np.arange(-85.0, 90, 10), np.arange(-175.0, 180, 10), np.arange(1, 13)
SITES = np.array([(47.0, 8.0), (-33.0, -71.0), (3.0, 179.9), (-89.9, -179.9), (61.0, -0.1)])


def compute_cover(month, north, east):
    """Return a cloud cover that differs between all months, latitudes and longitudes."""
    return 0.1 + month / 30 + (north + 90) / 900 + ((east + 180) % 360) / 1800


def make_grid(north=NORTH, east=EAST):
    values = compute_cover(MONTH[:, None, None], north[:, None], east)
    axes = {"month": MONTH, "lat": north, "lon": east}
    return xarray.Dataset({"tcc": (tuple(axes), values)}, axes)


def with_dates(data, years=1, **attributes):
    """Replace the months by dates over some years, with yearly offsets that average to zero."""
    spread = np.linspace(-0.05, 0.05, years) * (years > 1)
    data = xarray.concat([data + offset for offset in spread], "month").rename(month="time")
    if attributes:
        steps = np.arange(12 * years) * (30 if "days" in attributes["units"] else 1)
        return data.assign_coords(time=("time", steps, attributes))
    return data.assign_coords(time=xarray.date_range("2001-01", periods=12 * years, freq="MS"))


def with_attributes(data, name="tcc", **attributes):
    return data.tcc.assign_attrs(attributes).to_dataset(name=name)


def with_end_of_month_dates(data):
    data.time.attrs["bounds"] = "time_bnds"
    return data.assign(time_bnds=(("time", "ends"), data.time.values[:, None] - [30, 0]))


def with_integer_packing(data):
    data.tcc.encoding = {"dtype": "i2", "scale_factor": 1e-4, "add_offset": 0.5, "_FillValue": -9}
    return data


FORMS = {
    "plain": make_grid,
    "north first, from 0 to 360": lambda: make_grid(NORTH[::-1], EAST + 180),
    "with the first column again": lambda: make_grid(east=np.arange(5.0, 366, 10)),
    "longitude first": lambda: make_grid().transpose("lon", "month", "lat"),
    "percent": lambda: with_attributes(make_grid() * 100, "clt", units="%"),
    "oktas": lambda: with_attributes(make_grid() * 8, "N", units="okta", long_name="Cloud amount"),
    "packed": lambda: with_integer_packing(make_grid()),
    "months from 0": lambda: make_grid().assign_coords(month=MONTH - 1),
    "months from July": lambda: make_grid().roll(month=6, roll_coords=True),
    "three years of dates": lambda: with_dates(make_grid(), 3),
    "360 days": lambda: with_dates(
        make_grid(), 2, units="days since 1850-01-16", calendar="360_day"
    ),
    "months since": lambda: with_dates(make_grid(), 2, units="months since 1960-01-01"),
    "dated at their ends": lambda: with_end_of_month_dates(
        with_dates(make_grid(), units="days since 2000-02-01", calendar="360_day")
    ),
    "dates as numbers": lambda: (
        make_grid().rename(month="date").assign_coords(date=20200001 + 100 * MONTH)
    ),
    "two versions": lambda: xarray.concat(
        [make_grid().where(make_grid().month < 9), make_grid().where(make_grid().month >= 9)],
        "expver",
    ),
    "among others": lambda: make_grid().assign(
        t2m=make_grid().tcc + 280,
        tcc_std=make_grid().tcc.assign_attrs(long_name="cloud cover, standard deviation"),
    ),
}


def compute_expected_probabilities():
    middles = np.floor(SITES / 10) * 10 + 5
    return 1 - compute_cover(MONTH, middles[:, :1], middles[:, 1:])


def read_cloud_grid(path):
    return parse_cloud_source(path).read_grid()


def read_at_sites(path):
    return read_cloud_grid(path).get_clear_probabilities(*SITES.T)


def write_netcdf(folder, data, engine="scipy"):
    data.to_netcdf(folder / "clouds.nc", engine=engine)
    return folder / "clouds.nc"


def write_tiff(folder, values, names=(), **profile):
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
def test_netcdf_in_any_usual_form_gives_the_same_probabilities(tmp_path, form, engine):
    assert read_at_sites(write_netcdf(tmp_path, FORMS[form](), engine)) == approx(
        compute_expected_probabilities(), abs=1e-4
    )


def test_geotiffs_give_the_same_probabilities(tmp_path):
    values = make_grid(NORTH[::-1]).tcc.values
    assert read_at_sites(write_tiff(tmp_path, values, compress="lzw")) == approx(
        compute_expected_probabilities(), abs=1e-6
    )
    integers = (values * 10_000).round().astype("uint16")
    assert read_at_sites(write_tiff(tmp_path, integers, scale=1e-4, nodata=65535)) == approx(
        compute_expected_probabilities(), abs=1e-4
    )
    names = [f"2020-{month:02d}" for month in MONTH[::-1]]
    assert read_at_sites(write_tiff(tmp_path, values[::-1], names)) == approx(
        compute_expected_probabilities(), abs=1e-6
    )
    assert read_at_sites(write_tiff(tmp_path, values[:1])) == approx(
        compute_expected_probabilities()[:, :1], abs=1e-6
    )


def test_a_grid_across_the_antimeridian_covers_only_its_own_extent(tmp_path):
    result = read_at_sites(
        write_netcdf(tmp_path, make_grid(east=np.array([-175.0, -165, 165, 175])))
    )
    assert np.isnan(result[:, 0]).tolist() == [True, True, False, False, True]


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (lambda: make_grid() * 100, "cloud-unit-guessed"),
        (lambda: with_dates(make_grid()).isel(time=[6]), "clouds-of-one-date"),
    ],
)
def test_a_guess_is_noted(tmp_path, data, code):
    result = isoroute.revisit("landsat", at=(47, 8), clouds=write_netcdf(tmp_path, data()))
    assert [note.code for note in result.notes] == [code]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (lambda: make_grid().rename(tcc="t2m"), "no cloud variable; it holds t2m. Name"),
        (lambda: make_grid().assign(lcc=make_grid().tcc), "several cloud variables: tcc and lcc"),
        (lambda: make_grid().where(make_grid().lat < 0), "no value at 47°N 8°E. Set that site"),
        (lambda: make_grid().sel(lat=slice(0, 30)), "no value at 47°N 8°E"),
        (lambda: with_dates(make_grid()).isel(time=slice(6)), "no value at 47°N 8°E in"),
        (lambda: make_grid().where(make_grid().lat < 80, -9999), "Declare its fill value"),
        (lambda: make_grid().rename(tcc="lcc"), "one layer of cloud"),
        (lambda: make_grid() * np.nan, "empty everywhere"),
        (lambda: make_grid().rename(month="level"), "neither months nor dates"),
        (lambda: make_grid().expand_dims(hour=[0, 12]), "Keep only months or dates"),
        (lambda: make_grid().rename(lat="row"), "no latitude axis"),
        (lambda: with_attributes(make_grid(), units="%"), "never exceeds 1"),
    ],
)
def test_an_unusable_grid_is_refused_with_a_hint(tmp_path, data, message):
    ran = run("revisit", "landsat", "--at", "47,8", "--clouds", write_netcdf(tmp_path, data()))
    assert ran.status == 2 and message in ran.err


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf", "tiff"])
def test_a_file_that_is_cut_short_is_refused(tmp_path, engine):
    path = (
        write_tiff(tmp_path, make_grid().tcc.values)
        if engine == "tiff"
        else write_netcdf(tmp_path, make_grid(), engine)
    )
    content = path.read_bytes()
    for size in (0, 6, 200, len(content) // 2):
        path.write_bytes(content[:size])
        with pytest.raises(isoroute.InputError, match=r"damaged|neither"):
            read_cloud_grid(path)


def test_other_tiffs_are_refused(tmp_path):
    values = make_grid().tcc.values
    with pytest.raises(isoroute.InputError, match="Reproject"):
        read_cloud_grid(write_tiff(tmp_path, values, crs="EPSG:3857"))
    with pytest.raises(isoroute.InputError, match="3 bands"):
        read_cloud_grid(write_tiff(tmp_path, values[:3]))


def test_a_variable_can_be_named_and_a_study_keeps_it(tmp_path):
    path = write_netcdf(tmp_path, make_grid().assign(lcc=make_grid().tcc / 2))
    options = {
        "at": (47, 8),
        "station": "Home=48,11",
        "cloud_memory_s": "1d",
        "lose": 1,
        "objective": "mean",
    }
    result = isoroute.revisit("landsat", **options, clouds=f"{path}:tcc", clock="daylight")
    assert [
        month.clear_looks / month.looks
        for month in sorted(result.places[0].months, key=lambda month: month.month[5:])
    ] == approx(compute_expected_probabilities()[0], abs=1e-6)
    (tmp_path / "studies").mkdir()
    result.save(study := tmp_path / "studies" / "mine.toml")
    assert isoroute.revisit(study).to_dict() == result.to_dict()
    assert "setting-ignored" in [note.code for note in isoroute.explain(study).notes]
    (place,) = isoroute.revisit(study, clear=0.5).places
    assert place.clear_looks == approx(place.looks / 2)


def test_a_map_leaves_blank_where_the_grid_is_empty(tmp_path):
    path = write_netcdf(tmp_path, make_grid().where(make_grid().lon > 0))
    options = {
        "bbox_deg": (-20, 40, 20, 50),
        "resolution_deg": 10,
        "start": "2026-03-01",
        "days": 31,
    }
    result = isoroute.revisit_map("sentinel-2", **options, clouds=path)
    assert np.isnan(result.clear_looks[0, :2]).all() and "clouds-missing" in [
        note.code for note in result.notes
    ]
    assert (result.clear_looks / result.looks)[0, 2:] == approx(
        1 - compute_cover(3, 45, np.array([5, 15])), abs=1e-6
    )


def test_a_belt_takes_the_clouds_of_every_longitude(tmp_path):
    path = write_netcdf(tmp_path, make_grid().isel(month=0, drop=True))
    all_looks, cloudy = (
        isoroute.revisit("landsat", latitudes_deg=45, clouds=clouds) for clouds in (None, path)
    )
    assert cloudy.window is None
    assert all_looks.overall.mean_gap_s / cloudy.overall.mean_gap_s == approx(
        1 - compute_cover(1, 45, 0), rel=0.001
    )


def test_sites_may_have_their_own_clear_sky_probabilities(tmp_path):
    path = tmp_path / "plots.csv"
    path.write_text("name,lat,lon,clear\nA,47,8,0.25\nB,47,8,60%\nC,47,8,\n")
    with pytest.raises(isoroute.InputError, match="C has no value in the clear column"):
        isoroute.revisit("landsat", at=path)
    result = isoroute.revisit("landsat", at=path, clear=0.9)
    assert [site.clear_looks / site.looks for site in result.places] == approx([0.25, 0.6, 0.9])
    result.save(tmp_path / "plots.toml")
    assert isoroute.revisit(tmp_path / "plots.toml").places == result.places
    path.write_text("name,lat,lon,clear\nA,47,8,25\n")
    with pytest.raises(isoroute.InputError, match="clear = 25 is out of range"):
        isoroute.revisit("landsat", at=path)
    path.write_text("name,lat,lon,clear\nA,47,8,yes\n")
    assert isoroute.revisit("landsat", at=path).places[0].clear_looks is None


def test_the_explorer_opens_no_file_for_clouds_or_a_station(tmp_path):
    client = TestClient(create_app(), base_url="http://127.0.0.1")
    (tmp_path / "stations.csv").write_text("lat,lon\n78,15\n")
    for key, path in (
        ("clouds", write_netcdf(tmp_path, make_grid())),
        ("station", tmp_path / "stations.csv"),
    ):
        for value in (str(path), [str(path)]):
            reply = client.post(
                "/api/revisit", json={"mission": "landsat", "at": [47, 8], key: value}
            )
            assert (reply.status_code, reply.json()["error"]["key"]) == (422, key)


def test_era5_has_the_monsoon_and_the_desert():
    path = require_public_file("field/era5-cloud-by-month.nc")
    with xarray.open_dataset(path) as data:
        tcc = data.tcc.sel(latitude=[19, 23], longitude=[73, 25]).values
    result = read_cloud_grid(path).get_clear_probabilities(
        np.array([19.1, 23.2]), np.array([72.9, 25.0])
    )
    assert result == approx(1 - tcc[:, [0, 1], [0, 1]].T, abs=1e-6)
    assert result[0, 6] < 0.2 < 0.8 < result[1, 6]
