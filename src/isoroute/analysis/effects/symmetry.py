"""The symmetries of a fleet on one orbit: shifts in RAAN and phase that permute its satellites."""

from collections.abc import Sequence

import numpy as np

from isoroute.base.arrays import Ints
from isoroute.model.spacecraft import Observer

#: Orbital slots are compared in this many steps of a turn, about 40 cm, which absorbs rounding
#: error.
_STEPS_PER_TURN = 10**8
#: Slots are rounded at this fraction of a step. No regular pattern falls on the golden section, so
#: equal slots round alike.
_ROUNDING_OFFSET = 0.381966
#: Larger fleets are not searched for symmetries, because the work grows with the square of the
#: size.
_MAX_SATELLITES = 4000


def find_fleet_symmetries(observers: Sequence[Observer]) -> Ints:
    """Find the permutations of a fleet that a common shift in RAAN and phase produces.

    Each row gives the satellite that takes each satellite's slot, and the first row is the
    identity. Such a shift changes no steady-state statistic of whole parallels.
    """
    count = len(observers)
    permutations = [np.arange(count)]
    slots_deg = [
        (observer.ephemeris.raan_deg, observer.ephemeris.phase_deg) for observer in observers
    ]
    turns = np.array(slots_deg) / 360
    kinds = [
        (observer.orbit, observer.sensor, observer.passes, observer.instrument.is_all_weather)
        for observer in observers
    ]
    kind_numbers: dict[object, int] = {}
    kind = np.array([kind_numbers.setdefault(traits, len(kind_numbers)) for traits in kinds])

    def describe_relative_to(origin: int) -> tuple[Ints, Ints]:
        """Return the sorted slots and kinds relative to one satellite, and the sorting order."""
        steps = np.floor((turns - turns[origin]) * _STEPS_PER_TURN + _ROUNDING_OFFSET)
        node, phase = steps.astype(np.int64).T % _STEPS_PER_TURN
        key = node * _STEPS_PER_TURN + phase
        order = np.argsort(key, kind="stable")
        return np.array([key[order], kind[order]]), order

    pattern, order = describe_relative_to(0)
    origins = range(1, count) if count <= _MAX_SATELLITES else ()
    for origin in origins:
        shifted_pattern, shifted_order = describe_relative_to(origin)
        if np.array_equal(shifted_pattern, pattern):
            permutations.append(shifted_order[np.argsort(order)])
    return np.array(permutations)
