"""The listings as users get them."""

import math
from dataclasses import dataclass
from typing import Any

from isoroute.commands.missions.checks import Check
from isoroute.commands.missions.findings import CatalogueFindings, SatelliteFindings, cycle_of
from isoroute.commands.missions.table import catalogue_page, checks_page, satellites_page
from isoroute.commands.result import Result
from isoroute.inputs.catalogue import Mission
from isoroute.model import earth
from isoroute.model.cycle import cycle_dict
from isoroute.model.ephemeris import Ephemeris
from isoroute.model.spacecraft import Observer, Spacecraft, list_observers
from isoroute.planning.daylight import get_sun_limit_deg
from isoroute.render.page import Page
from isoroute.render.view import View, flattened


class CatalogueView(View[CatalogueFindings]):
    command = "missions"
    columns = (
        *("name", "title", "as_of", "repeat_revolutions", "repeat_days"),
        *("altitude_km", "inclination_deg", "sensors", "satellites"),
    )

    def fields(self) -> dict[str, Any]:
        return {"missions": [_mission_dict(mission) for mission in self.findings.missions]}

    def rows(self) -> list[tuple[Any, ...]]:
        rows = self.fields()["missions"]
        for row in rows:
            for key in ("sensors", "satellites"):
                row[key] = "; ".join(dict.fromkeys(entry["name"] for entry in row[key]))
        return [flattened(row, self.columns) for row in rows]

    def page(self) -> Page:
        return catalogue_page(self.findings.missions)._replace(warnings=self.findings.warnings)


class CheckView(View[CatalogueFindings]):
    command = "missions"
    columns = Check._fields

    def fields(self) -> dict[str, Any]:
        checks = [check._asdict() for check in self.findings.checks]
        return CatalogueView(self.findings).fields() | {"checks": checks}

    def rows(self) -> tuple[Check, ...]:
        return self.findings.checks

    def page(self) -> Page:
        return checks_page(self.findings)


class SatelliteView(View[SatelliteFindings]):
    command = "missions"
    columns = (
        *("name", "catalog_number", "epoch", "altitude_km", "inclination_deg", "eccentricity"),
        *("repeat_revolutions", "repeat_days", "node_time", "node_longitude_deg"),
    )

    def fields(self) -> dict[str, Any]:
        return {"satellites": [_satellite_dict(*entry) for entry in self.findings.entries]}

    def rows(self) -> list[tuple[Any, ...]]:
        return [flattened(row, self.columns) for row in self.fields()["satellites"]]

    def page(self) -> Page:
        return satellites_page(self.findings)


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Catalogue(Result):
    """Missions of the catalogue. Read them with `to_dict` or `to_pandas`."""


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Satellites(Result):
    """The satellites of files and fleets. Read them with `to_dict` or `to_pandas`."""


def _satellite_dict(spacecraft: Spacecraft, ephemeris: Ephemeris) -> dict[str, Any]:
    return {
        "name": spacecraft.name,
        "catalog_number": spacecraft.catalog_number,
        "epoch": earth.timestamp(ephemeris.reference_time_s),
        "altitude_km": ephemeris.orbit.altitude_km,
        "inclination_deg": ephemeris.orbit.inclination_deg,
        "eccentricity": ephemeris.orbit.eccentricity,
        "repeat": cycle_dict(cycle_of(ephemeris)),
        "node_time": earth.timestamp(ephemeris.node_time_s),
        "node_longitude_deg": math.remainder(ephemeris.node_longitude_deg, 360),
    }


def _mission_dict(mission: Mission) -> dict[str, Any]:
    def day(time_s: float) -> str | None:
        return earth.day_text(time_s) if math.isfinite(time_s) else None

    def describe_period(row: Observer) -> dict[str, Any]:
        ephemeris, has_node = row.ephemeris, row.ephemeris.is_from_catalogue
        return {
            "name": row.name,
            "catalog_number": row.spacecraft.catalog_number,
            "node_time": earth.timestamp(ephemeris.node_time_s) if has_node else None,
            "node_longitude_deg": ephemeris.node_longitude_deg if has_node else None,
            "since": day(row.since_s),
            "until": day(row.until_s),
        }

    return {
        "name": mission.name,
        "title": mission.title,
        "as_of": str(mission.as_of),
        "repeat": cycle_dict(mission.orbit.repeat),
        "altitude_km": mission.orbit.altitude_km,
        "inclination_deg": mission.orbit.inclination_deg,
        "needs_elements": mission.needs_elements,
        "sensors": [
            {
                "name": sensor.name,
                "description": str(sensor.instrument.sensor),
                "passes": sensor.instrument.passes,
                "min_sun_elevation_deg": get_sun_limit_deg(sensor.instrument),
                "note": sensor.note,
            }
            for sensor in mission.sensors
        ],
        "satellites": list(map(describe_period, list_observers(mission.sensors[0].fleet))),
        "sources": list(mission.sources),
        "note": " ".join([mission.note, *mission.cautions]).strip(),
    }
