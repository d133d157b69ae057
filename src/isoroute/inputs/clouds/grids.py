"""Conversion of NetCDF or GeoTIFF cloud cover files to monthly clear-sky probabilities."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Literal

import numpy as np

from isoroute.base.arrays import Floats, Ints
from isoroute.base.errors import FileError, InvalidValueError
from isoroute.base.hints import Hint, Message
from isoroute.base.limits import COORDINATE_TOLERANCE_DEG, limits
from isoroute.base.notes import Note, Notes
from isoroute.base.words import join_names
from isoroute.base.work import progress
from isoroute.ground.cloud_grid import (
    MONTH_NAMES,
    MONTHS_PER_YEAR,
    CloudFile,
    CloudGrid,
    GridAxis,
    describe_cloud_files,
)
from isoroute.inputs.clouds.labels import ASSUMED_ORDER, infer_schedule_from_labels
from isoroute.inputs.clouds.layers import WHOLE_YEAR, CloudLayers, MonthlyMean, Schedule
from isoroute.inputs.clouds.units import find_overcast_value
from isoroute.inputs.clouds.window import CloudWindow
from isoroute.inputs.parsing.text import make_printable

_Format = Literal["netcdf", "hdf5", "tiff"]
_FORMAT_BY_SIGNATURE: dict[bytes, _Format] = {
    **dict.fromkeys((b"CDF\x01", b"CDF\x02"), "netcdf"),
    b"\x89HDF": "hdf5",
    **dict.fromkeys((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"), "tiff"),
}
#: A longitude beyond two full turns shows that the axis is not in degrees.
_MAX_GRID_LONGITUDE_DEG = 720
#: A grid with up to this many cells times months is read whole. That includes ERA5's global grid.
_MAX_WHOLE_VALUES = 20_000_000
#: A larger grid's unit is also checked on this many rows from all over it, because a dry window
#: of values from 0 to 10,000 could pass for percent.
_SAMPLED_ROW_COUNT = 9


def read_cloud_grid(
    files: Sequence[CloudFile], window: CloudWindow, scale: float | None, fill: float | None
) -> CloudGrid:
    """Read a grid of clear-sky probabilities from one file of cloud cover, or from monthly files.

    Args:
        window: The part to read if the grid is huge.
        scale: The value that means overcast, if it is not to be inferred.
        fill: A stored value that means missing.
    """
    label = make_printable(describe_cloud_files(files))
    # The files are opened twice, so that all are checked before the slow part begins.
    headers = []
    for file in files:
        with _open_layers(file, fill) as layers:
            headers.append(layers)
    first = headers[0]
    with _naming_file(label):
        schedule = _combine_schedules(files, headers) if len(files) > 1 else first.schedule
        row_axis, column_axis = _build_axes(first)
        rows, columns, is_whole = _choose_cells(row_axis, column_axis, schedule, window)
    mean = MonthlyMean((len(rows), len(columns)), schedule.is_monthly)
    layer_months, done_count = iter(schedule.months), 0
    for file in files:
        with _open_layers(file, fill) as layers:
            if not is_whole and file is files[0]:
                sampled_rows = np.linspace(0, len(layers.latitude_deg) - 1, _SAMPLED_ROW_COUNT)
                all_columns = np.arange(len(layers.longitude_deg))
                mean.widen_extremes(
                    layers.read_cells(0, np.unique(sampled_rows.astype(np.int64)), all_columns)
                )
            for layer in range(len(layers.schedule.months)):
                if months := next(layer_months):
                    mean.add(layers.read_cells(layer, rows, columns), months)
                done_count += 1
                progress.get()("Clouds", done_count, len(schedule.months))
    values = mean.finish()
    with _naming_file(label):
        if is_whole and np.isnan(values).all():
            raise InvalidValueError(
                f"{first.name} is empty everywhere." + Hint("Give another file[, or use {clear}].")
            )
        overcast, notes = find_overcast_value(first, mean.extremes, scale, label)
    values /= overcast
    np.subtract(1, values.clip(0, 1, out=values), out=values)
    notes += _make_schedule_notes(schedule, label, "files" if len(files) > 1 else "layers")
    axes = row_axis.keep_only(rows), column_axis.keep_only(columns)
    return CloudGrid(tuple(files), *axes, values, notes)


def detect_format(path: str) -> _Format:
    """Recognise a file's format from its first bytes, or raise an error that says what it is."""
    try:
        with open(path, "rb") as file:
            signature = file.read(4)
    except OSError as error:
        raise InvalidValueError(f"cannot be read: {error.strerror}.") from None
    if signature in _FORMAT_BY_SIGNATURE:
        return _FORMAT_BY_SIGNATURE[signature]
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


@contextmanager
def _naming_file(name: str) -> Iterator[None]:
    """Turn an error about a value into one about the file with this name."""
    try:
        yield
    except InvalidValueError as fault:
        raise FileError(f"{make_printable(name)}: " + fault.message) from None


@contextmanager
def _open_layers(file: CloudFile, fill: float | None) -> Iterator[CloudLayers]:
    """Open a file with the reader for its format."""
    from isoroute.inputs.clouds.geotiff import open_geotiff
    from isoroute.inputs.clouds.netcdf import open_netcdf

    with _naming_file(file.path):
        kind = detect_format(file.path)
        reader = (
            open_geotiff(file, fill) if kind == "tiff" else open_netcdf(file, fill, kind == "hdf5")
        )
        with reader as layers:
            yield layers


def _combine_schedules(files: Sequence[CloudFile], headers: Sequence[CloudLayers]) -> Schedule:
    """Check that monthly files match, and infer their months from their names or their dates."""
    first = headers[0]
    for file, header in zip(files, headers, strict=True):
        name = make_printable(file.path)
        if (layer_count := len(header.schedule.months)) > 1:
            raise InvalidValueError(
                f"{name} has {layer_count} layers."
                + Hint("Give one file, or twelve with one month in each.")
            )
        if header.unit != first.unit or not all(
            ours.shape == theirs.shape and np.allclose(ours, theirs, 0, COORDINATE_TOLERANCE_DEG)
            for ours, theirs in (
                (header.latitude_deg, first.latitude_deg),
                (header.longitude_deg, first.longitude_deg),
            )
        ):
            raise InvalidValueError(
                f"{name} differs from the first file in its grid or its unit."
                + Hint("Give files of one product and one area.")
            )
    label_lists = (
        [f"{os.path.splitext(os.path.basename(file.path))[0]} {file.variable}" for file in files],
        [header.schedule.only_date for header in headers],
        [os.path.dirname(file.path) for file in files],
    )
    schedules = [
        schedule
        for labels in label_lists
        if (schedule := infer_schedule_from_labels([label.strip() for label in labels]))
    ]
    if len(files) == MONTHS_PER_YEAR:
        schedules.append(ASSUMED_ORDER)
    if not schedules:
        raise InvalidValueError(
            "neither their names nor their dates give their months."
            + Hint("Give twelve files, or put a date such as 2020-07 in each name.")
        )

    def list_missing_months(schedule: Schedule) -> list[int]:
        return sorted(set(WHOLE_YEAR).difference(*schedule.months))

    schedule = min(
        schedules, key=lambda option: (option.is_order_assumed, len(list_missing_months(option)))
    )
    if missing := list_missing_months(schedule):
        names = join_names([MONTH_NAMES[month - 1] for month in missing], MONTHS_PER_YEAR)
        raise InvalidValueError(f"no file is for {names}." + Hint("Give one for each month."))
    return schedule


def _choose_cells(
    row_axis: GridAxis, column_axis: GridAxis, schedule: Schedule, window: CloudWindow
) -> tuple[Ints, Ints, bool]:
    """Choose the rows and columns of the file to read, and tell whether the grid is small."""
    month_count = MONTHS_PER_YEAR if schedule.is_monthly else 1
    rows, columns = np.sort(row_axis.indices), np.sort(column_axis.indices)
    max_values = limits.get().cloud_values
    if month_count * len(rows) * len(columns) <= min(_MAX_WHOLE_VALUES, max_values):
        return rows, columns, True
    rows = row_axis.list_indices_between(window.boxes_deg[:, 1::2])
    columns = column_axis.list_indices_between(window.boxes_deg[:, ::2])
    if month_count * len(rows) * len(columns) > max_values:
        raise InvalidValueError(
            f"{month_count} × {len(rows):,} × {len(columns):,} values over this ground exceed the "
            f"limit of {max_values:,}."
            + Hint(
                "Use a smaller {region} or fewer sites, or make the grid coarser: gdalwarp -tr "
                "0.25 0.25 -r average IN OUT."
            )
        )
    return rows, columns, False


def _make_schedule_notes(schedule: Schedule, label: str, noun: str) -> Notes:
    """Warn of what was assumed about the months of the layers or files that `noun` names."""
    if schedule.only_date:
        text = (
            f"{label} has only one date, {schedule.only_date}, so its cloud cover is "
            "used for the whole year. Provide twelve months if the cover varies."
        )
        return (Note("clouds-of-one-date", text),)
    if schedule.is_order_assumed:
        text = (
            f"{label}: the twelve {noun} do not name their months, so they are taken as January "
            "to December, in order."
        )
        return (Note("cloud-months-assumed", text),)
    if schedule.is_named_by_year:
        text = (
            f"{label}: the {noun} are named as years, so their mean is used for the whole year. "
            "Provide twelve months if the cover varies."
        )
        return (Note("clouds-of-years", text),)
    return ()


def _build_axes(layers: CloudLayers) -> tuple[GridAxis, GridAxis]:
    """Build the axes of latitude and longitude, with the indices of the file's rows and columns."""
    rows = _sort_axis(layers.latitude_deg, "latitudes")
    if (
        np.abs(layers.latitude_deg).max() > 90 + COORDINATE_TOLERANCE_DEG
        or np.abs(layers.longitude_deg).max() > _MAX_GRID_LONGITUDE_DEG
    ):
        raise InvalidValueError(
            "the coordinates are not in degrees. Reproject the grid to latitude and longitude."
        )
    return rows, _sort_axis(_unwrap_longitudes(layers.longitude_deg), "longitudes")


def _unwrap_longitudes(longitude_deg: Floats) -> Floats:
    """Shift longitudes by whole turns so that they increase from the grid's western edge.

    The western edge follows the widest gap between cells, wherever the file's own seam lies.
    """
    # Rounding makes a column that is repeated a full turn later compare equal.
    wrapped_deg = longitude_deg.round(9) % 360
    sorted_deg = np.sort(wrapped_deg)
    west_deg = sorted_deg[np.diff(sorted_deg, prepend=sorted_deg[-1] - 360).argmax()]
    return np.asarray(wrapped_deg + 360 * (wrapped_deg < west_deg))


def _sort_axis(centres_deg: Floats, axis_name: str) -> GridAxis:
    """Sort the cells along an axis, and drop any duplicates."""
    distinct_deg, first_indices = np.unique(centres_deg, return_index=True)
    if len(distinct_deg) < 2 or not np.isfinite(distinct_deg).all():
        raise InvalidValueError(
            f"the grid needs at least two {axis_name}, with none missing."
            + Hint("For one site, use {clear}.")
        )
    return GridAxis(distinct_deg, first_indices, is_longitude=axis_name == "longitudes")
