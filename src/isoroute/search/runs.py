"""One task of a search on probes. It depends on its arguments alone.

It anneals on a few probes, tries the result on the whole pool, takes up what fails, and goes on.
"""

import math
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats, Ints, Records
from isoroute.gaps.probes import MAX, Goal, Probes, costs_of, gap_s_of
from isoroute.search.walk import Bounds, Cooling, walked

#: A run is in so many stages, and may be checked on the pool so many more times.
_STAGES, _MORE_CHECKS = 4, 6
_TAKEN_UP = 12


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
    setting: Setting, places: Floats, heats: tuple[float, float], tries: int, seed: int
) -> Reached:
    pool, active, goal, bounds, enough_s, look_s = setting
    costs = costs_of(pool, goal, places[None])[0]
    best = Reached(scored(costs, setting), places, active[:0])
    hard, done, (hot, cold) = active[:0], 0, heats
    for check in range(_STAGES + _MORE_CHECKS):
        if done >= tries or best.score[1] <= enough_s:
            break
        cooled = done / tries
        if goal.objective == MAX and enough_s == -math.inf:
            longest_s = best.score[1]
            allowed_s = longest_s - (abs(longest_s) + look_s) * 0.15 * 0.2**cooled
            goal = goal._replace(allowed_s=allowed_s)
        count = min(tries - done, -(-tries // _STAGES))
        ends = (hot * (cold / hot) ** one for one in (cooled, cooled + count / tries))
        cooling = Cooling(count, next(ends), next(ends), enough_s)
        probes = pool.at(distinct(np.append(hard, active)))
        places, own_best, made = walked(probes, goal, bounds, places, cooling, seed * 64 + check)
        costs, done = costs_of(pool, goal, own_best[None])[0], done + made
        if (score := scored(costs, setting)) < best.score:
            best = Reached(score, own_best, hard)
        if goal.objective == MAX:
            known_s = costs["longest_s"][np.append(hard, active)].max()
            hard = distinct(np.append(hardest(costs, max(known_s, enough_s), _TAKEN_UP), hard))
    return best._replace(hard=hard)
