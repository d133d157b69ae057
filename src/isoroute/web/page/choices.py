"""What the page's controls offer."""

from functools import cache
from importlib.util import find_spec
from typing import Any

from isoroute.base.figures_of_merit import LONGEST_GAP, MAP_FIGURES, OBJECTIVES, FigureOfMerit
from isoroute.inputs import catalogue
from isoroute.inputs.options.table import default_of
from isoroute.model.orbit import cycles_between
from isoroute.model.sensor import GROUND_KM
from isoroute.web.limits import LIMITS

#: The figures by which the page can colour a map or its sites, whatever its settings.
PAGE_FIGURES = [figure for figure in MAP_FIGURES.values() if not figure.needs]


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
        "figures": list(map(_describe_figure, PAGE_FIGURES)),
        "objectives": list(map(_describe_figure, OBJECTIVES.values())),
        "default_figure": default_of("figure"),
        "default_objective": LONGEST_GAP.key,
        "cycles": list(map(str, cycles)),
        "knows_zones": bool(find_spec("tzfpy")),
        "most_satellites": LIMITS.satellites,
        "most_file_bytes": LIMITS.file_bytes,
    }


def _describe_figure(figure: FigureOfMerit) -> dict[str, Any]:
    return {
        "key": figure.key,
        "label": figure.label,
        "unit": figure.unit,
    }
