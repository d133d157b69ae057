"""Estimates of the traces and looks that an analysis will generate, made before it starts."""

import math

import numpy as np

from isoroute.access.parallels.footprints import estimate_patches_per_second
from isoroute.base.arrays import Floats
from isoroute.base.limits import limits, require_within_limit
from isoroute.model.sensor import RoundSensor, list_direction_indices, list_strip_angles_rad
from isoroute.model.spacecraft import Observer, count_fleet_revolutions
from isoroute.model.span import Span
from isoroute.planning.scenario import Scenario

#: Roughly how many revolutions the sweep covers for a fleet on one orbit, for estimates of work.
TYPICAL_SWEEP_DEPTH_REVS = 12.0
#: With fewer traces on a typical parallel, the time goes mostly to Python, where threads queue.
_MIN_TRACES_FOR_THREADS = 3000
#: A parallel with more traces takes over 1 GB, so only one is swept at a time.
_MAX_TRACES_FOR_THREADS = 15_000_000
#: This keeps the denominator of the swath geometry above 0 at a pole and for an equatorial orbit.
_DENOMINATOR_GUARD = 1e-12
#: The minimum time steps per revolution assumed for a footprint. Each step in view adds a record.
_MIN_STEPS_PER_REVOLUTION = 32
#: The maximum length assumed for such a step. It matches the limit in the access search at points.
_MAX_STEP_S = 300


def require_sweep_within_limits(scenario: Scenario, span: Span, parallel_count: int) -> None:
    """Raise `LimitError` if a sweep would exceed the limits on revolutions or traces."""
    hint = "Request fewer days, satellites or latitudes."
    active_limits = limits.get()
    revolutions = count_fleet_revolutions(scenario.observers, span.length_s)
    require_within_limit(
        active_limits.revolutions, revolutions, "revolutions of all satellites", hint
    )
    busiest, typical = _estimate_traces_per_parallel(scenario, span.length_s)
    require_within_limit(active_limits.traces_per_latitude, busiest, "traces on a parallel", hint)
    require_within_limit(active_limits.traces, typical * parallel_count, "traces", hint)


def estimate_look_count(observer: Observer, span: Span, latitude_deg: Floats) -> float:
    """Estimate the total number of looks by one observer at sites with the given latitudes.

    A footprint's look is counted once for each time step that it spans.
    """
    orbit, sensor = observer.orbit, observer.sensor
    length_s = min(span.end_s, observer.until_s) - max(span.start_s, observer.since_s)
    revolutions = max(0.0, span.length_s if span.is_periodic else length_s) / orbit.nodal_period_s
    edges_rad = list_strip_angles_rad(sensor, orbit.apogee_km)
    latitude, inclination = np.radians(latitude_deg), math.radians(orbit.inclination_deg)
    # Find the fraction of each parallel between a strip's edges, for one pass direction.
    sines = np.sin(latitude) * math.cos(inclination) + np.sin(edges_rad)[..., None]
    denominator = np.cos(latitude) * math.sin(inclination) + _DENOMINATOR_GUARD
    ends_rad = np.arcsin((sines / denominator).clip(-1, 1))
    seen_fraction = float(np.sum(ends_rad[:, 1] - ends_rad[:, 0])) / math.tau
    records_per_look = 1.0
    if isinstance(sensor, RoundSensor):
        radius_rad = edges_rad[0][1]
        steps_per_revolution = max(_MIN_STEPS_PER_REVOLUTION, orbit.nodal_period_s / _MAX_STEP_S)
        records_per_look += radius_rad / math.pi * steps_per_revolution
    return (
        revolutions
        * seen_fraction
        * len(list_direction_indices(observer.passes))
        * records_per_look
    )


def choose_sweep_thread_count(scenario: Scenario, length_s: float) -> int:
    """Choose the maximum number of threads that sweep parallels at the same time.

    Parallels with few traces gain nothing from threads. Those with very many must share memory.
    """
    busiest, typical = _estimate_traces_per_parallel(scenario, length_s)
    if typical < _MIN_TRACES_FOR_THREADS or busiest > _MAX_TRACES_FOR_THREADS:
        return 1
    return max(2, int(limits.get().traces_per_latitude / busiest))


def _estimate_traces_per_parallel(scenario: Scenario, length_s: float) -> tuple[float, float]:
    """Estimate the number of traces on the busiest parallel and on a typical one."""
    rates = [_estimate_trace_rates(observer) for observer in scenario.observers]
    busiest = length_s * sum(busiest_rate for busiest_rate, _ in rates)
    typical = length_s * sum(typical_rate for _, typical_rate in rates)
    return busiest, typical


def _estimate_trace_rates(observer: Observer) -> tuple[float, float]:
    """Estimate one observer's traces per second on the busiest parallel and on a typical one."""
    if isinstance(observer.sensor, RoundSensor):
        return estimate_patches_per_second(observer)
    rate = 2 * len(observer.sensor.strips) / observer.orbit.nodal_period_s
    return rate, rate
