"""A reader for two-line element sets (TLE), with or without name lines."""

import re
from itertools import groupby

from isoroute.base.errors import InvalidValueError
from isoroute.base.notes import Note
from isoroute.inputs.orbits.records import (
    InvalidElementSet,
    LoadedElements,
    parse_catalog_number,
    require_sgp4_type,
    validate_elements,
)
from isoroute.inputs.parsing.dates import convert_day_of_year
from isoroute.inputs.parsing.text import SourceText, make_printable
from isoroute.inputs.parsing.titles import format_not_a_title, looks_like_data
from isoroute.model import earth
from isoroute.model.elements import ElementSet

#: The start of an element line. A match is longer than the 24 characters of a name, so a name that
#: begins with "1 " or "2 " is not mistaken for one.
ELEMENT_LINE = re.compile(
    r"^[ \t]*([12]) +([0-9A-Z][0-9]{0,4})[A-Z]?[ \t](?=.*\.[0-9]{4}).{17}", re.MULTILINE
)
#: The width of the name line in the TLE format.
_MAX_NAME_LENGTH = 24
#: A long, data-like line with more digits than this is taken for damaged data, because few names
#: have so many.
_MAX_DIGITS_IN_NAME = 12
#: The maximum number of notes about names without element lines, to keep the output readable.
_MAX_STRAY_NAME_NOTES = 10

_ANGLE = r"([ +\d]{2}[ \d]\.[ \d]{4})"
_EXPONENTIAL = r"[ +-][ \d]{5}[ +\-\d][ \d]"
#: The first 68 columns of lines 1 and 2, with a group for each field that is used.
_LAYOUTS = {
    "1": re.compile(
        r"1 (.{5})[A-Z ] .{8} ([ \d]\d)([ \d]{2}\d\.[ \d]{8}) [ +\-0]\.[ \d]{8} "
        rf"{_EXPONENTIAL} ({_EXPONENTIAL}) (.) [ \d]{{4}}",
        re.ASCII,
    ),
    "2": re.compile(
        rf"2 (.{{5}}) {_ANGLE} {_ANGLE} ([ \d]{{7}}) {_ANGLE} {_ANGLE} "
        r"([ +\d][ \d]\.[ \d]{8})[ \d]{5}",
        re.ASCII,
    ),
}
#: What each byte adds to the checksum: a digit its value, a minus sign 1, and any other 0.
_CHECKSUM_VALUES = bytes(int(chr(c)) if 48 <= c <= 57 else c == ord("-") for c in range(256))


def read_tle(text: SourceText) -> LoadedElements:
    """Read the valid and the invalid element sets of a TLE file, with notes about stray names."""
    stripped = enumerate((line.strip() for line in text.content.split("\n")), start=1)
    lines = [
        (line_number, line) for line_number, line in stripped if line and not line.startswith("#")
    ]
    parsed_sets: list[ElementSet | InvalidElementSet] = []
    notes: list[Note] = []
    # The lines since the previous element set. The last of them is the name of the next set.
    pending_lines: list[tuple[int, str]] = []
    index = 1 if _has_title(lines) else 0
    while index < len(lines):
        line_number, line = lines[index]
        index += 1
        next_line = lines[index][1] if index < len(lines) else ""
        if not ELEMENT_LINE.match(line) and not (line.startswith("1 ") and _is_line_two(next_line)):
            # Three-line files may start a name line with "0 ".
            name = line[1:].lstrip(" ") if line.startswith("0 ") else line
            pending_lines.append((line_number, make_printable(name)))
            continue
        pair = [(line_number, line)]
        if line[0] == "1" and (_is_line_two(next_line) or re.fullmatch(r"2( [ .\d]*)?", next_line)):
            pair.append(lines[index])
            index += 1
        is_named = pending_lines and (line[0] == "2" or not _is_damaged_data(pending_lines[-1][1]))
        name = pending_lines.pop()[1] if is_named else ""
        if damaged := _list_damaged_sets(text, pending_lines):
            parsed_sets += damaged
        elif pending_lines and parsed_sets:
            stray_number, stray_name = pending_lines[0]
            cause = f"{stray_name[:40]!r} has no element lines below it, so it is ignored."
            notes.append(Note("bad-element-set", str(text.make_error(cause, stray_number))))
        parsed_sets.append(_parse_line_pair(text, name, pair))
        pending_lines = []
    if damaged := _list_damaged_sets(text, pending_lines):
        parsed_sets += damaged
    elif pending_lines:
        line_number, name = pending_lines[-1]
        cause = f"{name[:40]!r} has no element lines below it. The file may have been cut short."
        notes.append(Note("file-cut-short", str(text.make_error(cause, line_number))))
    return LoadedElements(
        [parsed for parsed in parsed_sets if isinstance(parsed, ElementSet)],
        [parsed for parsed in parsed_sets if isinstance(parsed, InvalidElementSet)],
        tuple(notes[-_MAX_STRAY_NAME_NOTES:]),
    )


def _is_damaged_data(line: str) -> bool:
    """Return whether a line above an element set is damaged data rather than a satellite name.

    Markup alone does not decide it, because a name may contain any character.
    """
    return (
        len(line) > _MAX_NAME_LENGTH
        and looks_like_data(line)
        and len(re.findall(r"\d", line)) > _MAX_DIGITS_IN_NAME
    )


def _list_damaged_sets(text: SourceText, lines: list[tuple[int, str]]) -> list[InvalidElementSet]:
    """Return an invalid element set for each run of data-like lines among lines outside any set."""
    sets, name = [], "unnamed"
    for is_data, run in groupby(lines, key=lambda line: looks_like_data(line[1])):
        run_lines = list(run)
        line_number, line = run_lines[0]
        if is_data:
            cause = format_not_a_title(
                line, "looks like data, but is not a valid element line. Correct it"
            )
            sets.append(
                InvalidElementSet(name, None, str(text.make_error(f"{name}: {cause}", line_number)))
            )
        else:
            _, name = run_lines[-1]
    return sets


def _has_title(lines: list[tuple[int, str]]) -> bool:
    """Return whether the first line is a title above unnamed element sets, rather than a name.

    It is a title if it is too long for a name, or is set apart by blank lines.
    """
    if len(lines) < 5 or ELEMENT_LINE.match(lines[0][1]) or lines[0][1].startswith(("0 ", "1 ")):
        return False
    (first_number, title), (second_number, _), (third_number, _) = lines[:3]
    stands_out = (
        len(title) > _MAX_NAME_LENGTH or second_number - first_number > third_number - second_number
    )
    return (
        stands_out
        and not looks_like_data(title)
        and all(ELEMENT_LINE.match(line) for _, line in lines[1:])
    )


def _is_line_two(line: str) -> bool:
    """Return whether a line looks like line 2 of an element set."""
    return line.startswith("2 ") and bool(ELEMENT_LINE.match(line))


def _parse_line_pair(
    text: SourceText, name: str, pair: list[tuple[int, str]]
) -> ElementSet | InvalidElementSet:
    """Parse one or two numbered lines into an element set, or an invalid set with its error."""
    numbers = (parse_catalog_number(line[2:7]) for _, line in reversed(pair) if len(line) > 6)
    number = next((number for number in numbers if number is not None), None)
    name = name or str(number or "unnamed")
    line_number = pair[0][0]
    try:
        fields = []
        for line_number, line in pair:  # noqa: B007
            fields += _split_fields(line)
        if len(pair) == 1:
            _, only_line = pair[0]
            missing = "2" if only_line[0] == "1" else "1"
            raise InvalidValueError(f"element line {missing} is missing.")
        line_number = pair[0][0]
        return _build_element_set(name, fields)
    except InvalidValueError as fault:
        return InvalidElementSet(
            name, number, str(text.make_error(f"{name}: {fault}", line_number))
        )


def _split_fields(line: str) -> list[str]:
    """Check an element line's layout and checksum, and return the text of the fields in use."""
    if len(line) < 68:
        raise InvalidValueError(
            f"the line is cut short or has lost spaces: it has {len(line)} characters, not 69."
        )
    match = _LAYOUTS[line[0]].fullmatch(line[:68])
    if not match or line[69:70].strip():
        raise InvalidValueError("the fields are not in the columns of a two-line element set.")
    checksum = sum(line[:68].encode(errors="replace").translate(_CHECKSUM_VALUES)) % 10
    if line[68:69].strip() not in ("", str(checksum)):
        raise InvalidValueError(
            f"wrong checksum: the line ends in {line[68]!r} but adds up to {checksum}. "
            "Download the element set again."
        )
    return list(match.groups())


def _build_element_set(name: str, fields: list[str]) -> ElementSet:
    """Build a validated element set from the fields of line 1 followed by those of line 2."""
    first_number, year, day, drag, theory = fields[:5]
    second_number, inclination, node, eccentricity_digits, *remaining_fields = fields[5:]
    number = parse_catalog_number(first_number)
    if number is None or number != parse_catalog_number(second_number):
        raise InvalidValueError(
            f"the two lines have catalogue numbers {first_number!r} and {second_number!r}."
        )
    require_sgp4_type(theory.strip())
    try:
        perigee, anomaly, motion = map(float, remaining_fields)
        angles = float(inclination), float(node), perigee, anomaly
        whole_days, day_fraction = divmod(float(day), 1)
        digits = drag[1:].replace(" ", "0")
        bstar = float(f"{drag[0]}.{digits[:5]}e{digits[5:]}")
    except ValueError:
        raise InvalidValueError("a number has a space or a sign inside it.") from None
    # By the TLE convention, two-digit years run from 1957 to 2056.
    century = 2000 if int(year) < 57 else 1900
    try:
        midnight = convert_day_of_year(int(year) + century, int(whole_days))
    except InvalidValueError as fault:
        raise InvalidValueError(
            f"the epoch {year}{day} {fault} Then update the line's checksum."
        ) from None
    epoch_s = round(earth.to_seconds(midnight) + day_fraction * earth.DAY_S, 6)
    eccentricity = float("." + eccentricity_digits.replace(" ", "0"))
    return validate_elements(
        ElementSet(name, number, epoch_s, motion, eccentricity, *angles, bstar)
    )
