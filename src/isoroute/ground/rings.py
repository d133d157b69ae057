"""What a ring of (longitude, latitude) positions encloses.

Edges are straight in longitude and latitude, as RFC 7946 says. Many programs do not cut a ring at
the antimeridian, though, so an edge of over 180° may be meant the short way round. `_longitudes`
decides, for the whole ring at once.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from isoroute.base.arrays import Flags, Floats
from isoroute.base.errors import MethodError
from isoroute.base.limits import HAIR_DEG

#: How near the antimeridian both ends of an edge lie, if it is meant to cross it.
_NEAR_DEG = 30.0
#: The same for Greenwich, where longitudes that run from 0 to 360 start again.
_NEAR_GREENWICH_DEG = 10.0
#: A ring wholly beyond this latitude that steps round the globe is a polar cap.
_POLAR_DEG = 60.0


def goes_the_short_way(ring: Floats) -> bool:
    """Whether any edge is taken otherwise than it is written."""
    if np.ptp(ring[:, 0]) <= 180:
        return False
    ring = _trimmed(ring)
    return bool(np.any(_longitudes(ring) != ring[:, 0]))


def plain_polygons(polygons: Sequence[Sequence[Floats]]) -> Any:
    """Shapely polygons, perhaps invalid, with None for each that needs `enclosed`."""
    import shapely

    found = np.full(len(polygons), None)
    for index, (outline, *holes) in enumerate(polygons):
        (west, south), (east, north) = outline.min(axis=0).tolist(), outline.max(axis=0).tolist()
        is_on_the_map = west >= -180 and east <= 180 and south >= -90 and north <= 90
        if is_on_the_map and east - west <= 180 and min(map(len, [outline, *holes])) > 3:
            found[index] = shapely.Polygon(outline, holes) if holes else shapely.polygons(outline)
    return found


def enclosed(ring: Floats) -> Any:
    """A Shapely geometry from -180 to 180. A ring round the globe encloses the nearer pole."""
    import shapely

    ring = _trimmed(ring)
    points = np.column_stack([_longitudes(ring), ring[:, 1]])
    if _winds(points[:, 0]):
        pole = math.copysign(90, ring[:, 1].mean())
        points = np.vstack([points, [(points[-1, 0], pole), (points[0, 0], pole)]])
    if np.ptp(points[:, 0]) > 1080:
        raise MethodError("A ring winds round the globe several times. Check its longitudes.")
    area = shapely.make_valid(shapely.Polygon(points)).buffer(0)
    first, last = (math.floor((end + 180) / 360) for end in np.sort(points[:, 0])[[0, -1]])
    turns = [
        shapely.transform(area, lambda xy, turn=turn: xy - (360 * turn, 0))
        for turn in range(first, last + 1)
    ]
    inside = shapely.intersection(shapely.make_valid(turns), shapely.box(-180, -90, 180, 90))
    return shapely.union_all(shapely.buffer(inside, 0))


def _trimmed(ring: Floats) -> Floats:
    """With what rounding has put a hair past the antimeridian or a pole back on it."""
    edge = np.array([180.0, 90.0])
    return np.where(np.abs(ring) <= edge + HAIR_DEG, np.clip(ring, -edge, edge), ring)


def _longitudes(ring: Floats) -> Floats:
    """As written, or running on past 180° where the long edges are meant the short way."""
    written = ring[:, 0]
    steps, rises = np.diff(written), np.diff(ring[:, 1])
    along_meridian = (steps == 0) & (rises != 0)
    from_corner = np.roll(along_meridian, 1) | np.roll(along_meridian, -1)
    along_pole = (np.abs(ring[1:, 1]) == 90) & (rises == 0)
    is_long = (np.abs(steps) > 180) & ~along_pole & ~((np.abs(steps) >= 360) & from_corner)
    if not is_long.any():
        return written
    short = written - 360 * np.append(0, np.cumsum(np.where(is_long, np.round(steps / 360), 0)))
    at_seam = bool(_cross_seam(written)[is_long].all())

    if _winds(short):
        # A triangle on a long base winds too, if that base is taken the short way.
        steps_round = np.abs(np.diff(short)).max() <= 90 and not from_corner[is_long].any()
        is_polar = ring[:, 1].min() >= _POLAR_DEG or ring[:, 1].max() <= -_POLAR_DEG
        is_short = (steps_round and (at_seam or is_polar)) or not _is_simple(ring)
    elif (is_simple := _is_simple(ring)) != _is_simple(np.column_stack([short, ring[:, 1]])):
        is_short = not is_simple
    else:
        # A box from -179.9 to 179.9 means the world, not a sliver from pole to pole.
        is_sliver = np.ptp(short) < min(1, np.ptp(ring[:, 1]) / 20)
        is_short = at_seam and not is_sliver
    return short if is_short else written


def _cross_seam(longitude_deg: Floats) -> Flags:
    """Which edges have an end near each side of the map."""
    west, east = np.sort([longitude_deg[:-1], longitude_deg[1:]], axis=0)
    antimeridian = (
        (west >= -180) & (west <= _NEAR_DEG - 180) & (east >= 180 - _NEAR_DEG) & (east <= 180)
    )
    greenwich = (
        (west >= 0)
        & (west < _NEAR_GREENWICH_DEG)
        & (east > 360 - _NEAR_GREENWICH_DEG)
        & (east <= 360)
    )
    return np.asarray((antimeridian | greenwich) & (east - west < 360))


def _winds(longitude_deg: Floats) -> bool:
    return bool(abs(longitude_deg[-1] - longitude_deg[0]) > 180)


def _is_simple(ring: Floats) -> bool:
    """Whether it has an inside, and neither crosses nor retraces itself."""
    import shapely

    return len(ring) > 3 and bool(shapely.Polygon(ring).is_valid)
