"""A scenario's slices, and the waits between them along one parallel."""

import math
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from isoroute.access.layouts import STRETCH_EAST, STRETCH_WEST, Cut, Slices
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
#: A parallel with more slices than this is swept in sectors of longitude, to save memory.
_SLICES_IN_A_SECTOR = 1_000_000
#: Finely timed slices leave several times as many waits, so sectors are smaller if those are kept.
_SLICES_IN_A_FINE_SECTOR = 200_000
#: Among so many slices, gaps fall on either side of the minimum gap alike, and need less care.
_DENSE_SLICES = 100_000
#: Timing errors mostly cancel among dense slices, so they may bend more than `LEAST_BEND_S`.
_DENSE_BEND_S = 0.1
#: Dense slices are cut again only if at least this share bends too much: a second cut is costly.
_DENSE_BENT_SHARE = 1 / 20
#: So many satellites nearly always leave dense slices, so their traces are finely cut at once.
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


class _SweepRequest(NamedTuple):
    """The arguments of `sectors_on`, which all the sectors of a parallel share."""

    scenario: Scenario
    source: TraceSource
    cut: Cut
    stretches: Floats
    known_s: float
    origin_deg: float
    may_summarise: bool
    #: Whether looks are scan lines that take time to cross the parallel, and can be finely timed.
    has_sloping_looks: bool
    #: The `Cut.bend_s` with which the traces are first cut.
    first_bend_s: float


class _SectorSlices(NamedTuple):
    """The slices that reach one sector. Longitudes are in turns from the origin."""

    slices: Slices
    stretches: Floats
    #: As in `Sector`.
    begin: float
    share: float


class _FineTiming(NamedTuple):
    """The decision that a parallel needs fine timing."""

    bend_s: float
    #: Whether the slices of the first cut are already straight enough.
    reuses_slices: bool


def trace_source(
    scenario: Scenario, span: Span, parallels: int, slice_s: float = SLICE_S
) -> TraceSource:
    """For so many parallels, unless that is past the limits."""
    slice_s = min(slice_s, _DAYLIGHT_SLICE_S) if scenario.has_sun_limit else slice_s
    refuse_too_much(scenario, span, parallels, slice_s)
    return TraceSource(scenario.observers, span, scenario.geometry, slice_s)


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
    for counted, begin, share, _, idle in sectors_on(
        scenario, source, Cut(latitude_deg), stretches, origin_deg=origin_deg
    ):
        assert isinstance(counted, Rectangles)
        parts += [
            Rectangles(begin + share * west, begin + share * east, start, end)
            for west, east, start, end in (counted, idle)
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
    """Yield the waits along a parallel, one sector of longitude at a time.

    Rough timing gives each slice the time of its middle. Fine timing lets time run linearly along
    the slice, and costs more. The first sector decides which of them the whole parallel uses.

    Args:
        known_s: A parallel whose gaps are all surely shorter than this needs no fine timing. It is
            0 unless the sensor is narrowed.
        may_summarise: Whether a sector with very many waits may hold a `Summary` of them instead.
    """
    has_sloping_looks = scenario.geometry != "paper" and not scenario.has_footprints
    is_dense_fleet = has_sloping_looks and len(scenario.observers) >= _DENSE_FLEET
    request = _SweepRequest(
        scenario,
        source,
        cut,
        stretches,
        known_s,
        origin_deg,
        may_summarise=may_summarise and scenario.clock_deg is None,
        has_sloping_looks=has_sloping_looks,
        first_bend_s=_DENSE_BEND_S if is_dense_fleet else math.inf,
    )
    sectors = _cut_into_sectors(request, request.first_bend_s)
    for sector in sectors:
        outcome = _try_rough_timing(request, sector)
        if isinstance(outcome, _FineTiming):
            break
        yield outcome
    else:
        return

    # Rebinding `sectors` frees the batches of the first cut before a second cut is made.
    if outcome.reuses_slices:
        sectors = chain([sector], sectors)
    else:
        sectors = _cut_into_sectors(request, outcome.bend_s)
    for sector in sectors:
        yield _sweep_with_fine_timing(request, sector)


def _try_rough_timing(request: _SweepRequest, sector: _SectorSlices) -> Sector | _FineTiming:
    """Sweep a sector with rough timing, unless it is the first and shows a need for fine timing."""
    min_gap_s = request.scenario.min_gap_s
    if not request.has_sloping_looks:
        return _build_rough_sector(sector, *_find_rough_waits(request, sector, min_gap_s))

    is_first = sector.begin == 0
    if is_first and (timing := _choose_timing_from_slices(request, sector)):
        return timing
    # The error estimate needs the waits below the minimum gap too, even those of no length.
    counted, idle = _find_rough_waits(request, sector, min_gap_s=-1.0)
    bend_s, shortest_s = bend_needed_s(counted, sector.slices.lean_s, min_gap_s, request.known_s)
    if is_first and bend_s > 0:
        return _FineTiming(bend_s, _measure_bent_share(request, sector.slices, bend_s) == 0)
    if shortest_s < min_gap_s:
        counted = counted.where(np.flatnonzero(counted.end - counted.start >= min_gap_s))
    return _build_rough_sector(sector, counted, idle)


def _choose_timing_from_slices(request: _SweepRequest, sector: _SectorSlices) -> _FineTiming | None:
    """Choose fine timing if the slices alone show that a rough sweep would be wasted."""
    slices = sector.slices
    if _is_dense(slices, sector.stretches, request.source.span):
        bent_share = _measure_bent_share(request, slices, _DENSE_BEND_S)
        return _FineTiming(_DENSE_BEND_S, reuses_slices=bent_share < _DENSE_BENT_SHARE)
    is_as_fast = request.may_summarise and len(slices.family) > _MANY_SLICES
    if is_as_fast and _measure_bent_share(request, slices, LEAST_BEND_S) == 0:
        return _FineTiming(LEAST_BEND_S, reuses_slices=True)
    return None


def _measure_bent_share(request: _SweepRequest, slices: Slices, bend_s: float) -> float:
    """Return the share of the first cut's slices, by width, that may bend by more than `bend_s`."""
    if bend_s >= request.first_bend_s:
        return 0.0
    return request.source.bent_share(slices, request.cut._replace(bend_s=bend_s))


def _find_rough_waits(
    request: _SweepRequest, sector: _SectorSlices, min_gap_s: float
) -> tuple[Rectangles, Rectangles]:
    """Return a sector's counted and idle waits, with each slice at the time of its middle."""
    all_waits = _level_waits(sector.slices, sector.stretches, request.source.span, min_gap_s)
    return _apply_daylight_clock(request, sector, all_waits, min_gap_s)


def _build_rough_sector(sector: _SectorSlices, counted: Rectangles, idle: Rectangles) -> Sector:
    """Combine roughly timed waits with an estimate of the work that they took."""
    work_us = 250 + 0.1 * (len(sector.slices.family) + len(counted.west))
    return Sector(counted, sector.begin, sector.share, work_us, idle)


def _sweep_with_fine_timing(request: _SweepRequest, sector: _SectorSlices) -> Sector:
    """Find the waits between a sector's sloping looks, and summarise them if they are many."""
    slices, stretches, begin, share = sector
    span, min_gap_s = request.source.span, request.scenario.min_gap_s
    looks = slices.west_turns, slices.east_turns, slices.start_s, slices.lean_s
    batches = sloped_waits(*looks, stretches, span.length_s if span.periodic else 0.0, min_gap_s)
    slice_count = len(slices.family)
    work_us = 400 + 0.4 * slice_count
    if request.may_summarise and slice_count * np.diff(stretches).sum() > _SUMMARISED_SLICES:
        return Sector(summary_of(batches, span.start_s, span.end_s), begin, share, work_us)
    all_waits = joined(*map(as_rectangles, batches))
    counted, idle = _apply_daylight_clock(request, sector, all_waits, min_gap_s)
    return Sector(counted, begin, share, work_us + 0.1 * len(counted.west), idle)


def _apply_daylight_clock(
    request: _SweepRequest, sector: _SectorSlices, all_waits: Rectangles, min_gap_s: float
) -> tuple[Rectangles, Rectangles]:
    """Return the waits as the daylight clock counts them, and those during which it is idle.

    Without such a clock, every wait counts in full.
    """
    scenario = request.scenario
    if scenario.clock_deg is None:
        return all_waits, _NO_WAITS
    stretches_deg = 360 * sector.stretches + request.origin_deg
    return daylit_waits(scenario, request.cut, all_waits, stretches_deg, min_gap_s)


def _is_dense(slices: Slices, stretches: Floats, span: Span) -> bool:
    """Whether so many looks come so close together that rough timing is not worth a try."""
    if len(slices.family) < _DENSE_SLICES:
        return False
    covered = slices.east_turns.sum() - slices.west_turns.sum()
    looks = covered / (stretches[-1, STRETCH_EAST] - stretches[0, STRETCH_WEST])
    return bool(max(slices.lean_s.max(), -slices.lean_s.min()) > 0.01 * span.length_s / looks)


def cut_by_edges(found: Rectangles, span: Span) -> tuple[Rectangles, Floats]:
    """The waits of seen ground that a window's start or end cuts, and how long they last in it."""
    edge = found.where(np.flatnonzero(np.isinf(found.start) ^ np.isinf(found.end)))
    return edge, np.minimum(edge.end, span.end_s) - np.maximum(edge.start, span.start_s)


def _cut_into_sectors(request: _SweepRequest, bend_s: float) -> Iterator[_SectorSlices]:
    """Cut the traces into slices that bend by at most `bend_s`, and yield them by sector."""
    batches = request.source.batches(request.cut._replace(bend_s=bend_s))
    for batch in batches:
        for turns in (batch.west_turns, batch.east_turns):
            turns -= request.origin_deg / 360
    keeps_fine_waits = not request.may_summarise and not math.isinf(bend_s)
    max_slices = _SLICES_IN_A_FINE_SECTOR if keeps_fine_waits else _SLICES_IN_A_SECTOR
    count = sum(len(batch.family) for batch in batches) // max_slices + 1
    yield from _split_by_longitude(batches, request.stretches, count)


def _split_by_longitude(
    batches: list[Slices], stretches: Floats, count: int
) -> Iterator[_SectorSlices]:
    """Divide the parallel into `count` equal sectors, and yield those that contain a stretch."""
    if count == len(batches) == 1:
        yield _SectorSlices(batches[0], stretches, 0.0, 1.0)
        return
    begin, total_turns = 0.0, float(np.sum(np.diff(stretches)))
    for sector in range(count):
        inside = stretches.clip(sector / count, (sector + 1) / count)
        inside = inside[inside[:, STRETCH_EAST] > inside[:, STRETCH_WEST]]
        if len(inside):
            west, east = inside[0, STRETCH_WEST], inside[-1, STRETCH_EAST]
            parts = zip(*(_reaching(batch, west, east) for batch in batches), strict=True)
            share = float(np.sum(np.diff(inside))) / total_turns
            yield _SectorSlices(Slices(*map(np.concatenate, parts)), inside, begin, share)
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
    if stretches[0, STRETCH_EAST] - stretches[0, STRETCH_WEST] < 1:
        looks = within(wrapped(looks)[0], stretches)
        all_waits = waits(looks, min_gap_s, sliver=sliver_of(np.diff(stretches).sum()))
    else:
        all_waits = waits(looks, min_gap_s)
    return closed(all_waits, span.length_s, min_gap_s) if span.periodic else all_waits
