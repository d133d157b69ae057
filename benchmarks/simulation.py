"""A compiled grid simulation, as a baseline: SGP4 every minute, and a swath stamped on a grid.

It is what a competent engineer would write in an afternoon, and shares no code with isoroute. It
gives the count, the mean and the longest of each point's gaps, but not their distribution.
"""

import math
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import numba
import numpy as np
from sgp4.api import Satrec, SatrecArray, jday
from sgp4.propagation import gstime

STEP_S = 60.0
EQUATORIAL_RADIUS_KM, MEAN_RADIUS_KM = 6378.137, 6371.0
ECCENTRICITY_SQUARED = 0.00669438
EARTH_RATE_RAD_S = 7.2921158553e-5


class SimulatedGaps(NamedTuple):
    """The gap statistics of each parallel of the grid."""

    latitude_deg: np.ndarray
    mean_gap_s: np.ndarray
    effective_gap_s: np.ndarray
    max_gap_s: np.ndarray


def simulate_gaps(
    tles: Sequence[Sequence[str]],
    start: datetime,
    days: int,
    swath_km: float,
    limit_deg: float,
    cell_deg: float,
) -> SimulatedGaps:
    """Simulate a fleet's looks at the centres of the cells between ±`limit_deg` of latitude."""
    time_s = np.arange(0, days * 86400 + 1, STEP_S)
    day, fraction = jday(*start.timetuple()[:6])
    fleet = SatrecArray([Satrec.twoline2rv(*lines) for lines in tles])
    _, position_km, _ = fleet.sgp4(np.full(len(time_s), day), fraction + time_s / 86400)
    angle = gstime(day + fraction) + EARTH_RATE_RAD_S * time_s
    x, y, z = position_km.transpose(2, 1, 0)
    cos, sin = np.cos(angle)[:, None], np.sin(angle)[:, None]
    # Stretching z turns the direction of the satellite into the vertical of the point below it.
    radius_km = np.sqrt(x * x + y * y + z * z)
    z = z / (1 - ECCENTRICITY_SQUARED * EQUATORIAL_RADIUS_KM / radius_km)
    nadir = np.stack([x * cos + y * sin, y * cos - x * sin, z], axis=-1)
    nadir /= np.sqrt(x * x + y * y + z * z)[..., None]

    latitude = np.radians(np.arange(cell_deg / 2 - limit_deg, limit_deg, cell_deg))
    longitude = np.radians(np.arange(cell_deg / 2, 360, cell_deg))
    last_s = np.full((len(latitude), len(longitude)), -1.0)
    sums = np.zeros((len(latitude), 4))
    _stamp_swaths(nadir, swath_km / 2 / MEAN_RADIUS_KM, latitude, longitude, last_s, sums)
    count, total_s, squares_s2, longest_s = sums.T
    return SimulatedGaps(np.degrees(latitude), total_s / count, squares_s2 / total_s, longest_s)


@numba.njit(cache=True, error_model="numpy")
def _stamp_swaths(nadir, half_swath, latitude, longitude, last_s, sums):
    """Stamp each step's swath on the grid, and add each gap that it ends to its row's sums."""
    cell, columns = longitude[1] - longitude[0], len(longitude)
    cos_lon, sin_lon = np.cos(longitude), np.sin(longitude)
    cos_lat, sin_lat = np.cos(latitude), np.sin(latitude)
    for step in range(len(nadir) - 1):
        for satellite in range(nadir.shape[1]):
            (ax, ay, az), (bx, by, bz) = nadir[step, satellite], nadir[step + 1, satellite]
            nx, ny, nz = ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx
            arc = math.sqrt(nx * nx + ny * ny + nz * nz)
            mx, my, mz = ax + bx, ay + by, az + bz
            north, east = math.atan(mz / math.hypot(mx, my)), math.atan2(my, mx)
            reach = math.hypot(arc / 2, half_swath)
            width = min(reach / math.cos(min(abs(north) + reach, 1.57)), math.pi - cell)
            first_row = max(math.ceil((north - reach - latitude[0]) / cell), 0)
            stop_row = min(math.floor((north + reach - latitude[0]) / cell) + 1, len(latitude))
            first, stop = math.ceil((east - width) / cell - 0.5), int((east + width) // cell) + 1
            for row in range(first_row, stop_row):
                # A negative index wraps round the antimeridian.
                for column in range(first, min(stop, columns)):
                    x, y = cos_lat[row] * cos_lon[column], cos_lat[row] * sin_lon[column]
                    z = sin_lat[row]
                    if abs(x * nx + y * ny + z * nz) > half_swath * arc:
                        continue
                    along = 0.5 + (x * (bx - ax) + y * (by - ay) + z * (bz - az)) / (arc * arc)
                    if -0.01 <= along <= 1.01:
                        now_s = (step + along) * STEP_S
                        gap_s = now_s - last_s[row, column]
                        if last_s[row, column] >= 0 and gap_s > STEP_S:
                            sums[row, 0] += 1
                            sums[row, 1] += gap_s
                            sums[row, 2] += gap_s * gap_s
                            sums[row, 3] = max(sums[row, 3], gap_s)
                        last_s[row, column] = now_s
