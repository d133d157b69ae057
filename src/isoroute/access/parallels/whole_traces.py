"""Unsliced traces, one for each parallel and pass direction, as the vector method needs them."""

import math

import numpy as np

from isoroute.access.layouts import WHOLE_TRACE, WholeTraces
from isoroute.access.parallels.scan_line import (
    ParallelCrossing,
    locate_scan_point,
    solve_edge_point,
    solve_phase,
)
from isoroute.base.arrays import Floats
from isoroute.base.compiled import kernel
from isoroute.model import earth
from isoroute.model.earth import Geometry
from isoroute.model.orbit import Orbit
from isoroute.model.reach import EdgeRule
from isoroute.model.sensor import Sensor, compute_max_central_angle_rad
from isoroute.propagation.track import PADDING_ROWS, ROWS_PER_REVOLUTION, build_mean_track

#: A trace that takes longer than this (2 minutes in low orbit) gets a slope in time. A briefer one
#: gets a single time.
_BRIEF_TRACE_REVS = 0.02
#: Along a trace shorter than this, time departs from a straight line by less than a second.
_SHORT_TRACE_TURNS = 0.02
#: Formula 5 divides by zero at the turning latitude, so a parallel this close to it has no trace.
_TURNING_TOLERANCE_RAD = 1e-12
#: The pass directions, which index the second axis of an array of traces.
_ASCENDING, _DESCENDING = range(2)


def compute_whole_traces(
    orbit: Orbit,
    sensor: Sensor,
    latitude_deg: Floats,
    geometry: Geometry,
    margin_deg: Floats | None = None,
) -> WholeTraces:
    """Compute a one-strip sensor's ascending and descending trace on each parallel.

    A trace has length 0 on a parallel that is out of reach. On WGS 84, each parallel may have a
    margin, with the meaning of `SlicingSpec.margin_deg`.
    """
    traces = np.zeros((len(latitude_deg), 2), WHOLE_TRACE)
    if geometry == "paper":
        _fill_first_order_traces(orbit, sensor, np.radians(latitude_deg), traces[:, _ASCENDING])
    else:
        rows = build_mean_track(orbit).rows
        left, right = sensor.strips[0]
        if margin_deg is None:
            margin_deg = np.zeros(len(traces))
        period_s = orbit.nodal_period_s
        _solve_ascending_traces(
            rows, sensor.edge_rule, left, right, period_s, latitude_deg, margin_deg, traces
        )
    _fill_descending_traces(traces, orbit.turns_per_revolution)
    return traces


@kernel
def _fill_descending_traces(traces: WholeTraces, turns_per_revolution: float) -> None:
    """Fill in each descending trace by mirroring the ascending one (formulas 28-31).

    The mirror is the northernmost point of the track. `traces` holds `WHOLE_TRACE` records, indexed
    by parallel and pass direction.
    """
    for parallel in range(len(traces)):
        ascending, descending = traces[parallel, _ASCENDING], traces[parallel, _DESCENDING]
        descending.length_turns, descending.error_s = ascending.length_turns, ascending.error_s
        descending.slope_revs_per_turn = ascending.slope_revs_per_turn
        descending.east_turns = (1 - turns_per_revolution) / 2 - ascending.east_turns
        descending.delay_revs = 0.5 - ascending.delay_revs


def _fill_first_order_traces(
    orbit: Orbit, sensor: Sensor, latitude: Floats, ascending: WholeTraces
) -> None:
    """Fill in the ascending traces at these latitudes (rad) by the paper's formula 5, on a sphere.

    The formula is undefined at and beyond the track's turning latitude, where traces are left
    empty.
    """
    inclination, shift_turns = math.radians(orbit.inclination_deg), orbit.turns_per_revolution
    has_trace = np.abs(latitude) < math.radians(orbit.turning_latitude_deg) - _TURNING_TOLERANCE_RAD
    latitude = latitude[has_trace]
    # The paper takes the height of a repeat orbit over its own sphere: 510 km for Kanopus-V.
    over_sphere_km = orbit.semi_major_axis_km - earth.MEAN_RADIUS_KM
    height_km = over_sphere_km if orbit.repeat else orbit.altitude_km
    swath = (
        2
        * compute_max_central_angle_rad(sensor, height_km)
        * (1 - shift_turns * math.cos(inclination))
    )
    length = swath / np.sqrt(math.sin(inclination) ** 2 - np.sin(latitude) ** 2)
    phase = np.arcsin(np.sin(latitude) / math.sin(inclination))
    theta = np.arctan2(np.sin(phase) * math.cos(inclination), np.cos(phase))
    ascending["length_turns"][has_trace] = np.minimum(length / math.tau, 1)
    ascending["east_turns"][has_trace] = (theta - shift_turns * phase) / math.tau
    ascending["delay_revs"][has_trace] = phase / math.tau


@kernel
def _solve_ascending_traces(
    rows: Floats,
    edge_rule: EdgeRule,
    left: float,
    right: float,
    period_s: float,
    latitude_deg: Floats,
    margin_deg: Floats,
    traces: WholeTraces,
) -> None:
    """Fill in the ascending trace on each parallel, between the points where two edges meet it.

    In the notation of `scan_line`, an edge at the central angle alpha to the left of the flight
    direction meets the parallel at sin(theta) = (sin(psi) cos(i) - sin(alpha)) / (cos(psi) sin(i)).
    This replaces the paper's formula 5.

    Args:
        rows: One revolution of a mean orbit's track.
        left, right: The strip's edges, in the unit of `edge_rule`.
        latitude_deg, margin_deg: One entry for each parallel.
        traces: Output. Zeroed `WHOLE_TRACE` records, indexed by parallel and pass direction.
    """
    for parallel in range(len(latitude_deg)):
        latitude = math.radians(latitude_deg[parallel])
        sin_latitude, cos_latitude = math.sin(latitude), math.cos(latitude)
        normal_km = earth.compute_prime_vertical_radius_km(sin_latitude)
        margin = math.radians(margin_deg[parallel])
        crossing = ParallelCrossing(
            PADDING_ROWS, ROWS_PER_REVOLUTION, 0, sin_latitude, cos_latitude, normal_km, margin
        )
        west_point = solve_edge_point(rows, crossing, edge_rule, left, 1.0, latitude)
        east_point = solve_edge_point(rows, crossing, edge_rule, right, -1.0, west_point.phase)
        west, west_s = west_point.turns, west_point.time_s
        east, east_s = east_point.turns, east_point.time_s
        if east_point.theta > west_point.theta and east > west:
            trace, duration_revs = traces[parallel, _ASCENDING], (east_s - west_s) / period_s
            trace.length_turns = east - west
            trace.east_turns = (west + east) / 2
            trace.delay_revs = (west_s + east_s) / 2 / period_s
            if abs(duration_revs) > _BRIEF_TRACE_REVS:
                trace.slope_revs_per_turn = duration_revs / (east - west)
            else:
                trace.error_s = abs(east_s - west_s) / 2
            # Time is not linear along a trace that is long, or clipped where the track turns.
            is_clipped = max(-west_point.theta, east_point.theta) == math.pi / 2
            if (
                is_clipped
                or abs(duration_revs) > _BRIEF_TRACE_REVS
                or east - west > _SHORT_TRACE_TURNS
            ):
                theta = (west_point.theta + east_point.theta) / 2
                phase = solve_phase(rows, crossing, math.sin(theta), west_point.phase)
                middle_s = locate_scan_point(rows, crossing, theta, phase).time_s
                trace.error_s += abs(middle_s - (west_s + east_s) / 2)
