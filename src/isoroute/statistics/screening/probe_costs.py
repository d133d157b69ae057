"""The gaps that an arrangement of satellites leaves at probes, with no geometry.

Every satellite on one orbit makes the same looks, shifted in longitude and time (formulas 25 and
26). So one revolution's looks on a parallel are tabled once, as arcs, and any satellite's follow by
a shift. A probe is one point over a stretch of time.
"""

import math
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats, Ints, Record, Records, ranges, record_type, starts_of
from isoroute.base.compiled import helper, kernel
from isoroute.base.figures_of_merit import Guide
from isoroute.statistics.effective_gap import loss_of

#: The longitudes that one side of a revolution sees, in turns from its ascending node.
ARC = record_type(west=float, width=float)
#: Its clock runs from 0 at `from_s` to `length_s` at `to_s`, and it may hold a polar night.
#: The rest are its ranges in the other arrays, and the most looks that one satellite can make.
PROBE = record_type(
    **dict.fromkeys(("east_turns", "from_s", "to_s", "length_s", "weight"), float),
    **dict.fromkeys(("dark_from_s", "dark_to_s"), float),
    **dict.fromkeys(("first_arc", "arcs", "first_day", "days", "first_look", "looks"), int),
    most_looks=int,
)
#: One of the intervals in which looks count, on the day that starts at a local midnight, and the
#: clock's lead on UTC meanwhile. The table is indexed by day and interval.
DAY = record_type(midnight_s=float, start_s=float, end_s=float, lead_s=float)
#: By the probe's clock. Satellites that stay have negative numbers.
LOOK = record_type(start_s=float, end_s=float, satellite=int)
#: At one probe. The cost of all is the sum of `loss` over that of `waited`, if that is not 0.
COST = record_type(loss=float, waited=float, longest_s=float)
#: The values of `Guide` that the kernels test for.
MAX, MEAN = int(Guide.LONGEST), int(Guide.MEAN)
#: A point that a steady state never sees counts as a gap of so many periods.
_UNSEEN_PERIODS = 3.0


class Motion(NamedTuple):
    """Of the orbit. A satellite of RAAN 0 and phase 0 is at its node at time 0, at `node_turns`."""

    period_s: float
    shift_turns: float
    node_turns: float
    #: If the probes are periodic, their revolutions; otherwise 0.
    revolutions: int


class Probes(NamedTuple):
    motion: Motion
    arcs: Records
    #: By arc, even step along it, and start or end: the time from the node. NaN is no look.
    times_s: Floats
    probes: Records
    days: Records
    #: Of the satellites that stay, in order.
    looks: Records

    def at(self, indices: Ints) -> "Probes":
        own = self.probes[indices]
        days = self.days[ranges(own["first_day"], own["days"])]
        looks = self.looks[ranges(own["first_look"], own["looks"])]
        own["first_day"], own["first_look"] = (starts_of(own[k])[:-1] for k in ("days", "looks"))
        return self._replace(probes=own, days=days, looks=looks)

    def joined(self, other: "Probes") -> "Probes":
        own = other.probes.copy()
        own["first_arc"] += len(self.arcs)
        own["first_day"] += len(self.days)
        own["first_look"] += len(self.looks)
        pairs = zip(self[1:], other._replace(probes=own)[1:], strict=True)
        return Probes(self.motion, *(np.concatenate(two, dtype=two[0].dtype) for two in pairs))

    def room(self, satellites: int) -> Ints:
        """For the looks at each."""
        return np.asarray(self.probes["looks"] + satellites * self.probes["most_looks"])


class Goal(NamedTuple):
    #: The value of a `Guide`.
    objective: int
    #: For the longest gap, the cost is the sum of what the gaps have in excess of this.
    allowed_s: float
    min_gap_s: float
    exponent: float
    #: A gap lasts until more satellites than this have looked.
    lost: int
    #: Gaps are raised to the exponent in this unit.
    unit_s: float
    #: The shares of an arc and of a day's light that are left unused at either end.
    narrowing: float = 0.0
    twilight: float = 0.0


def costs_of(probes: Probes, goal: Goal, places_deg: Floats) -> Records:
    """A `COST` for each arrangement and probe. A place is a RAAN and a phase."""
    costs = np.empty((len(places_deg), len(probes.probes)), COST)
    room = np.empty(int(probes.room(places_deg.shape[1]).max(initial=0)) + 1, LOOK)
    _costs(probes, goal, np.ascontiguousarray(places_deg), room, costs)
    return costs


def total_cost(costs: Records) -> Floats:
    """Over the last axis."""
    waited = costs["waited"].sum(axis=-1)
    return np.asarray(costs["loss"].sum(axis=-1) / np.where(waited > 0, waited, 1))


def gap_s_of(costs: Records, goal: Goal) -> float:
    """The objective, from one arrangement's costs."""
    if goal.objective == MAX:
        return float(costs["longest_s"].max(initial=-math.inf))
    power = 1 if goal.objective == MEAN else 1 / (goal.exponent - 1)
    return float(goal.unit_s * total_cost(costs) ** power)


@kernel
def _costs(probes: Probes, goal: Goal, places_deg: Floats, looks: Records, costs: Records) -> None:
    for row in range(len(places_deg)):
        for index in range(len(probes.probes)):
            probe = probes.probes[index]
            count = stay(probes, probe, looks, 0)
            for satellite in range(places_deg.shape[1]):
                raan_deg, phase_deg = places_deg[row, satellite, 0], places_deg[row, satellite, 1]
                count = add_looks(probes, probe, goal, raan_deg, phase_deg, satellite, looks, count)
            sort_looks(looks, 0, count)
            price(probe, probes.motion.revolutions > 0, goal, looks, 0, count, costs[row, index])


@helper
def stay(probes: Probes, probe: Record, looks: Records, first: int) -> int:
    """Copy the looks of the satellites that stay, and return where they end."""
    for index in range(probe.looks):
        looks[first + index] = probes.looks[probe.first_look + index]
    return int(first + probe.looks)


@helper
def add_looks(
    probes: Probes,
    probe: Record,
    goal: Goal,
    raan_deg: float,
    phase_deg: float,
    satellite: int,
    looks: Records,
    count: int,
) -> int:
    """Append one satellite's looks at a probe. Revolutions that miss an arc are leapt over."""
    period_s, shift, node_turns, revolutions = probes.motion
    node_s, steps = -phase_deg / 360 * period_s, probes.times_s.shape[1] - 1
    from_node = probe.east_turns - node_turns - (raan_deg + shift * phase_deg) / 360
    first, stop, laps_in_a_turn = 0.0, float(revolutions), 1 / shift
    if not revolutions:
        first = np.floor((probe.from_s - node_s) / period_s - 0.8)
        stop = (probe.to_s - node_s) / period_s + 0.3
    dusk, dawn = (
        (probe.dark_from_s - node_s) / period_s + 1,
        (probe.dark_to_s - node_s) / period_s - 1,
    )
    for arc in range(probe.first_arc, probe.first_arc + probe.arcs):
        west, width, lap = probes.arcs[arc].west, probes.arcs[arc].width, first
        while lap < stop:
            lap = np.ceil(dawn) if dusk < lap < dawn else lap
            along = from_node + lap * shift - west
            along -= np.floor(along)
            if along >= width:
                lap += max(1.0, np.ceil((1 - along) * laps_in_a_turn))
                continue
            step = min(int(along / width * steps), steps - 1)
            late, times_s = along / width * steps - step, probes.times_s
            start_s = (1 - late) * times_s[arc, step, 0] + late * times_s[arc, step + 1, 0]
            end_s = (1 - late) * times_s[arc, step, 1] + late * times_s[arc, step + 1, 1]
            later_s, lap = node_s + lap * period_s, lap + 1
            if revolutions:
                later_s -= np.floor((start_s + later_s) / probe.length_s) * probe.length_s
            is_inside = width >= 1 or goal.narrowing <= along / width <= 1 - goal.narrowing
            if start_s <= end_s and is_inside:
                count = _add_look(
                    probes, probe, goal, start_s + later_s, end_s + later_s, satellite, looks, count
                )
    return count


@helper
def _add_look(
    probes: Probes,
    probe: Record,
    goal: Goal,
    start_s: float,
    end_s: float,
    satellite: int,
    looks: Records,
    count: int,
) -> int:
    """What of it lies in the probe's time and in an allowed interval, by the probe's clock."""
    if end_s < probe.from_s or start_s > probe.to_s:
        return count
    lead_s = -probe.from_s
    if probe.days:
        since_s = (start_s + end_s) / 2 - probes.days[probe.first_day, 0].midnight_s
        day = probe.first_day + min(max(int(since_s / 86400), 0), probe.days - 1)
        # Of a look that spans several intervals, only the part in the first counts.
        index = 0
        while index + 1 < probes.days.shape[1] and (
            probes.days[day, index].end_s < max(start_s, probes.days[day, index].start_s)
            or probes.days[day, index].start_s > end_s
        ):
            index += 1
        allowed = probes.days[day, index]
        spare_s, lead_s = goal.twilight * max(allowed.end_s - allowed.start_s, 0.0), allowed.lead_s
        start_s, end_s = (
            max(start_s, allowed.start_s + spare_s),
            min(end_s, allowed.end_s - spare_s),
        )
    look = looks[count]
    look.start_s, look.end_s, look.satellite = start_s + lead_s, end_s + lead_s, satellite
    return count + (start_s <= end_s)


@helper
def sort_looks(looks: Records, first: int, stop: int) -> None:
    """Shell sort by their starts."""
    stride = stop - first
    while stride > 1:
        stride = stride // 3 | 1 if stride > 12 else 1
        for index in range(first + stride, stop):
            own, place = looks[index], index
            start_s, end_s, satellite = own.start_s, own.end_s, own.satellite
            while place - stride >= first and looks[place - stride].start_s > start_s:
                looks[place] = looks[place - stride]
                place -= stride
            own = looks[place]
            own.start_s, own.end_s, own.satellite = start_s, end_s, satellite


@helper
def price(
    probe: Record,
    is_periodic: bool,
    goal: Goal,
    looks: Records,
    first: int,
    stop: int,
    cost: Record,
) -> None:
    """From looks in order. A wait that an end of the probe cuts counts as a gap of that length.

    Where looks overlap the gap is negative, so that the longest shows what there is to spare.
    """
    loss = waited = gaps = 0.0
    longest_s, until_s = -math.inf, -math.inf if is_periodic and stop > first else 0.0
    for index in range(first, stop if is_periodic else first):
        until_s = max(until_s, looks[index].end_s - probe.length_s)
    for index in range(first, stop + (not is_periodic or stop == first)):
        if goal.lost and stop > first:
            gap_s = _wait_after_loss(probe, is_periodic, goal.lost, looks, first, stop, index)
        elif index < stop:
            gap_s, until_s = looks[index].start_s - until_s, max(until_s, looks[index].end_s)
        else:
            gap_s = (probe.length_s - until_s) * (_UNSEEN_PERIODS if is_periodic else 1.0)
        if gap_s <= 0 and not is_periodic and (index == stop or (index == first and not goal.lost)):
            continue
        longest_s = max(longest_s, gap_s)
        if goal.objective == MAX:
            loss += max(0.0, gap_s - goal.allowed_s)
        elif gap_s >= goal.min_gap_s:
            gaps, waited = gaps + 1, waited + gap_s / goal.unit_s
            loss += loss_of(gap_s / goal.unit_s, goal.exponent)
    cost.loss, cost.waited, cost.longest_s = loss, 0.0, longest_s
    if goal.objective != MAX and gaps:
        is_mean, weight = goal.objective == MEAN, probe.weight / gaps
        cost.loss, cost.waited = (
            weight * (waited if is_mean else loss),
            weight * (gaps if is_mean else waited),
        )


@helper
def _wait_after_loss(
    probe: Record, is_periodic: bool, lost: int, looks: Records, first: int, stop: int, index: int
) -> float:
    """From the end of a look, or from the probe's start if that is `stop`, if any so many fail.

    Satellites are told apart by one of 63 bits, so a few may be taken for one, which is cautious.
    """
    count, since_s = stop - first, looks[index].end_s if index < stop else 0.0
    if since_s >= probe.length_s and not is_periodic:
        return -math.inf
    seen = found = 0
    # Looks that began earlier may last yet.
    begin = index - first - min(count - 1, 4 * lost + 4) if index < stop else 0
    for step in range(
        begin if is_periodic else max(begin, 0), begin + 2 * count if is_periodic else count
    ):
        look, later_s = looks[first + step % count], step // count * probe.length_s
        is_later = look.end_s + later_s > since_s or (
            look.end_s + later_s == since_s and first + step > index
        )
        if is_later and not seen >> (look.satellite % 63) & 1:
            seen, found = seen | 1 << (look.satellite % 63), found + 1
            if found > lost:
                return float(look.start_s + later_s - since_s)
    return float(_UNSEEN_PERIODS * probe.length_s if is_periodic else probe.length_s - since_s)
