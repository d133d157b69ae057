"""The worst and the best loss of some of a fleet's satellites.

A few cases are each evaluated in full. Many are first ranked on one set of looks, from which each
case's satellites are left out, and those at either end are then evaluated in full.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from isoroute.analysis.daylight_clock import daylit_gaps_s
from isoroute.analysis.effects.downlink import Downlink
from isoroute.analysis.effects.driver import Judged, ground_of, judged, rules_for, with_latency
from isoroute.analysis.effects.sky import Sky
from isoroute.analysis.evaluation import Evaluation, evaluate
from isoroute.base.arrays import Floats, Ints
from isoroute.base.errors import SettingError
from isoroute.base.figures_of_merit import COVERAGE_STEP, FigureOfMerit, Rank, rank
from isoroute.base.limits import limits
from isoroute.base.notes import Note, Notes
from isoroute.base.words import counted, listed
from isoroute.base.work import in_parallel, quietly
from isoroute.model.spacecraft import index_spacecraft
from isoroute.model.symmetry import symmetries
from isoroute.planning.plan import plan_for_subset
from isoroute.statistics.gap_table import (
    CONTINUOUS,
    COVERAGE,
    MAX,
    MEAN,
    OPEN,
    stacked,
    summarize_row,
)
from isoroute.statistics.looks.clear_gaps import counted_gaps
from isoroute.statistics.row_statistics import Rows

#: The satellites that are lost, by their rising numbers.
Case = tuple[int, ...]

#: Up to so many cases are all evaluated in full. Sampled ground can miss the sliver that has the
#: longest gap, so for that objective there are more.
_FEW, _FEW_BY_LONGEST = 6, 64
#: At each end, up to so many whose figures lie this close to the first's are evaluated in full.
#: For points the ranking is exact, and in a large fleet near ties are many and matter little.
_FINALISTS, _CLOSE, _LARGE_FLEET = 3, 0.005, 20
_PARALLELS, _EFFORT, _MOST_LISTED, _LEAST_TRIES = 48, 0.1, 300_000, 40
#: What it takes to rank a case, for each look and for each piece of the ground.
_LOOK_US, _CLOUDY_LOOK_US, _PIECE_US = 0.02, 0.05, 200.0


class Outcome(NamedTuple):
    satellites: tuple[str, ...]
    judged: Judged


class Losses(NamedTuple):
    worst: Outcome
    best: Outcome
    #: How many were ranked. Those that a symmetry makes alike count once.
    cases: int
    is_exhaustive: bool
    notes: Notes


def losses(plain: Evaluation, whole: Judged, downlink: Downlink | None) -> Losses:
    scenario, whole_figures = plain.plan.scenario, whole.evaluation.overall.figures[0]
    objective = scenario.request.ranked_by
    lost, fleet = scenario.request.usable.lose or 0, scenario.spacecraft
    owner = np.array(index_spacecraft(scenario.observers))
    names = [spacecraft.name for spacecraft in fleet]
    if lost >= len(names):
        way_out = f"Give at most {len(names) - 1}." if len(names) > 1 else "Add satellites."
        size = f"{counted(len(names), 'satellite')}, {listed(names)}"
        raise SettingError("lose", lost, f"leaves nothing of a fleet of {size}. {way_out}")
    is_cloudy = scenario.request.has_clouds and not Sky(scenario).has_no_clouds
    if is_cloudy and objective.is_worst_case and np.isnan(whole_figures[MAX]):
        rule = (
            "cannot rank losses under clouds, where no gap is the longest. Give effective or mean."
        )
        raise SettingError("objective", objective.key, rule)

    def outcome(case: Case) -> Evaluation:
        left = {spacecraft.id for index, spacecraft in enumerate(fleet) if index not in case}
        with quietly():
            return evaluate(plan_for_subset(plain.plan, scenario.subset(left)))

    cases = _distinct_cases(_symmetries(plain, len(names)), lost)
    is_sampled = not plain.points and objective.is_worst_case
    if cases and len(cases) <= (_FEW_BY_LONGEST if is_sampled else _FEW):
        finalists, tried, is_exhaustive = cases, len(cases), True
    else:
        screen = _Screen(plain, owner, objective)
        is_exhaustive = bool(cases) and len(cases) <= screen.most_tries
        ranks = screen.ranks(cases) if is_exhaustive else _searched(screen, len(names), lost)
        is_enough = plain.points or len(names) >= _LARGE_FLEET
        finalists, tried = _finalists(ranks, 1 if is_enough else _FINALISTS), len(ranks)

    def ranked(case: Case) -> tuple[Rank, Case, Evaluation, Judged]:
        own = outcome(case)
        with quietly():
            found = judged(own)
        figures = found.evaluation.overall.figures[0]
        case_rank = _rank(
            whole_figures[COVERAGE],
            figures,
            objective,
            own.overall.figures[0, OPEN],
            scenario.span.length_s,
        )
        return case_rank, case, own, found

    results = list(in_parallel("Losses", ranked, finalists, 2))
    ends = max(results, key=lambda one: one[0]), min(results, key=lambda one: one[0])
    delivered = {
        case: with_latency(found, own, downlink)
        for _, case, own, found in {one[1]: one for one in ends}.values()
    }
    worst, best = (Outcome(tuple(names[k] for k in one[1]), delivered[one[1]]) for one in ends)
    text = (
        f"There are too many ways to lose {lost:,} of {len(names):,} satellites to try them all. A "
        f"search tried {tried:,}, so the worst loss may be worse than found, and the best better."
    )
    notes = (Note("loss-searched", text),) * (not is_exhaustive)
    known = {note.code for note in whole.evaluation.notes}
    for name, end in (("worst", worst), ("best", best))[
        : 1 + (worst.satellites != best.satellites)
    ]:
        notes += tuple(
            replace(note, text=f"After the {name} loss: {note.text}")
            for note in end.judged.evaluation.notes
            if note.code.startswith("window-") and note.code not in known
        )
    return Losses(worst, best, tried, is_exhaustive, notes)


def _rank(
    whole_coverage: float, figures: Floats, objective: FigureOfMerit, open_s: float, length_s: float
) -> Rank:
    stats = replace(summarize_row(figures), max_open_gap_s=None if math.isnan(open_s) else open_s)
    unseen, value = rank(
        stats,
        objective,
        coverage_step=COVERAGE_STEP,
        full_coverage=whole_coverage,
        window_s=length_s,
    )
    return Rank(unseen, round(value, 3))


def _symmetries(plain: Evaluation, count: int) -> Ints:
    plan, satellites = plain.plan, plain.plan.scenario.observers
    is_alike = not plan.by_longitude and not plan.scenario.request.usable.clouds
    return (
        symmetries(satellites) if is_alike and len(satellites) == count else np.arange(count)[None]
    )


def _distinct_cases(moves: Ints, lost: int) -> list[Case]:
    """One of each set that the moves turn into each other, or none if they are too many."""
    count = moves.shape[1]
    if lost == 0:
        return [()]
    # Where any satellite can be moved to the first's place, only cases with the first are needed.
    fixed = int(len(np.unique(moves[:, 0])) == count)
    if math.comb(count - fixed, lost - fixed) > _MOST_LISTED:
        return []
    cases = [(0,) * fixed + one for one in combinations(range(fixed, count), lost - fixed)]
    if len(moves) == 1:
        return cases
    distinct, seen = [], set[Case]()
    for case in cases:
        if case not in seen:
            distinct.append(case)
            images = np.sort(moves[:, case])
            seen.update(map(tuple, images[images[:, 0] == 0 if fixed else ...].tolist()))
    return distinct


class _Screen:
    """Ranks cases on the looks of the whole fleet, which are found once."""

    def __init__(self, plain: Evaluation, owner: Ints, objective: FigureOfMerit) -> None:
        scenario, (pieces, self._area) = plain.plan.scenario, ground_of(plain, _PARALLELS, _EFFORT)
        self._owner, self._objective = owner, objective
        self._rules = rules_for(scenario).rougher(0.0, wants_lists=False)
        self._scenario = scenario
        sky, areas, self._parts = Sky(scenario), iter(self._area), []
        area, looks = [], 0
        with quietly():
            for series, lengths in (make() for make in pieces):
                weather = sky.weather(series)
                self._parts.append((series, weather))
                looks += len(series.observer)
                if lengths is None:
                    area += [next(areas) for _ in range(series.rows)]
                else:
                    area += list(next(areas) * lengths / lengths.sum())
        self._area = np.array(area) / sum(area)
        each_us = looks * (
            _CLOUDY_LOOK_US if scenario.request.has_clouds else _LOOK_US
        ) + _PIECE_US * len(pieces)
        self.most_tries = max(_LEAST_TRIES, int(limits.get().loss_us / each_us))
        self._coverage = self._figures(())[COVERAGE]

    def ranks(self, cases: Sequence[Case]) -> dict[Case, Rank]:
        def rank_case(case: Case) -> Rank:
            figures, length_s = self._figures(case), self._scenario.span.length_s
            return _rank(self._coverage, figures, self._objective, self._open_s(case), length_s)

        return dict(zip(cases, in_parallel("Losses", rank_case, cases), strict=True))

    def _open_s(self, case: Case) -> float:
        """The longest wait that an edge of the window cuts."""
        scenario, longest_s = self._scenario, math.nan
        for whole, _ in self._parts * (not scenario.span.periodic):
            series = whole.of(~np.isin(self._owner, case))
            seen = np.flatnonzero(np.diff(series.starts))
            north_deg, east_deg = (np.tile(one[seen], 2) for one in series.points[:2])
            first_s = np.where(north_deg < 0, scenario.spans[-1].start_s, scenario.span.start_s)[
                : len(seen)
            ]
            from_s = np.append(first_s, series.end_s[series.starts[seen + 1] - 1])
            to_s = np.append(series.start_s[series.starts[seen]], first_s + scenario.span.length_s)
            waits_s = to_s - from_s
            if scenario.clock_deg is not None:
                waits_s = daylit_gaps_s(scenario, (north_deg, east_deg), from_s, to_s)
            longest_s = np.fmax.reduce(waits_s, initial=longest_s)
        return longest_s

    def _figures(self, case: Case) -> Floats:
        is_flying = ~np.isin(self._owner, case)
        table = stacked([counted_gaps(*part, self._rules, is_flying)[0] for part in self._parts])
        whole = Rows(table, np.empty((len(self._area), 0))).as_one(self._area, self._rules.exponent)
        figures: Floats = whole.table.figures[0]
        if self._scenario.has_footprints and np.isnan(figures[MEAN]):
            figures[CONTINUOUS] = figures[COVERAGE]
        return figures


def _searched(screen: _Screen, count: int, lost: int) -> dict[Case, Rank]:
    """For each end: lose one satellite after another, and then swap them while that helps."""
    ranks: dict[Case, Rank] = {}
    random = np.random.default_rng(0)

    def extreme(pick: Callable[..., Case], cases: Iterable[Case]) -> Case:
        own = list(dict.fromkeys(cases))
        ranks.update(screen.ranks([one for one in own if one not in ranks]))
        return pick(own, key=ranks.__getitem__)

    def grown(case: Case, step: int, choices: int) -> list[Case]:
        """By some of the satellites that are left, with their neighbours in the list."""
        left = np.setdiff1d(np.arange(count), case)
        firsts = random.permutation(len(left))[:choices, None]
        added = left[(firsts + np.arange(step)) % len(left)].tolist()
        return [tuple(sorted((*case, *one))) for one in added]

    share = screen.most_tries // 2
    rounds = max(1, min(lost, share // 16))
    choices = max(2, share // (2 * rounds) if lost > 1 else share)
    for pick in (max, min):
        case: Case = ()
        allowed = len(ranks) + share
        for step in np.diff(np.arange(rounds + 1) * lost // rounds).tolist():
            case = extreme(pick, grown(case, step, choices))
        unchanged = turn = 0
        while unchanged < lost and len(ranks) + choices <= allowed:
            kept = case[: turn % lost] + case[turn % lost + 1 :]
            last, case = case, extreme(pick, [case, *grown(kept, 1, choices)])
            unchanged, turn = (unchanged + 1) * (case == last), turn + 1
    return {case: rank for case, rank in ranks.items() if len(case) == lost}


def _finalists(ranks: dict[Case, Rank], most: int) -> list[Case]:
    rising, chosen = sorted(ranks, key=ranks.__getitem__), []
    for end in (rising[::-1][:most], rising[:most]):
        unseen, gap_s = ranks[end[0]]
        chosen += [
            one
            for one in end
            if ranks[one].unseen != unseen or math.isclose(ranks[one].value, gap_s, rel_tol=_CLOSE)
        ]
    return list(dict.fromkeys(chosen))
