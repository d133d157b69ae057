"""The position of the Sun, accurate to about 0.01 degrees between 1950 and 2100.

The series is the low-accuracy one of Meeus, Astronomical Algorithms, chapter 25. Elevations are
geometric: refraction, which lifts the Sun by 0.6 degrees at the horizon, is left out.
"""

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.model import earth


def compute_subsolar_point(time_s: Floats) -> tuple[Floats, Floats]:
    """Compute the Sun's declination (radians) and the subsolar longitude (turns, unwrapped)."""
    centuries = (earth.EPOCH_JULIAN_DATE - 2451545.0 + time_s / earth.DAY_S) / 36525
    mean_anomaly = np.radians(357.52911 + 35999.05029 * centuries)
    centre_deg = (1.914602 - 0.004817 * centuries) * np.sin(mean_anomaly) + 0.019993 * np.sin(
        2 * mean_anomaly
    )
    aberration_deg = 0.00569
    longitude = np.radians(280.46646 + 36000.76983 * centuries + centre_deg - aberration_deg)
    obliquity = np.radians(23.439291 - 0.0130042 * centuries)
    right_ascension = np.arctan2(np.cos(obliquity) * np.sin(longitude), np.cos(longitude))
    # Unwrap the right ascension, so that it stays close to the ecliptic longitude.
    right_ascension += np.round((longitude - right_ascension) / (2 * np.pi)) * 2 * np.pi
    sidereal = earth.compute_sidereal_angle_rad(time_s)
    declination = np.arcsin(np.sin(obliquity) * np.sin(longitude))
    return declination, (right_ascension - sidereal) / (2 * np.pi)


def compute_elevation_deg(
    latitude_deg: Floats | float, longitude_deg: Floats | float, time_s: Floats
) -> Floats:
    """Compute the Sun's geometric elevation at ground points and times, which broadcast."""
    declination, noon_turns = compute_subsolar_point(time_s)
    latitude, hour_angle = np.radians(latitude_deg), 2 * np.pi * (longitude_deg / 360 - noon_turns)
    diurnal_term = np.cos(latitude) * np.cos(declination) * np.cos(hour_angle)
    sine = np.clip(np.sin(latitude) * np.sin(declination) + diurnal_term, -1, 1)
    return np.asarray(np.degrees(np.arcsin(sine)))


def compute_hour_angle_cosine(
    latitude_deg: Floats | float, declination: Floats, elevation_deg: float
) -> Floats:
    """Compute the cosine of the hour angle at which the Sun reaches an elevation.

    This is the sunrise equation, with the declination in radians. The result is above 1 where the
    Sun stays lower all day, and below -1 where it stays higher.
    """
    latitude = np.radians(latitude_deg)
    diurnal_term = np.sin(np.radians(elevation_deg)) - np.sin(latitude) * np.sin(declination)
    return np.asarray(diurnal_term / (np.cos(latitude) * np.cos(declination)))


def compute_half_day_turns(cosine: Floats) -> Floats:
    """Convert the cosine of the sunset hour angle to half the length of daylight, in days.

    This equals the hour angle in turns. It is 0 in polar night, and 0.5 in polar day.
    """
    return np.asarray(np.arccos(np.clip(cosine, -1, 1)) / (2 * np.pi))


def find_local_noon(east_turns: Floats, midnight_s: Floats) -> tuple[Floats, Floats]:
    """Return the time of apparent noon after each mean local midnight, and the declination.

    The times are seconds from `earth.EPOCH`, and the Sun's declination is in radians.
    """
    mean_noon_s = midnight_s + earth.DAY_S / 2
    declination, noon_turns = compute_subsolar_point(mean_noon_s)
    return mean_noon_s - earth.DAY_S * ((east_turns - noon_turns + 0.5) % 1 - 0.5), declination


def compute_direction(time_s: Floats) -> Floats:
    """Compute the Earth-fixed unit vector towards the Sun, with one row for each time."""
    declination, noon_turns = compute_subsolar_point(time_s)
    return earth.compute_ground_vectors(np.degrees(declination), 360 * noon_turns)[0]
