"""Export of a map as a CF-convention dataset and as a GeoTIFF."""

from typing import TYPE_CHECKING, Any

import numpy as np

from isoroute.base.arrays import Floats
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
#: Cell bounds are rounded to these decimals of a degree, which removes only floating-point error.
_BOUNDS_DECIMALS = 9
#: The CF grid mapping of latitude and longitude on WGS 84, which is EPSG:4326.
_WGS84_MAPPING: dict[str, object] = {
    "grid_mapping_name": "latitude_longitude",
    "semi_major_axis": 6378137.0,
    "inverse_flattening": 298.257223563,
    "longitude_of_prime_meridian": 0.0,
    "crs_wkt": (
        'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],'
        'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],'
        'AXIS["Latitude",NORTH],AXIS["Longitude",EAST],AUTHORITY["EPSG","4326"]]'
    ),
}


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
            {
                "long_name": findings.format_label(figure),
                "units": _get_cf_unit(figure),
                "grid_mapping": "crs",
            },
        )
        for figure, values in findings.arrays.items()
    }
    row_bounds_deg, column_bounds_deg = _compute_cell_bounds_deg(findings)
    coordinates: dict[str, Any] = {}
    for name, centres_deg, bounds_deg, unit, axis in (
        ("latitude", findings.latitude_deg, row_bounds_deg, "degrees_north", "Y"),
        ("longitude", findings.longitude_deg, column_bounds_deg, "degrees_east", "X"),
    ):
        axis_attributes = {
            "standard_name": name,
            "units": unit,
            "axis": axis,
            "bounds": f"{name}_bounds",
        }
        coordinates[name] = name, centres_deg.copy(), axis_attributes
        coordinates[f"{name}_bounds"] = (name, "bounds"), bounds_deg
    mapping = _describe_grid_mapping(findings, row_bounds_deg, column_bounds_deg)
    coordinates["crs"] = (), 0.0, mapping
    return xarray.Dataset(variables, coordinates, attributes)


def _compute_cell_bounds_deg(findings: MapFindings) -> tuple[Floats, Floats]:
    """Compute the (south, north) edges of each row and the (west, east) edges of each column."""
    height_deg, width_deg = findings.cell_size_deg
    latitude_deg, latitudes = findings.latitude_deg, findings.request.ground.latitudes_deg
    south_deg, north_deg = latitude_deg - height_deg / 2, latitude_deg + height_deg / 2
    if isinstance(latitudes, tuple):
        # Listed latitudes may be closer together than the height of a cell.
        halfway_deg = (latitude_deg[:-1] + latitude_deg[1:]) / 2
        south_deg[1:] = np.maximum(south_deg[1:], halfway_deg)
        north_deg[:-1] = np.minimum(north_deg[:-1], halfway_deg)
    else:
        # A belt's last band is narrower if the height does not divide the belt. Unless a belt is
        # requested, the first band starts at a multiple of the height, or at the pole.
        if len(latitude_deg) > 1:
            south_deg[1:] = north_deg[:-1]
        elif latitudes:
            south_deg[0] = latitudes.south_deg
        else:
            south_deg[0] = max(-90, latitude_deg[0] // height_deg * height_deg)
        north_deg[-1] = 2 * latitude_deg[-1] - south_deg[-1]
    edges_deg = findings.longitude_deg[0] + width_deg * np.arange(-0.5, len(findings.longitude_deg))
    return (
        np.column_stack([south_deg, north_deg]).clip(-90, 90).round(_BOUNDS_DECIMALS),
        np.column_stack([edges_deg[:-1], edges_deg[1:]]).round(_BOUNDS_DECIMALS),
    )


def _describe_grid_mapping(
    findings: MapFindings, row_bounds_deg: Floats, column_bounds_deg: Floats
) -> dict[str, object]:
    """Return the attributes of the CF grid mapping for a map with these cell bounds."""
    # GDAL ignores the bounds. It takes a cell's size from the step between coordinates, or else
    # from its own attribute GeoTransform. That goes stale if a program crops the grid, so it is
    # written only where there is no step.
    is_one_row, is_one_column = len(row_bounds_deg) == 1, len(column_bounds_deg) == 1
    if not (is_one_row or (is_one_column and _has_even_rows(findings))):
        return dict(_WGS84_MAPPING)
    (south_deg, north_deg), (west_deg, east_deg) = row_bounds_deg[0], column_bounds_deg[0]
    # GDAL then reads the rows as they are stored, from the south. One row can have north up.
    first_deg, next_deg = (north_deg, south_deg) if is_one_row else (south_deg, north_deg)
    transform = west_deg, east_deg - west_deg, 0, first_deg, 0, next_deg - first_deg
    return _WGS84_MAPPING | {"GeoTransform": " ".join(f"{term:.12g}" for term in transform)}


def _has_even_rows(findings: MapFindings) -> bool:
    """Return whether each row of a map is one cell's height from the next."""
    height_deg, _ = findings.cell_size_deg
    tolerance_deg = _SPACING_RELATIVE_TOLERANCE * height_deg + _SPACING_TOLERANCE_DEG
    return bool(np.all(np.abs(np.diff(findings.latitude_deg) - height_deg) <= tolerance_deg))


def encode_map_geotiff(findings: MapFindings) -> bytes:
    """Encode the map's selected figure as a one-band GeoTIFF, in the same unit as in JSON."""
    if not _has_even_rows(findings):
        raise MethodError(
            "A GeoTIFF needs evenly spaced rows."
            + Hint("Use a belt whose height is a multiple of {resolution_deg}, or write NetCDF.")
        )
    height_deg, width_deg = findings.cell_size_deg
    west_deg = findings.longitude_deg[0] - width_deg / 2
    north_deg = findings.latitude_deg[-1] + height_deg / 2
    if len(findings.latitude_deg) == 1:
        # A single row may be narrower than a cell.
        south_deg, north_deg = _compute_cell_bounds_deg(findings)[0][0]
        height_deg = north_deg - south_deg
    band = {"description": findings.figure.field, "unittype": _get_cf_unit(findings.figure)}
    comment = " ".join((*findings.assumptions, *findings.warnings))
    metadata = {"title": findings.caption, "comment": comment}
    north_up = findings.arrays[findings.figure][::-1]
    return encode_geotiff(north_up, (west_deg, north_deg), (width_deg, height_deg), band, metadata)


def _get_cf_unit(figure: FigureOfMerit) -> str:
    """Return a figure's CF unit: "s" for durations, and "1" for fractions and counts."""
    return "s" if figure.unit == "s" else "1"
