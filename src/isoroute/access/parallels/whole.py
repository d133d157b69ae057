"""One whole trace for each parallel and side, as the vector method needs it."""

import math

import numpy as np

from isoroute.access.layouts import WHOLE_TRACE, WholeTraces
from isoroute.access.parallels.scan_line import Half, edge_at, phase_at, point_at
from isoroute.base.arrays import Floats
from isoroute.base.compiled import kernel
from isoroute.model import earth
from isoroute.model.earth import Geometry
from isoroute.model.orbit import Orbit
from isoroute.model.sensor import Sensor, widest_angle_rad
from isoroute.propagation.track import MARGIN, ROWS_PER_REVOLUTION, held_track

#: A trace that takes longer than this, in revolutions, is timed along its length.
_BRIEF_REVS = 0.02
#: Along a shorter trace than this, in turns, time bends by less than a second.
_SHORT = 0.02


def whole_traces(
    orbit: Orbit,
    sensor: Sensor,
    latitude_deg: Floats,
    geometry: Geometry,
    margin_deg: Floats | None = None,
) -> WholeTraces:
    """For a sensor with one strip, on both sides of the orbit. Out of reach, the length is 0.

    On WGS 84 each parallel may have a margin, as a `Cut` has.
    """
    traces = np.zeros((len(latitude_deg), 2), WHOLE_TRACE)
    if geometry == "paper":
        _first_order(orbit, sensor, np.radians(latitude_deg), traces[:, 0])
    else:
        rows, (left, right) = held_track(orbit).rows, sensor.strips[0]
        ground = latitude_deg, np.zeros(len(traces)) if margin_deg is None else margin_deg
        _solve_edges(rows, sensor.measure, left, right, orbit.nodal_period_s, *ground, traces)
    _mirror(traces, orbit.turns_per_revolution)
    return traces


@kernel
def _mirror(traces: WholeTraces, turns_per_revolution: float) -> None:
    """The descending trace mirrors the ascending one about the northernmost point (28-31)."""
    for parallel in range(len(traces)):
        up, down = traces[parallel, 0], traces[parallel, 1]
        down.length_turns, down.error_s = up.length_turns, up.error_s
        down.slope_revs_per_turn = up.slope_revs_per_turn
        down.east_turns = (1 - turns_per_revolution) / 2 - up.east_turns
        down.delay_revs = 0.5 - up.delay_revs


def _first_order(orbit: Orbit, sensor: Sensor, latitude: Floats, ascending: WholeTraces) -> None:
    """Formula 5, on a sphere. It has no value from the track's turning latitude on."""
    inclination, shift = math.radians(orbit.inclination_deg), orbit.turns_per_revolution
    inside = np.abs(latitude) < math.radians(orbit.turning_latitude_deg) - 1e-12
    latitude = latitude[inside]
    # The paper takes the height of a repeat orbit over its own sphere: 510 km for Kanopus-V.
    over_sphere_km = orbit.semi_major_axis_km - earth.MEAN_RADIUS_KM
    height_km = over_sphere_km if orbit.repeat else orbit.altitude_km
    swath = 2 * widest_angle_rad(sensor, height_km) * (1 - shift * math.cos(inclination))
    length = swath / np.sqrt(math.sin(inclination) ** 2 - np.sin(latitude) ** 2)
    phase = np.arcsin(np.sin(latitude) / math.sin(inclination))
    theta = np.arctan2(np.sin(phase) * math.cos(inclination), np.cos(phase))
    ascending["length_turns"][inside] = np.minimum(length / math.tau, 1)
    ascending["east_turns"][inside] = (theta - shift * phase) / math.tau
    ascending["delay_revs"][inside] = phase / math.tau


@kernel
def _solve_edges(
    rows: Floats,
    measure: int,
    left: float,
    right: float,
    period_s: float,
    latitude_deg: Floats,
    margin_deg: Floats,
    traces: WholeTraces,
) -> None:
    """Fill in the ascending traces, which run between the points where two edges meet a parallel.

    `rows` is one revolution of a held track, and `left` and `right` are the strip's edges in the
    sensor's `measure`. An edge at the central angle alpha, left of flight, meets the parallel at

        sin(theta) = (sin(psi) cos(i) - sin(alpha)) / (cos(psi) sin(i)),

    in the terms of `scan_line`. This takes the place of the paper's formula 5.
    """
    for parallel in range(len(latitude_deg)):
        latitude = math.radians(latitude_deg[parallel])
        sine, cosine = math.sin(latitude), math.cos(latitude)
        normal_km, margin = earth.prime_vertical_km(sine), math.radians(margin_deg[parallel])
        half = Half(MARGIN, ROWS_PER_REVOLUTION, 0, sine, cosine, normal_km, margin)
        low, first_phase = edge_at(rows, half, measure, left, 1.0, latitude)
        high, last_phase = edge_at(rows, half, measure, right, -1.0, first_phase)
        _, _, west, west_s = point_at(rows, half, math.asin(low), first_phase)
        _, _, east, east_s = point_at(rows, half, math.asin(high), last_phase)
        if high > low and east > west:
            trace, lasts_revs = traces[parallel, 0], (east_s - west_s) / period_s
            trace.length_turns = east - west
            trace.east_turns = (west + east) / 2
            trace.delay_revs = (west_s + east_s) / 2 / period_s
            if abs(lasts_revs) > _BRIEF_REVS:
                trace.slope_revs_per_turn = lasts_revs / (east - west)
            else:
                trace.error_s = abs(east_s - west_s) / 2
            # A trace that is long, or cut where the track turns, is bent in time too.
            if low == -1 or high == 1 or abs(lasts_revs) > _BRIEF_REVS or east - west > _SHORT:
                theta = (math.asin(low) + math.asin(high)) / 2
                phase = phase_at(rows, half, math.sin(theta), first_phase)
                middle_s = point_at(rows, half, theta, phase).time_s
                trace.error_s += abs(middle_s - (west_s + east_s) / 2)
