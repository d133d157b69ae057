"""The `orbits` command: the repeat orbits in a range of altitudes, ranked for one sensor."""

import math
from dataclasses import dataclass
from itertools import chain
from typing import Unpack

from isoroute.analysis.compliance.point_values import require_available_figures
from isoroute.analysis.evaluation import evaluate
from isoroute.analysis.parallels.minimum_swath import find_min_swath_km
from isoroute.base.errors import InputError, MethodError
from isoroute.base.figures_of_merit import FigureOfMerit, get_figure, rank
from isoroute.base.hints import Hint
from isoroute.base.notes import Notes, deduplicate_notes
from isoroute.base.words import format_count
from isoroute.base.work import map_in_parallel, run_as_subtask
from isoroute.commands.orbits.findings import Candidate, OrbitFindings
from isoroute.commands.orbits.result import OrbitView, RepeatOrbits
from isoroute.engines.lattice import find_sub_cycle_days
from isoroute.ground.parallels import Parallels
from isoroute.inputs.fleet.current import select_current
from isoroute.inputs.fleet.reader import read_fleet
from isoroute.inputs.options.ground import GroundKeywords
from isoroute.inputs.options.parts import (
    CoverKeywords,
    FleetKeywords,
    FleetSettings,
    RankingKeywords,
    RankingSettings,
)
from isoroute.inputs.request import Request, SteadyStateRequest, parse_request
from isoroute.inputs.sources import Source
from isoroute.model import earth
from isoroute.model.sensor import NO_SENSOR, compute_latitude_reach_deg, describe_pass_directions
from isoroute.model.spacecraft import Observer, group_observers, list_observers
from isoroute.planning.assumptions.headline import describe_ground
from isoroute.planning.plan import build_plan, build_plan_for_parallels
from isoroute.planning.scenario import build_scenario
from isoroute.planning.sunlight.daylight import WinterCaveats
from isoroute.planning.vector_fleet import compute_orbit_step_vectors
from isoroute.search.candidates import (
    expand_to_repeat_cycles,
    get_altitude_range_km,
    restrict_to_common_latitudes,
)
from isoroute.search.patterns import choose_walker_patterns, has_unspecified_walker

__all__ = ["Candidate", "RepeatOrbits", "repeat_orbits"]

#: The estimated work, in microseconds, that all the orbits share for choosing Walker patterns. A
#: larger budget compares patterns more thoroughly but delays the result.
_PATTERN_SEARCH_BUDGET_US = 10e6
#: A ground track that stays within this latitude is treated as equatorial, because it spans too
#: little to define the ground.
_EQUATORIAL_TRACK_DEG = 1


class OrbitKeywords(FleetKeywords, GroundKeywords, RankingKeywords, CoverKeywords):
    """The keyword options of `repeat_orbits`."""


@dataclass(frozen=True, kw_only=True)
class OrbitRequest(SteadyStateRequest):
    """A parsed request for a ranked list of repeat orbits."""

    ranking: RankingSettings

    @property
    def objective_figure(self) -> FigureOfMerit:
        """The figure of merit that ranks orbits of equal coverage."""
        return get_figure(self.ranking.objective)


def repeat_orbits(*sources: Source, **options: Unpack[OrbitKeywords]) -> RepeatOrbits:
    """Find and rank every repeat ground track orbit in a range of altitudes.

    Each orbit is evaluated in its steady state, with the same sensor and constellation pattern
    and on the same ground. Without a sensor, each orbit is evaluated with the minimum swath that
    gives it full coverage. Orbits are ranked by coverage and then by the objective.

    Args:
        *sources: An optional mission, file, study or fleet that supplies the sensor and pattern.
        **options: The options of `isoroute orbits`, as keywords. `altitude_km` is the range to
            search, as `(low, high)` or "LOW:HIGH". `max_days` is the longest repeat cycle to try,
            30 by default. `objective` is the gap statistic to rank by, "effective" by default. The
            sensor, pattern and ground options are those of `revisit`.

    Returns:
        The candidate orbits, best first.

    Raises:
        InputError: If an option is invalid, the range is missing or has no repeat cycle, or no
            sensor is specified and no swath can cover the ground.

    Example:
        >>> result = repeat_orbits(altitude_km=(780, 790), max_days=10, swath_km=290)
        >>> [(str(orbit.repeat), round(orbit.altitude_km)) for orbit in result.candidates]
        [('143/10', 786)]
    """
    request = parse_request(OrbitRequest, "orbits", sources, options)
    if not (range_km := get_altitude_range_km(request)):
        raise InputError(
            "No range of altitudes is specified."
            + Hint("Set {altitude_km=LOW:HIGH}, such as 500:900.")
        )
    orbit_requests, orbit_notes = expand_to_repeat_cycles(
        request, *range_km, request.ranking.max_days
    )
    fleets = [_read_observers(orbit_request) for orbit_request in orbit_requests]
    reaches_deg = [_compute_track_reach_deg(fleet[0]) for fleet in fleets]
    orbit_requests = restrict_to_common_latitudes(orbit_requests, reaches_deg)
    # This plan supplies only the ground, which is the same for every orbit and sensor.
    ground_request = orbit_requests[0]
    if fleets[0][0].sensor is NO_SENSOR:
        ground_request = _replace_swath(ground_request, 1.0)
    plan = build_plan(ground_request)
    parallels = plan.parallels

    def evaluate_orbit(index: int) -> tuple[Candidate, Notes]:
        """Evaluate one orbit, first choosing its best Walker pattern if none is specified."""
        orbit_request, fleet = orbit_requests[index], fleets[index]
        if has_unspecified_walker(orbit_request):
            if fleet[0].sensor is NO_SENSOR:
                raise InputError(
                    "The best Walker pattern depends on the sensor. Specify a sensor, or a "
                    "complete pattern N/P/F."
                )
            with run_as_subtask():
                orbit_request = choose_walker_patterns(
                    orbit_request, _PATTERN_SEARCH_BUDGET_US / len(orbit_requests)
                )
            fleet = _read_observers(orbit_request)
        return _evaluate_candidate(orbit_request, fleet, parallels)

    outcomes = map_in_parallel("Orbits", evaluate_orbit, range(len(orbit_requests)), max_threads=1)
    candidates, notes = zip(*outcomes, strict=True)
    objective = request.ranking_figure
    ranked = sorted(candidates, key=lambda candidate: rank(candidate.overall, objective))
    ground = describe_ground(parallels, plan.covers_all_ground)
    # Only a user's optical instrument promises daylight, which a steady state does not apply.
    is_user_defined = any(row.instrument.is_user_defined for row in fleets[0])
    winter = plan.winter_caveats if is_user_defined else WinterCaveats()
    findings = OrbitFindings(
        request=request,
        notes=deduplicate_notes(chain(orbit_notes, request.ground.notes, winter.notes, *notes)),
        assumptions=_list_orbit_assumptions(request, fleets[0], ground),
        ground=ground + winter.headline_qualifier,
        terms=plan.scenario.terms,
        caption=f"{_describe_orbit_fleet(fleets[0])} · {ground} · steady state",
        candidates=tuple(ranked),
        ranked_by=objective,
    )
    return RepeatOrbits(OrbitView(findings))


def _read_observers(request: Request) -> list[Observer]:
    """Read a request's fleet, and return the observers that are currently operational."""
    fleet, _ = read_fleet(request.fleet)
    return list_observers(select_current(fleet))


def _evaluate_candidate(
    request: Request, fleet: list[Observer], parallels: Parallels
) -> tuple[Candidate, Notes]:
    """Compute one repeat orbit's statistics, using its minimum swath if the fleet has no sensor."""
    orbit = fleet[0].orbit
    assert orbit.repeat
    min_swath_km = find_min_swath_km(fleet, parallels, request.measure.geometry)
    if fleet[0].sensor is NO_SENSOR:
        if min_swath_km is None:
            raise MethodError(
                f"No swath covers this ground from {orbit.repeat}." + Hint("Set {swath_km}.")
            )
        request = _replace_swath(request, min_swath_km)
    with run_as_subtask():
        scenario = build_scenario(request)
        require_available_figures(scenario)
        evaluation = evaluate(build_plan_for_parallels(scenario, parallels))
    candidate = Candidate(
        repeat=orbit.repeat,
        altitude_km=orbit.altitude_km,
        inclination_deg=orbit.inclination_deg,
        track_spacing_km=math.tau * earth.EQUATORIAL_RADIUS_KM / orbit.repeat.revolutions,
        sub_cycle_days=find_sub_cycle_days(compute_orbit_step_vectors(orbit)),
        min_swath_km=min_swath_km,
        overall=evaluation.summarise_overall(),
        walker=str(request.chosen_patterns[0].pattern) if request.chosen_patterns else None,
    )
    return candidate, evaluation.notes


def _replace_swath(request: Request, swath_km: float) -> Request:
    """Return a copy of the request in which every satellite has a centred swath of this width."""
    return request.with_fleet_settings(FleetSettings(swath_km=swath_km))


def _compute_track_reach_deg(observer: Observer) -> tuple[float, float]:
    """Compute the south and north limits of the ground track, or of the sensor if equatorial."""
    turning_deg = observer.orbit.turning_latitude_deg
    if turning_deg >= _EQUATORIAL_TRACK_DEG:
        return -turning_deg, turning_deg
    return compute_latitude_reach_deg(observer.orbit, observer.sensor)


def _list_orbit_assumptions(
    request: OrbitRequest, fleet: list[Observer], ground: str
) -> tuple[str, ...]:
    """List the assumptions that all the candidate orbits share."""
    return (
        f"Ground: {ground}. Repeat cycles of up to {request.ranking.max_days} days.",
        f"On each orbit: {_describe_orbit_fleet(fleet)}.",
        "The minimum swath is the narrowest centred one with which that fleet covers the ground.",
        *request.ground.remarks,
    )


def _describe_orbit_fleet(fleet: list[Observer]) -> str:
    """Describe the number of satellites, their sensors and their pass directions in a phrase."""
    has_sensor = fleet[0].sensor is not NO_SENSOR
    descriptions = []
    for observer in fleet:
        sensor = observer.sensor if has_sensor else "the orbit's minimum swath"
        descriptions.append(f"{sensor} on {describe_pass_directions(observer.passes)}")
    sensors = " or ".join(dict.fromkeys(descriptions))
    return f"{format_count(len(group_observers(fleet)), 'satellite')} with {sensors}"
