"""One unbroken flight from a history of element sets.

Two sets disagree a little on where the satellite is. A plain switch from one to the other would
skip a piece of the track or fly it twice, and so lose or double a look. Around a seam the satellite
therefore moves over from one to the other, with both taken at the same place along the orbit.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from isoroute.base.arrays import Floats
from isoroute.model.earth import DAY_S, EPOCH_JULIAN_DATE
from isoroute.model.elements import ElementSet
from isoroute.model.history import seams_s
from isoroute.model.satellite import Satellite
from isoroute.propagation.sgp4_states import States, propagate


def states_of(satellite: Satellite, time_s: Floats) -> States:
    """At rising times, up to the first failure."""
    assert satellite.elements
    if not satellite.history:
        return propagate(satellite.elements, time_s)
    history, seams = satellite.history, seams_s(satellite.history)
    first, last = (bisect_left(seams, end_s) for end_s in (time_s[0], time_s[-1]))
    parts: list[States] = []
    for index, own_s in enumerate(np.split(time_s, np.searchsorted(time_s, seams[first:last]))):
        if len(own_s):
            parts.append(propagate(history[first + index], own_s))
            if parts[-1].fault:
                break
    fault = parts[-1].fault
    if len(parts) > 1 and len(parts[-1].time_s) and parts[-1].time_s[0] != own_s[0]:
        # It fails before its own epoch, and a flight can have no hole.
        parts.pop()
    sound_s, position_km, velocity_km_s = (
        np.concatenate(column) for column in zip(*(part[:3] for part in parts), strict=True)
    )
    states = States(sound_s, position_km, velocity_km_s, fault)
    for index in range(max(0, first - 1), min(last + 1, len(seams))):
        _move_over(states, history[index : index + 2], seams[index])
    return states


def _move_over(states: States, pair: Sequence[ElementSet], seam_s: float) -> None:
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
