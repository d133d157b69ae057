"""The `map` command: revisit statistics on a latitude-longitude grid."""

from dataclasses import dataclass, replace
from typing import Unpack

import numpy as np

from isoroute.analysis.compliance.point_values import (
    require_available_figure,
    require_available_figures,
)
from isoroute.base.arrays import Flags
from isoroute.base.errors import MethodError
from isoroute.base.figures_of_merit import COMPLIANCE_FIGURE, FigureOfMerit, get_figure
from isoroute.base.hints import Hint
from isoroute.base.notes import deduplicate_notes
from isoroute.commands.maps.cells import (
    LOOK_RATE_INTERVAL_S,
    evaluate_cells_by_longitude,
    evaluate_long_run_cells,
)
from isoroute.commands.maps.findings import MapFindings
from isoroute.commands.maps.grid import MapGrid, build_map_grid
from isoroute.commands.maps.point_cells import evaluate_cell_centres
from isoroute.commands.maps.result import MapView, RevisitMap
from isoroute.ground.parallels import build_parallels, format_latitude_range
from isoroute.ground.region import Region
from isoroute.inputs.options.ground import GroundKeywords, GroundSettings, SiteKeywords
from isoroute.inputs.options.merit import RequirementKeywords
from isoroute.inputs.options.parts import (
    CoverKeywords,
    EngineKeywords,
    FleetKeywords,
    Number,
    TimeKeywords,
    TrackKeywords,
)
from isoroute.inputs.options.table import get_default
from isoroute.inputs.options.usability import ClockKeywords, CloudKeywords, StationKeywords
from isoroute.inputs.request import Request, parse_request
from isoroute.inputs.sources import Source
from isoroute.planning.assumptions.headline import (
    describe_ground,
    format_caption,
    format_sensor_qualifier,
    format_time_qualifier,
)
from isoroute.planning.assumptions.summary import list_assumptions, summarise_assumptions
from isoroute.planning.ground import assess_scenario_winter, build_turning_latitude_notes
from isoroute.planning.scenario import Scenario, ScenarioNeeds, build_scenario
from isoroute.search.patterns import choose_walker_patterns

__all__ = ["RevisitMap", "revisit_map"]

#: Cell centres are rounded to this many decimals, which removes only floating-point noise.
_LONGITUDE_DECIMALS = 10


class MapKeywords(
    FleetKeywords,
    GroundKeywords,
    SiteKeywords,
    TimeKeywords,
    TrackKeywords,
    CloudKeywords,
    ClockKeywords,
    StationKeywords,
    CoverKeywords,
    EngineKeywords,
    RequirementKeywords,
    total=False,
):
    """The keyword options of `revisit_map`."""

    resolution_deg: Number
    long_run: bool | None
    figure: str | None


@dataclass(frozen=True, kw_only=True)
class MapRequest(Request):
    """A parsed request for a map."""

    resolution_deg: float | None = None
    long_run: bool | None = None
    figure: str | None = None

    @property
    def displayed_figure(self) -> FigureOfMerit:
        """The figure of merit that a chart or a GeoTIFF of the map shows."""
        if self.merit.require and not self.figure:
            return COMPLIANCE_FIGURE
        return get_figure(self.figure or get_default("figure"))


def revisit_map(*sources: Source, **options: Unpack[MapKeywords]) -> RevisitMap:
    """Compute coverage, look counts and revisit gaps on a latitude-longitude grid.

    The grid covers the requested region or belt, and by default all the latitudes that the fleet
    reaches. Each cell's statistics are exact along the parallel through its centre. They describe
    the steady state if the fleet has one and no dates are needed, and otherwise a window. An orbit
    that never repeats is mapped in a window too, unless `long_run` is set.

    Args:
        *sources: The satellites: catalogue missions, orbit files, element sets, studies or fleets.
            Without a source, the orbit options define them.
        **options: The options of `isoroute map`, as keywords. `region`, `bbox_deg` or
            `latitudes_deg` selects the ground. `resolution_deg` sets the cell size, which defaults
            to 1° and is finer for a small region. `figure` selects the array that charts and
            GeoTIFF files show. The fleet, date, cloud and ground station options are those of
            `revisit`.

    Returns:
        The map, with one array for each statistic.

    Raises:
        InputError: If an option is invalid, `figure` needs clouds or ground stations that are not
            specified, the vector engine is requested, or the grid exceeds a limit.

    Example:
        >>> revisit_map("landsat", bbox_deg=(5, 45, 10, 48), resolution_deg=0.5).looks.shape
        (6, 10)
    """
    request = parse_request(MapRequest, "map", sources, options)
    if request.measure.engine == "vector":
        raise MethodError("A map needs the longitude of each gap." + Hint("Use {engine=sweep}."))
    request = choose_walker_patterns(request)
    scenario = _build_map_scenario(request)
    region = request.ground.area
    figure = request.displayed_figure
    require_available_figure("figure", figure.key, figure, scenario)
    require_available_figures(scenario)
    grid = build_map_grid(scenario, region, request.resolution_deg)
    notes = scenario.notes + build_turning_latitude_notes(scenario, grid.latitude_deg)

    evaluated_deg = grid.latitude_deg
    has_listed_latitudes = isinstance(request.ground.latitudes_deg, tuple)
    if region and not has_listed_latitudes:
        evaluated_deg = grid.find_evaluation_latitudes(region)
    inside = _mask_cells_in_region(region, grid)
    span, layout = scenario.span, (evaluated_deg, grid.west_deg, grid.width_deg, grid.column_count)
    if scenario.is_long_run:
        cells = evaluate_long_run_cells(scenario, evaluated_deg, inside)
        span = replace(span, length_s=LOOK_RATE_INTERVAL_S)
    else:
        cells = evaluate_cells_by_longitude(scenario, layout, inside)
    centre_figures = [figure] if figure.is_per_point and not figure.is_mapped else []
    arrays, point_arrays = (
        cells.arrays,
        evaluate_cell_centres(scenario, layout, inside, centre_figures),
    )
    notes += request.ground.notes + cells.notes
    winter = assess_scenario_winter(scenario, evaluated_deg)

    longitude_deg = np.round(grid.west_edges_deg + grid.width_deg / 2, _LONGITUDE_DECIMALS)
    for array in (*arrays.values(), *point_arrays.values()):
        array[~inside] = np.nan
    for array in (*arrays.values(), *point_arrays.values(), grid.latitude_deg, longitude_deg):
        array.flags.writeable = False
    ground = _describe_map_ground(request.ground, grid, inside)
    findings = MapFindings(
        request=request,
        caption=format_caption(scenario, ground, winter),
        subject=ground
        + format_time_qualifier(scenario, winter)
        + format_sensor_qualifier(notes, scenario.request),
        terms=scenario.terms,
        figure=figure,
        notes=deduplicate_notes(notes + winter.notes),
        assumptions=list_assumptions(scenario) + cells.assumptions + winter.assumptions,
        assumption_summaries=summarise_assumptions(scenario),
        latitude_deg=grid.latitude_deg,
        longitude_deg=longitude_deg,
        **arrays,
        point_arrays=point_arrays,
        has_cut_wait=cells.has_cut_wait,
        span=span,
        southern_span=scenario.southern_span,
        region=region,
        scenario=scenario,
        cell_size_deg=(grid.height_deg, grid.width_deg),
    )
    return RevisitMap(MapView(findings))


def _build_map_scenario(request: MapRequest) -> Scenario:
    """Build a map's scenario, or raise if it asks for a long run that the request does not have."""
    if not request.long_run:
        return build_scenario(request, ScenarioNeeds.GAPS_BY_LONGITUDE)
    if request.usable.clouds or request.usable.station:
        reason = "a cloud grid and ground stations differ from one longitude to the next"
    else:
        scenario = build_scenario(request, ScenarioNeeds.GAPS)
        if scenario.kind != "window":
            return scenario
        reason = scenario.no_steady_state_reason or "the request depends on dates"
    raise MethodError(
        f"There is no long-run map, because {reason}." + Hint("Leave out {long_run}.")
    )


def _describe_map_ground(ground: GroundSettings, grid: MapGrid, inside: Flags) -> str:
    """Name the ground of a map: its region with any cut, its belt, or its listed parallels."""
    region, latitudes = ground.area, ground.latitudes_deg
    if isinstance(latitudes, tuple):
        rows = build_parallels(tuple(grid.latitude_deg[inside.any(axis=1)].tolist()))
        return describe_ground(rows, False) + (f" within {region.name}" if region else "")
    if region:
        if latitudes:
            return region.describe_between(latitudes.south_deg, latitudes.north_deg)
        return region.name
    half_deg = grid.height_deg / 2
    return format_latitude_range(
        max(-90, grid.latitude_deg[0] - half_deg), min(90, grid.latitude_deg[-1] + half_deg)
    )


def _mask_cells_in_region(region: Region | None, grid: MapGrid) -> Flags:
    """Flag the cells that touch the region, by row and column. Without a region, all are set."""
    inside = np.ones((len(grid.latitude_deg), grid.column_count), np.bool_)
    half_deg = grid.height_deg / 2
    if not region:
        return inside
    for row, middle_deg in enumerate(grid.latitude_deg):
        band_deg = (middle_deg - half_deg, middle_deg + half_deg)
        inside[row] = region.flag_overlapping_cells(grid.west_edges_deg, grid.width_deg, *band_deg)
    if not inside.any():
        raise MethodError(
            "None of the latitudes crosses the region." + Hint("Leave out {latitudes_deg}.")
        )
    return inside
