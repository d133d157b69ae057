"""What an answer about usable looks rests on, in words."""

import os

from isoroute.base.quantities import duration, percent
from isoroute.base.words import listed
from isoroute.model.spacecraft import UNNAMED, list_names
from isoroute.model.span import window_text
from isoroute.planning.scenario import Scenario


def sky_lines(scenario: Scenario) -> list[str]:
    if not scenario.request.has_clouds:
        return []
    memory_s = scenario.request.usable.cloud_memory_s
    lasts = f"Weather lasts about {duration(memory_s, 2)}" if memory_s else "Looks are independent"
    lines = [f"The sky: {sky_text(scenario)}. {lasts}; the time of day plays no part."]
    if radars := list_names(row for row in scenario.observers if row.instrument.is_all_weather):
        is_all = all(row.instrument.is_all_weather for row in scenario.observers)
        who = "Every satellite" if is_all else listed(radars)
        who = f"{len(radars):,} satellites" if len(radars) > 4 and UNNAMED in who else who
        lines.append(f"{who}: all-weather, so every look counts as clear.")
    return lines


def sky_text(scenario: Scenario) -> str:
    usable, sites = scenario.request.usable, scenario.request.ground.at
    sources = ["each site's own clear share"] * bool(sites and sites.clear is not None)
    if grid := usable.clouds:
        sources.append(
            f"{'monthly ' * grid.is_monthly}cloud cover from {os.path.basename(grid.path)}"
        )
    elif shares := usable.clear:
        low, high = (percent(one).replace(".0%", "%") for one in (min(shares), max(shares)))
        sources.append(f"{low} clear" if low == high else f"{low} to {high} clear, by month")
    return ", or else ".join(sources)


def clock_lines(scenario: Scenario) -> list[str]:
    if scenario.clock_deg is None:
        return []
    return [
        f"Gaps count only the time for which the Sun is at least {scenario.clock_deg:g}° high at "
        "the ground. A night, even a polar one, adds nothing to a gap."
    ]


def delivery_lines(delivering: Scenario, scenario: Scenario) -> tuple[str, ...]:
    """The first may have a window where the second has none."""
    usable = scenario.request.usable
    assert usable.station
    line = (
        f"Stations: {listed(usable.station.names, 6)}, from {usable.station_elevation_deg:g}° of "
        "elevation. A look comes down at its satellite's next contact, with no queue or processing."
    )
    if delivering.kind != scenario.kind:
        line += f" The track does not repeat, so latency is for {window_text(delivering.span)}."
    line += " Latency and response time count the night too." * (scenario.clock_deg is not None)
    return (line, *usable.station.remarks)
