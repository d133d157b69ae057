"""Gaps against latitude, and their distribution."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, PercentFormatter

from isoroute.commands.revisit.charts import (
    SHOWN_UNDER_CLOUDS,
    gaps_by_latitude,
    histogram,
    lines_of,
)
from isoroute.commands.revisit.findings import RevisitFindings
from isoroute.commands.revisit.table import revisit_headline
from isoroute.ground.parallels import degrees_text
from isoroute.render.colours import BLUE, GREEN, RED, SKY
from isoroute.render.page import Chart
from isoroute.render.style import GREY, INK, heading, legend_below, say

_STROKES = ((RED, "-", 1.3), (BLUE, "-", 2.2), (INK, "--", 1.2))
_HOLE: dict[str, Any] = {
    "facecolor": "#E4E4E4",
    "edgecolor": "#B5B5B5",
    "hatch": "////",
    "linewidth": 0,
}
_COVER: dict[str, Any] = {"facecolor": GREEN, "alpha": 0.25}


def both(found: RevisitFindings, figure: Figure, charts: list[Chart]) -> None:
    figure.set_size_inches(10.5, 5.1)
    ratios = (1.7 if found.is_by_place else 1.25, 1)
    for chart, axes in zip(charts, figure.subplots(1, 2, width_ratios=ratios), strict=True):
        chart(axes)
    heading(figure, revisit_headline(found)[0])


def by_latitude(found: RevisitFindings, axes: Axes) -> None:
    chart, overlaid = gaps_by_latitude(found, _unit_in(axes.get_ylabel())), axes.has_data()
    latitude_deg, top = chart.latitude_deg, axes.get_ylim()[1]
    marker = "o" if len(latitude_deg) < 30 else ""
    for (name, label), (colour, dashes, width) in zip(
        lines_of(found).items(), _STROKES, strict=True
    ):
        style: dict[str, Any] = {
            "color": colour,
            "ls": dashes,
            "lw": width,
            "marker": marker,
            "ms": 4,
        }
        axes.plot(
            latitude_deg, chart.gaps[name], label=label, alpha=0.4 if overlaid else 1, **style
        )
    if chart.peak:
        label, alpha = "longest, between the latitudes", 0.4 if overlaid else 1
        axes.scatter(*chart.peak, marker="^", color=RED, alpha=alpha, label=label, clip_on=False)
    handles = axes.get_legend_handles_labels()[0]

    # Shares of the ground hang from the top, with the axes' height for all of it.
    steps = np.diff(latitude_deg)
    width_deg = steps[steps > 0].min() if steps.any() else 1.0
    for share, label, look in (
        (chart.unseen, "never seen (full height: all)", _HOLE),
        (chart.continuous, "always in view (full height: all)", _COVER),
    ):
        if (marked := share > 0).any():
            bottom = 1 - share if look is _HOLE else np.zeros(len(share))
            height = np.maximum(share, 0.01)[marked]
            place = (latitude_deg[marked], height, width_deg, np.minimum(bottom, 0.99)[marked])
            axes.bar(*place, transform=axes.get_xaxis_transform(), zorder=0.8, **look)
            handles.append(Patch(label=label, **look))

    longest = chart.peak[1] if chart.peak else np.fmax.reduce(list(chart.gaps.values()), None)
    if np.isnan(longest):
        say(axes, "no gaps")
    axes.set_ylim(0, np.fmax(1.08 * longest, top * overlaid) or 1)
    axes.set_xlim(latitude_deg[0] - width_deg / 2, latitude_deg[-1] + width_deg / 2)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: degrees_text(value)))
    axes.locator_params(axis="x", nbins=7, steps=[1, 2, 3, 5, 10])
    if len(latitude_deg) == 1:
        axes.set_xticks(latitude_deg)
    axes.set(title="Gaps by latitude", xlabel="latitude", ylabel=gap_label(found, chart.unit))
    axes.grid()
    legend_below(axes, 3 if len(handles) < 4 else 2, handles)


def spread(found: RevisitFindings, axes: Axes) -> None:
    axes.set_title("How common each gap is")
    if found.overall.gaps and found.overall.max_gap_s is None:
        axes.set_title(f"The shortest {SHOWN_UNDER_CLOUDS:.1%} of the gaps")
    if not found.overall.gaps:
        axes.set_xticks([])
        say(axes, "no gaps")
        return
    chart = histogram(found, _unit_in(axes.get_xlabel()))
    bars = axes.bar(
        chart.middles, chart.shares, 0.9 * chart.width, color=SKY, label="of this length"
    )
    (curve,) = axes.step(
        chart.gaps, chart.cumulative, where="post", color=INK, lw=1.3, label="this long or shorter"
    )
    mark = axes.axvline(chart.effective, color=GREY, ls=":", label="effective gap")
    axes.set(xlabel=gap_label(found, chart.unit), ylabel="share of gaps", ylim=(0, 1.03))
    axes.set_xlim(-chart.width / 2, chart.gaps[-1] + 1.5 * chart.width)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(axis="y")
    legend_below(axes, 2, [bars, curve, mark])


def gap_label(found: RevisitFindings, unit: str) -> str:
    return f"gap ({unit}{' of daylight' * found.is_daylight})"


def _unit_in(label: str) -> str:
    """Axes that already show gaps keep their unit, so that two results can be overlaid."""
    return label.removeprefix("gap (").removesuffix(")").removesuffix(" of daylight")
