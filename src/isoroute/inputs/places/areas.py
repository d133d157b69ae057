"""Reading of the `region` option from files, WKT, country names and geometries in memory."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from isoroute.base.errors import FileError, Invalid, SettingError
from isoroute.base.hints import Hint
from isoroute.base.notes import Notes
from isoroute.base.words import folded, listed, nearest, shown
from isoroute.ground.region import Region
from isoroute.inputs.parsing.text import STANDARD_INPUT, printable
from isoroute.inputs.places.formats.features import Feature, Features, Polygon
from isoroute.inputs.places.formats.memory import features_in
from isoroute.inputs.places.formats.wkt import WKT_START, wkt_features
from isoroute.inputs.places.spelling import field_text, file_named, left_out_notes, names_of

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

    def whole(self) -> Region:
        """Combine all the polygons into one region."""
        return Region(self.name, self.polygons)

    def by(self, field: str) -> list[Region]:
        """Group the features into one region for each value of a field, in file order."""
        key = self.field_named(field)
        groups: dict[str, list[Polygon]] = {}
        for feature in self.features:
            name = field_text(feature.fields.get(key)) or f"feature {feature.number} (no {key})"
            groups.setdefault(name, []).extend(feature.polygons)
        return [Region(name, tuple(polygons)) for name, polygons in groups.items()]

    def field_named(self, field: str) -> str:
        """Return the key of the non-empty field with this name in any letter case, or raise."""
        filled_keys = {
            key: None
            for feature in self.features
            for key in feature.fields
            if field_text(feature.fields[key])
        }
        if field in filled_keys:
            return field
        for key in filled_keys:
            if folded(str(key)) == folded(field):
                return key
        keys = [shown(key) for key in filled_keys]
        if keys:
            hint = f"{nearest(field, keys)} The available fields are {listed(keys, 12)}."
        else:
            hint = " It has no fields."
        raise SettingError("by", field, f"is not a field of {self.name}.{hint}")


def areas(value: Any) -> tuple[Area, ...]:
    """Read the value of the `region` option, which is one area or a list of them."""
    entries = value if isinstance(value, list | tuple) else [value]
    if not entries:
        raise Invalid("is empty. Give at least one area.")
    parsed_areas = []
    for entry in entries:
        try:
            parsed_areas.append(_read_area(entry))
        except Invalid as fault:
            prefix = f"has {shown(entry)}, which " if len(entries) > 1 else ""
            raise Invalid(prefix + fault.message) from None
    return tuple(parsed_areas)


def _read_area(value: Any) -> Area:
    """Read one area from a file, WKT, a country or continent name, or a geometry in memory."""
    if isinstance(value, Area):
        return value
    if path := file_named(value):
        return _read_area_file(path)
    if isinstance(value, str) and not WKT_START.match(value):
        return _look_up_named_area(value)
    try:
        collection = Features(wkt_features(value)) if isinstance(value, str) else features_in(value)
        declared_name = value.get("name") if isinstance(value, Mapping) else None
        return area_of(collection, field_text(declared_name) or UNNAMED_REGION, ())
    except Invalid as fault:
        raise Invalid("cannot be used: " + fault.message) from None


def _read_area_file(path: str) -> Area:
    """Read the polygons of a file as an area that is named after the file."""
    from isoroute.inputs.places.formats.files import read_places

    collection = read_places(path)
    name = "standard input" if path == STANDARD_INPUT else printable(os.path.basename(path))
    try:
        return area_of(collection, name, (path, *collection.paths))
    except Invalid as fault:
        raise FileError(f"{printable(path)}: " + fault.message) from None


def area_of(collection: Features, name: str, paths: tuple[str, ...]) -> Area:
    """Build an area from the features that have polygons, with a note about any others."""
    if not (with_polygons := [feature for feature in collection.features if feature.polygons]):
        cause = "it contains no polygons."
        if any(feature.points for feature in collection.features):
            raise Invalid(cause + Hint("For its points, use {at}."))
        has_lines = any(feature.has_lines for feature in collection.features)
        raise Invalid(f"{cause} A line has no area." if has_lines else cause)
    without_polygons = [feature for feature in collection.features if not feature.polygons]
    if name == UNNAMED_REGION and len(with_polygons) == 1:
        name = names_of(with_polygons)[0] or name
    return Area(
        name,
        with_polygons,
        collection.notes + left_out_notes(name, without_polygons, "polygon"),
        (),
        paths,
    )


def _look_up_named_area(text: str) -> Area:
    """Return the area of a country or continent, or raise `Invalid` if the name is unknown."""
    from isoroute.inputs.places.countries import land_named, land_names

    if land := land_named(text[:_MAX_QUERY_LENGTH]):
        feature = Feature(1, {"name": land.name}, land.polygons)
        return Area(land.name, [feature], remarks=(land.remark,), is_named=True)
    raise Invalid(
        f"is not a file, WKT, a known country or a continent.{nearest(text, land_names())}"
        + Hint("For a town, give {at}.")
    )
