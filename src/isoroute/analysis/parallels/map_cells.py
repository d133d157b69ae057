"""A scenario's figures in the cells of a grid."""

from typing import NamedTuple

import numpy as np

from isoroute.analysis.notes import fault_notes
from isoroute.analysis.parallels.sectors import cut_by_edges, trace_source, waits_on
from isoroute.base.arrays import Floats
from isoroute.base.notes import Notes
from isoroute.base.work import in_parallel
from isoroute.planning.scenario import Scenario
from isoroute.planning.workload import sweeping_threads
from isoroute.statistics.map_cells import CellFigures, by_cell


class Cells(NamedTuple):
    #: By row and column.
    figures: CellFigures
    #: The longest wait that an edge of the window cuts, or 0.
    open_gap_s: float
    notes: Notes


def evaluate_cells(
    scenario: Scenario, latitude_deg: Floats, west_deg: float, width_deg: float, columns: int
) -> Cells:
    """Along each parallel, in `columns` cells of equal width from `west_deg`."""
    extent_deg = columns * width_deg
    sources = {span: trace_source(scenario, span, len(latitude_deg)) for span in scenario.spans}
    stretch = np.array([[0, extent_deg / 360]]) if extent_deg < 360 - 1e-9 else None

    def row(latitude: float) -> tuple[CellFigures, float]:
        span = scenario.span_at(latitude)
        waits = waits_on(scenario, sources[span], latitude, stretch, west_deg)
        _, open_s = cut_by_edges(waits, span)
        return by_cell(waits, columns, scenario.loss_exponent, span.periodic), open_s.max(initial=0)

    grid, longest_open_s = np.empty((len(CellFigures._fields), len(latitude_deg), columns)), 0.0
    rows = in_parallel(
        "Rows", row, latitude_deg.tolist(), sweeping_threads(scenario, scenario.span.length_s)
    )
    for index, (figures, open_s) in enumerate(rows):
        grid[:, index], longest_open_s = figures, max(longest_open_s, open_s)
    return Cells(CellFigures(*grid), longest_open_s, fault_notes(sources[scenario.span].faults))
