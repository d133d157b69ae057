"""Telling a title, which is passed over, from a damaged line of data, which must not be."""

import re

from isoroute.base.words import shown

#: The keywords of OMM that decide an orbit, or whether it can be used.
OMM_KEYWORD = (
    r"OBJECT_NAME|NORAD_CAT_ID|CENTER_NAME|REF_FRAME|TIME_SYSTEM|MEAN_ELEMENT_THEORY|EPOCH|"
    r"MEAN_MOTION|ECCENTRICITY|INCLINATION|RA_OF_ASC_NODE|ARG_OF_PERICENTER|MEAN_ANOMALY|"
    r"EPHEMERIS_TYPE|BSTAR"
)
_SYNTAX = re.compile(
    rf"""\w["']\s*:\s*["'\[{{\d.-]|^\[?\s*\{{|^<\w+[^<>]*>[^<>]+</|^({OMM_KEYWORD})\s*[=:]""",
)
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")


def holds_data(line: str) -> bool:
    """Whether it has the syntax of JSON, XML or KVN, or more numbers than a title would."""
    line = line.strip()[:1000]
    if line.startswith(("#", "//", "COMMENT")):
        return False
    numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in re.split(r"""[\s,;|"'()\[\]]+""", line))
    return bool(_SYNTAX.search(line)) or numbers >= 6 or len(re.findall(r"\.\d{5}", line)) >= 2


def not_a_title(line: str, rule: str) -> str:
    return f"{shown(line.strip())!r} {rule}, or start it with # if it is a title."
