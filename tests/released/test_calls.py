"""A program written against what has been released. It must run on every later release.

It uses public names only. Add to it with each release, and never take from it. Its numbers are
published ones or hold by definition, so a corrected result does not break it.
"""

from datetime import date, time, timedelta

import pytest
import shapely

import isoroute

from support import DATA, DAY, EXAMPLES, run

ALPS, ELEMENTS = EXAMPLES / "alps.geojson", DATA / "made-up.tle"

#: Keyword, flag, the flag's text, and the plain value that means the same.
ORBIT = [
    ("repeat", "--repeat", "29/2", (29, 2)),
    ("inclination_deg", "--inclination", "97", 97),
    ("ltan", "--ltan", "10:30", time(10, 30)),
]
PATTERN = [("walker", "--walker", "2/2/0", (2, 2, 0)), ("star", "--star", None, True)]
PLACES = [("positions_deg", "--position", "120:45", [(120, 45)])]
ALTITUDE = [("altitude_km", "--altitude", "700km", 700)]
SWATH = [("swath_km", "--swath", "2000", 2000), ("passes", "--passes", "ascending", "ascending")]
STRIP_SENSORS = [
    [("strips_km", "--strip", "-100:900", [(-100, 900)])],
    [("off_nadir_deg", "--off-nadir", "40", 40)],
    [("incidence_deg", "--incidence", "20:60", (20, 60)), ("look", "--look", "left", "left")],
]
ROUND_SENSORS = [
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
MEASURE = [
    ("min_gap_s", "--min-gap", "2min", 120),
    ("loss_exponent", "--loss-exponent", "3", 3),
    ("geometry", "--geometry", "paper", "paper"),
]
POINT = [("at", "--at", "46.95,7.45", (46.95, 7.45))]
CELLS = [("resolution_deg", "--resolution", "5", 5), ("engine", "--engine", "sweep", "sweep")]
VECTOR = [("engine", "--engine", "vector", "vector")]
RANGE = [
    ("altitude_km", "--altitude", "700:760", (700, 760)),
    ("max_days", "--max-days", "2", 2),
    ("objective", "--objective", "max", "max"),
]
ONE = [("satellites", "--satellites", "1", 1)]
SEARCH = [
    ("target_s", "--target", "10d", 10 * DAY),
    ("planes", "--planes", "1", 1),
    ("seed", "--seed", "3", 3),
]
SELECT = [("select", "--select", "*9", "*9")]

FUNCTIONS = {"map": "revisit_map", "orbits": "repeat_orbits", "design": "design_constellation"}
FLEETS = [
    ([], ORBIT + PATTERN + SWATH),
    ([], ALTITUDE + PLACES + SWATH),
    (["landsat"], SELECT),
    *(([], ORBIT + sensor) for sensor in STRIP_SENSORS + ROUND_SENSORS),
]
CALLS = [
    *(("revisit", sources, fleet + LATITUDE) for sources, fleet in FLEETS),
    *(("explain", sources, fleet + LATITUDE) for sources, fleet in FLEETS[:-2]),
    *(("overpasses", sources, fleet + POINT + DATES) for sources, fleet in FLEETS),
    *(("map", sources, fleet + LATITUDE + CELLS) for sources, fleet in FLEETS),
    *(("design", sources, fleet + LATITUDE + ONE) for sources, fleet in FLEETS),
    *(("orbits", [], RANGE + sensor + LATITUDE) for sensor in STRIP_SENSORS + ROUND_SENSORS),
    *(("revisit", ["landsat"], area + DATES + MEASURE) for area in AREAS),
    *(("map", ["landsat"], area + DATES + MEASURE + CELLS) for area in AREAS),
    *(("orbits", [], RANGE + SWATH + area + MEASURE + PLACES) for area in AREAS),
    *(("design", [], RANGE + SWATH + area + LATITUDE + MEASURE + SEARCH + ONE) for area in AREAS),
    ("revisit", [ELEMENTS], SWATH + VECTOR),
    ("explain", ["landsat"], MEASURE + VECTOR),
    ("orbits", ["landsat"], RANGE + SELECT + ORBIT[1:] + PATTERN + LATITUDE),
    ("design", ["landsat"], [*LATITUDE, ("add", "--add", "1", 1)]),
    ("missions", ["landsat"], SELECT),
]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "sources", "options"),
    CALLS,
    ids=[" ".join([command, *(one[1] for one in options)]) for command, _, options in CALLS],
)
def test_a_flag_its_keyword_and_its_plain_value_ask_the_same(command, sources, options):
    function = getattr(isoroute, FUNCTIONS.get(command, command))
    flags = [flag if text is None else f"{flag}={text}" for _, flag, text, _ in options]
    printed = run(command, *sources, *flags, "--format", "json").json
    assert printed == function(*sources, **{key: plain for key, _, _, plain in options}).to_dict()


def test_fleets_are_made_joined_and_asked_about():
    for _, options in FLEETS:
        plain = {key: value for key, _, _, value in options}
        made = isoroute.mission(name="landsat", **plain)
        assert made.names == isoroute.fleet("landsat", **plain).names
    both = isoroute.mission("landsat") + isoroute.fleet(ELEMENTS, swath_km=100)
    assert isinstance(both, isoroute.Fleet) and len(both) == 3 and both.names[2] == "BETA"
    assert len(isoroute.missions(both).to_pandas()) == 3

    box = shapely.box(5, 45, 10, 48)
    by_shape, by_mapping = (
        isoroute.revisit(both, region=one, days=4) for one in (box, box.__geo_interface__)
    )
    assert by_shape.overall == by_mapping.overall
