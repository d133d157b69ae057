"""The turns and shifts of a fleet on one orbit that put each satellite in the place of another."""

from collections.abc import Sequence

import numpy as np

from isoroute.base.arrays import Ints
from isoroute.model.spacecraft import Observer

#: Places are compared in this many steps of a turn. They are rounded where no pattern falls.
_STEPS, _ROUNDING = 10**8, 0.381966
_MOST_SATELLITES = 4000


def symmetries(observers: Sequence[Observer]) -> Ints:
    """A row for each, with the satellite that takes each one's place. The first changes nothing.

    They move the whole pattern in RAAN and in phase, which changes no figure of whole parallels in
    a steady state.
    """
    count = len(observers)
    rows = [np.arange(count)]
    turns = np.array([(row.ephemeris.raan_deg, row.ephemeris.phase_deg) for row in observers]) / 360
    kinds = [
        (row.orbit, row.sensor, row.passes, row.instrument.is_all_weather) for row in observers
    ]
    numbers: dict[object, int] = {}
    kind = np.array([numbers.setdefault(one, len(numbers)) for one in kinds])

    def seen_from(origin: int) -> tuple[Ints, Ints]:
        node, phase = (
            np.floor((turns - turns[origin]) * _STEPS + _ROUNDING).astype(np.int64).T % _STEPS
        )
        order = np.argsort(key := node * _STEPS + phase, kind="stable")
        return np.array([key[order], kind[order]]), order

    pattern, order = seen_from(0)
    for origin in range(1, count * (count <= _MOST_SATELLITES)):
        own, own_order = seen_from(origin)
        if np.array_equal(own, pattern):
            rows.append(own_order[np.argsort(order)])
    return np.array(rows)
