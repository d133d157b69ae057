"""A reader for tables of places in the sheets of an Excel workbook."""

import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from isoroute.base.errors import InvalidValueError, MissingExtraError
from isoroute.base.notes import Note
from isoroute.base.words import format_value
from isoroute.inputs.parsing import coordinates
from isoroute.inputs.places.formats.columns import COLUMN_NAMING_HINT
from isoroute.inputs.places.formats.features import FeatureCollection, note_several_layers
from isoroute.inputs.places.formats.tables import MissingHeader, parse_table_rows

#: The first bytes of an .xls workbook, which other old or encrypted Office files share.
XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
#: The maximum number of rows in an Excel worksheet.
_MAX_ROWS = 2**20
#: A sheet without a header gets a note if it has numbers in this many rows. The search for a header
#: covers the same number.
_PREVIEW_ROWS = 60


#: A sheet's title, and a function that iterates over its rows of cell values.
_Sheet = tuple[str, Callable[[], Iterable[Sequence[Any]]]]


def read_workbook(content: bytes, name: str) -> FeatureCollection:
    """Read the features of every sheet whose header names coordinates, from .xlsx or .xls bytes."""
    open_sheets = _open_xls_sheets if content.startswith(XLS_SIGNATURE) else _open_xlsx_sheets
    sheets, notes = {}, []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            for raw_title, iterate_rows in open_sheets(content, name):
                title = format_value(raw_title)
                rows = enumerate(itertools.islice(iterate_rows(), _MAX_ROWS), start=1)
                try:
                    sheets[title] = parse_table_rows(rows, f'sheet "{title}", row', name)
                except MissingHeader:
                    if any(map(_has_two_numbers, itertools.islice(iterate_rows(), _PREVIEW_ROWS))):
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


def _open_xlsx_sheets(content: bytes, name: str) -> list[_Sheet]:
    """Open the sheets of an .xlsx workbook, whose rows are read only when they are needed."""
    try:
        import openpyxl
    except ImportError:
        raise MissingExtraError(f"Reading {name}", "gis") from None

    book = openpyxl.load_workbook(
        io.BytesIO(content),
        read_only=True,
        data_only=_has_cached_formula_values(content),
        keep_links=False,
    )
    for sheet in book.worksheets:
        sheet.reset_dimensions()
    return [(sheet.title, partial(sheet.iter_rows, values_only=True)) for sheet in book.worksheets]


def _open_xls_sheets(content: bytes, name: str) -> list[_Sheet]:
    """Open the sheets of an Excel 97-2003 workbook."""
    try:
        import xlrd
    except ImportError:
        raise MissingExtraError(f"Reading {name}", "gis") from None

    def convert_cell(cell: Any) -> object:
        """Return a cell's value. xlrd gives errors, truth values and dates as plain numbers."""
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE:
            try:
                return xlrd.xldate_as_datetime(cell.value, book.datemode)
            except OverflowError:
                return "#VALUE!"
        return cell.value

    def iterate_rows(sheet: Any) -> Iterator[list[object]]:
        """Iterate over the cell values of a sheet's rows."""
        return (list(map(convert_cell, row)) for row in sheet.get_rows())

    try:
        # Without ragged rows, one stray cell in a far corner would fill the whole sheet in memory.
        book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)
    except Exception:  # xlrd raises errors of many kinds for a damaged file.
        raise InvalidValueError(
            "this workbook is damaged or has a password, or it is another kind of Office file. "
            "Save the table as .xlsx without a password, or as CSV."
        ) from None
    return [(sheet.name, partial(iterate_rows, sheet)) for sheet in book.sheets()]


def _has_cached_formula_values(content: bytes) -> bool:
    """Return whether a workbook stores the results of its formulas.

    If it does not, a row of formulas that is read by value would look empty.
    """
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        sheets = (member for member in archive.namelist() if member.startswith("xl/worksheets/"))
        has_value = re.compile(rb'f>\s*<(\w+:)?v>[^<]|t="str"')
        return any(has_value.search(archive.read(member)) for member in sheets)


def _has_two_numbers(cells: Sequence[Any]) -> bool:
    """Return whether at least two cells are numbers or angles, and so could be coordinates."""
    return sum(map(coordinates.is_angle, cells)) > 1
