"""Cloud cover from NetCDF, classic or 4, by the CF conventions and by what makers do instead."""

import importlib
import re
import warnings
from contextlib import suppress
from typing import Any

import numpy as np

from isoroute.base.errors import Invalid, MissingExtraError
from isoroute.base.hints import Hint
from isoroute.base.words import folded, listed, shown
from isoroute.inputs.clouds.layers import Cover, month_named, monthly_means

_AXES = {
    "latitude": re.compile(r"lat(itude)?s?\d?|degrees?n(orth)?"),
    "longitude": re.compile(r"lon(g|gitude)?s?\d?|degrees?e(ast)?"),
}
#: The short names of ECMWF, CMIP, CM SAF, CRU, NCEP, MERRA-2 and ISCCP.
_CLOUD_NAME = re.compile(r"[tlmh]cc|clt|cfc|cld|tcdc|cldtot|cldamt|clouds?|cloudiness")
_CLOUD_WORDS = re.compile(r"cloud\w{0,12}(cover|frac|amount|freq)")
_ONE_LAYER = re.compile(r"^[lmh]cc$|^(low|medium|mid|high)\w*cloud")
_NOT_COVER = re.compile(r"std|standarddev|error|uncert|numberof|count|clear|free")
#: ERA5 has its newest months as a second version, empty where the first is filled.
_VERSIONS = "expver"


def netcdf_cover(path: str, variable: str, is_hdf5: bool) -> Cover:
    try:
        for needed in ("cftime", *(("h5netcdf", "h5py") if is_hdf5 else ("scipy",))):
            importlib.import_module(needed)
        import xarray
    except ImportError:
        raise MissingExtraError("Reading NetCDF", "data") from None

    options: dict[str, Any] = {"engine": "scipy", "decode_times": False, "decode_timedelta": False}
    if is_hdf5:
        options.update(engine="h5netcdf", phony_dims="sort")
    try:
        # An open file, so that no name is ever taken for an address.
        with open(path, "rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with xarray.open_dataset(file, cache=False, **options) as data:
                return _cover(data, variable)
    except (OSError, ValueError, TypeError, LookupError, OverflowError, RuntimeError) as error:
        cause = shown(error).rstrip(".")
        raise Invalid(f"this NetCDF file is damaged ({cause}). Download it again.") from None


def _cover(data: Any, variable: str) -> Cover:
    north, east = (_axis(data, axis) for axis in _AXES)
    ground = north.dims[0], east.dims[0]
    if ground[0] == ground[1]:
        raise Invalid(
            "it holds a list of points, and no grid." + Hint("Use a file of sites with {at}.")
        )
    field = _chosen(data, ground, variable)
    others = [one for one in field.dims if one not in (*ground, _VERSIONS) and field.sizes[one] > 1]
    if len(others) > 1:
        raise Invalid(f"{shown(field.name)} runs over {listed(others)}. Keep only months or dates.")
    months = _months(_at_middles(data, field, others[0]), others[0]) if others else None

    def layer(index: int) -> Any:
        own = field.isel({others[0]: index}) if others else field
        own = own.mean([one for one in own.dims if one not in ground], keep_attrs=True)
        return _valid_only(own.transpose(*ground).values, field)

    values, extremes = monthly_means(layer, months, (north.size, east.size))
    dates = (_dates(one) for one in field.coords.values() if one.size == 1 and not others)
    return Cover(
        values,
        extremes,
        north.values.astype(float),
        east.values.astype(float),
        shown(field.name),
        str(field.attrs.get("units", field.attrs.get("unit", ""))),
        next((f"{one[0][0]}-{one[0][1]:02d}" for one in dates if one), ""),
    )


def _axis(data: Any, axis: str) -> Any:
    def is_it(one: Any) -> bool:
        labels = one.name, one.attrs.get("standard_name"), one.attrs.get("units")
        return one.ndim == 1 and any(_AXES[axis].fullmatch(folded(str(own))) for own in labels)

    if found := [data[name] for name in data.variables if is_it(data[name])]:
        return found[0]
    # A raster tool's export has x and y, and its coordinate system beside them.
    letter = "y" if axis == "latitude" else "x"
    systems = (one.attrs.get("grid_mapping_name") for one in data.variables.values())
    if letter in data.coords and "latitude_longitude" in systems:
        return data[letter]
    raise Invalid(f"it has no axis of {axis}. Give a grid of latitudes and longitudes.")


def _chosen(data: Any, ground: tuple[str, str], variable: str) -> Any:
    grids = {str(name): one for name, one in data.data_vars.items() if set(ground) <= set(one.dims)}
    clouds = [name for name, one in grids.items() if _is_cloud(one)]
    if variable in grids and re.search("clear|free", " ".join(_labels(grids[variable]))):
        raise Invalid(
            f"{shown(variable)} is a share of clear sky. Give the cloud cover: 1 less that."
        )
    if len(clouds) == 1 and not variable and any(map(_ONE_LAYER.search, _labels(grids[clouds[0]]))):
        raise Invalid(
            f"{shown(clouds[0])} is the cover of one layer of cloud. Give the total cover, or use "
            f"this all the same as FILE:{shown(clouds[0])}."
        )
    if variable in grids or (len(clouds) == 1 and not variable):
        return grids[variable or clouds[0]]
    if len(clouds) > 1 and not variable:
        raise Invalid(
            f"it has several cloud variables: {listed(list(map(shown, clouds)), 8)}. Name the "
            f"total cover after the file, as in FILE:{shown(clouds[0])}."
        )
    held = f"it holds {listed(list(map(shown, grids)), 8)}" if grids else "it holds no grid"
    raise Invalid(
        f"it has no {f'variable {shown(variable)}' if variable else 'cloud variable'}; {held}. "
        "Name the cloud cover as FILE:VARIABLE, or give a file with cloud_area_fraction."
    )


def _labels(field: Any) -> list[str]:
    keys = ("standard_name", "long_name")
    return [folded(str(one)) for one in (field.name, *(field.attrs.get(key, "") for key in keys))]


def _is_cloud(field: Any) -> bool:
    labels = _labels(field)
    is_named = _CLOUD_NAME.fullmatch(labels[0]) or any(map(_CLOUD_WORDS.search, labels))
    return bool(is_named) and not any(map(_NOT_COVER.search, labels))


def _valid_only(values: Any, field: Any) -> Any:
    """Without what a declared range rules out, or what was never written."""
    values, packing = values.astype(float), field.encoding
    ends = field.attrs.get("valid_min", -np.inf), field.attrs.get("valid_max", np.inf)
    ends = field.attrs.get("valid_range", ends)
    low, high = np.array(ends, float)
    # The range of packed values is given as they are stored, unless its type says otherwise.
    if any(np.asarray(one).dtype.kind in "iu" for one in ends):
        scale, offset = packing.get("scale_factor", 1), packing.get("add_offset", 0)
        low, high = sorted((low * scale + offset, high * scale + offset))
    spare = 1e-3 * (high - low) if np.isfinite(high - low) else 1e-4
    values[(values < low - spare) | (values > high + spare) | (values > 9e36)] = np.nan
    return values


def _at_middles(data: Any, field: Any, dimension: str) -> Any:
    """Some makers date a month's mean at its end, which is already the next month."""
    along = field[dimension]
    bounds = data.get(along.attrs.get("bounds", along.encoding.get("bounds", "")))
    if (
        bounds is None
        or bounds.shape != (along.size, 2)
        or "since" not in str(along.attrs.get("units"))
    ):
        return field
    return field.assign_coords({dimension: (dimension, bounds.values.mean(axis=1), along.attrs)})


def _months(field: Any, dimension: str) -> list[int]:
    along = [one for one in field.coords.values() if one.dims == (dimension,)]
    for dates in filter(None, map(_dates, along)):
        return [month for _, month in dates]
    steps = field[dimension].values.tolist()
    if re.match(r"mon|time|t$|band|z$", dimension.casefold()):
        named = [month_named(one.decode() if isinstance(one, bytes) else str(one)) for one in steps]
        if all(named):
            return [one for one in named if one]
        if sorted(steps) == list(range(12)):
            return [int(one) + 1 for one in steps]
        is_month = dimension.casefold().startswith("mon") or len(steps) == 12
        if is_month and set(steps) <= set(range(1, 13)):
            return list(map(int, steps))
    raise Invalid(
        f"{shown(field.name)} runs over {shown(dimension)}, which is neither months nor dates. "
        "Average over it, or pick one."
    )


def _dates(coordinate: Any) -> list[tuple[int, int]]:
    """The year and month of each value, if they are dates."""
    import cftime

    values, unit = np.ravel(coordinate.values), str(coordinate.attrs.get("units", ""))
    if values.dtype.kind not in "iuf" or not np.isfinite(values).all():
        return []
    if found := re.match(r"\s*months? since (\d+)-(\d+)", unit, re.IGNORECASE):
        months = (12 * int(found[1]) + int(found[2]) - 1 + np.floor(values)).astype(int).tolist()
        return [(one // 12, one % 12 + 1) for one in months]
    if "since" in unit:
        with suppress(ValueError, OverflowError):
            calendar = str(coordinate.attrs.get("calendar", "standard")).lower()
            return [(one.year, one.month) for one in cftime.num2date(values, unit, calendar)]
    # The Copernicus store has written dates as numbers such as 20240101.
    elif values.min() > 18000000 and values.max() < 23000000:
        dates = [divmod(int(one) // 100, 100) for one in values]
        return dates * all(1 <= month <= 12 for _, month in dates)
    return []
