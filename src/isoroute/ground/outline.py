"""The edges of a region, and the longitudes at which they cross a parallel."""

from typing import Any, NamedTuple

import numpy as np

from isoroute.base.arrays import Floats, Ints


class LongitudeIntervals(NamedTuple):
    """The intervals of longitude in which a parallel lies inside a region."""

    #: Sorted (west, east) rows, in turns from 180°W.
    ends_turns: Floats
    #: The index of the polygon to which each interval belongs.
    polygon: Ints

    @property
    def length_turns(self) -> float:
        """The total length of the intervals, as a fraction of the parallel."""
        return float(np.sum(self.ends_turns[:, 1] - self.ends_turns[:, 0]))


WHOLE_PARALLEL = LongitudeIntervals(np.array([[0.0, 1.0]]), np.zeros(1, np.int64))


class Outline:
    """The edges of a region's polygons, stored as arrays for fast intersection with parallels."""

    def __init__(self, shape: Any) -> None:
        """Extract the edges of non-overlapping Shapely polygons with longitudes within ±180°."""
        import shapely

        polygons = shapely.get_parts(shape)
        polygons = polygons[shapely.area(polygons) > 0]
        self.polygons = polygons
        rings, polygon_of_ring = shapely.get_rings(polygons, return_index=True)
        vertices, ring_of_vertex = shapely.get_coordinates(rings, return_index=True)
        # An edge joins consecutive vertices of one ring. It is stored from south to north.
        edge_start = np.flatnonzero(ring_of_vertex[:-1] == ring_of_vertex[1:])
        runs_south = vertices[edge_start + 1, 1] < vertices[edge_start, 1]
        south_longitude_deg, self._south_deg = vertices[edge_start + runs_south].T.copy()
        north_longitude_deg, self._north_deg = vertices[edge_start + ~runs_south].T.copy()
        self._south_turns = south_longitude_deg / 360 + 0.5
        self._north_turns = north_longitude_deg / 360 + 0.5
        self._polygon = polygon_of_ring[ring_of_vertex[edge_start]]
        self._join_across_the_antimeridian()
        largest_first = np.argsort(-shapely.area(polygons))
        #: The (south, north) latitudes of each polygon, with the largest polygon first.
        self.extents_deg: Floats = shapely.bounds(polygons)[largest_first, 1::2]

    def __len__(self) -> int:
        """Return the number of edges."""
        return len(self._polygon)

    def find_intervals(self, latitude_deg: float) -> LongitudeIntervals:
        """Find the intervals of longitude in which a parallel lies inside the region."""
        south, north = self._south_deg, self._north_deg
        edges = np.flatnonzero((south <= latitude_deg) & (latitude_deg < north))
        intervals = self._pair_crossings(edges, latitude_deg)
        if len(intervals.ends_turns):
            return intervals
        # The parallel may run along the region's northern boundary.
        edges = np.flatnonzero((south < latitude_deg) & (latitude_deg <= north))
        return self._pair_crossings(edges, latitude_deg)

    def find_intervals_in_band(self, latitude_deg: float, margin_deg: float) -> LongitudeIntervals:
        """Find the longitudes that the region occupies anywhere within a margin of a parallel.

        From any point of the region in that band, a meridian leads either to the parallel or to an
        edge. The result is therefore the union of the parallel's intervals and the edges' spans.
        All its intervals have polygon index 0.
        """
        south_deg, north_deg = latitude_deg - margin_deg, latitude_deg + margin_deg
        edges = np.flatnonzero((self._south_deg < north_deg) & (self._north_deg > south_deg))
        south_turns = self._interpolate_longitudes(edges, south_deg, 0.0)
        north_turns = self._interpolate_longitudes(edges, north_deg, 1.0)
        on_parallel = self.find_intervals(latitude_deg).ends_turns
        west = np.sort(np.append(np.minimum(south_turns, north_turns), on_parallel[:, 0]))
        east = np.sort(np.append(np.maximum(south_turns, north_turns), on_parallel[:, 1]))
        breaks = np.flatnonzero(west[1:] > east[:-1])
        ends = np.column_stack(
            [np.append(west[:1], west[breaks + 1]), np.append(east[breaks], east[-1:])]
        )
        ends = ends[ends[:, 1] > ends[:, 0]]
        return LongitudeIntervals(ends, np.zeros(len(ends), np.int64))

    def _pair_crossings(self, edges: Ints, latitude_deg: float) -> LongitudeIntervals:
        """Pair the crossings of a parallel by some edges, from west to east, into intervals."""
        turns = self._interpolate_longitudes(edges, latitude_deg, 0.0)
        order = np.argsort(turns)
        ends = turns[order].reshape(-1, 2)
        has_width = ends[:, 1] > ends[:, 0]
        west_edges = edges[order[::2]]
        return LongitudeIntervals(ends[has_width], self._polygon[west_edges][has_width])

    def _interpolate_longitudes(
        self, edges: Ints, latitude_deg: float, level_fraction: float
    ) -> Floats:
        """Compute the longitude, in turns, of the point of each edge that is nearest a parallel.

        Args:
            level_fraction: Which end to use for an edge of constant latitude: 0 or 1.
        """
        south_deg = self._south_deg[edges]
        rise_deg = self._north_deg[edges] - south_deg
        fraction = np.full(len(edges), level_fraction)
        np.divide(latitude_deg - south_deg, rise_deg, fraction, where=rise_deg > 0)
        south_turns = self._south_turns[edges]
        span_turns = self._north_turns[edges] - south_turns
        return np.asarray(south_turns + fraction.clip(0, 1) * span_turns)

    def _join_across_the_antimeridian(self) -> None:
        """Give one polygon index to all the parts of a polygon that was cut at the antimeridian."""
        west_edges, east_edges = (
            np.flatnonzero((self._south_turns == border) & (self._north_turns == border))
            for border in (0.0, 1.0)
        )
        for edge in west_edges:
            facing_edges = east_edges[
                (self._south_deg[east_edges] < self._north_deg[edge])
                & (self._north_deg[east_edges] > self._south_deg[edge])
            ]
            facing_polygons = np.setdiff1d(self._polygon[facing_edges], self._polygon[edge])
            if len(facing_polygons):
                self._polygon[np.isin(self._polygon, facing_polygons)] = self._polygon[edge]
