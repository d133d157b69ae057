"""The least swath with which a fleet on one repeat orbit covers some parallels."""

import math
from collections.abc import Sequence
from dataclasses import replace

from isoroute.engines.vector import covers
from isoroute.model.earth import Geometry
from isoroute.model.ground import Parallels
from isoroute.model.satellite import Satellite
from isoroute.model.sensor import GROUND_KM, StripSensor, horizon
from isoroute.planning.one_orbit import lattice_fleet, sensor_obstacle
from isoroute.traces.whole import whole_traces


def least_swath_km(
    fleet: Sequence[Satellite], parallels: Parallels, geometry: Geometry
) -> float | None:
    """To 10 m, from above. None where no swath within the horizon and the method suffices."""
    first, lattice = fleet[0], lattice_fleet(fleet)

    def swath(width_km: float) -> StripSensor:
        return StripSensor(GROUND_KM, ((-width_km / 2, width_km / 2),))

    def suffices(width_km: float) -> bool:
        assert first.orbit.repeat
        traces = whole_traces(first.orbit, swath(width_km), parallels.latitude_deg, geometry)
        return covers(first.orbit.repeat.revolutions, lattice.crossings, lattice.sides, traces)

    low_km, high_km = 0.0, 2 * horizon(GROUND_KM, first.orbit.altitude_km)
    while high_km > 1 and sensor_obstacle(replace(first, sensor=swath(high_km)), geometry):
        high_km *= 0.9
    if high_km <= 1 or not suffices(high_km):
        return None
    while high_km - low_km > 0.005:
        middle_km = (low_km + high_km) / 2
        low_km, high_km = (low_km, middle_km) if suffices(middle_km) else (middle_km, high_km)
    return math.ceil(high_km * 100) / 100
