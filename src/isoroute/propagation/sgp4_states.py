"""States from SGP4, for as long as it gives sound ones."""

from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Flags, Floats
from isoroute.model import earth
from isoroute.model.elements import ElementSet


class States(NamedTuple):
    """In SGP4's frame (TEME)."""

    time_s: Floats
    position_km: Floats
    velocity_km_s: Floats
    #: What went wrong, if some of the times asked for are missing.
    fault: str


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


def perigee_speedup(eccentricity: float) -> float:
    """How much faster than on average a satellite moves round the Earth at its perigee."""
    return float(np.sqrt((1 + eccentricity) / (1 - eccentricity) ** 3))
