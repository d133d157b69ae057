"""The annealing search for whole parallels on one orbit, which the vector method scores exactly."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from isoroute.base.figures_of_merit import Guide
from isoroute.base.words import format_count
from isoroute.search.problem import DesignProblem
from isoroute.search.search import (
    VERIFICATION_BUDGET_US,
    ScoredArrangement,
    Search,
    keep_if_better,
)
from isoroute.search.vector_annealing import Island, anneal_island, initialise_island

#: The work of one search, in pairs of families. It takes about 20 s on one core.
_BUDGET = {Guide.LONGEST: 500e6, Guide.EFFECTIVE: 280e6, Guide.MEAN: 280e6}
#: Caps the trials at this times the square of the satellite count, because a small problem is
#: solved long before the budget is spent.
_MAX_TRIALS_PER_SQUARED_COUNT = 14_000
#: The fraction of the trials that is spent on choosing starting points.
_START_FRACTION = 0.15
#: The fraction that is left for annealing.
_ANNEALING_FRACTION = 0.85
#: The maximum number of islands for each unit of effort, and so of workers that can be kept busy.
_MAX_ISLANDS = 32
#: The trials for which one island is added. With fewer, each island would cool too quickly.
_TRIALS_PER_ISLAND = 4000
#: The maximum number of chains in an island. One call scores them all, sharing the overhead.
_MAX_CHAINS = 24
#: The trials for which one chain is added, so that each chain gets enough steps.
_TRIALS_PER_CHAIN = 60
#: The rounds of annealing. More would find failing parallels sooner, but each needs verification.
_ROUNDS = 8
#: The best islands that are verified after each round, if the verification budget allows.
_VERIFIED_ISLANDS = 4
#: The rounds that may be added while verification keeps finding new failing parallels.
_EXTRA_ROUNDS = 6


def anneal_with_vector_method(
    search: Search,
    problem: DesignProblem,
    count: int,
    starts: Sequence[ScoredArrangement],
    effort: float,
) -> ScoredArrangement:
    """Anneal `count` new satellites on one orbit, and return the best verified arrangement.

    The islands start from `starts` and from evenly stepped arrangements. After each round the best
    islands are verified, and the parallels on which they fail join the screening parallels.

    Args:
        effort: The fraction of a whole search's budget to spend.
    """
    space = problem.make_placement_space(count)
    extra_latitudes_deg: list[float] = []
    scorer = problem.make_parallel_scorer(extra_latitudes_deg)

    def count_affordable_trials() -> float:
        """Return the trials that the budget allows, which falls as the scorer gains parallels."""
        max_trials = _MAX_TRIALS_PER_SQUARED_COUNT * count**2
        return (
            search.effort
            * effort
            * min(_BUDGET[problem.guide] / scorer.estimate_work(count), max_trials)
        )

    trials = count_affordable_trials()
    islands = int(np.clip(trials // _TRIALS_PER_ISLAND, 2, _MAX_ISLANDS * max(1.0, search.effort)))
    chains = int(np.clip(trials // islands // _TRIALS_PER_CHAIN, 2, _MAX_CHAINS))
    rounds = min(_ROUNDS, int(_ANNEALING_FRACTION * trials / islands / chains))
    start_genes = [
        space.encode_positions(start.positions) for start in starts if start.problem is problem
    ][:islands]
    tasks: list[Callable[[], Island]] = [
        partial(
            initialise_island,
            scorer,
            space,
            np.array(start_genes[index : index + 1]).reshape(-1, space.gene_count),
            (search.seed, count, index),
            int(_START_FRACTION * trials / islands),
            chains,
        )
        for index in range(islands)
    ]
    label = f"Placing {format_count(count, 'satellite')}"
    best: dict[int, ScoredArrangement] = {}
    extra_rounds = _EXTRA_ROUNDS if rounds == _ROUNDS else 0
    # Round 0 initialises the islands. Each round prepares the tasks of the next.
    for round_index in range(rounds + 1 + extra_rounds):
        results = list(search.run_tasks(label, tasks, min(round_index, rounds), rounds + 1))
        results.sort(key=lambda island: island.best_score)
        old_latitude_count, work_us = len(extra_latitudes_deg), 0.0
        for island in results[:_VERIFIED_ISLANDS]:
            positions = space.decode_genes(island.best_genes[None])[0]
            screened = ScoredArrangement(island.best_score, problem, positions)
            verified, verification = search.verify(screened)
            keep_if_better(best, count, verified)
            extra_latitudes_deg += [
                latitude_deg
                for latitude_deg in verification.failing_latitudes_deg
                if latitude_deg not in extra_latitudes_deg
            ]
            work_us += verification.work_us
            if work_us > VERIFICATION_BUDGET_US / _ROUNDS:
                break
        if len(extra_latitudes_deg) > old_latitude_count:
            scorer = problem.make_parallel_scorer(extra_latitudes_deg)
        elif round_index >= rounds:
            break
        if round_index > rounds // 3:
            # The best quarter of the islands replaces the worst.
            results[islands - islands // 4 :] = results[: islands // 4]
        # An extra round repeats the cooling of the last round but one.
        stage = round_index if round_index < rounds else rounds - 2
        progress_range = (stage / max(rounds, 1), (stage + 1) / max(rounds, 1))
        total_steps = int(_ANNEALING_FRACTION * count_affordable_trials() / islands / chains)
        steps = max(1, total_steps // max(rounds, 1))
        tasks = []
        for index, island in enumerate(results):
            seed = (search.seed, count, index, round_index + 1)
            tasks.append(partial(anneal_island, scorer, space, island, seed, progress_range, steps))
    return best[count]
