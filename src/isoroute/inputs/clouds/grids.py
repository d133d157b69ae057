"""Conversion of a NetCDF or GeoTIFF cloud cover file to monthly clear-sky probabilities."""

import os
import re

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.errors import FileError, InvalidValueError
from isoroute.base.hints import Hint, Message
from isoroute.base.limits import COORDINATE_TOLERANCE_DEG
from isoroute.base.notes import Note, Notes
from isoroute.base.words import fold_name, format_value
from isoroute.ground.cloud_grid import CloudGrid
from isoroute.inputs.clouds.layers import CloudCover
from isoroute.inputs.parsing.text import make_printable

_NETCDF_SIGNATURES = (b"CDF\x01", b"CDF\x02")
_HDF5_SIGNATURE = b"\x89HDF"
_TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
#: How far values may lie outside their range, as a fraction of it. Packing and regridding leave
#: small excursions, whereas an undeclared fill value lies far outside.
_RANGE_TOLERANCE = 0.02
#: A longitude beyond two full turns shows that the axis is not in degrees.
_MAX_GRID_LONGITUDE_DEG = 720


def read_cloud_grid(value: object) -> CloudGrid:
    """Read a grid of clear-sky probabilities from the cloud cover in FILE or FILE:VARIABLE."""
    if not isinstance(value, str | os.PathLike):
        raise InvalidValueError(
            "is not a file name." + Hint("Give a NetCDF or GeoTIFF file[, or use {clear}].")
        )
    path, variable = str(os.fspath(value)), ""
    if not os.path.exists(path) and os.path.isfile(path.rpartition(":")[0]):
        path, _, variable = path.rpartition(":")
    try:
        return _build_grid(_read_cover(path, variable), path, variable)
    except InvalidValueError as fault:
        raise FileError(f"{make_printable(path)}: " + fault.message) from None


def _read_cover(path: str, variable: str) -> CloudCover:
    """Recognise a file's format from its first bytes, and read its cloud cover."""
    if not os.path.isfile(path):
        cause = "there is no such file."
        is_probability = re.fullmatch(r"[\d.,% ]+", path)
        raise InvalidValueError(
            cause + Hint("For a constant clear-sky probability, use {clear}.")
            if is_probability
            else cause
        )
    try:
        with open(path, "rb") as file:
            signature = file.read(4)
    except OSError as error:
        raise InvalidValueError(f"cannot be read: {error.strerror}.") from None
    if signature in (*_NETCDF_SIGNATURES, _HDF5_SIGNATURE):
        from isoroute.inputs.clouds.netcdf import read_netcdf_cover

        return read_netcdf_cover(path, variable, signature == _HDF5_SIGNATURE)
    if signature in _TIFF_SIGNATURES:
        from isoroute.inputs.clouds.geotiff import read_geotiff_cover

        return read_geotiff_cover(path, variable)
    unsupported: dict[bytes, str | Message] = {
        b"GRIB": "this is GRIB. Download the NetCDF version.",
        b"PK\x03\x04": "this is a zip archive. Unpack it, and give the grid in it.",
        b"CDF\x05": "this is CDF-5, which is not supported. Convert it: nccopy -k nc4 IN OUT.",
    }
    raise InvalidValueError(
        unsupported.get(
            signature,
            "this is neither NetCDF nor GeoTIFF."
            + Hint("Give a file in one of those formats[, or use {clear}]."),
        )
    )


def _build_grid(cover: CloudCover, path: str, variable: str) -> CloudGrid:
    """Convert cloud cover to a grid of clear-sky probabilities with increasing axes."""
    if np.isnan(cover.values).all():
        raise InvalidValueError(
            f"{cover.name} is empty everywhere." + Hint("Give another file[, or use {clear}].")
        )
    overcast, notes = _infer_overcast_value(cover, make_printable(path))
    rows, latitude_deg = _sort_axis(cover.latitude_deg, "latitudes")
    if (
        np.abs(latitude_deg).max() > 90 + COORDINATE_TOLERANCE_DEG
        or np.abs(cover.longitude_deg).max() > _MAX_GRID_LONGITUDE_DEG
    ):
        raise InvalidValueError(
            "the coordinates are not in degrees. Reproject the grid to latitude and longitude."
        )
    columns, longitude_deg = _sort_axis(_unwrap_longitudes(cover.longitude_deg), "longitudes")
    clear = 1 - (cover.values[np.ix_(rows, columns)] / overcast).clip(0, 1)
    if cover.only_date:
        text = (
            f"{make_printable(path)} has only one date, {cover.only_date}, so its cloud cover is "
            "used for the whole year. Provide twelve months if the cover varies."
        )
        notes += (Note("clouds-of-one-date", text),)
    return CloudGrid(path, variable, latitude_deg, longitude_deg, clear, notes)


def _infer_overcast_value(cover: CloudCover, file_name: str) -> tuple[float, Notes]:
    """Return the value that means a fully overcast sky, with a note if the unit was guessed.

    The declared unit is used if the values fit it. Values too large for a fraction are read as
    percent, unless another unit is declared.
    """
    low, high = cover.extremes
    unit = fold_name(cover.unit.replace("%", "percent"))
    if unit.startswith("tenth"):
        declared = 10.0
    elif "percent" in unit:
        declared = 100.0
    elif re.match("o[kc]ta", unit):
        declared = 8.0
    else:
        declared = 1.0
    candidates = (declared, 100.0) if declared == 1 else (declared,)
    for overcast in candidates:
        if -_RANGE_TOLERANCE * overcast <= low and high <= (1 + _RANGE_TOLERANCE) * overcast:
            break
    else:
        raise InvalidValueError(
            f"{cover.name} ranges from {format_value(low)} to {format_value(high)}, which is not "
            "valid cloud cover. Declare its fill value and scale, or convert it to 0 to 1."
        )
    if overcast == 100 and high <= 1 + _RANGE_TOLERANCE and low < high:
        raise InvalidValueError(
            f"{cover.name} is declared in percent, but never exceeds 1. Correct its unit."
        )
    if overcast == declared:
        return overcast, ()
    text = (
        f"{file_name}: {cover.name} reaches {high:.3g}, so it is read as percent, although the "
        "file does not declare that unit."
    )
    return overcast, (Note("cloud-unit-guessed", text),)


def _unwrap_longitudes(longitude_deg: Floats) -> Floats:
    """Shift longitudes by whole turns so that they increase from the grid's western edge.

    The western edge follows the widest gap between cells, wherever the file's own seam lies.
    """
    # Rounding makes a column that is repeated a full turn later compare equal.
    wrapped_deg = longitude_deg.round(9) % 360
    sorted_deg = np.sort(wrapped_deg)
    west_deg = sorted_deg[np.diff(sorted_deg, prepend=sorted_deg[-1] - 360).argmax()]
    return np.asarray(wrapped_deg + 360 * (wrapped_deg < west_deg))


def _sort_axis(centres_deg: Floats, axis_name: str) -> tuple[list[int], Floats]:
    """Sort an axis and drop duplicates, and return the original indices and the sorted values."""
    distinct_deg, first_indices = np.unique(centres_deg, return_index=True)
    if len(distinct_deg) < 2 or not np.isfinite(distinct_deg).all():
        raise InvalidValueError(
            f"the grid needs at least two {axis_name}, with none missing."
            + Hint("For one site, use {clear}.")
        )
    return first_indices.tolist(), distinct_deg
