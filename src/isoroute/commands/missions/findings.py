"""Missions of the catalogue, or satellites of any source."""

from dataclasses import dataclass

from isoroute.commands.missions.checks import Check
from isoroute.inputs.catalogue import Mission
from isoroute.model.cycle import RepeatCycle
from isoroute.model.ephemeris import Ephemeris
from isoroute.model.spacecraft import Spacecraft
from isoroute.render.view import Findings


@dataclass(frozen=True, eq=False, kw_only=True)
class CatalogueFindings(Findings):
    missions: tuple[Mission, ...]
    checks: tuple[Check, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class SatelliteFindings(Findings):
    fleet: tuple[Spacecraft, ...]

    @property
    def entries(self) -> list[tuple[Spacecraft, Ephemeris]]:
        """One row of the listing for each spacecraft and trajectory."""
        return [(member, period.ephemeris) for member in self.fleet for period in member.periods]


def cycle_of(ephemeris: Ephemeris) -> RepeatCycle | None:
    """The one that it keeps, or on which its element set would be held."""
    return ephemeris.repeat_cycle or ephemeris.find_cycle_to_hold()
