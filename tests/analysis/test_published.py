"""Real missions, compared with published figures and with an external SGP4 simulation."""

from datetime import datetime

import pytest
from pytest import approx

import isoroute

from support import CLAIMED_ACCURACY, DAY, HOUR, require_real_elements

# SGP4 at steps of 10 s over 6,007 longitudes of WGS 84: the mean and effective gap by latitude.
SIMULATED = {
    "sentinel-2": (
        "resource.tle",
        {"select": "SENTINEL-2*", "swath_km": 290, "passes": "descending"},
        {
            0: (272329, 320317),
            30: (235206, 297117),
            45: (190726, 257563),
            60: (131804, 180094),
            72: (74764, 108276),
            80: (21681, 76026),
        },
    ),
    "rcm": (
        "active.tle",
        {"select": "RCM-?", "incidence_deg": (19, 54)},
        {-70: (19816, 45896), 0: (74476, 122854), 45: (52785, 60422), 85: (4673, 33002)},
    ),
    "meteor": (
        "weather.tle",
        {"select": "METEOR-M2 [234]", "swath_km": 900, "start": "2026-04-27", "days": 10},
        {0: (43067, 58082), 45: (30336, 43811), 70: (13431, 19821), 83: (7301, 25923)},
    ),
}


def assert_matches_simulation(source, options, expected):
    for stats in isoroute.revisit(source, latitudes_deg=list(expected), **options).latitudes:
        assert stats.coverage == 1
        gaps_s = (stats.mean_gap_s, stats.effective_gap_s)
        assert gaps_s == approx(expected[stats.latitude_deg], rel=CLAIMED_ACCURACY)


@pytest.mark.parametrize("case", SIMULATED)
def test_element_files_match_the_simulation(case):
    file, options, expected = SIMULATED[case]
    assert_matches_simulation(require_real_elements(file), options, expected)


@pytest.mark.parametrize("mission", ["sentinel-2", "rcm"])
def test_the_catalogue_matches_the_simulation(mission):
    assert_matches_simulation(mission, {}, SIMULATED[mission][-1])


@pytest.mark.parametrize(
    ("mission", "select", "days"),
    [
        ("landsat", None, 8),
        ("landsat", "*8", 16),
        ("sentinel-2", ["*2B", "*2C"], 5),
        ("sentinel-2", "*2B", 10),
    ],
)
def test_revisit_at_the_equator_matches_the_agencies_figures(mission, select, days):
    stats = isoroute.revisit(mission, select=select, latitudes_deg=0).overall
    assert stats.coverage == 1
    # Real satellites stand up to a minute from their nominal places.
    assert stats.max_gap_s == approx(days * DAY, abs=60)
    assert stats.median_gap_s == approx(days * DAY, abs=60)


@pytest.mark.parametrize(
    ("walker", "altitude_km", "inclination_deg", "elevation_deg", "hours"),
    [("3/3/0", 700, 90, 0, 2.30), ("3/3/0", 1100, 86, 10, 4.25), ("3/3/1", 1500, 96, 20, 3.38)],
)
@pytest.mark.parametrize("days", [10, None])
def test_table_3_of_crisp_livadiotti_and_roberts(
    walker, altitude_km, inclination_deg, elevation_deg, hours, days
):
    result = isoroute.revisit(
        walker=walker,
        altitude_km=altitude_km,
        inclination_deg=inclination_deg,
        min_elevation_deg=elevation_deg,
        latitudes_deg=0,
        days=days,
    )
    # Their 2.30 h is rounded by up to 0.2%.
    assert result.overall.max_gap_s == approx(hours * HOUR, rel=0.003)


def test_sentinel_2_passes_bern_on_the_dates_of_esas_plan():
    looks = isoroute.overpasses(
        "sentinel-2", at="46.95,7.45", start="2026-08-05", days=10
    ).overpasses
    assert [look.satellite for look in looks] == ["SENTINEL-2B", "SENTINEL-2C", "SENTINEL-2A"]
    for look, day in zip(looks, (6, 11, 13), strict=True):
        planned = datetime.fromisoformat(f"2026-08-{day:02}T10:38Z")
        assert abs(look.time - planned).total_seconds() < 60


@pytest.mark.parametrize(
    ("at", "day"),
    [
        # Scenes LC08_044034_20140318 (San Francisco Bay) and LC08_123032_20140515 (Beijing).
        ((37.5, -122.1), "2014-03-18"),
        ((40.3, 116.7), "2014-05-15"),
    ],
)
def test_landsat_8_passes_on_the_dates_of_real_scenes(at, day):
    result = isoroute.overpasses("landsat-8", at=at, start=f"{day[:8]}10", days=16)
    assert [(look.satellite, str(look.time.date())) for look in result.overpasses] == [
        ("LANDSAT 8", day)
    ]


def test_the_catalogues_landsat_8_matches_its_2019_element_set():
    options = {"at": (60, 25), "start": "2019-06-25", "days": 12, "passes": "descending"}
    propagated = isoroute.overpasses(
        require_real_elements("spacetrack-landsat8.xml"), swath_km=185, **options
    ).overpasses
    held = isoroute.overpasses("landsat-8", **options).overpasses
    assert len(held) == len(propagated) > 0
    # The mission keeps its local time within a few minutes.
    assert all(
        abs(a.time - b.time).total_seconds() < 120 for a, b in zip(held, propagated, strict=True)
    )
