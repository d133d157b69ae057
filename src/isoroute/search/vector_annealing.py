"""Population annealing on genes: chains are cooled together, and the best replace the worst.

Gaps jump as traces slide past one another, so the search uses no gradient. Each public function
here is one task for a thread or a cluster, and depends only on its arguments.
"""

from typing import NamedTuple

import numpy as np

from isoroute.analysis.screening.vector_scoring import GAP_S, UNSEEN, Scorer
from isoroute.base.arrays import Floats, Ints
from isoroute.base.figures_of_merit import Guide
from isoroute.search.layout import PlacementSpace

#: The mean fraction by which a step may worsen the objective, at the start and at the end. One move
#: changes an average less than it changes the longest gap, so averages have lower temperatures.
_TEMPERATURES = {
    Guide.LONGEST: (0.015, 0.0002),
    Guide.EFFECTIVE: (0.003, 0.00002),
    Guide.MEAN: (0.003, 0.00002),
}
#: The steps after which the best quarter of the chains replaces the worst. Doing so more often
#: would converge sooner, but lose diversity.
_STEPS_BETWEEN_COPIES = 40


class Island(NamedTuple):
    """A population of annealing chains, with the best arrangement that it has visited."""

    #: The current genes, with shape (chains, genes).
    genes: Floats
    best_genes: Floats
    #: The unseen fraction of the ground, and the objective in seconds.
    best_score: tuple[float, float]


def initialise_island(
    scorer: Scorer,
    space: PlacementSpace,
    given_genes: Floats,
    seed: tuple[int, ...],
    trials: int,
    chains: int,
) -> Island:
    """Start an island from the best of the given genes and of random evenly stepped ones.

    Good constellations mostly step evenly in RAAN and phase, though not by a Walker's steps.
    """
    random = np.random.default_rng(seed)
    genes = np.vstack([given_genes, space.draw_evenly_stepped_genes(max(trials, chains), random)])
    scores = scorer(space.decode_genes(genes))
    best = _argsort_scores(scores)[:chains]
    return Island(genes[best], genes[best[0]], _unpack_score(scores[best[0]]))


def anneal_island(
    scorer: Scorer,
    space: PlacementSpace,
    island: Island,
    seed: tuple[int, ...],
    progress_range: tuple[float, float],
    steps: int,
) -> Island:
    """Advance every chain of an island by some annealing steps, and return the updated island.

    Args:
        progress_range: The part of the cooling schedule, from 0 to 1, that these steps cover.
    """
    random = np.random.default_rng(seed)
    hot, cold = _TEMPERATURES[scorer.guide]
    # The genes are scored again, because the scorer may have gained parallels since the last round.
    genes, best_genes = island.genes.copy(), island.best_genes
    scores = scorer(space.decode_genes(np.vstack([genes, best_genes])))
    scores, best_score = scores[:-1], _unpack_score(scores[-1])
    ramps = space.make_step_ramps()
    for step, progress in enumerate(np.linspace(*progress_range, steps)):
        if step % _STEPS_BETWEEN_COPIES == 0:
            order = _argsort_scores(scores)
            quarter = len(order) // 4
            order[len(order) - quarter :] = order[:quarter]
            genes, scores = genes[order], scores[order]
        trial_genes = _mutate_genes(genes, ramps, progress, random)
        temperature = hot * (cold / hot) ** progress
        limit_s = scores[:, GAP_S] * (1 + temperature * random.exponential(1, len(genes)))
        # A chain with unseen ground accepts any gap if coverage improves, so it cannot stop early.
        give_up_s = np.where(scores[:, UNSEEN] > 0, np.inf, limit_s)
        trial_scores = scorer(space.decode_genes(trial_genes), cutoff_s=give_up_s)
        is_accepted = np.where(
            trial_scores[:, UNSEEN] == scores[:, UNSEEN],
            trial_scores[:, GAP_S] <= limit_s,
            trial_scores[:, UNSEEN] < scores[:, UNSEEN],
        )
        genes[is_accepted] = trial_genes[is_accepted]
        scores[is_accepted] = trial_scores[is_accepted]
        top = _argsort_scores(scores)[0]
        if _unpack_score(scores[top]) < best_score:
            best_genes, best_score = genes[top].copy(), _unpack_score(scores[top])
    return Island(genes, best_genes, best_score)


def _argsort_scores(scores: Floats) -> Ints:
    """Return the row indices from best to worst, by unseen ground first and then by gap."""
    return np.lexsort((scores[:, GAP_S], scores[:, UNSEEN]))


def _unpack_score(row: Floats) -> tuple[float, float]:
    """Convert a row of scores to a tuple of the unseen fraction and the gap in seconds."""
    return float(row[UNSEEN]), float(row[GAP_S])


def _mutate_genes(
    genes: Floats, ramps: Floats, progress: float, random: np.random.Generator
) -> Floats:
    """Return a randomly shifted copy of each chain's genes, with smaller shifts as it cools.

    A move shifts one gene (25% of moves), a few (35%), all (25%) or the even steps (15%). Its scale
    is log-uniform, from at most half a turn down to a tiny fraction of one.
    """
    chains, size = genes.shape
    kind, fineness = random.random((2, chains, 1))
    shift_probability = np.where(kind < 0.25, 0, np.where(kind < 0.6, 1.5 / size, 1))
    is_shifted = random.random((chains, size)) < shift_probability
    is_shifted[np.arange(chains), random.integers(size, size=chains)] = True
    independent_shift = is_shifted * random.standard_normal((chains, size))
    shift = np.where(kind < 0.85, independent_shift, random.standard_normal((chains, 2)) @ ramps)
    scale = 10 ** (-0.3 - 1.2 * progress - (1.9 + 0.6 * progress) * fineness)
    return np.asarray((genes + shift * scale) % 1)
