"""Overpasses as a table and as a calendar."""

import hashlib
from datetime import timedelta

from isoroute.base.quantities import duration
from isoroute.base.words import counted
from isoroute.model.ground import point_text
from isoroute.model.span import window_text
from isoroute.questions.overpasses.findings import OverpassFindings
from isoroute.render.ical import escaped, ical_text
from isoroute.render.page import Page, Table


def summary(found: OverpassFindings) -> str:
    place, looks = point_text(*found.point_deg), len(found.overpasses)
    return f"{place}: {counted(looks, 'look') if looks else 'no look'} in {window_text(found.span)}"


def overpasses_page(found: OverpassFindings) -> Page:
    looks = found.overpasses
    lasting = any(look.start for look in looks)
    header = ("time (UTC)", "satellite", "direction", "off nadir", "Sun", "since the last", "lasts")
    rows = [
        (
            f"{look.time:%Y-%m-%d %H:%M:%S}",
            look.satellite,
            look.direction,
            f"{look.off_nadir_deg:.1f}°",
            f"{look.sun_elevation_deg:.1f}°",
            duration((look.time - looks[index - 1].time).total_seconds() if index else None),
            duration((look.end - look.start).total_seconds() if look.start and look.end else None),
        )[: 6 + lasting]
        for index, look in enumerate(looks)
    ]
    tables = [Table(header[: 6 + lasting], rows, text_columns=(0, 1, 2))] if rows else []
    return Page([f"{summary(found)}."], tables, found.assumptions, found.warnings)


def calendar(found: OverpassFindings) -> str:
    """iCalendar (RFC 5545). The same look keeps its identifier, so importing twice is harmless."""
    latitude_deg, longitude_deg = found.point_deg
    place, stamp = point_text(latitude_deg, longitude_deg), "%Y%m%dT%H%M%SZ"
    lines = ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//isoroute//overpasses//EN"]
    for look in found.overpasses:
        start = look.start or look.time
        identity = hashlib.sha256(f"{look.satellite} {look.time} {place}".encode()).hexdigest()
        detail = (
            f"{look.direction}, {look.off_nadir_deg:.1f}° off nadir, "
            f"Sun at {look.sun_elevation_deg:.1f}°"
        )
        lines += [
            "BEGIN:VEVENT",
            f"UID:{identity[:32]}@isoroute",
            f"DTSTAMP:{look.time:{stamp}}",
            f"DTSTART:{start:{stamp}}",
            f"DTEND:{max(look.end or start, start + timedelta(minutes=1)):{stamp}}",
            f"SUMMARY:{escaped(f'{look.satellite} over {place}')}",
            f"DESCRIPTION:{escaped(detail)}",
            f"GEO:{latitude_deg:.6f};{(longitude_deg + 180) % 360 - 180:.6f}",
            "END:VEVENT",
        ]
    return ical_text([*lines, "END:VCALENDAR"])
