"""The cases of spacecraft loss: a full list, or a search if there are too many to list."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations

import numpy as np

from isoroute.base.arrays import Ints
from isoroute.base.figures_of_merit import Rank

#: The spacecraft that are lost, by their increasing indices in the fleet.
LossCase = tuple[int, ...]
#: Ranks several cases at once.
Ranker = Callable[[Sequence[LossCase]], dict[LossCase, Rank]]

#: Listing more cases than this would take longer than searching them.
_MAX_LISTED_CASES = 300_000
#: Each greedy round of the search gets at least this many tries.
_MIN_TRIES_PER_ROUND = 16


def list_distinct_cases(symmetries: Ints, lost_count: int) -> list[LossCase]:
    """List one loss case from each set of symmetric cases, or none if there are too many.

    Args:
        symmetries: A row for each symmetry, with the index that each spacecraft is moved to.
    """
    if lost_count == 0:
        return [()]
    fleet_size = symmetries.shape[1]
    # If any spacecraft can be moved to the first's place, only cases with the first are needed.
    fixed: LossCase = (0,) if len(np.unique(symmetries[:, 0])) == fleet_size else ()
    free_indices, free_count = range(len(fixed), fleet_size), lost_count - len(fixed)
    if math.comb(len(free_indices), free_count) > _MAX_LISTED_CASES:
        return []
    cases = [fixed + combination for combination in combinations(free_indices, free_count)]
    if len(symmetries) == 1:
        return cases
    distinct, seen = [], set[LossCase]()
    for case in cases:
        if case not in seen:
            distinct.append(case)
            images = np.sort(symmetries[:, case])
            if fixed:
                images = images[images[:, 0] == 0]
            seen.update(map(tuple, images.tolist()))
    return distinct


def search_cases(
    rank_cases: Ranker, fleet_size: int, lost_count: int, max_tries: int
) -> dict[LossCase, Rank]:
    """Search for the worst and the best case, and return the ranks of all that were tried.

    For each extreme, spacecraft are removed greedily, and then swapped for as long as that helps.
    """
    ranks: dict[LossCase, Rank] = {}
    random = np.random.default_rng(0)

    def pick_extreme(pick: Callable[..., LossCase], cases: Iterable[LossCase]) -> LossCase:
        """Rank any new cases, and return the one that `pick` (`max` or `min`) selects."""
        candidates = list(dict.fromkeys(cases))
        ranks.update(rank_cases([case for case in candidates if case not in ranks]))
        return pick(candidates, key=ranks.__getitem__)

    def extend(case: LossCase, run_length: int, count: int) -> list[LossCase]:
        """Make `count` cases, each of which also loses a run of neighbours in the fleet's list."""
        remaining = np.setdiff1d(np.arange(fleet_size), case)
        firsts = random.permutation(len(remaining))[:count, None]
        runs = remaining[(firsts + np.arange(run_length)) % len(remaining)].tolist()
        return [tuple(sorted((*case, *run))) for run in runs]

    tries_per_extreme = max_tries // 2
    rounds = max(1, min(lost_count, tries_per_extreme // _MIN_TRIES_PER_ROUND))
    choice_count = max(
        2, tries_per_extreme // (2 * rounds) if lost_count > 1 else tries_per_extreme
    )
    for pick in (max, min):
        case: LossCase = ()
        max_ranked = len(ranks) + tries_per_extreme
        for run_length in np.diff(np.arange(rounds + 1) * lost_count // rounds).tolist():
            case = pick_extreme(pick, extend(case, run_length, choice_count))
        unchanged_count = position = 0
        while unchanged_count < lost_count and len(ranks) + choice_count <= max_ranked:
            other_losses = case[:position] + case[position + 1 :]
            swapped = pick_extreme(pick, [case, *extend(other_losses, 1, choice_count)])
            unchanged_count = unchanged_count + 1 if swapped == case else 0
            case, position = swapped, (position + 1) % lost_count
    return {case: rank for case, rank in ranks.items() if len(case) == lost_count}
