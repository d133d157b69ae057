"""One task of a search on probes. It depends on its arguments alone.

It anneals on a few probes, tries the result on the whole pool, takes up what fails, and goes on.
"""

import math
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats, Ints, Records
from isoroute.search.probe_annealing import Bounds, Cooling, walked
from isoroute.statistics.screening.probe_costs import MAX, Goal, Probes, costs_of, gap_s_of

#: After each stage of a run it takes up at most so many probes.
_STAGES, _TAKEN_UP = 4, 32
_NEVER_S = 1e300


class Setting(NamedTuple):
    """What all the runs of a round share."""

    pool: Probes
    #: The indices of the probes to anneal on, the hardest first.
    active: Ints
    goal: Goal
    bounds: Bounds
    #: The longest gap that will do, or -inf if it is to be as short as can be.
    enough_s: float
    #: The gaps that cost anything lie within a share of this, added to the longest, of the longest.
    look_s: float
    #: The share by which arcs are narrowed at the start.
    spare: float


class Reached(NamedTuple):
    #: Lower is better: the excess over what will do, for each second probed; and the objective.
    score: tuple[float, float]
    places: Floats
    #: The pool's probes that it took up, the last first.
    hard: Ints


def scored(costs: Records, setting: Setting) -> tuple[float, float]:
    gap_s = gap_s_of(costs, setting.goal)
    if setting.enough_s == -math.inf:
        return 0.0, gap_s
    excess_s = np.maximum(costs["longest_s"] - setting.enough_s, 0.0).sum()
    return float(excess_s / max(setting.pool.probes["length_s"].sum(), 1.0)), gap_s


def hardest(costs: Records, above_s: float, count: int) -> Ints:
    """The worst probe, and others that fail, spread over the pool."""
    failing = np.flatnonzero(costs["longest_s"] > above_s)
    spread = failing[:: max(1, 2 * len(failing) // count)]
    worst = failing[np.argsort(-costs["longest_s"][failing], kind="stable")[: count // 2]]
    return distinct(np.append(worst, spread))


def distinct(indices: Ints) -> Ints:
    """In the order in which they first come."""
    return indices[np.sort(np.unique(indices, return_index=True)[1])]


def run_from(
    setting: Setting,
    places: Floats,
    heats: tuple[float, float],
    tries: int,
    seed: int,
    is_even: bool = False,
) -> Reached:
    pool, active, goal, bounds, enough_s, look_s, _ = setting
    costs = costs_of(pool, goal, places[None])[0]
    best = Reached(scored(costs, setting), places, active[:0])
    hard, (hot, cold) = active[:0], heats
    # What only just passes on a sample of the ground would fail on the rest, so it goes on.
    stop_s = -_NEVER_S if setting.spare and enough_s > -math.inf else enough_s
    for stage in range(_STAGES):
        if best.score[1] <= stop_s:
            break
        cooled = stage / _STAGES
        if goal.objective == MAX and enough_s == -math.inf:
            longest_s = best.score[1]
            allowed_s = longest_s - (abs(longest_s) + look_s) * 0.15 * 0.2**cooled
            goal = goal._replace(allowed_s=allowed_s)
        # Early on it must pass with some to spare, so that each probe stands for those around it.
        spare = setting.spare * (1 - 0.8 * cooled)
        harder = goal._replace(narrowing=goal.narrowing + spare, twilight=goal.twilight + spare / 2)
        ends = (hot * (cold / hot) ** one for one in (cooled, cooled + 1 / _STAGES))
        cooling = Cooling(
            tries // _STAGES // (1 + is_even), next(ends), next(ends), stop_s, is_even
        )
        probes = pool.at(distinct(np.append(hard, active)))
        places, own_best = walked(probes, harder, bounds, places, cooling, seed * _STAGES + stage)
        costs = costs_of(pool, goal, own_best[None])[0]
        if (score := scored(costs, setting)) < best.score:
            best = Reached(score, own_best, hard)
        if goal.objective == MAX:
            hard = distinct(np.append(hardest(costs, goal.allowed_s, _TAKEN_UP), hard))
    return best._replace(hard=hard)
