"""Points, from whatever `at` is given: text, files, pairs, arrays and data frames."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from isoroute.base.errors import FileError, Invalid
from isoroute.base.hints import Hint
from isoroute.base.limits import limits
from isoroute.base.words import shown
from isoroute.ground.parallels import point_text
from isoroute.ground.sites import Sites, joined_sites
from isoroute.inputs.parsing import coordinates
from isoroute.inputs.parsing.text import printable
from isoroute.inputs.places.clear_column import clear_column
from isoroute.inputs.places.formats.columns import coordinate_columns
from isoroute.inputs.places.formats.features import Features
from isoroute.inputs.places.formats.memory import features_in, is_geometry
from isoroute.inputs.places.formats.tables import rows_features
from isoroute.inputs.places.formats.wkt import WKT_START, wkt_features
from isoroute.inputs.places.spelling import field_text, file_named, left_out_notes, names_of


def sites(value: Any) -> Sites:
    found = _sites(value, 0)
    _refuse_many(len(found))
    return found


def _refuse_many(count: int) -> None:
    if count > (most := limits.get().sites):
        raise Invalid(f"is past the limit of {most:,} sites. Split it.")


def _sites(value: Any, depth: int) -> Sites:
    if isinstance(value, Sites):
        return value
    if path := file_named(value):
        return _from_file(path)
    if isinstance(value, str):
        return _from_text(value)
    if is_geometry(value):
        return _in_memory(lambda: features_in(value))
    if hasattr(value, "columns") and hasattr(value, "itertuples"):
        return _in_memory(lambda: _frame_features(value))
    if isinstance(value := _labelled(value), Mapping):
        return _from_mapping(value, depth)
    if (
        not isinstance(value, Iterable)
        or isinstance(value, bytes)
        or depth > 2
        or getattr(value, "ndim", 1) == 0
    ):
        raise Invalid(coordinates.NOT_A_POINT)
    return _from_items(list(value.tolist() if hasattr(value, "tolist") else value), depth)


def _from_items(items: list[Any], depth: int) -> Sites:
    if not items:
        raise Invalid("is empty. Give at least one point.")
    _refuse_many(len(items))
    if type(items[0]) not in (list, tuple):
        items = list(map(_labelled, items))
    if point := _row(items):
        return _of([point])
    if all(isinstance(one, Mapping) and not is_geometry(one) for one in items):
        return _in_memory(lambda: _records_features(items))
    found, rows = [], []
    for number, item in enumerate(items, start=1):
        try:
            if isinstance(item, list | tuple) and (point := _row(item)):
                rows.append(point)
                continue
            found += [*[_of(rows)] * bool(rows), _sites(item, depth + 1)]
            rows = []
        except Invalid as fault:
            if len(items) == 1:
                raise
            raise Invalid(
                f"has {shown(item)} as its entry {number}, which " + fault.message
            ) from None
    return joined_sites([*found, *[_of(rows)] * bool(rows)])


def _row(cells: Sequence[Any]) -> tuple[str, float, float] | None:
    """A latitude and a longitude, with or without a name before them."""
    if len(cells) == 2 and all(
        type(one) is float and abs(one) <= most for one, most in zip(cells, (90, 180), strict=True)
    ):
        # Many numbers from a program would take longer to parse than to answer for.
        return "", cells[0] + 0.0, cells[1] + 0.0
    is_named = len(cells) == 3 and isinstance(cells[0], str)
    if len(cells) != 2 + is_named or not all(map(coordinates.is_angle, cells[-2:])):
        return None
    if _are_points(*cells[-2:]):
        return None
    name = field_text(cells[0]) if is_named else ""
    return name, coordinates.latitude_deg(cells[-2]), coordinates.longitude_deg(cells[-1])


def _are_points(first: object, second: object) -> bool:
    """The texts "46,7" and "47,8" are two points, and not one with decimal commas."""
    if re.search("[NS]", str(first).upper()) and re.search("[EW]", str(second).upper()):
        return False
    with suppress(Invalid):
        return any(isinstance(one, str) and coordinates.point_deg(one) for one in (first, second))
    return False


def _labelled(value: Any) -> Any:
    """A record or a Series whose labels name the coordinates, as a mapping."""
    if names := getattr(getattr(value, "dtype", None), "names", None):
        table = {name: value[name].tolist() for name in names}
    elif hasattr(value, "_asdict"):
        table = value._asdict()
    elif hasattr(value, "to_dict") and getattr(value, "ndim", 0) == 1 and len(value) < 1000:
        table = value.to_dict()
    else:
        return value
    return table if coordinate_columns(list(table)) else value


def _from_text(text: str) -> Sites:
    if WKT_START.match(text):
        return _in_memory(lambda: Features(wkt_features(text)))
    if re.fullmatch(r"\s*[EN]?\s*\d{5,8}(\.\d*)?[EN,; ]+\d{5,8}(\.\d*)?\s*[EN]?\s*", text):
        raise Invalid("looks like projected coordinates. Give latitude and longitude in degrees.")
    if point := coordinates.point_deg(text):
        return _of([("", *point)])
    if "=" in text:
        # A name may hold the sign itself, and so may a place with labels.
        labelled = re.search(r"=(?=\s*(lat|lon|lng)\w*\s*=)", text, re.IGNORECASE)
        cut = labelled.start() if labelled else text.rindex("=")
        found, name = _from_text(text[cut + 1 :][:200]), field_text(text[:cut])
        return replace(found, names=(name,) * len(found)) if name else found
    letter = r"[^\W\d_NSEWnsew]" if re.search(r"\d", text) else r"[^\W_]{2}|[^\W_a-zA-Z]"
    if not re.search(letter, text) or re.match(r"\s*[-+(]?[\d.]+[\s,;°]*[-+\d.,]", text):
        raise Invalid(coordinates.NOT_A_POINT)

    from isoroute.inputs.places.towns import town_named

    town, notes = town_named(text[:200])
    remark = f"{town.name} is {town.description}, from GeoNames."
    found = _of([(town.full_name, town.latitude_deg, town.longitude_deg)])
    return replace(found, notes=notes, remarks=(remark,))


def _from_mapping(table: Mapping[Any, Any], depth: int) -> Sites:
    """One record, columns by their names, or places by theirs."""
    if coordinate_columns(list(table)):
        columns = list(table.values())
        if all(isinstance(one, Iterable) and not isinstance(one, str) for one in columns):
            columns = [list(one) for one in columns]
            if len(set(map(len, columns))) > 1:
                raise Invalid("has columns of different lengths.")
            rows = [list(table), *zip(*columns, strict=True)]
            return _in_memory(lambda: rows_features(enumerate(rows), "row", "the sites"))
        return _in_memory(lambda: _records_features([table]))
    named = [(name, _sites(place, depth + 1)) for name, place in table.items()]
    if not named:
        raise Invalid("is empty. Give at least one point.")
    return joined_sites([replace(one, names=(field_text(name),) * len(one)) for name, one in named])


def _records_features(records: list[Mapping[Any, Any]]) -> Features:
    keys = list({key: None for one in records for key in one})
    rows = [keys, *([one.get(key) for key in keys] for one in records)]
    return rows_features(enumerate(rows), "entry", "the sites")


def _frame_features(frame: Any) -> Features:
    """An index that is not just a count gives the names."""
    if (
        type(frame.index).__name__ != "RangeIndex" and frame.index.dtype.kind not in "iu"
    ) or frame.index.name:
        frame = frame.reset_index(allow_duplicates=True)
    rows = [list(frame.columns), *frame.itertuples(index=False, name=None)]
    return rows_features(enumerate(rows), "row", "the sites")


def _in_memory(read: Any) -> Sites:
    try:
        return sites_of(read(), "the sites")
    except Invalid as fault:
        raise Invalid("cannot be used: " + fault.message) from None


def _from_file(path: str) -> Sites:
    from isoroute.inputs.places.formats.files import read_places

    found = read_places(path)
    try:
        return replace(sites_of(found, path), source=path, paths=(path, *found.paths))
    except Invalid as fault:
        raise FileError(f"{printable(path)}: " + fault.message) from None


def sites_of(found: Features, name: str) -> Sites:
    if not (own := [one for one in found.features if one.points]):
        fact = "there is no point in it."
        has_areas = any(feature.polygons for feature in found.features)
        raise Invalid(fact + Hint("For its polygons, give {region}.") if has_areas else fact)
    rows = [
        (label, min(max(y, -90.0), 90.0), x)
        for one, label in zip(own, names_of(own), strict=True)
        for x, y in one.points
    ]
    others = [one for one in found.features if not one.points]
    notes = found.notes + left_out_notes(printable(name), others, "point")
    return replace(_of(rows), notes=notes, clear=clear_column(own))


def _of(rows: Sequence[tuple[str, float, float]]) -> Sites:
    names = tuple(name or point_text(north, east) for name, north, east in rows)
    latitude_deg, longitude_deg = np.array([row[1:] for row in rows], float).reshape(-1, 2).T.copy()
    wrapped_deg = ((longitude_deg + 180) % 360 - 180).round(10)
    return Sites(
        names, latitude_deg, np.where(np.abs(longitude_deg) > 180, wrapped_deg, longitude_deg)
    )
