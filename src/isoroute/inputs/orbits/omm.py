"""Conversion between element sets and the fields of a CCSDS Orbit Mean-Elements Message (OMM)."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from isoroute.base.errors import InvalidValueError
from isoroute.base.notes import Note
from isoroute.base.words import format_count, format_value
from isoroute.inputs.orbits.records import (
    InvalidElementSet,
    LoadedElements,
    parse_catalog_number,
    require_sgp4_type,
    validate_elements,
)
from isoroute.inputs.parsing import values
from isoroute.inputs.parsing.dates import detect_day_first, parse_minute_and_seconds
from isoroute.inputs.parsing.text import make_printable
from isoroute.model import earth
from isoroute.model.elements import ElementSet

#: The location of a message in its file, such as "line 3", and its fields.
OmmRecord = tuple[str, Mapping[str, Any]]
#: The key under which a syntax reader stores its error text for a malformed message.
SYNTAX_ERROR_KEY = "\0"

#: The numeric fields, in the order of `ElementSet`, with their units.
OMM_UNITS = {
    "MEAN_MOTION": "rev/day",
    "ECCENTRICITY": "",
    "INCLINATION": "deg",
    "RA_OF_ASC_NODE": "deg",
    "ARG_OF_PERICENTER": "deg",
    "MEAN_ANOMALY": "deg",
    "BSTAR": "1/er",
}
#: The values that mean SGP4 elements. An absent keyword is taken to have the first.
_ALLOWED_METADATA = {
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SDP4", "SGP4/SDP4", "TLE"),
    "REF_FRAME": ("TEME", "TEME OF DATE"),
    "TIME_SYSTEM": ("UTC",),
    "CENTER_NAME": ("EARTH",),
}
_ROUNDED_MEAN_MOTION = Note(
    "mean-motion-rounded",
    "the mean motion has fewer than four decimals, which misplaces the ground track within days",
)
_EPOCH_WITHOUT_SECONDS = Note(
    "epoch-rounded", "the epoch has no seconds, which can misplace a satellite by 450 km or more"
)
_MISSING_DRAG = Note("drag-missing", "BSTAR is missing, so drag is taken as zero")
#: The accepted spellings of each unit, in lower case and without spaces or brackets.
_UNIT_PATTERNS = {
    "rev/day": r"(rev(olution)?s?|orbits?|1)(/|per)d(ay)?",
    "deg": r"deg(ree)?s?|°",
    "1/er": r"1/(er|re|earth_?radi(i|us))|(er|earth_?radi(i|us))(\*\*|\^)-1",
    "": r"-|1|none",
}


def normalise_keyword(name: object) -> str:
    """Convert a field name to OMM form: upper case, with underscores for spaces and hyphens."""
    return re.sub(r"[ -]+", "_", str(name).strip().upper())


def read_omm_records(
    records: Iterable[OmmRecord], source: str, *, spreadsheet: bool = False
) -> LoadedElements:
    """Convert OMM records to element sets, and collect the invalid ones and notes on precision.

    With `spreadsheet`, a mean motion with few decimals gets a note, because a spreadsheet saves
    numbers as it displays them.
    """
    messages = [(location, _normalise_fields(fields)) for location, fields in records]
    prefix = f"{source}, " if source else ""
    day_first = detect_day_first(fields.get("EPOCH", "") for _, fields in messages)
    sets, invalid_sets, without_seconds, without_drag, rounded = [], [], [], [], []
    for location, fields in messages:
        number = parse_catalog_number(fields.get("NORAD_CAT_ID", ""))
        name = make_printable(
            fields.get("OBJECT_NAME") or str(number or fields.get("OBJECT_ID", location))
        )
        try:
            elements, has_seconds = _build_element_set(name, number, fields, day_first)
        except InvalidValueError as fault:
            invalid_sets.append(
                InvalidElementSet(name, number, f"{prefix}{location}: {name}: {fault}")
            )
            continue
        sets.append(elements)
        if not has_seconds:
            without_seconds.append(location)
        if "BSTAR" not in fields:
            without_drag.append(location)
        if spreadsheet and not re.search(r"[.,]\d{4}", fields["MEAN_MOTION"]):
            rounded.append(location)
    notes = tuple(
        replace(
            note,
            text=f"{prefix}{locations[0]}: {note.text} "
            f"({format_count(len(locations), 'element set')}).",
        )
        for note, locations in (
            (_ROUNDED_MEAN_MOTION, rounded),
            (_EPOCH_WITHOUT_SECONDS, without_seconds),
            (_MISSING_DRAG, without_drag),
        )
        if locations
    )
    return LoadedElements(sets, invalid_sets, notes)


def to_omm_fields(elements: ElementSet) -> dict[str, Any]:
    """Convert an element set to OMM fields that read back as the same element set."""
    name, number, epoch_s, *numbers = vars(elements).values()
    identity = {"OBJECT_NAME": name} | ({} if number is None else {"NORAD_CAT_ID": number})
    epoch = f"{earth.to_datetime(epoch_s):%Y-%m-%dT%H:%M:%S.%f}"
    return identity | {"EPOCH": epoch} | dict(zip(OMM_UNITS, numbers, strict=True))


def _normalise_fields(fields: Mapping[str, Any]) -> dict[str, str]:
    """Return the non-empty fields as text under OMM keywords, with any unit in brackets."""
    texts = (
        (
            normalise_keyword(key),
            format_value(value) if isinstance(value, int) else str(value).strip(),
        )
        for key, value in fields.items()
    )
    filled = {key: text for key, text in texts if text not in ("", "None", "null", "NULL")}
    # A heading may carry the unit, as in "INCLINATION (deg)".
    for heading in [key for key in filled if key.endswith(("]", ")"))]:
        key, *unit = re.split(r"_?[\[(]", heading[:-1], maxsplit=1)
        if unit and key in OMM_UNITS:
            filled.setdefault(key, f"{filled[heading]} [{unit[0].replace('_', ' ').lower()}]")
        elif unit == ["UTC"]:
            filled.setdefault(key, filled[heading])
    return filled


def _build_element_set(
    name: str, number: int | None, fields: dict[str, str], day_first: bool | None
) -> tuple[ElementSet, bool]:
    """Return a validated element set built from OMM fields, and whether its epoch had seconds."""
    if SYNTAX_ERROR_KEY in fields:
        raise InvalidValueError(fields[SYNTAX_ERROR_KEY])
    for key, allowed in _ALLOWED_METADATA.items():
        if fields.get(key, allowed[0]).upper() not in allowed:
            raise InvalidValueError(
                f"{key} is {format_value(fields[key])}, not {allowed[0]}. Only SGP4 elements can "
                "be used."
            )
    require_sgp4_type(re.sub(r"[.,]0*$", "", fields.get("EPHEMERIS_TYPE", "")))
    if missing := [key for key in ("EPOCH", *OMM_UNITS) if key not in fields and key != "BSTAR"]:
        raise InvalidValueError(
            f"{', '.join(missing)} missing. SGP4 needs the epoch and all six elements."
        )
    if number is None and "NORAD_CAT_ID" in fields:
        raise InvalidValueError(
            f"NORAD_CAT_ID = {format_value(fields['NORAD_CAT_ID'])} is not a catalogue number."
        )
    epoch_s, has_seconds = _parse_epoch_s(fields["EPOCH"], day_first)
    numbers = [_parse_numeric_field(key, fields.get(key, "0")) for key in OMM_UNITS]
    return validate_elements(ElementSet(name, number, epoch_s, *numbers)), has_seconds


def _parse_numeric_field(key: str, text: str) -> float:
    """Parse the number in an OMM field, and refuse a bracketed unit that is not standard."""
    digits, _, unit = text.removesuffix("]").partition("[")
    spelling = re.sub(r"[\s\[\]()]", "", unit.lower())
    if not re.fullmatch(f"|n/a|{_UNIT_PATTERNS[OMM_UNITS[key]]}", spelling):
        raise InvalidValueError(
            f"{key} is in [{format_value(unit)}], but the OMM standard requires [{OMM_UNITS[key]}]."
        )
    try:
        # None of these numbers reaches 1,000, so a comma can only be a decimal mark.
        return values.parse_number(digits.replace(",", "."))
    except InvalidValueError:
        raise InvalidValueError(f"{key} = {format_value(text)} is not a number.") from None


def _parse_epoch_s(text: str, day_first: bool | None) -> tuple[float, bool]:
    """Return an OMM epoch in seconds from the reference epoch, and whether the text had seconds."""
    try:
        minute, second_s = parse_minute_and_seconds(text, day_first)
    except InvalidValueError as fault:
        raise InvalidValueError(f"EPOCH = {format_value(text)} {fault}") from None
    return round(earth.to_seconds(minute) + (second_s or 0), 6), second_s is not None
