"""A study's first line may be a title, though TOML has none. A mistyped setting is not one."""

import re
from difflib import get_close_matches

from isoroute.inputs.options.table import OPTIONS, SOURCES, flag_for
from isoroute.inputs.parsing.text import Text
from isoroute.inputs.parsing.titles import holds_data, not_a_title

_FIRST_LINE = re.compile(r"\s*([^\s#\[=][^=\n]*)\n")
_VALUE = r"""(?:[-+.]?\d|["'\[{]|true\b|false\b)"""
#: A flag, a line without letters, `some_name value`, or `word: value`.
_SETTING = re.compile(
    rf"(.*\s)?--[a-z]|[\W\d]*\d[\W\d]*$|\W*[a-z]+(_[a-z]+)+\W*[\s:]\s*\S|\W*[a-z]+\W*:\s*{_VALUE}"
)


def without_title(text: Text) -> str:
    """Line numbers are kept."""
    found = _FIRST_LINE.match(text.content)
    if not found:
        return text.content
    if _could_be_setting(line := found[1].strip()):
        rule = "looks like a setting, but has no =. Write key = value"
        raise text.error(not_a_title(line, rule), text.line_at(found.start(1)))
    return text.content[: found.start(1)] + text.content[found.end(1) :]


def _could_be_setting(line: str) -> bool:
    if holds_data(line) or _SETTING.match(line):
        return True
    line = re.sub(r"^\W+", "", line[:200].partition("#")[0]).strip().lower()
    names = ["version", "fleet"]
    for key, option in (OPTIONS | SOURCES).items():
        names += map(_words, (key, option.flag, flag_for(key)))
    # The name ends at a colon or where a value starts, or else only one word follows it.
    label = re.split(rf"[:：＝]|\s{_VALUE}", line)[0]
    is_cut = label != line
    return (
        bool(is_cut and get_close_matches(_words(label), names, cutoff=0.8))
        or _words(line) in names
        or _words(line.rpartition(" ")[0]) in names
    )


def _words(name: str) -> str:
    return " ".join(re.findall("[a-z]+", name))
