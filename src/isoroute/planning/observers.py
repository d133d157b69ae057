"""Which of a request's satellites look at the ground."""

from collections import Counter, defaultdict
from dataclasses import replace

from isoroute.base.errors import InputError, MethodError
from isoroute.base.notes import Note, Notes
from isoroute.base.words import listed
from isoroute.inputs.fleet.satellites import satellites_of
from isoroute.inputs.request import Request
from isoroute.model.identity import identities, once_each
from isoroute.model.satellite import Satellite
from isoroute.model.sensor import NO_SENSOR, StripSensor


def observers_of(request: Request) -> tuple[list[Satellite], Notes]:
    """Each satellite once for each of its sensors and places, under a name of its own."""
    start = request.time.start
    satellites, source_notes = satellites_of(request.fleet)
    satellites, epoch_notes = once_each(satellites, request.seconds_of(start) if start else None)
    satellites, hovering_notes = _observing(_named_apart(satellites))
    return satellites, source_notes + hovering_notes + epoch_notes


def with_several_sensors(satellites: list[Satellite]) -> list[str]:
    current = [one for one in satellites if one.is_current]
    if len({one.name for one in current}) == len(current):
        return []
    carried = Counter(zip((one.name for one in current), identities(current), strict=True))
    return [name for (name, _), sensors in carried.items() if sensors > 1]


def nominal_place_notes(satellites: list[Satellite], in_daylight: bool) -> Notes:
    nominal = [satellite.name for satellite in satellites if satellite.origin == "nominal"]
    if not nominal or not (in_daylight or len(satellites) > 1):
        return ()
    text = f"{listed(nominal)}: known by the orbit alone, so the phase and local time are nominal."
    return (Note("nominal-place", text),)


def _named_apart(satellites: list[Satellite]) -> list[Satellite]:
    """Different satellites with one name get their catalogue numbers too."""
    numbers: dict[str, set[int | None]] = defaultdict(set)
    for satellite in satellites:
        numbers[satellite.name].add(satellite.catalog_number)
    return [
        replace(one, name=f"{one.name} ({one.catalog_number})")
        if len(numbers[one.name]) > 1 and one.catalog_number
        else one
        for one in satellites
    ]


def _observing(satellites: list[Satellite]) -> tuple[list[Satellite], Notes]:
    if blind := [satellite.name for satellite in satellites if satellite.sensor is NO_SENSOR]:
        raise InputError(
            f"No sensor is given for {listed(blind)}. Give --swath, --strip, --off-nadir, "
            "--incidence, --cone or --min-elevation."
        )

    def hovers(satellite: Satellite) -> bool:
        return satellite.orbit.is_geosynchronous and isinstance(satellite.sensor, StripSensor)

    if not (hovering := [satellite.name for satellite in satellites if hovers(satellite)]):
        return satellites, ()
    text = (
        f"{listed(hovering)}: a geostationary or geosynchronous satellite hovers and sweeps no "
        "strip, so the method does not apply. Give --cone or --min-elevation for a footprint."
    )
    if len(hovering) == len(satellites):
        raise MethodError(text)
    sweeping = [satellite for satellite in satellites if not hovers(satellite)]
    return sweeping, (Note("geosynchronous-left-out", f"Left out {text}"),)
