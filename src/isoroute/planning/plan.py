"""The plan of an analysis: a scenario, its parallels and the engine that will solve them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from isoroute.base.errors import MethodError, SettingError
from isoroute.base.hints import Hint
from isoroute.base.limits import limits, require_within_limit
from isoroute.base.notes import Notes
from isoroute.ground.parallels import Parallels
from isoroute.ground.sites import Sites
from isoroute.inputs.request import Request
from isoroute.planning.ground import assess_scenario_winter, choose_requested_parallels
from isoroute.planning.scenario import Scenario, ScenarioNeeds, build_scenario
from isoroute.planning.sunlight.daylight import WinterCaveats
from isoroute.planning.vector_fleet import (
    LatticeFleet,
    build_lattice_fleet,
    find_vector_method_obstacle,
)

#: The vector method compares every pair of families. Past this many pairs the sweep is faster.
_MAX_FAMILY_PAIRS = 256**2


@dataclass(frozen=True)
class Plan:
    """A scenario together with the parallels to analyse and the engine chosen for them."""

    scenario: Scenario
    parallels: Parallels
    #: The notes of the scenario and of the ground.
    notes: Notes
    engine: Literal["vector", "sweep"]
    #: Why that engine was chosen, as a clause that can follow "because".
    engine_reason: str
    #: Whether gaps are computed at each longitude. If not, every lattice cell of a parallel has the
    #: same gaps, and one cell stands for all.
    is_by_longitude: bool = False
    #: The vector method's inputs, if both engines apply. Both then use the same unsliced traces.
    lattice: LatticeFleet | None = None

    @cached_property
    def winter_caveats(self) -> WinterCaveats:
        """The caveats on winter darkness for the plan's ground. A window has none."""
        extent_deg = self.parallels.extent_deg if self.covers_all_ground else None
        return assess_scenario_winter(self.scenario, self.parallels.latitude_deg, extent_deg)

    @property
    def covers_all_ground(self) -> bool:
        """Whether the overall figures include the ground between the parallels.

        If not, they describe only the listed parallels, as the paper's figures do.
        """
        return self.parallels.extent_deg is not None and self.scenario.geometry != "paper"


def build_plan(request: Request) -> Plan:
    """Build a request's scenario, and choose its parallels and its engine."""
    if (
        request.ground.weights is not None
        and not request.ground.at
        and (request.usable.lose or request.usable.station)
    ):
        rule = "on polygons does not apply to latency or to losses, which are averaged by area."
        raise SettingError("weight", request.ground.weight, rule + Hint("Use points, with {at}."))
    if sites := request.ground.at:
        return _build_point_plan(request, sites)
    needs = ScenarioNeeds.GAPS_BY_LONGITUDE if request.usable.clouds else ScenarioNeeds.GAPS
    scenario = build_scenario(request, needs)
    return build_plan_for_parallels(scenario, *choose_requested_parallels(scenario, request.ground))


def _build_point_plan(request: Request, sites: Sites) -> Plan:
    """Build the plan for a list of points, which always uses the sweep engine."""
    reason = "each point has its own looks"
    if request.measure.engine == "vector":
        raise MethodError(
            f"The vector method does not apply: {reason}." + Hint("Use {engine=sweep}.")
        )
    if request.measure.geometry == "paper":
        raise MethodError(
            "The paper's geometry applies to whole parallels, not to points."
            + Hint("Use {geometry=wgs84}.")
        )
    scenario = build_scenario(request, ScenarioNeeds.GAPS_BY_LONGITUDE)
    weight = np.ones(len(sites)) if request.ground.weights is None else request.ground.weights
    points = Parallels(sites.latitude_deg, weight, sites.description, are_points=True)
    return Plan(scenario, points, scenario.notes + request.ground.notes, "sweep", reason, True)


def build_plan_for_parallels(
    scenario: Scenario, parallels: Parallels, ground_notes: Notes = ()
) -> Plan:
    """Build the plan for a scenario on the given parallels, by choosing its engine."""
    requested_engine = scenario.request.measure.engine
    notes = scenario.notes + ground_notes
    by_longitude = scenario.kind != "one orbit" or bool(
        parallels.outline and scenario.observers[0].orbit.repeat
    )
    reason = find_vector_method_obstacle(scenario)
    if not reason and by_longitude:
        reason = "a region needs the longitude of each gap"
    if reason:
        if requested_engine == "vector":
            raise MethodError(
                f"The vector method does not apply: {reason}." + Hint("Use {engine=sweep}.")
            )
        return Plan(scenario, parallels, notes, "sweep", reason, by_longitude)

    lattice = build_lattice_fleet(scenario.observers)
    if requested_engine == "sweep" or (
        requested_engine == "auto" and lattice.family_pair_count > _MAX_FAMILY_PAIRS
    ):
        reason = (
            "it was requested"
            if requested_engine == "sweep"
            else "it is faster for this many satellites"
        )
        return Plan(scenario, parallels, notes, "sweep", reason, lattice=lattice)
    total_pairs = lattice.family_pair_count * len(parallels)
    hint = Hint("Use {engine=sweep}, or fewer latitudes.")
    require_within_limit(limits.get().fragments, total_pairs, "pairs of families", hint)
    reason = "all satellites share one orbit and one strip"
    return Plan(scenario, parallels, notes, "vector", reason, lattice=lattice)


def build_subset_plan(plan: Plan, subset: Scenario) -> Plan:
    """Build the plan for a subset of a plan's scenario, on the same ground."""
    if plan.parallels.are_points:
        return replace(plan, scenario=subset)
    return build_plan_for_parallels(subset, plan.parallels)


def merge_colocated_satellites(plan: Plan) -> Plan:
    """Return the plan with only one satellite in each orbital slot of a single-orbit fleet.

    Two satellites in one slot would make a gap of 0, which would call for needlessly fine timing.
    """
    if not plan.lattice:
        return plan
    observer_by_slot = dict(
        zip(plan.lattice.crossings.tolist(), plan.scenario.observers, strict=True)
    )
    if len(observer_by_slot) == len(plan.scenario.observers):
        return plan
    scenario = plan.scenario.with_observers(observer_by_slot.values())
    return replace(plan, scenario=scenario, lattice=build_lattice_fleet(scenario.observers))
