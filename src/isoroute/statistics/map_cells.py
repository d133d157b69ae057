"""Waits added up by cell of longitude, for maps."""

import math
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats, Records, record_type
from isoroute.base.compiled import kernel
from isoroute.engines import SLIVER_TURNS
from isoroute.engines.sweep import Rectangles
from isoroute.statistics.effective_gap import effective_gap, loss_of

#: Sums over a cell's waits, each times the share of the cell for which it holds.
_SUMS = record_type(unseen=float, idle=float, gaps=float, waited=float, loss=float, longest_s=float)


class CellFigures(NamedTuple):
    """An array for each figure, with NaN where there is no gap."""

    coverage: Floats
    #: At a point, on average.
    looks: Floats
    max_gap_s: Floats
    mean_gap_s: Floats
    effective_gap_s: Floats


def by_cell(waits: Rectangles, cells: int, exponent: float, periodic: bool) -> CellFigures:
    """For equal cells of the longitudes 0 to 1. Time is in seconds."""
    sums, lengths_s = np.zeros(cells, _SUMS), waits.end - waits.start
    scale_s = float(np.max(lengths_s, where=np.isfinite(lengths_s), initial=1.0))
    west, east, start, end = map(np.ascontiguousarray, waits)
    _add_up(west, east, start, end, scale_s, exponent, sums)
    unseen, gaps = sums["unseen"], sums["gaps"]
    coverage = np.where(unseen > 1 - 2 * SLIVER_TURNS * cells, 0.0, 1 - unseen)
    with np.errstate(invalid="ignore"):
        return CellFigures(
            coverage,
            # A window has one look more than gaps. So has ground that is never out of view.
            np.maximum(gaps, coverage) if periodic else gaps + sums["idle"] + coverage,
            np.where(gaps > 0, sums["longest_s"], np.nan),
            scale_s * sums["waited"] / gaps,
            scale_s * effective_gap(sums["loss"], sums["waited"], exponent),
        )


@kernel
def _add_up(
    west_turns: Floats,
    east_turns: Floats,
    start_s: Floats,
    end_s: Floats,
    scale_s: float,
    exponent: float,
    sums: Records,
) -> None:
    """Add each wait to the cells under it, in units of `scale_s` so that no loss overflows.

    A wait with neither start nor end is unseen ground. One that lacks only one of them is no gap.
    """
    cells = len(sums)
    for wait in range(len(west_turns)):
        low, high = west_turns[wait] * cells, east_turns[wait] * cells
        gap_s = end_s[wait] - start_s[wait]
        never = math.isinf(start_s[wait]) and math.isinf(end_s[wait])
        loss = loss_of(gap_s / scale_s, exponent)
        for index in range(int(low), min(cells, int(high) + 1)):
            cell, share = sums[index], min(high, index + 1.0) - max(low, float(index))
            if never:
                cell.unseen += share
            elif gap_s == 0:
                cell.idle += share
            elif share > SLIVER_TURNS * cells and not math.isinf(gap_s):
                cell.gaps += share
                cell.waited += share * gap_s / scale_s
                cell.loss += share * loss
                cell.longest_s = max(cell.longest_s, gap_s)
