"""The headline and summary table of a map."""

import numpy as np

from isoroute.base.quantities import days_text, percent
from isoroute.base.words import counted, opening_of
from isoroute.commands.maps.findings import MapFindings
from isoroute.render.page import Page, Table
from isoroute.render.stats import format_figure


def build_map_page(findings: MapFindings) -> Page:
    """Build the headline and the table of each statistic's minimum, median and maximum."""
    rows = []
    for figure, array in findings.arrays.items():
        if len(values := array[~np.isnan(array)]):
            quantiles = np.quantile(values, (0, 0.5, 1), overwrite_input=True)
            cells_text = (
                format_figure(figure, value, findings.is_daylight(figure)) for value in quantiles
            )
            rows.append((findings.label(figure), *cells_text))
    footnote = "--output FILE.nc, .tif or .csv writes the grid, and --plot FILE.png draws it."
    table = Table(("per cell", "minimum", "median", "maximum"), rows, "", footnote, (0,))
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

    size = " by ".join(dict.fromkeys(f"{side_deg:.4g}°" for side_deg in findings.cell_deg))
    headline = (
        f"{opening_of(findings.subject)}: {counted(int(inside.sum()), 'cell')} of {size}, "
        f"with {mean_looks:,.1f} looks on average{_format_mean_clear_looks(findings)}"
    )
    if findings.span.periodic:
        headline += f" in {days_text(findings.span.length_s)}"
    if unseen_fraction:
        negation = "never" if findings.span.periodic else "not"
        headline += f"; {percent(unseen_fraction)} of the ground is {negation} seen"
    return f"{headline}."


def _format_mean_clear_looks(findings: MapFindings) -> str:
    """Format the area-weighted mean number of clear looks in brackets, or "" without clouds."""
    if findings.clear_looks is None:
        return ""
    is_known = ~np.isnan(findings.clear_looks)
    cell_area = np.cos(np.radians(findings.latitude_deg))
    total = findings.clear_looks.sum(axis=1, where=is_known) @ cell_area
    mean = total / (is_known.sum(axis=1) @ cell_area)
    return f" ({mean:,.1f} clear)"
