"""Missions of the catalogue, or satellites of any source."""

from dataclasses import dataclass

from isoroute.commands.missions.checks import Check
from isoroute.inputs.catalogue import Mission
from isoroute.model.cycle import RepeatCycle
from isoroute.model.satellite import Satellite
from isoroute.propagation.holding import cycle_to_hold
from isoroute.render.view import Findings


@dataclass(frozen=True, eq=False, kw_only=True)
class CatalogueFindings(Findings):
    missions: tuple[Mission, ...]
    checks: tuple[Check, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class SatelliteFindings(Findings):
    satellites: tuple[Satellite, ...]


def epoch_s(satellite: Satellite) -> float:
    return satellite.elements.epoch_s if satellite.elements else satellite.node_time_s


def cycle_of(satellite: Satellite) -> RepeatCycle | None:
    """The one that it keeps, or on which its element set would be held."""
    return satellite.orbit.repeat or cycle_to_hold(satellite)
