"""Where, and for how much of the year, it is too dark for a sun-synchronous satellite to look."""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Flags, Floats
from isoroute.model import earth, sun
from isoroute.model.orbit import Orbit
from isoroute.model.satellite import Satellite, local_time_h
from isoroute.model.sensor import Passes, Sensor, ground_angle_rad, sides

#: The arguments of latitude that are tried on the ascending side.
_PHASES = np.radians(np.arange(-90, 90.1, 0.25))
#: A point of the scan line stands for the latitudes this near to it.
_NEAR_DEG = 0.13


class Darkness(NamedTuple):
    """At points along the edges of a strip, over the passes that its sensor uses."""

    latitude_deg: Floats
    #: By point and day of the year.
    is_dark: Flags
    #: No look between these latitudes is ever too dark. Both are 0 if some at the equator are.
    south_deg: float
    north_deg: float

    def days_without_looks(self, latitude_deg: float) -> int:
        """In a year, on this parallel or the nearest that is reached."""
        apart_deg = np.abs(self.latitude_deg - latitude_deg)
        near = (apart_deg <= apart_deg[apart_deg.argmin()] + _NEAR_DEG).nonzero()[0]
        return int(np.count_nonzero(np.logical_and.reduce(self.is_dark.take(near, axis=0))))


def darkness_of(satellite: Satellite) -> Darkness:
    assert satellite.sun_limit
    node_min = round(60 * local_time_h(satellite.raan_deg))
    least_deg = satellite.sun_limit.min_elevation_deg
    return _darkness(satellite.orbit, satellite.sensor, satellite.passes, node_min, least_deg)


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
    if np.abs(dark_deg).min(initial=90) < 1:
        return Darkness(latitude_deg, is_dark, 0.0, 0.0)
    south_deg, north_deg = dark_deg[dark_deg < 0], dark_deg[dark_deg > 0]
    return Darkness(
        latitude_deg, is_dark, float(south_deg.max(initial=-90)), float(north_deg.min(initial=90))
    )


@cache
def _sun_by_day() -> Floats:
    """Unit vectors as columns. At noon UTC the mean Sun stands over longitude 0."""
    return sun.direction((np.arange(365) + 0.5) * earth.DAY_S).T
