"""The best Walker pattern, where a request gives only its number of satellites."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from isoroute.analysis.evaluation import evaluate
from isoroute.base.arrays import Floats
from isoroute.base.figures_of_merit import rank
from isoroute.base.work import in_parallel, quietly
from isoroute.inputs.fleet.reader import read_fleet
from isoroute.inputs.request import Chosen, Request
from isoroute.model.walker import Walker, every_walker
from isoroute.planning.plan import plan_of
from isoroute.search.problem import Problem
from isoroute.search.search import JUDGING_US, Score, after_worst_loss

Kind = TypeVar("Kind", bound=Request)
#: However slow they are, so many of those that screen best are evaluated in full.
_LEAST_JUDGED = 3


def is_open(request: Request) -> bool:
    return any(one.settings.walker and not one.settings.walker.planes for one in request.fleet)


def with_best_walkers(request: Kind, work_us: float = JUDGING_US) -> Kind:
    """Each open pattern in turn, beside the rest of the fleet. Clouds play no part."""
    for index, group in enumerate(request.fleet):
        if (pattern := group.settings.walker) and not pattern.planes:
            request = _with_best(request, index, pattern.satellites, work_us)
    return request


def _with_best(request: Kind, index: int, count: int, allowed_us: float) -> Kind:
    group, objective = request.fleet[index], request.ranked_by
    is_star = bool(group.settings.star)
    patterns = [one for one in every_walker(count) if not one.star]

    def with_pattern(pattern: Walker) -> Kind:
        own = replace(group, settings=replace(group.settings, walker=pattern))
        return replace(request, fleet=(*request.fleet[:index], own, *request.fleet[index + 1 :]))

    def judged(pattern: Walker) -> tuple[Score, float]:
        own = with_pattern(pattern)
        with quietly():
            evaluation = evaluate(
                plan_of(replace(own, usable=replace(own.usable, clear=None, clouds=None)))
            )
            worst, cases = after_worst_loss(evaluation)
        work_us = (
            evaluation.work_us
            + 3000
            + 0.5 * (len(evaluation.looks.site) if evaluation.looks else 0)
        )
        return rank(worst.stats(), objective), work_us * cases

    affordable = max(_LEAST_JUDGED, int(allowed_us / judged(patterns[-1])[1]))
    chosen = patterns
    if affordable < len(patterns):
        scores = _screened(request, index, patterns)
        chosen = [patterns[k] for k in sorted(np.lexsort(scores.T[::-1])[:affordable])]
    verdicts = [score for score, _ in in_parallel("Walker patterns", judged, chosen)]
    # Of patterns that differ by rounding alone, that with the fewest planes is taken.
    unseen, gap_s = min(verdicts)
    best = next(
        one
        for one, own in zip(chosen, verdicts, strict=True)
        if own <= (unseen, gap_s * (1 + 1e-9))
    )
    remark = (
        f"Walker {'star' if is_star else 'delta'} {best} is the best"
        f"{' found' * (chosen is not patterns)} of the {len(patterns):,} patterns of {count:,}, by "
        f"the {objective.label}"
    )
    if request.usable.lose:
        remark += " after the worst loss"
    return replace(with_pattern(best), chosen=(*request.chosen, Chosen(best, f"{remark}.")))


def _screened(request: Request, index: int, patterns: list[Walker]) -> Floats:
    group, others = request.fleet[index], request.fleet[:index] + request.fleet[index + 1 :]
    usable = replace(request.usable, clear=None, clouds=None)
    problem = Problem(replace(request, fleet=others, usable=usable), group, None, ())
    fleet, _ = read_fleet((replace(group, left_out=frozenset()),))
    first = fleet[0].reference_ephemeris
    scorer, is_star = problem.scorer(patterns[0].satellites), bool(group.settings.star)

    def score(pattern: Walker) -> Floats:
        places = np.add(
            replace(pattern, star=is_star).positions_deg(), (first.raan_deg, first.phase_deg)
        )
        return scorer(places[None] % 360, pattern.planes if is_star else 1)

    return np.vstack(list(in_parallel("Walker patterns", score, patterns)))
