"""Points of the ground, with their names."""

import os
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.notes import Notes
from isoroute.ground.parallels import point_text


@dataclass(frozen=True, eq=False)
class Sites:
    #: One that was given no name has its coordinates for one.
    names: tuple[str, ...]
    latitude_deg: Floats
    longitude_deg: Floats
    notes: Notes = ()
    #: Which place each name was taken for.
    remarks: tuple[str, ...] = ()
    #: The file that holds just these, if any, and all the files that were read.
    source: str = ""
    paths: tuple[str, ...] = ()
    #: Their own chances of a clear look, in one column or in twelve. NaN where a site has none.
    clear: Floats | None = None

    def __len__(self) -> int:
        return len(self.names)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sites) and self.rows() == other.rows()

    def __hash__(self) -> int:
        return hash(self.names)

    def rows(self) -> list[tuple[str, float, float]]:
        columns = self.latitude_deg.tolist(), self.longitude_deg.tolist()
        return list(zip(self.names, *columns, strict=True))

    def extent_deg(self) -> tuple[float, float, float, float]:
        """West, south, east and north of the least box round them. East may pass 180."""
        east_deg = np.sort((self.longitude_deg + 180) % 360 - 180)
        widest = int(np.diff(east_deg, append=east_deg[0] + 360 + 1e-9).argmax())
        west = east_deg[(widest + 1) % len(east_deg)]
        east = west + (east_deg[widest] - west) % 360
        return west, self.latitude_deg.min(), east, self.latitude_deg.max()

    @property
    def description(self) -> str:
        if len(self) > 1:
            return f"{len(self):,} sites" + f" of {os.path.basename(self.source)}" * bool(
                self.source
            )
        place = point_text(self.latitude_deg[0], self.longitude_deg[0])
        return place if self.names[0] == place else f"{self.names[0]} ({place})"


def joined_sites(parts: Sequence[Sites]) -> Sites:
    if len(parts) == 1:
        return parts[0]
    return Sites(
        tuple(name for one in parts for name in one.names),
        np.concatenate([one.latitude_deg for one in parts]),
        np.concatenate([one.longitude_deg for one in parts]),
        tuple(note for one in parts for note in one.notes),
        tuple(remark for one in parts for remark in one.remarks),
        paths=tuple(path for one in parts for path in one.paths),
        clear=_joined_chances(parts),
    )


def _joined_chances(parts: Sequence[Sites]) -> Floats | None:
    if not (columns := max(0 if one.clear is None else one.clear.shape[1] for one in parts)):
        return None
    own = (np.nan if one.clear is None else one.clear for one in parts)
    return np.vstack(
        [np.full((len(one), columns), clear) for one, clear in zip(parts, own, strict=True)]
    )
