"""Which orbits and which numbers of satellites to search."""

from collections.abc import Sequence

from isoroute.base.errors import MethodError
from isoroute.base.hints import Hint
from isoroute.search import probe_strategy
from isoroute.search.problem import Problem
from isoroute.search.search import Found, Search, meets
from isoroute.search.vector_search import by_vectors

#: Of many orbits, this many pass the first screening, and this many are searched freely.
_SHORTLIST, _FINALISTS = 12, 3
#: Where the most satellites allowed miss the target by this factor, no free search is tried.
_HOPELESS = 2.0


def place(search: Search, problems: Sequence[Problem], count: int) -> Found:
    """The best found for this many new satellites."""
    if not all(one.is_by_vectors for one in problems):
        return probe_strategy.place(search, problems, count)
    problems = _shortlist(search, problems, count)
    starts = search.patterns(problems, count, stars=True) or _glance(search, problems, count)
    finalists = list(dict.fromkeys(found.problem for found in starts))[:_FINALISTS]
    for problem in finalists:
        if count > 1 or problem.flying or problem.is_local:
            by_vectors(search, problem, count, starts, 1 / len(finalists))
    search.searched_freely.add(count)
    return search.best[count]


def best_pattern(search: Search, problems: Sequence[Problem], count: int) -> None:
    """A Walker delta pattern, or a star if the source asks for one."""
    if not all(one.is_by_vectors for one in problems):
        problems = probe_strategy.spread(problems)
    is_star = bool(problems[0].model.settings.star)
    if not search.patterns(problems, count, stars=is_star, deltas=not is_star):
        raise MethodError(
            f"No Walker pattern of {count} keeps to these planes." + Hint("Give {satellites}.")
        )


def fewest(
    search: Search, problems: Sequence[Problem], target_s: float, least: int, most: int
) -> None:
    """Add satellites until a Walker pattern meets the target, which is quick to find out.

    Then halve the range below that number, with a free search at each step.
    """
    if not all(one.is_by_vectors for one in problems):
        probe_strategy.fewest(search, problems, target_s, least, most)
        return
    problems = _shortlist(search, problems, least)
    count = max(1, least - 3)
    while True:
        if not search.patterns(problems, count, count <= 12, target_s):
            _glance(search, problems, count)
        if count == most or meets(search.best[count], target_s):
            break
        count = min(most, count + max(1, (count - least) // 6))
    if search.best[count].score[1] > _HOPELESS * target_s:
        return
    too_few, enough = least - 1, count
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        met = meets(place(search, problems, middle), target_s)
        too_few, enough = (too_few, middle) if met else (middle, enough)
    if enough not in search.searched_freely:
        place(search, problems, enough)


def _shortlist(search: Search, problems: Sequence[Problem], count: int) -> Sequence[Problem]:
    if len(problems) <= _SHORTLIST:
        return problems
    ranked = search.patterns(problems, count, stars=count <= 12) or _glance(search, problems, count)
    return list(dict.fromkeys(found.problem for found in ranked))[:_SHORTLIST]


def _glance(search: Search, problems: Sequence[Problem], count: int) -> list[Found]:
    """A brief free search, for where no Walker pattern meets the constraints."""
    found = (by_vectors(search, problem, count, [], 0.02 / len(problems)) for problem in problems)
    return sorted(found, key=lambda one: one.score)
