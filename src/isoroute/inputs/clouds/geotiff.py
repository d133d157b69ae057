"""A reader for GeoTIFF cloud cover: one band for the year, for each month, or for each date."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

import numpy as np

from isoroute.base.errors import InvalidValueError, MissingExtraError
from isoroute.base.words import format_value, join_names
from isoroute.ground.cloud_grid import MONTHS_PER_YEAR, CloudFile
from isoroute.inputs.clouds.labels import ASSUMED_ORDER, infer_schedule_from_labels
from isoroute.inputs.clouds.layers import WHOLE_YEAR, CloudLayers, Schedule, is_fill
from isoroute.inputs.clouds.times import decode_times, infer_schedule_from_times

#: The name under which GDAL sees the file.
_VIRTUAL_NAME = "clouds.tif"
#: GDAL's cache of decoded blocks, which by default grows to 5% of the machine's memory. This holds
#: a row of 512-cell tiles of a global 1 km grid.
_CACHE_BYTES = 128 * 2**20
#: GDAL names a band's tag with this prefix and a dimension when it converts NetCDF.
_DIMENSION_PREFIX = "NETCDF_DIM_"
#: The band tags whose text may name a date, a month, a season or a year.
_LABEL_TAG = re.compile(rf"({_DIMENSION_PREFIX})?(date|time|date_?time|month|season|year)", re.I)


@contextmanager
def open_geotiff(file: CloudFile, fill: float | None) -> Iterator[CloudLayers]:
    """Open the cloud cover in a GeoTIFF. The file's variable selects a band by name or number."""
    try:
        import rasterio
    except ImportError:
        raise MissingExtraError("Reading a GeoTIFF", "gis") from None

    def open_only_this_file(name: str, mode: str = "rb") -> IO[bytes]:
        if name != _VIRTUAL_NAME or "r" not in mode:
            raise FileNotFoundError(name)
        return open(file.path, "rb")

    try:
        # With this opener and only this driver, GDAL opens no other file and no URL.
        with rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with rasterio.open(_VIRTUAL_NAME, driver="GTiff", opener=open_only_this_file) as raster:
                yield _describe_layers(raster, file.variable, fill)
    except (rasterio.errors.RasterioError, UnicodeError):
        raise InvalidValueError("this GeoTIFF is damaged. Download it again.") from None


def _describe_layers(raster: Any, variable: str, fill: float | None) -> CloudLayers:
    """Describe the cloud cover in an open Rasterio dataset."""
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
    schedule = _infer_schedule(raster, bands) if bands else None
    if not schedule:
        fault = (
            f"no band {format_value(variable)}"
            if variable
            else f"{len(names)} bands that are not labelled as months"
        )
        raise InvalidValueError(
            f"the file has {fault}: {join_names(list(map(format_value, names)), 6)}. Provide "
            "twelve monthly bands, or select the cloud cover with FILE:BAND."
        )

    def read_block(layer: int, rows: slice, columns: slice) -> Any:
        band, window = bands[layer], ((rows.start, rows.stop), (columns.start, columns.stop))
        stored = raster.read(band + 1, window=window, masked=True)
        values = stored.astype(np.float32).filled(np.nan)
        if fill is not None:
            values[is_fill(stored.data, fill)] = np.nan
        return values * raster.scales[band] + raster.offsets[band]

    return CloudLayers(
        read_block,
        schedule,
        north_deg + height_deg * (np.arange(raster.height) + 0.5),
        west_deg + width_deg * (np.arange(raster.width) + 0.5),
        "the cloud cover",
        raster.units[bands[0]] or raster.tags(bands[0] + 1).get("units", ""),
    )


def _infer_schedule(raster: Any, bands: list[int]) -> Schedule | None:
    """Infer the bands' months from their tags or else their names, or return None if that fails."""
    band_tags = [raster.tags(band + 1) for band in bands]
    tags = {
        key: [tags[key] for tags in band_tags]
        for key in band_tags[0]
        if all(key in tags for tags in band_tags)
    }
    # Bands that were stacked from copies of one file may all have that file's date.
    tags = {key: texts for key, texts in tags.items() if len(bands) == 1 or len(set(texts)) > 1}
    if schedule := _read_date_tags(tags, raster.tags()):
        return schedule
    if len(bands) == 1:
        return Schedule([WHOLE_YEAR])
    label_lists = [
        [f"{key} {text}" for text in texts]
        for key, texts in tags.items()
        if _LABEL_TAG.fullmatch(key)
    ]
    label_lists.append([raster.descriptions[band] or "" for band in bands])
    schedules = [*filter(None, map(infer_schedule_from_labels, label_lists))]
    if len(bands) == MONTHS_PER_YEAR:
        schedules.append(ASSUMED_ORDER)
    return min(
        schedules,
        key=lambda schedule: (schedule.is_order_assumed, schedule.is_named_by_year),
        default=None,
    )


def _read_date_tags(tags: dict[str, list[str]], file_tags: dict[str, str]) -> Schedule | None:
    """Infer the bands' months from the times that GDAL copies from NetCDF and GRIB, if any."""
    for key, texts in tags.items():
        if key == "GRIB_VALID_TIME":
            unit, calendar = "seconds since 1970-01-01", ""
        elif key.startswith(_DIMENSION_PREFIX):
            dimension = key.removeprefix(_DIMENSION_PREFIX)
            unit, calendar = (
                file_tags.get(f"{dimension}#{name}", "") for name in ("units", "calendar")
            )
        else:
            continue
        # Without cftime, which is in another extra, the bands are read as if they had no times.
        with suppress(ValueError, ImportError):
            values = [float(text.replace("sec UTC", "")) for text in texts]
            if (times := decode_times(values, unit, calendar)) is not None:
                return infer_schedule_from_times(
                    times, None, file_tags.get("NC_GLOBAL#history", "")
                )
    return None
