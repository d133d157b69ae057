"""Coverage and gap statistics for the cells in one row of a map, from the waits on a parallel."""

import math
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats, Records, make_record_type
from isoroute.base.compiled import kernel
from isoroute.engines import SLIVER_TURNS
from isoroute.engines.sweep import Rectangles
from isoroute.statistics.effective_gap import compute_effective_gap, compute_gap_loss

#: Sums over a cell's waits, each weighted by the fraction of the cell in which it occurs. `idle`
#: counts waits of zero length, such as those with no daylight in them on the daylight clock.
_SUMS = make_record_type(
    unseen=float, idle=float, gaps=float, gap_sum=float, loss=float, longest_s=float
)


class CellFigures(NamedTuple):
    """Coverage, looks and gap statistics with one value per map cell, NaN where there is no gap."""

    coverage: Floats
    #: The mean number of looks at a point of the cell.
    looks: Floats
    max_gap_s: Floats
    mean_gap_s: Floats
    effective_gap_s: Floats


def reduce_waits_by_cell(
    waits: Rectangles, cell_count: int, exponent: float, is_periodic: bool
) -> CellFigures:
    """Compute the statistics of equal cells of longitude from the waits on one parallel.

    The waits have longitudes from 0 to 1, and times in seconds. `is_periodic` is true for a
    steady state, which repeats in time.
    """
    sums, lengths_s = np.zeros(cell_count, _SUMS), waits.end - waits.start
    scale_s = float(np.max(lengths_s, where=np.isfinite(lengths_s), initial=1.0))
    west, east, start, end = map(np.ascontiguousarray, waits)
    _accumulate_cell_sums(west, east, start, end, scale_s, exponent, sums)
    unseen, gaps = sums["unseen"], sums["gaps"]
    coverage = np.where(unseen > 1 - 2 * SLIVER_TURNS * cell_count, 0.0, 1 - unseen)
    # A window has one more look than gaps, and so does ground that is always in view.
    looks = np.maximum(gaps, coverage) if is_periodic else gaps + sums["idle"] + coverage
    with np.errstate(invalid="ignore"):
        return CellFigures(
            coverage,
            looks,
            np.where(gaps > 0, sums["longest_s"], np.nan),
            scale_s * sums["gap_sum"] / gaps,
            scale_s * compute_effective_gap(sums["loss"], sums["gap_sum"], exponent),
        )


def measure_waiting_fractions(west_turns: Floats, east_turns: Floats, cell_count: int) -> Floats:
    """Measure the fraction of each equal cell, from 0 to 1 turn, that lies in any of some waits."""
    west, east = np.sort(west_turns), np.sort(east_turns)
    # With both ends sorted, the ground without waits lies between an east end and the next west.
    hole_starts, hole_ends = np.append(0, east), np.append(west, 1)
    is_hole = hole_ends - hole_starts > SLIVER_TURNS
    if not is_hole.any():
        return np.ones(cell_count)
    hole_edges = np.column_stack([hole_starts[is_hole], hole_ends[is_hole]])
    total = np.append(0, np.cumsum(np.diff(hole_edges)))
    total_at_edges = np.column_stack([total[:-1], total[1:]]).ravel()
    cell_edges = np.linspace(0, 1, cell_count + 1)
    without_waits = np.diff(np.interp(cell_edges, hole_edges.ravel(), total_at_edges)) * cell_count
    return np.where(without_waits > 1 - 2 * SLIVER_TURNS * cell_count, 0.0, 1 - without_waits)


@kernel
def _accumulate_cell_sums(
    west_turns: Floats,
    east_turns: Floats,
    start_s: Floats,
    end_s: Floats,
    scale_s: float,
    exponent: float,
    sums: Records,
) -> None:
    """Add each wait to the sums of the map cells that it overlaps, weighted by the overlap.

    A wait with neither a finite start nor a finite end is unseen ground. A wait with only one is
    cut by the window, and is not a gap.

    Args:
        scale_s: The unit in which gaps are summed, so that no loss overflows.
        sums: Output, zeroed by the caller: a `_SUMS` record for each equal cell from 0 to 1 turn.
    """
    cell_count = len(sums)
    for wait in range(len(west_turns)):
        low, high = west_turns[wait] * cell_count, east_turns[wait] * cell_count
        gap_s = end_s[wait] - start_s[wait]
        is_unseen = math.isinf(start_s[wait]) and math.isinf(end_s[wait])
        loss = compute_gap_loss(gap_s / scale_s, exponent)
        for index in range(int(low), min(cell_count, int(high) + 1)):
            cell = sums[index]
            overlap = min(high, index + 1.0) - max(low, float(index))
            if is_unseen:
                cell.unseen += overlap
            elif gap_s == 0:
                cell.idle += overlap
            elif overlap > SLIVER_TURNS * cell_count and not math.isinf(gap_s):
                cell.gaps += overlap
                cell.gap_sum += overlap * gap_s / scale_s
                cell.loss += overlap * loss
                cell.longest_s = max(cell.longest_s, gap_s)
