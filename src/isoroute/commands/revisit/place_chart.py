"""A Matplotlib map of places, coloured by their effective gap."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D

from isoroute.base.quantities import choose_gap_unit
from isoroute.commands.revisit.figures import format_gap_label
from isoroute.commands.revisit.findings import RevisitFindings
from isoroute.inputs.places.formats.features import extract_rings
from isoroute.render import basemap
from isoroute.render.style import GREY, INK, add_legend_below

#: More places than this are not labelled, because the names would hide the map.
_MAX_LABELS = 12
#: Longer names are cut to this many characters.
_MAX_LABEL_LENGTH = 24
#: A region that spans less than this fraction of the map also gets a dot, to stay visible.
_DOT_FRACTION = 0.015


def draw_gaps_by_place(findings: RevisitFindings, axes: Axes) -> None:
    """Draw sites as dots and regions as polygons on a map, coloured by effective gap."""
    ground = findings.request.ground
    assert findings.by_place and ground.places
    places, gap_s = ground.places, findings.by_place.table.get_column("effective_gap_s")
    top_s = np.fmax.reduce(gap_s, initial=1.0)
    unit, unit_s = choose_gap_unit(top_s, findings.is_daylight)
    colours: dict[str, Any] = {
        "cmap": "viridis_r",
        "norm": Normalize(0, top_s / unit_s),
    }
    box = ground.compute_extent_deg()
    extent = basemap.pad_extent(box, 0.1, 3.0 if len(places) == 1 and ground.at else 0.02)
    axes.set(xlim=extent[::2], ylim=extent[1::2])
    x, y = basemap.wrap_to_map(axes, places.longitude_deg), places.latitude_deg
    labelled: list[tuple[float, float]] = []
    for index in range(len(places) if len(places) <= _MAX_LABELS else 0):
        if basemap.has_room_for_label(axes, (x[index], y[index]), labelled):
            labelled.append((x[index], y[index]))
            basemap.draw_label(
                axes, places.names[index][:_MAX_LABEL_LENGTH], labelled[-1], 8.5, "bold"
            )
    basemap.draw_basemap(axes, extent, fills_land=True, labelled=labelled)

    is_dot = np.ones(len(places), np.bool_)
    if regions := ground.regions:
        polygons = extract_rings(np.concatenate([region.parts for region in regions]))
        owner = np.arange(len(regions)).repeat([len(region.parts) for region in regions])
        basemap.fill_polygons(axes, polygons, color=GREY, alpha=0.4, zorder=3.2)
        basemap.fill_polygons(
            axes, polygons, gap_s[owner] / unit_s, zorder=3.4, edgecolor="white", lw=0.3, **colours
        )
        spans_deg = np.bincount(owner, [np.ptp(rings[0][:, 1]) for rings in polygons])
        is_dot = spans_deg < _DOT_FRACTION * (extent[3] - extent[1])
    size = float(np.clip(9000 / len(places), 1, 25 if regions else 60))
    edge_style: dict[str, Any] = (
        {"edgecolor": INK, "lw": 0.4} if size > 15 else {"lw": 0, "rasterized": True}
    )
    has_gap, lacks_gap = is_dot & ~np.isnan(gap_s), is_dot & np.isnan(gap_s)
    dots = axes.scatter(
        x[has_gap], y[has_gap], size, gap_s[has_gap] / unit_s, zorder=5, **colours, **edge_style
    )
    axes.scatter(x[lacks_gap], y[lacks_gap], size, GREY, marker="x", lw=0.9, zorder=5)
    if not np.isnan(gap_s).all():
        axes.figure.colorbar(
            dots,
            cax=axes.inset_axes((1.03, 0, 0.035, 1)),
            label=f"effective {format_gap_label(findings, unit)}",
        )
    axes.set_title("Effective gap by place")
    no_gap_marker = Line2D(
        [], [], color=GREY, marker="x", ls="", label="no complete gap, or no coverage"
    )
    add_legend_below(axes, 1, [no_gap_marker] if np.isnan(gap_s).any() else [])
