"""The vector-model diagram (the paper's figures 1 and 2) for any fleet on one orbit."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from isoroute.base.quantities import format_duration, format_percent
from isoroute.commands.explain.findings import ExplainFindings, SubModel, Working
from isoroute.ground.parallels import format_latitude
from isoroute.render.colours import GREEN, SKY
from isoroute.render.style import GREY, INK, NAVY, add_heading, add_legend_below, draw_placeholder

#: The colour of a trace, by pass direction.
_DIRECTION_COLOURS = {"ascending": SKY, "descending": NAVY}
#: The number of latitudes in one figure. Each adds five inches to its height.
_MAX_DRAWN_LATITUDES = 3
#: The number of gap entries in a panel's legend. More would leave too little room for the diagram.
_MAX_LEGEND_ENTRIES = 8
#: The limit on revolutions times families that are scanned for background traces. Above it, only
#: the traces that end a gap are drawn, which bounds the time and memory.
_MAX_SCANNED_NODES = 5_000_000
#: A shorter gap is labelled as a simultaneous look. It is about 6 ms in low orbit.
_MIN_GAP_REVS = 1e-6
#: The allowance for rounding error, which keeps traces at the origin's own time in the diagram.
_TIME_TOLERANCE_REVS = 1e-9
#: The number of step vectors in a panel. The last ones that fit are the closest to the time axis.
_MAX_DRAWN_STEPS = 3
#: The fraction of the axis limits within which a step vector must end, to leave room for its label.
_MAX_STEP_EXTENT = 0.95
#: The fraction of the axis limits to which a step vector that does not fit is shortened.
_SHORTENED_STEP_EXTENT = 0.8


def draw_diagram_grid(findings: ExplainFindings, figure: Figure) -> None:
    """Draw the first satellite's sub-models, in rows by latitude and columns by pass direction."""
    workings = findings.latitudes[:_MAX_DRAWN_LATITUDES]
    directions = list(
        dict.fromkeys(family.direction for working in workings for family in working.families)
    )
    column_count = max(1, len(directions))
    figure.set_size_inches(max(7.5, 5.4 * column_count), 1.0 + 5.0 * len(workings))
    grid = figure.subplots(len(workings), column_count, squeeze=False)
    for working, row in zip(workings, grid, strict=True):
        for axes, direction in zip(row, directions or [""], strict=True):
            indices = (
                k for k, model in enumerate(working.sub_models) if model.direction == direction
            )
            draw_sub_model(findings, working, next(indices, 0), axes, with_symbol_legend=False)
    figure.legend(handles=_build_symbol_legend(directions), loc="outside lower center", ncols=3)
    title = (
        "Each bar is a trace: the part of the parallel that one pass sees. Columns rise from the "
        "trace at the origin to the next look. A column's height is a gap, and its width is that "
        "gap's frequency."
    )
    if len(workings) < len(findings.latitudes):
        title += (
            f" Only the first {len(workings)} of {len(findings.latitudes)} latitudes are drawn."
        )
    add_heading(figure, title)


def draw_sub_model(
    findings: ExplainFindings,
    working: Working,
    sub_model: int,
    axes: Axes,
    with_symbol_legend: bool = True,
) -> None:
    """Draw the traces, gap columns and step vectors of the sub-model with this index."""
    title = format_latitude(working.latitude_deg)
    cells_per_turn = findings.step_vectors[0].x_cells
    axes.set_xlabel(f"longitude (cells of {360 / cells_per_turn:.3g}°, east positive)")
    axes.set_ylabel("time (revolutions)")
    if not working.sub_models:
        axes.set(title=title, xticks=[])
        draw_placeholder(axes, "out of reach")
        return
    model, trace_cells = working.sub_models[sub_model], working.trace_cells
    if working.stats.coverage < 1:
        title += f" ({format_percent(working.stats.coverage)} coverage)"
    article = "an" if model.direction == "ascending" else "a"
    axes.set_title(f"{title}, after {article} {model.direction} pass")

    max_x_cells, max_y_revs = _choose_axis_limits(findings, model, trace_cells)
    axes.set(xlim=(-max_x_cells, max_x_cells), ylim=(-0.1 * max_y_revs, max_y_revs))

    handles = _draw_gap_columns(axes, model, trace_cells, findings.orbit.nodal_period_s)
    _draw_traces(axes, findings, working, model, max_x_cells, max_y_revs)
    _draw_step_vectors(axes, findings, working, max_x_cells, max_y_revs)
    axes.annotate(
        "this look", (0, 0), (0, -7), textcoords="offset points", ha="center", va="top", color=GREY
    )
    if with_symbol_legend:
        directions = list(dict.fromkeys(family.direction for family in working.families))
        handles += _build_symbol_legend(directions)
    add_legend_below(axes, 2, handles)


def _choose_axis_limits(
    findings: ExplainFindings, model: SubModel, trace_cells: float
) -> tuple[float, float]:
    """Return the diagram's half-width in cells and its height in revolutions.

    The limits show every gap column with a margin. They grow to include the first step vector that
    ends within three trace lengths of the time axis, unless it is over three times as tall.
    """
    max_y_revs = 1.15 * max(model.nodes[-1].y_revs, 0.01)
    step = next(step for step in findings.step_vectors[1:] if abs(step.x_cells) <= 3 * trace_cells)
    if step.y_revs <= 3 * max_y_revs:
        max_y_revs = max(max_y_revs, 1.15 * step.y_revs)
    max_x_cells = 1.6 * trace_cells
    if step.y_revs < max_y_revs:
        max_x_cells = max(max_x_cells, 1.25 * abs(step.x_cells))
    return max_x_cells, max_y_revs


def _draw_gap_columns(
    axes: Axes, model: SubModel, trace_cells: float, period_s: float
) -> list[Any]:
    """Draw a column for each gap of a sub-model, and return the columns' legend handles.

    A node east of the time axis covers the east end of what remains of the trace at the origin. A
    node west of it covers the west end.
    """
    west_cells, east_cells = -trace_cells / 2, trace_cells / 2
    handles = []
    tints = colormaps["Oranges"](np.linspace(0.15, 0.6, max(2, len(model.nodes))))
    for node, tint in zip(model.nodes, tints, strict=False):
        width_cells = node.frequency * trace_cells
        if node.x_cells >= 0:
            east_cells -= width_cells
            left_cells = east_cells
        else:
            left_cells = west_cells
            west_cells += width_cells
        axes.add_patch(
            Rectangle((left_cells, 0), width_cells, node.y_revs, fc=tint, ec="white", gid="gap")
        )
        if node.y_revs > _MIN_GAP_REVS:
            gap_label = f"{node.y_revs:,.2f} rev ({format_duration(node.y_revs * period_s, 2)})"
        else:
            gap_label = "simultaneous look"
        handles.append(
            Patch(facecolor=tint, label=f"{format_percent(node.frequency)}: {gap_label}")
        )
    if len(handles) > _MAX_LEGEND_ENTRIES:
        omitted_count = len(handles) - _MAX_LEGEND_ENTRIES + 1
        ellipsis = Patch(facecolor="none", label=f"and {omitted_count} more")
        return [*handles[: _MAX_LEGEND_ENTRIES - 2], ellipsis, handles[-1]]
    return handles


def _draw_traces(
    axes: Axes,
    findings: ExplainFindings,
    working: Working,
    model: SubModel,
    max_x_cells: float,
    max_y_revs: float,
) -> None:
    """Draw each trace in view as a bar, in bold for the origin and the looks that end its gaps."""
    cells_per_turn = findings.step_vectors[0].x_cells
    cells_per_rev = findings.step_vectors[1].x_cells
    origin, half_cells = working.families[model.family], working.trace_cells / 2
    bold_nodes = [(0.0, 0.0, model.direction)]
    bold_nodes += [(node.x_cells, node.y_revs, node.direction) for node in model.nodes]
    background_nodes = []
    can_scan = max_y_revs * len(working.families) < _MAX_SCANNED_NODES
    revs = np.arange(-1, max_y_revs + 2 if can_scan else 0)
    for family in working.families:
        unwrapped_x = family.x_cells - origin.x_cells + revs * cells_per_rev
        wrapped_x = (unwrapped_x + cells_per_turn / 2) % cells_per_turn - cells_per_turn / 2
        for x in (wrapped_x - cells_per_turn, wrapped_x, wrapped_x + cells_per_turn):
            y = family.y_revs - origin.y_revs + revs - working.slope_revs_per_cell * x
            in_view = np.abs(x) < max_x_cells + half_cells
            in_view &= (y > -_TIME_TOLERANCE_REVS) & (y < max_y_revs)
            points = zip(x[in_view], y[in_view], strict=True)
            background_nodes += [(*point, family.direction) for point in points]
    # The bold traces come last, so that they lie on top.
    for nodes, width, alpha in ((background_nodes, 2.2, 0.55), (bold_nodes, 3.6, 1.0)):
        colours = [_DIRECTION_COLOURS[direction] for _, _, direction in nodes]
        bars = [[(x - half_cells, y), (x + half_cells, y)] for x, y, _ in nodes]
        axes.add_collection(LineCollection(bars, colors=colours, lw=width, alpha=alpha, zorder=2))
        x, y = np.array([(x, y) for x, y, _ in nodes]).reshape(-1, 2).T
        axes.scatter(x, y, 7 * width, "white", edgecolors=colours, alpha=alpha, zorder=3)


def _draw_step_vectors(
    axes: Axes, findings: ExplainFindings, working: Working, max_x_cells: float, max_y_revs: float
) -> None:
    """Draw the step vectors that fit as arrows or, if none fits, the closest one shortened."""
    tips = {
        index: (step.x_cells, step.y_revs - working.slope_revs_per_cell * step.x_cells)
        for index, step in enumerate(findings.step_vectors[1:], start=1)
    }
    # An extent of 1 reaches the edge of the axes.
    extents = {index: max(abs(x) / max_x_cells, y / max_y_revs) for index, (x, y) in tips.items()}
    indices = [index for index in tips if extents[index] < _MAX_STEP_EXTENT][-_MAX_DRAWN_STEPS:]
    if indices:
        max_extent, line_style, prefix = 1.0, "-", ""
    else:
        indices = [min(extents, key=extents.__getitem__)]
        max_extent, line_style, prefix = _SHORTENED_STEP_EXTENT, "--", "towards "
    for index in indices:
        x, y = np.array(tips[index]) * min(1, max_extent / extents[index])
        arrow = {"arrowstyle": "-|>", "color": GREEN, "lw": 1.3, "ls": line_style, "shrinkB": 3}
        axes.annotate("", (x, y), (0, 0), arrowprops=arrow, zorder=4)
        # A label near an edge extends inwards.
        alignment = "center"
        if abs(x) > 0.6 * max_x_cells:
            alignment = "left" if x < 0 else "right"
        step = findings.step_vectors[index]
        axes.annotate(
            f"{prefix}R{index} ({step.x_cells:.3g}; {step.y_revs})",
            (x, y),
            (0, 6),
            textcoords="offset points",
            ha=alignment,
            color=INK,
            fontsize=8.5,
            bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1},
            zorder=5,
        )


def _build_symbol_legend(directions: list[str]) -> list[Any]:
    """Build the legend handles for the traces of each pass direction and for the step vectors."""
    bars = [
        Line2D(
            [],
            [],
            color=_DIRECTION_COLOURS[direction],
            lw=3.6,
            marker="o",
            mfc="white",
            label=f"{direction} pass",
        )
        for direction in directions
    ]
    return [*bars, Line2D([], [], color=GREEN, marker=">", label="step vector of the lattice")]
