"""A slow, simple reference simulator that shares no code with the product.

Satellites move in time steps over points of the WGS 84 ellipsoid. A strip sees a point when the
point crosses the vertical plane perpendicular to the satellite's velocity. A footprint sees a point
for as long as it is inside.

A flight is a function from an array of times to inertial positions (km) and velocities. Times are
seconds from 2026-01-01T00:00Z, and angles are in degrees unless stated otherwise.
"""

from typing import NamedTuple

import numpy as np
from sgp4.api import Satrec
from sgp4.propagation import gstime

#: The equatorial radius of WGS 84, in km.
A = 6378.137
#: The squared eccentricity of WGS 84.
E2 = 0.00669437999014
#: The Earth's gravitational parameter, in km³/s².
MU = 398600.4418
#: The Earth's second zonal harmonic.
J2 = 1.08262668e-3
#: The Earth's rotation rate, in rad/s.
SPIN = 7.2921158553e-5
#: The Julian date of time 0.
JULIAN = 2461041.5


def from_tle(lines):
    """Return the SGP4 flight of two TLE lines."""
    record = Satrec.twoline2rv(*lines)

    def flight(t):
        errors, position, velocity = record.sgp4_array(np.full(len(t), JULIAN), t / 86400)
        assert not errors.any()
        return position, velocity

    return flight


def mean_rates(axis, inclination):
    """Return the rates (rad/s) of the argument of latitude and the node, to first order in J2."""
    k, n, cosine = (
        1.5 * J2 * (A / axis) ** 2,
        np.sqrt(MU / axis**3),
        np.cos(np.radians(inclination)),
    )
    return n * (1 + k * (4 * cosine**2 - 1)), -k * n * cosine


def circular(axis, inclination, node=0.0, phase=0.0, rates=None):
    """Return the flight of a circular orbit of radius `axis` (km), whose velocity has length 1."""
    phase_rate, node_rate = rates or mean_rates(axis, inclination)
    sin_i, cos_i = np.sin(np.radians(inclination)), np.cos(np.radians(inclination))

    def flight(t):
        u, omega = np.radians(phase) + phase_rate * t, np.radians(node) + node_rate * t
        towards_node = np.column_stack([np.cos(omega), np.sin(omega), 0 * t])
        ahead = np.column_stack([-np.sin(omega) * cos_i, np.cos(omega) * cos_i, 0 * t + sin_i])
        cosine, sine = np.cos(u)[:, None], np.sin(u)[:, None]
        return axis * (cosine * towards_node + sine * ahead), cosine * ahead - sine * towards_node

    return flight


def elliptical(axis, eccentricity, inclination, node=0.0, perigee=270.0, anomaly=0.0):
    """Return the flight of mean elements at time 0, which drift to first order in J2."""
    n, cos_i, sin_i = np.sqrt(MU / axis**3), *(f(np.radians(inclination)) for f in (np.cos, np.sin))
    root = np.sqrt(1 - eccentricity**2)
    k = 0.75 * n * J2 * (A / (axis * root**2)) ** 2

    def flight(t):
        mean = np.radians(anomaly) + (n + k * root * (3 * cos_i**2 - 1)) * t
        low, high = mean - 1, mean + 1
        for _ in range(45):
            middle = (low + high) / 2
            is_early = middle - eccentricity * np.sin(middle) < mean
            low, high = np.where(is_early, middle, low), np.where(is_early, high, middle)
        turned = np.exp(1j * (np.radians(perigee) + k * (5 * cos_i**2 - 1) * t))
        position = axis * (np.cos(low) - eccentricity + 1j * root * np.sin(low)) * turned
        velocity = (1j * root * np.cos(low) - np.sin(low)) / (1 - eccentricity * np.cos(low))
        to_node = np.exp(1j * (np.radians(node) - 2 * k * cos_i * t))

        def tilt(in_plane):
            equatorial = (in_plane.real + 1j * in_plane.imag * cos_i) * to_node
            return np.column_stack([equatorial.real, equatorial.imag, in_plane.imag * sin_i])

        return tilt(position), tilt(n * axis * velocity * turned)

    return flight


def integrate_flight(position, velocity, end, burn=None):
    """Return the flight from a state at time 0, integrated numerically with the force of J2.

    A burn is its time and its change of speed in km/s. At that time the flight has the new speed.
    """
    from scipy.integrate import solve_ivp

    def move(_, state):
        radius, z = np.linalg.norm(state[:3]), state[2]
        oblateness = 1.5 * J2 * (A / radius) ** 2 * (np.array([1, 1, 3]) - 5 * (z / radius) ** 2)
        return np.append(state[3:], -MU / radius**3 * state[:3] * (1 + oblateness))

    def solve(interval, state):
        return solve_ivp(
            move, interval, state, "DOP853", dense_output=True, rtol=1e-11, atol=1e-9
        ).sol

    burn_time, change = burn or (end, 0.0)
    before = after = solve((0, burn_time), np.append(position, velocity))
    if burn:
        state = before(burn_time)
        state[3:] *= 1 + change / np.linalg.norm(state[3:])
        after = solve((burn_time, end), state)

    def flight(t):
        states = np.where(t < burn_time, before(np.minimum(t, burn_time)), after(t)).T
        return states[:, :3], states[:, 3:]

    return flight


def repeating(revolutions, days, inclination, places):
    """Return flights on a repeat orbit for (node, phase) pairs, and the cycle length (s)."""
    low, high = 6000.0, 40000.0
    for _ in range(60):
        axis = (low + high) / 2
        phase_rate, node_rate = mean_rates(axis, inclination)
        too_fast = phase_rate / (SPIN - node_rate) > revolutions / days
        low, high = (axis, high) if too_fast else (low, axis)
    flights = [circular(axis, inclination, *place) for place in places]
    return flights, revolutions * 2 * np.pi / phase_rate


class Eye(NamedTuple):
    """A sensor: strips in "km", "off nadir" or "incidence", or a "cone" or "elevation" limit."""

    kind: str
    limits: object
    passes: str = "both"


def looks(flight, eye, latitudes, longitudes, start, end, step=20.0, min_sun=None):
    """Return a row of point index, start time and end time for each look at the points."""
    t = np.arange(start, end, step)
    position, velocity = (_earth_fixed(vectors, t) for vectors in flight(t))
    points, normals = _ground(*np.broadcast_arrays(np.radians(latitudes), np.radians(longitudes)))
    foot, up = _find_subsatellite_points(position)
    rising = np.gradient(position[:, 2] / np.linalg.norm(position, axis=1)) > 0
    if eye.kind in ("cone", "elevation"):
        allowed = {"both": np.ones_like(rising), "ascending": rising, "descending": ~rising}[
            eye.passes
        ]
        return _find_accesses(eye, t, position, up, points, normals, allowed, min_sun)

    forward = _unit(velocity - _dot(velocity, up)[:, None] * up)
    ahead = forward @ points.T - _dot(forward, foot)[:, None]
    near = up @ normals.T > 0.05
    time_index, point_index = np.nonzero(((ahead[:-1] > 0) != (ahead[1:] > 0)) & near[:-1])
    time = t[time_index] + step * ahead[time_index, point_index] / (
        ahead[time_index, point_index] - ahead[time_index + 1, point_index]
    )
    position, velocity = (_earth_fixed(vectors, time) for vectors in flight(time))
    (foot, up), point, normal = (
        _find_subsatellite_points(position),
        points[point_index],
        normals[point_index],
    )
    sight, right = position - point, np.sign(_dot(point - foot, np.cross(velocity, up)))
    chord = np.linalg.norm(point - foot, axis=1)
    offset = {
        "km": 2 * 6371 * np.arcsin(chord / (2 * 6371)),
        "off nadir": _angle(sight, up),
        "incidence": _angle(sight, normal),
    }[eye.kind] * right
    seen = np.any([(low <= offset) & (offset <= high) for low, high in eye.limits], axis=0)
    seen &= _angle(sight, normal) < 90
    northward = (velocity - _dot(velocity, _unit(position))[:, None] * _unit(position))[:, 2] > 0
    if eye.passes != "both":
        seen &= northward == (eye.passes == "ascending")
    if min_sun is not None:
        seen &= 90 - _angle(sun(time), normal) >= min_sun
    if eye.kind == "incidence":
        # A radar looks when its range is shortest, which is the vertex of a parabola.
        early, middle, late = (
            np.sum((_earth_fixed(flight(time + shift)[0], time + shift) - point) ** 2, axis=1)
            for shift in (-5, 0, 5)
        )
        time = time + 5 * (early - late) / (2 * (early - 2 * middle + late))
    return np.column_stack([point_index, time, time])[seen]


def _find_accesses(eye, t, position, up, points, normals, allowed, min_sun):
    """Return a row of point index, start time and end time for each access of a footprint."""
    accesses, step = [], t[1] - t[0]
    towards_sun = sun(t)
    for index, (point, normal) in enumerate(zip(points, normals, strict=True)):
        near = np.flatnonzero(allowed & (position @ normal > point @ normal))
        sight = position[near] - point
        if eye.kind == "cone":
            near = near[_angle(sight, up[near]) <= eye.limits]
        else:
            near = near[90 - _angle(sight, normal) >= eye.limits]
        if min_sun is not None:
            near = near[90 - _angle(towards_sun[near], normal) >= min_sun]
        for run in np.split(near, np.flatnonzero(np.diff(near) > 1) + 1):
            if len(run):
                accesses.append((index, t[run[0]] - step / 2, t[run[-1]] + step / 2))
    return np.array(accesses).reshape(-1, 3)


class Figures(NamedTuple):
    """The gap statistics of a set of points."""

    coverage: float
    max_gap_s: float
    mean_gap_s: float
    effective_gap_s: float
    looks: float
    #: The sum of squared gaps over twice the time from the first look to the last.
    mean_wait_s: float


def figures(all_looks, points, period=None, min_gap=1.0):
    """Compute gap statistics over `points` equally weighted points, from arrays of looks.

    With a period, the last look wraps round to the first.
    """
    rows, gaps, seen_count, observed_s = np.vstack(all_looks), [], 0, 0.0
    for index in range(points):
        _, start, end = rows[rows[:, 0] == index].T
        if len(start):
            order = np.argsort(start)
            start, end = start[order], np.maximum.accumulate(end[order])
            gaps += [start[1:] - end[:-1], [start[0] + period - end[-1]] if period else []]
            seen_count, observed_s = seen_count + 1, observed_s + (period or end[-1] - start[0])
    gaps = np.concatenate(gaps)
    gaps = gaps[gaps >= min_gap]
    squares = np.sum(gaps**2)
    return Figures(
        seen_count / points,
        gaps.max(),
        gaps.mean(),
        squares / gaps.sum(),
        len(rows) / points,
        squares / observed_s / 2,
    )


def round_the_parallel(fleet, latitude, end, *, periodic=False, points=601, start=0.0, **options):
    """Compute the gap statistics of (flight, sensor) pairs at equal steps round a parallel."""
    longitudes = 360 * (np.arange(points) + 0.5) / points
    step = options.pop("step", 20.0)
    step = (end - start) / round((end - start) / step)
    all_looks = [
        looks(*satellite, latitude, longitudes, start, end + step / 2, step, **options)
        for satellite in fleet
    ]
    return figures(all_looks, points, end - start if periodic else None)


def sun(t):
    """Return the Sun's Earth-fixed direction, by the Astronomical Almanac's short formulas."""
    days = JULIAN - 2451545.0 + t / 86400
    anomaly = np.radians(357.528 + 0.9856003 * days)
    mean = 280.460 + 0.9856474 * days
    longitude = np.radians(mean + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
    tilt = np.radians(23.439 - 4e-7 * days)
    x, y = np.cos(longitude), np.sin(longitude)
    return _earth_fixed(np.column_stack([x, y * np.cos(tilt), y * np.sin(tilt)]), t)


def in_the_sky(flight, latitude, longitude, t):
    """Return rows of zenith angle and azimuth at a site, for the satellite and for the Sun."""
    (point,), (up,) = _ground(np.radians([latitude]), np.radians([longitude]))
    east = np.cross([0, 0, 1], up) / np.cos(np.radians(latitude))
    return [
        np.column_stack(
            [
                _angle(direction, up),
                np.degrees(np.arctan2(direction @ east, direction @ np.cross(up, east))) % 360,
            ]
        )
        for direction in (_earth_fixed(flight(t)[0], t) - point, sun(t))
    ]


def slant_range(flight, latitude, longitude, t):
    """Return the distance (km) from a point on the ground to the satellite at each time."""
    point, _ = _ground(np.radians([latitude]), np.radians([longitude]))
    return np.linalg.norm(_earth_fixed(flight(t)[0], t) - point, axis=1)


def views(flight, latitudes, longitudes, t):
    """Return the off-nadir angle, incidence angle and slant range (km) of points at their times."""
    position = _earth_fixed(flight(t)[0], t)
    points, normals = _ground(*np.broadcast_arrays(np.radians(latitudes), np.radians(longitudes)))
    sight, (_, up) = position - points, _find_subsatellite_points(position)
    return _angle(sight, up), _angle(sight, normals), np.linalg.norm(sight, axis=1)


def heading(flight, t):
    """Return the azimuth in which the point below the satellite moves at one time."""
    times = np.array([t - 0.5, t + 0.5])
    (first, last), ups = _find_subsatellite_points(_earth_fixed(flight(times)[0], times))
    east = _unit(np.cross([0, 0, 1], up := ups.mean(axis=0)))
    return np.degrees(np.arctan2((last - first) @ east, (last - first) @ np.cross(up, east))) % 360


def earth_fixed(flight, t):
    """Return a flight's Earth-fixed positions (km)."""
    return _earth_fixed(flight(t)[0], t)


def _earth_fixed(vectors, t):
    """Rotate inertial vectors into Earth-fixed axes."""
    angle = gstime(JULIAN) + SPIN * t
    x, y, z = vectors.T
    cosine, sine = np.cos(angle), np.sin(angle)
    return np.column_stack([x * cosine + y * sine, y * cosine - x * sine, z])


def _ground(latitude, longitude):
    """Return the positions (km) and unit normals at geodetic coordinates in radians."""
    normal = np.column_stack(
        [
            np.cos(latitude) * np.cos(longitude),
            np.cos(latitude) * np.sin(longitude),
            np.sin(latitude),
        ]
    )
    radius = A / np.sqrt(1 - E2 * np.sin(latitude) ** 2)
    return radius[:, None] * normal * (1, 1, 1 - E2), normal


def _find_subsatellite_points(position):
    """Return the positions (km) and unit normals of the ground below Earth-fixed positions."""
    x, y, z = position.T
    latitude = np.arctan2(z, np.hypot(x, y))
    for _ in range(5):
        radius = A / np.sqrt(1 - E2 * np.sin(latitude) ** 2)
        latitude = np.arctan2(z + E2 * radius * np.sin(latitude), np.hypot(x, y))
    return _ground(latitude, np.arctan2(y, x))


def _dot(first, second):
    return np.sum(first * second, axis=-1)


def _unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def _angle(first, second):
    return np.degrees(np.arccos(np.clip(_dot(_unit(first), _unit(second)), -1, 1)))


def lit_seconds(latitude, longitude, min_elevation, times, step=5.0):
    """Return the cumulative seconds of daylight from the first of increasing times to each."""
    t = np.arange(times[0], times[-1] + 2 * step, step)
    (_,), (up,) = _ground(np.radians([latitude]), np.radians([longitude]))
    lit = sun(t[:-1] + step / 2) @ up >= np.sin(np.radians(min_elevation))
    return np.interp(times, t, np.append(0, np.cumsum(lit)) * step)


def random_skies(times, probabilities, is_all_weather, memory, draws, seed=0):
    """Draw the weather, and return whether each look counts, with shape (draws, looks).

    `memory` is the weather's correlation time in seconds, or 0 for independent looks.
    """
    random, counts = np.random.default_rng(seed), np.ones((len(times), draws), bool)
    clear, last_probability, last_time = 0.0, 0.0, -np.inf
    for look in np.flatnonzero(~np.asarray(is_all_weather)):
        correlation = np.exp((last_time - times[look]) / memory) if memory else 0.0
        clear = counts[look] = random.random(draws) < probabilities[look] + correlation * (
            clear - last_probability
        )
        last_probability, last_time = probabilities[look], times[look]
    return counts.T


def gaps_between(times, counts):
    """Return the gaps between the looks that count, pooled over all draws of the weather."""
    draw, look = np.nonzero(counts)
    return np.diff(np.asarray(times)[look])[draw[1:] == draw[:-1]]


def in_touch(flight, stations, min_elevation, t):
    """Return, for each time, whether any station sees the satellite above the minimum elevation."""
    return np.any(
        [in_the_sky(flight, *station, t)[0][:, 0] <= 90 - min_elevation for station in stations],
        axis=0,
    )


def next_contacts(flight, stations, min_elevation, times, step=2.0, ahead=86400.0):
    """Return the first time of station contact at or after each time, or infinity if none."""
    t = np.arange(min(times), max(times) + ahead, step)
    contact_times = t[in_touch(flight, stations, min_elevation, t)]
    return np.append(contact_times, np.inf)[np.searchsorted(contact_times, times)]


def lowest_of_the_highest(flights, t, points=40_000):
    """Return the minimum, over the Earth and the times, of the highest satellite's elevation."""
    index = np.arange(points) + 0.5
    ground, up = _ground(np.arcsin(2 * index / points - 1), index * np.pi * (3 - np.sqrt(5)))
    lowest = 1.0
    for fleet in np.stack([_earth_fixed(flight(t)[0], t) for flight in flights], axis=1):
        squares = _dot(fleet, fleet) - 2 * ground @ fleet.T + _dot(ground, ground)[:, None]
        sines = (up @ fleet.T - _dot(up, ground)[:, None]) / np.sqrt(squares)
        lowest = min(lowest, sines.max(axis=1).min())
    return np.degrees(np.arcsin(lowest))


def from_a_height(flight, latitude, longitude, height_m, t):
    """Return the elevation, azimuth, off-nadir angle and range (km) at a site with a height."""
    (foot,), (up,) = _ground(np.radians([latitude]), np.radians([longitude]))
    east = np.array([-np.sin(np.radians(longitude)), np.cos(np.radians(longitude)), 0])
    position = _earth_fixed(flight(t)[0], t)
    sight = position - foot - up * height_m / 1000
    return (
        90 - _angle(sight, up),
        np.degrees(np.arctan2(sight @ east, sight @ np.cross(up, east))) % 360,
        _angle(sight, _find_subsatellite_points(position)[1]),
        np.linalg.norm(sight, axis=1),
    )


def above_mask(flight, site, mask, t, min_elevation=0.0):
    """Return whether the satellite is above a horizon of (azimuth, elevation) rows at each time.

    `site` is a latitude, a longitude and a height in metres.
    """
    elevation, azimuth, _, _ = from_a_height(flight, *site, t)
    horizon = np.interp(azimuth, *np.transpose(mask), period=360)
    return elevation >= np.maximum(horizon, min_elevation)


def intervals(is_true, t):
    """Return a (start, end) row for each run of true values at equally spaced times."""
    edges = np.flatnonzero(np.diff(np.r_[False, is_true, False]))
    return np.r_[t[0], (t[1:] + t[:-1]) / 2, t[-1]][edges].reshape(-1, 2)


def count_in_view(accesses, t, min_duration=0.0):
    """Return how many of some (start, end) rows, of at least a duration, hold each time."""
    start, end = accesses[accesses[:, 1] - accesses[:, 0] >= min_duration].T
    return np.searchsorted(np.sort(start), t, "right") - np.searchsorted(np.sort(end), t, "right")


def gap_percentile(gaps, percent):
    """Return the shortest gap that at least a percentage of the gaps do not exceed."""
    return np.percentile(gaps, percent, method="inverted_cdf")


def wait_percentile(times, percent, instants=200_000):
    """Return a percentile of the wait for the next look, between the first and the last."""
    t = np.linspace(times[0], times[-1], instants)
    return np.percentile(times[np.searchsorted(times, t)] - t, percent)
