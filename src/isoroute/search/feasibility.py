"""Checks for requirements that no fleet can meet, and a lower bound on the fleet's size."""

import math
from collections.abc import Sequence

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.errors import MethodError, SearchError
from isoroute.base.figures_of_merit import Guide
from isoroute.base.hints import Hint, Message
from isoroute.base.quantities import DAY_S, format_duration, format_lower_bound, format_upper_bound
from isoroute.base.words import format_count
from isoroute.ground.parallels import format_latitude, format_latitude_range
from isoroute.model import sun
from isoroute.model.sensor import compute_max_central_angle_rad
from isoroute.planning.daylight import is_sunlight_dependent, require_clock_elevation_deg
from isoroute.planning.ground import compute_fleet_reach_deg
from isoroute.search.probe_strategy import sample_orbits
from isoroute.search.problem import TINY_RATE_PER_S, DesignProblem

#: An error suggests a number of satellites only below this, because more would be of no use.
_MAX_SUGGESTED_SATELLITES = 100_000
#: A suggested inclination relies on this fraction of the sensor's reach, which leaves a margin.
_USABLE_REACH_FRACTION = 0.9


def require_feasible(problems: Sequence[DesignProblem], target_s: float | None) -> None:
    """Raise if the ground is out of the satellites' reach, or too dark for the target.

    With a target this raises SearchError. Without one it raises MethodError, and only if none of
    the ground can be seen.
    """
    reason = _explain_unreachable_ground(problems, target_s is not None)
    if not reason:
        reason = _explain_darkness(problems[0], target_s)
    if reason and target_s is None:
        raise MethodError("There is nothing to design for: " + reason)
    if reason:
        raise SearchError(f"The target of {format_duration(target_s)} is out of reach: " + reason)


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
        cause = f"the {label} of {fleet} is at least {format_lower_bound(bound_s, 3)}"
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
    if not problem.depends_on_longitude_or_date or not problem.objective.equals_guide:
        return problem.compute_lower_bound_s(count)
    rates, scenario = problem.access_rates, problem.scenario
    if problem.existing:
        return 0.0
    if not count:
        return math.inf
    # The fraction of the time that counts towards a gap. A daylight clock stops at night.
    clock_fraction = np.ones(len(rates.latitude_deg))
    if scenario.clock_elevation_deg is not None:
        clock_fraction = np.array(
            [
                _compute_daylight_fractions(
                    problem, latitude_deg, scenario.clock_elevation_deg
                ).mean()
                for latitude_deg in rates.latitude_deg
            ]
        )
    looks_per_s = count * rates.max_looks_per_s
    out_of_view = (clock_fraction - looks_per_s * rates.longest_look_s).clip(0)
    bounds_s = out_of_view / np.maximum(looks_per_s, TINY_RATE_PER_S)
    if scenario.kind == "window":
        # The window's edges may cut two waits, and its ends may contain an extra day's looks.
        window_s = scenario.span.length_s
        bounds_s = np.minimum(bounds_s, window_s) / (1 + 2 * DAY_S / window_s)
    bounds_s = bounds_s[looks_per_s > 0]
    if problem.objective.is_worst_case or not len(bounds_s):
        return float(bounds_s.max(initial=0))
    return float(bounds_s.min())


def _explain_unreachable_ground(
    problems: Sequence[DesignProblem], needs_full_coverage: bool
) -> Message | None:
    """Describe the latitudes that no candidate orbit can see, or return None if enough are seen."""
    # Each inclination's problems are in order of altitude, so the last one reaches farthest.
    highest = {problem.new_group.settings.inclination_deg: problem for problem in problems}.values()
    widest = max(
        (*highest, problems[0]), key=lambda problem: compute_fleet_reach_deg(problem.scenario)[1]
    )
    south_deg, north_deg = compute_fleet_reach_deg(widest.scenario)
    low_deg, high_deg = widest.extent_deg
    is_all_seen = south_deg <= low_deg and high_deg <= north_deg
    is_partly_seen = low_deg <= north_deg and south_deg <= high_deg
    if is_all_seen or (not needs_full_coverage and is_partly_seen):
        return None
    template, farthest_deg = widest.template, max(low_deg, high_deg, key=abs)
    cross_track_deg = math.degrees(
        compute_max_central_angle_rad(template.sensor, template.orbit.altitude_km)
    )
    needed_deg = math.ceil(min(90, abs(farthest_deg) - _USABLE_REACH_FRACTION * cross_track_deg))
    inclinations = f"from {needed_deg}° to {180 - needed_deg}°" if needed_deg < 90 else "of 90°"
    reach = format_latitude_range(math.ceil(10 * south_deg) / 10, math.floor(10 * north_deg) / 10)
    return (
        f"the satellites cannot cover {format_latitude(round(farthest_deg, 2))}, because they "
        f"see only {reach}."
        + Hint(
            "Keep the ground within those latitudes[, with {latitudes_deg} if it is a region]"
            "[, or specify an {inclination_deg} $inclinations].",
            inclinations=inclinations,
        )
    )


def _explain_darkness(problem: DesignProblem, target_s: float | None) -> Message | None:
    """Describe how darkness alone rules out the design or its target, or return None if not."""
    scenario = problem.scenario
    if not scenario.has_sun_limit or not all(map(is_sunlight_dependent, scenario.observers)):
        return None
    min_elevation_deg = require_clock_elevation_deg(scenario.observers)
    low_deg, high_deg = problem.extent_deg
    latitudes_deg = [low_deg, high_deg]
    if low_deg < 0 < high_deg and not problem.plan.parallels.are_points:
        latitudes_deg.append(0.0)
    daylight = [
        _compute_daylight_fractions(problem, latitude_deg, min_elevation_deg)
        for latitude_deg in latitudes_deg
    ]
    always_dark_deg = [
        latitude_deg
        for latitude_deg, fractions in zip(latitudes_deg, daylight, strict=True)
        if not fractions.any()
    ]
    if always_dark_deg and (target_s is not None or len(always_dark_deg) == len(latitudes_deg)):
        return (
            f"at {format_latitude(round(always_dark_deg[0], 2))} the Sun never reaches "
            f"{min_elevation_deg:g}° on these dates, in the polar night."
            + Hint(
                "Choose other dates[, a lower {min_sun_elevation_deg}], or ground nearer the "
                "equator."
            )
        )
    if target_s is None or scenario.clock_elevation_deg is not None:
        return None
    nights_s = [_compute_night_lengths_s(fractions) for fractions in daylight]
    if problem.objective.is_worst_case:
        longest_nights_s = (lengths_s.max() for lengths_s in nights_s)
        bound_s, darkest_deg = max(zip(longest_nights_s, latitudes_deg, strict=True))
        cause = (
            f"at {format_latitude(round(darkest_deg, 2))} it is too dark for "
            f"{format_duration(bound_s)} at a time"
        )
    else:
        is_effective_gap = problem.guide is Guide.EFFECTIVE and problem.objective.equals_guide
        if not is_effective_gap or scenario.loss_exponent < 2:
            return None
        sum_of_squares = min(float(lengths_s @ lengths_s) for lengths_s in nights_s)
        bound_s = sum_of_squares / scenario.span.length_s
        cause = f"the nights alone cause an effective gap of {format_duration(bound_s)}"
    if bound_s <= target_s:
        return None
    if bound_s > 2 * DAY_S:
        cause += ", in the polar night"
    return f"{cause}. No constellation can shorten that." + Hint(
        "Specify {clock=daylight}, so that nights do not count as gaps, or a target above $floor.",
        floor=format_upper_bound(bound_s),
    )


def _compute_daylight_fractions(
    problem: DesignProblem, latitude_deg: float, min_elevation_deg: float
) -> Floats:
    """Compute the fraction of each day of the window for which the Sun is above the elevation."""
    span = problem.scenario.get_span_at(latitude_deg)
    declination = sun.compute_subsolar_point(
        np.arange(span.start_s, span.end_s, DAY_S) + DAY_S / 2
    )[0]
    cosine = sun.compute_hour_angle_cosine(latitude_deg, declination, min_elevation_deg)
    return 2 * sun.compute_half_day_turns(cosine)


def _compute_night_lengths_s(daylight_fractions: Floats) -> Floats:
    """Compute the length of each unbroken night from the daylight fractions of successive days.

    A run of days without light forms one night with the dark halves of the days on either side.
    """
    dark_fractions = 1 - daylight_fractions
    noon_to_noon = (dark_fractions[:-1] + dark_fractions[1:]) / 2
    night_index = np.cumsum(daylight_fractions[:-1] > 0)
    return np.asarray(DAY_S * np.bincount(night_index, noon_to_noon, 1), float)
