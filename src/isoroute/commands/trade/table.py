"""The headline and table that present a trade."""

from typing import Any

from isoroute.base.quantities import (
    choose_gap_unit,
    format_percent,
)
from isoroute.base.words import capitalise_subject, format_count, format_value
from isoroute.commands.revisit.compliance import format_share
from isoroute.commands.trade.findings import (
    Case,
    TradeFindings,
    get_ranked_stats,
    is_compliant,
    rank_case,
)
from isoroute.inputs.options.table import OPTIONS
from isoroute.planning.assumptions.headline import format_sensor_qualifier
from isoroute.render.page import Cell, DurationCell, Page, Table, truncate_name
from isoroute.render.stats import (
    SUMMARY_HEADER,
    build_figure_cell,
    build_summary_cells,
)

#: The maximum number of cases in the table, so that it fits on a screen. CSV has them all.
_MAX_ROWS = 24
#: The maximum number of invalid cases that are listed. Further ones usually repeat the same errors.
_MAX_LISTED_ERRORS = 5


def format_case_flags(case: Case) -> str:
    """Format a case's varied settings as command-line flags, as in "--altitude 500 --walker 4"."""
    return " ".join(
        f"{OPTIONS[key].flag} {format_value(value)}" for key, value in case.settings.items()
    )


def get_display_settings(case: Case) -> dict[str, Any]:
    """Return a case's varied settings, with "walker" set to the chosen pattern if there is one."""
    settings = dict(case.settings)
    if case.walker:
        settings["walker"] = case.walker
    return settings


def _list_pareto_front(findings: TradeFindings) -> list[Case]:
    """Return the cases on the Pareto front, from the fewest satellites to the most."""
    front = [case for case in findings.cases if case.pareto]
    return sorted(front, key=lambda case: case.satellites or 0)


def format_trade_headline(findings: TradeFindings) -> str:
    """Summarise a trade in two sentences: its cases, and the gaps at the ends of its front."""
    objective = findings.ranked_by
    front = _list_pareto_front(findings)
    cases = format_count(len(findings.cases), "case")
    if len(findings.cases) < findings.planned_count:
        cases += f" of {findings.planned_count:,}"
    if findings.subject:
        opening = f"{capitalise_subject(findings.subject)}: {cases}"
    else:
        opening = f"{cases}, each with its own ground or dates"
    opening += format_sensor_qualifier(findings.notes, findings.request)
    if findings.request.merit.require:
        return f"{opening}. {_describe_compliance(findings)}"
    if not front:
        return f"{opening}. No case has a value for the {objective.label}."

    # The smallest fleet sets the unit of both gaps, as it does for the table's column.
    smallest, largest = front[0], front[-1]
    has_daylight_gaps = any(map(findings.uses_daylight_clock, findings.cases))
    unit, _ = choose_gap_unit(findings.get_value(smallest) or 0.0, has_daylight_gaps)

    def describe_case(case: Case) -> str:
        """Format a case's gap and number of satellites, and any ground that it does not see."""
        stats, gap_s = get_ranked_stats(case), findings.get_value(case)
        assert stats and gap_s is not None
        cell = build_figure_cell(objective, gap_s)
        text = cell if isinstance(cell, str) else cell.format(unit)
        text += f" with {format_count(case.satellites or 0, 'satellite')}"
        if objective.is_gap and 0 < stats.continuous_coverage < stats.coverage:
            sometimes = format_percent(stats.coverage - stats.continuous_coverage)
            text += f", on the {sometimes} of the ground that is only sometimes in view"
        if stats.coverage < 1:
            unseen = format_percent(1 - stats.coverage)
            text += f" (but {unseen} of the ground is not {findings.terms.seen})"
        return text

    name = objective.label + (" after the worst loss" if smallest.after_loss else "")
    is_sampled = any(case.overall and case.overall.latitude_resolution_deg for case in front)
    if is_sampled and objective.is_worst_case:
        name += " found"
    if smallest.satellites == largest.satellites:
        outcome = f"is {describe_case(smallest)}, for {format_case_flags(smallest)}"
    else:
        outcome = f"ranges from {describe_case(smallest)} to {describe_case(largest)}"
    return f"{opening}. The best {name} {outcome}."


def _describe_compliance(findings: TradeFindings) -> str:
    """Say how many cases meet the requirements, and name the smallest or else the nearest one."""
    requirements = findings.request.merit.require
    subject = (
        f"“{requirements[0]}”"
        if len(requirements) == 1
        else f"all {len(requirements)} requirements"
    )
    if findings.request.usable.lose:
        subject += " after the worst loss"
    valid = sorted(
        (case for case in findings.cases if case.overall),
        key=lambda case: rank_case(case, findings.ranked_by),
    )
    if not valid:
        return "None could be run."
    if not (compliant := list(filter(is_compliant, valid))):
        return f"None meets {subject}. The nearest is {format_case_flags(valid[0])}."
    best = min(compliant, key=lambda case: case.satellites or 0)
    choice = f"{format_case_flags(best)} has the best {findings.ranked_by.label}"
    if len({case.satellites for case in valid}) > 1:
        choice = (
            f"{format_case_flags(best)} does so with the fewest satellites, {best.satellites:,}"
        )
    verb = "meet" if compliant[1:] else "meets"
    return f"{len(compliant):,} of them {verb} {subject}, and {choice}."


def build_trade_page(findings: TradeFindings) -> Page:
    """Build a trade's text page: the headline, the table of cases, assumptions and warnings."""
    valid = [case for case in findings.cases if case.overall]
    invalid = [case for case in findings.cases if case.error]
    headline = [format_trade_headline(findings)]
    if invalid:
        headline.append(f"{format_count(len(invalid), 'case')} could not be run. See the warnings.")
    errors = [
        f"The case {format_case_flags(case)} is invalid: {case.error}"
        for case in invalid[:_MAX_LISTED_ERRORS]
    ]
    if (unlisted := len(invalid) - _MAX_LISTED_ERRORS) > 0:
        errors.append(f"{format_count(unlisted, 'more case')} could not be run.")
    tables = [_build_cases_table(findings, valid)] if valid else []
    return Page(headline, tables, findings.assumptions, (*errors, *findings.warnings))


def _select_listed_cases(findings: TradeFindings, cases: list[Case]) -> list[Case]:
    """Return all the cases or, if there are too many, the front and the next best of each size."""
    if len(cases) <= _MAX_ROWS:
        return cases
    # Each case's position among those with the same number of satellites, by the case's identity.
    standing: dict[int, int] = {}
    cases_per_size: dict[int | None, int] = {}
    for case in sorted(cases, key=lambda case: rank_case(case, findings.ranked_by)):
        cases_per_size[case.satellites] = cases_per_size.get(case.satellites, 0) + 1
        standing[id(case)] = cases_per_size[case.satellites]
    listed = sorted(cases, key=lambda case: (not case.pareto, standing[id(case)]))[:_MAX_ROWS]
    return sorted(listed, key=lambda case: (case.satellites, standing[id(case)]))


def _build_cases_table(findings: TradeFindings, cases: list[Case]) -> Table:
    """Tabulate the settings and gaps of the valid cases, marking those on the Pareto front."""
    keys = list(findings.cases[0].settings)
    header = [OPTIONS[key].flag.removeprefix("--") for key in keys]
    if "walker" not in keys and any(case.walker for case in cases):
        keys.append("walker")
        header.append("walker")
    header += ["satellites", *SUMMARY_HEADER]
    if has_loss := any(case.after_loss for case in cases):
        header.append("after loss")
    objective, requirements = findings.ranked_by, findings.request.merit.require
    if (
        shows_objective := not has_loss
        and objective.label not in header
        and objective.key != "response"
    ):
        header.append(objective.label)
    header += [requirement.text for requirement in requirements]
    if has_latency := any(case.latency for case in cases):
        header.append("response time")
    header.append("Pareto")

    def format_row(case: Case) -> list[Cell]:
        """Format a valid case's settings, size and gaps as table cells."""
        assert case.overall
        settings, is_daylight = get_display_settings(case), findings.uses_daylight_clock(case)
        cells: list[Cell] = [
            truncate_name(format_value(settings.get(key, "-")), 20) for key in keys
        ]
        cells += [f"{case.satellites:,}", *build_summary_cells(case.overall, 3, is_daylight)]
        if has_loss or shows_objective:
            cells.append(
                build_figure_cell(findings.ranked_by, findings.get_value(case), is_daylight)
            )
        for verdict in case.requirements:
            share = format_share(verdict.share, verdict.required_share)
            cells.append(f"{share} {'(met)' if verdict.met else '(no) '}")
        if has_latency:
            cells.append(DurationCell(case.latency.mean_response_s if case.latency else None))
        cells.append("*" if case.pareto else "")
        return cells

    listed, footnote = _select_listed_cases(findings, cases), ""
    if len(listed) < len(cases):
        footnote = (
            f"Showing {len(listed)} of {len(cases):,} cases, the best for each number of "
            "satellites; --format csv gives all."
        )
    if requirements:
        footnote += " Under a requirement is the share that meets its limit."
    front = _list_pareto_front(findings)
    headline_row = next((k for k, case in enumerate(listed) if front and case is front[0]), None)
    return Table(
        header, list(map(format_row, listed)), footnote=footnote.strip(), headline_row=headline_row
    ).rename_columns(findings.terms.headings)
