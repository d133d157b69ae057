"""The output flags, file formats and charts of 0.2.0.

Add to this file with each release, and never remove from it.
"""

import csv
import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import tifffile
import xarray
from matplotlib import pyplot

import isoroute

from support import run

FLEET = "--repeat 29/2 --swath 2000"
DATES = "--start 2026-06-01 --days 2"
COMMANDS = {
    "revisit": f"revisit {FLEET} --lat 45",
    "explain": f"explain {FLEET}",
    "overpasses": f"overpasses {FLEET} {DATES} --at Site=46,7",
    "map": f"map {FLEET} {DATES} --bbox 6,45,9,47 --resolution 1",
    "orbits": "orbits --altitude 700:760 --max-days 2 --swath 2000 --lat 45",
    "design": f"design {FLEET} --lat 45 --satellites 1 --effort 0.01",
    "trade": f"trade {FLEET} --lat 45 --vary walker=1,2",
    "missions": "missions landsat",
}
CLOUDS_AND_DOWNLINK = "--clear 0.5 --station 78,15"
#: The array that each value of --figure selects.
MAP_FIGURES = {
    "coverage": "coverage",
    "looks": "looks",
    "max": "max_gap_s",
    "mean": "mean_gap_s",
    "effective": "effective_gap_s",
    "clear": "clear_looks",
    "latency": "mean_latency_s",
    "response": "mean_response_s",
}
OMM_KEYWORDS = (
    "OBJECT_NAME OBJECT_ID CENTER_NAME REF_FRAME TIME_SYSTEM MEAN_ELEMENT_THEORY EPOCH MEAN_MOTION "
    "ECCENTRICITY INCLINATION RA_OF_ASC_NODE ARG_OF_PERICENTER MEAN_ANOMALY EPHEMERIS_TYPE "
    "CLASSIFICATION_TYPE NORAD_CAT_ID ELEMENT_SET_NO REV_AT_EPOCH BSTAR MEAN_MOTION_DOT "
    "MEAN_MOTION_DDOT"
)
KML = "{http://www.opengis.net/kml/2.2}"


@pytest.fixture(autouse=True)
def work_in_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run_request(command, flags):
    """Run the command's request with more flags, and return its standard output."""
    completed = run(*COMMANDS[command].split(), *flags.split())
    assert completed.status == 0, completed.err
    return completed.out


def read_text(name):
    return Path(name).read_text(encoding="utf-8")


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_prints_and_writes_tables_json_and_csv(command):
    for name, suffix in (("table", "txt"), ("json", "json"), ("csv", "csv")):
        printed = run_request(command, f"--format {name}")
        assert run_request(command, f"--output result.{suffix}") == ""
        assert printed and read_text(f"result.{suffix}").splitlines() == printed.splitlines()
    assert json.loads(read_text("result.json"))["schema_version"] == 1
    assert run(command, "--help").status == run(command, "-h").status == 0


@pytest.mark.slow
@pytest.mark.parametrize("command", ["overpasses", "map", "trade"])
def test_the_commands_that_gained_reports_write_them(command):
    run_request(command, "--report report.html")
    assert read_text("report.html").lower().startswith("<!doctype html")


@pytest.mark.slow
def test_a_trade_is_plotted():
    run_request("trade", "--plot trade.svg")
    assert "<svg" in read_text("trade.svg")


@pytest.mark.parametrize(
    ("command", "rerun_with", "key"),
    [
        ("revisit", "revisit", "overall"),
        ("overpasses", "overpasses", "overpasses"),
        ("map", "map", "mean_gap_s"),
        ("trade", "trade", "cases"),
        ("design", "revisit", "overall"),
    ],
)
def test_a_saved_study_reproduces_the_result(command, rerun_with, key):
    document = json.loads(run_request(command, "--save study.toml --format json"))
    assert run(rerun_with, "study.toml", "--format", "json").json[key] == document[key]


def test_the_overall_row_ends_the_csv():
    rows = csv.DictReader(run_request("revisit", "--overall-row --format csv").splitlines())
    assert [row["latitude_deg"] for row in rows] == ["45.0", "all"]


def test_warnings_go_to_standard_error_beside_csv():
    completed = run("revisit", "landsat", "--lat", "89", "--format", "csv")
    assert completed.err and len(completed.out.splitlines()) == 2


@pytest.mark.parametrize("command", ["revisit", "design"])
@pytest.mark.parametrize("suffix", ["tle", "xml", "kvn", "json"])
def test_an_exported_fleet_can_be_read_back(command, suffix):
    run_request(command, f"--export fleet.{suffix}")
    (satellite,) = isoroute.missions(f"fleet.{suffix}").to_dict()["satellites"]
    assert (satellite["catalog_number"], satellite["epoch"]) == (90001, "2026-01-01T00:00:00Z")
    text = read_text(f"fleet.{suffix}")
    if suffix == "tle":
        assert text.splitlines()[1].startswith("1 90001")
    else:
        assert text.startswith({"xml": "<?xml", "kvn": "CCSDS_OMM_VERS", "json": "["}[suffix])
        assert [keyword for keyword in OMM_KEYWORDS.split() if keyword not in text] == []


def test_the_library_exports_by_keyword_and_by_method():
    request = {"repeat": "29/2", "swath_km": 2000, "latitudes_deg": 45}
    isoroute.revisit(**request, export="keyword.tle").export(path="method.tle")
    assert read_text("keyword.tle") == read_text("method.tle")
    design = isoroute.design_constellation(**request, satellites=2, effort=0.01)
    assert design.export(path="design.tle") == ()
    assert len(isoroute.fleet("design.tle")) == 2


def test_geojson_has_a_strip_with_the_fields_of_each_overpass():
    overpasses = json.loads(run_request("overpasses", "--format json"))["overpasses"]
    run_request("overpasses", "--output strips.geojson")
    collection = json.loads(run_request("overpasses", "--format geojson"))
    assert collection == json.loads(read_text("strips.geojson"))
    assert collection["type"] == "FeatureCollection" and {"name", "description"} <= set(collection)
    assert [feature["properties"] for feature in collection["features"]] == overpasses
    assert {feature["geometry"]["type"] for feature in collection["features"]} == {"MultiPolygon"}


def test_kml_has_a_placemark_with_the_fields_of_each_overpass():
    overpasses = json.loads(run_request("overpasses", "--format json"))["overpasses"]
    run_request("overpasses", "--output strips.kml")
    assert run_request("overpasses", "--format kml") == read_text("strips.kml")
    placemarks = ElementTree.parse("strips.kml").findall(f".//{KML}Placemark")
    assert placemarks
    for placemark, overpass in zip(placemarks, overpasses, strict=True):
        fields = {data.get("name") for data in placemark.iter(f"{KML}Data")}
        assert fields >= {key for key, value in overpass.items() if value is not None}
        assert placemark.findtext(f".//{KML}when") == overpass["time"]
        assert placemark.find(f".//{KML}Polygon") is not None


@pytest.mark.parametrize("name", ["ics", "ical", "icalendar"])
def test_a_calendar_event_keeps_its_properties_and_its_uid(name):
    lines = run_request("overpasses", f"--format {name}").splitlines()
    properties = "UID DTSTAMP DTSTART DTEND SUMMARY LOCATION DESCRIPTION GEO"
    assert {line.partition(":")[0] for line in lines} >= set(properties.split())
    # A changed UID would duplicate the events that users have already imported.
    assert "UID:ff7b0dd2c64cbd0b48c10fce8db91885@isoroute" in lines


def test_netcdf_keeps_its_variables_units_and_attributes():
    run_request("map", f"{CLOUDS_AND_DOWNLINK} --output map.nc")
    document = json.loads(run_request("map", f"{CLOUDS_AND_DOWNLINK} --format json"))
    with xarray.open_dataset("map.nc", decode_timedelta=False) as dataset:
        for name in MAP_FIGURES.values():
            variable = dataset[name]
            assert variable.dims == ("latitude", "longitude") and variable.long_name
            assert variable.units == ("s" if name.endswith("_s") else "1")
            np.testing.assert_allclose(variable, np.array(document[name], float), rtol=1e-6)
        assert (dataset.latitude.units, dataset.longitude.units) == (
            "degrees_north",
            "degrees_east",
        )
        attributes = "Conventions title source schema_version comment window_days"
        attributes += " time_coverage_start time_coverage_end"
        assert set(dataset.attrs) >= set(attributes.split())
    steady = isoroute.revisit_map(repeat="29/2", swath_km=2000, resolution_deg=90).to_xarray()
    assert steady.attrs["period_days"] == pytest.approx(2, abs=0.01)


@pytest.mark.parametrize(("figure", "key"), MAP_FIGURES.items())
def test_a_geotiff_holds_the_chosen_figure_with_north_at_the_top(figure, key):
    # Under clouds there is no longest gap.
    flags = "--figure max" if figure == "max" else f"--figure {figure} {CLOUDS_AND_DOWNLINK}"
    document = json.loads(run_request("map", f"{flags} --format json"))
    run_request("map", f"{flags} --output map.tif")
    with tifffile.TiffFile("map.tif") as image:
        expected = np.array(document[key], float)[::-1]
        np.testing.assert_allclose(image.asarray(), expected, rtol=1e-6)
        assert image.geotiff_metadata["GeographicTypeGeoKey"] == 4326
        assert image.geotiff_metadata["ModelTiepoint"][3:5] == [6, 47]


@pytest.mark.parametrize(
    ("command", "suffix", "signature"),
    [("map", "tiff", b"II*"), ("map", "nc4", b""), ("overpasses", "ical", b"BEGIN:VCALENDAR")],
)
def test_alternative_suffixes_are_accepted(command, suffix, signature):
    run_request(command, f"--output result.{suffix}")
    assert Path(f"result.{suffix}").read_bytes().startswith(signature)


@pytest.mark.slow
def test_the_charts_of_0_2_0_draw_on_given_axes():
    request = {"repeat": "29/2", "swath_km": 2000, "start": "2026-06-01", "days": 4}
    usable, box = {"clear": 0.5, "station": (78, 15)}, (6, 45, 8, 47)
    charts = [
        (isoroute.revisit(**request, **usable, at=(46, 7)), "places months distribution"),
        (isoroute.overpasses(**request, bbox_deg=box), "timeline strips coverage"),
        (
            isoroute.revisit_map(**request, **usable, bbox_deg=box, resolution_deg=1),
            "mean effective clear latency response clear_looks mean_latency_s mean_response_s",
        ),
    ]
    for result, kinds in charts:
        for kind in kinds.split():
            figure, axes = pyplot.subplots()
            assert result.plot(ax=axes, kind=kind) is axes and axes.has_data(), kind
            pyplot.close(figure)
    figure, axes = pyplot.subplots()
    trade = isoroute.trade(**request, at=(46, 7), vary="walker=1,2")
    assert trade.plot(ax=axes) is axes and axes.has_data()
    pyplot.close(figure)
