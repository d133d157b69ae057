"""Base maps in longitude and latitude, with coastlines, borders and a few towns."""

import math
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter

from isoroute.base.arrays import Floats
from isoroute.base.errors import MissingExtraError
from isoroute.ground.parallels import format_latitude, format_longitude
from isoroute.inputs.places.countries import load_countries
from isoroute.inputs.places.formats.features import Polygon, extract_rings
from isoroute.inputs.places.towns import load_large_towns
from isoroute.render.colours import RED
from isoroute.render.style import INK

#: West, south, east and north edges in degrees. East may exceed 180.
Extent = tuple[float, float, float, float]

_LAND_COLOUR = "#F1EEE6"
_BORDER_COLOUR = "#555555"
#: Enough towns to orient the reader without hiding the data.
_MAX_TOWNS = 7
#: On a wider map the coastlines are enough for orientation.
_MAX_WIDTH_WITH_TOWNS_DEG = 120
#: The room that a label needs, as a fraction of the map's width.
_LABEL_WIDTH = 0.24
#: The room that a label needs, as a fraction of the map's height.
_LABEL_HEIGHT = 0.09
#: Floor on cos(latitude) in the aspect ratio, so that polar maps are not stretched without limit.
_MIN_LONGITUDE_SCALE = 0.3
#: Collections with more vertices are rasterised, to keep SVG and PDF files small.
_MAX_VECTOR_VERTICES = 20_000


def pad_extent(extent: Extent, margin: float, min_size_deg: float = 0.0) -> Extent:
    """Enlarge a map extent by a fractional margin, to an aspect ratio between 1:1 and 2:1."""
    west, south, east, north = extent
    longitude_scale = max(_MIN_LONGITUDE_SCALE, math.cos(math.radians((south + north) / 2)))
    size_deg = max((east - west) * longitude_scale, north - south, min_size_deg)
    width_deg = (1 + 2 * margin) * size_deg
    height_deg = max(north - south, size_deg / 2, min_size_deg) + 2 * margin * size_deg
    x, y, half_deg = (west + east) / 2, (south + north) / 2, width_deg / longitude_scale / 2
    west, east = (x - half_deg, x + half_deg) if half_deg < 150 else (-180, 180)
    return west, max(-90, y - height_deg / 2), east, min(90, y + height_deg / 2)


def wrap_to_map(axes: Axes, longitude_deg: Floats) -> Floats:
    """Shift longitudes by multiples of 360° into the range that starts at the map's west edge."""
    west = axes.get_xlim()[0]
    return (longitude_deg - west) % 360 + west


def draw_basemap(
    axes: Axes, extent: Extent, *, fills_land: bool, labelled: Iterable[tuple[float, float]] = ()
) -> None:
    """Set the axes to an extent, and draw borders and towns.

    Args:
        labelled: Longitudes and latitudes of existing labels, which town labels avoid.
    """
    west, south, east, north = extent
    axes.set(xlim=(west, east), ylim=(south, north))
    true_aspect = 1 / max(_MIN_LONGITUDE_SCALE, math.cos(math.radians((south + north) / 2)))
    axes.set_aspect(max(true_aspect, 0.2 * (east - west) / (north - south)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: format_longitude(value)))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: format_latitude(value)))
    axes.locator_params(nbins=5, steps=[1, 2, 3, 5, 6, 10])
    axes.spines[:].set_visible(True)
    if fills_land:
        fill_polygons(axes, _load_land_polygons(), color=_LAND_COLOUR, zorder=0.5)
    _outline_polygons(
        axes, _load_land_polygons(), color=_BORDER_COLOUR, lw=0.5 if east - west < 100 else 0.3
    )
    if east - west < _MAX_WIDTH_WITH_TOWNS_DEG:
        _label_towns(axes, extent, list(labelled))


def outline_region(axes: Axes, parts: Any) -> None:
    """Draw the boundary of a region's Shapely polygons in red."""
    _outline_polygons(axes, extract_rings(parts), color=RED, lw=1.3 if len(parts) < 20 else 0.6)


def _outline_polygons(axes: Axes, polygons: Sequence[Polygon], color: str, lw: float) -> None:
    """Draw the boundaries of the visible polygons, with a white halo for contrast."""
    lines = [
        part
        for _, rings in _select_visible_polygons(axes, polygons)
        for ring in rings
        for part in _remove_antimeridian_edges(ring)
    ]
    halo = LineCollection(lines, color="white", lw=lw + 0.9, alpha=0.5, zorder=3)
    for collection in (halo, LineCollection(lines, color=color, lw=lw, zorder=3)):
        collection.set_rasterized(sum(map(len, lines)) > _MAX_VECTOR_VERTICES)
        axes.add_collection(collection, autolim=False)


def fill_polygons(
    axes: Axes, polygons: Sequence[Polygon], values: Floats | None = None, **style: Any
) -> Any:
    """Fill polygons in one colour, or by a value for each. Return the Matplotlib collection."""
    visible = _select_visible_polygons(axes, polygons)
    paths = [
        Path.make_compound_path(
            *(Path(_orient_ring(ring, k == 0), closed=True) for k, ring in enumerate(rings))
        )
        for _, rings in visible
    ]
    collection = PathCollection(paths, **{"lw": 0} | style)
    if values is not None:
        collection.set_array(values[[index for index, _ in visible]])
    collection.set_rasterized(sum(map(len, paths)) > _MAX_VECTOR_VERTICES)
    return axes.add_collection(collection, autolim=False)


def draw_label(
    axes: Axes, text: str, position: tuple[float, float], size: float, weight: str = "normal"
) -> None:
    """Write text beside a map position, on the side that has room for it."""
    side = 1 if position[0] < np.dot(axes.get_xlim(), (0.25, 0.75)) else -1
    halo = [patheffects.withStroke(linewidth=2.2, foreground="white", alpha=0.85)]
    style: dict[str, Any] = {"size": size, "weight": weight, "path_effects": halo, "zorder": 6}
    annotation = axes.annotate(
        text,
        position,
        (5 * side, 3),
        textcoords="offset points",
        ha="left" if side > 0 else "right",
        **style,
    )
    annotation.set_in_layout(False)


def has_room_for_label(
    axes: Axes, position: tuple[float, float], other_labels: Iterable[tuple[float, float]]
) -> bool:
    """Return whether a label at a map position would avoid the other labels."""
    width_deg, height_deg = (
        _LABEL_WIDTH * np.ptp(axes.get_xlim()),
        _LABEL_HEIGHT * np.ptp(axes.get_ylim()),
    )
    return all(
        abs(position[0] - x) > width_deg or abs(position[1] - y) > height_deg
        for x, y in other_labels
    )


def _label_towns(axes: Axes, extent: Extent, labelled: list[tuple[float, float]]) -> None:
    """Mark and name the largest towns on the map, and append their positions to `labelled`."""
    try:
        largest_first = load_large_towns()
    except MissingExtraError:
        return
    (west, south, east, north), count = extent, 0
    for town in largest_first:
        position = ((town.longitude_deg - west) % 360 + west, town.latitude_deg)
        fractions = (position[0] - west) / (east - west), (position[1] - south) / (north - south)
        if all(0.03 < fraction < 0.94 for fraction in fractions) and has_room_for_label(
            axes, position, labelled
        ):
            axes.plot(*position, "o", ms=3, color=INK, mec="white", mew=0.5, zorder=4)
            draw_label(axes, town.name, position, 7.5)
            labelled.append(position)
            if (count := count + 1) == _MAX_TOWNS:
                return


@cache
def _load_land_polygons() -> list[Polygon]:
    return [polygon for country in load_countries() for polygon in country.polygons]


def _select_visible_polygons(axes: Axes, polygons: Sequence[Polygon]) -> list[tuple[int, Polygon]]:
    """Return the index and rings of each polygon on the map, shifted by 360° where needed."""
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    visible = []
    for index, rings in enumerate(polygons):
        (low_x, low_y), (high_x, high_y) = rings[0].min(axis=0), rings[0].max(axis=0)
        if not (low_y < north and high_y > south):
            continue
        for shift_deg in (-360, 0, 360):
            if low_x + shift_deg < east and high_x + shift_deg > west:
                visible.append((index, tuple(ring + np.array([shift_deg, 0]) for ring in rings)))
    return visible


def _orient_ring(ring: Floats, anticlockwise: bool) -> Floats:
    """Return a ring in the requested winding order. Matplotlib needs holes wound oppositely."""
    twice_area = ring[:-1, 0] @ ring[1:, 1] - ring[1:, 0] @ ring[:-1, 1]
    return ring if (twice_area > 0) == anticlockwise else ring[::-1]


def _remove_antimeridian_edges(ring: Floats) -> list[Floats]:
    """Split a ring into lines, leaving out the edges that run along the antimeridian."""
    on_seam = ring[:, 0] % 360 == 180
    return np.split(ring, np.flatnonzero(on_seam[1:] & on_seam[:-1]) + 1)
