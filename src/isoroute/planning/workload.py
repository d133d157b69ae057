"""How many traces a sweep will lay down, known before any is made."""

import math

import numpy as np

from isoroute.access.parallels.footprints import traces_a_second
from isoroute.base.arrays import Floats
from isoroute.base.limits import limits, refuse_past
from isoroute.model import earth
from isoroute.model.sensor import RoundSensor, ground_angle_rad, sides
from isoroute.model.spacecraft import Observer
from isoroute.model.span import Span
from isoroute.planning.scenario import SLICE_S, Scenario
from isoroute.planning.spans import revolutions_of

#: About how many revolutions the sweep lays down for a fleet on one orbit.
USUAL_DEPTH_REVS = 12.0


def refuse_too_much(
    scenario: Scenario, span: Span, parallels: int, slice_s: float = SLICE_S
) -> None:
    wider = ", or a wider footprint" * scenario.has_footprints
    way_out = f"Ask for fewer days, satellites or latitudes{wider}."
    most, revolutions = limits.get(), revolutions_of(scenario.observers, span.length_s)
    refuse_past(most.revolutions, revolutions, "revolutions of all satellites", way_out)
    busiest, usual = _traces_on_a_parallel(scenario, span.length_s, slice_s)
    refuse_past(most.traces_per_latitude, busiest, "traces on a parallel", way_out)
    refuse_past(most.traces, usual * parallels, "traces", way_out)


def expected_looks(observer: Observer, span: Span, latitude_deg: Floats) -> float:
    """About how many a satellite makes at sites of these latitudes, all together."""
    orbit, sensor = observer.orbit, observer.sensor
    length_s = min(span.end_s, observer.until_s) - max(span.start_s, observer.since_s)
    revolutions = max(0.0, span.length_s if span.periodic else length_s) / orbit.nodal_period_s
    edges = [
        [
            ground_angle_rad(sensor.measure, edge, earth.MEAN_RADIUS_KM, orbit.apogee_km)
            for edge in strip
        ]
        for strip in sensor.strips
    ]
    latitude, inclination = np.radians(latitude_deg), math.radians(orbit.inclination_deg)
    # The share of a parallel between a strip's edges on one side of the orbit.
    sines = np.sin(latitude) * math.cos(inclination) + np.sin(edges)[..., None]
    ends = np.arcsin((sines / (np.cos(latitude) * math.sin(inclination) + 1e-12)).clip(-1, 1))
    share = float(np.sum(ends[:, 1] - ends[:, 0])) / math.tau
    pieces = 1.0
    if isinstance(sensor, RoundSensor):
        pieces += edges[0][1] / math.pi * max(32, orbit.nodal_period_s / 300)
    return revolutions * share * len(sides(observer.passes)) * pieces


def sweeping_threads(scenario: Scenario, length_s: float) -> int:
    """Small parallels are mostly Python, where threads queue; huge ones must share memory."""
    busiest, usual = _traces_on_a_parallel(scenario, length_s, SLICE_S)
    return 1 if usual < 3000 else max(2, int(limits.get().traces_per_latitude / busiest))


def _traces_on_a_parallel(
    scenario: Scenario, length_s: float, slice_s: float
) -> tuple[float, float]:
    """An estimate, for the busiest parallel and for a usual one."""
    rates = [
        traces_a_second(observer, slice_s)
        if isinstance(observer.sensor, RoundSensor)
        else (2 * len(observer.sensor.strips) / observer.orbit.nodal_period_s,) * 2
        for observer in scenario.observers
    ]
    busiest, usual = (length_s * sum(rate[k] for rate in rates) for k in (0, 1))
    return busiest, usual
