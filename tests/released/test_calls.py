"""Calls to the released API, which must keep working in every later release.

The calls use public names only. Add to this file with each release, and never remove from it. Its
numbers are published or hold by definition, so a corrected result does not break it.
"""

from datetime import date, time, timedelta

import pytest
import shapely

import isoroute

from support import DATA, DAY, EXAMPLES, run

ALPS, ELEMENTS = EXAMPLES / "alps.geojson", DATA / "made-up.tle"

#: Each option is its keyword, its flag, the flag's text and the equivalent Python value.
ORBIT = [
    ("repeat", "--repeat", "29/2", (29, 2)),
    ("inclination_deg", "--inclination", "97", 97),
    ("ltan", "--ltan", "10:30", time(10, 30)),
]
PATTERN = [("walker", "--walker", "2/2/0", (2, 2, 0)), ("star", "--star", None, True)]
POSITIONS = [("positions_deg", "--position", "120:45", [(120, 45)])]
ALTITUDE = [("altitude_km", "--altitude", "700km", 700)]
SWATH = [("swath_km", "--swath", "2000", 2000), ("passes", "--passes", "ascending", "ascending")]
STRIP_SENSORS = [
    [("strips_km", "--strip", "-100:900", [(-100, 900)])],
    [("off_nadir_deg", "--off-nadir", "40", 40)],
    [("incidence_deg", "--incidence", "20:60", (20, 60)), ("look", "--look", "left", "left")],
]
CIRCULAR_SENSORS = [
    [("cone_deg", "--cone", "50", 50)],
    [("min_elevation_deg", "--min-elevation", "20", 20)],
]
LATITUDE = [("latitudes_deg", "--lat", "46N", [46])]
AREAS = [
    [("region", "--region", str(ALPS), ALPS)],
    [("bbox_deg", "--bbox", "5,45,10,48", (5, 45, 10, 48))],
]
DATES = [
    ("start", "--start", "2026-06-01", date(2026, 6, 1)),
    ("days", "--days", "4", timedelta(days=4)),
    ("min_sun_elevation_deg", "--min-sun-elevation", "-20", -20),
]
GAP_OPTIONS = [
    ("min_gap_s", "--min-gap", "2min", 120),
    ("loss_exponent", "--loss-exponent", "3", 3),
    ("geometry", "--geometry", "paper", "paper"),
]
POINT = [("at", "--at", "46.95,7.45", (46.95, 7.45))]
MAP_GRID = [("resolution_deg", "--resolution", "5", 5), ("engine", "--engine", "sweep", "sweep")]
VECTOR_ENGINE = [("engine", "--engine", "vector", "vector")]
ORBIT_SEARCH = [
    ("altitude_km", "--altitude", "700:760", (700, 760)),
    ("max_days", "--max-days", "2", 2),
    ("objective", "--objective", "max", "max"),
]
ONE_SATELLITE = [("satellites", "--satellites", "1", 1)]
DESIGN_SEARCH = [
    ("target_s", "--target", "10d", 10 * DAY),
    ("planes", "--planes", "1", 1),
    ("seed", "--seed", "3", 3),
]
SELECT = [("select", "--select", "*9", "*9")]

FUNCTIONS = {"map": "revisit_map", "orbits": "repeat_orbits", "design": "design_constellation"}
FLEETS = [
    ([], ORBIT + PATTERN + SWATH),
    ([], ALTITUDE + POSITIONS + SWATH),
    (["landsat"], SELECT),
    *(([], ORBIT + sensor) for sensor in STRIP_SENSORS + CIRCULAR_SENSORS),
]
CALLS = [
    *(("revisit", sources, fleet + LATITUDE) for sources, fleet in FLEETS),
    *(("explain", sources, fleet + LATITUDE) for sources, fleet in FLEETS[:-2]),
    *(("overpasses", sources, fleet + POINT + DATES) for sources, fleet in FLEETS),
    *(("map", sources, fleet + LATITUDE + MAP_GRID) for sources, fleet in FLEETS),
    *(("design", sources, fleet + LATITUDE + ONE_SATELLITE) for sources, fleet in FLEETS),
    *(
        ("orbits", [], ORBIT_SEARCH + sensor + LATITUDE)
        for sensor in STRIP_SENSORS + CIRCULAR_SENSORS
    ),
    *(("revisit", ["landsat"], area + DATES + GAP_OPTIONS) for area in AREAS),
    *(("map", ["landsat"], area + DATES + GAP_OPTIONS + MAP_GRID) for area in AREAS),
    *(("orbits", [], ORBIT_SEARCH + SWATH + area + GAP_OPTIONS + POSITIONS) for area in AREAS),
    *(
        (
            "design",
            [],
            ORBIT_SEARCH + SWATH + area + LATITUDE + GAP_OPTIONS + DESIGN_SEARCH + ONE_SATELLITE,
        )
        for area in AREAS
    ),
    ("revisit", [ELEMENTS], SWATH + VECTOR_ENGINE),
    ("explain", ["landsat"], GAP_OPTIONS + VECTOR_ENGINE),
    ("orbits", ["landsat"], ORBIT_SEARCH + SELECT + ORBIT[1:] + PATTERN + LATITUDE),
    ("design", ["landsat"], [*LATITUDE, ("add", "--add", "1", 1)]),
    ("missions", ["landsat"], SELECT),
]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "sources", "options"),
    CALLS,
    ids=[
        " ".join([command, *(flag for _, flag, _, _ in options)]) for command, _, options in CALLS
    ],
)
def test_a_flag_and_its_keyword_give_the_same_result(command, sources, options):
    function = getattr(isoroute, FUNCTIONS.get(command, command))
    flags = [flag if text is None else f"{flag}={text}" for _, flag, text, _ in options]
    printed = run(command, *sources, *flags, "--format", "json").json
    assert printed == function(*sources, **{key: value for key, _, _, value in options}).to_dict()


def test_fleets_can_be_built_combined_and_analysed():
    for _, options in FLEETS:
        keywords = {key: value for key, _, _, value in options}
        mission = isoroute.mission(name="landsat", **keywords)
        assert mission.names == isoroute.fleet("landsat", **keywords).names
    combined = isoroute.mission("landsat") + isoroute.fleet(ELEMENTS, swath_km=100)
    assert (
        isinstance(combined, isoroute.Fleet) and len(combined) == 3 and combined.names[2] == "BETA"
    )
    assert len(isoroute.missions(combined).to_pandas()) == 3

    box = shapely.box(5, 45, 10, 48)
    by_shape, by_mapping = (
        isoroute.revisit(combined, region=region, days=4) for region in (box, box.__geo_interface__)
    )
    assert by_shape.overall == by_mapping.overall
