"""Construction of constraints from the options that register them."""

from functools import cache
from pkgutil import resolve_name

from isoroute.inputs.options.parts import FleetSettings
from isoroute.inputs.options.table import CONSTRAINTS
from isoroute.model.constraint import Constraint


@cache
def get_constraint_class(key: str) -> type[Constraint]:
    """Import and return the constraint class that an option key registers."""
    constraint_class: type[Constraint] = resolve_name(
        f"isoroute.access.constraints.{CONSTRAINTS[key].constraint}"
    )
    return constraint_class


def build_constraints(settings: FleetSettings, is_default: bool = False) -> tuple[Constraint, ...]:
    """Build a constraint for each constraint option in the settings whose value is not "none"."""
    return tuple(
        get_constraint_class(key)(limit, is_default)
        for key, limit in settings.constraints
        if limit != "none"
    )
