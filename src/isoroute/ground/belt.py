"""A range of latitudes."""

import math
from dataclasses import dataclass

#: At the very limit of a sensor's reach its traces shrink to nothing, and leave holes.
_CLEAR_DEG = 0.03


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


def belt_inside(south_deg: float, north_deg: float, round_to_deg: float) -> Belt:
    """With round edges that keep clear of those of a range, unless they are the poles."""
    height_deg = north_deg - south_deg
    if height_deg < 10:
        round_to_deg = min(round_to_deg, 10.0 ** math.floor(math.log10(height_deg / 20)))

    def edge_deg(outer_deg: float) -> float:
        clear_deg = 0.0 if outer_deg >= 90 else min(_CLEAR_DEG, round_to_deg / 2)
        return round(math.floor((outer_deg - clear_deg) / round_to_deg + 1e-9) * round_to_deg, 12)

    south_deg, north_deg = 0.0 - edge_deg(-south_deg), edge_deg(north_deg)
    return Belt(south_deg, north_deg, 1.0 if height_deg >= 10 else (north_deg - south_deg) / 20)
