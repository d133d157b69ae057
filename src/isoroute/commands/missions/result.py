"""The listings as users get them."""

import math
from dataclasses import dataclass
from typing import Any

from isoroute.commands.missions.checks import Check
from isoroute.commands.missions.findings import (
    CatalogueFindings,
    SatelliteFindings,
    cycle_of,
    epoch_s,
)
from isoroute.commands.missions.table import catalogue_page, checks_page, satellites_page
from isoroute.commands.result import Result
from isoroute.inputs.catalogue import Mission
from isoroute.model import earth
from isoroute.model.cycle import cycle_dict
from isoroute.model.satellite import Satellite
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
        return {
            "satellites": [_satellite_dict(satellite) for satellite in self.findings.satellites]
        }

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


def _satellite_dict(satellite: Satellite) -> dict[str, Any]:
    return {
        "name": satellite.name,
        "catalog_number": satellite.catalog_number,
        "epoch": earth.timestamp(epoch_s(satellite)),
        "altitude_km": satellite.orbit.altitude_km,
        "inclination_deg": satellite.orbit.inclination_deg,
        "eccentricity": satellite.orbit.eccentricity,
        "repeat": cycle_dict(cycle_of(satellite)),
        "node_time": earth.timestamp(satellite.node_time_s),
        "node_longitude_deg": math.remainder(satellite.node_longitude_deg, 360),
    }


def _mission_dict(mission: Mission) -> dict[str, Any]:
    def day(time_s: float) -> str | None:
        return earth.day_text(time_s) if math.isfinite(time_s) else None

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
                "name": instrument.name,
                "description": str(instrument.satellites[0].sensor),
                "passes": instrument.satellites[0].passes,
                "min_sun_elevation_deg": limit.min_elevation_deg if limit else None,
                "note": instrument.note,
            }
            for instrument in mission.instruments
            for limit in [instrument.satellites[0].sun_limit]
        ],
        "satellites": [
            {
                "name": one.name,
                "catalog_number": one.catalog_number,
                "node_time": earth.timestamp(one.node_time_s) if flies else None,
                "node_longitude_deg": one.node_longitude_deg if flies else None,
                "since": day(one.since_s),
                "until": day(one.until_s),
            }
            for one in mission.instruments[0].satellites
            for flies in [one.origin == "catalogue"]
        ],
        "sources": list(mission.sources),
        "note": " ".join([mission.note, *mission.cautions]).strip(),
    }
