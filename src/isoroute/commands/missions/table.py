"""The tables of catalogue missions, of track checks and of satellites."""

from collections import defaultdict
from collections.abc import Sequence

from isoroute.base.words import format_count, join_names
from isoroute.commands.missions.checks import MAX_OFFSET_KM, MAX_OFFSET_S
from isoroute.commands.missions.findings import (
    CatalogueFindings,
    SatelliteFindings,
    find_listed_cycle,
)
from isoroute.inputs.catalogue import Mission, MissionSensor
from isoroute.model import earth
from isoroute.model.gsd import format_gsd
from isoroute.model.orbit import format_altitude
from isoroute.model.service import format_service_period
from isoroute.model.spacecraft import Observer, list_observers
from isoroute.planning.sunlight.daylight import get_sun_limit_deg
from isoroute.render.page import Page, Table


def build_catalogue_page(missions: Sequence[Mission]) -> Page:
    """Build the table of several missions, or the detailed page if there is only one."""
    if len(missions) == 1:
        return _build_mission_page(missions[0])
    rows = [
        (
            mission.name,
            *_describe_imaging(mission.sensors[0]),
            str(mission.orbit.repeat or "-"),
            f"{mission.orbit.altitude_km:.0f} km",
            ", ".join(sensor.name for sensor in mission.sensors),
        )
        for mission in missions
    ]
    header = ("mission", "kind", "GSD", "images", "cycle", "altitude", "sensors")
    footnote = (
        "The groups all, optical, radar and free each name many missions. "
        "The first sensor is the default. Write sentinel-3:slstr to select another sensor, or "
        "sentinel-3a for one satellite. A mission without a cycle needs --elements. Run isoroute "
        "missions NAME for a mission's history and sources."
    )
    headline = f"{len(missions)} missions, as of {max(mission.as_of for mission in missions)}."
    return Page([headline], [Table(header, rows, "", footnote, (0, 1, 3, 6))])


def _describe_imaging(sensor: MissionSensor) -> tuple[str, str, str]:
    """Return the table cells of a sensor's kind, its GSD at nadir and how it takes images."""
    instrument = sensor.instrument
    assert instrument.kind and instrument.gsd
    images = "free" if sensor.is_free else "routine"
    if instrument.image_width_km:
        images = f"tasked, {instrument.image_width_km:g} km"
    return instrument.kind, format_gsd(instrument.gsd.nadir_m), images


def _build_mission_page(mission: Mission) -> Page:
    """Build the page for one mission: its orbit, sources, sensors and service periods."""
    orbit = mission.orbit
    cycle = f"repeat cycle {orbit.repeat}" if orbit.repeat else "no repeat cycle"
    opening = [
        f"{mission.title}: {cycle}, {orbit.altitude_km:.0f} km, inclined "
        f"{orbit.inclination_deg:g}°. As of {mission.as_of}.",
    ]
    if mission.members:
        opening.append(f"Its satellites are those named {mission.members.names}.")
    if mission.needs_elements:
        opening.append(
            f"It needs element sets: isoroute revisit {mission.name} --elements celestrak"
        )
    if mission.note:
        opening.append(mission.note)
    opening.append(f"Sources: {'; '.join(mission.sources)}.")

    sensor_rows = []
    for sensor in mission.sensors:
        instrument = sensor.instrument
        limit_deg = get_sun_limit_deg(instrument)
        sun_limit = "-" if limit_deg is None else f"{limit_deg:g}°"
        sensor_rows.append((sensor.name, str(instrument.sensor), instrument.passes, sun_limit))
    sensor_header = ("sensor", "geometry", "passes", "min Sun elevation")
    sensor_notes = " ".join(f"{sensor.name}: {sensor.note}." for sensor in mission.sensors)
    imaging_rows = [
        (sensor.name, *_describe_imaging(sensor), sensor.gsd_basis) for sensor in mission.sensors
    ]
    tables = [
        Table(sensor_header, sensor_rows, "", sensor_notes, (0, 1, 2)),
        Table(
            ("sensor", "kind", "GSD", "images", "GSD of"), imaging_rows, text_columns=(0, 1, 3, 4)
        ),
    ]

    has_nodes = not mission.needs_elements
    observers = list_observers(mission.sensors[0].fleet)
    period_rows = [
        _format_period_row(observer, has_nodes)
        for observer in sorted(observers, key=lambda observer: (observer.name, observer.since_s))
        if observer.spacecraft.catalog_number
    ]
    if period_rows:
        header = ["satellite", "number", "operational"]
        if has_nodes:
            header += ["reference node", "longitude"]
        tables.append(Table(header, period_rows, "", " ".join(mission.caveat_texts), (0, 2)))
    return Page(opening, tables)


def _format_period_row(observer: Observer, has_node: bool) -> list[str]:
    """Format the table cells for one service period, with its reference node if it has one."""
    period = format_service_period(observer.since_s, observer.until_s)
    cells = [observer.name, str(observer.spacecraft.catalog_number), period]
    if has_node:
        ephemeris = observer.ephemeris
        cells += [
            earth.format_iso_time(ephemeris.node_time_s),
            f"{ephemeris.node_longitude_deg:.3f}°",
        ]
    return cells


def build_track_checks_page(findings: CatalogueFindings) -> Page:
    """Build the headline and table that compare the catalogue's tracks with element sets."""
    checks_by_satellite = defaultdict(list)
    for check in findings.checks:
        checks_by_satellite[check.satellite].append(check)
    has_histories = len(checks_by_satellite) < len(findings.checks)
    rows, disagreeing = [], []
    for name, checks in checks_by_satellite.items():
        worst = max(checks, key=lambda check: (not check.agrees, abs(check.offset_s)))
        verdict = "yes" if worst.agrees else "NO"
        if has_histories:
            verdict += f", {sum(check.agrees for check in checks):,} of {len(checks):,}"
        offsets = f"{worst.offset_s:+,.1f} s", f"{worst.offset_km:+,.1f} km"
        rows.append((name, worst.epoch, *offsets, verdict))
        if not worst.agrees:
            disagreeing.append(name)
    agreeing_count = len(rows) - len(disagreeing)
    headline = (
        f"The catalogue agrees with {agreeing_count} of {format_count(len(rows), 'satellite')}."
    )
    if disagreeing:
        headline += f" It disagrees with {join_names(disagreeing, 8)}: use --elements."
    footnote = (
        "Offsets are those of the element set's ascending node from the catalogue's; later and "
        f"east are positive. Agreement means within {MAX_OFFSET_S:g} s and {MAX_OFFSET_KM:g} km."
    )
    if has_histories:
        footnote += " Each row is a satellite's worst epoch; --format csv gives them all."
    header = ("satellite", "epoch", "time offset", "east offset", "agrees")
    return Page([headline], [Table(header, rows, "", footnote, (0,))], (), findings.warnings)


def build_satellites_page(findings: SatelliteFindings) -> Page:
    """Build the table of satellites with their epochs, mean orbits and repeat cycles."""
    rows = [
        (
            spacecraft.name,
            str(spacecraft.catalog_number or "-"),
            earth.format_iso_time(ephemeris.reference_time_s),
            format_altitude(ephemeris.orbit.perigee_km, ephemeris.orbit.apogee_km),
            f"{ephemeris.orbit.inclination_deg:.2f}°",
            f"{ephemeris.orbit.eccentricity:.4f}",
            str(find_listed_cycle(ephemeris) or "-"),
        )
        for spacecraft, ephemeris in findings.entries
    ]
    header = ("name", "number", "epoch", "altitude", "inclination", "eccentricity", "cycle")
    footnote = "A repeat cycle is shown if the orbit and its drag suggest that it is station-kept."
    table = Table(header, rows, "", footnote, (0,))
    headline = f"{format_count(len(findings.fleet), 'satellite')}."
    return Page([headline], [table], (), findings.warnings)
