"""A fleet on one orbit, as the vector method takes it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Ints, Records
from isoroute.base.words import listed
from isoroute.engines.lattice import StepVector, step_vectors
from isoroute.engines.vector import CROSSING
from isoroute.model.earth import Geometry
from isoroute.model.orbit import Orbit
from isoroute.model.sensor import RoundSensor, sides, widest_angle_rad
from isoroute.model.spacecraft import Observer
from isoroute.planning.scenario import Scenario

_WIDEST_RAD = math.radians(30)


class LatticeFleet(NamedTuple):
    """The arguments of the vector method that are the same on every parallel."""

    vectors: tuple[StepVector, ...]
    crossings: Records
    #: How many of the satellites must be put at the origin.
    origins: int
    sides: Ints

    @property
    def pairs(self) -> int:
        """The pairs of families that are compared on a parallel, which is the method's work."""
        return self.origins * len(self.crossings) * len(self.sides) ** 2


def lattice_fleet(observers: Sequence[Observer]) -> LatticeFleet:
    first = observers[0]
    crossings = np.array([observer.ephemeris.first_node() for observer in observers], CROSSING)
    origins = _origins_needed(crossings, first.orbit)
    return LatticeFleet(lattice_of(first.orbit), crossings, origins, np.array(sides(first.passes)))


def obstacle(scenario: Scenario) -> str:
    """Why the vector method does not apply, or nothing if it does."""
    if scenario.kind == "window":
        return scenario.unsteady or "a window is not a steady state"
    first, *others = scenario.observers
    if scenario.kind == "common period":
        elsewhere = (observer for observer in others if observer.orbit != first.orbit)
        other = max(elsewhere, key=lambda observer: observer.spacecraft.id != first.spacecraft.id)
        return f"{listed([first.name, other.name])} are on different orbits"
    for other in others:
        if other.sensor != first.sensor or other.passes != first.passes:
            return f"{listed([first.name, other.name])} have different sensors or passes"
    for constraint in scenario.request.constraints:
        if "vector" not in constraint.engines:
            return f"looks count only {constraint.describe()}"
    return sensor_obstacle(first, scenario.geometry)


def sensor_obstacle(observer: Observer, geometry: Geometry) -> str:
    orbit, sensor = observer.orbit, observer.sensor
    if isinstance(sensor, RoundSensor):
        return f"the round footprint of {observer.name} keeps a point in view for a time"
    if len(sensor.strips) > 1:
        return f"the sensor of {observer.name} has several strips"
    # Beyond these, a trace can double back on itself, or be far from simultaneous.
    angle = widest_angle_rad(sensor, orbit.apogee_km)
    if geometry != "paper" and (
        angle > _WIDEST_RAD or orbit.turns_per_revolution > 0.75 * (1 - math.sin(angle))
    ):
        return f"{observer.name} flies too high or sees too far for a trace to be one segment"
    return ""


def lattice_of(orbit: Orbit) -> tuple[StepVector, ...]:
    if orbit.repeat:
        return step_vectors(orbit.repeat.revolutions, orbit.repeat.days)
    return step_vectors(1 / orbit.turns_per_revolution, 1)


def _origins_needed(crossings: Records, orbit: Orbit) -> int:
    """1 for a Walker delta pattern, which looks the same from every satellite; otherwise all."""
    count = len(crossings)
    if count < 8:
        return count
    # In steps of 1/count of a turn, planes and phases of such a pattern are whole numbers.
    east, delay = (crossings[key] - crossings[key][0] for key in ("longitude_turns", "time_revs"))
    steps = count * np.array([east + delay * orbit.turns_per_revolution, delay])
    if np.abs(steps - np.round(steps)).max() > 1e-11 * count:
        return count
    plane, phase = np.round(steps).astype(np.int64) % count
    planes = len(np.unique(plane))
    spacing = count // planes
    if count % planes or np.any(plane % spacing) or len(np.unique(plane * count + phase)) < count:
        return count
    lead = phase[plane == spacing % count][0]
    return count if np.any((phase - lead * (plane // spacing)) % planes) else 1
