"""A reader for tables of places in the sheets of an Excel workbook."""

import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from typing import Any

from isoroute.base.errors import InvalidValueError, MissingExtraError
from isoroute.base.notes import Note
from isoroute.base.words import format_value
from isoroute.inputs.parsing import coordinates
from isoroute.inputs.places.formats.columns import COLUMN_NAMING_HINT
from isoroute.inputs.places.formats.features import FeatureCollection, note_several_layers
from isoroute.inputs.places.formats.tables import MissingHeader, parse_table_rows

#: The maximum number of rows in an Excel worksheet.
_MAX_ROWS = 2**20
#: A sheet without a header gets a note if it has numbers in this many rows. The search for a header
#: covers the same number.
_PREVIEW_ROWS = 60


def read_workbook(content: bytes, name: str) -> FeatureCollection:
    """Read the features of every sheet whose header names coordinates, from .xlsx bytes."""
    try:
        import openpyxl
    except ImportError:
        raise MissingExtraError(f"Reading {name}", "gis") from None

    sheets, notes = {}, []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            book = openpyxl.load_workbook(
                io.BytesIO(content),
                read_only=True,
                data_only=_has_cached_formula_values(content),
                keep_links=False,
            )
            for sheet in book.worksheets:
                sheet.reset_dimensions()
                title = format_value(sheet.title)
                rows = enumerate(_iterate_rows(sheet, _MAX_ROWS), start=1)
                try:
                    sheets[title] = parse_table_rows(rows, f'sheet "{title}", row', name)
                except MissingHeader:
                    if any(map(_has_two_numbers, _iterate_rows(sheet, _PREVIEW_ROWS))):
                        text = (
                            f'{name}: sheet "{title}" has no coordinate headings, so it is ignored.'
                        )
                        notes.append(Note("features-left-out", text))
        except (KeyError, ValueError, TypeError, SyntaxError, OSError, IndexError) as error:
            raise InvalidValueError(f"this workbook is damaged: {format_value(error)}.") from None
    if not sheets:
        raise MissingHeader(
            f"no sheet has a header that names the coordinates. {COLUMN_NAMING_HINT}"
        )
    notes += [note for collection in sheets.values() for note in collection.notes]
    if len(sheets) > 1:
        notes.append(note_several_layers(name, list(sheets)))
    return FeatureCollection(
        [feature for collection in sheets.values() for feature in collection.features], tuple(notes)
    )


def _has_cached_formula_values(content: bytes) -> bool:
    """Return whether a workbook stores the results of its formulas.

    If it does not, a row of formulas that is read by value would look empty.
    """
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        sheets = (member for member in archive.namelist() if member.startswith("xl/worksheets/"))
        has_value = re.compile(rb'f>\s*<(\w+:)?v>[^<]|t="str"')
        return any(has_value.search(archive.read(member)) for member in sheets)


def _iterate_rows(sheet: Any, max_rows: int) -> Iterator[Sequence[Any]]:
    """Iterate over the cell values of a worksheet's first rows."""
    return itertools.islice(sheet.iter_rows(values_only=True), max_rows)


def _has_two_numbers(cells: Sequence[Any]) -> bool:
    """Return whether at least two cells are numbers or angles, and so could be coordinates."""
    return sum(map(coordinates.is_angle, cells)) > 1
