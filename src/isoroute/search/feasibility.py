"""Briefs that no fleet can meet, and the fewest satellites that might meet the others."""

import math
from collections.abc import Sequence

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.errors import MethodError, SearchError
from isoroute.base.figures_of_merit import Guide
from isoroute.base.hints import Hint, Message
from isoroute.base.quantities import DAY_S, duration, lower_bound, upper_bound
from isoroute.base.words import counted
from isoroute.ground.parallels import degrees_text, extent_text
from isoroute.model import sun
from isoroute.model.sensor import widest_angle_rad
from isoroute.planning.daylight import clock_limit_deg, needs_light
from isoroute.planning.ground import reached_deg
from isoroute.search.probe_strategy import spread
from isoroute.search.problem import Problem

_MOST_SUGGESTED = 100_000


def refuse_the_impossible(problems: Sequence[Problem], target_s: float | None) -> None:
    """Without a target, only if none of the ground can be seen."""
    reason = _out_of_reach(problems, target_s is not None) or _too_dark(problems[0], target_s)
    if reason and target_s is None:
        raise MethodError("There is nothing to design for: " + reason)
    if reason:
        raise SearchError(f"The target of {duration(target_s)} is out of reach: " + reason)


def least_count(problems: Sequence[Problem], target_s: float, most: int) -> int:
    """The fewest new satellites that the lower bound allows."""
    some = problems if all(one.is_by_vectors for one in problems[:1]) else spread(problems)
    lost = problems[0].request.usable.lose or 0

    def bound_s(count: int) -> float:
        return min(_floor_s(problem, max(count - lost, 0)) for problem in some)

    first = max(1, lost + 1 - len(problems[0].flying))
    counts = (count for count in range(first, most + 1) if bound_s(count) <= target_s)
    if least := next(counts, 0):
        return least
    fleet = counted(most, "new satellite" if problems[0].flying else "satellite")
    name = problems[0].objective.label
    cause = f"{fleet} cannot cover all of this ground"
    if math.isfinite(floor_s := bound_s(most)):
        cause = f"the {name} of {fleet} is at least {lower_bound(floor_s, 3)}"
    low, high = most, _MOST_SUGGESTED
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if bound_s(middle) <= target_s else (middle, high)
    needs = Message(f" It would take at least {high:,}." if high < _MOST_SUGGESTED else "")
    if not target_s and not problems[0].scenario.has_footprints:
        cause = "a strip sees a point only for an instant"
        needs = Hint("Give [{cone_deg} or ]{min_elevation_deg}.")
    raise SearchError(
        f"The target of {duration(target_s)} is out of reach: {cause}."
        + needs
        + " Allow more satellites, widen the sensor, narrow the ground or relax the target."
    )


def _floor_s(problem: Problem, count: int) -> float:
    """Even where the looks can be aimed, a satellite passes a point only so often a day."""
    if not problem.is_local or not problem.objective.equals_guide:
        return problem.lower_bound_s(count)
    supply, scenario = problem.supply, problem.scenario
    if problem.flying or not count:
        return 0.0 if problem.flying else math.inf
    running = np.ones(len(supply.latitude_deg))
    if scenario.clock_deg is not None:
        running = np.array(
            [_lit_shares(problem, one, scenario.clock_deg).mean() for one in supply.latitude_deg]
        )
    rate = count * supply.most_per_s
    floor_s = (running - rate * supply.longest_look_s).clip(0) / np.maximum(rate, 1e-300)
    if scenario.kind == "window":
        # Its edges may cut two waits, and its ends may hold the looks of a day more.
        floor_s = np.minimum(floor_s, scenario.span.length_s) / (
            1 + 2 * DAY_S / scenario.span.length_s
        )
    floor_s = floor_s[rate > 0]
    return float(
        floor_s.max(initial=0)
        if problem.objective.is_worst_case or not len(floor_s)
        else floor_s.min()
    )


def _out_of_reach(problems: Sequence[Problem], wants_all: bool) -> Message | None:
    tops = {one.model.settings.inclination_deg: one for one in problems}.values()
    best = max((*tops, problems[0]), key=lambda one: reached_deg(one.scenario)[1])
    (south_deg, north_deg), (low_deg, high_deg) = reached_deg(best.scenario), best.extent_deg
    is_all_seen = south_deg <= low_deg and high_deg <= north_deg
    if is_all_seen or (not wants_all and low_deg <= north_deg and south_deg <= high_deg):
        return None
    model, farthest_deg = best.template, max(low_deg, high_deg, key=abs)
    beside_deg = math.degrees(widest_angle_rad(model.sensor, model.orbit.altitude_km))
    needed_deg = math.ceil(min(90, abs(farthest_deg) - 0.9 * beside_deg))
    inclinations = f"from {needed_deg}° to {180 - needed_deg}°" if needed_deg < 90 else "of 90°"
    reach = extent_text(math.ceil(10 * south_deg) / 10, math.floor(10 * north_deg) / 10)
    return (
        f"the satellites cannot cover {degrees_text(round(farthest_deg, 2))}, as they "
        f"see only {reach}."
        + Hint(
            "Keep the ground within that[, with {latitudes_deg} if it is a region]"
            "[, or give an {inclination_deg} $inclinations].",
            inclinations=inclinations,
        )
    )


def _too_dark(problem: Problem, target_s: float | None) -> Message | None:
    scenario = problem.scenario
    if not scenario.has_sun_limit or not all(map(needs_light, scenario.observers)):
        return None
    least_deg = clock_limit_deg(scenario.observers)
    low_deg, high_deg = problem.extent_deg
    latitudes = [
        low_deg,
        high_deg,
        *[0.0] * (low_deg < 0 < high_deg and not problem.plan.parallels.are_points),
    ]
    shares = [_lit_shares(problem, one, least_deg) for one in latitudes]
    never = [one for one, own in zip(latitudes, shares, strict=True) if not own.any()]
    if never and (target_s is not None or len(never) == len(latitudes)):
        return (
            f"at {degrees_text(round(never[0], 2))} the Sun never reaches {least_deg:g}° on "
            "these dates, in the polar night."
            + Hint(
                "Choose other dates[, a lower {min_sun_elevation_deg}], or ground nearer the "
                "equator."
            )
        )
    if target_s is None or scenario.clock_deg is not None:
        return None
    nights_s = [_nights_s(one) for one in shares]
    if problem.objective.is_worst_case:
        floor_s, latitude_deg = max(zip((one.max() for one in nights_s), latitudes, strict=True))
        what = (
            f"at {degrees_text(round(latitude_deg, 2))} it is too dark for {duration(floor_s)} on "
            "end"
        )
    else:
        is_effective_gap = problem.guide is Guide.EFFECTIVE and problem.objective.equals_guide
        if not is_effective_gap or scenario.loss_exponent < 2:
            return None
        floor_s = min(float(one @ one) for one in nights_s) / scenario.span.length_s
        what = f"the nights alone make an effective gap of {duration(floor_s)}"
    if floor_s <= target_s:
        return None
    polar = ", in the polar night" * bool(floor_s > 2 * DAY_S)
    return f"{what}{polar}, whatever flies." + Hint(
        "Give {clock=daylight}, so that a night is no gap, or a target above $floor.",
        floor=upper_bound(floor_s),
    )


def _lit_shares(problem: Problem, latitude_deg: float, least_deg: float) -> Floats:
    """Of each day of the window."""
    span = problem.scenario.span_at(latitude_deg)
    declination = sun.subsolar_point(np.arange(span.start_s, span.end_s, DAY_S) + DAY_S / 2)[0]
    return 2 * sun.half_day_turns(sun.hour_angle_cosine(latitude_deg, declination, least_deg))


def _nights_s(lit_shares: Floats) -> Floats:
    """Days without light make one night, with the dark halves of those beside them."""
    dark = 1 - lit_shares
    between = (dark[:-1] + dark[1:]) / 2
    night = np.cumsum(lit_shares[:-1] > 0)
    return np.asarray(DAY_S * np.bincount(night, between, 1), float)
