"""The missions that are known by name."""

import math
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from pathlib import Path
from typing import Any

from isoroute.base.errors import InputError
from isoroute.base.words import folded, listed, nearest, shown
from isoroute.inputs.options.parts import FleetSettings
from isoroute.inputs.options.sensors import sensor_of
from isoroute.inputs.options.settings import parsed
from isoroute.inputs.options.table import FLEET
from isoroute.model import earth
from isoroute.model.caveat import Doubt
from isoroute.model.cycle import RepeatCycle
from isoroute.model.orbit import Orbit, at_altitude, repeating
from isoroute.model.satellite import Satellite, SunLimit, raan_at_local_time_deg
from isoroute.model.track_grid import TrackGrid

#: Nothing is known of a satellite this long after the catalogue's date.
_FORESEEN_DAYS = 731
_MOST_SUGGESTED = 3


@dataclass(frozen=True)
class Instrument:
    name: str
    #: Of its geometry and passes.
    settings: FleetSettings
    note: str
    is_radar: bool
    #: The mission's satellites, carrying it: one entry for each period of service.
    satellites: tuple[Satellite, ...]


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
    instruments: tuple[Instrument, ...]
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
def find(text: str) -> tuple[Mission, Instrument]:
    """A mission and its sensor, from "sentinel-3" or "Sentinel 3:SLSTR".

    A satellite's name, such as "sentinel-3a", gives the mission with that satellite alone.
    """
    wanted, _, sensor = text.partition(":")
    if not (meaning := _meanings().get(folded(wanted))):
        raise InputError(
            f"{shown(text)} is not a mission in the catalogue.{nearest_names(wanted)} "
            "isoroute missions lists them."
        )
    name, satellite, own_sensor = meaning
    mission, sensor = _mission(name, satellite), sensor or own_sensor
    for instrument in mission.instruments:
        if not sensor or folded(instrument.name) == folded(sensor):
            return mission, instrument
    known = [instrument.name for instrument in mission.instruments]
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


def flying_on(day_s: float, entries: Sequence[Satellite]) -> list[Satellite]:
    """Those in service then. If there is none, each satellite in its nearest period of service."""
    if serving := [one for one in entries if one.since_s <= day_s < one.until_s]:
        return serving
    farthest_first = sorted(entries, key=lambda one: min(day_s - one.since_s, one.until_s - day_s))
    return list({one.name: one for one in farthest_first}.values())


@cache
def cycles_by_number() -> dict[int | None, RepeatCycle]:
    """The cycle that each satellite keeps, by its catalogue number."""
    return {
        row["catalog_number"]: RepeatCycle(*map(int, entry["repeat"].split("/")))
        for entry in _entries().values()
        for row in entry["satellites"]
        if "node_time" in row
    }


def mission_of(satellite: Satellite) -> str | None:
    """Its name in the catalogue, whatever the source that it came from."""
    return _missions_by_number().get(satellite.catalog_number)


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
    instruments = tuple(_instrument(name, sensor, rows, orbit) for sensor in entry["sensors"])
    as_of, sources = entry.get("as_of", _table()["as_of"]), tuple(entry["sources"])
    cautions = tuple({one["text"]: None for row in rows for one in _doubts_of(entry, row)})
    about = (sources, entry.get("note", ""), cautions)
    return Mission(
        name, entry["title"], as_of, *about, orbit, instruments, "moves_its_track" in entry
    )


def _instrument(mission: str, name: str, rows: list[dict[str, Any]], orbit: Orbit) -> Instrument:
    entry = _entries()[mission]
    table = entry["sensors"][name]
    given = parsed({key: table[key] for key in table if key in FLEET}, FLEET, mission)
    least_deg, settings = given.pop("min_sun_elevation_deg", None), FleetSettings.of(given)
    assert settings.passes
    carried = Satellite("", orbit, sensor_of(settings), settings.passes, 0.0, 0.0, "nominal")
    carried = replace(carried, is_all_weather="radar" in table)
    satellites = []
    for row in rows:
        since_s, until_s = _period_s(row)
        limit = None if least_deg is None else SunLimit(least_deg, True, "adds_ascending" in row)
        one = replace(
            _placed(carried, row),
            sun_limit=limit,
            since_s=max(since_s, _period_s(table)[0]),
            until_s=until_s,
            doubts=_doubts(entry, row),
        )
        satellites.append(one)
    current = flying_on(as_of_s(), satellites)
    marked = tuple(replace(one, is_current=one in current) for one in satellites)
    return Instrument(name, settings, table["note"], "radar" in table, marked)


def _placed(carried: Satellite, row: dict[str, Any]) -> Satellite:
    named = replace(carried, name=row["name"], catalog_number=row.get("catalog_number"))
    if "ltan" in row:
        return named.placed(raan_at_local_time_deg(row["ltan"]), 0.0)
    if "node_time" not in row:
        return named
    time_s, longitude_deg = earth.seconds(row["node_time"]), row["node_longitude_deg"]
    return replace(named, origin="catalogue", node_time_s=time_s, node_longitude_deg=longitude_deg)


def _doubts(entry: dict[str, Any], row: dict[str, Any]) -> tuple[Doubt, ...]:
    if "catalog_number" not in row:
        return ()
    doubts = [
        Doubt(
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
    return (*doubts, Doubt(far, since_s=as_of_s() + _FORESEEN_DAYS * earth.DAY_S))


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
