"""Distributions of many parallels, held as columns, and the kernel that describes them."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise, repeat
from typing import NamedTuple, TypeVar

import numpy as np

from isoroute.base.arrays import Floats, Ints, ranges, starts_of, with_nulls
from isoroute.base.compiled import kernel
from isoroute.base.sorting import bits_of, sort_long_pairs, sort_pairs
from isoroute.base.work import uncollected
from isoroute.statistics.bins import COARSE_BITS, SHORT_ENOUGH
from isoroute.statistics.effective_gap import effective_gap, loss_of
from isoroute.statistics.stats import FIGURES, Gap, LatitudeStats, OverallStats, PlaceStats, Stats

Kind = TypeVar("Kind", bound=Stats)

#: The columns of `GapTable.figures`, as plain integers because kernels index with them. Their order
#: has no meaning. `_COLUMN_OF_FIELD` ties them to the fields of the results.
(
    COVERAGE,
    MAX,
    MAX_FREQUENCY,
    MEAN,
    EFFECTIVE,
    MEDIAN,
    P95,
    WAIT,
    CONTINUOUS,
    OPEN,
    POINT_MEAN,
    # The fraction of the time for which seen ground is out of view. Only footprints lower it.
    WAITING,
    # The fraction of the ground that has a complete gap.
    GAPPED,
    # The mean number of looks at a point, where the span is a window or a period.
    LOOKS,
    # Under clouds: the expected number of those looks that are clear.
    CLEAR_LOOKS,
    # Under clouds: the fraction of the ground that has looks, but no chance of a clear one.
    OVERCAST,
    # Under clouds in a window: the chance that seen ground has no clear look.
    NONE_CLEAR,
    # Under clouds in a window: the longer of the expected waits from the first look to a clear
    # one, and from a clear one to the last look.
    EDGE_WAIT,
) = _COLUMNS = range(18)

_COLUMN_OF_FIELD = {
    "coverage": COVERAGE,
    "max_gap_s": MAX,
    "max_gap_frequency": MAX_FREQUENCY,
    "mean_gap_s": MEAN,
    "effective_gap_s": EFFECTIVE,
    "median_gap_s": MEDIAN,
    "p95_gap_s": P95,
    "mean_wait_s": WAIT,
    "continuous_coverage": CONTINUOUS,
    "max_open_gap_s": OPEN,
    "point_mean_gap_s": POINT_MEAN,
    "looks": LOOKS,
    "clear_looks": CLEAR_LOOKS,
}
_STATS_COLUMNS = np.array([_COLUMN_OF_FIELD[name] for name in FIGURES])

_BLANK = np.full((1, len(_COLUMNS)), np.nan)
_BLANK[0, [CONTINUOUS, WAITING, GAPPED]] = 0.0, 1.0, 0.0

#: Gaps closer than this differ by rounding alone.
SAME_GAP_S = 1e-4
#: The kernel sorts lists of up to this length itself.
_SHORT_LIST = 400


class GapTable(NamedTuple):
    """A row of figures for each parallel; its list runs from `starts[k]` to `starts[k + 1]`."""

    figures: Floats
    starts: Ints
    gap_s: Floats
    frequency: Floats

    def column(self, name: str) -> Floats:
        return self.figures[:, _COLUMN_OF_FIELD[name]]

    def row(self, index: int) -> "GapTable":
        first, stop = self.starts[index : index + 2]
        lists = self.gap_s[first:stop], self.frequency[first:stop]
        return GapTable(self.figures[index : index + 1], np.array([0, stop - first]), *lists)

    def rows(self, indices: Ints) -> "GapTable":
        first = self.starts[indices]
        counts = self.starts[indices + 1] - first
        entries = ranges(first, counts)
        lists = self.gap_s[entries], self.frequency[entries]
        return GapTable(self.figures[indices], starts_of(counts), *lists)

    def stats(self) -> Stats:
        """Of a table with one row."""
        return self._objects(Stats, FIGURES, self.figures[:, _STATS_COLUMNS])[0]

    def overall_stats(self, max_gap_latitude_deg: float, resolution_deg: float) -> OverallStats:
        """Of a table with one row."""
        names = (*FIGURES, "max_gap_latitude_deg", "latitude_resolution_deg")
        figures = [*self.figures[0, _STATS_COLUMNS].tolist(), max_gap_latitude_deg, resolution_deg]
        return self._objects(OverallStats, names, np.array([figures]))[0]

    def latitude_stats(self, latitude_deg: Floats) -> tuple[LatitudeStats, ...]:
        figures = np.column_stack([self.figures[:, _STATS_COLUMNS], latitude_deg])
        return self._objects(LatitudeStats, (*FIGURES, "latitude_deg"), figures)

    def place_stats(self, columns: Mapping[str, Sequence[object]]) -> tuple[PlaceStats, ...]:
        """With the fields that a place has beside its figures."""
        return self._objects(
            PlaceStats, (*FIGURES, *columns), self.figures[:, _STATS_COLUMNS], *columns.values()
        )

    @uncollected()
    def _objects(
        self, kind: type[Kind], names: tuple[str, ...], figures: Floats, *others: Sequence[object]
    ) -> tuple[Kind, ...]:
        # The constructors are bypassed, since they would take longer than all the mathematics.
        pairs = zip(self.gap_s.tolist(), self.frequency.tolist(), strict=True)
        gaps, starts = tuple(map(tuple.__new__, repeat(Gap), pairs)), self.starts.tolist()
        lists = [gaps[first:stop] for first, stop in pairwise(starts)]
        rows = zip(*with_nulls(figures.T), *others, lists, strict=True)
        objects = tuple(map(object.__new__, repeat(kind, len(figures))))
        for stats, fields in zip(objects, map(zip, repeat((*names, "gaps")), rows), strict=True):
            object.__setattr__(stats, "__dict__", dict(fields))
        return objects


def summarize_row(figures: Floats) -> Stats:
    """Convert one row of figures to statistics, without a list of gaps."""
    return Stats(**dict(zip(FIGURES, with_nulls(figures[_STATS_COLUMNS]), strict=True)), gaps=())


def blank_figures(coverage: Floats) -> Floats:
    """Rows for `described` to fill in."""
    figures = _BLANK.repeat(len(coverage), axis=0)
    figures[:, COVERAGE] = coverage
    return figures


def described(
    figures: Floats, starts: Ints, gap_s: Floats, weight: Floats, min_gap_s: float, exponent: float
) -> GapTable:
    """Sort, merge and normalise each parallel's gaps, and fill in its figures, all in place."""
    for row in (starts[1:] - starts[:-1] > _SHORT_LIST).nonzero()[0]:
        own = slice(*starts[row : row + 2])
        sort_long_pairs(gap_s[own], weight[own])
    _describe(figures, starts, gap_s, weight, min_gap_s, exponent)
    return GapTable(figures, starts, gap_s[: starts[-1]], weight[: starts[-1]])


def described_one(figures: Floats, gap_s: Floats, weight: Floats, exponent: float) -> GapTable:
    """The same for one row, none of whose gaps is too short."""
    if len(gap_s) > _SHORT_LIST:
        sort_long_pairs(gap_s, weight)
    starts = np.array([0, len(gap_s)])
    _describe(figures, starts, gap_s, weight, 0.0, exponent)
    return GapTable(figures, starts, gap_s[: starts[1]], weight[: starts[1]])


def shortened(table: GapTable, bits: int) -> GapTable:
    """The same figures with the long lists binned, or the table itself if it has none.

    The longest gap stays as it is. So do the median and the 95th percentile, except in coarse bins.
    """
    longest, size = SHORT_ENOUGH[bits], len(table.gap_s)
    first, stop = table.starts[:-1], table.starts[1:]
    if size <= longest or (len(first) > 1 and not np.count_nonzero(stop - first > longest)):
        return table
    starts, gap_s, frequency = np.empty_like(table.starts), np.empty(size), np.empty(size)
    size = _shorten(*table, bits, longest, starts, gap_s, frequency)
    return GapTable(table.figures, starts, gap_s[:size].copy(), frequency[:size].copy())


def no_rows() -> GapTable:
    return GapTable(blank_figures(np.empty(0)), np.zeros(1, np.int64), np.empty(0), np.empty(0))


def stacked(tables: Sequence[GapTable]) -> GapTable:
    if len(tables) == 1:
        return tables[0]
    return GapTable(
        np.concatenate([table.figures for table in tables]),
        starts_of(np.concatenate([table.starts[1:] - table.starts[:-1] for table in tables])),
        np.concatenate([table.gap_s for table in tables]),
        np.concatenate([table.frequency for table in tables]),
    )


@kernel
def _shorten(
    figures: Floats,
    starts: Ints,
    gap_s: Floats,
    frequency: Floats,
    bits: int,
    longest: int,
    new_starts: Ints,
    new_gap_s: Floats,
    new_frequency: Floats,
) -> int:
    """Merge each run of rising gaps that share their leading bits, and count what is left."""
    count = 0
    for row in range(len(figures)):
        new_starts[row], stop = count, starts[row + 1]
        median_s, p95_s = figures[row, MEDIAN], figures[row, P95]
        if bits == COARSE_BITS:
            median_s = p95_s = math.inf
        is_short, weight, sum_s = stop - starts[row] <= longest, 0.0, 0.0
        last_bin = -1
        for entry in range(starts[row], stop):
            own_s, next_s = gap_s[entry], gap_s[min(entry + 1, stop - 1)]
            own_bin = bits_of(own_s) >> (52 - bits)
            stays = is_short | (entry == stop - 1)
            stays |= (own_s <= median_s < next_s) | (own_s <= p95_s < next_s)
            if (stays or own_bin != last_bin) and weight > 0:
                new_gap_s[count], new_frequency[count] = sum_s / weight, weight
                count, weight, sum_s = count + 1, 0.0, 0.0
            if stays:
                new_gap_s[count], new_frequency[count] = own_s, frequency[entry]
                count += 1
            else:
                weight, sum_s = weight + frequency[entry], sum_s + frequency[entry] * own_s
            last_bin = own_bin
    new_starts[len(figures)] = count
    return count


@kernel
def _describe(
    figures: Floats,
    starts: Ints,
    gap: Floats,
    weight: Floats,
    min_gap: float,
    exponent: float,
) -> None:
    """Turn each row's gaps (s) and weights into a distribution, and give its figures (54-56).

    Row k comes as the entries from `starts[k]` to `starts[k + 1]`, with weights in any unit, and
    sorted if it is long. It leaves as rising, distinct gaps of at least `min_gap`, whose weights
    add up to 1. The rows close up as they shrink, and `starts` follows them.
    """
    kept = 0
    for row in range(len(figures)):
        first, stop = starts[row], starts[row + 1]
        if stop - first <= _SHORT_LIST:
            sort_pairs(gap, weight, first, stop)
        starts[row] = begin = kept
        total, anchor = 0.0, -math.inf
        for entry in range(first, stop):
            length, share = gap[entry], weight[entry]
            if length < min_gap or share <= 0:
                continue
            total += share
            if length - anchor > SAME_GAP_S:
                anchor, gap[kept], weight[kept] = length, length, share
                kept += 1
            else:
                weight[kept - 1] += share
                gap[kept - 1] += (length - gap[kept - 1]) * share / weight[kept - 1]
        if kept == begin:
            continue

        # Powers are taken of gap / longest, so that no exponent overflows.
        longest = gap[kept - 1]
        below = mean = square = loss = 0.0
        for entry in range(begin, kept):
            weight[entry] /= total
            if below < 0.5 - 1e-9:
                figures[row, MEDIAN] = gap[entry]
            if below < 0.95 - 1e-9:
                figures[row, P95] = gap[entry]
            ratio = gap[entry] / longest
            below += weight[entry]
            mean += weight[entry] * ratio
            square += weight[entry] * ratio * ratio
            loss += weight[entry] * loss_of(ratio, exponent)
        figures[row, MAX] = longest
        figures[row, MAX_FREQUENCY] = weight[kept - 1]
        figures[row, MEAN] = longest * mean
        figures[row, EFFECTIVE] = longest * effective_gap(loss, mean, exponent)
        # A random instant falls in a gap by its length, and on average halfway through it.
        figures[row, WAIT] = longest * square / mean / 2 * figures[row, WAITING]
    starts[len(figures)] = kept
