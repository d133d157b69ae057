"""Sources as users name them: fleets, missions, element sets and studies."""

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias, Unpack

from isoroute.base.errors import FileError, InputError, SettingError
from isoroute.base.words import listed, nearest, shown
from isoroute.inputs import catalogue
from isoroute.inputs.element_files import read_elements, read_inline
from isoroute.inputs.groups import Group
from isoroute.inputs.options import FLEET
from isoroute.inputs.parts import FleetKeywords
from isoroute.inputs.satellites import satellites_of
from isoroute.inputs.settings import Settings, parsed
from isoroute.inputs.study import Study, is_study, read_study, study_of
from isoroute.inputs.text import STANDARD_INPUT, Text, read_text
from isoroute.inputs.tle import ELEMENT_LINE

#: Several lines, or the opening of JSON or XML: no name of a mission or a file looks like this.
_CONTENT = re.compile(r'[\s\ufeff]*+(\S.*[\r\n]\s*\S|[\[\s]*\{\s*"|<[?!\w])')


class Fleet:
    """Satellites with their sensors. Make one with `mission` or `fleet`, and join them with +."""

    __slots__ = ("_names", "_study")

    def __init__(self, study: Study) -> None:
        self._study = Study(study.groups, {}, study.paths)
        satellites = {
            (one.name, one.catalog_number): None for one in satellites_of(study.groups)[0]
        }
        self._names = tuple(name for name, _ in satellites)

    @property
    def names(self) -> tuple[str, ...]:
        return self._names

    def __len__(self) -> int:
        return len(self._names)

    def __add__(self, other: "Fleet") -> "Fleet":
        return fleet(self, other) if isinstance(other, Fleet) else NotImplemented

    def __repr__(self) -> str:
        return f"<Fleet of {listed(self._names)}>"


#: A fleet, a mission's name, the path of an element file or a study, or element sets as text.
Source: TypeAlias = Fleet | str | os.PathLike[str]


def mission(name: str, **options: Unpack[FleetKeywords]) -> Fleet:
    """A mission of the catalogue, such as "landsat", or "sentinel-3:slstr" for one sensor."""
    catalogue.find(str(name))
    return Fleet(Study((Group(mission=str(name)),)).overridden(parsed(options, FLEET)))


def fleet(
    *sources: Source,
    elements: str | list[Mapping[str, Any]] | None = None,
    **options: Unpack[FleetKeywords],
) -> Fleet:
    """A fleet from missions, element sets and studies, or from the options alone.

    `elements` takes the place of the sources, as in a study: the text of an element file in any
    format, or a list of OMM records.

    >>> fleet(altitude_km=550, walker="4/2/1", off_nadir_deg=30)
    <Fleet of satellite 1, satellite 2, satellite 3 and satellite 4>
    """
    settings = parsed(options, FLEET)
    if elements is None:
        return Fleet(joined_study(sources, {}).overridden(settings))
    if sources:
        raise InputError("elements cannot go with other sources. Join two fleets with +.")
    if isinstance(elements, str) and re.fullmatch(r"[\w./\\:~-]+", elements):
        rule = "should be the text of an element file, not its name. Give a file as a source."
        raise SettingError("elements", elements, rule)
    return Fleet(study_of({"elements": elements}, "", folder=None).overridden(settings))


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
    if isinstance(source, str) and not re.search(r"[/\\]", source) and catalogue.is_mission(source):
        catalogue.find(source)
        return Study((Group(mission=source),))
    path = os.fspath(source)
    if path != STANDARD_INPUT and not os.path.exists(path):
        if isinstance(source, str) and (_CONTENT.match(source) or ELEMENT_LINE.match(source)):
            return _study_of_text(source)
        raise _not_found(path)
    text = read_text(path)
    if is_study(text):
        study = read_study(text, os.path.dirname(path))
        return Study(study.groups, study.question, (path, *study.paths))
    return Study((Group(file=path, reading=read_elements(text)),), {}, (path,))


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
    hint = nearest(name.partition(":")[0], catalogue.mission_names()) or nearest(name, beside)
    return FileError(
        f"{shown(path)} is neither a mission nor a file.{hint} isoroute missions lists them."
    )
