"""The cost of the gaps that an arrangement of satellites leaves at probes, from tabulated looks.

A probe is one ground point over an interval of time. All satellites on one orbit make the same
looks, shifted in longitude and time (formulas 25 and 26). One revolution's looks on a parallel are
therefore tabulated once, as arcs, and any satellite's looks follow by a shift, with no geometry.
"""

import math
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import (
    Floats,
    Ints,
    Record,
    Records,
    compute_offsets,
    concatenate_ranges,
    make_record_type,
)
from isoroute.base.compiled import helper, kernel
from isoroute.base.figures_of_merit import Guide
from isoroute.statistics.effective_gap import compute_gap_loss

#: The longitudes that the ascending or descending pass of a revolution sees, in turns from its
#: ascending node.
ARC = make_record_type(west=float, width=float)
#: A probe. Its clock runs from 0 at `from_s` to `length_s` at `to_s`, and `dark_from_s` to
#: `dark_to_s` is a polar night, if it has one. The integer pairs are its ranges in the arrays of
#: arcs, days and fixed looks. `most_looks` is the maximum number of looks by one satellite.
PROBE = make_record_type(
    **dict.fromkeys(("east_turns", "from_s", "to_s", "length_s", "weight"), float),
    **dict.fromkeys(("dark_from_s", "dark_to_s"), float),
    **dict.fromkeys(("first_arc", "arcs", "first_day", "days", "first_look", "looks"), int),
    most_looks=int,
)
#: An interval in which looks count, on the day that starts at the local midnight `midnight_s`.
#: `lead_s` converts a time in it to the probe's clock. The table is indexed by day and interval.
DAY_INTERVAL = make_record_type(midnight_s=float, start_s=float, end_s=float, lead_s=float)
#: A look, timed by the probe's clock. Fixed satellites, which the search does not move, have
#: negative numbers.
PROBE_LOOK = make_record_type(start_s=float, end_s=float, satellite=int)
#: The cost at one probe. The total cost is the sum of `loss`, divided by that of `waited` unless
#: that is 0.
COST = make_record_type(loss=float, waited=float, longest_s=float)
#: `Guide.LONGEST` as a plain integer, for kernels.
LONGEST_GAP_OBJECTIVE = int(Guide.LONGEST)
#: `Guide.MEAN` as a plain integer, for kernels.
_MEAN_GAP_OBJECTIVE = int(Guide.MEAN)
#: A point that a steady state never sees counts as a gap of this many periods. That is worse than
#: any real gap, but finite, so that arrangements can still be compared.
_UNSEEN_PERIODS = 3.0
#: A revolution's looks can come this many revolutions after its ascending node. The descending pass
#: ends at 0.75, and the remainder is a margin.
_MAX_LOOK_LAG_REVS = 0.8
#: They can come this many revolutions before the node, because the ascending pass starts at -0.25.
_MAX_LOOK_LEAD_REVS = 0.3
#: The number of bits in a signed integer that are available to record which satellites have looked.
_SATELLITE_BITS = 63


class OrbitMotion(NamedTuple):
    """The timing and westward shift of an orbit's ascending nodes, from which looks are placed."""

    #: The nodal period.
    period_s: float
    #: The westward shift of the ground track in one revolution.
    shift_turns: float
    #: The longitude at which a satellite of RAAN 0 and phase 0 crosses its node, at time 0.
    node_turns: float
    #: The revolutions in one period if the probes are periodic, and otherwise 0.
    revolutions: int


class ProbeSet(NamedTuple):
    """A set of probes, with the tables from which any satellite's looks at them are computed."""

    motion: OrbitMotion
    arcs: Records
    #: The time of a look from the ascending node, with shape (arcs, equal steps along the arc,
    #: start and end). NaN means no look.
    times_s: Floats
    probes: Records
    days: Records
    #: The looks of the fixed satellites, by probe and in time order.
    looks: Records

    def select(self, indices: Ints) -> "ProbeSet":
        """Return the probes at the given indices, with only their own days and fixed looks."""
        probes = self.probes[indices]
        days = self.days[concatenate_ranges(probes["first_day"], probes["days"])]
        looks = self.looks[concatenate_ranges(probes["first_look"], probes["looks"])]
        probes["first_day"] = compute_offsets(probes["days"])[:-1]
        probes["first_look"] = compute_offsets(probes["looks"])[:-1]
        return self._replace(probes=probes, days=days, looks=looks)

    def concatenate(self, other: "ProbeSet") -> "ProbeSet":
        """Return these probes followed by those of another set for the same orbit."""
        appended = other.probes.copy()
        appended["first_arc"] += len(self.arcs)
        appended["first_day"] += len(self.days)
        appended["first_look"] += len(self.looks)
        pairs = (
            (self.arcs, other.arcs),
            (self.times_s, other.times_s),
            (self.probes, appended),
            (self.days, other.days),
            (self.looks, other.looks),
        )
        return ProbeSet(self.motion, *(np.concatenate(pair, dtype=pair[0].dtype) for pair in pairs))

    def count_max_looks(self, satellites: int) -> Ints:
        """Count the maximum looks at each probe, from the fixed satellites and this many more."""
        return np.asarray(self.probes["looks"] + satellites * self.probes["most_looks"])


class ProbeGoal(NamedTuple):
    """The objective and the settings that turn the gaps at a probe into a cost."""

    #: The value of a `Guide`.
    objective: int
    #: For the longest gap, the cost is the total excess of the gaps over this length.
    allowed_gap_s: float
    min_gap_s: float
    exponent: float
    #: The number of satellites that may fail. A gap lasts until more than this many have looked.
    lost_count: int
    #: The unit in which gaps are raised to the exponent, so that the power does not overflow.
    unit_s: float
    #: The fraction of an arc that is left unused at each end, as a safety margin.
    arc_margin: float = 0.0
    #: The same margin for each interval of a day in which looks count, such as its daylight.
    interval_margin: float = 0.0


def compute_probe_costs(probes: ProbeSet, goal: ProbeGoal, positions_deg: Floats) -> Records:
    """Compute a `COST` record for each arrangement of satellites at each probe.

    Args:
        positions_deg: Shape (arrangements, satellites, 2): the RAAN and phase of each satellite.
    """
    costs = np.empty((len(positions_deg), len(probes.probes)), COST)
    workspace = np.empty(
        int(probes.count_max_looks(positions_deg.shape[1]).max(initial=0)) + 1, PROBE_LOOK
    )
    _write_all_costs(probes, goal, np.ascontiguousarray(positions_deg), workspace, costs)
    return costs


def compute_total_cost(costs: Records) -> Floats:
    """Combine `COST` records over the probes (the last axis) into one cost per arrangement."""
    divisor = costs["waited"].sum(axis=-1)
    return np.asarray(costs["loss"].sum(axis=-1) / np.where(divisor > 0, divisor, 1))


def compute_objective_gap_s(costs: Records, goal: ProbeGoal) -> float:
    """Compute the objective (longest, mean or effective gap) from one arrangement's probe costs."""
    if goal.objective == LONGEST_GAP_OBJECTIVE:
        return float(costs["longest_s"].max(initial=-math.inf))
    power = 1 if goal.objective == _MEAN_GAP_OBJECTIVE else 1 / (goal.exponent - 1)
    return float(goal.unit_s * compute_total_cost(costs) ** power)


@kernel
def _write_all_costs(
    probes: ProbeSet, goal: ProbeGoal, positions_deg: Floats, looks: Records, costs: Records
) -> None:
    """Write the cost of each arrangement at each probe, by collecting and sorting its looks.

    Args:
        positions_deg: Shape (arrangements, satellites, 2): the RAAN and phase of each satellite.
        looks: Workspace for the looks at one probe, plus one record.
        costs: Output of shape (arrangements, probes).
    """
    for row in range(len(positions_deg)):
        for index in range(len(probes.probes)):
            probe = probes.probes[index]
            count = copy_fixed_looks(probes, probe, looks, 0)
            for satellite in range(positions_deg.shape[1]):
                raan_deg = positions_deg[row, satellite, 0]
                phase_deg = positions_deg[row, satellite, 1]
                count = add_looks(probes, probe, goal, raan_deg, phase_deg, satellite, looks, count)
            sort_looks(looks, 0, count)
            write_probe_cost(
                probe, probes.motion.revolutions > 0, goal, looks, 0, count, costs[row, index]
            )


@helper
def copy_fixed_looks(probes: ProbeSet, probe: Record, looks: Records, first: int) -> int:
    """Copy the fixed satellites' looks at a probe to `looks[first:]`, and return the end index."""
    for index in range(probe.looks):
        looks[first + index] = probes.looks[probe.first_look + index]
    return int(first + probe.looks)


@helper
def add_looks(
    probes: ProbeSet,
    probe: Record,
    goal: ProbeGoal,
    raan_deg: float,
    phase_deg: float,
    satellite: int,
    looks: Records,
    count: int,
) -> int:
    """Append one satellite's looks at a probe to `looks[count:]`, and return the new count.

    Each revolution moves the probe east relative to the ascending node. If the probe falls on an
    arc, the look's times are interpolated from the table. Otherwise the loop jumps to the next
    revolution that can reach the arc. A polar night is skipped too.
    """
    period_s, shift_turns, node_turns, revolutions = probes.motion
    node_s, steps = -phase_deg / 360 * period_s, probes.times_s.shape[1] - 1
    from_node_turns = probe.east_turns - node_turns - (raan_deg + shift_turns * phase_deg) / 360
    first_rev, stop_rev, revs_per_turn = 0.0, float(revolutions), 1 / shift_turns
    if not revolutions:
        first_rev = np.floor((probe.from_s - node_s) / period_s - _MAX_LOOK_LAG_REVS)
        stop_rev = (probe.to_s - node_s) / period_s + _MAX_LOOK_LEAD_REVS
    dusk_rev = (probe.dark_from_s - node_s) / period_s + 1
    dawn_rev = (probe.dark_to_s - node_s) / period_s - 1
    for arc in range(probe.first_arc, probe.first_arc + probe.arcs):
        west, width, rev = probes.arcs[arc].west, probes.arcs[arc].width, first_rev
        while rev < stop_rev:
            rev = np.ceil(dawn_rev) if dusk_rev < rev < dawn_rev else rev
            along_turns = from_node_turns + rev * shift_turns - west
            along_turns -= np.floor(along_turns)
            if along_turns >= width:
                rev += max(1.0, np.ceil((1 - along_turns) * revs_per_turn))
                continue
            step = min(int(along_turns / width * steps), steps - 1)
            fraction, times_s = along_turns / width * steps - step, probes.times_s
            start_s = (1 - fraction) * times_s[arc, step, 0] + fraction * times_s[arc, step + 1, 0]
            end_s = (1 - fraction) * times_s[arc, step, 1] + fraction * times_s[arc, step + 1, 1]
            offset_s = node_s + rev * period_s
            rev += 1
            if revolutions:
                offset_s -= np.floor((start_s + offset_s) / probe.length_s) * probe.length_s
            is_inside = width >= 1 or goal.arc_margin <= along_turns / width <= 1 - goal.arc_margin
            if start_s <= end_s and is_inside:
                start_s, end_s = start_s + offset_s, end_s + offset_s
                count = _add_clipped_look(
                    probes, probe, goal, start_s, end_s, satellite, looks, count
                )
    return count


@helper
def _add_clipped_look(
    probes: ProbeSet,
    probe: Record,
    goal: ProbeGoal,
    start_s: float,
    end_s: float,
    satellite: int,
    looks: Records,
    count: int,
) -> int:
    """Append the part of a look in which looks count at a probe, if any, and return the new count.

    A look outside the probe's time is dropped. The look is stored on the probe's clock.
    """
    if end_s < probe.from_s or start_s > probe.to_s:
        return count
    lead_s = -probe.from_s
    if probe.days:
        elapsed_s = (start_s + end_s) / 2 - probes.days[probe.first_day, 0].midnight_s
        day = probe.first_day + min(max(int(elapsed_s / 86400), 0), probe.days - 1)
        # If a look spans several intervals, only its part in the first one counts.
        index = 0
        while index + 1 < probes.days.shape[1] and (
            probes.days[day, index].end_s < max(start_s, probes.days[day, index].start_s)
            or probes.days[day, index].start_s > end_s
        ):
            index += 1
        interval = probes.days[day, index]
        margin_s = goal.interval_margin * max(interval.end_s - interval.start_s, 0.0)
        lead_s = interval.lead_s
        start_s = max(start_s, interval.start_s + margin_s)
        end_s = min(end_s, interval.end_s - margin_s)
    # The record is always written, but counted only if the look is not empty. This avoids a branch.
    look = looks[count]
    look.start_s, look.end_s, look.satellite = start_s + lead_s, end_s + lead_s, satellite
    return count + (start_s <= end_s)


@helper
def sort_looks(looks: Records, first: int, stop: int) -> None:
    """Sort `looks[first:stop]` in place by start time, with a Shell sort."""
    stride = stop - first
    while stride > 1:
        stride = stride // 3 | 1 if stride > 12 else 1
        for index in range(first + stride, stop):
            look, slot = looks[index], index
            start_s, end_s, satellite = look.start_s, look.end_s, look.satellite
            while slot - stride >= first and looks[slot - stride].start_s > start_s:
                looks[slot] = looks[slot - stride]
                slot -= stride
            look = looks[slot]
            look.start_s, look.end_s, look.satellite = start_s, end_s, satellite


@helper
def write_probe_cost(
    probe: Record,
    is_periodic: bool,
    goal: ProbeGoal,
    looks: Records,
    first: int,
    stop: int,
    cost: Record,
) -> None:
    """Write into `cost` the cost of the gaps between a probe's sorted looks, `looks[first:stop]`.

    For the longest gap, the loss is the gaps' total excess over the allowed length. Otherwise it is
    the numerator of the mean or effective gap, and `cost.waited` is the denominator.

    A wait that an end of the probe cuts counts as a gap of that length. Overlapping looks have a
    negative gap, so that the longest gap shows the margin of continuous coverage.
    """
    loss = gap_sum = gap_count = 0.0
    longest_s = -math.inf
    latest_end_s = -math.inf if is_periodic and stop > first else 0.0
    if is_periodic:
        for index in range(first, stop):
            latest_end_s = max(latest_end_s, looks[index].end_s - probe.length_s)
    # The extra index `stop` stands for the wait at an end of the probe, or for unseen ground.
    has_end_wait = not is_periodic or stop == first
    for index in range(first, stop + 1 if has_end_wait else stop):
        if goal.lost_count and stop > first:
            gap_s = _compute_gap_after_loss_s(
                probe, is_periodic, goal.lost_count, looks, first, stop, index
            )
        elif index < stop:
            gap_s = looks[index].start_s - latest_end_s
            latest_end_s = max(latest_end_s, looks[index].end_s)
        else:
            gap_s = (probe.length_s - latest_end_s) * (_UNSEEN_PERIODS if is_periodic else 1.0)
        if (
            gap_s <= 0
            and not is_periodic
            and (index == stop or (index == first and not goal.lost_count))
        ):
            continue
        longest_s = max(longest_s, gap_s)
        if goal.objective == LONGEST_GAP_OBJECTIVE:
            loss += max(0.0, gap_s - goal.allowed_gap_s)
        elif gap_s >= goal.min_gap_s:
            gap_count += 1
            gap_sum += gap_s / goal.unit_s
            loss += compute_gap_loss(gap_s / goal.unit_s, goal.exponent)
    cost.loss, cost.waited, cost.longest_s = loss, 0.0, longest_s
    if goal.objective != LONGEST_GAP_OBJECTIVE and gap_count:
        weight = probe.weight / gap_count
        if goal.objective == _MEAN_GAP_OBJECTIVE:
            cost.loss, cost.waited = weight * gap_sum, weight * gap_count
        else:
            cost.loss, cost.waited = weight * loss, weight * gap_sum


@helper
def _compute_gap_after_loss_s(
    probe: Record,
    is_periodic: bool,
    lost_count: int,
    looks: Records,
    first: int,
    stop: int,
    index: int,
) -> float:
    """Compute the longest gap that can follow look `index` if any `lost_count` satellites fail.

    The gap lasts until `lost_count + 1` different satellites have looked. If `index` is `stop`, it
    begins at the start of the probe. Satellites are identified by one of 63 bits, so two may be
    taken for one, which can only overestimate the gap.
    """
    count = stop - first
    since_s = looks[index].end_s if index < stop else 0.0
    if since_s >= probe.length_s and not is_periodic:
        return -math.inf
    satellite_mask = satellite_count = 0
    # The scan starts a few looks back, because looks that began earlier may not have ended yet.
    begin = index - first - min(count - 1, 4 * lost_count + 4) if index < stop else 0
    first_step = begin if is_periodic else max(begin, 0)
    stop_step = begin + 2 * count if is_periodic else count
    for step in range(first_step, stop_step):
        look, offset_s = looks[first + step % count], step // count * probe.length_s
        is_later = look.end_s + offset_s > since_s or (
            look.end_s + offset_s == since_s and first + step > index
        )
        if is_later and not (satellite_mask >> (look.satellite % _SATELLITE_BITS)) & 1:
            satellite_mask |= 1 << (look.satellite % _SATELLITE_BITS)
            satellite_count += 1
            if satellite_count > lost_count:
                return float(look.start_s + offset_s - since_s)
    return float(_UNSEEN_PERIODS * probe.length_s if is_periodic else probe.length_s - since_s)
