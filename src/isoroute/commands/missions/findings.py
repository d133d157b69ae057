"""The data behind the listings of catalogue missions and of satellites."""

from dataclasses import dataclass

from isoroute.commands.missions.checks import TrackCheck
from isoroute.inputs.catalogue import Mission
from isoroute.model.cycle import RepeatCycle
from isoroute.model.ephemeris import Ephemeris
from isoroute.model.spacecraft import Spacecraft
from isoroute.render.view import Findings


@dataclass(frozen=True, eq=False, kw_only=True)
class CatalogueFindings(Findings):
    """The catalogue missions to list, with any checks of their tracks against element sets."""

    missions: tuple[Mission, ...]
    checks: tuple[TrackCheck, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class SatelliteFindings(Findings):
    """The spacecraft to list, from any source."""

    fleet: tuple[Spacecraft, ...]

    @property
    def entries(self) -> list[tuple[Spacecraft, Ephemeris]]:
        """The rows of the listing: each spacecraft with the ephemeris of each service period."""
        return [(member, period.ephemeris) for member in self.fleet for period in member.periods]


def find_listed_cycle(ephemeris: Ephemeris) -> RepeatCycle | None:
    """Return an ephemeris's repeat cycle, or the one that it appears to keep, or else None."""
    return ephemeris.repeat_cycle or ephemeris.find_cycle_to_hold()
