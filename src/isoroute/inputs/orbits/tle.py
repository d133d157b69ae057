"""Two-line element sets, with or without name lines."""

import re
from itertools import groupby

from isoroute.base.errors import Invalid
from isoroute.base.notes import Note
from isoroute.inputs.orbits.records import (
    BadSet,
    Reading,
    catalog_number,
    checked,
    refuse_other_theory,
)
from isoroute.inputs.parsing.dates import day_of_year
from isoroute.inputs.parsing.text import Text, printable
from isoroute.inputs.parsing.titles import holds_data, not_a_title
from isoroute.model import earth
from isoroute.model.elements import ElementSet

#: Names have 24 characters at most, so this tells an element line from a name that starts alike.
ELEMENT_LINE = re.compile(
    r"^[ \t]*([12]) +([0-9A-Z][0-9]{0,4})[A-Z]?[ \t](?=.*\.[0-9]{4}).{17}", re.MULTILINE
)
_NAME_LENGTH = 24
#: Past this many, names without element lines are not listed.
_MOST_STRAY_NAMES = 10

_ANGLE = r"([ +\d]{2}[ \d]\.[ \d]{4})"
_POWER = r"[ +-][ \d]{5}[ +\-\d][ \d]"
_LAYOUTS = {
    "1": re.compile(
        r"1 (.{5})[A-Z ] .{8} ([ \d]\d)([ \d]{2}\d\.[ \d]{8}) [ +\-0]\.[ \d]{8} "
        rf"{_POWER} ({_POWER}) (.) [ \d]{{4}}",
        re.ASCII,
    ),
    "2": re.compile(
        rf"2 (.{{5}}) {_ANGLE} {_ANGLE} ([ \d]{{7}}) {_ANGLE} {_ANGLE} "
        r"([ +\d][ \d]\.[ \d]{8})[ \d]{5}",
        re.ASCII,
    ),
}
_CHECKSUM_VALUES = bytes(int(chr(c)) if 48 <= c <= 57 else c == ord("-") for c in range(256))


def read_tle(text: Text) -> Reading:
    stripped = enumerate((line.strip() for line in text.content.split("\n")), start=1)
    lines = [(number, line) for number, line in stripped if line and not line.startswith("#")]
    found_sets: list[ElementSet | BadSet] = []
    notes: list[Note] = []
    # The lines since the last set. The last of them names the next.
    above: list[tuple[int, str]] = []
    index = int(_has_title(lines))
    while index < len(lines):
        number, line = lines[index]
        index += 1
        following = lines[index][1] if index < len(lines) else ""
        if not ELEMENT_LINE.match(line) and not (line.startswith("1 ") and _is_second(following)):
            above.append((number, printable(line[1:].lstrip(" ") if line[:2] == "0 " else line)))
            continue
        pair = [(number, line)]
        if line[0] == "1" and (_is_second(following) or re.fullmatch(r"2( [ .\d]*)?", following)):
            pair.append(lines[index])
            index += 1
        is_named = above and (line[0] == "2" or not _is_damaged(above[-1][1]))
        name = above.pop()[1] if is_named else ""
        if damaged := _damaged_sets(text, above):
            found_sets += damaged
        elif above and found_sets:
            cause = f"{above[0][1][:40]!r} has no element lines below it, and is left out."
            notes.append(Note("bad-element-set", str(text.error(cause, above[0][0]))))
        found_sets.append(_set_from(text, name, pair))
        above = []
    if damaged := _damaged_sets(text, above):
        found_sets += damaged
    elif above:
        number, name = above[-1]
        cause = f"{name[:40]!r} has no element lines below it. The file may have been cut short."
        notes.append(Note("file-cut-short", str(text.error(cause, number))))
    return Reading(
        [one for one in found_sets if isinstance(one, ElementSet)],
        [one for one in found_sets if isinstance(one, BadSet)],
        tuple(notes[-_MOST_STRAY_NAMES:]),
    )


def _is_damaged(line: str) -> bool:
    """Markup alone does not show it, since a name may hold any character."""
    return len(line) > _NAME_LENGTH and holds_data(line) and len(re.findall(r"\d", line)) > 12


def _damaged_sets(text: Text, lines: list[tuple[int, str]]) -> list[BadSet]:
    """Among lines that belong to no set, one for each run of those that hold data."""
    sets, name = [], "unnamed"
    for is_data, run in groupby(lines, key=lambda line: holds_data(line[1])):
        (number, line), *rest = run
        if is_data:
            cause = not_a_title(line, "looks like data, but is no element line. Mend it")
            sets.append(BadSet(name, None, str(text.error(f"{name}: {cause}", number))))
        else:
            name = rest[-1][1] if rest else line
    return sets


def _has_title(lines: list[tuple[int, str]]) -> bool:
    """Above sets without names, a first line that is too long for one, or set apart, is a title."""
    if len(lines) < 5 or ELEMENT_LINE.match(lines[0][1]) or lines[0][1].startswith(("0 ", "1 ")):
        return False
    (first, title), (second, _), (third, _) = lines[:3]
    stands_out = len(title) > _NAME_LENGTH or second - first > third - second
    return (
        stands_out
        and not holds_data(title)
        and all(ELEMENT_LINE.match(line) for _, line in lines[1:])
    )


def _is_second(line: str) -> bool:
    return line.startswith("2 ") and bool(ELEMENT_LINE.match(line))


def _set_from(text: Text, name: str, pair: list[tuple[int, str]]) -> ElementSet | BadSet:
    numbers = (catalog_number(line[2:7]) for _, line in reversed(pair) if len(line) > 6)
    number = next((number for number in numbers if number is not None), None)
    name = name or str(number or "unnamed")
    at = pair[0][0]
    try:
        fields = []
        for at, line in pair:  # noqa: B007
            fields += _fields(line)
        if len(pair) == 1:
            raise Invalid(f"element line {'2' if pair[0][1][0] == '1' else '1'} is missing.")
        at = pair[0][0]
        return _element_set(name, fields)
    except Invalid as fault:
        return BadSet(name, number, str(text.error(f"{name}: {fault}", at)))


def _fields(line: str) -> list[str]:
    if len(line) < 68:
        raise Invalid(
            f"the line is cut short or has lost spaces: it has {len(line)} characters, not 69."
        )
    found = _LAYOUTS[line[0]].fullmatch(line[:68])
    if not found or line[69:70].strip():
        raise Invalid("the fields are not in the columns of a two-line element set.")
    checksum = sum(line[:68].encode(errors="replace").translate(_CHECKSUM_VALUES)) % 10
    if line[68:69].strip() not in ("", str(checksum)):
        raise Invalid(
            f"wrong checksum: the line ends in {line[68]!r} but adds up to {checksum}. "
            "Fetch the set again."
        )
    return list(found.groups())


def _element_set(name: str, fields: list[str]) -> ElementSet:
    first, year, day, drag, theory, second, inclination, node, eccentricity, *rest = fields
    number = catalog_number(first)
    if number is None or number != catalog_number(second):
        raise Invalid(f"the two lines have catalogue numbers {first!r} and {second!r}.")
    refuse_other_theory(theory.strip())
    try:
        perigee, anomaly, motion = map(float, rest)
        angles = float(inclination), float(node), perigee, anomaly
        whole_days, day_fraction = divmod(float(day), 1)
        digits = drag[1:].replace(" ", "0")
        bstar = float(f"{drag[0]}.{digits[:5]}e{digits[5:]}")
    except ValueError:
        raise Invalid("a number has a space or a sign inside it.") from None
    try:
        midnight = day_of_year(int(year) + (2000 if int(year) < 57 else 1900), int(whole_days))
    except Invalid as fault:
        raise Invalid(f"the epoch {year}{day} {fault} Its checksum changes too.") from None
    epoch_s = round(earth.seconds(midnight) + day_fraction * earth.DAY_S, 6)
    shape = float("." + eccentricity.replace(" ", "0"))
    return checked(ElementSet(name, number, epoch_s, motion, shape, *angles, bstar))
