"""The headline and table of the ranked repeat orbits."""

import math

from isoroute.base.words import counted
from isoroute.commands.orbits.findings import Candidate, OrbitFindings
from isoroute.render.page import Page, Table
from isoroute.render.stats import BRIEF_HEADER, brief_cells, verdict

#: The maximum number of orbits in the table, so that it fits on a screen. CSV has them all.
_MAX_LISTED_ORBITS = 20


def build_orbits_page(findings: OrbitFindings) -> Page:
    """Build the headline that names the best repeat orbit, and the table of the leading ones."""
    candidates = findings.candidates
    best, listed_orbits = candidates[0], candidates[:_MAX_LISTED_ORBITS]
    pattern = f", as Walker {best.walker}" if best.walker else ""
    headline = (
        f"Best of {counted(len(candidates), 'repeat orbit')} for {findings.ground}: "
        f"{best.repeat} at {best.altitude_km:,.0f} km{pattern}. "
        f"{verdict(best.overall, findings.ranked_by)}"
    )
    header = ["cycle", "altitude", "incl.", "spacing", "sub-cycles", "min swath", *BRIEF_HEADER]
    if best.walker:
        header.append("Walker")
    rows = [_format_orbit_row(candidate) for candidate in listed_orbits]
    footnote = (
        "A cycle is revolutions/days. Spacing is between tracks at the equator. Sub-cycles are in "
        "days."
    )
    if len(listed_orbits) < len(candidates):
        footnote += f" These are the best {len(listed_orbits)}; --format csv gives all."
    table = Table(header, rows, "", footnote)
    return Page([headline], [table], findings.assumptions, findings.warnings)


def _format_orbit_row(candidate: Candidate) -> list[str]:
    """Format the table cells for one orbit."""
    cells = [
        str(candidate.repeat),
        f"{candidate.altitude_km:,.1f} km",
        f"{candidate.inclination_deg:.2f}°",
        f"{candidate.track_spacing_km:,.0f} km",
        ", ".join(map(str, candidate.sub_cycle_days)) or "-",
        f"{math.ceil(candidate.min_swath_km):,} km" if candidate.min_swath_km else "-",
        *brief_cells(candidate.overall, 3),
    ]
    if candidate.walker:
        cells.append(candidate.walker)
    return cells
