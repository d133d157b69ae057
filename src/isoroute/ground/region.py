"""An area of the ground, and the parallels that stand for it.

Edges are straight in longitude and latitude, as in GeoJSON.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from isoroute.base.arrays import Flags, Floats
from isoroute.base.errors import MethodError
from isoroute.base.hints import Hint
from isoroute.base.notes import Note, Notes
from isoroute.ground.outline import Outline
from isoroute.ground.parallels import Parallels
from isoroute.ground.rings import enclosed, goes_the_short_way, plain_polygons

_BANDS_IN_A_SMALL_PART = 24
#: Of separate ranges of latitude, at most so many get bands.
_MOST_RANGES = 240


@dataclass(frozen=True, eq=False)
class Region:
    name: str
    #: Each is an outline and then its holes, as closed rings of (longitude, latitude) rows.
    polygons: tuple[tuple[Floats, ...], ...]

    @cached_property
    def shape(self) -> Any:
        """A Shapely geometry with longitudes from -180 to 180."""
        import shapely

        parts = plain_polygons(self.polygons)
        for index in np.flatnonzero(~shapely.is_valid(parts)):
            outline, *holes = map(enclosed, self.polygons[index])
            if any(hole.area > 0 and not outline.intersection(hole).area for hole in holes):
                raise MethodError(
                    f"{self.name} has a polygon whose hole lies outside it. "
                    "Give separate areas as a MultiPolygon."
                )
            parts[index] = outline.difference(shapely.union_all(holes))
        shape = parts[0] if len(parts) == 1 else shapely.union_all(parts)
        if not shape.area > 0:
            raise MethodError(f"{self.name} encloses no area. Give polygons with an inside.")
        return shape

    @cached_property
    def parts(self) -> Any:
        """An array of its separate polygons."""
        import shapely

        if self.shape.geom_type == "Polygon":
            return np.array([self.shape])
        parts = shapely.get_parts(self.shape)
        return parts[shapely.area(parts) > 0]

    @cached_property
    def inner_point_deg(self) -> tuple[float, float]:
        """The latitude and longitude of a point in its largest polygon."""
        import shapely

        point = shapely.point_on_surface(self.parts[shapely.area(self.parts).argmax()])
        longitude_deg, latitude_deg = shapely.get_coordinates(point)[0].tolist()
        return latitude_deg, longitude_deg

    @property
    def notes(self) -> Notes:
        rings = (ring for polygon in self.polygons for ring in polygon)
        if not any(map(goes_the_short_way, rings)):
            return ()
        text = (
            f"{self.name} has edges that span more than 180° of longitude. They are taken the "
            "short way round the globe; add points to an edge that goes the long way."
        )
        return (Note("antimeridian", text),)

    def parallels(self, bands: int | None = None) -> Parallels:
        """Weighted by their area: about so many bands, or else bands of 1° at most."""
        import shapely

        souths, norths = np.sort(shapely.bounds(self.parts)[:, [1, 3]], axis=0).T
        # Each part's extent starts a band, unless there are too many; then each group's does.
        apart = np.flatnonzero(souths[1:] > norths[:-1])
        ranges = list(
            zip(souths[np.append(0, apart + 1)], norths[np.append(apart, -1)], strict=True)
        )
        if len(souths) <= 40 and not bands:
            ends = np.unique([souths, norths]).tolist()
            ranges = [
                (a, b) for a, b in pairwise(ends) if np.sum(souths <= a) > np.sum(norths <= a)
            ]
        if len(ranges) > _MOST_RANGES:
            ranges = [ranges[k] for k in np.linspace(0, len(ranges) - 1, _MOST_RANGES).astype(int)]
        least = min(_BANDS_IN_A_SMALL_PART, math.ceil(_MOST_RANGES / len(ranges)))
        counts = [
            math.ceil(bands / len(ranges)) if bands else max(least, math.ceil(b - a))
            for a, b in ranges
        ]
        edges = [np.linspace(a, b, 1 + count) for (a, b), count in zip(ranges, counts, strict=True)]
        south, north = (
            np.concatenate([e[:-1] for e in edges]),
            np.concatenate([e[1:] for e in edges]),
        )
        middles = (south + north) / 2
        boxes = shapely.box(-180, south, 180, north)
        band, part = shapely.STRtree(self.parts).query(boxes)
        pieces = shapely.intersection(self.parts[part], boxes[band])
        area = np.bincount(band, shapely.area(pieces), len(boxes))
        extent_deg = float(south[0]), float(north[-1])
        own = Parallels(middles, area * np.cos(np.radians(middles)), self.name, extent_deg)
        return self._inside(own, by_length=False)

    def cut(self, parallels: Parallels) -> Parallels:
        """The parts of given parallels that lie inside."""
        return self._inside(parallels, by_length=True)

    def extent_deg(self) -> tuple[float, float, float, float]:
        """West, south, east, north of the least box round it. East may pass 180."""
        import shapely

        bounds = shapely.bounds(shapely.get_parts(self.shape))
        wests, easts = np.sort(bounds[:, 0]), np.sort(bounds[:, 2])
        # The widest stretch of longitude without any part lies outside the box.
        empty = np.roll(wests, -1) - easts + np.append(np.zeros(len(wests) - 1), 360 + 1e-9)
        last = int(empty.argmax())
        west, east = (
            (wests[0], easts[-1])
            if last == len(wests) - 1
            else (wests[last + 1], easts[last] + 360)
        )
        return west, bounds[:, 1].min(), east, bounds[:, 3].max()

    def touches(self, west: Floats, width: float, south: float, north: float) -> Flags:
        """Which cells of a row share some area with the region."""
        import shapely

        band = self.shape.intersection(shapely.box(-180, south, 180, north))
        parts = shapely.get_parts(band)
        west = (west + 180 + 1e-9) % 360 - 180
        east = west + width - 2e-9
        touched = np.zeros(len(west), np.bool_)
        for low, _, high, _ in shapely.bounds(parts[shapely.area(parts) > 1e-9 * band.area]):
            touched |= (west < high) & (east > low)
        return touched

    @cached_property
    def _outline(self) -> Outline:
        return Outline(self.shape)

    def _inside(self, parallels: Parallels, by_length: bool) -> Parallels:
        outline, latitude_deg, weight = self._outline, parallels.latitude_deg, parallels.weight
        lengths = np.array([outline.stretches(one).length_turns for one in latitude_deg])
        kept = np.flatnonzero((lengths > 0) & (weight > 0))
        if not len(kept):
            raise MethodError(
                f"None of the latitudes crosses {self.name}." + Hint("Leave out {latitudes_deg}.")
            )
        if extent_deg := parallels.extent_deg:
            south_deg, north_deg = outline.extents_deg.min(), outline.extents_deg.max()
            extent_deg = max(extent_deg[0], south_deg), min(extent_deg[1], north_deg)
        weight = weight * lengths if by_length else weight
        return Parallels(latitude_deg[kept], weight[kept], self.name, extent_deg, outline)


def box_region(edges_deg: Sequence[float]) -> Region:
    west, south, east, north = edges_deg
    east += 360 * max(0, math.ceil((west - east) / 360))
    longitudes = np.linspace(west, east, 5) if east - west < 360 else np.linspace(-180, 180, 5)
    ring = [(x, south) for x in longitudes] + [(x, north) for x in longitudes[::-1]]
    name = "the box " + ",".join(f"{edge:g}" for edge in edges_deg)
    return Region(name, ((np.array([*ring, ring[0]]),),))
