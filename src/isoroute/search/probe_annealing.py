"""Annealing on probes: a try moves a satellite or a plane, and merges its looks with the rest."""

import math
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats, Ints, Records, starts_of
from isoroute.base.compiled import helper, kernel
from isoroute.statistics.screening.probe_costs import (
    COST,
    LOOK,
    MAX,
    Goal,
    Probes,
    add_looks,
    price,
    sort_looks,
    stay,
)


class Bounds(NamedTuple):
    """Where new satellites may go. Those with one RAAN are a plane."""

    #: The planes that are there to join: of the satellites that stay, or of rideshares.
    offered_deg: Floats
    #: How many others there may be, and how many of all together.
    new_planes: int
    planes: int
    #: New planes lie up to `width_deg` east of `west_deg`.
    west_deg: float
    width_deg: float


class Cooling(NamedTuple):
    tries: int
    #: By how much a try may raise the cost, on average, at the start and at the end.
    hot: float
    cold: float
    #: It stops once no gap is longer than this.
    enough_s: float
    #: Whether each plane's satellites stay evenly spaced. Such a fleet serves all longitudes alike.
    is_even: bool = False


class _State(NamedTuple):
    places_deg: Floats
    #: The places before the try, and the satellites that it moves.
    were_deg: Floats
    moved: Ints
    is_moved: Ints
    #: Each probe has two lists of looks, from `starts[2 * k]` and `starts[2 * k + 1]`: that of the
    #: present places, which `present` says, and that of the try.
    looks: Records
    starts: Ints
    counts: Ints
    costs: Records
    new_looks: Records
    random: Ints


def walked(
    probes: Probes, goal: Goal, bounds: Bounds, places_deg: Floats, cooling: Cooling, seed: int
) -> tuple[Floats, Floats]:
    """The places at the end, and the best on the way."""
    count, room = len(places_deg), probes.room(len(places_deg)) + 1
    starts = starts_of(room.repeat(2))
    state = _State(
        *(
            places_deg.copy(),
            places_deg.copy(),
            np.zeros(count, np.int64),
            np.zeros(count, np.int64),
        ),
        *(np.empty(starts[-1], LOOK), starts, np.zeros(len(starts), np.int64)),
        *(np.empty(len(starts), COST), np.empty(room.max(), LOOK), np.array([seed])),
    )
    best_deg = places_deg.copy()
    _walk(probes, goal, bounds, cooling, state, best_deg)
    return state.places_deg, best_deg


@kernel
def _walk(
    probes: Probes, goal: Goal, bounds: Bounds, cooling: Cooling, state: _State, best_deg: Floats
) -> None:
    """The first try moves every satellite to where it is, and so lays out the looks."""
    places, count, present = state.places_deg, len(state.places_deg), 0
    for index in range(len(probes.probes)):
        first = state.starts[2 * index]
        state.counts[2 * index] = stay(probes, probes.probes[index], state.looks, first) - first
    cost = best = math.inf
    for step in range(cooling.tries + 1):
        cooled = step / max(cooling.tries, 1)
        moved = _move(probes, bounds, state, cooled, cooling.is_even) if step else _all(state)
        heat = cooling.hot * (cooling.cold / cooling.hot) ** cooled
        most = cost - heat * math.log(_random(state)) * (1.0 if goal.objective == MAX else cost)
        tried, longest_s = math.inf, math.inf
        if moved and (not step or _is_allowed(bounds, state.places_deg)):
            tried, longest_s = _try(probes, goal, state, moved, present, most)
        is_taken = tried <= most and tried < math.inf
        for index in range(moved):
            own = state.moved[index]
            state.is_moved[own] = 0
            for angle in range(2):
                kept_deg = places[own, angle] if is_taken else state.were_deg[own, angle]
                places[own, angle] = state.were_deg[own, angle] = kept_deg
        if not is_taken:
            continue
        cost, present = tried, 1 - present
        is_enough = goal.objective == MAX and longest_s <= cooling.enough_s
        is_by_gap = goal.objective == MAX and cooling.enough_s == -math.inf
        if (score := longest_s if is_by_gap else cost) < best or is_enough:
            best = score
            for own in range(count):
                best_deg[own, 0], best_deg[own, 1] = places[own, 0], places[own, 1]
            if is_enough:
                break


@helper
def _try(
    probes: Probes, goal: Goal, state: _State, moved: int, present: int, most: float
) -> tuple[float, float]:
    """The cost and the longest gap. It gives up as soon as the cost is sure to exceed `most`."""
    looks, new, places = state.looks, state.new_looks, state.places_deg
    loss, waited, longest_s = 0.0, 0.0, -math.inf
    for index in range(len(probes.probes)):
        probe, count = probes.probes[index], 0
        for own in state.moved[:moved]:
            count = add_looks(probes, probe, goal, places[own, 0], places[own, 1], own, new, count)
        sort_looks(new, 0, count)
        old, tried = 2 * index + present, 2 * index + 1 - present
        first = stop = state.starts[tried]
        taken = 0
        for entry in range(state.starts[old], state.starts[old] + state.counts[old]):
            look = looks[entry]
            if look.satellite >= 0 and state.is_moved[look.satellite]:
                continue
            while taken < count and new[taken].start_s < look.start_s:
                looks[stop], stop, taken = new[taken], stop + 1, taken + 1
            looks[stop], stop = look, stop + 1
        for rest in range(taken, count):
            looks[stop], stop = new[rest], stop + 1
        state.counts[tried], cost = stop - first, state.costs[tried]
        price(probe, probes.motion.revolutions > 0, goal, looks, first, stop, cost)
        loss, waited, longest_s = (
            loss + cost.loss,
            waited + cost.waited,
            max(longest_s, cost.longest_s),
        )
        if goal.objective == MAX and loss > most:
            return math.inf, math.inf
    return loss / (waited or 1.0), longest_s


@helper
def _move(probes: Probes, bounds: Bounds, state: _State, cooled: float, is_even: bool) -> int:
    """Move some satellites, by anything from a hair to half a turn, and return how many."""
    places, kind = state.places_deg, _random(state)
    own, other = int(_random(state) * len(places)), int(_random(state) * len(places))
    size_deg = 360 * 10 ** (-0.4 - (3.0 + 0.8 * cooled) * _random(state))
    east_deg, ahead_deg = size_deg * (2 * _random(state) - 1), size_deg * (2 * _random(state) - 1)
    # A satellite keeps its ground track if it goes this much ahead for each degree to the east.
    on_track, is_free = -1 / probes.motion.shift_turns, bounds.new_planes >= len(places)
    raan_deg, phase_deg = places[own, 0], places[own, 1]
    if is_even and kind > 0.8:
        return _change_plane(state, own, places[other, 0])
    if kind < 0.25 or is_even:
        # A plane, or now and then the whole fleet.
        east_deg *= bounds.new_planes > 0 and _random(state) < 0.7
        ahead_deg = on_track * east_deg if east_deg and _random(state) < 0.3 else ahead_deg
        moved = 0
        for mate in range(len(places)):
            if kind < 0.01 or state.were_deg[mate, 0] == raan_deg:
                moved = _put(
                    state, moved, mate, places[mate, 0] + east_deg, places[mate, 1] + ahead_deg
                )
        return moved
    if kind < 0.45 or (not is_free and kind < 0.85):
        phase_deg += ahead_deg
    elif is_free and kind < 0.7:
        raan_deg, phase_deg = raan_deg + east_deg, phase_deg + on_track * east_deg
    elif is_free and kind < 0.85:
        raan_deg, phase_deg = raan_deg + east_deg, phase_deg + ahead_deg
    elif is_free and kind < 0.93:
        # Onto another's ground track, anywhere in ten days.
        east_deg = 3600 * _random(state)
        raan_deg, phase_deg = places[other, 0] + east_deg, places[other, 1] + on_track * east_deg
    else:
        choice = int(_random(state) * (len(bounds.offered_deg) + 2 * (bounds.new_planes > 0)))
        raan_deg, phase_deg = (
            bounds.west_deg + bounds.width_deg * _random(state),
            360 * _random(state),
        )
        if choice < len(bounds.offered_deg):
            raan_deg = bounds.offered_deg[choice]
        elif choice == len(bounds.offered_deg):
            raan_deg = places[other, 0]
    return _put(state, 0, own, raan_deg, phase_deg)


@helper
def _change_plane(state: _State, own: int, raan_deg: float) -> int:
    """Move a satellite to another plane, and space both planes evenly again."""
    places, moved, old_deg = state.places_deg, 0, state.places_deg[own, 0]
    if raan_deg == old_deg:
        return 0
    places[own, 0] = raan_deg
    for plane_deg in (raan_deg, old_deg):
        count, first_deg = 0, 360 * _random(state)
        for mate in range(len(places)):
            count += places[mate, 0] == plane_deg
        for mate in range(len(places)):
            if places[mate, 0] == plane_deg:
                moved, first_deg = (
                    _put(state, moved, mate, plane_deg, first_deg),
                    first_deg + 360 / count,
                )
    return moved


@helper
def _all(state: _State) -> int:
    for own in range(len(state.places_deg)):
        _put(state, own, own, state.places_deg[own, 0], state.places_deg[own, 1])
    return len(state.places_deg)


@helper
def _put(state: _State, moved: int, own: int, raan_deg: float, phase_deg: float) -> int:
    """Places are rounded as they are printed."""
    state.places_deg[own, 0] = np.rint(1000 * raan_deg) % 360_000 / 1000
    state.places_deg[own, 1] = np.rint(1000 * phase_deg) % 360_000 / 1000
    state.moved[moved], state.is_moved[own] = own, 1
    return moved + 1


@helper
def _is_allowed(bounds: Bounds, places: Floats) -> bool:
    if bounds.width_deg >= 360 and min(bounds.new_planes, bounds.planes) >= len(places):
        return True
    planes = new_planes = 0
    for own in range(len(places)):
        is_first, is_offered = True, False
        for earlier in range(own):
            is_first &= places[earlier, 0] != places[own, 0]
        for offered_deg in bounds.offered_deg:
            is_offered |= offered_deg == places[own, 0]
        if (
            not is_offered
            and (places[own, 0] - bounds.west_deg + 1e-3) % 360 > bounds.width_deg + 2e-3
        ):
            return False
        planes, new_planes = planes + is_first, new_planes + (is_first and not is_offered)
    return planes <= bounds.planes and new_planes <= bounds.new_planes


@helper
def _random(state: _State) -> float:
    """Between 0 and 1, from the top bits of Knuth's linear congruential generator."""
    word = np.uint64(state.random[0]) * np.uint64(6364136223846793005) + np.uint64(
        1442695040888963407
    )
    state.random[0] = np.int64(word)
    return (float(word >> np.uint64(12)) + 0.5) / 2.0**52
