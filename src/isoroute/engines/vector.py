"""The vector method, which finds the gaps between equal traces on shifted copies of one lattice.

A family is one satellite in one pass direction, and its nodes are the middles of its traces. Each
family in turn is put at the origin, which makes a sub-model. The later nodes cover the origin's
trace piece by piece. Each piece is a column: its height is a gap, and its width is proportional to
that gap's frequency.

Longitude (x) is in cells of 1/T turn, positive eastwards. Time (y) is in revolutions. Formula
numbers, also those in brackets, are the paper's.
"""

import math
from typing import NamedTuple

import numpy as np

from isoroute.access.layouts import WholeTraces, encode_family
from isoroute.base.arrays import (
    Flags,
    Floats,
    Ints,
    Record,
    Records,
    fill_growing_array,
    make_record_type,
)
from isoroute.base.compiled import helper, kernel
from isoroute.engines import SLIVER_TURNS
from isoroute.engines.lattice import StepVector

#: A satellite, specified by the longitude and time of any one of its ascending nodes.
CROSSING = make_record_type(longitude_turns=float, time_revs=float)
#: Step vector j: the paper's A and Y. Vector 0 spans T cells, a whole turn, and vector 1 spans L.
STEP = make_record_type(across_cells=float, up_revs=float)
#: A lattice node. In a `families` array it is an arbitrary node that represents its family.
#: Elsewhere its coordinates are relative to the origin.
NODE = make_record_type(x_cells=float, y_revs=float, family=int)
#: A column: the node at its top, its west edge on the parallel, its width, and the family at the
#: origin.
COLUMN = make_record_type(
    x_cells=float, y_revs=float, family=int, west_cells=float, width_cells=float, origin=int
)

#: Nodes this close, in cells or revolutions, coincide, and a coverage this close to 1 is complete.
#: It only has to absorb rounding error.
_TIE_TOLERANCE = 1e-9
#: A sub-model ends when the uncovered width is below a sliver divided by this. The stricter limit
#: lets slivers still count towards the area, and so towards the coverage.
_SLIVER_DIVISOR = 1000


class SubModels(NamedTuple):
    """The solved sub-models of the vector method for a set of parallels."""

    #: `NODE` records, indexed by parallel and family.
    families: Records
    #: The columns of parallel k run from `starts[k]` to `starts[k + 1]`.
    starts: Ints
    #: `COLUMN` records, sorted by parallel, origin and increasing height.
    columns: Records
    #: The trace length D on each parallel (formula 20).
    trace_cells: Floats
    #: The fraction of each parallel that is seen.
    coverage: Floats


def solve_sub_models(
    vectors: tuple[StepVector, ...],
    crossings: Records,
    origin_count: int,
    directions: Ints,
    traces: WholeTraces,
) -> SubModels:
    """Solve the sub-models on every parallel, which gives all the gaps and their frequencies.

    Only the first `origin_count` satellites are put at the origin, because one represents all in a
    symmetric pattern. `directions` lists the pass directions in use: 0 ascending, 1 descending.
    """
    steps, family_count = build_step_records(vectors), len(crossings) * len(directions)
    families = np.empty((len(traces), family_count), NODE)
    workspace = allocate_sub_model_workspace(steps, family_count)
    starts = np.empty(len(traces) + 1, np.int64)
    trace_cells, coverage = np.empty((2, len(traces)))
    columns = fill_growing_array(
        lambda out: _solve_all_sub_models(
            steps,
            crossings,
            origin_count,
            directions,
            traces,
            *workspace,
            families,
            starts,
            trace_cells,
            coverage,
            out,
        ),
        initial_size=14 * origin_count * len(traces),
        dtype=COLUMN,
    )
    return SubModels(families, starts, columns, trace_cells, coverage)


def has_full_coverage(
    revolutions: int, crossings: Records, directions: Ints, traces: WholeTraces
) -> Flags:
    """Return, for each parallel of a repeat orbit, whether the traces cover all its longitudes."""
    middles_turns = traces["east_turns"][:, directions, None] + crossings["longitude_turns"]
    offsets_cells = np.sort(middles_turns.reshape(len(traces), -1) * revolutions % 1)
    spacing_cells = np.diff(offsets_cells, append=offsets_cells[:, :1] + 1)
    return np.asarray(spacing_cells.max(axis=1) <= traces["length_turns"][:, 0] * revolutions)


def build_step_records(vectors: tuple[StepVector, ...]) -> Records:
    """Convert step vectors to the `STEP` records that kernels read."""
    return np.array([(abs(step.x_cells), step.y_revs) for step in vectors], STEP)


def allocate_sub_model_workspace(steps: Records, family_count: int) -> tuple[Records, Records]:
    """Allocate the `NODE` and `COLUMN` arrays that `solve_sub_model` needs as workspace."""
    capacity = family_count * (len(steps) + 8)
    return np.empty(capacity, NODE), np.empty(capacity, COLUMN)


@kernel
def _solve_all_sub_models(
    steps: Records,
    crossings: Records,
    origin_count: int,
    directions: Ints,
    traces: WholeTraces,
    nodes: Records,
    columns: Records,
    families: Records,
    starts: Ints,
    trace_cells: Floats,
    coverage: Floats,
    out: Records,
) -> int:
    """Fill the arrays of `SubModels` for every parallel, and return the total number of columns.

    On each parallel, the trace is converted to cells (formulas 11, 20), the families are placed,
    and one sub-model is solved for each origin and pass direction. A gap's frequency is its
    column's width over the total width of the parallel's columns (formulas 49, 50).

    Args:
        steps: `STEP` records of the lattice.
        crossings: A `CROSSING` record for each satellite.
        directions: The pass directions in use.
        traces: `WHOLE_TRACE` records, indexed by parallel and pass direction.
        nodes, columns: Workspace for one sub-model.
        families, starts, trace_cells, coverage: Outputs, as in `SubModels`.
        out: Output `COLUMN` records. Those that do not fit are counted but not written.
    """
    count, cells_per_turn, satellite_count = 0, steps[0].across_cells, len(crossings)
    for parallel in range(len(traces)):
        starts[parallel] = count
        trace, family_nodes = traces[parallel, 0], families[parallel]
        length_cells = trace.length_turns * cells_per_turn
        slope = trace.slope_revs_per_turn / cells_per_turn
        place_families(crossings, directions, traces[parallel], cells_per_turn, family_nodes)
        area = 0.0
        for first in range(0, len(family_nodes), satellite_count):
            for origin in range(first, first + origin_count):
                column_count, origin_area = solve_sub_model(
                    steps, family_nodes, origin, length_cells, slope, nodes, columns
                )
                area += origin_area
                for column in range(column_count):
                    if count < len(out):
                        out[count] = columns[column]
                    count += 1
        trace_cells[parallel] = length_cells
        coverage[parallel] = compute_coverage_from_area(
            steps, length_cells, area * satellite_count / origin_count
        )
    starts[len(traces)] = count
    return count


@helper
def place_families(
    crossings: Records,
    directions: Ints,
    traces: WholeTraces,
    cells_per_turn: float,
    families: Records,
) -> None:
    """Write one `NODE` of each family to `families`, in cells and revolutions.

    `traces` holds one parallel's trace for each pass direction. The nodes of two satellites differ
    by their shift vector (formulas 24-26), and those of the two directions by the transition vector
    (27). The difference between any two is the paper's displacement (32, 33).
    """
    count = 0
    for direction in directions:
        for satellite in range(len(crossings)):
            node, crossing, trace = families[count], crossings[satellite], traces[direction]
            node.x_cells = (crossing.longitude_turns + trace.east_turns) * cells_per_turn
            node.y_revs = crossing.time_revs + trace.delay_revs
            node.family = encode_family(direction, satellite, len(crossings))
            count += 1


@helper
def compute_coverage_from_area(steps: Records, length_cells: float, area: float) -> float:
    """Return the fraction of a parallel that is seen, from the area of one revolution's columns.

    The columns tile the ground that is seen, and `area` is in cells times revolutions. A trace that
    is at least as long as the smallest step across the lattice covers the parallel by itself.
    """
    fraction = area / steps[0].across_cells
    min_step_cells = steps[len(steps) - 2].across_cells
    return 1.0 if length_cells >= min_step_cells or fraction > 1 - _TIE_TOLERANCE else fraction


@helper
def solve_sub_model(
    steps: Records,
    families: Records,
    origin: int,
    length_cells: float,
    slope: float,
    nodes: Records,
    columns: Records,
) -> tuple[int, float]:
    """Write the columns of the sub-model at `families[origin]`; return their count and area.

    The beta-fragments of all families are listed as candidate nodes. In order of time, each node
    that is nearer to the time axis than all earlier ones on its side covers part of the origin's
    trace, and so forms a column (formulas 34-37, 44-48). The area includes slivers, for which no
    column is written.

    Args:
        steps: `STEP` records of the lattice.
        families: One `NODE` of each family.
        length_cells: The trace length D.
        slope: The rate at which time runs along a trace, in revolutions per cell.
        nodes: Workspace of `NODE` records.
        columns: Output `COLUMN` records, by increasing height.
    """
    sliver = SLIVER_TURNS * steps[0].across_cells
    if length_cells <= sliver:
        return 0, 0.0
    origin_node = families[origin]
    # The origin's family contributes its first step that is no longer than the trace (43). Every
    # fragment relies on this node as an upper bound.
    stage = 1
    while steps[stage].across_cells > length_cells:
        stage += 1
    # Odd step vectors point west.
    x = -steps[stage].across_cells if stage & 1 else steps[stage].across_cells
    node_count = _append_node(nodes, 0, x, steps[stage].up_revs - slope * x, origin_node.family)
    for other in range(len(families)):
        node_count = _append_beta_fragment(
            steps, origin_node, families[other], length_cells, slope, nodes, node_count
        )

    # `east` and `west` are the distances from the time axis to the nearest node so far on each
    # side.
    east = west = length_cells
    column_count, area = 0, 0.0
    # The trace is fully covered when the two distances add up to its length (36).
    while east + west - length_cells > sliver / _SLIVER_DIVISOR:
        # Only a nearer node can cover more of the trace (34, 35). The earliest one is next.
        candidate_count, earliest, height = 0, -1, math.inf
        for index in range(node_count):
            x, y = nodes[index].x_cells, nodes[index].y_revs
            if -west < x < east:
                if y < height:
                    earliest, height = candidate_count, y
                candidate_count = _append_node(nodes, candidate_count, x, y, nodes[index].family)
        if earliest < 0:
            break
        node_count, x = candidate_count, nodes[earliest].x_cells
        uncovered_width = east + west - length_cells
        # The node covers what it gains on its own side, up to the width still uncovered (47).
        uncovered_west = length_cells / 2 - west
        if x >= 0:
            width, east = east - x, x
        else:
            width, west = west + x, -x
        width = width if width < uncovered_width else uncovered_width
        area += height * width
        if width > sliver:
            column = columns[column_count]
            column.x_cells, column.y_revs, column.width_cells = x, height, width
            column.west_cells = (
                origin_node.x_cells + uncovered_west + (uncovered_width - width if x >= 0 else 0.0)
            )
            column.family, column.origin = nodes[earliest].family, origin_node.family
            column_count += 1
    return column_count, area


@helper
def find_preceding_node(steps: Records, origin: Record, other: Record) -> tuple[float, float]:
    """Return the (x, y) of a family's node in the revolution before the origin (formulas 38-40).

    The coordinates are relative to the origin, and x lies within one turn east of it.
    """
    cells_per_turn, shift_cells = steps[0].across_cells, steps[1].across_cells
    delay_revs = other.y_revs - origin.y_revs
    skipped_revs = np.floor(delay_revs) + 1
    x = other.x_cells - origin.x_cells + skipped_revs * shift_cells
    return x - cells_per_turn * np.floor(x / cells_per_turn), delay_revs - skipped_revs


@helper
def find_next_node(steps: Records, x: float, y: float) -> tuple[float, float]:
    """Return the (x, y) of a family's node one revolution later, wrapped to 0..1 turn east."""
    cells_per_turn, shift_cells = steps[0].across_cells, steps[1].across_cells
    return x - shift_cells + (cells_per_turn if x < shift_cells else 0.0), y + 1


@helper
def _append_beta_fragment(
    steps: Records,
    origin: Record,
    other: Record,
    length_cells: float,
    slope: float,
    nodes: Records,
    count: int,
) -> int:
    """Append a family's nodes that approach the time axis to `nodes`, and return the new count.

    These nodes are the beta-fragment of the family of `other` (formulas 38-42). The search starts
    in the revolution before `origin`, and then follows each step vector towards the axis until it
    crosses it. A node is stored with its x in cells and the height y - slope * x, which is the time
    in revolutions from the origin's look to its own at the same longitude.
    """
    cells_per_turn, family = steps[0].across_cells, other.family
    is_later_family = other.family > origin.family
    x, y = find_preceding_node(steps, origin, other)

    # Within a revolution of the origin, the slope of the traces decides which look comes first.
    for _ in range(2):
        if x < length_cells and _is_after_origin(x, y - slope * x, is_later_family):
            count = _append_node(nodes, count, x, y - slope * x, family)
        if cells_per_turn - x < length_cells and _is_after_origin(
            x - cells_per_turn, y - slope * (x - cells_per_turn), is_later_family
        ):
            count = _append_node(
                nodes, count, x - cells_per_turn, y - slope * (x - cells_per_turn), family
            )
        x, y = find_next_node(steps, x, y)
    if cells_per_turn - x < length_cells:
        count = _append_node(
            nodes, count, x - cells_per_turn, y - slope * (x - cells_per_turn), family
        )

    # Each stage walks towards the axis by its step vector, and ends one step across it (41).
    sign, distance = 1.0, x
    for stage in range(1, len(steps) - 1):
        step_cells, step_revs = steps[stage].across_cells, steps[stage].up_revs
        last_step = np.floor(distance / step_cells)
        if distance - last_step * step_cells < length_cells:
            step = (
                np.floor((distance - length_cells) / step_cells) + 1
                if distance >= length_cells
                else 0.0
            )
            while step <= last_step:
                x = distance - step * step_cells
                count = _append_node(
                    nodes, count, sign * x, y + step * step_revs - slope * sign * x, family
                )
                if x + step_cells <= length_cells:
                    return count
                step += 1
        sign = -sign
        distance = (last_step + 1) * step_cells - distance
        y = y + (last_step + 1) * step_revs
        # The stage whose step is shorter than the trace is the last (42).
        if step_cells <= length_cells:
            break
    return _append_node(nodes, count, sign * distance, y - slope * sign * distance, family)


@helper
def _is_after_origin(x: float, y: float, is_later_family: bool) -> bool:
    """Return whether the node at (x, y) follows the origin, with ties broken by x and family."""
    # Simultaneous looks are one look. A fixed order makes their ground count only once.
    if y > _TIE_TOLERANCE or y < -_TIE_TOLERANCE:
        return y > 0
    return x > 0 if x > _TIE_TOLERANCE or x < -_TIE_TOLERANCE else is_later_family


@helper
def _append_node(nodes: Records, count: int, x: float, y: float, family: int) -> int:
    """Write a node at index `count`, and return the new count."""
    node = nodes[count]
    node.x_cells, node.y_revs, node.family = x, y, family
    return count + 1
