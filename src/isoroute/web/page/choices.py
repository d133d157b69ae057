"""What the page's controls offer."""

from functools import cache
from importlib.util import find_spec
from typing import Any

from isoroute.inputs import catalogue
from isoroute.model.orbit import cycles_between
from isoroute.model.sensor import GROUND_KM
from isoroute.web.limits import LIMITS


@cache
def choices() -> dict[str, Any]:
    missions = []
    for name in catalogue.mission_names():
        mission, default_sensor = catalogue.find(name)
        if mission.needs_elements:
            continue
        sensor = default_sensor.instrument.sensor
        width_km = sum(right - left for left, right in sensor.strips)
        swath_km = width_km if sensor.measure == GROUND_KM else None
        missions.append({"name": name, "title": mission.title, "swath_km": swath_km})
    cycles = sorted(cycles_between(400, 950, 16, None), key=lambda one: -one.revolutions_per_day)
    return {
        "missions": missions,
        "cycles": list(map(str, cycles)),
        "knows_zones": bool(find_spec("tzfpy")),
        "most_satellites": LIMITS.satellites,
        "most_file_bytes": LIMITS.file_bytes,
    }
