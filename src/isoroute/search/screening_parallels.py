"""The parallels on which a search screens arrangements, before it judges the best of them."""

from dataclasses import replace

import numpy as np

from isoroute.analysis.evaluation import Evaluation
from isoroute.base.arrays import Flags, Floats
from isoroute.ground.belt import Belt
from isoroute.ground.parallels import Parallels, parallels_of
from isoroute.statistics.gap_table import COVERAGE, MAX

#: A parallel that is there to catch a long gap or a hole has this share of the usual weight.
_SLIGHT = 1e-3
#: How many parallels one failure adds to a screen, and by what factor a gap must be longer.
_MOST_WITNESSES, _LONGER = 3, 1.003


def spread_over(parallels: Parallels, least: int) -> Parallels:
    """At least so many over the same ground, and its edges, where the longest gaps often lie."""
    assert parallels.extent_deg
    south_deg, north_deg = parallels.extent_deg
    if len(parallels) < least and not parallels.outline:
        parallels = parallels_of(Belt(south_deg, north_deg, (north_deg - south_deg) / least))
    return with_more(parallels, [south_deg, north_deg])


def with_more(parallels: Parallels, more_deg: list[float]) -> Parallels:
    """They come first, so that an arrangement which fails on one is dropped early."""
    if outline := parallels.outline:
        more_deg = [one for one in more_deg if len(outline.stretches(one).ends)]
    weight = np.full(len(more_deg), _SLIGHT * parallels.weight.mean())
    return replace(
        parallels,
        latitude_deg=np.append(more_deg, parallels.latitude_deg),
        weight=np.append(weight, parallels.weight),
        extent_deg=None,
    )


def witnesses_deg(evaluation: Evaluation, unseen: float, longest_s: float) -> list[float]:
    """Parallels that show what a screen missed, given its unseen share and longest gap."""
    latitude_deg, figures = evaluation.worked_deg, evaluation.worked
    if not (evaluation.plan.is_all_ground or evaluation.plan.parallels.are_points):
        return []
    if unseen == 0 and figures[:, COVERAGE].min() < 1:
        return _middles_deg(latitude_deg, figures[:, COVERAGE] < 1, -figures[:, COVERAGE])
    return _middles_deg(latitude_deg, figures[:, MAX] > _LONGER * longest_s, figures[:, MAX])


def _middles_deg(latitude_deg: Floats, fails: Flags, badness: Floats) -> list[float]:
    """From each of the worst runs of failing parallels, the one nearest to the run's middle."""
    failing = np.flatnonzero(fails)
    runs = [run for run in np.split(failing, np.flatnonzero(np.diff(failing) > 1) + 1) if len(run)]
    runs.sort(key=lambda run: -badness[run].max())
    own = (latitude_deg[run] for run in runs[:_MOST_WITNESSES])
    return [float(run[np.abs(run - (run[0] + run[-1]) / 2).argmin()]) for run in own]
