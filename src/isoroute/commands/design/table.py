"""The headline and tables that present a designed constellation."""

from isoroute.base.quantities import (
    format_lower_bound,
    format_percent,
    format_upper_bound,
)
from isoroute.base.words import format_count
from isoroute.commands.design.findings import PHASE_ERROR_DEG, DesignFindings, Placed
from isoroute.commands.revisit.compliance import (
    build_compliance_table,
    describe_verdict,
    format_share,
)
from isoroute.model.earth import format_iso_time
from isoroute.model.orbit import format_altitude
from isoroute.planning.assumptions.headline import format_headline_subject
from isoroute.render.page import DurationCell, Page, Table, thin_rows
from isoroute.render.stats import (
    SUMMARY_HEADER,
    build_figure_cell,
    build_summary_cells,
    describe_objective,
)

#: The table of satellite counts is thinned to about this many rows, so that it fits on a screen.
#: Counts that were annealed are always listed.
_MAX_COUNT_ROWS = 12


def format_design_headline(findings: DesignFindings) -> str:
    """Summarise in a few sentences a design's size, its gaps and whether it meets the target."""
    plan, is_daylight = findings.revisit.evaluation.plan, findings.revisit.is_daylight
    walker, after_loss = findings.best_walker, findings.after_loss
    fleet = format_count(len(findings.satellites), "satellite")
    if findings.is_walker_pattern and walker and len(findings.satellites) > 1:
        fleet += f" (Walker {'star ' if walker.star else ''}{walker.pattern})"
    fleet += f", {'over' if plan.covers_all_ground else 'at'} {format_headline_subject(plan)}"

    opening = f"Best design found for {fleet}."
    requirements = findings.request.merit.require
    if findings.target_met is not None:
        limit = format_upper_bound(findings.target_s, 3, is_daylight) if findings.target_s else ""
        target = f"the target of {limit or 'continuous coverage'}"
        if requirements:
            target = f"“{requirements[0]}”" if len(requirements) == 1 else "the requirements"
        if after_loss and after_loss.worst.satellites:
            target += f" after the loss of any {len(after_loss.worst.satellites)} of them"
        if not findings.target_met:
            opening = f"With {fleet}, the best design found misses {target}."
        elif len(findings.counts) == 1 and findings.is_walker_pattern:
            opening = f"With {fleet}, the design meets {target}."
        else:
            opening = f"{fleet}: the fewest found to meet {target}."

    if requirements:
        return opening
    objective, terms = findings.ranked_by, findings.terms
    text = f"{opening} {describe_objective(findings.overall, objective, terms, is_daylight)}"
    if after_loss and after_loss.worst.satellites:
        loss = "worst loss" if after_loss.exhaustive else "worst loss found"
        worst = describe_objective(after_loss.worst.overall, objective, terms, is_daylight)
        text += f" After the {loss}, {worst[0].lower()}{worst[1:]}"
    return text


def build_design_page(findings: DesignFindings) -> Page:
    """Build a design's text page: the headline, tables, assumptions and warnings."""
    headline = [format_design_headline(findings)]
    verdicts = findings.revisit.verdicts
    for verdict in verdicts:
        headline += describe_verdict(verdict, "The requirement", findings.request)
    if orbit := findings.new_orbit:
        owner = "The" if findings.satellites[0].new else "The new satellites'"
        text = f"{owner} orbit is at {format_altitude(orbit.perigee_km, orbit.apogee_km)}"
        text += f", inclined {orbit.inclination_deg:.2f}°"
        if orbit.is_sun_synchronous:
            text += " (sun-synchronous)"
        if orbit.repeat:
            text += f", with repeat cycle {orbit.repeat}"
        headline.append(f"{text}.")
    if findings.lower_bound_s:
        fleet = format_count(len(findings.satellites), "satellite")
        bound = format_lower_bound(findings.lower_bound_s, 4, findings.revisit.is_daylight)
        if findings.after_loss:
            bound += " after the loss"
        name = findings.ranked_by.label
        if findings.orbit_count > 1:
            fleet += " with this orbit"
        # The bound is for full coverage. Gaps on only a part of the ground may be shorter.
        stats = findings.after_loss.worst.overall if findings.after_loss else findings.overall
        if stats.coverage < 1:
            bound += f", with all of the ground {findings.terms.seen}"
        headline.append(f"No arrangement of {fleet} can bring the {name} below {bound}.")

    tables = [_build_comparison_table(findings), _build_satellites_table(findings)]
    if verdicts:
        tables.insert(0, build_compliance_table(verdicts, findings.request))
    if len(findings.counts) > 1:
        tables.append(_build_counts_table(findings))
    tables = [table.rename_columns(findings.terms.headings) for table in tables]
    return Page(headline, tables, findings.assumptions, findings.warnings)


def _build_comparison_table(findings: DesignFindings) -> Table:
    """Tabulate the gaps of the design, of its robustness checks and of the best Walker pattern."""
    plan, walker = findings.revisit.evaluation.plan, findings.best_walker
    cases = [("best found", findings.overall)]
    if not (plan.covers_all_ground or plan.parallels.are_points):
        cases.append(("  between the latitudes", findings.finer_latitudes))
    if findings.after_loss:
        cases.append(("  after the worst loss", findings.after_loss.worst.overall))
    cases.append(("  with phase errors", findings.phase_errors))
    footnote = (
        f"Phase errors: the worst of random trials with errors of up to {PHASE_ERROR_DEG:g}°."
    )
    if walker:
        kind = "star" if walker.star else "delta"
        cases.append((f"Walker {kind} {walker.pattern}", walker.overall))
    else:
        footnote += " No Walker pattern was compared."
    objective, is_daylight = findings.ranked_by, findings.revisit.is_daylight
    figures = [] if objective.label in SUMMARY_HEADER else [objective]
    rows = [
        (
            label,
            *build_summary_cells(stats, 4, is_daylight),
            *(build_figure_cell(row, row.get_value(stats), is_daylight, 4) for row in figures),
        )
        for label, stats in cases
    ]
    return Table(
        ("", *SUMMARY_HEADER, *(figure.label for figure in figures)),
        rows,
        footnote=footnote,
        text_columns=(0,),
        headline_row=0,
    )


def _build_counts_table(findings: DesignFindings) -> Table:
    """Tabulate the best gap and any lower bound for each number of satellites that was tried."""
    existing_count = sum(not satellite.new for satellite in findings.satellites)
    annealed = [count for count in findings.counts if count.searched_freely]
    listed = {*thin_rows(findings.counts, _MAX_COUNT_ROWS), *annealed}
    has_bounds = any(count.lower_bound_s for count in listed)
    rows: list[list[str | DurationCell]] = []
    design_row, is_daylight = None, findings.revisit.is_daylight
    for index, count in enumerate(sorted(listed, key=lambda count: count.satellites)):
        if count.satellites == len(findings.satellites):
            design_row = index
        searched = "any phasing" if count.searched_freely else "regular patterns"
        bound = DurationCell(count.lower_bound_s or None, 4, is_daylight, rounding="down")
        rows.append(
            [
                str(count.satellites),
                format_percent(count.coverage),
                build_figure_cell(findings.ranked_by, count.value, is_daylight, 4),
                *(format_share(row.share, row.required_share) for row in count.requirements),
                *([bound] if has_bounds else []),
                "-" if count.satellites == existing_count else searched,
            ]
        )
    bound_heading = ["lower bound"] if has_bounds else []
    header = (
        "satellites",
        "coverage",
        findings.ranked_by.label,
        *(row.text for row in findings.requirements),
        *bound_heading,
        "searched",
    )
    return Table(header, rows, text_columns=(len(header) - 1,), headline_row=design_row)


def _format_local_time(hours: float) -> str:
    """Format a time of day, given in hours, as HH:MM."""
    return "{:02d}:{:02d}".format(*divmod(round(hours * 60) % 1440, 60))


def _build_satellites_table(findings: DesignFindings) -> Table:
    """Tabulate each satellite's RAAN and phase, and its LTAN if any orbit is sun-synchronous."""
    has_ltan = any(satellite.ltan_h is not None for satellite in findings.satellites)

    def format_row(satellite: Placed) -> tuple[str, ...]:
        """Format a satellite's name, RAAN, phase and any LTAN as table cells."""
        name = satellite.name if satellite.new else f"{satellite.name} (existing)"
        cells = [name, f"{satellite.raan_deg:.3f}°", f"{satellite.phase_deg:.3f}°"]
        if has_ltan:
            cells.append("-" if satellite.ltan_h is None else _format_local_time(satellite.ltan_h))
        return tuple(cells)

    header = ("", "RAAN", "phase", "LTAN") if has_ltan else ("", "RAAN", "phase")
    rows = [format_row(satellite) for satellite in findings.satellites]
    is_elliptical = findings.new_orbit and findings.new_orbit.perigee
    phase = "argument of perigee plus mean anomaly" if is_elliptical else "argument of latitude"
    epoch = format_iso_time(findings.epoch_s).replace(":00Z", "Z")
    footnote = f"RAAN and phase ({phase}) are at {epoch}."
    return Table(header, rows, footnote=footnote, text_columns=(0,))
