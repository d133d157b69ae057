"""Export of a map as a CF-convention dataset and as a GeoTIFF."""

from typing import TYPE_CHECKING

import numpy as np

from isoroute.base.errors import MethodError, MissingExtraError
from isoroute.base.figures_of_merit import FigureOfMerit
from isoroute.base.hints import Hint
from isoroute.commands.maps.findings import MapFindings
from isoroute.model import earth
from isoroute.render.geotiff import encode_geotiff
from isoroute.render.view import SCHEMA_VERSION

if TYPE_CHECKING:
    import xarray

#: Rows are evenly spaced if their steps match the cell height to within this fraction of it. That
#: is far too small a shift to see in a raster.
_SPACING_RELATIVE_TOLERANCE = 1e-6
#: This is added to that tolerance, to allow for the rounding of latitudes when cells are tiny.
_SPACING_TOLERANCE_DEG = 1e-9


def build_map_dataset(findings: MapFindings) -> "xarray.Dataset":
    """Build a CF-convention xarray dataset that shares the map's read-only arrays."""
    try:
        import xarray
    except ImportError:
        raise MissingExtraError("NetCDF and xarray output", "data") from None

    span, axes = findings.span, ("latitude", "longitude")
    attributes: dict[str, object] = {
        "Conventions": "CF-1.8",
        "title": "Satellite revisit gaps",
        "source": "isoroute",
        "schema_version": SCHEMA_VERSION,
        "comment": "\n".join((*findings.assumptions, *findings.warnings)),
        "period_days" if span.is_periodic else "window_days": span.length_s / earth.DAY_S,
    }
    if not span.is_periodic:
        southern_span = findings.southern_span or span
        attributes["time_coverage_start"] = earth.format_iso_time(
            min(span.start_s, southern_span.start_s)
        )
        attributes["time_coverage_end"] = earth.format_iso_time(
            max(span.end_s, southern_span.end_s)
        )
    variables = {
        figure.field: (
            axes,
            values,
            {"long_name": findings.format_label(figure), "units": _get_cf_unit(figure)},
        )
        for figure, values in findings.arrays.items()
    }
    coordinates = {
        name: (name, values.copy(), {"standard_name": name, "units": unit, "axis": axis})
        for name, values, unit, axis in (
            ("latitude", findings.latitude_deg, "degrees_north", "Y"),
            ("longitude", findings.longitude_deg, "degrees_east", "X"),
        )
    }
    return xarray.Dataset(variables, coordinates, attributes)


def encode_map_geotiff(findings: MapFindings) -> bytes:
    """Encode the map's selected figure as a one-band GeoTIFF, in the same unit as in JSON."""
    height_deg, width_deg = findings.cell_size_deg
    if len(findings.latitude_deg) > 1:
        steps_deg = np.diff(findings.latitude_deg)
        tolerance_deg = _SPACING_RELATIVE_TOLERANCE * height_deg + _SPACING_TOLERANCE_DEG
        if np.abs(steps_deg - height_deg).max() > tolerance_deg:
            raise MethodError(
                "A GeoTIFF needs evenly spaced rows."
                + Hint(
                    "Use a belt whose height is a multiple of {resolution_deg}, or write NetCDF."
                )
            )
    west_deg = findings.longitude_deg[0] - width_deg / 2
    north_deg = findings.latitude_deg[-1] + height_deg / 2
    band = {"description": findings.figure.field, "unittype": _get_cf_unit(findings.figure)}
    comment = " ".join((*findings.assumptions, *findings.warnings))
    metadata = {"title": findings.caption, "comment": comment}
    north_up = findings.arrays[findings.figure][::-1]
    return encode_geotiff(north_up, (west_deg, north_deg), (width_deg, height_deg), band, metadata)


def _get_cf_unit(figure: FigureOfMerit) -> str:
    """Return a figure's CF unit: "s" for durations, and "1" for fractions and counts."""
    return "s" if figure.unit == "s" else "1"
