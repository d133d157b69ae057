import numpy as np
import pytest
from pytest import approx

from isoroute.engines.sweep import (
    Rectangles,
    close_periodic_waits,
    measure_union_length,
    sweep_waits,
    wrap_to_one_turn,
)


def list_waits_at(all_waits, longitude):
    """Return the sorted (start, end) of the waits that cover a longitude."""
    covering = all_waits.select((all_waits.west < longitude) & (longitude < all_waits.east))
    return sorted(zip(covering.start.tolist(), covering.end.tolist(), strict=True))


@pytest.mark.parametrize("seed", range(20))
def test_the_waits_at_any_point_are_those_between_its_looks(seed):
    random = np.random.default_rng(seed)
    west, start = random.uniform(-2, 2, 150), random.integers(0, 400, 150).astype(float)
    width, duration = random.random(150) ** (1 + seed), random.integers(0, 1 + seed % 4 * 5, 150)
    all_waits = sweep_waits(
        wrap_to_one_turn(Rectangles(west, west + width, start, start + duration))[0], min_gap=2
    )
    periodic = close_periodic_waits(Rectangles(*np.array(all_waits)), 500, min_gap=2)
    for longitude in random.random(30):
        expected, last_seen = [], -np.inf
        for begin, end in sorted(
            (start[k], start[k] + duration[k])
            for k in np.flatnonzero((longitude - west) % 1 < width)
        ):
            expected += [(last_seen, begin)] if begin - last_seen >= 2 else []
            last_seen = max(last_seen, end)
        assert list_waits_at(all_waits, longitude) == [*expected, (last_seen, np.inf)]
        if expected:
            assert list_waits_at(periodic, longitude) == [
                *expected[1:],
                (last_seen, expected[0][1] + 500),
            ]


def test_a_union_counts_overlaps_once_and_wraps_round():
    assert measure_union_length(np.array([0.9, 1.05, -0.5]), np.array([1.1, 1.2, -0.4])) == approx(
        0.4
    )
