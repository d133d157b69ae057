"""A reader for cloud cover in classic NetCDF or NetCDF-4, with or without CF conventions."""

import importlib
import re
import warnings
from contextlib import suppress
from typing import Any

import numpy as np

from isoroute.base.errors import InvalidValueError, MissingExtraError
from isoroute.base.hints import Hint
from isoroute.base.words import fold_name, format_value, join_names
from isoroute.inputs.clouds.layers import CloudCover, average_by_month, parse_month_name

_AXIS_PATTERNS = {
    "latitude": re.compile(r"lat(itude)?s?\d?|degrees?n(orth)?"),
    "longitude": re.compile(r"lon(g|gitude)?s?\d?|degrees?e(ast)?"),
}
#: The variable names used by ECMWF, CMIP, CM SAF, CRU, NCEP, MERRA-2 and ISCCP.
_CLOUD_NAME = re.compile(r"[tlmh]cc|clt|cfc|cld|tcdc|cldtot|cldamt|clouds?|cloudiness")
_CLOUD_WORDS = re.compile(r"cloud\w{0,12}(cover|frac|amount|freq)")
_SINGLE_LAYER_NAME = re.compile(r"^[lmh]cc$|^(low|medium|mid|high)\w*cloud")
#: Words that mark a related quantity, such as an uncertainty or a clear-sky fraction.
_NOT_COVER = re.compile(r"std|standarddev|error|uncert|numberof|count|clear|free")
#: ERA5 stores its newest months as a second version, which is empty where the first is filled.
_VERSION_DIMENSION = "expver"
#: The allowance for rounding at the ends of a declared valid range, as a fraction of that range.
_RELATIVE_RANGE_TOLERANCE = 1e-3
#: The same allowance, in the variable's unit, for a range that lacks an end.
_ABSOLUTE_RANGE_TOLERANCE = 1e-4
#: Just below NetCDF's default fill value, 9.97e36, which marks cells that were never written.
_DEFAULT_FILL_THRESHOLD = 9e36
#: Numbers in this range are read as YYYYMMDD dates, of the years 1800 to 2299.
_NUMERIC_DATE_RANGE = (18_000_000, 23_000_000)


def read_netcdf_cover(path: str, variable: str, is_hdf5: bool) -> CloudCover:
    """Read cloud cover from a NetCDF file, and find the variable if `variable` is empty."""
    try:
        backends = ("h5netcdf", "h5py") if is_hdf5 else ("scipy",)
        for module in ("cftime", *backends):
            importlib.import_module(module)
        import xarray
    except ImportError:
        raise MissingExtraError("Reading NetCDF", "data") from None

    options: dict[str, Any] = {"engine": "scipy", "decode_times": False, "decode_timedelta": False}
    if is_hdf5:
        options.update(engine="h5netcdf", phony_dims="sort")
    try:
        # xarray gets an open file, so that it never takes the name for a URL.
        with open(path, "rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with xarray.open_dataset(file, cache=False, **options) as dataset:
                return _extract_cover(dataset, variable)
    except (OSError, ValueError, TypeError, LookupError, OverflowError, RuntimeError) as error:
        cause = format_value(error).rstrip(".")
        raise InvalidValueError(
            f"this NetCDF file is damaged ({cause}). Download it again."
        ) from None


def _extract_cover(dataset: Any, variable: str) -> CloudCover:
    """Extract the monthly or annual cloud cover from an open xarray dataset."""
    latitudes, longitudes = (_find_axis(dataset, axis) for axis in _AXIS_PATTERNS)
    spatial_dims = latitudes.dims[0], longitudes.dims[0]
    if spatial_dims[0] == spatial_dims[1]:
        raise InvalidValueError(
            "the file holds a list of points, not a grid." + Hint("Use a file of sites with {at}.")
        )
    field = _select_cloud_variable(dataset, spatial_dims, variable)
    time_dims = [
        dim
        for dim in field.dims
        if dim not in (*spatial_dims, _VERSION_DIMENSION) and field.sizes[dim] > 1
    ]
    if len(time_dims) > 1:
        raise InvalidValueError(
            f"{format_value(field.name)} varies along {join_names(time_dims)}. Keep only months "
            "or dates."
        )
    months = None
    if time_dims:
        (time_dim,) = time_dims
        months = _infer_months(_centre_time_axis(dataset, field, time_dim), time_dim)

    def read_layer(index: int) -> Any:
        layer = field.isel({time_dims[0]: index}) if time_dims else field
        layer = layer.mean([dim for dim in layer.dims if dim not in spatial_dims], keep_attrs=True)
        return _mask_invalid(layer.transpose(*spatial_dims).values, field)

    values, extremes = average_by_month(read_layer, months, (latitudes.size, longitudes.size))
    only_date = ""
    if not time_dims:
        scalars = (coordinate for coordinate in field.coords.values() if coordinate.size == 1)
        if dates := next(filter(None, map(_decode_dates, scalars)), None):
            year, month = dates[0]
            only_date = f"{year}-{month:02d}"
    return CloudCover(
        values,
        extremes,
        latitudes.values.astype(float),
        longitudes.values.astype(float),
        format_value(field.name),
        str(field.attrs.get("units", field.attrs.get("unit", ""))),
        only_date,
    )


def _find_axis(dataset: Any, axis: str) -> Any:
    """Find the dataset's coordinate variable for `axis`, which is "latitude" or "longitude"."""

    def is_axis(variable: Any) -> bool:
        labels = variable.name, variable.attrs.get("standard_name"), variable.attrs.get("units")
        return variable.ndim == 1 and any(
            _AXIS_PATTERNS[axis].fullmatch(fold_name(str(label))) for label in labels
        )

    if matches := [dataset[name] for name in dataset.variables if is_axis(dataset[name])]:
        return matches[0]
    # Raster tools export axes named x and y, with the coordinate system in another variable.
    letter = "y" if axis == "latitude" else "x"
    systems = (variable.attrs.get("grid_mapping_name") for variable in dataset.variables.values())
    if letter in dataset.coords and "latitude_longitude" in systems:
        return dataset[letter]
    raise InvalidValueError(f"the file has no {axis} axis. Provide a latitude-longitude grid.")


def _select_cloud_variable(dataset: Any, spatial_dims: tuple[str, str], variable: str) -> Any:
    """Return the named variable, or the dataset's only cloud cover variable if none is named."""
    grids = {
        str(name): field
        for name, field in dataset.data_vars.items()
        if set(spatial_dims) <= set(field.dims)
    }
    cloud_names = [name for name, field in grids.items() if _is_cloud_cover(field)]
    if variable in grids and re.search("clear|free", " ".join(_list_labels(grids[variable]))):
        raise InvalidValueError(
            f"{format_value(variable)} is a clear-sky fraction. Provide the cloud cover, which is "
            "1 minus that."
        )
    if (
        len(cloud_names) == 1
        and not variable
        and any(map(_SINGLE_LAYER_NAME.search, _list_labels(grids[cloud_names[0]])))
    ):
        raise InvalidValueError(
            f"{format_value(cloud_names[0])} describes only one layer of cloud. Provide the total "
            f"cover, or select this layer explicitly with FILE:{format_value(cloud_names[0])}."
        )
    if variable in grids or (len(cloud_names) == 1 and not variable):
        return grids[variable or cloud_names[0]]
    if len(cloud_names) > 1 and not variable:
        raise InvalidValueError(
            "the file has several cloud variables: "
            f"{join_names(list(map(format_value, cloud_names)), 8)}. Add the name of the total "
            f"cover, as in FILE:{format_value(cloud_names[0])}."
        )
    contents = (
        f"it holds {join_names(list(map(format_value, grids)), 8)}" if grids else "it holds no grid"
    )
    missing = f"variable {format_value(variable)}" if variable else "cloud variable"
    raise InvalidValueError(
        f"the file has no {missing}; {contents}. "
        "Name the cloud cover as FILE:VARIABLE, or give a file with cloud_area_fraction."
    )


def _list_labels(field: Any) -> list[str]:
    """Return a variable's name, standard name and long name, normalised for comparison."""
    keys = ("standard_name", "long_name")
    return [
        fold_name(str(label)) for label in (field.name, *(field.attrs.get(key, "") for key in keys))
    ]


def _is_cloud_cover(field: Any) -> bool:
    """Return whether a variable's name or attributes identify it as cloud cover."""
    labels = _list_labels(field)
    is_named = _CLOUD_NAME.fullmatch(labels[0]) or any(map(_CLOUD_WORDS.search, labels))
    return bool(is_named) and not any(map(_NOT_COVER.search, labels))


def _mask_invalid(values: Any, field: Any) -> Any:
    """Return the values with NaN where they are outside the valid range or were never written."""
    values, packing = values.astype(float), field.encoding
    ends = field.attrs.get("valid_min", -np.inf), field.attrs.get("valid_max", np.inf)
    ends = field.attrs.get("valid_range", ends)
    low, high = np.array(ends, float)
    # A range of integers refers to the packed values, so it is unpacked too.
    if any(np.asarray(end).dtype.kind in "iu" for end in ends):
        scale, offset = packing.get("scale_factor", 1), packing.get("add_offset", 0)
        low, high = sorted((low * scale + offset, high * scale + offset))
    tolerance = (
        _RELATIVE_RANGE_TOLERANCE * (high - low)
        if np.isfinite(high - low)
        else _ABSOLUTE_RANGE_TOLERANCE
    )
    is_out_of_range = (values < low - tolerance) | (values > high + tolerance)
    values[is_out_of_range | (values > _DEFAULT_FILL_THRESHOLD)] = np.nan
    return values


def _centre_time_axis(dataset: Any, field: Any, dimension: str) -> Any:
    """Move a variable's times to the middles of their bounds, if the dataset has bounds.

    Some providers date a monthly mean at the end of its month, which falls in the next month.
    """
    times = field[dimension]
    bounds = dataset.get(times.attrs.get("bounds", times.encoding.get("bounds", "")))
    if (
        bounds is None
        or bounds.shape != (times.size, 2)
        or "since" not in str(times.attrs.get("units"))
    ):
        return field
    return field.assign_coords({dimension: (dimension, bounds.values.mean(axis=1), times.attrs)})


def _infer_months(field: Any, dimension: str) -> list[int]:
    """Return the calendar month, from 1, of each step along a dimension, or raise an error."""
    coordinates = [axis for axis in field.coords.values() if axis.dims == (dimension,)]
    for dates in filter(None, map(_decode_dates, coordinates)):
        return [month for _, month in dates]
    steps = field[dimension].values.tolist()
    if re.match(r"mon|time|t$|band|z$", dimension.casefold()):
        named_months = [
            parse_month_name(step.decode() if isinstance(step, bytes) else str(step))
            for step in steps
        ]
        if all(named_months):
            return [month for month in named_months if month]
        if sorted(steps) == list(range(12)):
            return [int(step) + 1 for step in steps]
        is_month = dimension.casefold().startswith("mon") or len(steps) == 12
        if is_month and set(steps) <= set(range(1, 13)):
            return list(map(int, steps))
    raise InvalidValueError(
        f"{format_value(field.name)} varies along {format_value(dimension)}, which is neither "
        "months nor dates. Average over that dimension, or select one value of it."
    )


def _decode_dates(coordinate: Any) -> list[tuple[int, int]]:
    """Return the (year, month) of each value of a coordinate, or [] if they are not dates."""
    import cftime

    values, unit = np.ravel(coordinate.values), str(coordinate.attrs.get("units", ""))
    if values.dtype.kind not in "iuf" or not np.isfinite(values).all():
        return []
    if match := re.match(r"\s*months? since (\d+)-(\d+)", unit, re.IGNORECASE):
        months = (12 * int(match[1]) + int(match[2]) - 1 + np.floor(values)).astype(int).tolist()
        return [(month // 12, month % 12 + 1) for month in months]
    if "since" in unit:
        with suppress(ValueError, OverflowError):
            calendar = str(coordinate.attrs.get("calendar", "standard")).lower()
            return [(date.year, date.month) for date in cftime.num2date(values, unit, calendar)]
    # The Copernicus Climate Data Store has written dates as numbers such as 20240101.
    elif values.min() > _NUMERIC_DATE_RANGE[0] and values.max() < _NUMERIC_DATE_RANGE[1]:
        dates = [divmod(int(number) // 100, 100) for number in values]
        return dates if all(1 <= month <= 12 for _, month in dates) else []
    return []
