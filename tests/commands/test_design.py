"""Designs for parallels and belts. The slower six-satellite targets are in the benchmarks."""

import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pytest import approx

import isoroute
from isoroute import InputError
from isoroute.base.work import progress

import oracle
from support import CLAIMED_ACCURACY, DAY, FIRE_WATCH, HOUR, get_main_figures, run

SMALL = {"repeat": "29/2", "swath_km": 2000, "latitudes_deg": [30, 50]}
INCLINED = {"repeat": "29/2", "inclination_deg": 98, "swath_km": 2000}
#: Every Walker pattern of three, by planes, spread of RAANs and phasing.
WALKERS_OF_THREE = {(1, 0, 0): [(0, 0), (0, 120), (0, 240)]} | {
    (3, spread, phasing): [(spread * k / 3, 120 * phasing * k) for k in range(3)]
    for spread in (360, 180)
    for phasing in range(3)
}

pytestmark = pytest.mark.slow


def design(*sources, **options):
    return isoroute.design_constellation(*sources, **options)


@pytest.mark.parametrize(
    ("satellites", "walker_h", "reach_h"), [(3, 5.131, 4.35), (4, 3.946, 3.27)]
)
def test_the_fire_watch_case_beats_walker_as_differential_evolution_does(
    satellites, walker_h, reach_h
):
    result = design(**FIRE_WATCH, satellites=satellites, objective="max")
    assert result.best_walker.overall.max_gap_s == approx(walker_h * HOUR, abs=0.001 * HOUR)
    assert result.lower_bound_s < result.overall.max_gap_s <= reach_h * HOUR


def simulate_with_oracle(cycle, inclination_deg, positions, latitude_deg):
    """Compute the oracle's figures for satellites with swaths of 2,000 km."""
    flights, period_s = oracle.repeating(*cycle, inclination_deg, positions)
    fleet = [(flight, oracle.Eye("km", [(-1000, 1000)])) for flight in flights]
    return oracle.round_the_parallel(fleet, latitude_deg, period_s, periodic=True, step=60)


def get_positions(result):
    return [(satellite.raan_deg, satellite.phase_deg) for satellite in result.satellites]


def test_the_oracle_confirms_a_design_and_that_it_beats_the_best_walker():
    result = design(**INCLINED, latitudes_deg=40, satellites=3)
    expected = simulate_with_oracle((29, 2), 98, get_positions(result), 40)
    assert result.overall.effective_gap_s == approx(expected.effective_gap_s, rel=CLAIMED_ACCURACY)
    assert result.lower_bound_s == approx(expected.mean_gap_s, rel=CLAIMED_ACCURACY)
    regular_s = min(
        simulate_with_oracle((29, 2), 98, pattern, 40).effective_gap_s
        for pattern in WALKERS_OF_THREE.values()
    )
    assert result.best_walker.overall.effective_gap_s == approx(regular_s, rel=CLAIMED_ACCURACY)
    assert expected.effective_gap_s < regular_s


def test_no_position_on_a_grid_beats_the_search_for_a_second_satellite():
    result = design(**SMALL, satellites=2)
    best_s = min(
        isoroute.revisit(**SMALL, positions_deg=[(0, 0), (raan, phase)]).overall.effective_gap_s
        for raan in range(0, 360, 10)
        for phase in range(0, 360, 10)
    )
    # Steps of 10° come close to the best there is, so the search cannot be far below them either.
    assert 0.98 * best_s < result.overall.effective_gap_s <= best_s


def test_a_design_that_fails_between_its_parallels_is_called_fragile():
    result = design(**INCLINED, latitudes_deg=[5, 60], satellites=3, objective="max")
    on_parallels_s = max(
        simulate_with_oracle((29, 2), 98, get_positions(result), latitude).max_gap_s
        for latitude in (5, 60)
    )
    between = isoroute.revisit(
        **INCLINED, positions_deg=get_positions(result), latitudes_deg="5:60"
    )
    worst = max(between.latitudes, key=lambda stats: stats.max_gap_s)
    between_s = simulate_with_oracle(
        (29, 2), 98, get_positions(result), worst.latitude_deg
    ).max_gap_s
    assert result.overall.max_gap_s == approx(on_parallels_s, abs=120)
    assert result.finer_latitudes.max_gap_s == approx(between_s, abs=120)
    assert between_s > on_parallels_s + HOUR
    assert any(note.code == "fragile-design" and "between" in note.text for note in result.notes)


def test_a_design_for_a_belt_holds_on_all_its_ground():
    options = FIRE_WATCH | {"geometry": "wgs84"}
    result = design(**options, satellites=3, objective="max")
    options["latitudes_deg"] = np.linspace(42.5, 67.5, 2501)
    fine = isoroute.revisit(**options, positions_deg=get_positions(result)).overall
    assert result.overall.max_gap_s == approx(fine.max_gap_s, abs=5)
    # What is best on the five parallels alone has a gap of 5.9 h between them.
    assert fine.max_gap_s < 4.4 * HOUR and result.notes == ()


def test_a_target_is_met_on_all_the_ground_and_the_headline_has_the_longest_gap():
    options = {"altitude_km": 700, "swath_km": 1200}
    result = design(**options, latitudes_deg="10:30:10", target_s="8h")
    parallels = np.linspace(10.005, 29.995, 2000)
    fine = isoroute.revisit(**options, latitudes_deg=parallels, positions_deg=get_positions(result))
    assert result.target_met and fine.overall.effective_gap_s <= 8 * HOUR
    assert result.overall.effective_gap_s == approx(fine.overall.effective_gap_s, rel=0.001)
    headline = " ".join(str(result).split("\n\n")[0].split())
    match = re.search(r"the longest gap is ([\d.]+) h\.", headline)
    assert 0 <= float(match[1]) - fine.overall.max_gap_s / HOUR < 0.02


def test_a_design_with_nothing_to_exploit_is_not_called_fragile():
    # One satellite sees every point once a cycle at least, wherever it is put.
    result = design("landsat", satellites=1, latitudes_deg="0:20:10", objective="max")
    assert result.finer_latitudes.max_gap_s == approx(16 * DAY) and result.notes == ()


def test_a_two_hour_effective_gap_needs_six_satellites_as_the_paper_says():
    result = design(**FIRE_WATCH, target_s="2h")
    assert (len(result.satellites), result.target_met) == (6, True)
    assert result.overall.effective_gap_s <= 1.75 * HOUR
    five, six = result.counts[-2:]
    assert five.searched_freely and five.gap_s > 2 * HOUR > six.gap_s
    # The paper's mean for one satellite is 5.7 revolutions of 5,688 s.
    assert six.lower_bound_s == approx(5.7 * 5688 / 6, rel=0.01)


@pytest.mark.parametrize("objective", ["max", "mean", "effective"])
@pytest.mark.parametrize("planes", [None, 1, 2])
def test_the_result_is_never_worse_than_any_walker_that_meets_the_constraints(objective, planes):
    result = design(
        **SMALL | {"latitudes_deg": 40}, satellites=3, objective=objective, planes=planes
    )
    gaps_s = [
        getattr(
            isoroute.revisit(**SMALL | {"latitudes_deg": 40}, positions_deg=positions).overall,
            f"{objective}_gap_s",
        )
        for (used, _, _), positions in WALKERS_OF_THREE.items()
        if used <= (planes or 3)
    ]
    assert getattr(result.best_walker.overall, f"{objective}_gap_s") == approx(min(gaps_s))
    assert getattr(result.overall, f"{objective}_gap_s") <= min(gaps_s) * (1 + 1e-9)
    assert len({satellite.raan_deg for satellite in result.satellites}) <= (planes or 3)


def test_full_coverage_comes_before_any_gap():
    # Two satellites on one track would halve the gap, and leave half of the equator unseen.
    result = design(repeat="43/3", swath_km=500, passes="ascending", latitudes_deg=0, satellites=2)
    assert result.overall.coverage == 1 and result.overall.max_gap_s == approx(3 * DAY)


def test_local_times_stay_in_their_window_across_midnight():
    result = design(**SMALL, satellites=3, ltan="22:00-01:00")
    assert all((satellite.ltan_h - 22 + 1e-3) % 24 <= 3.002 for satellite in result.satellites)
    assert result.overall.effective_gap_s < result.best_walker.overall.effective_gap_s


def test_existing_satellites_stay_and_the_saved_study_gives_the_same_numbers(tmp_path):
    result = design("sentinel-2", add=1, latitudes_deg="0:60:20")
    a, b, c, new = result.satellites
    assert [satellite.new for satellite in result.satellites] == [False, False, False, True]
    assert (b.phase_deg - c.phase_deg, b.phase_deg - a.phase_deg) == approx((180, 36), abs=1.5)
    assert new.ltan_h == approx(22.5, abs=0.02)
    assert (
        result.overall.effective_gap_s
        < 0.8 * isoroute.revisit("sentinel-2", latitudes_deg="0:60:20").overall.effective_gap_s
    )
    result.save(tmp_path / "study.toml")
    assert isoroute.revisit(tmp_path / "study.toml").overall == result.overall


def test_a_walker_pattern_that_contains_the_existing_satellites_is_reported():
    assert design("landsat", add=2, latitudes_deg=30).best_walker.pattern == "4/1/0"


def test_the_printed_positions_reproduce_the_figures_and_get_robustness_checks():
    result = design(**SMALL, satellites=2, objective="max")
    positions = get_positions(result)
    assert get_main_figures(isoroute.revisit(**SMALL, positions_deg=positions).overall) == approx(
        get_main_figures(result.overall)
    )
    between = isoroute.revisit(
        **SMALL | {"latitudes_deg": "30:50"}, positions_deg=positions
    ).overall
    assert get_main_figures(result.finer_latitudes) == approx(get_main_figures(between))
    assert result.phase_errors.gaps != result.overall.gaps
    assert "Best design found" in str(result) and "optimal" not in str(result)


def test_a_seed_gives_one_result_on_any_number_of_workers(monkeypatch):
    options = SMALL | {"satellites": 3, "seed": 7}
    expected = design(**options).to_dict()
    with ThreadPoolExecutor(3) as executor:
        assert design(**options, executor=executor).to_dict() == expected
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    assert design(**options).to_dict() == expected
    assert design(**options | {"seed": 8}).to_dict()["satellites"] != expected["satellites"]


def test_a_round_footprint_is_designed_on_probes():
    result = design(
        altitude_km=1200,
        inclination_deg=50,
        min_elevation_deg=10,
        latitudes_deg=40,
        satellites=2,
        effort=0.1,
    )
    assert result.revisit.engine == "sweep"
    assert (
        result.lower_bound_s
        <= result.overall.effective_gap_s
        <= result.best_walker.overall.effective_gap_s
    )


def test_a_range_of_altitudes_searches_the_orbit_too():
    options = {"altitude_km": "500:900", "max_days": 5, "swath_km": 700, "latitudes_deg": [0, 40]}
    best = isoroute.repeat_orbits(**options).candidates[0]
    result = design(**options, target_s=best.overall.effective_gap_s * 1.001)
    assert (len(result.satellites), result.revisit.orbits[0].repeat) == (1, best.repeat)


def test_an_interrupt_carries_the_best_so_far():
    def interrupt(label, done, total):
        if label.startswith("Placing") and done > total / 3:
            raise KeyboardInterrupt

    token = progress.set(interrupt)
    with pytest.raises(KeyboardInterrupt) as caught:
        design(**FIRE_WATCH, satellites=3, objective="max")
    progress.reset(token)
    best = caught.value.best
    assert best.overall.max_gap_s < best.best_walker.overall.max_gap_s
    assert best.notes[0].code == "search-cut-short"


@pytest.mark.parametrize(
    ("words", "message", "printed"),
    [
        (["--lat", "45", "--target", "1min"], "is at least", False),
        (["--lat", "89", "--target", "2h"], "cannot cover", False),
        (["--lat", "45", "--target", "2h", "--planes", "1"], "no arrangement of up to 100", True),
    ],
)
def test_a_target_out_of_reach_exits_1_and_says_why(words, message, printed):
    ran = run("design", "--repeat", "29/2", "--swath", "1000", *words)
    assert (
        (ran.status, bool(ran.out)) == (1, printed)
        and "out of reach" in ran.err
        and message in ran.err
    )


@pytest.mark.parametrize(
    ("sources", "options", "words"),
    [
        (["landsat"], {}, "nothing to design"),
        (["landsat", "rcm"], {"satellites": 2}, "several sources"),
        (["landsat", "rcm"], {"add": 1, "planes": 1}, "2 in use"),
        (["swot"], {"satellites": 2, "ltan": "10:00-14:00"}, "not sun-synchronous"),
    ],
)
def test_a_design_with_inconsistent_options_is_refused(sources, options, words):
    with pytest.raises(InputError, match=words):
        design(*sources, **options, latitudes_deg=0)


def test_a_small_region_is_designed_for_where_it_lies():
    # Round its parallel this swath leaves holes, but one satellite can be put over the box.
    result = design(
        "sentinel-2", swath_km=150, bbox_deg=(6, 45, 6.1, 45.1), latitudes_deg=45.05, target_s="11d"
    )
    assert (len(result.satellites), result.overall.coverage, result.lower_bound_s) == (1, 1, None)


def test_a_wide_region_is_verified_on_its_own_outline():
    result = design(**SMALL | {"repeat": "143/10"}, bbox_deg=(0, 20, 100, 60), satellites=2)
    assert result.counts[0].gap_s == approx(result.overall.effective_gap_s)
    assert result.overall.effective_gap_s <= result.best_walker.overall.effective_gap_s


def test_none_are_added_where_the_existing_satellites_meet_the_target():
    result = design("sentinel-2", add=3, latitudes_deg=45, target_s="10d")
    assert [satellite.new for satellite in result.satellites] == [False] * 3 and result.target_met
