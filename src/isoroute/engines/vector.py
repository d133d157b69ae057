"""The vector method: gaps of equal traces that lie on shifted copies of one lattice.

A family is one satellite on one side of its orbit, and its nodes are the middles of its traces.
Each family in turn is put at the origin, which makes a sub-model. The nodes above take over the
origin's trace piece by piece. Each piece is a column: its height is a gap, and its width is that
gap's frequency.

Across, x is in cells of 1/T turn, east positive. Up, y is in revolutions. Numbers in brackets are
the paper's formulas.
"""

import math
from typing import NamedTuple

import numpy as np

from isoroute.access.layouts import WholeTraces, family_of
from isoroute.base.arrays import Flags, Floats, Ints, Record, Records, filled, record_type
from isoroute.base.compiled import helper, kernel
from isoroute.engines import SLIVER_TURNS
from isoroute.engines.lattice import StepVector

#: A satellite, by the longitude and the time of any one of its northward equator crossings.
CROSSING = record_type(longitude_turns=float, time_revs=float)
#: Step vector j: the paper's A and Y. Vector 0 spans T cells, a whole turn, and vector 1 spans L.
STEP = record_type(across_cells=float, up_revs=float)
#: A node of a family. Among the `families`, it is any one of them; elsewhere, seen from the origin.
NODE = record_type(x_cells=float, y_revs=float, family=int)
#: The node that tops a column; the column's west side on the parallel, and its width; and the
#: family at the origin.
COLUMN = record_type(
    x_cells=float, y_revs=float, family=int, west_cells=float, width_cells=float, origin=int
)

#: Nodes this close, in cells or in revolutions, are at one place or one time.
_TIE = 1e-9


class SubModels(NamedTuple):
    """The method's working. The columns of parallel k run from `starts[k]` to `starts[k + 1]`."""

    #: NODEs, by parallel and in order of family.
    families: Records
    starts: Ints
    #: COLUMNs, by parallel, then by origin, then by rising height.
    columns: Records
    #: By parallel: the trace's length D (20), and the share of the parallel that is seen.
    trace_cells: Floats
    coverage: Floats


def sub_models(
    vectors: tuple[StepVector, ...],
    crossings: Records,
    origins: int,
    sides: Ints,
    traces: WholeTraces,
) -> SubModels:
    """The gaps on every parallel, in one compiled call.

    Only the first `origins` satellites are put at the origin; in a symmetric pattern one stands
    for all. `sides` are those of the orbit on which the sensor looks.
    """
    steps, count = steps_of(vectors), len(crossings) * len(sides)
    families, room = np.empty((len(traces), count), NODE), room_for(steps, count)
    starts, (lengths, coverage) = np.empty(len(traces) + 1, np.int64), np.empty((2, len(traces)))
    columns = filled(
        lambda out: _every_sub_model(
            steps,
            crossings,
            origins,
            sides,
            traces,
            *room,
            families,
            starts,
            lengths,
            coverage,
            out,
        ),
        guess=14 * origins * len(traces),
        kind=COLUMN,
    )
    return SubModels(families, starts, columns, lengths, coverage)


def covers(revolutions: int, crossings: Records, sides: Ints, traces: WholeTraces) -> Flags:
    """For each parallel, whether its traces leave no hole in a cell."""
    middles_turns = traces["east_turns"][:, sides, None] + crossings["longitude_turns"]
    in_cell = np.sort(middles_turns.reshape(len(traces), -1) * revolutions % 1)
    spacing_cells = np.diff(in_cell, append=in_cell[:, :1] + 1)
    return np.asarray(spacing_cells.max(axis=1) <= traces["length_turns"][:, 0] * revolutions)


def steps_of(vectors: tuple[StepVector, ...]) -> Records:
    return np.array([(abs(step.x_cells), step.y_revs) for step in vectors], STEP)


def room_for(steps: Records, families: int) -> tuple[Records, Records]:
    """Room for the nodes and the columns of one sub-model."""
    most = families * (len(steps) + 8)
    return np.empty(most, NODE), np.empty(most, COLUMN)


@kernel
def _every_sub_model(
    steps: Records,
    crossings: Records,
    origins: int,
    sides: Ints,
    traces: WholeTraces,
    nodes: Records,
    columns: Records,
    families: Records,
    starts: Ints,
    trace_cells: Floats,
    coverage: Floats,
    out: Records,
) -> int:
    """Fill the arrays of `SubModels`, with the columns that fit in `out`, and count them all.

    `nodes` and `columns` are working room. The frequencies of a parallel are the widths of all
    its columns over their sum (49, 50).
    """
    count, turn, satellites = 0, steps[0].across_cells, len(crossings)
    for parallel in range(len(traces)):
        starts[parallel] = count
        trace, placed = traces[parallel, 0], families[parallel]
        length, slope = trace.length_turns * turn, trace.slope_revs_per_turn / turn
        place_families(crossings, sides, traces[parallel], turn, placed)
        area = 0.0
        for first in range(0, len(placed), satellites):
            for origin in range(first, first + origins):
                taken, own_area = sub_model(steps, placed, origin, length, slope, nodes, columns)
                area += own_area
                for column in range(taken):
                    if count < len(out):
                        out[count] = columns[column]
                    count += 1
        trace_cells[parallel] = length
        coverage[parallel] = coverage_of(steps, length, area * satellites / origins)
    starts[len(traces)] = count
    return count


@helper
def place_families(
    crossings: Records, sides: Ints, traces: WholeTraces, turn: float, families: Records
) -> None:
    """One node of each family, given a parallel's trace on each side and the cells in a turn.

    Between two satellites it differs by their shift vector (24-26), and between the two sides by
    the transition vector (27). The difference of any two is the paper's displacement (32, 33).
    """
    count = 0
    for side in sides:
        for satellite in range(len(crossings)):
            node, crossing, trace = families[count], crossings[satellite], traces[side]
            node.x_cells = (crossing.longitude_turns + trace.east_turns) * turn
            node.y_revs = crossing.time_revs + trace.delay_revs
            node.family = family_of(side, satellite, len(crossings))
            count += 1


@helper
def coverage_of(steps: Records, length: float, area: float) -> float:
    """Columns tile the ground that is seen, so the area of one revolution's gives its share.

    A trace as long as the least step across the lattice leaves no hole by itself.
    """
    share = area / steps[0].across_cells
    return 1.0 if length >= steps[len(steps) - 2].across_cells or share > 1 - _TIE else share


@helper
def sub_model(
    steps: Records,
    families: Records,
    origin: int,
    length: float,
    slope: float,
    nodes: Records,
    columns: Records,
) -> tuple[int, float]:
    """Fill `columns`, by rising height, with `families[origin]` at the origin (34-37, 44-48).

    `length` is D, in cells, and `slope` how time runs along a trace, in revolutions a cell.
    Returns the number of columns, and their area together with any slivers left out.
    """
    sliver = SLIVER_TURNS * steps[0].across_cells
    if length <= sliver:
        return 0, 0.0
    own = families[origin]
    # The origin's own first step shorter than the trace (43). Every fragment relies on it to stop.
    stage = 1
    while steps[stage].across_cells > length:
        stage += 1
    x = steps[stage].across_cells * (1 - 2 * (stage & 1))
    count = _listed(nodes, 0, x, steps[stage].up_revs - slope * x, own.family)
    for other in range(len(families)):
        count = _fragment(steps, own, families[other], length, slope, nodes, count)

    # The distances from the time axis of the nearest nodes so far, on either side of it.
    east = west = length
    taken, area = 0, 0.0
    # The trace is used up when the two add up to its length (36).
    while east + west - length > sliver / 1000:
        # Only nodes that are nearer still can take over any of it (34, 35). The lowest does.
        kept, lowest, height = 0, -1, math.inf
        for index in range(count):
            x, y = nodes[index].x_cells, nodes[index].y_revs
            if -west < x < east:
                if y < height:
                    lowest, height = kept, y
                kept = _listed(nodes, kept, x, y, nodes[index].family)
        if lowest < 0:
            break
        count, x, still_open = kept, nodes[lowest].x_cells, east + west - length
        # It takes what it gains on its own side, but no more than is still open (47).
        open_from = length / 2 - west
        if x >= 0:
            width, east = east - x, x
        else:
            width, west = west + x, -x
        width = width if width < still_open else still_open
        area += height * width
        if width > sliver:
            column = columns[taken]
            column.x_cells, column.y_revs, column.width_cells = x, height, width
            column.west_cells = own.x_cells + open_from + (still_open - width if x >= 0 else 0.0)
            column.family, column.origin = nodes[lowest].family, own.family
            taken += 1
    return taken, area


@helper
def node_before(steps: Records, origin: Record, other: Record) -> tuple[float, float]:
    """A family's node in the revolution before the origin, and within a turn east of it (38-40)."""
    turn, shift = steps[0].across_cells, steps[1].across_cells
    rise = other.y_revs - origin.y_revs
    skipped = np.floor(rise) + 1
    x = other.x_cells - origin.x_cells + skipped * shift
    return x - turn * np.floor(x / turn), rise - skipped


@helper
def node_after(steps: Records, x: float, y: float) -> tuple[float, float]:
    """The same family's node one revolution later, again within a turn east of the origin."""
    turn, shift = steps[0].across_cells, steps[1].across_cells
    return x - shift + (turn if x < shift else 0.0), y + 1


@helper
def _fragment(
    steps: Records,
    origin: Record,
    other: Record,
    length: float,
    slope: float,
    nodes: Records,
    count: int,
) -> int:
    """Add the nodes of a family that close in on the time axis: its beta-fragment (38-42).

    They go after the first `count` of `nodes`, and the new count is returned. A node's height
    there is the time from the origin's look to its own at the same longitude: y - slope * x.
    """
    turn, family, is_later = steps[0].across_cells, other.family, other.family > origin.family
    x, y = node_before(steps, origin, other)

    # Within a revolution of the origin, the slope of the traces decides which look comes first.
    for _ in range(2):
        if x < length and _follows(x, y - slope * x, is_later):
            count = _listed(nodes, count, x, y - slope * x, family)
        if turn - x < length and _follows(x - turn, y - slope * (x - turn), is_later):
            count = _listed(nodes, count, x - turn, y - slope * (x - turn), family)
        x, y = node_after(steps, x, y)
    if turn - x < length:
        count = _listed(nodes, count, x - turn, y - slope * (x - turn), family)

    # Each stage walks towards the axis by its step vector, and ends one step across it (41).
    sign, distance = 1.0, x
    for stage in range(1, len(steps) - 1):
        across, up = steps[stage].across_cells, steps[stage].up_revs
        last = np.floor(distance / across)
        if distance - last * across < length:
            step = np.floor((distance - length) / across) + 1 if distance >= length else 0.0
            while step <= last:
                x = distance - step * across
                count = _listed(nodes, count, sign * x, y + step * up - slope * sign * x, family)
                if x + across <= length:
                    return count
                step += 1
        sign, distance, y = -sign, (last + 1) * across - distance, y + (last + 1) * up
        # The stage whose step is shorter than the trace is the last (42).
        if across <= length:
            break
    return _listed(nodes, count, sign * distance, y - slope * sign * distance, family)


@helper
def _follows(x: float, y: float, is_later_family: bool) -> bool:
    """Whether a node comes after the origin."""
    # Looks at the same instant are one look; a fixed order makes their ground count once.
    if y > _TIE or y < -_TIE:
        return y > 0
    return x > 0 if x > _TIE or x < -_TIE else is_later_family


@helper
def _listed(nodes: Records, count: int, x: float, y: float, family: int) -> int:
    node = nodes[count]
    node.x_cells, node.y_revs, node.family = x, y, family
    return count + 1
