"""Features from the sheets of an Excel workbook."""

import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from typing import Any

from isoroute.base.errors import Invalid, MissingExtraError
from isoroute.base.notes import Note
from isoroute.base.words import shown
from isoroute.inputs.parsing import coordinates
from isoroute.inputs.places.formats.columns import HOW_TO_NAME
from isoroute.inputs.places.formats.features import Features, layers_note
from isoroute.inputs.places.formats.tables import NoHeader, rows_features

_MOST_ROWS, _OPENING_ROWS = 2**20, 60


def workbook_features(content: bytes, name: str) -> Features:
    try:
        import openpyxl
    except ImportError:
        raise MissingExtraError(f"Reading {name}", "gis") from None

    sheets, notes = {}, []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            book = openpyxl.load_workbook(
                io.BytesIO(content), True, data_only=_was_calculated(content), keep_links=False
            )
            for sheet in book.worksheets:
                sheet.reset_dimensions()
                title, rows = shown(sheet.title), enumerate(_rows(sheet, _MOST_ROWS), start=1)
                try:
                    sheets[title] = rows_features(rows, f'sheet "{title}", row', name)
                except NoHeader:
                    if any(map(_has_two_numbers, _rows(sheet, _OPENING_ROWS))):
                        text = f'{name}: sheet "{title}" names no coordinates, and is left out.'
                        notes.append(Note("features-left-out", text))
        except (KeyError, ValueError, TypeError, SyntaxError, OSError, IndexError) as error:
            raise Invalid(f"this workbook is damaged: {shown(error)}.") from None
    if not sheets:
        raise NoHeader(f"no sheet has a header that names the coordinates. {HOW_TO_NAME}")
    notes += [note for found in sheets.values() for note in found.notes]
    if len(sheets) > 1:
        notes.append(layers_note(name, list(sheets)))
    return Features([one for found in sheets.values() for one in found.features], tuple(notes))


def _was_calculated(content: bytes) -> bool:
    """Otherwise its formulas have no values, and a row of them would pass for an empty one."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        sheets = (one for one in archive.namelist() if one.startswith("xl/worksheets/"))
        has_value = re.compile(rb'f>\s*<(\w+:)?v>[^<]|t="str"')
        return any(has_value.search(archive.read(one)) for one in sheets)


def _rows(sheet: Any, most: int) -> Iterator[Sequence[Any]]:
    return itertools.islice(sheet.iter_rows(values_only=True), most)


def _has_two_numbers(cells: Sequence[Any]) -> bool:
    return sum(map(coordinates.is_angle, cells)) > 1
