"""Overpasses as a calendar (RFC 5545), whose events fresh elements update and do not double."""

import hashlib
import math
from collections import Counter
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from isoroute.base.quantities import percent
from isoroute.commands.overpasses.findings import Overpass, OverpassFindings
from isoroute.ground.parallels import point_text
from isoroute.model.ephemeris import Ephemeris
from isoroute.model.identity import get_unique_number
from isoroute.render.ical import escaped, ical_pieces, instant

#: Successive passes lie more than this share of a revolution apart.
_PASS_SPACING_REVS = 0.8
#: The point crosses the orbit's plane once a day on each side, so this tells the crossings apart.
_CROSSING_STEP_S = 12 * 3600


def calendar_pieces(found: OverpassFindings) -> Iterator[str]:
    return ical_pieces("-//isoroute//overpasses//EN", _events(found))


def _events(found: OverpassFindings) -> Iterator[list[str]]:
    made, seen = instant(datetime.now(UTC)), Counter[bytes]()
    passes, places = found.passes, found.places.rows()
    for look, place, index, time_s in zip(
        found.objects(), passes.place, passes.observer, passes.time_s.tolist(), strict=True
    ):
        (name, *point_deg), observer = places[place], found.observers[index]
        # The same whatever the window, and whether the look comes a little early or late.
        label = _pass_label(observer.ephemeris.near(time_s), time_s, *point_deg)
        # A spacecraft's ID would change with its element set, if it has no catalogue number.
        lasting_name = get_unique_number(observer.spacecraft) or observer.name
        key = f"{lasting_name} {point_text(*point_deg)} {label}".encode()
        # Two strips, or a break in the light, can make several looks of one pass.
        seen[key] += 1
        start, others = (
            look.start or look.time,
            [one for one in found.warnings if one not in (look.note or "")],
        )
        yield [
            "BEGIN:VEVENT",
            f"UID:{hashlib.sha256(b'%s %d' % (key, seen[key])).hexdigest()[:32]}@isoroute",
            f"DTSTAMP:{made}",
            f"DTSTART:{instant(start)}",
            f"DTEND:{instant(max(look.end or start, start + timedelta(minutes=1)))}",
            f"SUMMARY:{escaped(f'{look.satellite} over {name}')}",
            f"LOCATION:{escaped(name)}",
            "DESCRIPTION:" + escaped("\n".join(filter(None, [_detail(look), look.note, *others]))),
            f"GEO:{point_deg[0]:.6f};{(point_deg[1] + 180) % 360 - 180:.6f}",
            "END:VEVENT",
        ]


def _detail(look: Overpass) -> str:
    facts = [
        look.direction,
        f"{look.off_nadir_deg:.1f}° off nadir",
        f"Sun at {look.sun_elevation_deg:.1f}°",
        look.start and look.covered is None and f"highest at {look.time:%H:%M:%S} UTC",
        look.track and f"track {look.track}",
        look.covered and f"covers {percent(look.covered)}",
        look.chance_clear is not None and f"{percent(look.chance_clear)} chance of a clear sky",
        look.downlink_time and f"down at {look.station} at {look.downlink_time:%Y-%m-%d %H:%M} UTC",
        look.local_time and f"{look.local_time:%H:%M} local time",
        f"view azimuth {look.view_azimuth_deg:.0f}°",
        f"Sun azimuth {look.sun_azimuth_deg:.0f}°",
    ]
    return ", ".join(str(one) for one in facts if one)


def _pass_label(
    ephemeris: Ephemeris, time_s: float, latitude_deg: float, longitude_deg: float
) -> tuple[int, int, int]:
    """The nearest time that the point crosses the orbit's plane, and the passes from then.

    A rounded time would change whenever a look slips over a round value. Fresh elements move a
    satellite along its orbit but hardly turn the plane, so the crossing stays, and the pass nearest
    to it has 40 minutes of room either way.
    """
    orbit = ephemeris.orbit
    tilt = math.tan(math.radians(orbit.inclination_deg))
    sine = math.tan(math.radians(latitude_deg)) / tilt if tilt else 1.0
    # Beyond the turning latitude, the two crossings are one nearest approach.
    rising_turns = math.asin(max(-1.0, min(1.0, sine))) / math.tau
    crossings_turns = [rising_turns, 0.5 - rising_turns] if abs(sine) < 1 else [rising_turns]
    from_node_turns = (longitude_deg - ephemeris.node_longitude_deg) / 360 + (
        time_s - ephemeris.node_time_s
    ) / orbit.nodal_day_s
    after_s = [
        math.remainder(from_node_turns - one, 1) * orbit.nodal_day_s for one in crossings_turns
    ]
    nearest_s = min(after_s, key=abs)
    return (
        after_s.index(nearest_s),
        math.floor((time_s - nearest_s) / _CROSSING_STEP_S),
        round(nearest_s / (_PASS_SPACING_REVS * orbit.nodal_period_s)),
    )
