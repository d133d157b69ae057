"""The phrases in which a headline or a caption states its fleet, ground and dates."""

from isoroute.access.constraints.sun_elevation import MinSunElevation
from isoroute.base.notes import Notes
from isoroute.base.quantities import format_days, format_duration
from isoroute.base.words import join_names
from isoroute.ground.parallels import Parallels, format_latitude
from isoroute.inputs import catalogue
from isoroute.inputs.fleet.instruments import list_requested_constraints
from isoroute.inputs.request import Request
from isoroute.model import earth
from isoroute.model.orbit import format_altitude
from isoroute.model.spacecraft import (
    DEFAULT_NAME_PREFIX,
    list_names,
)
from isoroute.model.span import format_window
from isoroute.planning.assumptions.effects import (
    describe_cloud_source,
)
from isoroute.planning.assumptions.summary import name_satellites
from isoroute.planning.fleet_size import FleetSize
from isoroute.planning.lifetime import find_lifetime_reason
from isoroute.planning.plan import Plan
from isoroute.planning.scenario import Scenario
from isoroute.planning.sunlight.daylight import WinterCaveats

#: A caption names at most this many satellites, so that it fits under a chart.
_MAX_CAPTION_NAMES = 8
#: A headline names at most this many parallels. For more it gives their number and range.
_MAX_NAMED_PARALLELS = 5
#: A headline names at most this many constraints. The assumptions list them all.
_MAX_NAMED_CONSTRAINTS = 2
#: The warnings that a headline repeats, with the phrase for each.
_QUALIFIER_BY_NOTE = {
    "sensor-replaced": ", with a hypothetical sensor",
    "night-counted": ", by day or night",
}


def format_headline_subject(plan: Plan) -> str:
    """Write the opening of a headline: the ground, dates and sensor for which a result holds."""
    return (
        describe_plan_ground(plan)
        + format_time_qualifier(plan.scenario, plan.winter_caveats)
        + format_sensor_qualifier(plan.notes, plan.scenario.request)
    )


def _format_constraint_qualifier(request: Request) -> str:
    """Write the phrase that says which looks count, such as ", on track 44".

    A minimum Sun elevation is left to the assumptions, because every optical instrument has one.
    """
    skipped_keys = {MinSunElevation.key, *(getattr(request, "vary", None) or ())}
    constraints = [entry for entry in request.constraints if entry.key not in skipped_keys]
    if not constraints:
        return ""
    is_shared = all(
        set(constraints) <= set(list_requested_constraints(group)) for group in request.fleet
    )
    if not is_shared or len(constraints) > _MAX_NAMED_CONSTRAINTS:
        return ", under the constraints"
    return ", " + " and ".join(constraint.describe() for constraint in constraints)


def _format_cover_qualifier(request: Request) -> str:
    """Write the phrases for N-fold coverage and a minimum duration, unless a trade varies them."""
    measure, varied, text = request.measure, getattr(request, "vary", None) or (), ""
    if measure.fold > 1 and "fold" not in varied:
        text += f", with {measure.fold:,} satellites needed at once"
    if measure.min_duration_s and "min_duration_s" not in varied:
        text += f", counting accesses of at least {format_duration(measure.min_duration_s)}"
    return text


def format_sensor_qualifier(notes: Notes, request: Request | None = None) -> str:
    """Write the phrases without which a headline would mislead about the sensor, if any.

    With a request, they include its constraints.
    """
    codes = {note.code for note in notes}
    text = "".join(phrase for code, phrase in _QUALIFIER_BY_NOTE.items() if code in codes)
    return text + (
        _format_constraint_qualifier(request) + _format_cover_qualifier(request) if request else ""
    )


def format_time_qualifier(scenario: Scenario, winter: WinterCaveats) -> str:
    """Write the phrase that follows the ground in a headline, such as ", in 30 days from ..."."""
    if scenario.kind != "window":
        return winter.headline_qualifier
    clock = "" if scenario.clock_elevation_deg is None else ", counting daylight only"
    if scenario.southern_span:
        return f", over a year{clock}"
    start = earth.to_datetime(round(scenario.span.start_s)).astimezone(scenario.span.zone)
    length = format_days(scenario.span.length_s)
    return f", in {length} from {start:%Y-%m-%d}{_format_service_qualifier(scenario)}{clock}"


def _format_service_qualifier(scenario: Scenario) -> str:
    """Write the phrase for a window that launches, retirements or re-entries leave partly empty."""
    if not find_lifetime_reason(scenario.request.fleet):
        return ""
    ends_s = scenario.span.start_s, scenario.span.end_s
    intervals_s = FleetSize.of(scenario.spacecraft, *ends_s).list_intervals_s(1, *ends_s)
    if intervals_s == [ends_s]:
        return ""
    served = format_duration(sum(until_s - from_s for from_s, until_s in intervals_s))
    return f", with a satellite in service for only {served}"


def describe_plan_ground(plan: Plan) -> str:
    """Name the ground that a plan covers, with the number of places if it is split into them."""
    ground = plan.scenario.request.ground
    text = describe_ground(plan.parallels, plan.covers_all_ground)
    return text.replace(ground.area.name, ground.description, 1) if ground.area else text


def describe_ground(parallels: Parallels, is_all_ground: bool) -> str:
    """Name the ground that a result covers: an area, sites, or only certain parallels."""
    if is_all_ground or parallels.are_points:
        return parallels.description
    is_within_area = parallels.outline or parallels.extent_deg
    within = f" within {parallels.description}" if is_within_area else ""
    if len(parallels) <= _MAX_NAMED_PARALLELS:
        names = [format_latitude(latitude_deg) for latitude_deg in parallels.latitude_deg]
        noun = "parallel" if len(names) == 1 else "parallels"
        return f"the {noun} {join_names(names, _MAX_NAMED_PARALLELS)}{within}"
    south, north = parallels.latitude_deg.min(), parallels.latitude_deg.max()
    extent = within or f" from {format_latitude(south)} to {format_latitude(north)}"
    return f"{len(parallels):,} individual parallels{extent}"


def format_caption(scenario: Scenario, ground: str, winter: WinterCaveats | None = None) -> str:
    """Write a chart's caption: the fleet, the ground, the dates and any cloud assumption."""
    parts = [
        _describe_fleet(scenario),
        ground,
        _describe_period(scenario, winter or WinterCaveats()),
    ]
    if scenario.clock_elevation_deg is not None:
        parts.append("daylight clock")
    if scenario.request.has_clouds:
        parts.append(describe_cloud_source(scenario))
    return " · ".join(parts)


def _describe_fleet(scenario: Scenario) -> str:
    """Name a fleet for a caption, with its orbit and its sensor if all satellites share them."""
    names = list_names(scenario.observers)
    is_unnamed = names[0].startswith(DEFAULT_NAME_PREFIX)
    if is_unnamed or len(names) > _MAX_CAPTION_NAMES:
        text = name_satellites(names)
    else:
        text = join_names(names, _MAX_CAPTION_NAMES)
    text += "".join(f" (Walker {choice.pattern})" for choice in scenario.request.chosen_patterns)
    orbit = scenario.observers[0].orbit
    if is_unnamed and all(observer.orbit == orbit for observer in scenario.observers):
        altitude = format_altitude(orbit.perigee_km, orbit.apogee_km)
        text += f" at {altitude}, inclined {orbit.inclination_deg:.1f}°"
    sensors = {observer.sensor for observer in scenario.observers}
    is_replaced = any(note.code == "sensor-replaced" for note in scenario.notes)
    if len(sensors) > 1:
        return f"{text}, with hypothetical sensors" if is_replaced else text
    return f"{text}, with {sensors.pop()}{' (hypothetical)' if is_replaced else ''}"


def _describe_period(scenario: Scenario, winter: WinterCaveats) -> str:
    """State the window for a caption, or else the steady state with the catalogue's date."""
    if scenario.kind == "window":
        return " and ".join(map(format_window, scenario.spans))
    catalogue_dates = [
        catalogue.find_mission(group.mission)[0].as_of
        for group in scenario.request.fleet
        if group.mission and not group.loaded_elements
    ]
    as_of = f" as of {max(catalogue_dates)}" if catalogue_dates else ""
    return f"steady state{as_of}{winter.headline_qualifier}"
