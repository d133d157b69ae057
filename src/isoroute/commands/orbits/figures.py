"""Each candidate's gap against its altitude."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from isoroute.base.quantities import unit_for
from isoroute.base.words import counted
from isoroute.commands.orbits.findings import OrbitFindings
from isoroute.render.colours import RED
from isoroute.render.style import GREY, legend_below, say


def candidates(found: OrbitFindings, axes: Axes) -> None:
    name, best = found.ranked_by.label, found.candidates[0]
    altitude_km, gap_s, days, coverage = np.array(
        [
            (
                one.altitude_km,
                found.ranked_by.get_value(one.overall),
                one.repeat.days,
                one.overall.coverage,
            )
            for one in found.candidates
        ],
        dtype=float,
    ).T
    title = f"{counted(len(days), 'repeat orbit')}; the best is {best.repeat}"
    axes.set(title=f"{title} at {best.altitude_km:,.0f} km", xlabel="altitude (km)")
    if np.isnan(gap_s).all():
        say(axes, "no gaps")
        return
    unit, unit_s = unit_for(np.nanmax(gap_s))
    gap, full = gap_s / unit_s, coverage == 1
    if full.any():
        dots = axes.scatter(
            altitude_km[full], gap[full], 26, days[full], label="full coverage", zorder=3
        )
        axes.figure.colorbar(
            dots, ax=axes, label="cycle (days)", ticks=MaxNLocator(integer=True, min_n_ticks=1)
        )
    if not full.all():
        holes = "with holes: the gap of what is seen"
        axes.plot(altitude_km[~full], gap[~full], "x", color=GREY, ms=4, label=holes)
    axes.plot(
        altitude_km[0], gap[0], "o", mfc="none", mec=RED, mew=1.6, ms=13, label="best", zorder=4
    )
    axes.set(ylabel=f"{name} ({unit})", ylim=(0, 1.08 * np.nanmax(gap)))
    axes.grid()
    legend_below(axes, 3)
