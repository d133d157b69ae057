"""The cases by their satellites and their gap, with the Pareto front."""

from numbers import Real
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from isoroute.base.quantities import unit_for, without_days
from isoroute.base.words import shown
from isoroute.commands.trade.findings import TradeFindings
from isoroute.commands.trade.table import trade_headline
from isoroute.render.colours import BLUE, RED
from isoroute.render.page import clipped
from isoroute.render.style import GREY, INK, heading, legend_below, say

_MOST_LABELS = 8
#: Gaps that span more than this factor get a logarithmic axis.
_WIDE = 30


def whole(found: TradeFindings, figure: Figure) -> None:
    figure.set_size_inches(8.5, 5.6)
    front(found, figure.add_subplot())
    heading(figure, trade_headline(found))


def front(found: TradeFindings, axes: Axes) -> None:
    cases = [one for one in found.cases if found.gap_s(one) is not None]
    axes.set(title="Satellites against the gap", xlabel="satellites")
    if not cases:
        say(axes, "no gaps")
        return
    count, gap_s = np.array([(one.satellites, found.gap_s(one)) for one in cases], float).T
    is_daylight = found.is_daylight(cases[0])
    typical_s = float(np.median(gap_s))
    unit, unit_s = unit_for(typical_s, without_days(typical_s) * is_daylight)
    gap, on_front = gap_s / unit_s, np.flatnonzero([one.pareto for one in cases])
    is_full = np.array(
        [stats.coverage == 1 for one in cases if (stats := one.after_loss or one.overall)]
    )

    # The first setting that is a number, other than the count itself, colours the cases.
    keys = [key for key in cases[0].settings if key != "walker"]
    key = next(
        (key for key in keys if all(isinstance(one.settings[key], Real) for one in cases)), ""
    )
    look: dict[str, Any] = {"color": BLUE}
    if key and is_full.any():
        look = {"c": np.array([one.settings[key] for one in cases])[is_full], "cmap": "viridis"}
    if is_full.any():
        dots = axes.scatter(count[is_full], gap[is_full], 28, label="a case", zorder=3, **look)
    if "c" in look:
        axes.figure.colorbar(
            dots,
            ax=axes,
            label=key.replace("_km", " (km)").replace("_deg", " (°)").replace("_", " "),
        )
    if not is_full.all():
        axes.plot(count[~is_full], gap[~is_full], "x", color=GREY, label="with unseen ground")
    on_front = on_front[np.argsort(count[on_front], kind="stable")]
    style: dict[str, Any] = {"color": RED, "marker": "o", "ms": 11, "mfc": "none", "lw": 1.3}
    axes.step(count[on_front], gap[on_front], where="post", label="Pareto front", **style)
    firsts = on_front[np.unique(count[on_front], return_index=True)[1]]
    for index in firsts[: len(firsts) * (len(firsts) <= _MOST_LABELS)]:
        own = dict(cases[index].settings) | (
            {"walker": cases[index].walker} if cases[index].walker else {}
        )
        text = ", ".join(clipped(shown(one), 14) for one in own.values())
        axes.annotate(
            text,
            (count[index], gap[index]),
            (0, -17),
            textcoords="offset points",
            ha="center",
            fontsize=8,
            color=INK,
        )

    if gap.min() > 0 and gap.max() > _WIDE * gap.min():
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
    else:
        axes.set_ylim(0, 1.08 * gap.max() or 1)
    axes.margins(x=0.1, y=0.1)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    name = found.ranked_by.label + (" after the worst loss" if cases[0].after_loss else "")
    axes.set_ylabel(f"{name} ({unit}{' of daylight' * is_daylight})")
    axes.grid()
    legend_below(axes, 3)
