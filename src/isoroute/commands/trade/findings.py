"""The cases of a trade."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from isoroute.render.view import Findings
from isoroute.statistics.stats import Latency, OverallStats, figure_of, ranking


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
    objective: str
    #: The ground and the time, to open a headline. Empty if they differ between the cases.
    subject: str
    #: Of all the combinations, which is more than `cases` if it was cut short.
    planned: int

    def is_daylight(self, case: Case) -> bool:
        return bool(case.settings.get("clock", self.request.usable.clock) == "daylight")

    def gap_s(self, case: Case) -> float | None:
        """By which it is ranked."""
        if not (stats := case.after_loss or case.overall):
            return None
        return figure_of(stats, self.objective) or (0.0 if stats.continuous_coverage else None)


def rank_of(case: Case, objective: str) -> tuple[float, float]:
    """Unseen ground counts first, in steps of 0.1%."""
    if not (stats := case.after_loss or case.overall):
        return math.inf, math.inf
    unseen, gap_s = ranking(stats, objective)
    if objective == "max" and stats.continuous_coverage < 1:
        gap_s = max(gap_s, stats.max_open_gap_s or 0.0)
    return math.ceil(1000 * unseen), gap_s


def with_front(cases: Sequence[Case], objective: str) -> tuple[Case, ...]:
    best: dict[int, tuple[float, float]] = {}
    for case in sorted(cases, key=lambda one: (one.satellites or 0, rank_of(one, objective))):
        rank = rank_of(case, objective)
        if case.satellites and math.isfinite(rank[1]) and all(rank < one for one in best.values()):
            best.setdefault(case.satellites, rank)
    return tuple(
        replace(one, pareto=best.get(one.satellites or 0) == rank_of(one, objective))
        for one in cases
    )
