"""A reader for cloud cover in classic NetCDF or NetCDF-4, with or without CF conventions."""

import importlib
import os
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.errors import InvalidValueError, MissingExtraError
from isoroute.base.hints import Hint
from isoroute.base.words import fold_name, format_value, join_names
from isoroute.ground.cloud_grid import MONTHS_PER_YEAR, CloudFile
from isoroute.inputs.clouds.labels import infer_schedule_from_labels
from isoroute.inputs.clouds.layers import WHOLE_YEAR, CloudLayers, Schedule, is_fill
from isoroute.inputs.clouds.times import decode_times, infer_schedule_from_times
from isoroute.inputs.clouds.variables import select_cloud_variable

_AXIS_PATTERNS = {
    "latitude": re.compile(r"lat(itude)?s?\d?|degrees?n(orth)?"),
    "longitude": re.compile(r"lon(g|gitude)?s?\d?|degrees?e(ast)?"),
}
#: ERA5 stores its newest months as a second version, which is empty where the first is filled.
_VERSION_DIMENSION = "expver"
#: The allowance for rounding at the ends of a declared valid range, as a fraction of that range.
_RELATIVE_RANGE_TOLERANCE = 1e-3
#: The same allowance, in the variable's unit, for a range that lacks an end.
_ABSOLUTE_RANGE_TOLERANCE = 1e-4
#: Just below NetCDF's default fill value, 9.97e36, which marks cells that were never written.
_DEFAULT_FILL_THRESHOLD = 9e36


@contextmanager
def open_netcdf(file: CloudFile, fill: float | None, is_hdf5: bool) -> Iterator[CloudLayers]:
    """Open the cloud cover in a NetCDF file, and find the variable if the user named none."""
    try:
        backends = ("h5netcdf", "h5py") if is_hdf5 else ("scipy",)
        for module in ("cftime", *backends):
            importlib.import_module(module)
        import xarray
    except ImportError:
        raise MissingExtraError("Reading NetCDF", "data") from None

    options: dict[str, Any] = {"decode_times": False, "decode_timedelta": False, "cache": False}
    try:
        with warnings.catch_warnings(), ExitStack() as stack:
            warnings.simplefilter("ignore")
            # xarray gets an open file or an absolute path, so that it never takes a name for a URL.
            if is_hdf5:
                stream = stack.enter_context(open(file.path, "rb"))
                groups = xarray.open_groups(stream, engine="h5netcdf", phony_dims="sort", **options)
            else:
                # Given a path, SciPy maps the file into memory instead of reading all of it.
                path = os.path.abspath(file.path)
                groups = {"/": xarray.open_dataset(path, engine="scipy", **options)}
            for dataset in groups.values():
                stack.enter_context(dataset)
            yield _describe_layers(groups, file.variable, fill)
    except (OSError, ValueError, TypeError, LookupError, OverflowError, RuntimeError) as error:
        cause = format_value(error).rstrip(".")
        raise InvalidValueError(
            f"this NetCDF file is damaged ({cause}). Download it again."
        ) from None


def _describe_layers(groups: Mapping[str, Any], variable: str, fill: float | None) -> CloudLayers:
    """Describe the cloud cover in the open xarray datasets of a file's groups."""
    dataset, name, field = _find_cloud_field(groups, variable)
    latitudes, longitudes = (_find_axis(dataset, axis) for axis in _AXIS_PATTERNS)
    spatial_dims = latitudes.dims[0], longitudes.dims[0]
    time_dims = [
        dim
        for dim in field.dims
        if dim not in (*spatial_dims, _VERSION_DIMENSION) and field.sizes[dim] > 1
    ]
    if len(time_dims) > 1:
        raise InvalidValueError(
            f"{format_value(name)} varies along {join_names(time_dims)}. Keep only months or dates."
        )

    def read_block(index: int, rows: slice, columns: slice) -> Any:
        selection = dict(zip((*spatial_dims, *time_dims), (rows, columns, index), strict=False))
        block = field.isel(selection).load()
        block = block.copy(data=_mask_invalid(block.values, field, fill))
        if other_dims := [dim for dim in block.dims if dim not in spatial_dims]:
            block = block.mean(other_dims)
        return block.transpose(*spatial_dims).values

    return CloudLayers(
        read_block,
        _infer_schedule(dataset, field, time_dims[0] if time_dims else None),
        latitudes.values.astype(float),
        longitudes.values.astype(float),
        format_value(name),
        str(field.attrs.get("units", field.attrs.get("unit", ""))),
    )


def _find_cloud_field(groups: Mapping[str, Any], variable: str) -> tuple[Any, str, Any]:
    """Find the cloud cover in any group, and return its dataset, its full name and the variable."""
    grids, datasets, faults = {}, {}, []
    for path in groups:
        dataset = _inherit_from_parents(groups, path)
        try:
            spatial_dims = {_find_axis(dataset, axis).dims[0] for axis in _AXIS_PATTERNS}
            if len(spatial_dims) == 1:
                raise InvalidValueError(
                    "the file holds a list of points, not a grid."
                    + Hint("Use a file of sites with {at}.")
                )
        except InvalidValueError as fault:
            faults.append(fault)
            continue
        for name in groups[path].data_vars:
            if spatial_dims <= set(dataset[name].dims):
                full_name = f"{path}/{name}".lstrip("/")
                grids[full_name], datasets[full_name] = dataset[name], dataset
    if len(faults) == len(groups):
        raise faults[0]
    name = select_cloud_variable(grids, variable)
    return datasets[name], name, grids[name]


def _inherit_from_parents(groups: Mapping[str, Any], path: str) -> Any:
    """Return a group's dataset with the attributes, axes and bounds of the groups above it."""
    dataset = groups[path]
    for parent in (groups[str(parent)] for parent in PurePosixPath(path).parents):
        inherited = {
            name: variable
            for name, variable in parent.variables.items()
            if name not in dataset.variables
            and variable.ndim <= 2
            and all(dataset.sizes.get(dim, size) == size for dim, size in variable.sizes.items())
        }
        dataset = dataset.assign(inherited).assign_attrs(parent.attrs | dataset.attrs)
    return dataset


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


def _mask_invalid(values: Any, field: Any, fill: float | None) -> Any:
    """Return the values with NaN where they are invalid, never written, or stored as `fill`."""
    values, packing = values.astype(float), field.encoding
    scale, offset = packing.get("scale_factor", 1), packing.get("add_offset", 0)
    if fill is not None:
        stored = (values - offset) / scale
        is_integer = np.dtype(packing.get("dtype", float)).kind in "iu"
        values[stored.round() == fill if is_integer else is_fill(stored, fill)] = np.nan
    ends = field.attrs.get("valid_min", -np.inf), field.attrs.get("valid_max", np.inf)
    ends = field.attrs.get("valid_range", ends)
    low, high = np.array(ends, float)
    # A range of integers refers to the packed values, so it is unpacked too.
    if any(np.asarray(end).dtype.kind in "iu" for end in ends):
        low, high = sorted((low * scale + offset, high * scale + offset))
    tolerance = (
        _RELATIVE_RANGE_TOLERANCE * (high - low)
        if np.isfinite(high - low)
        else _ABSOLUTE_RANGE_TOLERANCE
    )
    is_out_of_range = (values < low - tolerance) | (values > high + tolerance)
    values[is_out_of_range | (values > _DEFAULT_FILL_THRESHOLD)] = np.nan
    return values


def _infer_schedule(dataset: Any, field: Any, dimension: str | None) -> Schedule:
    """Infer the months of each step along a dimension, or of a variable with only one step."""
    for axis in field.coords.values():
        is_time_axis = axis.dims == (dimension,) if dimension else axis.size == 1
        if is_time_axis and (times := _decode_variable(axis, axis)) is not None:
            attributes = {**axis.encoding, **axis.attrs}
            climatology = dataset.get(str(attributes.get("climatology")))
            ends = (
                dataset.get(str(attributes.get("bounds"))) if climatology is None else climatology
            )
            has_bounds = ends is not None and ends.size == 2 * axis.size and ends.shape[-1] == 2
            bounds = _decode_variable(ends, axis) if has_bounds else None
            return infer_schedule_from_times(
                times.ravel(),
                None if bounds is None else bounds.reshape(-1, 2),
                str(dataset.attrs.get("history", "")),
                is_climatology=climatology is not None,
            )
    if not dimension:
        return Schedule([WHOLE_YEAR])
    if schedule := _infer_schedule_from_steps(field[dimension].values.tolist(), dimension):
        return schedule
    raise InvalidValueError(
        f"{format_value(field.name)} varies along {format_value(dimension)}, which is neither "
        "months nor dates. Average over that dimension, or select one value of it."
    )


def _decode_variable(variable: Any, axis: Any) -> Floats | None:
    """Decode a time axis or its bounds, which have the axis's unit unless they state their own."""
    attributes = axis.attrs | variable.attrs
    unit, calendar = (str(attributes.get(key, "")) for key in ("units", "calendar"))
    return decode_times(variable.values, unit, calendar)


def _infer_schedule_from_steps(steps: list[Any], dimension: str) -> Schedule | None:
    """Infer the months of steps that are names or plain numbers, or return None if that fails."""
    name = dimension.casefold()
    if not re.match(r"mon|time|t$|band|z$|season|year", name):
        return None
    if all(isinstance(step, str | bytes) for step in steps):
        labels = [step.decode() if isinstance(step, bytes) else step for step in steps]
        return infer_schedule_from_labels(labels)
    if name.startswith(("season", "year")):
        is_years = name.startswith("year") and all(step % 1 == 0 for step in steps)
        return Schedule([WHOLE_YEAR] * len(steps)) if is_years else None
    is_month = name.startswith("mon")
    if sorted(steps) == list(range(MONTHS_PER_YEAR)):
        return Schedule([(int(step) + 1,) for step in steps], is_order_assumed=True)
    if (is_month or len(steps) == MONTHS_PER_YEAR) and set(steps) <= set(WHOLE_YEAR):
        is_position = name.startswith(("band", "z"))
        return Schedule([(int(step),) for step in steps], is_order_assumed=is_position)
    return None
