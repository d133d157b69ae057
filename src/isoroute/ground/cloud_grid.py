"""The chance of a clear sky, on a grid."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from isoroute.base.arrays import Floats, Ints
from isoroute.base.notes import Notes

MONTHS = 12


@dataclass(frozen=True)
class CloudGrid:
    path: str
    #: The variable, if the user named it.
    variable: str
    #: The middles of the cells, rising. Longitudes lie within one turn of the first.
    latitude_deg: Floats = field(compare=False)
    longitude_deg: Floats = field(compare=False)
    #: By latitude, longitude and calendar month; or with one layer for all the year. NaN is empty.
    clear: NDArray[np.float32] = field(compare=False)
    notes: Notes = field(default=(), compare=False)

    @property
    def is_monthly(self) -> bool:
        return bool(self.clear.shape[2] == MONTHS)

    def at(self, latitude_deg: Floats, longitude_deg: Floats) -> Floats:
        """The layers of the cell that holds each point, and NaN outside the grid."""
        west_deg = _edges(self.longitude_deg)[0]
        row = _cell_of(self.latitude_deg, latitude_deg)
        column = _cell_of(self.longitude_deg, west_deg + (longitude_deg - west_deg) % 360)
        # Single precision would make a clear share of 1 or 0.4 a little off.
        clear = self.clear[row, column].astype(float).round(6)
        clear[(row < 0) | (column < 0)] = np.nan
        return clear


def _edges(middles: Floats) -> Floats:
    padded = np.concatenate([2 * middles[:1] - middles[1], middles, 2 * middles[-1:] - middles[-2]])
    return (padded[:-1] + padded[1:]) / 2


def _cell_of(middles: Floats, values: Floats) -> Ints:
    """-1 outside. Rounded coordinates leave a grid a hair short of a pole or of a full turn."""
    edges = _edges(middles)
    spare = 0.01 * (edges[1] - edges[0])
    is_inside = (edges[0] - spare <= values) & (values <= edges[-1] + spare)
    return np.where(is_inside, np.searchsorted(edges[1:-1], values, "right"), -1)
