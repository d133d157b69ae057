"""Round footprints against time stepping: gaps, time in view, fold and minimum duration."""

import numpy as np
import pytest
from pytest import approx

import isoroute

import oracle
from support import DAY, make_tle, require_real_elements, run

#: RAAN and phase of twelve satellites in three planes.
POSITIONS_DEG = [(120 * plane, 90 * slot + 25 * plane) for plane in range(3) for slot in range(4)]
FLEET = {
    "altitude_km": 2000,
    "inclination_deg": 60,
    "positions_deg": POSITIONS_DEG,
    "min_elevation_deg": 5,
    "start": "2026-01-01",
    "days": 1,
}
STEP_S = 1.0


def step_fleet(latitude_deg, longitudes_deg, fold=1, min_duration_s=0):
    """Return the satellites in view at each point and second, and the gaps of all the points."""
    t = np.arange(0, DAY, STEP_S)
    # An access that the window cuts counts by its whole length, so the steps go beyond the window.
    eye, span_s = oracle.Eye("elevation", 5), (-min_duration_s, DAY + min_duration_s)
    accesses = np.vstack(
        [
            oracle.looks(flight, eye, latitude_deg, longitudes_deg, *span_s, STEP_S)
            for flight in (oracle.circular(oracle.A + 2000, 60, *row) for row in POSITIONS_DEG)
        ]
    )
    counts = np.array(
        [
            oracle.count_in_view(accesses[accesses[:, 0] == point, 1:], t, min_duration_s)
            for point in range(len(longitudes_deg))
        ]
    )
    covered = [oracle.intervals(row >= fold, t) for row in counts]
    return counts, np.concatenate([rows[1:, 0] - rows[:-1, 1] for rows in covered])


OPTIONS = [{}, {"fold": 2}, {"min_duration_s": 900}, {"fold": 2, "min_duration_s": 900}]


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_a_site_matches_time_stepping(options):
    stats = isoroute.revisit(**FLEET, at=(-48, 20), **options).overall
    counts, gaps_s = step_fleet(-48, [20], **options)
    assert stats.time_in_view == approx(np.mean(counts >= options.get("fold", 1)), abs=1e-3)
    assert stats.mean_in_view == approx(counts.mean(), abs=1e-3)
    assert (stats.min_in_view, stats.max_in_view) == (counts.min(), counts.max())
    assert stats.max_gap_s == approx(gaps_s.max(), abs=2)
    assert stats.mean_gap_s == approx(gaps_s.mean(), rel=5e-3)


@pytest.mark.slow
@pytest.mark.parametrize("options", OPTIONS[::3], ids=str)
def test_a_parallel_matches_time_stepping(options):
    stats = isoroute.revisit(**FLEET, latitudes_deg=-48, **options).overall
    counts, gaps_s = step_fleet(-48, np.arange(61) * 360 / 61, **options)
    assert stats.time_in_view == approx(np.mean(counts >= options.get("fold", 1)), abs=5e-3)
    assert stats.mean_in_view == approx(counts.mean(), abs=5e-3)
    assert stats.effective_gap_s == approx(gaps_s @ gaps_s / gaps_s.sum(), rel=0.02)
    # The longest gap may be narrow in longitude, so the oracle is asked where dense points find it.
    sites = [(-48, east_deg) for east_deg in np.arange(-180, 180, 0.25)]
    places = isoroute.revisit(**FLEET, at=sites, **options).places
    worst = sorted(places, key=lambda place: -place.max_gap_s)[:40:8]
    _, worst_s = step_fleet(-48, [place.longitude_deg for place in worst], **options)
    assert stats.max_gap_s == approx(worst_s.max(), rel=5e-3)


WALKER = {"altitude_km": 550, "inclination_deg": 53, "walker": "24/6/1", "min_elevation_deg": 10}
WALKER |= {"start": "2026-03-01", "days": 1}
MOLNIYA = "\n".join(make_tle(motion=2.006, inclination=63.4, eccentricity=0.72, perigee=270))
SHAPES = {
    "at the edge of reach": (WALKER, -68),
    "in daylight": (WALKER | {"min_sun_elevation_deg": 10, "clock": "daylight"}, 40),
    "ascending": (WALKER | {"passes": "ascending"}, 52),
    "a ring": (WALKER | {"min_incidence_deg": 30}, 45),
    "a ring's long accesses": (WALKER | {"min_incidence_deg": 10, "min_duration_s": 300}, 45),
    "a ring over the pole": (
        WALKER | {"inclination_deg": 88, "min_incidence_deg": 30, "min_duration_s": 300},
        84,
    ),
    "the pole itself": (
        WALKER | {"inclination_deg": 89, "walker": "3/1/0", "min_duration_s": 400},
        89.5,
    ),
    "over the pole": (
        WALKER | {"inclination_deg": 89, "walker": "6/2/1", "min_duration_s": 400},
        80,
    ),
    "equatorial": (WALKER | {"inclination_deg": 0, "walker": "3/1/0"}, 8),
    "a narrow cone": ({"repeat": "59/4", "inclination_deg": 45, "cone_deg": 3}, -11),
    "geosynchronous": ({"repeat": "1/1", "inclination_deg": 10, "min_elevation_deg": 5}, 72),
    "Molniya": ({"elements": MOLNIYA, "min_elevation_deg": 20, "days": 3}, 50),
}


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
def test_a_parallel_matches_dense_points_on_it(shape):
    options, latitude_deg = SHAPES[shape]
    sites = [(latitude_deg, 360 * (k + 0.5) / 3001 - 180) for k in range(3001)]
    parallel = isoroute.revisit(**options, latitudes_deg=latitude_deg).overall
    points = isoroute.revisit(**options, at=sites).overall
    assert parallel.coverage == approx(points.coverage, abs=5e-3)
    assert parallel.time_in_view == approx(points.time_in_view, rel=0.02)
    assert parallel.point_mean_gap_s == approx(points.point_mean_gap_s, rel=0.02)
    assert parallel.looks_per_day == approx(points.looks_per_day, rel=0.02)


@pytest.mark.slow
def test_gaps_of_a_few_seconds_are_resolved():
    # Fine time stepping finds no gap above 2 s at 5°, and none above 5 s at 45°.
    result = isoroute.revisit(
        altitude_km=780,
        inclination_deg=86.4,
        walker="66/6/2",
        star=True,
        min_elevation_deg=8.2,
        latitudes_deg=[5, 45],
    )
    assert [row.max_gap_s for row in result.latitudes] == approx([2, 5], abs=1)


#: The figures come from SGP4 at steps of 1 s.
REAL_FLEETS = {
    "NAVSTAR*": (
        {"min_elevation_deg": 15, "at": (40.4, -3.7), "days": 1, "fold": 10},
        (0.5371, 9.6986, 6, 13),
        (22052, 4999.4, 15469.1),
    ),
    "GLOBALSTAR M*": (
        {"min_elevation_deg": 10, "at": (10, 20), "days": 2, "fold": 2},
        (0.3126, 1.288, 0, 4),
        (3011, 701.4, 1197.1),
    ),
    "ORBCOMM FM*": (
        {"min_elevation_deg": 5, "at": (-33.9, 18.4), "days": 2, "min_duration_s": 300},
        (0.5621, 0.7427, 0, 4),
        (3144, 779.2, 1232.9),
    ),
}


@pytest.mark.parametrize("pattern", REAL_FLEETS)
def test_real_fleets_match_time_stepping(pattern):
    options, in_view, gaps_s = REAL_FLEETS[pattern]
    elements = require_real_elements("active.tle")
    stats = isoroute.revisit(elements, select=pattern, start="2026-03-29", **options).overall
    figures = stats.time_in_view, stats.mean_in_view, stats.min_in_view, stats.max_in_view
    assert figures == approx(in_view, abs=0.005)
    assert (stats.max_gap_s, stats.mean_gap_s, stats.effective_gap_s) == approx(gaps_s, rel=0.02)


@pytest.mark.parametrize("command", ["revisit", "map", "trade --vary altitude=500,600"])
@pytest.mark.parametrize(
    ("flags", "cause"),
    [("--swath 100 --fold 2", "footprint"), ("--min-elevation 10 --fold 5", "4 satellites")],
)
def test_an_impossible_fold_is_refused(command, flags, cause):
    altitude = [] if "trade" in command else ["--altitude", 500]
    status, output, error = run(*command.split(), *altitude, "--walker", "4/2/1", *flags.split())
    assert status == 2 and not output and cause in error
