"""A map as a dataset that follows the CF conventions, and as a GeoTIFF."""

from typing import TYPE_CHECKING

import numpy as np

from isoroute.base.errors import MethodError, MissingExtraError
from isoroute.base.figures_of_merit import FigureOfMerit
from isoroute.base.hints import Hint
from isoroute.commands.maps.findings import MapFindings
from isoroute.model import earth
from isoroute.render.geotiff import geotiff
from isoroute.render.view import SCHEMA_VERSION

if TYPE_CHECKING:
    import xarray


def dataset(found: MapFindings) -> "xarray.Dataset":
    """It shares the map's read-only arrays."""
    try:
        import xarray
    except ImportError:
        raise MissingExtraError("NetCDF and xarray output", "data") from None

    span, axes = found.span, ("latitude", "longitude")
    attributes: dict[str, object] = {
        "Conventions": "CF-1.8",
        "title": "Satellite revisit gaps",
        "source": "isoroute",
        "schema_version": SCHEMA_VERSION,
        "comment": "\n".join((*found.assumptions, *found.warnings)),
        "period_days" if span.periodic else "window_days": span.length_s / earth.DAY_S,
    }
    if not span.periodic:
        south = found.southern_span or span
        attributes["time_coverage_start"] = earth.timestamp(min(span.start_s, south.start_s))
        attributes["time_coverage_end"] = earth.timestamp(max(span.end_s, south.end_s))
    variables = {
        figure.field: (axes, values, {"long_name": found.label(figure), "units": _cf_unit(figure)})
        for figure, values in found.arrays.items()
    }
    coordinates = {
        name: (name, values.copy(), {"standard_name": name, "units": unit, "axis": axis})
        for name, values, unit, axis in (
            ("latitude", found.latitude_deg, "degrees_north", "Y"),
            ("longitude", found.longitude_deg, "degrees_east", "X"),
        )
    }
    return xarray.Dataset(variables, coordinates, attributes)


def geotiff_of(found: MapFindings) -> bytes:
    """The array of `figure`, in the unit that JSON has."""
    height_deg, width_deg = found.cell_deg
    if len(found.latitude_deg) > 1:
        steps_deg = np.diff(found.latitude_deg)
        if np.abs(steps_deg - height_deg).max() > 1e-6 * height_deg + 1e-9:
            raise MethodError(
                "A GeoTIFF needs evenly spaced rows."
                + Hint(
                    "Give a belt whose height is a multiple of {resolution_deg}, or write NetCDF."
                )
            )
    corner_deg = found.longitude_deg[0] - width_deg / 2, found.latitude_deg[-1] + height_deg / 2
    band = {"description": found.figure.field, "unittype": _cf_unit(found.figure)}
    about = {"title": found.caption, "comment": " ".join((*found.assumptions, *found.warnings))}
    return geotiff(
        found.arrays[found.figure][::-1], corner_deg, (width_deg, height_deg), band, about
    )


def _cf_unit(figure: FigureOfMerit) -> str:
    """Return the CF unit. Fractions and counts are dimensionless."""
    return "s" if figure.unit == "s" else "1"
