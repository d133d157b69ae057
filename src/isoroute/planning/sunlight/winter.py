"""The latitudes and days of the year that are too dark for a sun-synchronous optical sensor."""

import math
from bisect import bisect_left, bisect_right
from functools import cache, lru_cache, reduce
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.model import earth, sun
from isoroute.model.ephemeris import raan_to_ltan_h
from isoroute.model.orbit import Orbit
from isoroute.model.sensor import (
    PassDirections,
    Sensor,
    list_direction_indices,
)
from isoroute.model.spacecraft import Observer

#: The arguments of latitude sampled on the ascending half of the orbit. The step of 0.25° is well
#: below the whole degree to which the limits of darkness are reported.
_PHASES_RAD = np.radians(np.arange(-90, 90.1, 0.25))
#: A sample represents the latitudes this close to it. It is just over half the sampling step, so
#: that every pass direction and swath edge that crosses a parallel contributes a sample.
_SAMPLE_RADIUS_DEG = 0.13
#: A dark sample this close to the equator means that the pass is dark by night, not by season.
_EQUATORIAL_BAND_DEG = 1


class Darkness(NamedTuple):
    """The days of the year that are too dark, at sample points along the edges of a swath."""

    #: The latitudes of the samples in increasing order, over all the pass directions in use.
    latitude_deg: list[float]
    #: For each sample, a bit mask with one set bit for each day of the year that is too dark.
    dark_days: list[int]
    #: No look between these two latitudes is ever too dark. Both are 0 if some at the equator are.
    south_deg: float
    north_deg: float

    def count_dark_days(self, latitude_deg: float) -> int:
        """Count the days of a year with no sunlit look at a latitude, or the nearest in reach."""
        samples_deg = self.latitude_deg
        above = bisect_left(samples_deg, latitude_deg)
        neighbours_deg = samples_deg[max(above - 1, 0) : above + 1]
        nearest_deg = min(abs(sample_deg - latitude_deg) for sample_deg in neighbours_deg)
        radius_deg = nearest_deg + _SAMPLE_RADIUS_DEG
        first = bisect_left(samples_deg, latitude_deg - radius_deg)
        stop = bisect_right(samples_deg, latitude_deg + radius_deg)
        return reduce(int.__and__, self.dark_days[first:stop]).bit_count()


def compute_darkness(observer: Observer, sun_limit_deg: float) -> Darkness:
    """Compute where and on which days a sun-synchronous observer's swath is too dark to image."""
    ltan_min = round(60 * raan_to_ltan_h(observer.ephemeris.raan_deg))
    return _sample_darkness(
        observer.orbit, observer.sensor, observer.passes, ltan_min, sun_limit_deg
    )


@lru_cache(maxsize=64)
def _sample_darkness(
    orbit: Orbit, sensor: Sensor, passes: PassDirections, ltan_min: int, sun_limit_deg: float
) -> Darkness:
    """Test the Sun's elevation along both edges of the swath for every day of a year.

    The work is done in the frame that turns with the mean Sun, where the orbit is fixed all year.

    Args:
        ltan_min: The local time of the ascending node, in minutes after midnight.
    """
    phase = np.concatenate(
        [_PHASES_RAD + direction * math.pi for direction in list_direction_indices(passes)]
    )
    inclination = math.radians(orbit.inclination_deg)
    node = math.tau * (ltan_min / 1440 - 0.5)
    to_node = np.array([math.cos(node), math.sin(node), 0.0])
    ahead = math.cos(inclination) * np.array([-math.sin(node), math.cos(node), 0.0])
    ahead[2] = math.sin(inclination)
    track = np.outer(np.cos(phase), to_node) + np.outer(np.sin(phase), ahead)
    right = np.cross(ahead, to_node)
    edge_angles = (
        sensor.compute_edge_angle_rad(edge, orbit.altitude_km)
        for edge in (sensor.strips[0][0], sensor.strips[-1][1])
    )
    zenith = np.vstack([math.cos(angle) * track + math.sin(angle) * right for angle in edge_angles])
    is_dark = zenith @ _compute_daily_sun_directions() < math.sin(math.radians(sun_limit_deg))
    latitude_deg = np.degrees(np.arcsin(zenith[:, 2].clip(-1, 1)))
    dark_deg = latitude_deg[is_dark.any(axis=1)]
    order = np.argsort(latitude_deg)
    dark_days = [int.from_bytes(row.tobytes()) for row in np.packbits(is_dark[order], axis=1)]
    samples = latitude_deg[order].tolist(), dark_days
    if np.abs(dark_deg).min(initial=90) < _EQUATORIAL_BAND_DEG:
        return Darkness(*samples, 0.0, 0.0)
    south_deg, north_deg = dark_deg[dark_deg < 0], dark_deg[dark_deg > 0]
    return Darkness(*samples, float(south_deg.max(initial=-90)), float(north_deg.min(initial=90)))


@cache
def _compute_daily_sun_directions() -> Floats:
    """Compute the Sun's unit vector on each day of a year in the mean-Sun frame, shape (3, 365).

    At noon UTC the mean Sun is over longitude 0, so the Earth-fixed frame then equals that frame.
    """
    return sun.compute_direction((np.arange(365) + 0.5) * earth.DAY_S).T
