"""The sweep of one parallel, which finds the waits between its slices in sectors of longitude."""

import math
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from isoroute.access.layouts import STRETCH_EAST, STRETCH_WEST, SlicingSpec, TraceSlices
from isoroute.access.parallels.source import TraceSource
from isoroute.analysis.daylight_gaps import shorten_waits_to_daylight
from isoroute.analysis.parallels.fine_timing import (
    MIN_BEND_S,
    choose_parallel_bend_limit_s,
)
from isoroute.analysis.parallels.footprint_cover import (
    InView,
    choose_first_tolerance_s,
    find_cover,
    limit_waits,
    refine_tolerance_s,
)
from isoroute.analysis.parallels.sector_slices import (
    DENSE_BEND_S,
    SLICES_PER_FINE_SECTOR,
    SUMMARISED_SLICES,
    FineTiming,
    SectorSlices,
    SweepRequest,
    choose_fine_timing,
    choose_timing_from_slices,
    cut_into_sectors,
    prefers_long_slices,
    split_by_longitude,
)
from isoroute.base.arrays import Floats
from isoroute.engines import compute_sliver_fraction
from isoroute.engines.eastward import find_sloped_waits
from isoroute.engines.sweep import (
    Rectangles,
    clip_to_stretches,
    close_periodic_waits,
    concatenate_rectangles,
    sweep_waits,
    wrap_to_one_turn,
)
from isoroute.engines.trapezoids import convert_to_rectangles
from isoroute.model.spacecraft import count_fleet_revolutions
from isoroute.model.span import Span
from isoroute.planning.scenario import MAX_SLICE_DURATION_S, Scenario
from isoroute.planning.workload import require_sweep_within_limits
from isoroute.statistics.trapezoid_summary import summarise_trapezoids
from isoroute.statistics.wait_summary import WaitSummary

#: A gap across a night lies between passes that do not run side by side, so their timing errors
#: do not cancel. Under a Sun limit slices are therefore this short, while they are cheap: for up to
#: this many revolutions of the whole fleet. Otherwise fine timing keeps the usual tolerances.
_DAYLIGHT_SLICE_S = 15.0
_MAX_DAYLIGHT_SLICE_REVOLUTIONS = 10_000
#: This many satellites nearly always leave dense slices, so their traces are cut finely at once.
_DENSE_FLEET = 3000
#: A narrowed sensor's gaps are of no interest if they are this much shorter than the longest known.
#: It is far more than a timing error, or than the change of a gap across a band.
_PROOF_MARGIN_S = 1800.0
#: An empty set of waits.
_NO_WAITS = Rectangles(*np.empty((4, 0)))


class Sector(NamedTuple):
    """The waits in one sector, whose stretches are laid end to end and scaled to span 0 to 1."""

    #: A summary replaces the waits only if the caller allows it and there are very many.
    waits: Rectangles | WaitSummary
    #: The sector's start and length, as fractions of the total length of the parallel's stretches.
    begin: float
    fraction: float
    work_us: float
    #: The waits between two looks during which the daylight clock is stopped.
    idle: Rectangles = _NO_WAITS
    #: With footprints, their numbers over the whole parallel's ground.
    in_view: InView | None = None


def make_trace_source(scenario: Scenario, span: Span, parallel_count: int) -> TraceSource:
    """Make the source of a scenario's traces, or raise `LimitError` if the work is too large."""
    require_sweep_within_limits(scenario, span, parallel_count)
    slice_s = MAX_SLICE_DURATION_S
    revolutions = count_fleet_revolutions(scenario.observers, span.length_s)
    if scenario.has_sun_limit and revolutions < _MAX_DAYLIGHT_SLICE_REVOLUTIONS:
        slice_s = _DAYLIGHT_SLICE_S
    return TraceSource(
        scenario.observers, span, scenario.geometry, slice_s, scenario.min_duration_s
    )


def find_parallel_waits(
    scenario: Scenario,
    source: TraceSource,
    latitude_deg: float,
    stretches: Floats | None,
    origin_deg: float = -180.0,
) -> tuple[Rectangles, float]:
    """Find all the waits along a parallel during the source's span, and the estimated work (µs).

    Longitude runs from 0 to 1 along the stretches, which are in turns from `origin_deg`. None means
    the whole parallel. A wait that the daylight clock does not count has no length.
    """
    stretches = np.array([[0.0, 1.0]]) if stretches is None else stretches
    parts, work_us = [], source.merge_cost_us
    for counted, begin, fraction, sector_us, idle, _ in sweep_sectors(
        scenario, source, SlicingSpec(latitude_deg), stretches, origin_deg=origin_deg
    ):
        assert isinstance(counted, Rectangles)
        parts += [
            Rectangles(begin + fraction * west, begin + fraction * east, start, end)
            for west, east, start, end in (counted, idle)
        ]
        work_us += sector_us
    return concatenate_rectangles(*parts), work_us


def sweep_sectors(
    scenario: Scenario,
    source: TraceSource,
    cut: SlicingSpec,
    stretches: Floats,
    known_longest_s: float = 0.0,
    origin_deg: float = -180.0,
    may_summarise: bool = False,
) -> Iterator[Sector]:
    """Yield the waits along a parallel, one sector of longitude at a time.

    Rough timing gives each slice the time of its middle. Fine timing lets time run linearly along
    the slice, and costs more. The first sector decides which of them the whole parallel uses.

    Args:
        known_longest_s: A parallel whose gaps are all certainly shorter than this needs no fine
            timing. It is 0 unless the sensor is narrowed.
        may_summarise: Whether a sector with very many waits may hold a `WaitSummary` instead.
    """
    has_sloping_looks = scenario.geometry != "paper"
    is_dense_fleet = has_sloping_looks and len(scenario.observers) >= _DENSE_FLEET
    request = SweepRequest(
        scenario,
        source,
        cut,
        stretches,
        known_longest_s,
        origin_deg,
        may_summarise=may_summarise and scenario.clock_elevation_deg is None,
        has_sloping_looks=has_sloping_looks,
        first_bend_s=DENSE_BEND_S if is_dense_fleet else math.inf,
    )
    if scenario.has_footprints:
        yield from _sweep_footprints(request, choose_first_tolerance_s(scenario))
        return
    if is_long := prefers_long_slices(request):
        request = request._replace(cut=cut._replace(may_be_long=True))
    sectors = cut_into_sectors(request, request.first_bend_s)
    for sector in sectors:
        if is_long:
            outcome: Sector | FineTiming = choose_fine_timing(request, sector, MIN_BEND_S)
        else:
            outcome = _try_rough_timing(request, sector)
        if isinstance(outcome, FineTiming):
            break
        yield outcome
    else:
        return

    # Rebinding `sectors` frees the batches of the first cut before a second cut is made.
    if outcome.reuses_slices:
        sectors = chain([sector], sectors)
    else:
        sectors = cut_into_sectors(request, outcome.bend_s)
    for sector in sectors:
        yield _sweep_with_fine_timing(request, sector)


def _sweep_footprints(request: SweepRequest, tolerance_s: float) -> Iterator[Sector]:
    """Yield the waits between the edges of the covered ground, by sector.

    If the first sector's gaps are short, the parallel is solved again with a finer tolerance.
    """
    scenario, span, origin_turns = request.scenario, request.source.span, request.origin_deg / 360
    edges, in_view, work_us = find_cover(
        scenario, request.source, request.cut, request.stretches + origin_turns, tolerance_s
    )
    # An edge takes the form of a strip's slice, whose family says whether it is a set.
    batches = [
        TraceSlices(
            west - origin_turns, east - origin_turns, time_s, is_set, lean_s, time_s, lean_s
        )
        for west, east, time_s, lean_s, is_set in (edges.pop() for _ in range(len(edges)))
    ]
    count = sum(len(batch.family) for batch in batches) // SLICES_PER_FINE_SECTOR + 1
    for sector in split_by_longitude(batches, request.stretches, count):
        west, east, time_s, is_set, lean_s, *_ = sector.slices
        period_s = span.length_s if span.is_periodic else 0.0
        trapezoids = find_sloped_waits(
            west, east, time_s, lean_s, sector.stretches, period_s, scenario.min_gap_s, is_set > 0
        )
        all_waits = concatenate_rectangles(*map(convert_to_rectangles, trapezoids))
        all_waits = limit_waits(all_waits, scenario, span)
        counted, idle = _apply_daylight_clock(request, sector, all_waits, scenario.min_gap_s)
        if sector.begin == 0:
            gap_s = counted.end - counted.start
            longest_s = float(gap_s.max(where=np.isfinite(gap_s), initial=0.0))
            if finer_s := refine_tolerance_s(tolerance_s, longest_s, request.known_longest_s):
                del batches, sector
                yield from _sweep_footprints(request, finer_s)
                return
        work_us += 300 + 0.4 * len(west) + 0.1 * len(counted.west)
        yield Sector(counted, sector.begin, sector.fraction, work_us, idle, in_view)
        work_us = 0.0


def _try_rough_timing(request: SweepRequest, sector: SectorSlices) -> Sector | FineTiming:
    """Sweep a sector with rough timing, unless it is the first and shows a need for fine timing."""
    min_gap_s = request.scenario.min_gap_s
    if not request.has_sloping_looks:
        return _build_rough_sector(sector, *_find_rough_waits(request, sector, min_gap_s))

    is_first = sector.begin == 0
    if is_first and (timing := choose_timing_from_slices(request, sector)):
        return timing
    # The error estimate needs the waits below the minimum gap too, even those of no length.
    # A narrowed sensor needs only those that come near the longest known gap.
    shortest_needed_s = -1.0
    if request.known_longest_s > 2 * _PROOF_MARGIN_S:
        shortest_needed_s = request.known_longest_s - _PROOF_MARGIN_S
    counted, idle = _find_rough_waits(request, sector, shortest_needed_s)
    bend_s, shortest_s = choose_parallel_bend_limit_s(
        counted, sector.slices.lean_s, min_gap_s, request.known_longest_s
    )
    if is_first and bend_s > 0:
        return choose_fine_timing(request, sector, bend_s)
    if shortest_s < min_gap_s:
        counted = counted.select(np.flatnonzero(counted.end - counted.start >= min_gap_s))
    return _build_rough_sector(sector, counted, idle)


def _find_rough_waits(
    request: SweepRequest, sector: SectorSlices, min_gap_s: float
) -> tuple[Rectangles, Rectangles]:
    """Return a sector's counted and idle waits, with each slice at the time of its middle."""
    all_waits = _sweep_with_rough_timing(
        sector.slices, sector.stretches, request.source.span, min_gap_s
    )
    return _apply_daylight_clock(request, sector, all_waits, min_gap_s)


def _build_rough_sector(sector: SectorSlices, counted: Rectangles, idle: Rectangles) -> Sector:
    """Combine roughly timed waits with an estimate of the work that they took."""
    # This and the other work estimates are linear models of the run time.
    work_us = 250 + 0.1 * (len(sector.slices.family) + len(counted.west))
    return Sector(counted, sector.begin, sector.fraction, work_us, idle)


def _sweep_with_fine_timing(request: SweepRequest, sector: SectorSlices) -> Sector:
    """Find the waits between a sector's sloping looks, and summarise them if they are many."""
    slices, stretches = sector.slices, sector.stretches
    begin, fraction = sector.begin, sector.fraction
    span, min_gap_s = request.source.span, request.scenario.min_gap_s
    looks = slices.west_turns, slices.east_turns, slices.start_s, slices.lean_s
    batches = find_sloped_waits(
        *looks, stretches, span.length_s if span.is_periodic else 0.0, min_gap_s
    )
    slice_count = len(slices.family)
    work_us = 400 + 0.4 * slice_count
    if request.may_summarise and slice_count * np.diff(stretches).sum() > SUMMARISED_SLICES:
        return Sector(
            summarise_trapezoids(batches, span.start_s, span.end_s), begin, fraction, work_us
        )
    # Each batch goes through the clock while it is still in the processor's cache.
    parts = [
        _apply_daylight_clock(request, sector, convert_to_rectangles(batch), min_gap_s)
        for batch in batches
    ]
    counted, idle = (concatenate_rectangles(*kind) for kind in zip(*parts, strict=True))
    return Sector(counted, begin, fraction, work_us + 0.1 * len(counted.west), idle)


def _apply_daylight_clock(
    request: SweepRequest, sector: SectorSlices, all_waits: Rectangles, min_gap_s: float
) -> tuple[Rectangles, Rectangles]:
    """Return the waits as the daylight clock counts them, and those during which it is idle.

    Without such a clock, every wait counts in full.
    """
    scenario = request.scenario
    if scenario.clock_elevation_deg is None:
        return all_waits, _NO_WAITS
    stretches_deg = 360 * sector.stretches + request.origin_deg
    return shorten_waits_to_daylight(scenario, request.cut, all_waits, stretches_deg, min_gap_s)


def find_edge_waits(all_waits: Rectangles, span: Span) -> tuple[Rectangles, Floats]:
    """Return the waits that one edge of the window cuts, and their lengths (s) inside it."""
    edge_waits = all_waits.select(
        np.flatnonzero(np.isinf(all_waits.start) ^ np.isinf(all_waits.end))
    )
    return edge_waits, np.minimum(edge_waits.end, span.end_s) - np.maximum(
        edge_waits.start, span.start_s
    )


def _sweep_with_rough_timing(
    slices: TraceSlices, stretches: Floats, span: Span, min_gap_s: float
) -> Rectangles:
    """Find the waits between slices, with each slice at the time of its middle."""
    start, end = slices.start_s, slices.end_s
    if span.is_periodic:
        shift_s = np.floor(start / span.length_s) * span.length_s
        start, end = start - shift_s, end - shift_s
    looks = Rectangles(slices.west_turns, slices.east_turns, start, end)
    if stretches[0, STRETCH_EAST] - stretches[0, STRETCH_WEST] < 1:
        looks = clip_to_stretches(wrap_to_one_turn(looks)[0], stretches)
        all_waits = sweep_waits(
            looks, min_gap_s, sliver=compute_sliver_fraction(np.diff(stretches).sum())
        )
    else:
        all_waits = sweep_waits(looks, min_gap_s)
    return (
        close_periodic_waits(all_waits, span.length_s, min_gap_s) if span.is_periodic else all_waits
    )
