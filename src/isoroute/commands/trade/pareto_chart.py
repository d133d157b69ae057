"""The chart of a trade's measure against the number of satellites, with the Pareto front."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from isoroute.base.words import format_count
from isoroute.commands.trade.findings import TradeFindings, get_ranked_stats
from isoroute.commands.trade.measure import Measure, draw_measure_axis
from isoroute.commands.trade.varied import list_varied_options
from isoroute.render.colours import BLUE, RED
from isoroute.render.style import GREY, INK, add_legend_below, draw_placeholder

#: A front with more points than this is not labelled, because the labels would overlap.
_MAX_LABELS = 8
#: A point below this fraction of the axis has no room for a label under it.
_LOW_FRACTION = 0.08


def draw_pareto_chart(findings: TradeFindings, measure: Measure, axes: Axes) -> None:
    """Plot each case's measure against its number of satellites, and outline the Pareto front."""
    cases, y = findings.cases, draw_measure_axis(measure, axes)
    name = measure.figure.label
    axes.set_title(f"{name[0].upper()}{name[1:]} by constellation size")
    axes.set_xlabel("number of satellites")
    has_value = ~np.isnan(y)
    if not has_value.any():
        draw_placeholder(axes, "no case has a value")
        return
    count = np.array([case.satellites for case in cases], float)
    is_covered = has_value & [
        stats is not None and stats.coverage == 1 for stats in map(get_ranked_stats, cases)
    ]
    options = [option for option in list_varied_options(cases) if option.key != "walker"]

    if is_covered.any():
        coloured = next((option for option in options if option.is_quantity), None)
        # The front is drawn last, so that no other case hides its colours.
        shown = sorted(np.flatnonzero(is_covered), key=lambda index: cases[index].pareto)
        colours: dict[str, Any] = {"color": BLUE}
        if coloured:
            values = coloured.positions[coloured.value_by_case]
            colours = {"c": values[shown], "cmap": "viridis"}
        dots = axes.scatter(
            count[shown],
            y[shown],
            28,
            label="trade case",
            zorder=3,
            clip_on=False,
            **colours,
        )
        if coloured:
            axes.figure.colorbar(dots, ax=axes, label=coloured.axis_label)
    if (is_incomplete := has_value & ~is_covered).any():
        hollow: dict[str, Any] = {"color": GREY, "mfc": "white", "ms": 5.5, "clip_on": False}
        axes.plot(
            count[is_incomplete], y[is_incomplete], "o", label="incomplete coverage", **hollow
        )

    front = np.flatnonzero(has_value & [case.pareto for case in cases])
    front = front[np.argsort(count[front], kind="stable")]
    style: dict[str, Any] = {"color": RED, "marker": "o", "ms": 11, "mfc": "none", "lw": 1.3}
    axes.step(count[front], y[front], where="post", label="Pareto front", clip_on=False, **style)
    first_of_each_size = front[np.unique(count[front], return_index=True)[1]]
    min_count, max_count = count[has_value].min(), count[has_value].max()
    if len(first_of_each_size) <= _MAX_LABELS:
        for index in first_of_each_size:
            words = [option.labels[option.value_by_case[index]] for option in options]
            if pattern := cases[index].walker or cases[index].settings.get("walker"):
                words.append(str(pattern))
            # A label goes on the side of the front that has no cases, if the axis leaves room.
            is_low = axes.get_yscale() == "linear" and y[index] < _LOW_FRACTION * axes.get_ylim()[1]
            # The outermost labels extend inwards, so that they stay within the axes.
            side = int(count[index] == max_count) - int(count[index] == min_count)
            axes.annotate(
                ", ".join(words),
                (count[index], y[index]),
                (14 * side, 10 if is_low or measure.figure.is_higher_better else -17),
                textcoords="offset points",
                ha=("left", "center", "right")[side + 1],
                fontsize=8,
                color=INK,
            )

    axes.margins(x=0.1)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if missing := int((~has_value).sum()):
        axes.plot([], [], " ", label=f"{format_count(missing, 'case')} without a value")
    add_legend_below(axes, 2 if missing else 3)
