"""From parallels to a belt (formulas 52 and 53), in memory that does not grow with their number."""

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.gaps.bins import COARSE_BITS, FINE_BITS, binned, condensed
from isoroute.gaps.table import (
    CONTINUOUS,
    COVERAGE,
    OPEN,
    WAITING,
    GapTable,
    blank_figures,
    described_one,
)

_LONGEST_EXACT_POOL = 1_000_000


def shortened(table: GapTable) -> GapTable:
    """A table of one row with its list binned and its figures untouched."""
    gap_s, frequency = binned(table.gap_s, table.frequency, COARSE_BITS)
    return GapTable(table.figures, np.array([0, len(gap_s)]), gap_s, frequency)


class Pool:
    """The gaps of all parallels so far, weighted by the area that has gaps."""

    def __init__(self) -> None:
        self._gap_s: list[Floats] = []
        self._weight: list[Floats] = []
        self._size = 0

    def add(self, table: GapTable, area: Floats) -> None:
        with_gaps = area * (table.figures[:, COVERAGE] - table.figures[:, CONTINUOUS])
        self._gap_s.append(table.gap_s)
        lengths = table.starts[1:] - table.starts[:-1]
        self._weight.append(table.frequency * with_gaps.repeat(lengths))
        self._size += len(table.gap_s)
        if self._size > _LONGEST_EXACT_POOL:
            gap_s, weight = binned(*self._columns(), FINE_BITS)
            self._gap_s, self._weight, self._size = [gap_s], [weight], len(gap_s)

    def overall(self, figures: Floats, area: Floats, exponent: float, exact_list: bool) -> GapTable:
        """The belt as one row, given the figures and areas of all its parallels."""
        total, seen = area.sum(), area * figures[:, COVERAGE]
        seen_total = seen.sum()
        row = blank_figures(np.array([seen_total / total]))
        if seen_total > 0:
            row[0, CONTINUOUS] = (area * figures[:, CONTINUOUS]).sum() / total
            row[0, WAITING] = (seen * figures[:, WAITING]).sum() / seen_total
            row[0, OPEN] = np.fmax.reduce(figures[:, OPEN])
        if exact_list:
            return described_one(row, *self._columns(), exponent)
        return shortened(described_one(row, *condensed(*self._columns()), exponent))

    def _columns(self) -> tuple[Floats, Floats]:
        return np.concatenate(self._gap_s), np.concatenate(self._weight)
