"""Checks that tell a title line, which readers skip, from a damaged line of data."""

import re

from isoroute.base.words import format_value

#: The OMM keywords that define an orbit, or decide whether it can be used.
OMM_KEYWORD = (
    r"OBJECT_NAME|NORAD_CAT_ID|CENTER_NAME|REF_FRAME|TIME_SYSTEM|MEAN_ELEMENT_THEORY|EPOCH|"
    r"MEAN_MOTION|ECCENTRICITY|INCLINATION|RA_OF_ASC_NODE|ARG_OF_PERICENTER|MEAN_ANOMALY|"
    r"EPHEMERIS_TYPE|BSTAR"
)
_DATA_SYNTAX = re.compile(
    rf"""\w["']\s*:\s*["'\[{{\d.-]|^\[?\s*\{{|^<\w+[^<>]*>[^<>]+</|^({OMM_KEYWORD})\s*[=:]""",
)
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
#: A line with this many numbers is data. A title with a date and a count has fewer.
_MIN_NUMBERS_IN_DATA = 6
#: Only this many characters of a line are examined, which bounds the time for a huge line.
_MAX_EXAMINED_LENGTH = 1000


def looks_like_data(line: str) -> bool:
    """Return whether a line has JSON, XML or KVN syntax, or more numbers than a title would."""
    line = line.strip()[:_MAX_EXAMINED_LENGTH]
    if line.startswith(("#", "//", "COMMENT")):
        return False
    cells = re.split(r"""[\s,;|"'()\[\]]+""", line)
    number_count = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
    if _DATA_SYNTAX.search(line) or number_count >= _MIN_NUMBERS_IN_DATA:
        return True
    long_decimals = re.findall(r"\.\d{5}", line)
    return len(long_decimals) >= 2


def format_not_a_title(line: str, rule: str) -> str:
    """Build an error message that quotes a line, states the rule and says how to mark a title."""
    return f"{format_value(line.strip())!r} {rule}, or start it with # if it is a title."
