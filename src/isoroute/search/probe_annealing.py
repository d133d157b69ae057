"""The simulated annealing kernel that improves an arrangement on a set of probes.

Each trial moves a satellite or a plane, and merges its new looks with those of the others.
"""

import math
from typing import NamedTuple

import numpy as np

from isoroute.base.arrays import Floats, Ints, Records, compute_offsets
from isoroute.base.compiled import helper, kernel
from isoroute.statistics.screening.probe_costs import (
    COST,
    LONGEST_GAP_OBJECTIVE,
    PROBE_LOOK,
    ProbeGoal,
    ProbeSet,
    add_looks,
    copy_fixed_looks,
    sort_looks,
    write_probe_cost,
)

#: How far a RAAN may lie outside its allowed range, because positions are rounded to this step.
_RAAN_SLACK_DEG = 1e-3
#: The multiplier of Knuth's 64-bit linear congruential generator.
_LCG_MULTIPLIER = 6364136223846793005
#: The increment of that generator.
_LCG_INCREMENT = 1442695040888963407


class PlaneLimits(NamedTuple):
    """The orbital planes that new satellites may use. Satellites with one RAAN form a plane."""

    #: The RAANs of the planes that can be joined: those of existing satellites or of rideshares.
    joinable_deg: Floats
    #: The maximum number of other planes.
    max_new_planes: int
    #: The maximum number of planes, of either kind, that new satellites may occupy.
    max_planes: int
    #: The western edge of the range of RAANs allowed for new planes.
    west_deg: float
    #: The eastward width of that range.
    width_deg: float


class CoolingSchedule(NamedTuple):
    """The length, temperatures and stopping rule of one annealing run."""

    trials: int
    #: A temperature is the mean rise in cost that is accepted. It is in seconds for the longest
    #: gap, and a fraction of the cost for an average.
    start_temperature: float
    end_temperature: float
    #: The run stops once no gap is longer than this. With -inf it minimises the longest gap.
    stop_gap_s: float
    #: Whether each plane's satellites stay evenly spaced. Such a fleet serves all longitudes alike.
    keeps_even_spacing: bool = False


class _Workspace(NamedTuple):
    """The arrays that the annealing kernel updates in place, because it cannot allocate."""

    #: The RAAN and phase of each new satellite, including the trial's move.
    positions_deg: Floats
    #: The positions before the trial.
    previous_deg: Floats
    #: The indices of the satellites that the trial moves.
    moved: Ints
    #: For each satellite, 1 if the trial moves it and otherwise 0.
    is_moved: Ints
    #: Probe k has two lists of looks, from `starts[2 * k]` and `starts[2 * k + 1]`. One is for the
    #: accepted positions and the other for the trial. They swap roles when a trial is accepted.
    looks: Records
    starts: Ints
    #: The length of each list.
    counts: Ints
    #: The cost of each list.
    costs: Records
    #: Scratch space for the moved satellites' looks at one probe.
    new_looks: Records
    #: The random generator's state, as a single element.
    random_state: Ints


def anneal_on_probes(
    probes: ProbeSet,
    goal: ProbeGoal,
    limits: PlaneLimits,
    positions_deg: Floats,
    schedule: CoolingSchedule,
    seed: int,
) -> tuple[Floats, Floats]:
    """Anneal an arrangement on probes, and return its final positions and the best ones visited."""
    count = len(positions_deg)
    capacity = probes.count_max_looks(count) + 1
    starts = compute_offsets(capacity.repeat(2))
    state = _Workspace(
        positions_deg=positions_deg.copy(),
        previous_deg=positions_deg.copy(),
        moved=np.zeros(count, np.int64),
        is_moved=np.zeros(count, np.int64),
        looks=np.empty(starts[-1], PROBE_LOOK),
        starts=starts,
        counts=np.zeros(len(starts), np.int64),
        costs=np.empty(len(starts), COST),
        new_looks=np.empty(capacity.max(), PROBE_LOOK),
        random_state=np.array([seed]),
    )
    best_deg = positions_deg.copy()
    _run_annealing(probes, goal, limits, schedule, state, best_deg)
    return state.positions_deg, best_deg


@kernel
def _run_annealing(
    probes: ProbeSet,
    goal: ProbeGoal,
    limits: PlaneLimits,
    schedule: CoolingSchedule,
    state: _Workspace,
    best_deg: Floats,
) -> None:
    """Run simulated annealing in place on `state`, and write the best positions to `best_deg`.

    Each step proposes a move and draws the highest cost that it will accept (the Metropolis rule),
    so that a trial can be abandoned as soon as it exceeds that cost. The temperature falls
    geometrically. Step 0 "moves" every satellite to where it is, which fills the lists of looks.

    Args:
        state: Input and output. Its `positions_deg` go in as the start and come out as the end.
        best_deg: Output, with shape (satellites, 2): RAAN and phase in degrees.
    """
    positions, count, accepted_list = state.positions_deg, len(state.positions_deg), 0
    for index in range(len(probes.probes)):
        first = state.starts[2 * index]
        state.counts[2 * index] = (
            copy_fixed_looks(probes, probes.probes[index], state.looks, first) - first
        )
    cost = best_score = math.inf
    hot, cold = schedule.start_temperature, schedule.end_temperature
    for step in range(schedule.trials + 1):
        progress = step / max(schedule.trials, 1)
        if step:
            moved_count = _propose_move(
                probes, limits, state, progress, schedule.keeps_even_spacing
            )
        else:
            moved_count = _mark_all_moved(state)
        temperature = hot * (cold / hot) ** progress
        scale = 1.0 if goal.objective == LONGEST_GAP_OBJECTIVE else cost
        max_cost = cost - temperature * math.log(_draw_uniform(state)) * scale
        trial_cost, longest_s = math.inf, math.inf
        if moved_count and (not step or _is_within_limits(limits, state.positions_deg)):
            trial_cost, longest_s = _compute_trial_cost(
                probes, goal, state, moved_count, accepted_list, max_cost
            )
        is_accepted = trial_cost <= max_cost and trial_cost < math.inf
        for index in range(moved_count):
            satellite = state.moved[index]
            state.is_moved[satellite] = 0
            for angle in range(2):
                if is_accepted:
                    state.previous_deg[satellite, angle] = positions[satellite, angle]
                else:
                    positions[satellite, angle] = state.previous_deg[satellite, angle]
        if not is_accepted:
            continue
        cost, accepted_list = trial_cost, 1 - accepted_list
        is_good_enough = (
            goal.objective == LONGEST_GAP_OBJECTIVE and longest_s <= schedule.stop_gap_s
        )
        minimises_longest_gap = (
            goal.objective == LONGEST_GAP_OBJECTIVE and schedule.stop_gap_s == -math.inf
        )
        score = longest_s if minimises_longest_gap else cost
        if score < best_score or is_good_enough:
            best_score = score
            for satellite in range(count):
                best_deg[satellite, 0] = positions[satellite, 0]
                best_deg[satellite, 1] = positions[satellite, 1]
            if is_good_enough:
                break


@helper
def _compute_trial_cost(
    probes: ProbeSet,
    goal: ProbeGoal,
    state: _Workspace,
    moved_count: int,
    accepted_list: int,
    max_cost: float,
) -> tuple[float, float]:
    """Compute the cost and the longest gap in seconds of the trial's positions, over all probes.

    At each probe, the moved satellites' looks are recomputed, sorted, and merged with the unmoved
    satellites' looks from the accepted list. The result is written to the probe's other list. For
    the longest gap, both values are infinite as soon as the cost is sure to exceed `max_cost`.

    Args:
        accepted_list: Which of each probe's two lists, 0 or 1, holds the accepted looks.
    """
    looks, new_looks, positions = state.looks, state.new_looks, state.positions_deg
    loss, waited, longest_s = 0.0, 0.0, -math.inf
    for index in range(len(probes.probes)):
        probe, count = probes.probes[index], 0
        for satellite in state.moved[:moved_count]:
            raan_deg, phase_deg = positions[satellite, 0], positions[satellite, 1]
            count = add_looks(probes, probe, goal, raan_deg, phase_deg, satellite, new_looks, count)
        sort_looks(new_looks, 0, count)
        source, target = 2 * index + accepted_list, 2 * index + 1 - accepted_list
        first = stop = state.starts[target]
        merged = 0
        for entry in range(state.starts[source], state.starts[source] + state.counts[source]):
            look = looks[entry]
            if look.satellite >= 0 and state.is_moved[look.satellite]:
                continue
            while merged < count and new_looks[merged].start_s < look.start_s:
                looks[stop] = new_looks[merged]
                stop, merged = stop + 1, merged + 1
            looks[stop] = look
            stop += 1
        for entry in range(merged, count):
            looks[stop] = new_looks[entry]
            stop += 1
        state.counts[target] = stop - first
        cost = state.costs[target]
        write_probe_cost(probe, probes.motion.revolutions > 0, goal, looks, first, stop, cost)
        loss += cost.loss
        waited += cost.waited
        longest_s = max(longest_s, cost.longest_s)
        if goal.objective == LONGEST_GAP_OBJECTIVE and loss > max_cost:
            return math.inf, math.inf
    return loss / (waited or 1.0), longest_s


@helper
def _propose_move(
    probes: ProbeSet, limits: PlaneLimits, state: _Workspace, progress: float, is_even: bool
) -> int:
    """Apply a random move to the positions in `state`, and return how many satellites it moved.

    A uniform draw picks the kind of move. The step size is log-uniform, from about 140° down to
    0.14° at the start and to 0.02° at the end, so that both large and fine moves are always tried.

    Args:
        progress: The fraction of the run that is complete.
        is_even: Allow only moves that keep each plane's satellites evenly spaced.
    """
    positions, kind = state.positions_deg, _draw_uniform(state)
    satellite = int(_draw_uniform(state) * len(positions))
    partner = int(_draw_uniform(state) * len(positions))
    size_deg = 360 * 10 ** (-0.4 - (3.0 + 0.8 * progress) * _draw_uniform(state))
    east_deg = size_deg * (2 * _draw_uniform(state) - 1)
    ahead_deg = size_deg * (2 * _draw_uniform(state) - 1)
    # A satellite keeps its ground track if its phase changes by this for each degree of RAAN.
    phase_per_raan = -1 / probes.motion.shift_turns
    has_free_raan = limits.max_new_planes >= len(positions)
    raan_deg, phase_deg = positions[satellite, 0], positions[satellite, 1]
    if is_even and kind > 0.8:
        return _transfer_to_plane(state, satellite, positions[partner, 0])
    if kind < 0.25 or is_even:
        # Move a whole plane, or occasionally the whole fleet.
        changes_raan = limits.max_new_planes > 0 and _draw_uniform(state) < 0.7
        if not changes_raan:
            east_deg = 0.0
        if east_deg and _draw_uniform(state) < 0.3:
            ahead_deg = phase_per_raan * east_deg
        moved_count = 0
        for member in range(len(positions)):
            if kind < 0.01 or state.previous_deg[member, 0] == raan_deg:
                new_raan_deg = positions[member, 0] + east_deg
                new_phase_deg = positions[member, 1] + ahead_deg
                moved_count = _move_satellite(
                    state, moved_count, member, new_raan_deg, new_phase_deg
                )
        return moved_count
    if kind < 0.45 or (not has_free_raan and kind < 0.85):
        # Move within the plane.
        phase_deg += ahead_deg
    elif has_free_raan and kind < 0.7:
        # Move along the same ground track.
        raan_deg, phase_deg = raan_deg + east_deg, phase_deg + phase_per_raan * east_deg
    elif has_free_raan and kind < 0.85:
        # Change the RAAN and the phase independently.
        raan_deg, phase_deg = raan_deg + east_deg, phase_deg + ahead_deg
    elif has_free_raan and kind < 0.93:
        # Jump onto another satellite's ground track, at any point within ten days of it.
        east_deg = 3600 * _draw_uniform(state)
        raan_deg = positions[partner, 0] + east_deg
        phase_deg = positions[partner, 1] + phase_per_raan * east_deg
    else:
        # Jump to a random phase in a joinable plane, in the partner's plane or in a new plane.
        extra_choices = 2 if limits.max_new_planes > 0 else 0
        choice = int(_draw_uniform(state) * (len(limits.joinable_deg) + extra_choices))
        raan_deg = limits.west_deg + limits.width_deg * _draw_uniform(state)
        phase_deg = 360 * _draw_uniform(state)
        if choice < len(limits.joinable_deg):
            raan_deg = limits.joinable_deg[choice]
        elif choice == len(limits.joinable_deg):
            raan_deg = positions[partner, 0]
    return _move_satellite(state, 0, satellite, raan_deg, phase_deg)


@helper
def _transfer_to_plane(state: _Workspace, satellite: int, raan_deg: float) -> int:
    """Move a satellite to another plane, respace both planes evenly, and return the count moved."""
    positions, moved_count = state.positions_deg, 0
    old_raan_deg = positions[satellite, 0]
    if raan_deg == old_raan_deg:
        return 0
    positions[satellite, 0] = raan_deg
    for plane_deg in (raan_deg, old_raan_deg):
        member_count, phase_deg = 0, 360 * _draw_uniform(state)
        for member in range(len(positions)):
            if positions[member, 0] == plane_deg:
                member_count += 1
        for member in range(len(positions)):
            if positions[member, 0] == plane_deg:
                moved_count = _move_satellite(state, moved_count, member, plane_deg, phase_deg)
                phase_deg += 360 / member_count
    return moved_count


@helper
def _mark_all_moved(state: _Workspace) -> int:
    """Record every satellite as moved to its current position, and return their number."""
    positions = state.positions_deg
    for satellite in range(len(positions)):
        _move_satellite(
            state, satellite, satellite, positions[satellite, 0], positions[satellite, 1]
        )
    return len(positions)


@helper
def _move_satellite(
    state: _Workspace, moved_count: int, satellite: int, raan_deg: float, phase_deg: float
) -> int:
    """Set a satellite's position, add it to the moved list, and return that list's new length.

    Angles are rounded to 0.001°, as they are printed.
    """
    state.positions_deg[satellite, 0] = np.rint(1000 * raan_deg) % 360_000 / 1000
    state.positions_deg[satellite, 1] = np.rint(1000 * phase_deg) % 360_000 / 1000
    state.moved[moved_count], state.is_moved[satellite] = satellite, 1
    return moved_count + 1


@helper
def _is_within_limits(limits: PlaneLimits, positions: Floats) -> bool:
    """Return whether an arrangement uses only allowed RAANs and no more planes than allowed."""
    if limits.width_deg >= 360 and min(limits.max_new_planes, limits.max_planes) >= len(positions):
        return True
    planes = new_planes = 0
    for satellite in range(len(positions)):
        raan_deg = positions[satellite, 0]
        is_first_in_plane, is_joinable = True, False
        for earlier in range(satellite):
            is_first_in_plane &= positions[earlier, 0] != raan_deg
        for joinable_deg in limits.joinable_deg:
            is_joinable |= joinable_deg == raan_deg
        if not is_joinable:
            east_deg = (raan_deg - limits.west_deg + _RAAN_SLACK_DEG) % 360
            if east_deg > limits.width_deg + 2 * _RAAN_SLACK_DEG:
                return False
        if is_first_in_plane:
            planes += 1
            if not is_joinable:
                new_planes += 1
    return planes <= limits.max_planes and new_planes <= limits.max_new_planes


@helper
def _draw_uniform(state: _Workspace) -> float:
    """Advance the workspace's random generator, and return a number strictly between 0 and 1.

    The number is made from the top 52 bits of Knuth's linear congruential generator.
    """
    word = np.uint64(state.random_state[0]) * np.uint64(_LCG_MULTIPLIER) + np.uint64(_LCG_INCREMENT)
    state.random_state[0] = np.int64(word)
    return (float(word >> np.uint64(12)) + 0.5) / 2.0**52
