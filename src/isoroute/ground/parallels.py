"""The weighted parallels that represent the ground of a request, and formatting of coordinates."""

import math
from dataclasses import dataclass

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.ground.belt import Belt, Latitudes
from isoroute.ground.outline import Outline


@dataclass(frozen=True, eq=False)
class Parallels:
    """The parallels on which a belt, a region or some sites are evaluated, with area weights."""

    latitude_deg: Floats
    #: The area that each parallel represents, in any unit.
    weight: Floats
    #: The name of the ground in headlines, such as "35°N to 60°N".
    description: str
    #: The south and north edges of the ground, or None if the ground is only these parallels.
    extent_deg: tuple[float, float] | None = None
    #: The outline of a region, or None if the ground is the whole of each parallel.
    outline: Outline | None = None
    #: Whether the ground is only one point on each parallel.
    are_points: bool = False

    def __len__(self) -> int:
        return len(self.latitude_deg)


def build_parallels(latitudes: Latitudes) -> Parallels:
    """Build the parallels of a belt or a list of latitudes, weighted by the cosine of latitude.

    These are formulas 52 and 53. A belt has one parallel at the centre of each band.
    """
    if isinstance(latitudes, Belt):
        # The last band is narrower where the step does not divide the range.
        south_edges = latitudes.south_deg + latitudes.step_deg * np.arange(latitudes.band_count)
        edges = np.append(south_edges, latitudes.north_deg)
        centres = np.round((edges[:-1] + edges[1:]) / 2, 10)
        extent_deg = float(latitudes.south_deg), float(latitudes.north_deg)
        weight = np.cos(np.radians(centres)) * np.diff(edges)
        return Parallels(centres, weight, format_latitude_range(*extent_deg), extent_deg)
    latitude_deg = np.array(latitudes, dtype=float)
    count = len(latitude_deg)
    description = format_latitude(latitudes[0]) if count == 1 else f"{count} latitudes"
    return Parallels(latitude_deg, np.cos(np.radians(latitude_deg)), description)


def format_latitude_range(south_deg: float, north_deg: float) -> str:
    """Format a range of latitudes, such as "10°S to 45.5°N"."""
    return f"{format_latitude(south_deg)} to {format_latitude(north_deg)}"


def format_latitude(latitude_deg: float) -> str:
    """Format a latitude with up to three decimals and its hemisphere, such as "45.5°N"."""
    latitude_deg = round(latitude_deg, 3)
    hemisphere = "N" if latitude_deg > 0 else "S" if latitude_deg < 0 else ""
    return f"{abs(latitude_deg):g}°{hemisphere}"


def format_longitude(longitude_deg: float) -> str:
    """Format a longitude within ±180° with up to four decimals, such as "7.45°E"."""
    east_deg = round(math.remainder(longitude_deg, 360), 4)
    hemisphere = "" if east_deg % 180 == 0 else "E" if east_deg > 0 else "W"
    return f"{abs(east_deg):.7g}°{hemisphere}"


def format_point(latitude_deg: float, longitude_deg: float) -> str:
    """Format the coordinates of a point, such as "46.95°N 7.45°E"."""
    return f"{format_latitude(latitude_deg)} {format_longitude(longitude_deg)}"
