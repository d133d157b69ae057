"""Conversion of a user's sources and options into one immutable, typed request."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from datetime import datetime, tzinfo
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self, TypeVar

from isoroute.base.commands import COMMANDS
from isoroute.base.errors import InputError, SettingError
from isoroute.base.figures_of_merit import FigureOfMerit, get_figure
from isoroute.base.hints import Hint, Message, mention_option
from isoroute.base.notes import Note, Notes
from isoroute.base.quantities import format_duration
from isoroute.base.requirements import Requirement
from isoroute.base.words import join_names
from isoroute.ground.cloud_grid import CloudGrid
from isoroute.inputs.fleet.groups import FleetGroup
from isoroute.inputs.fleet.instruments import list_requested_constraints
from isoroute.inputs.fleet.mission_elements import drop_unavailable_missions
from isoroute.inputs.fleet.orbit_settings import require_use_of_table_options
from isoroute.inputs.options.ground import GroundSettings, can_use_radius
from isoroute.inputs.options.masks import require_points_for_masks
from isoroute.inputs.options.merit import MeritSettings
from isoroute.inputs.options.parts import (
    NO_SETTINGS,
    FleetSettings,
    MeasureSettings,
    RequestPart,
    TimeSettings,
)
from isoroute.inputs.options.settings import Settings, override_settings, parse_settings
from isoroute.inputs.options.table import (
    CONSTRAINTS,
    FLEET_OPTIONS,
    OPTIONS,
    get_command_options,
    get_default,
)
from isoroute.inputs.options.usability import UsabilitySettings
from isoroute.inputs.parsing.clock_dates import ClockDate, parse_clock_date
from isoroute.inputs.sources import Source, merge_sources
from isoroute.inputs.study.reader import Study
from isoroute.model import earth
from isoroute.model.constraint import Constraint, TimeConstraint
from isoroute.model.walker import Walker

if TYPE_CHECKING:
    from isoroute.inputs.clouds.source import CloudSource


class ChosenPattern(NamedTuple):
    """A Walker pattern that a search chose because the request specified only its size."""

    pattern: Walker
    #: A sentence for the assumptions that says how the pattern was chosen.
    remark: str


@dataclass(frozen=True, kw_only=True)
class Request:
    """The parsed inputs of one analysis: the fleet, the ground, the dates and other settings.

    A command with options of its own subclasses this, and adds a field under each option's key.
    """

    fleet: tuple[FleetGroup, ...]
    ground: GroundSettings
    time: TimeSettings
    measure: MeasureSettings
    usable: UsabilitySettings
    merit: MeritSettings
    #: The input files, which no output may overwrite.
    paths: tuple[str, ...] = ()
    notes: Notes = ()
    #: The Walker patterns that were chosen for groups that specified only a number of satellites.
    chosen_patterns: tuple[ChosenPattern, ...] = ()
    #: Whether the command has no dates, and so cannot apply an optical instrument's Sun limit.
    is_steady_state_only: ClassVar[bool] = False

    @property
    def longer_window_advice(self) -> str:
        """The sentence that names the option which lengthens an evaluated window."""
        return "Increase --days."

    @cached_property
    def constraints(self) -> list[Constraint]:
        """The constraints that are requested for any group. Catalogue defaults are not included."""
        constraints = (entry for group in self.fleet for entry in list_requested_constraints(group))
        return [
            constraint
            for constraint in dict.fromkeys(constraints)
            if not (self.is_steady_state_only and isinstance(constraint, TimeConstraint))
        ]

    @property
    def needs_dates(self) -> bool:
        """Whether a requested constraint depends on the date."""
        return any(isinstance(constraint, TimeConstraint) for constraint in self.constraints)

    @cached_property
    def has_clouds(self) -> bool:
        """Whether the request specifies cloud cover, by an option or in its file of sites."""
        usable, sites = self.usable, self.ground.at
        return bool(
            usable.clear or usable.clouds or (sites and sites.clear_probability is not None)
        )

    @cached_property
    def has_seasons(self) -> bool:
        """Whether the request depends on sunlight or on clouds that vary through the year."""
        usable = self.usable
        site_clear = self.ground.at.clear_probability if self.ground.at else None
        return (
            self.needs_dates
            or usable.clock == "daylight"
            or len(usable.clear or ()) > 1
            or bool(usable.clouds and usable.clouds.is_monthly)
            or (site_clear is not None and site_clear.shape[1] > 1)
        )

    @property
    def is_dated(self) -> bool:
        """Whether the request specifies dates or depends on the season, and so needs a window."""
        return bool(self.time.start or self.time.days or self.time.end) or self.has_seasons

    @cached_property
    def zones(self) -> list[tzinfo]:
        """The time zone of each place if `tz` is "local", and otherwise one zone for all."""
        return self.ground.find_zones(self.time.tz)

    def local_time_to_seconds(self, instant: datetime, zone: tzinfo | None = None) -> float:
        """Convert a datetime to seconds from `earth.EPOCH`.

        A naive datetime is read in `zone`, which defaults to the first of the request's zones.
        """
        return earth.to_seconds(
            instant if instant.tzinfo else instant.replace(tzinfo=zone or self.zones[0])
        )

    @property
    def objective_figure(self) -> FigureOfMerit:
        """The figure of merit that the request names as its objective."""
        return get_figure(getattr(self, "objective", None) or get_default("objective"))

    @property
    def ranking_figure(self) -> FigureOfMerit:
        """The figure by which losses and Walker patterns are ranked, which is never a latency."""
        figure = self.objective_figure
        return get_figure(get_default("objective")) if figure.needs == "stations" else figure

    @property
    def searched_requirements(self) -> tuple[Requirement, ...]:
        """The requirements by which a search ranks fleets, in place of the objective."""
        return ()

    @cached_property
    def percents(self) -> tuple[float, ...]:
        """The percentiles that statistics must include: those requested, and the objective's."""
        percent = self.ranking_figure.percent
        return tuple(sorted({*self.merit.percentiles, *([percent] if percent else [])}))

    def with_fleet_settings(self, overrides: FleetSettings) -> Self:
        """Return a copy with these settings overriding those of every group of satellites."""
        return replace(self, fleet=tuple(group.with_overrides(overrides) for group in self.fleet))


@dataclass(frozen=True, kw_only=True)
class SteadyStateRequest(Request):
    """The request of a command that takes no dates, and so applies no limit on the Sun."""

    is_steady_state_only: ClassVar[bool] = True


_PART_TYPES = frozenset(RequestPart.__subclasses__())
#: The options that describe ground other than sites.
_AREA_KEYS = ("latitudes_deg", "region", "bbox_deg", "by")
_DATE_KEYS = ("start", "end")
#: The options whose parsed values carry warnings that the request must pass on.
_KEYS_WITH_NOTES = ("clouds", "station")
#: Further explanation for options that users may expect a command to accept, but which it does not.
#: A key may start with the name of the command.
_REJECTION_REASONS: dict[str, str | Message] = {
    "lose": " Satellite losses are ranked by the gaps of the whole area."
    + Hint("Run {command:revisit} with {lose}, then pass the satellites it names to {exclude}."),
    "timeline lose": " A timeline has random failures instead." + Hint("Set {mtbf_s}."),
    "track": " That command needs satellites that are alike on every revolution.",
    "per": Hint("Use {select} to run one mission or satellite at a time."),
    "min_duration_s": " Each overpass has its duration, by which the list can be filtered.",
    "clock": " It changes how gaps are counted, and not when looks are made.",
}
RequestT = TypeVar("RequestT", bound=Request)


class ParsedInputs(NamedTuple):
    """A command's sources and options, parsed once so that many requests can be built from them."""

    command: str
    study: Study
    options: Settings

    def specifies(self, key: str) -> bool:
        """Return whether the options or the study set a key."""
        return key in override_settings(self.study.settings, self.options)

    def build_request(
        self, request_type: type[RequestT], overrides: Mapping[str, object] | None = None
    ) -> RequestT:
        """Build a request from these inputs, with any further raw options overriding them."""
        parsed_overrides = _parse_command_options(self.command, overrides) if overrides else {}
        return _build_request(
            request_type,
            self.command,
            self.study,
            override_settings(self.options, parsed_overrides),
        )


def parse_inputs(
    command: str, sources: Sequence[Source | Study], options: Mapping[str, object]
) -> ParsedInputs:
    """Read a command's sources and parse its options, without yet building a request."""
    settings = _parse_command_options(command, options)
    study = merge_sources(sources, settings)
    if "vary" in get_command_options(command):
        # A trade study builds many requests, so its element sets are loaded once, here.
        elements = {"elements": settings.pop("elements")} if "elements" in settings else {}
        study = study.with_overrides(elements).load_elements()
    return ParsedInputs(command, study, settings)


def parse_request(
    request_type: type[RequestT],
    command: str,
    sources: Sequence[Source | Study],
    options: Mapping[str, object],
) -> RequestT:
    """Build a command's request from its sources and raw options.

    The sources form one fleet, and the options override what they specify. A study file may hold
    settings for other commands, which are dropped. An option for another command is an error.
    """
    return parse_inputs(command, sources, options).build_request(request_type)


def _parse_command_options(command: str, options: Mapping[str, object]) -> Settings:
    """Parse raw options, and raise a SettingError for any that the command does not accept."""
    settings = parse_settings(options, OPTIONS)
    for key in settings:
        if key not in get_command_options(command):
            commands = [name for name in COMMANDS if key in get_command_options(name)]
            rule = f"does not apply to {command}. It is for {join_names(commands, len(commands))}."
            reason = _REJECTION_REASONS.get(f"{command} {key}") or _REJECTION_REASONS.get(key, "")
            raise SettingError(key, options[key], rule + reason)
    return settings


def _build_request(
    request_type: type[RequestT], command: str, study: Study, options: Settings
) -> RequestT:
    """Build a typed request from a study and the parsed options that override it.

    Fleet options for which the request type has a field are removed from `options`.
    """
    accepted_options = get_command_options(command)
    # A fleet option for which the request has a field of its own is not applied to the fleet.
    withheld_options = {
        key: options.pop(key)
        for key in FLEET_OPTIONS.keys() & request_type.__dataclass_fields__
        if key in options
    }
    study = study.with_overrides(options).load_elements()
    group_keys = {key for group in study.groups for key, _ in group.settings.constraints}
    for key in CONSTRAINTS:
        if key in group_keys or key in study.settings:
            study = _distribute_constraint(study, key, key in accepted_options)
    if "clear" not in accepted_options and (sites := study.settings.get("at")):
        study = replace(
            study, settings=study.settings | {"at": replace(sites, clear_probability=None)}
        )
    used_keys = accepted_options.keys() - _list_unused_ground_keys(study, options, command)
    settings = {key: value for key, value in study.settings.items() if key in used_keys}
    if "radius_km" in settings and "radius_km" not in options and not can_use_radius(settings):
        # The study's radius is for places that this request does not use.
        del settings["radius_km"]
        used_keys.remove("radius_km")
    settings |= withheld_options
    require_points_for_masks(settings)
    ground = GroundSettings.from_settings(settings)
    settings |= _resolve_clock_dates(settings, ground)
    if "clouds" in settings:
        settings["clouds"] = _read_cloud_grid(settings, ground)
    field_types: dict[str, Any] = {field.name: field.type for field in fields(request_type)}
    parts: dict[str, Any] = {
        name: ground if part is GroundSettings else part.from_settings(settings)
        for name, part in field_types.items()
        if part in _PART_TYPES
    }
    command_fields = {
        key: value for key, value in settings.items() if key in request_type.__dataclass_fields__
    }
    notes = _report_ignored_settings(study, command, used_keys)
    groups = study.groups
    require_use_of_table_options(groups)
    if request_type.is_steady_state_only:
        groups, lifetime_notes = _ignore_lifetimes(groups, command)
        notes += lifetime_notes
    if command != "missions" or any(
        group.settings != NO_SETTINGS or group.loaded_elements for group in groups
    ):
        # Only a plain listing of the catalogue needs no satellites.
        groups, group_notes = drop_unavailable_missions(groups)
        notes += group_notes
    for key in _KEYS_WITH_NOTES:
        if key in settings:
            notes += tuple(settings[key].notes)
    request = request_type(fleet=groups, paths=study.paths, notes=notes, **parts, **command_fields)
    # These options only qualify another one, and would have no effect without it.
    for key, is_used, rule in (
        (
            "cloud_memory_s",
            request.has_clouds,
            "needs clouds." + Hint("Specify {clear}[ or {clouds}] too."),
        ),
        *(
            (key, request.usable.clouds, "needs a cloud grid." + Hint("Also set {clouds}."))
            for key in ("cloud_scale", "cloud_fill")
        ),
        (
            "station_elevation_deg",
            request.usable.station,
            "needs a ground station." + Hint("Also set {station}."),
        ),
    ):
        if key in options and not is_used and "vary" not in settings:
            value = format_duration(options[key]) if key.endswith("_s") else options[key]
            raise SettingError(key, value, rule)
    return request


def _ignore_lifetimes(
    groups: tuple[FleetGroup, ...], command: str
) -> tuple[tuple[FleetGroup, ...], Notes]:
    """Remove the dates and the drag of a study's groups, for a command that has no dates."""
    if not (keys := dict.fromkeys(key for group in groups for key in group.settings.lifetime_keys)):
        return groups, ()
    text = f"{command} does not use the study's {join_names(list(keys), len(keys))}."
    timeless = tuple(replace(row, settings=row.settings.without_lifetime()) for row in groups)
    return timeless, (Note("setting-ignored", text),)


def _read_cloud_grid(settings: Settings, ground: GroundSettings) -> CloudGrid:
    """Read the grid that the settings name, or of a huge grid only the part over the ground."""
    from isoroute.inputs.clouds.window import CloudWindow

    if not settings.get("vary", {}).keys().isdisjoint(("at", *_AREA_KEYS)):
        # A trade varies the ground, so each case reads its own part.
        window = CloudWindow.nowhere()
    elif ground.at:
        window = CloudWindow.around_sites(ground.at)
    elif ground.regions:
        window = CloudWindow.around_regions(ground.regions, settings.get("resolution_deg"))
    else:
        window = CloudWindow.around_latitudes(ground.latitudes_deg)
    source: CloudSource = settings["clouds"]
    return source.read_grid(window, settings.get("cloud_scale"), settings.get("cloud_fill"))


def _resolve_clock_dates(settings: Settings, ground: GroundSettings) -> Settings:
    """Return the settings that have a word such as "today", with the date that it stands for.

    The date is that of the request's time zone, or of the first place's zone.
    """

    def resolve(clock_date: ClockDate) -> datetime:
        return clock_date.resolve(ground.find_zones(settings.get("tz"))[0])

    def resolve_text(value: object) -> object:
        """Replace a word among a trade's unparsed values by text that means the same."""
        if not (clock_date := parse_clock_date(str(value))):
            return value
        moment = resolve(clock_date)
        return f"{moment:%Y-%m-%dT%H:%M:%SZ}" if moment.tzinfo else f"{moment:%Y-%m-%d}"

    resolved: Settings = {
        key: resolve(settings[key])
        for key in _DATE_KEYS
        if isinstance(settings.get(key), ClockDate)
    }
    if "vary" in settings:
        resolved["vary"] = {
            key: tuple(map(resolve_text, values)) if key in _DATE_KEYS else values
            for key, values in settings["vary"].items()
        }
    return resolved


def split_off_fleet_settings(
    options: Mapping[str, object], keys: Sequence[str]
) -> tuple[Mapping[str, object], FleetSettings]:
    """Split raw options into those without these keys, and the keys' parsed fleet settings."""
    fleet_settings = parse_settings(
        {key: options[key] for key in keys if key in options}, FLEET_OPTIONS
    )
    other_options = {key: value for key, value in options.items() if key not in keys}
    return other_options, FleetSettings.from_settings(fleet_settings)


def _list_unused_ground_keys(study: Study, options: Settings, command: str) -> list[str]:
    """List the ground keys to ignore when a study has both sites and areas.

    A study may hold sites for `overpasses` as well as an area for other commands. The options, or
    else the command, decide which is used. Specifying both as options is an error.
    """
    area_keys = [key for key in _AREA_KEYS if key in study.settings]
    if command == "map" and "at" in study.settings and "radius_km" not in study.settings:
        if "at" in options:
            hint = Hint("Add {radius_km}[, or run {command:revisit} for the sites themselves].")
            raise InputError(
                mention_option("at") + " gives points, but a map needs an area." + hint
            )
        return ["at"]
    if "at" not in study.settings or not area_keys:
        return []
    if "at" in options and (conflicting_keys := [key for key in area_keys if key in options]):
        raise InputError(
            mention_option("at")
            + " cannot be combined with "
            + mention_option(conflicting_keys[0])
            + ", because sites and areas have no common weighting. Run them separately."
        )
    uses_sites = "at" in options or (
        command == "overpasses" and options.keys().isdisjoint(area_keys)
    )
    # A study's mask belongs to its sites.
    site_keys = ["at"] if "mask" in options else ["at", "mask"]
    return area_keys if uses_sites else site_keys


def _distribute_constraint(study: Study, key: str, is_accepted: bool) -> Study:
    """Give each group its own value of a constraint option, or else that of the whole study.

    If the command does not accept the option, it is left in the request-wide settings only,
    where it is reported as ignored.
    """
    group_values = (group.settings.get_constraint(key) for group in study.groups)
    values = [study.settings.get(key) if value is None else value for value in group_values]
    groups = tuple(
        replace(group, settings=group.settings.with_constraint(key, value if is_accepted else None))
        for group, value in zip(study.groups, values, strict=True)
    )
    request_settings = {name: value for name, value in study.settings.items() if name != key}
    if limits := [value for value in values if value not in (None, "none")]:
        request_settings = study.settings | {key: limits[0]}
    return Study(groups, request_settings, study.paths)


def _report_ignored_settings(study: Study, command: str, used_keys: set[str]) -> Notes:
    """Return a warning about the study's significant settings that the command ignores."""
    # A list of satellites does not depend on any of a study's analysis settings.
    if command == "missions":
        return ()
    ignored = [
        key
        for key in study.settings
        if key not in used_keys and _is_misleading_to_ignore(key, study, used_keys)
    ]
    text = f"{command} does not use the study's {join_names(ignored, len(ignored))}."
    return (Note("setting-ignored", text),) if ignored else ()


def _is_misleading_to_ignore(key: str, study: Study, used_keys: set[str]) -> bool:
    """Return whether a result that ignores this setting could be mistaken for one that uses it."""
    match key:
        case "at":
            # If the study also has an area, its sites are clearly meant for overpasses.
            return (used_keys & study.settings.keys()).isdisjoint(_AREA_KEYS)
        case "satellites":
            # Without a pattern, a reader would take this value for the size of the fleet.
            return not any(
                group.settings.walker or group.settings.positions_deg for group in study.groups
            )
        case "geometry" | "min_gap_s" | "clock":
            return bool(study.settings[key] != get_default(key))
    return key in ("latitudes_deg", "add") or OPTIONS[key].warns_if_ignored
