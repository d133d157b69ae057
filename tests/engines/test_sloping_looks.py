"""Both ways of finding the waits between sloping looks, against sorting them at many points."""

import numpy as np
import pytest
from pytest import approx

from isoroute.engines.eastward import sloped_waits
from isoroute.engines.envelope import Recurrence, Segments, recurring_waits
from isoroute.engines.sweep import joined
from isoroute.engines.trapezoids import as_rectangles
from isoroute.statistics.trapezoid_summary import summary_of

WHOLE = np.array([[0.0, 1.0]])
#: The last two lie on either side of the end of the parallel.
STRETCHES = np.array([[0.0, 0.05], [0.1, 0.13], [0.9, 1.0]])
POINTS, LEAST_S = 40_000, 5.0


def some_looks(seed, count=60):
    """They cross each other and the end of the parallel, and leave some ground unseen."""
    random = np.random.default_rng(seed)
    west, middle_s = random.uniform(-0.2, 0, count), random.uniform(0, 1000, count)
    east, lean_s = west + random.uniform(0.01, 0.2, count), random.uniform(-80, 80, count)
    laps = random.integers(-3, 4, count)
    return west + laps, east + laps, middle_s, lean_s


def times_s(looks, stretches, period_s=0.0):
    """A sorted row for each point, padded with NaN."""
    west, east, middle_s, lean_s = looks
    reached = np.append(0, np.cumsum(np.diff(stretches)))
    along = (np.arange(POINTS) + 0.5) / POINTS * reached[-1]
    own = np.searchsorted(reached, along) - 1
    share = ((stretches[own, 0] + along - reached[own])[:, None] - west) % 1 / (east - west)
    time_s = np.where(share < 1, middle_s + lean_s * (2 * share - 1), np.nan)
    if period_s:
        time_s %= period_s
        time_s = np.column_stack([time_s, np.fmin.reduce(time_s, axis=1) + period_s])
    return np.sort(time_s)


def assert_alike(gap_s, width, time_s):
    at_points = np.diff(time_s)
    at_points = at_points[at_points >= LEAST_S]
    # The points lie 2.5e-5 apart at most, and a look rises by 16,000 s a turn at most.
    assert 0 <= gap_s.max() - at_points.max() + 1e-6 < 0.8
    for power in (0, 1, 2):
        assert width @ gap_s**power == approx(np.sum(at_points**power) / POINTS, rel=2e-4)


def rectangles(*arguments):
    return joined(*map(as_rectangles, sloped_waits(*arguments)))


@pytest.mark.parametrize("period_s", [0.0, 700.0])
@pytest.mark.parametrize("stretches", [WHOLE, STRETCHES], ids=["whole", "stretches"])
@pytest.mark.parametrize("seed", range(3))
def test_the_walk_east_finds_the_waits_at_many_points(seed, stretches, period_s):
    looks = some_looks(seed)
    found = rectangles(*looks, stretches, period_s, LEAST_S)
    time_s, gap_s = times_s(looks, stretches, period_s), found.end - found.start
    width, is_whole = found.east - found.west, np.isfinite(gap_s)
    assert_alike(gap_s[is_whole], width[is_whole], time_s)
    unseen = np.isinf(found.start) & np.isinf(found.end)
    assert width[unseen].sum() == approx(np.isnan(time_s[:, 0]).mean(), abs=2 / POINTS)
    cut_off = 0 if period_s else 2 * (1 - width[unseen].sum())
    assert width[~is_whole & ~unseen].sum() == approx(cut_off)


@pytest.mark.parametrize("seed", range(5))
def test_the_envelope_finds_them_too(seed):
    looks = some_looks(seed)
    segments = Segments(*looks, np.zeros(60, int), np.ones(60, bool))
    found, _ = recurring_waits(segments, 1, Recurrence(700.0, 0.0, 3), LEAST_S)
    assert_alike(found.end - found.start, found.east - found.west, times_s(looks, WHOLE, 700.0))


def test_a_look_given_twice_or_in_pieces_leaves_the_same_waits():
    west, east, middle_s, lean_s = looks = some_looks(7)
    between = (west + east) / 2
    halves = (
        (west, between, middle_s - lean_s / 2, lean_s / 2),
        (between, east, middle_s + lean_s / 2, lean_s / 2),
    )
    found = rectangles(*np.hstack([looks, *halves, looks]), WHOLE, 0.0, LEAST_S)
    found = found.where(np.isfinite(found.end - found.start))
    assert_alike(found.end - found.start, found.east - found.west, times_s(looks, WHOLE))


def test_without_looks_all_the_ground_is_unseen():
    for period_s in (0.0, 700.0):
        found = rectangles(*np.empty((4, 0)), STRETCHES, period_s, LEAST_S)
        assert np.ravel(found).tolist() == [0, 1, -np.inf, np.inf]


def test_a_summary_of_many_batches_has_the_figures_at_many_points():
    looks = some_looks(3, count=600)
    assert len(list(sloped_waits(*looks, WHOLE, 0.0, 1e-9))) > 3
    found = summary_of(sloped_waits(*looks, WHOLE, 0.0, LEAST_S), -100.0, 1100.0)
    time_s = times_s(looks, WHOLE)
    assert_alike(found.gap_s, found.width, time_s)
    assert found.unseen == approx(np.isnan(time_s[:, 0]).mean(), abs=2 / POINTS)
    open_s = max(np.nanmax(time_s[:, 0]) + 100, 1100 - np.nanmin(np.fmax.reduce(time_s, axis=1)))
    assert 0 <= found.open_s - open_s < 0.8
    gap_s = np.diff(time_s)
    number, total_s = np.sum(gap_s >= LEAST_S, 1), np.sum(gap_s, 1, where=gap_s >= LEAST_S)
    assert found.gapped == approx(np.mean(number > 0), abs=4 / POINTS)
    assert found.point_mean_s == approx(np.mean(total_s[number > 0] / number[number > 0]), rel=5e-4)
