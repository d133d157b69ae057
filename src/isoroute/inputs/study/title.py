"""Removal of a title from the first line of a study file.

TOML has no titles, but users write them. A mistyped setting must not be mistaken for one.
"""

import re
from difflib import get_close_matches

from isoroute.inputs.options.table import OPTIONS, SOURCES, derive_flag
from isoroute.inputs.parsing.text import SourceText
from isoroute.inputs.parsing.titles import format_not_a_title, looks_like_data

#: Matches a first non-blank line that is not a comment, a table header or an assignment.
_FIRST_LINE = re.compile(r"\s*([^\s#\[=][^=\n]*)\n")
#: Matches the start of a TOML value.
_VALUE = r"""(?:[-+.]?\d|["'\[{]|true\b|false\b)"""
#: Matches a likely setting: a flag, a line without letters, `some_name value`, or `word: value`.
_SETTING = re.compile(
    rf"(.*\s)?--[a-z]|[\W\d]*\d[\W\d]*$|\W*[a-z]+(_[a-z]+)+\W*[\s:]\s*\S|\W*[a-z]+\W*:\s*{_VALUE}"
)
#: A label this similar to an option's name (0 to 1) is taken for a misspelling of it. A lower value
#: would reject ordinary titles.
_MIN_NAME_SIMILARITY = 0.8


def strip_study_title(text: SourceText) -> str:
    """Return a study's text with any title line blanked, which keeps the line numbers.

    An error is raised if the first line looks like a mistyped setting.
    """
    match = _FIRST_LINE.match(text.content)
    if not match:
        return text.content
    if _could_be_setting(line := match[1].strip()):
        rule = "looks like a setting, but has no =. Write key = value"
        raise text.make_error(format_not_a_title(line, rule), text.find_line_number(match.start(1)))
    return text.content[: match.start(1)] + text.content[match.end(1) :]


def _could_be_setting(line: str) -> bool:
    """Return whether a line without an equals sign looks like a setting and not a title."""
    if looks_like_data(line) or _SETTING.match(line):
        return True
    line = re.sub(r"^\W+", "", line[:200].partition("#")[0]).strip().lower()
    names = ["version", "fleet"]
    for key, option in (OPTIONS | SOURCES).items():
        names += map(_extract_words, (key, option.flag, derive_flag(key)))
    # The name ends at a colon or where a value starts, or else only one word follows it.
    label = re.split(rf"[:：＝]|\s{_VALUE}", line)[0]
    has_value = label != line
    if has_value and get_close_matches(_extract_words(label), names, cutoff=_MIN_NAME_SIMILARITY):
        return True
    return _extract_words(line) in names or _extract_words(line.rpartition(" ")[0]) in names


def _extract_words(name: str) -> str:
    """Return the runs of lower-case letters in a name, joined by single spaces."""
    return " ".join(re.findall("[a-z]+", name))
