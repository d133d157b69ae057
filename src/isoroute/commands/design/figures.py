"""A design's layout, and its gap against the number of satellites."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from isoroute.base.quantities import unit_for, without_days
from isoroute.commands.design.findings import DesignFindings
from isoroute.commands.design.table import design_headline
from isoroute.render.colours import BLUE, ORANGE, RED
from isoroute.render.style import GREY, INK, heading, legend_below


def both(found: DesignFindings, figure: Figure) -> None:
    figure.set_size_inches(10.5, 5.0)
    left, right = figure.subplots(1, 2)
    counts(found, left)
    layout(found, right)
    heading(figure, design_headline(found))


def counts(found: DesignFindings, axes: Axes) -> None:
    number, coverage, gap_s, bound_s, _ = np.array(
        [tuple(vars(count).values()) for count in found.counts], dtype=float
    ).T
    walker_s = found.best_walker and found.ranked_by.get_value(found.best_walker.overall)
    highest_s = np.nanmax([*gap_s, found.target_s or 0, walker_s or 0, 1.0])
    unit, unit_s = unit_for(highest_s, without_days(highest_s) * found.revisit.is_daylight)
    full = coverage == 1
    if full.any():
        axes.plot(number[full], gap_s[full] / unit_s, "o-", color=BLUE, ms=5, label="best found")
    if not full.all():
        axes.plot(number[~full], gap_s[~full] / unit_s, "x", color=GREY, label="with holes")
    if walker_s and not found.after_loss:
        look: dict[str, Any] = {"mfc": "none", "mec": INK, "ms": 8, "label": "best Walker"}
        axes.plot(len(found.satellites), walker_s / unit_s, "D", **look)
    if not np.isnan(bound_s).all():
        axes.plot(number, bound_s / unit_s, "_--", color=GREY, ms=12, label="lower bound")
    if found.target_s is not None:
        axes.axhline(found.target_s / unit_s, color=RED, lw=1.2, label="target")
    axes.set(xlim=(number[0] - 0.7, number[-1] + 0.7), ylim=(0, 1.1 * highest_s / unit_s))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    name = found.ranked_by.label
    axes.set(title="What each count gives", xlabel="satellites", ylabel=f"{name} ({unit})")
    axes.grid()
    legend_below(axes, 3)


def layout(found: DesignFindings, axes: Axes) -> None:
    for new, marker, colour, label in ((False, "s", ORANGE, "stays"), (True, "o", BLUE, "placed")):
        if places := [(one.raan_deg, one.phase_deg) for one in found.satellites if one.new == new]:
            axes.plot(*np.array(places).T, marker, color=colour, mec="white", ms=9, label=label)
    ticks, degrees = range(0, 361, 60), FuncFormatter(lambda value, _: f"{value:g}°")
    axes.set(xlim=(-12, 372), ylim=(-12, 372), xticks=ticks, yticks=ticks)
    axes.xaxis.set_major_formatter(degrees)
    axes.yaxis.set_major_formatter(degrees)
    axes.set(title="Where the satellites are", xlabel="ascending node", ylabel="phase")
    axes.grid()
    if not found.satellites[0].new:
        legend_below(axes, 2)
