"""Recognition of a table's coordinate, geometry and name columns from their headings."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from isoroute.base.errors import InvalidValueError
from isoroute.base.words import fold_name, format_value, join_names

COLUMN_NAMING_HINT = 'Name one column "latitude" and one "longitude".'
_LATITUDE = re.compile(r"lat(dd|deg|wgs)?|\w*latitud\w*|(site|gps|dec|dd)lat|breite(ngrad)?|широта")
_LONGITUDE = re.compile(
    r"(lon|long|lng)(dd|deg|wgs)?|\w*longitud\w*|(site|gps|dec|dd)long?|la?e?nge(ngrad)?|lange(ngrad)?|долгота"
)
#: Words that give a coordinate's format or owner, without making it a different quantity.
_QUALIFIER_WORDS = {
    *("deg", "degree", "degrees", "dd", "dms", "dec", "decimal", "wgs", "wgs84", "84", "gps", "in"),
    *("n", "s", "e", "w", "north", "south", "east", "west", "x", "y", "coord", "coordinate"),
    *("site", "plot", "station", "point", "location", "center", "centre", "centroid"),
}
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
_MINUTES = re.compile(r"(lat|lon|lng)?(g|g?itude)?(m|mm|min|mins|minutes?)?")
_GEOMETRY_HEADINGS = {"wkt", "geometry", "geom", "thegeom", "wktgeom", "geomwkt"}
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

    @property
    def indices(self) -> tuple[int, int]:
        """The indices of the latitude column and the longitude column."""
        return self.latitude, self.longitude


def split_heading(heading: object) -> list[str]:
    """Split a heading into normalised words at punctuation, camel case and digits."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)", " ", str(heading)[:80])
    spaced = re.sub(r"(?<=\w)['’]s\b", "", spaced)
    return [fold_name(word) for word in re.findall(r"[^\W_]+", spaced)]


def find_coordinate_columns(header: Sequence[object]) -> CoordinateColumns | None:
    """Find the latitude and longitude columns in a header, or failing that Y and X, or None."""
    words = [split_heading(heading) for heading in header]
    latitudes, longitudes = (
        _find_axis_candidates(words, pattern) for pattern in (_LATITUDE, _LONGITUDE)
    )
    # A heading that names both coordinates is a title or a combined column, so it is skipped.
    both = set(latitudes) & set(longitudes)
    latitudes, longitudes = (
        [k for k in indices if k not in both] for indices in (latitudes, longitudes)
    )
    if latitudes and longitudes:
        latitude_column, longitude_column = (
            _choose_column(header, words, indices) for indices in (latitudes, longitudes)
        )
        signs = [
            -1 if negative_words & set(words[k]) and not positive_words & set(words[k]) else 1
            for k, positive_words, negative_words in (
                (latitude_column, {"n", "north"}, {"s", "south"}),
                (longitude_column, {"e", "east"}, {"w", "west"}),
            )
        ]
        hemispheres = [
            k
            for k, heading_words in enumerate(words)
            if _HEMISPHERE.fullmatch("".join(heading_words))
            or (not heading_words and k - 1 in (latitude_column, longitude_column))
        ]
        return CoordinateColumns(
            latitude_column, longitude_column, (signs[0], signs[1]), hemispheres=tuple(hemispheres)
        )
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


def may_hold_minutes(header: Sequence[object], columns: CoordinateColumns) -> bool:
    """Return whether the column after each coordinate is headed as minutes, or has no heading."""
    return all(
        k + 1 < len(header) and _MINUTES.fullmatch("".join(split_heading(header[k + 1])))
        for k in columns.indices
    ) and (abs(columns.latitude - columns.longitude) > 1)


def find_geometry_column(header: Sequence[object]) -> int | None:
    """Return the index of the first column headed as WKT geometry, or None."""
    return next(
        (
            k
            for k, heading in enumerate(header)
            if "".join(split_heading(heading)) in _GEOMETRY_HEADINGS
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


def _choose_column(header: Sequence[object], words: list[list[str]], candidates: list[int]) -> int:
    """Choose the index of the one coordinate column among the candidates, or raise an error."""
    names = join_names([f'"{format_value(header[k])}"' for k in candidates])
    all_words = {word for k in candidates for word in words[k]}
    if all_words & {"rad", "radians"}:
        raise InvalidValueError(f"{names} is in radians. Give degrees.")
    if (
        len(candidates) > 1
        and all_words & {"min", "minutes", "sec", "seconds", "m"}
        and "max" not in all_words
    ):
        raise InvalidValueError(
            f"{names} split one angle over several columns. Put it in one column, as 46.95 or 46 "
            "57 08."
        )
    unqualified = [k for k in candidates if len(set(words[k]) - _QUALIFIER_WORDS) == 1]
    # The same angle may appear both in decimal degrees and in degrees, minutes and seconds.
    decimal = [k for k in unqualified if "dms" not in words[k]]
    preferred = decimal or unqualified or candidates
    if len(preferred) > 1:
        raise InvalidValueError(
            f"{names} could each be the coordinate. {COLUMN_NAMING_HINT} Rename the others."
        )
    return preferred[0]
