"""Time zones, looked up by name or by location."""

import re
from collections.abc import Sequence
from datetime import timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from isoroute.base.errors import InvalidValueError, MissingExtraError
from isoroute.base.hints import mention_option
from isoroute.base.words import suggest_nearest
from isoroute.inputs.parsing.values import to_clean_text

LOCAL = "local"
_OFFSET = re.compile(r"(?:UTC|GMT)?([-+])(0?\d|1[0-4])(?::?([0-5]\d))?", re.IGNORECASE)


def parse_zone_name(value: object) -> str:
    """Return the canonical name for an IANA zone in any letter case, a UTC offset, or "local"."""
    text = to_clean_text(value)
    if text.casefold() == LOCAL:
        return LOCAL
    if match := _OFFSET.fullmatch(text):
        return f"UTC{match[1]}{int(match[2]):02}:{match[3] or '00'}"
    names = {name.casefold(): name for name in available_timezones() - {"localtime"}}
    if name := names.get(text.casefold().replace(" ", "_")):
        return name
    by_town = [name for key, name in sorted(names.items()) if key.endswith(f"/{text.casefold()}")]
    hint = f" Did you mean {by_town[0]}?" if by_town else suggest_nearest(text, names.values())
    raise InvalidValueError(
        f"is not a time zone.{hint} Give a name such as Europe/Zurich, or local."
    )


@cache
def load_time_zone(name: str) -> tzinfo:
    """Return the time zone for an IANA name or a fixed offset such as UTC+02:00."""
    if match := _OFFSET.fullmatch(name):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(-offset if match[1] == "-" else offset)
    return ZoneInfo(name)


def find_zone_names(latitudes_deg: Sequence[float], longitudes_deg: Sequence[float]) -> list[str]:
    """Look up the name of the time zone at each point, using the nautical zone at sea."""
    try:
        from tzfpy import get_tz
    except ImportError:
        raise MissingExtraError(mention_option("tz", LOCAL), "gis") from None

    def find_zone_name(latitude_deg: float, longitude_deg: float) -> str:
        east_deg = (longitude_deg + 180) % 360 - 180
        return get_tz(east_deg, latitude_deg) or f"UTC{round(east_deg / 15):+03}:00"

    return list(map(find_zone_name, latitudes_deg, longitudes_deg))
