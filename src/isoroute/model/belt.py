"""A range of latitudes."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Belt:
    """A range of latitudes, cut into bands that are each evaluated at their middle."""

    south_deg: float
    north_deg: float
    step_deg: float = 1.0

    def __str__(self) -> str:
        return ":".join(f"{v:.12g}" for v in (self.south_deg, self.north_deg, self.step_deg))

    @property
    def bands(self) -> int:
        return max(1, math.ceil((self.north_deg - self.south_deg) / self.step_deg - 1e-9))


#: A belt, or a list of parallels.
Latitudes = Belt | tuple[float, ...]


def belt_within(south_deg: float, north_deg: float) -> Belt:
    """The whole-degree bands whose middles lie in a range, or 20 bands of a narrow range."""
    if north_deg - south_deg < 10:
        south_deg, north_deg = math.ceil(south_deg * 1e6) / 1e6, math.floor(north_deg * 1e6) / 1e6
        return Belt(south_deg, north_deg, (north_deg - south_deg) / 20)
    return Belt(math.floor(south_deg + 0.5), math.ceil(north_deg - 0.5))
