"""The outline of the ground that a sensor sweeps, for drawing."""

import math
from typing import Any

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.ground.rings import enclosed
from isoroute.model import earth
from isoroute.model.sensor import RoundSensor, ground_angle_rad
from isoroute.model.spacecraft import Observer
from isoroute.propagation.geometry import up_at

#: An outline has so many points for a revolution, and so many across a strip or round a footprint.
_ALONG, _ACROSS, _ROUND = 1200, 17, 97
#: It is drawn in pieces of so many points along, so that none winds round the globe.
_IN_A_PIECE = 100
#: An edge nearer than this to a pole bends sharply on the map, and gets more points.
_POLAR_DEG, _POLAR_POINTS = 80.0, 8


def swept_ground(observer: Observer, start_s: float, end_s: float) -> Any:
    """A Shapely geometry with longitudes from -180 to 180."""
    import shapely

    period_s, sensor = observer.orbit.nodal_period_s, observer.sensor
    end_s = min(end_s, start_s + period_s)
    time_s = np.linspace(start_s, end_s, 2 + int(_ALONG * (end_s - start_s) / period_s))
    now_km, soon_km = (
        observer.ephemeris.earth_fixed_km(time_s + later_s).position_km for later_s in (0.0, 0.1)
    )
    if not len(now_km) == len(soon_km) == len(time_s):
        return shapely.Polygon()
    up, radius_km = up_at(now_km), np.linalg.norm(now_km, axis=1)
    right = np.cross(10 * (soon_km - now_km) + np.cross([0, 0, earth.ROTATION_RAD_S], now_km), up)
    right /= np.linalg.norm(right, axis=1, keepdims=True)
    height_km = earth.height_km(radius_km, now_km[:, 2] / radius_km)
    # The ellipsoid's radius of curvature across the track, by Euler's formula.
    squashed = 1 - earth.ECCENTRICITY_SQUARED * up[:, 2] ** 2
    curved_km = earth.EQUATORIAL_RADIUS_KM / np.sqrt(squashed)
    curved_km /= (
        1 + earth.ECCENTRICITY_SQUARED / (1 - earth.ECCENTRICITY_SQUARED) * right[:, 2] ** 2
    )

    def angles(edge: float) -> Floats:
        pairs = zip(curved_km.tolist(), height_km.tolist(), strict=True)
        return np.array([ground_angle_rad(sensor.measure, edge, *pair) for pair in pairs])[:, None]

    rings = []
    for near, far in ([angles(edge) for edge in strip] for strip in sensor.strips):
        angle = (near + (far - near) * np.linspace(0, 1, _ACROSS))[..., None]
        sheet = np.cos(angle) * up[:, None] + np.sin(angle) * right[:, None]
        for first in range(0, len(sheet) - 1, _IN_A_PIECE):
            own = sheet[max(0, first - 1) : first + _IN_A_PIECE + 1]
            rings.append(np.vstack([own[:, 0], own[-1, 1:], own[-2::-1, -1], own[0, -2::-1]]))
        if isinstance(sensor, RoundSensor):
            turn = np.linspace(0, math.tau, _ROUND)[:, None]
            for row in {*range(0, len(up), _IN_A_PIECE // 4), len(up) - 1}:
                rim = np.cos(turn) * right[row] + np.sin(turn) * np.cross(up[row], right[row])
                rings.append(np.cos(far[row]) * up[row] + np.sin(far[row]) * rim)
    return shapely.union_all(list(map(_enclosed_by, rings)))


def _enclosed_by(ring: Floats) -> Any:
    """From rows of the ellipsoid's normals."""
    if np.abs(ring[:, 2]).max() > math.sin(math.radians(_POLAR_DEG)):
        places = np.arange((len(ring) - 1) * _POLAR_POINTS + 1) / _POLAR_POINTS
        ring = np.column_stack([np.interp(places, np.arange(len(ring)), axis) for axis in ring.T])
    longitude = np.unwrap(np.arctan2(ring[:, 1], ring[:, 0]))
    latitude = np.arctan2(ring[:, 2], np.hypot(ring[:, 0], ring[:, 1]))
    return enclosed(np.degrees(np.column_stack([longitude, latitude])))
