"""What the catalogue is unsure of, and which looks that concerns."""

import math
from dataclasses import dataclass

from isoroute.base.arrays import Flags, Floats, Ints
from isoroute.model.sensor import DIRECTIONS


@dataclass(frozen=True)
class Caveat:
    text: str
    #: Whether it is about where the satellite is, which element sets settle.
    is_of_place: bool = False
    since_s: float = -math.inf
    until_s: float = math.inf
    #: Each of these three narrows it to some looks. A box is west, south, east and north.
    outside_deg: tuple[float, float, float, float] | None = None
    sun_below_deg: float | None = None
    direction: str | None = None

    @property
    def is_of_all_looks(self) -> bool:
        """Within its dates."""
        return self.outside_deg is None and self.sun_below_deg is None and self.direction is None

    def concerns(
        self, time_s: Floats, point_deg: tuple[Floats, Floats], sun_deg: Floats, side: Ints
    ) -> Flags:
        """For looks at these times, latitudes and longitudes, on these sides of the orbit."""
        found = (self.since_s <= time_s) & (time_s < self.until_s)
        if self.direction:
            found &= side == DIRECTIONS.index(self.direction)
        if self.outside_deg:
            (west, south, east, north), (latitude_deg, longitude_deg) = self.outside_deg, point_deg
            found &= (
                (latitude_deg < south)
                | (latitude_deg > north)
                | ((longitude_deg - west) % 360 > east - west)
            )
        return found & (sun_deg < (math.inf if self.sun_below_deg is None else self.sun_below_deg))
