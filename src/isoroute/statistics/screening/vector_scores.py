"""A belt's figures for many fleets in one compiled call: the search's twin of `gap_table`.

It adds up the vector method's columns as they come, and keeps no list of gaps.
"""

import math

import numpy as np

from isoroute.access.layouts import WholeTraces
from isoroute.base.arrays import Floats, Ints, Records, record_type
from isoroute.base.compiled import kernel
from isoroute.base.figures_of_merit import Guide
from isoroute.engines.lattice import StepVector
from isoroute.engines.vector import (
    NODE,
    coverage_of,
    place_families,
    room_for,
    steps_of,
    sub_model,
)
from isoroute.statistics.effective_gap import effective_gap, loss_of

#: The share of the belt that is never seen, and a field for each objective.
SCORE = record_type(unseen=float, effective_revs=float, max_revs=float, mean_revs=float)
SCORE_FIELDS = {
    Guide.LONGEST: "max_revs",
    Guide.MEAN: "mean_revs",
    Guide.EFFECTIVE: "effective_revs",
}


def scores(
    vectors: tuple[StepVector, ...],
    fleets: Records,
    origins: int,
    sides: Ints,
    traces: WholeTraces,
    area: Floats,
    *,
    loss_exponent: float,
    min_gap_revs: float,
    give_up_revs: Floats,
) -> Records:
    """A SCORE for each row of `fleets`, which holds the crossings that `sub_models` takes.

    `area` is that of each parallel's band. A fleet is dropped, with infinite scores, as soon as it
    shows a gap longer than its `give_up_revs`.
    """
    steps, count = steps_of(vectors), fleets.shape[1] * len(sides)
    geometry = (steps, fleets, origins, sides, traces, area)
    room, out = (np.empty(count, NODE), *room_for(steps, count)), np.empty(len(fleets), SCORE)
    _score_fleets(*geometry, loss_exponent, min_gap_revs, give_up_revs, *room, out)
    return out


@kernel
def _score_fleets(
    steps: Records,
    fleets: Records,
    origins: int,
    sides: Ints,
    traces: WholeTraces,
    band_area: Floats,
    exponent: float,
    min_gap_revs: float,
    give_up_revs: Floats,
    families: Records,
    nodes: Records,
    columns: Records,
    out: Records,
) -> None:
    """Average each parallel's columns (49, 50), then the parallels by the area seen (53-56).

    `families`, `nodes` and `columns` are working room for one sub-model.
    """
    turn, satellites = steps[0].across_cells, fleets.shape[1]
    for fleet in range(len(fleets)):
        unseen = seen = longest = belt_waited = belt_loss = 0.0
        for parallel in range(len(traces)):
            trace = traces[parallel, 0]
            length, slope = trace.length_turns * turn, trace.slope_revs_per_turn / turn
            place_families(fleets[fleet], sides, traces[parallel], turn, families)
            area = width = waited = loss = 0.0
            for first in range(0, len(families), satellites):
                for origin in range(first, first + origins):
                    if longest > give_up_revs[fleet]:
                        break
                    taken, own = sub_model(steps, families, origin, length, slope, nodes, columns)
                    area += own
                    for column in range(taken):
                        gap, cells = columns[column].y_revs, columns[column].width_cells
                        if gap >= min_gap_revs:
                            longest = gap if gap > longest else longest
                            width += cells
                            waited += cells * gap
                            loss += cells * loss_of(gap, exponent)
            coverage = coverage_of(steps, length, area * satellites / origins)
            unseen += band_area[parallel] * (1 - coverage)
            if width > 0:
                seen += band_area[parallel] * coverage
                belt_waited += band_area[parallel] * coverage * waited / width
                belt_loss += band_area[parallel] * coverage * loss / width

        score, dropped = out[fleet], longest > give_up_revs[fleet]
        score.unseen = math.inf if dropped else unseen / (unseen + seen)
        score.effective_revs = score.max_revs = score.mean_revs = math.inf
        if seen > 0 and not dropped:
            score.effective_revs = effective_gap(belt_loss, belt_waited, exponent)
            score.max_revs, score.mean_revs = longest, belt_waited / seen
