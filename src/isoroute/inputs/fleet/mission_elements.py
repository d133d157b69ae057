"""Giving missions the element sets on which they are to fly."""

from collections.abc import Sequence
from dataclasses import replace

from isoroute.base.errors import InputError, SettingError
from isoroute.base.hints import Hint
from isoroute.base.words import listed
from isoroute.inputs import catalogue
from isoroute.inputs.fleet.groups import Group
from isoroute.inputs.options.parts import ElementSource
from isoroute.inputs.orbits.element_sources import is_inline, reading_of


def with_elements(groups: Sequence[Group], source: ElementSource) -> tuple[Group, ...]:
    """For the missions among the groups; with no source at all, the sets are the source."""
    if any(group.mission for group in groups):
        return tuple(
            replace(
                group, settings=replace(group.settings, elements=source), file=None, reading=None
            )
            if group.mission
            else group
            for group in groups
        )
    if all(group.reading for group in groups):
        rule = "is for missions of the catalogue, and none is named. Give the file as a source."
        raise SettingError("elements", "…" if is_inline(source) else source, rule)
    return tuple(group if group.reading else _loaded([group], source)[0] for group in groups)


def loaded(groups: Sequence[Group]) -> tuple[Group, ...]:
    """Read last, so that only the satellites that are picked are downloaded."""
    done = list(groups)
    for source in [group.settings.elements for group in groups]:
        if source and (
            alike := [k for k, one in enumerate(done) if one.settings.elements == source]
        ):
            for index, group in zip(alike, _loaded([done[k] for k in alike], source), strict=True):
                done[index] = group
    return tuple(done)


def refuse_without_elements(group: Group) -> None:
    assert group.mission
    mission, sensor = catalogue.find(group.mission)
    if mission.needs_elements and not (group.reading and group.element_sets()[0]):
        lacks = f", and {group.file or 'the elements'} has none" * bool(group.reading)
        name = f"{mission.name}:{sensor.name}".removesuffix(f":{mission.sensors[0].name}")
        raise InputError(
            f"{name} holds no repeat cycle, so it needs element sets of catalogue number "
            f"{sensor.fleet[0].catalog_number}{lacks}."
            + Hint(
                "Add {elements=FILE}"
                "[, or download them: {command:revisit=$name elements=celestrak}]",
                name=name,
            )
        )


def _loaded(groups: list[Group], source: ElementSource) -> list[Group]:
    fleet = [
        spacecraft
        for group in groups
        if group.mission
        for spacecraft in group.select_mission_fleet()
    ]
    numbers = [
        spacecraft.catalog_number
        for spacecraft in fleet
        if spacecraft.is_current and spacecraft.catalog_number
    ]
    reading = reading_of(source, groups[0].place, numbers)
    file = source if isinstance(source, str) and not is_inline(source) else None
    held = {one.catalog_number for one in Group(reading=reading).candidates()} - {None}
    if fleet and held.isdisjoint(spacecraft.catalog_number for spacecraft in fleet):
        wanted = [
            f"{spacecraft.name} ({spacecraft.catalog_number or 'no number'})"
            for spacecraft in fleet
            if spacecraft.is_current
        ]
        raise InputError(
            f"{file or 'The elements'}: there is no element set for {listed(wanted, 8)}. "
            "They are matched by catalogue number."
            + Hint("Give another file[, or {elements=celestrak}].")
        )
    return [
        replace(one, settings=replace(one.settings, elements=None), file=file, reading=reading)
        for one in groups
    ]
