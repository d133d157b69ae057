"""Revisit figures on a grid."""

from dataclasses import dataclass
from typing import Unpack

import numpy as np

from isoroute.analysis.effects.downlink import Downlink
from isoroute.analysis.effects.map_cells import clear_cells, delivery_cells
from isoroute.analysis.effects.sky import Sky
from isoroute.analysis.notes import open_gap_notes
from isoroute.analysis.parallels.map_cells import evaluate_cells
from isoroute.base.arrays import Flags
from isoroute.base.errors import MethodError, SettingError
from isoroute.base.figures_of_merit import MAP_FIGURES, FigureOfMerit
from isoroute.base.hints import Hint, Message
from isoroute.base.notes import distinct
from isoroute.commands.maps.findings import MapFindings
from isoroute.commands.maps.grid import Grid, grid_for
from isoroute.commands.maps.result import MapView, RevisitMap
from isoroute.ground.parallels import extent_text
from isoroute.ground.region import Region
from isoroute.inputs.options.ground import GroundKeywords
from isoroute.inputs.options.parts import (
    EngineKeywords,
    FleetKeywords,
    MeasureKeywords,
    Number,
    TimeKeywords,
)
from isoroute.inputs.options.table import default_of
from isoroute.inputs.options.usable import ClockKeywords, CloudKeywords, StationKeywords
from isoroute.inputs.request import Request, request_for
from isoroute.inputs.sources import Source
from isoroute.planning.assumptions import assumptions_of, caption_of, when_text
from isoroute.planning.ground import turning_latitude_notes, winter_on
from isoroute.planning.scenario import Scenario, Wanted, scenario_of
from isoroute.planning.usable import delivery_lines
from isoroute.search.patterns import with_best_walkers

__all__ = ["RevisitMap", "revisit_map"]


class MapKeywords(
    FleetKeywords,
    GroundKeywords,
    TimeKeywords,
    CloudKeywords,
    ClockKeywords,
    StationKeywords,
    MeasureKeywords,
    EngineKeywords,
    total=False,
):
    resolution_deg: Number
    figure: str | None


@dataclass(frozen=True, kw_only=True)
class MapRequest(Request):
    resolution_deg: float | None = None
    figure: str | None = None

    @property
    def shown_figure(self) -> FigureOfMerit:
        return MAP_FIGURES[self.figure or default_of("figure")]


def revisit_map(*sources: Source, **options: Unpack[MapKeywords]) -> RevisitMap:
    """Coverage, looks and gaps for each cell of a latitude-longitude grid.

    A cell's figures are exact along the parallel through its middle.

    >>> revisit_map("landsat", bbox_deg=(5, 45, 10, 48), resolution_deg=0.5).looks.shape
    (6, 10)
    """
    request = request_for(MapRequest, "map", sources, options)
    if request.measure.engine == "vector":
        raise MethodError("A map needs the longitude of each gap." + Hint("Use {engine=sweep}."))
    request = with_best_walkers(request)
    scenario, region = scenario_of(request, Wanted.GAPS_BY_LONGITUDE), request.ground.area
    _refuse_a_figure_that_it_lacks(request, scenario)
    grid = grid_for(scenario, region, request.resolution_deg)
    notes = scenario.notes + turning_latitude_notes(scenario, grid.latitude_deg)

    are_listed = isinstance(request.ground.latitudes_deg, tuple)
    along_deg = grid.latitudes_in(region) if region and not are_listed else grid.latitude_deg
    layout = along_deg, grid.west_deg, grid.width_deg, grid.columns
    inside = _inside(region, grid)
    cells, lines = evaluate_cells(scenario, *layout), tuple[str, ...]()
    arrays, notes = cells.figures._asdict(), notes + request.ground.notes
    longest_s = np.fmax.reduce(cells.figures.max_gap_s, axis=None, where=inside, initial=np.nan)
    notes += open_gap_notes(scenario, cells.open_gap_s, longest_s) + cells.notes
    if request.has_clouds:
        figures, arrays["clear_looks"], cloud_notes = clear_cells(scenario, layout, cells, inside)
        arrays, notes = arrays | figures._asdict(), notes + cloud_notes
    if request.usable.station:
        downlink = Downlink(scenario, may_be_empty=True)
        arrays["mean_latency_s"], arrays["mean_response_s"] = delivery_cells(downlink, layout)
        notes, lines = notes + downlink.notes, delivery_lines(scenario, scenario)
    winter = winter_on(scenario, along_deg)

    longitude_deg = np.round(grid.wests_deg + grid.width_deg / 2, 10)
    for array in arrays.values():
        array[~inside] = np.nan
    for array in (*arrays.values(), grid.latitude_deg, longitude_deg):
        array.flags.writeable = False
    half_deg = grid.height_deg / 2
    edges_deg = max(-90, grid.latitude_deg[0] - half_deg), min(90, grid.latitude_deg[-1] + half_deg)
    ground = region.name if region else extent_text(*edges_deg)
    findings = MapFindings(
        request=request,
        caption=caption_of(scenario, ground, winter),
        subject=ground + when_text(scenario, winter),
        figure=request.shown_figure,
        notes=distinct(notes + winter.notes),
        assumptions=assumptions_of(scenario) + lines + winter.assumptions,
        latitude_deg=grid.latitude_deg,
        longitude_deg=longitude_deg,
        **arrays,
        span=scenario.span,
        southern_span=scenario.southern_span,
        region=region,
        cell_deg=(grid.height_deg, grid.width_deg),
    )
    return RevisitMap(MapView(findings))


def _refuse_a_figure_that_it_lacks(request: MapRequest, scenario: Scenario) -> None:
    figure = request.shown_figure
    rule: str | Message = ""
    if figure.needs == "clouds" and not request.has_clouds:
        rule = "needs clouds." + Hint("Give {clear}[ or {clouds}] too.")
    elif figure.needs == "stations" and not request.usable.station:
        rule = "needs a station." + Hint("Give {station} too.")
    elif figure.is_worst_case and request.has_clouds and not Sky(scenario).has_sure_looks:
        rule = "has no value under clouds, where no gap is the longest. Give effective or mean."
    if rule:
        raise SettingError("figure", figure.key, rule)


def _inside(region: Region | None, grid: Grid) -> Flags:
    """By row and column."""
    inside, half_deg = (
        np.ones((len(grid.latitude_deg), grid.columns), np.bool_),
        grid.height_deg / 2,
    )
    if not region:
        return inside
    for row, middle_deg in enumerate(grid.latitude_deg):
        band_deg = (middle_deg - half_deg, middle_deg + half_deg)
        inside[row] = region.touches(grid.wests_deg, grid.width_deg, *band_deg)
    if not inside.any():
        raise MethodError(
            "None of the latitudes crosses the region." + Hint("Leave out {latitudes_deg}.")
        )
    return inside
