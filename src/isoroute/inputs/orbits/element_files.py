"""Reading of element files in any supported format, which is recognised from the content."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from isoroute.base.words import format_value
from isoroute.inputs.orbits import omm_syntax
from isoroute.inputs.orbits.omm import read_omm_records
from isoroute.inputs.orbits.records import LoadedElements
from isoroute.inputs.orbits.tle import ELEMENT_LINE, read_tle
from isoroute.inputs.parsing.text import SourceText, decode_text, find_json_start

#: The format is recognised from this many characters, which leaves room for title lines.
_HEAD_LENGTH = 8192


def read_elements(text: SourceText) -> LoadedElements:
    """Read the valid and the invalid element sets of a file, or raise if it has neither."""
    loaded = _detect_format_and_read(text)
    if not loaded.sets and not loaded.invalid_sets:
        raise text.make_error("the file contains no element sets.")
    return replace(loaded, notes=text.notes + loaded.notes)


def read_inline_elements(
    elements: str | Sequence[Mapping[str, Any]], location: str
) -> LoadedElements:
    """Read element sets from the text of a file, or from mappings with OMM keywords.

    `location` says where they were specified, for messages.
    """
    if isinstance(elements, str):
        name = f"{location}, elements" if location else "elements"
        return read_elements(decode_text(elements.encode(errors="replace"), name))
    return read_omm_records(
        ((f"elements {k}", fields) for k, fields in enumerate(elements, 1)), location
    )


def _detect_format_and_read(text: SourceText) -> LoadedElements:
    """Recognise the text as TLE or as one of the OMM syntaxes, and read its element sets."""
    head = text.content[:_HEAD_LENGTH]
    if ELEMENT_LINE.search(head):
        return read_tle(text)
    if re.search(r"<(!doctype html|html|head|title)\b", head, re.IGNORECASE):
        raise text.make_error(
            "this is an HTML page, perhaps a saved error. Download the data again."
        )
    if match := omm_syntax.XML_START.search(head):
        return read_omm_records(omm_syntax.parse_xml_records(text, match.start()), text.name)
    if find_json_start(text) is not None:
        return read_omm_records(omm_syntax.parse_json_records(text), text.name)
    if omm_syntax.KVN_LINE.search(head):
        return read_omm_records(omm_syntax.parse_kvn_records(text), text.name)
    if match := omm_syntax.CSV_HEADER.search(head):
        return read_omm_records(
            omm_syntax.parse_csv_records(text, match), text.name, spreadsheet=True
        )
    if re.search("No (Sup)?GP data found", head, re.IGNORECASE):
        raise text.make_error(
            'the file says "No GP data found", so the query matched nothing. Check the query.'
        )
    if ELEMENT_LINE.search(text.content):
        return read_tle(text)
    first_line = head.strip().partition("\n")[0]
    raise text.make_error(
        f'"{format_value(first_line)}" is not the start of a TLE file, '
        "an OMM (JSON, CSV, XML, KVN) or a study.",
        text.find_line_number(head.find(first_line)),
    )
