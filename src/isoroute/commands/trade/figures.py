"""The chart of a trade: each case's gap against its number of satellites, with the Pareto front."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from isoroute.base.quantities import choose_daylight_unit, choose_time_unit
from isoroute.base.words import format_value
from isoroute.commands.trade.findings import Case, TradeFindings, get_ranked_stats
from isoroute.commands.trade.table import format_trade_headline, get_display_settings
from isoroute.render.colours import BLUE, RED
from isoroute.render.page import truncate_name
from isoroute.render.style import GREY, INK, add_heading, add_legend_below, draw_placeholder

#: A front with more points than this is not labelled, because the labels would overlap.
_MAX_LABELS = 8
#: Gaps that span more than this factor get a logarithmic axis, so that the short ones stay apart.
_LOG_AXIS_RATIO = 30


def draw_trade_figure(findings: TradeFindings, figure: Figure) -> None:
    """Draw the Pareto chart on a whole figure, under the trade's headline."""
    figure.set_size_inches(8.5, 5.6)
    draw_pareto_chart(findings, figure.add_subplot())
    add_heading(figure, format_trade_headline(findings))


def draw_pareto_chart(findings: TradeFindings, axes: Axes) -> None:
    """Plot each case's gap against its number of satellites, and outline the Pareto front."""
    cases = [case for case in findings.cases if findings.get_gap_s(case) is not None]
    axes.set(title="Gap by constellation size", xlabel="number of satellites")
    if not cases:
        draw_placeholder(axes, "no gaps")
        return
    count, gap_s = np.array(
        [(case.satellites, findings.get_gap_s(case)) for case in cases], float
    ).T
    is_daylight = findings.uses_daylight_clock(cases[0])
    typical_s = float(np.median(gap_s))
    unit, unit_s = choose_time_unit(
        typical_s, choose_daylight_unit(typical_s) if is_daylight else ""
    )
    gap = gap_s / unit_s
    is_covered = np.array([stats.coverage == 1 for stats in map(get_ranked_stats, cases) if stats])

    if is_covered.any():
        colour_key = _find_colour_setting(cases)
        colours: dict[str, Any] = {"color": BLUE}
        if colour_key:
            values = np.array([case.settings[colour_key] for case in cases])
            colours = {"c": values[is_covered], "cmap": "viridis"}
        dots = axes.scatter(
            count[is_covered], gap[is_covered], 28, label="trade case", zorder=3, **colours
        )
        if colour_key:
            label = colour_key.replace("_km", " (km)").replace("_deg", " (°)").replace("_", " ")
            axes.figure.colorbar(dots, ax=axes, label=label)
    if not is_covered.all():
        axes.plot(
            count[~is_covered], gap[~is_covered], "x", color=GREY, label="incomplete coverage"
        )

    front = np.flatnonzero([case.pareto for case in cases])
    front = front[np.argsort(count[front], kind="stable")]
    style: dict[str, Any] = {"color": RED, "marker": "o", "ms": 11, "mfc": "none", "lw": 1.3}
    axes.step(count[front], gap[front], where="post", label="Pareto front", **style)
    first_of_each_size = front[np.unique(count[front], return_index=True)[1]]
    if len(first_of_each_size) <= _MAX_LABELS:
        for index in first_of_each_size:
            settings = get_display_settings(cases[index])
            axes.annotate(
                ", ".join(truncate_name(format_value(value), 14) for value in settings.values()),
                (count[index], gap[index]),
                (0, -17),
                textcoords="offset points",
                ha="center",
                fontsize=8,
                color=INK,
            )

    if gap.min() > 0 and gap.max() > _LOG_AXIS_RATIO * gap.min():
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
    else:
        axes.set_ylim(0, 1.08 * gap.max() or 1)
    axes.margins(x=0.1, y=0.1)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    name = findings.ranked_by.label + (" after the worst loss" if cases[0].after_loss else "")
    axes.set_ylabel(f"{name} ({unit} of daylight)" if is_daylight else f"{name} ({unit})")
    axes.grid()
    add_legend_below(axes, 3)


def _find_colour_setting(cases: Sequence[Case]) -> str | None:
    """Return the key of the first varied setting, other than `walker`, that is always a number."""
    for key in cases[0].settings:
        if key != "walker" and all(isinstance(case.settings[key], Real) for case in cases):
            return key
    return None
