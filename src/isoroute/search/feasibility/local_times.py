"""The check for hours of the day at which sun-synchronous satellites in fixed planes never pass.

A sun-synchronous plane stands still in the frame of the mean Sun, so it crosses each parallel at
fixed local times, wherever the satellites are in it. The other hours are a gap at every longitude.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Flags, Floats
from isoroute.base.hints import Hint, Message
from isoroute.base.quantities import DAY_S, format_lower_bound, format_upper_bound
from isoroute.ground.parallels import format_latitude
from isoroute.model import earth
from isoroute.model.ephemeris import raan_to_ltan_h
from isoroute.model.instrument import Instrument
from isoroute.model.orbit import SUN_SYNCHRONOUS_TOLERANCE_S, Orbit
from isoroute.model.sensor import RoundSensor, remove_gsd_limit
from isoroute.model.spacecraft import Observer
from isoroute.planning.scenario import Scenario
from isoroute.planning.sunlight.daylight import get_sun_limit_deg, is_sunlight_dependent
from isoroute.search.feasibility.darkness import compute_daylight_range, count_whole_days
from isoroute.search.feasibility.scope import (
    MAX_EDGE_WAIT_FRACTION,
    can_bound_by_squared_gaps,
    sample_ground_latitudes_deg,
)
from isoroute.search.problem import DesignProblem

#: The day is divided into this many bins of mean local time, of a minute each.
_BINS = 1440
_BIN_S = DAY_S / _BINS
#: The swath is widened by this at each edge. It covers half a bin (0.125°), the tilt of the nadir
#: on the ellipsoid, and SGP4's periodic terms.
_EDGE_MARGIN_RAD = math.radians(0.2)
#: The largest difference between apparent and mean solar time, rounded up.
_EQUATION_OF_TIME_S = 17 * 60.0
#: The polar radius is this much less than the equatorial one, rounded up.
_FLATTENING_KM = 22.0


class _GapFloor(NamedTuple):
    """A lower bound on the objective for any number of satellites in the allowed planes."""

    gap_s: float
    #: The latitude that sets the bound, or None for an average over the ground.
    latitude_deg: float | None = None


def explain_unvisited_hours(problems: Sequence[DesignProblem], target_s: float) -> Message | None:
    """Describe how fixed local times rule out a target, or return None if they do not."""
    floors = []
    for problem in problems:
        floors.append(_compute_gap_floor(problem))
        if floors[-1].gap_s <= target_s:
            return None
    gap_s, latitude_deg = min(floors, key=lambda floor: floor.gap_s)
    problem = problems[0]
    remedy: Message
    if problem.keeps_mission_planes:
        cause = "new satellites keep the mission's local time"
        remedy = Hint("Set {planes} or {ltan} to allow other local times.")
    elif problem.local_times:
        cause = "new satellites are limited to the specified local times"
        remedy = Hint("Allow more of the day with {ltan}, or leave it out.")
    else:
        cause = "new satellites must share the existing planes"
        remedy = Hint("Raise {planes} to allow other local times.")
    scenario = problem.scenario
    is_daylight = scenario.clock_elevation_deg is not None
    if not is_daylight and all(map(is_sunlight_dependent, scenario.observers)):
        remedy += Hint("The sensor needs daylight, so also set {clock=daylight}.")
    where = "" if latitude_deg is None else f" at {format_latitude(round(latitude_deg, 2))}"
    return (
        f"{cause}, so they pass at the same hours every day. With any number of them, the "
        f"{problem.objective.label}{where} is at least {format_lower_bound(gap_s, 3, is_daylight)}."
        + remedy
        + f" Otherwise, specify a target above {format_upper_bound(gap_s, 2, is_daylight)}."
    )


def _compute_gap_floor(problem: DesignProblem) -> _GapFloor:
    """Compute the bound that the unvisited hours set. It is 0 unless every plane is fixed."""
    scenario, is_worst_case = problem.scenario, problem.objective.is_worst_case
    is_sun_synchronous = all(
        row.orbit.is_sun_synchronous and not row.orbit.perigee and not row.ephemeris.is_tabulated
        for row in scenario.observers
    )
    if not is_sun_synchronous or not (is_worst_case or can_bound_by_squared_gaps(problem)):
        return _GapFloor(0.0)
    nodes = _collect_node_times(problem)
    if any(is_node.all() for is_node in nodes.values()):
        return _GapFloor(0.0)

    floors = []
    for latitude_deg in sample_ground_latitudes_deg(problem).tolist():
        is_visited = np.zeros(_BINS, bool)
        for (orbit, instrument), is_node in nodes.items():
            from_node = _find_times_in_swath(orbit, instrument, latitude_deg)
            is_visited |= _add_times(is_node, from_node) & _find_sunlit_times(
                scenario, instrument, latitude_deg
            )
        waits_s = _measure_unvisited_runs_s(is_visited)
        if is_worst_case:
            gap_s = _fit_wait_in_window_s(scenario, latitude_deg, float(waits_s.max(initial=0)))
            floors.append(_GapFloor(gap_s if gap_s >= scenario.min_gap_s else 0.0, latitude_deg))
        else:
            gaps_s = waits_s[waits_s >= scenario.min_gap_s]
            floors.append(_GapFloor(float(gaps_s @ gaps_s) / DAY_S))
    if is_worst_case:
        return max(floors, key=lambda floor: floor.gap_s)
    gap_s = min(floor.gap_s for floor in floors)
    if scenario.kind == "window":
        # The time from the first look to the last may end with part of a day that has no wait.
        gap_s *= 1 - DAY_S / ((1 - 2 * MAX_EDGE_WAIT_FRACTION) * scenario.span.length_s)
    return _GapFloor(gap_s)


def _collect_node_times(problem: DesignProblem) -> dict[tuple[Orbit, Instrument], Flags]:
    """Flag the local times that ascending nodes can have, for each orbit and instrument."""
    nodes: dict[tuple[Orbit, Instrument], Flags] = {}
    spans = problem.scenario.spans
    interval_s = min(span.start_s for span in spans), max(span.end_s for span in spans)

    def add_planes(observer: Observer, orbit: Orbit, west_deg: float, width_deg: float) -> None:
        """Flag the local times of a range of RAANs, as they drift during the interval."""
        early_s, late_s = sorted(time_s * (1 - DAY_S / orbit.nodal_day_s) for time_s in interval_s)
        west_s = 3600 * raan_to_ltan_h(west_deg)
        first = math.floor((west_s + early_s) / _BIN_S)
        last = math.ceil((west_s + late_s + DAY_S * width_deg / 360) / _BIN_S)
        is_node = nodes.setdefault((orbit, observer.instrument), np.zeros(_BINS, bool))
        is_node[np.arange(first, last + 1) % _BINS] = True

    for observer in problem.design_plan.existing:
        for ephemeris in map(observer.ephemeris.select_for_time, interval_s):
            add_planes(observer, ephemeris.orbit, ephemeris.raan_deg, 0.0)
    for west_deg, width_deg in problem.list_allowed_raan_ranges_deg():
        add_planes(problem.template, problem.template.orbit, west_deg, width_deg)
    return nodes


def _find_times_in_swath(orbit: Orbit, instrument: Instrument, latitude_deg: float) -> Flags:
    """Flag the local times, counted from the ascending node's, at which a parallel is in reach."""
    sensor = remove_gsd_limit(instrument.sensor)
    edges_rad = [
        sensor.compute_edge_angle_rad(edge, height_km)
        for strip in sensor.strips
        for edge in strip
        for height_km in (orbit.perigee_km, orbit.apogee_km + _FLATTENING_KM)
    ]
    left_rad, right_rad = min(edges_rad) - _EDGE_MARGIN_RAD, max(edges_rad) + _EDGE_MARGIN_RAD
    geodetic, inclination = math.radians(latitude_deg), math.radians(orbit.inclination_deg)
    latitude = math.atan((1 - earth.ECCENTRICITY_SQUARED) * math.tan(geodetic))
    from_node = math.tau * np.arange(_BINS) / _BINS
    to_right = math.sin(inclination) * math.cos(latitude) * np.sin(from_node)
    cross_track = np.arcsin((to_right - math.cos(inclination) * math.sin(latitude)).clip(-1, 1))
    is_in_swath: Flags = (left_rad <= cross_track) & (cross_track <= right_rad)
    if instrument.passes == "both":
        return is_in_swath
    # A satellite ascends on the node's side of the Earth. A footprint also reaches along the track.
    along_track_rad = right_rad if isinstance(sensor, RoundSensor) else _EDGE_MARGIN_RAD
    side = 1 if instrument.passes == "ascending" else -1
    towards_node = side * math.cos(latitude) * np.cos(from_node)
    return is_in_swath & (towards_node >= -math.sin(along_track_rad))


def _add_times(first: Flags, second: Flags) -> Flags:
    """Flag every sum, round the clock, of a time flagged in one array and a time in the other."""
    return np.fft.irfft(np.fft.rfft(first) * np.fft.rfft(second), _BINS) > 0.5


def _find_sunlit_times(scenario: Scenario, instrument: Instrument, latitude_deg: float) -> Flags:
    """Flag the local times at which the Sun is high enough for an instrument on any day."""
    if scenario.kind != "window" or (limit_deg := get_sun_limit_deg(instrument)) is None:
        return np.ones(_BINS, bool)
    _, daylight = compute_daylight_range(scenario, latitude_deg, limit_deg)
    from_noon_s = np.abs(_BIN_S * np.arange(_BINS) - DAY_S / 2)
    return np.asarray(from_noon_s <= daylight.max() * DAY_S / 2 + _EQUATION_OF_TIME_S)


def _measure_unvisited_runs_s(is_visited: Flags) -> Floats:
    """Compute a lower bound on the length of each run of unvisited local times."""
    visited = np.flatnonzero(is_visited)
    if not len(visited):
        return np.array([DAY_S])
    unvisited_bins = np.diff(visited, append=visited[0] + _BINS) - 1
    return np.asarray((_BIN_S * unvisited_bins - SUN_SYNCHRONOUS_TOLERANCE_S).clip(0))


def _fit_wait_in_window_s(scenario: Scenario, latitude_deg: float, wait_s: float) -> float:
    """Return how much of a daily wait is sure to count, given the window and the clock."""
    if scenario.kind != "window":
        return wait_s
    # A window of less than two days may cut the wait in two, or miss it.
    wait_s = min(wait_s, (scenario.span.length_s - (DAY_S - wait_s)) / 2)
    if scenario.clock_elevation_deg is None:
        return wait_s
    daylight, _ = compute_daylight_range(scenario, latitude_deg, scenario.clock_elevation_deg)
    daylight = daylight[: count_whole_days(scenario.span)]
    # A wait spans two days. At worst it contains a whole night, at which the clock stops.
    best_daylight = np.minimum(daylight[:-1], daylight[1:]).max(initial=0)
    return wait_s - DAY_S * (1 - float(best_daylight))
