"""Places on a map, coloured by their gap."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D

from isoroute.base.quantities import unit_for, without_days
from isoroute.commands.revisit.figures import gap_label
from isoroute.commands.revisit.findings import RevisitFindings
from isoroute.inputs.places.formats.features import rings_of
from isoroute.render import basemap
from isoroute.render.style import GREY, INK, legend_below

_MOST_LABELS, _LONGEST_LABEL = 12, 24
#: A region that spans less than this share of the map is drawn as a dot too.
_DOT_SHARE = 0.015


def by_place(found: RevisitFindings, axes: Axes) -> None:
    ground = found.request.ground
    assert found.by_place and ground.places
    places, gap_s = ground.places, found.by_place.table.column("effective_gap_s")
    top_s = np.fmax.reduce(gap_s, initial=1.0)
    unit, unit_s = unit_for(top_s, without_days(top_s) * found.is_daylight)
    colours: dict[str, Any] = {
        "cmap": "viridis_r",
        "norm": Normalize(0, top_s / unit_s),
    }
    box = ground.extent_deg()
    extent = basemap.around(box, 0.1, 3.0 if len(places) == 1 and ground.at else 0.02)
    axes.set(xlim=extent[::2], ylim=extent[1::2])
    x, y, labelled = (
        basemap.onto(axes, places.longitude_deg),
        places.latitude_deg,
        list[tuple[float, float]](),
    )
    for index in range(len(places) * (len(places) <= _MOST_LABELS)):
        if basemap.is_clear(axes, (x[index], y[index]), labelled):
            labelled.append((x[index], y[index]))
            basemap.label(axes, places.names[index][:_LONGEST_LABEL], labelled[-1], 8.5, "bold")
    basemap.basemap(axes, extent, fills_land=True, labelled=labelled)

    is_dot = np.ones(len(places), np.bool_)
    if regions := ground.regions:
        polygons = rings_of(np.concatenate([one.parts for one in regions]))
        owner = np.arange(len(regions)).repeat([len(one.parts) for one in regions])
        basemap.fill(axes, polygons, color=GREY, alpha=0.4, zorder=3.2)
        basemap.fill(
            axes, polygons, gap_s[owner] / unit_s, zorder=3.4, edgecolor="white", lw=0.3, **colours
        )
        spans_deg = np.bincount(owner, [np.ptp(rings[0][:, 1]) for rings in polygons])
        is_dot = spans_deg < _DOT_SHARE * (extent[3] - extent[1])
    size = float(np.clip(9000 / len(places), 1, 25 if regions else 60))
    rim: dict[str, Any] = (
        {"edgecolor": INK, "lw": 0.4} if size > 15 else {"lw": 0, "rasterized": True}
    )
    own, without = is_dot & ~np.isnan(gap_s), is_dot & np.isnan(gap_s)
    dots = axes.scatter(x[own], y[own], size, gap_s[own] / unit_s, zorder=5, **colours, **rim)
    axes.scatter(x[without], y[without], size, GREY, marker="x", lw=0.9, zorder=5)
    if not np.isnan(gap_s).all():
        axes.figure.colorbar(
            dots,
            cax=axes.inset_axes((1.03, 0, 0.035, 1)),
            label=f"effective {gap_label(found, unit)}",
        )
    axes.set_title("Gaps by place")
    none = Line2D([], [], color=GREY, marker="x", ls="", label="no whole gap, or never seen")
    legend_below(axes, 1, [none] * bool(np.isnan(gap_s).any()))
