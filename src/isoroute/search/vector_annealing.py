"""The free search: a population of chains, cooled together, of which the best are copied.

Gaps jump as traces slide past one another, so the search uses no gradient. Each call here is one
task for a thread or a cluster, and depends on its arguments alone.
"""

from typing import NamedTuple

import numpy as np

from isoroute.analysis.screening.vector_scoring import GAP_S, UNSEEN, Scorer
from isoroute.base.arrays import Floats, Ints
from isoroute.base.figures_of_merit import Guide
from isoroute.search.layout import Layout

#: The share by which a step may worsen the objective, on average, at the start and at the end.
_TEMPERATURES = {
    Guide.LONGEST: (0.015, 0.0002),
    Guide.EFFECTIVE: (0.003, 0.00002),
    Guide.MEAN: (0.003, 0.00002),
}
_STEPS_BETWEEN_COPIES = 40


class Island(NamedTuple):
    genes: Floats
    best_genes: Floats
    best_score: tuple[float, float]


def settle(
    scorer: Scorer, layout: Layout, given: Floats, seed: tuple[int, ...], tries: int, chains: int
) -> Island:
    """Start from the best of the given genes and of evenly stepped arrangements.

    Good constellations mostly step evenly in node and phase, though not by a Walker's steps.
    """
    random = np.random.default_rng(seed)
    genes = np.vstack([given, layout.evenly_stepped(max(tries, chains), random)])
    scores = scorer(layout.places(genes))
    kept = _best_first(scores)[:chains]
    return Island(genes[kept], genes[kept[0]], _score(scores[kept[0]]))


def advance(
    scorer: Scorer,
    layout: Layout,
    island: Island,
    seed: tuple[int, ...],
    cooling: tuple[float, float],
    steps: int,
) -> Island:
    """Take some steps, from one point of the cooling (0 to 1) to another."""
    random, (hot, cold) = np.random.default_rng(seed), _TEMPERATURES[scorer.guide]
    # The screen may have gained parallels since these were scored.
    genes, best_genes = island.genes.copy(), island.best_genes
    scores = scorer(layout.places(np.vstack([genes, best_genes])))
    scores, best_score = scores[:-1], _score(scores[-1])
    ramps = layout.ramps()
    for step, cooled in enumerate(np.linspace(*cooling, steps)):
        if step % _STEPS_BETWEEN_COPIES == 0:
            order = _best_first(scores)
            order[len(order) - len(order) // 4 :] = order[: len(order) // 4]
            genes, scores = genes[order], scores[order]
        tried = _moved(genes, ramps, cooled, random)
        limit_s = scores[:, GAP_S] * (
            1 + hot * (cold / hot) ** cooled * random.exponential(1, len(genes))
        )
        found = scorer(
            layout.places(tried), beaten_s=np.where(scores[:, UNSEEN] > 0, np.inf, limit_s)
        )
        taken = np.where(
            found[:, UNSEEN] == scores[:, UNSEEN],
            found[:, GAP_S] <= limit_s,
            found[:, UNSEEN] < scores[:, UNSEEN],
        )
        genes[taken], scores[taken] = tried[taken], found[taken]
        top = _best_first(scores)[0]
        if _score(scores[top]) < best_score:
            best_genes, best_score = genes[top].copy(), _score(scores[top])
    return Island(genes, best_genes, best_score)


def _best_first(scores: Floats) -> Ints:
    """Full coverage comes before any gap."""
    return np.lexsort((scores[:, GAP_S], scores[:, UNSEEN]))


def _score(row: Floats) -> tuple[float, float]:
    return float(row[UNSEEN]), float(row[GAP_S])


def _moved(genes: Floats, ramps: Floats, cooled: float, random: np.random.Generator) -> Floats:
    """Shift one gene, a few, all, or the even steps, by anything from a hair to half a turn."""
    chains, size = genes.shape
    kind, reach = random.random((2, chains, 1))
    chosen = random.random((chains, size)) < np.where(
        kind < 0.25, 0, np.where(kind < 0.6, 1.5 / size, 1)
    )
    chosen[np.arange(chains), random.integers(size, size=chains)] = True
    loose = chosen * random.standard_normal((chains, size))
    shift = np.where(kind < 0.85, loose, random.standard_normal((chains, 2)) @ ramps)
    return np.asarray(
        (genes + shift * 10 ** (-0.3 - 1.2 * cooled - (1.9 + 0.6 * cooled) * reach)) % 1
    )
