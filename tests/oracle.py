"""A slow, obvious simulator that shares no code with the product.

Satellites move in steps of time over points of the WGS 84 ellipsoid. A strip sees a point as the
point crosses the vertical plane square to the satellite's flight; a footprint sees it for as long
as it is inside. Times are seconds from 2026-01-01T00:00Z.
"""

from typing import NamedTuple

import numpy as np
from sgp4.api import Satrec
from sgp4.propagation import gstime

A, E2, MU, J2 = 6378.137, 0.00669437999014, 398600.4418, 1.08262668e-3
SPIN = 7.2921158553e-5
JULIAN = 2461041.5


def from_tle(lines):
    record = Satrec.twoline2rv(*lines)

    def flight(t):
        errors, position, velocity = record.sgp4_array(np.full(len(t), JULIAN), t / 86400)
        assert not errors.any()
        return position, velocity

    return flight


def mean_rates(axis, inclination):
    """Of the argument of latitude and of the node, to first order in J2."""
    k, n, cosine = (
        1.5 * J2 * (A / axis) ** 2,
        np.sqrt(MU / axis**3),
        np.cos(np.radians(inclination)),
    )
    return n * (1 + k * (4 * cosine**2 - 1)), -k * n * cosine


def circular(axis, inclination, node=0.0, phase=0.0, rates=None):
    phase_rate, node_rate = rates or mean_rates(axis, inclination)
    sin_i, cos_i = np.sin(np.radians(inclination)), np.cos(np.radians(inclination))

    def flight(t):
        u, omega = np.radians(phase) + phase_rate * t, np.radians(node) + node_rate * t
        towards_node = np.column_stack([np.cos(omega), np.sin(omega), 0 * t])
        ahead = np.column_stack([-np.sin(omega) * cos_i, np.cos(omega) * cos_i, 0 * t + sin_i])
        cosine, sine = np.cos(u)[:, None], np.sin(u)[:, None]
        return axis * (cosine * towards_node + sine * ahead), cosine * ahead - sine * towards_node

    return flight


def repeating(revolutions, days, inclination, places):
    """Flights on a repeat orbit from (node, phase) pairs, and the length of its cycle."""
    low, high = 6000.0, 40000.0
    for _ in range(60):
        axis = (low + high) / 2
        phase_rate, node_rate = mean_rates(axis, inclination)
        too_fast = phase_rate / (SPIN - node_rate) > revolutions / days
        low, high = (axis, high) if too_fast else (low, axis)
    flights = [circular(axis, inclination, *place) for place in places]
    return flights, revolutions * 2 * np.pi / phase_rate


class Eye(NamedTuple):
    """A sensor: "km", "off nadir" or "incidence" strips, or a "cone" or "elevation" limit."""

    kind: str
    limits: object
    passes: str = "both"


def looks(flight, eye, latitudes, longitudes, start, end, step=20.0, min_sun=None):
    """Rows of point index, start and end."""
    t = np.arange(start, end, step)
    position, velocity = (_earth_fixed(vectors, t) for vectors in flight(t))
    points, normals = _ground(*np.broadcast_arrays(np.radians(latitudes), np.radians(longitudes)))
    foot, up = _foot(position)
    rising = np.gradient(position[:, 2] / np.linalg.norm(position, axis=1)) > 0
    if eye.kind in ("cone", "elevation"):
        allowed = {"both": rising | True, "ascending": rising, "descending": ~rising}[eye.passes]
        return _accesses(eye, t, position, up, points, normals, allowed, min_sun)

    forward = _unit(velocity - _dot(velocity, up)[:, None] * up)
    ahead = forward @ points.T - _dot(forward, foot)[:, None]
    near = up @ normals.T > 0.05
    when, which = np.nonzero(((ahead[:-1] > 0) != (ahead[1:] > 0)) & near[:-1])
    time = t[when] + step * ahead[when, which] / (ahead[when, which] - ahead[when + 1, which])
    position, velocity = (_earth_fixed(vectors, time) for vectors in flight(time))
    (foot, up), point, normal = _foot(position), points[which], normals[which]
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
    return np.column_stack([which, time, time])[seen]


def _accesses(eye, t, position, up, points, normals, allowed, min_sun):
    found, step = [], t[1] - t[0]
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
            found += [(index, t[run[0]] - step / 2, t[run[-1]] + step / 2)] if len(run) else []
    return np.array(found).reshape(-1, 3)


class Figures(NamedTuple):
    coverage: float
    max_gap_s: float
    mean_gap_s: float
    effective_gap_s: float
    looks: float
    #: The sum of squared gaps over twice the time from the first look to the last.
    mean_wait_s: float


def figures(all_looks, points, period=None, min_gap=1.0):
    """Over points of equal weight. With a period, the last look wraps round to the first."""
    rows, gaps, seen, watched = np.vstack(all_looks), [], 0, 0.0
    for index in range(points):
        _, start, end = rows[rows[:, 0] == index].T
        if len(start):
            order = np.argsort(start)
            start, end = start[order], np.maximum.accumulate(end[order])
            gaps += [start[1:] - end[:-1], [start[0] + period - end[-1]] if period else []]
            seen, watched = seen + 1, watched + (period or end[-1] - start[0])
    gaps = np.concatenate(gaps)
    gaps = gaps[gaps >= min_gap]
    squares = np.sum(gaps**2)
    return Figures(
        seen / points,
        gaps.max(),
        gaps.mean(),
        squares / gaps.sum(),
        len(rows) / points,
        squares / watched / 2,
    )


def round_the_parallel(fleet, latitude, end, *, periodic=False, points=601, start=0.0, **options):
    """The figures of a fleet of (flight, eye) pairs."""
    longitudes = 360 * (np.arange(points) + 0.5) / points
    step = options.pop("step", 20.0)
    step = (end - start) / round((end - start) / step)
    found = [
        looks(*one, latitude, longitudes, start, end + step / 2, step, **options) for one in fleet
    ]
    return figures(found, points, end - start if periodic else None)


def sun(t):
    """Earth-fixed direction, by the Astronomical Almanac's short formulas."""
    days = JULIAN - 2451545.0 + t / 86400
    anomaly = np.radians(357.528 + 0.9856003 * days)
    mean = 280.460 + 0.9856474 * days
    longitude = np.radians(mean + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
    tilt = np.radians(23.439 - 4e-7 * days)
    x, y = np.cos(longitude), np.sin(longitude)
    return _earth_fixed(np.column_stack([x, y * np.cos(tilt), y * np.sin(tilt)]), t)


def in_the_sky(flight, latitude, longitude, t):
    """Rows of zenith angle and azimuth: for the satellite, and for the Sun."""
    (point,), (up,) = _ground(np.radians([latitude]), np.radians([longitude]))
    east = np.cross([0, 0, 1], up) / np.cos(np.radians(latitude))
    return [
        np.column_stack(
            [_angle(one, up), np.degrees(np.arctan2(one @ east, one @ np.cross(up, east))) % 360]
        )
        for one in (_earth_fixed(flight(t)[0], t) - point, sun(t))
    ]


def _earth_fixed(vectors, t):
    angle = gstime(JULIAN) + SPIN * t
    x, y, z = vectors.T
    cosine, sine = np.cos(angle), np.sin(angle)
    return np.column_stack([x * cosine + y * sine, y * cosine - x * sine, z])


def _ground(latitude, longitude):
    normal = np.column_stack(
        [
            np.cos(latitude) * np.cos(longitude),
            np.cos(latitude) * np.sin(longitude),
            np.sin(latitude),
        ]
    )
    radius = A / np.sqrt(1 - E2 * np.sin(latitude) ** 2)
    return radius[:, None] * normal * (1, 1, 1 - E2), normal


def _foot(position):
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


def lit_seconds(latitude, longitude, least, times, step=5.0):
    """From the first of some rising times to each: for how long the Sun is at least this high."""
    t = np.arange(times[0], times[-1] + 2 * step, step)
    (_,), (up,) = _ground(np.radians([latitude]), np.radians([longitude]))
    lit = sun(t[:-1] + step / 2) @ up >= np.sin(np.radians(least))
    return np.interp(times, t, np.append(0, np.cumsum(lit)) * step)


def random_skies(times, chances, sure, memory, draws, seed=0):
    """Whether each look counts, in each of so many draws of the weather."""
    random, counts = np.random.default_rng(seed), np.ones((len(times), draws), bool)
    clear, last, last_time = 0.0, 0.0, -np.inf
    for look in np.flatnonzero(~np.asarray(sure)):
        kept = np.exp((last_time - times[look]) / memory) if memory else 0.0
        clear = counts[look] = random.random(draws) < chances[look] + kept * (clear - last)
        last, last_time = chances[look], times[look]
    return counts.T


def gaps_between(times, counts):
    """Of all the draws together."""
    draw, look = np.nonzero(counts)
    return np.diff(np.asarray(times)[look])[draw[1:] == draw[:-1]]


def in_touch(flight, stations, least, t):
    """Whether any station has the satellite this high, at each time."""
    return np.any([in_the_sky(flight, *one, t)[0][:, 0] <= 90 - least for one in stations], axis=0)


def next_contacts(flight, stations, least, times, step=2.0, ahead=86400.0):
    t = np.arange(min(times), max(times) + ahead, step)
    touching = t[in_touch(flight, stations, least, t)]
    return np.append(touching, np.inf)[np.searchsorted(touching, times)]


def lowest_of_the_highest(flights, t, points=40_000):
    """Over all the Earth and these times: the least elevation of the highest satellite."""
    index = np.arange(points) + 0.5
    ground, up = _ground(np.arcsin(2 * index / points - 1), index * np.pi * (3 - np.sqrt(5)))
    lowest = 1.0
    for fleet in np.stack([_earth_fixed(one(t)[0], t) for one in flights], axis=1):
        squares = _dot(fleet, fleet) - 2 * ground @ fleet.T + _dot(ground, ground)[:, None]
        sines = (up @ fleet.T - _dot(up, ground)[:, None]) / np.sqrt(squares)
        lowest = min(lowest, sines.max(axis=1).min())
    return np.degrees(np.arcsin(lowest))
