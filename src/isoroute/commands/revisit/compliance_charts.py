"""The charts of requirements: where they hold, and how their margins depend on the share."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, PercentFormatter

from isoroute.analysis.compliance.point_values import PointValues
from isoroute.analysis.compliance.verdicts import Verdict
from isoroute.base.arrays import Flags
from isoroute.commands.revisit.compliance import name_ground
from isoroute.commands.revisit.findings import RevisitFindings
from isoroute.ground.parallels import format_latitude
from isoroute.render.basemap import Basemap
from isoroute.render.colours import BLUE, CATEGORY_COLOURS, FAILING, PASSING
from isoroute.render.stats import choose_figure_unit
from isoroute.render.style import INK, add_legend_below, draw_placeholder

#: The curve of a figure over the ground is drawn through this many points.
_CURVE_POINTS = 500
#: The shares by latitude are averaged in this many steps.
_LATITUDE_STEPS = 90
#: Sites are named on the map if at most this many fail.
_MAX_LABELS = 12
#: With fewer points than this on each parallel, the sample does not consist of parallels.
_MIN_POINTS_PER_PARALLEL = 8
#: A band reaches at most this fraction of the ground's height from its parallel, so that it does
#: not bridge the sea between two islands.
_MAX_BAND_FRACTION = 0.015


def _find_tightest(findings: RevisitFindings) -> Verdict:
    """Return the verdict that has the least margin."""
    return max(findings.verdicts, key=lambda verdict: verdict.shortfall)


def draw_compliance(findings: RevisitFindings, axes: Axes) -> None:
    """Map the points of the tightest requirement, or plot the shares by latitude."""
    verdict, ground = _find_tightest(findings), findings.request.ground
    is_located = ~np.isnan(verdict.points.longitude_deg)
    if not (ground.places and is_located.any()):
        _draw_shares_by_latitude(findings, axes)
        return
    points, is_passing = verdict.points.select(is_located), verdict.is_passing[is_located]
    basemap = Basemap.frame_ground(axes, ground, 0.06, 3.0 if len(points.weight) == 1 else 0.02)
    x, y = basemap.locate(points.longitude_deg, points.latitude_deg)
    if (sites := ground.at) and np.count_nonzero(~is_passing) <= _MAX_LABELS:
        names = {(north, east): name for name, north, east in sites.to_rows()}
        for k in np.flatnonzero(~is_passing):
            basemap.draw_label(
                names[points.latitude_deg[k], points.longitude_deg[k]][:24],
                (x[k], y[k]),
                8.5,
                "bold",
            )
    basemap.draw_background(fills_land=True)
    size = float(np.clip(40_000 / len(x), 1, 45))
    style: dict[str, Any] = (
        {"edgecolor": INK, "lw": 0.4} if size > 30 else {"lw": 0, "rasterized": True}
    )
    # An area's points lie under the borders and the towns, and sites above them.
    zorder = 5 if ground.at else 2
    if findings.evaluation.plan.covers_all_ground:
        _fill_between_parallels(basemap, points, is_passing, np.sqrt(size))
    axes.scatter(x, y, size, np.where(is_passing, PASSING, FAILING), zorder=zorder, **style)
    axes.set_title(f"Where “{verdict.requirement}” holds", parse_math=False)
    add_legend_below(
        axes,
        2,
        [
            Patch(facecolor=PASSING, label="meets the limit"),
            Patch(facecolor=FAILING, label="fails"),
        ],
    )


def _fill_between_parallels(
    basemap: Basemap, points: PointValues, is_passing: Flags, width_pt: float
) -> None:
    """Draw each point as a line across the band that its parallel represents, to avoid stripes."""
    rows_deg, row = np.unique(points.latitude_deg, return_inverse=True)
    if len(rows_deg) < 2 or len(row) < _MIN_POINTS_PER_PARALLEL * len(rows_deg):
        return
    half_deg = np.minimum(np.diff(rows_deg) / 2, _MAX_BAND_FRACTION * np.ptp(rows_deg))
    ends_deg = rows_deg - np.append(0, half_deg), rows_deg + np.append(half_deg, 0)
    for is_drawn, colour in ((is_passing, PASSING), (~is_passing, FAILING)):
        south, north = (
            basemap.locate(points.longitude_deg[is_drawn], end_deg[row[is_drawn]])
            for end_deg in ends_deg
        )
        # NaN breaks one long line into the segments, which is far faster than a collection.
        x, y = np.stack([south, north, np.full_like(south, np.nan)], axis=-1).reshape(2, -1)
        style: dict[str, Any] = {"solid_capstyle": "butt", "scalex": False, "scaley": False}
        basemap.axes.plot(x, y, color=colour, lw=width_pt, zorder=1.5, rasterized=True, **style)


def _draw_shares_by_latitude(findings: RevisitFindings, axes: Axes) -> None:
    """Plot the share of each latitude that meets each requirement's limit."""
    for index, verdict in enumerate(findings.verdicts):
        north_deg, weight = verdict.points.latitude_deg, verdict.points.weight
        step = (
            (north_deg - north_deg.min()) / (np.ptp(north_deg) + 1e-9) * _LATITUDE_STEPS
        ).astype(int)
        _, step = np.unique(step, return_inverse=True)
        totals, colour = np.bincount(step, weight), CATEGORY_COLOURS[index % len(CATEGORY_COLOURS)]
        middle_deg, share = (
            np.bincount(step, weight * row) / totals for row in (north_deg, verdict.is_passing)
        )
        marker = "o" if len(share) < 30 else ""
        axes.plot(
            middle_deg, share, color=colour, lw=1.8, marker=marker, label=verdict.requirement.text
        )
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: format_latitude(value)))
    axes.locator_params(axis="x", nbins=7, steps=[1, 2, 3, 5, 10])
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set(
        title="Compliance by latitude",
        xlabel="latitude",
        ylabel="share that meets the limit",
        ylim=(-0.03, 1.03),
    )
    axes.grid()
    add_legend_below(axes, 2)


def draw_margin(findings: RevisitFindings, axes: Axes) -> None:
    """Plot the share of the ground that would meet each limit, for the tightest requirement."""
    verdict = _find_tightest(findings)
    requirement, points = (
        verdict.requirement,
        verdict.points.select(np.isfinite(verdict.points.values[0])),
    )
    axes.set_title("Share that meets each limit")
    if not len(points.weight):
        draw_placeholder(axes, "no values")
        return
    order = np.argsort(points.values[0] if requirement.is_upper else -points.values[0])
    share = np.cumsum(points.weight[order])
    rows = np.unique(
        np.searchsorted(share, np.linspace(0, share[-1], _CURVE_POINTS)).clip(0, len(share) - 1)
    )
    figure = requirement.figure
    unit, size = choose_figure_unit(
        figure, requirement.limit or verdict.value or 0.0, findings.is_daylight
    )
    values, share = points.values[0, order[rows]] / size, share[rows]
    axes.step(
        np.append(values[0], values),
        np.append(0, share),
        where="post",
        color=BLUE,
        lw=2,
        label="this fleet",
    )
    limit = requirement.limit / size
    style: dict[str, Any] = {
        "color": PASSING if verdict.is_met else FAILING,
        "mec": INK,
        "ms": 9,
        "clip_on": False,
    }
    axes.plot(limit, requirement.share, "D", label="required", zorder=5, **style)
    axes.axvline(limit, color=INK, ls=":", lw=1)
    axes.axhline(requirement.share, color=INK, ls=":", lw=1)
    # A long tail would squeeze the part near the limit.
    right = 1.08 * max(limit, min(values.max(), 2 * max(limit, (verdict.value or 0) / size)))
    label = findings.terms.headings.get(figure.label, figure.label)
    axes.set(
        xlabel=f"limit on the {label}" + (f" ({unit})" if unit else ""),
        ylabel=f"share of {name_ground(findings.request)}",
        xlim=(0, right or 1),
        ylim=(0, 1.03),
    )
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid()
    add_legend_below(axes, 2)
