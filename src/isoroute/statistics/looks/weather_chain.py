"""Kernels that propagate the weather at a point from look to look, as a two-state Markov chain.

A look counts if it is clear, or if it does not depend on the weather. A gap from look i to look j
has the weight P(i counts, no look between them does, j counts). The gaps that are still open are
carried from look to look with their probabilities, so nothing is drawn at random.
"""

import math
from typing import NamedTuple

from isoroute.base.arrays import Flags, Floats, Ints, Record, Records, make_record_type
from isoroute.base.compiled import helper, kernel
from isoroute.base.sorting import get_float_bits
from isoroute.statistics.bins import MANTISSA_BITS, MEDIUM_BITS
from isoroute.statistics.effective_gap import compute_gap_loss

#: The maximum number of looks for which a point's open gaps are followed in a steady state, beyond
#: the first two periods. It bounds the run time when clear looks are extremely rare.
_MAX_STEPS = 3_000_000
#: Two open gaps count as close only if their age is at least this many times their separation, so
#: that merging them moves a percentile only slightly.
_MIN_AGE_TO_SEPARATION = 10
#: Gaps less probable than this go into coarse bins. They cannot affect a percentile, and would
#: otherwise give the list a very long tail.
_RARE_PROBABILITY = 1e-7
#: The resolution of those coarse bins: an eighth of the gap's length.
_RARE_BITS = 3
#: The bin number of 2**-11 s, just below the smallest minimum gap. A float's exponent bias is 1023.
_FIRST_BIN = (1023 - 11) << MEDIUM_BITS
#: The number of bins. Its 64 octaves reach 2**53 s, beyond any gap.
BIN_COUNT = 64 << MEDIUM_BITS
#: Losses are summed with gaps in this unit (12 days), so that they do not overflow. Dividing by a
#: power of 2 is exact.
LOSS_UNIT_S = 2.0**20
#: After this many memory times the correlation is taken as 0, because exp(-40) is under 1e-17.
_MAX_MEMORY_TIMES = 40

#: A look, or several that overlap. `from_s` and `until_s` are its ends on the clock that measures
#: gaps. `correlation` is that of its weather with the previous weather-dependent look's.
MERGED_LOOK = make_record_type(
    time_s=float,
    from_s=float,
    until_s=float,
    probability=float,
    correlation=float,
    is_certain=bool,
    month=int,
)
#: A gap that began at `since_s` and is still open with probability `weight`. If several have been
#: merged, `variance` is that of their starts, in `LOSS_UNIT_S` squared.
OPEN_GAP = make_record_type(since_s=float, weight=float, variance=float)
#: A bin of the gap histogram: the sum of its weights, and of its weighted gaps.
BIN = make_record_type(weight=float, total_s=float)
#: One entry of a row's gap distribution.
GAP_ENTRY = make_record_type(gap_s=float, weight=float, row=int)
#: Sums over a row's points, each weighted by its fraction of the area. The last two are maxima.
ROW_SUMS = make_record_type(
    coverage=float,  # The ground at which some look can count.
    overcast=float,  # The ground that has looks, none of which can count.
    with_gaps=float,  # The ground that has a complete gap.
    looks=float,
    clear_looks=float,
    none_clear=float,  # The probability that no look in the window counts.
    gaps=float,  # The expected number of gaps. NaN means that `_MAX_STEPS` was reached.
    gap_sum_s=float,
    loss=float,
    point_mean_s=float,
    in_view_s=float,  # The expected total duration of the looks that count.
    edge_wait_s=float,
    longest_s=float,
    longest_look_s=float,
)
#: The same weighted sums for one calendar month. `any_clear` is the probability of a clear look.
MONTH_SUMS = make_record_type(looks=float, clear_looks=float, any_clear=float)


class LookWeather(NamedTuple):
    """The clear-sky probability, month and clock times of each look in a look table."""

    #: The unconditional probability that the look is clear.
    clear_probability: Floats
    #: Whether the look counts in any weather, as a radar's does. It leaves the chain's state as is.
    is_certain: Flags
    #: The index of the look's calendar month within the window.
    month: Ints
    #: The look's start and end on the clock that measures gaps, which may count only daylight.
    from_s: Floats
    until_s: Floats
    #: The time in which the correlation of the weather falls by a factor of e.
    memory_s: float


class ChainSettings(NamedTuple):
    """The gap definition, accuracy settings and requested outputs of the weather chain."""

    min_gap_s: float
    #: The loss exponent of the effective gap.
    exponent: float
    #: Two open gaps are merged if their separation times the square root of their weight is under
    #: this fraction of their age. Merging changes neither the mean gap nor, with an exponent of 2,
    #: the effective gap. A larger value is faster, and makes the percentiles less accurate.
    tolerance: float = 1e-6
    #: They are also merged if their separation is under this, and is small relative to their age.
    close_s: float = 0.0
    #: In a steady state, gaps are followed until no more than this fraction of them is still open.
    open_cutoff: float = 1e-12
    #: Whether to compute the gap distributions and their percentiles.
    wants_lists: bool = True
    #: The number of calendar months for which sums are computed, or 0 for none.
    month_count: int = 0

    def coarsen(self, memory_s: float, wants_lists: bool = True) -> "ChainSettings":
        """Return faster settings for many points, with percentiles accurate to about 1%."""
        # An exponent above 2 gives rare long gaps more weight, so they are followed further.
        open_cutoff = 1e-7 if self.exponent <= 2 else 1e-12
        settings = self._replace(open_cutoff=open_cutoff, wants_lists=wants_lists)
        if self.exponent != 2:
            # Merging preserves the effective gap only for an exponent of 2, so it must stay small.
            return settings._replace(tolerance=1e-4)
        # Without lists, merging loses nothing, and the tolerance is in effect unlimited.
        return settings._replace(tolerance=1e-3 if wants_lists else 1e9, close_s=memory_s)


class GapHistogram(NamedTuple):
    """The workspace in which the gaps of one row at a time are binned."""

    #: `BIN` records, all zero between rows.
    bins: Records
    #: The indices of the non-empty bins, at the front.
    used_indices: Ints


@helper
def compute_correlation(elapsed_s: float, memory_s: float) -> float:
    """Compute the correlation of the weather at two looks, which decays exponentially in time."""
    return math.exp(-elapsed_s / memory_s) if elapsed_s < _MAX_MEMORY_TIMES * memory_s else 0.0


@helper
def compute_conditional_clear(
    previous_state: float, previous_probability: float, probability: float, correlation: float
) -> float:
    """Compute the probability that a look is clear, given the previous look's state (1 if clear).

    The two probabilities are unconditional. A probability of 0 or 1 is not changed.
    """
    if 0 < probability < 1:
        conditional = probability + correlation * (previous_state - previous_probability)
        return min(1.0, max(0.0, conditional))
    return probability


@kernel
def accumulate_clear_gaps(
    starts: Ints,
    start_s: Floats,
    end_s: Floats,
    is_used: Flags,
    period_s: float,
    row: Ints,
    area_fraction: Floats,
    weather: LookWeather,
    settings: ChainSettings,
    looks: Records,
    open_gaps: Records,
    histogram: GapHistogram,
    sums: Records,
    months: Records,
    entries: Records,
) -> int:
    """Sum and bin the gaps between clear looks for each row, and return the number of gap entries.

    For each point, overlapping looks are merged and the chain is run over them. After a row's last
    point, the histogram is emptied into `entries`.

    Args:
        starts: The looks at point k run from `starts[k]` to `starts[k + 1]` in `start_s`, `end_s`,
            `is_used` and `weather`.
        period_s: The period of a steady state, or 0 in a window.
        row: The row of each point, ascending. `area_fraction` is the point's weight in it.
        looks: Workspace of `MERGED_LOOK` records for one point.
        open_gaps: Workspace of `OPEN_GAP` records, of the same length.
        sums: Output, zeroed by the caller: a `ROW_SUMS` record for each row.
        months: Output, zeroed by the caller: monthly sums of shape (rows, months).
        entries: Output: as many `GAP_ENTRY` records as fit. The count includes those that do not.
    """
    entry_count = used_bins = 0
    for point in range(len(row)):
        row_sums, first, stop = sums[row[point]], starts[point], starts[point + 1]
        count = _merge_overlapping_looks(
            first, stop, start_s, end_s, is_used, period_s, weather, settings, looks, row_sums
        )
        if count and area_fraction[point] > 0:
            if settings.month_count:
                _add_monthly_sums(
                    looks, count, weather.memory_s, area_fraction[point], months[row[point]]
                )
            used_bins = _add_point_gaps(
                looks,
                count,
                period_s,
                weather.memory_s,
                settings,
                area_fraction[point],
                row_sums,
                open_gaps,
                histogram,
                used_bins,
            )
        if point + 1 == len(row) or row[point + 1] != row[point]:
            for index in range(used_bins):
                gap_bin = histogram.bins[histogram.used_indices[index]]
                weight, total_s = gap_bin.weight, gap_bin.total_s
                gap_bin.weight, gap_bin.total_s = 0.0, 0.0
                if entry_count < len(entries):
                    entry = entries[entry_count]
                    entry.gap_s, entry.weight, entry.row = total_s / weight, weight, row[point]
                entry_count += 1
            used_bins = 0
    return entry_count


@helper
def _merge_overlapping_looks(
    first: int,
    stop: int,
    start_s: Floats,
    end_s: Floats,
    is_used: Flags,
    period_s: float,
    weather: LookWeather,
    settings: ChainSettings,
    looks: Records,
    sums: Record,
) -> int:
    """Write one point's looks into `looks`, merged where they overlap, and return their count.

    Looks less than the minimum gap apart count as overlapping. A look that is certain to count
    replaces a weather-dependent one that it overlaps. `sums.longest_look_s` is updated.
    """
    count, latest_end_s = 0, -math.inf
    for index in range(first, stop):
        if not is_used[index]:
            continue
        is_new = start_s[index] - latest_end_s >= settings.min_gap_s
        count += is_new
        look, is_certain = looks[count - 1], weather.is_certain[index]
        if is_new or (is_certain and not look.is_certain):
            look.time_s, look.from_s = start_s[index], weather.from_s[index]
            look.until_s, look.month = weather.until_s[index], weather.month[index]
            look.probability = 1.0 if is_certain else weather.clear_probability[index]
            look.is_certain = is_certain
            latest_end_s = end_s[index]
        elif is_certain == look.is_certain:
            look.until_s = max(look.until_s, weather.until_s[index])
            latest_end_s = max(latest_end_s, end_s[index])
        if not look.is_certain:
            sums.longest_look_s = max(sums.longest_look_s, latest_end_s - look.time_s)
    # The last look of a period may run into the first look of the next.
    if period_s and count > 1 and looks[0].time_s + period_s - latest_end_s < settings.min_gap_s:
        head, tail = looks[0], looks[count - 1]
        if head.is_certain == tail.is_certain:
            head.time_s, head.from_s = tail.time_s - period_s, tail.from_s - period_s
            head.until_s = max(head.until_s, tail.until_s - period_s)
            count -= 1
    return count


@helper
def _add_monthly_sums(
    looks: Records, count: int, memory_s: float, area_fraction: float, months: Records
) -> None:
    """Add one point's looks, clear looks and probability of any clear look to each month's sums.

    That probability is the sum, over the month's looks, of each being the first clear one.
    """
    all_cloudy, previous_probability, previous_s = 1.0, 0.0, -math.inf
    for index in range(count):
        look, month = looks[index], months[looks[index].month]
        if index and look.month != looks[index - 1].month:
            all_cloudy, previous_s = 1.0, -math.inf
        correlation = compute_correlation(look.time_s - previous_s, memory_s)
        after_cloud = compute_conditional_clear(
            0.0, previous_probability, look.probability, correlation
        )
        month.looks += area_fraction
        month.clear_looks += area_fraction * look.probability
        month.any_clear += area_fraction * all_cloudy * after_cloud
        all_cloudy *= 1 - after_cloud
        previous_probability, previous_s = look.probability, look.time_s


@helper
def _add_point_gaps(
    looks: Records,
    count: int,
    period_s: float,
    memory_s: float,
    settings: ChainSettings,
    area_fraction: float,
    sums: Record,
    open_gaps: Records,
    histogram: GapHistogram,
    used_bins: int,
) -> int:
    """Add one point's gaps to its row's sums and histogram, and return the number of bins in use.

    At each look, every open gap ends with the probability that the look counts, and otherwise stays
    open. A new gap then opens. Only the newest open gap can follow a clear look: all the others
    have had cloud since they began. In a steady state, gaps open only in the first period, and are
    followed through as many periods as they need.

    Args:
        looks: The point's `count` merged looks, in time order.
        open_gaps: Workspace with room for one more record than `count`.
    """
    clear_probability = previous_probability = 0.0
    gap_count = gap_sum_s = loss = leading_wait_s = period_offset_s = 0.0
    # `bound_s` is the earliest time at which a gap that is still open can have begun.
    previous_s, bound_s, all_cloudy = -math.inf, math.inf, 1.0
    has_certain_look = was_certain = has_new_gap = False
    open_count = index = step = 0
    is_square_loss = settings.exponent == 2
    while True:
        look = looks[index]
        time_s, from_s = look.time_s + period_offset_s, look.from_s + period_offset_s
        # These are the probabilities that the look counts: after cloud, after the look that opened
        # the newest gap, and unconditionally.
        after_cloud = after_newest = usable_probability = 1.0
        if not look.is_certain:
            # From the second period on, each look has the same predecessor, so this is reused.
            if step < 2 * count:
                look.correlation = compute_correlation(time_s - previous_s, memory_s)
            after_cloud = compute_conditional_clear(
                0.0, previous_probability, look.probability, look.correlation
            )
            after_clear = compute_conditional_clear(
                1.0, previous_probability, look.probability, look.correlation
            )
            clear_probability = (
                clear_probability * after_clear + (1 - clear_probability) * after_cloud
            )
            usable_probability = clear_probability
            after_newest = clear_probability if was_certain else after_clear
            previous_probability, previous_s = look.probability, time_s

        surviving_count, open_weight = 0, 0.0
        for slot in range(open_count):
            since_s = open_gaps[slot].since_s
            weight = open_gaps[slot].weight
            variance = open_gaps[slot].variance
            is_newest = has_new_gap and slot == open_count - 1
            ended_weight = weight * (after_newest if is_newest else after_cloud)
            weight -= ended_weight
            gap_s = from_s - since_s
            if gap_s >= settings.min_gap_s and ended_weight * area_fraction > 0:
                gap_count += ended_weight
                gap_sum_s += ended_weight * gap_s
                # The variance adds to a squared loss only. Multiplying avoids a branch here.
                gap_loss = compute_gap_loss(gap_s / LOSS_UNIT_S, settings.exponent)
                loss += ended_weight * (gap_loss + is_square_loss * variance)
                if settings.wants_lists:
                    is_rare = ended_weight < _RARE_PROBABILITY
                    used_bins = _add_to_histogram(
                        histogram, used_bins, gap_s, area_fraction * ended_weight, is_rare
                    )
            if weight > 0:
                open_weight += weight
                if not surviving_count or not _try_merge_open_gaps(
                    open_gaps[surviving_count - 1], since_s, weight, variance, gap_s, settings
                ):
                    open_gap = open_gaps[surviving_count]
                    open_gap.since_s, open_gap.weight, open_gap.variance = since_s, weight, variance
                    surviving_count += 1
        open_count, was_certain = surviving_count, look.is_certain
        has_new_gap = not period_offset_s and usable_probability > 0

        if usable_probability > 0:
            sums.longest_s = max(sums.longest_s, from_s - bound_s)
            if look.is_certain or bound_s == math.inf:
                bound_s = look.until_s + period_offset_s
        if not period_offset_s:
            leading_wait_s += all_cloudy * (from_s - looks[max(index - 1, 0)].from_s)
            all_cloudy *= 1 - after_cloud
            has_certain_look = has_certain_look or look.is_certain
            sums.looks += area_fraction
            sums.clear_looks += area_fraction * look.probability
            sums.in_view_s += area_fraction * usable_probability * (look.until_s - look.from_s)
        if has_new_gap:
            open_gap = open_gaps[open_count]
            open_gap.since_s, open_gap.weight = look.until_s, usable_probability
            open_gap.variance = 0.0
            open_count += 1
        elif (
            period_offset_s
            and open_weight <= settings.open_cutoff * gap_count
            and (look.is_certain or not has_certain_look)
        ):
            break
        index, step = index + 1, step + 1
        if index == count:
            if not period_s:
                break
            index, period_offset_s = 0, period_offset_s + period_s
            if step > _MAX_STEPS + 2 * count:
                gap_count = math.nan
                break

    if bound_s < math.inf:
        sums.coverage += area_fraction
    else:
        sums.overcast += area_fraction
    if bound_s < math.inf and not period_s:
        trailing_wait_s = 0.0
        for slot in range(open_count):
            trailing_wait_s += open_gaps[slot].weight * (look.until_s - open_gaps[slot].since_s)
        sums.none_clear += area_fraction * all_cloudy
        sums.edge_wait_s += area_fraction * max(leading_wait_s, trailing_wait_s)
    sums.gaps += area_fraction * gap_count
    sums.gap_sum_s += area_fraction * gap_sum_s
    sums.loss += area_fraction * loss
    if gap_count > 0:
        sums.with_gaps += area_fraction
        sums.point_mean_s += area_fraction * gap_sum_s / gap_count
        if not has_certain_look:
            sums.longest_s = math.inf
    return used_bins


@helper
def _try_merge_open_gaps(
    older: Record,
    since_s: float,
    weight: float,
    variance: float,
    age_s: float,
    settings: ChainSettings,
) -> bool:
    """Merge an open gap into an older one if they are close or rare, and return whether it did.

    The merged gap has the total weight of the two, and the mean and variance of their starts.
    """
    separation_s, total_weight = since_s - older.since_s, older.weight + weight
    is_close = separation_s <= min(settings.close_s, age_s / _MIN_AGE_TO_SEPARATION)
    tolerance_s = settings.tolerance * age_s
    if not is_close and separation_s * separation_s * total_weight > tolerance_s**2:
        return False
    fraction = weight / total_weight
    older.variance += fraction * (
        variance - older.variance + (1 - fraction) * (separation_s / LOSS_UNIT_S) ** 2
    )
    older.since_s += separation_s * fraction
    older.weight = total_weight
    return True


@helper
def _add_to_histogram(
    histogram: GapHistogram, used_bins: int, gap_s: float, weight: float, is_rare: bool
) -> int:
    """Add a weighted gap to its bin (a coarse one if rare), and return the count of used bins."""
    index = (get_float_bits(gap_s) >> (MANTISSA_BITS - MEDIUM_BITS)) - _FIRST_BIN
    if is_rare:
        index &= -1 << (MEDIUM_BITS - _RARE_BITS)
    index = min(max(index, 0), BIN_COUNT - 1)
    gap_bin = histogram.bins[index]
    # The index is always written, but counted only if the bin was empty. This avoids a branch.
    histogram.used_indices[used_bins] = index
    used_bins += int(gap_bin.weight == 0)
    gap_bin.weight += weight
    gap_bin.total_s += weight * gap_s
    return used_bins


@kernel
def write_first_clear_probabilities(
    starts: Ints,
    time_s: Floats,
    clear_probability: Floats,
    is_certain: Flags,
    memory_s: float,
    first_clear: Floats,
) -> None:
    """Write into `first_clear` the probability that each look is the first clear one at its point.

    It is the probability that all earlier looks were cloudy, times that of clear after cloud.
    The looks at point k run from `starts[k]` to `starts[k + 1]` in the other arrays, in time order.
    """
    for point in range(len(starts) - 1):
        all_cloudy, previous_probability, previous_s = 1.0, 0.0, -math.inf
        for look in range(starts[point], starts[point + 1]):
            probability = 1.0 if is_certain[look] else clear_probability[look]
            correlation = compute_correlation(time_s[look] - previous_s, memory_s)
            first_clear[look] = all_cloudy * compute_conditional_clear(
                0.0, previous_probability, probability, correlation
            )
            all_cloudy -= first_clear[look]
            previous_probability, previous_s = probability, time_s[look]
