"""Export of overpasses as an iCalendar file (RFC 5545).

Event IDs are stable, so importing a calendar created from newer element sets updates the events
instead of duplicating them.
"""

import hashlib
import math
from collections import Counter
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from isoroute.base.quantities import format_percent
from isoroute.commands.overpasses.findings import Overpass, OverpassFindings
from isoroute.commands.overpasses.timing import format_time_errors
from isoroute.ground.parallels import format_point
from isoroute.model.ephemeris import Ephemeris
from isoroute.model.gsd import format_gsd
from isoroute.model.identity import get_unique_number
from isoroute.model.look_terms import LookTerms
from isoroute.planning.assumptions.headline import format_sensor_qualifier
from isoroute.render.ical import escape_text, format_timestamp, stream_ical

#: The step, in revolutions, in which passes are numbered. Successive passes lie further apart than
#: this, so they get different numbers.
_PASS_SPACING_REVS = 0.8
#: The step in which crossings of the orbit plane are numbered. A point crosses the plane once a day
#: for each pass direction, so half a day tells the crossings apart.
_CROSSING_STEP_S = 12 * 3600


def iter_calendar_text(findings: OverpassFindings) -> Iterator[str]:
    """Yield the text of an iCalendar file in pieces, with one event for each overpass."""
    return stream_ical("-//isoroute//overpasses//EN", _iter_events(findings))


def _iter_events(findings: OverpassFindings) -> Iterator[list[str]]:
    """Yield the lines of one calendar event for each overpass."""
    created = format_timestamp(datetime.now(UTC))
    sensor_qualifier = format_sensor_qualifier(findings.notes)
    key_counts = Counter[bytes]()
    passes, places = findings.passes, findings.places.to_rows()
    for look, place, index, time_s in zip(
        findings.iter_overpasses(),
        passes.place,
        passes.observer,
        passes.time_s.tolist(),
        strict=True,
    ):
        if look.imaged == 0:
            continue  # The plan does not use this pass.
        name, latitude_deg, longitude_deg = places[place]
        observer = findings.observers[index]
        # The ID does not depend on the window, or on small shifts in the time of the look.
        pass_id = _identify_pass(
            observer.ephemeris.select_for_time(time_s), time_s, latitude_deg, longitude_deg
        )
        # A spacecraft's ID would change with its element set, if it has no catalogue number.
        stable_name = get_unique_number(observer.spacecraft) or observer.name
        key = f"{stable_name} {format_point(latitude_deg, longitude_deg)} {pass_id}".encode()
        # Two strips, or a break in the light, can make several looks of one pass.
        key_counts[key] += 1
        digest = hashlib.sha256(b"%s %d" % (key, key_counts[key])).hexdigest()
        start = look.start or look.time
        other_warnings = [text for text in findings.warnings if text not in (look.note or "")]
        description = "\n".join(
            filter(None, [_describe_look(look, findings.terms), look.note, *other_warnings])
        )
        yield [
            "BEGIN:VEVENT",
            f"UID:{digest[:32]}@isoroute",
            f"DTSTAMP:{created}",
            f"DTSTART:{format_timestamp(start)}",
            f"DTEND:{format_timestamp(max(look.end or start, start + timedelta(minutes=1)))}",
            f"SUMMARY:{escape_text(f'{look.satellite} over {name}{sensor_qualifier}')}",
            f"LOCATION:{escape_text(name)}",
            f"DESCRIPTION:{escape_text(description)}",
            f"GEO:{latitude_deg:.6f};{(longitude_deg + 180) % 360 - 180:.6f}",
            "END:VEVENT",
        ]


def _describe_look(look: Overpass, terms: LookTerms) -> str:
    """Summarise a look's direction, angles and other details on one line for a calendar event."""
    facts = [
        look.direction,
        f"{look.off_nadir_deg:.1f}° off nadir",
        f"Sun at {look.sun_elevation_deg:.1f}°",
    ]
    if time_errors := format_time_errors([look]):
        facts.append(f"time error {time_errors[0]}")
    if look.start and look.covered is None:
        facts.append(f"highest at {look.time:%H:%M:%S} UTC")
    if look.tasked and look.gsd_m:
        facts.append(f"must be tasked, GSD {format_gsd(look.gsd_m)}")
    if look.track:
        facts.append(f"track {look.track}")
    if look.imaged:
        facts.append(f"{format_percent(look.imaged)} of the region imaged")
    elif look.covered:
        facts.append(f"{format_percent(look.covered)} of the region {terms.seen}")
    if look.chance_clear is not None:
        facts.append(f"{format_percent(look.chance_clear)} clear-sky probability")
    if look.downlink_time:
        facts.append(f"downlink to {look.station} at {look.downlink_time:%Y-%m-%d %H:%M} UTC")
    if look.local_time:
        facts.append(f"{look.local_time:%H:%M} local time")
    facts.append(f"view azimuth {look.view_azimuth_deg:.0f}°")
    facts.append(f"Sun azimuth {look.sun_azimuth_deg:.0f}°")
    return ", ".join(facts)


def _identify_pass(
    ephemeris: Ephemeris, time_s: float, latitude_deg: float, longitude_deg: float
) -> tuple[int, int, int]:
    """Identify a pass by three integers that stay the same when its element set is updated.

    They are the half of the orbit in which the point crosses the orbit plane, the number of that
    crossing, and the number of the pass counted from that crossing.

    A rounded time would change whenever a look slipped over a round value. A newer element set
    moves a satellite along its orbit but hardly turns the plane, so the crossing is stable, and the
    pass nearest to it can shift by 40 minutes either way.
    """
    orbit = ephemeris.orbit
    tan_inclination = math.tan(math.radians(orbit.inclination_deg))
    sine = math.tan(math.radians(latitude_deg)) / tan_inclination if tan_inclination else 1.0
    # Beyond the turning latitude, the two crossings merge into one closest approach.
    ascending_turns = math.asin(max(-1.0, min(1.0, sine))) / math.tau
    crossings_turns = (
        [ascending_turns, 0.5 - ascending_turns] if abs(sine) < 1 else [ascending_turns]
    )
    east_of_node_turns = (longitude_deg - ephemeris.node_longitude_deg) / 360
    from_node_turns = east_of_node_turns + (time_s - ephemeris.node_time_s) / orbit.nodal_day_s
    since_crossings_s = [
        math.remainder(from_node_turns - turns, 1) * orbit.nodal_day_s for turns in crossings_turns
    ]
    nearest_s = min(since_crossings_s, key=abs)
    return (
        since_crossings_s.index(nearest_s),
        math.floor((time_s - nearest_s) / _CROSSING_STEP_S),
        round(nearest_s / (_PASS_SPACING_REVS * orbit.nodal_period_s)),
    )
