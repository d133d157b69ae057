"""A map in words."""

from collections.abc import Callable
from functools import partial

import numpy as np

from isoroute.base.quantities import days_text, duration, percent
from isoroute.base.words import counted, opening_of
from isoroute.commands.maps.findings import MapFindings
from isoroute.render.page import Page, Table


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
    words: dict[str, Callable[[float], str]] = {"coverage": percent, "looks": "{:,.1f}".format}
    words["clear_looks"], rows = words["looks"], []
    for name in found.variables:
        if len(values := getattr(found, name)[~np.isnan(getattr(found, name))]):
            spread = np.quantile(values, (0, 0.5, 1), overwrite_input=True)
            text = words.get(name, partial(duration, is_daylight=found.is_daylight(name)))
            rows.append((found.label(name), *map(text, spread)))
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
