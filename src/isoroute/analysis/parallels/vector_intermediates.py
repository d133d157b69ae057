"""The vector method's intermediate arrays, presented in the paper's terms."""

from typing import NamedTuple

from isoroute.access.layouts import WholeTraces, decode_family
from isoroute.access.parallels.whole_traces import compute_whole_traces
from isoroute.analysis.parallels.fine_timing import choose_bend_limits_s
from isoroute.base.arrays import Flags, Records
from isoroute.engines.vector import (
    SubModels,
    build_step_records,
    find_next_node,
    find_preceding_node,
    solve_sub_models,
)
from isoroute.planning.plan import Plan
from isoroute.planning.vector_fleet import LatticeFleet


class FamilyShift(NamedTuple):
    """The offset of one family's lattice from that of the first family."""

    family: int
    #: The pass direction: 0 for ascending, or 1 for descending.
    side: int
    satellite: int
    x_cells: float
    y_revs: float


class VectorIntermediates(NamedTuple):
    """The inputs and sub-models of the vector method. Its methods take the index of a parallel."""

    lattice: LatticeFleet
    traces: WholeTraces
    models: SubModels

    def get_trace_cells(self, parallel: int) -> float:
        """Return the length of a trace on a parallel, in cells."""
        return float(self.models.trace_cells[parallel])

    def compute_slope_revs_per_cell(self, parallel: int) -> float:
        """Compute the rate at which time runs eastwards along a parallel's ascending trace."""
        return float(self.traces[parallel, 0].slope_revs_per_turn / self.lattice.vectors[0].x_cells)

    def compute_transition(self, parallel: int) -> tuple[float, float]:
        """Compute the vector from the ascending to the descending trace, in cells and revolutions.

        This is the paper's transition vector (formulas 27-31).
        """
        ascending, descending = self.traces[parallel]
        cells_per_turn = self.lattice.vectors[0].x_cells
        east_cells = (descending.east_turns - ascending.east_turns) * cells_per_turn
        return float(east_cells), float(descending.delay_revs - ascending.delay_revs)

    def list_shifts(self, parallel: int) -> list[FamilyShift]:
        """List each family's first node after the first family's origin (formulas 32 and 33)."""
        nodes, steps = self.models.families[parallel], build_step_records(self.lattice.vectors)
        sides, satellites = decode_family(nodes["family"], len(self.lattice.crossings))
        shifts = []
        for node, side, satellite in zip(nodes, sides.tolist(), satellites.tolist(), strict=True):
            x_cells, y_revs = find_next_node(steps, *find_preceding_node(steps, nodes[0], node))
            shifts.append(
                FamilyShift(int(node.family), side, satellite, float(x_cells), float(y_revs))
            )
        return shifts

    def get_columns(self, parallel: int) -> Records:
        """Return the columns of a parallel's sub-models, each with a gap and its width."""
        first, stop = self.models.starts[parallel : parallel + 2]
        return self.models.columns[first:stop]


def compute_vector_intermediates(plan: Plan) -> VectorIntermediates:
    """Run the vector method on a small plan, and keep its traces and all its sub-models."""
    assert plan.lattice and plan.engine == "vector"
    traces = compute_plan_traces(plan)
    return VectorIntermediates(plan.lattice, traces, solve_sub_models(*plan.lattice, traces))


def flag_finely_timed_parallels(plan: Plan, intermediates: VectorIntermediates) -> Flags:
    """Flag the parallels whose gaps come from fine timing, rather than from their sub-models."""
    scenario, models = plan.scenario, intermediates.models
    gap_s = models.columns["y_revs"] * scenario.observers[0].orbit.nodal_period_s
    width_cells, error_s = models.columns["width_cells"], intermediates.traces["error_s"][:, 0]
    return choose_bend_limits_s(models.starts, width_cells, gap_s, error_s, scenario.min_gap_s) > 0


def compute_plan_traces(plan: Plan) -> WholeTraces:
    """Compute the whole traces of a plan's single orbit and sensor, by parallel and direction."""
    observer, latitude_deg = plan.scenario.observers[0], plan.parallels.latitude_deg
    return compute_whole_traces(
        observer.orbit, observer.sensor, latitude_deg, plan.scenario.geometry
    )
