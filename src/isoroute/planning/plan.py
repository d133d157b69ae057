"""A scenario, its parallels and the engine for them: all that `evaluate` needs."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from isoroute.base.errors import MethodError
from isoroute.base.hints import Hint
from isoroute.base.limits import limits, refuse_past
from isoroute.base.notes import Notes
from isoroute.ground.parallels import Parallels
from isoroute.ground.sites import Sites
from isoroute.inputs.request import Request
from isoroute.planning.daylight import Winter
from isoroute.planning.ground import parallels_for, winter_on
from isoroute.planning.one_orbit import LatticeFleet, lattice_fleet, obstacle
from isoroute.planning.scenario import Scenario, Wanted, scenario_of

#: The vector method compares every pair of families. Past this many pairs the sweep is faster.
_MOST_PAIRS = 256**2


@dataclass(frozen=True)
class Plan:
    scenario: Scenario
    parallels: Parallels
    #: The scenario's and the ground's.
    notes: Notes
    engine: Literal["vector", "sweep"]
    engine_reason: str
    #: Otherwise every cell of a parallel has the same gaps, and one stands for all.
    by_longitude: bool = False
    #: Where both engines apply. They then take the same whole traces.
    lattice: LatticeFleet | None = None

    @cached_property
    def winter(self) -> Winter:
        extent_deg = self.parallels.extent_deg if self.is_all_ground else None
        return winter_on(self.scenario, self.parallels.latitude_deg, extent_deg)

    @property
    def is_all_ground(self) -> bool:
        """Otherwise the overall figures are those of the parallels alone, as the paper's are."""
        return self.parallels.extent_deg is not None and self.scenario.geometry != "paper"


def plan_of(request: Request) -> Plan:
    if sites := request.ground.at:
        return _plan_for_points(request, sites)
    scenario = scenario_of(
        request, Wanted.GAPS_BY_LONGITUDE if request.usable.clouds else Wanted.GAPS
    )
    return plan_on(scenario, *parallels_for(scenario, request.ground))


def _plan_for_points(request: Request, sites: Sites) -> Plan:
    reason = "each point has its own looks"
    if request.measure.engine == "vector":
        raise MethodError(
            f"The vector method does not apply: {reason}." + Hint("Use {engine=sweep}.")
        )
    if request.measure.geometry == "paper":
        raise MethodError(
            "The paper's geometry is for whole parallels." + Hint("Use {geometry=wgs84}.")
        )
    scenario = scenario_of(request, Wanted.GAPS_BY_LONGITUDE)
    points = Parallels(sites.latitude_deg, np.ones(len(sites)), sites.description, are_points=True)
    return Plan(scenario, points, scenario.notes + request.ground.notes, "sweep", reason, True)


def plan_on(scenario: Scenario, parallels: Parallels, ground_notes: Notes = ()) -> Plan:
    """For parallels that are chosen already."""
    asked, notes = scenario.request.measure.engine, scenario.notes + ground_notes
    by_longitude = scenario.kind != "one orbit" or bool(
        parallels.outline and scenario.observers[0].orbit.repeat
    )
    if reason := obstacle(scenario) or "a region needs the longitude of each gap" * by_longitude:
        if asked == "vector":
            raise MethodError(
                f"The vector method does not apply: {reason}." + Hint("Use {engine=sweep}.")
            )
        return Plan(scenario, parallels, notes, "sweep", reason, by_longitude)

    lattice = lattice_fleet(scenario.observers)
    if asked == "sweep" or (asked == "auto" and lattice.pairs > _MOST_PAIRS):
        reason = "it was asked for" if asked == "sweep" else "it is faster for so many satellites"
        return Plan(scenario, parallels, notes, "sweep", reason, lattice=lattice)
    pairs, way_out = lattice.pairs * len(parallels), Hint("Use {engine=sweep}, or fewer latitudes.")
    refuse_past(limits.get().fragments, pairs, "pairs of families", way_out)
    reason = "all satellites share one orbit and one strip"
    return Plan(scenario, parallels, notes, "vector", reason, lattice=lattice)


def plan_for_subset(plan: Plan, subset: Scenario) -> Plan:
    """Plan a subset of the plan's scenario on the same ground."""
    if plan.parallels.are_points:
        return replace(plan, scenario=subset)
    return plan_on(subset, plan.parallels)


def without_twins(plan: Plan) -> Plan:
    """Satellites in one place are one. Left as two, their gap of 0 would call for fine timing."""
    if not plan.lattice:
        return plan
    by_place = dict(zip(plan.lattice.crossings.tolist(), plan.scenario.observers, strict=True))
    if len(by_place) == len(plan.scenario.observers):
        return plan
    scenario = plan.scenario.with_observers(by_place.values())
    return replace(plan, scenario=scenario, lattice=lattice_fleet(scenario.observers))
