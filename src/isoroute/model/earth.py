"""The Earth's figure, gravity and rotation (WGS 84 and EGM96), and the time scale.

Times are seconds of UTC from `EPOCH`. Leap seconds and UT1 - UTC are ignored, which moves a
longitude by 0.4 km at most.
"""

import math
from datetime import UTC, datetime, timedelta
from typing import Literal

import numpy as np

from isoroute.base.arrays import Floats, Real
from isoroute.base.quantities import DAY_S as DAY_S

#: The ellipsoid with exact traces, or the paper's sphere with its formula 5.
Geometry = Literal["wgs84", "paper"]

EQUATORIAL_RADIUS_KM = 6378.137
FLATTENING = 1 / 298.257223563
ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING)
#: The sphere of the paper.
MEAN_RADIUS_KM = 6371.0

MU_KM3_S2 = 398600.4418
J2 = 1.08262668e-3
J3 = -2.53265649e-6
J4 = -1.61962159e-6

#: Against the moving equinox, as sidereal time and SGP4's frame have it.
ROTATION_RAD_S = 7.2921158553e-5

#: The instant at which orbits given by settings have their nodes and phases.
EPOCH = datetime(2026, 1, 1, tzinfo=UTC)
EPOCH_JULIAN_DATE = 2461041.5
#: Greenwich mean sidereal time at the epoch (IAU 1982).
SIDEREAL_AT_EPOCH_RAD = math.radians(100.66085854)
SIDEREAL_AT_EPOCH_DEG = math.degrees(SIDEREAL_AT_EPOCH_RAD)


def seconds(moment: datetime) -> float:
    return (moment - EPOCH).total_seconds()


def moment(time_s: float) -> datetime:
    return EPOCH + timedelta(seconds=time_s)


def timestamp(time_s: float) -> str:
    """ISO 8601 in UTC, to the second."""
    return f"{moment(round(time_s)):%Y-%m-%dT%H:%M:%SZ}"


def day_text(time_s: float) -> str:
    return timestamp(time_s)[:10]


def sidereal_angle_rad(time_s: Real) -> Real:
    """Return Greenwich mean sidereal time as an angle, which is not wrapped."""
    return SIDEREAL_AT_EPOCH_RAD + ROTATION_RAD_S * time_s


def prime_vertical_km(sin_latitude: float) -> float:
    """The ellipsoid's radius of curvature from east to west, N."""
    return EQUATORIAL_RADIUS_KM / math.sqrt(1 - ECCENTRICITY_SQUARED * sin_latitude**2)


def ground_vectors(latitude_deg: Floats, longitude_deg: Floats) -> tuple[Floats, Floats]:
    """Rows of Earth-fixed x, y and z: the unit normal, and the position in km."""
    latitude, longitude = np.radians(latitude_deg), np.radians(longitude_deg)
    across, north = np.cos(latitude), np.sin(latitude)
    up = np.column_stack([across * np.cos(longitude), across * np.sin(longitude), north])
    normal_km = EQUATORIAL_RADIUS_KM / np.sqrt(1 - ECCENTRICITY_SQUARED * north**2)
    return up, normal_km[:, None] * up * (1, 1, 1 - ECCENTRICITY_SQUARED)


def height_km(radius_km: Real, sin_declination: Real) -> Real:
    """Height above the ellipsoid of a point given from the Earth's centre, good to 30 m."""
    return radius_km - EQUATORIAL_RADIUS_KM * (1 - FLATTENING * sin_declination**2)
