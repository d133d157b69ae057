"""Clear looks and their delivery, in the cells of a grid."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from isoroute.analysis.effects.downlink import Downlink, latency_figures
from isoroute.analysis.effects.driver import clear_figures, rules_for, window_notes
from isoroute.analysis.effects.sky import Sky
from isoroute.analysis.parallels.map_cells import Cells, evaluate_cells
from isoroute.analysis.points.sampling import in_map_cells
from isoroute.base.arrays import Flags, Floats
from isoroute.base.errors import SettingError
from isoroute.base.notes import Note, Notes
from isoroute.base.words import counted
from isoroute.base.work import in_parallel, quietly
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
from isoroute.statistics.looks.clear_gaps import counted_gaps
from isoroute.statistics.looks.look_table import Series
from isoroute.statistics.map_cells import CellFigures

#: The middles of the rows, the west edge, a cell's width and the number of columns.
Layout = tuple[Floats, float, float, int]
#: A gap of random length has its 95th percentile at this many times its effective length.
_P95_OVER_EFFECTIVE = 1.5


class ClearCells(NamedTuple):
    figures: CellFigures
    clear_looks: Floats
    notes: Notes = ()


def clear_cells(scenario: Scenario, layout: Layout, plain: Cells, inside: Flags) -> ClearCells:
    """Cells for which a grid of clouds is empty keep only their looks."""
    sky, every = Sky(scenario, may_be_empty=True), plain.figures
    if sky.has_no_clouds:
        return ClearCells(every, every.looks.copy())
    rules = rules_for(scenario).rougher(sky.memory_s, wants_lists=False)
    radars = scenario.subset(instruments=lambda instrument: instrument.is_all_weather)
    radar = evaluate_cells(radars, *layout) if radars.spacecraft else None

    def known(cells: CellFigures, row: int) -> Floats:
        figures = blank_figures(cells.coverage[row])
        figures[:, LOOKS], figures[:, MAX] = cells.looks[row], cells.max_gap_s[row]
        return figures

    def cloudy(series: Series, row: int) -> Floats:
        weather = sky.weather(series)
        is_empty = np.isnan(weather.chance)
        weather = weather._replace(chance=np.nan_to_num(weather.chance))
        table = counted_gaps(series, weather, rules)[0]
        figures = clear_figures(table, known(every, row), radar and known(radar.figures, row))[0]
        figures[series.points.row[series.point[is_empty]]] = np.nan
        return figures[:, [COVERAGE, MAX, MEAN, EFFECTIVE, CLEAR_LOOKS, NONE_CLEAR, EDGE_WAIT]]

    coverage, *gaps_s, clear_looks, none, edge_s = _by_cell(scenario, layout, cloudy, 7)
    notes, is_empty = Notes(), np.isnan(coverage) & inside
    if (grid := scenario.request.usable.clouds) and is_empty.any():
        if not (coverage[inside] > 0).any():
            rule = "has no value on this ground and these dates. Give another grid, or --clear."
            raise SettingError("clouds", grid.path, rule)
        text = f"{grid.path} has no value in {counted(int(is_empty.sum()), 'cell')}, left blank."
        notes = (Note("clouds-missing", text),)
    if (is_seen := inside & (coverage > 0)).any():
        usual = blank_figures(np.ones(1))[0]
        usual[[NONE_CLEAR, EDGE_WAIT]] = none[is_seen].mean(), edge_s[is_seen].mean()
        usual[P95] = _P95_OVER_EFFECTIVE * np.nan_to_num(gaps_s[2][is_seen]).mean()
        notes += window_notes(scenario, usual, bool(radar))
    coverage = np.where(np.isnan(coverage), every.coverage, coverage)
    return ClearCells(CellFigures(coverage, every.looks, *gaps_s), clear_looks, notes)


def delivery_cells(downlink: Downlink, layout: Layout) -> Floats:
    """The mean latency and the mean response time."""
    return _by_cell(
        downlink.scenario,
        layout,
        lambda series, _: latency_figures(downlink.measure(series))[:, ::4],
        2,
    )


def _by_cell(
    scenario: Scenario, layout: Layout, measure: Callable[[Series, int], Floats], figures: int
) -> Floats:
    """By figure, row and column."""
    pieces = in_map_cells(scenario, *layout)

    def row_of(row: int) -> Floats:
        with quietly():
            return measure(pieces[row]().series, row)

    grid = np.empty((figures, len(pieces), layout[3]))
    for row, own in enumerate(in_parallel("Usable looks", row_of, range(len(pieces)))):
        grid[:, row] = own.T
    return grid
