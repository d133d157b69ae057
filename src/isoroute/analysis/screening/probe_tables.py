"""Draws the probes on which the search scores arrangements of new spacecraft."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from isoroute.access.daylight_clock import daylight_s
from isoroute.analysis.points.look_finder import LookFinder
from isoroute.analysis.screening.arcs import Arcs, arcs_of
from isoroute.analysis.screening.design_plan import DesignPlan
from isoroute.analysis.screening.probe_days import tabulate_days
from isoroute.base.arrays import Floats, Ints, Records, ranges, starts_of
from isoroute.base.quantities import DAY_S
from isoroute.ground.outline import WHOLE_PARALLEL
from isoroute.model import earth
from isoroute.model.orbit import Orbit
from isoroute.model.spacecraft import index_spacecraft
from isoroute.model.span import Span
from isoroute.planning.plan import Plan
from isoroute.statistics.looks.look_table import by_group_and_time
from isoroute.statistics.screening.probe_costs import DAY, LOOK, PROBE, Motion, Probes

_PARALLELS, _MOST_SITES, _MOST_PROBES = 40, 300, 30_000
#: The looks of the satellites that stay are found at no more points than make so many.
_MOST_STAYING_LOOKS = 1_500_000
#: This stands for the long run of an orbit that does not repeat, unless its probes need more.
_LONG_RUN_S = 64 * DAY_S
#: Where no dates are asked for, planes that turn against the Sun are probed in so many years.
_YEARS = 5
_TILT_DEG = 23.44


class Draw(NamedTuple):
    """How probes are drawn."""

    #: Each lasts at least this long by the clock.
    length_s: float
    #: They last about this many days in all, where there are so many to choose from.
    days: float
    seed: int = 0
    #: If any are given, these are the only parallels.
    only_deg: Sequence[float] = ()


class _Points(NamedTuple):
    parallel: Ints
    east_deg: Floats
    weight: Floats


def parallels_to_probe(plan: Plan, seed: int = 0) -> Floats:
    """For sites, theirs. Otherwise some that cross the ground, and its edges."""
    own = plan.parallels
    if not plan.is_all_ground or not own.extent_deg:
        order = np.random.default_rng(seed).permutation(len(own))
        is_wanted = np.isin(own.latitude_deg, [own.latitude_deg.min(), own.latitude_deg.max()])
        is_wanted[order[:_MOST_SITES]] = True
        return np.unique(own.latitude_deg[is_wanted])
    south_deg, north_deg = own.extent_deg
    steps = (np.arange(_PARALLELS) + (0.5 + 0.381966 * seed) % 1) / _PARALLELS
    wanted: list[Floats | Sequence[float]] = [
        south_deg + (north_deg - south_deg) * steps,
        [south_deg + 1e-6, north_deg - 1e-6],
    ]
    if (clock_deg := plan.scenario.clock_deg) is not None:
        # Where the midwinter Sun only just rises, minutes of daylight add up for weeks.
        grazed_deg = np.outer((-1, 1), 90 - _TILT_DEG - clock_deg - np.array([0.1, 0.3])).ravel()
        wanted.append(grazed_deg[(south_deg < grazed_deg) & (grazed_deg < north_deg)])
    if own.outline:
        wanted.append(own.outline.extents_deg[:8].mean(axis=1))
    latitude_deg = np.unique(np.concatenate(wanted))
    if outline := own.outline:
        return latitude_deg[[len(outline.stretches(one).ends) > 0 for one in latitude_deg.tolist()]]
    return latitude_deg


def probes_for(design: DesignPlan, draw: Draw) -> Probes:
    plan, scenario, template = design.plan, design.plan.scenario, design.template
    orbit, random = template.orbit, np.random.default_rng(draw.seed)
    latitude_deg = (
        np.unique(draw.only_deg) if draw.only_deg else parallels_to_probe(plan, draw.seed)
    )
    arcs = arcs_of(scenario, template, latitude_deg)
    span, length_s = scenario.span, draw.length_s
    if scenario.kind == "one orbit" and not orbit.repeat:
        span = Span(0.0, max(_LONG_RUN_S, 4 * length_s))
    is_few = plan.parallels.are_points and len(plan.parallels) * span.length_s < 50 * DAY_S
    is_periodic = span.periodic and (is_few or span.length_s < 2 * length_s)
    length_s = span.length_s if is_periodic else min(length_s, span.length_s)
    count = int(min(max(draw.days * DAY_S / length_s, 2 * len(latitude_deg)), _MOST_PROBES))
    points = _points(design, latitude_deg, count, span, random)
    north_deg = latitude_deg[points.parallel]

    # A site is probed all through the span, with each wait whole in some probe if there is room.
    each = 1 if is_periodic else max(1, round(count / len(north_deg)))
    if plan.parallels.are_points and not is_periodic:
        each = min(each, math.ceil(3 * span.length_s / length_s) if length_s < span.length_s else 1)
    point = np.arange(len(north_deg)).repeat(each)
    offset = random.random(len(north_deg))[point] if len(north_deg) > 1 else 0.5
    along = (np.tile(np.arange(each), len(north_deg)) + offset) / each * (not is_periodic)
    first_s = scenario.find_starts_s(north_deg)[point]
    if _is_for_any_year(design):
        first_s += 365 * DAY_S * random.integers(_YEARS, size=len(point))
    probes = np.zeros(len(point), PROBE)
    probes["east_turns"], probes["weight"] = (
        points.east_deg[point] / 360,
        points.weight[point] / each,
    )
    from_s = along * span.length_s
    if not span.periodic:
        from_s = (from_s - length_s / 2).clip(0, span.length_s - length_s)
    probes["from_s"], probes["length_s"] = first_s + from_s, length_s
    probes["to_s"] = probes["from_s"] + length_s
    days = np.empty((0, 1), DAY)
    if scenario.constraints:
        days = tabulate_days(
            template.instrument,
            scenario.clock_deg,
            probes,
            north_deg[point],
            first_s + span.length_s,
        )
    _give_arcs(probes, arcs, points.parallel[point], orbit)
    looks = _staying_looks(design, span, (north_deg, points.east_deg), point, probes, is_periodic)
    motion = Motion(
        orbit.nodal_period_s,
        orbit.turns_per_revolution,
        -earth.SIDEREAL_AT_EPOCH_RAD / math.tau,
        round(span.length_s / orbit.nodal_period_s) * is_periodic,
    )
    return Probes(motion, arcs.arcs, arcs.times_s, probes, days, looks)


def _is_for_any_year(design: DesignPlan) -> bool:
    """Otherwise a search would time its planes to suit the one winter that is judged."""
    scenario, time = design.plan.scenario, design.plan.scenario.request.time
    is_undated = not (time.start or time.days or time.end or design.existing)
    return (
        is_undated and bool(scenario.constraints) and not design.template.orbit.is_sun_synchronous
    )


def _points(
    design: DesignPlan, latitude_deg: Floats, count: int, span: Span, random: np.random.Generator
) -> _Points:
    scenario, outline = design.plan.scenario, design.plan.parallels.outline
    if sites := scenario.request.ground.at:
        own = np.flatnonzero(np.isin(sites.latitude_deg, latitude_deg))
        parallel = np.searchsorted(latitude_deg, sites.latitude_deg[own])
        return _Points(parallel, sites.longitude_deg[own], np.full(len(own), 1 / len(own)))
    if design.existing:
        staying = LookFinder(replace(scenario.with_observers(design.existing), span=span))
        count = min(
            count,
            int(_MOST_STAYING_LOOKS * len(latitude_deg) / (staying.expected_at(latitude_deg) + 1)),
        )
    each, east_deg, area = max(2, count // len(latitude_deg)), [], []
    for latitude in latitude_deg.tolist():
        ends = (outline.stretches(latitude) if outline else WHOLE_PARALLEL).ends
        reached = np.append(0, np.cumsum(np.diff(ends)))
        along = reached[-1] * (np.arange(each) + random.random(each)) / each
        spread = np.column_stack([reached[:-1], reached[1:]]).ravel()
        east_deg.append(360 * np.interp(along, spread, ends.ravel()) - 180)
        area.append(reached[-1] * math.cos(math.radians(latitude)) + 1e-12)
    parallel = np.arange(len(latitude_deg)).repeat(each)
    return _Points(
        parallel, np.concatenate(east_deg), (np.array(area) / sum(area) / each)[parallel]
    )


def _give_arcs(probes: Records, arcs: Arcs, parallel: Ints, orbit: Orbit) -> None:
    probes["first_arc"], probes["arcs"] = arcs.starts[parallel], np.diff(arcs.starts)[parallel]
    revolutions = np.ceil((probes["to_s"] - probes["from_s"]) / orbit.nodal_period_s) + 3
    turns = np.ceil(revolutions * orbit.turns_per_revolution) + 1
    in_each_turn = arcs.supply(orbit.turns_per_revolution)[1][parallel] + probes["arcs"]
    probes["most_looks"] = np.minimum(turns * in_each_turn, revolutions * probes["arcs"])


def _staying_looks(
    design: DesignPlan,
    span: Span,
    place_deg: tuple[Floats, Floats],
    point: Ints,
    probes: Records,
    is_periodic: bool,
) -> Records:
    """They may be on any orbits, with any sensors."""
    scenario, flying = design.plan.scenario, design.existing
    if not flying:
        return np.empty(0, LOOK)
    if scenario.kind != "window":
        flying = [row.for_all_time() for row in flying]
        scenario = replace(scenario, span=span)
    found = LookFinder(scenario.with_observers(flying)).looks_at(*place_deg)
    site, satellite, start_s, end_s = found.site, found.observer, found.start_s, found.end_s
    if span.periodic:
        moved_s = np.floor(start_s / span.length_s) * span.length_s
        laps = np.arange(1 if is_periodic else 2)[:, None] * span.length_s
        start_s, end_s = ((one - moved_s + laps).ravel() for one in (start_s, end_s))
        site, satellite = (np.tile(one, len(laps)) for one in (site, satellite))
    order = by_group_and_time(site, start_s)
    low_s, high_s = probes["from_s"].min() - DAY_S, probes["to_s"].max() + DAY_S
    keys = site[order] * (high_s - low_s) + start_s[order].clip(low_s, high_s - 1)
    # A piece of a look lasts five minutes at most.
    first, stop = (
        np.searchsorted(keys, point * (high_s - low_s) + one)
        for one in (probes["from_s"] - 300 * (not is_periodic), probes["to_s"])
    )
    own, probe = order[ranges(first, stop - first)], np.arange(len(probes)).repeat(stop - first)
    probes["looks"], probes["first_look"] = stop - first, starts_of(stop - first)[:-1]
    owner = np.array(index_spacecraft(flying))
    looks, from_s = np.empty(len(own), LOOK), probes["from_s"][probe]
    looks["satellite"] = -1 - owner[satellite[own]]
    for name, time_s in (("start_s", start_s[own]), ("end_s", end_s[own])):
        looks[name] = time_s - from_s
        if scenario.clock_deg is not None:
            north_deg, east_deg = (one[point[probe]] for one in place_deg)
            looks[name] = daylight_s(scenario.clock_deg, north_deg, east_deg, from_s, time_s)
    return looks
