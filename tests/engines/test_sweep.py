import numpy as np
import pytest
from pytest import approx

from isoroute.engines.sweep import Rectangles, closed, union_length, waits, wrapped


def at(found, place):
    here = found.where((found.west < place) & (place < found.east))
    return sorted(zip(here.start.tolist(), here.end.tolist(), strict=True))


@pytest.mark.parametrize("seed", range(20))
def test_the_waits_at_any_point_are_those_between_its_looks(seed):
    random = np.random.default_rng(seed)
    west, start = random.uniform(-2, 2, 150), random.integers(0, 400, 150).astype(float)
    width, lasts = random.random(150) ** (1 + seed), random.integers(0, 1 + seed % 4 * 5, 150)
    found = waits(wrapped(Rectangles(west, west + width, start, start + lasts))[0], min_gap=2)
    periodic = closed(found, 500, min_gap=2)
    for place in random.random(30):
        expected, seen = [], -np.inf
        for begin, end in sorted(
            (start[k], start[k] + lasts[k]) for k in np.flatnonzero((place - west) % 1 < width)
        ):
            expected += [(seen, begin)] if begin - seen >= 2 else []
            seen = max(seen, end)
        assert at(found, place) == [*expected, (seen, np.inf)]
        if expected:
            assert at(periodic, place) == [*expected[1:], (seen, expected[0][1] + 500)]


def test_a_union_counts_overlaps_once_and_wraps_round():
    assert union_length(np.array([0.9, 1.05, -0.5]), np.array([1.1, 1.2, -0.4])) == approx(0.4)
