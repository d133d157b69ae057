"""The reason for a very long gap on an orbit that nearly repeats.

Such an orbit retraces a short cycle for weeks, so ground between its tracks waits until they have
drifted across it.
"""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from isoroute.analysis.evaluation import Evaluation, evaluate
from isoroute.base.errors import LimitError
from isoroute.base.notes import Note, Notes
from isoroute.base.quantities import DAY_S, percent
from isoroute.base.work import quietly
from isoroute.ground.parallels import degrees_text, parallels_of
from isoroute.inputs.options.parts import Time
from isoroute.model.cycle import RepeatCycle
from isoroute.model.orbit import Orbit
from isoroute.model.spacecraft import ServicePeriod, map_periods
from isoroute.model.span import Span
from isoroute.planning.plan import plan_on
from isoroute.planning.scenario import Scenario
from isoroute.propagation.mean_elements import MeanElements
from isoroute.propagation.station_keeping import LONGEST_CYCLE_DAYS
from isoroute.statistics.stats import Stats

#: A wait needs a reason if it is this many times both the mean gap and the cycle.
_STRIKING = 10
_MOSTLY_SEEN = 0.9


def near_repeat_notes(evaluation: Evaluation) -> Notes:
    """For a fleet on one orbit. It costs one parallel more, and only where a wait is striking."""
    scenario = evaluation.plan.scenario
    orbits = {row.orbit for row in scenario.observers}
    if len(orbits) != 1 or evaluation.plan.parallels.are_points:
        return ()
    (orbit,) = orbits
    if orbit.is_geosynchronous or (orbit.repeat and orbit.repeat.days <= LONGEST_CYCLE_DAYS):
        return ()
    if not (worst := _longest_wait(evaluation)):
        return ()
    latitude_deg, wait_s, mean_s = worst
    for cycle in _cycles_near(orbit):
        drift_revs_day = 1 / orbit.turns_per_revolution - cycle.revolutions_per_day
        # The time in which the tracks drift by their own spacing.
        crossing_s = DAY_S / (cycle.days * abs(drift_revs_day)) if drift_revs_day else math.inf
        if min(wait_s, crossing_s) < _STRIKING * max(mean_s, cycle.days * DAY_S):
            continue
        held = _held_on(cycle, scenario, latitude_deg)
        if not held or not held.mean_gap_s or held.coverage == 1:
            return ()
        # The gap if these looks were spread over all the ground. No orbit fills a shorter window.
        even_s, unseen = held.mean_gap_s / held.coverage, 1 - held.coverage
        has_time = scenario.span.periodic or scenario.span.length_s >= even_s
        if has_time and crossing_s * unseen >= _STRIKING * even_s:
            text = _text(scenario, cycle, drift_revs_day, latitude_deg, unseen)
            return (Note("near-repeat", text),)
    return ()


def _longest_wait(evaluation: Evaluation) -> tuple[float, float, float] | None:
    """Its latitude and length, and the mean gap there."""
    table, plan = evaluation.by_latitude, evaluation.plan
    coverage, wait_s = table.column("coverage"), table.column("max_gap_s")
    if not len(rows := np.flatnonzero(wait_s > 0)):
        return None
    # A window may end long before the tracks have reached all the ground.
    has_holes = not plan.scenario.span.periodic and coverage[rows].min() < _MOSTLY_SEEN
    row = rows[np.argmin(coverage[rows]) if has_holes else np.argmax(wait_s[rows])]
    return (
        float(plan.parallels.latitude_deg[row]),
        math.inf if has_holes else float(wait_s[row]),
        float(table.column("mean_gap_s")[row]),
    )


def _cycles_near(orbit: Orbit) -> list[RepeatCycle]:
    """Each is nearer than any shorter one. The shortest comes first."""
    rate = Fraction(1 / orbit.turns_per_revolution)
    nearest = dict.fromkeys(rate.limit_denominator(k + 1) for k in range(LONGEST_CYCLE_DAYS))
    return [RepeatCycle(one.numerator, one.denominator) for one in nearest if one]


def _held_on(cycle: RepeatCycle, scenario: Scenario, latitude_deg: float) -> Stats | None:
    """The steady state of the same fleet on the cycle, unless that is past the limits."""
    orbit, request = scenario.observers[0].orbit.held_on(cycle), scenario.request

    def hold_period(period: ServicePeriod) -> ServicePeriod:
        return period._replace(ephemeris=MeanElements.from_node_of(period.ephemeris, orbit))

    held = Scenario(
        replace(request, time=Time(), measure=replace(request.measure, engine="auto")),
        map_periods(scenario.spacecraft, hold_period),
        "one orbit",
        Span(0.0, cycle.revolutions * orbit.nodal_period_s, periodic=True),
        (),
    )
    try:
        with quietly():
            return evaluate(plan_on(held, parallels_of((latitude_deg,)))).stats()
    except LimitError:
        return None


def _text(
    scenario: Scenario,
    cycle: RepeatCycle,
    drift_revs_day: float,
    latitude_deg: float,
    unseen: float,
) -> str:
    # By Kepler's third law.
    axis_km = scenario.observers[0].orbit.semi_major_axis_km
    rise_km = 2 / 3 * axis_km * drift_revs_day / cycle.revolutions_per_day
    apart = f"{abs(rise_km):.1f} km" if abs(rise_km) >= 0.1 else f"{1000 * abs(rise_km):.0f} m"
    at_any_hour = " even with no limit on the Sun" if scenario.has_sun_limit else ""
    share = f"{unseen:.0%}" if 0.01 <= unseen <= 0.99 else percent(unseen)
    return (
        f"The orbit nearly repeats: {cycle} is {apart} {'higher' if rise_km > 0 else 'lower'}, and "
        f"leaves {share} of {degrees_text(latitude_deg)} unseen{at_any_hour}. That ground waits "
        "for the tracks to drift across it, so a small change of altitude changes the gaps greatly."
    )
