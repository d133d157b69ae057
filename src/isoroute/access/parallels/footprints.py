"""The traces of round footprints: what each one covers of a parallel in each tick of a clock.

All satellites' ticks are halves, quarters and so on of one tick, so that an access handed from one
to the next has no seam.
"""

import math

import numpy as np

from isoroute.access.layouts import EAST, FAMILY, KERNEL_ROWS, LEAN, START, WEST, Cut, family_of
from isoroute.base.arrays import Floats, Ints, filled
from isoroute.base.compiled import helper, kernel
from isoroute.model import earth
from isoroute.model.orbit import perigee_speedup
from isoroute.model.sensor import OFF_NADIR_DEG, sides, widest_angle_rad
from isoroute.model.spacecraft import Observer
from isoroute.propagation.track import cubic_weights, interpolated

#: What the kernel writes in the rows that become a slice's start and family.
_TICK, _SIDE = START, FAMILY
_X, _Y, _Z = range(3)


def tick_for_s(observer: Observer) -> float:
    """At least 600 ticks a revolution, and 32 for a pass overhead."""
    turns = widest_angle_rad(observer.sensor, observer.orbit.altitude_km) / math.pi
    return min(observer.orbit.nodal_period_s * min(1 / 600, turns / 32), 60.0)


def traces_a_second(observer: Observer, longest_tick_s: float) -> tuple[float, float]:
    """About how many a footprint leaves on its busiest parallel, and on an average one."""
    orbit = observer.orbit
    width = 2 * widest_angle_rad(observer.sensor, orbit.apogee_km)
    swing = math.radians(orbit.turning_latitude_deg) + 1e-9
    tick_s = max(min(tick_for_s(observer), longest_tick_s), 1e-300)
    busiest = math.acos(max(-1.0, 1 - width / swing)) / math.pi
    # Ticks near a parallel cost work even where the footprint misses it.
    return max(busiest, 0.02) / tick_s, min(1.0, (width + 0.05) / math.pi) / tick_s


class Footprint:
    """One satellite's round footprint during `ticks` ticks from `start_s`."""

    def __init__(
        self,
        observer: Observer,
        index: int,
        fleet_size: int,
        start_s: float,
        tick_s: float,
        ticks: int,
    ) -> None:
        orbit = observer.orbit
        fastest_s = min(orbit.nodal_period_s, earth.DAY_S) / perigee_speedup(orbit.eccentricity)
        self._stride = max(1, int(fastest_s / 48 / tick_s))
        step_s = self._stride * tick_s
        times_s = start_s + step_s * np.arange(-1, ticks // self._stride + 3)
        times_s, self._path, self.fault = observer.ephemeris.earth_fixed_km(times_s)
        self._first_tick = round((times_s[0] - start_s) / tick_s) if len(times_s) else 0
        self._observer = observer
        self._families = np.array([family_of(side, index, fleet_size) for side in (0, 1)], float)
        self._start_s, self._tick_s, self._ticks = start_s, tick_s, ticks

        # The latitudes that the footprint may touch between each row and the next.
        radius_km = np.linalg.norm(self._path, axis=1)
        declination = np.arcsin(self._path[:, _Z] / radius_km)
        highest_km = float(radius_km.max(initial=7000)) - earth.MEAN_RADIUS_KM + 30
        margin = widest_angle_rad(observer.sensor, highest_km) + 0.07
        self._south = np.minimum(declination[:-1], declination[1:]) - margin
        self._north = np.maximum(declination[:-1], declination[1:]) + margin

    def slices(self, cut: Cut) -> Floats:
        """The rows WEST to LEAN, with a slice for each tick."""
        latitude, sensor = math.radians(cut.latitude_deg), self._observer.sensor
        near = np.flatnonzero((self._south[1:-1] < latitude) & (latitude < self._north[1:-1])) + 1
        used = sides(self._observer.passes)
        found = filled(
            lambda out: _covered(
                self._path,
                near,
                self._stride,
                sensor.measure == OFF_NADIR_DEG,
                math.radians(sensor.farthest),
                latitude,
                math.radians(cut.margin_deg),
                out,
            ),
            guess=len(near) * min(self._stride, 64),
            rows=KERNEL_ROWS,
        )
        tick, side = found[_TICK] + self._first_tick, found[_SIDE]
        kept = (tick < self._ticks) & (side >= used[0]) & (side <= used[-1])
        found[START] = self._start_s + tick * self._tick_s
        found[FAMILY] = np.where(side, self._families[1], self._families[0])
        found[LEAN] = 0.0
        return found[:, kept]


@kernel
def _covered(
    path: Floats,
    near: Ints,
    stride: int,
    is_cone: bool,
    angle: float,
    lat: float,
    margin: float,
    out: Floats,
) -> int:
    """Write what the footprint covers in each tick into `out`, as far as it fits, and count all.

    `path` has Earth-fixed positions (km), one for every `stride` ticks, and `near` picks the rows
    after which the parallel at `lat` (rad) may be in reach. The footprint's rim lies at `angle`
    (rad): off nadir for a cone, and otherwise from the zenith at the ground. It is drawn in by
    `margin`, an angle at the Earth's centre (rad).
    """
    count, sine, cosine = 0, math.sin(lat), math.cos(lat)
    normal_km = earth.prime_vertical_km(sine)
    out_km, up_km = normal_km * cosine, normal_km * (1 - earth.ECCENTRICITY_SQUARED) * sine
    sin_angle = math.sin(angle)
    for row in near:
        for tick in range(stride):
            x, y, z = _position(path, row, (tick + 0.5) / stride)
            axis_km = math.sqrt(x * x + y * y)
            radius_km = math.sqrt(axis_km * axis_km + z * z)
            sin_incidence = sin_angle
            if is_cone:
                sin_incidence *= 1 + earth.height_km(radius_km, z / radius_km) / normal_km
            sin_elevation = math.sqrt(max(0.0, 1 - sin_incidence * sin_incidence))

            # At the footprint's rim, the range solves a quadratic, and gives the longitude.
            squares = radius_km * radius_km + out_km * out_km + up_km * (up_km - 2 * z)
            lift = (z - up_km) * sine - out_km * cosine + squares / (2 * normal_km)
            root = math.sqrt(max(0.0, sin_elevation * sin_elevation + 2 * lift / normal_km))
            range_km = normal_km * (root - sin_elevation)
            above, below = squares - range_km * range_km, 2 * axis_km * out_km
            # A step away from the satellite lengthens the range by its size times sin(incidence).
            above += 2.02 * range_km * normal_km * margin * min(sin_incidence, 1.0)
            if above >= below or range_km <= 0:
                continue
            if count < out.shape[1]:
                middle = math.atan2(y, x) / math.tau
                half = 0.5 if above <= -below else math.acos(above / below) / math.tau
                x, y, later_z = _position(path, row, (tick + 0.6) / stride)
                falling = later_z / math.sqrt(x * x + y * y + later_z * later_z) < z / radius_km
                out[WEST, count], out[EAST, count] = middle - half, middle + half
                out[_TICK, count], out[_SIDE, count] = row * stride + tick, 1.0 if falling else 0.0
            count += 1
    return count


@helper
def _position(path: Floats, row: int, part: float) -> tuple[float, float, float]:
    weights = cubic_weights(part)
    return (
        interpolated(path, row, _X, weights),
        interpolated(path, row, _Y, weights),
        interpolated(path, row, _Z, weights),
    )
