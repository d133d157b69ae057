"""The catalogue's tracks against element sets."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from isoroute.base.errors import InputError
from isoroute.base.hints import mention
from isoroute.base.notes import Note, Notes, distinct
from isoroute.base.words import listed
from isoroute.inputs import catalogue
from isoroute.inputs.fleet.groups import Group
from isoroute.inputs.fleet.mission_elements import loaded, with_elements
from isoroute.inputs.options.parts import ElementSource
from isoroute.model import earth
from isoroute.model.elements import ElementSet
from isoroute.model.ephemeris import Ephemeris
from isoroute.propagation.sgp4_ephemeris import Sgp4Ephemeris

#: Landsat's local time wanders by a minute or two, and JPSS's tracks by up to 20 km.
AGREES_S, AGREES_KM = 120.0, 20.0


class Check(NamedTuple):
    satellite: str
    #: How much later and how far east the element set's ascending node lies than the catalogue's.
    offset_s: float
    offset_km: float
    agrees: bool
    epoch: str


def checks_of(groups: Sequence[Group], source: ElementSource) -> tuple[tuple[Check, ...], Notes]:
    """At each satellite's newest epoch, unless its service had ended by then."""
    if not all(group.mission for group in groups):
        raise InputError(
            mention("check") + " compares the catalogue with element sets. Name missions, or none."
        )
    held = [
        one for one in groups if one.mission and not catalogue.find(one.mission)[0].needs_elements
    ]
    if not held:
        raise InputError(f"{groups[0].label} holds no cycle, so there is no track to check.")
    checks, absent, notes = {}, [], list[Note]()
    for group in loaded(with_elements(held, source)):
        sets, set_notes = group.element_sets()
        newest = {one.catalog_number: one for one in sorted(sets, key=lambda one: one.epoch_s)}
        for spacecraft in group.select_mission_fleet():
            if not spacecraft.reference_ephemeris.is_from_catalogue:
                continue
            elements = newest.get(spacecraft.catalog_number)
            if elements is None and spacecraft.is_current:
                absent.append(spacecraft.name)
            if elements and any(elements.epoch_s < period.until_s for period in spacecraft.periods):
                period = catalogue.find_nearest_period(elements.epoch_s, spacecraft)
                checks[spacecraft.id] = _check(spacecraft.name, period.ephemeris, elements)
        notes += set_notes
    if not checks:
        raise InputError(
            "The element sets are all from after the end of their satellites' service."
        )
    if absent:
        text = f"Not checked, as there is no element set: {listed(absent, len(absent))}."
        notes.append(Note("elements-missing", text))
    return tuple(sorted(checks.values())), distinct(notes)


def _check(name: str, place: Ephemeris, elements: ElementSet) -> Check:
    flown, orbit = Sgp4Ephemeris.from_elements(elements), place.orbit
    revolutions = round((flown.node_time_s - place.node_time_s) / orbit.nodal_period_s)
    offset_s = flown.node_time_s - place.node_time_s - revolutions * orbit.nodal_period_s
    held_deg = place.node_longitude_deg - 360 * revolutions * orbit.turns_per_revolution
    east_deg = math.remainder(flown.node_longitude_deg - held_deg, 360)
    offset_km = math.radians(east_deg) * earth.EQUATORIAL_RADIUS_KM
    # One node can fall in the right place by chance; the orbit must be the same too.
    is_alike = (
        abs(elements.inclination_deg - orbit.inclination_deg) < 0.2
        and abs(flown.orbit.altitude_km - orbit.altitude_km) < 2
    )
    agrees = is_alike and abs(offset_s) <= AGREES_S and abs(offset_km) <= AGREES_KM
    epoch = earth.timestamp(elements.epoch_s)
    return Check(name, round(offset_s, 1) + 0.0, round(offset_km, 2) + 0.0, agrees, epoch)
