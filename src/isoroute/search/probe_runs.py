"""One annealing run on probes, as a task that depends only on its arguments.

A run has several stages. Each anneals on a few active probes, scores the result on the whole pool,
and activates the probes at which it fails.
"""

import math
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats, Ints, Records
from isoroute.search.probe_annealing import CoolingSchedule, PlaneLimits, anneal_on_probes
from isoroute.statistics.screening.probe_costs import (
    LONGEST_GAP_OBJECTIVE,
    ProbeGoal,
    ProbeSet,
    compute_objective_gap_s,
    compute_probe_costs,
)

#: The stages of a run. More stages notice failing probes sooner, but each scores the whole pool.
_STAGES = 4
#: About this many failing probes are activated after a stage. Each one slows every later trial.
_PROBES_ADDED_PER_STAGE = 32
#: A stopping gap that is never reached. It is finite, because -inf would make the kernel rank
#: arrangements by their longest gap instead of their cost.
_UNREACHABLE_GAP_S = -1e300


class RunSettings(NamedTuple):
    """The probes, cost settings and limits that all annealing runs of one round share."""

    pool: ProbeSet
    #: The indices of the probes to anneal on, hardest first.
    active: Ints
    goal: ProbeGoal
    limits: PlaneLimits
    #: The longest gap that is acceptable, or -inf if the objective is to be minimised.
    acceptable_gap_s: float
    #: When the longest gap is minimised, only gaps close to it have a cost. That band is a fraction
    #: of the sum of that gap and this, so it stays open as the gap of a footprint nears zero.
    band_offset_s: float
    #: The extra fraction by which access arcs are narrowed at the start of a run.
    margin: float


class ProbeScore(NamedTuple):
    """An arrangement's score on a pool of probes. Lower is better."""

    #: The probes' total excess over the acceptable gap, per second probed. It is 0 without one.
    excess: float
    #: The objective.
    gap_s: float


class RunResult(NamedTuple):
    """The best arrangement from an annealing run on probes, with its score."""

    score: ProbeScore
    positions: Floats
    #: The indices of the pool's probes that the run activated, latest first.
    hard_probes: Ints


def compute_probe_score(costs: Records, settings: RunSettings) -> ProbeScore:
    """Reduce one arrangement's costs at every probe of the pool to a single score."""
    gap_s = compute_objective_gap_s(costs, settings.goal)
    if settings.acceptable_gap_s == -math.inf:
        return ProbeScore(0.0, gap_s)
    excess_s = np.maximum(costs["longest_s"] - settings.acceptable_gap_s, 0.0).sum()
    return ProbeScore(float(excess_s / max(settings.pool.probes["length_s"].sum(), 1.0)), gap_s)


def select_failing_probes(costs: Records, max_gap_s: float, count: int) -> Ints:
    """Return the indices of about `count` probes whose longest gap exceeds `max_gap_s`.

    Half are the worst probes, and the others are spread evenly over all that fail.
    """
    failing = np.flatnonzero(costs["longest_s"] > max_gap_s)
    spread = failing[:: max(1, 2 * len(failing) // count)]
    worst = failing[np.argsort(-costs["longest_s"][failing], kind="stable")[: count // 2]]
    return drop_duplicate_indices(np.append(worst, spread))


def drop_duplicate_indices(indices: Ints) -> Ints:
    """Return the indices without repeats, in order of first appearance."""
    return indices[np.sort(np.unique(indices, return_index=True)[1])]


def run_staged_annealing(
    settings: RunSettings,
    positions: Floats,
    temperatures: tuple[float, float],
    trials: int,
    seed: int,
    keeps_even_spacing: bool = False,
) -> RunResult:
    """Anneal from an arrangement in stages, adding failing probes, and return the best result.

    Args:
        temperatures: The temperatures at the start and at the end of the whole run.
    """
    pool, active, goal = settings.pool, settings.active, settings.goal
    hot, cold = temperatures
    hard_probes = active[:0]
    costs = compute_probe_costs(pool, goal, positions[None])[0]
    best = RunResult(compute_probe_score(costs, settings), positions, hard_probes)
    stop_gap_s = settings.acceptable_gap_s
    if settings.margin and stop_gap_s > -math.inf:
        # An arrangement that barely passes on a sample of the ground would fail on the rest.
        stop_gap_s = _UNREACHABLE_GAP_S
    stage_trials = trials // _STAGES // (2 if keeps_even_spacing else 1)
    for stage in range(_STAGES):
        if best.score.gap_s <= stop_gap_s:
            break
        progress = stage / _STAGES
        if goal.objective == LONGEST_GAP_OBJECTIVE and settings.acceptable_gap_s == -math.inf:
            # Only gaps in a band below the longest have a cost. The band shrinks from 15%.
            longest_s = best.score.gap_s
            band_s = (abs(longest_s) + settings.band_offset_s) * 0.15 * 0.2**progress
            goal = goal._replace(allowed_gap_s=longest_s - band_s)
        # Early stages must pass with a margin, so that each probe represents the ground around it.
        margin = settings.margin * (1 - 0.8 * progress)
        stricter_goal = goal._replace(
            arc_margin=goal.arc_margin + margin, interval_margin=goal.interval_margin + margin / 2
        )
        schedule = CoolingSchedule(
            trials=stage_trials,
            start_temperature=hot * (cold / hot) ** progress,
            end_temperature=hot * (cold / hot) ** (progress + 1 / _STAGES),
            stop_gap_s=stop_gap_s,
            keeps_even_spacing=keeps_even_spacing,
        )
        probes = pool.select(drop_duplicate_indices(np.append(hard_probes, active)))
        positions, stage_best = anneal_on_probes(
            probes, stricter_goal, settings.limits, positions, schedule, seed * _STAGES + stage
        )
        costs = compute_probe_costs(pool, goal, stage_best[None])[0]
        if (score := compute_probe_score(costs, settings)) < best.score:
            best = RunResult(score, stage_best, hard_probes)
        if goal.objective == LONGEST_GAP_OBJECTIVE:
            failing = select_failing_probes(costs, goal.allowed_gap_s, _PROBES_ADDED_PER_STAGE)
            hard_probes = drop_duplicate_indices(np.append(failing, hard_probes))
    return best._replace(hard_probes=hard_probes)
