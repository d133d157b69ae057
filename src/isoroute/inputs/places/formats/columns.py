"""Finding a table's coordinates and names by its headings."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from isoroute.base.errors import Invalid
from isoroute.base.words import folded, listed, shown

HOW_TO_NAME = 'Head one column "latitude" and one "longitude".'
_LATITUDE = re.compile(r"lat(dd|deg|wgs)?|\w*latitud\w*|(site|gps|dec|dd)lat|breite(ngrad)?|широта")
_LONGITUDE = re.compile(
    r"(lon|long|lng)(dd|deg|wgs)?|\w*longitud\w*|(site|gps|dec|dd)long?|la?e?nge(ngrad)?|lange(ngrad)?|долгота"
)
#: Words that say how a coordinate is written, or whose it is, and so make it no other quantity.
_PLAIN = {
    *("deg", "degree", "degrees", "dd", "dms", "dec", "decimal", "wgs", "wgs84", "84", "gps", "in"),
    *("n", "s", "e", "w", "north", "south", "east", "west", "x", "y", "coord", "coordinate"),
    *("site", "plot", "station", "point", "location", "center", "centre", "centroid"),
}
_NOT_A_POSITION = {
    "error",
    "err",
    "accuracy",
    "uncertainty",
    "sd",
    "precision",
    "term",
    "name",
    "description",
}
_HEMISPHERE = re.compile(
    r"(gps)?(lat|lon|lng)?(g|g?itude)?(ns|ew|we|northsouth|eastwest|hemi?|hemisphere)"
    r"|(gps)?(lat|lon|lng)(g|g?itude)?(ref|dir|direction)"
)
_MINUTES = re.compile(r"(lat|lon|lng)?(g|g?itude)?(m|mm|min|mins|minutes?)?")
_GEOMETRY = {"wkt", "geometry", "geom", "thegeom", "wktgeom", "geomwkt"}
#: In order of preference.
_NAMES = (
    "name",
    "nom",
    "nombre",
    "название",
    "title",
    "label",
    "site",
    "plot",
    "station",
    "place",
    "location",
    "id",
    "code",
)
_PLACES = {"site", "plot", "station"}


class Columns(NamedTuple):
    latitude: int
    longitude: int
    #: 1, or -1 for a heading that counts south or west.
    signs: tuple[int, int] = (1, 1)
    #: Whether they are only known as X and Y.
    is_guessed: bool = False
    #: The columns that may hold N, S, E or W.
    hemispheres: tuple[int, ...] = ()


def words_of(heading: object) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)", " ", str(heading)[:80])
    spaced = re.sub(r"(?<=\w)['’]s\b", "", spaced)
    return [folded(word) for word in re.findall(r"[^\W_]+", spaced)]


def coordinate_columns(header: Sequence[object]) -> Columns | None:
    words = [words_of(one) for one in header]
    latitudes, longitudes = (_candidates(words, one) for one in (_LATITUDE, _LONGITUDE))
    # A title, or one column for both, names the two together.
    both = set(latitudes) & set(longitudes)
    latitudes, longitudes = ([k for k in own if k not in both] for own in (latitudes, longitudes))
    if latitudes and longitudes:
        north, east = (_only(header, words, own) for own in (latitudes, longitudes))
        signs = [
            -1 if minus & set(words[k]) and not plus & set(words[k]) else 1
            for k, plus, minus in (
                (north, {"n", "north"}, {"s", "south"}),
                (east, {"e", "east"}, {"w", "west"}),
            )
        ]
        hemispheres = [
            k
            for k, own in enumerate(words)
            if _HEMISPHERE.fullmatch("".join(own)) or (not own and k - 1 in (north, east))
        ]
        return Columns(north, east, (signs[0], signs[1]), hemispheres=tuple(hemispheres))
    ys, xs = (
        [
            k
            for k, own in enumerate(words)
            if {axis, f"{axis}coord"} & set(own) and set(own) <= _PLAIN | {f"{axis}coord"}
        ]
        for axis in "yx"
    )
    return Columns(ys[0], xs[0], is_guessed=True) if len(xs) == len(ys) == 1 and xs != ys else None


def may_hold_minutes(header: Sequence[object], columns: Columns) -> bool:
    """Whether the column after each coordinate is headed as its minutes, or not at all."""
    return all(
        k + 1 < len(header) and _MINUTES.fullmatch("".join(words_of(header[k + 1])))
        for k in columns[:2]
    ) and (abs(columns.latitude - columns.longitude) > 1)


def geometry_column(header: Sequence[object]) -> int | None:
    return next((k for k, one in enumerate(header) if "".join(words_of(one)) in _GEOMETRY), None)


def name_field(fields: Sequence[str]) -> list[str]:
    """Those that may hold a place's name, the likeliest first."""
    words = {one: words_of(one) for one in fields}
    named = (
        sorted(
            (
                one
                for one in fields
                if word in words[one] or ("".join(words[one]).endswith(word) and word == "name")
            ),
            key=lambda one: len(words[one]),
        )
        for word in _NAMES
    )
    is_position = re.compile(f"{_LATITUDE.pattern}|{_LONGITUDE.pattern}|[xy]").fullmatch
    found = [one for own in named for one in own if not any(map(is_position, words[one]))]
    # site_id goes before species_name.
    is_placed = any(set(words[one]) & _PLACES for one in found)
    return sorted(found, key=lambda one: is_placed and not set(words[one]) <= {*_NAMES, *_PLACES})


def _candidates(words: list[list[str]], axis: re.Pattern[str]) -> list[int]:
    return [
        k
        for k, own in enumerate(words)
        if any(map(axis.fullmatch, own)) and _NOT_A_POSITION.isdisjoint(own)
    ]


def _only(header: Sequence[object], words: list[list[str]], candidates: list[int]) -> int:
    names = listed([f'"{shown(header[k])}"' for k in candidates])
    all_words = {word for k in candidates for word in words[k]}
    if all_words & {"rad", "radians"}:
        raise Invalid(f"{names} is in radians. Give degrees.")
    if (
        len(candidates) > 1
        and all_words & {"min", "minutes", "sec", "seconds", "m"}
        and "max" not in all_words
    ):
        raise Invalid(f"{names} share one angle. Give it in one column, as 46.95 or 46 57 08.")
    plain = [k for k in candidates if len(set(words[k]) - _PLAIN) == 1]
    # The same angle may stand both in decimals and in degrees, minutes and seconds.
    plain = [k for k in plain if "dms" not in words[k]] or plain or candidates
    if len(plain) > 1:
        raise Invalid(f"{names} could each be meant. {HOW_TO_NAME} Rename the others.")
    return plain[0]
