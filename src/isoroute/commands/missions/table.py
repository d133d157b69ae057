"""The catalogue, and the satellites of a file, as tables."""

from collections.abc import Sequence

from isoroute.base.words import counted, listed
from isoroute.commands.missions.checks import AGREES_KM, AGREES_S
from isoroute.commands.missions.findings import CatalogueFindings, SatelliteFindings, cycle_of
from isoroute.inputs.catalogue import Mission
from isoroute.model import earth
from isoroute.model.service import period_text
from isoroute.model.spacecraft import list_observers
from isoroute.planning.daylight import get_sun_limit_deg
from isoroute.render.page import Page, Table


def catalogue_page(missions: Sequence[Mission]) -> Page:
    if len(missions) == 1:
        return _mission_page(missions[0])
    rows = [
        (
            mission.name,
            mission.title,
            str(mission.orbit.repeat or "-"),
            f"{mission.orbit.altitude_km:.0f} km",
            ", ".join(sensor.name for sensor in mission.sensors),
        )
        for mission in missions
    ]
    header = ("mission", "satellites", "cycle", "altitude", "sensors")
    footnote = (
        "The first sensor is the default; sentinel-3:slstr picks another, and sentinel-3a one "
        "satellite. A mission without a cycle needs --elements. isoroute missions NAME gives a "
        "mission's history and sources."
    )
    headline = f"{len(missions)} missions, as of {max(mission.as_of for mission in missions)}."
    return Page([headline], [Table(header, rows, "", footnote, (0, 1, 4))])


def _mission_page(mission: Mission) -> Page:
    orbit = mission.orbit
    cycle = f"repeat cycle {orbit.repeat}" if orbit.repeat else "no repeat cycle"
    opening = [
        f"{mission.title}: {cycle}, {orbit.altitude_km:.0f} km, inclined "
        f"{orbit.inclination_deg:g}°. As of {mission.as_of}.",
        *[f"It needs element sets: isoroute revisit {mission.name} --elements celestrak"]
        * mission.needs_elements,
        *filter(None, [mission.note]),
        f"Sources: {'; '.join(mission.sources)}.",
    ]
    sensors = [
        (
            sensor.name,
            str(sensor.instrument.sensor),
            sensor.instrument.passes,
            "-"
            if (limit_deg := get_sun_limit_deg(sensor.instrument)) is None
            else f"{limit_deg:g}°",
        )
        for sensor in mission.sensors
    ]
    notes = " ".join(f"{sensor.name}: {sensor.note}." for sensor in mission.sensors)
    satellites = [
        (
            one.name,
            str(one.spacecraft.catalog_number),
            period_text(one.since_s, one.until_s),
            *(
                earth.timestamp(one.ephemeris.node_time_s),
                f"{one.ephemeris.node_longitude_deg:.3f}°",
            )
            * (not mission.needs_elements),
        )
        for one in sorted(
            list_observers(mission.sensors[0].fleet),
            key=lambda observer: (observer.name, observer.since_s),
        )
        if one.spacecraft.catalog_number
    ]
    header = ("satellite", "number", "in service", "reference node", "longitude")
    tables = [Table(("sensor", "sees", "passes", "least Sun"), sensors, "", notes, (0, 1, 2))]
    if satellites:
        cautions = " ".join(mission.cautions)
        tables.append(Table(header[: len(satellites[0])], satellites, "", cautions, (0, 2)))
    return Page(opening, tables)


def checks_page(found: CatalogueFindings) -> Page:
    rows = [
        (
            one.satellite,
            one.epoch,
            f"{one.offset_s:+,.1f} s",
            f"{one.offset_km:+,.1f} km",
            "yes" if one.agrees else "NO",
        )
        for one in found.checks
    ]
    off = [one.satellite for one in found.checks if not one.agrees]
    headline = (
        f"The catalogue agrees with {len(rows) - len(off)} of {counted(len(rows), 'satellite')}"
    )
    headline += f". It does not with {listed(off, 8)}: use --elements." if off else "."
    footnote = (
        "How much later, and how far east, each crosses the equator than the catalogue has it. "
        f"They agree within {AGREES_S:g} s and {AGREES_KM:g} km."
    )
    table = Table(("satellite", "epoch", "later", "east", "agrees"), rows, "", footnote, (0,))
    return Page([headline], [table], (), found.warnings)


def satellites_page(found: SatelliteFindings) -> Page:
    rows = [
        (
            spacecraft.name,
            str(spacecraft.catalog_number or "-"),
            earth.timestamp(ephemeris.reference_time_s),
            f"{ephemeris.orbit.altitude_km:,.0f} km",
            f"{ephemeris.orbit.inclination_deg:.2f}°",
            f"{ephemeris.orbit.eccentricity:.4f}",
            str(cycle_of(ephemeris) or "-"),
        )
        for spacecraft, ephemeris in found.entries
    ]
    header = ("name", "number", "epoch", "altitude", "inclination", "eccentricity", "cycle")
    footnote = "A cycle is shown where the orbit and its drag make it likely that one is kept."
    table = Table(header, rows, "", footnote, (0,))
    return Page([f"{counted(len(found.fleet), 'satellite')}."], [table], (), found.warnings)
