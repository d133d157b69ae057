"""Clear looks and their delivery, in the cells of a grid."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from isoroute.analysis.effects.clouds import (
    ClearGaps,
    make_rules,
    merge_exact_figures,
    select_all_weather,
    window_notes,
)
from isoroute.analysis.effects.downlink import (
    MEAN_LATENCY,
    MEAN_RESPONSE,
    Downlink,
    latency_figures,
)
from isoroute.analysis.effects.driver import Effect, stream_effect
from isoroute.analysis.effects.sky import Sky
from isoroute.analysis.parallels.map_cells import Cells, evaluate_cells
from isoroute.analysis.points.sampling import GroundSample, in_map_cells
from isoroute.base.arrays import Flags, Floats
from isoroute.base.errors import SettingError
from isoroute.base.hints import Hint
from isoroute.base.notes import Note, Notes
from isoroute.base.words import counted
from isoroute.planning.scenario import Scenario
from isoroute.statistics.gap_table import (
    CLEAR_LOOKS,
    COVERAGE,
    EDGE_WAIT,
    EFFECTIVE,
    LOOKS,
    MAX,
    MEAN,
    NONE_CLEAR,
    P95,
    blank_figures,
)
from isoroute.statistics.map_cells import CellFigures
from isoroute.statistics.row_statistics import Rows

#: The middles of the rows, the west edge, a cell's width and the number of columns.
Layout = tuple[Floats, float, float, int]
#: A gap of random length has its 95th percentile at this many times its effective length.
_P95_OVER_EFFECTIVE = 1.5
_CLEAR_COLUMNS = (COVERAGE, MAX, MEAN, EFFECTIVE, CLEAR_LOOKS, NONE_CLEAR, EDGE_WAIT)


class ClearCells(NamedTuple):
    figures: CellFigures
    clear_looks: Floats
    notes: Notes = ()


def clear_cells(scenario: Scenario, layout: Layout, plain: Cells, inside: Flags) -> ClearCells:
    """Cells for which a grid of clouds is empty keep only their looks."""
    sky, every = Sky(scenario, may_be_empty=True), plain.figures
    if sky.has_no_clouds:
        return ClearCells(every, every.looks.copy())
    effect = ClearGaps(sky, make_rules(scenario).rougher(sky.memory_s, wants_lists=False))
    all_weather = select_all_weather(scenario)
    radar = evaluate_cells(all_weather, *layout).figures if all_weather else None

    def extract(rows: Rows, row: int) -> Floats:
        radar_row = _get_exact_row(radar, row) if radar else None
        figures = merge_exact_figures(rows.table, _get_exact_row(every, row), radar_row).figures
        figures[np.isnan(rows.table.figures[:, COVERAGE])] = np.nan
        return figures[:, _CLEAR_COLUMNS]

    grids = _apply_by_cell(effect, scenario, layout, extract, len(_CLEAR_COLUMNS))
    coverage, max_s, mean_s, effective_s, clear_looks, none, edge_s = grids
    notes, is_empty = Notes(), np.isnan(coverage) & inside
    if (grid := scenario.request.usable.clouds) and is_empty.any():
        if not (coverage[inside] > 0).any():
            rule = "has no value on this ground and these dates." + Hint(
                "Give another grid[, or {clear}]."
            )
            raise SettingError("clouds", grid.path, rule)
        text = f"{grid.path} has no value in {counted(int(is_empty.sum()), 'cell')}, left blank."
        notes = (Note("clouds-missing", text),)
    if (is_seen := inside & (coverage > 0)).any():
        usual = blank_figures(np.ones(1))[0]
        usual[[NONE_CLEAR, EDGE_WAIT]] = none[is_seen].mean(), edge_s[is_seen].mean()
        usual[P95] = _P95_OVER_EFFECTIVE * np.nan_to_num(effective_s[is_seen]).mean()
        notes += window_notes(scenario, usual, bool(radar))
    coverage = np.where(np.isnan(coverage), every.coverage, coverage)
    return ClearCells(
        CellFigures(coverage, every.looks, max_s, mean_s, effective_s), clear_looks, notes
    )


def delivery_cells(downlink: Downlink, layout: Layout) -> Floats:
    """Compute the grids of the mean latency and the mean response time."""
    columns = MEAN_LATENCY, MEAN_RESPONSE

    def extract(rows: Rows, _: int) -> Floats:
        return latency_figures(rows)[:, columns]

    return _apply_by_cell(downlink, downlink.scenario, layout, extract, len(columns))


def _get_exact_row(cells: CellFigures, row: int) -> Floats:
    """Arrange one row of a cloud-free map as the figures of a `GapTable`."""
    figures = blank_figures(cells.coverage[row])
    figures[:, LOOKS], figures[:, MAX] = cells.looks[row], cells.max_gap_s[row]
    return figures


def _apply_by_cell(
    effect: Effect,
    scenario: Scenario,
    layout: Layout,
    extract: Callable[[Rows, int], Floats],
    figure_count: int,
) -> Floats:
    """Apply an effect to a map's cells, and return grids by figure, row and column.

    Args:
        extract: Picks the figures, by column of the map, from the result for one of its rows.
    """
    latitude_deg, _, _, column_count = layout
    sample = GroundSample(in_map_cells(scenario, *layout), np.cos(np.radians(latitude_deg)))
    grids = np.empty((figure_count, len(latitude_deg), column_count))
    for row, rows in enumerate(stream_effect(effect, sample)):
        grids[:, row] = extract(rows, row).T
    return grids
