"""Parsers for latitudes and longitudes in the usual notations. This module loads without NumPy."""

import re
from contextlib import suppress

from isoroute.base.errors import InvalidValueError
from isoroute.base.words import JOINERS, LAYOUT_MARKS
from isoroute.inputs.parsing import values

_NUMBER = r"(\d+(?:[.,]\d*)?|\.\d+)"
#: A hemisphere, a sign, degrees, minutes, seconds and a hemisphere. Only the degrees are required.
_ANGLE = re.compile(
    rf"([NSEW]?) ?([-+]?) ?{_NUMBER} ?(?:°|DEG(?:REES?)?|D|:|(?<=\d)-(?=\d))?"
    rf"(?: ?(?<![\d.,]){_NUMBER} ?(?:'|MIN|M|:|(?<=\d)-(?=\d))?"
    rf"(?: ?(?<![\d.,]){_NUMBER} ?(?:\"|SEC)?)?)? ?([NSEW]?)"
)
#: Typographic symbols and words, and the standard form that replaces each.
_SYMBOL_REPLACEMENTS = {"º": "°", "˚": "°", "′": "'", "’": "'", "‘": "'", "´": "'", "''": '"'}
_SYMBOL_REPLACEMENTS |= {
    "″": '"',
    "”": '"',
    "“": '"',
    "NORTH": "N",
    "SOUTH": "S",
    "EAST": "E",
    "WEST": "W",
}
_LABEL = re.compile(r"\b(LAT|LON|LNG)(?:ITUDE|GITUDE|G)?\b ?[:=]? ?")
#: Minutes and seconds must be below this. It lets through a value that was rounded up to 60.
_MINUTES_LIMIT = 60.0001
#: Longer text cannot be a sexagesimal angle, so it is not matched against the pattern.
_MAX_ANGLE_LENGTH = 60
NOT_A_POINT = "is not a point. Write LATITUDE,LONGITUDE, as in 46.95,7.45 or 46°57'N 7°27'E."


def parse_latitude_deg(value: object) -> float:
    """Parse a latitude in decimal degrees or in degrees, minutes and seconds."""
    return values.parse_decimal_latitude(_to_signed_degrees(value, "NS", "latitude"))


def parse_longitude_deg(value: object) -> float:
    """Parse a longitude in decimal degrees or in degrees, minutes and seconds."""
    return values.parse_decimal_longitude(_to_signed_degrees(value, "EW", "longitude"))


def parse_point_deg(text: str) -> tuple[float, float] | None:
    """Parse text as (latitude, longitude), or return None if it is not a pair of angles.

    Latitude comes first, unless hemisphere letters or labels say otherwise.

    >>> parse_point_deg("7°30'E 46°45'N"), parse_point_deg("46,75; 7,5")
    ((46.75, 7.5), (46.75, 7.5))
    >>> parse_point_deg("lon 7.5, lat 46.75")
    (46.75, 7.5)
    """
    text = _normalise_angles(text).removeprefix("GEO:").strip("()[] ")
    labels = [label[:2] for label in _LABEL.findall(text)]
    text = _LABEL.sub("", text)
    for separator in (r" ?[;/] ?", r" ?, |(?<=[^\d,]), ?", ",", r"(?<=[NSEW])| |(?=[NSEW])"):
        splits = {
            (text[: match.start()].strip(), text[match.end() :].strip())
            for match in re.finditer(separator, text)
        }
        # A comma without a space cannot be both the separator and the decimal mark.
        pairs = [
            (first, second)
            for first, second in splits
            if _split_angle(first)
            and _split_angle(second)
            and (separator != "," or "," not in first + second)
        ]
        with_hemispheres = [
            pair for pair in pairs if all(re.search("[NSEW]", angle) for angle in pair)
        ]
        pairs = with_hemispheres or pairs
        if len(pairs) == 1:
            first, second = pairs[0]
            is_swapped = labels[:1] in (["LO"], ["LN"]) or _find_hemisphere(first) in ("E", "W")
            if is_swapped or _find_hemisphere(second) in ("N", "S"):
                first, second = second, first
            return _parse_pair_deg(first, second)
        if pairs:
            raise InvalidValueError(
                "can be split in several ways. Put a semicolon between the two angles."
            )
    return None


def is_angle(value: object) -> bool:
    """Return whether a value is a number, or text with the syntax of an angle."""
    if isinstance(value, str):
        return bool(_split_angle(_normalise_angles(value)))
    return hasattr(value, "__float__")


def _parse_pair_deg(first: str, second: str) -> tuple[float, float]:
    """Parse (latitude, longitude), and add a hint to the error if they seem to be swapped."""
    try:
        return parse_latitude_deg(first), parse_longitude_deg(second)
    except InvalidValueError as fault:
        hint = ""
        with suppress(InvalidValueError):
            if abs(parse_longitude_deg(first)) <= 180 and abs(parse_latitude_deg(second)) <= 90:
                hint = " Latitude comes first."
        raise InvalidValueError(f"{fault}{hint}") from None


def _to_signed_degrees(value: object, hemispheres: str, axis_name: str) -> object:
    """Convert an angle's text to signed decimal degrees, and return any other value unchanged.

    `hemispheres` holds the two letters that the axis allows, "NS" or "EW".
    """
    if not isinstance(value, str):
        return value
    if not (angle := _split_angle(_normalise_angles(value))):
        raise InvalidValueError(f"is not a {axis_name}. Write 46.95 or 46°57'08\"{hemispheres[0]}.")
    sign, parts, letter = angle
    if letter not in hemispheres:
        raise InvalidValueError(
            f"has {letter} in its {axis_name}, which takes {' or '.join(hemispheres)}."
        )
    if sign == "-" and letter:
        raise InvalidValueError("has both a minus sign and a hemisphere. Use only one of them.")
    if any(part >= _MINUTES_LIMIT for part in parts[1:]):
        raise InvalidValueError("has minutes or seconds above 60. Correct them.")
    # Dividing only once keeps 46°48'36" from becoming 46.809999999999995.
    total = sum(part * 60**power for power, part in enumerate(reversed(parts)))
    degrees: float = total / 60 ** (len(parts) - 1)
    return -degrees if sign == "-" or letter in ("S", "W") else degrees


def _split_angle(text: str) -> tuple[str, list[float], str] | None:
    """Split an angle into (sign, [degrees, minutes, seconds], hemisphere), or return None.

    The text must be normalised. Minutes and seconds are in the list only if the text has them.
    """
    if match := re.fullmatch(f"({values.NUMBER})([NSEW]?)", text):
        return "-" if text.startswith("-") else "", [abs(float(match[1]))], match[2]
    if len(text) > _MAX_ANGLE_LENGTH:
        return None
    # After minutes that are marked M, an S marks the seconds.
    if not (match := _ANGLE.fullmatch(re.sub(r"(M ?[\d.,]+)S", r'\1"', text))):
        return None
    prefix, sign, *numbers, suffix = match.groups()
    numbers = [number.replace(",", ".") for number in numbers if number]
    if (prefix and suffix) or any("." in number for number in numbers[:-1]):
        return None
    return sign, list(map(float, numbers)), prefix or suffix


def _find_hemisphere(text: str) -> str:
    """Return an angle's hemisphere letter, or an empty string if it has none."""
    if not (angle := _split_angle(text)):
        return ""
    _, _, hemisphere = angle
    return hemisphere


def _normalise_angles(text: str) -> str:
    """Rewrite coordinate text in upper case, with single spaces and standard symbols."""
    # Coordinates that are copied from right-to-left text carry invisible marks.
    if not text.isascii():
        text = re.sub(f"[{JOINERS}{LAYOUT_MARKS}]", "", text)
    # S means south, not seconds, after a lower-case m or if the longitude's seconds have no mark.
    text = re.sub(r"(m ?[\d.]+) ?S(?! ?[NSEWnsew])", r'\1"S', values.to_clean_text(text))
    text = " ".join(text.upper().split())
    if re.search(r"M ?[\d.]+ ?[EW]\b", text):
        text = re.sub(r"(M ?[\d.]+)S(?! ?[NS])", r'\1"S', text)
    for variant, standard in _SYMBOL_REPLACEMENTS.items():
        text = text.replace(variant, standard)
    return text
