"""The annealing search on probes, which works for any design requirements.

A pool of probes represents the ground and the dates. Each round runs several independent annealing
runs (islands). An arrangement that passes on the pool is tested on a fresh, larger sample, and the
probes at which it fails join the pool.
"""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from isoroute.analysis.screening.probe_tables import ProbeSampling, draw_probes
from isoroute.base.arrays import Floats, Ints
from isoroute.base.quantities import DAY_S
from isoroute.base.words import format_count
from isoroute.base.work import map_in_parallel, run_as_subtask
from isoroute.search.probe_runs import (
    RunResult,
    RunSettings,
    compute_probe_score,
    drop_duplicate_indices,
    run_staged_annealing,
    select_failing_probes,
)
from isoroute.search.problem import DesignProblem
from isoroute.search.search import ScoredArrangement, Search
from isoroute.statistics.screening.probe_costs import (
    LONGEST_GAP_OBJECTIVE,
    ProbeSet,
    compute_objective_gap_s,
    compute_probe_costs,
    compute_total_cost,
)

#: The estimated work of one search at an effort of 1. It trades run time against design quality.
_BUDGET_US = 16e6
#: The work of one prescreening run. It is small, because many orbits get one.
_PRESCREEN_US = 0.15e6
#: The estimated work of a trial for each look that it merges.
_WORK_PER_LOOK_US = 0.005
#: The estimated work of a trial for each day that is probed.
_WORK_PER_DAY_US = 0.02
#: The maximum number of islands for each unit of effort, and so of workers that can be kept busy.
_MAX_ISLANDS = 32
#: The work for which one island is added. Splitting it further would cool each island too quickly.
_WORK_PER_ISLAND_US = 0.25e6
#: The rounds that share the budget. Between rounds, the best islands replace the others.
_ROUNDS = 3
#: The rounds that may be added while an arrangement that passes on the pool fails on fresh probes.
_EXTRA_ROUNDS = 3
#: The probe days in the pool, times the number of satellites. Every stage of every run scores it.
_POOL_SATELLITE_DAYS = 60_000
#: The same for a fresh sample, which can be much larger because only a round's winner is scored.
_FRESH_SATELLITE_DAYS = 1_000_000
#: About this many failing probes of a fresh sample join the pool, which bounds the pool's growth.
_FRESH_PROBES_POOLED = 300
#: At most this many of those become active at once, so that trials stay fast.
_FRESH_PROBES_ACTIVATED = 32
#: The active probes at the start, for the longest gap. Few are needed, because failing ones join.
_INITIAL_ACTIVE_PROBES = 64
#: The maximum number of active probes. The work of a trial grows in proportion.
_MAX_ACTIVE_PROBES = 500
#: The active probes for a mean or effective gap, which needs a fair sample and not the hardest.
_ACTIVE_PROBES_FOR_AVERAGES = 200
#: For an area, access arcs are narrowed by this fraction at each end. A long gap may belong to a
#: sliver that no probe hits, and narrowing widens every sliver, at the cost of some pessimism.
_ARC_NARROWING = 0.025
#: The daylight of each day is shortened by this fraction at each end, for the same reason.
_DAYLIGHT_NARROWING = 0.008
#: For a strip at sites, or for an average, it is shortened by about a minute. The best looks are
#: at dawn and dusk, which the probes time only that well, and a look that is too late is lost.
_TWILIGHT_NARROWING = 0.002
#: The extra narrowing with which a run starts, so that a probe represents the ground around it.
_INITIAL_MARGIN = 0.04
#: Arcs are narrowed this many times less for a footprint than for a strip.
_FOOTPRINT_NARROWING_DIVISOR = 5
#: The latest failing latitudes that get a sample of their own. More would thin out that sample.
_MAX_FAILING_LATITUDES = 6
#: The start and end temperatures for the longest gap, as multiples of the usual look interval. The
#: first lets an arrangement dissolve, and the last allows only fine adjustment.
_LONGEST_GAP_TEMPERATURES = (0.6, 0.004)
#: The start and end temperatures for an average, as fractions of the cost. One move changes an
#: average little, so they are lower.
_AVERAGE_TEMPERATURES = (0.003, 0.00002)
#: The factors on the start temperature, cycled over the islands. Cool islands only adjust their
#: starting pattern, and hot ones dissolve it.
_ISLAND_TEMPERATURE_FACTORS = (0.3, 0.03, 1, 1, 0.1, 1, 0.3, 1)
#: A winner whose gap is within this factor of the acceptable gap is worth testing on fresh probes.
_NEAR_MISS_FACTOR = 1.03
#: Star patterns are tried only up to this many satellites, because they double the patterns.
MAX_SATELLITES_FOR_STARS = 40


class ProbeSearch:
    """The annealing search on probes for one orbit.

    It remembers the hard probes from one number of satellites to the next.
    """

    def __init__(
        self,
        search: Search,
        problem: DesignProblem,
        count: int,
        target_s: float | None,
        pool_scale: float = 1.0,
    ) -> None:
        """Draw a pool of probes sized for about `count` new satellites."""
        self._search, self.problem, self._count = search, problem, count
        self._target_s = target_s if problem.objective.is_worst_case else None
        length_s = problem.choose_probe_length_s(count, self._target_s)
        self._draw = ProbeSampling(length_s, pool_scale * _POOL_SATELLITE_DAYS / count, search.seed)
        self._goal = problem.make_goal(count)
        # Counts the random streams used so far, so that each gets a different seed.
        self._stream_count = 0
        # Scales the margin below the target. It grows with each failed verification.
        self._caution = 1.0
        # This is 0 for a strip, whose looks are instants.
        self._longest_look_s = float(problem.access_rates.longest_look_s.max(initial=0.0))
        if problem.objective.is_worst_case and not problem.plan.parallels.are_points:
            narrowing = self._scale_narrowing(_ARC_NARROWING)
            self._goal = self._goal._replace(
                arc_margin=narrowing, interval_margin=_DAYLIGHT_NARROWING
            )
        elif not self._longest_look_s:
            self._goal = self._goal._replace(interval_margin=_TWILIGHT_NARROWING)
        self._pool = draw_probes(problem.design_plan, self._draw)
        self._failing_latitudes_deg: tuple[float, ...] = ()
        order = np.random.default_rng(search.seed).permutation(len(self._pool.probes))
        self._active: Ints = order[:_INITIAL_ACTIVE_PROBES]

    def learn_from_failure(self, positions: Floats, failing_latitudes_deg: Sequence[float]) -> None:
        """Add probes where an arrangement failed verification, and increase the safety margins."""
        latest_first_deg = (*failing_latitudes_deg, *self._failing_latitudes_deg)
        self._failing_latitudes_deg = latest_first_deg[:_MAX_FAILING_LATITUDES]
        self._caution *= 1.5
        self._goal = self._goal._replace(arc_margin=1.3 * self._goal.arc_margin)
        if self._goal.objective == LONGEST_GAP_OBJECTIVE and not self._is_pool_exhaustive:
            pool_gap_s = compute_objective_gap_s(
                compute_probe_costs(self._pool, self._goal, positions[None])[0], self._goal
            )
            max_gap_s = self._acceptable_gap_s if self._target_s is not None else pool_gap_s
            self._add_failing_probes(positions, max_gap_s)

    def passes_on_probes(self, result: RunResult, target_s: float) -> bool:
        """Return whether a run's result meets the target, as far as the probes can tell."""
        limit_s = (
            self._acceptable_gap_s if self._goal.objective == LONGEST_GAP_OBJECTIVE else target_s
        )
        return result.score.gap_s <= limit_s

    def make_prescreening_task(
        self, count: int, given_starts: Sequence[Floats] = ()
    ) -> "partial[RunResult]":
        """Return a task that makes one short annealing run with `count` new satellites."""
        random = self._begin_search(count)
        settings = self.make_run_settings(self._acceptable_gap_s)
        trials = self._count_affordable_trials(count, settings.active, _PRESCREEN_US)
        starts = self._make_starts(count, given_starts, 150, random)
        return partial(_run_prescreening, settings, starts, self.choose_temperatures(count), trials)

    def anneal(
        self, count: int, given_starts: Sequence[Floats], effort: float, is_polishing: bool = False
    ) -> RunResult:
        """Anneal `count` new satellites until the target is met or the budget is spent.

        Args:
            given_starts: Starting arrangements, which may have another number of satellites.
            effort: The fraction of a whole search's budget to spend.
            is_polishing: Only refine the given starts, at lower temperatures, ignoring the target.
        """
        search, random = self._search, self._begin_search(count)
        acceptable_s = -math.inf if is_polishing else self._acceptable_gap_s
        round_budget_us = effort * search.effort * _BUDGET_US / _ROUNDS
        max_islands = _MAX_ISLANDS * max(1.0, search.effort)
        islands = int(np.clip(round_budget_us // _WORK_PER_ISLAND_US, 4, max_islands))
        starts = self._make_starts(count, given_starts, 0 if is_polishing else 20 * islands, random)
        starts = _rank_starts(self.make_run_settings(acceptable_s), starts, len(given_starts))
        label = f"Placing {format_count(count, 'satellite')}"
        hot, cold = self.choose_temperatures(count)
        winner: RunResult | None = None
        for round_index in range(_ROUNDS + (1 if is_polishing else _EXTRA_ROUNDS)):
            settings = self.make_run_settings(acceptable_s, random)
            trials = self._count_affordable_trials(
                count, settings.active, round_budget_us / islands
            )
            # Each round starts cooler than the last, and polishing skips the hottest.
            cooling_steps = min(round_index + 1 if is_polishing else round_index, _ROUNDS)
            temperatures = (
                hot * 0.4**cooling_steps * np.resize(_ISLAND_TEMPERATURE_FACTORS, islands)
            )
            run_seeds = random.integers(2**50, size=islands).tolist()
            tasks = []
            for island, temperature in enumerate(temperatures.tolist()):
                start = starts[island % len(starts)]
                # On a sample of the ground, evenly filled planes are least likely to hide a gap.
                keeps_even_spacing = (
                    bool(settings.margin)
                    and _has_shared_planes(start)
                    and (not round_index or island % 2 == 0)
                )
                tasks.append(
                    partial(
                        run_staged_annealing,
                        settings,
                        start,
                        (max(temperature, cold), cold),
                        trials,
                        run_seeds[island],
                        keeps_even_spacing,
                    )
                )
            results = []
            for result in search.run_tasks(label, tasks, min(round_index, _ROUNDS - 1), _ROUNDS):
                results.append(result)
                search.update_leader(to_scored_arrangement(self.problem, result))
                if result.score.gap_s <= acceptable_s and not settings.margin:
                    break
            results.sort(key=lambda result: result.score)
            hard_probes = [result.hard_probes for result in results[: max(2, islands // 4)]]
            active = drop_duplicate_indices(np.concatenate([*hard_probes, self._active]))
            self._active = active[:_MAX_ACTIVE_PROBES]

            winner, is_last_round = results[0], round_index >= _ROUNDS - 1
            passes = winner.score.gap_s <= acceptable_s
            is_promising = (
                acceptable_s == -math.inf or winner.score.gap_s < _NEAR_MISS_FACTOR * acceptable_s
            )
            if passes or (round_index and is_promising):
                retested = self._retest_on_fresh_probes(winner, acceptable_s)
                if passes:
                    # Stop if the fresh probes agree. Otherwise go on, if need be in an extra round.
                    is_last_round = retested is winner
                winner = retested
            if is_last_round:
                break
            survivors = results[: max(1, islands // 4)]
            starts = [result.positions for result in survivors for _ in range(2)]
        assert winner
        return winner

    @property
    def _acceptable_gap_s(self) -> float:
        """The longest gap to accept on probes: just under the target, or -inf without one.

        The margin allows for probes being timed less accurately than a full evaluation.
        """
        if self._target_s is None:
            return -math.inf
        margin_s = 0.002 * self._target_s
        if self._longest_look_s:
            margin_s += 3.0
            if not self.problem.plan.parallels.are_points:
                margin_s += 0.01 * self._longest_look_s
        return self._target_s - self._caution * margin_s

    def make_run_settings(
        self, acceptable_gap_s: float, random: np.random.Generator | None = None
    ) -> RunSettings:
        """Make the settings for a round of runs from the current pool, goal and plane limits.

        Args:
            random: Draws the active probes for a mean or effective gap.
        """
        goal, active = self._goal, self._active
        band_offset_s = 0.2 * self._longest_look_s
        if goal.objective != LONGEST_GAP_OBJECTIVE:
            order = (random or np.random.default_rng(0)).permutation(len(self._pool.probes))
            active = np.sort(order[:_ACTIVE_PROBES_FOR_AVERAGES])
        elif self._target_s is not None:
            # Gaps within 2% of the limit also have a cost, which pushes them clear of it.
            band_s = 0.02 * (self._target_s + band_offset_s)
            goal = goal._replace(allowed_gap_s=self._acceptable_gap_s - band_s)
        needs_margin = self.has_inactive_probes and goal.objective == LONGEST_GAP_OBJECTIVE
        margin = self._scale_narrowing(_INITIAL_MARGIN) if needs_margin else 0.0
        return RunSettings(
            self._pool, active, goal, self._plane_limits, acceptable_gap_s, band_offset_s, margin
        )

    def _scale_narrowing(self, fraction: float) -> float:
        """Return a narrowing fraction unchanged for a strip, or reduced for a footprint."""
        return fraction / _FOOTPRINT_NARROWING_DIVISOR if self._longest_look_s else fraction

    def _begin_search(self, count: int) -> np.random.Generator:
        """Set the plane limits for `count` new satellites, and return a newly seeded generator."""
        self._stream_count += 1
        self._plane_limits = self.problem.make_placement_space(count).plane_limits
        return np.random.default_rng((self._search.seed, count, self._stream_count))

    def _make_starts(
        self, count: int, given_starts: Sequence[Floats], extra: int, random: np.random.Generator
    ) -> list[Floats]:
        """Make starting arrangements: the given ones resized to `count`, then regular ones.

        Args:
            extra: How many Walker patterns to add, and how many arrangements of even planes.
        """
        space = self.problem.make_placement_space(count)
        starts = [self._resize_arrangement(positions, count, random) for positions in given_starts]
        if extra or not starts:
            walkers = space.list_allowed_walkers(count <= MAX_SATELLITES_FOR_STARS)
            patterns = [positions.round(3) for _, positions in walkers]
            starts += [patterns[k] for k in random.permutation(len(patterns))[:extra]]
            starts += list(space.draw_even_planes(max(extra, 4), random))
        return starts

    def _resize_arrangement(
        self, positions: Floats, count: int, random: np.random.Generator
    ) -> Floats:
        """Add or remove satellites one at a time, at the lowest cost, until there are `count`."""
        settings = self.make_run_settings(-math.inf)
        probes = settings.pool.select(settings.active)
        while len(positions) != count:
            if len(positions) > count:
                options = np.array([np.delete(positions, k, axis=0) for k in range(len(positions))])
            else:
                # Try random phases in the planes that are already used.
                additions = positions[random.integers(len(positions), size=24)]
                additions[:, 1] = random.uniform(0, 360, len(additions)).round(3)
                options = np.array([np.vstack([positions, addition]) for addition in additions])
            positions = options[
                compute_total_cost(compute_probe_costs(probes, settings.goal, options)).argmin()
            ]
        return positions

    def choose_temperatures(self, count: int) -> tuple[float, float]:
        """Return the start and end annealing temperatures for `count` new satellites."""
        if self._goal.objective != LONGEST_GAP_OBJECTIVE:
            return _AVERAGE_TEMPERATURES
        interval_s = self.problem.estimate_look_interval_s(count)
        hot, cold = _LONGEST_GAP_TEMPERATURES
        return hot * interval_s, cold * interval_s

    def _count_affordable_trials(self, count: int, active: Ints, work_us: float) -> int:
        """Return how many trials with `count` satellites on the active probes fit in `work_us`.

        The number is capped, because a small problem is solved long before the budget is spent.
        """
        probes = self._pool.probes[active]
        probed_s = probes["to_s"] - probes["from_s"] - probes["dark_to_s"] + probes["dark_from_s"]
        days = float(np.sum(probed_s)) / DAY_S
        interval_s = self.problem.estimate_look_interval_s(count)
        looks = probes["length_s"].sum() / interval_s * (1 + 2 * self._goal.lost_count)
        trial_us = 0.5 + _WORK_PER_DAY_US * (days + 2 * len(probes)) + _WORK_PER_LOOK_US * looks
        return int(np.clip(work_us / trial_us, 200, 1500 * count**2 + 2000))

    def _retest_on_fresh_probes(self, result: RunResult, acceptable_gap_s: float) -> RunResult:
        """Return the same result if it passes on fresh probes, or a copy rescored with them."""
        if self._goal.objective != LONGEST_GAP_OBJECTIVE or self._is_pool_exhaustive:
            return result
        max_gap_s = acceptable_gap_s
        if acceptable_gap_s == -math.inf:
            # Without a target, a fresh probe fails if its gap is about 1% longer than the pool's.
            gap_s = result.score.gap_s
            max_gap_s = gap_s + 0.01 * (abs(gap_s) + self._longest_look_s)
        if not self._add_failing_probes(result.positions, max_gap_s):
            return result
        costs = compute_probe_costs(self._pool, self._goal, result.positions[None])[0]
        settings = self.make_run_settings(acceptable_gap_s)
        return result._replace(score=compute_probe_score(costs, settings))

    def _add_failing_probes(self, positions: Floats, max_gap_s: float) -> bool:
        """Add fresh probes with a gap over `max_gap_s` to the pool, and return whether any were."""
        self._stream_count += 1
        fresh = self._draw._replace(
            days=_FRESH_SATELLITE_DAYS / self._count, seed=self._draw.seed + 2 * self._stream_count
        )
        draws = [fresh, fresh._replace(seed=fresh.seed + 1, only_deg=self._failing_latitudes_deg)]

        def find_failing_probes(draw: ProbeSampling) -> ProbeSet:
            """Draw fresh probes, and return a selection of those at which the arrangement fails."""
            with run_as_subtask():
                probes = draw_probes(self.problem.design_plan, draw)
            costs = compute_probe_costs(probes, self._goal, positions[None])[0]
            return probes.select(select_failing_probes(costs, max_gap_s, _FRESH_PROBES_POOLED))

        old_size = len(self._pool.probes)
        for failing in map_in_parallel("", find_failing_probes, draws):
            if count := len(failing.probes):
                activated = len(self._pool.probes) + np.arange(min(count, _FRESH_PROBES_ACTIVATED))
                self._active = np.append(activated, self._active)[:_MAX_ACTIVE_PROBES]
                self._pool = self._pool.concatenate(failing)
        return len(self._pool.probes) > old_size

    @property
    def has_inactive_probes(self) -> bool:
        """Whether annealing uses only a sample of the pool's probes."""
        return len(self._active) < len(self._pool.probes)

    @property
    def _is_pool_exhaustive(self) -> bool:
        """Whether the pool already covers every site through a whole repeat period."""
        parallels = self.problem.plan.parallels
        is_periodic = self._pool.motion.revolutions > 0
        return parallels.are_points and is_periodic and len(self._pool.probes) == len(parallels)


def to_scored_arrangement(problem: DesignProblem, result: RunResult) -> ScoredArrangement:
    """Convert a run's result to a scored arrangement, assuming that it has full coverage."""
    return ScoredArrangement((0.0, result.score.gap_s), problem, result.positions)


def _has_shared_planes(positions: Floats) -> bool:
    """Return whether an arrangement has several planes, but far fewer planes than satellites."""
    return 1 < len(np.unique(positions[:, 0])) <= 0.6 * len(positions)


def _rank_starts(settings: RunSettings, starts: list[Floats], given_count: int) -> list[Floats]:
    """Sort starting arrangements by their cost on the active probes, best first.

    The first `given_count` stay in front of the others, twice each.
    """
    probes: ProbeSet = settings.pool.select(settings.active)
    goal, generated = settings.goal, starts[given_count:]
    if not generated:
        return starts
    costs = compute_probe_costs(probes, goal, np.array(generated))
    if goal.objective == LONGEST_GAP_OBJECTIVE and settings.acceptable_gap_s == -math.inf:
        # Without a target, the cost is the excess over 70% of the best longest gap.
        goal = goal._replace(allowed_gap_s=0.7 * float(costs["longest_s"].max(axis=1).min()))
        costs = compute_probe_costs(probes, goal, np.array(generated))
    order = np.argsort(compute_total_cost(costs), kind="stable").tolist()
    doubled = [start for start in starts[:given_count] for _ in range(2)]
    return doubled + [generated[k] for k in order]


def _run_prescreening(
    settings: RunSettings, starts: list[Floats], temperatures: tuple[float, float], trials: int
) -> RunResult:
    """Make one short annealing run from the best of the starting arrangements."""
    even_starts = [start for start in starts if settings.margin and _has_shared_planes(start)]
    best_start = _rank_starts(settings, even_starts or starts, 0)[0]
    hot, cold = temperatures
    return run_staged_annealing(settings, best_start, (hot / 3, cold), trials, 0, bool(even_starts))
