"""A plan's gaps, by parallel and over all of them."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from isoroute.base.notes import Notes, distinct
from isoroute.base.work import in_parallel
from isoroute.engines.vector import SubModels, sub_models
from isoroute.evaluate.doubts import figure_notes, timing_notes
from isoroute.evaluate.working import VectorWorking
from isoroute.gaps.belt import Pool, shortened
from isoroute.gaps.bins import COARSE_BITS
from isoroute.gaps.stats import Stats
from isoroute.gaps.table import GapTable, blank_figures, described, stacked
from isoroute.planning.plan import Plan
from isoroute.traces.layouts import WholeTraces
from isoroute.traces.whole import whole_traces

#: A piece of work with this many pairs of families takes about 10 ms.
_PAIRS_IN_A_PIECE = 200_000


class Evaluation(NamedTuple):
    plan: Plan
    by_latitude: GapTable
    #: One row.
    overall: GapTable
    #: The widest that a bin of the lists may be, as a share of its gap. None if they are exact.
    resolution: float | None
    #: The plan's, and those that the figures give rise to.
    notes: Notes

    def stats(self) -> Stats:
        return self.overall.stats()


class _Piece(NamedTuple):
    """Some of the parallels."""

    rows: slice
    #: As the answer keeps them, and with lists that are long enough for the belt's figures.
    kept: GapTable
    for_belt: GapTable


def evaluate(plan: Plan) -> Evaluation:
    traces = whole_traces_of(plan) if plan.lattice else None
    if plan.lattice and traces is not None and plan.engine == "vector":
        lattice, size = plan.lattice, max(1, _PAIRS_IN_A_PIECE // plan.lattice.pairs)
        pieces = _in_pieces(
            plan, lambda rows: _described(plan, sub_models(*lattice, traces[rows])), size
        )
        return _pooled(plan, pieces, traces)

    from isoroute.evaluate.sweeps import sweeper_for

    sweep, threads, fault_notes = sweeper_for(plan, traces)
    pieces = _in_pieces(plan, lambda rows: sweep(rows.start), 1, threads)
    return _pooled(plan, pieces, traces, fault_notes)


def evaluate_with_working(plan: Plan) -> tuple[Evaluation, VectorWorking]:
    """The same steps for a small plan of the vector engine, with all its sub-models kept."""
    assert plan.lattice and plan.engine == "vector"
    traces = whole_traces_of(plan)
    models = sub_models(*plan.lattice, traces)
    table = _described(plan, models)
    evaluation = _pooled(plan, [_Piece(slice(None), table, table)], traces)
    return evaluation, VectorWorking(plan.lattice, traces, models)


def whole_traces_of(plan: Plan) -> WholeTraces:
    first, latitude_deg = plan.scenario.satellites[0], plan.parallels.latitude_deg
    return whole_traces(first.orbit, first.sensor, latitude_deg, plan.scenario.geometry)


def _described(plan: Plan, models: SubModels) -> GapTable:
    scenario, columns, starts = plan.scenario, models.columns, models.starts
    return described(
        blank_figures(models.coverage),
        starts.copy(),
        columns["y_revs"] * scenario.satellites[0].orbit.nodal_period_s,
        columns["width_cells"] / models.trace_cells.repeat(starts[1:] - starts[:-1]),
        scenario.min_gap_s,
        scenario.loss_exponent,
    )


def _in_pieces(
    plan: Plan, solve: Callable[[slice], GapTable], size: int, most_threads: int = 64
) -> Iterable[_Piece]:
    """`size` parallels at a time, so that memory does not grow with their number."""

    def piece(rows: slice) -> _Piece:
        table = solve(rows)
        return _Piece(rows, table if plan.lattice else shortened(table), table)

    slices = [slice(first, first + size) for first in range(0, len(plan.parallels), size)]
    return in_parallel("Latitudes", piece, slices, most_threads)


def _pooled(
    plan: Plan, pieces: Iterable[_Piece], traces: WholeTraces | None, fault_notes: Notes = ()
) -> Evaluation:
    """Whole traces give short, exact lists of gaps. Slices give long ones, which are binned."""
    scenario, area, is_exact = plan.scenario, plan.parallels.weight, traces is not None
    kept, pool = [], Pool()
    for piece in pieces:
        kept.append(piece.kept)
        pool.add(piece.for_belt, area[piece.rows])
    by_latitude = stacked(kept)
    overall = pool.overall(by_latitude.figures, area, scenario.loss_exponent, is_exact)
    trace_notes = () if traces is None else timing_notes(plan.parallels, traces, by_latitude)
    notes = distinct(plan.notes + trace_notes + figure_notes(scenario, overall) + fault_notes)
    return Evaluation(plan, by_latitude, overall, None if is_exact else 2.0**-COARSE_BITS, notes)
