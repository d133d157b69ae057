"""Cloud cover from a GeoTIFF: one band for all the year, twelve months, or a band for each date."""

import re
import warnings
from typing import Any

import numpy as np

from isoroute.base.errors import Invalid, MissingExtraError
from isoroute.base.words import listed, shown
from isoroute.inputs.clouds.layers import Cover, month_named, monthly_means
from isoroute.inputs.parsing.text import read_bytes


def geotiff_cover(path: str, variable: str) -> Cover:
    try:
        import rasterio
    except ImportError:
        raise MissingExtraError("Reading a GeoTIFF", "gis") from None

    try:
        # From memory and with this one driver, GDAL opens no other file and no address.
        with rasterio.MemoryFile(read_bytes(path)) as memory, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with memory.open(driver="GTiff") as raster:
                return _cover(raster, variable)
    except (rasterio.errors.RasterioError, UnicodeError):
        raise Invalid("this GeoTIFF is damaged. Download it again.") from None


def _cover(raster: Any, variable: str) -> Cover:
    width_deg, shear, west_deg, tilt, height_deg, north_deg = raster.transform[:6]
    if raster.transform.is_identity:
        raise Invalid("this TIFF has no place on the Earth. Export it as a GeoTIFF.")
    if shear or tilt or (raster.crs and not raster.crs.is_geographic):
        raise Invalid(
            "it is not a grid of latitudes and longitudes. Reproject it: gdalwarp -t_srs "
            "EPSG:4326 IN OUT."
        )
    names = [name or str(number) for number, name in enumerate(raster.descriptions, start=1)]
    bands = [k for k, name in enumerate(names) if variable in ("", name, str(k + 1))]
    months = _months(names) if len(bands) > 1 else None
    if not bands or (len(bands) > 1 and not months):
        fault = f"no band {shown(variable)}" if variable else f"{len(names)} bands, and no months"
        raise Invalid(
            f"it has {fault}: {listed(list(map(shown, names)), 6)}. Give twelve monthly bands, or "
            "name the cloud cover as FILE:BAND."
        )

    def layer(index: int) -> Any:
        band = bands[index]
        values = raster.read(band + 1, masked=True).astype(np.float32).filled(np.nan)
        return values * raster.scales[band] + raster.offsets[band]

    values, extremes = monthly_means(layer, months, raster.shape)
    return Cover(
        values,
        extremes,
        north_deg + height_deg * (np.arange(raster.height) + 0.5),
        west_deg + width_deg * (np.arange(raster.width) + 0.5),
        "its cover",
        raster.units[bands[0]] or raster.tags(bands[0] + 1).get("units", ""),
    )


def _months(names: list[str]) -> list[int] | None:
    def month_in(name: str) -> int | None:
        dated = re.search(r"(?<!\d)(?:19|20)\d\d[-_./]?(0[1-9]|1[0-2])", name)
        words = filter(None, map(month_named, re.findall(r"[A-Za-z]{3,9}", name)))
        return int(dated[1]) if dated else next(words, None)

    months = list(filter(None, map(month_in, names)))
    if len(months) == len(names):
        return months
    return list(range(1, 13)) if len(names) == 12 else None
