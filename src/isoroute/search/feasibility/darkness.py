"""The checks for ground that is never sunlit, and for nights that are longer than the target."""

import math

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.hints import Hint, Message
from isoroute.base.notes import Note, Notes
from isoroute.base.quantities import DAY_S, format_lower_bound, format_upper_bound
from isoroute.base.words import join_names
from isoroute.ground.parallels import format_latitude
from isoroute.model import sun
from isoroute.model.span import Span
from isoroute.planning.dark_ground import (
    compute_highest_sun_deg,
    find_dark_latitudes,
    needs_daylight,
)
from isoroute.planning.scenario import Scenario
from isoroute.planning.sunlight.daylight import require_clock_elevation_deg
from isoroute.search.feasibility.scope import (
    MAX_EDGE_WAIT_FRACTION,
    MIN_WINDOW_FOR_AVERAGES_S,
    can_bound_by_squared_gaps,
    list_ground_latitudes_deg,
    sample_ground_latitudes_deg,
)
from isoroute.search.problem import DesignProblem

#: Apparent noon comes up to 30 s earlier from one day to the next, which shortens a night.
_NOON_DRIFT_S = 30.0
#: A message names at most this many dark sites, and counts the others.
_MAX_NAMED_SITES = 5


def explain_dark_ground(problem: DesignProblem, needs_full_coverage: bool) -> Message | None:
    """Describe the ground that is never sunlit, or return None if enough of it is."""
    is_dark = find_dark_latitudes(problem.scenario, list_ground_latitudes_deg(problem))
    if not (is_dark.any() if needs_full_coverage else is_dark.all()):
        return None
    remedy = "ground nearer the equator" if is_dark.all() else "leave that ground out"
    return f"{describe_dark_ground(problem)}." + Hint(
        "Choose other dates[ or a lower {min_sun_elevation_deg}], or $remedy.", remedy=remedy
    )


def build_dark_ground_notes(problem: DesignProblem) -> Notes:
    """Return a warning that names the ground that is never sunlit, if there is any."""
    if not (clause := describe_dark_ground(problem)):
        return ()
    return (Note("dark-ground", f"The design is for the sunlit ground only: {clause}."),)


def describe_dark_ground(problem: DesignProblem) -> str:
    """Write a clause that names the sites or latitudes that are never sunlit, or "" if none is."""
    scenario, latitude_deg = problem.scenario, list_ground_latitudes_deg(problem)
    is_dark = find_dark_latitudes(scenario, latitude_deg)
    if not is_dark.any():
        return ""
    dark_deg = latitude_deg[is_dark]
    if sites := scenario.request.ground.at:
        indices = np.flatnonzero(np.isin(sites.latitude_deg, dark_deg))
        where = "at " + join_names([sites.names[index] for index in indices], _MAX_NAMED_SITES)
    elif problem.plan.covers_all_ground:
        runs = np.split(np.arange(len(is_dark)), np.flatnonzero(np.diff(is_dark)) + 1)
        where = " and ".join(_name_zone(latitude_deg[run]) for run in runs if is_dark[run[0]])
    else:
        where = "at " + join_names(list(map(format_latitude, dark_deg)), _MAX_NAMED_SITES)
    limit_deg = require_clock_elevation_deg(scenario.observers)
    is_polar_night = compute_highest_sun_deg(scenario, dark_deg).max() < 0
    season = ", in the polar night" if is_polar_night else ""
    return f"{where} the Sun never reaches {limit_deg:g}° on these dates{season}"


def explain_long_nights(problem: DesignProblem, target_s: float) -> Message | None:
    """Describe how the nights alone rule out a target, or return None if they do not."""
    scenario = problem.scenario
    if not needs_daylight(scenario) or scenario.clock_elevation_deg is not None:
        return None
    limit_deg = require_clock_elevation_deg(scenario.observers)
    daylight = {
        latitude_deg: compute_daylight_range(scenario, latitude_deg, limit_deg)[1]
        for latitude_deg in sample_ground_latitudes_deg(problem).tolist()
    }
    nights_s = {
        latitude_deg: _compute_night_lengths_s(scenario, fractions)
        for latitude_deg, fractions in daylight.items()
    }
    darkest_deg = max(nights_s, key=lambda latitude_deg: nights_s[latitude_deg].max())
    if problem.objective.is_worst_case:
        bound_s = float(nights_s[darkest_deg].max())
        cause = (
            f"at {format_latitude(round(darkest_deg, 2))} it is too dark for "
            f"{format_lower_bound(bound_s, 3)} at a time"
        )
    elif can_bound_by_squared_gaps(problem):
        bound_s = min(
            _compute_effective_gap_of_nights_s(lengths_s[_find_lit_days(daylight[latitude_deg])])
            for latitude_deg, lengths_s in nights_s.items()
        )
        cause = (
            f"the nights alone cause an effective gap of at least {format_lower_bound(bound_s, 3)}"
        )
    else:
        return None
    if bound_s <= target_s:
        return None
    if bound_s > 2 * DAY_S and not compute_daylight_range(scenario, darkest_deg, 0.0)[1].all():
        cause += ", in the polar night"
    return f"{cause}. No constellation can shorten that." + Hint(
        "Specify {clock=daylight}, so that nights do not count as gaps, or a target above $floor.",
        floor=format_upper_bound(bound_s),
    )


def compute_daylight_range(
    scenario: Scenario, latitude_deg: float, min_elevation_deg: float
) -> tuple[Floats, Floats]:
    """Compute the least and the most daylight at any longitude, as a fraction of each day.

    Days are counted from the start of the window, and the last may extend beyond its end.
    """
    span = scenario.get_span_at(latitude_deg)
    day_edges_s = span.start_s + DAY_S * np.arange(math.ceil(span.length_s / DAY_S) + 1)
    declination, _ = sun.compute_subsolar_point(day_edges_s)
    cosine = sun.compute_hour_angle_cosine(latitude_deg, declination, min_elevation_deg)
    fractions = 2 * sun.compute_half_day_turns(cosine)
    return np.minimum(fractions[:-1], fractions[1:]), np.maximum(fractions[:-1], fractions[1:])


def count_whole_days(span: Span) -> int:
    """Count the whole days in a window."""
    return int(span.length_s // DAY_S)


def _name_zone(latitude_deg: Floats) -> str:
    """Name a run of adjacent latitudes, such as "from 67.5°N to 80°N"."""
    south, north = (format_latitude(round(latitude_deg[end], 1)) for end in (0, -1))
    return f"at {south}" if south == north else f"from {south} to {north}"


def _compute_night_lengths_s(scenario: Scenario, daylight: Floats) -> Floats:
    """Compute a lower bound on the night that begins after each noon of the window but the last.

    A run of days without light forms one night with the dark halves of the days on either side.
    Its length is given for its first day, and 0 for the others. A night that is too short to count
    as a gap is also 0.

    Args:
        daylight: The most daylight at any longitude, as a fraction of each day.
    """
    daylight = daylight[: count_whole_days(scenario.span)]
    noon_to_noon = 1 - (daylight[:-1] + daylight[1:]) / 2
    days = np.arange(len(noon_to_noon))
    last_lit_day = np.maximum.accumulate(np.where(daylight[:-1] > 0, days, 0))
    lengths_s = np.bincount(
        last_lit_day, (DAY_S * noon_to_noon - _NOON_DRIFT_S).clip(0), max(1, len(days))
    )
    return np.where(lengths_s < scenario.min_gap_s, 0.0, lengths_s)


def _find_lit_days(daylight: Floats) -> slice:
    """Find the days from the first with daylight to the last, which hold all complete gaps."""
    days = np.flatnonzero(daylight)
    return slice(days[0], days[-1]) if len(days) else slice(0)


def _compute_effective_gap_of_nights_s(lengths_s: Floats) -> float:
    """Compute a lower bound on the effective gap from the night that begins on each day.

    Only the nights between the first look and the last are in complete gaps, so this takes the
    lowest value over the days on which those two looks may fall.
    """
    day_count = len(lengths_s)
    if (day_count + 1) * DAY_S < MIN_WINDOW_FOR_AVERAGES_S:
        return 0.0
    edge_days = math.ceil(MAX_EDGE_WAIT_FRACTION * day_count)
    firsts, lasts = np.arange(1, edge_days + 2), np.arange(day_count - edge_days - 1, day_count)
    # A night is complete once the day on which it ends has begun.
    end_days = np.arange(day_count) + np.ceil(lengths_s / DAY_S)
    squares = lengths_s**2
    before_first = np.cumsum(squares)[firsts - 1]
    before_last = np.array([squares[end_days <= last].sum() for last in lasts])
    # The looks may fall up to a day before the first night, and up to two days after the last.
    observed_s = DAY_S * (lasts - firsts[:, None] + 3)
    return max(0.0, float(np.min((before_last - before_first[:, None]) / observed_s)))
