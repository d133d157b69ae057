"""A satellite's position over the turning Earth."""

import math

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.model import earth
from isoroute.model.satellite import Satellite
from isoroute.traces.propagation import propagate


def earth_fixed_km(satellite: Satellite, time_s: Floats) -> tuple[Floats, Floats, str]:
    """Those of the rising times that have a position, the positions, and why any are missing."""
    fault = ""
    if satellite.elements:
        time_s, position, _, fault = propagate(satellite.elements, time_s)
        x, y, z = position.T
        turned = -earth.SIDEREAL_AT_EPOCH_RAD - earth.ROTATION_RAD_S * time_s
    else:
        orbit, inclination = satellite.orbit, math.radians(satellite.orbit.inclination_deg)
        mean_phase = math.tau * (time_s - satellite.node_time_s) / orbit.nodal_period_s
        phase = mean_phase - 2 * orbit.northward_eccentricity * np.cos(mean_phase)
        radius_km = orbit.radius_km(np.sin(phase))
        x, ahead = radius_km * np.cos(phase), radius_km * np.sin(phase)
        y, z = ahead * math.cos(inclination), ahead * math.sin(inclination)
        turned = (
            math.radians(satellite.node_longitude_deg) - orbit.turns_per_revolution * mean_phase
        )
    cosine, sine = np.cos(turned), np.sin(turned)
    return time_s, np.column_stack([x * cosine - y * sine, x * sine + y * cosine, z]), fault


def off_nadir_deg(position_km: Floats, latitude_deg: float, longitude_deg: float) -> Floats:
    """The angle at each position between the local vertical and a point on the ground."""
    latitude, longitude = math.radians(latitude_deg), math.radians(longitude_deg)
    normal_km = earth.prime_vertical_km(math.sin(latitude))
    point_km = normal_km * np.array(
        [
            math.cos(latitude) * math.cos(longitude),
            math.cos(latitude) * math.sin(longitude),
            math.sin(latitude) * (1 - earth.ECCENTRICITY_SQUARED),
        ]
    )
    radius_km = np.linalg.norm(position_km, axis=1)
    up = position_km.copy()
    up[:, 2] /= 1 - earth.ECCENTRICITY_SQUARED * earth.MEAN_RADIUS_KM / radius_km
    sight = position_km - point_km
    across = np.linalg.norm(np.cross(up, sight), axis=1)
    return np.asarray(np.degrees(np.arctan2(across, np.einsum("ij,ij->i", up, sight))))
