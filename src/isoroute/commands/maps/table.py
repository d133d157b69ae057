"""The headline and summary table of a map."""

from collections.abc import Sequence

import numpy as np

from isoroute.base.quantities import format_days, format_percent
from isoroute.base.words import capitalise_subject, format_count
from isoroute.commands.maps.findings import MapFindings
from isoroute.render.page import Cell, Page, Table
from isoroute.render.stats import build_figure_cell


def build_map_page(findings: MapFindings) -> Page:
    """Build the headline and the table of each statistic's minimum, median and maximum."""
    columns: dict[str, Sequence[Cell]] = {"per cell": ("minimum", "median", "maximum")}
    for figure, array in findings.arrays.items():
        if len(values := array[~np.isnan(array)]):
            quantiles = np.quantile(values, (0, 0.5, 1), overwrite_input=True)
            columns[figure.label] = [
                build_figure_cell(figure, value, findings.is_daylight(figure))
                for value in quantiles
            ]
    footnote = "--output FILE.nc, .tif or .csv writes the grid, and --plot FILE.png draws it."
    if findings.clear_looks is not None:
        footnote = f"Gaps are between cloud-free looks. {footnote}"
    if findings.request.usable.clock == "daylight":
        footnote = f"Gaps count daylight only. {footnote}"
    rows = list(zip(*columns.values(), strict=True))
    table = Table(list(columns), rows, footnote=footnote, text_columns=(0,))
    return Page([_format_map_headline(findings)], [table], findings.assumptions, findings.warnings)


def _format_map_headline(findings: MapFindings) -> str:
    """Summarise the cell count, the area-weighted mean number of looks and any unseen ground."""
    inside = ~np.isnan(findings.coverage)
    # Sums are taken by row first, because a fine map leaves no memory for copies.
    cells_per_row = inside.sum(axis=1)
    cell_area = np.cos(np.radians(findings.latitude_deg))
    area = cells_per_row @ cell_area
    unseen_per_row = cells_per_row - findings.coverage.sum(axis=1, where=inside)
    unseen_fraction = float(unseen_per_row @ cell_area / area)
    mean_looks = findings.looks.sum(axis=1, where=inside) @ cell_area / area

    size = " by ".join(dict.fromkeys(f"{side_deg:.4g}°" for side_deg in findings.cell_size_deg))
    headline = (
        f"{capitalise_subject(findings.subject)}: {format_count(int(inside.sum()), 'cell')} of "
        f"{size}, with {mean_looks:,.1f} looks on average{_format_mean_clear_looks(findings)}"
    )
    if findings.span.is_periodic:
        headline += f" in {format_days(findings.span.length_s)}"
    if unseen_fraction:
        negation = "never" if findings.span.is_periodic else "not"
        headline += f"; {format_percent(unseen_fraction)} of the ground is {negation} seen"
    return f"{headline}."


def _format_mean_clear_looks(findings: MapFindings) -> str:
    """Format the area-weighted mean number of clear looks in brackets, or "" without clouds."""
    if findings.clear_looks is None:
        return ""
    is_known = ~np.isnan(findings.clear_looks)
    cell_area = np.cos(np.radians(findings.latitude_deg))
    total = findings.clear_looks.sum(axis=1, where=is_known) @ cell_area
    mean = total / (is_known.sum(axis=1) @ cell_area)
    return f" ({mean:,.1f} cloud-free)"
