"""A satellite: an orbit, a place on it and a sensor."""

import math
from dataclasses import dataclass, field, replace
from datetime import time
from typing import Literal, NamedTuple

from isoroute.model import earth
from isoroute.model.caveat import Doubt
from isoroute.model.cycle import RepeatCycle
from isoroute.model.elements import ElementSet
from isoroute.model.history import nearest_set
from isoroute.model.orbit import Orbit
from isoroute.model.sensor import Passes, Sensor

#: A cycle to hold an element set on, or whether to look for one.
Holding = RepeatCycle | Literal["detect", "none"]

#: Satellites that settings make up are called this, and numbered.
UNNAMED = "satellite"

_SIDEREAL_AT_EPOCH_DEG = math.degrees(earth.SIDEREAL_AT_EPOCH_RAD)


class SunLimit(NamedTuple):
    """The least height of the Sun at which a look counts. A steady state has no dates for it."""

    min_elevation_deg: float
    #: Whether it is the sensor's own, from the catalogue, rather than asked for.
    is_own: bool = False
    #: Whether a sensor that looks on descending passes also uses the ascending ones that are lit.
    adds_ascending: bool = False


@dataclass(frozen=True)
class Satellite:
    name: str
    orbit: Orbit
    sensor: Sensor
    passes: Passes
    #: One crossing of the equator northwards, which pins the track to the ground and the calendar.
    node_time_s: float
    node_longitude_deg: float
    #: Where the node comes from. A "nominal" one is made up, for a mission known by its orbit only.
    origin: Literal["elements", "catalogue", "nominal", "settings"] = "settings"
    catalog_number: int | None = None
    #: Kept while the satellite is to be propagated by SGP4; a held satellite has none.
    elements: ElementSet | None = None
    #: All its sets in order of time, if a window is to fly several. `elements` is one of them.
    history: tuple[ElementSet, ...] = field(default=(), compare=False)
    holding: Holding = "none"
    #: For an element set, the cycle on which the catalogue has a satellite of its number.
    known_cycle: RepeatCycle | None = None
    sun_limit: SunLimit | None = None
    #: Whether its looks count under cloud.
    is_all_weather: bool = False
    #: When it is in service in this place.
    since_s: float = -math.inf
    until_s: float = math.inf
    #: Whether it flies in a question that names no date.
    is_current: bool = True
    doubts: tuple[Doubt, ...] = field(default=(), compare=False)

    def serves_in(self, start_s: float, end_s: float) -> bool:
        return self.since_s < end_s and self.until_s > start_s

    def on_elements(self, elements: ElementSet) -> "Satellite":
        """The same satellite, flown by SGP4 from this set."""
        orbit = elements.mean_orbit()
        time_s, longitude_deg = elements.node(orbit)
        flown = replace(self, orbit=orbit, origin="elements", elements=elements)
        return replace(flown, node_time_s=time_s, node_longitude_deg=longitude_deg)

    def near(self, time_s: float) -> "Satellite":
        """With the orbit and node of the set that its history flies then."""
        return self.on_elements(nearest_set(self.history, time_s)) if self.history else self

    def made_up(self) -> "Satellite":
        """With its orbit and sensor, but no longer the real satellite, nor bound to its dates."""
        limit = self.sun_limit and self.sun_limit._replace(adds_ascending=False)
        return Satellite(
            *(self.name, self.orbit, self.sensor, self.passes),
            *(self.node_time_s, self.node_longitude_deg),
            holding=self.holding,
            sun_limit=limit,
            is_all_weather=self.is_all_weather,
        )

    @property
    def phase_deg(self) -> float:
        """Argument of latitude at the epoch."""
        return -360 * self.node_time_s / self.orbit.nodal_period_s % 360

    @property
    def raan_deg(self) -> float:
        """Right ascension of the ascending node at the epoch."""
        turned_deg = 360 * self.node_time_s / self.orbit.nodal_day_s
        return (self.node_longitude_deg + turned_deg + _SIDEREAL_AT_EPOCH_DEG) % 360

    def placed(self, raan_deg: float, phase_deg: float) -> "Satellite":
        """The same satellite with this node and argument of latitude at the epoch."""
        time_s = -phase_deg / 360 * self.orbit.nodal_period_s
        longitude_deg = raan_deg - _SIDEREAL_AT_EPOCH_DEG - 360 * time_s / self.orbit.nodal_day_s
        return replace(self, node_time_s=time_s, node_longitude_deg=longitude_deg)

    def first_node(self, after_s: float = 0.0) -> tuple[float, float]:
        """Longitude (turns) of the first ascending node from an instant, and its delay (revs)."""
        skipped, delay_revs = divmod((self.node_time_s - after_s) / self.orbit.nodal_period_s, 1)
        turns = self.node_longitude_deg / 360 + skipped * self.orbit.turns_per_revolution
        return turns % 1, delay_revs


def raan_at_local_time_deg(ltan: time) -> float:
    """Right ascension, at the epoch, of a node at this mean local time."""
    hours = ltan.hour + ltan.minute / 60 + ltan.second / 3600
    return (15 * hours + _SIDEREAL_AT_EPOCH_DEG) % 360


def local_time_h(raan_deg: float) -> float:
    return (raan_deg - _SIDEREAL_AT_EPOCH_DEG) / 15 % 24
