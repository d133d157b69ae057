"""The symmetries of a fleet on one orbit: shifts in RAAN and phase that permute its satellites."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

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
#: A revolution is divided into at most this many steps. Shorter steps would cut every access into
#: many pieces, and save no more work.
_MAX_STEPS_PER_REVOLUTION = 64


class PatternStep(NamedTuple):
    """A time after which a fleet on one orbit has the same positions again, but further west."""

    per_revolution: int
    duration_s: float
    shift_turns: float
    #: The number of steps that bring the pattern back to its first longitude, or 0 if none does.
    per_cycle: int


def find_pattern_step(observers: Sequence[Observer]) -> PatternStep:
    """Find the shortest step in which the satellites take each other's places, or a revolution."""
    orbit, count = observers[0].orbit, len(observers)
    turns, delay_revs = np.array([row.ephemeris.find_next_ascending_node() for row in observers]).T
    # A symmetry shifts the phase by a whole number of 1/count of a revolution.
    laps, lag = np.divmod(np.rint((delay_revs - delay_revs[0]) * count).astype(np.int64), count)
    is_possible = (lag * _MAX_STEPS_PER_REVOLUTION >= count) & (count % np.maximum(lag, 1) == 0)
    followers = sorted(np.flatnonzero(is_possible).tolist(), key=lag.__getitem__)
    steps, shift_turns = 1, orbit.turns_per_revolution
    if (permutation := next(_iter_symmetries(observers, followers), None)) is not None:
        follower = permutation[0]
        steps = count // int(lag[follower])
        shift_turns = float(turns[0] - turns[follower] - laps[follower] * shift_turns) % 1
    per_cycle = 0
    if orbit.repeat:
        cells = orbit.repeat.revolutions * count
        shift = Fraction(round(shift_turns * cells), cells)
        shift_turns, per_cycle = float(shift), shift.denominator
    return PatternStep(steps, orbit.nodal_period_s / steps, shift_turns, per_cycle)


def find_fleet_symmetries(observers: Sequence[Observer]) -> Ints:
    """Find the permutations of a fleet that a common shift in RAAN and phase produces.

    Each row gives the satellite that takes each satellite's slot, and the first row is the
    identity. Such a shift changes no steady-state statistic of whole parallels.
    """
    count = len(observers)
    origins = range(1, count) if count <= _MAX_SATELLITES else ()
    return np.array([np.arange(count), *_iter_symmetries(observers, origins)])


def _iter_symmetries(observers: Sequence[Observer], origins: Sequence[int]) -> Iterator[Ints]:
    """Yield the permutation for each of some satellites from which the fleet looks as from 0."""
    if not origins:
        return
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
    for origin in origins:
        shifted_pattern, shifted_order = describe_relative_to(origin)
        if np.array_equal(shifted_pattern, pattern):
            yield shifted_order[np.argsort(order)]
