"""The ground on which the Sun stays too low for a fleet's instruments throughout a window."""

import numpy as np

from isoroute.base.arrays import Flags, Floats
from isoroute.base.quantities import DAY_S
from isoroute.model import sun
from isoroute.planning.scenario import Scenario
from isoroute.planning.sunlight.daylight import is_sunlight_dependent, require_clock_elevation_deg


def needs_daylight(scenario: Scenario) -> bool:
    """Return whether a minimum Sun elevation applies to every instrument."""
    return scenario.has_sun_limit and all(map(is_sunlight_dependent, scenario.observers))


def find_dark_latitudes(scenario: Scenario, latitude_deg: Floats) -> Flags:
    """Flag the latitudes at which the Sun is too low for every instrument throughout the window."""
    if not needs_daylight(scenario):
        return np.zeros(len(latitude_deg), bool)
    limit_deg = require_clock_elevation_deg(scenario.observers)
    return compute_highest_sun_deg(scenario, latitude_deg) < limit_deg


def compute_highest_sun_deg(scenario: Scenario, latitude_deg: Floats) -> Floats:
    """Compute the highest elevation that the Sun reaches on each parallel during the window."""
    elevations_deg = []
    for span in (scenario.spans[0], scenario.spans[-1]):
        # Daily samples miss a solstice's declination by less than 0.001°.
        time_s = np.linspace(span.start_s, span.end_s, int(span.length_s / DAY_S) + 2)
        declination_deg = np.degrees(sun.compute_subsolar_point(time_s)[0])
        nearest_deg = latitude_deg.clip(declination_deg.min(), declination_deg.max())
        elevations_deg.append(90 - np.abs(latitude_deg - nearest_deg))
    northern_deg, southern_deg = elevations_deg
    return np.asarray(np.where(latitude_deg < 0, southern_deg, northern_deg))
