"""The effects of clouds and downlink latency in the cells of a map."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from isoroute.analysis.effects.cloud_model import CloudModel
from isoroute.analysis.effects.clouds import (
    ClearGaps,
    make_cloud_rules,
    make_cloud_window_notes,
    merge_exact_figures,
    select_all_weather,
)
from isoroute.analysis.effects.downlink import (
    MEAN_LATENCY,
    MEAN_RESPONSE,
    Downlink,
    extract_latency_figures,
)
from isoroute.analysis.effects.driver import Effect, stream_effect
from isoroute.analysis.parallels.map_gaps import MapGaps, evaluate_cells
from isoroute.analysis.points.sampling import GroundSample, sample_map_cells
from isoroute.base.arrays import Flags, Floats
from isoroute.base.errors import SettingError
from isoroute.base.hints import Hint
from isoroute.base.notes import Note, Notes
from isoroute.base.words import format_count
from isoroute.planning.scenario import Scenario
from isoroute.statistics.cell_figures import CellFigures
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
    make_blank_figures,
)
from isoroute.statistics.row_statistics import RowStatistics

#: The latitudes of a map's rows, its west edge and cell width in degrees, and its number of
#: columns.
MapLayout = tuple[Floats, float, float, int]
#: The ratio of the 95th percentile to the effective gap for exponentially distributed gaps. Maps
#: keep no gap lists, so it estimates the percentile.
_P95_OVER_EFFECTIVE = 1.5
#: The statistics that are kept for each cell under clouds.
_CLEAR_COLUMNS = (COVERAGE, MAX, MEAN, EFFECTIVE, CLEAR_LOOKS, NONE_CLEAR, EDGE_WAIT)


class ClearCells(NamedTuple):
    """A map's statistics for the gaps between clear looks, and each cell's expected clear looks."""

    figures: CellFigures
    clear_looks: Floats
    notes: Notes = ()


def compute_clear_cells(
    scenario: Scenario, layout: MapLayout, without_clouds: MapGaps, inside: Flags
) -> ClearCells:
    """Compute the gaps between clear looks in each cell of a map.

    A cell for which the cloud grid has no value keeps only its coverage and number of looks.
    """
    cloud_model, all_looks = CloudModel(scenario, may_be_empty=True), without_clouds.figures
    if cloud_model.has_no_clouds:
        return ClearCells(all_looks, all_looks.looks.copy())
    effect = ClearGaps(
        cloud_model, make_cloud_rules(scenario).coarsen(cloud_model.memory_s, wants_lists=False)
    )
    all_weather = select_all_weather(scenario)
    radar = evaluate_cells(all_weather, *layout).figures if all_weather else None

    def extract_clear_figures(rows: RowStatistics, row: int) -> Floats:
        """Return one map row's clear-gap statistics by cell, merged with the exact ones."""
        radar_row = _get_exact_row(radar, row) if radar else None
        figures = merge_exact_figures(rows.table, _get_exact_row(all_looks, row), radar_row).figures
        figures[np.isnan(rows.table.figures[:, COVERAGE])] = np.nan
        return figures[:, _CLEAR_COLUMNS]

    grids = _apply_by_cell(effect, scenario, layout, extract_clear_figures, len(_CLEAR_COLUMNS))
    coverage, max_s, mean_s, effective_s, clear_looks, none_clear, edge_s = grids
    notes, is_missing = Notes(), np.isnan(coverage) & inside
    if (grid := scenario.request.usable.clouds) and is_missing.any():
        if not (coverage[inside] > 0).any():
            hint = Hint("Specify another grid[, or {clear}].")
            rule = "has no value for this area and these dates." + hint
            raise SettingError("clouds", grid.label, rule)
        cells = format_count(int(is_missing.sum()), "cell")
        text = f"{grid.label} has no value in {cells}. The map is blank there."
        notes = (Note("clouds-missing", text),)
    if (is_seen := inside & (coverage > 0)).any():
        typical = make_blank_figures(np.ones(1))[0]
        typical[[NONE_CLEAR, EDGE_WAIT]] = none_clear[is_seen].mean(), edge_s[is_seen].mean()
        typical[P95] = _P95_OVER_EFFECTIVE * np.nan_to_num(effective_s[is_seen]).mean()
        notes += make_cloud_window_notes(scenario, typical, bool(radar))
    coverage = np.where(np.isnan(coverage), all_looks.coverage, coverage)
    return ClearCells(
        CellFigures(coverage, all_looks.looks, max_s, mean_s, effective_s), clear_looks, notes
    )


def compute_latency_grids(downlink: Downlink, layout: MapLayout) -> Floats:
    """Compute the grids of the mean latency and the mean response time."""
    columns = MEAN_LATENCY, MEAN_RESPONSE

    def extract_means(rows: RowStatistics, _: int) -> Floats:
        """Return the mean latency and mean response time of each cell of one map row."""
        return extract_latency_figures(rows)[:, columns]

    return _apply_by_cell(downlink, downlink.scenario, layout, extract_means, len(columns))


def _get_exact_row(cells: CellFigures, row: int) -> Floats:
    """Arrange one row of a map that ignores clouds as the figures of a `GapTable`."""
    figures = make_blank_figures(cells.coverage[row])
    figures[:, LOOKS], figures[:, MAX] = cells.looks[row], cells.max_gap_s[row]
    return figures


def _apply_by_cell(
    effect: Effect,
    scenario: Scenario,
    layout: MapLayout,
    extract: Callable[[RowStatistics, int], Floats],
    figure_count: int,
) -> Floats:
    """Apply an effect to a map's cells, and return grids by figure, row and column.

    Args:
        extract: Picks the figures, by column of the map, from the result for one of its rows.
    """
    latitude_deg, _, _, column_count = layout
    sample = GroundSample(sample_map_cells(scenario, *layout), np.cos(np.radians(latitude_deg)))
    grids = np.empty((figure_count, len(latitude_deg), column_count))
    for row, rows in enumerate(stream_effect(effect, sample)):
        grids[:, row] = extract(rows, row).T
    return grids
