"""A track: the orbit's plane and the satellite's height, tabulated by argument of latitude.

Each revolution starts at its southernmost point, so that its first half ascends and its second
descends. Every ephemeris fills the same table, and one kernel reads it.
"""

import math
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.compiled import helper, kernel
from isoroute.model import earth
from isoroute.model.ephemeris import Ephemeris
from isoroute.model.orbit import Orbit, perigee_speedup

#: The columns. The node's is its Earth-fixed longitude, not wrapped. Only the samples, from
#: which a track is made, have the last: the argument of latitude.
TIME_S, NODE_RAD, SIN_I, COS_I, HEIGHT_KM, PHASE_RAD = range(6)
COLUMNS = 5
#: Rows before the first revolution and after the last, for cubic interpolation.
MARGIN = 2
#: Enough for 100 m on a near-circular orbit.
ROWS_PER_REVOLUTION = 16

_PHASES = np.arange(-MARGIN, ROWS_PER_REVOLUTION + MARGIN + 1) * math.tau / ROWS_PER_REVOLUTION
_PHASES -= math.pi / 2
_SINES, _COSINES = np.sin(_PHASES), np.cos(_PHASES)


class Track(NamedTuple):
    rows: Floats
    rows_per_revolution: int

    @property
    def revolutions(self) -> int:
        return max(0, (len(self.rows) - 2 * MARGIN - 1) // self.rows_per_revolution)


def held_track(orbit: Orbit) -> Track:
    """One revolution whose mean ascending node lies at time 0 and longitude 0."""
    rows = np.empty((len(_PHASES), COLUMNS))
    mean_phases = _PHASES + 2 * orbit.northward_eccentricity * _COSINES
    inclination = math.radians(orbit.inclination_deg)
    rows[:, TIME_S] = mean_phases * (orbit.nodal_period_s / math.tau)
    rows[:, NODE_RAD] = mean_phases * -orbit.turns_per_revolution
    rows[:, SIN_I], rows[:, COS_I] = math.sin(inclination), math.cos(inclination)
    rows[:, HEIGHT_KM] = orbit.height_km(_SINES)
    return Track(rows, ROWS_PER_REVOLUTION)


def propagated_track(ephemeris: Ephemeris, start_s: float, end_s: float) -> tuple[Track, str]:
    """Tabulate the whole revolutions that span an interval, and report any failure."""
    eccentricity, period_s = ephemeris.orbit.eccentricity, ephemeris.orbit.nodal_period_s
    per_revolution = ROWS_PER_REVOLUTION * (
        1 if ephemeris.is_near_circular else 4 if eccentricity < 0.3 else 16
    )
    step_s = period_s / min(per_revolution, 32) / perigee_speedup(min(eccentricity, 0.95))
    times_s = np.arange(start_s - 1.4 * period_s, end_s + 1.4 * period_s, step_s)
    states = ephemeris.inertial_states(times_s)
    samples = np.empty((len(states.time_s), COLUMNS + 1))
    sound = _osculating(states.time_s, states.position_km, states.velocity_km_s, samples)
    fault = states.fault
    if sound < len(samples):
        fault = f"from {earth.timestamp(states.time_s[sound])}: its orbit's plane is not defined"
    if sound < 8:
        return Track(np.empty((0, COLUMNS)), per_revolution), fault

    row_turns = 1 / per_revolution
    first = math.ceil(samples[1, PHASE_RAD] / math.tau + 0.25 + MARGIN * row_turns)
    last = math.floor(samples[sound - 2, PHASE_RAD] / math.tau + 0.25 - MARGIN * row_turns)
    rows = np.empty((max(0, last - first) * per_revolution + 2 * MARGIN + 1, COLUMNS))
    first_phase = math.tau * (first - 0.25 - MARGIN * row_turns)
    _resample(samples[:sound], first_phase, math.tau * row_turns, rows)
    return Track(rows, per_revolution), fault


@helper
def state_at(
    rows: Floats, first_row: int, per_revolution: int, phase: float
) -> tuple[float, float, float, float, float]:
    """The columns at an argument of latitude of the revolution that starts at `first_row`."""
    place = (phase * (1 / math.tau) + 0.25) * per_revolution
    whole = int(place)
    row, weights = first_row + whole, cubic_weights(place - whole)
    return (
        interpolated(rows, row, TIME_S, weights),
        interpolated(rows, row, NODE_RAD, weights),
        interpolated(rows, row, SIN_I, weights),
        interpolated(rows, row, COS_I, weights),
        interpolated(rows, row, HEIGHT_KM, weights),
    )


@helper
def climb_at(rows: Floats, first_row: int, per_revolution: int, phase: float) -> float:
    """The height gained (km) for each radian of flight, roughly."""
    row = first_row + int((phase / math.tau + 0.25) * per_revolution)
    gained_km: float = rows[row + 1, HEIGHT_KM] - rows[row, HEIGHT_KM]
    return gained_km * per_revolution / math.tau


@helper
def change_over(
    rows: Floats, first_row: int, per_revolution: int, phase: float, step: float
) -> tuple[float, float]:
    """Bounds on how far the node (rad) and the height (km) move within `step` (rad) of a phase."""
    row = first_row + int((phase / math.tau + 0.25) * per_revolution)
    turned = climbed_km = 0.0
    for near in range(row - 1, row + 2):
        turned = max(turned, abs(rows[near + 1, NODE_RAD] - rows[near, NODE_RAD]))
        climbed_km = max(climbed_km, abs(rows[near + 1, HEIGHT_KM] - rows[near, HEIGHT_KM]))
    rows_passed = step / math.tau * per_revolution
    return turned * rows_passed, climbed_km * rows_passed


@helper
def interpolated(
    rows: Floats, row: int, column: int, weights: tuple[float, float, float, float]
) -> float:
    """A column's value between `row` and the next, by the `cubic_weights` of that place."""
    a, b, c, d = weights
    value: float = (
        a * rows[row - 1, column]
        + b * rows[row, column]
        + c * rows[row + 1, column]
        + d * rows[row + 2, column]
    )
    return value


@helper
def cubic_weights(x: float) -> tuple[float, float, float, float]:
    """Lagrange weights of the points at -1, 0, 1 and 2."""
    inner, outer = x * (x - 1) * (1 / 6), (x + 1) * (x - 2) * 0.5
    return inner * (2 - x), outer * (x - 1), -outer * x, inner * (x + 1)


helper(earth.height_km)
helper(earth.prime_vertical_km)


@kernel
def _osculating(time_s: Floats, position: Floats, velocity: Floats, out: Floats) -> int:
    """Write a sample for each state for as long as the argument of latitude rises, and count them.

    Positions (km) and velocities (km/s) are rows of x, y and z in SGP4's frame. Their cross product
    is the pole of the orbit, which gives its inclination and its node.
    """
    node = phase = 0.0
    for row in range(len(time_s)):
        x, y, z = position[row, 0], position[row, 1], position[row, 2]
        speed_x, speed_y, speed_z = velocity[row, 0], velocity[row, 1], velocity[row, 2]
        pole_x = y * speed_z - z * speed_y
        pole_y = z * speed_x - x * speed_z
        pole_z = x * speed_y - y * speed_x
        tilt = math.sqrt(pole_x * pole_x + pole_y * pole_y)
        size = math.sqrt(tilt * tilt + pole_z * pole_z)
        sin_i, cos_i = tilt / size, pole_z / size
        sin_node, cos_node = (pole_x / tilt, -pole_y / tilt) if sin_i > 1e-12 else (0.0, 1.0)
        ahead = (y * cos_node - x * sin_node) * cos_i + z * sin_i
        turned = math.atan2(sin_node, cos_node) - node
        moved = math.atan2(ahead, x * cos_node + y * sin_node) - phase
        moved -= math.tau * np.floor(moved / math.tau + 0.5)
        if row > 0 and not moved > 0:
            return row
        node += turned - math.tau * np.floor(turned / math.tau + 0.5)
        phase += moved
        radius_km = math.sqrt(x * x + y * y + z * z)
        out[row, TIME_S] = time_s[row]
        out[row, NODE_RAD] = node - earth.SIDEREAL_AT_EPOCH_RAD - earth.ROTATION_RAD_S * time_s[row]
        out[row, SIN_I], out[row, COS_I] = sin_i, cos_i
        out[row, HEIGHT_KM], out[row, PHASE_RAD] = earth.height_km(radius_km, z / radius_km), phase
    return len(time_s)


@kernel
def _resample(samples: Floats, first_phase: float, step: float, rows: Floats) -> None:
    """Fill `rows` at even steps of the argument of latitude (rad), by cubics through 4 samples."""
    first = 0
    for row in range(len(rows)):
        phase = first_phase + row * step
        while first + 4 < len(samples) and samples[first + 2, PHASE_RAD] < phase:
            first += 1
        for column in range(COLUMNS):
            rows[row, column] = 0.0
        for sample in range(first, first + 4):
            above = below = 1.0
            for other in range(first, first + 4):
                if other != sample:
                    above *= phase - samples[other, PHASE_RAD]
                    below *= samples[sample, PHASE_RAD] - samples[other, PHASE_RAD]
            for column in range(COLUMNS):
                rows[row, column] += above / below * samples[sample, column]
