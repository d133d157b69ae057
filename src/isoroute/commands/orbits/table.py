"""Candidate orbits as a table."""

import math

from isoroute.base.words import counted
from isoroute.commands.orbits.findings import OrbitFindings
from isoroute.render.page import Page, Table
from isoroute.render.stats import BRIEF_HEADER, brief_cells, verdict

_MOST_ROWS = 20


def orbits_page(found: OrbitFindings) -> Page:
    best, shown = found.candidates[0], found.candidates[:_MOST_ROWS]
    sentence = (
        f"Best of {counted(len(found.candidates), 'repeat orbit')} for {found.ground}: "
        f"{best.repeat} at "
        f"{best.altitude_km:,.0f} km{f', as Walker {best.walker}' * bool(best.walker)}. "
        f"{verdict(best.overall, found.ranked_by)}"
    )
    rows = [
        (
            str(one.repeat),
            f"{one.altitude_km:,.1f} km",
            f"{one.inclination_deg:.2f}°",
            f"{one.track_spacing_km:,.0f} km",
            ", ".join(map(str, one.sub_cycle_days)) or "-",
            f"{math.ceil(one.min_swath_km):,} km" if one.min_swath_km else "-",
            *brief_cells(one.overall, 3),
            *filter(None, [one.walker]),
        )
        for one in shown
    ]
    header = ("cycle", "altitude", "inclined", "spacing", "sub-cycles", "least swath")
    footnote = "Sub-cycles are in days."
    if len(shown) < len(found.candidates):
        footnote += f" These are the best {len(shown)}; --format csv gives all."
    return Page(
        [sentence],
        [Table(header + BRIEF_HEADER + ("Walker",) * bool(best.walker), rows, "", footnote)],
        found.assumptions,
        found.warnings,
    )
