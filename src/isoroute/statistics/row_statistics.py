"""Gap distributions for rows of ground, with further quantities that are averaged by area."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats, Ints, compute_offsets
from isoroute.statistics.effective_gap import compute_effective_gap
from isoroute.statistics.gap_table import (
    COVERAGE,
    EFFECTIVE,
    MAX,
    MAX_FREQUENCY,
    MEAN,
    MEAN_WAIT,
    GapTable,
    concatenate_gap_tables,
)
from isoroute.statistics.pooling import pool_gap_table


class RowStatistics(NamedTuple):
    """A gap table, and for each of its rows some extra quantities that pool as area averages."""

    table: GapTable
    #: Shape (rows, quantities). The effect that computes the rows defines the quantities.
    averages: Floats

    def select_rows(self, indices: Ints) -> "RowStatistics":
        return RowStatistics(self.table.select_rows(indices), self.averages[indices])

    def pool_all(self, area: Floats, exponent: float) -> "RowStatistics":
        """Pool all rows into a single row, weighted by area.

        The longest, mean and effective gaps are pooled from the rows' figures, because those are
        more accurate than the rows' binned lists.
        """
        if len(area) == 1:
            return self
        table = pool_gap_table(self.table, area, exponent)
        overall, figures = table.figures[0], self.table.figures
        overall[MAX] = np.fmax.reduce(figures[:, MAX])
        if np.isinf(overall[MAX]):
            overall[MAX_FREQUENCY] = np.nan
        has_gaps = ~np.isnan(figures[:, MEAN]) & (area > 0)
        if has_gaps.any():
            weight = (area * figures[:, COVERAGE])[has_gaps]
            gap_sums_s = weight * figures[has_gaps, MEAN]
            row_effective_s = figures[has_gaps, EFFECTIVE]
            # Scaling by the largest value keeps the power from overflowing.
            scale_s = row_effective_s.max()
            loss = gap_sums_s @ (row_effective_s / scale_s) ** (exponent - 1)
            effective_s = scale_s * compute_effective_gap(loss, gap_sums_s.sum(), exponent)
            if exponent == 2:
                overall[MEAN_WAIT] *= effective_s / overall[EFFECTIVE]
            overall[MEAN], overall[EFFECTIVE] = gap_sums_s.sum() / weight.sum(), effective_s
        return RowStatistics(table, (area / area.sum() @ self.averages)[None])

    def pool_groups(self, counts: Ints, area: Floats, exponent: float) -> "RowStatistics":
        """Pool each group of `counts[k]` consecutive rows into one row, weighted by area."""
        starts, parts = compute_offsets(counts), [self]
        # A group of one keeps its row. Larger groups get new rows after the existing ones.
        row_of_group = starts[:-1].copy()
        for group in np.flatnonzero(counts > 1):
            members = np.arange(starts[group], starts[group + 1])
            row_of_group[group] = len(area) + len(parts) - 1
            parts.append(self.select_rows(members).pool_all(area[members], exponent))
        return concatenate_row_statistics(parts).select_rows(row_of_group)


def concatenate_row_statistics(parts: Sequence[RowStatistics]) -> RowStatistics:
    averages = np.concatenate([part.averages for part in parts])
    return RowStatistics(concatenate_gap_tables([part.table for part in parts]), averages)
