"""Areas, from whatever `region` is given: files, WKT, names and geometries in memory."""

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


@dataclass(frozen=True, eq=False)
class Area:
    """What one `--region` gives."""

    name: str
    #: Those that have polygons.
    features: Sequence[Feature]
    notes: Notes = ()
    remarks: tuple[str, ...] = ()
    #: The files that it was read from, its own first.
    paths: tuple[str, ...] = ()
    #: Whether its name is all that is needed to give it again.
    is_named: bool = False

    @property
    def polygons(self) -> tuple[Polygon, ...]:
        return tuple(polygon for one in self.features for polygon in one.polygons)

    def whole(self) -> Region:
        return Region(self.name, self.polygons)

    def by(self, field: str) -> list[Region]:
        """One for each value of the field, in the order of the file."""
        key, groups = self.field_named(field), dict[str, list[Polygon]]()
        for one in self.features:
            name = field_text(one.fields.get(key)) or f"feature {one.number} (no {key})"
            groups.setdefault(name, []).extend(one.polygons)
        return [Region(name, tuple(polygons)) for name, polygons in groups.items()]

    def field_named(self, field: str) -> str:
        """In any letter case."""
        filled = {
            key: None for one in self.features for key in one.fields if field_text(one.fields[key])
        }
        if found := [key for key in filled if key == field] or [
            key for key in filled if folded(str(key)) == folded(field)
        ]:
            return found[0]
        keys = [shown(key) for key in filled]
        there = f"{nearest(field, keys)} It has {listed(keys, 12)}." if keys else " It has none."
        raise SettingError("by", field, f"is not a field of {self.name}.{there}")


def areas(value: Any) -> tuple[Area, ...]:
    items = value if isinstance(value, list | tuple) else [value]
    if not items:
        raise Invalid("is empty. Give at least one area.")
    found = []
    for item in items:
        try:
            found.append(_area(item))
        except Invalid as fault:
            which = f"has {shown(item)}, which " if len(items) > 1 else ""
            raise Invalid(which + fault.message) from None
    return tuple(found)


def _area(value: Any) -> Area:
    if isinstance(value, Area):
        return value
    if path := file_named(value):
        return _from_file(path)
    if isinstance(value, str) and not WKT_START.match(value):
        return _from_name(value)
    try:
        found = Features(wkt_features(value)) if isinstance(value, str) else features_in(value)
        own = value.get("name") if isinstance(value, Mapping) else None
        return area_of(found, field_text(own) or UNNAMED_REGION, ())
    except Invalid as fault:
        raise Invalid("cannot be used: " + fault.message) from None


def _from_file(path: str) -> Area:
    from isoroute.inputs.places.formats.files import read_places

    found = read_places(path)
    name = "standard input" if path == STANDARD_INPUT else printable(os.path.basename(path))
    try:
        return area_of(found, name, (path, *found.paths))
    except Invalid as fault:
        raise FileError(f"{printable(path)}: " + fault.message) from None


def area_of(found: Features, name: str, paths: tuple[str, ...]) -> Area:
    if not (own := [one for one in found.features if one.polygons]):
        fact = "there is no polygon in it."
        if any(feature.points for feature in found.features):
            raise Invalid(fact + Hint("For its points, give {at}."))
        has_lines = any(feature.has_lines for feature in found.features)
        raise Invalid(f"{fact} A line has no area." if has_lines else fact)
    others = [one for one in found.features if not one.polygons]
    if name == UNNAMED_REGION and len(own) == 1:
        name = names_of(own)[0] or name
    return Area(name, own, found.notes + left_out_notes(name, others, "polygon"), (), paths)


def _from_name(text: str) -> Area:
    from isoroute.inputs.places.countries import land_named, land_names

    if land := land_named(text[:200]):
        feature = Feature(1, {"name": land.name}, land.polygons)
        return Area(land.name, [feature], remarks=(land.remark,), is_named=True)
    raise Invalid(
        f"is neither a file, WKT, a known country nor a continent.{nearest(text, land_names())}"
        + Hint("For a town, give {at}.")
    )
