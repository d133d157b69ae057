"""A scenario's gap statistics in the cells of a map."""

from typing import NamedTuple

import numpy as np

from isoroute.analysis.parallels.sectors import (
    find_edge_waits,
    find_parallel_waits,
    make_trace_source,
)
from isoroute.analysis.result_notes import make_propagation_notes
from isoroute.base.arrays import Floats
from isoroute.base.notes import Notes
from isoroute.base.work import map_in_parallel
from isoroute.planning.scenario import Scenario
from isoroute.planning.workload import choose_sweep_thread_count
from isoroute.statistics.cell_figures import CellFigures, reduce_waits_by_cell

#: A map spans all longitudes if its width is this close to 360°, which allows for rounding error.
_FULL_CIRCLE_TOLERANCE_DEG = 1e-9


class MapGaps(NamedTuple):
    """The gap statistics of a map's cells, ignoring clouds."""

    #: Each statistic is an array by row and column.
    figures: CellFigures
    #: The longest wait that an edge of the window cuts, or 0.
    open_gap_s: float
    notes: Notes


def evaluate_cells(
    scenario: Scenario, latitude_deg: Floats, west_deg: float, width_deg: float, columns: int
) -> MapGaps:
    """Compute the gap statistics along each parallel, in equal cells eastwards from `west_deg`."""
    extent_deg = columns * width_deg
    sources = {
        span: make_trace_source(scenario, span, len(latitude_deg)) for span in scenario.spans
    }
    is_partial = extent_deg < 360 - _FULL_CIRCLE_TOLERANCE_DEG
    stretch = np.array([[0, extent_deg / 360]]) if is_partial else None

    def evaluate_row(latitude: float) -> tuple[CellFigures, float]:
        """Return one row's statistics, and the longest wait (s) that the window cuts in it."""
        span = scenario.get_span_at(latitude)
        waits = find_parallel_waits(scenario, sources[span], latitude, stretch, west_deg)
        _, open_s = find_edge_waits(waits, span)
        return reduce_waits_by_cell(
            waits, columns, scenario.loss_exponent, span.is_periodic
        ), open_s.max(initial=0)

    grid, longest_open_s = np.empty((len(CellFigures._fields), len(latitude_deg), columns)), 0.0
    rows = map_in_parallel(
        "Map rows",
        evaluate_row,
        latitude_deg.tolist(),
        choose_sweep_thread_count(scenario, scenario.span.length_s),
    )
    for index, (figures, open_s) in enumerate(rows):
        grid[:, index], longest_open_s = figures, max(longest_open_s, open_s)
    return MapGaps(
        CellFigures(*grid), longest_open_s, make_propagation_notes(sources[scenario.span].faults)
    )
