"""Distributions for rows of ground, with other figures that are simply averaged over it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats, Ints, starts_of
from isoroute.statistics.effective_gap import effective_gap
from isoroute.statistics.gap_table import (
    COVERAGE,
    EFFECTIVE,
    MAX,
    MAX_FREQUENCY,
    MEAN,
    WAIT,
    GapTable,
    stacked,
)
from isoroute.statistics.pooling import pooled


class Rows(NamedTuple):
    table: GapTable
    #: A row of them for each of the table's.
    averages: Floats

    def at(self, indices: Ints) -> "Rows":
        return Rows(self.table.rows(indices), self.averages[indices])

    def as_one(self, area: Floats, exponent: float) -> "Rows":
        """The rows' own figures are better than those of their lists, and so they are pooled."""
        if len(area) == 1:
            return self
        table = pooled(self.table, area, exponent)
        longest_s = table.figures[0, MAX] = np.fmax.reduce(self.table.figures[:, MAX])
        if np.isinf(longest_s):
            table.figures[0, MAX_FREQUENCY] = np.nan
        if (has_gaps := ~np.isnan((rows := self.table.figures)[:, MEAN]) & (area > 0)).any():
            weight, rows = (area * rows[:, COVERAGE])[has_gaps], rows[has_gaps]
            waited_s, scale_s, own = (
                weight * rows[:, MEAN],
                rows[:, EFFECTIVE].max(),
                table.figures[0],
            )
            loss = waited_s @ (rows[:, EFFECTIVE] / scale_s) ** (exponent - 1)
            effective_s = scale_s * effective_gap(loss, waited_s.sum(), exponent)
            own[WAIT] *= effective_s / own[EFFECTIVE] if exponent == 2 else 1
            own[MEAN], own[EFFECTIVE] = waited_s.sum() / weight.sum(), effective_s
        return Rows(table, (area / area.sum() @ self.averages)[None])

    def in_groups(self, counts: Ints, area: Floats, exponent: float) -> "Rows":
        """One row for each run of so many."""
        starts, parts = starts_of(counts), [self]
        row_of = starts[:-1].copy()
        for group in np.flatnonzero(counts > 1):
            own = np.arange(starts[group], starts[group + 1])
            row_of[group] = len(area) + len(parts) - 1
            parts.append(self.at(own).as_one(area[own], exponent))
        return joined_rows(parts).at(row_of)


def joined_rows(parts: Sequence[Rows]) -> Rows:
    averages = np.concatenate([one.averages for one in parts])
    return Rows(stacked([one.table for one in parts]), averages)
