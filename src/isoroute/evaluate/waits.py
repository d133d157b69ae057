"""A scenario's slices, and the waits between them along one parallel."""

import math
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats, ranges
from isoroute.engines import SLIVER_TURNS
from isoroute.engines.envelope import Recurrence, Segments, sloped_waits
from isoroute.engines.sweep import Rectangles, closed, joined, overlaps, waits, within, wrapped
from isoroute.evaluate.daytime import daylit_waits
from isoroute.evaluate.timing import bends_needed_s
from isoroute.model.span import Span
from isoroute.planning.scenario import SLICE_S, Scenario
from isoroute.planning.workload import refuse_too_much
from isoroute.traces.layouts import Cut, Slices
from isoroute.traces.source import TraceSource

#: The edge of daylight moves 7 km in this time.
_DAYLIGHT_SLICE_S = 15.0
#: A parallel with more slices than this is swept in sectors of longitude, to save memory. Finely
#: timed slices leave several times as many waits.
_SLICES_IN_A_SECTOR, _FINE_SLICES_IN_A_SECTOR = 1_000_000, 200_000
#: Among so many slices, gaps fall on either side of the least gap alike, and need less care.
_DENSE_SLICES, _DENSE_BEND_S = 100_000, 0.1
_NO_WAITS = Rectangles(*np.empty((4, 0)))


class Sector(NamedTuple):
    """Some of a parallel's stretches, laid end to end and spread over 0..1."""

    waits: Rectangles
    #: Where this part begins, and its length, as shares of all the stretches.
    begin: float
    share: float
    work_us: float
    #: Waits between two looks during which the clock stands still.
    idle: Rectangles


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
    parts = [
        Rectangles(begin + share * found.west, begin + share * found.east, found.start, found.end)
        for own, begin, share, _, idle in sectors_on(
            scenario, source, Cut(latitude_deg), stretches, 0.0, origin_deg
        )
        for found in (own, idle)
    ]
    return joined(*parts)


def sectors_on(
    scenario: Scenario,
    source: TraceSource,
    cut: Cut,
    stretches: Floats,
    known_s: float,
    origin_deg: float = -180.0,
) -> Iterator[Sector]:
    """The same a sector at a time. The first decides whether looks must be finely timed.

    `known_s` is that of a narrowed sensor, or 0.
    """
    span, min_gap_s, origin_turns = source.span, scenario.min_gap_s, origin_deg / 360
    is_timed = scenario.geometry != "paper" and not scenario.has_footprints
    sectors = _sectors(source, cut, stretches, origin_turns)

    def on_the_clock(
        found: Rectangles, own: Floats, least_s: float
    ) -> tuple[Rectangles, Rectangles]:
        if scenario.clock_deg is None:
            return found, _NO_WAITS
        return daylit_waits(scenario, cut, found, 360 * own + origin_deg, least_s)

    for slices, own, begin, share in sectors:
        is_dense = is_timed and begin == 0 and _is_dense(slices, own, span)
        if is_dense:
            bend_s = _DENSE_BEND_S
            break
        least_s = -1.0 if is_timed else min_gap_s
        found, idle = on_the_clock(_level_waits(slices, own, span, least_s), own, least_s)
        if is_timed:
            gap_s = found.end - found.start
            error_s = np.abs(slices.lean_s).max(initial=0.0, keepdims=True)
            rough = np.array([0, len(gap_s)]), found.east - found.west, gap_s, error_s
            if begin == 0 and (bend_s := bends_needed_s(*rough, min_gap_s, known_s).item()) > 0:
                break
            if gap_s.min(initial=math.inf) < min_gap_s:
                found = found.where(np.flatnonzero(gap_s >= min_gap_s))
        yield Sector(found, begin, share, 250 + 0.1 * (len(slices.family) + len(found.west)), idle)
    else:
        return
    sectors = chain([(slices, own, begin, share)], sectors)
    if not (is_dense and source.is_straight(slices, cut._replace(bend_s=bend_s))):
        sectors = _sectors(source, cut._replace(bend_s=bend_s), stretches, origin_turns)
    for slices, own, begin, share in sectors:
        found, idle = on_the_clock(_sloped_waits(slices, own, span, min_gap_s), own, min_gap_s)
        yield Sector(
            found, begin, share, 700 + 0.7 * len(slices.family) + 0.1 * len(found.west), idle
        )


def _is_dense(slices: Slices, stretches: Floats, span: Span) -> bool:
    """Whether so many looks come so close together that rough timing is not worth a try."""
    if len(slices.family) < _DENSE_SLICES:
        return False
    looks = np.sum(slices.east_turns - slices.west_turns) / (stretches[-1, 1] - stretches[0, 0])
    return bool(np.abs(slices.lean_s).max() > 0.01 * span.length_s / looks)


def cut_by_edges(found: Rectangles, span: Span) -> tuple[Rectangles, Floats]:
    """The waits of seen ground that a window's start or end cuts, and how long they last in it."""
    edge = found.where(np.flatnonzero(np.isinf(found.start) ^ np.isinf(found.end)))
    return edge, np.minimum(edge.end, span.end_s) - np.maximum(edge.start, span.start_s)


def _sectors(
    source: TraceSource, cut: Cut, stretches: Floats, origin_turns: float
) -> Iterator[tuple[Slices, Floats, float, float]]:
    """Each sector's slices, counted from the origin; its stretches; its beginning and share."""
    batches = source.batches(cut)
    for batch in batches:
        batch.west_turns[:] -= origin_turns
        batch.east_turns[:] -= origin_turns
    most = _SLICES_IN_A_SECTOR if math.isinf(cut.bend_s) else _FINE_SLICES_IN_A_SECTOR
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
    looks = wrapped(Rectangles(slices.west_turns, slices.east_turns, start, end))[0]
    found = waits(within(looks, stretches), min_gap_s)
    return closed(found, span.length_s, min_gap_s) if span.periodic else found


def _sloped_waits(slices: Slices, stretches: Floats, span: Span, min_gap_s: float) -> Rectangles:
    """With time running along each slice. Grounds a few slices wide are worked one by one."""
    slices = slices.where(np.flatnonzero(slices.east_turns - slices.west_turns > SLIVER_TURNS))
    width = slices.east_turns - slices.west_turns
    lengths = stretches[:, 1] - stretches[:, 0]
    counts = np.ceil(lengths / np.clip(4 * width.sum() / (len(width) + 1), 1e-4, 0.125)).astype(int)
    steps = ranges(np.zeros(len(counts), np.int64), counts)[:, None] + (0, 1)
    grounds = (
        stretches[:, 0].repeat(counts) + steps.T * (lengths / counts).repeat(counts)
    ).T.copy()

    level = Rectangles(slices.west_turns, slices.east_turns, slices.start_s, slices.end_s)
    pieces, source, moved = wrapped(level)
    piece, group = overlaps(pieces.west, pieces.east, grounds)
    west = np.maximum(pieces.west[piece], grounds[group, 0])
    east = np.minimum(pieces.east[piece], grounds[group, 1])
    wide = np.flatnonzero(east - west > SLIVER_TURNS)
    west, east, piece, group = west[wide], east[wide], piece[wide], group[wide]
    source = source[piece]
    rate_s = (slices.lean_s / width)[source]
    shift = west + east + 2 * moved[piece] - (slices.west_turns + slices.east_turns)[source]
    middle_s, lean_s = slices.start_s[source] + rate_s * shift, rate_s * (east - west)
    looks = Segments(west, east, middle_s, lean_s, group, np.ones(len(west), np.bool_))

    again = Recurrence(span.length_s, 0.0, 2) if span.periodic else Recurrence()
    found = sloped_waits(looks, grounds, again, min_gap_s)[0]
    if span.periodic:
        found = found.where(np.flatnonzero(np.isinf(found.start) == np.isinf(found.end)))
    return within(found, stretches)
