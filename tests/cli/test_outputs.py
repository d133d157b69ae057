"""Tests that output files preserve their data, and that an overridden flag is reported."""

import csv
import io
import json

import numpy as np
import pytest
import xarray

import isoroute

from support import EXAMPLES, make_tle, run, write_tle

REVISIT = ["revisit", "--altitude", "700", "--swath", "2000", "--lat", "10"]
DATES = ["--start", "2026-01-01", "--days", "2"]


def list_repeated_flag_notes(document):
    return [note["text"] for note in document["notes"] if note["code"] == "flag-repeated"]


@pytest.mark.parametrize(
    ("arguments", "flag", "first", "last"),
    [
        (REVISIT, "--inclination", "50", "98"),
        (REVISIT, "--inclination", "nonsense", "98"),
        (["overpasses", "landsat", *DATES, "--at", "1,2"], "--tz", "Asia/Tokyo", "UTC"),
        (["explain", "rcm"], "--geometry", "paper", "wgs84"),
        (["design", "meteor-m", "--satellites", "1", "--lat", "0"], "--seed", "1", "2"),
        (["orbits", "--altitude", "700:720", "--lat", "0"], "--swath", "50", "99"),
    ],
)
def test_the_last_of_two_values_wins_and_the_first_is_named(arguments, flag, first, last):
    once = run(*arguments, flag, last, "--format", "json").json
    twice = run(*arguments, flag, first, flag, last, "--format", "json").json
    (note,) = list_repeated_flag_notes(twice)
    assert note.startswith(flag) and note.endswith(f"{last} is used, not {first}.")
    assert twice == once | {"notes": twice["notes"], "warnings": [note, *once["warnings"]]}


def test_a_repeated_value_and_accumulating_flags_need_no_note():
    document = run(*REVISIT, "--altitude", "700.0km", "--lat", "20", "--format", "json").json
    assert (list_repeated_flag_notes(document), len(document["latitudes"])) == ([], 2)


def test_the_repeated_flag_note_reaches_tables_files_and_standard_error(tmp_path):
    assert "--format takes one" in run("missions", "--format", "csv", "--format", "table").out
    first, last, page = (tmp_path / name for name in ("a.csv", "b.csv", "c.html"))
    output = run(*REVISIT, "--output", first, "--output", last, "--report", page)
    assert "--output takes one" in output.err and "--output takes one" in page.read_text("utf-8")
    assert (first.exists(), last.exists()) == (False, True)


@pytest.mark.parametrize("separator", ",;\t| ")
@pytest.mark.parametrize(
    "name", ["A;=1+1", "A; +1", 'A;"=1+1"', "A|-1+1", "A @SUM(1)", "A,=1+1", "=1;=2;@3"]
)
def test_no_name_becomes_a_formula_wherever_a_spreadsheet_splits(name, separator, tmp_path):
    path = write_tle(tmp_path, {name: make_tle()})
    for arguments in (["missions"], ["overpasses", "--at", "70,0", "--swath", "2000", *DATES]):
        text = run(*arguments, path, "--format", "csv").out
        cells = [cell for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row]
        formulas = [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))]
        assert np.isfinite(np.array(formulas, float)).all()
        assert name in [cell.replace("'", "") for cell in list(csv.reader(io.StringIO(text)))[1]]


@pytest.mark.parametrize("name", ["TBA - TO BE ASSIGNED", "A; B", 'A, "B"', "GOES-16 (E+W)"])
def test_harmless_names_come_back_unchanged(name, tmp_path):
    text = run("missions", write_tle(tmp_path, {name: make_tle()}), "--format", "csv").out
    assert next(csv.DictReader(io.StringIO(text)))["name"] == name


@pytest.mark.parametrize("options", [{}, {"days": 3}])
def test_a_map_written_in_chunks_reads_back_unchanged(options, tmp_path, monkeypatch):
    monkeypatch.setattr("isoroute.render.netcdf._VALUES_PER_CHUNK", 7)
    monkeypatch.setattr("isoroute.render.csv._ROWS_PER_CHUNK", 7)
    result = isoroute.revisit_map(
        "landsat", region=EXAMPLES / "alps.geojson", resolution_deg=0.5, **options
    )
    for suffix in ("nc", "json", "csv"):
        result.save(tmp_path / f"map.{suffix}")
    with xarray.open_dataset(tmp_path / "map.nc", engine="scipy") as data:
        xarray.testing.assert_identical(data, result.to_xarray())
    assert (tmp_path / "map.json").read_text() == json.dumps(result.to_dict()) + "\n"
    table = np.genfromtxt(tmp_path / "map.csv", delimiter=",", names=True)
    rows, columns = np.nonzero(~np.isnan(result.coverage))
    np.testing.assert_array_equal(table["latitude_deg"], result.latitude_deg[rows])
    np.testing.assert_array_equal(table["longitude_deg"], result.longitude_deg[columns])
    np.testing.assert_array_equal(table["max_gap_s"], result.max_gap_s[rows, columns])


def test_a_fine_map_is_downsampled_for_plotting_and_keeps_its_extent():
    axes = isoroute.revisit_map("landsat", bbox_deg=(0, 10, 40, 10.05), resolution_deg=0.01).plot()
    longitudes = axes.collections[0].get_coordinates()[0, :, 0]
    assert len(longitudes) <= 1501 and (longitudes[0], longitudes[-1]) == pytest.approx(
        (0, 40), abs=0.03
    )
    axes.figure.clear()
