"""The steady-state sweep for a fleet on one orbit, whose looks recur westward every revolution.

The waits that end within one revolution then represent all the others. The cost is linear in the
number of satellites, whereas that of the vector method is quadratic.
"""

import math

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.engines import SLIVER_TURNS
from isoroute.engines.boundary import Edges
from isoroute.engines.eastward import find_sloped_waits
from isoroute.engines.sweep import Rectangles, sweep_waits, wrap_to_one_turn
from isoroute.engines.trapezoids import (
    END,
    START,
    Trapezoids,
    convert_to_rectangles,
    split_steep_trapezoids,
)

#: The maximum delay, in revolutions, that orders simultaneous looks by family. It must exceed the
#: rounding error of a time, and is about 0.1 ms in low orbit.
_MAX_TIE_DELAY_REVS = 2e-8
_WHOLE_PARALLEL = np.array([[0.0, 1.0]])


def find_steady_state_waits(
    looks: Rectangles,
    family: Floats,
    *,
    shift_turns: float,
    cycle_revs: int | None,
    slope: float,
    max_looks: int,
) -> tuple[Rectangles | None, int]:
    """Return all the waits that end at one revolution's looks, and the number of looks swept.

    The looks are repeated over earlier revolutions, going further back until every wait has found
    its start. The waits are None if that would take more than `max_looks` looks.

    Args:
        looks: One revolution's looks, in turns and revolutions. They begin between -1 and 2.
        family: The family of each look, which orders simultaneous looks.
        shift_turns: The westward shift of the ground track in one revolution.
        cycle_revs: The length of the repeat cycle, or None if the track does not repeat.
        slope: The rate at which time runs along a trace, in revolutions per turn.
    """
    covered_turns = float(np.sum(looks.east - looks.west))
    if covered_turns == 0:
        return looks.select(np.zeros(len(family), np.bool_)), 0
    # Simultaneous looks must have the same order in every revolution, despite rounding.
    tie_delay_revs = family * (_MAX_TIE_DELAY_REVS / (1 + family.max()))
    earliest, latest = looks.start.min(), looks.start.max()
    overlap_revs = math.ceil(latest - earliest + abs(slope) * np.max(looks.east - looks.west))
    depth_revs, swept_count = math.ceil(4 / covered_turns), 0
    while True:
        depth_revs = min(depth_revs, cycle_revs or depth_revs)
        if (depth_revs + 2 * overlap_revs + 1) * len(family) > max_looks:
            return None, swept_count
        revs = np.arange(-depth_revs - overlap_revs, overlap_revs + 1.0)[:, None]
        west_shift_turns = revs * shift_turns % 1
        west = (looks.west - west_shift_turns).ravel()
        east = (looks.east - west_shift_turns).ravel()
        repeated = Rectangles(west, east, (looks.start + revs).ravel(), (looks.end + revs).ravel())
        pieces, source, wrap_turns = wrap_to_one_turn(repeated)
        swept_count += len(source)
        if slope:
            lean_revs = slope * ((west + east)[source] / 2 - wrap_turns)
            pieces = pieces._replace(start=pieces.start - lean_revs, end=pieces.end - lean_revs)
        revolution, look = np.divmod(source, len(family))
        ended_waits = sweep_waits(
            pieces,
            -1.0,
            pieces.start + tie_delay_revs[look],
            revolution == depth_revs + overlap_revs,
        )
        ended_waits = ended_waits.select(np.isfinite(ended_waits.end))
        # A wait longer than the depth may start at a look that has not been swept yet.
        if depth_revs == cycle_revs or np.all(ended_waits.end - ended_waits.start <= depth_revs):
            return ended_waits.select(np.isfinite(ended_waits.start)), swept_count
        depth_revs *= 4


def find_recurring_edge_waits(
    edges: Edges,
    period_s: float,
    shift_turns: float,
    cycle_periods: int | None,
    min_gap_s: float,
    max_edges: int,
) -> tuple[Rectangles | None, int]:
    """Return the waits that begin at one period's sets, and the number of edges swept.

    A period is a revolution, or any time after which the pattern recurs `shift_turns` further west.
    The rises are repeated over later periods, going further until every wait has found its end.
    The waits are in turns and seconds, and are None if that would take more than `max_edges` edges.

    Args:
        edges: The boundary of the covered ground from time 0 to `period_s`. Its rises at
            time 0 keep rounding from opening a seam between two periods.
    """
    rows = np.array(edges[:4])
    sets = rows[:, edges.is_set > 0]
    rises = rows[:, edges.is_set == 0]
    set_turns = float(np.sum(sets[1] - sets[0]))
    if set_turns <= SLIVER_TURNS or not rises.size:
        return Rectangles(*np.empty((4, 0))), 0
    depth, swept_count = math.ceil(2 / float(np.sum(rises[1] - rises[0]))), 0
    while True:
        depth = min(depth, cycle_periods or depth)
        if (depth + 1) * rises.shape[1] > max_edges:
            return None, swept_count
        periods = np.arange(depth + 1.0)
        west_shift_turns = periods * shift_turns % 1
        offsets = np.array([-west_shift_turns, -west_shift_turns, periods * period_s, 0 * periods])
        repeated = np.hstack([sets, (rises[:, None] + offsets[:, :, None]).reshape(4, -1)])
        west, east, middle_s, lean_s = repeated
        swept_count += len(west)
        is_set = np.arange(len(west)) < sets.shape[1]
        batches = find_sloped_waits(
            west, east, middle_s, lean_s, _WHOLE_PARALLEL, 0.0, min_gap_s, is_set
        )
        trapezoids = np.hstack([np.array(batch) for batch in batches])
        has_start, has_end = np.isfinite(trapezoids[[START, END]])
        if depth == cycle_periods or has_end[has_start].all():
            waits = split_steep_trapezoids(Trapezoids(*trapezoids[:, has_start & has_end]))
            return convert_to_rectangles(waits), swept_count
        depth *= 3
