"""The search for one number of satellites: every Walker pattern, then freely from the best.

The work is cut into the same tasks, with the same seeds, however many workers there are.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.words import counted
from isoroute.base.work import in_parallel, progress, quietly
from isoroute.evaluate.scoring import Scorer
from isoroute.model.walker import Walker
from isoroute.search.annealing import Island, advance, settle
from isoroute.search.problem import Problem

Done = TypeVar("Done")
Score = tuple[float, float]

#: The work of one free search, in pairs of families: about 20 s of one core.
_BUDGET = {"max": 500e6, "effective": 280e6, "mean": 280e6}
_ISLANDS, _CHAINS, _ROUNDS = 16, 32, 8
#: The work of one task that scores Walker patterns.
_TASK = 2e6


class Executor(Protocol):
    """A `concurrent.futures` executor or a Dask client."""

    def submit(self, function: Callable[..., Any], /, *args: Any) -> Any: ...


class Found(NamedTuple):
    #: The unseen share, and the objective in seconds.
    score: Score
    problem: Problem
    places: Floats
    pattern: Walker | None = None


class Search:
    """Keeps the best found for each number of new satellites as it goes."""

    def __init__(self, seed: int, executor: Executor | None) -> None:
        self.best: dict[int, Found] = {}
        self.best_walker: dict[int, Found] = {}
        self.searched_freely: set[int] = set()
        self._seed, self._executor = seed, executor

    def as_flown(self, problem: Problem) -> Found:
        """Score the satellites that stay, with none added."""
        places = np.empty((0, 2))
        self.best[0] = Found(_scored(problem, places), problem, places)
        self.searched_freely.add(0)
        return self.best[0]

    def patterns(self, problems: Sequence[Problem], count: int, stars: bool) -> list[Found]:
        """Score the Walker patterns on each orbit. Returns them best first."""
        tasks, owners = [], []
        for problem in problems:
            cost, work = problem.scorer.cost(count), _TASK
            for pattern, places in problem.layout(count).walkers(stars):
                if work >= _TASK:
                    tasks.append(partial(_score_patterns, problem.scorer, batch := []))
                    work = 0.0
                batch.append((places, pattern.planes if pattern.star else 1))
                owners.append((problem, places, pattern))
                work += cost * (pattern.planes if pattern.star else 1) / count
        found: list[Found] = []
        for scores in self._run(f"Walker patterns of {count}", tasks):
            for score in scores:
                found.append(Found(score, *owners[len(found)]))
                _keep_if_better(self.best_walker, count, found[-1])
                _keep_if_better(self.best, count, found[-1])
        return sorted(found, key=lambda one: one.score)

    def freely(self, problem: Problem, count: int, starts: Sequence[Found], effort: float) -> Found:
        """Anneal from these and from evenly stepped arrangements, with a share of the budget."""
        layout, scorer = problem.layout(count), problem.guide
        tries = effort * min(_BUDGET[problem.objective] / scorer.cost(count), 14_000 * count**2)
        islands = int(np.clip(tries // 4000, 2, _ISLANDS))
        chains = int(np.clip(tries // islands // 60, 2, _CHAINS))
        steps = int(0.85 * tries / islands / chains)
        rounds = min(_ROUNDS, steps)
        given = [layout.genes_of(one.places) for one in starts if one.problem is problem][:islands]
        tasks: list[Callable[[], Island]] = [
            partial(
                settle,
                scorer,
                layout,
                np.array(given[index : index + 1]).reshape(-1, layout.genes),
                (self._seed, count, index),
                int(0.15 * tries / islands),
                chains,
            )
            for index in range(islands)
        ]
        label, best = f"Placing {counted(count, 'satellite')}", dict[int, Found]()
        record: Score = (math.inf, math.inf)
        for done in range(rounds + 1):
            reached = []
            for island in self._run(label, tasks, done, rounds + 1):
                reached.append(island)
                if island.best_score >= record:
                    continue
                record, places = island.best_score, layout.places(island.best_genes[None])[0]
                score = record if scorer is problem.scorer else _scored(problem, places)
                found = Found(score, problem, places)
                _keep_if_better(best, count, found)
                _keep_if_better(self.best, count, found)
            reached.sort(key=lambda island: island.best_score)
            if done > rounds // 3:
                reached[islands - islands // 4 :] = reached[: islands // 4]
            cooling = (done / max(rounds, 1), (done + 1) / max(rounds, 1))
            tasks = [
                partial(advance, scorer, layout, island, seed, cooling, steps // max(rounds, 1))
                for index, island in enumerate(reached)
                for seed in [(self._seed, count, index, done + 1)]
            ]
        return best[count]

    def _run(
        self, label: str, tasks: Sequence[Callable[[], Done]], part: int = 0, parts: int = 1
    ) -> Iterator[Done]:
        """Results in order. These tasks are one of several equal parts of the labelled work."""
        report = progress.get()
        if self._executor is None:
            results = in_parallel("", _call, tasks)
        else:
            results = _submitted(self._executor, tasks)
        for done, result in enumerate(results, start=1):
            report(label, part * len(tasks) + done, parts * len(tasks))
            yield result


def _call(task: Callable[[], Done]) -> Done:
    with quietly():
        return task()


def _submitted(executor: Executor, tasks: Sequence[Callable[[], Done]]) -> Iterator[Done]:
    futures = [executor.submit(_call, task) for task in tasks]
    try:
        while futures:
            yield futures[0].result()
            del futures[0]
    finally:
        for future in futures:
            future.cancel()


def _scored(problem: Problem, places: Floats) -> Score:
    return _score_patterns(problem.scorer, [(places, len(places))])[0]


def _score_patterns(scorer: Scorer, batch: list[tuple[Floats, int]]) -> list[Score]:
    rows = (scorer(places[None], origins)[0].tolist() for places, origins in batch)
    return [(unseen, gap_s) for unseen, gap_s in rows]


def _keep_if_better(best: dict[int, Found], count: int, found: Found) -> None:
    """A gain that rounding could explain does not unseat the simpler one that came first."""
    unseen, gap_s = found.score
    if count not in best or (unseen, gap_s * (1 + 1e-9)) < best[count].score:
        best[count] = found
