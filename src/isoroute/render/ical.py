"""Output in the iCalendar format (RFC 5545)."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import chain

#: A calendar must hold at least one component (section 3.6). An empty one gets this time zone.
_UTC_ZONE = (
    *("BEGIN:VTIMEZONE", "TZID:UTC", "BEGIN:STANDARD", "DTSTART:19700101T000000"),
    *("TZOFFSETFROM:+0000", "TZOFFSETTO:+0000", "END:STANDARD", "END:VTIMEZONE"),
)
#: Up to 74 bytes that do not end inside a character. A folded line starts with a space.
_FOLDED_LINE = re.compile(rb".{1,74}(?![\x80-\xbf])", re.DOTALL)


def stream_ical(product: str, components: Iterable[Sequence[str]]) -> Iterator[str]:
    """Yield an iCalendar file from the lines of its components, folding long lines."""
    components = iter(components)
    opening = ("BEGIN:VCALENDAR", "VERSION:2.0", f"PRODID:{product}", *next(components, _UTC_ZONE))
    for lines in chain([opening], components, [["END:VCALENDAR"]]):
        yield "".join(
            b"\r\n ".join(_FOLDED_LINE.findall(line.encode())).decode() + "\r\n" for line in lines
        )


def escape_text(text: str) -> str:
    """Escape backslashes, semicolons, commas and newlines for an iCalendar text value."""
    return re.sub(r"([\\;,])", r"\\\1", text).replace("\n", "\\n")


def format_timestamp(moment_utc: datetime) -> str:
    """Format a UTC time as an iCalendar date-time, such as 20260801T103000Z."""
    return f"{moment_utc:%Y%m%dT%H%M%SZ}"
