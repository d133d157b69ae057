"""Features from GeoJSON: a geometry, a feature or a collection of either."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.errors import Invalid
from isoroute.base.limits import limits
from isoroute.base.words import shown
from isoroute.inputs.places.formats.crs import system_to_leave
from isoroute.inputs.places.formats.features import (
    Feature,
    Polygon,
    refuse_many_features,
    refuse_many_vertices,
)
from isoroute.inputs.places.formats.projection import in_degrees

_LINES = ("linestring", "multilinestring")


def geojson_features(documents: Sequence[object]) -> list[Feature]:
    by_system: dict[str | None, list[Feature]] = {}
    number = 0
    for document in documents:
        for node, fields, system in _members(document, None, 0):
            refuse_many_features(number := number + 1)
            by_system.setdefault(system, []).append(_feature(number, node, fields))
    rings = (
        ring
        for own in by_system.values()
        for one in own
        for polygon in one.polygons
        for ring in polygon
    )
    refuse_many_vertices(sum(map(len, rings)))
    features = [one for system, own in by_system.items() for one in in_degrees(own, system)]
    return sorted(features, key=lambda one: one.number)


def geometry_of(polygons: Sequence[Polygon]) -> dict[str, Any]:
    coordinates = [[ring.tolist() for ring in polygon] for polygon in polygons]
    return {"type": "MultiPolygon", "coordinates": coordinates}


def _members(
    node: object, system: str | None, depth: int
) -> Iterator[tuple[object, Mapping[str, Any], str | None]]:
    """Each feature's geometry and fields, and the system from which it must be reprojected."""
    kind = _kind(node, depth)
    assert isinstance(node, Mapping)
    system = system_to_leave(node["crs"]) if node.get("crs") else system
    if kind == "featurecollection":
        for member in _list(node.get("features")):
            yield from _members(member, system, depth + 1)
    elif kind == "feature":
        fields, geometry = node.get("properties"), node.get("geometry")
        fields = fields if isinstance(fields, Mapping) else {}
        if isinstance(geometry, Mapping) and geometry.get("crs"):
            system = system_to_leave(geometry["crs"])
        yield geometry, {"id": node["id"], **fields} if "id" in node else fields, system
    else:
        yield node, {}, system


def _feature(number: int, geometry: object, fields: Mapping[str, Any]) -> Feature:
    polygons, points, has_lines = list[Polygon](), list[tuple[float, float]](), False
    for kind, node in _geometries(geometry, 0) if geometry is not None else ():
        coordinates = _list(node.get("coordinates"))
        members = coordinates if kind.startswith("multi") else [coordinates]
        if kind.endswith("polygon"):
            polygons += [tuple(map(_ring, rings)) for rings in members if _list(rings)]
        elif kind.endswith("point"):
            points += [_position(one, number) for one in members if one not in ([], ())]
        has_lines |= kind in _LINES
    return Feature(number, fields, polygons, points, has_lines)


def _geometries(node: Any, depth: int) -> Iterator[tuple[str, Mapping[str, Any]]]:
    kind = _kind(node, depth)
    if kind == "geometrycollection":
        for member in _list(node.get("geometries")):
            yield from _geometries(member, depth + 1)
    elif kind in ("polygon", "multipolygon", "point", "multipoint", *_LINES):
        yield kind, node
    else:
        raise Invalid(f"it has an object of type {shown(node.get('type'))}, which is no geometry.")


def _kind(node: object, depth: int) -> str:
    if not isinstance(node, Mapping) or depth > limits.get().nesting:
        raise Invalid("this is not GeoJSON. Give a geometry, a feature or a collection.")
    return str(node.get("type")).strip().casefold()


def _list(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        raise Invalid(f"it has {shown(value)} where GeoJSON has a list.")
    return value


def _position(position: Any, number: int) -> tuple[float, float]:
    if not _is_position(position):
        raise Invalid(
            f"feature {number} has {shown(position)}, which is not [longitude, latitude]."
        )
    return float(position[0]), float(position[1])


def _ring(positions: object) -> Floats:
    try:
        ring = np.array([_list(position)[:2] for position in _list(positions)], dtype=float)
    except (ValueError, TypeError, OverflowError):
        ring = np.empty(0)
    if ring.ndim != 2 or ring.shape[1] != 2 or len(ring) < 3 or not np.isfinite(ring).all():
        odd = next((one for one in _list(positions) if not _is_position(one)), positions)
        raise Invalid(
            f"it has {shown(odd)}, but a ring is three or more [longitude, latitude] positions."
        )
    return ring if (ring[0] == ring[-1]).all() else np.vstack([ring, ring[0]])


def _is_position(position: Any) -> bool:
    try:
        is_pair = isinstance(position, list | tuple) and len(position) >= 2
        return is_pair and all(math.isfinite(float(one)) for one in position[:2])
    except (ValueError, TypeError, OverflowError):
        return False
