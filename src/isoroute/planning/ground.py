"""The parallels that a question is about."""

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.base.errors import MethodError
from isoroute.base.notes import Note, Notes
from isoroute.base.words import listed
from isoroute.inputs.parts import Ground
from isoroute.model.belt import Belt, belt_within
from isoroute.model.ground import Parallels, degrees_text, parallels_of
from isoroute.model.sensor import reach_deg
from isoroute.planning.scenario import Scenario


def reachable_belt(scenario: Scenario) -> Belt:
    kinds = {(satellite.orbit, satellite.sensor) for satellite in scenario.satellites}
    if not kinds:
        raise MethodError(
            "No satellite has reached its orbit by the end of the window. Start later."
        )
    if scenario.geometry == "paper":
        turning_deg = max(orbit.turning_latitude_deg for orbit, _ in kinds)
        return belt_within(-turning_deg, turning_deg)
    south_deg, north_deg = zip(*(reach_deg(*kind) for kind in kinds), strict=True)
    return belt_within(min(south_deg), max(north_deg))


def parallels_for(scenario: Scenario, ground: Ground) -> tuple[Parallels, Notes]:
    """By default, all that the fleet reaches."""
    latitudes, region = ground.latitudes_deg, ground.area
    if region:
        parallels = region.cut(parallels_of(latitudes)) if latitudes else region.parallels()
    else:
        parallels = parallels_of(latitudes or reachable_belt(scenario))
    region_notes = region.notes if region else ()
    return parallels, region_notes + turning_latitude_notes(scenario, parallels.latitude_deg)


def turning_latitude_notes(scenario: Scenario, latitude_deg: Floats) -> Notes:
    if scenario.geometry != "paper" or not scenario.satellites:
        return ()
    turning_deg = min(satellite.orbit.turning_latitude_deg for satellite in scenario.satellites)
    if not len(beyond := latitude_deg[np.abs(latitude_deg) >= turning_deg]):
        return ()
    text = (
        f"Formula 5 has no trace from the turning latitude ({turning_deg:.2f}°) on, so "
        f"{listed([degrees_text(latitude) for latitude in beyond])} count as out of reach. "
        "--geometry wgs84 holds up to the poles."
    )
    return (Note("beyond-turning-latitude", text),)
