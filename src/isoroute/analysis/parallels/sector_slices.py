"""A parallel's slices, by sector of longitude, and the choice of how finely to cut them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from isoroute.access.layouts import STRETCH_EAST, STRETCH_WEST, SlicingSpec, TraceSlices
from isoroute.access.parallels.source import TraceSource
from isoroute.analysis.parallels.fine_timing import (
    BEND_FRACTION,
    MIN_BEND_S,
)
from isoroute.base.arrays import Floats
from isoroute.model.span import Span
from isoroute.planning.scenario import Scenario

#: A parallel with more slices than this is swept in sectors of longitude, to save memory.
_SLICES_PER_SECTOR = 1_000_000
#: Finely timed slices leave several times as many waits, so sectors are smaller if those are kept.
SLICES_PER_FINE_SECTOR = 200_000
#: From this many slices on, timing errors move equally many gaps to either side of the minimum gap,
#: so timing can be coarser.
_DENSE_SLICES = 100_000
#: The bend limit of dense slices. It exceeds `MIN_BEND_S` because their timing errors mostly
#: cancel.
DENSE_BEND_S = 0.1
#: Dense slices are cut again only if this fraction bends too much, because a second cut is costly.
_DENSE_BENT_FRACTION = 1 / 20
#: Rough timing is skipped for dense slices whose lean exceeds this fraction of the mean time
#: between looks, because it would fail its error limits.
_DENSE_LEAN_FRACTION = 0.01
#: Above this many slices, finely timed waits are summarised as they are found, which is cheaper
#: than storing them.
SUMMARISED_SLICES = 3000
#: Above this many slices, summarised fine timing takes no longer than rough timing.
_MANY_SLICES = 12_000
#: A minimum gap up to this, which is its default, merges only looks that cross each other.
_CROSSING_GAP_S = 1.0


class SweepRequest(NamedTuple):
    """The arguments of `sweep_sectors`, which all the sectors of a parallel share."""

    scenario: Scenario
    source: TraceSource
    cut: SlicingSpec
    stretches: Floats
    known_longest_s: float
    origin_deg: float
    may_summarise: bool
    #: Whether looks are scan lines that take time to cross the parallel, and can be finely timed.
    has_sloping_looks: bool
    #: The bend limit with which the traces are first cut.
    first_bend_s: float


class SectorSlices(NamedTuple):
    """The slices that reach one sector. Longitudes are in turns from the origin."""

    slices: TraceSlices
    stretches: Floats
    #: As in `Sector`.
    begin: float
    fraction: float


class FineTiming(NamedTuple):
    """The decision that a parallel needs fine timing."""

    bend_s: float
    #: Whether the slices of the first cut are already straight enough.
    reuses_slices: bool


def prefers_long_slices(request: SweepRequest) -> bool:
    """Return whether to go straight to fine timing, which needs fewer slices than rough timing."""
    return (
        request.may_summarise
        and request.has_sloping_looks
        and math.isinf(request.first_bend_s)
        and request.scenario.min_gap_s <= _CROSSING_GAP_S
        and request.source.allows_long_slices
        and request.source.revolution_count * np.diff(request.stretches).sum() > _MANY_SLICES
    )


def choose_timing_from_slices(request: SweepRequest, sector: SectorSlices) -> FineTiming | None:
    """Choose fine timing if the slices alone show that a rough sweep would be wasted."""
    slices = sector.slices
    if _is_dense(slices, sector.stretches, request.source.span):
        bent_fraction = _measure_bent_fraction(request, slices, DENSE_BEND_S)
        return FineTiming(DENSE_BEND_S, reuses_slices=bent_fraction < _DENSE_BENT_FRACTION)
    if request.may_summarise and len(slices.family) > _MANY_SLICES:
        timing = choose_fine_timing(request, sector, MIN_BEND_S)
        return timing if timing.reuses_slices else None
    return None


def choose_fine_timing(request: SweepRequest, sector: SectorSlices, bend_s: float) -> FineTiming:
    """Choose fine timing with a bend limit, or with a looser one if there are many slices.

    With the default minimum gap, only looks that cross in time come near it. Among many such
    crossings, a bend moves as many gaps above the minimum as below it.
    """
    slices = sector.slices
    if len(slices.family) > SUMMARISED_SLICES and request.scenario.min_gap_s <= _CROSSING_GAP_S:
        interval_s = float(np.ptp(slices.start_s)) / _count_looks_per_point(
            slices, sector.stretches
        )
        bend_s = max(bend_s, BEND_FRACTION * interval_s)
    fits = request.may_summarise or len(slices.family) <= SLICES_PER_FINE_SECTOR
    return FineTiming(bend_s, fits and _measure_bent_fraction(request, slices, bend_s) == 0)


def _count_looks_per_point(slices: TraceSlices, stretches: Floats) -> float:
    """Estimate the looks at a point. Slices that lie outside the stretches make it too high."""
    covered_turns = slices.east_turns.sum() - slices.west_turns.sum()
    return float(covered_turns / (stretches[-1, STRETCH_EAST] - stretches[0, STRETCH_WEST]))


def _measure_bent_fraction(request: SweepRequest, slices: TraceSlices, bend_s: float) -> float:
    """Measure the fraction of the first cut's slices, by width, that may bend beyond `bend_s`."""
    if bend_s >= request.first_bend_s:
        return 0.0
    return request.source.measure_coarse_fraction(slices, request.cut._replace(bend_s=bend_s))


def _is_dense(slices: TraceSlices, stretches: Floats, span: Span) -> bool:
    """Return whether looks are so many and so frequent that rough timing is not worth trying."""
    if len(slices.family) < _DENSE_SLICES:
        return False
    looks_per_point = _count_looks_per_point(slices, stretches)
    max_lean_s = max(slices.lean_s.max(), -slices.lean_s.min())
    return bool(max_lean_s > _DENSE_LEAN_FRACTION * span.length_s / looks_per_point)


def cut_into_sectors(request: SweepRequest, bend_s: float) -> Iterator[SectorSlices]:
    """Cut the traces into slices that bend by at most `bend_s`, and yield them by sector."""
    west, east = request.stretches[[0, -1], [STRETCH_WEST, STRETCH_EAST]].tolist()
    cut = request.cut._replace(
        bend_s=bend_s, west_turns=west + request.origin_deg / 360, width_turns=east - west
    )
    batches = list(request.source.iter_slice_batches(cut))
    for batch in batches:
        for turns in (batch.west_turns, batch.east_turns):
            turns -= request.origin_deg / 360
    keeps_fine_waits = not request.may_summarise and not math.isinf(bend_s)
    max_slices = SLICES_PER_FINE_SECTOR if keeps_fine_waits else _SLICES_PER_SECTOR
    count = sum(len(batch.family) for batch in batches) // max_slices + 1
    yield from split_by_longitude(batches, request.stretches, count)


def split_by_longitude(
    batches: list[TraceSlices], stretches: Floats, count: int
) -> Iterator[SectorSlices]:
    """Divide the parallel into `count` equal sectors, and yield those that contain a stretch."""
    if count == 1:
        yield SectorSlices(TraceSlices.concatenate(batches), stretches, 0.0, 1.0)
        return
    begin, total_turns = 0.0, float(np.sum(np.diff(stretches)))
    for sector in range(count):
        inside = stretches.clip(sector / count, (sector + 1) / count)
        inside = inside[inside[:, STRETCH_EAST] > inside[:, STRETCH_WEST]]
        if len(inside):
            west, east = inside[0, STRETCH_WEST], inside[-1, STRETCH_EAST]
            parts = [_select_overlapping(batch, west, east) for batch in batches]
            fraction = float(np.sum(np.diff(inside))) / total_turns
            yield SectorSlices(TraceSlices.concatenate(parts), inside, begin, fraction)
            begin += fraction


def _select_overlapping(slices: TraceSlices, west: float, east: float) -> TraceSlices:
    """Select the slices that overlap an interval of longitude in turns, with wrap-around."""
    offset_turns = slices.east_turns - west
    offset_turns -= np.floor(offset_turns)
    return slices.select(
        np.flatnonzero(offset_turns < east - west + slices.east_turns - slices.west_turns)
    )
