"""The edge: sources and options become one frozen, typed request."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from datetime import UTC, datetime, tzinfo
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeVar

from isoroute.base.commands import COMMANDS
from isoroute.base.errors import InputError, SettingError
from isoroute.base.figures_of_merit import OBJECTIVES, FigureOfMerit
from isoroute.base.hints import Hint, Message, mention
from isoroute.base.notes import Note, Notes
from isoroute.base.quantities import duration
from isoroute.base.words import listed
from isoroute.inputs.fleet.groups import Group
from isoroute.inputs.options.constraints import build_constraints
from isoroute.inputs.options.ground import Ground
from isoroute.inputs.options.parts import FleetSettings, Measure, Part, Time
from isoroute.inputs.options.settings import Settings, overridden, parsed
from isoroute.inputs.options.table import CONSTRAINTS, FLEET, OPTIONS, default_of, options_of
from isoroute.inputs.options.usable import Usable
from isoroute.inputs.parsing.zones import LOCAL, zone_of, zones_at
from isoroute.inputs.sources import Source, joined_study
from isoroute.inputs.study.reader import Study
from isoroute.model import earth
from isoroute.model.constraint import Constraint, Stage
from isoroute.model.walker import Walker


class Chosen(NamedTuple):
    pattern: Walker
    #: How it was chosen, for the assumptions.
    remark: str


@dataclass(frozen=True, kw_only=True)
class Request:
    """A question with options of its own adds a field for each, under the option's key."""

    fleet: tuple[Group, ...]
    ground: Ground
    time: Time
    measure: Measure
    usable: Usable
    #: The files that it was read from, which no output may replace.
    paths: tuple[str, ...] = ()
    notes: Notes = ()
    #: The Walker patterns that were found for it, where it left them open.
    chosen: tuple[Chosen, ...] = ()

    @cached_property
    def constraints(self) -> list[Constraint]:
        """The constraints that are requested for any group. Catalogue defaults are not included."""
        return [item for group in self.fleet for item in build_constraints(group.settings)]

    @property
    def needs_dates(self) -> bool:
        """Whether a requested constraint depends on the date."""
        return any(constraint.stage is Stage.GROUND_AND_TIME for constraint in self.constraints)

    @cached_property
    def has_clouds(self) -> bool:
        usable, sites = self.usable, self.ground.at
        return bool(usable.clear or usable.clouds or (sites and sites.clear is not None))

    @cached_property
    def has_seasons(self) -> bool:
        """Whether the light or the clouds that it asks about change through the year."""
        usable, own = self.usable, self.ground.at.clear if self.ground.at else None
        return (
            self.needs_dates
            or usable.clock == "daylight"
            or len(usable.clear or ()) > 1
            or bool(usable.clouds and usable.clouds.is_monthly)
            or (own is not None and own.shape[1] > 1)
        )

    @property
    def is_dated(self) -> bool:
        return bool(self.time.start or self.time.days or self.time.end) or self.has_seasons

    @cached_property
    def zones(self) -> list[tzinfo]:
        """One for each place if they have their own, and otherwise one for all."""
        if self.time.tz != LOCAL:
            return [zone_of(self.time.tz) if self.time.tz else UTC]
        if not (places := self.ground.places):
            raise SettingError(
                "tz", LOCAL, "needs a place." + Hint("Give {at}[ or {region}], or name a zone.")
            )
        names = zones_at(places.latitude_deg.tolist(), places.longitude_deg.tolist())
        return list(map(zone_of, names))

    def seconds_of(self, moment: datetime, zone: tzinfo | None = None) -> float:
        """A date without a zone is read in this one, or else in that of the first place."""
        return earth.seconds(
            moment if moment.tzinfo else moment.replace(tzinfo=zone or self.zones[0])
        )

    @property
    def ranked_by(self) -> FigureOfMerit:
        """The gap by which losses and patterns are ranked."""
        return OBJECTIVES[getattr(self, "objective", None) or default_of("objective")]

    def with_fleet_settings(self, overrides: FleetSettings) -> Self:
        return replace(self, fleet=tuple(group.overridden(overrides) for group in self.fleet))


_PARTS = frozenset(Part.__subclasses__())
_AREA_KEYS = ("latitudes_deg", "region", "bbox_deg", "by")
_NOTED = ("clouds", "station")
_WHY_NOT: dict[str, str | Message] = {
    "lose": " A loss is ranked by the gaps of all the ground."
    + Hint("Give the satellites that {command:revisit} names with {lose} to {exclude} here."),
    "clock": " It changes how gaps are counted, and not when looks are made.",
}
Kind = TypeVar("Kind", bound=Request)


class Base(NamedTuple):
    """Sources and options that are read and parsed once, for one request or for many."""

    command: str
    study: Study
    given: Settings

    def request(self, kind: type[Kind], overrides: Mapping[str, object] | None = None) -> Kind:
        more = _given(self.command, overrides) if overrides else {}
        return _request(kind, self.command, self.study, overridden(self.given, more))


def base_of(command: str, sources: Sequence[Source | Study], options: Mapping[str, object]) -> Base:
    given = _given(command, options)
    study = joined_study(sources, given)
    if "vary" in options_of(command):
        elements = {"elements": given.pop("elements")} if "elements" in given else {}
        study = study.overridden(elements).loaded()
    return Base(command, study, given)


def request_for(
    kind: type[Kind], command: str, sources: Sequence[Source | Study], options: Mapping[str, object]
) -> Kind:
    """All the sources as one fleet, with the options in the place of what they say.

    A study file may hold settings for other commands, which are dropped. An option may not.
    """
    return base_of(command, sources, options).request(kind)


def _given(command: str, options: Mapping[str, object]) -> Settings:
    given = parsed(options, OPTIONS)
    for key in given:
        if key not in options_of(command):
            users = listed([name for name in COMMANDS if key in options_of(name)])
            rule = f"plays no part in {command}. It is for {users}."
            raise SettingError(key, options[key], rule + _WHY_NOT.get(key, ""))
    return given


def _request(kind: type[Kind], command: str, study: Study, given: Settings) -> Kind:
    taken = options_of(command)
    # A fleet option for which the request has a field of its own is kept from the fleet.
    own = {key: given.pop(key) for key in FLEET.keys() & kind.__dataclass_fields__ if key in given}
    study = study.overridden(given).loaded()
    for key in CONSTRAINTS:
        study = _distribute_constraint(study, key, key in taken)
    if "clear" not in taken and (sites := study.question.get("at")):
        study = replace(study, question=study.question | {"at": replace(sites, clear=None)})
    used = taken.keys() - _spare_ground(study, given, command)
    settings = {key: value for key, value in study.question.items() if key in used} | own
    types: dict[str, Any] = {one.name: one.type for one in fields(kind)}
    parts = {name: part.of(settings) for name, part in types.items() if part in _PARTS}
    request = kind(
        fleet=study.groups,
        paths=study.paths,
        notes=_ignored_setting_notes(study, command, used)
        + tuple(note for key in _NOTED if key in settings for note in settings[key].notes),
        **parts,
        **{key: value for key, value in settings.items() if key in kind.__dataclass_fields__},
    )
    for key, is_used, needed in (
        ("cloud_memory_s", request.has_clouds, "clouds." + Hint("Give {clear}[ or {clouds}] too.")),
        (
            "station_elevation_deg",
            request.usable.station,
            "a station." + Hint("Give {station} too."),
        ),
    ):
        if key in given and not is_used and "vary" not in settings:
            value = duration(given[key]) if key.endswith("_s") else given[key]
            raise SettingError(key, value, "needs " + needed)
    return request


def split_off(
    options: Mapping[str, object], keys: Sequence[str]
) -> tuple[Mapping[str, object], FleetSettings]:
    """The options without these keys of a fleet, and those as its settings."""
    own = parsed({key: options[key] for key in keys if key in options}, FLEET)
    return {key: one for key, one in options.items() if key not in keys}, FleetSettings.of(own)


def _spare_ground(study: Study, given: Settings, command: str) -> list[str]:
    """A study may hold points for `overpasses` beside other ground. Options say which is meant."""
    others = [key for key in _AREA_KEYS if key in study.question]
    if "at" not in study.question or not others:
        return []
    if "at" in given and (rivals := [key for key in others if key in given]):
        raise InputError(
            mention("at")
            + " cannot go with "
            + mention(rivals[0])
            + ": points and areas have no common weight. Ask for them one after the other."
        )
    is_for_points = "at" in given or (command == "overpasses" and given.keys().isdisjoint(others))
    return others if is_for_points else ["at"]


def _distribute_constraint(study: Study, key: str, is_taken: bool) -> Study:
    """Give each group its own value of a constraint option, or else that of the whole study.

    If the command does not take the option, it moves to the question, to be reported as ignored.
    """
    group_values = (group.settings.get_constraint(key) for group in study.groups)
    values = [study.question.get(key) if value is None else value for value in group_values]
    if values.count(None) == len(values):
        return study
    groups = tuple(
        replace(group, settings=group.settings.with_constraint(key, value if is_taken else None))
        for group, value in zip(study.groups, values, strict=True)
    )
    question = {name: value for name, value in study.question.items() if name != key}
    if limits := [value for value in values if isinstance(value, float)]:
        question = study.question | {key: limits[0]}
    return Study(groups, question, study.paths)


def _ignored_setting_notes(study: Study, command: str, used: set[str]) -> Notes:
    # A list of satellites depends on nothing that a study asks.
    if command == "missions":
        return ()
    ignored = [key for key in study.question if key not in used and _matters(key, study, used)]
    text = f"{command} cannot use the study's {listed(ignored, len(ignored))}, and answers without."
    return (Note("setting-ignored", text),) if ignored else ()


def _matters(key: str, study: Study, used: set[str]) -> bool:
    """Whether an answer without this setting could be mistaken for one with it."""
    match key:
        case "at":
            # Beside other ground, the point is plainly there for overpasses.
            return (used & study.question.keys()).isdisjoint(_AREA_KEYS)
        case "satellites":
            # Without a pattern, it reads as the size of the fleet.
            return not any(
                one.settings.walker or one.settings.positions_deg for one in study.groups
            )
        case "geometry" | "min_gap_s" | "clock":
            return bool(study.question[key] != default_of(key))
    return key in ("latitudes_deg", "add") or OPTIONS[key].narrows
