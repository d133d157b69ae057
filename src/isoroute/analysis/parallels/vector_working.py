"""The vector method's arrays, read in the paper's terms. Nothing is worked out again here."""

from typing import NamedTuple

from isoroute.access.layouts import WholeTraces, side_and_satellite
from isoroute.access.parallels.whole import whole_traces
from isoroute.analysis.parallels.fine_timing import bends_needed_s
from isoroute.base.arrays import Flags, Records
from isoroute.engines.vector import SubModels, node_after, node_before, steps_of, sub_models
from isoroute.planning.one_orbit import LatticeFleet
from isoroute.planning.plan import Plan


class Shift(NamedTuple):
    family: int
    side: int
    satellite: int
    x_cells: float
    y_revs: float


class VectorWorking(NamedTuple):
    """What went into the vector method, and what came out. Methods take a parallel's index."""

    lattice: LatticeFleet
    traces: WholeTraces
    models: SubModels

    def trace_cells(self, parallel: int) -> float:
        return float(self.models.trace_cells[parallel])

    def slope_revs_per_cell(self, parallel: int) -> float:
        return float(self.traces[parallel, 0].slope_revs_per_turn / self.lattice.vectors[0].x_cells)

    def transition(self, parallel: int) -> tuple[float, float]:
        """From the ascending trace to the descending one, in cells and revolutions (27-31)."""
        ascending, descending = self.traces[parallel]
        east_cells = (descending.east_turns - ascending.east_turns) * self.lattice.vectors[
            0
        ].x_cells
        return float(east_cells), float(descending.delay_revs - ascending.delay_revs)

    def shifts(self, parallel: int) -> list[Shift]:
        """Each family's first node from the origin on, with the first family there (32, 33)."""
        nodes, steps = self.models.families[parallel], steps_of(self.lattice.vectors)
        sides, satellites = side_and_satellite(nodes["family"], len(self.lattice.crossings))
        shifts = []
        for node, side, satellite in zip(nodes, sides.tolist(), satellites.tolist(), strict=True):
            x_cells, y_revs = node_after(steps, *node_before(steps, nodes[0], node))
            shifts.append(Shift(int(node.family), side, satellite, float(x_cells), float(y_revs)))
        return shifts

    def columns(self, parallel: int) -> Records:
        first, stop = self.models.starts[parallel : parallel + 2]
        return self.models.columns[first:stop]


def working_of(plan: Plan) -> VectorWorking:
    """For a small plan of the vector engine, with all its sub-models kept."""
    assert plan.lattice and plan.engine == "vector"
    traces = whole_traces_of(plan)
    return VectorWorking(plan.lattice, traces, sub_models(*plan.lattice, traces))


def finely_timed(plan: Plan, working: VectorWorking) -> Flags:
    """The parallels whose gaps do not come straight from their sub-models."""
    scenario, models = plan.scenario, working.models
    gap_s = models.columns["y_revs"] * scenario.observers[0].orbit.nodal_period_s
    rough = models.starts, models.columns["width_cells"], gap_s, working.traces["error_s"][:, 0]
    return bends_needed_s(*rough, scenario.min_gap_s) > 0


def whole_traces_of(plan: Plan) -> WholeTraces:
    first, latitude_deg = plan.scenario.observers[0], plan.parallels.latitude_deg
    return whole_traces(first.orbit, first.sensor, latitude_deg, plan.scenario.geometry)
