"""The headline and table of the ranked repeat orbits."""

import math

from isoroute.base.words import format_count
from isoroute.commands.orbits.findings import Candidate, OrbitFindings
from isoroute.planning.assumptions.headline import format_sensor_qualifier
from isoroute.render.page import Cell, Page, Table
from isoroute.render.stats import (
    SUMMARY_HEADER,
    build_figure_cell,
    build_summary_cells,
    describe_objective,
)

#: The maximum number of orbits in the table, so that it fits on a screen. CSV has them all.
_MAX_LISTED_ORBITS = 20


def build_orbits_page(findings: OrbitFindings) -> Page:
    """Build the headline that names the best repeat orbit, and the table of the leading ones."""
    candidates = findings.candidates
    best, listed_orbits = candidates[0], candidates[:_MAX_LISTED_ORBITS]
    pattern = f", as Walker {best.walker}" if best.walker else ""
    subject = findings.ground + format_sensor_qualifier(findings.notes, findings.request)
    headline = (
        f"Best of {format_count(len(candidates), 'repeat orbit')} for {subject}: "
        f"{best.repeat} at {best.altitude_km:,.1f} km{pattern}. "
        f"{describe_objective(best.overall, findings.ranked_by, findings.terms, digits=3)}"
    )
    header = ["cycle", "altitude", "incl.", "spacing", "sub-cycles", "min swath", *SUMMARY_HEADER]
    if best.walker:
        header.append("Walker")
    rows = [_format_orbit_row(candidate) for candidate in listed_orbits]
    if (objective := findings.ranked_by).label not in header:
        header.append(objective.label)
        for row, candidate in zip(rows, listed_orbits, strict=True):
            row.append(build_figure_cell(objective, objective.get_value(candidate.overall)))
    footnote = (
        "A cycle is revolutions/days. Spacing is between tracks at the equator. Sub-cycles are in "
        "days."
    )
    if len(listed_orbits) < len(candidates):
        footnote += f" These are the best {len(listed_orbits)}; --format csv gives all."
    table = Table(header, rows, footnote=footnote, headline_row=0)
    return Page(
        [headline],
        [table.rename_columns(findings.terms.headings)],
        findings.assumptions,
        findings.warnings,
    )


def _format_orbit_row(candidate: Candidate) -> list[Cell]:
    """Format the table cells for one orbit."""
    cells: list[Cell] = [
        str(candidate.repeat),
        f"{candidate.altitude_km:,.1f} km",
        f"{candidate.inclination_deg:.2f}°",
        f"{candidate.track_spacing_km:,.0f} km",
        ", ".join(map(str, candidate.sub_cycle_days)) or "-",
        f"{math.ceil(candidate.min_swath_km):,} km" if candidate.min_swath_km else "-",
        *build_summary_cells(candidate.overall, 3),
    ]
    if candidate.walker:
        cells.append(candidate.walker)
    return cells
