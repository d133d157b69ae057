"""Belts: ranges of latitude that are divided into bands."""

import math
from dataclasses import dataclass

#: The margin between an inset belt and the limit of a sensor's reach. At the limit itself the
#: traces shrink to nothing and leave holes in the coverage.
_EDGE_MARGIN_DEG = 0.03
#: A range narrower than this would have too few bands of 1°, and gets `_NARROW_RANGE_BANDS`
#: instead.
_NARROW_RANGE_DEG = 10
#: The number of bands in a narrow range. It is enough to show a trend and keeps the table short.
_NARROW_RANGE_BANDS = 20
#: A quotient this close to an integer is rounded to it, because it differs only by rounding error.
_ROUNDING_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Belt:
    """A range of latitudes, divided into bands that are each evaluated at their centre."""

    south_deg: float
    north_deg: float
    step_deg: float = 1.0

    def __str__(self) -> str:
        fields_deg = self.south_deg, self.north_deg, self.step_deg
        return ":".join(f"{degrees:.12g}" for degrees in fields_deg)

    @property
    def band_count(self) -> int:
        """The number of bands, including a narrower last one."""
        steps = (self.north_deg - self.south_deg) / self.step_deg
        return max(1, math.ceil(steps - _ROUNDING_TOLERANCE))


#: A belt, or a list of parallels.
Latitudes = Belt | tuple[float, ...]


def make_whole_degree_belt(south_deg: float, north_deg: float) -> Belt:
    """Make a belt of the 1° bands centred inside a range, or of 20 bands if the range is narrow."""
    if north_deg - south_deg < _NARROW_RANGE_DEG:
        # The edges are rounded inwards to six decimals.
        south_deg, north_deg = math.ceil(south_deg * 1e6) / 1e6, math.floor(north_deg * 1e6) / 1e6
        return Belt(south_deg, north_deg, (north_deg - south_deg) / _NARROW_RANGE_BANDS)
    return Belt(math.floor(south_deg + 0.5), math.ceil(north_deg - 0.5))


def make_inset_belt(south_deg: float, north_deg: float, round_to_deg: float) -> Belt:
    """Make a belt whose edges are round numbers slightly inside a range of latitudes.

    An edge at a pole needs no margin. The edges of a narrow range are rounded more finely.
    """
    height_deg = north_deg - south_deg
    is_narrow = height_deg < _NARROW_RANGE_DEG
    if is_narrow:
        band_deg = height_deg / _NARROW_RANGE_BANDS
        round_to_deg = min(round_to_deg, 10.0 ** math.floor(math.log10(band_deg)))

    def inset_north_edge(edge_deg: float) -> float:
        """Move a northern edge south by the margin, and round it down."""
        margin_deg = 0.0 if edge_deg >= 90 else min(_EDGE_MARGIN_DEG, round_to_deg / 2)
        steps = math.floor((edge_deg - margin_deg) / round_to_deg + _ROUNDING_TOLERANCE)
        return round(steps * round_to_deg, 12)

    # Subtracting from 0.0 avoids a negative zero.
    south_deg, north_deg = 0.0 - inset_north_edge(-south_deg), inset_north_edge(north_deg)
    step_deg = (north_deg - south_deg) / _NARROW_RANGE_BANDS if is_narrow else 1.0
    return Belt(south_deg, north_deg, step_deg)
