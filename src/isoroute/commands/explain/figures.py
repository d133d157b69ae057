"""The vector-model diagram: figures 1 and 2 of the paper, for any fleet on one orbit."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from isoroute.base.quantities import duration, percent
from isoroute.commands.explain.findings import ExplainFindings, SubModel, Working
from isoroute.ground.parallels import degrees_text
from isoroute.render.colours import GREEN, SKY
from isoroute.render.style import GREY, INK, NAVY, heading, legend_below, say

_COLOURS = {"ascending": SKY, "descending": NAVY}
_MOST_LATITUDES = 3
_MOST_IN_LEGEND = 8
#: Nodes are looked for in at most this many revolutions of all families.
_MOST_CANDIDATES = 5_000_000


def panels(found: ExplainFindings, figure: Figure) -> None:
    """A row for each latitude, and in it the first satellite's sub-models."""
    workings = found.latitudes[:_MOST_LATITUDES]
    directions = list(dict.fromkeys(one.direction for row in workings for one in row.families))
    columns = max(1, len(directions))
    figure.set_size_inches(max(7.5, 5.4 * columns), 1.0 + 5.0 * len(workings))
    grid = figure.subplots(len(workings), columns, squeeze=False)
    for working, row in zip(workings, grid, strict=True):
        for axes, direction in zip(row, directions or [""], strict=True):
            on_side = (
                k for k, model in enumerate(working.sub_models) if model.direction == direction
            )
            one(found, working, next(on_side, 0), axes, with_key=False)
    figure.legend(handles=_key(directions), loc="outside lower center", ncols=3)
    left_out = len(found.latitudes) - len(workings)
    heading(
        figure,
        "Each bar is the stretch of the parallel that one pass sees. Over the bar at the origin, "
        "columns rise to the next look: a column's height is a gap, and its width is how common "
        "that gap is." + f" ({left_out} more latitudes are not drawn.)" * (left_out > 0),
    )


def one(
    found: ExplainFindings, working: Working, sub_model: int, axes: Axes, with_key: bool = True
) -> None:
    place, cells = degrees_text(working.latitude_deg), found.step_vectors[0].x_cells
    axes.set_xlabel(f"longitude, in cells of {360 / cells:.3g}° (east is right)")
    axes.set_ylabel("time, in revolutions")
    if not working.sub_models:
        axes.set(title=place, xticks=[])
        say(axes, "out of reach")
        return
    model, length = working.sub_models[sub_model], working.trace_cells
    article = "an" if model.direction == "ascending" else "a"
    seen = f" ({percent(working.stats.coverage)} is seen)" * (working.stats.coverage < 1)
    axes.set_title(f"{place}{seen}, after {article} {model.direction} pass")

    top = 1.15 * max(model.nodes[-1].y_revs, 0.01)
    near = [step for step in found.step_vectors[1:] if abs(step.x_cells) <= 3 * length]
    if near[0].y_revs <= 3 * top:
        top = max(top, 1.15 * near[0].y_revs)
    side = max(1.6 * length, 1.25 * abs(near[0].x_cells) * (near[0].y_revs < top))
    axes.set(xlim=(-side, side), ylim=(-0.1 * top, top))

    handles = _columns(axes, model, length, found.orbit.nodal_period_s)
    _traces(axes, found, working, model, side, top)
    _steps(axes, found, working, side, top)
    axes.annotate(
        "this look", (0, 0), (0, -7), textcoords="offset points", ha="center", va="top", color=GREY
    )
    directions = list(dict.fromkeys(family.direction for family in working.families))
    legend_below(axes, 2, handles + _key(directions) * with_key)


def _columns(axes: Axes, model: SubModel, length: float, period_s: float) -> list[Any]:
    """A node east of the axis takes its share from the east end of what is left."""
    west, east, handles = -length / 2, length / 2, []
    tints = colormaps["Oranges"](np.linspace(0.15, 0.6, max(2, len(model.nodes))))
    for node, tint in zip(model.nodes, tints, strict=False):
        width = node.frequency * length
        if node.x_cells >= 0:
            start = east = east - width
        else:
            start, west = west, west + width
        axes.add_patch(Rectangle((start, 0), width, node.y_revs, fc=tint, ec="white", gid="gap"))
        gap = f"{node.y_revs:,.2f} rev ({duration(node.y_revs * period_s, 2)})"
        label = f"{percent(node.frequency)}: {gap if node.y_revs > 1e-6 else 'seen at once'}"
        handles.append(Patch(facecolor=tint, label=label))
    if len(handles) > _MOST_IN_LEGEND:
        more = Patch(facecolor="none", label=f"and {len(handles) - _MOST_IN_LEGEND + 1} more")
        return [*handles[: _MOST_IN_LEGEND - 2], more, handles[-1]]
    return handles


def _traces(
    axes: Axes,
    found: ExplainFindings,
    working: Working,
    model: SubModel,
    side: float,
    top: float,
) -> None:
    cells, shift = found.step_vectors[0].x_cells, found.step_vectors[1].x_cells
    origin, half = working.families[model.family], working.trace_cells / 2
    nodes = [
        (0.0, 0.0, model.direction),
        *((n.x_cells, n.y_revs, n.direction) for n in model.nodes),
    ]
    bold = len(nodes)
    revs = np.arange(-1, top + 2 if top * len(working.families) < _MOST_CANDIDATES else 0)
    for family in working.families:
        nearest = (family.x_cells - origin.x_cells + revs * shift + cells / 2) % cells - cells / 2
        for x in (nearest - cells, nearest, nearest + cells):
            y = family.y_revs - origin.y_revs + revs - working.slope_revs_per_cell * x
            shown = (np.abs(x) < side + half) & (y > -1e-9) & (y < top)
            nodes += [(*node, family.direction) for node in zip(x[shown], y[shown], strict=True)]
    # The looks that end a gap are drawn over the others.
    for part, width, alpha in ((nodes[bold:], 2.2, 0.55), (nodes[:bold], 3.6, 1.0)):
        colours = [_COLOURS[direction] for _, _, direction in part]
        bars = [[(x - half, y), (x + half, y)] for x, y, _ in part]
        axes.add_collection(LineCollection(bars, colors=colours, lw=width, alpha=alpha, zorder=2))
        x, y = np.array([node[:2] for node in part]).reshape(-1, 2).T
        axes.scatter(x, y, 7 * width, "white", edgecolors=colours, alpha=alpha, zorder=3)


def _steps(axes: Axes, found: ExplainFindings, working: Working, side: float, top: float) -> None:
    """Those that fit. If none does, the one that comes nearest to fitting, cut short."""
    tips = {
        index: (step.x_cells, step.y_revs - working.slope_revs_per_cell * step.x_cells)
        for index, step in enumerate(found.step_vectors[1:], start=1)
    }
    excess = {index: max(abs(x) / side, y / top) for index, (x, y) in tips.items()}
    fitting = [index for index in tips if excess[index] < 0.95][-3:]
    for index in fitting or [min(excess, key=excess.__getitem__)]:
        x, y = np.array(tips[index]) * min(1, (1 if fitting else 0.8) / excess[index])
        dashes = "-" if fitting else "--"
        arrow = {"arrowstyle": "-|>", "color": GREEN, "lw": 1.3, "ls": dashes, "shrinkB": 3}
        axes.annotate("", (x, y), (0, 0), arrowprops=arrow, zorder=4)
        step = found.step_vectors[index]
        axes.annotate(
            f"{'' if fitting else 'towards '}R{index} ({step.x_cells:.3g}; {step.y_revs})",
            (x, y),
            (0, 6),
            textcoords="offset points",
            ha="left" if x < -0.6 * side else "right" if x > 0.6 * side else "center",
            color=INK,
            fontsize=8.5,
            bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1},
            zorder=5,
        )


def _key(directions: list[str]) -> list[Any]:
    bars = [
        Line2D([], [], color=_COLOURS[name], lw=3.6, marker="o", mfc="white", label=f"{name} pass")
        for name in directions
    ]
    return [*bars, Line2D([], [], color=GREEN, marker=">", label="step vector of the lattice")]
