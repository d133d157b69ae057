"""A group: one source of satellites, or one orbit, with the settings that apply to it."""

from dataclasses import dataclass, replace

from isoroute.base.errors import FileError
from isoroute.base.notes import Note, Notes
from isoroute.base.words import counted
from isoroute.inputs import catalogue
from isoroute.inputs.parts import NO_SETTINGS, FleetSettings
from isoroute.inputs.records import Reading
from isoroute.inputs.selection import Named, matching
from isoroute.model.elements import ElementSet

#: A file with more bad sets than this share is broken, not blemished.
_TOLERATED_SHARE = 0.1
_MOST_NAMED = 10


@dataclass(frozen=True, kw_only=True)
class Group:
    settings: FleetSettings = NO_SETTINGS
    mission: str | None = None
    file: str | None = None
    #: What its file or its inline elements held.
    reading: Reading | None = None
    #: For messages: "study.toml, fleet 2".
    place: str = ""

    @property
    def label(self) -> str:
        return self.mission or self.file or "the elements"

    def overridden(self, overrides: FleetSettings) -> "Group":
        return replace(self, settings=self.settings.overridden(overrides))

    def candidates(self) -> list[Named]:
        """All that `select` can pick from."""
        if self.reading:
            return [*self.reading.sets, *self.reading.bad]
        return list(catalogue.find(self.mission)[1].satellites) if self.mission else []

    def element_sets(self) -> tuple[list[ElementSet], Notes]:
        """The selected sets. A bad one is an error if it is wanted, and otherwise gets a note."""
        assert self.reading
        sets, bad = self.reading.sets, self.reading.bad
        if patterns := self.settings.select:
            sets, fatal = matching(patterns, sets), matching(patterns, bad)
        else:
            fatal = list(bad) if len(bad) > _TOLERATED_SHARE * (len(sets) + len(bad)) else []
        if fatal:
            more = f" ({counted(len(fatal) - 1, 'more set')} cannot be read.)" * (len(fatal) > 1)
            raise FileError(fatal[0].message + more)
        texts = [f"{one.message} It is left out." for one in bad[:_MOST_NAMED]]
        if len(bad) > _MOST_NAMED:
            texts.append(f"{self.label}: {len(bad) - _MOST_NAMED:,} more bad sets are left out.")
        return list(sets), (*self.reading.notes, *(Note("bad-element-set", one) for one in texts))
