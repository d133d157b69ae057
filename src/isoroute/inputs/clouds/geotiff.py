"""A reader for GeoTIFF cloud cover: one band for the year, for each month, or for each date."""

import re
import warnings
from typing import Any

import numpy as np

from isoroute.base.errors import InvalidValueError, MissingExtraError
from isoroute.base.words import format_value, join_names
from isoroute.inputs.clouds.layers import CloudCover, average_by_month, parse_month_name
from isoroute.inputs.parsing.text import read_bytes


def read_geotiff_cover(path: str, variable: str) -> CloudCover:
    """Read cloud cover from a GeoTIFF. A non-empty `variable` selects a band by name or number."""
    try:
        import rasterio
    except ImportError:
        raise MissingExtraError("Reading a GeoTIFF", "gis") from None

    try:
        # Reading from memory with only this driver, GDAL opens no other file and no URL.
        with rasterio.MemoryFile(read_bytes(path)) as memory, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with memory.open(driver="GTiff") as raster:
                return _extract_cover(raster, variable)
    except (rasterio.errors.RasterioError, UnicodeError):
        raise InvalidValueError("this GeoTIFF is damaged. Download it again.") from None


def _extract_cover(raster: Any, variable: str) -> CloudCover:
    """Extract the monthly or annual cloud cover from an open Rasterio dataset."""
    transform = raster.transform
    width_deg, shear, west_deg = transform.a, transform.b, transform.c
    tilt, height_deg, north_deg = transform.d, transform.e, transform.f
    if transform.is_identity:
        raise InvalidValueError("this TIFF is not georeferenced. Export it as a GeoTIFF.")
    if shear or tilt or (raster.crs and not raster.crs.is_geographic):
        raise InvalidValueError(
            "the raster is not a latitude-longitude grid. Reproject it: gdalwarp -t_srs "
            "EPSG:4326 IN OUT."
        )
    names = [name or str(number) for number, name in enumerate(raster.descriptions, start=1)]
    bands = [k for k, name in enumerate(names) if variable in ("", name, str(k + 1))]
    months = _infer_band_months(names) if len(bands) > 1 else None
    if not bands or (len(bands) > 1 and not months):
        fault = (
            f"no band {format_value(variable)}"
            if variable
            else f"{len(names)} bands that are not labelled as months"
        )
        raise InvalidValueError(
            f"the file has {fault}: {join_names(list(map(format_value, names)), 6)}. Provide "
            "twelve monthly bands, or select the cloud cover with FILE:BAND."
        )

    def read_layer(index: int) -> Any:
        band = bands[index]
        values = raster.read(band + 1, masked=True).astype(np.float32).filled(np.nan)
        return values * raster.scales[band] + raster.offsets[band]

    values, extremes = average_by_month(read_layer, months, raster.shape)
    return CloudCover(
        values,
        extremes,
        north_deg + height_deg * (np.arange(raster.height) + 0.5),
        west_deg + width_deg * (np.arange(raster.width) + 0.5),
        "the cloud cover",
        raster.units[bands[0]] or raster.tags(bands[0] + 1).get("units", ""),
    )


def _infer_band_months(names: list[str]) -> list[int] | None:
    """Infer each band's month, from 1, from the band names, or return None if that fails.

    Twelve bands that do not all name a month are taken as January to December.
    """

    def find_month(name: str) -> int | None:
        date_match = re.search(r"(?<!\d)(?:19|20)\d\d[-_./]?(0[1-9]|1[0-2])", name)
        named_months = filter(None, map(parse_month_name, re.findall(r"[A-Za-z]{3,9}", name)))
        return int(date_match[1]) if date_match else next(named_months, None)

    months = list(filter(None, map(find_month, names)))
    if len(months) == len(names):
        return months
    return list(range(1, 13)) if len(names) == 12 else None
