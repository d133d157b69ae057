"""A file of cloud cover, of either kind, as the chance of a clear sky in each month."""

import os
import re

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.errors import FileError, Invalid
from isoroute.base.hints import Hint, Message
from isoroute.base.limits import HAIR_DEG
from isoroute.base.notes import Note, Notes
from isoroute.base.words import folded, shown
from isoroute.ground.cloud_grid import CloudGrid
from isoroute.inputs.clouds.layers import Cover
from isoroute.inputs.parsing.text import printable

_NETCDF, _HDF5 = (b"CDF\x01", b"CDF\x02"), b"\x89HDF"
_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
#: Packing and regridding leave values a little outside their range.
_SPARE = 0.02


def cloud_grid(value: object) -> CloudGrid:
    """From FILE, or FILE:VARIABLE."""
    if not isinstance(value, str | os.PathLike):
        raise Invalid(
            "is not a file name." + Hint("Give a NetCDF or GeoTIFF file[, or use {clear}].")
        )
    path, variable = str(os.fspath(value)), ""
    if not os.path.exists(path) and os.path.isfile(path.rpartition(":")[0]):
        path, _, variable = path.rpartition(":")
    try:
        return _grid(_cover(path, variable), path, variable)
    except Invalid as fault:
        raise FileError(f"{printable(path)}: " + fault.message) from None


def _cover(path: str, variable: str) -> Cover:
    if not os.path.isfile(path):
        fact = "there is no such file."
        is_share = re.fullmatch(r"[\d.,% ]+", path)
        raise Invalid(fact + Hint("For one share, use {clear}.") if is_share else fact)
    try:
        with open(path, "rb") as file:
            start = file.read(4)
    except OSError as error:
        raise Invalid(f"cannot be read: {error.strerror}.") from None
    if start in (*_NETCDF, _HDF5):
        from isoroute.inputs.clouds.netcdf import netcdf_cover

        return netcdf_cover(path, variable, start == _HDF5)
    if start in _TIFF:
        from isoroute.inputs.clouds.geotiff import geotiff_cover

        return geotiff_cover(path, variable)
    known: dict[bytes, str | Message] = {
        b"GRIB": "this is GRIB. Download the NetCDF form.",
        b"PK\x03\x04": "this is a zip archive. Unpack it, and give the grid in it.",
        b"CDF\x05": "this is CDF-5, which is not read. Convert it: nccopy -k nc4 IN OUT.",
    }
    raise Invalid(
        known.get(
            start, "this is neither NetCDF nor GeoTIFF." + Hint("Give one[, or use {clear}].")
        )
    )


def _grid(cover: Cover, path: str, variable: str) -> CloudGrid:
    if np.isnan(cover.values).all():
        raise Invalid(
            f"{cover.name} is empty everywhere." + Hint("Give another file[, or use {clear}].")
        )
    overcast, notes = _overcast_value(cover, printable(path))
    rows, latitude_deg = _in_order(cover.latitude_deg, "latitudes")
    if np.abs(latitude_deg).max() > 90 + HAIR_DEG or np.abs(cover.longitude_deg).max() > 720:
        raise Invalid("its coordinates are not degrees. Reproject it to latitude and longitude.")
    columns, longitude_deg = _in_order(_from_the_west(cover.longitude_deg), "longitudes")
    clear = 1 - (cover.values[np.ix_(rows, columns)] / overcast).clip(0, 1)
    if cover.only_date:
        text = (
            f"{printable(path)} has one date only, {cover.only_date}, and its clouds are taken "
            "for all the year. Give twelve months if they vary."
        )
        notes += (Note("clouds-of-one-date", text),)
    return CloudGrid(path, variable, latitude_deg, longitude_deg, clear, notes)


def _overcast_value(cover: Cover, name: str) -> tuple[float, Notes]:
    """The value for a sky that is all cloud, by the declared unit if the values fit it."""
    low, high = cover.extremes
    unit = folded(cover.unit.replace("%", "percent"))
    declared = 100.0 if "percent" in unit else 8.0 if re.match("o[kc]ta", unit) else 1.0
    declared = 10.0 if unit.startswith("tenth") else declared
    for overcast in (declared, *[100.0] * (declared == 1)):
        if -_SPARE * overcast <= low and high <= (1 + _SPARE) * overcast:
            break
    else:
        raise Invalid(
            f"{cover.name} runs from {shown(low)} to {shown(high)}, which is no cloud cover. "
            "Declare its fill value and scale, or convert it to 0 to 1."
        )
    if overcast == 100 and high <= 1 + _SPARE and low < high:
        raise Invalid(
            f"{cover.name} is declared in percent, but never exceeds 1. Correct its unit."
        )
    text = f"{name} does not say so, but {cover.name} reaches {high:.3g}, and is read as percent."
    return overcast, (Note("cloud-unit-guessed", text),) * (overcast != declared)


def _from_the_west(longitude_deg: Floats) -> Floats:
    """Counted on from the widest stretch without a cell, wherever the file's own seam lies."""
    turned_deg = longitude_deg.round(9) % 360
    rising_deg = np.sort(turned_deg)
    west_deg = rising_deg[np.diff(rising_deg, prepend=rising_deg[-1] - 360).argmax()]
    return np.asarray(turned_deg + 360 * (turned_deg < west_deg))


def _in_order(middles_deg: Floats, what: str) -> tuple[list[int], Floats]:
    """The indices of the distinct values as they rise, and those."""
    distinct_deg, first = np.unique(middles_deg, return_index=True)
    if len(distinct_deg) < 2 or not np.isfinite(distinct_deg).all():
        raise Invalid(
            f"it needs at least two {what}, and none missing." + Hint("For one site, use {clear}.")
        )
    return first.tolist(), distinct_deg
