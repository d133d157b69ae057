"""The repeat orbits in a range of altitudes, judged for one sensor and pattern."""

import math
from dataclasses import dataclass
from itertools import chain
from typing import Unpack

from isoroute.analysis.evaluation import evaluate
from isoroute.analysis.parallels.minimum_swath import least_swath_km
from isoroute.base.errors import InputError, MethodError
from isoroute.base.figures_of_merit import OBJECTIVES, FigureOfMerit, rank
from isoroute.base.hints import Hint
from isoroute.base.notes import Notes, distinct
from isoroute.base.words import counted
from isoroute.base.work import in_parallel, quietly
from isoroute.commands.orbits.findings import Candidate, OrbitFindings
from isoroute.commands.orbits.result import OrbitView, RepeatOrbits
from isoroute.engines.lattice import sub_cycle_days
from isoroute.ground.parallels import Parallels
from isoroute.inputs.fleet.current import select_current
from isoroute.inputs.fleet.reader import read_fleet
from isoroute.inputs.options.ground import GroundKeywords
from isoroute.inputs.options.parts import (
    FleetKeywords,
    FleetSettings,
    MeasureKeywords,
    Ranking,
    RankingKeywords,
)
from isoroute.inputs.request import Request, request_for
from isoroute.inputs.sources import Source
from isoroute.model import earth
from isoroute.model.sensor import NO_SENSOR, passes_text, reach_deg
from isoroute.model.spacecraft import Observer, group_observers, list_observers
from isoroute.planning.assumptions import ground_text
from isoroute.planning.one_orbit import lattice_of
from isoroute.planning.plan import plan_of, plan_on
from isoroute.planning.scenario import scenario_of
from isoroute.search.candidates import altitude_range_km, on_common_ground, on_every_cycle
from isoroute.search.patterns import is_open, with_best_walkers

__all__ = ["Candidate", "RepeatOrbits", "repeat_orbits"]

#: The work, in microseconds, for judging the open patterns of all the orbits.
_PATTERNS_US = 10e6


class OrbitKeywords(FleetKeywords, GroundKeywords, RankingKeywords, MeasureKeywords):
    pass


@dataclass(frozen=True, kw_only=True)
class OrbitRequest(Request):
    ranking: Ranking

    @property
    def ranked_by(self) -> FigureOfMerit:
        return OBJECTIVES[self.ranking.objective]


def repeat_orbits(*sources: Source, **options: Unpack[OrbitKeywords]) -> RepeatOrbits:
    """Every repeat cycle in the range `altitude_km`, best first.

    >>> found = repeat_orbits(altitude_km=(780, 790), max_days=10, swath_km=290).candidates
    >>> [(str(orbit.repeat), round(orbit.altitude_km)) for orbit in found]
    [('143/10', 786)]
    """
    request = request_for(OrbitRequest, "orbits", sources, options)
    if not (range_km := altitude_range_km(request)):
        raise InputError(
            "There is no range of altitudes." + Hint("Give {altitude_km=LOW:HIGH}, as in 500:900.")
        )
    moved, orbit_notes = on_every_cycle(request, *range_km, request.ranking.max_days)
    fleets = [_read_observers(one) for one in moved]
    moved = on_common_ground(moved, [_track_reach_deg(fleet[0]) for fleet in fleets])
    # Only the ground is wanted here, and it is the same for every orbit and sensor.
    lowest = _with_swath(moved[0], 1.0) if fleets[0][0].sensor is NO_SENSOR else moved[0]
    plan = plan_of(lowest)
    parallels = plan.parallels

    def judged(index: int) -> tuple[Candidate, Notes]:
        own, fleet = moved[index], fleets[index]
        if is_open(own):
            if fleet[0].sensor is NO_SENSOR:
                raise InputError(
                    "The best Walker pattern depends on the sensor. Give one, or N/P/F."
                )
            with quietly():
                own = with_best_walkers(own, _PATTERNS_US / len(moved))
            fleet = _read_observers(own)
        return _judged(own, fleet, parallels)

    judgements = in_parallel("Orbits", judged, range(len(moved)), most_threads=1)
    candidates, notes = zip(*judgements, strict=True)
    objective = request.ranked_by
    ground = ground_text(parallels, plan.is_all_ground)
    findings = OrbitFindings(
        request=request,
        notes=distinct(chain(orbit_notes, request.ground.notes, *notes)),
        assumptions=_assumptions(request, fleets[0], ground),
        ground=ground,
        caption=f"{_fleet_text(fleets[0])} · {ground} · steady state",
        candidates=tuple(sorted(candidates, key=lambda one: rank(one.overall, objective))),
        ranked_by=objective,
    )
    return RepeatOrbits(OrbitView(findings))


def _read_observers(request: Request) -> list[Observer]:
    fleet, _ = read_fleet(request.fleet)
    return list_observers(select_current(fleet))


def _judged(
    request: Request, fleet: list[Observer], parallels: Parallels
) -> tuple[Candidate, Notes]:
    """Without a sensor, an orbit is judged with its own least swath."""
    orbit = fleet[0].orbit
    assert orbit.repeat
    least_km = least_swath_km(fleet, parallels, request.measure.geometry)
    if fleet[0].sensor is NO_SENSOR:
        if least_km is None:
            raise MethodError(
                f"No swath covers this ground from {orbit.repeat}." + Hint("Give {swath_km}.")
            )
        request = _with_swath(request, least_km)
    with quietly():
        evaluation = evaluate(plan_on(scenario_of(request), parallels))
    candidate = Candidate(
        orbit.repeat,
        orbit.altitude_km,
        orbit.inclination_deg,
        math.tau * earth.EQUATORIAL_RADIUS_KM / orbit.repeat.revolutions,
        sub_cycle_days(lattice_of(orbit)),
        least_km,
        evaluation.stats(),
        str(request.chosen[0].pattern) if request.chosen else None,
    )
    return candidate, evaluation.notes


def _with_swath(request: Request, swath_km: float) -> Request:
    return request.with_fleet_settings(FleetSettings(swath_km=swath_km))


def _track_reach_deg(observer: Observer) -> tuple[float, float]:
    """An equatorial track spans no latitudes, so there the sensor's reach stands in."""
    turning_deg = observer.orbit.turning_latitude_deg
    return (
        (-turning_deg, turning_deg)
        if turning_deg >= 1
        else reach_deg(observer.orbit, observer.sensor)
    )


def _assumptions(request: OrbitRequest, fleet: list[Observer], ground: str) -> tuple[str, ...]:
    return (
        f"Ground: {ground}. Cycles of up to {request.ranking.max_days} days.",
        f"On each orbit: {_fleet_text(fleet)}.",
        "The least swath is centred, and covers every latitude of that ground with that pattern.",
        *request.ground.remarks,
    )


def _fleet_text(fleet: list[Observer]) -> str:
    least = "its own least swath" * (fleet[0].sensor is NO_SENSOR)
    sensors = {f"{least or one.sensor} on {passes_text(one.passes)}": None for one in fleet}
    return f"{counted(len(group_observers(fleet)), 'satellite')} with {' or '.join(sensors)}"
