"""Element files of any format, told apart by their content."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from isoroute.base.words import shown
from isoroute.inputs.orbits import omm_syntax
from isoroute.inputs.orbits.omm import read_records
from isoroute.inputs.orbits.records import Reading
from isoroute.inputs.orbits.tle import ELEMENT_LINE, read_tle
from isoroute.inputs.parsing.text import Text, decoded, json_start


def read_elements(text: Text) -> Reading:
    """The good and the bad sets of a file. There is at least one of either."""
    reading = _by_format(text)
    if not reading.sets and not reading.bad:
        raise text.error("there are no element sets in it.")
    return replace(reading, notes=text.notes + reading.notes)


def read_inline(elements: str | Sequence[Mapping[str, Any]], place: str) -> Reading:
    """Element sets in memory: the text of a file, or tables with OMM's keywords."""
    if isinstance(elements, str):
        name = f"{place}, elements" if place else "elements"
        return read_elements(decoded(elements.encode(errors="replace"), name))
    return read_records(((f"elements {k}", one) for k, one in enumerate(elements, 1)), place)


def _by_format(text: Text) -> Reading:
    head = text.content[:8192]
    if ELEMENT_LINE.search(head):
        return read_tle(text)
    if re.search(r"<(!doctype html|html|head|title)\b", head, re.IGNORECASE):
        raise text.error("this is an HTML page, perhaps a saved error. Download the data again.")
    if found := omm_syntax.XML_START.search(head):
        return read_records(omm_syntax.xml_records(text, found.start()), text.name)
    if json_start(text) is not None:
        return read_records(omm_syntax.json_records(text), text.name)
    if omm_syntax.KVN_LINE.search(head):
        return read_records(omm_syntax.kvn_records(text), text.name)
    if found := omm_syntax.CSV_HEADER.search(head):
        return read_records(omm_syntax.csv_records(text, found), text.name, spreadsheet=True)
    if re.search("No (Sup)?GP data found", head, re.IGNORECASE):
        raise text.error('it says "No GP data found": the query matched nothing. Check the query.')
    if ELEMENT_LINE.search(text.content):
        return read_tle(text)
    first = head.strip().partition("\n")[0]
    raise text.error(
        f'"{shown(first)}" starts neither a TLE file, an OMM (JSON, CSV, XML, KVN) nor a study.',
        text.line_at(head.find(first)),
    )
