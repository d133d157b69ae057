"""A grid over the borders, in plain longitude and latitude."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from isoroute.base.arrays import Floats
from isoroute.base.figures_of_merit import GROUND_SEEN, FigureOfMerit
from isoroute.base.quantities import unit_for, without_days
from isoroute.commands.maps.findings import MapFindings
from isoroute.render.basemap import basemap, outline_region
from isoroute.render.style import PALE, legend_below

_NO_GAP = "#F6D9C4"
#: More cells than this along a side would share pixels, and each costs far more than its number.
_MOST_CELLS = 1500


def fitted(found: MapFindings, figure: Figure) -> None:
    """On a figure of the map's own shape."""
    figure.set_layout_engine("compressed")
    axes = figure.add_subplot()
    grid(found, found.figure, axes)
    shape = np.ptp(axes.get_ylim()) * float(axes.get_aspect()) / np.ptp(axes.get_xlim())
    width_in = min(8.4, max(4.0, 6.0 / shape))
    figure.set_size_inches(width_in + 2.0, min(6.0, width_in * shape) + 1.8)


def grid(found: MapFindings, shown: FigureOfMerit, axes: Axes) -> None:
    found = _thinned(found)
    values = found.arrays[shown]
    height_deg, width_deg = found.cell_deg
    longitudes = np.append(found.longitude_deg, found.longitude_deg[-1] + width_deg) - width_deg / 2
    # Rows need not touch, so each has its own two edges, with a blank row between.
    latitudes = np.maximum.accumulate(
        (found.latitude_deg[:, None] + np.array([-0.5, 0.5]) * height_deg).ravel()
    )

    def mesh(cells: Floats, **look: Any) -> Any:
        rows = np.full((len(latitudes) - 1, cells.shape[1]), np.nan)
        rows[::2] = cells
        return axes.pcolormesh(longitudes, latitudes, rows, rasterized=True, **look)

    handles: list[Any] = []
    lack = "no whole gap" if found.clear_looks is None and shown.is_gap else "no figure"
    for cells, colour, text in (
        (found.coverage == 0, PALE, "never seen"),
        ((found.coverage > 0) & np.isnan(values), _NO_GAP, f"seen, with {lack}"),
    ):
        if (cells := cells & np.isnan(values)).any():
            mesh(np.where(cells, 1.0, np.nan), cmap=ListedColormap([colour]))
            handles.append(Patch(facecolor=colour, label=text))
    if not np.isnan(values).all():
        top = np.nanmax(values)
        preferred_unit = without_days(top) if found.is_daylight(shown) else ""
        unit, size = unit_for(top, preferred_unit) if shown.unit == "s" else ("", 1.0)
        coloured = mesh(
            values / size, cmap="viridis" if shown.is_higher_better else "viridis_r", vmin=0
        )
        label_with_unit = f"{shown.label} ({unit})" if unit else shown.label
        axes.figure.colorbar(coloured, ax=axes, label=label_with_unit, pad=0.02, aspect=25)
    if (
        shown is not GROUND_SEEN
        and (partly := (found.coverage > 0) & (found.coverage < 1 - 1e-6)).any()
    ):
        # The paler a cell, the less of it is seen.
        mesh(np.where(partly, 1 - found.coverage, np.nan), cmap=_FADE, vmin=0, vmax=1)
        handles.append(Patch(facecolor=PALE, alpha=0.5, label="greyed by the share never seen"))

    margin = 0.04 * max(np.ptp(longitudes), np.ptp(latitudes)) * (np.ptp(longitudes) < 359)
    south, north = max(-90, latitudes[0] - margin), min(90, latitudes[-1] + margin)
    # Narrow ground gets room beside it for the labels.
    narrowing = max(0.3, math.cos(math.radians((south + north) / 2)))
    aside = max(margin, (0.7 * (north - south) / narrowing - np.ptp(longitudes)) / 2)
    extent = (longitudes[0] - aside, south, longitudes[-1] + aside, north)
    basemap(axes, extent, fills_land=found.region is not None)
    if found.region:
        outline_region(axes, found.region.parts)
    axes.set_title(found.label(shown).capitalize())
    legend_below(axes, 2, handles)


def _thinned(found: MapFindings) -> MapFindings:
    """Evenly spaced rows and columns, each drawn as large as those that it stands for."""
    down, across = (math.ceil(cells / _MOST_CELLS) for cells in found.coverage.shape)
    rows, columns = slice(down // 2, None, down), slice(across // 2, None, across)
    arrays: dict[str, Any] = {
        figure.field: values[rows, columns] for figure, values in found.arrays.items()
    }
    return replace(
        found,
        latitude_deg=found.latitude_deg[rows],
        longitude_deg=found.longitude_deg[columns],
        cell_deg=(found.cell_deg[0] * down, found.cell_deg[1] * across),
        **arrays,
    )


_FADE = ListedColormap([(0.87, 0.87, 0.87, alpha) for alpha in np.linspace(0.1, 1, 32)])
