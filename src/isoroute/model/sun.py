"""Where the Sun stands, to about 0.01 degrees between 1950 and 2100.

The series is the low-accuracy one of Meeus, Astronomical Algorithms, chapter 25. Elevations are
geometric: refraction, which lifts the Sun by 0.6 degrees at the horizon, is left out.
"""

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.model import earth


def subsolar_point(time_s: Floats) -> tuple[Floats, Floats]:
    """Declination (radians) and longitude (turns, not wrapped) of the point under the Sun."""
    centuries = (earth.EPOCH_JULIAN_DATE - 2451545.0 + time_s / earth.DAY_S) / 36525
    anomaly = np.radians(357.52911 + 35999.05029 * centuries)
    centre_deg = (1.914602 - 0.004817 * centuries) * np.sin(anomaly) + 0.019993 * np.sin(
        2 * anomaly
    )
    aberration_deg = 0.00569
    longitude = np.radians(280.46646 + 36000.76983 * centuries + centre_deg - aberration_deg)
    obliquity = np.radians(23.439291 - 0.0130042 * centuries)
    ascension = np.arctan2(np.cos(obliquity) * np.sin(longitude), np.cos(longitude))
    ascension += np.round((longitude - ascension) / (2 * np.pi)) * 2 * np.pi
    sidereal = earth.sidereal_angle_rad(time_s)
    return np.arcsin(np.sin(obliquity) * np.sin(longitude)), (ascension - sidereal) / (2 * np.pi)


def elevation_deg(
    latitude_deg: Floats | float, longitude_deg: Floats | float, time_s: Floats
) -> Floats:
    declination, noon_turns = subsolar_point(time_s)
    latitude, hour_angle = np.radians(latitude_deg), 2 * np.pi * (longitude_deg / 360 - noon_turns)
    overhead = np.cos(latitude) * np.cos(declination) * np.cos(hour_angle)
    sine = np.clip(np.sin(latitude) * np.sin(declination) + overhead, -1, 1)
    return np.asarray(np.degrees(np.arcsin(sine)))


def hour_angle_cosine(
    latitude_deg: Floats | float, declination: Floats, elevation_deg: float
) -> Floats:
    """Solve the sunrise equation: the cosine of the hour angle at which the Sun has an elevation.

    The result is above 1 where the Sun stays lower all day, and below -1 where it stays higher.
    """
    latitude = np.radians(latitude_deg)
    lift = np.sin(np.radians(elevation_deg)) - np.sin(latitude) * np.sin(declination)
    return np.asarray(lift / (np.cos(latitude) * np.cos(declination)))


def half_day_turns(cosine: Floats) -> Floats:
    """Convert an `hour_angle_cosine` to half the fraction of the day with the Sun higher."""
    return np.asarray(np.arccos(np.clip(cosine, -1, 1)) / (2 * np.pi))


def local_noon(east_turns: Floats, midnight_s: Floats) -> tuple[Floats, Floats]:
    """Find the time of apparent noon after each mean local midnight, and the Sun's declination."""
    mean_noon_s = midnight_s + earth.DAY_S / 2
    declination, noon_turns = subsolar_point(mean_noon_s)
    return mean_noon_s - earth.DAY_S * ((east_turns - noon_turns + 0.5) % 1 - 0.5), declination


def direction(time_s: Floats) -> Floats:
    """Rows of Earth-fixed unit vectors towards the Sun."""
    declination, noon_turns = subsolar_point(time_s)
    return earth.ground_vectors(np.degrees(declination), 360 * noon_turns)[0]
