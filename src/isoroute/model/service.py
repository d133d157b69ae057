"""When satellites are in service, in words."""

import math
from collections.abc import Sequence
from itertools import starmap

from isoroute.base.words import listed
from isoroute.model import earth
from isoroute.model.spacecraft import Spacecraft


def list_service_intervals(spacecraft: Spacecraft) -> list[tuple[float, float]]:
    """List the start and end of each period of service, in order of time."""
    return sorted({(period.since_s, period.until_s) for period in spacecraft.periods})


def period_text(since_s: float, until_s: float) -> str:
    """With the last day of service."""
    if math.isinf(until_s):
        return f"from {earth.day_text(since_s)}"
    return f"{earth.day_text(since_s)} to {earth.day_text(until_s - 1)}"


def service_text(fleet: Sequence[Spacecraft]) -> str:
    """Such as "A (from 2021-11-18) and B (1984-03-16 to 2011-11-18)"."""
    each = [
        f"{spacecraft.name} "
        f"({', and '.join(starmap(period_text, list_service_intervals(spacecraft)))})"
        for spacecraft in fleet
    ]
    return listed(each, 8)
