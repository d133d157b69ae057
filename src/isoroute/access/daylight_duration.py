"""The duration of daylight at a point: the time for which the Sun is above a minimum elevation."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats, Ints
from isoroute.base.compiled import helper, kernel
from isoroute.model.earth import DAY_S
from isoroute.model.sun import compute_subsolar_point

#: The step of the Sun's table, which is interpolated linearly. The declination changes by at most
#: 0.05 degrees in a step.
_TABLE_STEP_S = 3 * 3600.0
#: The columns of the Sun's table. The last is the longitude at which it is noon, not wrapped.
_SIN_DECLINATION, _COS_DECLINATION, _NOON_TURNS = range(3)
#: An hour angle within this many half-turns before noon or midnight counts as having reached it,
#: so that rounding cannot stall the stepping.
_MIN_STEP_HALF_TURNS = 0.002
#: Sunrise and sunset are solved to this precision, which is far finer than the timing of a look.
_CROSSING_TOLERANCE_S = 0.01
#: A cap on the root finder, which normally stops on the tolerance much sooner.
_MAX_ITERATIONS = 60
#: The longitudes at which the half days of a parallel are tabulated, including both 0° and 360°.
_TABLE_LONGITUDES = 33


class _DaylightSite(NamedTuple):
    """A ground point, with the sine of the minimum Sun elevation that counts as daylight there."""

    sin_latitude: float
    cos_latitude: float
    east_turns: float
    sin_min_elevation: float


def compute_daylight_s(
    min_elevation_deg: float,
    latitude_deg: Floats,
    longitude_deg: Floats,
    from_s: Floats,
    to_s: Floats,
) -> Floats:
    """Return, for each point and interval, the seconds with the Sun at or above an elevation.

    The four arrays have the same length.
    """
    lit_s = np.zeros(len(from_s))
    if len(lit_s):
        first_day = math.floor(from_s.min() / DAY_S) - 1
        table = _tabulate_sun(first_day, max(first_day + 3, math.ceil(to_s.max() / DAY_S) + 1))
        latitudes, longitudes, starts_s, ends_s = map(
            np.ascontiguousarray, (latitude_deg, longitude_deg, from_s, to_s)
        )
        sin_min_elevation = math.sin(math.radians(min_elevation_deg))
        _integrate_daylight(
            table,
            first_day * DAY_S,
            sin_min_elevation,
            latitudes,
            longitudes,
            starts_s,
            ends_s,
            lit_s,
        )
    return lit_s


def compute_parallel_daylight_s(
    min_elevation_deg: float,
    latitude_deg: float,
    longitude_deg: Floats,
    from_s: Floats,
    to_s: Floats,
) -> Floats:
    """Return what `compute_daylight_s` does, in a time that does not grow with the intervals.

    On one parallel, the daylight of a morning or an afternoon varies smoothly with longitude. The
    whole half days of an interval therefore come from a table, and only its two ends are solved.
    """

    def solve(east_deg: Floats, start_s: Floats, end_s: Floats) -> Floats:
        """Solve for the daylight of some intervals on the parallel."""
        north_deg = np.full(len(east_deg), latitude_deg)
        return compute_daylight_s(min_elevation_deg, north_deg, east_deg, start_s, end_s)

    # Half days of local mean time are numbered from the epoch, which is a midnight at Greenwich.
    east_turns = longitude_deg / 360 % 1
    first = np.ceil(2 * (from_s / DAY_S + east_turns)).astype(np.int64)
    stop = np.floor(2 * (to_s / DAY_S + east_turns)).astype(np.int64)
    (long,) = (stop > first).nonzero()
    first, stop, east_turns = first[long], stop[long], east_turns[long]
    if not len(long) or np.sum(stop - first) < _TABLE_LONGITUDES * (stop.max() - first.min()):
        return solve(longitude_deg, from_s, to_s)

    def find_start_s(half_day: Ints | int, turns: Floats) -> Floats:
        """Return when half days begin at longitudes from 0 to 1 turn."""
        return np.asarray((half_day / 2 - turns) * DAY_S)

    head_end_s = to_s.copy()
    head_end_s[long] = find_start_s(first, east_turns)
    lit_s = solve(longitude_deg, from_s, head_end_s)
    lit_s[long] += solve(longitude_deg[long], find_start_s(stop, east_turns), to_s[long])

    half_days = np.arange(first.min(), stop.max())
    row = half_days.repeat(_TABLE_LONGITUDES)
    turns = np.tile(np.linspace(0, 1, _TABLE_LONGITUDES), len(half_days))
    table_s = solve(360 * turns, find_start_s(row, turns), find_start_s(row + 1, turns))
    table_s = table_s.reshape(len(half_days), _TABLE_LONGITUDES)
    # Where a polar day or night begins, the daylight changes too abruptly to be interpolated.
    is_abrupt = np.abs(np.diff(table_s, 2)).max(axis=1) / 8 > _CROSSING_TOLERANCE_S
    for half_day in half_days[is_abrupt].tolist():
        (inside,) = ((first <= half_day) & (half_day < stop)).nonzero()
        ends_s = (find_start_s(half_day + k, east_turns[inside]) for k in (0, 1))
        lit_s[long[inside]] += solve(longitude_deg[long[inside]], *ends_s)
    table_s[is_abrupt] = 0.0
    sums_s = np.vstack([np.zeros(_TABLE_LONGITUDES), table_s.cumsum(axis=0)])
    place = east_turns * (_TABLE_LONGITUDES - 1)
    column = np.minimum(place.astype(np.int64), _TABLE_LONGITUDES - 2)
    west_s, east_s = (
        sums_s[stop - half_days[0], side] - sums_s[first - half_days[0], side]
        for side in (column, column + 1)
    )
    lit_s[long] += west_s + (place - column) * (east_s - west_s)
    return lit_s


@lru_cache(maxsize=8)
def _tabulate_sun(first_day: int, last_day: int) -> Floats:
    """Tabulate the sine and cosine of the Sun's declination, and its longitude in turns."""
    declination, noon_turns = compute_subsolar_point(
        np.arange(first_day, last_day, _TABLE_STEP_S / DAY_S) * DAY_S
    )
    return np.column_stack([np.sin(declination), np.cos(declination), noon_turns])


@kernel
def _integrate_daylight(
    table: Floats,
    table_start_s: float,
    sin_min_elevation: float,
    latitude_deg: Floats,
    longitude_deg: Floats,
    from_s: Floats,
    to_s: Floats,
    lit_s: Floats,
) -> None:
    """Write to `lit_s` the seconds of daylight at each point between `from_s` and `to_s`.

    Each interval is split at local noon and midnight. In between, the Sun crosses the minimum
    elevation at most once, and a root finder locates that crossing. This assumption fails within
    0.1° of a pole, where the season moves the Sun as fast as the day does. On the day that the Sun
    rises or sets there, the error can be hours.

    Args:
        table: The Sun's table, with a row every `_TABLE_STEP_S` from `table_start_s`.
        latitude_deg, longitude_deg, from_s, to_s: One entry for each entry of the output `lit_s`.
    """
    for index in range(len(lit_s)):
        latitude = math.radians(latitude_deg[index])
        site = _DaylightSite(
            math.sin(latitude), math.cos(latitude), longitude_deg[index] / 360, sin_min_elevation
        )
        now_s, end_s, total_s = from_s[index] - table_start_s, to_s[index] - table_start_s, 0.0
        clearance, hour_angle_turns = _compute_sun_clearance(table, site, now_s)
        while now_s < end_s:
            culmination_turns = np.ceil(2 * hour_angle_turns + _MIN_STEP_HALF_TURNS) / 2
            step_turns = culmination_turns - hour_angle_turns
            next_s = min(end_s, now_s + step_turns * DAY_S)
            next_clearance, hour_angle_turns = _compute_sun_clearance(table, site, next_s)
            if (clearance >= 0) != (next_clearance >= 0):
                crossing_s = _solve_sun_crossing_s(
                    table, site, now_s, next_s, clearance, next_clearance
                )
                total_s += crossing_s - now_s if clearance >= 0 else next_s - crossing_s
            elif clearance >= 0:
                total_s += next_s - now_s
            now_s, clearance = next_s, next_clearance
        lit_s[index] = total_s


@helper
def _compute_sun_clearance(
    table: Floats, site: _DaylightSite, time_s: float
) -> tuple[float, float]:
    """Return by how much the hour angle is inside that of sunrise or sunset, and the hour angle.

    Both are in turns. The first is negative in the dark, and nearly linear in time, so that its
    root is quick to find. `time_s` is measured from the start of the table.
    """
    row = int(time_s / _TABLE_STEP_S)
    fraction = time_s / _TABLE_STEP_S - row
    sin_declination = table[row, _SIN_DECLINATION] + fraction * (
        table[row + 1, _SIN_DECLINATION] - table[row, _SIN_DECLINATION]
    )
    cos_declination = table[row, _COS_DECLINATION] + fraction * (
        table[row + 1, _COS_DECLINATION] - table[row, _COS_DECLINATION]
    )
    hour_angle_turns = (
        site.east_turns
        - table[row, _NOON_TURNS]
        - fraction * (table[row + 1, _NOON_TURNS] - table[row, _NOON_TURNS])
    )
    cosine = (site.sin_min_elevation - site.sin_latitude * sin_declination) / (
        site.cos_latitude * cos_declination
    )
    # In a polar day or night, the excess of the cosine keeps the result from reaching 0.
    clipped = min(max(cosine, -1.0), 1.0)
    sunset_turns = (math.acos(clipped) - (cosine - clipped)) * (1 / math.tau)
    from_noon_turns = abs(hour_angle_turns - np.floor(hour_angle_turns + 0.5))
    return sunset_turns - from_noon_turns, hour_angle_turns


@helper
def _solve_sun_crossing_s(
    table: Floats,
    site: _DaylightSite,
    early_s: float,
    late_s: float,
    early_clearance: float,
    late_clearance: float,
) -> float:
    """Return the time at which the Sun crosses its minimum elevation between two bracketing times.

    This is the Illinois variant of false position: if one end of the bracket moves twice running,
    the clearance at the other end is halved.
    """
    time_s, last_moved_end = math.inf, 0
    for _ in range(_MAX_ITERATIONS):
        previous_s = time_s
        time_s = early_s + (late_s - early_s) * early_clearance / (early_clearance - late_clearance)
        if abs(time_s - previous_s) < _CROSSING_TOLERANCE_S:
            break
        clearance, _ = _compute_sun_clearance(table, site, time_s)
        if (clearance >= 0) == (early_clearance >= 0):
            if last_moved_end > 0:
                late_clearance /= 2
            early_s, early_clearance, last_moved_end = time_s, clearance, 1
        else:
            if last_moved_end < 0:
                early_clearance /= 2
            late_s, late_clearance, last_moved_end = time_s, clearance, -1
    return time_s
