"""Axes in plain longitude and latitude, with coasts, borders and a few towns."""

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
from isoroute.ground.parallels import degrees_text, longitude_text
from isoroute.inputs.places.countries import countries
from isoroute.inputs.places.formats.features import Polygon, rings_of
from isoroute.inputs.places.towns import towns
from isoroute.render.colours import RED
from isoroute.render.style import INK

#: West, south, east and north. East may pass 180.
Extent = tuple[float, float, float, float]

_LAND, _BORDER = "#F1EEE6", "#555555"
_MOST_TOWNS, _WIDEST_WITH_TOWNS_DEG = 7, 120
#: Labels keep this share of the map's width and height apart.
_LABEL_WIDTH, _LABEL_HEIGHT = 0.24, 0.09


def around(extent: Extent, share: float, least_deg: float = 0.0) -> Extent:
    """With a margin, and from one to two times as wide as it is high."""
    west, south, east, north = extent
    narrowing = max(0.3, math.cos(math.radians((south + north) / 2)))
    size_deg = max((east - west) * narrowing, north - south, least_deg)
    width_deg = (1 + 2 * share) * size_deg
    height_deg = max(north - south, size_deg / 2, least_deg) + 2 * share * size_deg
    x, y, half_deg = (west + east) / 2, (south + north) / 2, width_deg / narrowing / 2
    west, east = (x - half_deg, x + half_deg) if half_deg < 150 else (-180, 180)
    return west, max(-90, y - height_deg / 2), east, min(90, y + height_deg / 2)


def onto(axes: Axes, longitude_deg: Floats) -> Floats:
    """The same longitudes in the map's own turn."""
    west = axes.get_xlim()[0]
    return (longitude_deg - west) % 360 + west


def basemap(
    axes: Axes, extent: Extent, *, fills_land: bool, labelled: Iterable[tuple[float, float]] = ()
) -> None:
    """Towns keep clear of the longitudes and latitudes that are `labelled` already."""
    west, south, east, north = extent
    axes.set(xlim=(west, east), ylim=(south, north))
    true_shape = 1 / max(0.3, math.cos(math.radians((south + north) / 2)))
    axes.set_aspect(max(true_shape, 0.2 * (east - west) / (north - south)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: longitude_text(value)))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: degrees_text(value)))
    axes.locator_params(nbins=5, steps=[1, 2, 3, 5, 6, 10])
    axes.spines[:].set_visible(True)
    if fills_land:
        fill(axes, _land(), color=_LAND, zorder=0.5)
    outline(axes, _land(), color=_BORDER, lw=0.5 if east - west < 100 else 0.3)
    if east - west < _WIDEST_WITH_TOWNS_DEG:
        _label_towns(axes, extent, list(labelled))


def outline_region(axes: Axes, parts: Any) -> None:
    outline(axes, rings_of(parts), color=RED, lw=1.3 if len(parts) < 20 else 0.6)


def outline(axes: Axes, polygons: Sequence[Polygon], color: str, lw: float) -> None:
    lines = [
        part
        for _, rings in _in_view(axes, polygons)
        for ring in rings
        for part in _off_the_seam(ring)
    ]
    halo = LineCollection(lines, color="white", lw=lw + 0.9, alpha=0.5, zorder=3)
    for collection in (halo, LineCollection(lines, color=color, lw=lw, zorder=3)):
        collection.set_rasterized(sum(map(len, lines)) > 20_000)
        axes.add_collection(collection, autolim=False)


def fill(axes: Axes, polygons: Sequence[Polygon], values: Floats | None = None, **look: Any) -> Any:
    """In one colour, or in those of a value for each polygon."""
    shown = _in_view(axes, polygons)
    paths = [
        Path.make_compound_path(
            *(Path(_turned(ring, k == 0), closed=True) for k, ring in enumerate(rings))
        )
        for _, rings in shown
    ]
    collection = PathCollection(paths, **{"lw": 0} | look)
    if values is not None:
        collection.set_array(values[[index for index, _ in shown]])
    collection.set_rasterized(sum(map(len, paths)) > 20_000)
    return axes.add_collection(collection, autolim=False)


def label(
    axes: Axes, text: str, place: tuple[float, float], size: float, weight: str = "normal"
) -> None:
    """On the side that has room."""
    side = 1 if place[0] < np.dot(axes.get_xlim(), (0.25, 0.75)) else -1
    halo = [patheffects.withStroke(linewidth=2.2, foreground="white", alpha=0.85)]
    look: dict[str, Any] = {"size": size, "weight": weight, "path_effects": halo, "zorder": 6}
    written = axes.annotate(
        text,
        place,
        (5 * side, 3),
        textcoords="offset points",
        ha="left" if side > 0 else "right",
        **look,
    )
    written.set_in_layout(False)


def is_clear(axes: Axes, place: tuple[float, float], others: Iterable[tuple[float, float]]) -> bool:
    """Whether a label there has room."""
    width_deg, height_deg = (
        _LABEL_WIDTH * np.ptp(axes.get_xlim()),
        _LABEL_HEIGHT * np.ptp(axes.get_ylim()),
    )
    return all(abs(place[0] - x) > width_deg or abs(place[1] - y) > height_deg for x, y in others)


def _label_towns(axes: Axes, extent: Extent, labelled: list[tuple[float, float]]) -> None:
    try:
        largest_first = towns()
    except MissingExtraError:
        return
    (west, south, east, north), count = extent, 0
    for town in largest_first:
        place = ((town.longitude_deg - west) % 360 + west, town.latitude_deg)
        shares = (place[0] - west) / (east - west), (place[1] - south) / (north - south)
        if all(0.03 < share < 0.94 for share in shares) and is_clear(axes, place, labelled):
            axes.plot(*place, "o", ms=3, color=INK, mec="white", mew=0.5, zorder=4)
            label(axes, town.name, place, 7.5)
            labelled.append(place)
            if (count := count + 1) == _MOST_TOWNS:
                return


@cache
def _land() -> list[Polygon]:
    return [polygon for one in countries() for polygon in one.polygons]


def _in_view(axes: Axes, polygons: Sequence[Polygon]) -> list[tuple[int, Polygon]]:
    """With their indices, each moved by as many turns as bring it onto the map."""
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    found = []
    for index, rings in enumerate(polygons):
        (low_x, low_y), (high_x, high_y) = rings[0].min(axis=0), rings[0].max(axis=0)
        for turn_deg in (-360, 0, 360) if low_y < north and high_y > south else ():
            if low_x + turn_deg < east and high_x + turn_deg > west:
                found.append((index, tuple(ring + np.array([turn_deg, 0]) for ring in rings)))
    return found


def _turned(ring: Floats, anticlockwise: bool) -> Floats:
    """A hole shows only if it runs against its outline."""
    twice_area = ring[:-1, 0] @ ring[1:, 1] - ring[1:, 0] @ ring[:-1, 1]
    return ring if (twice_area > 0) == anticlockwise else ring[::-1]


def _off_the_seam(ring: Floats) -> list[Floats]:
    """Without the edges along which it was cut at the antimeridian."""
    on_seam = ring[:, 0] % 360 == 180
    return np.split(ring, np.flatnonzero(on_seam[1:] & on_seam[:-1]) + 1)
