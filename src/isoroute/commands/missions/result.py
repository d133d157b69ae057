"""The public results of `missions`, and the views that render them."""

import math
from dataclasses import dataclass
from typing import Any

from isoroute.commands.missions.checks import TrackCheck
from isoroute.commands.missions.findings import (
    CatalogueFindings,
    SatelliteFindings,
    find_listed_cycle,
)
from isoroute.commands.missions.table import (
    build_catalogue_page,
    build_satellites_page,
    build_track_checks_page,
)
from isoroute.commands.result import Result
from isoroute.inputs.catalogue import Mission
from isoroute.model import earth
from isoroute.model.cycle import cycle_to_dict
from isoroute.model.ephemeris import Ephemeris
from isoroute.model.spacecraft import Observer, Spacecraft, list_observers
from isoroute.planning.sunlight.daylight import get_sun_limit_deg
from isoroute.render.page import Page
from isoroute.render.view import View, flatten_to_row


class CatalogueView(View[CatalogueFindings]):
    """The renderer of catalogue missions as a table, JSON and rows."""

    command = "missions"
    columns = (
        *("name", "title", "as_of", "repeat_revolutions", "repeat_days"),
        *("altitude_km", "inclination_deg", "sensors", "satellites"),
    )

    def build_json_fields(self) -> dict[str, Any]:
        return {"missions": [_serialise_mission(mission) for mission in self.findings.missions]}

    def iterate_rows(self) -> list[tuple[Any, ...]]:
        rows = self.build_json_fields()["missions"]
        for row in rows:
            for key in ("sensors", "satellites"):
                row[key] = "; ".join(dict.fromkeys(entry["name"] for entry in row[key]))
        return [flatten_to_row(row, self.columns) for row in rows]

    def build_page(self) -> Page:
        return build_catalogue_page(self.findings.missions)._replace(
            warnings=self.findings.warnings
        )


class CheckView(View[CatalogueFindings]):
    """The renderer of the comparison between the catalogue's tracks and element sets."""

    command = "missions"
    columns = TrackCheck._fields

    def build_json_fields(self) -> dict[str, Any]:
        checks = [check._asdict() for check in self.findings.checks]
        return CatalogueView(self.findings).build_json_fields() | {"checks": checks}

    def iterate_rows(self) -> tuple[TrackCheck, ...]:
        return self.findings.checks

    def build_page(self) -> Page:
        return build_track_checks_page(self.findings)


class SatelliteView(View[SatelliteFindings]):
    """The renderer of a list of satellites and their orbits as a table, JSON and rows."""

    command = "missions"
    columns = (
        *("name", "catalog_number", "epoch", "altitude_km", "inclination_deg", "eccentricity"),
        *("repeat_revolutions", "repeat_days", "node_time", "node_longitude_deg"),
    )

    def build_json_fields(self) -> dict[str, Any]:
        return {"satellites": [_serialise_satellite(*entry) for entry in self.findings.entries]}

    def iterate_rows(self) -> list[tuple[Any, ...]]:
        return [flatten_to_row(row, self.columns) for row in self.build_json_fields()["satellites"]]

    def build_page(self) -> Page:
        return build_satellites_page(self.findings)


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Catalogue(Result):
    """A listing of catalogue missions, as returned by `missions`.

    Read it with `to_dict` or `to_pandas`. The dictionary's "missions" list gives each mission's
    orbit, sensors, satellites, service periods and sources. With `check`, it also has a "checks"
    list, and the rows of `to_pandas` are those checks.

    Example:
        >>> import isoroute
        >>> (mission,) = isoroute.missions("sentinel-2").to_dict()["missions"]
        >>> mission["repeat"]
        {'revolutions': 143, 'days': 10}
    """


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Satellites(Result):
    """A listing of the satellites in files or fleets, as returned by `missions`.

    Read it with `to_dict` or `to_pandas`. The dictionary's "satellites" list gives each
    satellite's name, catalogue number, epoch, mean orbit, repeat cycle and ascending node.

    Example:
        >>> import isoroute
        >>> (satellite,) = isoroute.missions("landsat", select="*8").to_dict()["satellites"]
        >>> satellite["name"], satellite["catalog_number"]
        ('LANDSAT 8', 39084)
    """


def _serialise_satellite(spacecraft: Spacecraft, ephemeris: Ephemeris) -> dict[str, Any]:
    """Build the JSON object for a satellite's identity, mean orbit and ascending node."""
    return {
        "name": spacecraft.name,
        "catalog_number": spacecraft.catalog_number,
        "epoch": earth.format_iso_time(ephemeris.reference_time_s),
        "altitude_km": ephemeris.orbit.altitude_km,
        "inclination_deg": ephemeris.orbit.inclination_deg,
        "eccentricity": ephemeris.orbit.eccentricity,
        "repeat": cycle_to_dict(find_listed_cycle(ephemeris)),
        "node_time": earth.format_iso_time(ephemeris.node_time_s),
        "node_longitude_deg": math.remainder(ephemeris.node_longitude_deg, 360),
    }


def _serialise_mission(mission: Mission) -> dict[str, Any]:
    """Build the JSON object for a mission's orbit, sensors, service periods and sources."""

    def format_day(time_s: float) -> str | None:
        """Format a time as an ISO date, or return None for the open end of a period."""
        return earth.format_date(time_s) if math.isfinite(time_s) else None

    def serialise_period(observer: Observer) -> dict[str, Any]:
        """Build the JSON object for one service period of one satellite."""
        ephemeris = observer.ephemeris
        has_node = ephemeris.is_from_catalogue
        return {
            "name": observer.name,
            "catalog_number": observer.spacecraft.catalog_number,
            "node_time": earth.format_iso_time(ephemeris.node_time_s) if has_node else None,
            "node_longitude_deg": ephemeris.node_longitude_deg if has_node else None,
            "since": format_day(observer.since_s),
            "until": format_day(observer.until_s),
        }

    return {
        "name": mission.name,
        "title": mission.title,
        "as_of": str(mission.as_of),
        "repeat": cycle_to_dict(mission.orbit.repeat),
        "altitude_km": mission.orbit.altitude_km,
        "inclination_deg": mission.orbit.inclination_deg,
        "needs_elements": mission.needs_elements,
        "name_pattern": mission.members.names if mission.members else None,
        "sensors": [
            {
                "name": sensor.name,
                "description": str(sensor.instrument.sensor),
                "passes": sensor.instrument.passes,
                "min_sun_elevation_deg": get_sun_limit_deg(sensor.instrument),
                "note": sensor.note,
                "kind": sensor.instrument.kind,
                "tasked": sensor.instrument.is_tasked,
                "gsd_m": sensor.instrument.gsd and sensor.instrument.gsd.nadir_m,
                "gsd_basis": sensor.gsd_basis,
                "image_width_km": sensor.instrument.image_width_km,
                "free": sensor.is_free,
            }
            for sensor in mission.sensors
        ],
        "satellites": list(map(serialise_period, list_observers(mission.sensors[0].fleet))),
        "sources": list(mission.sources),
        "note": " ".join([mission.note, *mission.caveat_texts]).strip(),
    }
