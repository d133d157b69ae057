"""When looks reach the ground: their latency, and the time from a request to its answer."""

import math
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Flags, Floats, Ints, ranges, starts_of
from isoroute.base.compiled import helper, kernel
from isoroute.statistics.looks.look_table import LookTable, by_group_and_time
from isoroute.statistics.looks.point_gaps import seen_until_s
from isoroute.statistics.looks.weather_chain import Weather, clear_after, kept_over

#: A request is followed until it is this unlikely to be unanswered still.
_DUST = 1e-5


class Contacts:
    """The times at which each satellite is in touch with a station."""

    def __init__(self, satellite: Ints, station: Ints, start_s: Floats, end_s: Floats) -> None:
        order = by_group_and_time(satellite, start_s)
        order = order[end_s[order] > seen_until_s(satellite[order], end_s[order])]
        # Ends now rise too. One more contact, of no satellite, closes the list.
        self.satellite, self._station = (np.append(one[order], -1) for one in (satellite, station))
        self._start_s, self._end_s = (np.append(one[order], np.inf) for one in (start_s, end_s))
        self._limits_s = start_s.min(initial=0.0) - 1, end_s.max(initial=0.0) + 1
        self._starts, self._ends = (
            self._key(satellite[order], one[order]) for one in (start_s, end_s)
        )

    def next(self, satellite: Ints, time_s: Floats) -> tuple[Floats, Ints]:
        """The first instant of contact from each time on, and its station; or infinity and -1."""
        index = np.searchsorted(self._ends, self._key(satellite, time_s))
        index[self.satellite[index] != satellite] = -1
        return np.maximum(time_s, self._start_s[index]), self._station[index]

    def during(self, satellite: Ints, from_s: Floats, to_s: Floats) -> tuple[Ints, Floats, Floats]:
        """The parts of some spans that are in contact: each one's span, start and end."""
        first = np.searchsorted(self._ends, self._key(satellite, from_s))
        counts = (np.searchsorted(self._starts, self._key(satellite, to_s)) - first).clip(0)
        span, own = np.arange(len(first)).repeat(counts), ranges(first, counts)
        start_s = np.maximum(from_s[span], self._start_s[own])
        return span, start_s, np.minimum(to_s[span], self._end_s[own])

    def _key(self, satellite: Ints, time_s: Floats) -> Floats:
        low_s, high_s = self._limits_s
        return np.asarray(satellite * (high_s - low_s + 1) + time_s.clip(low_s, high_s) - low_s)


class _Offers(NamedTuple):
    """Looks that could answer a request, by point and in order. One that lasts is sent live."""

    point: Ints
    start_s: Floats
    end_s: Floats
    arrives_s: Floats


def latencies_s(looks: LookTable, contacts: Contacts) -> Floats:
    """Of each look, from its middle. Infinite if it is never delivered."""
    middle_s = (looks.start_s + looks.end_s) / 2
    return contacts.next(looks.observer, middle_s)[0] - middle_s


def mean_responses_s(looks: LookTable, contacts: Contacts, weather: Weather | None) -> Floats:
    """For each point, over requests from its first look to its last that some look answers.

    NaN where there is no such time, and infinite where no look is ever delivered.
    """
    point, count, period_s = looks.point, len(looks.points.row), looks.period_s
    if weather:
        middle_s = (looks.start_s + looks.end_s) / 2
        order = by_group_and_time(point, middle_s)
        arrives_s = contacts.next(looks.observer, middle_s)[0]
        offers = _Offers(point, middle_s[order], middle_s[order], arrives_s[order])
        first_s, answered = np.zeros((2, len(point)))
        sky = weather.chance[order], weather.is_sure[order], weather.memory_s
        given = looks.starts, offers.start_s, offers.arrives_s, *sky
        _first_clear_arrivals(*given, period_s, first_s, answered)
    else:
        offers = _offers(looks, contacts)
        first_s = _first_arrivals_s(offers, count, period_s)
        answered = np.isfinite(first_s).astype(float)

    point, start_s, end_s, arrives_s = offers
    last_s = np.full(count, -np.inf)
    np.maximum.at(last_s, point, end_s)
    until_s = seen_until_s(point, end_s)
    if period_s:
        until_s = np.maximum(until_s, last_s[point] - period_s)
    until_s = np.where(np.isinf(until_s), start_s, until_s)
    waits_s = (start_s - until_s).clip(0) * answered
    waited = waits_s * (np.where(answered > 0, first_s, 0.0) - (start_s + until_s) / 2)
    live_s = (end_s - np.maximum(start_s, until_s)).clip(0)
    with np.errstate(invalid="ignore"):
        means_s = np.bincount(point, waited, count) / np.bincount(point, waits_s + live_s, count)
    is_cut_off = np.isfinite(last_s) & (np.bincount(point, np.isfinite(arrives_s), count) == 0)
    return np.where(is_cut_off, np.inf, means_s)


def _offers(looks: LookTable, contacts: Contacts) -> _Offers:
    """A look that lasts offers its two ends, and whatever of it lies in a contact."""
    point, satellite, start_s, end_s = looks.point, looks.observer, looks.start_s, looks.end_s
    parts = [(point, start_s, start_s, contacts.next(satellite, start_s)[0])]
    if not np.any(end_s > start_s):
        return _Offers(*parts[0])
    look, from_s, to_s = contacts.during(satellite, start_s, end_s)
    parts.append((point, end_s, end_s, contacts.next(satellite, end_s)[0]))
    parts.append((point[look], from_s, to_s, from_s))
    point, *times_s = map(np.concatenate, zip(*parts, strict=True))
    moved_s = looks.period_s * (times_s[0] >= looks.period_s)
    order = by_group_and_time(point, times_s[0] - moved_s)
    return _Offers(point[order], *((one - moved_s)[order] for one in times_s))


def _first_arrivals_s(offers: _Offers, count: int, period_s: float) -> Floats:
    """For a request just before each."""
    later_s = -seen_until_s(offers.point[::-1], -offers.arrives_s[::-1])[::-1]
    first_s = np.minimum(offers.arrives_s, later_s)
    if not period_s:
        return first_s
    starts = starts_of(np.bincount(offers.point, minlength=count))
    return np.minimum(first_s, first_s[starts[offers.point]] + period_s)


@kernel
def _first_clear_arrivals(
    starts: Ints,
    time_s: Floats,
    arrives_s: Floats,
    chance: Floats,
    is_sure: Flags,
    memory_s: float,
    period_s: float,
    first_s: Floats,
    answered: Floats,
) -> None:
    """For a request just before each look: the chance of an answer, and when to expect it if so.

    The later looks are taken as they arrive. `none` is the chance that all those so far were
    cloudy, a product over neighbours in time, into which each is inserted. Looks are numbered on
    through the periods of a steady state, and each `pending` is the first that has not arrived.
    """
    for point in range(len(starts) - 1):
        begin, count = starts[point], starts[point + 1] - starts[point]
        stop, is_useful = 2**62 if period_s else count, False
        for own in range(begin, begin + count):
            is_useful |= arrives_s[own] < math.inf and (is_sure[own] or chance[own] > 0)
        times = (time_s, begin, count, period_s)
        arrivals = (arrives_s, begin, count, period_s)
        for origin in range(count * is_useful):
            none, total_s, pending, taken, now_s = 1.0, 0.0, origin, -1, -math.inf
            while none > _DUST:
                new, new_s, look = -1, math.inf, pending
                while look < stop and _at(times, look) <= new_s:
                    own_s = _at(arrivals, look)
                    if own_s == math.inf or (own_s, look) <= (now_s, taken):
                        pending += look == pending
                    elif own_s < new_s:
                        new, new_s = look, own_s
                    look += 1
                if new < 0:
                    break
                before, after = new - 1, new + 1
                while before >= origin and _at(arrivals, before) > new_s:
                    before -= 1
                while after < look and _at(arrivals, after) >= new_s:
                    after += 1
                before = before if before >= origin else -1
                left = 0.0
                if not is_sure[begin + new % count]:
                    left = none * _still_cloudy(times, chance, memory_s, before, new)
                    if after < look:
                        left *= _still_cloudy(times, chance, memory_s, new, after)
                        left /= _still_cloudy(times, chance, memory_s, before, after)
                total_s += (none - left) * new_s
                none, taken, now_s = left, new, new_s
            answered[begin + origin] = 1 - none
            first_s[begin + origin] = total_s / (1 - none)


@helper
def _at(times: tuple[Floats, int, int, float], look: int) -> float:
    time_s, begin, count, period_s = times
    lap = 0 if look < count else look // count
    return float(time_s[begin + look - lap * count] + lap * period_s)


@helper
def _still_cloudy(
    times: tuple[Floats, int, int, float], chance: Floats, memory_s: float, last: int, look: int
) -> float:
    """The chance of cloud at a look, given cloud at an earlier one, or at none (-1)."""
    begin, count = times[1], times[2]
    own = chance[begin + look % count]
    if last < 0:
        return float(1 - own)
    kept = kept_over(_at(times, look) - _at(times, last), memory_s)
    return 1 - clear_after(0.0, chance[begin + last % count], own, kept)
