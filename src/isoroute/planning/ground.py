"""Selection of the parallels to analyse, from the requested ground and the fleet's reach."""

from bisect import bisect_left, bisect_right
from dataclasses import replace

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.notes import Note, Notes
from isoroute.base.words import join_names
from isoroute.ground.belt import Belt, make_inset_belt, make_whole_degree_belt
from isoroute.ground.parallels import (
    Parallels,
    build_parallels,
    format_latitude,
    format_latitude_range,
)
from isoroute.inputs.options.ground import GroundSettings
from isoroute.model.sensor import compute_latitude_reach_deg
from isoroute.planning.scenario import Scenario
from isoroute.planning.sunlight.daylight import (
    WinterCaveats,
    assess_winter_darkness,
    is_sunlight_dependent,
)

#: The default ground's edges are rounded inwards to this step. It gives round latitudes in the
#: headline and leaves out little of the fleet's reach.
_EDGE_ROUNDING_DEG = 0.1


def compute_reachable_belt(scenario: Scenario) -> Belt:
    """Compute the belt of latitude bands that the fleet's sensors can reach."""
    return make_whole_degree_belt(*compute_fleet_reach_deg(scenario))


def compute_fleet_reach_deg(scenario: Scenario) -> tuple[float, float]:
    """Compute the southernmost and northernmost latitudes that any satellite can see."""
    orbit_sensor_pairs = {(observer.orbit, observer.sensor) for observer in scenario.observers}
    if scenario.geometry == "paper":
        turning_deg = max(orbit.turning_latitude_deg for orbit, _ in orbit_sensor_pairs)
        return -turning_deg, turning_deg
    interval_s = (
        min(span.start_s for span in scenario.spans),
        max(span.end_s for span in scenario.spans),
    )
    south_deg, north_deg = zip(
        *(compute_latitude_reach_deg(*pair, interval_s) for pair in orbit_sensor_pairs),
        strict=True,
    )
    return min(south_deg), max(north_deg)


def assess_scenario_winter(
    scenario: Scenario, latitude_deg: Floats, extent_deg: tuple[float, float] | None = None
) -> WinterCaveats:
    """Describe the darkness that a steady state ignores on these parallels or within an extent.

    A window gets no caveats, because it applies the Sun elevation limit to each look.

    Args:
        extent_deg: The south and north edges of the ground. If given, it replaces the parallels.
    """
    if scenario.kind == "window" or not any(map(is_sunlight_dependent, scenario.observers)):
        return WinterCaveats()
    south_deg, north_deg = compute_fleet_reach_deg(scenario)
    if extent_deg:
        south_deg, north_deg = max(south_deg, extent_deg[0]), min(north_deg, extent_deg[1])
    else:
        sorted_deg = sorted(latitude_deg.tolist())
        seen_deg = sorted_deg[
            bisect_left(sorted_deg, south_deg) : bisect_right(sorted_deg, north_deg)
        ]
        south_deg, north_deg = (seen_deg[0], seen_deg[-1]) if seen_deg else (90, -90)
    if south_deg > north_deg:
        return WinterCaveats()
    return assess_winter_darkness(scenario.observers, float(south_deg), float(north_deg))


def choose_requested_parallels(
    scenario: Scenario, ground: GroundSettings
) -> tuple[Parallels, Notes]:
    """Choose the parallels of the requested ground, by default all that the fleet can reach."""
    latitudes, region = ground.latitudes_deg, ground.area
    if region:
        parallels = (
            region.clip_parallels(build_parallels(latitudes))
            if latitudes
            else region.divide_into_parallels()
        )
    elif latitudes:
        parallels = build_parallels(latitudes)
    else:
        parallels = _choose_reachable_parallels(scenario)
    return parallels, ground.notes + build_turning_latitude_notes(scenario, parallels.latitude_deg)


def _choose_reachable_parallels(scenario: Scenario) -> Parallels:
    """Choose the default parallels, which span all the latitudes that the fleet can reach.

    The outer bands may extend past the reach, so the extent of the ground ends just short of it.
    """
    south_deg, north_deg = compute_fleet_reach_deg(scenario)
    belt = make_whole_degree_belt(south_deg, north_deg)
    parallels = build_parallels(belt)
    if scenario.geometry == "paper":
        return parallels
    inner_belt = make_inset_belt(south_deg, north_deg, _EDGE_ROUNDING_DEG)
    extent_deg = (
        max(belt.south_deg, inner_belt.south_deg),
        min(belt.north_deg, inner_belt.north_deg),
    )
    return replace(parallels, description=format_latitude_range(*extent_deg), extent_deg=extent_deg)


def build_turning_latitude_notes(scenario: Scenario, latitude_deg: Floats) -> Notes:
    """Warn of parallels at or beyond the turning latitude, where the paper's geometry fails."""
    if scenario.geometry != "paper":
        return ()
    turning_deg = min(observer.orbit.turning_latitude_deg for observer in scenario.observers)
    if not len(beyond_deg := latitude_deg[np.abs(latitude_deg) >= turning_deg]):
        return ()
    text = (
        "The paper's formula 5 has no trace at or beyond the turning latitude "
        f"({turning_deg:.2f}°). These parallels count as out of reach: "
        f"{join_names([format_latitude(latitude) for latitude in beyond_deg])}. "
        "--geometry wgs84 is valid up to the poles."
    )
    return (Note("beyond-turning-latitude", text),)
