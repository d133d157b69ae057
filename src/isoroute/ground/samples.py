"""Points that stand for a region's area."""

import math
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats, ranges
from isoroute.ground.region import Region

_GOLDEN = (math.sqrt(5) - 1) / 2
#: A thin, slanting polygon fills little of its box. No more points than this are tried for one.
_MOST_TRIED_FOR_ONE = 100
#: Points on the outline catch a pass that only grazes it. Each counts for this share of another.
_OUTLINE_WEIGHT = 0.01


class Samples(NamedTuple):
    latitude_deg: Floats
    longitude_deg: Floats
    #: They add up to 1.
    share: Floats


def samples_of(region: Region, count: int) -> Samples:
    """About so many. Each polygon gets a Fibonacci lattice that is even in area."""
    import shapely

    def equal_area(rows: Floats) -> Floats:
        return np.column_stack([rows[:, 0], np.sin(np.radians(rows[:, 1]))])

    parts = region.parts
    west, south, east, north = shapely.bounds(parts).T
    low, high = np.sin(np.radians([south, north]))
    area = shapely.area(shapely.transform(shapely.segmentize(parts, 0.5), equal_area))
    wanted = count * area / area.sum()
    tried = np.minimum((east - west) * (high - low) / np.maximum(area, 1e-300), _MOST_TRIED_FOR_ONE)
    tried = np.round(wanted * tried).astype(np.int64)

    owner, index = (
        np.arange(len(parts)).repeat(tried),
        ranges(np.zeros(len(parts), np.int64), tried),
    )
    longitude_deg = west[owner] + (east - west)[owner] * (index + 0.5) / tried[owner]
    sine = low[owner] + (high - low)[owner] * ((index * _GOLDEN + 0.5) % 1)
    latitude_deg = np.degrees(np.arcsin(sine))
    shapely.prepare(parts)
    inside = shapely.contains_xy(parts[owner], longitude_deg, latitude_deg)
    # A polygon that no point falls in gets one of its own.
    empty = np.setdiff1d(np.arange(len(parts)), owner[inside])
    rows = np.vstack(
        [
            np.column_stack([longitude_deg, latitude_deg])[inside],
            shapely.get_coordinates(shapely.point_on_surface(parts[empty])),
        ]
    )
    owner = np.append(owner[inside], empty)
    share = (area / np.bincount(owner))[owner] / area.sum()

    rings = shapely.get_exterior_ring(parts)
    outline = shapely.get_coordinates(
        shapely.segmentize(rings, 10 * shapely.length(rings).sum() / count)
    )
    outline = outline[:: math.ceil(4 * len(outline) / count)]
    share = np.append(share, np.full(len(outline), _OUTLINE_WEIGHT / count))
    longitude_deg, latitude_deg = np.vstack([rows, outline]).T.copy()
    return Samples(latitude_deg, longitude_deg, share / share.sum())
