"""The parallels on which a search screens arrangements before it verifies the best of them."""

from dataclasses import replace

import numpy as np

from isoroute.analysis.evaluation import Evaluation
from isoroute.base.arrays import Flags, Floats
from isoroute.ground.belt import Belt
from isoroute.ground.parallels import Parallels, build_parallels
from isoroute.planning.dark_ground import find_dark_latitudes
from isoroute.statistics.gap_table import COVERAGE, MAX

#: The weight of a check parallel, relative to the mean weight. Such a parallel is there to catch a
#: long gap or a hole in coverage, and should barely change the averages.
_CHECK_PARALLEL_WEIGHT = 1e-3
#: The maximum number of parallels that one failure adds. Each slows all later screening.
_MAX_PARALLELS_PER_FAILURE = 3
#: A parallel fails if its longest gap exceeds the screened one by this factor. Screening times
#: looks less accurately, so smaller differences are ignored.
_LONGER_GAP_FACTOR = 1.003


def spread_parallels(parallels: Parallels, min_count: int) -> Parallels:
    """Return parallels over the same ground, with a belt refined to `min_count`, plus its edges.

    The longest gaps often lie at the edges. A region keeps its own parallels.
    """
    assert parallels.extent_deg
    south_deg, north_deg = parallels.extent_deg
    if len(parallels) < min_count and not parallels.outline:
        parallels = build_parallels(Belt(south_deg, north_deg, (north_deg - south_deg) / min_count))
    return add_check_parallels(parallels, [south_deg, north_deg])


def add_check_parallels(parallels: Parallels, latitudes_deg: list[float]) -> Parallels:
    """Return the parallels with extra ones of negligible weight in front, at these latitudes.

    They come first so that an arrangement that fails on one is dropped early. Latitudes that miss
    a region are skipped.
    """
    if outline := parallels.outline:
        latitudes_deg = [
            latitude
            for latitude in latitudes_deg
            if len(outline.find_intervals(latitude).ends_turns)
        ]
    weight = np.full(len(latitudes_deg), _CHECK_PARALLEL_WEIGHT * parallels.weight.mean())
    return replace(
        parallels,
        latitude_deg=np.append(latitudes_deg, parallels.latitude_deg),
        weight=np.append(weight, parallels.weight),
        extent_deg=None,
    )


def find_failing_latitudes_deg(
    evaluation: Evaluation, screened_unseen: float, screened_longest_s: float
) -> list[float]:
    """Find a few latitudes where a full evaluation shows a hole or a gap that screening missed."""
    latitude_deg, figures = evaluation.solved_latitude_deg, evaluation.solved_figures
    if not (evaluation.plan.covers_all_ground or evaluation.plan.parallels.are_points):
        return []
    coverage, longest_s = figures[:, COVERAGE], figures[:, MAX]
    has_hole = (coverage < 1) & ~find_dark_latitudes(evaluation.plan.scenario, latitude_deg)
    if screened_unseen == 0 and has_hole.any():
        return _find_run_centres_deg(latitude_deg, has_hole, -coverage)
    is_longer = longest_s > _LONGER_GAP_FACTOR * screened_longest_s
    return _find_run_centres_deg(latitude_deg, is_longer, longest_s)


def _find_run_centres_deg(latitude_deg: Floats, is_failing: Flags, severity: Floats) -> list[float]:
    """Return the most central latitude of each of the worst runs of adjacent failing parallels."""
    failing = np.flatnonzero(is_failing)
    runs = [run for run in np.split(failing, np.flatnonzero(np.diff(failing) > 1) + 1) if len(run)]
    runs.sort(key=lambda run: -severity[run].max())
    centres_deg = []
    for run in runs[:_MAX_PARALLELS_PER_FAILURE]:
        run_deg = latitude_deg[run]
        middle_deg = (run_deg[0] + run_deg[-1]) / 2
        centres_deg.append(float(run_deg[np.abs(run_deg - middle_deg).argmin()]))
    return centres_deg
