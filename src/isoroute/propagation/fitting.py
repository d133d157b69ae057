"""Element sets with which SGP4 flies a track that is held at its mean rates."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.model import earth
from isoroute.model.earth import DAY_S
from isoroute.model.elements import ElementSet
from isoroute.model.ephemeris import Ephemeris
from isoroute.model.orbit import Orbit
from isoroute.propagation.sgp4_ephemeris import Sgp4Ephemeris

#: The time over which a set is fitted and checked.
FITTED_S = 30 * DAY_S
#: The most that an inclination is changed to turn the plane at its rate. It moves the track 3 km.
_MOST_TILT_DEG = 0.025
#: From this period on, SGP4 adds the pull of the Sun and the Moon.
_DEEP_SPACE_S = 225 * 60.0


def to_element_set(ephemeris: Ephemeris, epoch_s: float) -> tuple[ElementSet, bool]:
    """Return the ephemeris's own element set or fit one at `epoch_s`, and say if it was fitted."""
    if isinstance(ephemeris, Sgp4Ephemeris):
        return ephemeris.elements, False
    return _fit_element_set(ephemeris, epoch_s), True


def _fit_element_set(ephemeris: Ephemeris, epoch_s: float) -> ElementSet:
    """With no drag. Its eccentricity is 0, to which SGP4 adds the frozen one that J3 causes."""
    orbit, shape = ephemeris.orbit, _shape(ephemeris.orbit)
    phase_deg = 360 * (epoch_s - ephemeris.node_time_s) / orbit.nodal_period_s
    elements = replace(
        shape,
        epoch_s=epoch_s,
        raan_deg=(ephemeris.raan_deg + _turned_deg(orbit, epoch_s)) % 360,
        mean_anomaly_deg=phase_deg % 360,
    )
    for _ in range(3 * (orbit.nodal_period_s >= _DEEP_SPACE_S)):
        time_s, ahead_km, _ = _errors_km(ephemeris, elements)
        rate, start = np.polyfit(time_s, np.degrees(ahead_km / earth.MEAN_RADIUS_KM), 1)
        elements = replace(
            elements,
            mean_motion_rev_day=elements.mean_motion_rev_day - rate * DAY_S / 360,
            mean_anomaly_deg=(elements.mean_anomaly_deg - start) % 360,
        )
    return elements


def miss_km(ephemeris: Ephemeris, elements: ElementSet) -> float:
    """On the ground, over `FITTED_S`: the most to either side, or the drift along the track."""
    _, ahead_km, aside_km = _errors_km(ephemeris, elements)
    drifts_km = [abs(part.mean()) for part in np.array_split(ahead_km, 6)]
    return float(np.max([np.abs(aside_km).max(), *drifts_km]))


def lateness(orbit: Orbit) -> float:
    """The share of the time since its epoch by which a fitted set reaches each place late.

    It is 0 unless the orbit is held sun-synchronous at an inclination that is not quite that.
    """
    return _shape(orbit).mean_orbit().nodal_period_s / orbit.nodal_period_s - 1


def _turned_deg(orbit: Orbit, time_s: float) -> float:
    """How far the plane turns among the stars."""
    return math.degrees((earth.ROTATION_RAD_S - math.tau / orbit.nodal_day_s) * time_s)


@lru_cache(maxsize=256)
def _shape(orbit: Orbit) -> ElementSet:
    """The mean motion that gives the track's spacing, and the inclination that turns its plane."""
    shape = ElementSet(
        "", None, 0.0, DAY_S / orbit.nodal_period_s, 0, orbit.inclination_deg, 0, 0, 0, 0
    )
    low_deg, high_deg = (orbit.inclination_deg + side * _MOST_TILT_DEG for side in (-1, 1))
    for _ in range(6):
        flown = shape.mean_orbit()
        motion = shape.mean_motion_rev_day * flown.turns_per_revolution / orbit.turns_per_revolution
        tilt_deg, turned_deg = shape.inclination_deg, _turned_deg(flown, FITTED_S)
        missed_deg = _turned_deg(orbit, FITTED_S) - turned_deg
        if abs(missed_deg) > 0.0005 and 1 < tilt_deg < 179:
            tilted = replace(shape, inclination_deg=tilt_deg + 0.01).mean_orbit()
            tilt_deg += 0.01 * missed_deg / (_turned_deg(tilted, FITTED_S) - turned_deg)
        shape = replace(
            shape, mean_motion_rev_day=motion, inclination_deg=min(max(tilt_deg, low_deg), high_deg)
        )
    return shape


def _errors_km(ephemeris: Ephemeris, elements: ElementSet) -> tuple[Floats, Floats, Floats]:
    """Times from the epoch, and how far SGP4 then is ahead of the held track and beside it."""
    orbit, since_s = ephemeris.orbit, np.linspace(0, FITTED_S, 2003)
    time_s = elements.epoch_s + since_s
    dates = np.full(len(time_s), earth.EPOCH_JULIAN_DATE), time_s / DAY_S
    x, y, z = elements.propagator().sgp4_array(*dates)[1].T
    late_s = since_s * lateness(orbit)
    node = np.radians(ephemeris.raan_deg + _turned_deg(orbit, 1.0) * time_s)
    node += math.tau * late_s / orbit.nodal_day_s
    phase = math.tau * (time_s - late_s - ephemeris.node_time_s) / orbit.nodal_period_s
    tilt = math.radians(orbit.inclination_deg)
    x, y = x * np.cos(node) + y * np.sin(node), y * np.cos(node) - x * np.sin(node)
    y, z = y * math.cos(tilt) + z * math.sin(tilt), z * math.cos(tilt) - y * math.sin(tilt)
    ahead = (np.arctan2(y, x) - phase + math.pi) % math.tau - math.pi
    aside = np.arctan2(z, np.hypot(x, y))
    return since_s, earth.MEAN_RADIUS_KM * np.unwrap(ahead), earth.MEAN_RADIUS_KM * aside
