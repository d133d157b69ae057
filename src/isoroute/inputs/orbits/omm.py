"""The fields of a CCSDS Orbit Mean-Elements Message, whichever syntax they came in."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from isoroute.base.errors import Invalid
from isoroute.base.notes import Note
from isoroute.base.words import counted, shown
from isoroute.inputs.orbits.records import (
    BadSet,
    Reading,
    catalog_number,
    checked,
    refuse_other_theory,
)
from isoroute.inputs.parsing import values
from isoroute.inputs.parsing.dates import day_comes_first, minute_and_seconds
from isoroute.inputs.parsing.text import printable
from isoroute.model import earth
from isoroute.model.elements import ElementSet

#: Where a message stands in its file, and its fields.
Record = tuple[str, Mapping[str, Any]]
#: A field that a reader sets where it has found the message to be broken.
BROKEN = "\0"

#: The numbers, in the order of `ElementSet`, with their units.
UNITS = {
    "MEAN_MOTION": "rev/day",
    "ECCENTRICITY": "",
    "INCLINATION": "deg",
    "RA_OF_ASC_NODE": "deg",
    "ARG_OF_PERICENTER": "deg",
    "MEAN_ANOMALY": "deg",
    "BSTAR": "1/er",
}
_REQUIRED = {
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SDP4", "SGP4/SDP4", "TLE"),
    "REF_FRAME": ("TEME", "TEME OF DATE"),
    "TIME_SYSTEM": ("UTC",),
    "CENTER_NAME": ("EARTH",),
}
_ROUNDED = Note(
    "mean-motion-rounded",
    "a mean motion with under four decimals, which misplaces the track within days",
)
_COARSE = Note(
    "epoch-rounded", "an epoch without seconds, which can misplace a satellite by 450 km or more"
)
_DRAGLESS = Note("drag-missing", "no BSTAR, so drag is taken as zero")
#: Other ways to write those units, in small letters and without spaces or brackets.
_SPELLINGS = {
    "rev/day": r"(rev(olution)?s?|orbits?|1)(/|per)d(ay)?",
    "deg": r"deg(ree)?s?|°",
    "1/er": r"1/(er|re|earth_?radi(i|us))|(er|earth_?radi(i|us))(\*\*|\^)-1",
    "": r"-|1|none",
}


def keyword(name: object) -> str:
    return re.sub(r"[ -]+", "_", str(name).strip().upper())


def read_records(records: Iterable[Record], source: str, *, spreadsheet: bool = False) -> Reading:
    """A spreadsheet saves numbers as it shows them, so there few digits mean lost ones."""
    messages = [(place, _texts(fields)) for place, fields in records]
    prefix = f"{source}, " if source else ""
    day_first = day_comes_first(fields.get("EPOCH", "") for _, fields in messages)
    sets, bad, coarse, dragless, rounded = [], [], [], [], []
    for place, fields in messages:
        number = catalog_number(fields.get("NORAD_CAT_ID", ""))
        name = printable(fields.get("OBJECT_NAME") or str(number or fields.get("OBJECT_ID", place)))
        try:
            elements, has_seconds = _element_set(name, number, fields, day_first)
        except Invalid as fault:
            bad.append(BadSet(name, number, f"{prefix}{place}: {name}: {fault}"))
            continue
        sets.append(elements)
        coarse += [] if has_seconds else [place]
        dragless += [] if "BSTAR" in fields else [place]
        if spreadsheet and not re.search(r"[.,]\d{4}", fields["MEAN_MOTION"]):
            rounded.append(place)
    notes = tuple(
        replace(
            doubt,
            text=f"{prefix}{places[0]}: {doubt.text} ({counted(len(places), 'element set')}).",
        )
        for doubt, places in ((_ROUNDED, rounded), (_COARSE, coarse), (_DRAGLESS, dragless))
        if places
    )
    return Reading(sets, bad, notes)


def fields_of(elements: ElementSet) -> dict[str, Any]:
    """The message that `read_records` turns back into these elements."""
    name, number, epoch_s, *numbers = vars(elements).values()
    identity = {"OBJECT_NAME": name} | ({} if number is None else {"NORAD_CAT_ID": number})
    epoch = f"{earth.moment(epoch_s):%Y-%m-%dT%H:%M:%S.%f}"
    return identity | {"EPOCH": epoch} | dict(zip(UNITS, numbers, strict=True))


def _texts(fields: Mapping[str, Any]) -> dict[str, str]:
    texts = (
        (keyword(key), shown(value) if isinstance(value, int) else str(value).strip())
        for key, value in fields.items()
    )
    given = {key: text for key, text in texts if text not in ("", "None", "null", "NULL")}
    # A heading may carry the unit, as in "INCLINATION (deg)".
    for heading in [key for key in given if key.endswith(("]", ")"))]:
        key, *unit = re.split(r"_?[\[(]", heading[:-1], maxsplit=1)
        if unit and key in UNITS:
            given.setdefault(key, f"{given[heading]} [{unit[0].replace('_', ' ').lower()}]")
        elif unit == ["UTC"]:
            given.setdefault(key, given[heading])
    return given


def _element_set(
    name: str, number: int | None, fields: dict[str, str], day_first: bool | None
) -> tuple[ElementSet, bool]:
    if BROKEN in fields:
        raise Invalid(fields[BROKEN])
    for key, allowed in _REQUIRED.items():
        if fields.get(key, allowed[0]).upper() not in allowed:
            raise Invalid(
                f"{key} is {shown(fields[key])}, not {allowed[0]}. Only SGP4 elements can be used."
            )
    refuse_other_theory(re.sub(r"[.,]0*$", "", fields.get("EPHEMERIS_TYPE", "")))
    if missing := [key for key in ("EPOCH", *UNITS) if key not in fields and key != "BSTAR"]:
        raise Invalid(f"{', '.join(missing)} missing; SGP4 elements need every one.")
    if number is None and "NORAD_CAT_ID" in fields:
        raise Invalid(f"NORAD_CAT_ID = {shown(fields['NORAD_CAT_ID'])} is no catalogue number.")
    epoch_s, has_seconds = _epoch_s(fields["EPOCH"], day_first)
    numbers = [_number(key, fields.get(key, "0")) for key in UNITS]
    return checked(ElementSet(name, number, epoch_s, *numbers)), has_seconds


def _number(key: str, text: str) -> float:
    digits, _, unit = text.removesuffix("]").partition("[")
    spelling = re.sub(r"[\s\[\]()]", "", unit.lower())
    if not re.fullmatch(f"|n/a|{_SPELLINGS[UNITS[key]]}", spelling):
        raise Invalid(f"{key} is in [{shown(unit)}], where the standard has [{UNITS[key]}].")
    try:
        # None of these numbers reaches 1,000, so a comma can only be a decimal one.
        return values.number(digits.replace(",", "."))
    except Invalid:
        raise Invalid(f"{key} = {shown(text)} is not a number.") from None


def _epoch_s(text: str, day_first: bool | None) -> tuple[float, bool]:
    try:
        minute, second_s = minute_and_seconds(text, day_first)
    except Invalid as fault:
        raise Invalid(f"EPOCH = {shown(text)} {fault}") from None
    return round(earth.seconds(minute) + (second_s or 0), 6), second_s is not None
