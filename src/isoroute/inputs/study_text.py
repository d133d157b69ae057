"""A request written back, as a study file or a command that asks the same."""

import json
import os
import shlex
from collections.abc import Mapping
from datetime import datetime, time
from typing import Any

from isoroute.inputs.geojson import geometry_of
from isoroute.inputs.groups import Group
from isoroute.inputs.omm import fields_of
from isoroute.inputs.options import OPTIONS, Option
from isoroute.inputs.request import Request
from isoroute.inputs.settings import Settings
from isoroute.inputs.study import VERSION
from isoroute.inputs.text import STANDARD_INPUT
from isoroute.model.region import Region

#: Up to these sizes, a study carries its element sets and its region, and needs no other file.
_MOST_SETS_INLINE = 200
_MOST_VERTICES_INLINE = 2000


def study_text(request: Request, folder: str = ".") -> str:
    """Paths are written as seen from `folder`."""
    lines = [f"version = {VERSION}", *_assignments(_question_of(request), folder)]
    for group in request.fleet:
        lines += ["", "[[fleet]]", *_assignments(_self_contained(group), folder)]
    return "\n".join(lines) + "\n"


def command_text(request: Request, inline_name: str) -> str:
    """The `revisit` command for a request. Inline element sets go by the name given.

    What flags cannot say is left to the study file.
    """
    groups = request.fleet
    sources = [group.mission or inline_name for group in groups if group.candidates()]
    # One --select goes over all sources.
    patterns = tuple(dict.fromkeys(one for group in groups for one in group.settings.select or ()))
    shared, *others = (
        group.settings.as_settings() | ({"select": patterns} if group.settings.select else {})
        for group in groups
    )
    mixed = len(groups) > 1 and len(sources) < len(groups)
    if mixed or request.ground.region or any(other != shared for other in others):
        return "isoroute revisit study.toml"
    words = ["isoroute", "revisit", *sources]
    for key, value in (shared | _question_of(request)).items():
        words += _flag_words(OPTIONS[key], value)
    return shlex.join(words)


def setting_text(value: object) -> str:
    """A parsed value as its flag takes it."""
    if isinstance(value, tuple) and isinstance(value[0], time):
        return "-".join(f"{end:%H:%M:%S}".removesuffix(":00") for end in value)
    if isinstance(value, datetime):
        return value.isoformat().replace("+00:00", "Z").removesuffix("T00:00:00Z")
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _question_of(request: Request) -> Settings:
    return request.ground.as_settings() | request.time.as_settings() | request.measure.as_settings()


def _flag_words(option: Option, value: Any) -> list[str]:
    if isinstance(value, bool):
        return [option.flag] * value
    words = []
    for one in value if option.repeatable and option.separator != "," else [value]:
        has_numbers = isinstance(one, tuple) and not isinstance(one[0], time)
        text = option.separator.join(map(setting_text, one)) if has_numbers else setting_text(one)
        text += "s" * option.key.endswith("_s")
        words += [f"{option.flag}={text}"] if text.startswith("-") else [option.flag, text]
    return words


def _self_contained(group: Group) -> Settings:
    settings = group.settings.as_settings()
    if not group.reading:
        return ({"mission": group.mission} if group.mission else {}) | settings
    sets, _ = group.element_sets()
    if len(sets) > _MOST_SETS_INLINE and group.file not in (None, STANDARD_INPUT):
        return {"file": group.file} | settings
    settings.pop("select", None)
    return settings | {"elements": [fields_of(elements) for elements in sets]}


def _assignments(settings: Settings, folder: str) -> list[str]:
    lines = []
    for key, value in settings.items():
        if key == "file":
            value = _relative(value, folder)
        elif isinstance(value, Region):
            vertices = sum(len(ring) for polygon in value.polygons for ring in polygon)
            by_path = vertices > _MOST_VERTICES_INLINE and value.path not in ("", STANDARD_INPUT)
            value = _relative(value.path, folder) if by_path else geometry_of(value)
        text = _toml(value)
        if key in ("elements", "positions_deg"):
            text = "[\n" + "".join(f"  {_toml(item)},\n" for item in value) + "]"
        lines.append(f"{key} = {text}")
    return lines


def _relative(path: str, folder: str) -> str:
    try:
        return os.path.relpath(path, folder).replace(os.sep, "/")
    except ValueError:  # Another drive.
        return os.path.abspath(path)


def _toml(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return setting_text(float(value))
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple) and not isinstance(value[0], time):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(setting_text(value), ensure_ascii=False).replace("\x7f", " ")
