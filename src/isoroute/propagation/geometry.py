"""Directions and angles derived from Earth-fixed positions."""

import math

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.model import earth
from isoroute.model.ephemeris import Ephemeris


def last_nodes_deg(ephemeris: Ephemeris, time_s: Floats) -> tuple[Floats, Floats]:
    """At rising times: the longitude of the last ascending node, and the angle flown since."""
    now_km, soon_km = (
        ephemeris.earth_fixed_km(time_s + later_s).position_km for later_s in (0.0, 1.0)
    )
    if not len(now_km) == len(soon_km) == len(time_s):
        return np.full(len(time_s), np.nan), np.full(len(time_s), np.nan)
    moved_km = soon_km - now_km + np.cross([0, 0, earth.ROTATION_RAD_S], now_km)
    pole = np.cross(now_km, moved_km)
    node = np.arctan2(pole[:, 0], -pole[:, 1])
    to_node = np.column_stack([np.cos(node), np.sin(node), np.zeros(len(node))])
    ahead = np.cross(pole / np.linalg.norm(pole, axis=1, keepdims=True), to_node)
    phase = np.arctan2(np.sum(now_km * ahead, axis=1), np.sum(now_km * to_node, axis=1)) % math.tau
    return np.degrees(node + phase * ephemeris.orbit.turns_per_revolution), np.degrees(phase)


def up_at(position_km: Floats) -> Floats:
    """The unit normal of the ellipsoid below each position."""
    up = position_km.copy()
    radius_km = np.linalg.norm(position_km, axis=1)
    up[:, 2] /= 1 - earth.ECCENTRICITY_SQUARED * earth.MEAN_RADIUS_KM / radius_km
    return np.asarray(up / np.linalg.norm(up, axis=1, keepdims=True))


def angle_deg(first: Floats, second: Floats) -> Floats:
    """Between rows of vectors."""
    across = np.linalg.norm(np.cross(first, second), axis=1)
    return np.asarray(np.degrees(np.arctan2(across, np.einsum("ij,ij->i", first, second))))


def azimuth_deg(up: Floats, towards: Floats) -> Floats:
    """Clockwise from north, at points with these normals."""
    longitude = np.arctan2(up[:, 1], up[:, 0])
    east = np.column_stack([-np.sin(longitude), np.cos(longitude), np.zeros(len(up))])
    parts = (np.einsum("ij,ij->i", towards, axis) for axis in (east, np.cross(up, east)))
    return np.asarray(np.degrees(np.arctan2(*parts)) % 360)
