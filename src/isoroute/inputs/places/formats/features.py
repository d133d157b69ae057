"""What every reader of geometry gives: features in longitude and latitude, with their fields."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.errors import Invalid
from isoroute.base.limits import HAIR_DEG, MOST_LONGITUDE_DEG, limits
from isoroute.base.notes import Note, Notes
from isoroute.base.words import listed, shown

#: An outline and then its holes, as closed rings of (x, y) rows.
Polygon = tuple[Floats, ...]
_POINT, _POLYGON, _FIRST_COLLECTION = 0, 3, 4


class Feature(NamedTuple):
    #: Its place in the file, from 1.
    number: int
    fields: Mapping[str, Any]
    polygons: Sequence[Polygon] = ()
    points: Sequence[tuple[float, float]] = ()
    has_lines: bool = False


class Features(NamedTuple):
    features: Sequence[Feature]
    notes: Notes = ()
    #: Other files that were read for them.
    paths: tuple[str, ...] = ()


def features_of(
    geometries: Any, fields: Sequence[Mapping[str, Any]], first: int = 1
) -> list[Feature]:
    """From an array of Shapely geometries, or None for each that is missing."""
    import shapely

    parts, owner = shapely.get_parts(geometries, return_index=True)
    while (shapely.get_type_id(parts) >= _FIRST_COLLECTION).any():
        parts, index = shapely.get_parts(parts, return_index=True)
        owner = owner[index]
    kind = np.where(shapely.is_empty(parts), -1, shapely.get_type_id(parts))
    refuse_many_vertices(int(shapely.get_num_coordinates(parts[kind == _POLYGON]).sum()))

    points: list[list[tuple[float, float]]] = [[] for _ in fields]
    places = shapely.get_coordinates(parts[kind == _POINT]).tolist()
    for index, (x, y) in zip(owner[kind == _POINT].tolist(), places, strict=True):
        points[index].append((x, y))
    polygons: list[list[Polygon]] = [[] for _ in fields]
    for index, polygon in zip(
        owner[kind == _POLYGON].tolist(), rings_of(parts[kind == _POLYGON]), strict=True
    ):
        polygons[index].append(polygon)
    with_lines = set(owner[(kind > _POINT) & (kind < _POLYGON)].tolist())
    return [
        Feature(first + index, own, polygons[index], points[index], index in with_lines)
        for index, own in enumerate(fields)
    ]


def rings_of(polygons: Any) -> list[Polygon]:
    """Of an array of Shapely polygons."""
    import shapely

    rings, owner = shapely.get_rings(polygons, return_index=True)
    arrays = np.split(shapely.get_coordinates(rings), shapely.get_num_coordinates(rings).cumsum())
    ends = np.searchsorted(owner, np.arange(len(polygons) + 1)).tolist()
    return [tuple(arrays[ends[k] : ends[k + 1]]) for k in range(len(polygons))]


def coordinates_of(features: Sequence[Feature]) -> Floats:
    """All the rings' rows in order, and then all the points."""
    rings = [ring for one in features for polygon in one.polygons for ring in polygon]
    points = np.reshape([point for one in features for point in one.points], (-1, 2))
    return np.vstack([*rings, points])


def refuse_other_than_degrees(features: Sequence[Feature]) -> None:
    """For coordinates that are taken to be longitudes and latitudes."""
    rows = coordinates_of(features)
    if len(far := rows[~np.isfinite(rows).all(axis=1)]):
        raise Invalid(f"{shown(far[0].tolist())} is no place on the Earth. Correct it.")
    if len(far := rows[(np.abs(rows) > (MOST_LONGITUDE_DEG, 360)).any(axis=1)]):
        raise Invalid(
            f"{shown(far[0].tolist())} is in projected coordinates, and no coordinate system is "
            "given for them. Reproject it to longitude and latitude (EPSG:4326), or declare one."
        )
    if len(far := rows[np.abs(rows[:, 1]) > 90 + HAIR_DEG]):
        raise Invalid(f"{shown(far[0].tolist())} has a latitude past 90°. Put longitude first.")


def layers_note(name: str, layers: Sequence[str]) -> Note:
    names = listed(list(map(shown, layers)), 6)
    return Note("several-layers", f"{name} has {len(layers)} layers or sheets, all read: {names}.")


def refuse_many_vertices(count: int) -> None:
    if count > (most := limits.get().region_vertices):
        raise Invalid(f"its {count:,} vertices are past the limit of {most:,}. Simplify it.")


def refuse_many_features(count: int) -> None:
    if count > (most := limits.get().sites):
        raise Invalid(f"its {count:,} features are past the limit of {most:,}. Split it.")
