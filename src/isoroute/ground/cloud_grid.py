"""Clear-sky probability on a grid of latitude and longitude."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from isoroute.base.arrays import Floats, Ints
from isoroute.base.notes import Notes

MONTHS_PER_YEAR = 12
#: English month names, which do not depend on the locale.
MONTH_NAMES = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)
#: A point this fraction of a cell outside the grid still belongs to the outermost cell, because
#: rounded coordinates leave a global grid slightly short of a pole or of a full turn.
_EDGE_TOLERANCE_CELLS = 0.01


class CloudFile(NamedTuple):
    """A file of cloud cover."""

    path: str
    #: The variable or band in the file, if the user named it.
    variable: str = ""


@dataclass(frozen=True, eq=False)
class GridAxis:
    """The cells of a grid along latitude or longitude, and where each is stored in an array."""

    #: The cell centres, in ascending order. Longitudes lie within 360° of the first.
    centres_deg: Floats
    #: The index of each cell along the array's axis, or -1 for a cell that is not stored.
    indices: Ints
    is_longitude: bool

    def find_indices(self, coordinates_deg: Floats) -> Ints:
        """Find the array index of the cell at each coordinate, or -1 if there is none."""
        edges_deg = _compute_cell_edges(self.centres_deg)
        if self.is_longitude:
            coordinates_deg = edges_deg[0] + (coordinates_deg - edges_deg[0]) % 360
        tolerance_deg = _EDGE_TOLERANCE_CELLS * (edges_deg[1] - edges_deg[0])
        low_deg, high_deg = edges_deg[0] - tolerance_deg, edges_deg[-1] + tolerance_deg
        is_inside = (low_deg <= coordinates_deg) & (coordinates_deg <= high_deg)
        cells = np.searchsorted(edges_deg[1:-1], coordinates_deg, "right")
        return np.where(is_inside, self.indices[cells], -1)

    def list_indices_between(self, ranges_deg: Floats) -> Ints:
        """List in ascending order the array indices of the cells that touch any (low, high) row."""
        low_deg, high_deg = ranges_deg.T
        centres_deg, indices = self.centres_deg, self.indices
        if self.is_longitude:
            turns_deg = (low_deg - centres_deg[0]) // 360 * 360
            low_deg, high_deg = low_deg - turns_deg, high_deg - turns_deg
            centres_deg, indices = np.append(centres_deg, centres_deg + 360), np.tile(indices, 2)
        # A running sum of the ranges' starts and ends counts the ranges that hold each centre.
        changes = np.zeros(len(centres_deg) + 1, np.int64)
        np.add.at(changes, np.searchsorted(centres_deg, low_deg), 1)
        np.add.at(changes, np.searchsorted(centres_deg, high_deg, "right"), -1)
        touched = np.union1d(indices[changes.cumsum()[:-1] > 0], self.find_indices(ranges_deg))
        return touched[touched >= 0]

    def keep_only(self, kept_indices: Ints) -> "GridAxis":
        """Return the axis of the array that has only the cells at these ascending indices."""
        positions = np.searchsorted(kept_indices, self.indices)
        return replace(self, indices=np.where(np.isin(self.indices, kept_indices), positions, -1))


@dataclass(frozen=True)
class CloudGrid:
    """A grid of annual or monthly clear-sky probabilities that was read from files."""

    files: tuple[CloudFile, ...]
    rows: GridAxis = field(compare=False)
    columns: GridAxis = field(compare=False)
    #: Shape (rows, columns, layers), with one layer per calendar month or one for the whole year.
    #: NaN marks a cell without data. Of a huge grid, it holds only the cells that a request needs.
    clear_probability: NDArray[np.float32] = field(compare=False)
    notes: Notes = field(default=(), compare=False)

    @property
    def label(self) -> str:
        """The path of the file, or of the first of several, for use in messages."""
        return describe_cloud_files(self.files)

    @property
    def is_monthly(self) -> bool:
        return bool(self.clear_probability.shape[2] == MONTHS_PER_YEAR)

    def get_clear_probabilities(self, latitude_deg: Floats, longitude_deg: Floats) -> Floats:
        """Return each point's clear-sky probabilities as (points, layers), NaN outside the grid."""
        row, column = self.rows.find_indices(latitude_deg), self.columns.find_indices(longitude_deg)
        if not self.clear_probability.size:
            return np.full((len(row), self.clear_probability.shape[2]), np.nan)
        # Rounding removes the error of single precision from a probability such as 1 or 0.4.
        probability = self.clear_probability[row, column].astype(float).round(6)
        probability[(row < 0) | (column < 0)] = np.nan
        return probability


def describe_cloud_files(files: Sequence[CloudFile]) -> str:
    """Return the path of the first file, with the number of any others."""
    return files[0].path + (f" and {len(files) - 1} more files" if len(files) > 1 else "")


def _compute_cell_edges(centres: Floats) -> Floats:
    """Compute the n + 1 edges of n cells: midway between centres, and extrapolated at the ends."""
    padded = np.concatenate([2 * centres[:1] - centres[1], centres, 2 * centres[-1:] - centres[-2]])
    return (padded[:-1] + padded[1:]) / 2
