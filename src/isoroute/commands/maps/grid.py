"""The layout of a map's cells."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.hints import Hint
from isoroute.base.limits import limits, require_within_limit
from isoroute.ground.belt import Belt
from isoroute.ground.parallels import build_parallels
from isoroute.ground.region import Region
from isoroute.planning.ground import compute_reachable_belt
from isoroute.planning.scenario import Scenario

#: The default cell sizes, largest first. Round values put the cell edges on round coordinates.
_ROUND_STEPS_DEG = (1, 0.5, 0.25, 0.2, 0.1, 0.05, 0.025, 0.02, 0.01, 0.005, 0.002, 0.001)
#: The default grid has at least this many cells along a region's longer side. More cells show
#: finer detail but take longer.
_MIN_CELLS_ACROSS_REGION = 100
#: An edge within this fraction of a cell from a grid line is on it, so rounding adds no cell.
_EDGE_TOLERANCE_CELLS = 1e-9
#: A grid this close to 360° wide goes round the Earth. The tolerance allows for rounding only.
_FULL_CIRCLE_TOLERANCE_DEG = 1e-9


class MapGrid(NamedTuple):
    """A latitude-longitude grid of equal cells. Its rows need not be adjacent."""

    #: The latitudes of the row centres, from south to north.
    latitude_deg: Floats
    height_deg: float
    west_deg: float
    width_deg: float
    column_count: int

    @property
    def west_edges_deg(self) -> Floats:
        """The longitude of each column's western edge."""
        return self.west_deg + self.width_deg * np.arange(self.column_count, dtype=float)

    def find_evaluation_latitudes(self, region: Region) -> Floats:
        """Find the latitude at which to evaluate each row, given the extent of a region.

        It is the row's centre, or else the centre of the part of the row within the extent.
        """
        _, south, _, north = region.compute_bounds_deg()
        middle, half = self.latitude_deg, self.height_deg / 2
        low, high = np.clip(middle - half, south, north), np.clip(middle + half, south, north)
        return np.where((south <= middle) & (middle <= north), middle, (low + high) / 2)


def build_map_grid(scenario: Scenario, region: Region | None, step_deg: float | None) -> MapGrid:
    """Build the grid over a region, or else over the requested or reachable latitudes."""
    latitudes = scenario.request.ground.latitudes_deg
    west, south, east, north = (
        region.compute_bounds_deg() if region else (-180.0, -90.0, 180.0, 90.0)
    )
    if isinstance(latitudes, Belt):
        latitudes = replace(latitudes, step_deg=step_deg or latitudes.step_deg)
        step_deg = latitudes.step_deg
    if step_deg is None:
        max_step_deg = max(east - west, north - south) / _MIN_CELLS_ACROSS_REGION
        fitting_steps_deg = (step for step in _ROUND_STEPS_DEG if step <= max_step_deg)
        step_deg = next(fitting_steps_deg, _ROUND_STEPS_DEG[-1])

    def round_outwards(low: float, high: float, step: float) -> tuple[int, int]:
        """Return the indices of the grid lines that enclose a range, at least one cell apart."""
        first = math.floor(low / step + _EDGE_TOLERANCE_CELLS)
        return first, max(first + 1, math.ceil(high / step - _EDGE_TOLERANCE_CELLS))

    if latitudes is None:
        if not region:
            reach = compute_reachable_belt(scenario)
            south, north = reach.south_deg, reach.north_deg
        first, last = round_outwards(south, north, step_deg)
        latitudes = Belt(max(-90, first * step_deg), min(90, last * step_deg), step_deg)
    first, last = round_outwards(west, east, step_deg)
    west, column_count, width_deg = first * step_deg, last - first, step_deg
    if column_count * step_deg > 360 - _FULL_CIRCLE_TOLERANCE_DEG:
        column_count = max(1, round(360 / step_deg))
        west, width_deg = -180.0, 360 / column_count

    row_count = latitudes.band_count if isinstance(latitudes, Belt) else len(latitudes)
    hint = Hint("Set a larger {resolution_deg}.")
    require_within_limit(limits.get().grid_cells, row_count * column_count, "grid cells", hint)
    require_within_limit(limits.get().latitudes, row_count, "latitudes", hint)
    latitude_deg = np.unique(build_parallels(latitudes).latitude_deg)
    return MapGrid(latitude_deg, step_deg, west, width_deg, column_count)
