"""Reads a request's fleet, and checks that its spacecraft can observe the ground."""

from collections import defaultdict
from collections.abc import Sequence

from isoroute.base.errors import InputError, MethodError
from isoroute.base.hints import Hint
from isoroute.base.notes import Note, Notes
from isoroute.base.words import listed
from isoroute.inputs.fleet.reader import read_fleet
from isoroute.inputs.options.spelling import spell_as_flag
from isoroute.inputs.request import Request
from isoroute.model.sensor import NO_SENSOR, StripSensor
from isoroute.model.spacecraft import (
    Observer,
    Spacecraft,
    group_observers,
    list_names,
    list_observers,
)


def read_observing_fleet(request: Request) -> tuple[Sequence[Spacecraft], Notes]:
    """Read the fleet, and leave out the instruments to which the method does not apply."""
    start = request.time.start
    fleet, source_notes = read_fleet(request.fleet, request.seconds_of(start) if start else None)
    fleet, hovering_notes = _drop_hovering_strips(_disambiguate_names(fleet))
    return fleet, source_notes + hovering_notes


def list_multi_instrument_names(fleet: Sequence[Spacecraft]) -> list[str]:
    """Name the spacecraft that currently operate more than one instrument."""
    return [
        spacecraft.name
        for spacecraft in fleet
        if sum(len(period.instruments) for period in spacecraft.periods if period.is_current) > 1
    ]


def list_nominal_names(fleet: Sequence[Spacecraft]) -> list[str]:
    return [spacecraft.name for spacecraft in fleet if spacecraft.reference_ephemeris.is_nominal]


def nominal_place_notes(fleet: Sequence[Spacecraft], is_dated: bool) -> Notes:
    """Warn of placeholder nodes, where the phase or the local time affects the answer."""
    if not (names := list_nominal_names(fleet)):
        return ()
    is_constrained = any(row.instrument.constraints for row in list_observers(fleet))
    if len(fleet) == 1 and not (is_dated and is_constrained):
        return ()
    text = f"{listed(names)}: known by the orbit alone, so the phase and local time are nominal."
    return (Note("nominal-place", text),)


def _disambiguate_names(fleet: Sequence[Spacecraft]) -> list[Spacecraft]:
    """Append the catalogue number to a name that spacecraft with different numbers share."""
    numbers: dict[str, set[int | None]] = defaultdict(set)
    for spacecraft in fleet:
        numbers[spacecraft.name].add(spacecraft.catalog_number)
    return [
        spacecraft._replace(name=f"{spacecraft.name} ({spacecraft.catalog_number})")
        if len(numbers[spacecraft.name]) > 1 and spacecraft.catalog_number
        else spacecraft
        for spacecraft in fleet
    ]


def _drop_hovering_strips(fleet: list[Spacecraft]) -> tuple[list[Spacecraft], Notes]:
    observers = list_observers(fleet)
    if blind := list_names(row for row in observers if row.sensor is NO_SENSOR):
        raise InputError(
            f"No sensor is given for {listed(blind)}."
            + Hint(
                "Give {swath_km}[, {strips_km}][, {off_nadir_deg}][, {incidence_deg}][, "
                "{cone_deg}][ or {min_elevation_deg}]."
            )
        )

    def hovers(row: Observer) -> bool:
        return row.orbit.is_geosynchronous and isinstance(row.sensor, StripSensor)

    if not (hovering := list_names(filter(hovers, observers))):
        return fleet, ()
    fact = (
        f"{listed(hovering)}: a geostationary or geosynchronous satellite hovers and sweeps no "
        "strip, so the method does not apply."
    )
    message = fact + Hint("Give [{cone_deg} or ]{min_elevation_deg} for a footprint.")
    if not (sweeping := [row for row in observers if not hovers(row)]):
        raise MethodError(message)
    note = Note("geosynchronous-left-out", f"Left out {message.spell(spell_as_flag)}")
    return group_observers(sweeping), (note,)
