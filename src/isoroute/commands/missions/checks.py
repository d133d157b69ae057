"""Comparison of the catalogue's ground tracks with element sets."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from isoroute.base.errors import InputError
from isoroute.base.hints import mention_option
from isoroute.base.notes import Note, Notes, deduplicate_notes
from isoroute.base.words import join_names
from isoroute.inputs import catalogue
from isoroute.inputs.fleet.groups import FleetGroup
from isoroute.inputs.fleet.mission_elements import attach_element_source, load_element_sources
from isoroute.inputs.options.parts import ElementSource
from isoroute.model import earth
from isoroute.model.elements import ElementSet
from isoroute.model.ephemeris import Ephemeris
from isoroute.propagation.sgp4_ephemeris import Sgp4Ephemeris

#: The maximum offset in node time that counts as agreement. Landsat's local time wanders by a
#: minute or two.
MAX_OFFSET_S = 120.0
#: The maximum offset along the equator that counts as agreement. JPSS's tracks wander by up to
#: 20 km.
MAX_OFFSET_KM = 20.0
#: The maximum difference in inclination. It is loose, because it only has to tell orbits apart.
_MAX_INCLINATION_DIFFERENCE_DEG = 0.2
#: The maximum difference in altitude. It allows for station-keeping but not for a change of orbit.
_MAX_ALTITUDE_DIFFERENCE_KM = 2


class TrackCheck(NamedTuple):
    """The offset of one satellite's element set from its ground track in the catalogue."""

    satellite: str
    #: How much later the element set crosses the ascending node than the catalogue predicts.
    offset_s: float
    #: How far east of the catalogue's node it crosses, along the equator.
    offset_km: float
    #: Whether the offsets, the inclination and the altitude are all within tolerance.
    agrees: bool
    #: The element set's epoch, in ISO 8601.
    epoch: str


def check_catalogue_tracks(
    groups: Sequence[FleetGroup], source: ElementSource
) -> tuple[tuple[TrackCheck, ...], Notes]:
    """Compare each mission satellite's catalogue track with its newest element set.

    A satellite is skipped if its service had ended by the epoch of that element set.
    """
    if not all(group.mission for group in groups):
        raise InputError(
            mention_option("check")
            + " compares the catalogue with element sets. Name only missions, or no source."
        )
    repeating_groups = [
        group
        for group in groups
        if group.mission and not catalogue.find_mission(group.mission)[0].needs_elements
    ]
    if not repeating_groups:
        raise InputError(f"{groups[0].label} has no repeat cycle, so there is no track to check.")
    checks, unchecked_names, notes = {}, [], list[Note]()
    for group in load_element_sources(attach_element_source(repeating_groups, source)):
        element_sets, reading_notes = group.select_element_sets()
        by_epoch = sorted(element_sets, key=lambda element_set: element_set.epoch_s)
        newest = {element_set.catalog_number: element_set for element_set in by_epoch}
        for spacecraft in group.select_mission_fleet():
            if not spacecraft.reference_ephemeris.is_from_catalogue:
                continue
            elements = newest.get(spacecraft.catalog_number)
            if elements is None and spacecraft.is_current:
                unchecked_names.append(spacecraft.name)
            if elements and any(elements.epoch_s < period.until_s for period in spacecraft.periods):
                period = catalogue.find_nearest_period(elements.epoch_s, spacecraft)
                checks[spacecraft.id] = _compare_with_catalogue(
                    spacecraft.name, period.ephemeris, elements
                )
        notes += reading_notes
    if not checks:
        raise InputError("All the element sets date from after their satellites left service.")
    if unchecked_names:
        names = join_names(unchecked_names, len(unchecked_names))
        text = f"These satellites have no element set and were not checked: {names}."
        notes.append(Note("elements-missing", text))
    return tuple(sorted(checks.values())), deduplicate_notes(notes)


def _compare_with_catalogue(name: str, reference: Ephemeris, elements: ElementSet) -> TrackCheck:
    """Measure an element set's ascending node against the nearest one of a catalogue track."""
    propagated, orbit = Sgp4Ephemeris.from_elements(elements), reference.orbit
    elapsed_s = propagated.node_time_s - reference.node_time_s
    revolutions = round(elapsed_s / orbit.nodal_period_s)
    offset_s = elapsed_s - revolutions * orbit.nodal_period_s
    reference_deg = reference.node_longitude_deg - 360 * revolutions * orbit.turns_per_revolution
    east_deg = math.remainder(propagated.node_longitude_deg - reference_deg, 360)
    offset_km = math.radians(east_deg) * earth.EQUATORIAL_RADIUS_KM
    # One node can match by chance, so the inclination and the altitude must match too.
    is_same_orbit = (
        abs(elements.inclination_deg - orbit.inclination_deg) < _MAX_INCLINATION_DIFFERENCE_DEG
        and abs(propagated.orbit.altitude_km - orbit.altitude_km) < _MAX_ALTITUDE_DIFFERENCE_KM
    )
    agrees = is_same_orbit and abs(offset_s) <= MAX_OFFSET_S and abs(offset_km) <= MAX_OFFSET_KM
    epoch = earth.format_iso_time(elements.epoch_s)
    # Adding 0.0 turns a rounded -0.0 into 0.0.
    return TrackCheck(name, round(offset_s, 1) + 0.0, round(offset_km, 2) + 0.0, agrees, epoch)
