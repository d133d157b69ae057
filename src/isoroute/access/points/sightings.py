"""When a satellite sees each of many sites.

The satellite flies in steps. At each, only the sites in a cap below it are tried, and these are
found by bisection in bands of latitude. So the work grows with the looks alone.
"""

import math
from typing import NamedTuple

import numpy as np

from isoroute.access.points.encounters import Eye, access, crossing
from isoroute.access.points.frames import (
    Frame,
    Lap,
    dot,
    frame_at,
)
from isoroute.base.arrays import Floats, Ints, Records, filled, record_type
from isoroute.base.compiled import helper, kernel
from isoroute.model import earth
from isoroute.model.sensor import RoundSensor, sides, widest_angle_rad
from isoroute.model.spacecraft import Observer
from isoroute.model.span import Span
from isoroute.propagation.track import HEIGHT_KM, MARGIN, SIN_I, held_track, propagated_track

#: A strip's look, or the part of a footprint's access that lies in one step. `time_s` is when the
#: satellite stands highest, at the sine of elevation `rise`; `half` counts half revolutions, of
#: which the even ones ascend.
SIGHTING = record_type(start_s=float, end_s=float, time_s=float, rise=float, site=int, half=int)
_SITE = record_type(
    **dict.fromkeys(("longitude_rad", "x_km", "y_km", "z_km", "up_x", "up_y", "up_z"), float),
    number=int,
)
_STRIP = record_type(left=float, right=float)
_BANDS = 45
#: The edge of daylight is interpolated within a step, which is good to a second over this time.
_LONGEST_STEP_S = 300.0
#: Steps begin a hair late, as a pole lies exactly on the scan line where a half revolution ends.
_FIRST_PHASE = -math.pi / 2 + 1e-7
_SPARE_RAD = 0.02


class SiteIndex(NamedTuple):
    #: By band of latitude, and from west to east in each; and where each band starts.
    sites: Records
    starts: Ints
    south_rad: float
    north_rad: float


class _Laps(NamedTuple):
    first: int
    stop: int
    rows_per_revolution: int
    steps: int
    #: What each revolution adds to the row, the time and the longitude, and what the first has.
    rows_each: int
    each_s: float
    each_rad: float
    later_s: float
    east_rad: float


def site_index(latitude_deg: Floats, longitude_deg: Floats, numbers: Ints) -> SiteIndex:
    latitude = np.radians(latitude_deg)
    longitude = np.radians((longitude_deg + 180) % 360 - 180)
    band = np.minimum((latitude / math.pi + 0.5) * _BANDS, _BANDS - 1).astype(np.int64)
    order = np.argsort(longitude + 7 * band)
    up, position_km = earth.ground_vectors(latitude_deg[order], longitude_deg[order])
    sites = np.empty(len(order), _SITE)
    sites["longitude_rad"], sites["number"] = longitude[order], numbers[order]
    sites["x_km"], sites["y_km"], sites["z_km"] = position_km.T
    sites["up_x"], sites["up_y"], sites["up_z"] = up.T
    starts = np.searchsorted(band[order], np.arange(_BANDS + 1))
    return SiteIndex(sites, starts, float(latitude.min()), float(latitude.max()))


class Flight:
    """One satellite's revolutions that cover a span, or make up its period."""

    def __init__(self, observer: Observer, span: Span) -> None:
        orbit, self.fault = observer.orbit, ""
        self._observer, period_s = observer, orbit.nodal_period_s
        start_s, end_s = max(span.start_s, observer.since_s), min(span.end_s, observer.until_s)
        shifts: tuple[int, float, float, float, float]
        if not observer.ephemeris.has_identical_revolutions:
            track, self.fault = propagated_track(observer.ephemeris, start_s, end_s)
            laps, shifts = (0, track.revolutions), (track.rows_per_revolution, 0.0, 0.0, 0.0, 0.0)
        else:
            track = held_track(orbit)
            turns, delay_revs = observer.ephemeris.first_node(span.start_s)
            first_s = span.start_s + delay_revs * period_s
            laps = (0, round(span.length_s / period_s))
            if not span.periodic:
                laps = (
                    math.floor((start_s - first_s) / period_s) - 1,
                    math.ceil((end_s - first_s) / period_s) + 1,
                )
            shifts = (
                0,
                period_s,
                -math.tau * orbit.turns_per_revolution,
                first_s,
                math.tau * turns,
            )
        steps = 2 * max(track.rows_per_revolution, math.ceil(period_s / _LONGEST_STEP_S / 2))
        self._rows, self._laps = (
            track.rows,
            _Laps(laps[0], laps[1], track.rows_per_revolution, steps, *shifts),
        )
        highest_km = float(track.rows[:, HEIGHT_KM].max(initial=1.0)) + 1
        self._reach_rad = 1.01 * widest_angle_rad(observer.sensor, highest_km) + 0.001

    def sightings(
        self, index: SiteIndex, expected: float, part: int = 0, parts: int = 1
    ) -> Records:
        """In one of several equal parts of the flight. They may lie a little outside the span."""
        laps, sensor = self._laps, self._observer.sensor
        first, stop = (laps.first + (laps.stop - laps.first) * k // parts for k in (part, part + 1))
        if first >= stop:
            return np.empty(0, SIGHTING)
        eye = Eye(
            sensor.measure,
            isinstance(sensor, RoundSensor),
            self._reach_rad,
            math.cos(math.radians(sensor.farthest)),
        )
        strips = np.array(list(sensor.strips), _STRIP)
        given = (
            self._rows,
            laps._replace(first=first, stop=stop),
            self._steps_near(index),
            eye,
            strips,
        )
        return filled(
            lambda out: _fly(*given, index.sites, index.starts, out),
            guess=64 + int(1.2 * expected / parts),
            kind=SIGHTING,
        )

    def _steps_near(self, index: SiteIndex) -> Ints:
        """Those of a revolution that are on a side in use, and can reach the sites' latitudes."""
        steps, sin_i = self._laps.steps, self._rows[:, SIN_I]
        sine = np.sin(_FIRST_PHASE + math.tau / steps * np.arange(steps + 1))
        ends = np.arcsin(np.outer([sin_i.min(), min(sin_i.max(), 1.0)], sine))
        both, reach = np.vstack([ends[:, :-1], ends[:, 1:]]), self._reach_rad + _SPARE_RAD
        is_near = (both.min(axis=0) - reach < index.north_rad) & (
            both.max(axis=0) + reach > index.south_rad
        )
        return np.flatnonzero(
            is_near & np.isin(np.arange(steps) // (steps // 2), sides(self._observer.passes))
        )


@kernel
def _fly(
    rows: Floats,
    laps: _Laps,
    steps: Ints,
    eye: Eye,
    strips: Records,
    sites: Records,
    starts: Ints,
    out: Records,
) -> int:
    """Write the sightings that fit into `out`, and count them all."""
    count, step_rad = 0, math.tau / laps.steps
    beyond = math.sin(eye.reach_rad + 0.004) if eye.reach_rad < 1.5 else 2.0
    for number in range(laps.first, laps.stop):
        lap = Lap(
            MARGIN + number * laps.rows_each,
            laps.rows_per_revolution,
            laps.later_s + number * laps.each_s,
            laps.east_rad + number * laps.each_rad,
        )
        last, reached = frame_at(rows, lap, _FIRST_PHASE), 0
        for step in steps:
            low, high = _FIRST_PHASE + step * step_rad, _FIRST_PHASE + (step + 1) * step_rad
            first = last if step == reached else frame_at(rows, lap, low)
            last, reached = frame_at(rows, lap, high), step + 1
            latitude, longitude, radius, half_width = _cap(first, last, eye.reach_rad)
            south = max(0, int(((latitude - radius) / math.pi + 0.5) * _BANDS))
            north = min(_BANDS - 1, int(((latitude + radius) / math.pi + 0.5) * _BANDS))
            west = longitude - half_width
            west -= math.tau * np.floor(west / math.tau + 0.5)
            for band in range(south, north + 1):
                begin, size = starts[band], starts[band + 1] - starts[band]
                offset = _first_east_of(sites, begin, begin + size, west) - begin
                for taken in range(offset, offset + size):
                    wraps = taken >= size
                    site = sites[begin + taken - size * wraps]
                    if site.longitude_rad + math.tau * wraps - west > 2 * half_width:
                        break
                    up = (site.up_x, site.up_y, site.up_z)
                    before, after = dot(up, first.right), dot(up, last.right)
                    if min(before, after) > beyond or max(before, after) < -beyond:
                        continue
                    if eye.is_round:
                        found = access(rows, lap, low, high, first, last, site, eye)
                    else:
                        found = crossing(
                            rows, lap, low, high, first, last, site, eye.measure, strips
                        )
                    if found[1] >= found[0]:
                        if count < len(out):
                            own = out[count]
                            own.start_s, own.end_s, own.time_s, own.rise = found
                            own.site, own.half = site.number, 2 * number + (2 * step >= laps.steps)
                        count += 1
    return count


@helper
def _cap(first: Frame, last: Frame, reach_rad: float) -> tuple[float, float, float, float]:
    """The centre, radius and half-width in longitude (rad) of a cap that holds a step's view."""
    x, y, z = first.up[0] + last.up[0], first.up[1] + last.up[1], first.up[2] + last.up[2]
    length = math.sqrt(x * x + y * y + z * z)
    latitude = math.asin(z / length)
    radius = math.acos(min(length / 2, 1.0)) + reach_rad + 0.005
    if abs(latitude) + radius >= math.pi / 2:
        return latitude, 0.0, radius, math.pi
    return latitude, math.atan2(y, x), radius, math.asin(math.sin(radius) / math.cos(latitude))


@helper
def _first_east_of(sites: Records, low: int, high: int, longitude_rad: float) -> int:
    while low < high:
        middle = (low + high) // 2
        if sites[middle].longitude_rad < longitude_rad:
            low = middle + 1
        else:
            high = middle
    return low
