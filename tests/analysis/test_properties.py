"""What must hold for any fleet, on seeded random ones."""

import math

import numpy as np
import pytest
from pytest import approx

import isoroute

from support import get_main_figures

SEEDS = range(60)


def random_fleet(seed):
    random = np.random.default_rng(seed)
    days = int(random.integers(1, 30))
    orbit = {"repeat": (int(days * random.uniform(12.5, 15.5)) + 1, days)}
    if seed % 4 == 3:
        orbit = {"altitude_km": random.uniform(400, 1500)}
    near = random.uniform(15, 40)
    sensors = [
        {"swath_km": 10 ** random.uniform(1.3, 3.4)},
        {"off_nadir_deg": random.uniform(3, 45)},
        {"incidence_deg": (near, near + random.uniform(2, 25))},
    ]
    count = int(random.integers(1, 7))
    # On a coarse grid of places, looks often come at the same instant.
    places = (
        random.uniform(0, 360, (count, 2)) if seed % 3 else 30.0 * random.integers(0, 4, (count, 2))
    )
    inclination = random.choice(
        [random.uniform(0, 180), random.uniform(45, 105), 90, 0], p=[0.3, 0.5, 0.1, 0.1]
    )
    reach = min(90, min(inclination, 180 - inclination) + 6)
    return {
        **orbit,
        **sensors[random.integers(3)],
        "inclination_deg": inclination,
        "positions_deg": places,
        "passes": random.choice(["ascending", "descending", "both", "both"]),
        "latitudes_deg": [0, reach - 6, *random.uniform(-reach, reach, 6)],
    }


def assert_same(first, second):
    for first_row, second_row in zip(
        [first.overall, *first.latitudes], [second.overall, *second.latitudes], strict=True
    ):
        for mine, theirs in zip(
            get_main_figures(first_row), get_main_figures(second_row), strict=True
        ):
            assert mine is theirs or mine == approx(theirs, rel=1e-9)
        assert np.array(first_row.gaps) == approx(np.array(second_row.gaps), rel=1e-9, abs=1e-9)


# In fleet 818, two traces coincide to within a sliver.
@pytest.mark.parametrize("seed", [*range(200), 818])
def test_the_sweep_and_the_vector_method_agree(seed):
    options = random_fleet(seed)
    assert_same(
        isoroute.revisit(**options, engine="vector"), isoroute.revisit(**options, engine="sweep")
    )


@pytest.mark.parametrize("walker", ["8/4/0", "12/3/1", "12/12/6", "24/6/1", "18/1/0", "30/5/2"])
@pytest.mark.parametrize("star", [False, True])
@pytest.mark.parametrize("inclination", [53, 90])
def test_they_agree_on_walker_patterns_whose_looks_coincide(walker, star, inclination):
    options = {"repeat": "29/2", "walker": walker, "star": star, "inclination_deg": inclination}
    options |= {"swath_km": 2000, "latitudes_deg": [0, -30, 52, 60, 84, 90]}
    assert_same(
        isoroute.revisit(**options, engine="vector"), isoroute.revisit(**options, engine="sweep")
    )


@pytest.mark.parametrize("seed", range(20))
def test_a_whole_cycle_swept_by_longitude_agrees_too(seed):
    random = np.random.default_rng(seed)
    options = {"repeat": "143/10", "swath_km": random.uniform(50, 300), "latitudes_deg": [-50, 10]}
    options["positions_deg"] = random.uniform(0, 360, (3, 2))
    by_longitude = isoroute.revisit(**options, bbox_deg=(-180, -90, 180, 90))
    assert by_longitude.engine == "sweep"
    assert get_main_figures(by_longitude.overall) == approx(
        get_main_figures(isoroute.revisit(**options).overall), rel=1e-9
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_frequencies_add_up_and_the_figures_follow_from_them(seed):
    result = isoroute.revisit(**random_fleet(seed), loss_exponent=3)
    for stats in [result.overall, *result.latitudes]:
        if not stats.gaps:
            assert get_main_figures(stats) == (0, None, None, None)
            continue
        gap, frequency = np.array(stats.gaps).T
        assert frequency.sum() == approx(1) and frequency.min() > 0 and np.all(np.diff(gap) > 0)
        assert (stats.max_gap_s, stats.max_gap_frequency) == stats.gaps[-1]
        assert stats.mean_gap_s == approx(gap @ frequency)
        assert stats.effective_gap_s == approx(math.sqrt(gap**3 @ frequency / stats.mean_gap_s))
        assert stats.mean_wait_s == approx(gap**2 @ frequency / stats.mean_gap_s / 2)
        assert (
            stats.mean_gap_s <= stats.effective_gap_s * (1 + 1e-12) <= stats.max_gap_s * (1 + 1e-11)
        )
        for share, value in ((0.5, stats.median_gap_s), (0.95, stats.p95_gap_s)):
            assert frequency[gap < value].sum() < share <= frequency[gap <= value].sum() + 1e-8


@pytest.mark.parametrize("seed", [seed for seed in SEEDS if seed % 3])
def test_the_mean_gap_is_the_cycle_over_the_length_of_all_traces(seed):
    result = isoroute.explain(**random_fleet(seed), min_gap_s=0)
    cycle_s = result.step_vectors[0].x_cells * result.orbit.nodal_period_s
    for working in result.latitudes:
        expected = working.stats.coverage * cycle_s
        assert (working.stats.mean_gap_s or 0) * len(
            working.families
        ) * working.trace_cells == approx(expected)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_wider_swath_or_one_more_satellite_does_no_harm(seed):
    options = {
        k: v for k, v in random_fleet(seed).items() if k not in ("off_nadir_deg", "incidence_deg")
    }
    options["swath_km"] = min(options.get("swath_km", 300), 2000)
    before = isoroute.revisit(**options)
    wider = options | {"swath_km": options["swath_km"] * 1.2}
    more = options | {"positions_deg": [*options["positions_deg"], (17.0, 123.0)]}
    for changed in (more, wider):
        for old, new in zip(before.latitudes, isoroute.revisit(**changed).latitudes, strict=True):
            assert new.coverage >= old.coverage - 1e-9
            # One of the two may be timed by whole traces, which the manual allows to err by 0.2%.
            assert old.coverage < 1 or new.max_gap_s <= old.max_gap_s * 1.002


@pytest.mark.parametrize("seed", SEEDS)
def test_order_and_a_common_shift_do_not_matter(seed):
    options = random_fleet(seed)
    moved = options | {"positions_deg": options["positions_deg"][::-1] + np.array([123.4, 271.8])}
    assert_same(isoroute.revisit(**options), isoroute.revisit(**moved))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_closed_form_is_one_familys_sub_model(seed):
    result = isoroute.explain(
        **random_fleet(seed) | {"positions_deg": [(0, 0)], "passes": "ascending"}
    )
    for working in result.latitudes:
        nodes = [node for model in working.sub_models for node in model.nodes]
        frequencies = {}
        for node in nodes:
            revs = round(node.y_revs + working.slope_revs_per_cell * node.x_cells)
            frequencies[revs] = frequencies.get(revs, 0) + node.frequency
        assert frequencies == approx(dict(working.three_gaps), abs=1e-9)


def test_two_satellites_in_one_slot_count_as_one():
    options = {"repeat": "143/10", "swath_km": 200, "latitudes_deg": [0, 60]}
    twins = isoroute.revisit(**options, positions_deg=[(5, 5), (5, 5)])
    assert_same(twins, isoroute.revisit(**options))


def test_the_papers_belt_weighs_its_bands_by_area_seen():
    result = isoroute.revisit("kanopus-v:mss", latitudes_deg="0:70:10", geometry="paper")
    area = np.cos(np.radians(np.arange(5, 70, 10)))
    coverage, mean_s = np.array([(row.coverage, row.mean_gap_s) for row in result.latitudes]).T
    assert result.overall.coverage == approx(np.average(coverage, weights=area))
    assert result.overall.mean_gap_s == approx(np.average(mean_s, weights=area * coverage))
