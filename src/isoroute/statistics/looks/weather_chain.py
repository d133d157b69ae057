"""The kernels that follow the weather from look to look.

The weather at a point is a chain of two states. A gap from look i to look j has the weight
P(i counts, none between does, j counts). The gaps that are still open are carried from look to
look, so there is no random draw.
"""

import math
from typing import NamedTuple

from isoroute.base.arrays import Flags, Floats, Ints, Record, Records, record_type
from isoroute.base.compiled import helper, kernel
from isoroute.base.sorting import bits_of
from isoroute.statistics.bins import MEDIUM_BITS
from isoroute.statistics.effective_gap import loss_of

_MOST_STEPS, _CLOSE_AGES = 3_000_000, 10
#: Gaps that are rarer than this are listed in bins of an eighth of their length.
_RARE, _RARE_BITS = 1e-7, 3
#: Bins run from 2**-11 s to 2**53 s.
_FIRST_BIN, BINS = (1023 - 11) << MEDIUM_BITS, 64 << MEDIUM_BITS
#: Losses are added up for gaps in this unit, so that they do not overflow.
UNIT_S = 2.0**20

#: A look, or several that overlap. `from_s` and `until_s` are its ends by the clock.
LOOK = record_type(
    time_s=float, from_s=float, until_s=float, chance=float, kept=float, is_sure=bool, month=int
)
#: Several that have become one have the variance `spread`, in `UNIT_S` squared.
OPEN_GAP = record_type(since_s=float, weight=float, spread=float)
BIN = record_type(weight=float, total_s=float)
ENTRY = record_type(gap_s=float, weight=float, row=int)
#: Over a row's points, each times its share.
SUMS = record_type(
    **dict.fromkeys(("cleared", "overcast", "gapped", "looks", "clear_looks", "none_clear"), float),
    **dict.fromkeys(("gaps", "waited_s", "loss", "point_mean_s", "lasted_s"), float),
    **dict.fromkeys(("edge_wait_s", "longest_s", "longest_look_s"), float),
)
MONTH = record_type(looks=float, clear_looks=float, chance=float)


class Weather(NamedTuple):
    """For each look of a series."""

    chance: Floats
    #: Whether it counts whatever the weather, which it then leaves as it is.
    is_sure: Flags
    #: Numbered through the window.
    month: Ints
    #: Its ends by the clock that gaps are counted on.
    from_s: Floats
    until_s: Floats
    memory_s: float


class Rules(NamedTuple):
    min_gap_s: float
    exponent: float
    #: Two open gaps become one if their distance times the root of their weight is under this share
    #: of their age; or if their distance is under `close_s` and small beside their age. That
    #: changes neither the mean gap nor, with an exponent of 2, the effective gap.
    tolerance: float = 1e-6
    close_s: float = 0.0
    #: In a steady state, gaps are followed until no more than this share of them is open.
    dust: float = 1e-12
    #: Otherwise the table has no lists and no percentiles.
    wants_lists: bool = True
    months: int = 0

    def rougher(self, memory_s: float, wants_lists: bool = True) -> "Rules":
        """For many points, whose percentiles may then be off by a percent or so."""
        rules = self._replace(dust=1e-7 if self.exponent <= 2 else 1e-12, wants_lists=wants_lists)
        if self.exponent != 2:
            return rules._replace(tolerance=1e-4)
        return rules._replace(tolerance=1e-3 if wants_lists else 1e9, close_s=memory_s)


class Bins(NamedTuple):
    #: Of the `BIN` type, for the row at hand; and the numbers of those that are in use.
    sums: Records
    touched: Ints


@helper
def kept_over(apart_s: float, memory_s: float) -> float:
    """The correlation of the weather at two looks."""
    return math.exp(-apart_s / memory_s) if apart_s < 40 * memory_s else 0.0


@helper
def clear_after(state: float, last: float, chance: float, kept: float) -> float:
    """A look's chance, if the last had the chance `last` and was clear (`state` 1) or not (0)."""
    return min(1.0, max(0.0, chance + kept * (state - last))) if 0 < chance < 1 else chance


@kernel
def follow(
    starts: Ints,
    start_s: Floats,
    end_s: Floats,
    is_used: Flags,
    period_s: float,
    row: Ints,
    share: Floats,
    weather: Weather,
    rules: Rules,
    looks: Records,
    open_gaps: Records,
    bins: Bins,
    sums: Records,
    months: Records,
    out: Records,
) -> int:
    """Add up each row, write the entries of its list that fit into `out`, and count them all.

    `looks` and `open_gaps` are working room for a point.
    """
    entries = in_use = 0
    for point in range(len(row)):
        own, first, stop = sums[row[point]], starts[point], starts[point + 1]
        count = _merge(first, stop, start_s, end_s, is_used, period_s, weather, rules, looks, own)
        if count and share[point] > 0:
            if rules.months:
                _add_months(looks, count, weather.memory_s, share[point], months[row[point]])
            in_use = _add_gaps(
                looks,
                count,
                period_s,
                weather.memory_s,
                rules,
                share[point],
                own,
                open_gaps,
                bins,
                in_use,
            )
        if point + 1 == len(row) or row[point + 1] != row[point]:
            for taken in range(in_use):
                full = bins.sums[bins.touched[taken]]
                weight, total_s, full.weight, full.total_s = full.weight, full.total_s, 0.0, 0.0
                if entries < len(out):
                    entry = out[entries]
                    entry.gap_s, entry.weight, entry.row = total_s / weight, weight, row[point]
                entries += 1
            in_use = 0
    return entries


@helper
def _merge(
    first: int,
    stop: int,
    start_s: Floats,
    end_s: Floats,
    is_used: Flags,
    period_s: float,
    weather: Weather,
    rules: Rules,
    looks: Records,
    sums: Record,
) -> int:
    """Make one look of those that overlap, and count them. Sure ones displace the others."""
    count, seen_until_s = 0, -math.inf
    for index in range(first, stop):
        if not is_used[index]:
            continue
        is_new = start_s[index] - seen_until_s >= rules.min_gap_s
        count += is_new
        look, is_sure = looks[count - 1], weather.is_sure[index]
        if is_new or (is_sure and not look.is_sure):
            look.time_s, look.from_s = start_s[index], weather.from_s[index]
            look.until_s, look.month = weather.until_s[index], weather.month[index]
            look.chance, look.is_sure = 1.0 if is_sure else weather.chance[index], is_sure
            seen_until_s = end_s[index]
        elif is_sure == look.is_sure:
            look.until_s = max(look.until_s, weather.until_s[index])
            seen_until_s = max(seen_until_s, end_s[index])
        if not look.is_sure:
            sums.longest_look_s = max(sums.longest_look_s, seen_until_s - look.time_s)
    # The last look of a period may run into the first of the next.
    if period_s and count > 1 and looks[0].time_s + period_s - seen_until_s < rules.min_gap_s:
        head, tail = looks[0], looks[count - 1]
        if head.is_sure == tail.is_sure:
            head.time_s, head.from_s = tail.time_s - period_s, tail.from_s - period_s
            head.until_s, count = max(head.until_s, tail.until_s - period_s), count - 1
    return count


@helper
def _add_months(looks: Records, count: int, memory_s: float, share: float, months: Records) -> None:
    none, last, last_s = 1.0, 0.0, -math.inf
    for index in range(count):
        look, month = looks[index], months[looks[index].month]
        if index and look.month != looks[index - 1].month:
            none, last_s = 1.0, -math.inf
        chance = clear_after(0.0, last, look.chance, kept_over(look.time_s - last_s, memory_s))
        month.looks += share
        month.clear_looks += share * look.chance
        month.chance += share * none * chance
        none, last, last_s = none * (1 - chance), look.chance, look.time_s


@helper
def _add_gaps(
    looks: Records,
    count: int,
    period_s: float,
    memory_s: float,
    rules: Rules,
    share: float,
    sums: Record,
    open_gaps: Records,
    bins: Bins,
    in_use: int,
) -> int:
    """Follow one point's weather, and return how many bins are then in use.

    Only the newest open gap began at the last look. All the others have had cloud since. In a
    steady state gaps begin in one period, and are followed through as many as it takes.
    """
    clear = last = gaps = waited_s = loss = lead_s = later_s = 0.0
    last_s, bound_s, none, is_bounded, was_sure = -math.inf, math.inf, 1.0, False, False
    opened = index = step = 0
    is_newest, is_square = False, rules.exponent == 2
    while True:
        look = looks[index]
        time_s, from_s = look.time_s + later_s, look.from_s + later_s
        after_cloud = after_newest = counts = 1.0
        if not look.is_sure:
            # From the second period on, every look follows the same one.
            if step < 2 * count:
                look.kept = kept_over(time_s - last_s, memory_s)
            after_cloud = clear_after(0.0, last, look.chance, look.kept)
            after_clear = clear_after(1.0, last, look.chance, look.kept)
            counts = clear = clear * after_clear + (1 - clear) * after_cloud
            after_newest = clear if was_sure else after_clear
            last, last_s = look.chance, time_s

        kept, still_open = 0, 0.0
        for place in range(opened):
            since_s, weight, spread = (
                open_gaps[place].since_s,
                open_gaps[place].weight,
                open_gaps[place].spread,
            )
            ended = weight * (after_newest if is_newest and place == opened - 1 else after_cloud)
            gap_s, weight = from_s - since_s, weight - ended
            if gap_s >= rules.min_gap_s and ended * share > 0:
                gaps, waited_s = gaps + ended, waited_s + ended * gap_s
                loss += ended * (loss_of(gap_s / UNIT_S, rules.exponent) + is_square * spread)
                if rules.wants_lists:
                    in_use = _add_to_bin(bins, in_use, gap_s, share * ended, ended < _RARE)
            if weight > 0:
                still_open += weight
                if not kept or not _joins(
                    open_gaps[kept - 1], since_s, weight, spread, gap_s, rules
                ):
                    own = open_gaps[kept]
                    own.since_s, own.weight, own.spread, kept = since_s, weight, spread, kept + 1
        opened, is_newest, was_sure = kept, not later_s and counts > 0, look.is_sure

        if counts > 0:
            sums.longest_s = max(sums.longest_s, from_s - bound_s)
            if look.is_sure or bound_s == math.inf:
                bound_s = look.until_s + later_s
        if not later_s:
            lead_s += none * (from_s - looks[max(index - 1, 0)].from_s)
            none, is_bounded = none * (1 - after_cloud), is_bounded or look.is_sure
            sums.looks += share
            sums.clear_looks += share * look.chance
            sums.lasted_s += share * counts * (look.until_s - look.from_s)
        if is_newest:
            own = open_gaps[opened]
            own.since_s, own.weight, own.spread, opened = look.until_s, counts, 0.0, opened + 1
        elif later_s and still_open <= rules.dust * gaps and (look.is_sure or not is_bounded):
            break
        index, step = index + 1, step + 1
        if index == count:
            if not period_s:
                break
            index, later_s = 0, later_s + period_s
            if step > _MOST_STEPS + 2 * count:
                gaps = math.nan
                break

    sums.cleared += share * (bound_s < math.inf)
    sums.overcast += share * (bound_s == math.inf)
    if bound_s < math.inf and not period_s:
        trail_s = 0.0
        for place in range(opened):
            trail_s += open_gaps[place].weight * (look.until_s - open_gaps[place].since_s)
        sums.none_clear += share * none
        sums.edge_wait_s += share * max(lead_s, trail_s)
    sums.gaps += share * gaps
    sums.waited_s += share * waited_s
    sums.loss += share * loss
    if gaps > 0:
        sums.gapped += share
        sums.point_mean_s += share * waited_s / gaps
        sums.longest_s = sums.longest_s if is_bounded else math.inf
    return in_use


@helper
def _joins(
    older: Record, since_s: float, weight: float, spread: float, age_s: float, rules: Rules
) -> bool:
    """Make an open gap one with the older, at their mean, if they are close or rare enough."""
    apart_s, both = since_s - older.since_s, older.weight + weight
    is_close = apart_s <= min(rules.close_s, age_s / _CLOSE_AGES)
    if not is_close and apart_s * apart_s * both > (rules.tolerance * age_s) ** 2:
        return False
    own = weight / both
    older.spread += own * (spread - older.spread + (1 - own) * (apart_s / UNIT_S) ** 2)
    older.since_s, older.weight = older.since_s + apart_s * own, both
    return True


@helper
def _add_to_bin(bins: Bins, in_use: int, gap_s: float, weight: float, is_rare: bool) -> int:
    number = (bits_of(gap_s) >> (52 - MEDIUM_BITS)) - _FIRST_BIN
    number &= -1 << (MEDIUM_BITS - _RARE_BITS) if is_rare else -1
    number = min(max(number, 0), BINS - 1)
    own, bins.touched[in_use] = bins.sums[number], number
    in_use += int(own.weight == 0)
    own.weight += weight
    own.total_s += weight * gap_s
    return in_use


@kernel
def first_clear(
    starts: Ints, time_s: Floats, chance: Floats, is_sure: Flags, memory_s: float, first: Floats
) -> None:
    for point in range(len(starts) - 1):
        none, last, last_s = 1.0, 0.0, -math.inf
        for look in range(starts[point], starts[point + 1]):
            own = 1.0 if is_sure[look] else chance[look]
            first[look] = none * clear_after(
                0.0, last, own, kept_over(time_s[look] - last_s, memory_s)
            )
            none, last, last_s = none - first[look], own, time_s[look]
