"""Sites: named points on the ground."""

import os
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.notes import Notes
from isoroute.ground.parallels import format_point


@dataclass(frozen=True, eq=False)
class Sites:
    """A list of named points on the ground, stored as columns."""

    #: An unnamed site has its formatted coordinates as its name.
    names: tuple[str, ...]
    latitude_deg: Floats
    longitude_deg: Floats
    notes: Notes = ()
    #: Lines for the assumptions, which say how each place name was resolved.
    remarks: tuple[str, ...] = ()
    #: The file that holds exactly these sites, or empty.
    source: str = ""
    #: All the files that were read.
    paths: tuple[str, ...] = ()
    #: Each site's clear-sky probability, in one annual column or twelve monthly ones. It is NaN for
    #: a site without a value, and None if no site has one.
    clear_probability: Floats | None = None

    def __len__(self) -> int:
        return len(self.names)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sites) and self.to_rows() == other.to_rows()

    def __hash__(self) -> int:
        return hash(self.names)

    def to_rows(self) -> list[tuple[str, float, float]]:
        """Return a (name, latitude, longitude) tuple for each site, in degrees."""
        columns = self.latitude_deg.tolist(), self.longitude_deg.tolist()
        return list(zip(self.names, *columns, strict=True))

    def compute_bounds_deg(self) -> tuple[float, float, float, float]:
        """Compute the smallest bounding box as (west, south, east, north). East may exceed 180."""
        east_deg = np.sort((self.longitude_deg + 180) % 360 - 180)
        # The widest interval of longitude without a site lies outside the box. The 1e-9 makes the
        # interval across the antimeridian win a tie.
        widest = int(np.diff(east_deg, append=east_deg[0] + 360 + 1e-9).argmax())
        west = east_deg[(widest + 1) % len(east_deg)]
        east = west + (east_deg[widest] - west) % 360
        return west, self.latitude_deg.min(), east, self.latitude_deg.max()

    @property
    def description(self) -> str:
        """The name of the sites in headlines: their count and file, or the one site's name."""
        if len(self) > 1:
            origin = f" of {os.path.basename(self.source)}" if self.source else ""
            return f"{len(self):,} sites{origin}"
        coordinates = format_point(self.latitude_deg[0], self.longitude_deg[0])
        return coordinates if self.names[0] == coordinates else f"{self.names[0]} ({coordinates})"


def concatenate_sites(parts: Sequence[Sites]) -> Sites:
    """Concatenate lists of sites, together with their notes and clear-sky probabilities."""
    if len(parts) == 1:
        return parts[0]
    return Sites(
        tuple(name for sites in parts for name in sites.names),
        np.concatenate([sites.latitude_deg for sites in parts]),
        np.concatenate([sites.longitude_deg for sites in parts]),
        tuple(note for sites in parts for note in sites.notes),
        tuple(remark for sites in parts for remark in sites.remarks),
        paths=tuple(path for sites in parts for path in sites.paths),
        clear_probability=_concatenate_clear_probabilities(parts),
    )


def _concatenate_clear_probabilities(parts: Sequence[Sites]) -> Floats | None:
    """Stack the sites' clear-sky probabilities, with NaN where absent, or return None if all are.

    If any list has monthly probabilities, annual ones are repeated for each month.
    """
    columns = max(
        0 if sites.clear_probability is None else sites.clear_probability.shape[1]
        for sites in parts
    )
    if not columns:
        return None
    return np.vstack(
        [
            np.full(
                (len(sites), columns),
                np.nan if sites.clear_probability is None else sites.clear_probability,
            )
            for sites in parts
        ]
    )
