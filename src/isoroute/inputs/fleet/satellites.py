"""From groups and their settings to satellites."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import time

from isoroute.base.errors import InputError, SettingError
from isoroute.base.limits import limits, refuse_past
from isoroute.base.notes import Note, Notes
from isoroute.inputs import catalogue
from isoroute.inputs.fleet.groups import Group, first_numbers
from isoroute.inputs.fleet.mission_elements import refuse_without_elements
from isoroute.inputs.fleet.selection import refuse_unmatched
from isoroute.inputs.options.parts import NO_SETTINGS, FleetSettings
from isoroute.inputs.options.sensors import check_horizon, sensor_of
from isoroute.inputs.options.table import default_of
from isoroute.model.choices import Inclinations, Rideshares
from isoroute.model.cycle import RepeatCycle
from isoroute.model.elements import ElementSet
from isoroute.model.identity import once_each
from isoroute.model.orbit import Orbit, at_altitude, repeating
from isoroute.model.satellite import UNNAMED, Holding, Satellite, SunLimit, raan_at_local_time_deg
from isoroute.model.sensor import NO_SENSOR, Passes, Sensor
from isoroute.model.service import service_text
from isoroute.propagation import holding
from isoroute.propagation.drag import decay_notes

DEFAULT_LTAN: time = default_of("ltan")[0]


def satellites_of(groups: Sequence[Group]) -> tuple[list[Satellite], Notes]:
    """Those that settings make up are numbered by their place in the whole fleet."""
    satellites: list[Satellite] = []
    notes: Notes = ()
    for group, first in zip(groups, first_numbers(groups), strict=False):
        try:
            own, own_notes = _group_satellites(group)
        except SettingError as error:
            raise error.at(group.place) from None
        satellites += [
            one if one.name else replace(one, name=f"{UNNAMED} {first + index}")
            for index, one in enumerate(own)
            if index not in group.left_out
        ]
        notes += own_notes
        refuse_past(limits.get().satellites, len(satellites), "satellites", "Use --select.")
    return satellites, notes


def current_ones(satellites: Sequence[Satellite]) -> list[Satellite]:
    """Those that fly in a question without a date."""
    if current := [one for one in satellites if one.is_current]:
        retired = [
            one for one in current if one.until_s <= catalogue.as_of_s() and not one.elements
        ]
        return [_beside(retired, one, satellites) for one in current] if retired else current
    raise InputError(
        f"None of the satellites that are left is in service: {service_text(satellites)}. "
        "Give --start, or name them with --select."
    )


def _beside(retired: list[Satellite], one: Satellite, satellites: Sequence[Satellite]) -> Satellite:
    """In the place where it flew longest beside the retired satellites of its mission."""

    def together_s(place: Satellite) -> float:
        mates = (mate for mate in retired if mate.orbit == place.orbit and mate.name != place.name)
        return sum(
            max(0.0, min(mate.until_s, place.until_s) - max(mate.since_s, place.since_s))
            for mate in mates
        )

    same = (one.name, one.sensor, one.passes, "catalogue")
    places = (own for own in satellites if (own.name, own.sensor, own.passes, own.origin) == same)
    return max([one, *places], key=together_s) if one.origin == "catalogue" else one


def _group_satellites(group: Group) -> tuple[list[Satellite], Notes]:
    if group.mission:
        refuse_without_elements(group)
        if group.settings == NO_SETTINGS and not group.reading:
            return list(catalogue.find(group.mission)[1].satellites), ()
    _refuse_what_cannot_fly(group)
    settings, cycle_notes = _with_cycle_reduced(group.settings)
    if group.mission:
        settings = catalogue.find(group.mission)[1].settings.overridden(settings)
    satellites, source_notes = _source_satellites(group, settings)
    if settings.all_weather or settings.incidence_deg:
        satellites = [replace(one, is_all_weather=True) for one in satellites]
    satellites, pattern_notes = _arranged(_on_new_orbit(satellites, settings), settings)
    sensor_notes = () if satellites[0].sensor is NO_SENSOR else check_horizon(settings, satellites)
    return satellites, cycle_notes + source_notes + pattern_notes + sensor_notes


def _refuse_what_cannot_fly(group: Group) -> None:
    settings = group.settings
    if settings.select or settings.exclude:
        candidates = group.candidates()
        refuse_unmatched("select", settings.select or (), candidates, group.label)
        refuse_unmatched("exclude", settings.exclude or (), candidates, group.label)
        if settings.exclude and not group.chosen(candidates):
            rule = "leaves no satellite. Exclude fewer."
            raise SettingError("exclude", list(settings.exclude), rule)
    if isinstance(settings.altitude_km, tuple):
        rule = "is a range, which only orbits and design take. Give one altitude."
        raise SettingError("altitude_km", settings.altitude_km, rule)
    if isinstance(settings.inclination_deg, Inclinations):
        rule = "leaves a choice, which only design takes. Give one inclination, or use trade."
        raise SettingError("inclination_deg", settings.inclination_deg, rule)
    if settings.ltan and len(settings.ltan) > 1:
        what, mark = ("list", ",") if isinstance(settings.ltan, Rideshares) else ("window", "-")
        rule = f"is a {what}, which only design takes. Give one local time."
        raise SettingError("ltan", mark.join(f"{end:%H:%M}" for end in settings.ltan), rule)
    if settings.star and not settings.walker:
        raise SettingError("star", "true", "needs a pattern to spread. Give --walker too.")


def _with_cycle_reduced(settings: FleetSettings) -> tuple[FleetSettings, Notes]:
    cycle = settings.repeat
    if not isinstance(cycle, RepeatCycle) or cycle == cycle.reduced():
        return settings, ()
    text = f"The cycle {cycle} is not in lowest terms; reduced to {cycle.reduced()}."
    return replace(settings, repeat=cycle.reduced()), (Note("cycle-reduced", text),)


def _source_satellites(group: Group, settings: FleetSettings) -> tuple[list[Satellite], Notes]:
    """The source's own satellites, or one on the orbit of the settings, with the sensor given."""
    sensor, passes = sensor_of(settings), settings.passes or default_of("passes")
    held: Holding = settings.repeat or "detect"
    sets, notes = group.element_sets() if group.reading else ([], ())
    if group.mission:
        places = [
            replace(one, sensor=sensor, passes=passes, sun_limit=_sun_limit(group, one.sun_limit))
            for one in group.places()
        ]
        return [one for place in places for one in _on_own_sets(place, places, sets, held)], notes
    limit = _sun_limit(group, None)
    if group.reading:
        return [_from_elements(one, sensor, passes, held, limit) for one in sets], notes
    orbit = _orbit_of(settings, _inclination_deg(settings))
    if orbit is None:
        raise InputError(
            f"{group.place + ': ' if group.place else ''}There is no orbit. Name a mission, an "
            "element file or a study, or give --altitude or --repeat."
        )
    satellite = Satellite("", orbit, sensor, passes, 0.0, 0.0, sun_limit=limit)
    return [satellite.placed(raan_at_local_time_deg(DEFAULT_LTAN), 0.0)], ()


def _sun_limit(group: Group, own: SunLimit | None) -> SunLimit | None:
    """What is asked for, or else the sensor's own. --incidence makes any sensor a radar."""
    settings = group.settings
    if isinstance(asked_deg := settings.min_sun_elevation_deg, float):
        return SunLimit(asked_deg)
    if not own or asked_deg == "none" or settings.incidence_deg:
        return None
    return own._replace(adds_ascending=False) if settings.passes else own


def _on_own_sets(
    place: Satellite, places: list[Satellite], sets: list[ElementSet], held: Holding
) -> list[Satellite]:
    """A catalogue's satellite on each of its sets, or as it is if there is none.

    A set from before a satellite moved says nothing of its new place, so it belongs to one period.
    """
    periods = [one for one in places if one.catalog_number == place.catalog_number]
    own = [
        one
        for one in sets
        if one.catalog_number == place.catalog_number
        and catalogue.flying_on(one.epoch_s, periods) == [place]
    ]
    if not own:
        return [place]
    doubts = tuple(doubt for doubt in place.doubts if not doubt.is_of_place)
    freed = replace(place, holding=held, known_cycle=place.orbit.repeat, doubts=doubts)
    return [freed.on_elements(one) for one in own]


def _from_elements(
    elements: ElementSet, sensor: Sensor, passes: Passes, held: Holding, limit: SunLimit | None
) -> Satellite:
    orbit = elements.mean_orbit()
    return Satellite(
        elements.name,
        orbit,
        sensor,
        passes,
        *elements.node(orbit),
        origin="elements",
        catalog_number=elements.catalog_number,
        elements=elements,
        holding=held,
        known_cycle=catalogue.cycles_by_number().get(elements.catalog_number),
        sun_limit=limit,
    )


def _inclination_deg(settings: FleetSettings) -> float | None:
    return settings.inclination_deg if isinstance(settings.inclination_deg, float) else None


def _orbit_of(settings: FleetSettings, inclination_deg: float | None) -> Orbit | None:
    if isinstance(settings.altitude_km, float):
        return at_altitude(settings.altitude_km, inclination_deg)
    if isinstance(settings.repeat, RepeatCycle):
        return repeating(settings.repeat, inclination_deg)
    return None


def _on_new_orbit(satellites: list[Satellite], settings: FleetSettings) -> list[Satellite]:
    """Move a source's satellites to the orbit that settings give. RAANs and phases stay."""
    first = satellites[0]
    on_sets = any(one.elements for one in satellites)
    new_cycle = not on_sets and settings.repeat not in (None, "none", first.orbit.repeat)
    moves = new_cycle or settings.altitude_km or settings.inclination_deg is not None
    if first.origin == "settings" or not moves:
        return satellites

    def moved(satellite: Satellite) -> Satellite:
        old, inclination_deg = satellite.orbit, _inclination_deg(settings)
        if settings.inclination_deg is None and not old.is_sun_synchronous:
            inclination_deg = old.inclination_deg
        orbit = _orbit_of(settings, inclination_deg) or (
            repeating(old.repeat, inclination_deg)
            if old.repeat
            else at_altitude(old.altitude_km, inclination_deg)
        )
        new = replace(satellite.made_up(), orbit=orbit)
        return new.placed(satellite.raan_deg, satellite.phase_deg)

    return [moved(satellite) for satellite in _flying(satellites)]


def _arranged(
    satellites: list[Satellite], settings: FleetSettings
) -> tuple[list[Satellite], Notes]:
    """Lay out a pattern on the satellites' orbit, and turn the planes to a local time."""
    pattern = settings.walker or settings.positions_deg
    if not pattern and not settings.ltan:
        return satellites, ()
    flying = _flying(satellites)
    satellites, notes = holding.hold(flying, detect=True)
    first = satellites[0]
    places = settings.positions_deg or [(one.raan_deg, one.phase_deg) for one in satellites]
    if settings.walker:
        offsets = replace(settings.walker, star=bool(settings.star)).positions_deg()
        places = [(first.raan_deg + raan, first.phase_deg + phase) for raan, phase in offsets]
    if pattern:
        if any(satellite.orbit != first.orbit for satellite in satellites):
            rule = (
                "needs one orbit, and the source has several. Keep one mission, or pick a "
                "satellite with --select."
            )
            raise SettingError("walker" if settings.walker else "positions_deg", pattern, rule)
        satellites = [replace(first, name="")] * len(places)
    if first.orbit.eccentricity > holding.MOST_ECCENTRIC_HELD:
        raise InputError(f"{first.name} is eccentric, and patterns and --ltan need round orbits.")
    turn_deg = raan_at_local_time_deg(settings.ltan[0]) - places[0][0] if settings.ltan else 0
    return [
        one.made_up().placed(raan_deg + turn_deg, phase_deg)
        for one, (raan_deg, phase_deg) in zip(satellites, places, strict=True)
    ], notes + decay_notes(flying)


def _flying(satellites: list[Satellite]) -> list[Satellite]:
    """Each satellite once, in its present place."""
    return once_each(current_ones(satellites), None)[0]
