"""The parts that requests share: fleet, ground, time and measure.

Each stands twice. Its `Keywords` are what users may write: the text that the flag takes, a plain
value, or None for not given. Its `Part` is what that means. A test holds both to the table of
options.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Any, Literal, Self, TypedDict

from isoroute.inputs.options.settings import Settings, overridden
from isoroute.inputs.options.table import CONSTRAINTS, default_of
from isoroute.model.choices import Inclinations
from isoroute.model.cycle import RepeatCycle
from isoroute.model.earth import Geometry
from isoroute.model.sensor import Passes
from isoroute.model.walker import Walker

Number = float | str | None
WholeNumber = int | str | None
Numbers = Sequence[float] | str
Duration = float | str | timedelta | None
Selection = str | int | Iterable[str | int] | None
Pair = tuple[float, float]
#: A constraint's limit. "none" removes an instrument's default.
ConstraintValue = float | Literal["none"]
#: A path, a CelesTrak query, the text of an element file, or OMM records.
ElementSource = str | list[Mapping[str, Any]]
Elements = ElementSource | os.PathLike[str] | None


@dataclass(frozen=True, kw_only=True)
class Part:
    """Parsed settings, under their keys. None stands where the default depends on the question."""

    #: The keys that the user gave, in order, so that a study is written back as it was asked.
    given: tuple[str, ...] = field(default=(), compare=False, repr=False)

    @classmethod
    def of(cls, settings: Settings) -> Self:
        """From those of the settings that belong to it."""
        own = {key: value for key, value in settings.items() if key in cls.__dataclass_fields__}
        return cls(**own, given=tuple(own))

    def as_settings(self) -> Settings:
        """What was given, and what has been changed since."""
        values, declared = self._get_values(), self.__dataclass_fields__
        changed = (
            key for key in values if key not in declared or values[key] != declared[key].default
        )
        return {key: values[key] for key in (*self.given, *changed) if values.get(key) is not None}

    def _get_values(self) -> Settings:
        return {
            item.name: getattr(self, item.name) for item in fields(self) if item.name != "given"
        }

    def overridden(self, overrides: Self) -> Self:
        return self.of(overridden(self.as_settings(), overrides.as_settings()))


class FleetKeywords(TypedDict, total=False):
    select: Selection
    exclude: Selection
    elements: Elements
    repeat: Numbers | RepeatCycle | None
    altitude_km: Number | Numbers
    inclination_deg: Number | Sequence[float | str]
    ltan: str | time | None
    ltdn: str | time | None
    walker: Numbers | int | None
    star: bool | None
    positions_deg: Iterable[Numbers] | None
    swath_km: Number
    strips_km: Numbers | Iterable[Numbers] | None
    off_nadir_deg: Number
    incidence_deg: Numbers | None
    look: str | None
    cone_deg: Number
    min_elevation_deg: Number
    passes: str | None
    all_weather: bool | None


@dataclass(frozen=True, kw_only=True)
class FleetSettings(Part):
    """What is said of one group of satellites. Its source fills in the rest."""

    select: tuple[str, ...] | None = None
    exclude: tuple[str, ...] | None = None
    #: Only until they are read into the group.
    elements: ElementSource | None = None
    repeat: RepeatCycle | Literal["none"] | None = None
    #: A range is for the searches, which replace it by each orbit in it.
    altitude_km: float | Pair | None = None
    #: The text is `SSO`. Choices, like a range of altitudes, are for a search.
    inclination_deg: float | str | Inclinations | None = None
    #: One local time, the two ends of a window, or `Rideshares`.
    ltan: tuple[time, ...] | None = None
    walker: Walker | None = None
    star: bool | None = None
    positions_deg: tuple[Pair, ...] | None = None
    swath_km: float | None = None
    strips_km: tuple[Pair, ...] | None = None
    off_nadir_deg: float | None = None
    incidence_deg: Pair | None = None
    look: Literal["right", "left", "both"] | None = None
    cone_deg: float | None = None
    min_elevation_deg: float | None = None
    passes: Passes | None = None
    all_weather: bool | None = None
    #: The key and value of each constraint option, given for this group or for the whole request.
    constraints: tuple[tuple[str, ConstraintValue], ...] = ()

    @classmethod
    def of(cls, settings: Settings) -> Self:
        given_keys = [
            key for key in settings if key in cls.__dataclass_fields__ or key in CONSTRAINTS
        ]
        return cls(
            **{key: settings[key] for key in given_keys if key not in CONSTRAINTS},
            constraints=tuple((key, settings[key]) for key in CONSTRAINTS if key in settings),
            given=tuple(given_keys),
        )

    def _get_values(self) -> Settings:
        values = super()._get_values()
        del values["constraints"]
        return values | dict(self.constraints)

    def get_constraint(self, key: str) -> ConstraintValue | None:
        return dict(self.constraints).get(key)

    def with_constraint(self, key: str, value: ConstraintValue | None) -> Self:
        """Set a constraint option, or remove it with None."""
        values = dict(self.constraints) | {key: value}
        ordered_pairs = ((name, values.get(name)) for name in CONSTRAINTS)
        return replace(
            self, constraints=tuple((name, v) for name, v in ordered_pairs if v is not None)
        )


NO_SETTINGS = FleetSettings()


class ConstraintKeywords(TypedDict, total=False):
    min_sun_elevation_deg: Number


class GroupKeywords(FleetKeywords, ConstraintKeywords):
    pass


class TimeKeywords(ConstraintKeywords, total=False):
    start: str | date | None
    days: Duration
    end: str | date | None
    tz: str | tzinfo | None


@dataclass(frozen=True, kw_only=True)
class Time(Part):
    #: These two have no zone if they were given none.
    start: datetime | None = None
    end: datetime | None = None
    days: float | None = None
    tz: str | None = None


class MeasureKeywords(TypedDict, total=False):
    min_gap_s: Duration
    loss_exponent: Number
    geometry: str | None


class EngineKeywords(TypedDict, total=False):
    engine: str | None


@dataclass(frozen=True, kw_only=True)
class Measure(Part):
    min_gap_s: float | None = None
    loss_exponent: float = field(default=default_of("loss_exponent"))
    geometry: Geometry = field(default=default_of("geometry"))
    engine: Literal["auto", "vector", "sweep"] = field(default=default_of("engine"))


class ObjectiveKeywords(TypedDict, total=False):
    objective: str | None


class RankingKeywords(ObjectiveKeywords, total=False):
    max_days: WholeNumber


@dataclass(frozen=True, kw_only=True)
class Ranking(Part):
    """Which orbits a search tries, and by which gap it ranks what it finds."""

    max_days: int = field(default=default_of("max_days"))
    #: A key of `OBJECTIVES`.
    objective: str = field(default=default_of("objective"))
