"""The least swath with which a fleet on one repeat orbit covers some ground."""

import math
from collections.abc import Sequence

import numpy as np

from isoroute.access.parallels.whole import whole_traces
from isoroute.base.arrays import Flags, Floats
from isoroute.engines.vector import covers
from isoroute.ground.parallels import Parallels
from isoroute.model.earth import Geometry
from isoroute.model.sensor import GROUND_KM, StripSensor, horizon
from isoroute.model.spacecraft import Observer
from isoroute.planning.one_orbit import lattice_fleet, sensor_obstacle

_STEP_KM = 0.01
#: A band that is not cleared is cut into so many. One under a tenth of a step tall hides nothing.
_PARTS, _LEAST_MARGIN_DEG = 4, 5e-6


def least_swath_km(
    fleet: Sequence[Observer], parallels: Parallels, geometry: Geometry
) -> float | None:
    """To 10 m, from above. None where no swath within the horizon and the method suffices.

    Between the parallels, bands are cleared by a narrowed swath, as in a survey. A band that one
    swath clears stays clear as the swath grows.
    """
    first, lattice, cycle = fleet[0], lattice_fleet(fleet), fleet[0].orbit.repeat
    assert cycle

    def covered(width_km: float, latitude_deg: Floats, margin_deg: float = 0.0) -> Flags:
        margins_deg = np.full(len(latitude_deg), margin_deg)
        traces = whole_traces(first.orbit, _swath(width_km), latitude_deg, geometry, margins_deg)
        return covers(cycle.revolutions, lattice.crossings, lattice.sides, traces)

    most_km = 2 * horizon(GROUND_KM, first.orbit.altitude_km)
    while most_km > 1 and sensor_obstacle(first.with_sensor(_swath(most_km)), geometry):
        most_km *= 0.9

    def widened_km(width_km: float, latitude_deg: Floats) -> float:
        """Enough for these parallels, with half a step to spare; or infinity."""
        high_km, low_km = most_km, max(0.0, width_km - _STEP_KM / 2)
        if low_km and not len(latitude_deg := latitude_deg[~covered(low_km, latitude_deg)]):
            return width_km
        if most_km <= 1 or not covered(most_km, latitude_deg).all():
            return math.inf
        while high_km - low_km > _STEP_KM / 10:
            middle_km = (low_km + high_km) / 2
            if (enough := covered(middle_km, latitude_deg)).all():
                high_km = middle_km
            else:
                low_km, latitude_deg = middle_km, latitude_deg[~enough]
        return math.ceil(high_km / _STEP_KM + 0.5) / round(1 / _STEP_KM)

    if not parallels.extent_deg or geometry == "paper":
        width_km = widened_km(0.0, parallels.latitude_deg)
        return width_km if math.isfinite(width_km) else None
    south_deg, north_deg = parallels.extent_deg
    edges_deg = np.linspace(south_deg, north_deg, math.ceil(north_deg - south_deg) + 1)
    width_km, margin_deg = widened_km(0.0, edges_deg), (edges_deg[1] - south_deg) / 2
    middle_deg = edges_deg[:-1] + margin_deg
    while len(middle_deg) and margin_deg > _LEAST_MARGIN_DEG and math.isfinite(width_km):
        if math.isfinite(width_km := widened_km(width_km, middle_deg)):
            middle_deg = middle_deg[~covered(width_km, middle_deg, margin_deg)]
            margin_deg /= _PARTS
            middle_deg = (
                middle_deg[:, None] + margin_deg * np.arange(1 - _PARTS, _PARTS, 2)
            ).ravel()
    return width_km if math.isfinite(width_km) else None


def _swath(width_km: float) -> StripSensor:
    return StripSensor(GROUND_KM, ((-width_km / 2, width_km / 2),))
