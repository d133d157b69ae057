"""Time zones, by name and by place."""

import re
from collections.abc import Sequence
from datetime import timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from isoroute.base.errors import Invalid, MissingExtraError
from isoroute.base.hints import mention
from isoroute.base.words import nearest
from isoroute.inputs.parsing.values import typed

LOCAL = "local"
_OFFSET = re.compile(r"(?:UTC|GMT)?([-+])(0?\d|1[0-4])(?::?([0-5]\d))?", re.IGNORECASE)


def zone_name(value: object) -> str:
    """An IANA name in any letter case, a fixed offset such as UTC+02:00, or the word local."""
    text = typed(value)
    if text.casefold() == LOCAL:
        return LOCAL
    if found := _OFFSET.fullmatch(text):
        return f"UTC{found[1]}{int(found[2]):02}:{found[3] or '00'}"
    names = {name.casefold(): name for name in available_timezones() - {"localtime"}}
    if name := names.get(text.casefold().replace(" ", "_")):
        return name
    by_town = [name for key, name in sorted(names.items()) if key.endswith(f"/{text.casefold()}")]
    hint = f" Did you mean {by_town[0]}?" if by_town else nearest(text, names.values())
    raise Invalid(f"is not a time zone.{hint} Give a name such as Europe/Zurich, or local.")


@cache
def zone_of(name: str) -> tzinfo:
    if found := _OFFSET.fullmatch(name):
        offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        return timezone(-offset if found[1] == "-" else offset)
    return ZoneInfo(name)


def zones_at(latitudes_deg: Sequence[float], longitudes_deg: Sequence[float]) -> list[str]:
    """At sea, the nautical zone."""
    try:
        from tzfpy import get_tz
    except ImportError:
        raise MissingExtraError(mention("tz", LOCAL), "gis") from None

    def zone(latitude_deg: float, longitude_deg: float) -> str:
        east_deg = (longitude_deg + 180) % 360 - 180
        return get_tz(east_deg, latitude_deg) or f"UTC{round(east_deg / 15):+03}:00"

    return list(map(zone, latitudes_deg, longitudes_deg))
