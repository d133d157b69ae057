"""Results as JSON documents for the page, with the command's text and the numbers to plot."""

from collections.abc import Sequence
from typing import Any

from isoroute.base.arrays import replace_nan_with_none
from isoroute.base.quantities import format_percent
from isoroute.commands.design.result import DesignView
from isoroute.commands.maps.result import MapView
from isoroute.commands.revisit.chart_data import (
    build_gap_histogram,
    build_latitude_chart,
    choose_plotted_statistics,
)
from isoroute.commands.revisit.findings import RevisitFindings
from isoroute.commands.revisit.result import RevisitView
from isoroute.commands.timeline.result import TimelineView
from isoroute.inputs.study_writer import format_setting
from isoroute.model import earth
from isoroute.model.spacecraft import group_observers
from isoroute.model.span import Span, format_window
from isoroute.planning.assumptions.summary import OrbitSummary, summarise_orbits
from isoroute.render.page import DurationCell, Table
from isoroute.render.stats import STATS_HEADER, build_stats_cells
from isoroute.render.view import View
from isoroute.web.library_call import render_bytes
from isoroute.web.page.choices import describe_orbit_fields
from isoroute.web.page.looks import build_overpasses_document
from isoroute.web.page.map_layers import describe_cells, describe_sites
from isoroute.web.page.timeline import describe_timeline
from isoroute.web.page.verdicts import describe_requirements

#: The name of the output format that selects these documents.
PAGE_FORMAT = "page"
#: The labels of the gap statistics on the summary cards and in the chart by latitude.
_GAP_LABELS = {
    "mean_gap_s": "mean gap",
    "effective_gap_s": "effective gap",
    "p95_gap_s": "p95 gap",
    "max_gap_s": "longest gap",
}


def build_page_document(view: View[Any]) -> dict[str, Any]:
    """Build the JSON document that the page shows for the result of any served command."""
    page = view.build_page()
    findings = view.findings
    texts = {
        "headline": page.headline,
        "notes": page.warnings,
        "note_codes": {note.text: note.code for note in findings.notes},
        "assumptions": page.assumptions,
        "caption": findings.caption,
    }
    if isinstance(view, MapView):
        period = _describe_period(findings.span, findings.southern_span)
        return texts | describe_cells(findings) | {"period": period}
    if isinstance(view, RevisitView):
        tables = _describe_tables(page.tables[:2])
        texts["compliance_table"] = tables.pop(0) if findings.verdicts else None
        texts["tables"] = tables[:1] if findings.is_by_place or findings.groups else []
        return texts | describe_requirements(findings, page.headline) | _describe_revisit(findings)
    if isinstance(view, DesignView):
        texts |= describe_requirements(findings.revisit, page.headline)
        return texts | _describe_design(view) | {"tables": _describe_tables(page.tables)}
    if isinstance(view, TimelineView):
        return texts | describe_timeline(view) | {"tables": _describe_tables(page.tables)}
    orbits = summarise_orbits(group_observers(findings.observers))
    period = _describe_period(findings.span, None)
    return (
        texts | build_overpasses_document(findings) | _describe_fleet(orbits) | {"period": period}
    )


def _describe_tables(tables: Sequence[Table]) -> list[dict[str, Any]]:
    """Convert tables to JSON, with footnotes that refer to the CSV download and not to a flag."""
    return [
        {
            "header": table.header,
            "rows": table.format_rows(),
            "title": table.title,
            "footnote": table.footnote.replace("--format csv", "the CSV download"),
            "text_columns": list(table.text_columns),
        }
        for table in tables
    ]


def _describe_revisit(findings: RevisitFindings) -> dict[str, Any]:
    """Return the JSON fields for a revisit result's summary cards, charts and site colours."""
    chart, scenario = build_latitude_chart(findings), findings.evaluation.plan.scenario
    by_latitude = {
        "latitude_deg": chart.latitude_deg.tolist(),
        "lines": [
            {"key": key, "label": _GAP_LABELS[key], "gaps": replace_nan_with_none(chart.gaps[key])}
            for key in choose_plotted_statistics(findings)
        ],
        "peak": chart.peak,
        "unseen": chart.unseen.tolist(),
    }
    return {
        "figures": _describe_summary_cards(findings),
        "unit": chart.unit,
        "unit_s": chart.unit_s,
        "is_daylight": findings.is_daylight,
        "by_latitude": None if findings.parallels.are_points else by_latitude,
        "by_site": describe_sites(findings) if findings.parallels.are_points else None,
        "distribution": _describe_distribution(findings) if findings.overall.gaps else None,
        "period": _describe_period(scenario.span, scenario.southern_span),
        "is_long_run": scenario.is_long_run,
        "has_footprints": findings.looks_have_duration,
        **_describe_fleet(findings.orbits),
    }


def _describe_summary_cards(findings: RevisitFindings) -> list[dict[str, Any]]:
    """Return the key, label, value and formatted text of the coverage and each gap statistic."""
    overall = findings.overall
    label = findings.terms.coverage
    cards = [("coverage", label, overall.coverage, format_percent(overall.coverage))]
    # The cards use the table's cells, which are rounded as the headline is.
    cells = dict(zip(STATS_HEADER, build_stats_cells(overall, findings.is_daylight), strict=True))
    for key in reversed(choose_plotted_statistics(findings)):
        cell = cells[_GAP_LABELS[key]]
        text = cell.format() if isinstance(cell, DurationCell) else "-"
        cards.append((key, _GAP_LABELS[key], getattr(overall, key), text))
    return [dict(zip(("key", "label", "value", "text"), card, strict=True)) for card in cards]


def _describe_distribution(findings: RevisitFindings) -> dict[str, Any]:
    """Return the histogram bars and the cumulative curve of the gaps, as lists for JSON."""
    distribution = build_gap_histogram(findings)
    return {
        "bin_centres": distribution.middles.tolist(),
        "frequencies": distribution.shares.tolist(),
        "gaps": distribution.gaps.tolist(),
        "cumulative": distribution.cumulative.tolist(),
    }


def _describe_period(span: Span, southern_span: Span | None) -> dict[str, Any]:
    """Return the name of a result's period, and the options that select it if it is a window."""
    if span.is_periodic:
        return {"text": "the steady state", "options": None}
    text = format_window(span)
    if southern_span:
        text += f" in the north, and {format_window(southern_span)} in the south"
    start = earth.format_iso_time(span.start_s).removesuffix("T00:00:00Z")
    return {
        "text": text,
        "options": {"start": start, "days": format_setting(span.length_s / earth.DAY_S)},
    }


def _describe_fleet(orbits: Sequence[OrbitSummary]) -> dict[str, Any]:
    """Return the values that the unset fleet fields display. Several orbits have no one value."""
    values: dict[str, Any] = {"satellites": sum(len(orbit.satellites) for orbit in orbits)}
    if len(orbits) == 1:
        values |= describe_orbit_fields(orbits[0])
    return {"fleet_values": values}


def _describe_design(view: DesignView) -> dict[str, Any]:
    """Return the JSON fields for a design's chart and downloadable files.

    The page saves this document in its URL, so renaming a key would break existing links.
    """
    findings = view.findings
    return {
        "is_cut_short": any(note.code == "search-cut-short" for note in findings.notes),
        "counts": [
            {
                "satellites": count.satellites,
                "gap_s": count.gap_s if count.coverage == 1 else None,
                "shares": [verdict.share for verdict in count.requirements],
            }
            for count in findings.counts
        ],
        "is_daylight": findings.revisit.is_daylight,
        "files": {name: render_bytes(view, name).decode() for name in ("study", "tle", "xml")},
        "export_notes": [note.text for note in view.check_export("tle")],
    }
