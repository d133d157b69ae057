"""The gaps of a fleet on one orbit. Those of one revolution stand for all, at every longitude."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from isoroute.access.layouts import Cut, Slices, WholeTraces, family_of, side_and_satellite
from isoroute.access.parallels.source import TraceSource
from isoroute.access.parallels.whole import whole_traces
from isoroute.analysis.notes import fault_notes
from isoroute.analysis.parallels.fine_timing import bends_needed_s
from isoroute.analysis.parallels.sectors import trace_source
from isoroute.analysis.parallels.solver import Narrowed, Solved, Solver, share_without_dust
from isoroute.base.arrays import Floats, Ints, starts_of
from isoroute.base.errors import MethodError
from isoroute.base.hints import Hint
from isoroute.base.limits import limits, refuse_past
from isoroute.engines import SLIVER_TURNS
from isoroute.engines.envelope import Recurrence, Segments, recurring_waits
from isoroute.engines.steady import steady_waits
from isoroute.engines.sweep import Rectangles, joined, union_length
from isoroute.engines.vector import sub_models
from isoroute.ground.parallels import degrees_text
from isoroute.model.span import Span
from isoroute.planning.plan import Plan, without_twins
from isoroute.planning.workload import USUAL_DEPTH_REVS, sweeping_threads
from isoroute.statistics.gap_table import (
    CONTINUOUS,
    COVERAGE,
    GAPPED,
    MAX,
    MEAN,
    POINT_MEAN,
    WAITING,
    GapTable,
    blank_figures,
    described,
    stacked,
)
from isoroute.statistics.point_means import point_means

#: A piece of work with this many pairs of families takes about 10 ms.
_PAIRS_IN_A_PIECE, _MOST_ROWS_IN_A_PIECE = 200_000, 1000
#: A sensor that is narrowed by a margin may leave very long gaps, which are not worth following.
_MOST_NARROWED_LOOKS = 300_000


class _Waits(NamedTuple):
    """Those of several parallels, and the figures that do not come from their lengths."""

    figures: Floats
    starts: Ints
    west_turns: Floats
    width_turns: Floats
    gap_s: Floats
    #: How many equal parts of a turn are alike, as far as these waits tell.
    repeats: int
    work_us: float


class _Revolution(NamedTuple):
    """A parallel's looks in one revolution, timed in revolutions."""

    looks: Rectangles
    family: Floats
    slope_revs_per_turn: float
    error_s: float


def one_orbit_solver(plan: Plan) -> Solver:
    plan = without_twins(plan)
    scenario, fleet = plan.scenario, _Fleet(plan)
    if plan.lattice and plan.engine == "vector":
        return Solver(
            fleet.solve, min(_PAIRS_IN_A_PIECE // plan.lattice.pairs + 1, _MOST_ROWS_IN_A_PIECE)
        )
    work = 2 * USUAL_DEPTH_REVS * len(scenario.observers) * len(plan.parallels)
    refuse_past(limits.get().traces, work, "traces", "Ask for fewer satellites or latitudes.")
    threads = sweeping_threads(scenario, USUAL_DEPTH_REVS * fleet.orbit.nodal_period_s)
    notes = () if plan.lattice else fault_notes(fleet.source.faults)
    return Solver(fleet.solve, 16 if threads == 1 else 1, threads, notes)


class _Fleet:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._scenario, self._lattice = plan, plan.scenario, plan.lattice
        self.orbit = plan.scenario.observers[0].orbit
        self._cycle_revs = self.orbit.repeat.revolutions if self.orbit.repeat else 0
        self._has_footprints = plan.scenario.has_footprints

    @cached_property
    def source(self) -> TraceSource:
        revolution = Span(0.0, self.orbit.nodal_period_s, periodic=True)
        return trace_source(self._scenario, revolution, len(self._plan.parallels))

    def solve(self, latitude_deg: Floats, narrowed: Narrowed | None) -> Solved:
        scenario, is_narrowed = self._scenario, narrowed is not None
        margins_deg, known_s = narrowed or (np.zeros(len(latitude_deg)), 0.0)
        waits, error_s = self._roughly_timed(latitude_deg, margins_deg)
        if scenario.geometry == "paper" or self._has_footprints:
            return Solved(self._described(waits, is_narrowed), waits.work_us)

        bend_s = bends_needed_s(
            waits.starts, waits.width_turns, waits.gap_s, error_s, scenario.min_gap_s, known_s
        )
        table, rough = self._described(waits, is_narrowed), (bend_s > 0).nonzero()[0]
        if not len(rough):
            return Solved(table, waits.work_us)
        cuts = np.column_stack([latitude_deg, margins_deg, bend_s])[rough].tolist()
        finer = self._finely_timed([Cut(*cut) for cut in cuts], table.figures[rough])
        rows = np.arange(len(latitude_deg))
        rows[rough] = len(rows) + np.arange(len(rough))
        table = stacked([table, self._described(finer, is_narrowed)]).rows(rows)
        return Solved(table, waits.work_us + finer.work_us)

    def _described(self, waits: _Waits, is_narrowed: bool) -> GapTable:
        figures, starts, west_turns, width_turns, gap_s, repeats, _ = waits
        min_gap_s = self._scenario.min_gap_s
        if repeats and not is_narrowed:
            west, width = west_turns * repeats, width_turns * repeats
            figures[:, GAPPED], figures[:, POINT_MEAN] = point_means(
                starts, west, width, gap_s, min_gap_s
            )
        exponent = self._scenario.loss_exponent
        table = described(figures, starts, gap_s, width_turns, min_gap_s, exponent)
        if not repeats:
            # In the long run of an orbit that does not repeat, every point has the same gaps.
            figures[:, GAPPED], figures[:, POINT_MEAN] = figures[:, MEAN] > 0, figures[:, MEAN]
        return table

    def _roughly_timed(self, latitude_deg: Floats, margin_deg: Floats) -> tuple[_Waits, Floats]:
        """The waits, and how far each parallel's looks may be mistimed."""
        if not self._lattice:
            cuts = map(Cut, latitude_deg.tolist(), margin_deg.tolist())
            return self._swept(latitude_deg, margin_deg, [self._sliced(cut) for cut in cuts])
        sensor, geometry = self._scenario.observers[0].sensor, self._scenario.geometry
        traces = whole_traces(self.orbit, sensor, latitude_deg, geometry, margin_deg)
        if self._plan.engine == "sweep":
            return self._swept(latitude_deg, margin_deg, [self._whole(both) for both in traces])
        models, turn_cells = sub_models(*self._lattice, traces), self._lattice.vectors[0].x_cells
        columns = models.columns
        waits = _Waits(
            blank_figures(models.coverage),
            models.starts,
            columns["west_cells"] / turn_cells,
            columns["width_cells"] / turn_cells,
            columns["y_revs"] * self.orbit.nodal_period_s,
            self._repeats,
            100 + len(traces) * (2 + 0.05 * self._lattice.pairs) + 0.2 * len(columns),
        )
        return waits, traces["error_s"][:, 0]

    @cached_property
    def _repeats(self) -> int:
        """Where one satellite stands for a whole pattern, the tracks of the rest divide a cell."""
        if not self._lattice or self._lattice.origins == len(self._lattice.crossings):
            return self._cycle_revs
        turns = self._lattice.crossings["longitude_turns"]
        steps = np.round((turns - turns[0]) * self._cycle_revs * len(turns)).astype(np.int64)
        return self._cycle_revs * len(turns) // math.gcd(len(turns), int(np.gcd.reduce(steps)))

    def _whole(self, traces: WholeTraces) -> _Revolution:
        """From a parallel's trace on each side."""
        assert self._lattice
        crossings, sides, trace = self._lattice.crossings, self._lattice.sides, traces[0]
        family = family_of(sides[:, None], np.arange(len(crossings)), len(crossings)).ravel()
        middle = (traces["east_turns"][sides, None] + crossings["longitude_turns"]).ravel()
        time = (traces["delay_revs"][sides, None] + crossings["time_revs"]).ravel()
        half = trace.length_turns / 2
        kept = np.arange(len(time) if trace.length_turns > SLIVER_TURNS else 0)
        looks = Rectangles(middle - half, middle + half, time, time).where(kept)
        return _Revolution(
            looks, family[kept].astype(float), trace.slope_revs_per_turn, trace.error_s
        )

    def _sliced(self, cut: Cut) -> _Revolution:
        west, east, start_s, family, lean_s, end_s = self._slices(cut)
        period_s = self.orbit.nodal_period_s
        looks = Rectangles(west, east, start_s / period_s, end_s / period_s)
        return _Revolution(looks, family, 0.0, np.abs(lean_s).max(initial=0.0))

    def _slices(self, cut: Cut) -> Slices:
        slices = self.source.slices(cut)
        return slices.where(slices.east_turns - slices.west_turns > SLIVER_TURNS)

    def _swept(
        self, latitude_deg: Floats, margin_deg: Floats, revolutions: list[_Revolution]
    ) -> tuple[_Waits, Floats]:
        period_s, most = self.orbit.nodal_period_s, limits.get()
        most_looks = min(most.traces_per_latitude, most.traces // len(self._plan.parallels))
        figures, rows, work_us = blank_figures(np.zeros(len(revolutions))), [], 0.0
        for row, (looks, family, slope, _) in enumerate(revolutions):
            found, laid = steady_waits(
                looks,
                family,
                shift_turns=self.orbit.turns_per_revolution,
                cycle_revs=self._cycle_revs or None,
                slope=slope,
                min_gap=self._scenario.min_gap_s / period_s if self._has_footprints else -1.0,
                most_looks=_MOST_NARROWED_LOOKS + 20 * len(family)
                if margin_deg[row]
                else most_looks,
            )
            work_us += 250 + 0.15 * laid
            if found is None and not margin_deg[row]:
                raise MethodError(
                    f"At {degrees_text(latitude_deg[row])} the gaps are too long to sweep: the "
                    "track nearly repeats, or the sensor is very narrow."
                    + Hint("Give {repeat}[, or {days}].")
                )
            rows.append(looks.where(np.zeros(0, np.int64)) if found is None else found)
            if found is None:
                continue
            figures[row, COVERAGE] = coverage = share_without_dust(self._share_of(looks))
            if self._has_footprints and coverage:
                figures[row, CONTINUOUS] = share_without_dust(coverage - self._share_of(found))
                waited = np.sum((found.east - found.west) * (found.end - found.start))
                figures[row, WAITING] = waited / coverage
        west, east, start, end = joined(*rows)
        starts = starts_of(np.array([len(found.west) for found in rows]))
        gap_s, error_s = (end - start) * period_s, np.array([one.error_s for one in revolutions])
        return _Waits(figures, starts, west, east - west, gap_s, self._cycle_revs, work_us), error_s

    def _share_of(self, ground: Rectangles) -> float:
        """How much of the parallel these pieces reach, as they come round again and again."""
        if self._cycle_revs:
            return union_length(ground.west * self._cycle_revs, ground.east * self._cycle_revs)
        return float(len(ground.west) > 0)

    def _finely_timed(self, cuts: list[Cut], rough_figures: Floats) -> _Waits:
        period_s, satellites = self.orbit.nodal_period_s, len(self._scenario.observers)
        origins = self._lattice.origins if self._lattice else satellites
        by_parallel = [self._slices(cut) for cut in cuts]
        sizes = np.array([len(slices.family) for slices in by_parallel])
        west, east, start_s, family, lean_s, _ = map(np.concatenate, zip(*by_parallel, strict=True))
        is_floor = side_and_satellite(family, satellites)[1] < origins
        looks = Segments(west, east, start_s, lean_s, np.arange(len(cuts)).repeat(sizes), is_floor)
        longest_revs = np.fmax.reduce(rough_figures[:, MAX], initial=0.0) / period_s
        again = Recurrence(period_s, self.orbit.turns_per_revolution, math.ceil(longest_revs) + 3)
        found, starts = recurring_waits(looks, len(cuts), again, self._scenario.min_gap_s)

        width, gap_s = found.east - found.west, found.end - found.start
        # Rounding can leave a sliver that nothing covers. It has no gap.
        gap_s[np.isinf(gap_s)] = 0.0
        passed = sizes * sizes * (np.nan_to_num(rough_figures[:, MEAN]) / period_s + 0.03)
        work_us = 300 + 60 * len(cuts) + 0.2 * (len(west) + len(width))
        work_us += 0.004 * origins / satellites * float(passed.sum())
        figures = blank_figures(rough_figures[:, COVERAGE])
        return _Waits(figures, starts, found.west, width, gap_s, self._repeats, work_us)
