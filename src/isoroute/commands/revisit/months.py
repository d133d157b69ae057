"""Looks and clear looks, month by month."""

from datetime import date

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from isoroute.base.arrays import Floats
from isoroute.commands.revisit.findings import RevisitFindings
from isoroute.commands.revisit.usable import whole_months
from isoroute.render.colours import BLUE, RED
from isoroute.render.page import clipped
from isoroute.render.style import PALE, legend_below

_MOST_PLACES, _MOST_TICKS = 24, 13


def by_month(found: RevisitFindings, axes: Axes) -> None:
    assert found.by_place and found.by_place.extras.months is not None
    months = found.by_place.extras.months
    if len(months) == 1:
        _one_place(months[0], axes)
    else:
        _chances(found, months[:, :, 2], axes)
    steps = range(0, len(found.months), -(-len(found.months) // _MOST_TICKS))
    dates = [date.fromisoformat(f"{found.months[step]}-01") for step in steps]
    whole = range(len(found.months))[whole_months(found)]
    labels = [
        (f"{one:%b}"[: 3 if len(months) == 1 else 1] + "*" * (step not in whole))
        + f"\n{one.year}" * (index == 0 or one.year != dates[index - 1].year)
        for index, (step, one) in enumerate(zip(steps, dates, strict=True))
    ]
    axes.set_xticks(steps, labels)
    axes.set_xlabel("* only in part" * any("*" in label for label in labels))


def _one_place(months: Floats, axes: Axes) -> None:
    (looks, clear_looks, chance), step = months.T, np.arange(len(months))
    every = axes.bar(step, looks, 0.8, color=PALE, label="looks")
    clear = axes.bar(step, clear_looks, 0.8, color=BLUE, label="clear looks to expect")
    axes.set(title="Month by month", ylabel="looks", ylim=(0, 1.25 * max(looks.max(), 1)))
    axes.locator_params(axis="y", integer=True)
    right = axes.twinx()
    label = "chance of at least one"
    (line,) = right.plot(step, chance, "o-", color=RED, ms=4, label=label, clip_on=False)
    right.set(ylim=(0, 1.03))
    right.set_ylabel(label, color=RED)
    right.yaxis.set_major_formatter(PercentFormatter(1))
    right.spines["right"].set_visible(True)
    legend_below(axes, 3, [every, clear, line])


def _chances(found: RevisitFindings, chance: Floats, axes: Axes) -> None:
    """Of many places, those whose chances are lowest."""
    assert found.request.ground.places
    names, title = found.request.ground.places.names, "Chance of a clear look"
    shown = np.sort(np.argsort(chance.mean(axis=1), kind="stable")[:_MOST_PLACES])
    title += f", at the {len(shown)} worst places" * (len(shown) < len(names))
    cells = axes.imshow(chance[shown], cmap="cividis", vmin=0, vmax=1, aspect="auto")
    axes.set_yticks(
        range(len(shown)), [clipped(names[index].partition(",")[0], 16) for index in shown]
    )
    axes.set_title(title)
    bar = axes.inset_axes((1.03, 0, 0.035, 1))
    axes.figure.colorbar(cells, cax=bar, format=PercentFormatter(1))
