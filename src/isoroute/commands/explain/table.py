"""The text output of `explain`: tables of step vectors, traces, sub-models and gaps."""

from isoroute.commands.explain.findings import ExplainFindings, Working
from isoroute.ground.parallels import format_latitude
from isoroute.render.page import DurationCell, Page, Table
from isoroute.render.stats import format_headline

#: The number of sub-models listed for a latitude, which keeps a large fleet's output short.
#: With more families than this, the table of shift vectors is omitted too.
_MAX_LISTED_SUB_MODELS = 8
#: The table of gaps is omitted if it would have more rows than this, which is about one screen.
_MAX_LISTED_GAPS = 20


def build_explanation_page(findings: ExplainFindings) -> Page:
    """Lay out the headline and the tables of step vectors, traces, sub-models and gaps."""
    cells_per_turn, period_s = findings.step_vectors[0].x_cells, findings.orbit.nodal_period_s
    headline_lines = format_headline(findings.overall, findings.subject, findings.terms)
    units = (
        f"Longitude (x) is in cells of 1/{cells_per_turn:.6g} of a parallel, east positive. "
        f"Time (y) is in revolutions of {period_s / 60:.3f} min."
    )
    step_rows = [
        (str(index), f"{step.x_cells:.6g}", str(step.y_revs), str(step.multiplier or "-"))
        for index, step in enumerate(findings.step_vectors)
    ]
    trace_header = (
        "latitude",
        "length",
        "stage",
        "sub-stage",
        "transition",
        "gaps of one family (frequency)",
    )
    trace_rows = [_format_trace_row(working) for working in findings.latitudes]
    tables = [
        Table(("j", "x", "y", "multiplier"), step_rows, "Step vectors"),
        Table(trace_header, trace_rows, "Traces", text_columns=(5,)),
    ]
    for working in findings.latitudes:
        if working.sub_models:
            tables += _build_latitude_tables(working, period_s)
    return Page([*headline_lines, units], tables, findings.assumptions, findings.warnings)


def _format_trace_row(working: Working) -> tuple[str, ...]:
    """Format a table row of a latitude's trace length, stage, transition and one-family gaps."""
    latitude = format_latitude(working.latitude_deg)
    if not working.transition:
        return (latitude, "0", "-", "-", "-", "out of reach")
    gaps = ", ".join(f"{revs} ({frequency:.3f})" for revs, frequency in working.three_gaps)
    transition = "({:.3f}; {:.3f})".format(*working.transition)
    return (
        latitude,
        f"{working.trace_cells:.3f}",
        str(working.stage),
        str(working.sub_stage),
        transition,
        gaps,
    )


def _build_latitude_tables(working: Working, period_s: float) -> list[Table]:
    """Build a latitude's table of sub-models and, if they are short, of shift vectors and gaps."""
    latitude = format_latitude(working.latitude_deg)
    has_several_satellites = len({family.satellite for family in working.families}) > 1

    def format_family(satellite: str, direction: str) -> str:
        """Name a family by its pass direction, and by its satellite if there are several."""
        return f"{satellite}, {direction}" if has_several_satellites else direction

    tables = []
    if has_several_satellites and len(working.families) <= _MAX_LISTED_SUB_MODELS:
        shift_rows = [
            (
                format_family(family.satellite, family.direction),
                f"{family.x_cells:.3f}",
                f"{family.y_revs:.3f}",
            )
            for family in working.families
        ]
        title = f"Shift vectors at {latitude}"
        tables.append(Table(("family", "x", "y"), shift_rows, title, text_columns=(0,)))

    listed_models = working.sub_models[:_MAX_LISTED_SUB_MODELS]
    node_rows = [
        (
            "" if index else format_family(model.satellite, model.direction),
            format_family(node.satellite, node.direction),
            *map(_format_three_decimals, (node.x_cells, node.y_revs, node.frequency)),
        )
        for model in listed_models
        for index, node in enumerate(model.nodes)
    ]
    footnotes = []
    if len(working.sub_models) < len(working.families):
        footnotes.append("The pattern is symmetric, so every satellite has these sub-models.")
    if len(listed_models) < len(working.sub_models):
        footnotes.append(
            f"The table shows {len(listed_models)} of {len(working.sub_models)} sub-models. "
            "Use --format json for all of them."
        )
    header: tuple[str, ...] = ("at the origin", "next pass", "x", "y (gap)", "frequency")
    title = f"Sub-models at {latitude}"
    tables.append(Table(header, node_rows, title, " ".join(footnotes), text_columns=(0, 1)))

    if len(gaps := working.stats.gaps) <= _MAX_LISTED_GAPS:
        gap_rows = [
            (
                f"{gap_s / period_s:.3f}",
                DurationCell(gap_s, rounding="up" if gap_s == gaps[-1].gap_s else "nearest"),
                f"{frequency:.3f}",
            )
            for gap_s, frequency in gaps
        ]
        header, title = ("revolutions", "gap", "frequency"), f"Gaps at {latitude}"
        tables.append(Table(header, gap_rows, title, headline_row=-1))
    return tables


def _format_three_decimals(number: float) -> str:
    """Format a number to three decimals, without a minus sign if it rounds to zero."""
    # Adding 0 turns -0.0 into 0.0.
    return f"{round(number, 3) + 0:.3f}"
