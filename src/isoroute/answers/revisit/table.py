"""Revisit statistics in words and as a table."""

from collections import defaultdict

from isoroute.answers.revisit.findings import RevisitFindings
from isoroute.base.arrays import Floats
from isoroute.base.quantities import duration, percent
from isoroute.model.ground import degrees_text
from isoroute.render.page import Page, Table, thinned
from isoroute.render.stats import STATS_HEADER, headline, stats_cells

_MOST_ROWS = 19


def revisit_page(found: RevisitFindings) -> Page:
    # Only the rows shown become objects: all of them can take far more memory than the arrays.
    overall, table, latitudes = found.overall, found.by_latitude, found.parallels.latitude_deg
    shown = thinned(range(len(latitudes)), _MOST_ROWS)
    rows = [(degrees_text(latitudes[k]), *stats_cells(table.row(k).stats())) for k in shown]
    if len(latitudes) > 1:
        rows.append(("all", *stats_cells(overall)))
    footnote = f"{len(shown)} of {len(latitudes):,} latitudes; --format csv gives all."
    tables = [
        Table(("latitude", *STATS_HEADER), rows, "", footnote * (len(shown) < len(latitudes)))
    ]
    shares: dict[str, float] = defaultdict(float)
    for gap_s, frequency in overall.gaps if len(latitudes) == 1 else ():
        shares[duration(gap_s, 2)] += frequency
    if 1 < len(shares) <= _MOST_ROWS:
        tables.append(Table(("gap", "share"), [(gap, percent(shares[gap])) for gap in shares]))
    engine = f"The {found.engine} engine ran, as {found.engine_reason}."
    sentences = revisit_headline(found) + _holes(latitudes, table.column("coverage"))
    return Page(sentences, tables, (*found.assumptions, engine), found.warnings)


def revisit_headline(found: RevisitFindings) -> list[str]:
    return headline(found.overall, found.parallels.description, found.looks_last)


def _holes(latitude_deg: Floats, coverage: Floats) -> list[str]:
    if coverage.min() == coverage.max():
        return []
    where = degrees_text(latitude_deg[coverage.argmin()])
    return [f"Coverage is lowest at {where}, where {percent(coverage.min())} is seen."]
