"""Clear-sky probability on a grid of latitude and longitude."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from isoroute.base.arrays import Floats, Ints
from isoroute.base.notes import Notes

MONTHS_PER_YEAR = 12
#: A point this fraction of a cell outside the grid still belongs to the outermost cell, because
#: rounded coordinates leave a global grid slightly short of a pole or of a full turn.
_EDGE_TOLERANCE_CELLS = 0.01


@dataclass(frozen=True)
class CloudGrid:
    """A grid of annual or monthly clear-sky probabilities that was read from a file."""

    path: str
    #: The variable in the file, if the user named it.
    variable: str
    #: The cell centres, in ascending order. Longitudes lie within 360° of the first.
    latitude_deg: Floats = field(compare=False)
    longitude_deg: Floats = field(compare=False)
    #: Shape (latitudes, longitudes, layers), with one layer per calendar month or one for the whole
    #: year. NaN marks a cell without data.
    clear_probability: NDArray[np.float32] = field(compare=False)
    notes: Notes = field(default=(), compare=False)

    @property
    def is_monthly(self) -> bool:
        return bool(self.clear_probability.shape[2] == MONTHS_PER_YEAR)

    def get_clear_probabilities(self, latitude_deg: Floats, longitude_deg: Floats) -> Floats:
        """Return each point's clear-sky probabilities as (points, layers), NaN outside the grid."""
        west_deg = _compute_cell_edges(self.longitude_deg)[0]
        row = _find_cell_indices(self.latitude_deg, latitude_deg)
        column = _find_cell_indices(self.longitude_deg, west_deg + (longitude_deg - west_deg) % 360)
        # Rounding removes the error of single precision from a probability such as 1 or 0.4.
        probability = self.clear_probability[row, column].astype(float).round(6)
        probability[(row < 0) | (column < 0)] = np.nan
        return probability


def _compute_cell_edges(centres: Floats) -> Floats:
    """Compute the n + 1 edges of n cells: midway between centres, and extrapolated at the ends."""
    padded = np.concatenate([2 * centres[:1] - centres[1], centres, 2 * centres[-1:] - centres[-2]])
    return (padded[:-1] + padded[1:]) / 2


def _find_cell_indices(centres: Floats, coordinates: Floats) -> Ints:
    """Find the cell that contains each coordinate along one axis, or -1 outside the grid."""
    edges = _compute_cell_edges(centres)
    tolerance = _EDGE_TOLERANCE_CELLS * (edges[1] - edges[0])
    is_inside = (edges[0] - tolerance <= coordinates) & (coordinates <= edges[-1] + tolerance)
    return np.where(is_inside, np.searchsorted(edges[1:-1], coordinates, "right"), -1)
