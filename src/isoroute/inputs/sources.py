"""Sources as users name them: fleets, missions, element sets and studies."""

import os
import re
from collections.abc import Sequence
from typing import TypeAlias, Unpack

from isoroute.base.errors import FileError, InputError
from isoroute.base.hints import Hint
from isoroute.base.words import folded, listed, nearest, shown
from isoroute.inputs import catalogue
from isoroute.inputs.fleet.groups import Group
from isoroute.inputs.fleet.reader import read_fleet
from isoroute.inputs.options.parts import GroupKeywords
from isoroute.inputs.options.settings import Settings, parsed
from isoroute.inputs.options.table import FLEET
from isoroute.inputs.orbits.element_files import read_elements, read_inline
from isoroute.inputs.orbits.element_sources import is_celestrak, is_inline, named_reading
from isoroute.inputs.parsing.text import STANDARD_INPUT, Text, read_text
from isoroute.inputs.study.reader import Study, is_study, read_study

#: These mean the mission even beside a file of that name. A later name gives way to a file, which
#: it meant before.
_BEFORE_FILES = re.compile(
    r"landsat|sentinel[123]|jpss|metop|rcm|terrasarx|swot|kanopusv(ik)?|meteorm", re.IGNORECASE
)


class Fleet:
    """Satellites with their sensors. Make one with `mission` or `fleet`, and join them with +."""

    __slots__ = ("_names", "_study")

    def __init__(self, study: Study) -> None:
        self._study = Study(study.groups, {}, study.paths).loaded()
        members, _ = read_fleet(self._study.groups)
        self._names = tuple(spacecraft.name for spacecraft in members if spacecraft.is_current)

    @property
    def names(self) -> tuple[str, ...]:
        return self._names

    def __len__(self) -> int:
        return len(self._names)

    def __add__(self, other: "Fleet") -> "Fleet":
        return fleet(self, other) if isinstance(other, Fleet) else NotImplemented

    def __repr__(self) -> str:
        return f"<Fleet of {listed(self._names)}>"


#: A fleet, a mission's name, the path of an element file or a study, a CelesTrak query such as
#: "celestrak:25544", or element sets as text.
Source: TypeAlias = Fleet | str | os.PathLike[str]


def mission(name: str, **options: Unpack[GroupKeywords]) -> Fleet:
    """A mission of the catalogue, one satellite such as "landsat-9", or "sentinel-3:slstr"."""
    catalogue.find(str(name))
    return Fleet(Study((Group(mission=str(name)),)).overridden(parsed(options, FLEET)))


def fleet(*sources: Source, **options: Unpack[GroupKeywords]) -> Fleet:
    """A fleet from missions, element sets and studies, or from the options alone.

    `elements` is a file, its text or a list of OMM records. Missions fly on them; without a source,
    they are the source.

    >>> fleet(altitude_km=550, walker="4/2/1", off_nadir_deg=30)
    <Fleet of satellite 1, satellite 2, satellite 3 and satellite 4>
    """
    settings = parsed(options, FLEET)
    return Fleet(joined_study(sources, {}).overridden(settings))


def whole_catalogue(only_with_cycles: bool) -> Study:
    names = catalogue.mission_names()
    kept = (
        one for one in names if not (only_with_cycles and catalogue.find(one)[0].needs_elements)
    )
    return Study(tuple(Group(mission=name) for name in kept))


def joined_study(sources: Sequence[Source | Study], overrides: Settings) -> Study:
    """Studies may disagree only on what is overridden."""
    studies = [_study(source) for source in sources]
    question: Settings = {}
    for study in studies:
        for key, value in study.question.items():
            if question.setdefault(key, value) != value and key not in overrides:
                raise InputError(
                    f"The studies disagree on {key}. Give it as an option to settle it."
                )
    if {"days", "end"} <= question.keys() and overrides.keys().isdisjoint({"days", "end"}):
        raise InputError("The studies give both days and end. Give one as an option to settle it.")
    groups = tuple(group for study in studies for group in study.groups)
    return Study(groups, question, tuple(path for study in studies for path in study.paths))


def _study(source: Source | Study) -> Study:
    if isinstance(source, Study):
        return source
    if isinstance(source, Fleet):
        return source._study  # noqa: SLF001 (hidden from users, not from its own module)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"{shown(source)} is not a source. Give fleets, names or paths, each on its own."
        )
    if isinstance(source, str) and is_celestrak(source) and not os.path.exists(source):
        return Study((Group(file=source, reading=named_reading(source)),))
    if isinstance(source, str) and _names_a_mission(source):
        catalogue.find(source)
        return Study((Group(mission=source),))
    path = os.fspath(source)
    if path != STANDARD_INPUT and not os.path.exists(path):
        if isinstance(source, str) and is_inline(source):
            return _study_of_text(source)
        raise _not_found(path)
    text = read_text(path)
    if is_study(text):
        study = read_study(text, os.path.dirname(path))
        return Study(study.groups, study.question, (path, *study.paths))
    return Study((Group(file=path, reading=read_elements(text)),), {}, (path,))


def _names_a_mission(source: str) -> bool:
    if re.search(r"[/\\]", source) or not catalogue.is_mission(source):
        return False
    name = folded(source.partition(":")[0])
    return bool(_BEFORE_FILES.fullmatch(name)) or not os.path.isfile(source)


def _study_of_text(text: str) -> Study:
    if is_study(Text("", text)):
        raise InputError("This text is a study. Save it as a file, and give its path.")
    return Study((Group(reading=read_inline(text, "")),))


def _not_found(path: str) -> FileError:
    folder, name = os.path.split(path)
    try:
        beside = os.listdir(folder or ".")
    except (OSError, ValueError):
        beside = []
    if folder or "." in name:
        return FileError(f"{shown(path)}: there is no such file.{nearest(name, beside)}")
    hint = catalogue.nearest_names(name.partition(":")[0]) or nearest(name, beside)
    return FileError(
        f"{shown(path)} is neither a mission nor a file.{hint}"
        + Hint("{command:missions} lists them.")
    )
