"""The missions, figures of merit, repeat cycles and limits that the page's controls offer."""

from collections.abc import Sequence
from functools import cache
from importlib.util import find_spec
from typing import Any

from isoroute.base.figures_of_merit import (
    COMPLIANCE_FIGURE,
    FIGURES_OF_MERIT,
    LONGEST_GAP,
    MAP_FIGURES,
    FigureOfMerit,
    get_figure,
)
from isoroute.inputs import catalogue
from isoroute.inputs.options.table import get_default
from isoroute.model import earth
from isoroute.model.gsd import format_gsd
from isoroute.model.instrument import Instrument
from isoroute.model.orbit import Orbit, list_repeat_cycles
from isoroute.model.reach import GROUND_KM, OFF_NADIR_DEG
from isoroute.model.sensor import StripSensor
from isoroute.model.spacecraft import Spacecraft
from isoroute.planning.assumptions.summary import OrbitSummary
from isoroute.web.limits import LIMITS, MAX_WORK_S

#: The figures of merit that can colour a map or its sites without clouds or ground stations.
PAGE_FIGURES = [
    COMPLIANCE_FIGURE,
    *(figure for figure in MAP_FIGURES.values() if not figure.needs),
    *map(get_figure, ("p95", "wait", "in-view", "looks-per-day")),
]
#: The objectives of a design. They are durations, because the page's target is one.
_OBJECTIVES = [
    *(figure for figure in FIGURES_OF_MERIT.values() if figure.guide is not None),
    *map(get_figure, ("p95", "wait")),
]
#: The page's labels for the figures whose own labels do not suit a drop-down list.
_SHORT_LABELS = {"met": "requirement met", "looks-per-day": "looks per day"}
#: The lowest altitude on the repeat-cycle slider, which spans the usual imaging orbits.
_SLIDER_MIN_ALTITUDE_KM = 400
#: The highest altitude on the repeat-cycle slider.
_SLIDER_MAX_ALTITUDE_KM = 950
#: The longest cycle on the slider, which is Landsat's. Longer cycles would crowd the slider.
_SLIDER_MAX_CYCLE_DAYS = 16


@cache
def build_control_choices() -> dict[str, Any]:
    """Build the JSON document of the lists, defaults and limits that the page's controls need."""
    missions = []
    for name in catalogue.list_mission_names():
        mission, default_sensor = catalogue.find_mission(name)
        if mission.needs_elements:
            continue
        values = _list_mission_values(default_sensor.fleet, default_sensor.instrument)
        missions.append(_describe_mission(mission) | {"values": values})
    cycles = sorted(
        list_repeat_cycles(
            _SLIDER_MIN_ALTITUDE_KM, _SLIDER_MAX_ALTITUDE_KM, _SLIDER_MAX_CYCLE_DAYS, None
        ),
        key=lambda cycle: -cycle.revolutions_per_day,
    )
    return {
        "missions": missions,
        "figures": list(map(_describe_figure, PAGE_FIGURES)),
        "objectives": list(map(_describe_figure, _OBJECTIVES)),
        "default_figure": get_default("figure"),
        "default_objective": LONGEST_GAP.key,
        "cycles": list(map(str, cycles)),
        "has_time_zones": bool(find_spec("tzfpy")),
        "max_satellites": LIMITS.satellites,
        "max_file_bytes": LIMITS.file_bytes,
        "max_work_s": MAX_WORK_S,
        "catalogue_year": earth.to_datetime(catalogue.get_catalogue_date_s()).year,
    }


def describe_orbit_fields(orbit: Orbit | OrbitSummary) -> dict[str, Any]:
    """Return an orbit's value for each of the page's orbit fields, with the field's precision."""
    return {
        "altitude_km": round(orbit.altitude_km),
        "inclination_deg": round(orbit.inclination_deg, 1),
        "repeat": str(orbit.repeat or ""),
    }


def _describe_mission(mission: catalogue.Mission) -> dict[str, Any]:
    """Return the JSON fields by which the page lists, groups and filters a mission."""
    sensor = mission.sensors[0]
    instrument = sensor.instrument
    assert instrument.kind and instrument.gsd
    is_example = sensor.fleet[0].reference_ephemeris.is_nominal
    return {
        "name": mission.name,
        "label": mission.label,
        "title": f"{mission.title}. GSD: {sensor.gsd_basis}.",
        "heading": "The paper's examples" if is_example else instrument.kind.capitalize(),
        "gsd_m": instrument.gsd.nadir_m,
        "gsd": format_gsd(instrument.gsd.nadir_m),
        "access": "tasked" if instrument.is_tasked else "free" if sensor.is_free else "",
    }


def _list_mission_values(fleet: Sequence[Spacecraft], instrument: Instrument) -> dict[str, Any]:
    """List a mission's own value for each of the page's fleet fields that can express it."""
    current = catalogue.find_periods_on(catalogue.get_catalogue_date_s(), fleet)
    values: dict[str, Any] = {"satellites": len(current), "passes": instrument.passes}
    for period in list(current.values())[:1]:
        values |= describe_orbit_fields(period.ephemeris.orbit)
    sensor = instrument.sensor
    if sensor.edge_unit == GROUND_KM:
        values["swath_km"] = sum(right - left for left, right in sensor.strips)
    elif sensor.edge_unit == OFF_NADIR_DEG and isinstance(sensor, StripSensor):
        values["off_nadir_deg"] = sensor.outer_edge
    return values


def _describe_figure(figure: FigureOfMerit) -> dict[str, Any]:
    """Return the JSON fields that the page needs to list and format a figure of merit."""
    return {
        "key": figure.key,
        "label": _SHORT_LABELS.get(figure.key, figure.label),
        "unit": figure.unit,
        "is_worst_case": figure.is_worst_case,
        "is_in_every_map": figure.is_mapped,
        "needs": figure.needs,
    }
