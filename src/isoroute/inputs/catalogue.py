"""The missions that are known by name."""

import math
import tomllib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from pathlib import Path
from typing import Any

from isoroute.base.errors import InputError
from isoroute.base.hints import Hint
from isoroute.base.words import folded, listed, nearest, shown
from isoroute.inputs.options.constraints import build_constraints
from isoroute.inputs.options.parts import FleetSettings
from isoroute.inputs.options.sensors import sensor_of
from isoroute.inputs.options.settings import parsed
from isoroute.inputs.options.table import FLEET
from isoroute.model import earth
from isoroute.model.caveat import Caveat
from isoroute.model.cycle import RepeatCycle
from isoroute.model.ephemeris import raan_at_local_time_deg
from isoroute.model.identity import identify_catalogue_entry
from isoroute.model.orbit import Orbit, at_altitude, repeating
from isoroute.model.spacecraft import Instrument, ServicePeriod, Spacecraft, SpacecraftId
from isoroute.model.track_grid import TrackGrid
from isoroute.propagation.mean_elements import MeanElements

#: Nothing is known of a satellite this long after the catalogue's date.
_FORESEEN_DAYS = 731
_MOST_SUGGESTED = 3


@dataclass(frozen=True)
class MissionSensor:
    """One of a mission's sensors, with the spacecraft that carry it."""

    name: str
    #: The options that give its geometry and passes.
    settings: FleetSettings
    note: str
    instrument: Instrument
    fleet: tuple[Spacecraft, ...]


@dataclass(frozen=True)
class Mission:
    name: str
    title: str
    as_of: date
    sources: tuple[str, ...]
    note: str
    #: All that is doubted about some of its looks.
    cautions: tuple[str, ...]
    #: Without a cycle it is nominal, and the mission flies only on element sets.
    orbit: Orbit
    #: The first is the default.
    sensors: tuple[MissionSensor, ...]
    #: Whether it changes its orbit on purpose, so that no element set shows its long run.
    moves_its_track: bool

    @property
    def needs_elements(self) -> bool:
        return self.orbit.repeat is None


def mission_names() -> list[str]:
    return list(_entries())


def as_of_s() -> float:
    """The day whose fleet an undated question flies."""
    return _day_s(_table()["as_of"])


def is_mission(text: str) -> bool:
    return folded(text.partition(":")[0]) in _meanings()


@cache
def find(text: str) -> tuple[Mission, MissionSensor]:
    """A mission and its sensor, from "sentinel-3" or "Sentinel 3:SLSTR".

    A satellite's name, such as "sentinel-3a", gives the mission with that satellite alone.
    """
    wanted, _, sensor = text.partition(":")
    if not (meaning := _meanings().get(folded(wanted))):
        raise InputError(
            f"{shown(text)} is not a mission in the catalogue.{nearest_names(wanted)}"
            + Hint("{command:missions} lists them.")
        )
    name, satellite, own_sensor = meaning
    mission, sensor = _mission(name, satellite), sensor or own_sensor
    for candidate in mission.sensors:
        if not sensor or folded(candidate.name) == folded(sensor):
            return mission, candidate
    known = [candidate.name for candidate in mission.sensors]
    raise InputError(
        f"{name} has no sensor {shown(sensor)}; it has {', '.join(known)}.{nearest(sensor, known)}"
    )


def nearest_names(word: str) -> str:
    """A sentence that suggests the missions and satellites most like a word, or nothing."""
    from difflib import SequenceMatcher

    word = folded(word[:80])
    names = {folded(name): name for name in _spelt_names()}
    carriers = [
        f"{name}:{sensor}"
        for name, entry in _entries().items()
        for sensor in entry["sensors"]
        if folded(sensor) == word
    ]
    likeness = {
        name: max(SequenceMatcher(None, word, key).ratio(), 0.75 * key.startswith(word))
        for key, name in names.items()
        if len(word) > 2
    }
    least = max(0.65, max(likeness.values(), default=0) - 0.08)
    alike = [name for name in likeness if likeness[name] >= least]
    found = (carriers or sorted(alike, key=lambda name: -likeness[name]))[:_MOST_SUGGESTED]
    return f" Did you mean {' or '.join(listed(found).rsplit(' and ', 1))}?" * bool(found)


def find_periods_on(day_s: float, fleet: Sequence[Spacecraft]) -> dict[SpacecraftId, ServicePeriod]:
    """Find the periods in service on a day. If there are none, find each spacecraft's nearest."""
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
    """Flag the given periods as current, and all others as not current."""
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
def cycles_by_number() -> dict[int | None, RepeatCycle]:
    """The cycle that each satellite keeps, by its catalogue number."""
    return {
        row["catalog_number"]: RepeatCycle(*map(int, entry["repeat"].split("/")))
        for entry in _entries().values()
        for row in entry["satellites"]
        if "node_time" in row
    }


def mission_of(spacecraft: Spacecraft) -> str | None:
    """Its name in the catalogue, whatever the source that it came from."""
    return _missions_by_number().get(spacecraft.catalog_number)


@cache
def _missions_by_number() -> dict[int | None, str]:
    rows = ((name, row) for name, entry in _entries().items() for row in entry["satellites"])
    return {row["catalog_number"]: name for name, row in rows if "catalog_number" in row}


@cache
def track_grids(catalog_number: int | None) -> tuple[TrackGrid, ...]:
    """Those that the satellite has flown on."""
    grids = (
        TrackGrid(
            cycles_by_number()[catalog_number],
            entry["tracks"]["numbering"],
            (entry["tracks"] | row)["first_longitude_deg"],
        )
        for entry in _entries().values()
        for row in entry["satellites"]
        if "tracks" in entry and row["catalog_number"] == catalog_number
    )
    return tuple(dict.fromkeys(grids))


@cache
def _spelt_names() -> dict[str, tuple[str, str, str]]:
    """Each name that is a source, with the mission, satellite and sensor that it means."""
    names = {name: (name, "", "") for name in _entries()}
    for name, entry in _entries().items():
        for row in entry["satellites"]:
            names.setdefault(row["name"].lower().replace(" ", "-"), (name, row["name"], ""))
        names |= {key: (name, "", key) for key, one in entry["sensors"].items() if "by_name" in one}
    return names


@cache
def _meanings() -> dict[str, tuple[str, str, str]]:
    return {folded(name): meaning for name, meaning in reversed(_spelt_names().items())}


@cache
def _table() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


@cache
def _entries() -> dict[str, Any]:
    return {name: entry for name, entry in _table().items() if name != "as_of"}


@cache
def _mission(name: str, satellite: str) -> Mission:
    entry = _entries()[name]
    if "repeat" in entry:
        given = parsed({key: entry[key] for key in ("repeat", "inclination_deg")}, FLEET, name)
        orbit = repeating(given["repeat"], given["inclination_deg"])
    else:
        orbit = at_altitude(entry["altitude_km"], entry["inclination_deg"])
    if "northward_eccentricity" in entry:
        orbit = orbit.as_flown(entry["northward_eccentricity"])
    rows = [row for row in entry["satellites"] if satellite in ("", row["name"])]
    sensors = tuple(_build_sensor(name, sensor, rows, orbit) for sensor in entry["sensors"])
    as_of, sources = entry.get("as_of", _table()["as_of"]), tuple(entry["sources"])
    cautions = tuple({one["text"]: None for row in rows for one in _doubts_of(entry, row)})
    about = (sources, entry.get("note", ""), cautions)
    return Mission(name, entry["title"], as_of, *about, orbit, sensors, "moves_its_track" in entry)


def _build_sensor(
    mission: str, name: str, rows: list[dict[str, Any]], orbit: Orbit
) -> MissionSensor:
    """Build a sensor from the catalogue's rows, each of which is one period of one spacecraft."""
    entry = _entries()[mission]
    table = entry["sensors"][name]
    settings = FleetSettings.of(
        parsed({key: table[key] for key in table if key in FLEET}, FLEET, mission)
    )
    assert settings.passes
    defaults = build_constraints(settings, is_default=True)
    instrument = Instrument(sensor_of(settings), settings.passes, defaults, "radar" in table)

    def build_period(row: dict[str, Any]) -> ServicePeriod:
        since_s, until_s = _period_s(row)
        adds_ascending = bool(defaults) and "adds_ascending" in row
        return ServicePeriod(
            _build_ephemeris(orbit, row),
            (instrument._replace(adds_sunlit_ascending=adds_ascending),),
            max(since_s, _period_s(table)[0]),
            until_s,
            caveats=_doubts(entry, row),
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
    fleet = mark_current(fleet, find_periods_on(as_of_s(), fleet))
    geometry = replace(settings, constraints=())
    return MissionSensor(name, geometry, table["note"], instrument, tuple(fleet))


def _build_ephemeris(orbit: Orbit, row: dict[str, Any]) -> MeanElements:
    if "ltan" in row:
        return MeanElements.at_position(orbit, raan_at_local_time_deg(row["ltan"]), 0.0, "nominal")
    if "node_time" not in row:
        return MeanElements(orbit, 0.0, 0.0, "nominal")
    node_time_s = earth.seconds(row["node_time"])
    return MeanElements(orbit, node_time_s, row["node_longitude_deg"], "catalogue")


def _doubts(entry: dict[str, Any], row: dict[str, Any]) -> tuple[Caveat, ...]:
    if "catalog_number" not in row:
        return ()
    doubts = [
        Caveat(
            one["text"],
            "of_place" in one,
            *_period_s(one),
            tuple(one["outside_deg"]) if "outside_deg" in one else None,
            one.get("sun_below_deg"),
            one.get("direction"),
        )
        for one in _doubts_of(entry, row)
    ]
    far = (
        f"This is over two years past the catalogue's date, {_table()['as_of']}, and takes the "
        "satellites to fly on as they did then."
    )
    return (*doubts, Caveat(far, since_s=as_of_s() + _FORESEEN_DAYS * earth.DAY_S))


def _doubts_of(entry: dict[str, Any], row: dict[str, Any]) -> list[dict[str, Any]]:
    name = row["name"]
    return [one for one in entry.get("doubts", ()) if name in one.get("satellites", [name])]


def _period_s(table: dict[str, Any]) -> tuple[float, float]:
    return (
        _day_s(table["since"]) if "since" in table else -math.inf,
        _day_s(table["last_day"] + timedelta(days=1)) if "last_day" in table else math.inf,
    )


@cache
def _day_s(day: date) -> float:
    return earth.seconds(datetime.combine(day, time(), UTC))
