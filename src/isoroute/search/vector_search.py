"""The free search for whole parallels on one orbit, which the vector method scores exactly."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from isoroute.base.figures_of_merit import Guide
from isoroute.base.words import counted
from isoroute.search.problem import Problem
from isoroute.search.search import JUDGING_US, Found, Search, keep_if_better
from isoroute.search.vector_annealing import Island, advance, settle

#: The work of one free search, in pairs of families: about 20 s of one core.
_BUDGET = {Guide.LONGEST: 500e6, Guide.EFFECTIVE: 280e6, Guide.MEAN: 280e6}
_ISLANDS, _CHAINS, _ROUNDS = 32, 24, 8
#: After each round so many islands' best are judged. While they fail, there are more rounds.
_LEADERS, _EXTRA_ROUNDS = 4, 6


def by_vectors(
    search: Search, problem: Problem, count: int, starts: Sequence[Found], effort: float
) -> Found:
    """Anneal from these and from evenly stepped arrangements, with a share of the budget.

    After each round the leaders are judged. Parallels on which they fail join the screen.
    """
    layout, more_deg = problem.layout(count), list[float]()
    scorer = problem.make_vector_scorer(more_deg)

    def tries() -> float:
        return (
            search.effort
            * effort
            * min(_BUDGET[problem.guide] / scorer.cost(count), 14_000 * count**2)
        )

    islands = int(np.clip(tries() // 4000, 2, _ISLANDS * max(1.0, search.effort)))
    chains = int(np.clip(tries() // islands // 60, 2, _CHAINS))
    rounds = min(_ROUNDS, int(0.85 * tries() / islands / chains))
    given = [layout.genes_of(one.places) for one in starts if one.problem is problem][:islands]
    tasks: list[Callable[[], Island]] = [
        partial(
            settle,
            scorer,
            layout,
            np.array(given[index : index + 1]).reshape(-1, layout.genes),
            (search.seed, count, index),
            int(0.15 * tries() / islands),
            chains,
        )
        for index in range(islands)
    ]
    label, best = f"Placing {counted(count, 'satellite')}", dict[int, Found]()
    for done in range(rounds + 1 + _EXTRA_ROUNDS * (rounds == _ROUNDS)):
        reached = list(search.run(label, tasks, min(done, rounds), rounds + 1))
        reached.sort(key=lambda island: island.best_score)
        known, work_us = len(more_deg), 0.0
        for island in reached[:_LEADERS]:
            places = layout.places(island.best_genes[None])[0]
            found, verdict = search.judge(Found(island.best_score, problem, places))
            keep_if_better(best, count, found)
            more_deg += [one for one in verdict.witnesses_deg if one not in more_deg]
            if (work_us := work_us + verdict.work_us) > JUDGING_US / _ROUNDS:
                break
        if len(more_deg) > known:
            scorer = problem.make_vector_scorer(more_deg)
        elif done >= rounds:
            break
        if done > rounds // 3:
            reached[islands - islands // 4 :] = reached[: islands // 4]
        # An extra round cools again as the last but one did.
        stage = done if done < rounds else rounds - 2
        cooling = (stage / max(rounds, 1), (stage + 1) / max(rounds, 1))
        steps = max(1, int(0.85 * tries() / islands / chains) // max(rounds, 1))
        tasks = [
            partial(advance, scorer, layout, island, seed, cooling, steps)
            for index, island in enumerate(reached)
            for seed in [(search.seed, count, index, done + 1)]
        ]
    return best[count]
