"""The cells of a map."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.hints import Hint
from isoroute.base.limits import limits, refuse_past
from isoroute.ground.belt import Belt
from isoroute.ground.parallels import parallels_of
from isoroute.ground.region import Region
from isoroute.planning.ground import reachable_belt
from isoroute.planning.scenario import Scenario

_ROUND_STEPS_DEG = (1, 0.5, 0.25, 0.2, 0.1, 0.05, 0.025, 0.02, 0.01, 0.005, 0.002, 0.001)
_CELLS_ACROSS_A_REGION = 100


class Grid(NamedTuple):
    #: The middles of the rows.
    latitude_deg: Floats
    height_deg: float
    west_deg: float
    width_deg: float
    columns: int

    @property
    def wests_deg(self) -> Floats:
        return self.west_deg + self.width_deg * np.arange(self.columns, dtype=float)

    def latitudes_in(self, region: Region) -> Floats:
        """A row whose middle misses the region is evaluated in the part that does not."""
        _, south, _, north = region.extent_deg()
        middle, half = self.latitude_deg, self.height_deg / 2
        low, high = np.clip(middle - half, south, north), np.clip(middle + half, south, north)
        return np.where((south <= middle) & (middle <= north), middle, (low + high) / 2)


def grid_for(scenario: Scenario, region: Region | None, step_deg: float | None) -> Grid:
    """Over the region, or else over the latitudes asked for or reached."""
    latitudes = scenario.request.ground.latitudes_deg
    west, south, east, north = region.extent_deg() if region else (-180.0, -90.0, 180.0, 90.0)
    if isinstance(latitudes, Belt):
        latitudes = replace(latitudes, step_deg=step_deg or latitudes.step_deg)
        step_deg = latitudes.step_deg
    if step_deg is None:
        fitting_deg = max(east - west, north - south) / _CELLS_ACROSS_A_REGION
        step_deg = next((s for s in _ROUND_STEPS_DEG if s <= fitting_deg), _ROUND_STEPS_DEG[-1])

    def outwards(low: float, high: float, step: float) -> tuple[int, int]:
        first = math.floor(low / step + 1e-9)
        return first, max(first + 1, math.ceil(high / step - 1e-9))

    if latitudes is None:
        if not region:
            reach = reachable_belt(scenario)
            south, north = reach.south_deg, reach.north_deg
        first, last = outwards(south, north, step_deg)
        latitudes = Belt(max(-90, first * step_deg), min(90, last * step_deg), step_deg)
    first, last = outwards(west, east, step_deg)
    west, cells, width_deg = first * step_deg, last - first, step_deg
    if cells * step_deg > 360 - 1e-9:
        cells = max(1, round(360 / step_deg))
        west, width_deg = -180.0, 360 / cells

    rows, most = latitudes.bands if isinstance(latitudes, Belt) else len(latitudes), limits.get()
    refuse_past(
        most.grid_cells, rows * cells, "grid cells", Hint("Give a larger {resolution_deg}.")
    )
    refuse_past(most.latitudes, rows, "latitudes", Hint("Give a larger {resolution_deg}."))
    return Grid(np.unique(parallels_of(latitudes).latitude_deg), step_deg, west, width_deg, cells)
