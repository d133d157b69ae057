"""The choice of orbits and satellite counts for a search on probes.

A full evaluation may take seconds here, so the probes make the choices, and only arrangements that
pass on them are verified.
"""

import math
from collections.abc import Sequence

import numpy as np

from isoroute.search.probe_runs import RunResult
from isoroute.search.probe_search import (
    MAX_SATELLITES_FOR_STARS,
    ProbeSearch,
    to_scored_arrangement,
)
from isoroute.search.problem import DesignProblem
from isoroute.search.search import (
    MAX_SATELLITES_FOR_QUICK_STARS,
    VERIFICATION_BUDGET_US,
    ScoredArrangement,
    Search,
    Verification,
    meets_target,
)

#: The maximum number of orbits that are prescreened. Each needs its own probes and a short run.
_MAX_PRESCREENED_ORBITS = 14
#: The best of those get a longer run, because one short run ranks them only roughly.
_FINALIST_ORBITS = 3
#: The fraction of a whole search's budget for each finalist's run, which only has to rank them.
_FINALIST_EFFORT = 0.12
#: The fraction for each count while satellites are being added. It is low, because a count that
#: fails narrowly is tried again on the way down.
_STEP_UP_EFFORT = 0.25
#: The fraction for polishing, which starts from a good arrangement.
_POLISH_EFFORT = 0.4
#: The maximum number of attempts to pass verification, each of which may take seconds.
_MAX_VERIFICATIONS = 5
#: A verified longest gap within this factor of the probes' gap, plus a second, agrees with it.
_AGREEMENT_FACTOR = 1.02
#: Caps the estimated number of satellites, which is unbounded for a target of zero.
MAX_ESTIMATED_SATELLITES = 10**6
#: Avoids division by zero for a strip with a target of zero.
_TINY_GAP_S = 1e-9


def optimise_on_probes(
    search: Search, problems: Sequence[DesignProblem], count: int
) -> ScoredArrangement:
    """Search on probes for the best orbit and positions of `count` new satellites."""
    probe_search, results = _choose_orbit(search, problems, count, None)
    problem = probe_search.problem
    patterns = search.rank_walker_patterns([problem], count, include_stars=True)
    starts = [result.positions for result in results]
    starts += [pattern.positions for pattern in patterns[:2]]
    result = probe_search.anneal(count, starts, 1.0)
    verified, verification = _verify_result(search, problem, result)
    # If the probes missed a longer gap, add probes there and polish, at most twice.
    for _ in range(2):
        expected_s = max(0, _AGREEMENT_FACTOR * result.score.gap_s) + 1
        if not problem.objective.is_worst_case or meets_target(verified, expected_s):
            break
        probe_search.learn_from_failure(result.positions, verification.failing_latitudes_deg)
        result = probe_search.anneal(count, [result.positions], _POLISH_EFFORT, is_polishing=True)
        verified, verification = _verify_result(search, problem, result)
    search.annealed_counts.add(count)
    return search.best[count]


def minimise_count_on_probes(
    search: Search,
    problems: Sequence[DesignProblem],
    target_s: float,
    min_count: int,
    max_count: int,
) -> None:
    """Search on probes for the fewest new satellites that meet the target, recording in `search`.

    Satellites are added until the target is met, and then removed while it still is.
    """
    estimates = (estimate_satellite_count(problem, target_s) for problem in sample_orbits(problems))
    count = int(np.clip(min(estimates), min_count, max_count))
    probe_search, starts = _choose_orbit(search, problems, count, target_s)
    problem = probe_search.problem
    results: dict[int, RunResult] = {}

    def try_count(count: int, effort: float, starts: Sequence[RunResult]) -> bool:
        """Anneal this many satellites, store the result, and return whether it meets the target."""
        result = probe_search.anneal(count, [start.positions for start in starts], effort)
        results[count] = result
        search.annealed_counts.add(count)
        # Probes estimate an average only roughly, so one that is near the target is verified.
        is_near_target = 0.8 * target_s < result.score.gap_s < 1.25 * target_s
        if is_near_target and not problem.objective.is_worst_case:
            verified, _ = _verify_result(search, problem, result)
            return meets_target(verified, target_s)
        return probe_search.passes_on_probes(result, target_s)

    # Add satellites, in larger steps the further the gap is from the target.
    while not try_count(count, 1.0 if count == max_count else _STEP_UP_EFFORT, starts):
        if count == max_count:
            _verify_result(search, problem, results[count])
            include_stars = count <= MAX_SATELLITES_FOR_QUICK_STARS
            search.rank_walker_patterns([problem], count, include_stars)
            return
        look_s = problem.access_rates.longest_look_s.max(initial=0.0)
        shortfall = (results[count].score.gap_s + look_s) / (target_s + look_s + 1)
        starts = [results[count]]
        count = min(max_count, max(count + 1, int(count * min(shortfall, 3) ** 0.4)))

    # Remove satellites, halving the step after each failure.
    step = max(1, count // 10)
    while count > min_count:
        fewer = max(min_count, count - step)
        starts = [results[count]]
        if fewer in results:
            starts.append(results[fewer])
        if try_count(fewer, 0.6 if step == 1 else 0.4, starts):
            count = fewer
        elif step == 1:
            break
        else:
            step //= 2

    # Verify on all the ground. After a failure, anneal again, with more satellites if necessary.
    for attempt in range(_MAX_VERIFICATIONS):
        result = results[count]
        if problem.objective.is_worst_case and not probe_search.has_inactive_probes:
            polished = probe_search.anneal(
                count, [result.positions], _POLISH_EFFORT, is_polishing=True
            )
            if probe_search.passes_on_probes(polished, target_s):
                result = polished
        verified, verification = _verify_result(search, problem, result)
        if meets_target(verified, target_s) or (count == max_count and attempt):
            break
        probe_search.learn_from_failure(result.positions, verification.failing_latitudes_deg)
        if not problem.objective.is_worst_case or not try_count(count, 0.5, [result]):
            while count < max_count:
                count += 1
                if try_count(count, 0.5, [results[count - 1]]):
                    break
    # If it is cheap, also verify the result with one satellite fewer, for comparison.
    if count - 1 in results and verification.work_us < VERIFICATION_BUDGET_US / 3:
        _verify_result(search, problem, results[count - 1])
    search.rank_walker_patterns([problem], count, include_stars=count <= MAX_SATELLITES_FOR_STARS)


def estimate_satellite_count(problem: DesignProblem, target_s: float) -> int:
    """Estimate how many new satellites a target needs, from the look rate of one satellite."""
    look_s = 0.7 * problem.access_rates.longest_look_s.max(initial=0.0)
    single_interval_s = problem.estimate_look_interval_s(1) * (1 + len(problem.existing))
    if problem.scenario.has_sun_limit:
        # Looks cannot be spread as evenly over every season's daylight as over the whole day.
        single_interval_s *= 1.4
    lost = problem.request.usable.lose or 0
    # The factor allows for looks that cannot be spaced perfectly evenly.
    needed = 1.35 * single_interval_s / (target_s + look_s + _TINY_GAP_S)
    if problem.objective.is_worst_case:
        needed *= 1 + lost
    return max(1, math.ceil(min(needed, MAX_ESTIMATED_SATELLITES)) + lost - len(problem.existing))


def sample_orbits(
    problems: Sequence[DesignProblem], max_count: int = _MAX_PRESCREENED_ORBITS
) -> list[DesignProblem]:
    """Select at most `max_count` orbits: half with the shortest cycles, the rest favouring height.

    Args:
        problems: One for each orbit, from the lowest to the highest.
    """
    if len(problems) <= max_count:
        return list(problems)
    shortest = sorted(problems, key=lambda problem: problem.cycle_days)[: max_count // 2]
    highest_first = [problem for problem in reversed(problems) if problem not in shortest]
    steps = np.linspace(0, 1, max_count - len(shortest)) ** 2 * (len(highest_first) - 1)
    return shortest + [highest_first[k] for k in dict.fromkeys(steps.astype(int).tolist())]


def prescreen_orbits(
    search: Search, problems: Sequence[DesignProblem], count: int, target_s: float | None
) -> list[tuple[RunResult, DesignProblem]]:
    """Make one short annealing run on each orbit, and return the results, best first."""
    tasks = [
        ProbeSearch(search, problem, count, target_s, pool_scale=0.5).make_prescreening_task(count)
        for problem in problems
    ]
    results = []
    for result, problem in zip(search.run_tasks("Screening orbits", tasks), problems, strict=True):
        search.update_leader(to_scored_arrangement(problem, result))
        results.append((result, problem))
    return sorted(results, key=lambda pair: pair[0].score)


def _choose_orbit(
    search: Search, problems: Sequence[DesignProblem], count: int, target_s: float | None
) -> tuple[ProbeSearch, list[RunResult]]:
    """Return the probe search for the most promising orbit, and any result already found on it."""
    if len(problems) == 1:
        return ProbeSearch(search, problems[0], count, target_s), []
    prescreened = prescreen_orbits(search, sample_orbits(problems), count, target_s)
    finalists = []
    for start, problem in prescreened[:_FINALIST_ORBITS]:
        probe_search = ProbeSearch(search, problem, count, target_s)
        result = probe_search.anneal(count, [start.positions], _FINALIST_EFFORT)
        finalists.append((result, probe_search))
    result, probe_search = min(finalists, key=lambda pair: pair[0].score)
    return probe_search, [result]


def _verify_result(
    search: Search, problem: DesignProblem, result: RunResult
) -> tuple[ScoredArrangement, Verification]:
    """Evaluate a run's arrangement on all the ground, and record it in `search` if it is best."""
    return search.verify(to_scored_arrangement(problem, result))
