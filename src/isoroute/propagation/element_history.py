"""An ephemeris from a history of element sets, each propagated around its own epoch.

Two sets disagree a little on where the satellite is. A plain switch from one to the other would
skip a piece of the track or fly it twice, and so lose or double a look. Around a seam the satellite
therefore moves over from one to the other, with both taken at the same place along the orbit.
"""

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from isoroute.base.arrays import Floats, Ints
from isoroute.model.earth import DAY_S, EPOCH_JULIAN_DATE
from isoroute.model.elements import ElementSet
from isoroute.model.ephemeris import Extrapolation, States
from isoroute.model.orbit import Orbit
from isoroute.propagation.sgp4_ephemeris import (
    MAX_EXTRAPOLATION_DAYS,
    STALE_DAYS,
    Sgp4Ephemeris,
    estimate_extrapolation,
    propagate,
)


@dataclass(frozen=True)
class ElementSetHistory(Sgp4Ephemeris):
    """The mean orbit and the node are those of `elements`, which is one set of the history."""

    #: At least two, in order of epoch.
    history: tuple[ElementSet, ...]

    def inertial_states(self, time_s: Floats) -> States:
        history, seams_s = self.history, _find_seams_s(self.history)
        first, last = (bisect_left(seams_s, end_s) for end_s in (time_s[0], time_s[-1]))
        parts: list[States] = []
        for index, part_s in enumerate(
            np.split(time_s, np.searchsorted(time_s, seams_s[first:last]))
        ):
            if len(part_s):
                parts.append(propagate(history[first + index], part_s))
                if parts[-1].fault:
                    break
        fault = parts[-1].fault
        if len(parts) > 1 and len(parts[-1].time_s) and parts[-1].time_s[0] != part_s[0]:
            # The set fails before its own epoch, and a trajectory cannot have a hole.
            parts.pop()
        states = States(
            np.concatenate([part.time_s for part in parts]),
            np.concatenate([part.position_km for part in parts]),
            np.concatenate([part.velocity_km_s for part in parts]),
            fault,
        )
        for index in range(max(0, first - 1), min(last + 1, len(seams_s))):
            _blend_across_seam(states, history[index : index + 2], seams_s[index])
        return states

    def assess_extrapolation(self, start_s: float, end_s: float) -> Extrapolation | None:
        def measure_age_days(time_s: float) -> float:
            return abs(time_s - _find_nearest_set(self.history, time_s).epoch_s) / DAY_S

        # Within the interval, a set is oldest where it hands over to the next.
        seams_s = [seam_s for seam_s in _find_seams_s(self.history) if start_s < seam_s < end_s]
        epochs_s = [elements.epoch_s for elements in self.history]
        nearest_days = min(max(start_s - epoch_s, epoch_s - end_s) for epoch_s in epochs_s) / DAY_S
        is_stale = max([nearest_days, *map(measure_age_days, seams_s)]) > STALE_DAYS
        oldest_s = max([start_s, end_s, *seams_s], key=measure_age_days)
        age_days = measure_age_days(oldest_s)
        if is_stale or age_days > MAX_EXTRAPOLATION_DAYS:
            return estimate_extrapolation(_find_nearest_set(self.history, oldest_s), age_days)
        return None

    def near(self, time_s: float) -> Sgp4Ephemeris:
        elements = _find_nearest_set(self.history, time_s)
        return Sgp4Ephemeris.from_elements(elements, self.holding, self.known_cycle)

    def mean_orbits_at(self, time_s: Floats) -> tuple[list[Orbit], Ints]:
        orbits = [elements.mean_orbit() for elements in self.history]
        return orbits, np.searchsorted(_find_seams_s(self.history), time_s)


def join_element_sets(ephemerides: Iterable[Sgp4Ephemeris], start_s: float) -> Sgp4Ephemeris:
    """Join the element sets of one spacecraft, taking the mean orbit from the set nearest a start.

    If only one set is usable, its own ephemeris is returned.
    """
    by_set = {ephemeris.elements: ephemeris for ephemeris in ephemerides}
    history = _select_usable_sets(by_set)
    nearest = by_set[_find_nearest_set(history, start_s)]
    return ElementSetHistory(**vars(nearest), history=history) if len(history) > 1 else nearest


def _select_usable_sets(sets: Iterable[ElementSet]) -> tuple[ElementSet, ...]:
    """Sort by epoch, and drop sets that fail or that a later one supersedes within a revolution."""
    newest_first: list[ElementSet] = []
    for elements in sorted(sets, key=lambda elements: -elements.epoch_s):
        min_spacing_s = 0.9 * DAY_S / elements.mean_motion_rev_day
        if not newest_first or newest_first[-1].epoch_s - elements.epoch_s >= min_spacing_s:
            newest_first.append(elements)
    history = newest_first[::-1]
    ends_s = [history[0].epoch_s, *_find_seams_s(history), history[-1].epoch_s]
    usable = tuple(
        elements
        for elements, interval_s in zip(history, pairwise(ends_s), strict=True)
        if _propagates_throughout(elements, *interval_s)
    )
    return usable or (history[-1],)


def _propagates_throughout(elements: ElementSet, start_s: float, end_s: float) -> bool:
    """Check a set on its own interval. One that decays there is wrong, as the next set shows."""
    days = np.linspace(start_s, end_s, 48) / DAY_S
    return not elements.propagator().sgp4_array(np.full(48, EPOCH_JULIAN_DATE), days)[0].any()


def _find_seams_s(history: Sequence[ElementSet]) -> list[float]:
    """Find where each set hands over to the next, which is halfway between their epochs."""
    return [(earlier.epoch_s + later.epoch_s) / 2 for earlier, later in pairwise(history)]


def _find_nearest_set(history: Sequence[ElementSet], time_s: float) -> ElementSet:
    later = bisect_left(history, time_s, key=lambda elements: elements.epoch_s)
    neighbours = history[max(0, later - 1) : later + 1]
    return min(neighbours, key=lambda elements: abs(elements.epoch_s - time_s))


def _blend_across_seam(states: States, pair: Sequence[ElementSet], seam_s: float) -> None:
    """Rewrite the states around one seam."""
    period_s, room_s = DAY_S / pair[0].mean_motion_rev_day, seam_s - pair[0].epoch_s
    low, high = np.searchsorted(states.time_s, (seam_s - period_s, seam_s + period_s))
    if low == high:
        return
    records = [one.propagator() for one in pair]

    def state(index: int, time_s: Floats) -> Floats:
        days = np.full(len(time_s), EPOCH_JULIAN_DATE)
        return np.hstack(records[index].sgp4_array(days, time_s / DAY_S)[1:])

    # How long the earlier set takes to get to where the later one is at the seam.
    lead_s, target_km = 0.0, state(1, np.array([seam_s]))[0, :3]
    for _ in range(3):
        position_km, velocity_km_s = state(0, np.array([seam_s + lead_s])).reshape(2, 3)
        pole = np.cross(position_km, velocity_km_s)
        turn = np.cross(position_km, target_km) @ pole / np.linalg.norm(pole)
        behind = math.atan2(turn, position_km @ target_km)
        lead_s += float(behind * (position_km @ position_km) / np.linalg.norm(pole))
    if not math.isfinite(lead_s):
        return
    half_s = min(max(2 * abs(lead_s), period_s / 8), period_s, room_s)
    near = slice(*np.searchsorted(states.time_s, (seam_s - half_s, seam_s + half_s)))
    time_s = states.time_s[near]
    share = (1 + np.sin(math.pi / 2 * (time_s - seam_s) / half_s)) / 2
    earlier, later = state(0, time_s + share * lead_s), state(1, time_s - (1 - share) * lead_s)
    mixed = earlier + share[:, None] * (later - earlier)
    if np.isfinite(mixed).all():
        states.position_km[near], states.velocity_km_s[near] = mixed[:, :3], mixed[:, 3:]
