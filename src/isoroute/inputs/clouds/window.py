"""The part of a huge cloud grid that a request needs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.ground.belt import Belt
from isoroute.inputs.options.ground import GroundSettings

#: A map's cells reach beyond its region by up to their size, which is at most this by default.
_MIN_REGION_MARGIN_DEG = 1.0


@dataclass(frozen=True, eq=False)
class CloudWindow:
    """The ground at which a request may look up the cloud cover."""

    #: None if the request looks nothing up.
    ground: GroundSettings | None
    #: The size of a map's cells, if the user specified it.
    resolution_deg: float | None = None

    @classmethod
    def everywhere(cls) -> "CloudWindow":
        """Return the window of the whole Earth."""
        return cls(GroundSettings())

    @cached_property
    def boxes_deg(self) -> Floats:
        """Rows of (west, south, east, north) that together contain the ground."""
        if not (ground := self.ground):
            return np.empty((0, 4))
        if sites := ground.at:
            return np.column_stack([sites.longitude_deg, sites.latitude_deg] * 2)
        if ground.regions:
            import shapely

            parts = shapely.get_parts([region.shape for region in ground.regions])
            margin_deg = max(_MIN_REGION_MARGIN_DEG, self.resolution_deg or 0)
            return np.asarray(shapely.bounds(parts) + margin_deg * np.array([-1, -1, 1, 1]))
        latitudes = ground.latitudes_deg or Belt(-90, 90)
        if isinstance(latitudes, Belt):
            return np.array([(-180.0, latitudes.south_deg, 180.0, latitudes.north_deg)])
        return np.array([(-180.0, latitude, 180.0, latitude) for latitude in latitudes])

    def has_same_ranges(self, other: "CloudWindow") -> bool:
        """Return whether another window needs the same cells of any grid."""
        return np.array_equal(self.boxes_deg, other.boxes_deg)
