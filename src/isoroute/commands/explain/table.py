"""The vector method's working as tables."""

from isoroute.base.quantities import duration
from isoroute.commands.explain.findings import ExplainFindings, Working
from isoroute.ground.parallels import degrees_text
from isoroute.render.page import Page, Table
from isoroute.render.stats import headline

_MOST_SUB_MODELS = 8
_MOST_GAPS = 20


def explanation_page(found: ExplainFindings) -> Page:
    cells, period_s = found.step_vectors[0].x_cells, found.orbit.nodal_period_s
    places = [degrees_text(working.latitude_deg) for working in found.latitudes]
    opening = headline(found.overall, found.subject)
    units = (
        f"Across (x), the unit is the cell: 1/{cells:.6g} of a parallel, east positive. Up (y), it "
        f"is the revolution: {period_s / 60:.3f} min."
    )
    steps = [
        (str(index), f"{step.x_cells:.6g}", str(step.y_revs), str(step.multiplier or "-"))
        for index, step in enumerate(found.step_vectors)
    ]
    tables = [
        Table(("j", "x", "y", "multiplier"), steps, "Step vectors"),
        Table(
            (
                "latitude",
                "length",
                "stage",
                "sub-stage",
                "transition",
                "one family: gap (frequency)",
            ),
            [
                (place, *_trace_cells(one))
                for place, one in zip(places, found.latitudes, strict=True)
            ],
            "Traces",
            text_columns=(5,),
        ),
    ]
    for place, working in zip(places, found.latitudes, strict=True):
        tables += _latitude_tables(place, working, period_s) if working.sub_models else []
    return Page([*opening, units], tables, found.assumptions, found.warnings)


def _trace_cells(working: Working) -> tuple[str, ...]:
    if not working.transition:
        return ("0", "-", "-", "-", "out of reach")
    gaps = ", ".join(f"{revs} ({share:.3f})" for revs, share in working.three_gaps)
    transition = "({:.3f}; {:.3f})".format(*working.transition)
    return (
        f"{working.trace_cells:.3f}",
        str(working.stage),
        str(working.sub_stage),
        transition,
        gaps,
    )


def _latitude_tables(place: str, working: Working, period_s: float) -> list[Table]:
    several = len({family.satellite for family in working.families}) > 1

    def family(satellite: str, direction: str) -> str:
        return f"{satellite}, {direction}" if several else direction

    models = working.sub_models[:_MOST_SUB_MODELS]
    rows = [
        (
            "" if index else family(model.satellite, model.direction),
            family(node.satellite, node.direction),
            *(
                f"{round(value, 3) + 0:.3f}"
                for value in (node.x_cells, node.y_revs, node.frequency)
            ),
        )
        for model in models
        for index, node in enumerate(model.nodes)
    ]
    notes = [
        "The pattern is symmetric, so one satellite's sub-models stand for all."
        * (len(working.sub_models) < len(working.families)),
        f"{len(models)} of {len(working.sub_models)} sub-models; --format json gives all."
        * (len(models) < len(working.sub_models)),
    ]
    header = ("at the origin", "next look", "x", "y (gap)", "frequency")
    tables = [Table(header, rows, f"Sub-models at {place}", " ".join(notes).strip(), (0, 1))]
    if several and len(working.families) <= _MOST_SUB_MODELS:
        shifts = [
            (family(one.satellite, one.direction), f"{one.x_cells:.3f}", f"{one.y_revs:.3f}")
            for one in working.families
        ]
        tables.insert(0, Table(("family", "x", "y"), shifts, f"Shift vectors at {place}", "", (0,)))
    if len(working.stats.gaps) <= _MOST_GAPS:
        gaps = [
            (f"{gap_s / period_s:.3f}", duration(gap_s), f"{frequency:.3f}")
            for gap_s, frequency in working.stats.gaps
        ]
        tables.append(Table(("revolutions", "gap", "frequency"), gaps, f"Gaps at {place}"))
    return tables
