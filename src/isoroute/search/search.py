"""What every search shares: its workers, its clock, and the judging of what it finds.

The work is cut into the same tasks, with the same seeds, however many workers there are.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from functools import partial
from itertools import chain
from typing import NamedTuple, TypeVar

import numpy as np

from isoroute.analysis.effects.loss import evaluate_losses
from isoroute.analysis.effects.usable import UsableEvaluation
from isoroute.analysis.evaluation import Evaluation
from isoroute.analysis.screening.vector_scoring import Scorer
from isoroute.base.arrays import Floats
from isoroute.base.figures_of_merit import rank
from isoroute.base.quantities import duration
from isoroute.base.words import counted
from isoroute.base.work import progress, unreported
from isoroute.model.walker import Walker
from isoroute.search.execution.workers import Executor, results_of
from isoroute.search.problem import Problem
from isoroute.search.screening_parallels import witnesses_deg

Done = TypeVar("Done")
Score = tuple[float, float]

#: The work of one task that scores Walker patterns.
_TASK = 2e6
#: On all the ground an arrangement may do better than on the screen, by up to about this factor.
_HOPE = 0.99
#: The work, in microseconds, that one stage may spend on judging; and the least that one costs.
JUDGING_US, _PLANNING_US = 3e6, 3000
#: So many evaluations are kept, of which the winner's is mostly one.
_KEPT = 4


class OutOfTime(Exception):
    pass


class Verdict(NamedTuple):
    score: Score
    #: Parallels that show why it is worse than it seemed.
    witnesses_deg: list[float]
    work_us: float


class Found(NamedTuple):
    #: The unseen share, and the objective in seconds; after the worst loss, if one is asked for.
    score: Score
    problem: Problem
    places: Floats
    pattern: Walker | None = None


class Leader(NamedTuple):
    """The most promising fleet so far. Its gap may be that of the screen alone."""

    satellites: int
    #: None while it leaves holes.
    gap_s: float | None
    text: str


class Watcher(NamedTuple):
    tell: Callable[[Leader], None] = lambda _: None
    #: Asked after each task. A search that is stopped ends as it would with Ctrl-C.
    has_stopped: Callable[[], bool] = lambda: False


watcher: ContextVar[Watcher] = ContextVar("watcher", default=Watcher())  # noqa: B039


class Search:
    """Keeps the best found for each number of new satellites as it goes.

    Arrangements are screened on parallels or probes. Only those judged on all the ground are kept.
    """

    def __init__(
        self,
        seed: int = 0,
        executor: Executor | None = None,
        effort: float = 1.0,
        time_limit_s: float | None = None,
        target_s: float | None = None,
    ) -> None:
        self.best: dict[int, Found] = {}
        self.best_walker: dict[int, Found] = {}
        self.searched_freely: set[int] = set()
        #: The most promising, which may not be judged yet: for a search that is cut short.
        self.leader: Found | None = None
        self.seed, self.effort, self._executor = seed, effort, executor
        self._deadline_s = time.monotonic() + (time_limit_s or math.inf)
        self._judged: dict[tuple[Problem, bytes], Verdict] = {}
        self._evaluations: dict[tuple[Problem, bytes], Evaluation] = {}
        self._target_s, self._news = target_s, ""

    def as_flown(self, problem: Problem) -> Found:
        """Score the satellites that stay, with none added."""
        self.searched_freely.add(0)
        return self.judge(Found((0.0, math.inf), problem, np.empty((0, 2))))[0]

    def patterns(
        self,
        problems: Sequence[Problem],
        count: int,
        stars: bool,
        wanted_s: float = math.inf,
        deltas: bool = True,
    ) -> list[Found]:
        """Score the Walker patterns on each orbit. Returns them best first.

        They are judged in the order of their screening, for as long as one may beat the best so
        far and come within `wanted_s`.
        """
        tasks, owners = [], []
        for problem in problems:
            scorer = problem.scorer(count)
            cost, work = scorer.cost(count), _TASK
            for pattern, places in problem.layout(count).walkers(stars):
                if not (deltas or pattern.star or pattern.planes == 1):
                    continue
                if work >= _TASK:
                    tasks.append(partial(_score_patterns, scorer, batch := []))
                    work = 0.0
                batch.append((places, pattern.planes if pattern.star else 1))
                owners.append((problem, places, pattern))
                work += cost * (batch[-1][1] / count if problem.is_by_vectors else 1)
        scores = chain.from_iterable(self.run(f"Walker patterns of {count}", tasks))
        screened = [Found(score, *owner) for score, owner in zip(scores, owners, strict=True)]
        screened.sort(key=lambda one: one.score)

        judged, work_us = list[Found](), 0.0
        for found in screened:
            hoped = tuple(figure * _HOPE for figure in found.score)
            if judged and (
                hoped >= self.best_walker[count].score
                or hoped[1] > wanted_s
                or work_us > JUDGING_US
            ):
                break
            own, verdict = self.judge(found)
            judged.append(own)
            work_us += verdict.work_us
        return sorted(judged, key=lambda one: one.score) + screened[len(judged) :]

    def judge(self, screened: Found) -> tuple[Found, Verdict]:
        """Score an arrangement on all the ground, and keep it if it is the best."""
        problem, places = screened.problem, screened.places
        if (key := (problem, places.tobytes())) not in self._judged:
            evaluation, (unseen, gap_s) = self.evaluated(problem, places), screened.score
            worst, cases = after_worst_loss(evaluation)
            self._judged[key] = Verdict(
                rank(worst.stats(), problem.objective),
                witnesses_deg(
                    worst, unseen, gap_s if problem.objective.is_worst_case else math.inf
                ),
                (evaluation.work_us + _PLANNING_US) * cases,
            )
        found = screened._replace(score=self._judged[key].score)
        if self.leader and self.leader.places is places:
            self.leader = None
            for earlier in self.best.values():
                self.offer(earlier)
        keep_if_better(self.best, len(places), found)
        if found.pattern:
            keep_if_better(self.best_walker, len(places), found)
        self.offer(found)
        return found, self._judged[key]

    def judge_the_leader(self) -> None:
        if self.leader:
            self.judge(self.leader)

    def evaluated(self, problem: Problem, places: Floats) -> Evaluation:
        """With the satellites in the order in which they are printed."""
        places = problem.in_order(places)
        if (key := (problem, places.tobytes())) not in self._evaluations:
            self._evaluations = dict(list(self._evaluations.items())[1 - _KEPT :])
            self._evaluations[key] = problem.evaluated(places)
        return self._evaluations[key]

    def offer(self, screened: Found) -> None:
        """Make it the leader if it meets the target with fewer, or else comes closer."""

        def sort_key(found: Found) -> tuple[float, ...]:
            is_met = self._target_s is not None and meets(found, self._target_s)
            return (0, len(found.places), *found.score) if is_met else (1, *found.score)

        if not self.leader or sort_key(screened) < sort_key(self.leader):
            self.leader = screened
            self._tell(screened)

    def _tell(self, found: Found) -> None:
        count, (unseen, gap_s) = len(found.places) + len(found.problem.flying), found.score
        is_daylight = found.problem.scenario.clock_deg is not None
        state, is_whole = "with holes", not unseen and math.isfinite(gap_s)
        if is_whole:
            state = f"{found.problem.objective.label} {duration(max(gap_s, 0), 3, is_daylight)}"
        text = f"{counted(count, 'satellite')}, {state}"
        self._news = f" (best so far: {text})"
        watcher.get().tell(Leader(count, max(gap_s, 0) if is_whole else None, text))

    def run(
        self, label: str, tasks: Sequence[Callable[[], Done]], part: int = 0, parts: int = 1
    ) -> Iterator[Done]:
        """Results in order. These tasks are one of several equal parts of the labelled work."""
        report = progress.get()
        for done, result in enumerate(results_of(tasks, self._executor), start=1):
            yield result
            report(label + self._news, part * len(tasks) + done, parts * len(tasks))
            if time.monotonic() > self._deadline_s and (self.best or self.leader):
                raise OutOfTime
            if watcher.get().has_stopped():
                raise KeyboardInterrupt


def meets(found: Found, target_s: float) -> bool:
    return found.score <= (0.0, target_s)


def after_worst_loss(evaluation: Evaluation) -> tuple[Evaluation, int]:
    """Itself, unless a loss is asked for; and how many evaluations that took."""
    if not evaluation.plan.scenario.request.usable.lose:
        return evaluation, 1
    with unreported():
        losses = evaluate_losses(evaluation, UsableEvaluation(evaluation), None)
    return losses.worst.usable.evaluation, 1 + min(losses.cases, 8)


def _score_patterns(scorer: Scorer, batch: list[tuple[Floats, int]]) -> list[Score]:
    rows = (scorer(places[None], origins)[0].tolist() for places, origins in batch)
    return [(unseen, gap_s) for unseen, gap_s in rows]


def keep_if_better(best: dict[int, Found], count: int, found: Found) -> None:
    """A gain that rounding could explain does not unseat the simpler one that came first."""
    unseen, gap_s = found.score
    if count not in best or (unseen, gap_s * (1 + 1e-9)) < best[count].score:
        best[count] = found
