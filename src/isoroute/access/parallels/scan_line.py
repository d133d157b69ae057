"""Where a scan line meets a parallel of the WGS 84 ellipsoid.

A point of the parallel is named by theta, its longitude from the ascending node in the orbit's
own frame. The scan line passes over it once a revolution, at a cross-track angle whose sine is
linear in sin(theta). Functions here take sin(theta) and the side of the orbit (0 ascending).
The plane and the height depend a little on where the satellite then is, so they iterate.
"""

import math
from typing import NamedTuple

from isoroute.base.arrays import Floats
from isoroute.base.compiled import helper
from isoroute.model import earth
from isoroute.model.sensor import ground_angle_rad
from isoroute.propagation.track import ROWS_PER_REVOLUTION, change_over, state_at

#: The error left is a hundredth of the last step, or less.
_SETTLED_RAD = 1e-4
#: For a given point under a near-circular orbit it is a two-thousandth, or less.
_SOON_SETTLED_RAD = 2e-3
#: The most by which psi, below, can outpace the geodetic latitude.
_PSI_PER_LATITUDE = 1.01

helper(ground_angle_rad)


class Half(NamedTuple):
    """Half a revolution of a track, and a parallel."""

    first_row: int
    rows_per_revolution: int
    side: int
    sin_latitude: float
    cos_latitude: float
    prime_vertical_km: float
    #: A point counts only if the pass also sees the ground this far north and south of it.
    margin_rad: float


class Point(NamedTuple):
    """Of a parallel, as a scan line passes over it."""

    #: Given as asin(sin(theta)).
    theta: float
    #: The satellite's argument of latitude.
    phase: float
    turns: float
    time_s: float


@helper
def edge_at(
    rows: Floats, half: Half, measure: int, edge: float, inward: float, phase: float
) -> tuple[float, float]:
    """sin(theta) under a sensor's edge, clipped to the parallel, and the argument of latitude.

    `inward` is 1 for a strip's left edge and -1 for its right. With a margin, the edge is the
    innermost of those on the parallels at either end of the margin.
    """
    sine = 0.0
    for _ in range(12):
        sin_i, cos_i, sin_psi, cos_psi, radius_km, height_km = _view(rows, half, phase)
        across = math.sin(ground_angle_rad(measure, edge, radius_km, height_km))
        if half.margin_rad == 0:
            sine = _clipped_ratio(sin_psi * cos_i + across, cos_psi * sin_i)
        else:
            # The scan line reaches the margin's end up to this much of a revolution (rad) later.
            # By then the Earth has turned and the height has changed.
            north = _PSI_PER_LATITUDE * half.margin_rad
            later = north / math.sqrt(1 - across * across)
            turned, climbed_km = change_over(
                rows, half.first_row, half.rows_per_revolution, phase, later
            )
            higher = math.sin(ground_angle_rad(measure, edge, radius_km, height_km + climbed_km))
            slack = turned * cos_psi * sin_i + 1.5 * abs(higher - across) + later * later
            above, below = sin_psi * cos_i + across + inward * slack, cos_psi * sin_i
            rise, fall = north * cos_psi * cos_i, min(north * sin_psi * sin_i, below)
            fall = max(fall, -below)
            sine = inward * max(
                inward * _clipped_ratio(above + rise, below - fall),
                inward * _clipped_ratio(above - rise, below + fall),
            )
        before, phase = phase, _phase(half.side, sine, sin_i, cos_i, sin_psi, cos_psi)
        if abs(phase - before) < _SETTLED_RAD:
            break
    return sine, phase


@helper
def edge_from(
    half: Half, measure: int, edge: float, sin_i: float, cos_i: float, height_km: float
) -> tuple[float, float]:
    """One step of the same without a margin, from an inclination and a height."""
    sin_psi, cos_psi, radius_km = _sphere(half, height_km)
    across = math.sin(ground_angle_rad(measure, edge, radius_km, height_km))
    sine = _clipped_ratio(sin_psi * cos_i + across, cos_psi * sin_i)
    return sine, _phase(half.side, sine, sin_i, cos_i, sin_psi, cos_psi)


@helper
def _clipped_ratio(above: float, below: float) -> float:
    return 1.0 if above >= below else -1.0 if above <= -below else above / below


@helper
def phase_at(rows: Floats, half: Half, sine: float, phase: float) -> float:
    """The argument of latitude at which the scan line passes over a point."""
    is_round = half.rows_per_revolution == ROWS_PER_REVOLUTION
    for _ in range(12):
        sin_i, cos_i, sin_psi, cos_psi, _, _ = _view(rows, half, phase)
        before, phase = phase, _phase(half.side, sine, sin_i, cos_i, sin_psi, cos_psi)
        if abs(phase - before) < (_SOON_SETTLED_RAD if is_round else _SETTLED_RAD):
            break
    return phase


@helper
def right_of_edge(
    rows: Floats, half: Half, measure: int, edge: float, sine: float, phase: float
) -> bool:
    """Whether a point lies to the right of a sensor's edge as the scan line passes."""
    sin_i, cos_i, sin_psi, cos_psi, radius_km, height_km = _view(rows, half, phase)
    across = math.sin(ground_angle_rad(measure, edge, radius_km, height_km))
    return cos_psi * sin_i * sine - sin_psi * cos_i > across


@helper
def point_at(rows: Floats, half: Half, theta: float, phase: float) -> Point:
    time_s, node, _, _, _ = state_at(rows, half.first_row, half.rows_per_revolution, phase)
    return Point(theta, phase, longitude_of(half, node, theta), time_s)


@helper
def longitude_of(half: Half, node: float, theta: float) -> float:
    return (node + (math.pi - theta if half.side else theta)) * (1 / math.tau)


@helper
def _view(
    rows: Floats, half: Half, phase: float
) -> tuple[float, float, float, float, float, float]:
    """The orbit's tilt, the `_sphere` and the height."""
    _, _, sin_i, cos_i, height_km = state_at(rows, half.first_row, half.rows_per_revolution, phase)
    sin_psi, cos_psi, radius_km = _sphere(half, height_km)
    return sin_i, cos_i, sin_psi, cos_psi, radius_km, height_km


@helper
def _sphere(half: Half, height_km: float) -> tuple[float, float, float]:
    """sin(psi), cos(psi) and the radius of a sphere that stands in for the ellipsoid here.

    psi is the declination of the point at the satellite's height above the parallel. The radius
    makes a kilometre along the parallel the same angle on the sphere as on the ground.
    """
    normal_km = half.prime_vertical_km
    up = (normal_km * (1 - earth.ECCENTRICITY_SQUARED) + height_km) * half.sin_latitude
    out = (normal_km + height_km) * half.cos_latitude
    distance_km = math.sqrt(up * up + out * out)
    radius_km = normal_km * distance_km / (normal_km + height_km)
    return up / distance_km, out / distance_km, radius_km


@helper
def _phase(
    side: int, sine: float, sin_i: float, cos_i: float, sin_psi: float, cos_psi: float
) -> float:
    ahead, along = cos_psi * sine * cos_i + sin_psi * sin_i, cos_psi * math.sqrt(1 - sine * sine)
    phase = math.atan(ahead / (along + 1e-300))
    return math.pi - phase if side else phase
