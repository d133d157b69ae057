"""Directions and angles derived from Earth-fixed positions."""

import math

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.model import earth
from isoroute.model.ephemeris import Ephemeris


def find_last_nodes_deg(ephemeris: Ephemeris, time_s: Floats) -> tuple[Floats, Floats]:
    """Return the last ascending node's longitude and the argument of latitude at each time.

    The times must increase. All results are NaN if propagation fails at any of them.
    """
    now_km, next_km = (
        ephemeris.earth_fixed_km(time_s + offset_s).position_km for offset_s in (0.0, 1.0)
    )
    if not len(now_km) == len(next_km) == len(time_s):
        return np.full(len(time_s), np.nan), np.full(len(time_s), np.nan)
    inertial_velocity_km_s = next_km - now_km + np.cross([0, 0, earth.ROTATION_RAD_S], now_km)
    orbit_normal = np.cross(now_km, inertial_velocity_km_s)
    node = np.arctan2(orbit_normal[:, 0], -orbit_normal[:, 1])
    to_node = np.column_stack([np.cos(node), np.sin(node), np.zeros(len(node))])
    in_plane_axis = np.cross(
        orbit_normal / np.linalg.norm(orbit_normal, axis=1, keepdims=True), to_node
    )
    phase = (
        np.arctan2(np.sum(now_km * in_plane_axis, axis=1), np.sum(now_km * to_node, axis=1))
        % math.tau
    )
    return np.degrees(node + phase * ephemeris.orbit.turns_per_revolution), np.degrees(phase)


def compute_ellipsoid_normals(position_km: Floats) -> Floats:
    """Return the unit normal of the WGS 84 ellipsoid below each Earth-fixed position."""
    up = position_km.copy()
    radius_km = np.linalg.norm(position_km, axis=1)
    up[:, 2] /= 1 - earth.ECCENTRICITY_SQUARED * earth.MEAN_RADIUS_KM / radius_km
    return np.asarray(up / np.linalg.norm(up, axis=1, keepdims=True))


def compute_angle_between_deg(first: Floats, second: Floats) -> Floats:
    """Return the angle between each row of `first` and the same row of `second`."""
    cross_norm = np.linalg.norm(np.cross(first, second), axis=1)
    return np.asarray(np.degrees(np.arctan2(cross_norm, np.einsum("ij,ij->i", first, second))))


def compute_azimuth_deg(up: Floats, direction: Floats) -> Floats:
    """Return each direction's azimuth, clockwise from north, at the point whose normal is `up`."""
    longitude = np.arctan2(up[:, 1], up[:, 0])
    east = np.column_stack([-np.sin(longitude), np.cos(longitude), np.zeros(len(up))])
    east_and_north = (np.einsum("ij,ij->i", direction, axis) for axis in (east, np.cross(up, east)))
    return np.asarray(np.degrees(np.arctan2(*east_and_north)) % 360)
