"""A region's edges, and where they cross the parallels."""

from typing import Any, NamedTuple

import numpy as np

from isoroute.base.arrays import Floats, Ints


class Stretches(NamedTuple):
    """The parts of a parallel that lie in a region."""

    #: Sorted (west, east) rows, in turns from 180°W.
    ends: Floats
    #: The polygon to which each belongs.
    polygon: Ints

    @property
    def length_turns(self) -> float:
        return float(np.sum(self.ends[:, 1] - self.ends[:, 0]))


WHOLE_PARALLEL = Stretches(np.array([[0.0, 1.0]]), np.zeros(1, np.int64))


class Outline:
    def __init__(self, shape: Any) -> None:
        """From Shapely polygons that do not overlap, with longitudes from -180 to 180."""
        import shapely

        polygons = shapely.get_parts(shape)
        polygons = polygons[shapely.area(polygons) > 0]
        self.polygons = polygons
        rings, owner = shapely.get_rings(polygons, return_index=True)
        points, ring = shapely.get_coordinates(rings, return_index=True)
        first = np.flatnonzero(ring[:-1] == ring[1:])
        falls = points[first + 1, 1] < points[first, 1]
        (south_x, self._south_deg), (north_x, self._north_deg) = (
            points[first + falls].T.copy(),
            points[first + ~falls].T.copy(),
        )
        self._south_turns, self._north_turns = south_x / 360 + 0.5, north_x / 360 + 0.5
        self._polygon = owner[ring[first]]
        self._join_across_the_antimeridian()
        #: The south and north ends of each polygon, the largest first.
        self.extents_deg: Floats = shapely.bounds(polygons)[
            np.argsort(-shapely.area(polygons)), 1::2
        ]

    def __len__(self) -> int:
        return len(self._polygon)

    def stretches(self, latitude_deg: float) -> Stretches:
        south, north = self._south_deg, self._north_deg
        edges = np.flatnonzero((south <= latitude_deg) & (latitude_deg < north))
        found = self._between(edges, latitude_deg)
        if len(found.ends):
            return found
        # The parallel may run along the region's northern side.
        edges = np.flatnonzero((south < latitude_deg) & (latitude_deg <= north))
        return self._between(edges, latitude_deg)

    def shadow(self, latitude_deg: float, margin_deg: float) -> Stretches:
        """The longitudes that the region has anywhere within a margin of a parallel.

        From any point of the region, a meridian leads to the parallel or to an edge.
        """
        south_deg, north_deg = latitude_deg - margin_deg, latitude_deg + margin_deg
        edges = np.flatnonzero((self._south_deg < north_deg) & (self._north_deg > south_deg))
        low = self._longitude_turns(edges, south_deg, 0.0)
        high = self._longitude_turns(edges, north_deg, 1.0)
        on_it = self.stretches(latitude_deg).ends
        west = np.sort(np.append(np.minimum(low, high), on_it[:, 0]))
        east = np.sort(np.append(np.maximum(low, high), on_it[:, 1]))
        apart = np.flatnonzero(west[1:] > east[:-1])
        ends = np.column_stack(
            [np.append(west[:1], west[apart + 1]), np.append(east[apart], east[-1:])]
        )
        ends = ends[ends[:, 1] > ends[:, 0]]
        return Stretches(ends, np.zeros(len(ends), np.int64))

    def _between(self, edges: Ints, latitude_deg: float) -> Stretches:
        turns = self._longitude_turns(edges, latitude_deg, 0.0)
        order = np.argsort(turns)
        ends = turns[order].reshape(-1, 2)
        wide = ends[:, 1] > ends[:, 0]
        return Stretches(ends[wide], self._polygon[edges[order[::2]]][wide])

    def _longitude_turns(self, edges: Ints, latitude_deg: float, if_level: float) -> Floats:
        """Of the point of each edge that is nearest to a parallel."""
        south, rise = self._south_deg[edges], self._north_deg[edges] - self._south_deg[edges]
        along = np.divide(latitude_deg - south, rise, np.full(len(edges), if_level), where=rise > 0)
        first = self._south_turns[edges]
        return np.asarray(first + along.clip(0, 1) * (self._north_turns[edges] - first))

    def _join_across_the_antimeridian(self) -> None:
        """A polygon that was cut there is still one."""
        left, right = (
            np.flatnonzero((self._south_turns == side) & (self._north_turns == side))
            for side in (0.0, 1.0)
        )
        for edge in left:
            facing = right[
                (self._south_deg[right] < self._north_deg[edge])
                & (self._north_deg[right] > self._south_deg[edge])
            ]
            others = np.setdiff1d(self._polygon[facing], self._polygon[edge])
            if len(others):
                self._polygon[np.isin(self._polygon, others)] = self._polygon[edge]
