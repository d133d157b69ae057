"""Features from rows and columns: CSV, a sheet, or a table in memory."""

import csv
import io
import itertools
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from isoroute.base.errors import Invalid
from isoroute.base.limits import limits
from isoroute.base.notes import Note
from isoroute.base.words import counted, shown
from isoroute.inputs.parsing import coordinates
from isoroute.inputs.parsing.text import Text
from isoroute.inputs.places.formats.columns import (
    HOW_TO_NAME,
    Columns,
    coordinate_columns,
    geometry_column,
    may_hold_minutes,
)
from isoroute.inputs.places.formats.features import Feature, Features
from isoroute.inputs.places.formats.wkt import wkt_features

#: A row's number, and its cells.
Row = tuple[int, Sequence[Any]]

#: The header must be among this many rows.
_OPENING_ROWS = 60
_MOST_NAMED, _MOST_COLUMNS = 3, 1000
_UNIT = re.compile(
    r"[\[(]?\s*(°|deg|(decimal[ _])?degrees?|dd|wgs ?84)[ _]?(n|e|north|east)?\s*[\])]?", re.I
)
_LETTERS = {key: word[0] for word in ("NORTH", "SOUTH", "EAST", "WEST") for key in (word, word[0])}
_SUMMARY = re.compile(r"((grand )?totals?|sum|summe|gesamt|average|mean|итого|всего):?", re.I)


class NoHeader(Invalid):
    pass


def table_features(text: Text) -> Features:
    """The separator is the one under which there is a header."""
    content = re.sub(r"""^\s*["']?sep=.["']?[ ]*(?=\n)""", "", text.content)
    for separator in ",;\t| ":
        if separator not in content[:100_000] and separator != ",":
            continue
        with suppress(NoHeader):
            return rows_features(_csv_rows(content, separator), "line", text.name)
    raise _no_header(content)


def rows_features(all_rows: Iterable[Row], unit: str, name: str) -> Features:
    """`unit` is what a row's number counts, for messages."""
    rows = ((number, cells) for number, cells in all_rows if any(map(_is_filled, cells)))
    above = []
    for number, cells in itertools.islice(rows, _OPENING_ROWS):
        header = ["" if one is None else str(one).strip() for one in cells[:_MOST_COLUMNS]]
        columns, geometry = coordinate_columns(header), geometry_column(header)
        if geometry is not None or columns:
            break
        above.append((number, cells))
    else:
        raise NoHeader(f"no header names its coordinates. {HOW_TO_NAME}")
    for number, cells in above if columns else ():
        if columns and _holds_a_point(cells, columns):
            raise Invalid(
                f"{unit} {number} looks like a site, but stands above the header. Move it."
            )

    most = limits.get().sites
    body = list(itertools.islice(rows, 2 * most))
    body = [row for row in body if not _is_no_site(row[1], header, columns)]
    if len(body) > most:
        raise Invalid(f"it is past the limit of {most:,} sites. Split it.")
    if columns and body and may_hold_minutes(header, columns):
        number, cells = body[0]
        if all(k + 1 < len(cells) and coordinates.is_angle(cells[k + 1]) for k in columns[:2]):
            raise Invalid(
                f"{unit} {number} seems to have its minutes in columns of their own. Give each "
                "angle in one column, as 46.95 or 46 57 08."
            )
    features, faults, keys = [], [], [one or f"column {k + 1}" for k, one in enumerate(header)]
    for number, cells in body:
        fields = dict(zip(keys, cells, strict=False))
        try:
            if any(map(_is_filled, cells[len(header) :])):
                raise Invalid(
                    f"{shown(list(cells))} has more cells than the header. Quote what holds a "
                    "separator, and write decimals with a point."
                )
            if number == body[-1][0] and len(body) > 1 and (word := _summary_word(cells)):
                raise Invalid(f'"{word}" looks like a summary, not a site. Delete or rename it.')
            if columns and (geometry is None or not columns.is_guessed):
                features.append(Feature(number, fields, (), (_point(header, cells, columns),)))
            else:
                features.append(_from_wkt(number, fields, keys[geometry or 0]))
        except Invalid as fault:
            faults.append(f"{unit} {number}: {fault}")
    if faults:
        more = f" ({counted(len(faults) - _MOST_NAMED, 'more row')} cannot be read.)"
        raise Invalid(" ".join(faults[:_MOST_NAMED]) + more * (len(faults) > _MOST_NAMED))
    text = f"{name}: X is taken as the longitude and Y as the latitude. {HOW_TO_NAME}"
    is_guessed = columns is not None and columns.is_guessed and geometry is None
    return Features(features, (Note("columns-guessed", text),) * is_guessed)


def _csv_rows(content: str, separator: str) -> Iterator[Row]:
    csv.field_size_limit(max(csv.field_size_limit(), limits.get().file_bytes))
    reader = csv.reader(io.StringIO(content), delimiter=separator, skipinitialspace=True)
    line = 1
    for cells in reader:
        if reader.line_num > line and any(
            cell.count(separator) > 1 and "\n" in cell for cell in cells
        ):
            # An unclosed quote would swallow the rows after it.
            swallowed = (one for cell in cells for one in cell.split("\n")[1:])
            if any(sum(map(coordinates.is_angle, one.split(separator))) > 1 for one in swallowed):
                raise Invalid(f"line {line} has a quote that is not closed on it. Close it.")
        yield line, cells
        line = reader.line_num + 1


def _point(header: Sequence[str], cells: Sequence[Any], columns: Columns) -> tuple[float, float]:
    """Longitude and latitude."""
    found, letters = [], _hemispheres(header, cells, columns)
    for column, sign, (plus, minus), parse, limit in (
        (columns.latitude, columns.signs[0], "NS", coordinates.latitude_deg, 90),
        (columns.longitude, columns.signs[1], "EW", coordinates.longitude_deg, 360),
    ):
        cell = cells[column] if column < len(cells) else None
        try:
            if not _is_filled(cell):
                raise Invalid("is empty. Fill it in, or delete the row.")
            degrees = _degrees(cell, parse, limit)
            if sign < 0 and degrees < 0 and "-" in str(cell):
                raise Invalid("is negative, in a column that counts south or west. Rename it.")
            if plus in letters and degrees < 0:
                raise Invalid(f"is negative, but its hemisphere is {plus}. Correct one of them.")
        except Invalid as fault:
            value = "" if cell is None else cell
            raise Invalid(
                f"{header[column]} = {shown(value)} {_cause(fault, cells, columns)}"
            ) from None
        is_marked = isinstance(cell, str) and bool(re.search("[NE]$|^[NE]", cell.strip().upper()))
        found.append(-abs(degrees) if (sign < 0 or minus in letters) and not is_marked else degrees)
    return found[1], found[0]


def _hemispheres(header: Sequence[str], cells: Sequence[Any], columns: Columns) -> set[str]:
    """The letters in a row's columns for them."""
    letters = set()
    for k in columns.hemispheres:
        if k < len(cells) and _is_filled(cells[k]):
            if letter := _LETTERS.get(str(cells[k]).strip(" .").upper()):
                letters.add(letter)
            elif header[k] and not coordinates.is_angle(cells[k]):
                raise Invalid(f"{header[k]} = {shown(cells[k])} is not N, S, E or W.")
    return letters


def _degrees(cell: Any, parse: Any, limit: float) -> float:
    """Plain numbers, which are nearly all, are spared the parser."""
    with suppress(ValueError, TypeError, OverflowError):
        if not isinstance(cell, bool) and "_" not in str(cell) and abs(float(cell)) <= limit:
            return float(cell)
    degrees: float = parse(cell.strip().removeprefix("'") if isinstance(cell, str) else cell)
    if abs(degrees) > limit:
        raise Invalid(f"is past {limit}°. Correct it.")
    return degrees


def _cause(fault: Invalid, cells: Sequence[Any], columns: Columns) -> str:
    with suppress(ValueError, TypeError, IndexError):
        north, east = (abs(float(str(cells[k]).replace(",", "."))) for k in columns[:2])
        if 360 < min(north, east) < math.inf:
            return (
                "looks like projected coordinates, and a table has no coordinate system. Convert "
                "them to degrees, or save a GeoPackage."
            )
        if east <= 90 < north <= 360:
            return f"is past 90°, so the columns may be swapped. {HOW_TO_NAME}"
    return str(fault)


def _from_wkt(number: int, fields: dict[str, Any], key: str) -> Feature:
    try:
        first, *_ = wkt_features(str(fields.pop(key, None) or "(nothing)").strip())
    except Invalid as fault:
        raise Invalid(f"{key}: {fault}") from None
    return first._replace(number=number, fields=fields)


def _is_no_site(cells: Sequence[Any], header: Sequence[str], columns: Columns | None) -> bool:
    """A comment, a row of units, a rule, or the header again."""
    if not columns:
        return False
    pair = [cells[k] if k < len(cells) else None for k in columns[:2]]
    if isinstance(cells[0], str) and re.match(r"#(?!\d)", cells[0]):
        return not any(map(coordinates.is_angle, pair))
    if all(one is None or (isinstance(one, str) and not one.strip(" -:")) for one in cells):
        return True
    is_text = all(isinstance(one, str) and not one[-1:].isdigit() for one in pair)
    return is_text and all(
        str(one).strip() == header[k] or _UNIT.fullmatch(str(one).strip())
        for one, k in zip(pair, columns[:2], strict=True)
    )


def _summary_word(cells: Sequence[Any]) -> str | None:
    texts = (one.strip() for one in cells[:2] if isinstance(one, str))
    return next(filter(_SUMMARY.fullmatch, texts), None)


def _holds_a_point(cells: Sequence[Any], columns: Columns) -> bool:
    is_long = len(cells) > max(columns[:2]) and not str(cells[0]).startswith("#")
    return is_long and all(coordinates.is_angle(cells[k]) for k in columns[:2])


def _is_filled(cell: object) -> bool:
    return bool(cell.strip()) if isinstance(cell, str) else cell is not None


def _no_header(content: str) -> NoHeader:
    first = shown(content.strip().partition("\n")[0])
    if re.search(r"easting|northing|utm", content[:2000], re.IGNORECASE):
        return NoHeader(
            "its coordinates are projected, and a table has no coordinate system. Convert them to "
            f"degrees. {HOW_TO_NAME}"
        )
    return NoHeader(
        f'it starts with "{first}", and no header names its coordinates, so they could be swapped. '
        f"{HOW_TO_NAME} Or give GeoJSON, KML, GPX, WKT, a shapefile or a GeoPackage."
    )
