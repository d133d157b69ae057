"""The cases of a trade."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from isoroute.base.figures_of_merit import COVERAGE_STEP, WORST_RANK, FigureOfMerit, Rank, rank
from isoroute.render.view import Findings
from isoroute.statistics.stats import Latency, OverallStats


@dataclass(frozen=True)
class Case:
    """One combination of the settings that vary. Its statistics have no list of `gaps`."""

    settings: Mapping[str, Any]
    #: These are None for a case that is refused, whose message is in `error`.
    satellites: int | None = None
    overall: OverallStats | None = None
    #: Whether no other case does as well with fewer satellites, or better with as many.
    pareto: bool = False
    error: str | None = None
    #: The pattern that was found, where only its number of satellites is given.
    walker: str | None = None
    #: With `lose`: after the worst loss, by which the cases are then ranked.
    after_loss: OverallStats | None = None
    #: With stations.
    latency: Latency | None = None

    def to_dict(self) -> dict[str, Any]:
        def brief(stats: OverallStats | None) -> dict[str, Any] | None:
            own = stats.to_dict() if stats else {}
            return {key: one for key, one in own.items() if key != "gaps"} or None

        return vars(self) | {
            "settings": dict(self.settings),
            "overall": brief(self.overall),
            "after_loss": brief(self.after_loss),
            "latency": self.latency and self.latency.to_dict(),
        }


@dataclass(frozen=True, eq=False, kw_only=True)
class TradeFindings(Findings):
    cases: tuple[Case, ...]
    ranked_by: FigureOfMerit
    #: The ground and the time, to open a headline. Empty if they differ between the cases.
    subject: str
    #: Of all the combinations, which is more than `cases` if it was cut short.
    planned: int

    @property
    def objective(self) -> str:
        return self.ranked_by.key

    def is_daylight(self, case: Case) -> bool:
        return bool(case.settings.get("clock", self.request.usable.clock) == "daylight")

    def gap_s(self, case: Case) -> float | None:
        """By which it is ranked."""
        if not (stats := case.after_loss or case.overall):
            return None
        return self.ranked_by.get_value(stats) or (0.0 if stats.continuous_coverage else None)


def rank_of(case: Case, objective: FigureOfMerit) -> Rank:
    stats = case.after_loss or case.overall
    return rank(stats, objective, coverage_step=COVERAGE_STEP) if stats else WORST_RANK


def with_front(cases: Sequence[Case], objective: FigureOfMerit) -> tuple[Case, ...]:
    best: dict[int, Rank] = {}
    for case in sorted(cases, key=lambda one: (one.satellites or 0, rank_of(one, objective))):
        case_rank = rank_of(case, objective)
        is_better = all(case_rank < smaller for smaller in best.values())
        if case.satellites and math.isfinite(case_rank.value) and is_better:
            best.setdefault(case.satellites, case_rank)
    return tuple(
        replace(one, pareto=best.get(one.satellites or 0) == rank_of(one, objective))
        for one in cases
    )
