"""Element sets from a file's name, from a CelesTrak query, or given inline."""

import re
from collections.abc import Sequence

from isoroute.inputs.options.parts import ElementSource
from isoroute.inputs.orbits.element_files import read_elements, read_inline
from isoroute.inputs.orbits.records import Reading
from isoroute.inputs.orbits.tle import ELEMENT_LINE
from isoroute.inputs.parsing.text import read_text

#: Several lines, or the opening of JSON or XML: no name of a mission or a file looks like this.
_CONTENT = re.compile(r'[\s\ufeff]*+(\S.*[\r\n]\s*\S|[\[\s]*\{\s*"|<[?!\w])')
_CELESTRAK = re.compile(r"celestrak(:.*)?", re.IGNORECASE)


def is_inline(source: object) -> bool:
    if not isinstance(source, str):
        return isinstance(source, list)
    return source.isspace() or bool(_CONTENT.match(source) or ELEMENT_LINE.search(source))


def is_celestrak(source: object) -> bool:
    return isinstance(source, str) and bool(_CELESTRAK.fullmatch(source))


def reading_of(source: ElementSource, place: str = "", numbers: Sequence[int] = ()) -> Reading:
    """The word "celestrak" alone stands for the satellites with these catalogue numbers."""
    if not isinstance(source, str) or is_inline(source):
        return read_inline(source, place)
    return named_reading(source, numbers)


def named_reading(name: str, numbers: Sequence[int] = ()) -> Reading:
    if is_celestrak(name):
        from isoroute.inputs.orbits.celestrak import read_celestrak

        return read_celestrak(name, numbers)
    return read_elements(read_text(name))
