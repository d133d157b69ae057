"""The free search for any brief, on probes.

A pool of probes stands for the ground and the dates. What passes on it is tried on a fresh and
larger pool, whose failures join the first.
"""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from isoroute.analysis.screening.probe_tables import Draw, probes_for
from isoroute.base.arrays import Floats, Ints
from isoroute.base.quantities import DAY_S
from isoroute.base.words import counted
from isoroute.base.work import in_parallel, quietly
from isoroute.search.probe_runs import Reached, Setting, distinct, hardest, run_from, scored
from isoroute.search.problem import Problem
from isoroute.search.search import Found, Search
from isoroute.statistics.screening.probe_costs import MAX, Probes, costs_of, gap_s_of, total_cost

#: The work of one search, in microseconds of one core; and of a try, for each look and probed day.
_BUDGET_US, _LOOK_US, _DAY_US = 16e6, 0.005, 0.02
_ISLANDS, _ISLAND_US, _ROUNDS, _EXTRA_ROUNDS = 32, 0.25e6, 3, 3
#: The days of the pool and of a fresh one, times the satellites.
_POOL_DAYS, _FRESH_DAYS = 60_000, 1_000_000
#: The probes that are annealed on: at first, at most, and for a mean or effective gap.
_FIRST_ACTIVE, _MOST_ACTIVE, _FOR_AVERAGES = 64, 500, 200
#: A long gap may belong to a sliver that no probe hits. So for an area, arcs and days are narrowed
#: by these shares, which widens every sliver; and a run begins with more still to spare.
_NARROWING, _TWILIGHT, _SPARE = 0.025, 0.008, 0.04
_MOST_WITNESSES = 6
#: The heats at the start and the end: times the usual gap, or for an average as a share of it.
_HEATS, _AVERAGE_HEATS = (0.6, 0.004), (0.003, 0.00002)


class Prober:
    """For one orbit. It remembers the hard probes from one number of satellites to the next."""

    def __init__(
        self,
        search: Search,
        problem: Problem,
        count: int,
        target_s: float | None,
        size: float = 1.0,
    ) -> None:
        """For about so many satellites. `size` scales its pool."""
        self._search, self.problem, self._count = search, problem, count
        self._target_s = target_s if problem.objective.is_worst_case else None
        length_s = problem.probe_length_s(count, self._target_s)
        self._draw = Draw(length_s, size * _POOL_DAYS / count, search.seed)
        self._goal, self._rounds, self._caution = problem.goal(count), 0, 1.0
        self._look_s = float(problem.supply.longest_look_s.max(initial=0.0))
        if problem.objective.is_worst_case and not problem.plan.parallels.are_points:
            narrowing = _NARROWING / (5 if self._look_s else 1)
            self._goal = self._goal._replace(narrowing=narrowing, twilight=_TWILIGHT)
        self._pool, self._witnesses_deg = (
            probes_for(problem.design, self._draw),
            tuple[float, ...](),
        )
        order = np.random.default_rng(search.seed).permutation(len(self._pool.probes))
        self._active: Ints = order[:_FIRST_ACTIVE]

    def learn(self, places: Floats, witnesses_deg: Sequence[float]) -> None:
        """From a failure on all the ground: probe where it failed, and leave more to spare."""
        self._witnesses_deg = (*witnesses_deg, *self._witnesses_deg)[:_MOST_WITNESSES]
        self._caution *= 1.5
        self._goal = self._goal._replace(narrowing=1.3 * self._goal.narrowing)
        if self._goal.objective == MAX and not self._is_whole:
            known_s = gap_s_of(costs_of(self._pool, self._goal, places[None])[0], self._goal)
            self._take_up(places, self._enough_s if self._target_s is not None else known_s)

    def meets(self, reached: Reached, target_s: float) -> bool:
        """As far as the probes tell."""
        return reached.score[1] <= (self._enough_s if self._goal.objective == MAX else target_s)

    def glance(self, count: int, given: Sequence[Floats] = ()) -> "partial[Reached]":
        """One brief run, as a task."""
        random, setting = self._random(count), self.setting(self._enough_s)
        tries = self._tries(count, setting.active, 0.15e6)
        return partial(
            _glance, setting, self._starts(count, given, 150, random), self.heats(count), tries
        )

    def anneal(
        self, count: int, given: Sequence[Floats], effort: float, polishes: bool = False
    ) -> Reached:
        """Until the target is met. Without one, or to polish, until the work is done."""
        search, random = self._search, self._random(count)
        enough_s = -math.inf if polishes else self._enough_s
        budget_us = effort * search.effort * _BUDGET_US / _ROUNDS
        islands = int(np.clip(budget_us // _ISLAND_US, 4, _ISLANDS * max(1.0, search.effort)))
        starts = self._starts(count, given, 0 if polishes else 20 * islands, random)
        starts = _best_first(self.setting(enough_s), starts, len(given))
        label, (hot, cold) = f"Placing {counted(count, 'satellite')}", self.heats(count)
        leader: Reached | None = None
        for done in range(_ROUNDS + (1 if polishes else _EXTRA_ROUNDS)):
            setting = self.setting(enough_s, random)
            tries = self._tries(count, setting.active, budget_us / islands)
            # Some islands keep their pattern and only adjust it. The others melt it.
            heats = (
                hot
                * 0.4 ** min(done + polishes, _ROUNDS)
                * np.resize([0.3, 0.03, 1, 1, 0.1, 1, 0.3, 1], islands)
            )
            # On a sample of the ground, fleets of even planes are the least likely to hide a gap.
            evens = [
                bool(setting.spare)
                and _is_even(starts[index % len(starts)])
                and (not done or index % 2 == 0)
                for index in range(islands)
            ]
            tasks = [
                partial(
                    run_from,
                    setting,
                    starts[index % len(starts)],
                    (max(heat, cold), cold),
                    tries,
                    seed,
                    is_even,
                )
                for index, (heat, seed, is_even) in enumerate(
                    zip(
                        heats.tolist(),
                        random.integers(2**50, size=islands).tolist(),
                        evens,
                        strict=True,
                    )
                )
            ]
            reached = []
            for own in search.run(label, tasks, min(done, _ROUNDS - 1), _ROUNDS):
                reached.append(own)
                self._offer(own)
                if own.score[1] <= enough_s and not setting.spare:
                    break
            reached.sort(key=lambda one: one.score)
            hard = [one.hard for one in reached[: max(2, islands // 4)]]
            self._active = distinct(np.concatenate([*hard, self._active]))[:_MOST_ACTIVE]
            leader, is_last = reached[0], done >= _ROUNDS - 1
            is_enough = leader.score[1] <= enough_s
            if is_enough or (done and (enough_s == -math.inf or leader.score[1] < 1.03 * enough_s)):
                checked = self._checked(leader, enough_s)
                is_last = (is_enough or is_last) if checked is leader else not is_enough and is_last
                leader = checked
            if is_last:
                break
            starts = [one.places for one in reached[: max(1, islands // 4)] for _ in range(2)]
        assert leader
        return leader

    @property
    def _enough_s(self) -> float:
        """A little under the target, as probes are timed less well than the judge."""
        if self._target_s is None:
            return -math.inf
        spare_s = 0.002 * self._target_s + 3.0 * bool(self._look_s)
        if self._look_s and not self.problem.plan.parallels.are_points:
            spare_s += 0.01 * self._look_s
        return self._target_s - self._caution * spare_s

    def setting(self, enough_s: float, random: np.random.Generator | None = None) -> Setting:
        goal, active = self._goal, self._active
        if goal.objective != MAX:
            order = (random or np.random.default_rng(0)).permutation(len(self._pool.probes))
            active = np.sort(order[:_FOR_AVERAGES])
        elif self._target_s is not None:
            goal = goal._replace(
                allowed_s=self._enough_s - 0.02 * (self._target_s + 0.2 * self._look_s)
            )
        spare = _SPARE / (5 if self._look_s else 1) * (self.is_sampled and goal.objective == MAX)
        return Setting(self._pool, active, goal, self._bounds, enough_s, 0.2 * self._look_s, spare)

    def _random(self, count: int) -> np.random.Generator:
        """For a new search, of so many satellites."""
        self._rounds, self._bounds = self._rounds + 1, self.problem.layout(count).bounds
        return np.random.default_rng((self._search.seed, count, self._rounds))

    def _starts(
        self, count: int, given: Sequence[Floats], more: int, random: np.random.Generator
    ) -> list[Floats]:
        """Those given, made up or cut down to the count; Walker patterns; and other even ones."""
        layout = self.problem.layout(count)
        starts = [self._resized(one, count, random) for one in given]
        if more or not starts:
            patterns = [places.round(3) for _, places in layout.walkers(count <= 40)]
            starts += [patterns[k] for k in random.permutation(len(patterns))[:more]]
            starts += list(layout.in_even_planes(max(more, 4), random))
        return starts

    def _resized(self, places: Floats, count: int, random: np.random.Generator) -> Floats:
        setting = self.setting(-math.inf)
        probes = setting.pool.at(setting.active)
        while len(places) != count:
            if len(places) > count:
                options = np.array([np.delete(places, k, axis=0) for k in range(len(places))])
            else:
                added = places[random.integers(len(places), size=24)]
                added[:, 1] = random.uniform(0, 360, len(added)).round(3)
                options = np.array([np.vstack([places, one]) for one in added])
            places = options[total_cost(costs_of(probes, setting.goal, options)).argmin()]
        return places

    def heats(self, count: int) -> tuple[float, float]:
        if self._goal.objective != MAX:
            return _AVERAGE_HEATS
        spacing_s = self.problem.spacing_s(count)
        return _HEATS[0] * spacing_s, _HEATS[1] * spacing_s

    def _tries(self, count: int, active: Ints, work_us: float) -> int:
        """A small problem is solved long before the work runs out."""
        probes = self._pool.probes[active]
        days = (
            float(
                np.sum(
                    probes["to_s"] - probes["from_s"] - probes["dark_to_s"] + probes["dark_from_s"]
                )
            )
            / DAY_S
        )
        looks = probes["length_s"].sum() / self.problem.spacing_s(count) * (1 + 2 * self._goal.lost)
        each_us = 0.5 + _DAY_US * (days + 2 * len(probes)) + _LOOK_US * looks
        return int(np.clip(work_us / each_us, 200, 1500 * count**2 + 2000))

    def _checked(self, reached: Reached, enough_s: float) -> Reached:
        """Itself if fresh probes show nothing worse, and otherwise with its score on those."""
        if self._goal.objective != MAX or self._is_whole:
            return reached
        passing_s = enough_s
        if enough_s == -math.inf:
            passing_s = reached.score[1] + 0.01 * (abs(reached.score[1]) + self._look_s)
        if not self._take_up(reached.places, passing_s):
            return reached
        costs = costs_of(self._pool, self._goal, reached.places[None])[0]
        return reached._replace(score=scored(costs, self.setting(enough_s)))

    def _take_up(self, places: Floats, passing_s: float) -> bool:
        """Add to the pool the fresh probes that have a longer gap, and say if there are any."""
        self._rounds += 1
        fresh = self._draw._replace(
            days=_FRESH_DAYS / self._count, seed=self._draw.seed + 2 * self._rounds
        )
        draws = [fresh, fresh._replace(seed=fresh.seed + 1, only_deg=self._witnesses_deg)]

        def failures(draw: Draw) -> Probes:
            with quietly():
                probes = probes_for(self.problem.design, draw)
            return probes.at(hardest(costs_of(probes, self._goal, places[None])[0], passing_s, 300))

        size = len(self._pool.probes)
        for failing in in_parallel("", failures, draws):
            if count := len(failing.probes):
                taken_up = len(self._pool.probes) + np.arange(min(count, 32))
                self._active = np.append(taken_up, self._active)[:_MOST_ACTIVE]
                self._pool = self._pool.joined(failing)
        return len(self._pool.probes) > size

    @property
    def is_sampled(self) -> bool:
        return len(self._active) < len(self._pool.probes)

    @property
    def _is_whole(self) -> bool:
        """Whether the pool holds all that there is: every site, through a whole period."""
        parallels = self.problem.plan.parallels
        is_periodic = self._pool.motion.revolutions > 0
        return parallels.are_points and is_periodic and len(self._pool.probes) == len(parallels)

    def _offer(self, reached: Reached) -> None:
        self._search.offer(Found((0.0, reached.score[1]), self.problem, reached.places))


def _is_even(places: Floats) -> bool:
    """Whether it has a few planes, rather than one for nearly each satellite."""
    return 1 < len(np.unique(places[:, 0])) <= 0.6 * len(places)


def _best_first(setting: Setting, starts: list[Floats], given: int) -> list[Floats]:
    """On the active probes. Those that were given stay in front, twice each."""
    probes: Probes = setting.pool.at(setting.active)
    goal, others = setting.goal, starts[given:]
    if not others:
        return starts
    costs = costs_of(probes, goal, np.array(others))
    if goal.objective == MAX and setting.enough_s == -math.inf:
        goal = goal._replace(allowed_s=0.7 * float(costs["longest_s"].max(axis=1).min()))
        costs = costs_of(probes, goal, np.array(others))
    order = np.argsort(total_cost(costs), kind="stable").tolist()
    return [one for one in starts[:given] for _ in range(2)] + [others[k] for k in order]


def _glance(
    setting: Setting, starts: list[Floats], heats: tuple[float, float], tries: int
) -> Reached:
    even = [one for one in starts if setting.spare and _is_even(one)]
    start = _best_first(setting, even or starts, 0)[0]
    return run_from(setting, start, (heats[0] / 3, heats[1]), tries, 0, bool(even))
