"""A request written back, as a study file that asks the same."""

import json
import math
import os
import re
from collections.abc import Mapping
from datetime import datetime, time
from typing import Any

from isoroute.ground.parallels import point_text
from isoroute.ground.sites import Sites
from isoroute.inputs.fleet.groups import Group, first_numbers
from isoroute.inputs.options.settings import Settings
from isoroute.inputs.options.table import CONSTRAINTS
from isoroute.inputs.orbits.element_sources import is_celestrak
from isoroute.inputs.orbits.omm import fields_of
from isoroute.inputs.parsing.text import STANDARD_INPUT
from isoroute.inputs.places.areas import Area
from isoroute.inputs.places.formats.geojson import geometry_of
from isoroute.inputs.request import Request
from isoroute.inputs.study.reader import VERSION
from isoroute.model.choices import Rideshares
from isoroute.model.spacecraft import UNNAMED

#: Up to these sizes, a study carries its element sets and its region, and needs no other file.
_MOST_SETS_INLINE = 200
_MOST_VERTICES_INLINE = 2000
_POINT_KEYS = ("at", "station")
#: Those of a question's own options that `revisit` either heeds or may ignore.
_OWN_KEYS = ("resolution_deg", "figure", "together_s", "objective", "overall_row", "vary")


def study_text(request: Request, folder: str = ".") -> str:
    """Paths are written as seen from `folder`."""
    question = _question_of(request)
    lines = [f"version = {VERSION}", *_assignments(_with_places(question, folder), folder)]
    for group, first in zip(request.fleet, first_numbers(request.fleet), strict=True):
        settings = _self_contained(group)
        for key in question.keys() & CONSTRAINTS:
            del settings[key]
        if left_out := tuple(f"{UNNAMED} {first + index}" for index in sorted(group.left_out)):
            settings["exclude"] = (*settings.get("exclude", ()), *left_out)
        lines += ["", "[[fleet]]", *_assignments(settings, folder)]
    return "\n".join(lines) + "\n"


def setting_text(value: object) -> str:
    """A parsed value as its flag takes it."""
    if isinstance(value, tuple) and isinstance(value[0], time):
        mark = "," if isinstance(value, Rideshares) else "-"
        return mark.join(f"{end:%H:%M:%S}".removesuffix(":00") for end in value)
    if isinstance(value, datetime):
        return value.isoformat().replace("+00:00", "Z").removesuffix("T00:00:00")
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _question_of(request: Request) -> Settings:
    """Collect the top-level settings, with the constraints that all groups share."""
    time = request.time.as_settings()
    if end := request.time.end:
        # A date alone would include that day.
        time["end"] = end.isoformat().replace("+00:00", "Z")
    first, *others = (group.settings.constraints for group in request.fleet)
    shared = dict(pair for pair in first if all(pair in other for other in others))
    own = {
        key: getattr(request, key)
        for key in _OWN_KEYS
        if getattr(request, key, None) not in (None, False)
    }
    usable = request.usable.as_settings()
    if len(usable.get("clear", ())) == 1:
        usable["clear"] = usable["clear"][0]
    if grid := request.usable.clouds:
        usable["clouds"] = ":".join(filter(None, [grid.path, grid.variable]))
    measure = request.measure.as_settings()
    return request.ground.as_settings() | time | shared | usable | measure | own


def _with_places(question: Settings, folder: str) -> Settings:
    """In the forms in which a study holds them. One of a kind stands alone, and not in a list."""
    written = {
        "region": [
            _area_value(one, question.get("by"), folder) for one in question.get("region", ())
        ],
        "bbox_deg": question.get("bbox_deg", ()),
        **{key: site_values(question[key], folder) for key in _POINT_KEYS if key in question},
    }
    return question | {key: own[0] if len(own) == 1 else own for key, own in written.items() if own}


def _area_value(area: Area, by: str | None, folder: str) -> object:
    if area.is_named:
        return area.name
    vertices = sum(len(ring) for polygon in area.polygons for ring in polygon)
    if vertices > _MOST_VERTICES_INLINE and area.paths[:1] not in ((), (STANDARD_INPUT,)):
        return _relative(area.paths[0], folder)
    if not by:
        return geometry_of(area.polygons) | {"name": area.name}
    features = [
        {"type": "Feature", "properties": {by: one.name}, "geometry": geometry_of(one.polygons)}
        for one in area.by(by)
    ]
    return {"type": "FeatureCollection", "name": area.name, "features": features}


def site_values(sites: Sites, folder: str = ".") -> list[object]:
    """What `at` takes to give these again."""
    if len(sites) > _MOST_VERTICES_INLINE and sites.source not in ("", STANDARD_INPUT):
        return [_relative(sites.source, folder)]
    if sites.clear is not None:
        return [
            {"name": name, "latitude": north_deg, "longitude": east_deg}
            | {"clear": ",".join(map(repr, clear)) * (not math.isnan(clear[0]))}
            for (name, north_deg, east_deg), clear in zip(
                sites.rows(), sites.clear.tolist(), strict=True
            )
        ]
    return [row[1:] if row[0] == point_text(*row[1:]) else row for row in sites.rows()]


def _self_contained(group: Group) -> Settings:
    settings = ({"mission": group.mission} if group.mission else {}) | group.settings.as_settings()
    if not group.reading or not (sets := group.element_sets()[0]):
        return settings
    # A download would give other sets another day.
    is_kept = group.file not in (None, STANDARD_INPUT) and not is_celestrak(group.file)
    if len(sets) > _MOST_SETS_INLINE and is_kept:
        return (
            settings | {"elements": group.file}
            if group.mission
            else {"file": group.file} | settings
        )
    if not group.mission:
        settings = {key: settings[key] for key in settings if key not in ("select", "exclude")}
    return settings | {"elements": [fields_of(elements) for elements in sets]}


def _assignments(settings: Settings, folder: str) -> list[str]:
    lines = []
    for key, value in settings.items():
        is_path = key in ("file", "elements", "clouds") and isinstance(value, str)
        if is_path:
            value = _relative(value, folder)
        text = _toml(value)
        if (key in ("elements", "positions_deg") and not is_path) or (
            key in _POINT_KEYS and isinstance(value, list)
        ):
            text = "[\n" + "".join(f"  {_toml(item)},\n" for item in value) + "]"
        lines.append(f"{key} = {text}")
    return lines


def _relative(path: str, folder: str) -> str:
    try:
        return os.path.relpath(path, folder).replace(os.sep, "/")
    except ValueError:  # Another drive.
        return os.path.abspath(path)


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _toml(key)


def _toml(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return setting_text(float(value))
    if isinstance(value, Mapping):
        return (
            "{ " + ", ".join(f"{_key(key)} = {_toml(item)}" for key, item in value.items()) + " }"
        )
    if isinstance(value, list | tuple) and not isinstance(value[0], time):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(setting_text(value), ensure_ascii=False).replace("\x7f", " ")
