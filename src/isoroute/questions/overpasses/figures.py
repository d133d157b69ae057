"""Overpasses along the calendar."""

from collections import Counter
from datetime import UTC

from matplotlib import dates
from matplotlib.axes import Axes

from isoroute.model import earth
from isoroute.questions.overpasses.findings import OverpassFindings
from isoroute.questions.overpasses.table import summary
from isoroute.render.style import NAVY, ORANGE, legend_below, say

_MOST_ROWS = 16
_LONGEST_NAME = 32


def timeline(found: OverpassFindings, axes: Axes) -> None:
    looks = Counter(look.satellite for look in found.overpasses)
    most = _MOST_ROWS if len(looks) <= _MOST_ROWS else _MOST_ROWS - 1
    names = sorted(name for name, _ in looks.most_common(most))
    row_of = {name: row for row, name in enumerate(names)}
    names = [name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}…" for name in names]
    names += [f"{len(looks) - most:,} others"] * (len(looks) > most)

    for direction, marker in (("ascending", "^"), ("descending", "v")):
        for lit, light, colour in ((True, "by day", ORANGE), (False, "at night", NAVY)):
            chosen = [
                (earth.seconds(look.time), row_of.get(look.satellite, len(row_of)))
                for look in found.overpasses
                if look.direction == direction and (look.sun_elevation_deg > 0) == lit
            ]
            if chosen:
                days, rows = [_day(time_s) for time_s, _ in chosen], [row for _, row in chosen]
                axes.plot(days, rows, marker, color=colour, ms=7, label=f"{direction}, {light}")
    if names:
        axes.set_yticks(range(len(names)), names, parse_math=False)
        axes.set_ylim(len(names) - 0.4, -0.6)
    else:
        say(axes, "no looks")
    axes.set_xlim(_day(found.span.start_s), _day(found.span.end_s))
    locator = dates.AutoDateLocator(UTC, minticks=3, maxticks=10)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, UTC, show_offset=False))  # type: ignore[no-untyped-call]
    axes.set(title=summary(found), xlabel="date (UTC)")
    axes.grid()
    legend_below(axes, 2)


def _day(time_s: float) -> float:
    return float(dates.date2num(earth.moment(time_s)))  # type: ignore[no-untyped-call]
