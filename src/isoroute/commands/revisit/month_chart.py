"""Matplotlib charts of looks and cloud-free looks by month."""

from datetime import date

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from isoroute.base.arrays import Floats
from isoroute.commands.revisit.effect_tables import find_complete_months
from isoroute.commands.revisit.findings import RevisitFindings
from isoroute.render.colours import BLUE, RED
from isoroute.render.page import truncate_name
from isoroute.render.style import PALE, add_legend_below

#: The heat map has at most this many rows, so that their labels do not overlap.
_MAX_PLACES = 24
#: Every month of a year's window, which may touch 13, gets a label.
_MAX_TICKS = 13


def draw_looks_by_month(findings: RevisitFindings, axes: Axes) -> None:
    """Plot one place's monthly looks as bars, or several places' probabilities as a heat map."""
    assert findings.by_place and findings.by_place.extras.months is not None
    months = findings.by_place.extras.months
    if len(months) == 1:
        _draw_monthly_bars(months[0], axes)
    else:
        _draw_probability_map(findings, months[:, :, 2], axes)
    steps = range(0, len(findings.months), -(-len(findings.months) // _MAX_TICKS))
    dates = [date.fromisoformat(f"{findings.months[step]}-01") for step in steps]
    complete_months = range(len(findings.months))[find_complete_months(findings)]
    labels, previous_year = [], None
    for step, month in zip(steps, dates, strict=True):
        label = f"{month:%b}"[: 3 if len(months) == 1 else 1]
        if step not in complete_months:
            label += "*"
        if month.year != previous_year:
            label += f"\n{month.year}"
        labels.append(label)
        previous_year = month.year
    axes.set_xticks(steps, labels)
    axes.set_xlabel("* partial month" if any("*" in label for label in labels) else "")


def _draw_monthly_bars(months: Floats, axes: Axes) -> None:
    """Plot rows of (looks, expected cloud-free looks, probability of at least one) by month."""
    (looks, clear_looks, probability), step = months.T, np.arange(len(months))
    look_bars = axes.bar(step, looks, 0.8, color=PALE, label="looks")
    clear_bars = axes.bar(step, clear_looks, 0.8, color=BLUE, label="expected cloud-free")
    axes.set(title="Looks by month", ylabel="looks", ylim=(0, 1.25 * max(looks.max(), 1)))
    axes.locator_params(axis="y", integer=True)
    right = axes.twinx()
    label = "probability of a cloud-free look"
    (line,) = right.plot(step, probability, "o-", color=RED, ms=4, label=label, clip_on=False)
    right.set(ylim=(0, 1.03))
    right.set_ylabel(label, color=RED)
    right.yaxis.set_major_formatter(PercentFormatter(1))
    right.spines["right"].set_visible(True)
    add_legend_below(axes, 2, [look_bars, clear_bars, line])


def _draw_probability_map(findings: RevisitFindings, probability: Floats, axes: Axes) -> None:
    """Plot the probability of a cloud-free look by place and month, for the worst places."""
    assert findings.request.ground.places
    names, title = findings.request.ground.places.names, "Probability of a cloud-free look"
    indices = np.sort(np.argsort(probability.mean(axis=1), kind="stable")[:_MAX_PLACES])
    if len(indices) < len(names):
        title += f"\nat the {len(indices)} worst places"
    cells = axes.imshow(probability[indices], cmap="cividis", vmin=0, vmax=1, aspect="auto")
    axes.set_yticks(
        range(len(indices)),
        [truncate_name(names[index].partition(",")[0], 16) for index in indices],
    )
    axes.set_title(title)
    bar = axes.inset_axes((1.03, 0, 0.035, 1))
    axes.figure.colorbar(cells, cax=bar, format=PercentFormatter(1))
