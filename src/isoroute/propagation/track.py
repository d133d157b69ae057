"""Tracks: tables of the orbital plane and the satellite's height, by argument of latitude.

Each revolution starts at its southernmost point, so that its first half ascends and its second half
descends. Every kind of ephemeris fills the same table, so the kernels need only one format. The
argument of latitude is called the phase, and runs from -pi/2 to 3 pi/2 in each revolution.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.compiled import helper, kernel
from isoroute.model import earth
from isoroute.model.ephemeris import Ephemeris
from isoroute.model.kepler import compute_mean_anomaly_rad, compute_perigee_speedup
from isoroute.model.orbit import MAX_NEAR_CIRCULAR_ECCENTRICITY, Orbit

#: The columns of a track. `NODE_RAD` is the Earth-fixed longitude of the ascending node, not
#: wrapped. Only the samples from which a track is built have the column `PHASE_RAD`.
TIME_S, NODE_RAD, SIN_I, COS_I, HEIGHT_KM, PHASE_RAD = range(6)
#: The number of columns in a track, which excludes `PHASE_RAD`.
TRACK_COLUMNS = 5
#: The number of extra rows before the first revolution and after the last, which cubic
#: interpolation needs.
PADDING_ROWS = 2
#: The row count for a near-circular orbit, which it interpolates to 100 m.
ROWS_PER_REVOLUTION = 16
#: An orbit at least this eccentric gets 16 times as many rows. Other eccentric orbits get 4 times.
_HIGH_ECCENTRICITY = 0.3
#: At perigee, states are sampled at most this many times per turn of the argument of latitude. The
#: time step is constant, so the rest of an eccentric orbit is sampled more densely in angle.
_MAX_SAMPLES_PER_TURN = 32
#: Beyond this eccentricity the time step stops shrinking, which bounds the number of samples.
_MAX_SAMPLED_ECCENTRICITY = 0.95
#: States are sampled this many revolutions beyond each end of an interval, which completes the end
#: revolutions and their padding rows.
_EXTRA_REVOLUTIONS = 1.4
#: With fewer valid samples than this, the track is left empty.
_MIN_SAMPLES = 8
#: Below this sine of inclination the node is undefined, and is put on the x axis. That moves a
#: geostationary satellite by under 200 m, and covers the rounding errors of an ephemeris file.
_MIN_SIN_INCLINATION = 2e-6


class Track(NamedTuple):
    """A table of time, orbital plane and height at equal steps of the argument of latitude."""

    rows: Floats
    rows_per_revolution: int

    @property
    def revolutions(self) -> int:
        """The number of complete revolutions in the table."""
        return max(0, (len(self.rows) - 2 * PADDING_ROWS - 1) // self.rows_per_revolution)


def _choose_rows_per_revolution(eccentricity: float) -> int:
    """Choose the number of rows in each revolution of a track."""
    if eccentricity <= MAX_NEAR_CIRCULAR_ECCENTRICITY:
        return ROWS_PER_REVOLUTION
    return (4 if eccentricity < _HIGH_ECCENTRICITY else 16) * ROWS_PER_REVOLUTION


@cache
def _tabulate_phases(rows_per_revolution: int) -> tuple[Floats, Floats, Floats]:
    """Return the argument of latitude of each row of one revolution, with its sine and cosine."""
    row = np.arange(-PADDING_ROWS, rows_per_revolution + PADDING_ROWS + 1)
    phases = row * math.tau / rows_per_revolution - math.pi / 2
    return phases, np.sin(phases), np.cos(phases)


def build_mean_track(orbit: Orbit) -> Track:
    """Tabulate one revolution of a mean orbit, whose mean node is at time and longitude 0.

    An ellipse must have a fixed perigee.
    """
    rows_per_revolution = _choose_rows_per_revolution(orbit.eccentricity)
    phases, sines, cosines = _tabulate_phases(rows_per_revolution)
    rows = np.empty((len(phases), TRACK_COLUMNS))
    inclination = math.radians(orbit.inclination_deg)
    if orbit.perigee:
        anomaly = phases - orbit.perigee.argument_rad
        mean_phases = phases - anomaly + compute_mean_anomaly_rad(anomaly, orbit.eccentricity)
        rows[:, HEIGHT_KM] = earth.compute_ellipsoid_height_km(
            orbit.compute_ellipse_radius_km(anomaly), sines * math.sin(inclination)
        )
    else:
        mean_phases = phases + 2 * orbit.northward_eccentricity * cosines
        rows[:, HEIGHT_KM] = orbit.compute_height_km(sines)
    rows[:, TIME_S] = mean_phases * (orbit.nodal_period_s / math.tau)
    rows[:, NODE_RAD] = mean_phases * -orbit.turns_per_revolution
    rows[:, SIN_I], rows[:, COS_I] = math.sin(inclination), math.cos(inclination)
    return Track(rows, rows_per_revolution)


def propagate_track(ephemeris: Ephemeris, start_s: float, end_s: float) -> tuple[Track, str]:
    """Return a track of the whole revolutions that span an interval, and any failure message.

    The message is empty if propagation succeeds.
    """
    eccentricity, period_s = ephemeris.orbit.eccentricity, ephemeris.orbit.nodal_period_s
    rows_per_revolution = _choose_rows_per_revolution(eccentricity)
    speedup = compute_perigee_speedup(min(eccentricity, _MAX_SAMPLED_ECCENTRICITY))
    step_s = period_s / min(rows_per_revolution, _MAX_SAMPLES_PER_TURN) / speedup
    extra_s = _EXTRA_REVOLUTIONS * period_s
    times_s = np.arange(start_s - extra_s, end_s + extra_s, step_s)
    states = ephemeris.inertial_states(times_s)
    samples = np.empty((len(states.time_s), TRACK_COLUMNS + 1))
    valid_count = _write_osculating_samples(
        states.time_s, states.position_km, states.velocity_km_s, samples
    )
    fault = states.fault
    if valid_count < len(samples):
        failure_time = earth.format_iso_time(states.time_s[valid_count])
        fault = f"from {failure_time}: its orbital plane is undefined"
    if valid_count < _MIN_SAMPLES:
        return Track(np.empty((0, TRACK_COLUMNS)), rows_per_revolution), fault

    row_turns = 1 / rows_per_revolution
    first_revolution = math.ceil(samples[1, PHASE_RAD] / math.tau + 0.25 + PADDING_ROWS * row_turns)
    stop_revolution = math.floor(
        samples[valid_count - 2, PHASE_RAD] / math.tau + 0.25 - PADDING_ROWS * row_turns
    )
    rows = np.empty(
        (
            max(0, stop_revolution - first_revolution) * rows_per_revolution + 2 * PADDING_ROWS + 1,
            TRACK_COLUMNS,
        )
    )
    first_phase = math.tau * (first_revolution - 0.25 - PADDING_ROWS * row_turns)
    _resample_by_phase(samples[:valid_count], first_phase, math.tau * row_turns, rows)
    return Track(rows, rows_per_revolution), fault


@helper
def interpolate_state(
    rows: Floats, first_row: int, rows_per_revolution: int, phase: float
) -> tuple[float, float, float, float, float]:
    """Return time (s), node longitude (rad), sin i, cos i and height (km) at a phase of a track.

    `phase` is the argument of latitude (rad) in the revolution that starts at `first_row`.
    """
    position = (phase * (1 / math.tau) + 0.25) * rows_per_revolution
    row_offset = int(position)
    row, weights = first_row + row_offset, compute_cubic_weights(position - row_offset)
    return (
        interpolate_column(rows, row, TIME_S, weights),
        interpolate_column(rows, row, NODE_RAD, weights),
        interpolate_column(rows, row, SIN_I, weights),
        interpolate_column(rows, row, COS_I, weights),
        interpolate_column(rows, row, HEIGHT_KM, weights),
    )


@helper
def estimate_climb_rate(
    rows: Floats, first_row: int, rows_per_revolution: int, phase: float
) -> float:
    """Estimate the height gained, in km per radian of argument of latitude, at a phase."""
    row = first_row + int((phase / math.tau + 0.25) * rows_per_revolution)
    gained_km: float = rows[row + 1, HEIGHT_KM] - rows[row, HEIGHT_KM]
    return gained_km * rows_per_revolution / math.tau


@helper
def bound_rates(rows: Floats, row: int, rows_per_revolution: int) -> tuple[float, float]:
    """Bound the change of the node (rad) and the height (km) per radian of phase, near a row."""
    node_change_rad = height_change_km = 0.0
    for nearby_row in range(row - 1, row + 2):
        node_change_rad = max(
            node_change_rad, abs(rows[nearby_row + 1, NODE_RAD] - rows[nearby_row, NODE_RAD])
        )
        height_change_km = max(
            height_change_km, abs(rows[nearby_row + 1, HEIGHT_KM] - rows[nearby_row, HEIGHT_KM])
        )
    rows_per_rad = rows_per_revolution / math.tau
    return node_change_rad * rows_per_rad, height_change_km * rows_per_rad


@helper
def interpolate_column(
    rows: Floats, row: int, column: int, weights: tuple[float, float, float, float]
) -> float:
    """Interpolate one column between `row` and the next, using four cubic Lagrange weights."""
    a, b, c, d = weights
    value: float = (
        a * rows[row - 1, column]
        + b * rows[row, column]
        + c * rows[row + 1, column]
        + d * rows[row + 2, column]
    )
    return value


@helper
def compute_cubic_weights(x: float) -> tuple[float, float, float, float]:
    """Return the Lagrange weights at x for the four points -1, 0, 1 and 2."""
    inner, outer = x * (x - 1) * (1 / 6), (x + 1) * (x - 2) * 0.5
    return inner * (2 - x), outer * (x - 1), -outer * x, inner * (x + 1)


helper(earth.compute_ellipsoid_height_km)
helper(earth.compute_prime_vertical_radius_km)


@kernel
def _write_osculating_samples(
    time_s: Floats, position_km: Floats, velocity_km_s: Floats, out: Floats
) -> int:
    """Convert inertial states to track samples in `out`, and return the number of valid samples.

    The angular momentum gives the osculating inclination and node, from which the argument of
    latitude follows. Both angles are unwrapped. The conversion stops at the first state whose
    argument of latitude does not increase.

    Args:
        position_km, velocity_km_s: TEME states with shape (times, 3).
        out: Output with shape (times, 6) and the columns TIME_S to PHASE_RAD.
    """
    node = phase = 0.0
    for row in range(len(time_s)):
        x, y, z = position_km[row, 0], position_km[row, 1], position_km[row, 2]
        speed_x = velocity_km_s[row, 0]
        speed_y = velocity_km_s[row, 1]
        speed_z = velocity_km_s[row, 2]
        pole_x = y * speed_z - z * speed_y
        pole_y = z * speed_x - x * speed_z
        pole_z = x * speed_y - y * speed_x
        pole_xy = math.sqrt(pole_x * pole_x + pole_y * pole_y)
        pole_norm = math.sqrt(pole_xy * pole_xy + pole_z * pole_z)
        sin_i, cos_i = pole_xy / pole_norm, pole_z / pole_norm
        if sin_i > _MIN_SIN_INCLINATION:
            sin_node, cos_node = pole_x / pole_xy, -pole_y / pole_xy
        else:
            sin_node, cos_node = 0.0, 1.0
        in_plane_km = (y * cos_node - x * sin_node) * cos_i + z * sin_i
        node_step = math.atan2(sin_node, cos_node) - node
        phase_step = math.atan2(in_plane_km, x * cos_node + y * sin_node) - phase
        phase_step -= math.tau * np.floor(phase_step / math.tau + 0.5)
        if row > 0 and not phase_step > 0:
            return row
        node += node_step - math.tau * np.floor(node_step / math.tau + 0.5)
        phase += phase_step
        radius_km = math.sqrt(x * x + y * y + z * z)
        out[row, TIME_S] = time_s[row]
        out[row, NODE_RAD] = node - earth.SIDEREAL_AT_EPOCH_RAD - earth.ROTATION_RAD_S * time_s[row]
        out[row, SIN_I], out[row, COS_I] = sin_i, cos_i
        out[row, HEIGHT_KM] = earth.compute_ellipsoid_height_km(radius_km, z / radius_km)
        out[row, PHASE_RAD] = phase
    return len(time_s)


@kernel
def _resample_by_phase(samples: Floats, first_phase: float, step_rad: float, rows: Floats) -> None:
    """Fill `rows` at equal steps of the argument of latitude, by interpolating the samples.

    Each row comes from the Lagrange cubic through the four samples around it.

    Args:
        samples: The columns TIME_S to PHASE_RAD, in order of increasing phase.
        first_phase: The argument of latitude of the first row, in radians.
        rows: Output with the columns TIME_S to HEIGHT_KM.
    """
    first = 0
    for row in range(len(rows)):
        phase = first_phase + row * step_rad
        while first + 4 < len(samples) and samples[first + 2, PHASE_RAD] < phase:
            first += 1
        for column in range(TRACK_COLUMNS):
            rows[row, column] = 0.0
        for sample in range(first, first + 4):
            numerator = denominator = 1.0
            for other in range(first, first + 4):
                if other != sample:
                    numerator *= phase - samples[other, PHASE_RAD]
                    denominator *= samples[sample, PHASE_RAD] - samples[other, PHASE_RAD]
            for column in range(TRACK_COLUMNS):
                rows[row, column] += numerator / denominator * samples[sample, column]
