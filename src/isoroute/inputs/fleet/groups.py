"""A group: one source of satellites, or one orbit, with the settings that apply to it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from isoroute.base.errors import FileError
from isoroute.base.notes import Note, Notes
from isoroute.base.words import counted
from isoroute.inputs import catalogue
from isoroute.inputs.fleet.selection import Entry, Named, matching, not_matching
from isoroute.inputs.options.parts import NO_SETTINGS, FleetSettings
from isoroute.inputs.orbits.records import Reading
from isoroute.model.elements import ElementSet
from isoroute.model.spacecraft import ServicePeriod, Spacecraft, SpacecraftId

#: A file with more bad sets than this share is broken, not blemished.
_TOLERATED_SHARE = 0.1
_MOST_NAMED = 10


@dataclass(frozen=True, kw_only=True)
class Group:
    settings: FleetSettings = NO_SETTINGS
    mission: str | None = None
    #: A path, or a CelesTrak query.
    file: str | None = None
    #: What its file or its inline elements held. A mission flies on those that are its own.
    reading: Reading | None = None
    #: Of the satellites that its settings make up, the indices of those that are not picked.
    left_out: frozenset[int] = frozenset()
    #: For messages: "study.toml, fleet 2".
    place: str = ""

    @property
    def label(self) -> str:
        return self.mission or self.file or "the elements"

    @property
    def made_up_count(self) -> int:
        """How many satellites its settings make up, with those left out."""
        if walker := self.settings.walker:
            return walker.satellites
        return len(self.settings.positions_deg or ()) or int(not (self.mission or self.reading))

    def overridden(self, overrides: FleetSettings) -> "Group":
        left_out = frozenset() if overrides.walker or overrides.positions_deg else self.left_out
        return replace(self, settings=self.settings.overridden(overrides), left_out=left_out)

    def candidates(self) -> list[Named]:
        """The real satellites that `select` can pick from."""
        if self.mission:
            return list(catalogue.find(self.mission)[1].fleet)
        return [*self.reading.sets, *self.reading.bad] if self.reading else []

    def chosen(self, entries: Sequence[Entry]) -> list[Entry]:
        select, exclude = self.settings.select, self.settings.exclude
        return not_matching(exclude or (), matching(select, entries) if select else entries)

    def select_mission_fleet(self) -> list[Spacecraft]:
        """List the selected spacecraft of the group's mission, with all their service periods.

        A period is current if it contains the newest epoch of the group's element sets, or else the
        catalogue's date. A pattern that matches only retired spacecraft makes those current.
        """
        assert self.mission
        fleet = catalogue.find(self.mission)[1].fleet
        selected, day_s = self.chosen(fleet), catalogue.as_of_s()
        if self.reading:
            numbers = {spacecraft.catalog_number for spacecraft in selected}
            sets = (
                elements for elements in self.reading.sets if elements.catalog_number in numbers
            )
            day_s = max((elements.epoch_s for elements in sets), default=day_s)
        matches = [matching([pattern], fleet) for pattern in self.settings.select or ()]
        current: dict[SpacecraftId, ServicePeriod] = {}
        for matched in matches or [list(fleet)]:
            current |= catalogue.find_periods_on(day_s, matched)
        return catalogue.mark_current(selected, current)

    def element_sets(self) -> tuple[list[ElementSet], Notes]:
        """The chosen sets. A bad one is an error if it is wanted, and otherwise gets a note."""
        assert self.reading
        sets, bad = self.reading.sets, self.reading.bad
        if self.mission:
            numbers = [str(one.catalog_number) for one in self.chosen(self.candidates())]
            sets, fatal = (
                [one for one in sets if str(one.catalog_number) in numbers],
                [one for one in bad if one.catalog_number and str(one.catalog_number) in numbers],
            )
        else:
            is_broken = len(bad) > _TOLERATED_SHARE * (len(sets) + len(bad))
            sets, fatal = self.chosen(sets), self.chosen(bad)
            fatal *= bool(self.settings.select) or is_broken
        if fatal:
            more = f" ({counted(len(fatal) - 1, 'more set')} cannot be read.)" * (len(fatal) > 1)
            raise FileError(fatal[0].message + more)
        texts = [f"{one.message} It is left out." for one in bad[:_MOST_NAMED]]
        if len(bad) > _MOST_NAMED:
            label = self.file or "the elements"
            texts.append(f"{label}: {len(bad) - _MOST_NAMED:,} more bad sets are left out.")
        return list(sets), (*self.reading.notes, *(Note("bad-element-set", one) for one in texts))


def first_numbers(groups: Sequence[Group]) -> list[int]:
    """The number of each group's first made-up satellite: its place in the whole fleet."""
    numbers = [1]
    for index, group in enumerate(groups[:-1]):
        is_needed = any(later.made_up_count for later in groups[index + 1 :])
        numbers.append(numbers[-1] + (_size(group) if is_needed else 0))
    return numbers


def _size(group: Group) -> int:
    if group.made_up_count:
        return group.made_up_count
    if group.mission:
        return sum(spacecraft.is_current for spacecraft in group.select_mission_fleet())
    return len(group.chosen(group.reading.sets)) if group.reading else 0
