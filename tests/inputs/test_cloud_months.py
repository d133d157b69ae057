"""Tests of which months a cloud file's layers describe, and of its scale, fill and windows."""

import tomllib
from datetime import date

import numpy as np
import pytest
import rasterio
import xarray
from pytest import approx

import isoroute
from isoroute.base.errors import FileError, SettingError
from isoroute.inputs.clouds import grids
from isoroute.inputs.clouds.source import parse_cloud_source

from support import require_public_file, run, use_limits

MONTHS = np.arange(1, 13)
#: The cover of each month from January. It is the same in every cell and in every year.
COVER = 0.05 * MONTHS
AXES = {"lat": np.arange(44.5, 50), "lon": np.arange(4.5, 12)}
BERN = {"at": (47, 8), "start": "2026-07-01", "days": 16}


def read_cover(source, **options):
    """Return the cover of each month at one site, or of the whole year, and the note codes."""
    grid = parse_cloud_source(source).read_grid(**options)
    clear = grid.get_clear_probabilities(np.array([47.0]), np.array([8.0]))[0]
    return 1 - clear, [note.code for note in grid.notes]


def count_days(year, month, day=1):
    """Return the days from 1850 to a date, whose month may exceed 12."""
    moment = date(year + (month - 1) // 12, (month - 1) % 12 + 1, day)
    return float((moment - date(1850, 1, 1)).days)


def write_series(folder, cover, times, bounds=None, unit="days since 1850-01-01", **attributes):
    values = np.broadcast_to(np.array(cover)[:, None, None], (len(cover), 6, 8))
    time = ("time", times, {"units": unit} | ({"bounds": "time_bnds"} if bounds else {}))
    data = xarray.Dataset({"tcc": (("time", *AXES), values)}, {"time": time, **AXES}, attributes)
    if bounds:
        data["time_bnds"] = (("time", "bnds"), bounds)
    data.to_netcdf(folder / "clouds.nc", engine="scipy")
    return folder / "clouds.nc"


def write_tiff(path, values, names=None, tags=(), transform=(1, 0, 4, 0, -1, 50), **profile):
    values = np.asarray(values)
    if values.ndim == 1:
        values = np.broadcast_to(values[:, None, None], (len(values), 6, 8))
    count, height, width = values.shape
    profile |= {"crs": "EPSG:4326", "transform": rasterio.Affine(*transform), "dtype": values.dtype}
    with rasterio.open(path, "w", "GTiff", width, height, count, **profile) as file:
        file.write(values)
        file.descriptions = names or [None] * count
        for band, band_tags in enumerate(tags, start=1):
            file.update_tags(band, **band_tags)
    return path


@pytest.mark.parametrize("last_year", [2011, 2012, 2019, 2020])
def test_a_climatology_whose_bounds_span_all_the_years_keeps_its_months(tmp_path, last_year):
    times = [count_days(last_year, month, 16) for month in range(1, 13)]
    bounds = [(count_days(2011, month), count_days(last_year, month + 1)) for month in range(1, 13)]
    assert read_cover(write_series(tmp_path, COVER, times, bounds)) == (approx(COVER), [])


@pytest.mark.parametrize("years", [[2015], [2015, 2016, 2017]])
def test_annual_means_apply_to_the_whole_year(tmp_path, years):
    cover = [0.3, 0.4, 0.8][: len(years)]
    times = [count_days(year, 7) for year in years]
    bounds = [(count_days(year, 1), count_days(year + 1, 1)) for year in years]
    assert read_cover(write_series(tmp_path, cover, times, bounds)) == (
        approx([np.mean(cover)]),
        [],
    )


@pytest.mark.parametrize("has_bounds", [True, False])
def test_seasonal_means_apply_to_the_months_of_their_seasons(tmp_path, has_bounds):
    # As in a series from January 2011 to December 2020, the winter ends in a December.
    times = [count_days(2020, month, 16) for month in (12, 4, 7, 10)]
    bounds = [
        (count_days(2011, first), count_days(2020, end))
        for first, end in ((1, 13), (3, 6), (6, 9), (9, 12))
    ]
    path = write_series(
        tmp_path,
        [0.1, 0.2, 0.3, 0.4],
        times,
        bounds if has_bounds else None,
        history="cdo yseasmean in.nc out.nc",
    )
    expected = [0.1, 0.1, 0.2, 0.2, 0.2, 0.3, 0.3, 0.3, 0.4, 0.4, 0.4, 0.1]
    assert read_cover(path) == (approx(expected), [])


@pytest.mark.parametrize("year", [2019, 2020])
def test_a_climatology_in_year_zero_is_read_as_a_leap_year_or_not(tmp_path, year):
    hours = [24 * (count_days(year, month) - count_days(year, 1)) for month in range(1, 13)]
    path = write_series(tmp_path, COVER, hours, unit="hours since 0000-01-01 00:00:00")
    assert read_cover(path) == (approx(COVER), [])


@pytest.mark.parametrize(
    "label",
    [
        "cloud_{:%-m}",
        "month_{:%m}",
        "{:%B}",
        "cover {:%b}",
        "{:%Y-%m-%d}",
        "X{:%Y.%m.%d}",
        "MOD08_M3.A{:%Y%j}.061",
    ],
)
def test_band_names_give_the_months_in_any_order(tmp_path, label):
    order = [1, 10, 11, 12, 2, 3, 4, 5, 6, 7, 8, 9]
    names = [label.replace("{:%-m}", str(month)).format(date(2021, month, 1)) for month in order]
    path = write_tiff(tmp_path / "clouds.tif", 0.05 * np.array(order), names)
    assert read_cover(path) == (approx(COVER), [])


def test_the_date_tags_of_a_converted_grib_file_give_the_months(tmp_path):
    order = np.roll(MONTHS, 5)
    seconds = [86400 * (count_days(2021, month) - count_days(1970, 1)) for month in order.tolist()]
    tags = [{"GRIB_VALID_TIME": f"{second:.0f}"} for second in seconds]
    path = write_tiff(tmp_path / "clouds.tif", 0.05 * order, tags=tags)
    assert read_cover(path) == (approx(COVER), [])


@pytest.mark.parametrize(
    ("names", "cover", "code"),
    [
        (None, COVER, "cloud-months-assumed"),
        ([f"b{month}" for month in MONTHS], COVER, "cloud-months-assumed"),
        ([f"cloud_{2009 + k}" for k in MONTHS], [0.325], "clouds-of-years"),
    ],
)
def test_an_assumption_about_twelve_bands_is_noted(tmp_path, names, cover, code):
    path = write_tiff(tmp_path / "clouds.tif", COVER, names)
    assert read_cover(path) == (approx(cover), [code])


def test_the_total_is_listed_first_among_several_cloud_variables(tmp_path):
    grid = xarray.DataArray(np.full((6, 8), 0.3), AXES, tuple(AXES))
    variables = {
        f"CLD{name}_X": grid.assign_attrs(long_name=f"{kind} cloud fraction")
        for name, kind in (("HGH", "high"), ("LOW", "low"), ("TOT", "total"))
    }
    xarray.Dataset(variables).to_netcdf(tmp_path / "clouds.nc", engine="scipy")
    with pytest.raises(FileError, match=r"variables: CLDTOT_X, CLDHGH_X.*FILE:CLDTOT_X"):
        read_cover(tmp_path / "clouds.nc")


def test_a_variable_in_a_group_takes_the_axes_of_the_root(tmp_path):
    path = tmp_path / "clouds.nc"
    xarray.Dataset(coords=AXES).to_netcdf(path, engine="h5netcdf")
    for group, cover in (("Cloud_Mask_Fraction_Low", 0.1), ("Cloud_Mask_Fraction", 0.3)):
        mean = xarray.Dataset({"Mean": (("lon", "lat"), np.full((8, 6), cover))})
        mean.to_netcdf(path, "a", group=group, engine="h5netcdf")
    assert read_cover(path) == (approx([0.3]), [])
    assert read_cover(f"{path}:Cloud_Mask_Fraction_Low") == (approx([0.1]), [])


def test_a_scale_and_a_fill_value_can_be_given(tmp_path):
    values = np.full((1, 6, 8), 2500, np.uint16)
    values[0, 0, 0] = 65535
    path = write_tiff(tmp_path / "clouds.tif", values)
    with pytest.raises(FileError, match=r"ranges from 2,?500 to 65,?535.*cloud_fill"):
        isoroute.overpasses("landsat-8", clouds=path, cloud_scale=10_000, **BERN)
    options = {"clouds": path, "cloud_scale": 10_000, "cloud_fill": 65535}
    looks = isoroute.overpasses("landsat-8", **options, **BERN).to_dict()["overpasses"]
    assert {look["chance_clear"] for look in looks} == {0.75}
    with pytest.raises(SettingError, match="has no value at"):
        isoroute.overpasses("landsat-8", **options, **BERN | {"at": (49.5, 4.5)})


@pytest.mark.parametrize("key", ["cloud_scale", "cloud_fill"])
def test_a_scale_or_a_fill_value_needs_a_grid(key):
    with pytest.raises(SettingError, match="needs a cloud grid"):
        isoroute.revisit("landsat-8", at=(47, 8), clear=0.5, **{key: 254})


@pytest.fixture
def monthly_files(tmp_path):
    """Twelve files whose names do not sort in the order of the months."""
    paths = [
        write_tiff(tmp_path / f"cloud_{month}.tif", np.array([500 * month], np.uint16))
        for month in range(1, 13)
    ]
    return sorted(map(str, paths))


def test_twelve_files_are_ordered_by_their_names(tmp_path, monthly_files):
    for source in (monthly_files, ",".join(monthly_files), tmp_path / "cloud_*.tif"):
        assert read_cover(source, scale=10_000) == (approx(COVER), [])


def test_a_missing_month_is_refused(tmp_path, monthly_files):
    with pytest.raises(SettingError, match="names 11 files"):
        isoroute.overpasses("landsat-8", clouds=monthly_files[1:], **BERN)
    twice = write_tiff(tmp_path / "cloud_02.tif", np.array([1000], np.uint16))
    with pytest.raises(FileError, match="neither their names nor their dates"):
        read_cover([*monthly_files[1:], twice, twice], scale=10_000)


def test_a_shell_may_expand_the_twelve_files_and_a_study_keeps_them(tmp_path, monthly_files):
    study = tmp_path / "study.toml"
    window = ["--at", "47,8", "--start", "2026-07-01", "--days", "16"]
    clouds = ["--cloud-scale", "10000", "--clouds", *monthly_files]
    first = run("overpasses", "landsat-8", *window, "--save", study, *clouds, "--format", "json")
    again = run("overpasses", study, "--format", "json")
    for result in (first, again):
        assert {look["chance_clear"] for look in result.json["overpasses"]} == {0.65}
    assert len(tomllib.loads(study.read_text())["clouds"]) == 12


@pytest.mark.parametrize(
    "ground",
    [
        {"at": [(47.3, 8.2), (-33.1, -71.4), (3.2, 179.9)]},
        {"bbox_deg": (170, -20, -175, -10)},
        {"latitudes_deg": "-41:-39"},
    ],
)
def test_a_window_of_a_huge_grid_gives_the_result_of_the_whole(tmp_path, monkeypatch, ground):
    values = np.random.default_rng(1).uniform(0.1, 0.9, (1, 180, 360)).astype(np.float32)
    path = write_tiff(tmp_path / "clouds.tif", values, transform=(1, 0, -180, 0, -1, 90))
    expected = isoroute.revisit("landsat-8", clouds=path, **ground).overall
    monkeypatch.setattr(grids, "_MAX_WHOLE_VALUES", 1000)
    with use_limits(cloud_values=5000):
        assert isoroute.revisit("landsat-8", clouds=path, **ground).overall == expected
        with pytest.raises(FileError, match="exceed the limit of 5,000"):
            isoroute.revisit("landsat-8", clouds=path, latitudes_deg="-60:60")


def test_the_monsoon_is_cloudy_in_a_climatology_made_by_cdo():
    path = require_public_file("field/cases/cdo_ymonmean.nc")
    result = isoroute.overpasses("landsat-8", clouds=path, **BERN | {"at": (19, 73)})
    assert [look["chance_clear"] for look in result.to_dict()["overpasses"]] == approx([0.1])


@pytest.mark.parametrize(
    ("name", "cover"),
    [
        ("month_num.tif", COVER),
        ("years.tif", [0.325]),
        ("modis_cosp.nc", [0.3]),
    ],
)
def test_sample_files_give_their_known_cover(name, cover):
    assert read_cover(require_public_file(f"field/cases/{name}"))[0] == approx(cover)
