"""The gap solver that sweeps every longitude: for a window, a common period or a region."""

import numpy as np

from isoroute.access.layouts import SlicingSpec
from isoroute.access.parallels.source import TraceSource
from isoroute.analysis.daylight_gaps import measure_clock_length_s
from isoroute.analysis.parallels.footprint_cover import record_time_in_view
from isoroute.analysis.parallels.sectors import find_edge_waits, make_trace_source, sweep_sectors
from isoroute.analysis.parallels.solver import (
    Narrowing,
    ParallelSolver,
    SolvedParallels,
    snap_fraction,
)
from isoroute.analysis.result_notes import make_propagation_notes
from isoroute.base.arrays import Floats, Ints
from isoroute.base.quantities import DAY_S
from isoroute.engines.sweep import (
    Rectangles,
    concatenate_rectangles,
    find_stretch_overlaps,
    measure_union_length,
)
from isoroute.ground.outline import WHOLE_PARALLEL, LongitudeIntervals
from isoroute.planning.plan import Plan
from isoroute.planning.scenario import Scenario
from isoroute.planning.workload import choose_sweep_thread_count
from isoroute.statistics.bins import condense_gaps
from isoroute.statistics.gap_table import (
    CONTINUOUS,
    COVERAGE,
    FRACTION_WITH_GAPS,
    LOOK_RATE,
    LOOKS,
    MAX_OPEN_GAP,
    OUT_OF_VIEW_FRACTION,
    POINT_MEAN,
    compute_single_row_table,
    concatenate_gap_tables,
    make_blank_figures,
)
from isoroute.statistics.wait_summary import WaitSummary, summarise_rectangles

#: Sweeps that are too small for threads take this many parallels in a chunk, to share its overhead.
_SERIAL_CHUNK_SIZE = 10
#: Threads take this many at a time if each takes about a millisecond, which it does for strips up
#: to this many revolutions of the whole fleet.
_LIGHT_CHUNK_SIZE = 5
_MAX_LIGHT_REVOLUTIONS = 10_000
#: A floor for divisors that may be zero, far below any real value.
_TINY = 1e-300


def make_longitude_solver(plan: Plan) -> ParallelSolver:
    """Make the solver that sweeps each parallel at every longitude, over the scenario's span."""
    scenario, outline = plan.scenario, plan.parallels.outline
    sources = {
        span: make_trace_source(scenario, span, len(plan.parallels)) for span in scenario.spans
    }

    def solve(latitude_deg: Floats, narrowed: Narrowing | None) -> SolvedParallels:
        """Compute a gap table with one row for each latitude, optionally narrowed."""
        margins_deg, known_longest_s = narrowed or (np.zeros(len(latitude_deg)), 0.0)
        cuts = map(SlicingSpec, latitude_deg.tolist(), margins_deg.tolist())
        tables, work_us = zip(*(solve_cut(cut, known_longest_s) for cut in cuts), strict=True)
        return SolvedParallels(concatenate_gap_tables(tables), sum(work_us))

    def solve_cut(cut: SlicingSpec, known_longest_s: float) -> SolvedParallels:
        """Compute the gaps on one parallel, within the region if there is one."""
        source = sources[scenario.get_span_at(cut.latitude_deg)]
        if outline is None:
            return _solve_parallel(scenario, source, cut, WHOLE_PARALLEL, known_longest_s)
        if cut.margin_deg:
            stretches = outline.find_intervals_in_band(cut.latitude_deg, cut.margin_deg)
        else:
            stretches = outline.find_intervals(cut.latitude_deg)
        solved = _solve_parallel(scenario, source, cut, stretches, known_longest_s)
        # The added work is a linear model of the time taken to intersect the outline.
        return solved._replace(work_us=solved.work_us + 100 + 0.003 * len(outline))

    threads = choose_sweep_thread_count(scenario, scenario.span.length_s)
    source, chunk_size = sources[scenario.span], _SERIAL_CHUNK_SIZE
    if threads > 1:
        is_light = not scenario.has_footprints and source.revolution_count < _MAX_LIGHT_REVOLUTIONS
        chunk_size = _LIGHT_CHUNK_SIZE if is_light else 1
    return ParallelSolver(solve, chunk_size, threads, make_propagation_notes(source.faults))


def _solve_parallel(
    scenario: Scenario,
    source: TraceSource,
    cut: SlicingSpec,
    stretches: LongitudeIntervals,
    known_longest_s: float,
) -> SolvedParallels:
    """Compute the gap table, of one row, for some stretches of one parallel.

    The parallel is swept in sectors, over which fractions of the ground and sums of time add up.
    """
    figures, span, min_gap_s = make_blank_figures(np.ones(1)), source.span, scenario.min_gap_s
    row, gap_lists, work_us = figures[0], [], source.merge_cost_us
    if not len(stretches.ends_turns):
        # The parallel has no ground, so none of it is unseen.
        return SolvedParallels(
            compute_single_row_table(figures, np.empty(0), np.empty(0), 2.0), work_us
        )
    unseen_fraction = waiting_fraction = gapped_fraction = gap_count = 0.0
    waited_s = cut_off_s = point_sum_s = 0.0
    open_s, in_view = -1.0, None
    has_polygons = not cut.margin_deg and stretches is not WHOLE_PARALLEL
    has_polygons = has_polygons and stretches.polygon.min() < stretches.polygon.max()
    for sector in sweep_sectors(
        scenario, source, cut, stretches.ends_turns, known_longest_s, may_summarise=not has_polygons
    ):
        waits, begin, fraction, sector_us, idle, in_view = sector
        if isinstance(waits, WaitSummary):
            summary, gap_list = waits, (waits.gap_s, waits.width)
        else:
            summary = summarise_rectangles(
                waits, span.start_s, span.end_s, with_point_mean=not cut.margin_deg
            )
            by_polygon = has_polygons and len(summary.gap_s)
            weighted = (
                _weight_gaps_by_polygon(waits, stretches, begin, fraction)
                if by_polygon
                else (summary.gap_s, summary.width)
            )
            gap_list = _keep_longest(*weighted) if cut.margin_deg else condense_gaps(*weighted)
            if scenario.has_footprints:
                edge_waits, edge_s = find_edge_waits(waits, span)
                waiting = concatenate_rectangles(
                    _select_complete_gaps(waits), edge_waits.select(edge_s >= min_gap_s)
                )
                waiting_fraction += fraction * measure_union_length(waiting.west, waiting.east)
                waited_s += fraction * np.sum(summary.width * summary.gap_s)
                cut_off_s += fraction * np.sum(edge_s.clip(0) * (edge_waits.east - edge_waits.west))
        gap_lists.append(gap_list if fraction == 1 else (gap_list[0], fraction * gap_list[1]))
        work_us, open_s = work_us + sector_us, max(open_s, summary.max_open_gap_s)
        idle_width = np.sum(idle.east - idle.west) if len(idle.west) else 0
        gap_count += fraction * (summary.width.sum() + idle_width)
        unseen_fraction += fraction * summary.unseen_fraction
        gapped_fraction += fraction * summary.fraction_with_gaps
        point_sum_s += fraction * summary.fraction_with_gaps * summary.point_mean_s

    if open_s >= 0:
        row[MAX_OPEN_GAP] = open_s
    row[COVERAGE] = coverage = snap_fraction(1 - unseen_fraction)
    if gapped_fraction:
        row[FRACTION_WITH_GAPS], row[POINT_MEAN] = gapped_fraction, point_sum_s / gapped_fraction
    if in_view:
        length_s = max(
            measure_clock_length_s(scenario, cut.latitude_deg, stretches.ends_turns), _TINY
        )
        row[CONTINUOUS] = snap_fraction(coverage - waiting_fraction)
        if coverage:
            row[OUT_OF_VIEW_FRACTION] = waited_s / max(
                coverage * length_s - cut_off_s, waited_s, _TINY
            )
    # A window has one more look than it has gaps, and so does ground that is always in view.
    row[LOOKS] = gap_count + (row[CONTINUOUS] if span.is_periodic else coverage)
    new_looks = gap_count if span.is_periodic else row[LOOKS]
    row[LOOK_RATE] = new_looks * DAY_S / span.length_s
    if in_view:
        share = coverage - (waited_s + cut_off_s) / length_s
        record_time_in_view(scenario, row, in_view, share, length_s, new_looks)
    gap_s, weight = (
        gap_lists[0] if len(gap_lists) == 1 else map(np.concatenate, zip(*gap_lists, strict=True))
    )
    return SolvedParallels(
        compute_single_row_table(figures, gap_s, weight, scenario.loss_exponent), work_us
    )


def _keep_longest(gap_s: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """Reduce a list of gaps to its longest, which is all that a narrowed sensor is asked for."""
    longest = [gap_s.argmax()] if len(gap_s) else []
    return gap_s[longest], weight[longest]


def _select_complete_gaps(waits: Rectangles) -> Rectangles:
    """Select the waits that have a look at both ends."""
    return waits.select(np.flatnonzero(np.isfinite(waits.end - waits.start)))


def _weight_gaps_by_polygon(
    waits: Rectangles, stretches: LongitudeIntervals, begin: float, fraction: float
) -> tuple[Floats, Floats]:
    """Return a sector's gaps (s) and weights, which sum in each polygon to its covered length."""
    cumulative = np.append(0, np.cumsum(np.diff(stretches.ends_turns))) / stretches.length_turns
    ends = ((np.column_stack([cumulative[:-1], cumulative[1:]]) - begin) / fraction).clip(0, 1)
    polygon = np.unique(stretches.polygon, return_inverse=True)[1]

    def split_by_stretch(rectangles: Rectangles) -> tuple[Floats, Floats, Ints]:
        """Split waits at the stretches' ends, and return each piece's gap, width and polygon."""
        wait, stretch = find_stretch_overlaps(rectangles.west, rectangles.east, ends)
        width = np.minimum(rectangles.east[wait], ends[stretch, 1])
        width -= np.maximum(rectangles.west[wait], ends[stretch, 0])
        return (rectangles.end - rectangles.start)[wait], width, polygon[stretch]

    gap_s, width, gap_polygon = split_by_stretch(_select_complete_gaps(waits))
    _, unseen_width, unseen_polygon = split_by_stretch(
        waits.select(np.isinf(waits.start) & np.isinf(waits.end))
    )
    seen_width = np.bincount(polygon, ends[:, 1] - ends[:, 0])
    seen_width -= np.bincount(unseen_polygon, unseen_width, len(seen_width))
    total_width = np.maximum(np.bincount(gap_polygon, width), _TINY)
    return gap_s, width * seen_width[gap_polygon] / total_width[gap_polygon]
