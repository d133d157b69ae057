"""Latitudes and longitudes in their usual spellings. It loads without NumPy."""

import re
from contextlib import suppress

from isoroute.base.errors import Invalid
from isoroute.inputs.parsing import values

_NUMBER = r"(\d+(?:[.,]\d*)?|\.\d+)"
_ANGLE = re.compile(
    rf"([NSEW]?) ?([-+]?) ?{_NUMBER} ?(?:°|DEG(?:REES?)?|D|:|(?<=\d)-(?=\d))?"
    rf"(?: ?(?<![\d.,]){_NUMBER} ?(?:'|MIN|M|:|(?<=\d)-(?=\d))?"
    rf"(?: ?(?<![\d.,]){_NUMBER} ?(?:\"|SEC)?)?)? ?([NSEW]?)"
)
_MARKS = {"º": "°", "˚": "°", "′": "'", "’": "'", "‘": "'", "´": "'", "''": '"'}
_MARKS |= {"″": '"', "”": '"', "“": '"', "NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W"}
_LABEL = re.compile(r"\b(LAT|LON|LNG)(?:ITUDE|GITUDE|G)?\b ?[:=]? ?")
NOT_A_POINT = "is not a point. Write LATITUDE,LONGITUDE, as in 46.95,7.45 or 46°57'N 7°27'E."


def latitude_deg(value: object) -> float:
    return values.latitude(_on_axis(value, "NS", "latitude"))


def longitude_deg(value: object) -> float:
    return values.longitude(_on_axis(value, "EW", "longitude"))


def point_deg(text: str) -> tuple[float, float] | None:
    """Latitude and longitude, or None if the text is no pair of angles.

    Latitude comes first, unless hemispheres or labels say otherwise.

    >>> point_deg("7°30'E 46°45'N"), point_deg("46,75; 7,5"), point_deg("lon 7.5, lat 46.75")
    ((46.75, 7.5), (46.75, 7.5), (46.75, 7.5))
    """
    text = _plain(text).removeprefix("GEO:").strip("()[] ")
    labels = [label[:2] for label in _LABEL.findall(text)]
    text = _LABEL.sub("", text)
    for separator in (r" ?[;/] ?", r" ?, |(?<=[^\d,]), ?", ",", r"(?<=[NSEW])| |(?=[NSEW])"):
        halves = {
            (text[: cut.start()].strip(), text[cut.end() :].strip())
            for cut in re.finditer(separator, text)
        }
        # A bare comma cannot both part the two and mark their decimals.
        pairs = [
            (first, second)
            for first, second in halves
            if _angle(first) and _angle(second) and (separator != "," or "," not in first + second)
        ]
        marked = [pair for pair in pairs if all(re.search("[NSEW]", one) for one in pair)]
        if len(pairs := marked or pairs) == 1:
            first, second = pairs[0]
            is_swapped = labels[:1] in (["LO"], ["LN"]) or _hemisphere(first) in ("E", "W")
            if is_swapped or _hemisphere(second) in ("N", "S"):
                first, second = second, first
            return _pair_deg(first, second)
        if pairs:
            raise Invalid("can be parted in several ways. Put a semicolon between the two angles.")
    return None


def is_angle(value: object) -> bool:
    return bool(_angle(_plain(value))) if isinstance(value, str) else hasattr(value, "__float__")


def _pair_deg(first: str, second: str) -> tuple[float, float]:
    try:
        return latitude_deg(first), longitude_deg(second)
    except Invalid as fault:
        hint = ""
        with suppress(Invalid):
            if abs(longitude_deg(first)) <= 180 and abs(latitude_deg(second)) <= 90:
                hint = " Latitude comes first."
        raise Invalid(f"{fault}{hint}") from None


def _on_axis(value: object, hemispheres: str, name: str) -> object:
    if not isinstance(value, str):
        return value
    if not (found := _angle(_plain(value))):
        raise Invalid(f"is not a {name}. Write 46.95 or 46°57'08\"{hemispheres[0]}.")
    sign, parts, letter = found
    if letter not in hemispheres:
        raise Invalid(f"has {letter} in its {name}, which takes {' or '.join(hemispheres)}.")
    if sign == "-" and letter:
        raise Invalid("has both a minus sign and a hemisphere. Give one of them.")
    if any(part >= 60.0001 for part in parts[1:]):
        raise Invalid("has minutes or seconds past 60. Correct them.")
    degrees = sum(part / 60**place for place, part in enumerate(parts))
    return -degrees if sign == "-" or letter in ("S", "W") else degrees


def _angle(text: str) -> tuple[str, list[float], str] | None:
    """Its sign; its degrees, minutes and seconds; and its hemisphere."""
    if found := re.fullmatch(f"({values.NUMBER})([NSEW]?)", text):
        return "-" * text.startswith("-"), [abs(float(found[1]))], found[2]
    # After minutes that are marked M, an S marks the seconds.
    if len(text) > 60 or not (found := _ANGLE.fullmatch(re.sub(r"(M ?[\d.,]+)S", r'\1"', text))):
        return None
    before, sign, *numbers, after = found.groups()
    numbers = [one.replace(",", ".") for one in numbers if one]
    if (before and after) or any("." in one for one in numbers[:-1]):
        return None
    return sign, list(map(float, numbers)), before or after


def _hemisphere(text: str) -> str:
    return found[2] if (found := _angle(text)) else ""


def _plain(text: str) -> str:
    # S is for south, not seconds, beside a small m or where the longitude's seconds have no mark.
    text = re.sub(r"(m ?[\d.]+) ?S(?! ?[NSEWnsew])", r'\1"S', values.typed(text))
    text = " ".join(text.upper().split())
    if re.search(r"M ?[\d.]+ ?[EW]\b", text):
        text = re.sub(r"(M ?[\d.]+)S(?! ?[NS])", r'\1"S', text)
    for odd, usual in _MARKS.items():
        text = text.replace(odd, usual)
    return text
