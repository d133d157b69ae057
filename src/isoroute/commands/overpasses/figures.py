"""Overpasses along the calendar, and their strips over an area."""

from itertools import islice
from typing import Any

import numpy as np
import shapely
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from isoroute.base.arrays import Floats, Ints
from isoroute.commands.overpasses.findings import OverpassFindings
from isoroute.commands.overpasses.strips import colours_of, geometries, labels_of
from isoroute.commands.overpasses.table import outcome, summary
from isoroute.inputs.places.formats.features import rings_of
from isoroute.model import earth
from isoroute.render import basemap
from isoroute.render.colours import ORANGE
from isoroute.render.page import clipped
from isoroute.render.style import NAVY, heading, legend_below, say

_MOST_SATELLITES, _MOST_PLACES, _MOST_STRIPS = 16, 30, 60
_LONGEST_NAME = 32


def whole(found: OverpassFindings, figure: Figure) -> None:
    if found.are_regions:
        figure.set_size_inches(11.0, 5.6)
        left, right = figure.subplots(1, 2, width_ratios=(1.15, 1))
        strips(found, left)
        (coverage if len(found.places) == 1 else _by_place)(found, right)
        heading(figure, " ".join([f"{summary(found)}.", *outcome(found)]))
    else:
        figure.set_figheight(max(4.2, 2.2 + 0.2 * min(len(found.places), _MOST_PLACES)))
        timeline(found, axes := figure.add_subplot())
        axes.set_title("" if len(found.places) == 1 else axes.get_title(loc="left"), loc="left")
        heading(figure, summary(found))


def timeline(found: OverpassFindings, axes: Axes) -> None:
    """A row for each place, or for each satellite if there is one place."""
    if len(found.places) > 1:
        return _by_place(found, axes)
    names, row = np.unique([observer.name for observer in found.observers], return_inverse=True)
    row = row[found.passes.observer]
    looks = np.bincount(row, minlength=len(names))
    most = _MOST_SATELLITES - (np.count_nonzero(looks) > _MOST_SATELLITES)
    shown = np.sort(np.argsort(-looks, kind="stable")[: min(most, np.count_nonzero(looks))])
    row_of = np.full(len(names), len(shown))
    row_of[shown] = np.arange(len(shown))
    others = np.count_nonzero(looks) - len(shown)
    for side, direction, marker in ((0, "ascending", "^"), (1, "descending", "v")):
        for lit, light, colour in ((True, "by day", ORANGE), (False, "at night", NAVY)):
            chosen = (found.passes.side == side) & ((found.views.sun_elevation_deg > 0) == lit)
            if chosen.any():
                days = _days(found.passes.time_s[chosen])
                axes.plot(
                    days,
                    row_of[row[chosen]],
                    marker,
                    color=colour,
                    ms=7,
                    label=f"{direction}, {light}",
                )
    _along_the_calendar(
        found, axes, [*names[shown].tolist(), *[f"{others:,} others"] * bool(others)]
    )
    axes.set_title(summary(found))
    legend_below(axes, 2)
    return None


def strips(found: OverpassFindings, axes: Axes) -> None:
    """Up to the pass with which all of the area has been seen."""
    ground, passes, places = found.request.ground, found.passes, found.places
    box = ground.extent_deg()
    basemap.basemap(axes, basemap.around(box, 0.3, 0.02 if ground.area else 4.0), fills_land=True)
    count = min(len(found), _MOST_STRIPS)
    if found.are_regions and len(places) == 1 and (passes.covered_so_far == 1).any():
        count = min(count, int((passes.covered_so_far == 1).argmax()) + 1)
    labels = labels_of(found)
    colours = colours_of(labels)
    for index, geometry in zip(passes.observer, islice(geometries(found), count), strict=False):
        polygons, colour = rings_of(shapely.get_parts(geometry)), colours[labels[index]]
        basemap.fill(axes, polygons, color=colour, alpha=0.2, zorder=1)
        basemap.fill(axes, polygons, facecolor="none", edgecolor=colour, lw=0.6, zorder=1.5)
    if ground.area:
        basemap.outline_region(axes, ground.area.parts)
    else:
        axes.plot(basemap.onto(axes, places.longitude_deg), places.latitude_deg, "k+", zorder=5)
    first = "pass" if count == 1 else f"{count} passes"
    axes.set_title("The strips" if count == len(found) else f"The strips of the first {first}")
    legend_below(axes, 3, _key(found, passes.observer[:count], "s"))


def coverage(found: OverpassFindings, axes: Axes) -> None:
    """Of one region."""
    passes, labels = found.passes, labels_of(found)
    days, colours = _days(passes.time_s), colours_of(labels)
    own = [colours[labels[index]] for index in passes.observer]
    axes.vlines(days, 0, passes.covered, own, lw=2)
    ends = _days(np.array([found.span.start_s, found.span.end_s]))
    totals = [0, *passes.covered_so_far, passes.covered_so_far.max(initial=0)]
    (line,) = axes.step(
        [ends[0], *days, ends[1]], totals, where="post", color="k", lw=1.3, label="seen so far"
    )
    _along_the_calendar(found, axes, None)
    axes.set(title="The share that each pass sees", ylim=(0, 1.03))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    legend_below(axes, 3, [line, *_key(found, passes.observer, "s")])


def _by_place(found: OverpassFindings, axes: Axes) -> None:
    passes, names = found.passes.where(found.passes.place < _MOST_PLACES), found.places.names
    labels = labels_of(found)
    colours, own = colours_of(labels), np.array(labels)[passes.observer]
    # Each colour has a lane of its own in a place's row.
    for lane, (label, colour) in enumerate(colours.items()):
        row = passes.place[own == label] + 0.6 * ((lane + 0.5) / len(colours) - 0.5)
        axes.plot(_days(passes.time_s[own == label]), row, "o", color=colour, ms=4)
    _along_the_calendar(found, axes, list(names[:_MOST_PLACES]))
    some = f" at the first {_MOST_PLACES} of {len(names):,} places" * (len(names) > _MOST_PLACES)
    axes.set_title(f"Looks{some or ' by place'}")
    legend_below(axes, 4, _key(found, passes.observer, "o"))


def _key(found: OverpassFindings, satellites: Ints, marker: str) -> list[Any]:
    labels = labels_of(found)
    used = {labels[index] for index in np.unique(satellites)}
    return [
        Line2D(
            [],
            [],
            color=colour,
            marker=marker,
            ls="",
            label=clipped(label, _LONGEST_NAME).lstrip("_"),
        )
        for label, colour in colours_of(labels).items()
        if label in used
    ]


def _along_the_calendar(found: OverpassFindings, axes: Axes, rows: list[str] | None) -> None:
    if rows:
        axes.set_yticks(
            range(len(rows)), [clipped(one, _LONGEST_NAME) for one in rows], parse_math=False
        )
        axes.set_ylim(len(rows) - 0.4, -0.6)
    if not len(found):
        say(axes, "no looks")
    zone = found.span.zone
    axes.set_xlim(*_days(np.array([found.span.start_s, found.span.end_s])))
    locator = dates.AutoDateLocator(zone, minticks=3, maxticks=8)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, zone, show_offset=False))  # type: ignore[no-untyped-call]
    axes.set_xlabel(f"date ({zone})")
    axes.grid()


def _days(time_s: Floats) -> Floats:
    return float(dates.date2num(earth.EPOCH)) + time_s / earth.DAY_S  # type: ignore[no-untyped-call]
