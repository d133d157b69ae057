"""The figures of a map's cells, in a window, a repeat cycle or the long run."""

from typing import NamedTuple

import numpy as np

from isoroute.analysis.effects.downlink import Downlink
from isoroute.analysis.effects.map_effects import (
    MapLayout,
    compute_clear_cells,
    compute_latency_grids,
)
from isoroute.analysis.effects.request_effects import apply_clouds_and_latency
from isoroute.analysis.evaluation import evaluate
from isoroute.analysis.parallels.map_gaps import evaluate_cells
from isoroute.analysis.result_notes import make_open_gap_notes
from isoroute.base.arrays import Flags, Floats
from isoroute.base.notes import Notes
from isoroute.base.quantities import DAY_S, format_days
from isoroute.ground.parallels import build_parallels
from isoroute.planning.assumptions.effects import list_downlink_assumptions
from isoroute.planning.plan import build_plan_for_parallels
from isoroute.planning.scenario import Scenario
from isoroute.statistics.gap_table import CONTINUOUS, COVERAGE, MEAN, OUT_OF_VIEW_FRACTION, GapTable

#: The long run has no interval, so its looks are the mean number in this time. It is the length of
#: a default window, which makes the two comparable.
LOOK_RATE_INTERVAL_S = 30 * DAY_S


class MapCells(NamedTuple):
    """The arrays of a map by row and column, with the notes and assumptions that they add."""

    #: The arrays by their field in `MapFindings`.
    arrays: dict[str, Floats]
    notes: Notes
    assumptions: tuple[str, ...]
    #: The cells in which an edge of the window cuts a wait that exceeds every complete gap.
    has_cut_wait: Flags


def evaluate_cells_by_longitude(scenario: Scenario, layout: MapLayout, inside: Flags) -> MapCells:
    """Compute each cell's figures in a window or a repeat cycle, with any clouds and stations."""
    request, cells = scenario.request, evaluate_cells(scenario, *layout)
    arrays = cells.figures._asdict()
    longest_s = np.fmax.reduce(cells.figures.max_gap_s, axis=None, where=inside, initial=np.nan)
    has_unseen_ground = bool(np.any(cells.figures.coverage < 1, where=inside))
    notes = make_open_gap_notes(scenario, cells.open_gap_s, longest_s, has_unseen_ground)
    notes += cells.notes
    if request.has_clouds:
        figures, arrays["clear_looks"], cloud_notes = compute_clear_cells(
            scenario, layout, cells, inside
        )
        arrays |= figures._asdict()
        notes += cloud_notes
    if cells.continuous_coverage is not None and cells.continuous_coverage.any(where=inside):
        arrays["continuous_coverage"] = np.minimum(cells.continuous_coverage, arrays["coverage"])
    assumptions: tuple[str, ...] = ()
    if request.usable.station:
        downlink = Downlink(scenario, may_be_empty=True)
        arrays["mean_latency_s"], arrays["mean_response_s"] = compute_latency_grids(
            downlink, layout
        )
        notes += downlink.notes
        assumptions = list_downlink_assumptions(scenario, scenario)
    return MapCells(arrays, notes, assumptions, cells.has_cut_wait & inside)


def evaluate_long_run_cells(scenario: Scenario, latitude_deg: Floats, inside: Flags) -> MapCells:
    """Compute the long-run figures of an orbit that never repeats, with any clouds.

    Such a ground track comes equally close to every longitude, so all cells of a row are alike.
    """
    has_cells = inside.any(axis=1)
    parallels = build_parallels(tuple(latitude_deg[has_cells].tolist()))
    all_looks = evaluate(build_plan_for_parallels(scenario, parallels))
    usable = apply_clouds_and_latency(all_looks).evaluation
    fields = ("coverage", "max_gap_s", "mean_gap_s", "effective_gap_s")
    rows = {field: usable.by_latitude.get_column(field) for field in fields}
    rows["looks"] = _compute_mean_looks(all_looks.by_latitude)
    if scenario.request.has_clouds:
        rows["clear_looks"] = _compute_mean_looks(usable.by_latitude)
    if (continuous := usable.by_latitude.figures[:, CONTINUOUS]).any():
        rows["continuous_coverage"] = continuous
    arrays = {field: np.empty(inside.shape) for field in rows}
    for field, values in rows.items():
        arrays[field][has_cells] = values[:, None]
    assumption = (
        "In the long run, all longitudes are alike. The number of looks is the mean in "
        f"{format_days(LOOK_RATE_INTERVAL_S)}."
    )
    return MapCells(arrays, usable.notes, (assumption,), np.zeros_like(inside))


def _compute_mean_looks(table: GapTable) -> Floats:
    """Compute the mean number of looks at a point of each parallel in `LOOK_RATE_INTERVAL_S`."""
    figures = table.figures
    gaps_per_s = np.nan_to_num(figures[:, OUT_OF_VIEW_FRACTION] / figures[:, MEAN])
    # Ground that is always in view has one endless look.
    looks = figures[:, COVERAGE] * gaps_per_s * LOOK_RATE_INTERVAL_S
    return np.maximum(looks, figures[:, CONTINUOUS])
