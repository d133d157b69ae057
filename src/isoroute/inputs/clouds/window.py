"""The part of a huge cloud grid that a request needs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.ground.belt import Belt, Latitudes
from isoroute.ground.region import Region
from isoroute.ground.sites import Sites

#: A map's cells reach beyond its region by up to their size, which is at most this by default.
_MIN_REGION_MARGIN_DEG = 1.0


@dataclass(frozen=True, eq=False)
class CloudWindow:
    """The ground at which a request may look up the cloud cover."""

    #: Rows of (west, south, east, north) that together contain the ground.
    boxes_deg: Floats

    @classmethod
    def nowhere(cls) -> Self:
        """Return the window of a request that looks nothing up."""
        return cls(np.empty((0, 4)))

    @classmethod
    def around_sites(cls, sites: Sites) -> Self:
        """Return the window that contains these sites."""
        return cls(np.column_stack([sites.longitude_deg, sites.latitude_deg] * 2))

    @classmethod
    def around_regions(cls, regions: Sequence[Region], resolution_deg: float | None) -> Self:
        """Return the window that contains these regions, and the cells of a map of them."""
        import shapely

        parts = shapely.get_parts([region.shape for region in regions])
        margin_deg = max(_MIN_REGION_MARGIN_DEG, resolution_deg or 0)
        return cls(shapely.bounds(parts) + margin_deg * np.array([-1, -1, 1, 1]))

    @classmethod
    def around_latitudes(cls, latitudes: Latitudes | None = None) -> Self:
        """Return the window of a belt or of some parallels, or by default of the whole Earth."""
        latitudes = latitudes or Belt(-90, 90)
        if isinstance(latitudes, Belt):
            return cls(np.array([(-180.0, latitudes.south_deg, 180.0, latitudes.north_deg)]))
        return cls(np.array([(-180.0, latitude, 180.0, latitude) for latitude in latitudes]))

    def has_same_ranges(self, other: "CloudWindow") -> bool:
        """Return whether another window needs the same cells of any grid."""
        return np.array_equal(self.boxes_deg, other.boxes_deg)
