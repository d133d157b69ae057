"""Where, and for how much of the year, it is too dark for a sun-synchronous satellite to look."""

import math
from bisect import bisect_left, bisect_right
from functools import cache, lru_cache, reduce
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.model import earth, sun
from isoroute.model.ephemeris import local_time_h
from isoroute.model.orbit import Orbit
from isoroute.model.sensor import Passes, Sensor, ground_angle_rad, sides
from isoroute.model.spacecraft import Observer

#: The arguments of latitude that are tried on the ascending side.
_PHASES = np.radians(np.arange(-90, 90.1, 0.25))
#: A point of the scan line stands for the latitudes this near to it.
_NEAR_DEG = 0.13


class Darkness(NamedTuple):
    """At points along the edges of a strip, over the passes that its sensor uses."""

    #: Rising.
    latitude_deg: list[float]
    #: For each point, a bit for each day of the year.
    dark_days: list[int]
    #: No look between these latitudes is ever too dark. Both are 0 if some at the equator are.
    south_deg: float
    north_deg: float

    def days_without_looks(self, latitude_deg: float) -> int:
        """In a year, on this parallel or the nearest that is reached."""
        points_deg, above = self.latitude_deg, bisect_left(self.latitude_deg, latitude_deg)
        nearest = (abs(one - latitude_deg) for one in points_deg[max(above - 1, 0) : above + 1])
        apart_deg = min(nearest) + _NEAR_DEG
        first = bisect_left(points_deg, latitude_deg - apart_deg)
        stop = bisect_right(points_deg, latitude_deg + apart_deg)
        return reduce(int.__and__, self.dark_days[first:stop]).bit_count()


def darkness_of(observer: Observer, sun_limit_deg: float) -> Darkness:
    node_min = round(60 * local_time_h(observer.ephemeris.raan_deg))
    return _darkness(observer.orbit, observer.sensor, observer.passes, node_min, sun_limit_deg)


@lru_cache(maxsize=64)
def _darkness(
    orbit: Orbit, sensor: Sensor, passes: Passes, node_min: int, least_deg: float
) -> Darkness:
    """In the frame that turns with the mean Sun, the orbit stands still all year."""
    phase = np.concatenate([_PHASES + side * math.pi for side in sides(passes)])
    inclination, node = math.radians(orbit.inclination_deg), math.tau * (node_min / 1440 - 0.5)
    to_node = np.array([math.cos(node), math.sin(node), 0.0])
    ahead = math.cos(inclination) * np.array([-math.sin(node), math.cos(node), 0.0])
    ahead[2] = math.sin(inclination)
    track = np.outer(np.cos(phase), to_node) + np.outer(np.sin(phase), ahead)
    right = np.cross(ahead, to_node)
    edges = (
        ground_angle_rad(sensor.measure, edge, earth.MEAN_RADIUS_KM, orbit.altitude_km)
        for edge in (sensor.strips[0][0], sensor.strips[-1][1])
    )
    up = np.vstack([math.cos(angle) * track + math.sin(angle) * right for angle in edges])
    is_dark = up @ _sun_by_day() < math.sin(math.radians(least_deg))
    latitude_deg = np.degrees(np.arcsin(up[:, 2].clip(-1, 1)))
    dark_deg = latitude_deg[is_dark.any(axis=1)]
    order = np.argsort(latitude_deg)
    dark_days = [int.from_bytes(row.tobytes()) for row in np.packbits(is_dark[order], axis=1)]
    points = latitude_deg[order].tolist(), dark_days
    if np.abs(dark_deg).min(initial=90) < 1:
        return Darkness(*points, 0.0, 0.0)
    south_deg, north_deg = dark_deg[dark_deg < 0], dark_deg[dark_deg > 0]
    return Darkness(*points, float(south_deg.max(initial=-90)), float(north_deg.min(initial=90)))


@cache
def _sun_by_day() -> Floats:
    """Unit vectors as columns. At noon UTC the mean Sun stands over longitude 0."""
    return sun.direction((np.arange(365) + 0.5) * earth.DAY_S).T
