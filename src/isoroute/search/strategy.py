"""The top-level search strategies, which choose the orbits and satellite counts to try.

Problems that the vector method cannot screen are passed on to `probe_strategy`.
"""

from collections.abc import Sequence

from isoroute.base.errors import MethodError
from isoroute.base.hints import Hint
from isoroute.base.words import format_count
from isoroute.search import probe_strategy
from isoroute.search.problem import DesignProblem
from isoroute.search.search import (
    MAX_SATELLITES_FOR_QUICK_STARS,
    ScoredArrangement,
    Search,
    meets_target,
)
from isoroute.search.vector_search import anneal_with_vector_method

#: The orbits that remain after ranking by Walker patterns. Every later count is screened on each.
_SHORTLISTED_ORBITS = 12
#: The best of those are annealed. They share one budget, so more would each get less of it.
_FINALIST_ORBITS = 3
#: If the maximum number of satellites misses the target by this factor, annealing is not tried,
#: because it is not expected to gain that much on the best regular pattern.
_HOPELESS_FACTOR = 2.0
#: The fraction of a whole search's budget that stands in for screening Walker patterns. It is small
#: because it may be spent on many counts.
_BRIEF_EFFORT = 0.02


def optimise_arrangement(
    search: Search, problems: Sequence[DesignProblem], count: int
) -> ScoredArrangement:
    """Search for the best orbit and positions of `count` new satellites, and return the best."""
    if not all(problem.uses_vector_method for problem in problems):
        return probe_strategy.optimise_on_probes(search, problems, count)
    problems = _shortlist_orbits(search, problems, count)
    starts = search.rank_walker_patterns(problems, count, include_stars=True)
    if not starts:
        starts = _anneal_briefly(search, problems, count)
    finalists = list(dict.fromkeys(start.problem for start in starts))[:_FINALIST_ORBITS]
    for problem in finalists:
        # A lone satellite gives whole parallels the same gaps wherever it is placed.
        if count > 1 or problem.existing or problem.depends_on_longitude_or_date:
            anneal_with_vector_method(search, problem, count, starts, 1 / len(finalists))
    search.annealed_counts.add(count)
    return search.best[count]


def search_walker_patterns(search: Search, problems: Sequence[DesignProblem], count: int) -> None:
    """Record the best Walker pattern of `count` satellites in `search`, or raise if none fits.

    Delta patterns are searched, or star patterns if the source asks for a star.
    """
    if not all(problem.uses_vector_method for problem in problems):
        problems = probe_strategy.sample_orbits(problems)
    is_star = bool(problems[0].new_group.settings.star)
    if not search.rank_walker_patterns(
        problems, count, include_stars=is_star, include_deltas=not is_star
    ):
        raise MethodError(
            f"No Walker pattern of {format_count(count, 'satellite')} fits the allowed planes."
            + Hint("Specify {satellites} instead, to allow any arrangement.")
        )


def minimise_satellite_count(
    search: Search,
    problems: Sequence[DesignProblem],
    target_s: float,
    min_count: int,
    max_count: int,
) -> None:
    """Search for the fewest new satellites that meet the target, recording results in `search`.

    Satellites are added until a Walker pattern meets the target, which is quick to test. The range
    below that count is then bisected, with annealing at each step.
    """
    if not all(problem.uses_vector_method for problem in problems):
        probe_strategy.minimise_count_on_probes(search, problems, target_s, min_count, max_count)
        return
    problems = _shortlist_orbits(search, problems, min_count)
    count = max(1, min_count - 3)
    while True:
        include_stars = count <= MAX_SATELLITES_FOR_QUICK_STARS
        if not search.rank_walker_patterns(problems, count, include_stars, target_s):
            _anneal_briefly(search, problems, count)
        if count == max_count or meets_target(search.best[count], target_s):
            break
        count = min(max_count, count + max(1, (count - min_count) // 6))
    _, gap_s = search.best[count].score
    if gap_s > _HOPELESS_FACTOR * target_s:
        return
    too_few, enough = min_count - 1, count
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        if meets_target(optimise_arrangement(search, problems, middle), target_s):
            enough = middle
        else:
            too_few = middle
    if enough not in search.annealed_counts:
        optimise_arrangement(search, problems, enough)


def _shortlist_orbits(
    search: Search, problems: Sequence[DesignProblem], count: int
) -> Sequence[DesignProblem]:
    """Reduce many orbits to those whose Walker patterns of `count` new satellites score best."""
    if len(problems) <= _SHORTLISTED_ORBITS:
        return problems
    include_stars = count <= MAX_SATELLITES_FOR_QUICK_STARS
    ranked = search.rank_walker_patterns(problems, count, include_stars)
    if not ranked:
        ranked = _anneal_briefly(search, problems, count)
    return list(dict.fromkeys(arrangement.problem for arrangement in ranked))[:_SHORTLISTED_ORBITS]


def _anneal_briefly(
    search: Search, problems: Sequence[DesignProblem], count: int
) -> list[ScoredArrangement]:
    """Anneal briefly on each orbit, and return each orbit's best arrangement, best first.

    This stands in for ranking Walker patterns where none meets the constraints.
    """
    effort = _BRIEF_EFFORT / len(problems)
    results = (
        anneal_with_vector_method(search, problem, count, [], effort) for problem in problems
    )
    return sorted(results, key=lambda arrangement: arrangement.score)
