"""The accesses of a fleet with round footprints to a parallel: by observer, or all together."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from isoroute.access.layouts import PATCH, SlicingSpec, TraceSlices, decode_family
from isoroute.access.parallels.source import TraceSource
from isoroute.base.arrays import Floats, Records
from isoroute.base.work import checkpoint
from isoroute.engines.boundary import Boundary, Edges, find_boundary
from isoroute.engines.census import take_census
from isoroute.engines.patches import convert_to_looks, convert_to_patches, measure_area_s
from isoroute.engines.sweep import Rectangles
from isoroute.model.span import Span
from isoroute.planning.scenario import Scenario
from isoroute.statistics.gap_table import (
    CONTINUOUS,
    COVERAGE,
    MAX_IN_VIEW,
    MEAN_IN_VIEW,
    MEAN_LOOK,
    MIN_IN_VIEW,
    TIME_IN_VIEW,
)

#: A span is worked through in blocks of time with about this many patches, which limits memory.
_PATCHES_PER_BLOCK = 250_000
#: The first tolerance is this fraction of the typical time between looks, within the range below.
_TOLERANCE_PER_INTERVAL = 1e-3
_TOLERANCE_RANGE_S = 0.5, 10.0
#: With a minimum duration, an error can drop a whole access, so it is at most this.
_MIN_DURATION_TOLERANCE_S = 1.0
#: A parallel is solved again with this fraction of its longest gap as the tolerance, if that halves
#: it. The tolerance is never below `_MIN_TOLERANCE_S`.
_TOLERANCE_PER_GAP = 2e-3
_MIN_TOLERANCE_S = 0.15
#: A dense fleet is first drawn with the coarsest tolerance. That settles a block if it leaves this
#: many footprints to spare everywhere, which no error of the outlines could make up.
_SPARE_FOOTPRINTS = 2
#: That is tried if, on average, there are this many more in view than it needs.
_DENSE_EXCESS = 4


class InView(NamedTuple):
    """The numbers of footprints over the points of some ground."""

    #: The total duration of the accesses at a point, averaged over the ground.
    access_s: float
    min_count: int
    max_count: int


class Cover(NamedTuple):
    """The edges of the ground that enough footprints cover, in batches by time."""

    edges: list[Edges]
    in_view: InView
    work_us: float


def choose_first_tolerance_s(scenario: Scenario) -> float:
    """Choose the error in time that the outlines may have, before any gap is known."""
    looks_per_s = sum(
        2 * reach_rad / math.pi / period_s for reach_rad, period_s in scenario.footprint_sizes
    )
    low_s, high_s = _TOLERANCE_RANGE_S
    if scenario.min_duration_s:
        high_s = _MIN_DURATION_TOLERANCE_S
    return min(max(_TOLERANCE_PER_INTERVAL / (looks_per_s or 1.0), low_s), high_s)


def refine_tolerance_s(
    tolerance_s: float, longest_s: float, known_longest_s: float
) -> float | None:
    """Return a finer tolerance if a parallel's longest gap calls for one, or else None.

    Args:
        known_longest_s: A parallel whose gaps are certainly shorter than this needs none.
    """
    needed_s = max(_TOLERANCE_PER_GAP * longest_s, _MIN_TOLERANCE_S)
    is_relevant = longest_s > 0 and longest_s + 2 * tolerance_s > known_longest_s
    return needed_s if is_relevant and 2 * needed_s < tolerance_s else None


def iter_look_batches(
    scenario: Scenario, source: TraceSource, cut: SlicingSpec
) -> Iterator[TraceSlices]:
    """Yield the looks of every observer on a parallel, strips and footprints alike, in batches."""
    yield from source.iter_slice_batches(cut)
    if not scenario.has_footprints:
        return
    # The sampled looks are not checked against their gaps, so they start a little finer.
    tolerance_s = choose_first_tolerance_s(scenario) / 2
    for block_s in _list_blocks_s(source):
        yield convert_to_looks(_compute_patches(scenario, source, cut, tolerance_s, block_s), 0.0)


def find_cover(
    scenario: Scenario,
    source: TraceSource,
    cut: SlicingSpec,
    stretches: Floats,
    tolerance_s: float,
    copies: int = 1,
) -> Cover:
    """Find when and where enough observers see some stretches, given in turns from longitude 0.

    Args:
        copies: The number of like intervals for which the source's span stands. The extremes of
            the number in view are sampled that much more densely.
    """
    fold, coarse_s = scenario.fold, _TOLERANCE_RANGE_S[1]
    strips = source.compute_slices(cut._replace(bend_s=tolerance_s))
    strips = strips._replace(
        family=decode_family(strips.family, len(scenario.observers))[1].astype(float)
    )
    mean_in_view = sum(math.sin(reach_rad / 2) ** 2 for reach_rad, _ in scenario.footprint_sizes)
    is_dense = mean_in_view > fold + _SPARE_FOOTPRINTS + _DENSE_EXCESS
    boundaries, access_s, patch_count = list[Boundary](), 0.0, 0
    for block_s in _list_blocks_s(source):
        checkpoint.get()()
        if is_dense:
            patches = _compute_patches(scenario, source, cut, coarse_s, block_s)
            guaranteed, min_count, max_count = take_census(patches, *block_s, stretches, copies)
            # One edge brings the whole parallel into view.
            boundary = Boundary(
                Edges(*np.array([[0, 1, block_s[0], 0, 0]], float).T), min_count, max_count
            )
            is_dense = guaranteed >= fold + _SPARE_FOOTPRINTS
        if not is_dense:
            patches = _compute_patches(scenario, source, cut, tolerance_s, block_s)
            if len(strips.family):
                patches = np.concatenate(
                    [patches, convert_to_patches(strips, *block_s)], dtype=PATCH
                )
            boundary = find_boundary(patches, fold, *block_s, stretches, copies)
        boundaries.append(boundary)
        access_s, patch_count = (
            access_s + measure_area_s(patches, stretches),
            patch_count + len(patches),
        )
    edges, minima, maxima = zip(*boundaries, strict=True)
    # This is a linear model of the run time.
    work_us = 400 * len(boundaries) + (0.3 if is_dense else 1.2) * patch_count
    return Cover(list(edges), InView(access_s, min(minima), max(maxima)), work_us)


def limit_waits(waits: Rectangles, scenario: Scenario, span: Span) -> Rectangles:
    """Shorten the waits that are longer than a repeating fleet can leave.

    The outlines of two accesses on one ground track differ by metres. At the edge of the ground
    that is seen, that leaves slivers which seem to wait for a whole cycle or a whole window.
    """
    if (limit_s := scenario.recurrence_s) >= span.length_s:
        return waits
    west, east, start_s, end_s = waits
    has_start, has_end = np.isfinite(start_s), np.isfinite(end_s)
    latest_s = np.where(has_start, start_s, span.start_s) + limit_s
    return Rectangles(
        west,
        east,
        np.where(has_start & ~has_end, np.maximum(start_s, span.end_s - limit_s), start_s),
        np.where(has_end, np.minimum(end_s, latest_s), end_s),
    )


def record_time_in_view(
    scenario: Scenario, row: Floats, in_view: InView, share: float, length_s: float, looks: float
) -> None:
    """Write the figures of time in view into a parallel's row, whose coverage is already there.

    Args:
        share: The share of the time for which a point is covered, averaged over all the ground.
        length_s, looks: The length of the span on the scenario's clock, and the looks in it.
    """
    row[TIME_IN_VIEW] = share = 1.0 if row[CONTINUOUS] == 1 else min(max(share, 0.0), row[COVERAGE])
    row[MEAN_LOOK] = share * length_s / looks if looks else math.nan
    if scenario.counts_satellites:
        row[MEAN_IN_VIEW] = in_view.access_s / length_s
        # A dense fleet's extremes come from a sample, which the exact gaps may improve on.
        row[MIN_IN_VIEW] = min(in_view.min_count, scenario.fold - 1)
        row[MAX_IN_VIEW] = max(in_view.max_count, scenario.fold if row[COVERAGE] else 0)
        if row[CONTINUOUS] == 1:
            row[MIN_IN_VIEW] = max(in_view.min_count, scenario.fold)


def _list_blocks_s(source: TraceSource) -> list[tuple[float, float]]:
    """Divide a source's span into intervals with a limited number of patches."""
    span = source.span
    count = int(source.patches_per_s * span.length_s / _PATCHES_PER_BLOCK) + 1
    return list(pairwise(np.linspace(span.start_s, span.end_s, count + 1).tolist()))


def _compute_patches(
    scenario: Scenario,
    source: TraceSource,
    cut: SlicingSpec,
    tolerance_s: float,
    block_s: tuple[float, float],
) -> Records:
    """Compute the patches of one block of time, without the accesses that are too short.

    An access is measured beyond the block's ends, so that they do not shorten it.
    """
    (from_s, until_s), min_duration_s = block_s, scenario.min_duration_s
    patches = source.compute_patches(
        cut, tolerance_s, from_s - min_duration_s, until_s + min_duration_s
    )
    if not min_duration_s:
        return patches
    return convert_to_patches(convert_to_looks(patches, min_duration_s), from_s, until_s)
