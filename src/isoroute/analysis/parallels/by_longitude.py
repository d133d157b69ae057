"""The gaps all along a parallel: over a window, over a common period, or within a region."""

import numpy as np

from isoroute.access.layouts import Cut
from isoroute.access.parallels.source import TraceSource
from isoroute.analysis.daylight_clock import running_time_s
from isoroute.analysis.notes import fault_notes
from isoroute.analysis.parallels.sectors import cut_by_edges, sectors_on, trace_source
from isoroute.analysis.parallels.solver import Narrowed, Solved, Solver, share_without_dust
from isoroute.base.arrays import Floats, Ints
from isoroute.engines.sweep import Rectangles, joined, overlaps, union_length
from isoroute.ground.outline import WHOLE_PARALLEL, Stretches
from isoroute.planning.plan import Plan
from isoroute.planning.scenario import Scenario
from isoroute.planning.workload import sweeping_threads
from isoroute.statistics.bins import condensed
from isoroute.statistics.gap_table import (
    CONTINUOUS,
    COVERAGE,
    GAPPED,
    LOOKS,
    OPEN,
    POINT_MEAN,
    WAITING,
    blank_figures,
    described_one,
    stacked,
)
from isoroute.statistics.wait_summary import Summary, summarised

#: So many make one piece of work, if they are too small for threads.
_SMALL_PARALLELS = 10


def along_solver(plan: Plan) -> Solver:
    scenario, outline = plan.scenario, plan.parallels.outline
    sources = {span: trace_source(scenario, span, len(plan.parallels)) for span in scenario.spans}

    def solve(latitude_deg: Floats, narrowed: Narrowed | None) -> Solved:
        margins_deg, known_s = narrowed or (np.zeros(len(latitude_deg)), 0.0)
        cuts = map(Cut, latitude_deg.tolist(), margins_deg.tolist())
        tables, work_us = zip(*(solve_one(cut, known_s) for cut in cuts), strict=True)
        return Solved(stacked(tables), sum(work_us))

    def solve_one(cut: Cut, known_s: float) -> Solved:
        source = sources[scenario.span_at(cut.latitude_deg)]
        if outline is None:
            return _solved(scenario, source, cut, WHOLE_PARALLEL, known_s)
        if cut.margin_deg:
            stretches = outline.shadow(cut.latitude_deg, cut.margin_deg)
        else:
            stretches = outline.stretches(cut.latitude_deg)
        solved = _solved(scenario, source, cut, stretches, known_s)
        return solved._replace(work_us=solved.work_us + 100 + 0.003 * len(outline))

    threads = sweeping_threads(scenario, scenario.span.length_s)
    size = _SMALL_PARALLELS if threads == 1 else 1
    return Solver(solve, size, threads, fault_notes(sources[scenario.span].faults))


def _solved(
    scenario: Scenario, source: TraceSource, cut: Cut, stretches: Stretches, known_s: float
) -> Solved:
    """Shares of the ground and sums of time add up over the sectors."""
    figures, span, min_gap_s = blank_figures(np.ones(1)), source.span, scenario.min_gap_s
    row, lists, work_us = figures[0], [], source.mixing_us
    if not len(stretches.ends):
        # No ground, and so none unseen.
        return Solved(described_one(figures, np.empty(0), np.empty(0), 2.0), work_us)
    unseen = gaps = with_waits = waited_s = cut_off_s = gapped = point_sum_s = 0.0
    open_s = -1.0
    has_polygons = not cut.margin_deg and stretches is not WHOLE_PARALLEL
    has_polygons = has_polygons and stretches.polygon.min() < stretches.polygon.max()
    for found, begin, share, work, idle in sectors_on(
        scenario, source, cut, stretches.ends, known_s, may_summarise=not has_polygons
    ):
        if isinstance(found, Summary):
            own, listed = found, (found.gap_s, found.width)
        else:
            own = summarised(found, span.start_s, span.end_s, with_points=not cut.margin_deg)
            by_polygon = has_polygons and len(own.gap_s)
            weighed = (
                _weighed_by_polygon(found, stretches, begin, share)
                if by_polygon
                else (own.gap_s, own.width)
            )
            listed = condensed(*weighed)
            if scenario.has_footprints:
                edge, edge_s = cut_by_edges(found, span)
                waiting = joined(_whole(found), edge.where(edge_s >= min_gap_s))
                with_waits += share * union_length(waiting.west, waiting.east)
                waited_s += share * np.sum(own.width * own.gap_s)
                cut_off_s += share * np.sum(edge_s * (edge.east - edge.west))
        lists.append(listed if share == 1 else (listed[0], share * listed[1]))
        work_us, open_s = work_us + work, max(open_s, own.open_s)
        gaps += share * (own.width.sum() + (np.sum(idle.east - idle.west) if len(idle.west) else 0))
        unseen += share * own.unseen
        gapped += share * own.gapped
        point_sum_s += share * own.gapped * own.point_mean_s

    if open_s >= 0:
        row[OPEN] = open_s
    row[COVERAGE] = coverage = share_without_dust(1 - unseen)
    if gapped:
        row[GAPPED], row[POINT_MEAN] = gapped, point_sum_s / gapped
    if scenario.has_footprints and coverage:
        row[CONTINUOUS] = share_without_dust(coverage - with_waits)
        length_s = running_time_s(scenario, cut.latitude_deg, stretches.ends)
        row[WAITING] = waited_s / max(coverage * length_s - cut_off_s, waited_s, 1e-300)
    # A window has one look more than gaps. So has ground that is never out of view.
    row[LOOKS] = gaps + (row[CONTINUOUS] if span.periodic else coverage)
    gap_s, weight = lists[0] if len(lists) == 1 else map(np.concatenate, zip(*lists, strict=True))
    return Solved(described_one(figures, gap_s, weight, scenario.loss_exponent), work_us)


def _whole(found: Rectangles) -> Rectangles:
    return found.where(np.flatnonzero(np.isfinite(found.end - found.start)))


def _weighed_by_polygon(
    found: Rectangles, stretches: Stretches, begin: float, share: float
) -> tuple[Floats, Floats]:
    """A sector's gaps, with weights that add up in each polygon to the length seen of it."""
    reached = np.append(0, np.cumsum(np.diff(stretches.ends))) / stretches.length_turns
    ends = ((np.column_stack([reached[:-1], reached[1:]]) - begin) / share).clip(0, 1)
    polygon = np.unique(stretches.polygon, return_inverse=True)[1]

    def pieces(of: Rectangles) -> tuple[Floats, Floats, Ints]:
        """The gap, the width and the polygon of each piece that lies in one stretch."""
        wait, stretch = overlaps(of.west, of.east, ends)
        width = np.minimum(of.east[wait], ends[stretch, 1])
        width -= np.maximum(of.west[wait], ends[stretch, 0])
        return (of.end - of.start)[wait], width, polygon[stretch]

    gap_s, width, owner = pieces(_whole(found))
    _, unseen, unseen_owner = pieces(found.where(np.isinf(found.start) & np.isinf(found.end)))
    seen = np.bincount(polygon, ends[:, 1] - ends[:, 0])
    seen -= np.bincount(unseen_owner, unseen, len(seen))
    return gap_s, width * seen[owner] / np.maximum(np.bincount(owner, width), 1e-300)[owner]
