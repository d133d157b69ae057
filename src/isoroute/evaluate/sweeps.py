"""Feeding the sweep, and reading a parallel's distribution from its waits."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.errors import MethodError
from isoroute.base.limits import limits, refuse_past
from isoroute.base.notes import Notes
from isoroute.engines import SLIVER_TURNS
from isoroute.engines.steady import steady_waits
from isoroute.engines.sweep import Rectangles, joined, union_length
from isoroute.evaluate.doubts import fault_notes
from isoroute.evaluate.waits import cut_by_edges, trace_source, waits_on
from isoroute.gaps.bins import condensed
from isoroute.gaps.table import CONTINUOUS, OPEN, WAITING, GapTable, blank_figures, described_one
from isoroute.model.ground import Parallels, degrees_text
from isoroute.model.span import Span
from isoroute.planning.one_orbit import LatticeFleet
from isoroute.planning.plan import Plan
from isoroute.planning.scenario import Scenario
from isoroute.planning.workload import USUAL_DEPTH_REVS, sweeping_threads
from isoroute.traces.layouts import WholeTraces, family_of
from isoroute.traces.source import TraceSource


class Sweeper(NamedTuple):
    #: From the index of a parallel to its distribution.
    sweep: Callable[[int], GapTable]
    most_threads: int
    notes: Notes = ()


class _Revolution(NamedTuple):
    """A parallel's looks in one revolution, timed in revolutions."""

    looks: Rectangles
    family: Floats
    slope_revs_per_turn: float


def sweeper_for(plan: Plan, traces: WholeTraces | None) -> Sweeper:
    """It sweeps the whole traces, if there are any, and otherwise slices."""
    scenario, parallels = plan.scenario, plan.parallels
    if plan.by_longitude:
        return _span_sweeper(scenario, parallels)
    if plan.lattice and traces is not None:
        return _cycle_sweeper(scenario, parallels, _whole(plan.lattice, traces))
    revolution = Span(0.0, scenario.satellites[0].orbit.nodal_period_s, periodic=True)
    source = trace_source(scenario, revolution, len(parallels))
    sweeper = _cycle_sweeper(scenario, parallels, _sliced(source, parallels, revolution.length_s))
    return sweeper._replace(notes=fault_notes(source.faults))


def _span_sweeper(scenario: Scenario, parallels: Parallels) -> Sweeper:
    """Over a window, or over a whole common period."""
    span = scenario.span
    source = trace_source(scenario, span, len(parallels))
    has_footprints = scenario.has_footprints

    def sweep(index: int) -> GapTable:
        stretches = parallels.stretches[index] if parallels.stretches else None
        found = waits_on(scenario, source, parallels.latitude_deg[index], stretches)
        width, gap_s = found.east - found.west, found.end - found.start
        whole = np.isfinite(gap_s)
        endless = found.where(np.flatnonzero(~whole))
        never = np.isinf(endless.start) & np.isinf(endless.end)
        coverage = _share(1 - float(np.sum((endless.east - endless.west)[never])))
        figures = blank_figures(np.array([coverage]))
        edge, open_s = cut_by_edges(endless, span)
        if len(open_s):
            figures[0, OPEN] = max(0.0, open_s.max())
        width, gap_s = width[whole], gap_s[whole]
        if has_footprints and coverage:
            waiting = joined(found.where(whole), edge.where(open_s >= scenario.min_gap_s))
            figures[0, CONTINUOUS] = _share(coverage - union_length(waiting.west, waiting.east))
            watched_s = coverage * span.length_s - np.sum(open_s * (edge.east - edge.west))
            figures[0, WAITING] = np.sum(width * gap_s) / max(watched_s, 1e-300)
        return described_one(figures, *condensed(gap_s, width), scenario.loss_exponent)

    return Sweeper(sweep, sweeping_threads(scenario, span.length_s), fault_notes(source.faults))


def _cycle_sweeper(
    scenario: Scenario, parallels: Parallels, one_revolution: Callable[[int], _Revolution]
) -> Sweeper:
    """For a fleet on one orbit, whose gaps do not depend on longitude."""
    orbit, has_footprints = scenario.satellites[0].orbit, scenario.has_footprints
    period_s, cycle_revs = orbit.nodal_period_s, orbit.repeat.revolutions if orbit.repeat else None
    most = limits.get()
    work = 2 * USUAL_DEPTH_REVS * len(scenario.satellites) * len(parallels)
    refuse_past(most.traces, work, "traces", "Ask for fewer satellites or latitudes.")

    def share_of(ground: Rectangles) -> float:
        """How much of the parallel these pieces reach, as they come round again and again."""
        if cycle_revs:
            return union_length(ground.west * cycle_revs, ground.east * cycle_revs)
        return float(len(ground.west) > 0)

    def sweep(index: int) -> GapTable:
        looks, family, slope = one_revolution(index)
        found = steady_waits(
            looks,
            family,
            shift_turns=orbit.turns_per_revolution,
            cycle_revs=cycle_revs,
            slope=slope,
            min_gap=scenario.min_gap_s / period_s,
            most_looks=min(most.traces_per_latitude, most.traces // len(parallels)),
        )
        if found is None:
            raise MethodError(
                f"At {degrees_text(parallels.latitude_deg[index])} the gaps are too long to sweep: "
                "the track nearly repeats, or the sensor is very narrow. Give --repeat, or --days."
            )
        coverage = _share(share_of(looks))
        figures = blank_figures(np.array([coverage]))
        width, gap_revs = found.east - found.west, found.end - found.start
        if has_footprints and coverage:
            figures[0, CONTINUOUS] = _share(coverage - share_of(found))
            figures[0, WAITING] = np.sum(width * gap_revs) / coverage
        return described_one(figures, gap_revs * period_s, width, scenario.loss_exponent)

    return Sweeper(sweep, sweeping_threads(scenario, USUAL_DEPTH_REVS * period_s))


def _whole(lattice: LatticeFleet, traces: WholeTraces) -> Callable[[int], _Revolution]:
    crossings, sides = lattice.crossings, lattice.sides
    count = len(crossings)
    family = np.array([family_of(side, k, count) for side in sides for k in range(count)], float)
    east_turns, delay_revs = (traces[key][:, sides, None] for key in ("east_turns", "delay_revs"))

    def revolution(index: int) -> _Revolution:
        trace = traces[index, 0]
        middle = (east_turns[index] + crossings["longitude_turns"]).ravel()
        time, half = (delay_revs[index] + crossings["time_revs"]).ravel(), trace.length_turns / 2
        kept = np.arange(len(time) if trace.length_turns > SLIVER_TURNS else 0)
        looks = Rectangles(middle - half, middle + half, time, time).where(kept)
        return _Revolution(looks, family[kept], trace.slope_revs_per_turn)

    return revolution


def _sliced(
    source: TraceSource, parallels: Parallels, period_s: float
) -> Callable[[int], _Revolution]:
    def revolution(index: int) -> _Revolution:
        slices = source.slices(parallels.latitude_deg[index])
        west, east, start_s, family, end_s = slices.where(
            slices.east_turns - slices.west_turns > SLIVER_TURNS
        )
        return _Revolution(
            Rectangles(west, east, start_s / period_s, end_s / period_s), family, 0.0
        )

    return revolution


def _share(value: float) -> float:
    """Without the dust that dropped slivers leave."""
    return 0.0 if value < 1e-8 else 1.0 if value > 1 - 1e-9 else value
