"""Weighted sample points that represent the area of a region."""

import math
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats, concatenate_ranges
from isoroute.ground.region import Region

#: The step of a Fibonacci lattice, which spreads any number of points evenly.
_INVERSE_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2
#: The maximum number of candidate points per sample. It bounds the work for a thin, slanting
#: polygon, which fills little of its bounding box.
_MAX_CANDIDATES_PER_SAMPLE = 100
#: The weight of a point on the outline, relative to an interior point. Outline points detect a pass
#: that only grazes the region, and the weight is small so that they barely bias the area.
_OUTLINE_WEIGHT = 0.01
#: Edges are split into segments of this length before the equal-area projection, which bends them.
_SEGMENT_DEG = 0.5


class AreaSamples(NamedTuple):
    """Sample points of a region, each with the fraction of the area that it represents."""

    latitude_deg: Floats
    longitude_deg: Floats
    #: The fractions add up to 1.
    area_fraction: Floats


def sample_region_points(region: Region, count: int) -> AreaSamples:
    """Spread about `count` weighted points evenly over a region's area, and some on its outline.

    Each polygon gets a Fibonacci lattice over its bounding box, in an equal-area projection.
    """
    import shapely

    def project_equal_area(coordinates: Floats) -> Floats:
        """Convert (longitude, latitude) rows to (longitude, sine of latitude) rows."""
        return np.column_stack([coordinates[:, 0], np.sin(np.radians(coordinates[:, 1]))])

    parts = region.parts
    west, south, east, north = shapely.bounds(parts).T
    sin_south, sin_north = np.sin(np.radians([south, north]))
    width, height = east - west, sin_north - sin_south
    projected = shapely.transform(shapely.segmentize(parts, _SEGMENT_DEG), project_equal_area)
    area = shapely.area(projected)
    sample_counts = count * area / area.sum()
    box_ratio = np.minimum(width * height / np.maximum(area, 1e-300), _MAX_CANDIDATES_PER_SAMPLE)
    candidate_counts = np.round(sample_counts * box_ratio).astype(np.int64)

    polygon = np.arange(len(parts)).repeat(candidate_counts)
    index = concatenate_ranges(np.zeros(len(parts), np.int64), candidate_counts)
    longitude_deg = west[polygon] + width[polygon] * (index + 0.5) / candidate_counts[polygon]
    sine = sin_south[polygon] + height[polygon] * ((index * _INVERSE_GOLDEN_RATIO + 0.5) % 1)
    latitude_deg = np.degrees(np.arcsin(sine))
    shapely.prepare(parts)
    is_inside = shapely.contains_xy(parts[polygon], longitude_deg, latitude_deg)
    # A polygon that contains no lattice point gets one interior point.
    missed_polygons = np.setdiff1d(np.arange(len(parts)), polygon[is_inside])
    interior = np.vstack(
        [
            np.column_stack([longitude_deg, latitude_deg])[is_inside],
            shapely.get_coordinates(shapely.point_on_surface(parts[missed_polygons])),
        ]
    )
    polygon = np.append(polygon[is_inside], missed_polygons)
    weight = (area / np.bincount(polygon))[polygon] / area.sum()

    # The outline gets at least a tenth as many points as the interior, and at most about a quarter.
    rings = shapely.get_exterior_ring(parts)
    spacing_deg = 10 * shapely.length(rings).sum() / count
    outline = shapely.get_coordinates(shapely.segmentize(rings, spacing_deg))
    outline = outline[:: math.ceil(4 * len(outline) / count)]
    weight = np.append(weight, np.full(len(outline), _OUTLINE_WEIGHT / count))
    longitude_deg, latitude_deg = np.vstack([interior, outline]).T.copy()
    return AreaSamples(latitude_deg, longitude_deg, weight / weight.sum())
