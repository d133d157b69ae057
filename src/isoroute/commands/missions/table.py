"""The catalogue, and the satellites of a file, as tables."""

from collections.abc import Sequence

from isoroute.base.words import counted, listed
from isoroute.commands.missions.checks import AGREES_KM, AGREES_S
from isoroute.commands.missions.findings import (
    CatalogueFindings,
    SatelliteFindings,
    cycle_of,
    epoch_s,
)
from isoroute.inputs.catalogue import Mission
from isoroute.model import earth
from isoroute.model.service import period_text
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
            ", ".join(instrument.name for instrument in mission.instruments),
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
        (one.name, str(first.sensor), first.passes, f"{limit[0]:g}°" if limit else "-")
        for one in mission.instruments
        for first in one.satellites[:1]
        for limit in [first.sun_limit]
    ]
    notes = " ".join(f"{one.name}: {one.note}." for one in mission.instruments)
    satellites = [
        (
            one.name,
            str(one.catalog_number),
            period_text(one.since_s, one.until_s),
            *(earth.timestamp(one.node_time_s), f"{one.node_longitude_deg:.3f}°")
            * (not mission.needs_elements),
        )
        for one in sorted(
            mission.instruments[0].satellites, key=lambda one: (one.name, one.since_s)
        )
        if one.catalog_number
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
            one.name,
            str(one.catalog_number or "-"),
            earth.timestamp(epoch_s(one)),
            f"{one.orbit.altitude_km:,.0f} km",
            f"{one.orbit.inclination_deg:.2f}°",
            f"{one.orbit.eccentricity:.4f}",
            str(cycle_of(one) or "-"),
        )
        for one in found.satellites
    ]
    header = ("name", "number", "epoch", "altitude", "inclination", "eccentricity", "cycle")
    footnote = "A cycle is shown where the orbit and its drag make it likely that one is kept."
    table = Table(header, rows, "", footnote, (0,))
    return Page([f"{counted(len(rows), 'satellite')}."], [table], (), found.warnings)
