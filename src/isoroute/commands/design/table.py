"""The headline and tables that present a designed constellation."""

from isoroute.base.quantities import duration, lower_bound, percent, upper_bound
from isoroute.base.words import counted
from isoroute.commands.design.findings import PHASE_ERROR_DEG, DesignFindings, Placed
from isoroute.planning.assumptions import subject_of
from isoroute.render.page import Page, Table, thinned
from isoroute.render.stats import BRIEF_HEADER, brief_cells, verdict

#: The table of satellite counts is thinned to about this many rows, so that it fits on a screen.
#: Counts that were annealed are always listed.
_MAX_COUNT_ROWS = 12


def format_design_headline(findings: DesignFindings) -> str:
    """Summarise in a few sentences a design's size, its gaps and whether it meets the target."""
    plan, is_daylight = findings.revisit.evaluation.plan, findings.revisit.is_daylight
    walker, after_loss = findings.best_walker, findings.after_loss
    fleet = counted(len(findings.satellites), "satellite")
    if findings.is_walker_pattern and walker and len(findings.satellites) > 1:
        fleet += f" (Walker {'star ' if walker.star else ''}{walker.pattern})"
    fleet += f", {'over' if plan.is_all_ground else 'at'} {subject_of(plan)}"

    opening = f"Best design found for {fleet}."
    if findings.target_s is not None:
        limit = upper_bound(findings.target_s, 3, is_daylight) if findings.target_s else ""
        target = f"the target of {limit or 'continuous coverage'}"
        if after_loss and after_loss.worst.satellites:
            target += f" after the loss of any {len(after_loss.worst.satellites)} of them"
        if not findings.target_met:
            opening = f"With {fleet}, the best design found misses {target}."
        elif len(findings.counts) == 1 and findings.is_walker_pattern:
            opening = f"With {fleet}, the design meets {target}."
        else:
            opening = f"{fleet}: the fewest found to meet {target}."

    text = f"{opening} {verdict(findings.overall, findings.ranked_by, is_daylight)}"
    if after_loss and after_loss.worst.satellites:
        loss = "worst loss" if after_loss.exhaustive else "worst loss found"
        worst = verdict(after_loss.worst.overall, findings.ranked_by, is_daylight)
        text += f" After the {loss}, {worst[0].lower()}{worst[1:]}"
    return text


def build_design_page(findings: DesignFindings) -> Page:
    """Build a design's text page: the headline, tables, assumptions and warnings."""
    headline = [format_design_headline(findings)]
    if orbit := findings.new_orbit:
        owner = "The" if findings.satellites[0].new else "The new satellites'"
        text = f"{owner} orbit is at {orbit.altitude_km:,.0f} km"
        text += f", inclined {orbit.inclination_deg:.2f}°"
        if orbit.is_sun_synchronous:
            text += " (sun-synchronous)"
        if orbit.repeat:
            text += f", with repeat cycle {orbit.repeat}"
        headline.append(f"{text}.")
    if findings.lower_bound_s:
        fleet = counted(len(findings.satellites), "satellite")
        bound = lower_bound(findings.lower_bound_s)
        if findings.after_loss:
            bound += " after the loss"
        name = findings.ranked_by.label
        headline.append(f"No arrangement of {fleet} can bring the {name} below {bound}.")

    tables = [_build_comparison_table(findings), _build_satellites_table(findings)]
    if len(findings.counts) > 1:
        tables.append(_build_counts_table(findings))
    return Page(headline, tables, findings.assumptions, findings.warnings)


def _build_comparison_table(findings: DesignFindings) -> Table:
    """Tabulate the gaps of the design, of its robustness checks and of the best Walker pattern."""
    plan, walker = findings.revisit.evaluation.plan, findings.best_walker
    cases = [("best found", findings.overall)]
    if not (plan.is_all_ground or plan.parallels.are_points):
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
    rows = [(label, *brief_cells(stats, 4, findings.revisit.is_daylight)) for label, stats in cases]
    return Table(("", *BRIEF_HEADER), rows, footnote=footnote, text_columns=(0,))


def _build_counts_table(findings: DesignFindings) -> Table:
    """Tabulate the best gap and its lower bound for each number of satellites that was tried."""
    existing_count = sum(not satellite.new for satellite in findings.satellites)
    annealed = [count for count in findings.counts if count.searched_freely]
    listed = {*thinned(findings.counts, _MAX_COUNT_ROWS), *annealed}
    rows = []
    for count in sorted(listed, key=lambda count: count.satellites):
        searched = "any phasing" if count.searched_freely else "regular patterns"
        rows.append(
            (
                str(count.satellites),
                percent(count.coverage),
                duration(count.gap_s, 4, findings.revisit.is_daylight),
                lower_bound(count.lower_bound_s) if count.lower_bound_s else "-",
                "-" if count.satellites == existing_count else searched,
            )
        )
    header = ("satellites", "coverage", findings.ranked_by.label, "lower bound", "searched")
    return Table(header, rows, text_columns=(4,))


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
    footnote = "RAAN and phase (argument of latitude) are at 2026-01-01T00:00Z."
    return Table(header, rows, footnote=footnote, text_columns=(0,))
