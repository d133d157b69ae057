"""A study: groups of satellites and a question about them. Study files are TOML."""

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from isoroute.base.errors import InputError, SettingError
from isoroute.base.words import shown
from isoroute.inputs import catalogue
from isoroute.inputs.fleet.groups import Group
from isoroute.inputs.fleet.mission_elements import loaded, with_elements
from isoroute.inputs.fleet.picking import picked, with_own_picks
from isoroute.inputs.options.parts import FleetSettings
from isoroute.inputs.options.settings import Settings, overridden, parsed
from isoroute.inputs.options.table import FLEET, OPTIONS, QUESTION, SOURCES
from isoroute.inputs.orbits.element_sources import is_celestrak, is_inline, named_reading
from isoroute.inputs.parsing.text import Text, refuse_deep
from isoroute.inputs.parsing.values import element_source
from isoroute.inputs.places.spelling import NeverAFile, is_file, looks_like_a_path
from isoroute.inputs.study.title import without_title

VERSION = 1

_SOURCE_KEYS = frozenset([*SOURCES, "elements"])
_STUDY_LINE = re.compile(
    rf"^[ \t]*(\[\[?\s*fleet\s*\]|({'|'.join(OPTIONS | SOURCES)})[ \t]*=)", re.MULTILINE
)


@dataclass(frozen=True)
class Study:
    groups: tuple[Group, ...] = ()
    question: Settings = field(default_factory=dict)
    #: The files that it was read from, which no output may replace.
    paths: tuple[str, ...] = ()

    def overridden(self, options: Settings) -> "Study":
        """With parsed options in the place of what the sources say."""
        fleet = {key: value for key, value in options.items() if key in FLEET}
        question = {key: value for key, value in options.items() if key in QUESTION}
        groups = self.groups or (Group(),)
        select, exclude = fleet.pop("select", ()), fleet.pop("exclude", ())
        if elements := fleet.pop("elements", None):
            groups = with_elements(groups, elements)
        if fleet:
            groups = tuple(group.overridden(FleetSettings.of(fleet)) for group in groups)
        if select or exclude:
            groups = picked(groups, select, exclude)
        return Study(groups, overridden(self.question, question), self.paths + _paths_in(question))

    def loaded(self) -> "Study":
        """With the element sets that its missions are to fly on."""
        groups = loaded(self.groups)
        return Study(
            groups, self.question, (*self.paths, *(one.file for one in groups if one.file))
        )


def is_study(text: Text) -> bool:
    if _STUDY_LINE.search(text.content):
        return True
    return text.name.lower().endswith(".toml") and not re.search(
        r"EPOCH|^1 ", text.content, re.IGNORECASE | re.MULTILINE
    )


def read_study(text: Text, folder: str) -> Study:
    refuse_deep(text)
    content = without_title(text)
    try:
        table = tomllib.loads(content)
    except (ValueError, RecursionError) as error:
        raise text.error(f"this is not valid TOML: {error}.") from None
    return study_of(table, text.name, folder)


def study_of(table: Mapping[str, Any], place: str, folder: str | None) -> Study:
    """Paths are taken from `folder`. Without one, a study may name no file."""
    top, prefix = dict(table), f"{place}: " if place else ""
    version = top.pop("version", VERSION)
    if shown(version) != str(VERSION):
        rule = f"is not a study version that this release reads ({VERSION}). Upgrade isoroute."
        raise SettingError("version", version, rule, place)
    fleets = top.pop("fleet", [])
    fleets = [fleets] if isinstance(fleets, Mapping) else fleets
    if not isinstance(fleets, list) or not all(isinstance(one, Mapping) for one in fleets):
        raise InputError(
            f"{prefix}fleet = {shown(fleets)} is not a table. Start one with [[fleet]]."
        )

    settings = parsed(_with_paths(top, place, folder), SOURCES | OPTIONS, place)
    shared = {key: value for key, value in settings.items() if key not in QUESTION}
    question = {key: value for key, value in settings.items() if key in QUESTION}
    owns = {}
    for number, fleet in enumerate(fleets, start=1):
        where = f"{place}{', ' if place else ''}fleet {number}"
        if misplaced := [key for key in fleet if key in QUESTION and key not in FLEET]:
            raise InputError(f"{where}: {misplaced[0]} is for the whole study. Put it at the top.")
        owns[where] = parsed(_with_paths(fleet, where, folder), SOURCES | FLEET, where)
    is_source = "mission" not in shared and any(map(_SOURCE_KEYS.isdisjoint, owns.values()))
    groups = [_group(_with_shared(own, shared, is_source), where) for where, own in owns.items()]
    if shared and not fleets:
        groups.append(_group(shared, place))
    files = tuple(group.file for group in groups if group.file)
    return Study(with_own_picks(groups), question, files + _paths_in(question))


def _with_shared(own: Settings, shared: Settings, elements_are_source: bool) -> Settings:
    """Inline elements that are some fleet's source are not also for the others' missions."""
    displaced = set()
    if "file" in own or (
        "mission" in own and elements_are_source and is_inline(shared.get("elements"))
    ):
        displaced.add("elements")
    if "elements" in own:
        displaced |= {"file", "mission"} if is_inline(own["elements"]) else {"file"}
    return overridden({key: shared[key] for key in shared if key not in displaced}, own)


def _paths_in(question: Settings) -> tuple[str, ...]:
    places = [*question.get("region", ()), *filter(None, map(question.get, ("at", "station")))]
    named = (question.get("check"), "clouds" in question and question["clouds"].path)
    return (
        *(path for one in places for path in one.paths),
        *(one for one in named if one and not is_inline(one)),
    )


def _place_from(value: object, folder: str | None, depth: int = 0) -> object:
    """Text is a file in the study's folder, or else no file at all."""
    if isinstance(value, list):
        return [_place_from(one, folder, depth + 1) for one in value]
    if isinstance(value, dict):
        return {key: _place_from(one, None, depth + 1) for key, one in value.items()}
    if not isinstance(value, str):
        return value
    if folder is not None and depth < 2:
        path = os.path.join(folder, value)
        if looks_like_a_path(value) or is_file(path):
            return Path(path)
    return NeverAFile(value)


def without_files(table: Mapping[str, Any]) -> dict[str, Any]:
    """Settings from a request, in which no text is taken for a file's name."""
    return _with_paths(table, "", None)


def _with_paths(table: Mapping[str, Any], place: str, folder: str | None) -> dict[str, Any]:
    resolved = dict(table)
    for key, option in (SOURCES | OPTIONS).items():
        path = table.get(key)
        if key == "vary" and folder is None and key in table:
            raise SettingError(key, path, "is for trade, which takes no request.", place)
        if option.names_place and key in table:
            resolved[key] = _place_from(path, folder)
        if not option.names_file or not isinstance(path, str):
            continue
        if option.parse is element_source and (not path or is_inline(path)):
            continue
        if folder is None:
            what = "needs the network" if is_celestrak(path) else "names a file"
            raise SettingError(key, path, f"{what}. Send its content instead.", place)
        resolved[key] = path if is_celestrak(path) else os.path.join(folder, path)
    return resolved


def _group(settings: Settings, place: str) -> Group:
    if "file" in settings and "elements" in settings:
        raise SettingError("elements", "…", "cannot go with file. Give one of them.", place)
    if (mission := settings.get("mission")) is not None:
        try:
            catalogue.find(mission)
        except InputError as error:
            raise InputError(f"{place}: " + error.message if place else error.message) from None
        return Group(settings=FleetSettings.of(settings), mission=mission, place=place)
    own = {key: value for key, value in settings.items() if key != "elements"}
    group = Group(settings=FleetSettings.of(own), place=place)
    if "file" in settings:
        return replace(group, file=settings["file"], reading=named_reading(settings["file"]))
    return with_elements([group], settings["elements"])[0] if "elements" in settings else group
