"""A lower bound on the number of satellites, from the rate at which each can make looks."""

import math
from collections.abc import Sequence

import numpy as np

from isoroute.base.errors import SearchError
from isoroute.base.hints import Hint, Message
from isoroute.base.quantities import DAY_S, format_duration, format_lower_bound
from isoroute.base.words import format_count
from isoroute.search.feasibility.darkness import compute_daylight_range, count_whole_days
from isoroute.search.feasibility.scope import MAX_EDGE_WAIT_FRACTION, can_bound_objective
from isoroute.search.probe_strategy import sample_orbits
from isoroute.search.problem import BOUND_SAFETY_FACTOR, TINY_RATE_PER_S, DesignProblem

#: An error suggests a number of satellites only below this, because more would be of no use.
_MAX_SUGGESTED_SATELLITES = 100_000


def find_min_satellite_count(
    problems: Sequence[DesignProblem], target_s: float, max_count: int
) -> int:
    """Return the fewest new satellites whose lower bound on the objective meets the target.

    Raises:
        SearchError: If that is more than `max_count`.
    """
    sample = problems if problems[0].uses_vector_method else sample_orbits(problems)
    lost = problems[0].request.usable.lose or 0

    def compute_bound_s(count: int) -> float:
        """Return the lowest bound on the objective over the orbits, after any loss."""
        return min(_compute_gap_bound_s(problem, max(count - lost, 0)) for problem in sample)

    for count in range(max(1, lost + 1 - len(problems[0].existing)), max_count + 1):
        if compute_bound_s(count) <= target_s:
            return count

    fleet = format_count(max_count, "new satellite" if problems[0].existing else "satellite")
    label = problems[0].objective.label
    cause = f"{fleet} cannot cover all of this ground"
    if math.isfinite(bound_s := compute_bound_s(max_count)):
        is_daylight = problems[0].scenario.clock_elevation_deg is not None
        cause = f"the {label} of {fleet} is at least {format_lower_bound(bound_s, 3, is_daylight)}"
    if len(problems) > 1:
        cause += f", on each of the {len(sample):,} orbits that were tested"
    too_few, enough = max_count, _MAX_SUGGESTED_SATELLITES
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        if compute_bound_s(middle) <= target_s:
            enough = middle
        else:
            too_few = middle
    advice = Message(
        f" It would take at least {enough:,}." if enough < _MAX_SUGGESTED_SATELLITES else ""
    )
    if not target_s and not problems[0].scenario.has_footprints:
        cause = "a strip sees a point only for an instant"
        advice = Hint("Specify [{cone_deg} or ]{min_elevation_deg}.")
    raise SearchError(
        f"The target of {format_duration(target_s)} is out of reach: {cause}."
        + advice
        + " Allow more satellites, widen the sensor, narrow the ground or relax the target."
    )


def _compute_gap_bound_s(problem: DesignProblem, count: int) -> float:
    """Compute a lower bound on the objective with `count` new satellites, for any kind of ground.

    This extends `DesignProblem.compute_lower_bound_s` to sites, regions and windows. Tracks can be
    aimed at those, but a satellite still passes a point only a limited number of times a day.
    """
    if not problem.depends_on_longitude_or_date:
        return problem.compute_lower_bound_s(count)
    if problem.existing or not can_bound_objective(problem):
        return 0.0
    if not count:
        return math.inf
    rates, scenario = problem.access_rates, problem.scenario
    is_worst_case = problem.objective.is_worst_case
    looks_per_s = count * rates.max_looks_per_s
    if scenario.kind == "window":
        observed_s = scenario.span.length_s
        if not is_worst_case:
            observed_s *= 1 - 2 * MAX_EDGE_WAIT_FRACTION
        # Part of a day may hold a whole day's looks, and so may part of a revolution at each end.
        orbit = problem.template.orbit
        looks = looks_per_s * (observed_s + orbit.nodal_day_s + 2 * orbit.nodal_period_s)
        counted_s = observed_s * np.array(
            [_compute_clock_fraction(problem, latitude_deg) for latitude_deg in rates.latitude_deg]
        )
        bounds_s = (counted_s - looks * rates.longest_look_s) / (looks + 1)
    else:
        out_of_view = 1 - looks_per_s * rates.longest_look_s
        bounds_s = out_of_view / np.maximum(looks_per_s, TINY_RATE_PER_S)
    bounds_s *= BOUND_SAFETY_FACTOR
    bounds_s = np.where(bounds_s < scenario.min_gap_s, 0.0, bounds_s)[looks_per_s > 0]
    if is_worst_case or not len(bounds_s):
        return float(bounds_s.max(initial=0))
    return float(bounds_s.min())


def _compute_clock_fraction(problem: DesignProblem, latitude_deg: float) -> float:
    """Compute a lower bound on the fraction of the time that counts towards a gap.

    A daylight clock stops at night. An average may describe only the darker part of the window.
    """
    scenario = problem.scenario
    if scenario.clock_elevation_deg is None:
        return 1.0
    daylight, _ = compute_daylight_range(scenario, latitude_deg, scenario.clock_elevation_deg)
    if not problem.objective.is_worst_case:
        return float(daylight.min())
    return float(daylight[: count_whole_days(scenario.span)].sum() * DAY_S / scenario.span.length_s)
