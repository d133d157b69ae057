"""From a declared coordinate system to longitude and latitude on WGS 84."""

import re
from collections.abc import Sequence

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.errors import Invalid, MissingExtraError
from isoroute.base.words import shown
from isoroute.inputs.places.formats.features import (
    Feature,
    coordinates_of,
    refuse_many_vertices,
    refuse_other_than_degrees,
)

_WGS_84 = ("EPSG:4326", "EPSG:4979", "OGC:CRS84")
#: The ways in which a definition can name a file or an address for PROJ to read.
_NAMES_A_FILE = re.compile(
    r"grids\s*=(?!@null\b)|PARAMETERFILE|PROJ4_GRIDS|(init|file|model)\s*=", re.I
)
#: An edge that is straight on a map is curved on the globe. Over this length that is 5 m or so.
_LONGEST_EDGE_M = 10_000.0


def in_degrees(features: Sequence[Feature], system: str | None) -> Sequence[Feature]:
    """Without a system, the coordinates must be degrees already."""
    if system and system not in _WGS_84:
        features = _reprojected(features, system)
    refuse_other_than_degrees(features)
    return features


def _reprojected(features: Sequence[Feature], system: str) -> list[Feature]:
    try:
        import pyproj
    except ImportError:
        raise MissingExtraError(f"The coordinate system {shown(system)}", "gis") from None

    way_out = "Reproject it to longitude and latitude (EPSG:4326)."
    if _NAMES_A_FILE.search(system):
        raise Invalid(f"its coordinate system refers to another file, which is not read. {way_out}")
    try:
        known = pyproj.CRS.from_user_input(system)
        transformer = pyproj.Transformer.from_crs(known, "EPSG:4326", always_xy=True)
    except (pyproj.exceptions.ProjError, ValueError):
        known = None
    # PROJ takes a bare word for any name that has those letters in it.
    is_meant = known and (
        re.search(r"[:\[=]", system) or known.name.casefold() == system.casefold()
    )
    if not known or not is_meant or not (known.is_projected or known.is_geographic):
        raise Invalid(f"its coordinate system, {shown(system)}, is not a known one. {way_out}")
    if known.is_projected:
        if (rows := coordinates_of(features)).size and (np.abs(rows) <= (360, 90)).all():
            raise Invalid(
                f"it is said to be projected, in {shown(system)}, but its numbers look like "
                "degrees. Declare the right system, such as EPSG:4326."
            )
        features = _densified(features, _LONGEST_EDGE_M / known.axis_info[0].unit_conversion_factor)
    given = coordinates_of(features)
    rows = np.column_stack(transformer.transform(*given.T))
    if len(outside := given[~np.isfinite(rows).all(axis=1)]):
        raise Invalid(f"{shown(outside[0].tolist())} lies outside {known.name}. Check the system.")

    lengths = [len(ring) for one in features for polygon in one.polygons for ring in polygon]
    *all_rings, all_points = np.split(rows, np.cumsum(lengths, dtype=np.int64))
    rings, points = iter(all_rings), iter(all_points.tolist())
    return [
        one._replace(
            polygons=[tuple(_unbroken(next(rings)) for _ in polygon) for polygon in one.polygons],
            points=[tuple(next(points)) for _ in one.points],
        )
        for one in features
    ]


def _densified(features: Sequence[Feature], step: float) -> list[Feature]:
    vertices = 0

    def dense(ring: Floats) -> Floats:
        nonlocal vertices
        pieces = np.ceil(np.hypot(*np.diff(ring, axis=0).T) / step).clip(1, 4000).astype(np.int64)
        refuse_many_vertices(vertices := vertices + int(pieces.sum()))
        ends = np.append(0, pieces.cumsum())
        return np.column_stack([np.interp(np.arange(ends[-1] + 1), ends, one) for one in ring.T])

    return [
        one._replace(polygons=[tuple(map(dense, polygon)) for polygon in one.polygons])
        for one in features
    ]


def _unbroken(ring: Floats) -> Floats:
    """Its longitudes run on past 180°, unless it goes round a pole."""
    running_deg = np.unwrap(ring[:, 0], period=360)
    is_closed = abs(running_deg[-1] - running_deg[0]) < 1
    is_dense = np.abs(np.diff(running_deg)).max() < 10
    return np.column_stack([running_deg, ring[:, 1]]) if is_closed and is_dense else ring
