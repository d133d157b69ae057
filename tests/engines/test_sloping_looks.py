"""Both engines for sloping looks, compared with sorting the looks at many sample points."""

import numpy as np
import pytest
from pytest import approx

from isoroute.engines.eastward import find_sloped_waits
from isoroute.engines.envelope import Recurrence, Segments, find_recurring_waits
from isoroute.engines.sweep import concatenate_rectangles
from isoroute.engines.trapezoids import convert_to_rectangles
from isoroute.statistics.trapezoid_summary import summarise_trapezoids

WHOLE_PARALLEL = np.array([[0.0, 1.0]])
#: The last two lie on either side of the end of the parallel.
STRETCHES = np.array([[0.0, 0.05], [0.1, 0.13], [0.9, 1.0]])
POINTS, MIN_GAP_S = 40_000, 5.0


def make_random_looks(seed, count=60):
    """Make looks that cross each other and longitude 0, and leave some ground unseen."""
    random = np.random.default_rng(seed)
    west, middle_s = random.uniform(-0.2, 0, count), random.uniform(0, 1000, count)
    east, lean_s = west + random.uniform(0.01, 0.2, count), random.uniform(-80, 80, count)
    turns = random.integers(-3, 4, count)
    return west + turns, east + turns, middle_s, lean_s


def sample_look_times_s(looks, stretches, period_s=0.0):
    """Return a sorted row of look times for each sample point, padded with NaN."""
    west, east, middle_s, lean_s = looks
    cumulative_turns = np.append(0, np.cumsum(np.diff(stretches)))
    along = (np.arange(POINTS) + 0.5) / POINTS * cumulative_turns[-1]
    stretch = np.searchsorted(cumulative_turns, along) - 1
    fraction = (
        ((stretches[stretch, 0] + along - cumulative_turns[stretch])[:, None] - west)
        % 1
        / (east - west)
    )
    time_s = np.where(fraction < 1, middle_s + lean_s * (2 * fraction - 1), np.nan)
    if period_s:
        time_s %= period_s
        time_s = np.column_stack([time_s, np.fmin.reduce(time_s, axis=1) + period_s])
    return np.sort(time_s)


def assert_gaps_match_samples(gap_s, width, time_s):
    sampled_gap_s = np.diff(time_s)
    sampled_gap_s = sampled_gap_s[sampled_gap_s >= MIN_GAP_S]
    # The points lie 2.5e-5 apart at most, and a look rises by 16,000 s a turn at most.
    assert 0 <= gap_s.max() - sampled_gap_s.max() + 1e-6 < 0.8
    for power in (0, 1, 2):
        assert width @ gap_s**power == approx(np.sum(sampled_gap_s**power) / POINTS, rel=2e-4)


def find_wait_rectangles(*arguments):
    return concatenate_rectangles(*map(convert_to_rectangles, find_sloped_waits(*arguments)))


@pytest.mark.parametrize("period_s", [0.0, 700.0])
@pytest.mark.parametrize("stretches", [WHOLE_PARALLEL, STRETCHES], ids=["whole", "stretches"])
@pytest.mark.parametrize("seed", range(3))
def test_the_eastward_sweep_matches_the_sample_points(seed, stretches, period_s):
    looks = make_random_looks(seed)
    waits = find_wait_rectangles(*looks, stretches, period_s, MIN_GAP_S)
    time_s, gap_s = sample_look_times_s(looks, stretches, period_s), waits.end - waits.start
    width, is_complete = waits.east - waits.west, np.isfinite(gap_s)
    assert_gaps_match_samples(gap_s[is_complete], width[is_complete], time_s)
    unseen = np.isinf(waits.start) & np.isinf(waits.end)
    assert width[unseen].sum() == approx(np.isnan(time_s[:, 0]).mean(), abs=2 / POINTS)
    cut_off = 0 if period_s else 2 * (1 - width[unseen].sum())
    assert width[~is_complete & ~unseen].sum() == approx(cut_off)


@pytest.mark.parametrize("seed", range(5))
def test_the_envelope_matches_the_sample_points(seed):
    looks = make_random_looks(seed)
    segments = Segments(*looks, np.zeros(60, int), np.ones(60, bool))
    waits, _ = find_recurring_waits(segments, 1, Recurrence(700.0, 0.0, 3), MIN_GAP_S)
    assert_gaps_match_samples(
        waits.end - waits.start,
        waits.east - waits.west,
        sample_look_times_s(looks, WHOLE_PARALLEL, 700.0),
    )


def test_a_look_given_twice_or_in_pieces_leaves_the_same_waits():
    west, east, middle_s, lean_s = looks = make_random_looks(7)
    between = (west + east) / 2
    halves = (
        (west, between, middle_s - lean_s / 2, lean_s / 2),
        (between, east, middle_s + lean_s / 2, lean_s / 2),
    )
    waits = find_wait_rectangles(
        *np.hstack([looks, *halves, looks]), WHOLE_PARALLEL, 0.0, MIN_GAP_S
    )
    waits = waits.select(np.isfinite(waits.end - waits.start))
    assert_gaps_match_samples(
        waits.end - waits.start, waits.east - waits.west, sample_look_times_s(looks, WHOLE_PARALLEL)
    )


def test_without_looks_all_the_ground_is_unseen():
    for period_s in (0.0, 700.0):
        waits = find_wait_rectangles(*np.empty((4, 0)), STRETCHES, period_s, MIN_GAP_S)
        assert np.ravel(waits).tolist() == [0, 1, -np.inf, np.inf]


def test_a_summary_of_many_batches_matches_the_sample_points():
    looks = make_random_looks(3, count=600)
    assert len(list(find_sloped_waits(*looks, WHOLE_PARALLEL, 0.0, 1e-9))) > 3
    summary = summarise_trapezoids(
        find_sloped_waits(*looks, WHOLE_PARALLEL, 0.0, MIN_GAP_S), -100.0, 1100.0
    )
    time_s = sample_look_times_s(looks, WHOLE_PARALLEL)
    assert_gaps_match_samples(summary.gap_s, summary.width, time_s)
    assert summary.unseen_fraction == approx(np.isnan(time_s[:, 0]).mean(), abs=2 / POINTS)
    open_s = max(np.nanmax(time_s[:, 0]) + 100, 1100 - np.nanmin(np.fmax.reduce(time_s, axis=1)))
    assert 0 <= summary.max_open_gap_s - open_s < 0.8
    gap_s = np.diff(time_s)
    number, total_s = np.sum(gap_s >= MIN_GAP_S, 1), np.sum(gap_s, 1, where=gap_s >= MIN_GAP_S)
    assert summary.fraction_with_gaps == approx(np.mean(number > 0), abs=4 / POINTS)
    assert summary.point_mean_s == approx(
        np.mean(total_s[number > 0] / number[number > 0]), rel=5e-4
    )
