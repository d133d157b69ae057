"""The assumptions that a result states about clouds, the daylight clock and the downlink."""

import os

from isoroute.base.quantities import format_duration, format_percent
from isoroute.base.words import join_names
from isoroute.model.spacecraft import DEFAULT_NAME_PREFIX, list_names
from isoroute.model.span import format_window
from isoroute.planning.scenario import Scenario

#: Beyond this many, unnamed satellites are counted, because a list of them would be cut short.
_MAX_LISTED_UNNAMED = 4


def list_cloud_assumptions(scenario: Scenario) -> list[str]:
    """List the assumptions of the cloud model, or nothing if the request has no clouds."""
    if not scenario.request.has_clouds:
        return []
    if memory_s := scenario.request.usable.cloud_memory_s:
        persistence = f"Weather persists for about {format_duration(memory_s, 2)}"
    else:
        persistence = "Looks are independent"
    lines = [f"Sky: {describe_cloud_source(scenario)}. {persistence}; time of day is ignored."]
    radars = [observer for observer in scenario.observers if observer.instrument.is_all_weather]
    if names := list_names(radars):
        subject = "Every satellite" if len(radars) == len(scenario.observers) else join_names(names)
        if len(names) > _MAX_LISTED_UNNAMED and DEFAULT_NAME_PREFIX in subject:
            subject = f"{len(names):,} satellites"
        lines.append(f"{subject}: all-weather, so every look counts as clear.")
    return lines


def describe_cloud_source(scenario: Scenario) -> str:
    """Describe the source of the clear-sky probabilities in a phrase, such as "40% clear"."""
    usable, sites = scenario.request.usable, scenario.request.ground.at
    sources = []
    if sites and sites.clear_probability is not None:
        sources.append("each site's clear-sky probability")
    if grid := usable.clouds:
        kind = "monthly cloud cover" if grid.is_monthly else "cloud cover"
        sources.append(f"{kind} from {os.path.basename(grid.label)}")
    elif probabilities := usable.clear:
        extremes = min(probabilities), max(probabilities)
        low, high = (format_percent(probability).replace(".0%", "%") for probability in extremes)
        sources.append(f"{low} clear" if low == high else f"{low} to {high} clear, by month")
    return ", or else ".join(sources)


def list_clock_assumptions(scenario: Scenario) -> list[str]:
    """List the assumption of the daylight clock, or nothing if that clock is not in use."""
    if scenario.clock_elevation_deg is None:
        return []
    return [
        f"Gaps count only time with a Sun elevation of at least {scenario.clock_elevation_deg:g}°. "
        "Nights, even polar ones, add nothing."
    ]


def list_downlink_assumptions(downlink_scenario: Scenario, scenario: Scenario) -> tuple[str, ...]:
    """List the assumptions about the ground stations and the downlink latency.

    Args:
        downlink_scenario: The scenario used for latency. It may be a window even though
            `scenario`, which is used for the gaps, is a steady state.
    """
    usable = scenario.request.usable
    assert usable.station
    line = (
        f"Ground stations: {usable.station.describe_as_stations(usable.station_elevation_deg)}. "
        "Each look is downlinked at the next contact, with no queue or processing."
    )
    if downlink_scenario.kind != scenario.kind:
        window = format_window(downlink_scenario.span)
        line += f" The track does not repeat, so latency is for {window}."
    if scenario.clock_elevation_deg is not None:
        line += " Latency and response time include the night."
    return (line, *usable.station.remarks)
