"""The gap solver for a fleet on one orbit, where one revolution represents every longitude."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from isoroute.access.layouts import (
    SlicingSpec,
    TraceSlices,
    WholeTraces,
    decode_family,
    encode_family,
)
from isoroute.access.parallels.source import TraceSource
from isoroute.access.parallels.whole_traces import compute_whole_traces
from isoroute.analysis.parallels.fine_timing import choose_bend_limits_s
from isoroute.analysis.parallels.footprint_cover import (
    choose_first_tolerance_s,
    find_cover,
    limit_waits,
    record_time_in_view,
    refine_tolerance_s,
)
from isoroute.analysis.parallels.sectors import make_trace_source
from isoroute.analysis.parallels.solver import (
    Narrowing,
    ParallelSolver,
    SolvedParallels,
    snap_fraction,
)
from isoroute.analysis.result_notes import make_propagation_notes
from isoroute.base.arrays import Floats, Ints, compute_offsets
from isoroute.base.errors import MethodError
from isoroute.base.hints import Hint
from isoroute.base.limits import limits, require_within_limit
from isoroute.base.quantities import DAY_S
from isoroute.engines import SLIVER_TURNS
from isoroute.engines.boundary import Edges
from isoroute.engines.envelope import Recurrence, Segments, find_recurring_waits
from isoroute.engines.steady import find_recurring_edge_waits, find_steady_state_waits
from isoroute.engines.sweep import Rectangles, concatenate_rectangles, measure_union_length
from isoroute.engines.vector import solve_sub_models
from isoroute.ground.outline import WHOLE_PARALLEL
from isoroute.ground.parallels import format_latitude
from isoroute.model.sensor import RoundSensor
from isoroute.model.span import Span
from isoroute.planning.plan import Plan, merge_colocated_satellites
from isoroute.planning.symmetry import PatternStep, find_pattern_step
from isoroute.planning.workload import TYPICAL_SWEEP_DEPTH_REVS, choose_sweep_thread_count
from isoroute.statistics.gap_table import (
    CONTINUOUS,
    COVERAGE,
    FRACTION_WITH_GAPS,
    LOOK_RATE,
    MAX,
    MEAN,
    OUT_OF_VIEW_FRACTION,
    POINT_MEAN,
    GapTable,
    compute_gap_table,
    concatenate_gap_tables,
    make_blank_figures,
)
from isoroute.statistics.point_means import compute_point_means

#: A chunk of the vector method compares this many pairs of families, which takes about 10 ms.
_PAIRS_PER_CHUNK = 200_000
#: The maximum number of parallels in such a chunk, which limits memory for small fleets.
_MAX_ROWS_PER_CHUNK = 1000
#: Sweeps that are too small for threads take this many parallels in a chunk, to share its overhead.
_SERIAL_SWEEP_ROWS = 16
#: The sweep of a narrowed sensor stops after this many looks. Such a sensor may leave very long
#: gaps, and halving the band is cheaper than following them.
_MAX_NARROWED_LOOKS = 300_000
#: The looks of this many revolutions are allowed in addition, so that the limit grows with the
#: fleet.
_NARROWED_REVOLUTIONS = 20
#: Fine timing searches this many revolutions beyond the longest roughly timed gap, to allow for its
#: error.
_SPARE_REVOLUTIONS = 3
#: A parallel with more waits than this is not kept for its mirror image, which limits memory.
_MAX_MIRRORED_WAITS = 10_000


class _ParallelWaits(NamedTuple):
    """The waits on several parallels, and the statistics that do not follow from their lengths."""

    figures: Floats
    #: The waits of parallel k run from `starts[k]` to `starts[k + 1]`.
    starts: Ints
    west_turns: Floats
    width_turns: Floats
    gap_s: Floats
    #: How many times the pattern of these waits repeats round a parallel. 0 if the track never
    #: repeats.
    repeats_per_turn: int
    work_us: float
    #: The number of satellites for which the waits of one stand, in a symmetric pattern.
    copies: float = 1.0


class _FootprintRow(NamedTuple):
    """One parallel under footprints: its figures of coverage and time in view, and its waits."""

    figures: Floats
    waits: Rectangles
    work_us: float


class _Revolution(NamedTuple):
    """The looks on a parallel during one revolution, with times in revolutions."""

    looks: Rectangles
    family: Floats
    slope_revs_per_turn: float
    #: The maximum timing error of a look.
    error_s: float


def make_single_orbit_solver(plan: Plan) -> ParallelSolver:
    """Make the solver for the steady state of a fleet on one orbit, by vector method or sweep."""
    plan = merge_colocated_satellites(plan)
    scenario, fleet = plan.scenario, _SingleOrbitFleet(plan)
    if plan.lattice and plan.engine == "vector":
        chunk_size = min(
            _PAIRS_PER_CHUNK // plan.lattice.family_pair_count + 1, _MAX_ROWS_PER_CHUNK
        )
        return ParallelSolver(fleet.solve, chunk_size)
    trace_count = 2 * TYPICAL_SWEEP_DEPTH_REVS * len(scenario.observers) * len(plan.parallels)
    require_within_limit(
        limits.get().traces, trace_count, "traces", "Request fewer satellites or latitudes."
    )
    threads = choose_sweep_thread_count(
        scenario, TYPICAL_SWEEP_DEPTH_REVS * fleet.orbit.nodal_period_s
    )
    notes = () if plan.lattice else make_propagation_notes(fleet.source.faults)
    return ParallelSolver(fleet.solve, _SERIAL_SWEEP_ROWS if threads == 1 else 1, threads, notes)


class _SingleOrbitFleet:
    """A fleet on one orbit, which computes its steady-state gaps on any parallel.

    The estimates of `work_us` in its methods are linear models of the run time in microseconds.
    """

    def __init__(self, plan: Plan) -> None:
        """Store the plan's orbit, slots and repeat cycle, for computing gaps on parallels."""
        self._plan, self._scenario, self._lattice = plan, plan.scenario, plan.lattice
        self.orbit = plan.scenario.observers[0].orbit
        self._cycle_revs = self.orbit.repeat.revolutions if self.orbit.repeat else 0
        #: The southern parallels that await their northern twins, by the twin and the known gap.
        self._unmirrored: dict[tuple[SlicingSpec, float], _FootprintRow] = {}

    @cached_property
    def _has_equal_hemispheres(self) -> bool:
        return not (self.orbit.eccentricity or self.orbit.northward_eccentricity) and all(
            isinstance(row.sensor, RoundSensor) and row.passes == "both"
            for row in self._scenario.observers
        )

    @cached_property
    def _step(self) -> PatternStep:
        """The time that represents all others. Strips are only sliced by whole revolutions."""
        observers = self._scenario.observers
        are_footprints = all(isinstance(row.sensor, RoundSensor) for row in observers)
        return find_pattern_step(observers if are_footprints else observers[:1])

    @cached_property
    def source(self) -> TraceSource:
        """The source of the fleet's traces during one step."""
        span = Span(0.0, self._step.duration_s, is_periodic=True)
        return make_trace_source(self._scenario, span, len(self._plan.parallels))

    def solve(self, latitude_deg: Floats, narrowed: Narrowing | None) -> SolvedParallels:
        """Compute the gaps on some parallels, with fine timing where rough timing is inaccurate."""
        scenario, is_narrowed = self._scenario, narrowed is not None
        margins_deg, known_longest_s = narrowed or (np.zeros(len(latitude_deg)), 0.0)
        if scenario.has_footprints:
            cuts = map(SlicingSpec, latitude_deg.tolist(), margins_deg.tolist())
            waits = self._find_footprint_waits(list(cuts), known_longest_s)
            return SolvedParallels(self._build_gap_table(waits, is_narrowed), waits.work_us)
        waits, error_s = self._find_rough_waits(latitude_deg, margins_deg)
        if scenario.geometry == "paper":
            return SolvedParallels(self._build_gap_table(waits, is_narrowed), waits.work_us)

        bend_s = choose_bend_limits_s(
            waits.starts,
            waits.width_turns,
            waits.gap_s,
            error_s,
            scenario.min_gap_s,
            known_longest_s,
        )
        table, inaccurate = self._build_gap_table(waits, is_narrowed), (bend_s > 0).nonzero()[0]
        if not len(inaccurate):
            return SolvedParallels(table, waits.work_us)
        rows_to_time = np.column_stack([latitude_deg, margins_deg, bend_s])[inaccurate].tolist()
        fine_waits = self._find_fine_waits(
            [SlicingSpec(*cut) for cut in rows_to_time], table.figures[inaccurate]
        )
        rows = np.arange(len(latitude_deg))
        rows[inaccurate] = len(rows) + np.arange(len(inaccurate))
        table = concatenate_gap_tables(
            [table, self._build_gap_table(fine_waits, is_narrowed)]
        ).select_rows(rows)
        return SolvedParallels(table, waits.work_us + fine_waits.work_us)

    def _build_gap_table(self, waits: _ParallelWaits, is_narrowed: bool) -> GapTable:
        """Build the gap table of some waits. Point means are skipped for a narrowed sensor."""
        figures, starts, gap_s = waits.figures, waits.starts, waits.gap_s
        west_turns = waits.west_turns
        width_turns = waits.width_turns
        repeats_per_turn = waits.repeats_per_turn
        min_gap_s = self._scenario.min_gap_s
        if repeats_per_turn and not is_narrowed:
            west, width = west_turns * repeats_per_turn, width_turns * repeats_per_turn
            figures[:, FRACTION_WITH_GAPS], figures[:, POINT_MEAN] = compute_point_means(
                starts, west, width, gap_s, min_gap_s
            )
        if not (is_narrowed or self._scenario.has_footprints):
            row = np.arange(len(figures)).repeat(starts[1:] - starts[:-1])
            looks = np.bincount(row, width_turns * (gap_s >= min_gap_s), len(figures))
            figures[:, LOOK_RATE] = looks * (waits.copies * DAY_S / self.orbit.nodal_period_s)
        exponent = self._scenario.loss_exponent
        table = compute_gap_table(figures, starts, gap_s, width_turns, min_gap_s, exponent)
        if not repeats_per_turn:
            # In the long run of an orbit that does not repeat, every point has the same gaps.
            figures[:, FRACTION_WITH_GAPS], figures[:, POINT_MEAN] = (
                figures[:, MEAN] > 0,
                figures[:, MEAN],
            )
        return table

    def _find_rough_waits(
        self, latitude_deg: Floats, margin_deg: Floats
    ) -> tuple[_ParallelWaits, Floats]:
        """Return the roughly timed waits, and each parallel's maximum timing error in seconds."""
        if not self._lattice:
            cuts = map(SlicingSpec, latitude_deg.tolist(), margin_deg.tolist())
            return self._sweep_revolutions(
                latitude_deg, margin_deg, [self._arrange_slices(cut) for cut in cuts]
            )
        sensor, geometry = self._scenario.observers[0].sensor, self._scenario.geometry
        traces = compute_whole_traces(self.orbit, sensor, latitude_deg, geometry, margin_deg)
        if self._plan.engine == "sweep":
            return self._sweep_revolutions(
                latitude_deg, margin_deg, [self._arrange_whole_traces(pair) for pair in traces]
            )
        models = solve_sub_models(*self._lattice, traces)
        cells_per_turn = self._lattice.vectors[0].x_cells
        columns = models.columns
        waits = _ParallelWaits(
            make_blank_figures(models.coverage),
            models.starts,
            columns["west_cells"] / cells_per_turn,
            columns["width_cells"] / cells_per_turn,
            columns["y_revs"] * self.orbit.nodal_period_s,
            self._repeats_per_turn,
            100 + len(traces) * (2 + 0.05 * self._lattice.family_pair_count) + 0.2 * len(columns),
            len(self._lattice.crossings) / self._lattice.origin_count,
        )
        return waits, traces["error_s"][:, 0]

    @cached_property
    def _repeats_per_turn(self) -> int:
        """The number of times that the pattern of waits repeats round a parallel.

        If one satellite represents a symmetric pattern, the other tracks subdivide each cell.
        """
        if not self._lattice or self._lattice.origin_count == len(self._lattice.crossings):
            return self._cycle_revs
        turns = self._lattice.crossings["longitude_turns"]
        steps = np.round((turns - turns[0]) * self._cycle_revs * len(turns)).astype(np.int64)
        return self._cycle_revs * len(turns) // math.gcd(len(turns), int(np.gcd.reduce(steps)))

    def _arrange_whole_traces(self, traces: WholeTraces) -> _Revolution:
        """Arrange a parallel's ascending and descending traces as one revolution of the fleet."""
        assert self._lattice
        crossings, sides, trace = self._lattice.crossings, self._lattice.directions, traces[0]
        family = encode_family(sides[:, None], np.arange(len(crossings)), len(crossings)).ravel()
        middle_turns = (traces["east_turns"][sides, None] + crossings["longitude_turns"]).ravel()
        time_revs = (traces["delay_revs"][sides, None] + crossings["time_revs"]).ravel()
        half_turns = trace.length_turns / 2
        indices = np.arange(len(time_revs) if trace.length_turns > SLIVER_TURNS else 0)
        looks = Rectangles(
            middle_turns - half_turns, middle_turns + half_turns, time_revs, time_revs
        ).select(indices)
        return _Revolution(
            looks, family[indices].astype(float), trace.slope_revs_per_turn, trace.error_s
        )

    def _arrange_slices(self, cut: SlicingSpec) -> _Revolution:
        """Arrange the slices on a parallel as one revolution of the fleet."""
        slices, period_s = self._cut_slices(cut), self.orbit.nodal_period_s
        start_revs, end_revs = slices.start_s / period_s, slices.end_s / period_s
        looks = Rectangles(slices.west_turns, slices.east_turns, start_revs, end_revs)
        return _Revolution(looks, slices.family, 0.0, np.abs(slices.lean_s).max(initial=0.0))

    def _cut_slices(self, cut: SlicingSpec) -> TraceSlices:
        """Cut one revolution's traces on a parallel into slices, and drop the slivers."""
        slices = self.source.compute_slices(cut)
        return slices.select(slices.east_turns - slices.west_turns > SLIVER_TURNS)

    def _sweep_revolutions(
        self, latitude_deg: Floats, margin_deg: Floats, revolutions: list[_Revolution]
    ) -> tuple[_ParallelWaits, Floats]:
        """Sweep each parallel's revolution, and return the waits and the timing errors (s)."""
        period_s = self.orbit.nodal_period_s
        figures, rows, work_us = make_blank_figures(np.zeros(len(revolutions))), [], 0.0
        for row, (looks, family, slope, _) in enumerate(revolutions):
            cut = SlicingSpec(latitude_deg[row], margin_deg[row])
            waits, swept_count = find_steady_state_waits(
                looks,
                family,
                shift_turns=self.orbit.turns_per_revolution,
                cycle_revs=self._cycle_revs or None,
                slope=slope,
                max_looks=self._limit_looks(cut, len(family)),
            )
            work_us += 250 + 0.15 * swept_count
            rows.append(waits or _give_up_sweep(cut))
            if waits:
                figures[row, COVERAGE] = snap_fraction(self._measure_covered_fraction(*looks[:2]))
        west, east, start, end = concatenate_rectangles(*rows)
        starts = compute_offsets(np.array([len(waits.west) for waits in rows]))
        gap_s = (end - start) * period_s
        error_s = np.array([revolution.error_s for revolution in revolutions])
        all_waits = _ParallelWaits(
            figures, starts, west, east - west, gap_s, self._cycle_revs, work_us
        )
        return all_waits, error_s

    def _find_footprint_waits(
        self, cuts: list[SlicingSpec], known_longest_s: float
    ) -> _ParallelWaits:
        """Find the waits of a fleet with round footprints, and its figures of time in view."""
        figures, rows, work_us = zip(
            *(self._solve_or_mirror(cut, known_longest_s) for cut in cuts), strict=True
        )
        west, east, start, end = concatenate_rectangles(*rows)
        starts = compute_offsets(np.array([len(waits.west) for waits in rows]))
        return _ParallelWaits(
            np.array(figures),
            starts,
            west,
            east - west,
            end - start,
            self._step.per_cycle,
            sum(work_us),
        )

    def _solve_or_mirror(self, cut: SlicingSpec, known_longest_s: float) -> _FootprintRow:
        """Solve one parallel for footprints, unless its mirror image has just been solved.

        Half a revolution takes every satellite of a circular orbit to its antipode. If both pass
        directions count, the two hemispheres therefore have the same gaps.
        """
        if not self._has_equal_hemispheres:
            return self._solve_footprints(cut, known_longest_s)
        northern = cut._replace(latitude_deg=abs(cut.latitude_deg))
        if not (row := self._unmirrored.pop((northern, known_longest_s), None)):
            row = self._solve_footprints(northern, known_longest_s, cut)
            if cut.latitude_deg < 0 and len(row.waits.west) < _MAX_MIRRORED_WAITS:
                self._unmirrored[northern, known_longest_s] = row
        return row

    def _solve_footprints(
        self, cut: SlicingSpec, known_longest_s: float, named: SlicingSpec | None = None
    ) -> _FootprintRow:
        """Find one parallel's waits under footprints. An error names the parallel `named`."""
        scenario, (copies, period_s, shift_turns, cycle_steps) = self._scenario, self._step
        (row,), work_us = make_blank_figures(np.zeros(1)), 0.0
        tolerance_s: float | None = choose_first_tolerance_s(scenario)
        while tolerance_s:
            cover = find_cover(
                scenario, self.source, cut, WHOLE_PARALLEL.ends_turns, tolerance_s, copies
            )
            edges = Edges(*map(np.concatenate, zip(*cover.edges, strict=True)))
            waits, swept_count = find_recurring_edge_waits(
                edges,
                period_s,
                shift_turns,
                cycle_steps or None,
                scenario.min_gap_s,
                self._limit_looks(cut, copies * len(edges.is_set)),
            )
            waits = waits and limit_waits(waits, scenario, scenario.span)
            work_us += cover.work_us + 300 + 0.4 * swept_count
            longest_s = float(np.max(waits.end - waits.start, initial=0.0)) if waits else 0.0
            tolerance_s = refine_tolerance_s(tolerance_s, longest_s, known_longest_s)
        if not waits:
            return _FootprintRow(row, _give_up_sweep(named or cut), work_us)
        row[COVERAGE] = coverage = snap_fraction(self._measure_covered_fraction(*edges[:2]))
        row[CONTINUOUS] = snap_fraction(coverage - self._measure_covered_fraction(*waits[:2]))
        width = waits.east - waits.west
        waited = float(width @ (waits.end - waits.start)) / period_s
        if coverage:
            row[OUT_OF_VIEW_FRACTION] = min(waited / coverage, 1.0)
        row[LOOK_RATE] = width.sum() * DAY_S / period_s
        record_time_in_view(scenario, row, cover.in_view, coverage - waited, period_s, width.sum())
        return _FootprintRow(row, waits, work_us)

    def _limit_looks(self, cut: SlicingSpec, looks_per_revolution: int) -> int:
        """Return the most looks that the sweep of one parallel may take."""
        if cut.margin_deg:
            return _MAX_NARROWED_LOOKS + _NARROWED_REVOLUTIONS * looks_per_revolution
        return min(
            limits.get().traces_per_latitude, limits.get().traces // len(self._plan.parallels)
        )

    def _measure_covered_fraction(self, west_turns: Floats, east_turns: Floats) -> float:
        """Measure the fraction of the parallel that some intervals cover over all revolutions."""
        if cycle_steps := self._step.per_cycle:
            return measure_union_length(west_turns * cycle_steps, east_turns * cycle_steps)
        return float(len(west_turns) > 0)

    def _find_fine_waits(self, cuts: list[SlicingSpec], rough_figures: Floats) -> _ParallelWaits:
        """Find the waits on some parallels with time running linearly along each slice."""
        period_s, satellites = self.orbit.nodal_period_s, len(self._scenario.observers)
        origins = self._lattice.origin_count if self._lattice else satellites
        by_parallel = [self._cut_slices(cut) for cut in cuts]
        sizes = np.array([len(slices.family) for slices in by_parallel])
        west, east, start_s, family, lean_s, *_ = map(
            np.concatenate, zip(*by_parallel, strict=True)
        )
        is_floor = decode_family(family, satellites)[1] < origins
        looks = Segments(west, east, start_s, lean_s, np.arange(len(cuts)).repeat(sizes), is_floor)
        longest_revs = np.fmax.reduce(rough_figures[:, MAX], initial=0.0) / period_s
        recurrence = Recurrence(
            period_s, self.orbit.turns_per_revolution, math.ceil(longest_revs) + _SPARE_REVOLUTIONS
        )
        waits, starts = find_recurring_waits(looks, len(cuts), recurrence, self._scenario.min_gap_s)

        width, gap_s = waits.east - waits.west, waits.end - waits.start
        # Rounding can leave a sliver that nothing covers. It has no gap.
        gap_s[np.isinf(gap_s)] = 0.0
        comparisons = sizes * sizes * (np.nan_to_num(rough_figures[:, MEAN]) / period_s + 0.03)
        work_us = 300 + 60 * len(cuts) + 0.2 * (len(west) + len(width))
        work_us += 0.004 * origins / satellites * float(comparisons.sum())
        figures = make_blank_figures(rough_figures[:, COVERAGE])
        return _ParallelWaits(
            figures,
            starts,
            waits.west,
            width,
            gap_s,
            self._repeats_per_turn,
            work_us,
            satellites / origins,
        )


def _give_up_sweep(cut: SlicingSpec) -> Rectangles:
    """Return no waits for a narrowed sensor whose gaps are too long to sweep, or else raise."""
    if cut.margin_deg:
        return Rectangles(*np.empty((len(Rectangles._fields), 0)))
    raise MethodError(
        f"At {format_latitude(cut.latitude_deg)} the gaps are too long to sweep: the track nearly "
        "repeats, or the sensor is very narrow." + Hint("Specify {repeat}[, or {days}].")
    )
