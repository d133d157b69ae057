"""An ephemeris from one element set, propagated by SGP4."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from isoroute.base.arrays import Flags, Floats
from isoroute.model import earth
from isoroute.model.cycle import RepeatCycle
from isoroute.model.elements import ElementSet
from isoroute.model.ephemeris import Ephemeris, Extrapolation, Positions, States, to_earth_fixed
from isoroute.propagation.drag import decay_s, likely_error_s
from isoroute.propagation.station_keeping import cycle_near, is_kept_on

#: A repeat cycle to hold an element set on, or whether to look for one.
Holding = RepeatCycle | Literal["detect", "none"]

#: Up to this eccentricity, a circular mean orbit stands in for an element set.
_MAX_MEAN_ORBIT_ECCENTRICITY = 0.004
#: An interval that begins this far from the epoch gets a warning, since manoeuvres are likely.
STALE_DAYS = 14
#: So does one that ends this far from it. The default window of 30 days starts at the newest epoch,
#: and the epochs of one file differ by up to a week.
MAX_EXTRAPOLATION_DAYS = 30 + 7


@dataclass(frozen=True)
class Sgp4Ephemeris(Ephemeris):
    elements: ElementSet
    holding: Holding
    #: The cycle that the mission catalogue lists for the element set's catalogue number.
    known_cycle: RepeatCycle | None

    @staticmethod
    def from_elements(
        elements: ElementSet, holding: Holding = "none", known_cycle: RepeatCycle | None = None
    ) -> "Sgp4Ephemeris":
        orbit = elements.mean_orbit()
        return Sgp4Ephemeris(orbit, *elements.node(orbit), elements, holding, known_cycle)

    def inertial_states(self, time_s: Floats) -> States:
        return propagate(self.elements, time_s)

    def earth_fixed_km(self, time_s: Floats) -> Positions:
        states = self.inertial_states(time_s)
        position_km = to_earth_fixed(states.position_km, states.time_s)
        return Positions(states.time_s, position_km, states.fault)

    @property
    def follows_mean_orbit(self) -> bool:
        return self.orbit.eccentricity <= _MAX_MEAN_ORBIT_ECCENTRICITY

    @property
    def epoch_s(self) -> float:
        return self.elements.epoch_s

    @property
    def requested_cycle(self) -> RepeatCycle | None:
        return self.holding if isinstance(self.holding, RepeatCycle) else None

    def find_nearby_cycle(self) -> RepeatCycle | None:
        if self.holding != "detect" or not self.follows_mean_orbit:
            return None
        return cycle_near(self.orbit)

    def find_cycle_to_hold(self) -> RepeatCycle | None:
        cycle = self.find_nearby_cycle()
        if cycle and (cycle == self.known_cycle or is_kept_on(self.elements, self.orbit, cycle)):
            return cycle
        return self.requested_cycle

    def predict_decay_s(self) -> float | None:
        return decay_s(self.elements)

    def assess_extrapolation(self, start_s: float, end_s: float) -> Extrapolation | None:
        nearest_days = max(start_s - self.epoch_s, self.epoch_s - end_s) / earth.DAY_S
        farthest_days = max(abs(start_s - self.epoch_s), abs(end_s - self.epoch_s)) / earth.DAY_S
        if nearest_days > STALE_DAYS or farthest_days > MAX_EXTRAPOLATION_DAYS:
            return estimate_extrapolation(self.elements, farthest_days)
        return None


def estimate_extrapolation(elements: ElementSet, days: float) -> Extrapolation:
    error_s = likely_error_s(elements, days)
    return Extrapolation(days, error_s, error_s * elements.mean_motion_rev_day / earth.DAY_S)


def propagate(elements: ElementSet, time_s: Floats) -> States:
    """The states at rising times, up to the first failure on either side of the epoch.

    Past a failure SGP4 can return numbers again, which mean nothing. So the way from the epoch
    to the first time is probed too.
    """
    from sgp4.api import SGP4_ERRORS

    record = elements.propagator()
    farthest_km = 1.5 * record.a * (1 + record.ecco) * record.radiusearthkm

    def run(times_s: Floats) -> tuple[Floats, Floats, Flags, Floats]:
        days = np.full(len(times_s), earth.EPOCH_JULIAN_DATE)
        codes, position, velocity = record.sgp4_array(days, times_s / earth.DAY_S)
        sound = (codes == 0) & (np.einsum("ij,ij->i", position, position) < farthest_km**2)
        return position, velocity, ~sound, codes

    def fault(code: float, at_s: float) -> str:
        cause = SGP4_ERRORS.get(int(code), "the orbit runs away").split(" which")[0]
        cause = "it has decayed" if code == 6 else cause
        return f"{'from' if at_s >= elements.epoch_s else 'up to'} {earth.timestamp(at_s)}: {cause}"

    nearest_s = min(max(elements.epoch_s, time_s[0]), time_s[-1])
    if abs(nearest_s - elements.epoch_s) > earth.DAY_S:
        probes_s = np.linspace(elements.epoch_s, nearest_s, 48)
        *_, failed, codes = run(probes_s)
        if failed.any():
            first, nothing = failed.argmax(), np.empty((0, 3))
            return States(time_s[:0], nothing, nothing, fault(codes[first], probes_s[first]))

    position, velocity, failed, codes = run(time_s)
    if not failed.any():
        return States(time_s, position, velocity, "")
    anchor, bad = np.searchsorted(time_s, nearest_s), np.flatnonzero(failed)
    before, after = bad[bad <= anchor], bad[bad >= anchor]
    kept = slice(before[-1] + 1 if len(before) else 0, after[0] if len(after) else None)
    first = after[0] if len(after) else before[-1]
    return States(time_s[kept], position[kept], velocity[kept], fault(codes[first], time_s[first]))
