"""The attributes, JSON keys and CSV columns of 0.2.0, for each variant of each result.

A later release may add attributes and keys, and may add columns after the released ones. Add to
this file with each release, and never remove from it.
"""

import csv
from datetime import datetime, timedelta
from functools import cache

import pytest

import isoroute

from shapes import FIGURES, find_missing_members, get_public_attributes, make_shape
from support import DATA, make_tle

FLEET = {"repeat": "29/2", "swath_km": 2000}
PAIR = FLEET | {"walker": "2/1/0"}
DATES = {"start": "2026-06-01", "days": 6}
CLOUDS_AND_DOWNLINK = {"clear": 0.5, "station": "Svalbard=78,15"}
POINT, BOX = {"at": "Site=46,7"}, {"bbox_deg": (7, 46, 8, 47)}
LANDSAT_8 = "\n".join(make_tle(39084))


def run_quick_design(**options):
    return isoroute.design_constellation(**FLEET, effort=0.01, **options)


REQUESTS = {
    "belt": lambda: isoroute.revisit(**FLEET, latitudes_deg="44:46"),
    "belt, usable": lambda: isoroute.revisit(
        **PAIR, **CLOUDS_AND_DOWNLINK, latitudes_deg=45, lose=1
    ),
    "best walker": lambda: isoroute.revisit(**FLEET, walker=2, latitudes_deg=45),
    "points": lambda: isoroute.revisit(**FLEET, **POINT, **DATES),
    "points, usable": lambda: isoroute.revisit(
        **PAIR, **POINT, **DATES, **CLOUDS_AND_DOWNLINK, lose=1
    ),
    "regions": lambda: isoroute.revisit(**FLEET, bbox_deg=[(7, 46, 8, 47), (9, 46, 10, 47)]),
    "explain": lambda: isoroute.explain(**FLEET),
    "overpasses, point": lambda: isoroute.overpasses(**FLEET, **POINT, **DATES),
    "overpasses, area": lambda: isoroute.overpasses(
        **FLEET, **BOX, **DATES, **CLOUDS_AND_DOWNLINK, tz="UTC+2"
    ),
    "map": lambda: isoroute.revisit_map(**FLEET, **BOX, **DATES, resolution_deg=1),
    "map, usable": lambda: isoroute.revisit_map(
        **FLEET, **BOX, **CLOUDS_AND_DOWNLINK, resolution_deg=1
    ),
    "orbits": lambda: isoroute.repeat_orbits(
        altitude_km="700:760", max_days=2, swath_km=2000, walker=2, latitudes_deg=45
    ),
    "design, target": lambda: run_quick_design(latitudes_deg=45, target_s="12h"),
    "design, loss": lambda: run_quick_design(**POINT, **DATES, satellites=2, lose=1),
    "trade": lambda: isoroute.trade(repeat="29/2", latitudes_deg=45, vary={"swath_km": [2000]}),
    "trade, usable": lambda: isoroute.trade(
        **FLEET, **POINT, **CLOUDS_AND_DOWNLINK, lose=1, vary={"walker": [2, 1]}
    ),
    "catalogue": lambda: isoroute.missions("landsat"),
    "check": lambda: isoroute.missions("landsat", check=LANDSAT_8),
    "satellites": lambda: isoroute.missions(DATA / "made-up.tle"),
}


@cache
def compute_result(variant):
    return REQUESTS[variant]()


GAP_FIGURES = make_shape(f"{FIGURES} point_mean_gap_s")
STATS = GAP_FIGURES | {"gaps": [make_shape("gap_s frequency")]}
GROUND_EXTRAS = make_shape("max_gap_latitude_deg latitude_resolution_deg")
OVERALL, CASE_OVERALL = STATS | GROUND_EXTRAS, GAP_FIGURES | GROUND_EXTRAS
CYCLE, WINDOW = make_shape("revolutions days"), make_shape("start days")
ORBITS = [make_shape("satellites altitude_km inclination_deg nodal_period_s", repeat=CYCLE)]
LATENCY = make_shape("mean_s median_s p95_s max_s mean_response_s")
LOSS = make_shape("satellites", overall=OVERALL)
AFTER_LOSS = make_shape("cases exhaustive", worst=LOSS, best=LOSS)
LOSS_WITH_LATENCY = LOSS | {"latency": LATENCY}
REVISIT = make_shape(
    "engine engine_reason window gap_resolution assumptions latitudes places",
    orbits=ORBITS,
    overall=OVERALL,
)
USABLE_REVISIT = REVISIT | {
    "latency": LATENCY,
    "after_loss": AFTER_LOSS | {"worst": LOSS_WITH_LATENCY, "best": LOSS_WITH_LATENCY},
}
LATITUDES = {"latitudes": [STATS | make_shape("latitude_deg")]}
PLACE = STATS | make_shape("name latitude_deg longitude_deg looks latitude_resolution_deg")
MONTH = make_shape("month looks clear_looks chance_of_clear_look")
OVERPASS = (
    "time satellite direction off_nadir_deg sun_elevation_deg start end track note place "
    "latitude_deg longitude_deg mission local_time incidence_deg view_azimuth_deg sun_azimuth_deg "
    "group covered covered_so_far chance_clear chance_so_far downlink_time station"
)
OVERPASSES = make_shape("assumptions", window=WINDOW, overpasses=[make_shape(OVERPASS)])
GRID = "latitude_deg longitude_deg coverage looks max_gap_s mean_gap_s effective_gap_s"
USABLE_GRID = f"{GRID} clear_looks mean_latency_s mean_response_s"
CANDIDATE = "altitude_km inclination_deg track_spacing_km sub_cycle_days min_swath_km"
PLACED = "name raan_deg phase_deg ltan_h new"
DESIGN = make_shape(
    "objective lower_bound_s target_s target_met assumptions",
    satellites=[make_shape(PLACED)],
    overall=OVERALL,
    best_walker=make_shape("pattern star", overall=OVERALL),
    counts=[make_shape("satellites coverage gap_s lower_bound_s searched_freely")],
    finer_latitudes=STATS,
    phase_errors=STATS,
)
CASE = make_shape(
    "settings satellites pareto error walker latency after_loss", overall=CASE_OVERALL
)
MISSION = make_shape(
    "name title as_of altitude_km inclination_deg needs_elements sources note",
    repeat=CYCLE,
    sensors=[make_shape("name description passes min_sun_elevation_deg note")],
    satellites=[make_shape("name catalog_number node_time node_longitude_deg since until")],
)
CHECK = "satellite offset_s offset_km agrees epoch"

#: The members that a result object and its JSON document both have.
SHARED_MEMBERS = {
    "belt": REVISIT | LATITUDES,
    "belt, usable": USABLE_REVISIT | LATITUDES,
    "best walker": REVISIT | LATITUDES,
    "points": REVISIT | {"window": WINDOW, "places": [PLACE]},
    "points, usable": USABLE_REVISIT
    | {"places": [PLACE | make_shape("clear_looks", months=[MONTH], latency=LATENCY)]},
    "regions": REVISIT | {"places": [PLACE]},
    "explain": make_shape("assumptions", overall=OVERALL),
    "overpasses, point": OVERPASSES,
    "overpasses, area": OVERPASSES,
    "map": make_shape(f"{GRID} assumptions", window=WINDOW),
    "map, usable": make_shape(f"{USABLE_GRID} assumptions window"),
    "orbits": make_shape(
        "objective assumptions",
        candidates=[make_shape(f"{CANDIDATE} walker", repeat=CYCLE, overall=OVERALL)],
    ),
    "design, target": DESIGN,
    "design, loss": DESIGN | {"after_loss": AFTER_LOSS},
    "trade": make_shape("objective assumptions", cases=[CASE]),
    "trade, usable": make_shape(
        "objective assumptions", cases=[CASE | {"latency": LATENCY, "after_loss": CASE_OVERALL}]
    ),
}
#: These attributes exist even where they do not apply, and JSON then omits them.
OBJECT_ONLY = {
    "belt": make_shape("latency after_loss"),
    "points": {"places": [make_shape("clear_looks months latency")]},
    "map": make_shape(USABLE_GRID),
    "design, target": make_shape("after_loss"),
    "design, loss": {"after_loss": {"worst": make_shape("latency")}, "revisit": REVISIT},
}
JSON_ONLY = {
    "best walker": make_shape("walker"),
    "explain": {"latitudes": [STATS]},
    "design, target": make_shape("window", orbits=ORBITS),
    "design, loss": {"window": WINDOW, "orbits": ORBITS},
    "catalogue": {"missions": [MISSION]},
    "check": {"missions": [MISSION], "checks": [make_shape(CHECK)]},
}

PLACE_COLUMNS = f"name latitude_deg longitude_deg looks {FIGURES}"
LOSS_COLUMNS = " ".join(f"after_loss_{name}" for name in FIGURES.split())
CYCLE_COLUMNS = "repeat_revolutions repeat_days"
COLUMNS = {
    "belt": f"latitude_deg {FIGURES} point_mean_gap_s",
    "belt, usable": f"latitude_deg {FIGURES} point_mean_gap_s",
    "points": f"{PLACE_COLUMNS} point_mean_gap_s",
    "points, usable": f"{PLACE_COLUMNS} point_mean_gap_s clear_looks mean_latency_s "
    "median_latency_s p95_latency_s max_latency_s mean_response_s",
    "regions": f"{PLACE_COLUMNS} point_mean_gap_s",
    "overpasses, point": OVERPASS,
    "overpasses, area": OVERPASS,
    "map": GRID,
    "map, usable": USABLE_GRID,
    "orbits": f"{CYCLE_COLUMNS} {CANDIDATE} {FIGURES} point_mean_gap_s",
    "design, loss": PLACED,
    "trade": f"swath_km satellites {FIGURES} point_mean_gap_s pareto error",
    "trade, usable": f"walker satellites pattern {FIGURES} point_mean_gap_s {LOSS_COLUMNS} "
    "after_loss_point_mean_gap_s mean_latency_s mean_response_s pareto error",
    "check": CHECK,
}


@pytest.mark.parametrize("variant", REQUESTS)
def test_a_result_keeps_its_attributes_and_json_keys(variant):
    result = compute_result(variant)
    document = result.to_dict()
    shared = SHARED_MEMBERS.get(variant, {}) | make_shape("notes warnings")
    for shape in (shared, OBJECT_ONLY.get(variant, {})):
        assert find_missing_members(result, shape, get_public_attributes) == []
    for shape in (shared, JSON_ONLY.get(variant, {})):
        assert find_missing_members(document, shape, dict) == []
    assert document["schema_version"] == 1
    assert isinstance(result, isoroute.Result) and "<table" in result._repr_html_()
    with pytest.raises(AttributeError):
        result.notes = ()


@pytest.mark.parametrize("variant", COLUMNS)
def test_a_result_keeps_its_csv_columns_in_order(variant, tmp_path):
    result, columns = compute_result(variant), COLUMNS[variant].split()
    result.save(tmp_path / "result.csv")
    header, *rows = csv.reader((tmp_path / "result.csv").read_text("utf-8").splitlines())
    assert header[: len(columns)] == columns
    frame = result.to_pandas()
    assert list(frame) == header and len(frame) == len(rows) > 0


def test_rows_keep_their_exported_types():
    belt, points = compute_result("belt"), compute_result("points, usable")
    explanation, designed = compute_result("explain"), compute_result("design, target")
    working = explanation.latitudes[0]
    instances = {
        "BestWalker": designed.best_walker,
        "Candidate": compute_result("orbits").candidates[0],
        "Catalogue": compute_result("check"),
        "Count": designed.counts[0],
        "Design": designed,
        "Explanation": explanation,
        "Family": working.families[0],
        "Gap": belt.overall.gaps[0],
        "LatitudeStats": belt.latitudes[0],
        "Node": working.sub_models[0].nodes[0],
        "Note": isoroute.revisit(**FLEET, latitudes_deg=0, start="2026-06-01", days=0.1).notes[0],
        "OrbitSummary": belt.orbits[0],
        "Overpass": compute_result("overpasses, point").overpasses[0],
        "Overpasses": compute_result("overpasses, point"),
        "Placed": designed.satellites[0],
        "RepeatCycle": belt.orbits[0].repeat,
        "RepeatOrbits": compute_result("orbits"),
        "RevisitMap": compute_result("map"),
        "Satellites": compute_result("satellites"),
        "Stats": points.places[0],
        "StepVector": explanation.step_vectors[0],
        "SubModel": working.sub_models[0],
        "Window": points.window,
        "Working": working,
    }
    for name, instance in instances.items():
        assert name in isoroute.__all__ and isinstance(instance, getattr(isoroute, name)), name


def test_rows_convert_to_their_part_of_the_json_document():
    result = compute_result("points, usable")
    document = result.to_dict()
    assert result.places[0].to_dict() == document["places"][0]
    assert result.latency.to_dict() == document["latency"]
    assert result.after_loss.to_dict() == document["after_loss"]
    assert result.after_loss.worst.to_dict() == document["after_loss"]["worst"]
    trade = compute_result("trade, usable")
    assert trade.cases[0].to_dict() == trade.to_dict()["cases"][0]


def test_a_refused_trade_case_keeps_its_error_and_the_others_go_on():
    computed, refused = compute_result("trade, usable").cases
    assert computed.error is None and computed.pareto is True and computed.satellites == 2
    assert refused.error and refused.overall is None and refused.pareto is False
    assert refused.settings == {"walker": 1}


def test_overpass_fields_are_filled_when_they_apply_and_null_otherwise():
    optional = "start end local_time covered covered_so_far chance_clear chance_so_far"
    optional += " downlink_time station"
    at_point, over_area = compute_result("overpasses, point"), compute_result("overpasses, area")
    for name in optional.split():
        assert at_point.to_dict()["overpasses"][0][name] is None, name
        assert over_area.to_dict()["overpasses"][0][name] is not None, name
    overpass, row = over_area.overpasses[0], over_area.to_dict()["overpasses"][0]
    assert overpass.local_time.utcoffset() == timedelta(hours=2)
    assert (overpass.station, overpass.chance_clear) == ("Svalbard", 0.5)
    for name in ("time", "start", "end", "local_time", "downlink_time"):
        assert abs(datetime.fromisoformat(row[name]) - getattr(overpass, name)).total_seconds() <= 1
