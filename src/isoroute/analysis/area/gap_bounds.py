"""What is known of a fleet's gaps between the parallels, before any is worked out."""

import math
from collections import defaultdict
from functools import cached_property

import numpy as np

from isoroute.access.layouts import Cut
from isoroute.access.parallels.footprints import tick_for_s
from isoroute.access.parallels.source import TraceSource
from isoroute.base.arrays import Floats
from isoroute.model import earth
from isoroute.model.sensor import RoundSensor, ground_angle_rad, reach_deg, widest_angle_rad
from isoroute.model.spacecraft import Observer
from isoroute.planning.scenario import SLICE_S, Scenario

#: The formula for a sensor's reach is good to the first. SGP4's orbit can add up to the second.
_REACH_DEG, _SGP4_REACH_DEG = 0.25, 0.75
#: Satellites whose tracks lie within this many cells of each other fly one track.
_SAME_TRACK_CELLS = 1e-8


class Bounds:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        kinds = {
            (observer.orbit, observer.sensor, type(observer.ephemeris)): observer
            for observer in scenario.observers
        }
        self._kinds = list(kinds.values())

    @cached_property
    def reach_deg(self) -> tuple[float, float]:
        """No ground is seen south of the first or north of the second."""
        south_deg, north_deg = 90.0, -90.0
        for one in self._kinds:
            if not one.ephemeris.is_near_circular:
                return -90.0, 90.0
            low_deg, high_deg = reach_deg(one.orbit, one.sensor)
            spare_deg = _REACH_DEG if one.ephemeris.has_identical_revolutions else _SGP4_REACH_DEG
            south_deg = min(south_deg, low_deg - spare_deg)
            north_deg = max(north_deg, high_deg + spare_deg)
        return south_deg, north_deg

    def unbounded_deg(self, south_deg: float, north_deg: float) -> list[tuple[float, int]]:
        """The latitudes near a range towards which gaps grow for ever, each with the way out.

        They are the limits of the reach of a track that never repeats, where traces shrink to
        nothing.
        """
        if math.isfinite(self.longest_s):
            return []
        found = []
        for reached_deg, outward in zip(self.reach_deg, (-1, 1), strict=True):
            inner_deg = reached_deg - outward * 2 * _REACH_DEG
            outer_deg = min(max(reached_deg, -90), 90)
            low_deg, high_deg = sorted((inner_deg, outer_deg))
            if low_deg > north_deg or high_deg < south_deg or self._reaches(outer_deg):
                continue
            for _ in range(20):
                middle_deg = (inner_deg + outer_deg) / 2
                if self._reaches(middle_deg):
                    inner_deg = middle_deg
                else:
                    outer_deg = middle_deg
            found.append((outer_deg, outward))
        return found

    def _reaches(self, latitude_deg: float) -> bool:
        return len(self._one_revolution.slices(Cut(latitude_deg)).family) > 0

    @cached_property
    def _one_revolution(self) -> TraceSource:
        scenario = self._scenario
        kinds = {(observer.sensor, observer.passes): observer for observer in scenario.observers}
        return TraceSource(list(kinds.values()), scenario.span, scenario.geometry, SLICE_S)

    @cached_property
    def has_margins(self) -> bool:
        """Whether a `Cut`'s margin holds: a strip must be swept from a low, near-circular orbit."""
        return all(
            isinstance(one.sensor, RoundSensor)
            or (one.orbit.turns_per_revolution < 0.5 and one.ephemeris.is_near_circular)
            for one in self._kinds
        )

    @cached_property
    def tick_s(self) -> float:
        """The step in which gaps between round footprints come, or 0."""
        round_ones = (one for one in self._kinds if isinstance(one.sensor, RoundSensor))
        return max(map(tick_for_s, round_ones), default=0.0)

    @cached_property
    def longest_s(self) -> float:
        """No gap can be longer, wherever it lies.

        Ground that a repeating track sees is seen by every satellite that flies that track.
        """
        scenario = self._scenario
        if scenario.kind == "window":
            return scenario.span.length_s
        if not scenario.observers[0].orbit.repeat:
            return math.inf
        alike = defaultdict(list)
        for observer in scenario.observers:
            alike[observer.orbit, observer.sensor, observer.passes].append(observer)
        return max(map(_longest_on_a_track_s, alike.values()))

    def drift_s_per_deg(self, latitude_deg: Floats) -> Floats:
        """How fast a gap between two given passes can change with latitude.

        Each look moves by the time that its scan line takes to get there. A footprint's margin
        keeps its ticks, so its looks do not move.
        """
        strips = [one for one in self._kinds if not isinstance(one.sensor, RoundSensor)]
        if not strips:
            return np.zeros(len(latitude_deg))
        period_s, least, sin_i = self._slowest
        latitude = np.radians(latitude_deg)
        # The middle of a trace, which gives a whole trace its time, runs along the track.
        along = np.cos(latitude) / np.sqrt(np.abs(sin_i**2 - np.sin(latitude) ** 2) + 1e-9)
        return np.asarray(2 * period_s / 360 * along.clip(least, 4 * least))

    @cached_property
    def _slowest(self) -> tuple[float, float, float]:
        """The longest period, the most flight for each degree of latitude, and the least sin(i)."""
        orbits = [one.orbit for one in self._kinds]
        widest = max(widest_angle_rad(one.sensor, one.orbit.apogee_km) for one in self._kinds)
        return (
            max(orbit.nodal_period_s for orbit in orbits),
            1.1 / math.cos(widest),
            min(math.sin(math.radians(orbit.inclination_deg)) for orbit in orbits),
        )

    def ripple_deg(self, latitude_deg: Floats) -> Floats:
        """The change of latitude in which tracks that cross slide apart by the narrowest strip."""
        observers = self._scenario.observers
        headings = {(observer.orbit.inclination_deg, observer.passes) for observer in observers}
        if len(headings) == 1 and observers[0].passes != "both":
            return np.full(len(latitude_deg), np.inf)
        narrowest = min(
            _angle_rad(one, right) - _angle_rad(one, left)
            for one in self._kinds
            for left, right in one.sensor.strips
        )
        cos_i = max(abs(math.cos(math.radians(inclination))) for inclination, _ in headings)
        cosine = np.cos(np.radians(latitude_deg))
        aslant = np.minimum(cos_i / cosine + 0.07 * cosine, 1.0)
        return np.asarray(math.degrees(narrowest) / (2 * aslant))


def _angle_rad(observer: Observer, edge: float) -> float:
    measure, height_km = observer.sensor.measure, observer.orbit.altitude_km
    return ground_angle_rad(measure, edge, earth.MEAN_RADIUS_KM, height_km)


def _longest_on_a_track_s(observers: list[Observer]) -> float:
    """Of satellites on one repeat orbit: the longest that any of their tracks waits for a pass."""
    orbit = observers[0].orbit
    assert orbit.repeat
    revolutions, back = (
        orbit.repeat.revolutions,
        pow(orbit.repeat.days, -1, orbit.repeat.revolutions),
    )
    tracks: dict[int, list[float]] = defaultdict(list)
    first_turns = observers[0].ephemeris.first_node()[0]
    for turns, delay_revs in (observer.ephemeris.first_node() for observer in observers):
        cells = round((turns - first_turns) * revolutions / _SAME_TRACK_CELLS)
        whole, track = divmod(cells, round(1 / _SAME_TRACK_CELLS))
        # Each revolution takes it L cells west, so this many bring it to the first cell.
        tracks[track].append((delay_revs + whole * back % revolutions) % revolutions)
    waits_revs = (
        np.diff(sorted(times), append=min(times) + revolutions) for times in tracks.values()
    )
    return float(max(waits.max() for waits in waits_revs)) * orbit.nodal_period_s
