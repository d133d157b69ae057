"""Results as JSON documents for the page, with the command's text and the numbers to plot."""

import base64
from collections.abc import Sequence
from typing import Any

import numpy as np

from isoroute.base.arrays import Floats, replace_nan_with_none
from isoroute.base.quantities import format_percent
from isoroute.commands.design.result import DesignView
from isoroute.commands.maps.findings import MapFindings
from isoroute.commands.maps.result import MapView
from isoroute.commands.revisit.chart_data import (
    build_gap_histogram,
    build_latitude_chart,
    choose_plotted_statistics,
)
from isoroute.commands.revisit.findings import RevisitFindings
from isoroute.commands.revisit.result import RevisitView
from isoroute.model.spacecraft import group_observers
from isoroute.model.span import format_window
from isoroute.planning.assumptions import OrbitSummary, summarise_orbits
from isoroute.planning.daylight import is_sunlight_dependent
from isoroute.render.page import DurationCell, Table
from isoroute.render.stats import STATS_HEADER, build_stats_cells
from isoroute.render.view import View
from isoroute.web.library_call import render_bytes
from isoroute.web.page.choices import PAGE_FIGURES
from isoroute.web.page.looks import build_overpasses_document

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
    """Build the JSON document that the page shows for a map, revisit, design or overpass result."""
    page = view.build_page()
    texts = {"headline": page.headline, "notes": page.warnings, "assumptions": page.assumptions}
    if isinstance(view, MapView):
        return texts | _describe_map(view.findings)
    if isinstance(view, RevisitView):
        tables = page.tables[:1] if view.findings.is_by_place else []
        return texts | _describe_revisit(view.findings) | {"tables": _describe_tables(tables)}
    if isinstance(view, DesignView):
        return texts | _describe_design(view) | {"tables": _describe_tables(page.tables)}
    orbits = summarise_orbits(group_observers(view.findings.observers))
    return texts | build_overpasses_document(view.findings) | _describe_fleet(orbits)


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
    chart = build_latitude_chart(findings)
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
        "by_site": _list_site_figures(findings) if findings.parallels.are_points else None,
        "distribution": _describe_distribution(findings) if findings.overall.gaps else None,
        "is_long_run": _is_undated_optical_result(findings),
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


def _is_undated_optical_result(findings: RevisitFindings) -> bool:
    """Return whether the result is a long-run one for optical sensors on a non-repeating orbit.

    Such a result has no dates and ignores winter darkness, but its map needs a dated window.
    """
    scenario = findings.evaluation.plan.scenario
    is_optical = any(map(is_sunlight_dependent, scenario.observers))
    return is_optical and scenario.kind == "one orbit" and not scenario.observers[0].orbit.repeat


def _describe_fleet(orbits: Sequence[OrbitSummary]) -> dict[str, Any]:
    """Return the first orbit and the number of satellites, which unset sliders display."""
    first_orbit = None
    if orbits:
        first_orbit = orbits[0].to_dict() | {"repeat": str(orbits[0].repeat or "")}
    return {"orbit": first_orbit, "satellites": sum(len(orbit.satellites) for orbit in orbits)}


def _list_site_figures(findings: RevisitFindings) -> dict[str, Any]:
    """Return a list of the values at each site, for each figure of merit that colours the map."""
    assert findings.by_place
    table = findings.by_place.table
    values = {
        figure.key: replace_nan_with_none(table.get_column(figure.field)) for figure in PAGE_FIGURES
    }
    return values | {"continuous": (table.get_column("continuous_coverage") == 1).tolist()}


def _describe_map(findings: MapFindings) -> dict[str, Any]:
    """Return the JSON fields for a map's label, grid geometry and base64-encoded cell values."""
    latitude_deg = findings.latitude_deg
    height_deg, width_deg = findings.cell_size_deg
    if len(latitude_deg) > 1:
        height_deg = float(np.ptp(latitude_deg) / (len(latitude_deg) - 1))
    return {
        "label": findings.format_label(findings.figure),
        "is_daylight": findings.is_daylight(findings.figure),
        "window": format_window(findings.span) if findings.window else None,
        "west_deg": findings.longitude_deg[0] - width_deg / 2,
        "south_deg": latitude_deg[0] - height_deg / 2,
        "width_deg": width_deg,
        "height_deg": height_deg,
        "columns": len(findings.longitude_deg),
        "values": _encode_float32(findings.arrays[findings.figure]),
        "coverage": _encode_float32(findings.coverage),
        "continuous": base64.b64encode(findings.flag_continuous_cells().tobytes()).decode(),
    }


def _encode_float32(values: Floats) -> str:
    """Encode an array as base64 text of little-endian 32-bit floats."""
    return base64.b64encode(values.astype("<f4").tobytes()).decode()


def _describe_design(view: DesignView) -> dict[str, Any]:
    """Return the JSON fields for a design's chart, site colours and downloadable files.

    The page saves this document in its URL, so renaming a key would break existing links.
    """
    findings = view.findings
    revisit = findings.revisit
    return {
        "is_cut_short": any(note.code == "search-cut-short" for note in findings.notes),
        "counts": [
            {"satellites": count.satellites, "gap_s": count.gap_s if count.coverage == 1 else None}
            for count in findings.counts
        ],
        "by_site": _list_site_figures(revisit) if revisit.parallels.are_points else None,
        "is_daylight": revisit.is_daylight,
        "is_long_run": _is_undated_optical_result(revisit),
        "files": {name: render_bytes(view, name).decode() for name in ("study", "tle", "xml")},
        "export_notes": [note.text for note in view.check_export()],
    }
