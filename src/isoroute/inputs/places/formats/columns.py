"""Recognition of a table's coordinate, geometry and name columns from their headings."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import islice, zip_longest
from typing import NamedTuple

from isoroute.base.errors import InvalidValueError
from isoroute.base.words import fold_name, format_value, join_names

COLUMN_NAMING_HINT = 'Name one column "latitude" and one "longitude".'
_LATITUDE = re.compile(
    r"lat(dd?|deg|wgs)?|\w*latitud\w*|(site|gps|dec|dd)lat|breite(ngrad)?|широта"
)
_LONGITUDE = re.compile(
    r"(lon|long|lng)(dd?|deg|wgs)?|\w*longitud\w*|(site|gps|dec|dd)long?|la?e?nge(ngrad)?|lange(ngrad)?|долгота"
)
#: Words that give a coordinate's format, without making it a different quantity.
_FORMAT_WORDS = {
    *("deg", "degree", "degrees", "dd", "dms", "dec", "decimal", "wgs", "wgs84", "84", "gps", "in"),
    *("n", "s", "e", "w", "north", "south", "east", "west", "x", "y", "coord", "coordinate"),
}
#: Words that say whose coordinate it is.
_OWNER_WORDS = {"site", "plot", "station", "point", "location", "center", "centre", "centroid"}
_QUALIFIER_WORDS = _FORMAT_WORDS | _OWNER_WORDS
_DEGREE_WORDS = {"d", "dd", "deg", "degree", "degrees", "grad", "latd", "latdeg", "lond", "longd"}
_DEGREE_WORDS |= {"londeg", "longdeg"}
#: Words that mark a column as something other than a coordinate, as in "lat_error".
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
_SIGN = re.compile(r"(lat|lon|lng)(g?itude|g)?sign|sign(lat|lon|lng)(g?itude|g)?|quadrant")
#: Headings that hold a hemisphere only if they directly follow a coordinate.
_DIRECTION_HEADINGS = {"dir", "direction", "h", "ref"}
#: The heading of a column of minutes or seconds, with or without the name of its coordinate.
_ANGLE_PART = re.compile(
    r"(?P<axis>lat|lon|lng|breite|lange)?(g?itude|g)?(dec|decimal|arc)?"
    r"((?P<minutes>mm?|mins?|minute[sn]?)|ss?|se[ck]s?|seconds?|sekunden?)"
    r"(?P<last_axis>lat|lon|lng)?(g?itude|g)?"
)
#: A word that suggests minutes or seconds, in a heading that `_ANGLE_PART` may not recognise.
_FRACTION_WORD = re.compile(r"\b(mm?|mins?|minut\w+|se[ck]s?|se[ckg][ou]nd\w*)\b")
#: The symbols that may stand for a unit at the end of a heading. Seconds come first, because they
#: can be written as two marks for minutes.
_UNIT_SYMBOLS = {r"''|[\"″”]": "sec", r"['′’]": "min", "[°º]": "deg"}
_GEOMETRY_HEADINGS = {"wkt", "geometry", "geom", "thegeom", "wktgeom", "geomwkt", "geojson"}
#: The heading of the GeoJSON geometry in a table from Google Earth Engine.
_EARTH_ENGINE_GEOMETRY = ".geo"
#: The headings of a ground station's minimum elevation, without case or punctuation. "elevation"
#: alone is not among them, because it is usually the height above sea level.
_MIN_ELEVATION = re.compile(
    r"(station|antenna|gs)?"
    r"((min|minimum)el(ev|eva|evat|evation)?|el(ev|evation)?(min|minimum)"
    r"|(min|minimum)?(el|elev|elevation|horizon)?(mask|cutoff)"
    r"|(mask|cutoff)el(ev|evation)?|el(ev|evation)?(?=angle|deg))"
    r"(angle)?(in)?(deg|degrees?|rad|radians)?"
)
#: Words that mark a column of names, in order of preference.
_NAME_WORDS = (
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
_PLACE_WORDS = {"site", "plot", "station"}


class CoordinateColumns(NamedTuple):
    """The indices of a table's latitude and longitude columns, and how to interpret them."""

    latitude: int
    longitude: int
    #: For latitude and longitude: 1, or -1 if the heading says that south or west is positive.
    signs: tuple[int, int] = (1, 1)
    #: Whether the columns are headed only X and Y.
    is_guessed: bool = False
    #: The columns that may hold N, S, E or W.
    hemispheres: tuple[int, ...] = ()
    #: For latitude and longitude: the columns of minutes and then seconds, if the angle is split.
    fractions: tuple[tuple[int, ...], tuple[int, ...]] = ((), ())
    #: Columns that may or may not be such parts, as "lat_min" may hold minutes or a minimum.
    possible_fractions: tuple[int, ...] = ()
    #: For latitude and longitude: other columns, which count if they hold nothing but hemispheres.
    possible_hemispheres: tuple[tuple[int, ...], tuple[int, ...]] = ((), ())

    @property
    def indices(self) -> tuple[int, int]:
        """The indices of the latitude column and the longitude column."""
        return self.latitude, self.longitude


def split_heading(heading: object) -> list[str]:
    """Split a heading into normalised words at punctuation, camel case and digits."""
    # This is what pandas calls a column that has no heading.
    if re.fullmatch(r"Unnamed: \d+", str(heading)):
        return []
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)", " ", str(heading)[:80])
    spaced = re.sub(r"(?<=\w)['’]s\b", "", spaced)
    return [fold_name(word) for word in re.findall(r"[^\W_]+", spaced)]


def find_coordinate_columns(header: Sequence[object]) -> CoordinateColumns | None:
    """Find the latitude and longitude columns in a header, or failing that Y and X, or None."""
    words = [split_heading(_spell_out_unit(heading)) for heading in header]
    latitudes, longitudes = (
        _find_axis_candidates(words, pattern) for pattern in (_LATITUDE, _LONGITUDE)
    )
    # A heading that names both coordinates is a title or a combined column, so it is skipped.
    both = set(latitudes) & set(longitudes)
    latitudes, longitudes = (
        [k for k in indices if k not in both] for indices in (latitudes, longitudes)
    )
    if latitudes and longitudes:
        return _choose_columns(header, words, latitudes, longitudes)
    ys, xs = (
        [
            k
            for k, heading_words in enumerate(words)
            if {axis, f"{axis}coord"} & set(heading_words)
            and set(heading_words) <= _QUALIFIER_WORDS | {f"{axis}coord"}
        ]
        for axis in "yx"
    )
    if len(xs) == len(ys) == 1 and xs != ys:
        return CoordinateColumns(ys[0], xs[0], is_guessed=True)
    return None


def may_hold_minutes(header: Sequence[str], columns: CoordinateColumns) -> bool:
    """Return whether each coordinate seems whole, but is followed by a column with no heading."""
    return not any(columns.fractions) and all(
        k + 1 < len(header) and not split_heading(header[k + 1]) for k in columns.indices
    )


def find_sign_columns(header: Sequence[str]) -> list[int]:
    """Return the columns that are headed as a coordinate's sign or as a quadrant."""
    return [
        k for k, heading in enumerate(header) if _SIGN.fullmatch("".join(split_heading(heading)))
    ]


def add_subheadings(header: Sequence[str], cells: Sequence[object]) -> list[str] | None:
    """Complete a header from a second row that labels minutes, or return None if it does not.

    This is the layout of "Latitude" in a merged cell above "deg", "min" and "sec".
    """
    labels = [cell.strip() if isinstance(cell, str) else "" for cell in cells]
    if any(re.search(r"\d", str(cell)) for cell in cells):
        return None
    merged = [" ".join(pair).strip() for pair in zip_longest(header, labels, fillvalue="")]
    with suppress(InvalidValueError):
        if (columns := find_coordinate_columns(merged)) and any(columns.fractions):
            return merged
    return None


def find_geometry_column(header: Sequence[object]) -> int | None:
    """Return the index of the first column headed as WKT or GeoJSON geometry, or None."""
    return next(
        (
            k
            for k, heading in enumerate(header)
            if "".join(split_heading(heading)) in _GEOMETRY_HEADINGS
            or str(heading).lower() == _EARTH_ENGINE_GEOMETRY
        ),
        None,
    )


def find_min_elevation_fields(records: Iterable[Iterable[object]]) -> list[str]:
    """Return the keys of some records that are headed as a ground station's minimum elevation."""
    keys = {key: None for record in records for key in record if isinstance(key, str)}
    return [
        key
        for key in keys
        if _MIN_ELEVATION.fullmatch("".join(split_heading(key.replace("°", " deg"))))
    ]


def rank_name_fields(fields: Sequence[str]) -> list[str]:
    """Return the fields that may hold a place's name, the likeliest first."""
    words = {field: split_heading(field) for field in fields}
    groups = (
        sorted(
            (
                field
                for field in fields
                if word in words[field] or ("".join(words[field]).endswith(word) and word == "name")
            ),
            key=lambda field: len(words[field]),
        )
        for word in _NAME_WORDS
    )
    is_position = re.compile(f"{_LATITUDE.pattern}|{_LONGITUDE.pattern}|[xy]").fullmatch
    candidates = [
        field for group in groups for field in group if not any(map(is_position, words[field]))
    ]
    # If a field refers to the place, fields about other things go last: site_id beats species_name.
    has_place_field = any(set(words[field]) & _PLACE_WORDS for field in candidates)
    return sorted(
        candidates,
        key=lambda field: (
            has_place_field and not set(words[field]) <= {*_NAME_WORDS, *_PLACE_WORDS}
        ),
    )


def _find_axis_candidates(words: list[list[str]], axis: re.Pattern[str]) -> list[int]:
    """Return the indices of the headings that have a word for the axis and could be positions."""
    return [
        k
        for k, heading_words in enumerate(words)
        if any(map(axis.fullmatch, heading_words)) and _NOT_A_POSITION.isdisjoint(heading_words)
    ]


class _Angle(NamedTuple):
    """The columns that could hold one coordinate."""

    degrees: int
    #: The columns of minutes and then seconds, if the angle is split.
    fractions: tuple[int, ...]
    #: The words of its heading that are neither the coordinate's name nor its format.
    owner: set[str]

    @property
    def end(self) -> int:
        """The index of the column after the angle's last."""
        return max((self.degrees, *self.fractions)) + 1


def _choose_columns(
    header: Sequence[object], words: list[list[str]], latitudes: list[int], longitudes: list[int]
) -> CoordinateColumns:
    """Choose the columns of the coordinates among the headings that mention each, or raise."""
    north_angles = _list_angles(words, latitudes, ("lat", "breite"))
    east_angles = _list_angles(words, longitudes, ("lon", "lng", "lange"))
    north, east = (_choose_angle(header, words, angles) for angles in (north_angles, east_angles))
    for angles, chosen, partner in ((north_angles, north, east), (east_angles, east, north)):
        # With "lat", "site_lat" and "site_lon", the best headings would not make a pair.
        rivals = [angle for angle in angles if angle.owner == partner.owner != chosen.owner]
        if rivals:
            raise _make_ambiguity_error(header, [chosen, *rivals])
    claimed = {k for angle in north_angles + east_angles for k in angle.fractions}
    if not _are_clearly_split(words, north, east):
        claimed -= {*north.fractions, *east.fractions}
        north, east = north._replace(fractions=()), east._replace(fractions=())
    suspects = {
        k
        for candidates in (latitudes, longitudes)
        for k in candidates
        if not _has_maximum(words, candidates)
    }
    # A column between the two coordinates may belong to the first without naming it.
    if (between := min(north.end, east.end)) < max(north.degrees, east.degrees):
        suspects.add(between)
    possible_fractions = tuple(
        k
        for k in sorted(suspects - {north.degrees, east.degrees, *claimed})
        if _FRACTION_WORD.search(" ".join(words[k]))
    )
    north_sign, east_sign = (
        -1 if negative_words & set(words[k]) and not positive_words & set(words[k]) else 1
        for k, positive_words, negative_words in (
            (north.degrees, {"n", "north"}, {"s", "south"}),
            (east.degrees, {"e", "east"}, {"w", "west"}),
        )
    )
    headings = dict(enumerate(map("".join, words)))
    hemispheres = tuple(
        k
        for k, heading in headings.items()
        if _HEMISPHERE.fullmatch(heading) or (not heading and k in (north.end, east.end))
    )

    def list_neighbours(angle: _Angle) -> list[int]:
        """List the columns that could hold an angle's hemisphere because of their position."""
        if angle.fractions:
            return [k for k in (angle.degrees - 1, angle.end) if k in headings]
        return [angle.end] if headings.get(angle.end) in _DIRECTION_HEADINGS else []

    beside_north, beside_east = (
        tuple(dict.fromkeys(candidates + list_neighbours(angle)))
        for angle, candidates in ((north, latitudes), (east, longitudes))
    )
    return CoordinateColumns(
        north.degrees,
        east.degrees,
        (north_sign, east_sign),
        hemispheres=hemispheres,
        fractions=(north.fractions, east.fractions),
        possible_fractions=possible_fractions,
        possible_hemispheres=(beside_north, beside_east),
    )


def _are_clearly_split(words: list[list[str]], *angles: _Angle) -> bool:
    """Return whether the headings leave no doubt that each angle has a column of minutes."""
    return all(
        angle.fractions
        and (
            len(angle.fractions) > 1
            or angle.fractions[0] == angle.degrees + 1
            or _DEGREE_WORDS.intersection(words[angle.degrees])
        )
        for angle in angles
    )


def _has_maximum(words: list[list[str]], candidates: list[int]) -> bool:
    """Return whether a coordinate has a column for its maximum, so that "min" is its minimum."""
    return any({"max", "maximum"} & set(words[k]) for k in candidates)


def _list_angles(
    words: list[list[str]], candidates: list[int], axis_names: tuple[str, ...]
) -> list[_Angle]:
    """List the candidates for one coordinate, with minutes and seconds joined to their degrees."""

    def find_parts(are_minutes: bool) -> dict[int, bool]:
        """Map each column of minutes, or else seconds, to whether it names this coordinate."""
        parts = {}
        for k, heading_words in enumerate(words):
            match = _ANGLE_PART.fullmatch(
                "".join(w for w in heading_words if w not in _OWNER_WORDS)
            )
            if match and bool(match["minutes"]) == are_minutes:
                axis_name = match["axis"] or match["last_axis"]
                if not axis_name or axis_name in axis_names:
                    parts[k] = bool(axis_name)
        return parts

    def find_after(column: int, parts: dict[int, bool], may_be_apart: bool) -> tuple[int, ...]:
        """Return the part that follows a column, or else one elsewhere with the same owner."""
        if column + 1 in parts:
            return (column + 1,)
        owner = _OWNER_WORDS.intersection(words[column])
        named = (k for k in parts if parts[k] and _OWNER_WORDS.intersection(words[k]) == owner)
        return tuple(islice(named, 1)) if may_be_apart else ()

    minutes = {} if _has_maximum(words, candidates) else find_parts(True)
    seconds = find_parts(False)
    wholes = [k for k in candidates if k not in minutes and not (minutes and k in seconds)]
    wholes = wholes or candidates
    are_minutes_claimed = any(k + 1 in minutes for k in wholes)
    in_degrees = [k for k in wholes if _DEGREE_WORDS.intersection(words[k]) - {"dd"}] or wholes
    angles = []
    for k in wholes:
        fractions = find_after(k, minutes, k in in_degrees and not are_minutes_claimed)
        if fractions:
            fractions += find_after(fractions[0], seconds, True)
        angles.append(_Angle(k, fractions, _find_owner(words[k])))
    return angles


def _choose_angle(header: Sequence[object], words: list[list[str]], angles: list[_Angle]) -> _Angle:
    """Choose the candidate whose heading says least besides the coordinate's name, or raise."""

    def rank(angle: _Angle) -> tuple[bool, bool, bool, bool]:
        """Return a sort key that puts the likeliest candidate first."""
        heading_words = words[angle.degrees]
        is_other_quantity = len(set(heading_words) - _QUALIFIER_WORDS - {"d", "grad"}) > 1
        return (
            is_other_quantity or bool(_HEMISPHERE.fullmatch("".join(heading_words))),
            bool(angle.owner),
            # The same angle may appear both in decimal degrees and in degrees, minutes and seconds.
            bool(angle.fractions) or "dms" in heading_words,
            len(heading_words) > 1,
        )

    best_rank = min(map(rank, angles))
    # Among other quantities, such as "lat_start" and "lat_end_deg", none is likelier.
    best, *ties = (
        angles if best_rank[0] else (angle for angle in angles if rank(angle) == best_rank)
    )
    if ties:
        raise _make_ambiguity_error(header, [best, *ties])
    if {"rad", "radians"} & set(words[best.degrees]):
        raise InvalidValueError(
            f'"{format_value(header[best.degrees])}" is in radians. Give degrees.'
        )
    return best


def _find_owner(heading_words: list[str]) -> set[str]:
    """Return the words of a coordinate's heading that are neither its name nor its format."""
    return {
        word
        for word in set(heading_words) - _FORMAT_WORDS - _DEGREE_WORDS
        if not _LATITUDE.fullmatch(word) and not _LONGITUDE.fullmatch(word)
    }


def _make_ambiguity_error(header: Sequence[object], angles: list[_Angle]) -> InvalidValueError:
    """Build the error for several columns that could each hold one coordinate."""
    names = join_names([f'"{format_value(header[angle.degrees])}"' for angle in angles])
    return InvalidValueError(
        f"{names} could each be the coordinate. {COLUMN_NAMING_HINT} Rename the others."
    )


def _spell_out_unit(heading: object) -> str:
    """Replace a symbol for degrees, minutes or seconds at the end of a heading with its word."""
    text = str(heading)[:80]
    for symbol, word in _UNIT_SYMBOLS.items():
        # A heading in quotation marks does not end with a unit.
        if match := re.fullmatch(rf"((?:[^'\"][^'\"]*?)??)[ (\[]*(?:{symbol})[)\] ]*", text):
            return f"{match[1]} {word}"
    return text
