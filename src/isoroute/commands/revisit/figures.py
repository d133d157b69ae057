"""Matplotlib charts of the gaps against latitude and of their distribution."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, PercentFormatter

from isoroute.commands.revisit.chart_data import (
    PLOTTED_FRACTION_UNDER_CLOUDS,
    build_gap_histogram,
    build_latitude_chart,
    choose_plotted_statistics,
)
from isoroute.commands.revisit.findings import RevisitFindings
from isoroute.commands.revisit.table import format_revisit_headline
from isoroute.ground.parallels import format_latitude
from isoroute.render.colours import BLUE, GREEN, RED, SKY
from isoroute.render.page import Chart
from isoroute.render.style import GREY, INK, add_heading, add_legend_below, draw_placeholder

#: Colour, dashes and width of the curves of the longest, effective and mean gap.
_LINE_STYLES = ((RED, "-", 1.3), (BLUE, "-", 2.2), (INK, "--", 1.2))
_UNSEEN_STYLE: dict[str, Any] = {
    "facecolor": "#E4E4E4",
    "edgecolor": "#B5B5B5",
    "hatch": "////",
    "linewidth": 0,
}
_CONTINUOUS_STYLE: dict[str, Any] = {"facecolor": GREEN, "alpha": 0.25}


def draw_chart_pair(findings: RevisitFindings, figure: Figure, charts: list[Chart]) -> None:
    """Draw two charts side by side, with the headline as the figure's title."""
    figure.set_size_inches(10.5, 5.1)
    ratios = (1.7 if findings.is_by_place else 1.25, 1)
    for chart, axes in zip(charts, figure.subplots(1, 2, width_ratios=ratios), strict=True):
        chart(axes)
    add_heading(figure, format_revisit_headline(findings)[0])


def draw_gaps_by_latitude(findings: RevisitFindings, axes: Axes) -> None:
    """Plot gap statistics against latitude, and shade unseen or continuously covered ground."""
    chart, is_overlay = (
        build_latitude_chart(findings, _parse_axis_unit(axes.get_ylabel())),
        axes.has_data(),
    )
    latitude_deg, top = chart.latitude_deg, axes.get_ylim()[1]
    marker = "o" if len(latitude_deg) < 30 else ""
    for (name, label), (colour, dashes, width) in zip(
        choose_plotted_statistics(findings).items(), _LINE_STYLES, strict=True
    ):
        style: dict[str, Any] = {
            "color": colour,
            "ls": dashes,
            "lw": width,
            "marker": marker,
            "ms": 4,
        }
        axes.plot(
            latitude_deg, chart.gaps[name], label=label, alpha=0.4 if is_overlay else 1, **style
        )
    if chart.peak:
        label, alpha = "longest, between the latitudes", 0.4 if is_overlay else 1
        axes.scatter(*chart.peak, marker="^", color=RED, alpha=alpha, label=label, clip_on=False)
    handles = axes.get_legend_handles_labels()[0]

    # The full height of the axes stands for 100% of a parallel. Unseen ground hangs from the top.
    steps = np.diff(latitude_deg)
    width_deg = steps[steps > 0].min() if steps.any() else 1.0
    for fraction, label, bar_style in (
        (chart.unseen, "no coverage (full height = 100%)", _UNSEEN_STYLE),
        (chart.continuous, "always in view (full height = 100%)", _CONTINUOUS_STYLE),
    ):
        if (marked := fraction > 0).any():
            bottom = 1 - fraction if bar_style is _UNSEEN_STYLE else np.zeros(len(fraction))
            height = np.maximum(fraction, 0.01)[marked]
            bars = (latitude_deg[marked], height, width_deg, np.minimum(bottom, 0.99)[marked])
            axes.bar(*bars, transform=axes.get_xaxis_transform(), zorder=0.8, **bar_style)
            handles.append(Patch(label=label, **bar_style))

    longest = chart.peak[1] if chart.peak else np.fmax.reduce(list(chart.gaps.values()), None)
    if np.isnan(longest):
        draw_placeholder(axes, "no gaps")
    axes.set_ylim(0, np.fmax(1.08 * longest, top if is_overlay else 0) or 1)
    axes.set_xlim(latitude_deg[0] - width_deg / 2, latitude_deg[-1] + width_deg / 2)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: format_latitude(value)))
    axes.locator_params(axis="x", nbins=7, steps=[1, 2, 3, 5, 10])
    if len(latitude_deg) == 1:
        axes.set_xticks(latitude_deg)
    axes.set(
        title="Gaps by latitude", xlabel="latitude", ylabel=format_gap_label(findings, chart.unit)
    )
    axes.grid()
    add_legend_below(axes, 3 if len(handles) < 4 else 2, handles)


def draw_gap_distribution(findings: RevisitFindings, axes: Axes) -> None:
    """Plot a histogram of the overall gaps, with their cumulative curve and the effective gap."""
    axes.set_title("Distribution of gaps")
    if findings.overall.gaps and findings.overall.max_gap_s is None:
        axes.set_title(f"Distribution of gaps (shortest {PLOTTED_FRACTION_UNDER_CLOUDS:.1%})")
    if not findings.overall.gaps:
        axes.set_xticks([])
        draw_placeholder(axes, "no gaps")
        return
    chart = build_gap_histogram(findings, _parse_axis_unit(axes.get_xlabel()))
    bars = axes.bar(chart.middles, chart.shares, 0.9 * chart.width, color=SKY, label="frequency")
    (curve,) = axes.step(
        chart.gaps, chart.cumulative, where="post", color=INK, lw=1.3, label="cumulative frequency"
    )
    mark = axes.axvline(chart.effective, color=GREY, ls=":", label="effective gap")
    axes.set(
        xlabel=format_gap_label(findings, chart.unit), ylabel="percentage of gaps", ylim=(0, 1.03)
    )
    axes.set_xlim(-chart.width / 2, chart.gaps[-1] + 1.5 * chart.width)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(axis="y")
    add_legend_below(axes, 2, [bars, curve, mark])


def format_gap_label(findings: RevisitFindings, unit: str) -> str:
    """Return the label of an axis of gaps, such as "gap (h of daylight)"."""
    return f"gap ({unit} of daylight)" if findings.is_daylight else f"gap ({unit})"


def _parse_axis_unit(label: str) -> str:
    """Extract the unit from the label of an axis of gaps, so that an overlay uses that unit."""
    return label.removeprefix("gap (").removesuffix(")").removesuffix(" of daylight")
