"""Reading of the `region` option from files, WKT, country names and geometries in memory."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from isoroute.base.errors import FileError, InvalidValueError, SettingError
from isoroute.base.hints import Hint
from isoroute.base.notes import Notes
from isoroute.base.words import fold_name, format_value, join_names, suggest_nearest
from isoroute.ground.region import Region
from isoroute.inputs.parsing.text import STANDARD_INPUT, make_printable
from isoroute.inputs.places.formats.features import Feature, FeatureCollection, Polygon
from isoroute.inputs.places.formats.memory import read_geometry_object
from isoroute.inputs.places.formats.wkt import WKT_START, parse_wkt
from isoroute.inputs.places.naming import (
    format_field_as_name,
    infer_feature_names,
    note_ignored_features,
    resolve_file_path,
)

UNNAMED_REGION = "the region"
#: Longer text cannot be a country's name, so it is truncated to keep the search fast.
_MAX_QUERY_LENGTH = 200


@dataclass(frozen=True, eq=False)
class Area:
    """The polygon features of one `--region` value, before they are merged or grouped."""

    name: str
    #: Only the features that have polygons.
    features: Sequence[Feature]
    notes: Notes = ()
    #: Lines for the assumptions, such as which territories a country includes.
    remarks: tuple[str, ...] = ()
    #: The files that it was read from, with the main file first.
    paths: tuple[str, ...] = ()
    #: Whether it is a built-in country or continent, which its name alone specifies.
    is_named: bool = False

    @property
    def polygons(self) -> tuple[Polygon, ...]:
        return tuple(polygon for feature in self.features for polygon in feature.polygons)

    def to_region(self) -> Region:
        """Combine all the polygons into one region."""
        return Region(self.name, self.polygons)

    def split_by_field(self, field: str) -> list[Region]:
        """Group the features into one region for each value of a field, in file order."""
        key = self.find_field_key(field)
        groups: dict[str, list[Polygon]] = {}
        for feature in self.features:
            name = (
                format_field_as_name(feature.fields.get(key))
                or f"feature {feature.number} (no {key})"
            )
            groups.setdefault(name, []).extend(feature.polygons)
        return [Region(name, tuple(polygons)) for name, polygons in groups.items()]

    def find_field_key(self, field: str) -> str:
        """Return the key of the non-empty field with this name in any letter case, or raise."""
        filled_keys = {
            key: None
            for feature in self.features
            for key in feature.fields
            if format_field_as_name(feature.fields[key])
        }
        if field in filled_keys:
            return field
        for key in filled_keys:
            if fold_name(str(key)) == fold_name(field):
                return key
        keys = [format_value(key) for key in filled_keys]
        if keys:
            hint = (
                f"{suggest_nearest(field, keys)} The available fields are {join_names(keys, 12)}."
            )
        else:
            hint = " It has no fields."
        raise SettingError("by", field, f"is not a field of {self.name}.{hint}")


def read_areas(value: Any) -> tuple[Area, ...]:
    """Read the value of the `region` option, which is one area or a list of them."""
    entries = value if isinstance(value, list | tuple) else [value]
    if not entries:
        raise InvalidValueError("is empty. Give at least one area.")
    parsed_areas = []
    for entry in entries:
        try:
            parsed_areas.append(_read_area(entry))
        except InvalidValueError as fault:
            prefix = f"has {format_value(entry)}, which " if len(entries) > 1 else ""
            raise InvalidValueError(prefix + fault.message) from None
    return tuple(parsed_areas)


def _read_area(value: Any) -> Area:
    """Read one area from a file, WKT, a country or continent name, or a geometry in memory."""
    if isinstance(value, Area):
        return value
    if path := resolve_file_path(value):
        return _read_area_file(path)
    if isinstance(value, str) and not WKT_START.match(value):
        return _look_up_named_area(value)
    try:
        collection = (
            FeatureCollection(parse_wkt(value))
            if isinstance(value, str)
            else read_geometry_object(value)
        )
        declared_name = value.get("name") if isinstance(value, Mapping) else None
        return build_area(collection, format_field_as_name(declared_name) or UNNAMED_REGION, ())
    except InvalidValueError as fault:
        raise InvalidValueError("cannot be used: " + fault.message) from None


def _read_area_file(path: str) -> Area:
    """Read the polygons of a file as an area that is named after the file."""
    from isoroute.inputs.places.formats.files import read_place_file

    collection = read_place_file(path)
    name = "standard input" if path == STANDARD_INPUT else make_printable(os.path.basename(path))
    try:
        return build_area(collection, name, (path, *collection.paths))
    except InvalidValueError as fault:
        raise FileError(f"{make_printable(path)}: " + fault.message) from None


def build_area(collection: FeatureCollection, name: str, paths: tuple[str, ...]) -> Area:
    """Build an area from the features that have polygons, with a note about any others."""
    if not (with_polygons := [feature for feature in collection.features if feature.polygons]):
        cause = "it contains no polygons."
        if any(feature.points for feature in collection.features):
            raise InvalidValueError(cause + Hint("For its points, use {at}."))
        has_lines = any(feature.has_lines for feature in collection.features)
        raise InvalidValueError(f"{cause} A line has no area." if has_lines else cause)
    without_polygons = [feature for feature in collection.features if not feature.polygons]
    if name == UNNAMED_REGION and len(with_polygons) == 1:
        name = infer_feature_names(with_polygons)[0] or name
    return Area(
        name,
        with_polygons,
        collection.notes + note_ignored_features(name, without_polygons, "polygon"),
        (),
        paths,
    )


def _look_up_named_area(text: str) -> Area:
    """Return the area of a country or continent, or raise an error if the name is unknown."""
    from isoroute.inputs.places.countries import find_land, suggest_land

    if land := find_land(text[:_MAX_QUERY_LENGTH]):
        feature = Feature(1, {"name": land.name}, land.polygons)
        return Area(land.name, [feature], remarks=(land.remark,), is_named=True)
    raise InvalidValueError(
        "is not a file, WKT, a known country or a continent."
        + suggest_land(text[:_MAX_QUERY_LENGTH])
        + Hint("For a town, give {at}.")
    )
