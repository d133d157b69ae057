"""The caption of a trade's charts, which states the settings that all its cases share."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from isoroute.base.words import format_count, join_names
from isoroute.model.choices import SSO
from isoroute.model.orbit import format_altitude
from isoroute.model.sensor import describe_pass_directions
from isoroute.model.spacecraft import DEFAULT_NAME_PREFIX, list_names
from isoroute.planning.assumptions.headline import describe_plan_ground, format_caption
from isoroute.planning.plan import Plan
from isoroute.planning.scenario import Scenario

#: A caption names at most this many satellites, and counts them otherwise.
_MAX_NAMES = 4
#: A caption describes at most this many different sensors.
_MAX_SENSORS = 2


class CaptionPhrases(NamedTuple):
    """The phrases that describe one case, each about one setting, in the caption's order."""

    fleet: tuple[str, ...] = ()
    sensor: tuple[str, ...] = ()
    ground: tuple[str, ...] = ()
    #: The dates, the clock, clouds and losses.
    conditions: tuple[str, ...] = ()


def list_caption_phrases(plan: Plan) -> CaptionPhrases:
    """Describe the fleet, the sensor, the ground and the dates of one case."""
    scenario = plan.scenario
    # A single result's caption ends with the dates, the clock and the clouds.
    period, *conditions = format_caption(scenario, "", plan.winter_caveats).split(" · ")[2:]
    # A window's length and its start are separate settings.
    dates = re.split(r" (?=from )", period) if period.count(" from ") == 1 else [period]
    lost = scenario.request.usable.lose
    loss = [f"worst loss of {format_count(lost, 'satellite')}"] if lost else []
    return CaptionPhrases(
        tuple(_describe_fleet(scenario)),
        tuple(_describe_sensors(scenario)),
        (describe_plan_ground(plan),),
        (*dates, *conditions, *loss),
    )


def format_trade_caption(cases: Sequence[CaptionPhrases]) -> str:
    """Join the phrases that are true of every case. Those of the varied settings drop out."""
    parts = (
        ", ".join(phrase for phrase in topic[0] if all(phrase in phrases for phrases in topic))
        for topic in zip(*cases, strict=True)
    )
    return " · ".join(filter(None, parts)).replace(", from ", " from ")


def _describe_fleet(scenario: Scenario) -> list[str]:
    """Name the satellites or count them, and state any pattern and orbit that the user chose."""
    request, names = scenario.request, list_names(scenario.observers)
    is_unnamed = names[0].startswith(DEFAULT_NAME_PREFIX)
    missions = [group.mission for group in request.fleet if group.mission]
    phrases = [join_names(missions, _MAX_NAMES)] if missions else []
    is_whole = all(
        group.mission and not (group.settings.select or group.settings.exclude)
        for group in request.fleet
    )
    if is_unnamed or is_whole or len(names) > _MAX_NAMES:
        phrases.append(format_count(len(scenario.spacecraft), "satellite"))
    else:
        phrases.append(join_names(names, _MAX_NAMES))
    if len(request.fleet) > 1:
        return phrases
    settings, orbit = request.fleet[0].settings, scenario.observers[0].orbit
    if request.chosen_patterns:
        phrases.append("best Walker pattern")
    if settings.walker:
        phrases.append(f"Walker {'star ' if settings.star else ''}{settings.walker}")
    if is_unnamed or settings.has_size:
        phrases.append(f"at {format_altitude(orbit.perigee_km, orbit.apogee_km)}")
    if settings.repeat and orbit.repeat:
        phrases.append(f"repeat cycle {orbit.repeat}")
    if settings.inclination_deg == SSO or (is_unnamed and settings.inclination_deg is None):
        phrases.append("sun-synchronous")
    elif settings.inclination_deg is not None:
        phrases.append(f"inclined {orbit.inclination_deg:.4g}°")
    if settings.ltan:
        phrases.append(f"LTAN {settings.ltan[0]:%H:%M}")
    return phrases


def _describe_sensors(scenario: Scenario) -> list[str]:
    """Describe the sensors, with any limit on their reach or on the Sun as a separate phrase."""
    sensors = list(dict.fromkeys(str(observer.sensor) for observer in scenario.observers))
    if len(sensors) > _MAX_SENSORS:
        phrases = [f"{len(sensors)} different sensors"]
    else:
        phrases = " or ".join(sensors).split(", ")
    if any(note.code == "sensor-replaced" for note in scenario.notes):
        phrases.append("hypothetical sensor")
    passes = {group.settings.passes for group in scenario.request.fleet}
    if len(passes) == 1 and (directions := passes.pop()):
        phrases.append(describe_pass_directions(directions))
    for constraint in scenario.request.constraints:
        if not any(constraint.describe() in phrase for phrase in phrases):
            phrases.append(constraint.describe())
    if any(note.code == "night-counted" for note in scenario.notes):
        phrases.append("by day or night")
    return phrases
