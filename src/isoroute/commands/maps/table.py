"""A map in words."""

import numpy as np

from isoroute.base.quantities import days_text, percent
from isoroute.base.words import counted, opening_of
from isoroute.commands.maps.findings import MapFindings
from isoroute.render.page import Page, Table
from isoroute.render.stats import format_figure


def map_page(found: MapFindings) -> Page:
    inside = ~np.isnan(found.coverage)
    # Summed by row first, as a fine map leaves no room for copies.
    cells, cell_area = inside.sum(axis=1), np.cos(np.radians(found.latitude_deg))
    area = cells @ cell_area
    unseen = float((cells - found.coverage.sum(axis=1, where=inside)) @ cell_area / area)
    looks = found.looks.sum(axis=1, where=inside) @ cell_area / area
    size = " by ".join(dict.fromkeys(f"{side_deg:.4g}°" for side_deg in found.cell_deg))
    never = "never" if found.span.periodic else "not"
    sentence = (
        f"{opening_of(found.subject)}: "
        f"{counted(int(inside.sum()), 'cell')} of {size}, with {looks:,.1f} looks on average"
        + _clear_text(found)
        + f" in {days_text(found.span.length_s)}" * found.span.periodic
        + (f"; {percent(unseen)} of the ground is {never} seen." if unseen else ".")
    )
    rows = []
    for figure, array in found.arrays.items():
        if len(values := array[~np.isnan(array)]):
            spread = np.quantile(values, (0, 0.5, 1), overwrite_input=True)
            cells_text = (
                format_figure(figure, value, found.is_daylight(figure)) for value in spread
            )
            rows.append((found.label(figure), *cells_text))
    footnote = "--output FILE.nc, .tif or .csv writes the grid, and --plot FILE.png draws it."
    table = Table(("by cell", "least", "median", "most"), rows, "", footnote, (0,))
    return Page([sentence], [table], found.assumptions, found.warnings)


def _clear_text(found: MapFindings) -> str:
    if found.clear_looks is None:
        return ""
    is_known, cell_area = ~np.isnan(found.clear_looks), np.cos(np.radians(found.latitude_deg))
    mean = (
        found.clear_looks.sum(axis=1, where=is_known)
        @ cell_area
        / (is_known.sum(axis=1) @ cell_area)
    )
    return f" ({mean:,.1f} clear)"
