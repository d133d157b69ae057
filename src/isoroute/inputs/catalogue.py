"""The catalogue of missions that can be requested by name, read from catalogue.toml."""

import math
import tomllib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from isoroute.base.errors import InputError
from isoroute.base.hints import Hint
from isoroute.base.words import fold_name, format_value, join_names, suggest_nearest
from isoroute.inputs.options.constraints import build_constraints
from isoroute.inputs.options.parts import FleetSettings
from isoroute.inputs.options.sensors import build_sensor
from isoroute.inputs.options.settings import parse_settings
from isoroute.inputs.options.table import FLEET_OPTIONS
from isoroute.model import earth
from isoroute.model.caveat import Caveat
from isoroute.model.cycle import RepeatCycle
from isoroute.model.ephemeris import ltan_to_raan_deg
from isoroute.model.identity import identify_catalogue_entry
from isoroute.model.orbit import Orbit, build_circular_orbit, build_repeat_orbit
from isoroute.model.spacecraft import Instrument, ServicePeriod, Spacecraft, SpacecraftId
from isoroute.model.track_grid import TrackGrid
from isoroute.propagation.mean_elements import MeanElements

#: Looks more than this long (two years) after the catalogue's date get a caveat, because the
#: catalogue cannot tell whether its satellites will still be operating.
_FORECAST_HORIZON_DAYS = 731
#: At most this many names are suggested for a misspelt mission, which keeps the error short.
_MAX_SUGGESTIONS = 3
#: A name is suggested only if its similarity to the typed word (0 to 1) is at least this. A lower
#: value would suggest unrelated missions.
_MIN_SIMILARITY = 0.65
#: The similarity of a name that starts with the typed word. It is above `_MIN_SIMILARITY`, so that
#: an abbreviation gets suggestions.
_PREFIX_SIMILARITY = 0.75
#: Only names this close to the best similarity are suggested, so that a clear match stands alone.
_SIMILARITY_MARGIN = 0.08


class _NameTarget(NamedTuple):
    """The mission that a catalogue name refers to, and any single satellite or sensor of it."""

    mission: str
    satellite: str = ""
    sensor: str = ""


@dataclass(frozen=True)
class MissionSensor:
    """One of a mission's sensors, with the spacecraft that carry it."""

    name: str
    #: The options that define the sensor's geometry and pass directions.
    settings: FleetSettings
    note: str
    instrument: Instrument
    fleet: tuple[Spacecraft, ...]
    #: Whether the real satellites can also look to the side that the settings do not name.
    looks_to_either_side: bool


@dataclass(frozen=True)
class Mission:
    """A catalogue entry: a mission's orbit, sensors, satellites and sources."""

    name: str
    title: str
    as_of: date
    sources: tuple[str, ...]
    note: str
    #: The text of every caveat that applies to some of the mission's looks.
    caveat_texts: tuple[str, ...]
    #: An orbit without a repeat cycle is only nominal, and the mission then needs element sets.
    orbit: Orbit
    #: The first sensor is the default.
    sensors: tuple[MissionSensor, ...]
    #: Whether the orbit is changed deliberately, so that no element set gives a steady state.
    moves_its_track: bool

    @property
    def needs_elements(self) -> bool:
        """Whether the mission has no repeat cycle, and so must be propagated from element sets."""
        return self.orbit.repeat is None


def list_mission_names() -> list[str]:
    return list(_get_entries())


def get_catalogue_date_s() -> float:
    """Return the catalogue's date, whose fleet an undated request uses, in seconds from EPOCH."""
    return _date_to_seconds(_read_catalogue()["as_of"])


def is_mission(text: str) -> bool:
    """Return whether the text before any ":" is a name that the catalogue knows."""
    return fold_name(text.partition(":")[0]) in _index_folded_names()


@cache
def find_mission(text: str) -> tuple[Mission, MissionSensor]:
    """Look up a mission and one of its sensors by a name such as "Sentinel 3:SLSTR".

    Without a sensor's name, the default sensor is returned. A satellite's name, such as
    "sentinel-3a", gives the mission with that satellite alone.

    Raises:
        InputError: If the catalogue has no such mission or sensor.
    """
    typed_name, _, sensor_name = text.partition(":")
    if not (target := _index_folded_names().get(fold_name(typed_name))):
        raise InputError(
            f"{format_value(text)} is not a mission in the "
            f"catalogue.{suggest_mission_names(typed_name)}"
            + Hint("{command:missions} lists them.")
        )
    mission = _build_mission(target.mission, target.satellite)
    sensor_name = sensor_name or target.sensor
    for candidate in mission.sensors:
        if not sensor_name or fold_name(candidate.name) == fold_name(sensor_name):
            return mission, candidate
    sensor_names = [candidate.name for candidate in mission.sensors]
    raise InputError(
        f"{mission.name} has no sensor {format_value(sensor_name)}; it has "
        f"{', '.join(sensor_names)}.{suggest_nearest(sensor_name, sensor_names)}"
    )


def suggest_mission_names(word: str) -> str:
    """Return " Did you mean ...?" with the catalogue names most like a word, or else ""."""
    from difflib import SequenceMatcher

    word = fold_name(word[:80])
    names = {fold_name(name): name for name in _index_source_names()}
    sensor_matches = [
        f"{name}:{sensor}"
        for name, entry in _get_entries().items()
        for sensor in entry["sensors"]
        if fold_name(sensor) == word
    ]
    similarity = {
        name: max(
            SequenceMatcher(None, word, key).ratio(),
            _PREFIX_SIMILARITY if key.startswith(word) else 0.0,
        )
        for key, name in names.items()
        if len(word) > 2
    }
    threshold = max(_MIN_SIMILARITY, max(similarity.values(), default=0) - _SIMILARITY_MARGIN)
    similar_names = [name for name in similarity if similarity[name] >= threshold]
    similar_names.sort(key=lambda name: -similarity[name])
    suggestions = (sensor_matches or similar_names)[:_MAX_SUGGESTIONS]
    if not suggestions:
        return ""
    return f" Did you mean {' or '.join(join_names(suggestions).rsplit(' and ', 1))}?"


def find_periods_on(day_s: float, fleet: Sequence[Spacecraft]) -> dict[SpacecraftId, ServicePeriod]:
    """Find the service periods that contain a day or, if none does, each spacecraft's nearest."""
    in_service = {
        spacecraft.id: period
        for spacecraft in fleet
        for period in spacecraft.periods
        if period.since_s <= day_s < period.until_s
    }
    return in_service or {
        spacecraft.id: find_nearest_period(day_s, spacecraft) for spacecraft in fleet
    }


def find_nearest_period(day_s: float, spacecraft: Spacecraft) -> ServicePeriod:
    """Find the period that contains a day, or else the nearest. The later one wins a tie."""
    return max(
        reversed(spacecraft.periods),
        key=lambda period: min(day_s - period.since_s, period.until_s - day_s),
    )


def mark_current(
    fleet: Sequence[Spacecraft], current: Mapping[SpacecraftId, ServicePeriod]
) -> list[Spacecraft]:
    """Return the fleet with the given periods flagged as current, and all others as not."""
    return [
        spacecraft._replace(
            periods=tuple(
                period._replace(is_current=period is current.get(spacecraft.id))
                for period in spacecraft.periods
            )
        )
        for spacecraft in fleet
    ]


@cache
def get_cycles_by_number() -> dict[int | None, RepeatCycle]:
    """Return the repeat cycle of each station-kept satellite, by catalogue number."""
    return {
        row["catalog_number"]: RepeatCycle(*map(int, entry["repeat"].split("/")))
        for entry in _get_entries().values()
        for row in entry["satellites"]
        if "node_time" in row
    }


def get_mission_name(spacecraft: Spacecraft) -> str | None:
    """Return the name of the catalogue mission with a spacecraft's number, or None."""
    return _index_missions_by_number().get(spacecraft.catalog_number)


@cache
def _index_missions_by_number() -> dict[int | None, str]:
    """Map each satellite's catalogue number to the name of its mission."""
    rows = ((name, row) for name, entry in _get_entries().items() for row in entry["satellites"])
    return {row["catalog_number"]: name for name, row in rows if "catalog_number" in row}


@cache
def list_track_grids(catalog_number: int | None) -> tuple[TrackGrid, ...]:
    """List the grids of numbered ground tracks that a satellite has followed."""
    grids = (
        TrackGrid(
            get_cycles_by_number()[catalog_number],
            entry["tracks"]["numbering"],
            (entry["tracks"] | row)["first_longitude_deg"],
        )
        for entry in _get_entries().values()
        for row in entry["satellites"]
        if "tracks" in entry and row["catalog_number"] == catalog_number
    )
    return tuple(dict.fromkeys(grids))


@cache
def _index_source_names() -> dict[str, _NameTarget]:
    """Map each mission, satellite and sensor name that is a valid source to what it refers to."""
    names = {name: _NameTarget(name) for name in _get_entries()}
    for name, entry in _get_entries().items():
        for row in entry["satellites"]:
            names.setdefault(row["name"].lower().replace(" ", "-"), _NameTarget(name, row["name"]))
        names |= {
            sensor: _NameTarget(name, sensor=sensor)
            for sensor, table in entry["sensors"].items()
            if "by_name" in table
        }
    return names


@cache
def _index_folded_names() -> dict[str, _NameTarget]:
    """Map each source name, without case or punctuation, to what it refers to."""
    return {fold_name(name): target for name, target in reversed(_index_source_names().items())}


@cache
def _read_catalogue() -> dict[str, Any]:
    """Read catalogue.toml, once, and return its decoded content."""
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


@cache
def _get_entries() -> dict[str, Any]:
    """Return the raw TOML table of each mission, by name."""
    return {name: entry for name, entry in _read_catalogue().items() if name != "as_of"}


@cache
def _build_mission(name: str, satellite: str) -> Mission:
    """Build a mission from its catalogue entry, with one named satellite or, for "", all."""
    entry = _get_entries()[name]
    if "repeat" in entry:
        settings = parse_settings(
            {key: entry[key] for key in ("repeat", "inclination_deg")}, FLEET_OPTIONS, name
        )
        orbit = build_repeat_orbit(settings["repeat"], settings["inclination_deg"])
    else:
        orbit = build_circular_orbit(entry["altitude_km"], entry["inclination_deg"])
    if "northward_eccentricity" in entry:
        orbit = orbit.with_frozen_perigee(entry["northward_eccentricity"])
    rows = [row for row in entry["satellites"] if satellite in ("", row["name"])]
    sensors = tuple(_build_sensor(name, sensor, rows, orbit) for sensor in entry["sensors"])
    caveat_texts = (caveat["text"] for row in rows for caveat in _list_caveat_tables(entry, row))
    return Mission(
        name=name,
        title=entry["title"],
        as_of=entry.get("as_of", _read_catalogue()["as_of"]),
        sources=tuple(entry["sources"]),
        note=entry.get("note", ""),
        caveat_texts=tuple(dict.fromkeys(caveat_texts)),
        orbit=orbit,
        sensors=sensors,
        moves_its_track="moves_its_track" in entry,
    )


def _build_sensor(
    mission: str, name: str, rows: list[dict[str, Any]], orbit: Orbit
) -> MissionSensor:
    """Build a sensor from the catalogue's rows, each of which is one period of one spacecraft."""
    entry = _get_entries()[mission]
    table = entry["sensors"][name]
    settings = FleetSettings.from_settings(
        parse_settings(
            {key: table[key] for key in table if key in FLEET_OPTIONS}, FLEET_OPTIONS, mission
        )
    )
    assert settings.passes
    defaults = build_constraints(settings, is_default=True)
    instrument = Instrument(
        build_sensor(settings),
        settings.passes,
        defaults,
        is_all_weather="radar" in table,
        is_steerable="steerable" in table,
    )

    def build_period(row: dict[str, Any]) -> ServicePeriod:
        since_s, until_s = _parse_period_s(row)
        adds_ascending = bool(defaults) and "adds_ascending" in row
        return ServicePeriod(
            _build_ephemeris(orbit, row),
            (instrument._replace(adds_sunlit_ascending=adds_ascending),),
            max(since_s, _parse_period_s(table)[0]),
            until_s,
            caveats=_build_caveats(entry, row),
        )

    rows_by_spacecraft: dict[tuple[str, int | None], list[dict[str, Any]]] = defaultdict(list)
    for row in rows:
        rows_by_spacecraft[row["name"], row.get("catalog_number")].append(row)
    fleet = [
        Spacecraft(
            identify_catalogue_entry(spacecraft_name, number),
            spacecraft_name,
            tuple(map(build_period, spacecraft_rows)),
            number,
        )
        for (spacecraft_name, number), spacecraft_rows in rows_by_spacecraft.items()
    ]
    fleet = mark_current(fleet, find_periods_on(get_catalogue_date_s(), fleet))
    geometry = replace(settings, constraints=())
    return MissionSensor(
        name, geometry, table["note"], instrument, tuple(fleet), "either_side" in table
    )


def _build_ephemeris(orbit: Orbit, row: dict[str, Any]) -> MeanElements:
    """Build a satellite row's ephemeris from its reference node, or else a nominal one."""
    if "ltan" in row:
        return MeanElements.at_position(orbit, ltan_to_raan_deg(row["ltan"]), 0.0, "nominal")
    if "node_time" not in row:
        return MeanElements(orbit, 0.0, 0.0, "nominal")
    node_time_s = earth.to_seconds(row["node_time"])
    return MeanElements(orbit, node_time_s, row["node_longitude_deg"], "catalogue")


def _build_caveats(entry: dict[str, Any], row: dict[str, Any]) -> tuple[Caveat, ...]:
    """Build the caveats of one satellite row, including the one for dates far in the future."""
    if "catalog_number" not in row:
        return ()
    caveats = [
        Caveat(
            table["text"],
            "of_place" in table,
            *_parse_period_s(table),
            tuple(table["outside_deg"]) if "outside_deg" in table else None,
            table.get("sun_below_deg"),
            table.get("direction"),
        )
        for table in _list_caveat_tables(entry, row)
    ]
    far_future_text = (
        "These dates are over two years past the catalogue's date, "
        f"{_read_catalogue()['as_of']}. The satellites are assumed to operate as they did then."
    )
    return (
        *caveats,
        Caveat(
            far_future_text, since_s=get_catalogue_date_s() + _FORECAST_HORIZON_DAYS * earth.DAY_S
        ),
    )


def _list_caveat_tables(entry: dict[str, Any], row: dict[str, Any]) -> list[dict[str, Any]]:
    """List the raw caveat tables of a mission entry that apply to one satellite row."""
    name = row["name"]
    return [table for table in entry.get("doubts", ()) if name in table.get("satellites", [name])]


def _parse_period_s(table: dict[str, Any]) -> tuple[float, float]:
    """Convert a table's `since` and `last_day` to start and end times, infinite if absent."""
    return (
        _date_to_seconds(table["since"]) if "since" in table else -math.inf,
        _date_to_seconds(table["last_day"] + timedelta(days=1))
        if "last_day" in table
        else math.inf,
    )


@cache
def _date_to_seconds(day: date) -> float:
    """Convert a date to the time of its UTC midnight, in seconds from `earth.EPOCH`."""
    return earth.to_seconds(datetime.combine(day, time(), UTC))
