"""The ground asked about: parallels, their weights, and the parts of them that count."""

import math
from dataclasses import dataclass

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.ground.belt import Belt, Latitudes
from isoroute.ground.outline import Outline


@dataclass(frozen=True, eq=False)
class Parallels:
    latitude_deg: Floats
    #: The area that each stands for, in any unit.
    weight: Floats
    description: str
    #: The south and north edges of the ground, unless it is these parallels alone.
    extent_deg: tuple[float, float] | None = None
    #: Of a region. Without one, the ground is the whole of each parallel.
    outline: Outline | None = None
    #: Whether the ground is only a point on each.
    are_points: bool = False

    def __len__(self) -> int:
        return len(self.latitude_deg)


def parallels_of(latitudes: Latitudes) -> Parallels:
    """Weighted by the cosine of latitude (formulas 52 and 53)."""
    if isinstance(latitudes, Belt):
        # The last band is narrower where the step does not divide the range.
        souths = latitudes.south_deg + latitudes.step_deg * np.arange(latitudes.bands)
        edges = np.append(souths, latitudes.north_deg)
        middles = np.round((edges[:-1] + edges[1:]) / 2, 10)
        extent_deg = float(latitudes.south_deg), float(latitudes.north_deg)
        weight = np.cos(np.radians(middles)) * np.diff(edges)
        return Parallels(middles, weight, extent_text(*extent_deg), extent_deg)
    listed = np.array(latitudes, dtype=float)
    text = degrees_text(latitudes[0]) if len(listed) == 1 else f"{len(listed)} latitudes"
    return Parallels(listed, np.cos(np.radians(listed)), text)


def extent_text(south_deg: float, north_deg: float) -> str:
    return f"{degrees_text(south_deg)} to {degrees_text(north_deg)}"


def degrees_text(latitude_deg: float) -> str:
    latitude_deg = round(latitude_deg, 3)
    hemisphere = "N" if latitude_deg > 0 else "S" if latitude_deg < 0 else ""
    return f"{abs(latitude_deg):g}°{hemisphere}"


def longitude_text(longitude_deg: float) -> str:
    east_deg = round(math.remainder(longitude_deg, 360), 4)
    hemisphere = "" if east_deg % 180 == 0 else "E" if east_deg > 0 else "W"
    return f"{abs(east_deg):.7g}°{hemisphere}"


def point_text(latitude_deg: float, longitude_deg: float) -> str:
    return f"{degrees_text(latitude_deg)} {longitude_text(longitude_deg)}"
