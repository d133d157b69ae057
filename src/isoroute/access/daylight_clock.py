"""For how long the Sun stands high enough at a point, between two instants."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.compiled import helper, kernel
from isoroute.model.earth import DAY_S
from isoroute.model.sun import subsolar_point

_STEP_S = 3 * 3600.0
#: The columns of the Sun's table.
_SINE, _COSINE, _NOON = range(3)


class _Sky(NamedTuple):
    """A point, and the sine of the Sun's least elevation there."""

    sine: float
    cosine: float
    east_turns: float
    least: float


def daylight_s(
    least_deg: float, latitude_deg: Floats, longitude_deg: Floats, from_s: Floats, to_s: Floats
) -> Floats:
    """For arrays of one length."""
    lit_s = np.zeros(len(from_s))
    if len(lit_s):
        first = math.floor(from_s.min() / DAY_S) - 1
        table = _sun_table(first, max(first + 3, math.ceil(to_s.max() / DAY_S) + 1))
        north, east, start, end = map(
            np.ascontiguousarray, (latitude_deg, longitude_deg, from_s, to_s)
        )
        least = math.sin(math.radians(least_deg))
        _daylight(table, first * DAY_S, least, north, east, start, end, lit_s)
    return lit_s


@lru_cache(maxsize=8)
def _sun_table(first_day: int, last_day: int) -> Floats:
    declination, noon_turns = subsolar_point(
        np.arange(first_day, last_day, _STEP_S / DAY_S) * DAY_S
    )
    return np.column_stack([np.sin(declination), np.cos(declination), noon_turns])


@kernel
def _daylight(
    table: Floats,
    first_s: float,
    least: float,
    latitude_deg: Floats,
    longitude_deg: Floats,
    from_s: Floats,
    to_s: Floats,
    lit_s: Floats,
) -> None:
    """Go from each noon to midnight and on. In between, the Sun passes a height once at most.

    `table` has a row every `_STEP_S` from `first_s`. Within 0.1° of a pole the season moves the
    Sun as fast as the day does, and on the day that it rises or sets this can err by hours.
    """
    for index in range(len(lit_s)):
        latitude = math.radians(latitude_deg[index])
        sky = _Sky(math.sin(latitude), math.cos(latitude), longitude_deg[index] / 360, least)
        now_s, end_s, total_s = from_s[index] - first_s, to_s[index] - first_s, 0.0
        height, past_noon_turns = _sun_at(table, sky, now_s)
        while now_s < end_s:
            to_go_turns = np.ceil(2 * past_noon_turns + 0.002) / 2 - past_noon_turns
            next_s = min(end_s, now_s + to_go_turns * DAY_S)
            then, past_noon_turns = _sun_at(table, sky, next_s)
            if (height >= 0) != (then >= 0):
                edge_s = _edge_s(table, sky, now_s, next_s, height, then)
                total_s += edge_s - now_s if height >= 0 else next_s - edge_s
            elif height >= 0:
                total_s += next_s - now_s
            now_s, height = next_s, then
        lit_s[index] = total_s


@helper
def _sun_at(table: Floats, sky: _Sky, time_s: float) -> tuple[float, float]:
    """The sine of its elevation less that of the limit, and its hour angle in turns."""
    row = int(time_s / _STEP_S)
    late = time_s / _STEP_S - row
    sine = table[row, _SINE] + late * (table[row + 1, _SINE] - table[row, _SINE])
    cosine = table[row, _COSINE] + late * (table[row + 1, _COSINE] - table[row, _COSINE])
    turns = sky.east_turns - table[row, _NOON] - late * (table[row + 1, _NOON] - table[row, _NOON])
    daily = math.cos(math.tau * (turns - np.floor(turns)))
    return sky.sine * sine + sky.cosine * cosine * daily - sky.least, turns


@helper
def _edge_s(
    table: Floats, sky: _Sky, early_s: float, late_s: float, early: float, late: float
) -> float:
    """When the Sun is at its limit, to 0.01 s, by false position (Illinois)."""
    time_s, moved = math.inf, 0
    for _ in range(60):
        last_s, time_s = time_s, early_s + (late_s - early_s) * early / (early - late)
        if abs(time_s - last_s) < 0.01:
            break
        height = _sun_at(table, sky, time_s)[0]
        if (height >= 0) == (early >= 0):
            early_s, early, late, moved = time_s, height, late / (1 + (moved > 0)), 1
        else:
            late_s, late, early, moved = time_s, height, early / (1 + (moved < 0)), -1
    return time_s
