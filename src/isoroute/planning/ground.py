"""The parallels that a question is about."""

from bisect import bisect_left, bisect_right
from dataclasses import replace

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.notes import Note, Notes
from isoroute.base.words import listed
from isoroute.ground.belt import Belt, belt_inside, belt_within
from isoroute.ground.parallels import Parallels, degrees_text, extent_text, parallels_of
from isoroute.inputs.options.ground import Ground
from isoroute.model.sensor import reach_deg
from isoroute.planning.daylight import Winter, needs_light, winter_of
from isoroute.planning.scenario import Scenario


def reachable_belt(scenario: Scenario) -> Belt:
    return belt_within(*reached_deg(scenario))


def reached_deg(scenario: Scenario) -> tuple[float, float]:
    """The southernmost and northernmost latitudes that any satellite sees."""
    kinds = {(row.orbit, row.sensor) for row in scenario.observers}
    if scenario.geometry == "paper":
        turning_deg = max(orbit.turning_latitude_deg for orbit, _ in kinds)
        return -turning_deg, turning_deg
    south_deg, north_deg = zip(*(reach_deg(*kind) for kind in kinds), strict=True)
    return min(south_deg), max(north_deg)


def winter_on(
    scenario: Scenario, latitude_deg: Floats, extent_deg: tuple[float, float] | None = None
) -> Winter:
    """On these parallels, or on all the ground of the extent. A window has the Sun itself."""
    if scenario.kind == "window" or not any(map(needs_light, scenario.observers)):
        return Winter()
    south_deg, north_deg = reached_deg(scenario)
    if extent_deg:
        south_deg, north_deg = max(south_deg, extent_deg[0]), min(north_deg, extent_deg[1])
    else:
        rising = sorted(latitude_deg.tolist())
        seen_deg = rising[bisect_left(rising, south_deg) : bisect_right(rising, north_deg)]
        south_deg, north_deg = (seen_deg[0], seen_deg[-1]) if seen_deg else (90, -90)
    if south_deg > north_deg:
        return Winter()
    return winter_of(scenario.observers, float(south_deg), float(north_deg))


def parallels_for(scenario: Scenario, ground: Ground) -> tuple[Parallels, Notes]:
    """By default, all that the fleet reaches."""
    latitudes, region = ground.latitudes_deg, ground.area
    if region:
        parallels = region.cut(parallels_of(latitudes)) if latitudes else region.parallels()
    elif latitudes:
        parallels = parallels_of(latitudes)
    else:
        parallels = _reached_parallels(scenario)
    return parallels, ground.notes + turning_latitude_notes(scenario, parallels.latitude_deg)


def _reached_parallels(scenario: Scenario) -> Parallels:
    """The outer bands may run past the fleet's reach. The ground ends just short of it."""
    south_deg, north_deg = reached_deg(scenario)
    belt = belt_within(south_deg, north_deg)
    parallels = parallels_of(belt)
    if scenario.geometry == "paper":
        return parallels
    inner = belt_inside(south_deg, north_deg, 0.1)
    extent_deg = max(belt.south_deg, inner.south_deg), min(belt.north_deg, inner.north_deg)
    return replace(parallels, description=extent_text(*extent_deg), extent_deg=extent_deg)


def turning_latitude_notes(scenario: Scenario, latitude_deg: Floats) -> Notes:
    if scenario.geometry != "paper":
        return ()
    turning_deg = min(row.orbit.turning_latitude_deg for row in scenario.observers)
    if not len(beyond := latitude_deg[np.abs(latitude_deg) >= turning_deg]):
        return ()
    text = (
        f"Formula 5 has no trace from the turning latitude ({turning_deg:.2f}°) on, so "
        f"{listed([degrees_text(latitude) for latitude in beyond])} count as out of reach. "
        "--geometry wgs84 holds up to the poles."
    )
    return (Note("beyond-turning-latitude", text),)
