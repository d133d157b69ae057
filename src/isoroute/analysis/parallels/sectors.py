"""A scenario's slices, and the waits between them along one parallel."""

import math
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from isoroute.access.layouts import Cut, Slices
from isoroute.access.parallels.source import TraceSource
from isoroute.analysis.daylight_clock import daylit_waits
from isoroute.analysis.parallels.fine_timing import LEAST_BEND_S, bend_needed_s
from isoroute.base.arrays import Floats
from isoroute.engines import sliver_of
from isoroute.engines.eastward import sloped_waits
from isoroute.engines.sweep import Rectangles, closed, joined, waits, within, wrapped
from isoroute.engines.trapezoids import as_rectangles
from isoroute.model.span import Span
from isoroute.planning.scenario import SLICE_S, Scenario
from isoroute.planning.workload import refuse_too_much
from isoroute.statistics.trapezoid_summary import summary_of
from isoroute.statistics.wait_summary import Summary

#: The edge of daylight moves 7 km in this time.
_DAYLIGHT_SLICE_S = 15.0
#: A parallel with more slices than this is swept in sectors of longitude, to save memory. Finely
#: timed slices leave several times as many waits, if those are kept.
_SLICES_IN_A_SECTOR, _FEWER_SLICES = 1_000_000, 200_000
#: Among so many slices, gaps fall on either side of the least gap alike, and need less care.
_DENSE_SLICES, _DENSE_BEND_S = 100_000, 0.1
#: So many satellites nearly always leave that many, and their traces are cut for it at once.
_DENSE_FLEET = 3000
#: The finely timed waits among so many are better summed up as they come than kept.
_SUMMARISED_SLICES = 3000
#: Among so many, that takes no longer than rough timing would.
_MANY_SLICES = 12_000
_NO_WAITS = Rectangles(*np.empty((4, 0)))


class Sector(NamedTuple):
    """Some of a parallel's stretches, laid end to end and spread over 0..1."""

    #: A summary only if one is allowed, and there are very many.
    waits: Rectangles | Summary
    #: Where this part begins, and its length, as shares of all the stretches.
    begin: float
    share: float
    work_us: float
    #: Waits between two looks during which the clock stands still.
    idle: Rectangles = _NO_WAITS


def trace_source(
    scenario: Scenario, span: Span, parallels: int, slice_s: float = SLICE_S
) -> TraceSource:
    """For so many parallels, unless that is past the limits."""
    slice_s = min(slice_s, _DAYLIGHT_SLICE_S) if scenario.heeds_the_sun else slice_s
    refuse_too_much(scenario, span, parallels, slice_s)
    return TraceSource(scenario.satellites, span, scenario.geometry, slice_s)


def waits_on(
    scenario: Scenario,
    source: TraceSource,
    latitude_deg: float,
    stretches: Floats | None,
    origin_deg: float = -180.0,
) -> Rectangles:
    """All waits over the source's span. Longitude runs from the origin, along the stretches.

    One that the clock does not count has no length.
    """
    stretches = np.array([[0.0, 1.0]]) if stretches is None else stretches
    parts = []
    for own, begin, share, _, idle in sectors_on(
        scenario, source, Cut(latitude_deg), stretches, origin_deg=origin_deg
    ):
        assert isinstance(own, Rectangles)
        parts += [
            Rectangles(begin + share * west, begin + share * east, start, end)
            for west, east, start, end in (own, idle)
        ]
    return joined(*parts)


def sectors_on(
    scenario: Scenario,
    source: TraceSource,
    cut: Cut,
    stretches: Floats,
    known_s: float = 0.0,
    origin_deg: float = -180.0,
    may_summarise: bool = False,
) -> Iterator[Sector]:
    """The same a sector at a time. The first decides whether looks must be finely timed.

    `known_s` is that of a narrowed sensor, or 0.
    """
    span, min_gap_s = source.span, scenario.min_gap_s
    is_timed = scenario.geometry != "paper" and not scenario.has_footprints
    may_summarise &= scenario.clock_deg is None

    def cut_to(bend_s: float) -> Iterator[tuple[Slices, Floats, float, float]]:
        most = _SLICES_IN_A_SECTOR if may_summarise or math.isinf(bend_s) else _FEWER_SLICES
        own = Cut(cut.latitude_deg, cut.margin_deg, bend_s)
        return _sectors(source, own, stretches, origin_deg / 360, most)

    def bent_share(slices: Slices, bend_s: float) -> float:
        if bend_s >= first_bend_s:
            return 0.0
        return source.bent_share(slices, cut._replace(bend_s=bend_s))

    def on_the_clock(
        found: Rectangles, own: Floats, least_s: float
    ) -> tuple[Rectangles, Rectangles]:
        if scenario.clock_deg is None:
            return found, _NO_WAITS
        return daylit_waits(scenario, cut, found, 360 * own + origin_deg, least_s)

    is_huge = is_timed and len(scenario.satellites) >= _DENSE_FLEET
    sectors = cut_to(first_bend_s := _DENSE_BEND_S if is_huge else math.inf)
    for slices, own, begin, share in sectors:
        decides = is_timed and begin == 0
        if decides and _is_dense(slices, own, span):
            bend_s, is_straight = _DENSE_BEND_S, bent_share(slices, _DENSE_BEND_S) < 1 / 20
            break
        is_many = may_summarise and len(slices.family) > _MANY_SLICES
        if is_straight := decides and is_many and not bent_share(slices, LEAST_BEND_S):
            break
        least_s = -1.0 if is_timed else min_gap_s
        found, idle = on_the_clock(_level_waits(slices, own, span, least_s), own, least_s)
        if is_timed:
            bend_s, shortest_s = bend_needed_s(found, slices.lean_s, min_gap_s, known_s)
            if decides and bend_s > 0:
                is_straight = not bent_share(slices, bend_s)
                break
            if shortest_s < min_gap_s:
                found = found.where(np.flatnonzero(found.end - found.start >= min_gap_s))
        yield Sector(found, begin, share, 250 + 0.1 * (len(slices.family) + len(found.west)), idle)
    else:
        return

    sectors = chain([(slices, own, begin, share)], sectors) if is_straight else cut_to(bend_s)
    for slices, own, begin, share in sectors:
        looks = slices.west_turns, slices.east_turns, slices.start_s, slices.lean_s
        batches = sloped_waits(*looks, own, span.length_s * span.periodic, min_gap_s)
        work_us = 400 + 0.4 * len(slices.family)
        if may_summarise and len(slices.family) * np.diff(own).sum() > _SUMMARISED_SLICES:
            yield Sector(summary_of(batches, span.start_s, span.end_s), begin, share, work_us)
        else:
            found, idle = on_the_clock(joined(*map(as_rectangles, batches)), own, min_gap_s)
            yield Sector(found, begin, share, work_us + 0.1 * len(found.west), idle)


def _is_dense(slices: Slices, stretches: Floats, span: Span) -> bool:
    """Whether so many looks come so close together that rough timing is not worth a try."""
    if len(slices.family) < _DENSE_SLICES:
        return False
    covered = slices.east_turns.sum() - slices.west_turns.sum()
    looks = covered / (stretches[-1, 1] - stretches[0, 0])
    return bool(max(slices.lean_s.max(), -slices.lean_s.min()) > 0.01 * span.length_s / looks)


def cut_by_edges(found: Rectangles, span: Span) -> tuple[Rectangles, Floats]:
    """The waits of seen ground that a window's start or end cuts, and how long they last in it."""
    edge = found.where(np.flatnonzero(np.isinf(found.start) ^ np.isinf(found.end)))
    return edge, np.minimum(edge.end, span.end_s) - np.maximum(edge.start, span.start_s)


def _sectors(
    source: TraceSource, cut: Cut, stretches: Floats, origin_turns: float, most: int
) -> Iterator[tuple[Slices, Floats, float, float]]:
    """Each sector's slices, counted from the origin; its stretches; its beginning and share."""
    batches = source.batches(cut)
    for batch in batches:
        for turns in batch[:2]:
            turns -= origin_turns
    count = sum(len(batch.family) for batch in batches) // most + 1
    if count == len(batches) == 1:
        yield batches[0], stretches, 0.0, 1.0
        return
    begin, total_turns = 0.0, float(np.sum(np.diff(stretches)))
    for sector in range(count):
        own = stretches.clip(sector / count, (sector + 1) / count)
        own = own[own[:, 1] > own[:, 0]]
        if len(own):
            parts = zip(
                *(_reaching(batch, own[0, 0], own[-1, 1]) for batch in batches), strict=True
            )
            share = float(np.sum(np.diff(own))) / total_turns
            yield Slices(*map(np.concatenate, parts)), own, begin, share
            begin += share


def _reaching(slices: Slices, west: float, east: float) -> Slices:
    past = slices.east_turns - west
    past -= np.floor(past)
    return slices.where(np.flatnonzero(past < east - west + slices.east_turns - slices.west_turns))


def _level_waits(slices: Slices, stretches: Floats, span: Span, min_gap_s: float) -> Rectangles:
    """With each slice at the time of its middle."""
    start, end = slices.start_s, slices.end_s
    if span.periodic:
        moved_s = np.floor(start / span.length_s) * span.length_s
        start, end = start - moved_s, end - moved_s
    looks = Rectangles(slices.west_turns, slices.east_turns, start, end)
    if stretches[0, 1] - stretches[0, 0] < 1:
        looks = within(wrapped(looks)[0], stretches)
        found = waits(looks, min_gap_s, sliver=sliver_of(np.diff(stretches).sum()))
    else:
        found = waits(looks, min_gap_s)
    return closed(found, span.length_s, min_gap_s) if span.periodic else found
