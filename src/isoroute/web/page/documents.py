"""An answer as the page shows it: the command's own words, and the numbers to draw."""

import base64
from collections.abc import Sequence
from typing import Any

import numpy as np

from isoroute.base.arrays import Floats, with_nulls
from isoroute.base.quantities import duration, percent
from isoroute.commands.design.result import DesignView
from isoroute.commands.maps.findings import MapFindings
from isoroute.commands.maps.result import MapView
from isoroute.commands.revisit.charts import gaps_by_latitude, histogram, lines_of
from isoroute.commands.revisit.findings import RevisitFindings
from isoroute.commands.revisit.result import RevisitView
from isoroute.model.spacecraft import group_observers
from isoroute.model.span import window_text
from isoroute.planning.assumptions import OrbitSummary, orbits_of
from isoroute.planning.daylight import needs_light
from isoroute.render.page import Table
from isoroute.render.view import View
from isoroute.web.asking import content_of
from isoroute.web.page.choices import PAGE_FIGURES
from isoroute.web.page.looks import looks_document

#: The format of these documents.
PAGE = "page"


def document_of(view: View[Any]) -> dict[str, Any]:
    page = view.page()
    words = {"headline": page.headline, "notes": page.warnings, "assumptions": page.assumptions}
    if isinstance(view, MapView):
        return words | _cells(view.findings)
    if isinstance(view, RevisitView):
        tables = page.tables[:1] if view.findings.is_by_place else []
        return words | _gaps(view.findings) | {"tables": list(map(_table, tables))}
    if isinstance(view, DesignView):
        return words | _design(view) | {"tables": list(map(_table, page.tables))}
    return (
        words
        | looks_document(view.findings)
        | _fleet(orbits_of(group_observers(view.findings.observers)))
    )


def _table(table: Table) -> dict[str, Any]:
    footnote = table.footnote.replace("--format csv gives", "the CSV file has")
    return table._replace(footnote=footnote, text_columns=list(table.text_columns))._asdict()


def _gaps(found: RevisitFindings) -> dict[str, Any]:
    overall, chart = found.overall, gaps_by_latitude(found)
    figures = [("coverage", "seen", overall.coverage, percent(overall.coverage))] + [
        (key, f"{label} gap", value, duration(value, 3, found.is_daylight))
        for key, label in reversed(lines_of(found).items())
        for value in [getattr(overall, key)]
    ]
    spread = histogram(found) if overall.gaps else None
    by_latitude = {
        "latitude_deg": chart.latitude_deg.tolist(),
        "lines": {label: with_nulls(chart.gaps[key]) for key, label in lines_of(found).items()},
        "peak": chart.peak,
        "unseen": chart.unseen.tolist(),
    }
    return {
        "figures": [
            dict(zip(("key", "label", "value", "text"), row, strict=True)) for row in figures
        ],
        "unit": chart.unit,
        "unit_s": chart.unit_s,
        "is_daylight": found.is_daylight,
        "by_latitude": None if found.parallels.are_points else by_latitude,
        "by_site": _by_site(found) if found.parallels.are_points else None,
        "spread": spread
        and {
            key: getattr(spread, key).tolist()
            for key in ("middles", "shares", "gaps", "cumulative")
        },
        "is_long_run": _is_long_run(found),
        **_fleet(found.orbits),
    }


def _is_long_run(found: RevisitFindings) -> bool:
    """Whether it has no dates and no period, and leaves out a winter. Its map will have dates."""
    scenario = found.evaluation.plan.scenario
    is_optical = any(map(needs_light, scenario.observers))
    return is_optical and scenario.kind == "one orbit" and not scenario.observers[0].orbit.repeat


def _fleet(orbits: Sequence[OrbitSummary]) -> dict[str, Any]:
    """For the sliders that are not set."""
    first = orbits[0].to_dict() | {"repeat": str(orbits[0].repeat or "")} if orbits else None
    return {"orbit": first, "satellites": sum(len(one.satellites) for one in orbits)}


def _by_site(found: RevisitFindings) -> dict[str, Any]:
    assert found.by_place
    table = found.by_place.table
    return {figure.key: with_nulls(table.column(figure.field)) for figure in PAGE_FIGURES}


def _cells(found: MapFindings) -> dict[str, Any]:
    def packed(values: Floats) -> str:
        return base64.b64encode(values.astype("<f4").tobytes()).decode()

    rows_deg, (height_deg, width_deg) = found.latitude_deg, found.cell_deg
    height_deg = float(np.ptp(rows_deg) / (len(rows_deg) - 1)) if len(rows_deg) > 1 else height_deg
    return {
        "label": found.label(found.figure),
        "is_daylight": found.is_daylight(found.figure),
        "window": found.window and window_text(found.span),
        "west_deg": found.longitude_deg[0] - width_deg / 2,
        "south_deg": rows_deg[0] - height_deg / 2,
        "width_deg": width_deg,
        "height_deg": height_deg,
        "columns": len(found.longitude_deg),
        "values": packed(found.arrays[found.figure]),
        "coverage": packed(found.coverage),
    }


def _design(view: DesignView) -> dict[str, Any]:
    found = view.findings
    return {
        "is_cut_short": any(note.code == "search-cut-short" for note in found.notes),
        "counts": [
            {"satellites": one.satellites, "gap_s": one.gap_s if one.coverage == 1 else None}
            for one in found.counts
        ],
        "by_site": _by_site(found.revisit) if found.revisit.parallels.are_points else None,
        "is_daylight": found.revisit.is_daylight,
        "is_long_run": _is_long_run(found.revisit),
        "files": {kind: content_of(view, kind).decode() for kind in ("study", "tle", "xml")},
        "export_notes": [note.text for note in view.export_notes()],
    }
