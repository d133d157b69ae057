"""The worst and the best loss of some of a fleet's satellites.

A few cases are each evaluated in full. Many are first ranked on one set of looks, from which each
case's satellites are left out, and those at either end are then evaluated in full.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from isoroute.analysis.daylight_gaps import measure_daylight_gaps_s
from isoroute.analysis.effects.cloud_model import CloudModel
from isoroute.analysis.effects.clouds import ClearGaps, make_cloud_rules
from isoroute.analysis.effects.downlink import Downlink
from isoroute.analysis.effects.driver import RepeatedEffect
from isoroute.analysis.effects.loss_cases import LossCase, list_distinct_cases, search_cases
from isoroute.analysis.effects.request_effects import (
    UsableEvaluation,
    add_latency,
    apply_clouds_and_latency,
)
from isoroute.analysis.effects.sample_choice import sample_for_losses
from isoroute.analysis.evaluation import Evaluation, evaluate
from isoroute.base.arrays import Flags, Floats, Ints
from isoroute.base.errors import SettingError
from isoroute.base.figures_of_merit import COVERAGE_STEP, Rank, rank
from isoroute.base.limits import limits
from isoroute.base.notes import Note, Notes
from isoroute.base.words import format_count, join_names
from isoroute.base.work import map_in_parallel, run_as_subtask
from isoroute.model.spacecraft import index_spacecraft
from isoroute.planning.plan import Plan, build_subset_plan
from isoroute.planning.scenario import Scenario
from isoroute.planning.symmetry import find_fleet_symmetries
from isoroute.statistics.gap_table import (
    CLEAR_LOOKS,
    CONTINUOUS,
    COVERAGE,
    LOOK_RATE,
    MAX,
    MAX_OPEN_GAP,
    MEAN,
    OUT_OF_VIEW_FRACTION,
    TIME_IN_VIEW,
    GapTable,
    make_empty_gap_table,
)

#: Up to this many cases are all evaluated in full, which costs about as much as screening them.
_MAX_FULL_CASES = 6
#: Sampled ground can miss the sliver that has the longest gap, so that objective gets more.
_MAX_FULL_CASES_FOR_LONGEST = 64
#: After screening, up to this many cases at each extreme are evaluated in full.
_FINALIST_COUNT = 3
#: A finalist's figure lies within this fraction of the extreme, which is the screen's accuracy.
_NEAR_TIE_FRACTION = 0.005
#: From this many spacecraft on, near ties are many and matter little, so one finalist is enough.
_LARGE_FLEET_SIZE = 20
#: A search gets this many tries however slow the screen is, so that it can still compare some
#: cases.
_MIN_TRIES = 40
#: The measured cost of screening a case, in microseconds per look.
_LOOK_US = 0.02
#: The same cost under clouds.
_CLOUDY_LOOK_US = 0.05
#: The fixed cost of each chunk of the ground, in microseconds per case.
_CHUNK_US = 200.0
#: Figures are compared to a millisecond, so that rounding cannot separate equivalent cases.
_RANK_DECIMALS = 3


class LossOutcome(NamedTuple):
    """One case of spacecraft loss, with the evaluation of the fleet that remains."""

    #: The names of the spacecraft that are lost.
    satellites: tuple[str, ...]
    usable: UsableEvaluation


class LossExtremes(NamedTuple):
    """The worst and the best case of spacecraft loss, and how thoroughly they were searched for."""

    worst: LossOutcome
    best: LossOutcome
    #: The number of cases that were ranked. Symmetric cases count once.
    cases: int
    is_exhaustive: bool
    notes: Notes


class _EvaluatedCase(NamedTuple):
    """A loss case with its rank and its full evaluations, without and with clouds."""

    rank: Rank
    case: LossCase
    all_looks: Evaluation
    usable: UsableEvaluation


def evaluate_losses(
    all_looks: Evaluation, intact: UsableEvaluation, downlink: Downlink | None
) -> LossExtremes:
    """Find the worst and the best loss of the number of spacecraft that the request gives."""
    scenario, intact_figures = all_looks.plan.scenario, intact.evaluation.overall.figures[0]
    fleet, lost_count = scenario.spacecraft, scenario.request.usable.lose or 0
    _require_rankable_losses(scenario, lost_count, intact_figures)
    finalists, tried_count, is_exhaustive = _choose_finalists(all_looks, lost_count)

    def evaluate_case(case: LossCase) -> _EvaluatedCase:
        """Evaluate and rank the fleet without the spacecraft of one loss case."""
        remaining = {spacecraft.id for index, spacecraft in enumerate(fleet) if index not in case}
        with run_as_subtask():
            evaluation = evaluate(build_subset_plan(all_looks.plan, scenario.subset(remaining)))
            usable = apply_clouds_and_latency(evaluation)
        cut_wait_s = evaluation.overall.figures[0, MAX_OPEN_GAP]
        case_rank = _rank_loss(
            scenario, usable.evaluation.overall, cut_wait_s, intact_figures[COVERAGE]
        )
        return _EvaluatedCase(case_rank, case, evaluation, usable)

    def build_outcome(result: _EvaluatedCase) -> LossOutcome:
        """Name a case's lost spacecraft, and add the latency of those that remain."""
        names = tuple(fleet[index].name for index in result.case)
        return LossOutcome(names, add_latency(result.usable, result.all_looks, downlink))

    results = list(map_in_parallel("Losses", evaluate_case, finalists, 2))
    worst_result = max(results, key=lambda result: result.rank)
    best_result = min(results, key=lambda result: result.rank)
    worst = best = build_outcome(worst_result)
    notes = _make_loss_window_notes("worst", worst, intact)
    if best_result is not worst_result:
        best = build_outcome(best_result)
        notes += _make_loss_window_notes("best", best, intact)
    if not is_exhaustive:
        text = (
            f"There are too many ways to lose {lost_count:,} of {len(fleet):,} satellites to try "
            f"them all. A search tried {tried_count:,}, so the true worst case may be worse, and "
            "the true best case better."
        )
        notes = (Note("loss-searched", text), *notes)
    return LossExtremes(worst, best, tried_count, is_exhaustive, notes)


def _require_rankable_losses(scenario: Scenario, lost_count: int, intact_figures: Floats) -> None:
    """Raise `SettingError` if no satellite would remain, or the objective cannot rank losses."""
    names = [spacecraft.name for spacecraft in scenario.spacecraft]
    if lost_count >= len(names):
        remedy = f"Specify at most {len(names) - 1}." if len(names) > 1 else "Add satellites."
        fleet = f"{format_count(len(names), 'satellite')}, {join_names(names)}"
        raise SettingError("lose", lost_count, f"leaves nothing of a fleet of {fleet}. {remedy}")
    objective = scenario.request.ranking_figure
    is_cloudy = scenario.request.has_clouds and not CloudModel(scenario).has_no_clouds
    if is_cloudy and objective.is_worst_case and np.isnan(intact_figures[MAX]):
        rule = (
            "cannot rank losses under clouds, where gaps have no upper bound. "
            "Use effective or mean."
        )
        raise SettingError("objective", objective.key, rule)


def _choose_finalists(all_looks: Evaluation, lost_count: int) -> tuple[list[LossCase], int, bool]:
    """Return the cases to evaluate in full, how many were ranked, and whether that was all."""
    scenario = all_looks.plan.scenario
    fleet_size, is_exact = len(scenario.spacecraft), bool(all_looks.points)
    cases = list_distinct_cases(find_symmetries(all_looks.plan), lost_count)
    may_miss_longest = scenario.request.ranking_figure.is_worst_case and not is_exact
    if 0 < len(cases) <= (_MAX_FULL_CASES_FOR_LONGEST if may_miss_longest else _MAX_FULL_CASES):
        return cases, len(cases), True

    screen = _LossScreen(all_looks)
    is_exhaustive = 0 < len(cases) <= screen.max_tries
    if is_exhaustive:
        ranks = screen.rank_cases(cases)
    else:
        ranks = search_cases(screen.rank_cases, fleet_size, lost_count, screen.max_tries)
    count = 1 if is_exact or fleet_size >= _LARGE_FLEET_SIZE else _FINALIST_COUNT
    return _pick_extremes(ranks, count), len(ranks), is_exhaustive


def _pick_extremes(ranks: dict[LossCase, Rank], count: int) -> list[LossCase]:
    """Pick the worst and the best case, each with its near ties among the next `count - 1`."""
    best_first = sorted(ranks, key=ranks.__getitem__)
    chosen = []
    for end in (best_first[::-1][:count], best_first[:count]):
        extreme = ranks[end[0]]
        chosen += [
            case
            for case in end
            if ranks[case].unseen != extreme.unseen
            or math.isclose(ranks[case].value, extreme.value, rel_tol=_NEAR_TIE_FRACTION)
        ]
    return list(dict.fromkeys(chosen))


def find_symmetries(plan: Plan) -> Ints:
    """Find the permutations of the fleet that change no figure. The first is the identity."""
    scenario = plan.scenario
    is_uniform = not plan.is_by_longitude and not scenario.request.usable.clouds
    if is_uniform and len(scenario.observers) == len(scenario.spacecraft):
        return find_fleet_symmetries(scenario.observers)
    return np.arange(len(scenario.spacecraft))[None]


def _rank_loss(
    scenario: Scenario, overall: GapTable, cut_wait_s: float, intact_coverage: float
) -> Rank:
    """Rank a loss by the ground that it leaves unseen, and then by the request's objective."""
    percents = scenario.request.percents
    # Only a percentile needs the list of gaps, which is slow to convert.
    table = (
        overall
        if percents
        else make_empty_gap_table()._replace(figures=overall.figures, starts=np.zeros(2, np.int64))
    )
    stats = replace(
        table.to_stats(percents), max_open_gap_s=None if math.isnan(cut_wait_s) else cut_wait_s
    )
    unseen, objective_value = rank(
        stats,
        scenario.request.ranking_figure,
        coverage_step=COVERAGE_STEP,
        full_coverage=intact_coverage,
        window_s=scenario.span.length_s,
    )
    return Rank(unseen, round(objective_value, _RANK_DECIMALS))


def _make_loss_window_notes(
    extreme_name: str, outcome: LossOutcome, intact: UsableEvaluation
) -> Notes:
    """Return the notes on the window's length that a loss has but the intact fleet does not."""
    known_codes = {note.code for note in intact.evaluation.notes}
    return tuple(
        replace(note, text=f"After the {extreme_name} loss: {note.text}")
        for note in outcome.usable.evaluation.notes
        if note.code.startswith("window-") and note.code not in known_codes
    )


class _LossScreen:
    """A fast ranking of loss cases on one sample of the whole fleet's looks."""

    def __init__(self, all_looks: Evaluation) -> None:
        self._scenario = scenario = all_looks.plan.scenario
        self._spacecraft_index = np.array(index_spacecraft(scenario.observers))
        # Without clouds every look is clear, and the same effect gives the ordinary gaps.
        rules = make_cloud_rules(scenario).coarsen(0.0, wants_lists=bool(scenario.request.percents))
        self._effect = RepeatedEffect(
            ClearGaps(CloudModel(scenario), rules), sample_for_losses(all_looks)
        )
        chunks = self._effect.chunks
        look_us = _CLOUDY_LOOK_US if scenario.request.has_clouds else _LOOK_US
        case_us = sum(look_us * len(chunk.table.observer) + _CHUNK_US for chunk in chunks)
        self.max_tries = max(_MIN_TRIES, int(limits.get().loss_us / case_us))
        self._intact_coverage = self._compute_gaps(self._flag_remaining(())).figures[0, COVERAGE]

    def rank_cases(self, cases: Sequence[LossCase]) -> dict[LossCase, Rank]:
        """Rank each loss case on the sample, by unseen ground and then by the objective."""

        def rank_case(case: LossCase) -> Rank:
            remaining = self._flag_remaining(case)
            gaps, cut_wait_s = self._compute_gaps(remaining), self._find_cut_wait_s(remaining)
            return _rank_loss(self._scenario, gaps, cut_wait_s, self._intact_coverage)

        return dict(zip(cases, map_in_parallel("Losses", rank_case, cases), strict=True))

    def _flag_remaining(self, case: LossCase) -> Flags:
        """Flag the observers whose spacecraft are not lost in a case."""
        return ~np.isin(self._spacecraft_index, case)

    def _compute_gaps(self, remaining: Flags) -> GapTable:
        """Compute the overall gap statistics of the remaining observers on the sample."""
        table = self._effect.apply_overall(remaining).table
        figures = table.figures[0]
        if self._scenario.has_footprints and np.isnan(figures[MEAN]):
            figures[CONTINUOUS], figures[OUT_OF_VIEW_FRACTION] = figures[COVERAGE], 0.0
        # These two are only good enough to order the cases.
        figures[LOOK_RATE] = figures[CLEAR_LOOKS]
        figures[TIME_IN_VIEW] = figures[COVERAGE] * (1 - figures[OUT_OF_VIEW_FRACTION])
        return table

    def _find_cut_wait_s(self, remaining: Flags) -> float:
        """Find the longest wait that an edge of the window cuts, or NaN."""
        scenario, longest_s = self._scenario, math.nan
        if scenario.span.is_periodic:
            return longest_s
        for chunk in self._effect.chunks:
            table = chunk.table.keep_observers(remaining)
            seen = np.flatnonzero(np.diff(table.starts))
            north_deg, east_deg = table.points.latitude_deg[seen], table.points.longitude_deg[seen]
            opening_s = scenario.find_starts_s(north_deg)
            from_s = np.append(opening_s, table.end_s[table.starts[seen + 1] - 1])
            to_s = np.append(table.start_s[table.starts[seen]], opening_s + scenario.span.length_s)
            waits_s = to_s - from_s
            if scenario.clock_elevation_deg is not None:
                place_deg = np.tile(north_deg, 2), np.tile(east_deg, 2)
                waits_s = measure_daylight_gaps_s(scenario, place_deg, from_s, to_s)
            longest_s = np.fmax.reduce(waits_s, initial=longest_s)
        return longest_s
