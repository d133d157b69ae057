"""The plan of a design: the spacecraft that stay, and a template for the new ones."""

from typing import NamedTuple

from isoroute.base.errors import MethodError
from isoroute.base.hints import Hint
from isoroute.model.spacecraft import Observer, SpacecraftId
from isoroute.planning.plan import Plan


class DesignPlan(NamedTuple):
    #: Its scenario holds the existing spacecraft and the template.
    plan: Plan
    #: New spacecraft get its orbit and instrument. Its position is arbitrary.
    template: Observer
    existing: list[Observer]


def split_design_plan(plan: Plan, template_id: SpacecraftId) -> DesignPlan:
    observers = plan.scenario.observers
    existing = [row for row in observers if row.spacecraft.id != template_id]
    if len(existing) == len(observers):
        raise MethodError(
            "The new satellites would be geosynchronous, and would sweep no strip."
            + Hint("Give [{cone_deg} or ]{min_elevation_deg} for a footprint.")
        )
    (template,) = (row for row in observers if row.spacecraft.id == template_id)
    return DesignPlan(plan, template, existing)
