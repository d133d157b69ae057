"""Where a satellite is and which way it faces, from its track, and how it sees a point."""

import math
from typing import NamedTuple

from isoroute.base.arrays import Floats, Record
from isoroute.base.compiled import helper
from isoroute.model import earth
from isoroute.model.sensor import GROUND_KM, OFF_NADIR_DEG
from isoroute.propagation.track import climb_at, state_at

Vector = tuple[float, float, float]


class Lap(NamedTuple):
    """One revolution of a track. A held track has one, which is shifted to give the others."""

    first_row: int
    rows_per_revolution: int
    later_s: float
    east_rad: float


class Frame(NamedTuple):
    """In Earth-fixed axes. The scan line lies in the plane of `up` and `right`."""

    time_s: float
    height_km: float
    position_km: Vector
    up: Vector
    forward: Vector
    right: Vector


@helper
def frame_at(rows: Floats, lap: Lap, phase: float) -> Frame:
    """At an argument of latitude (rad). `up` is the ellipsoid's normal below the satellite."""
    time_s, node, sin_i, cos_i, height_km = state_at(
        rows, lap.first_row, lap.rows_per_revolution, phase
    )
    sin_u, cos_u = math.sin(phase), math.cos(phase)
    sin_n, cos_n = math.sin(node + lap.east_rad), math.cos(node + lap.east_rad)
    x, y, z = (
        cos_u * cos_n - sin_u * cos_i * sin_n,
        cos_u * sin_n + sin_u * cos_i * cos_n,
        sin_u * sin_i,
    )
    ahead = (
        -sin_u * cos_n - cos_u * cos_i * sin_n,
        cos_u * cos_i * cos_n - sin_u * sin_n,
        cos_u * sin_i,
    )
    radius_km = height_km - earth.height_km(0.0, z)
    up = _unit((x, y, z / (1 - earth.ECCENTRICITY_SQUARED * earth.MEAN_RADIUS_KM / radius_km)))
    # The climb is not quite along `up`, and so turns the line of flight a little.
    climb = climb_at(rows, lap.first_row, lap.rows_per_revolution, phase) / radius_km
    right = _unit(_cross((ahead[0] + climb * x, ahead[1] + climb * y, ahead[2] + climb * z), up))
    position_km = (radius_km * x, radius_km * y, radius_km * z)
    return Frame(time_s + lap.later_s, height_km, position_km, up, _cross(up, right), right)


@helper
def from_satellite_km(frame: Frame, site: Record) -> Vector:
    x, y, z = frame.position_km
    return site.x_km - x, site.y_km - y, site.z_km - z


@helper
def sine_of_elevation(frame: Frame, site: Record) -> float:
    """Of the satellite, in the site's sky."""
    sight = from_satellite_km(frame, site)
    return -dot(sight, (site.up_x, site.up_y, site.up_z)) / math.sqrt(dot(sight, sight))


@helper
def distance_from_nadir(frame: Frame, site: Record, measure: int) -> float:
    """In a sensor's measure, and infinite for a site past the horizon."""
    sight, rise = from_satellite_km(frame, site), sine_of_elevation(frame, site)
    if rise <= 0:
        return math.inf
    squared, below_km = dot(sight, sight), -dot(sight, frame.up)
    if measure == GROUND_KM:
        chord = max(0.0, squared + frame.height_km * (frame.height_km - 2 * below_km))
        return (
            2
            * earth.MEAN_RADIUS_KM
            * math.asin(min(1.0, math.sqrt(chord) / (2 * earth.MEAN_RADIUS_KM)))
        )
    cosine = below_km / math.sqrt(squared) if measure == OFF_NADIR_DEG else rise
    return math.degrees(math.acos(min(cosine, 1.0)))


@helper
def dot(first: Vector, second: Vector) -> float:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]


@helper
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@helper
def _unit(vector: Vector) -> Vector:
    scale = 1 / math.sqrt(dot(vector, vector))
    return vector[0] * scale, vector[1] * scale, vector[2] * scale
