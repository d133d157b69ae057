"""The classes, attributes, JSON keys and CSV columns that 0.3.0 added.

A later release may add attributes and keys, and may add columns after the released ones. Never
remove from this file.
"""

import csv
import pickle
from functools import cache

import pytest
from released.test_schemas import (
    BOX,
    CANDIDATE,
    CASE_OVERALL,
    CYCLE_COLUMNS,
    GRID,
    OVERPASS,
    PLACE_COLUMNS,
    POINT,
    WINDOW,
)

import isoroute

from shapes import FIGURES, find_missing_members, get_public_attributes, make_shape

FLEET = {"repeat": "29/2", "min_elevation_deg": 10}
DATES = {"start": "2026-06-01", "days": 2}
JUDGED = {"percentiles": [90, 95], "require": "mean < 2d"}

REQUESTS = {
    "belt": lambda: isoroute.revisit(**FLEET, **JUDGED, latitudes_deg=45),
    "points": lambda: isoroute.revisit(**FLEET, **JUDGED, **POINT),
    "groups": lambda: isoroute.revisit(**FLEET, **POINT, per="satellite"),
    "overpasses": lambda: isoroute.overpasses(**FLEET, **POINT, **DATES),
    "map": lambda: isoroute.revisit_map(
        **FLEET, **BOX, resolution_deg=1, figure="p90", require="mean < 2d"
    ),
    "orbits": lambda: isoroute.repeat_orbits(
        altitude_km="700:760", max_days=2, swath_km=2000, latitudes_deg=45
    ),
    "design": lambda: isoroute.design_constellation(**FLEET, **JUDGED, **POINT, effort=0.01),
    "trade": lambda: isoroute.trade(**FLEET, **JUDGED, **POINT, vary="walker=1/1/0"),
    "timeline": lambda: isoroute.timeline(**FLEET, **POINT, **DATES, every_s="1d"),
    "timeline, failures": lambda: isoroute.timeline(
        **FLEET,
        **POINT,
        **DATES,
        **JUDGED,
        every_s="1d",
        name="Scouts",
        launch="2026-06-01T03:00",
        mtbf_s="1y",
        runs=3,
        per="mission",
        clear=0.5,
    ),
    "catalogue": lambda: isoroute.missions("landsat"),
}


@cache
def compute_result(variant):
    return REQUESTS[variant]()


LOOK_FIGURES = "looks_per_day time_in_view mean_look_s mean_in_view min_in_view max_in_view"
STATS = make_shape(LOOK_FIGURES)
PERCENTILE_STATS = STATS | {"percentiles": [make_shape("percent gap_s wait_s")]}
VERDICTS = [make_shape("text met share required_share value")]
ORBITS = [make_shape("perigee_km apogee_km eccentricity")]
NEW_OVERPASS = (
    "time_error_s kind tasked gsd_m heading_deg range_km glint_deg scenes previous_same_track "
    "imaged imaged_so_far max_elevation_deg duration_s"
)
SPREAD = make_shape("p5 p50 p95")
PERIOD = make_shape(
    "start days satellites mean_altitude_km looks clear_looks groups requirements spread "
    "requirement_spreads chance_met max_crossing_gap_s",
    overall=CASE_OVERALL | STATS,
)
PERIOD_WITH_FAILURES = PERIOD | {
    "overall": CASE_OVERALL | PERCENTILE_STATS,
    "groups": [make_shape("name looks clear_looks", overall=CASE_OVERALL | STATS)],
    "requirements": VERDICTS,
    "spread": SPREAD,
    "requirement_spreads": [SPREAD],
}
TIMELINE = make_shape("objective events assumptions warnings notes", window=WINDOW)

#: The members that a result object and its JSON document both have.
SHARED_MEMBERS = {
    "belt": make_shape(
        "groups",
        orbits=ORBITS,
        overall=PERCENTILE_STATS,
        latitudes=[PERCENTILE_STATS],
        requirements=VERDICTS,
    ),
    "points": {"overall": PERCENTILE_STATS, "places": [PERCENTILE_STATS]},
    "groups": make_shape("requirements", groups=[make_shape("name", overall=CASE_OVERALL | STATS)]),
    "overpasses": {"overpasses": [make_shape(NEW_OVERPASS)]},
    "map": make_shape("met"),
    "orbits": {"candidates": [{"overall": STATS}]},
    "design": {
        "overall": PERCENTILE_STATS,
        "requirements": VERDICTS,
        "counts": [make_shape("value", requirements=VERDICTS)],
    },
    "trade": {"cases": [{"overall": PERCENTILE_STATS, "requirements": VERDICTS}]},
    "timeline": TIMELINE | {"periods": [PERIOD]},
    "timeline, failures": TIMELINE
    | {"periods": [PERIOD_WITH_FAILURES], "events": [make_shape("time satellite event")]},
}
OBJECT_ONLY = {"map": make_shape("values"), "groups": {"overall": make_shape("percentiles")}}
SENSOR = make_shape("kind tasked free gsd_m gsd_basis image_width_km")
JSON_ONLY = {
    "map": make_shape("p90_gap_s"),
    "design": {"orbits": ORBITS},
    "catalogue": {"missions": [make_shape("name_pattern", sensors=[SENSOR])]},
}

GAP_COLUMNS = f"{FIGURES} point_mean_gap_s"
PERCENTILE_COLUMNS = "p90_gap_s p90_wait_s p95_wait_s"
VERDICT_COLUMNS = "requirement_1_met requirement_1_share requirement_1_value"
PERIOD_COLUMNS = (
    f"start days satellites mean_altitude_km looks clear_looks {GAP_COLUMNS} max_crossing_gap_s "
    f"{LOOK_FIGURES}"
)
COLUMNS = {
    "belt": f"latitude_deg {GAP_COLUMNS} {LOOK_FIGURES} {PERCENTILE_COLUMNS}",
    "points": f"{PLACE_COLUMNS} point_mean_gap_s {LOOK_FIGURES} {PERCENTILE_COLUMNS}",
    "groups": f"name {GAP_COLUMNS} {LOOK_FIGURES}",
    "overpasses": f"{OVERPASS} {NEW_OVERPASS}",
    "map": f"{GRID} p90_gap_s met",
    "orbits": f"{CYCLE_COLUMNS} {CANDIDATE} {GAP_COLUMNS} {LOOK_FIGURES}",
    "trade": f"walker satellites {GAP_COLUMNS} pareto error {LOOK_FIGURES} {PERCENTILE_COLUMNS} "
    f"{VERDICT_COLUMNS}",
    "timeline": PERIOD_COLUMNS,
    "timeline, failures": f"{PERIOD_COLUMNS} {PERCENTILE_COLUMNS} spread_p5 spread_p50 spread_p95 "
    f"chance_met {VERDICT_COLUMNS} requirement_1_p5 requirement_1_p50 requirement_1_p95 "
    "looks_Scouts clear_looks_Scouts",
}


@pytest.mark.parametrize("variant", REQUESTS)
def test_a_result_keeps_its_attributes_and_json_keys(variant):
    result, shared = compute_result(variant), SHARED_MEMBERS.get(variant, {})
    document = result.to_dict()
    for shape in (shared, OBJECT_ONLY.get(variant, {})):
        assert find_missing_members(result, shape, get_public_attributes) == []
    for shape in (shared, JSON_ONLY.get(variant, {})):
        assert find_missing_members(document, shape, dict) == []
    assert document["schema_version"] == 1
    assert isinstance(result, isoroute.Result) and "<table" in result._repr_html_()
    assert pickle.loads(pickle.dumps(result)).to_dict() == document


@pytest.mark.parametrize("variant", COLUMNS)
def test_a_result_keeps_its_csv_columns_in_order(variant, tmp_path):
    result, columns = compute_result(variant), COLUMNS[variant].split()
    result.save(tmp_path / "result.csv")
    header, *rows = csv.reader((tmp_path / "result.csv").read_text("utf-8").splitlines())
    assert header[: len(columns)] == columns and len(set(header)) == len(header)
    frame = result.to_pandas()
    assert list(frame) == header and len(frame) == len(rows) > 0


def test_rows_keep_their_exported_types():
    belt, timeline = compute_result("belt"), compute_result("timeline, failures")
    instances = {
        "Compliance": belt.requirements[0],
        "Event": timeline.events[0],
        "Group": compute_result("groups").groups[0],
        "Percentile": belt.overall.percentiles[0],
        "Period": timeline.periods[0],
        "PeriodGroup": timeline.periods[0].groups[0],
        "Spread": timeline.periods[0].spread,
        "Timeline": timeline,
    }
    for name, instance in instances.items():
        assert name in isoroute.__all__ and isinstance(instance, getattr(isoroute, name)), name
    assert "timeline" in isoroute.__all__


def test_percentiles_and_spreads_unpack_in_order():
    percentile = compute_result("belt").overall.percentiles[0]
    assert tuple(percentile) == (90, percentile.gap_s, percentile.wait_s)
    assert isoroute.Spread(1, 2, 3) == isoroute.Spread(p5=1, p50=2, p95=3) == (1, 2, 3)


@pytest.mark.parametrize(
    ("variant", "key"),
    [
        ("belt", "requirements"),
        ("groups", "groups"),
        ("timeline, failures", "periods"),
        ("timeline, failures", "events"),
    ],
)
def test_rows_convert_to_their_part_of_the_json_document(variant, key):
    result = compute_result(variant)
    assert [row.to_dict() for row in getattr(result, key)] == result.to_dict()[key] != []


def test_a_group_of_a_period_converts_to_its_part_of_the_json_document():
    period = compute_result("timeline, failures").periods[0]
    assert [group.to_dict() for group in period.groups] == period.to_dict()["groups"] != []


@pytest.mark.parametrize(
    ("figure", "key"),
    [
        ("wait", "mean_wait_s"),
        ("in-view", "time_in_view"),
        ("looks-per-day", "looks_per_day"),
        ("p95", "p95_gap_s"),
        ("wait-p90", "p90_wait_s"),
        ("met", "met"),
    ],
)
def test_a_figure_adds_its_grid_to_a_map(figure, key):
    result = isoroute.revisit_map(
        **FLEET, **BOX, resolution_deg=1, figure=figure, require="mean < 2d"
    )
    ((value,),) = result.to_dict()[key]
    assert value > 0 and result.values[0, 0] == pytest.approx(value, rel=1e-6)
    assert key in result.to_pandas() and key in result.to_xarray()


def test_events_keep_their_names():
    request = {"swath_km": 2000, "launch": "2026-06-02", "start": "2026-06-01", "days": 6} | POINT
    retired = isoroute.timeline(**request, altitude_km=700, retire="2026-06-04")
    assert [event.event for event in retired.events] == ["launch", "retirement"]
    decayed = isoroute.timeline(**request | {"swath_km": 500}, altitude_km=200, drag_kg_m2=50)
    assert [event.event for event in decayed.events] == ["launch", "re-entry"]


def test_overpasses_keep_the_forms_of_their_scenes():
    request = {"at": (46.95, 7.45), "start": "2026-06-01", "days": 16}
    assert "32TLT" in isoroute.overpasses("sentinel-2", **request).overpasses[0].scenes
    looks = isoroute.overpasses("landsat", **request).overpasses
    assert "195/027" in {scene for look in looks for scene in look.scenes}


@pytest.mark.parametrize("variant", ["points", "overpasses"])
def test_places_and_overpasses_convert_to_geopandas(variant):
    result = compute_result(variant)
    frame = result.to_geopandas()
    assert frame.crs.to_epsg() == 4326 and len(frame) == len(result.to_pandas()) > 0
    assert set(frame) >= {"geometry", *COLUMNS[variant].split()}
