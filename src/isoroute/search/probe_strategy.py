"""Which orbits and which numbers of satellites to search on probes.

Judging may take seconds here, so the probes choose, and only what they have passed is judged.
"""

import math
from collections.abc import Sequence

import numpy as np

from isoroute.search.probe_runs import Reached
from isoroute.search.probe_search import Prober
from isoroute.search.problem import Problem
from isoroute.search.search import JUDGING_US, Found, Search, Verdict, meets

#: Of many orbits so many get a glance, and so many of those a second and longer look.
_GLANCED, _FINALISTS = 14, 3
#: The shares of a whole search's work for that look, for a step upwards, and for polishing.
_SECOND_LOOK, _UPWARDS, _POLISH = 0.12, 0.25, 0.4
_MOST_VERDICTS = 5


def place(search: Search, problems: Sequence[Problem], count: int) -> Found:
    prober, reached = _best_orbit(search, problems, count, None)
    problem = prober.problem
    patterns = search.patterns([problem], count, stars=True)
    starts = [one.places for one in reached] + [one.places for one in patterns[:2]]
    own = prober.anneal(count, starts, 1.0)
    found, verdict = _judged(search, problem, own)
    for _ in range(2):
        if not problem.objective.is_worst_case or found.score <= (
            0.0,
            max(0, 1.02 * own.score[1]) + 1,
        ):
            break
        prober.learn(own.places, verdict.witnesses_deg)
        own = prober.anneal(count, [own.places], _POLISH, polishes=True)
        found, verdict = _judged(search, problem, own)
    search.searched_freely.add(count)
    return search.best[count]


def fewest(
    search: Search, problems: Sequence[Problem], target_s: float, least: int, most: int
) -> None:
    """Add satellites until the target is met, and then take some away while it still is."""
    count = int(np.clip(min(likely_count(one, target_s) for one in spread(problems)), least, most))
    prober, given = _best_orbit(search, problems, count, target_s)
    problem, tried = prober.problem, dict[int, Reached]()

    def passes(count: int, effort: float, starts: Sequence[Reached]) -> bool:
        tried[count] = prober.anneal(count, [one.places for one in starts], effort)
        search.searched_freely.add(count)
        if problem.objective.is_worst_case:
            return prober.meets(tried[count], target_s)
        # Probes tell an average only roughly.
        is_near = 0.8 * target_s < tried[count].score[1] < 1.25 * target_s
        if is_near:
            return meets(_judged(search, problem, tried[count])[0], target_s)
        return prober.meets(tried[count], target_s)

    while not passes(count, 1.0 if count == most else _UPWARDS, given):
        if count == most:
            _judged(search, problem, tried[count])
            search.patterns([problem], count, stars=count <= 12)
            return
        look_s = problem.supply.longest_look_s.max(initial=0.0)
        shortfall = (tried[count].score[1] + look_s) / (target_s + look_s + 1)
        given, count = (
            [tried[count]],
            min(most, max(count + 1, int(count * min(shortfall, 3) ** 0.4))),
        )

    step = max(1, count // 10)
    while count > least:
        fewer = max(least, count - step)
        starts = [tried[count], *([tried[fewer]] if fewer in tried else [])]
        if passes(fewer, 0.6 if step == 1 else 0.4, starts):
            count = fewer
        elif step == 1:
            break
        else:
            step //= 2

    for attempt in range(_MOST_VERDICTS):
        own = tried[count]
        if problem.objective.is_worst_case and not prober.is_sampled:
            polished = prober.anneal(count, [own.places], _POLISH, polishes=True)
            own = polished if prober.meets(polished, target_s) else own
        found, verdict = _judged(search, problem, own)
        if meets(found, target_s) or (count == most and attempt):
            break
        prober.learn(own.places, verdict.witnesses_deg)
        if not problem.objective.is_worst_case or not passes(count, 0.5, [own]):
            while count < most and not passes(count := count + 1, 0.5, [tried[count - 1]]):
                pass
    if count - 1 in tried and verdict.work_us < JUDGING_US / 3:
        _judged(search, problem, tried[count - 1])
    search.patterns([problem], count, stars=count <= 40)


def likely_count(problem: Problem, target_s: float) -> int:
    """About how many new satellites a target will take."""
    look_s = 0.7 * problem.supply.longest_look_s.max(initial=0.0)
    one_s, lost = problem.spacing_s(1) * (1 + len(problem.flying)), problem.request.usable.lose or 0
    # Looks cannot be spread as evenly over the daylight of every season as round the clock.
    one_s *= 1.4 if problem.scenario.has_sun_limit else 1.0
    needed = (
        1.35 * one_s / (target_s + look_s + 1e-9) * (1 + lost * (problem.objective.is_worst_case))
    )
    return max(1, math.ceil(min(needed, 1e6)) + lost - len(problem.flying))


def spread(problems: Sequence[Problem], most: int = _GLANCED) -> list[Problem]:
    """Of many orbits: those with the shortest cycles, and others from the highest down."""
    if len(problems) <= most:
        return list(problems)
    by_days = sorted(problems, key=lambda one: one.cycle_days)[: most // 2]
    rest = [one for one in reversed(problems) if one not in by_days]
    steps = np.linspace(0, 1, most - len(by_days)) ** 2 * (len(rest) - 1)
    return by_days + [rest[k] for k in dict.fromkeys(steps.astype(int).tolist())]


def glanced(
    search: Search, problems: Sequence[Problem], count: int, target_s: float | None
) -> list[tuple[Reached, Problem]]:
    """Each orbit after a brief run, the best first."""
    tasks = [Prober(search, one, count, target_s, 0.5).glance(count) for one in problems]
    found = []
    for reached, problem in zip(search.run("Orbits", tasks), problems, strict=True):
        search.offer(Found((0.0, reached.score[1]), problem, reached.places))
        found.append((reached, problem))
    return sorted(found, key=lambda one: one[0].score)


def _best_orbit(
    search: Search, problems: Sequence[Problem], count: int, target_s: float | None
) -> tuple[Prober, list[Reached]]:
    if len(problems) == 1:
        return Prober(search, problems[0], count, target_s), []
    finalists = []
    for reached, problem in glanced(search, spread(problems), count, target_s)[:_FINALISTS]:
        prober = Prober(search, problem, count, target_s)
        finalists.append((prober, [prober.anneal(count, [reached.places], _SECOND_LOOK)]))
    return min(finalists, key=lambda one: one[1][0].score)


def _judged(search: Search, problem: Problem, reached: Reached) -> tuple[Found, Verdict]:
    return search.judge(Found((0.0, reached.score[1]), problem, reached.places))
