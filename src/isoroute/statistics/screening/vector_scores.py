"""The gap statistics of a belt for many candidate fleets, in one compiled call.

This is the search's counterpart of `gap_table`. It sums the vector method's columns as they are
computed, and stores no list of gaps.
"""

import math

import numpy as np

from isoroute.access.layouts import WholeTraces
from isoroute.base.arrays import Floats, Ints, Records, make_record_type
from isoroute.base.compiled import kernel
from isoroute.base.figures_of_merit import Guide
from isoroute.engines.lattice import StepVector
from isoroute.engines.vector import (
    NODE,
    allocate_sub_model_workspace,
    build_step_records,
    compute_coverage_from_area,
    place_families,
    solve_sub_model,
)
from isoroute.statistics.effective_gap import compute_effective_gap, compute_gap_loss

#: The fraction of the belt that is never seen, and each objective in revolutions.
SCORE = make_record_type(unseen=float, effective_revs=float, max_revs=float, mean_revs=float)
#: The field of `SCORE` that holds each objective.
SCORE_FIELDS = {
    Guide.LONGEST: "max_revs",
    Guide.MEAN: "mean_revs",
    Guide.EFFECTIVE: "effective_revs",
}


def compute_vector_scores(
    vectors: tuple[StepVector, ...],
    fleets: Records,
    origin_count: int,
    directions: Ints,
    traces: WholeTraces,
    area: Floats,
    *,
    loss_exponent: float,
    min_gap_revs: float,
    give_up_revs: Floats,
) -> Records:
    """Compute each fleet's unseen fraction and gaps over a belt, as `SCORE` records.

    Args:
        fleets: Shape (fleets, satellites): the node crossings that the vector method takes.
        origin_count: How many of a fleet's first satellites are put at the origin of a sub-model.
            One is enough for a symmetric pattern.
        area: The area of each parallel's band.
        give_up_revs: For each fleet, the gap beyond which it is abandoned with infinite scores.
    """
    steps, count = build_step_records(vectors), fleets.shape[1] * len(directions)
    geometry = (steps, fleets, origin_count, directions, traces, area)
    workspace = np.empty(count, NODE), *allocate_sub_model_workspace(steps, count)
    out = np.empty(len(fleets), SCORE)
    _score_fleets(*geometry, loss_exponent, min_gap_revs, give_up_revs, *workspace, out)
    return out


@kernel
def _score_fleets(
    steps: Records,
    fleets: Records,
    origin_count: int,
    directions: Ints,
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
    """Write a `SCORE` record for each fleet into `out`, by the vector method.

    The columns of each parallel's sub-models are averaged (formulas 49 and 50). The parallels are
    then averaged by the area that is seen (formulas 53 to 56). Gaps are in revolutions, and widths
    in cells.

    Args:
        fleets: Shape (fleets, satellites): the node crossings.
        traces: Shape (parallels, pass directions).
        families: Workspace for one sub-model, as are `nodes` and `columns`.
    """
    cells_per_turn, satellites = steps[0].across_cells, fleets.shape[1]
    for fleet in range(len(fleets)):
        unseen_area = seen_area = longest_revs = belt_gap_sum = belt_loss = 0.0
        for parallel in range(len(traces)):
            trace = traces[parallel, 0]
            length = trace.length_turns * cells_per_turn
            slope = trace.slope_revs_per_turn / cells_per_turn
            place_families(fleets[fleet], directions, traces[parallel], cells_per_turn, families)
            lattice_area = width = gap_sum = loss = 0.0
            for first in range(0, len(families), satellites):
                for origin in range(first, first + origin_count):
                    if longest_revs > give_up_revs[fleet]:
                        break
                    column_count, sub_model_area = solve_sub_model(
                        steps, families, origin, length, slope, nodes, columns
                    )
                    lattice_area += sub_model_area
                    for column in range(column_count):
                        gap, cells = columns[column].y_revs, columns[column].width_cells
                        if gap >= min_gap_revs:
                            longest_revs = gap if gap > longest_revs else longest_revs
                            width += cells
                            gap_sum += cells * gap
                            loss += cells * compute_gap_loss(gap, exponent)
            coverage = compute_coverage_from_area(
                steps, length, lattice_area * satellites / origin_count
            )
            unseen_area += band_area[parallel] * (1 - coverage)
            if width > 0:
                seen_area += band_area[parallel] * coverage
                belt_gap_sum += band_area[parallel] * coverage * gap_sum / width
                belt_loss += band_area[parallel] * coverage * loss / width

        score, is_abandoned = out[fleet], longest_revs > give_up_revs[fleet]
        score.unseen = math.inf if is_abandoned else unseen_area / (unseen_area + seen_area)
        score.effective_revs = score.max_revs = score.mean_revs = math.inf
        if seen_area > 0 and not is_abandoned:
            score.effective_revs = compute_effective_gap(belt_loss, belt_gap_sum, exponent)
            score.max_revs, score.mean_revs = longest_revs, belt_gap_sum / seen_area
