import math

import pytest
from pytest import approx

import isoroute

from support import get_main_figures, run


def test_sentinel_2s_orbit_is_found():
    words = ["orbits", "--altitude", "780:790", "--max-days", "10", "--swath", "290"]
    (orbit,) = run(*words, "--format", "json").json["candidates"]
    assert orbit["repeat"] == {"revolutions": 143, "days": 10}
    assert (orbit["altitude_km"], orbit["track_spacing_km"]) == approx((786, 40075 / 143), abs=0.5)
    # 43 revolutions are 3.007 days, and end one track from where they began.
    assert orbit["sub_cycle_days"] == [1, 3]


def test_landsats_minimum_swath_matches_nasas_sidelap():
    result = isoroute.repeat_orbits(
        altitude_km=(699, 700), max_days=16, passes="descending", latitudes_deg=0
    )
    (orbit,) = result.candidates
    # NASA's 7.3% takes the tracks as running due south. By formula 5, their slant adds 2%.
    assert 1 - orbit.track_spacing_km / 185 == approx(0.073, abs=0.004)
    slant = math.sin(math.radians(98.2)) / (1 - 16 / 233 * math.cos(math.radians(98.2)))
    assert orbit.min_swath_km == approx(orbit.track_spacing_km * slant, rel=0.001)


@pytest.mark.parametrize(
    "pattern", [{}, {"walker": "3/3/1", "passes": "ascending"}, {"inclination_deg": 60}]
)
def test_the_minimum_swath_just_covers_the_belt(pattern):
    options = pattern | {"latitudes_deg": "-50:20:7"}
    for orbit in isoroute.repeat_orbits(altitude_km="600:700", max_days=6, **options).candidates:
        at_minimum, below_minimum = (
            isoroute.revisit(
                repeat=orbit.repeat, swath_km=orbit.min_swath_km - less_km, **options
            ).overall.coverage
            for less_km in (0, 0.05)
        )
        assert at_minimum == 1 > below_minimum


def test_an_orbit_is_evaluated_on_all_the_ground():
    options = {"swath_km": 600, "inclination_deg": 97.7, "walker": "3/3/1"}
    result = isoroute.repeat_orbits(
        **options, altitude_km="600:700", max_days=5, latitudes_deg="40:70:30"
    )
    fine = [round(40 + 0.01 * step, 2) for step in range(3001)]
    for orbit in result.candidates:
        expected = isoroute.revisit(**options, repeat=orbit.repeat, latitudes_deg=fine).overall
        assert get_main_figures(orbit.overall) == approx(get_main_figures(expected), rel=0.001)


@pytest.mark.parametrize("objective", ["max", "mean", "effective"])
def test_candidates_rank_by_coverage_then_by_the_objective(objective):
    options = {"swath_km": 300, "latitudes_deg": "0:60:10"}
    candidates = isoroute.repeat_orbits(
        altitude_km="500:700", max_days=12, objective=objective, **options
    ).candidates
    keys = [
        (-round(orbit.overall.coverage, 9), getattr(orbit.overall, f"{objective}_gap_s"))
        for orbit in candidates
    ]
    assert keys == sorted(keys) and keys[0][0] == -1 < keys[-1][0]
    assert candidates[0].overall == isoroute.revisit(repeat=candidates[0].repeat, **options).overall


def test_a_range_without_a_cycle_says_what_to_change():
    ran = run("orbits", "--altitude", "600:601", "--max-days", "2", "--swath", "100")
    assert ran.status == 2 and "--max-days" in ran.err


@pytest.mark.parametrize(
    "options",
    [
        {
            "altitude_km": "35000:36000",
            "inclination_deg": 50,
            "min_elevation_deg": 10,
            "latitudes_deg": 0,
        },
        {"altitude_km": "700:900", "inclination_deg": 0, "swath_km": 100},
    ],
)
def test_geosynchronous_and_equatorial_orbits_are_listed(options):
    # The geosynchronous footprint reaches 71 degrees to either side.
    best = isoroute.repeat_orbits(max_days=2, **options).candidates[0]
    assert best.overall.coverage > 71 / 180
