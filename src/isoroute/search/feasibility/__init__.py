"""Checks for requirements that no fleet can meet, and a lower bound on the fleet's size.

A check may let an impossible target through to the search, but must never refuse a possible one.
Every approximation in this package therefore errs towards a shorter gap.
"""

from collections.abc import Sequence

from isoroute.base.errors import MethodError, SearchError
from isoroute.base.quantities import format_duration
from isoroute.search.feasibility.darkness import explain_dark_ground, explain_long_nights
from isoroute.search.feasibility.local_times import explain_unvisited_hours
from isoroute.search.feasibility.reach import explain_unreachable_ground
from isoroute.search.problem import DesignProblem


def require_feasible(problems: Sequence[DesignProblem], target_s: float | None) -> None:
    """Raise if reach, darkness or fixed local times rule out a design of any size.

    With a target this raises SearchError. Without one it raises MethodError, and only if none of
    the ground can be seen.
    """
    needs_full_coverage = target_s is not None
    reason = explain_unreachable_ground(problems, needs_full_coverage) or explain_dark_ground(
        problems[0], needs_full_coverage
    )
    if target_s is None:
        if reason:
            raise MethodError("There is nothing to design for: " + reason)
        return
    if reason := (
        reason
        or explain_long_nights(problems[0], target_s)
        or explain_unvisited_hours(problems, target_s)
    ):
        raise SearchError(f"The target of {format_duration(target_s)} is out of reach: " + reason)
