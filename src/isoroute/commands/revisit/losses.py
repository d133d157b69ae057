"""What is left after a loss, as users get it."""

from dataclasses import dataclass
from typing import Any

from isoroute.analysis.effects.loss import Losses, Outcome
from isoroute.analysis.effects.usable import Extras
from isoroute.base.arrays import with_nulls
from isoroute.statistics.stats import Latency, OverallStats


@dataclass(frozen=True)
class Loss:
    """The satellites that are lost, and what the others give."""

    #: Those that are lost.
    satellites: tuple[str, ...]
    #: Of the others, on the same ground and dates as the whole fleet's.
    overall: OverallStats
    #: With stations.
    latency: Latency | None = None

    def to_dict(self) -> dict[str, Any]:
        own = {"satellites": list(self.satellites), "overall": self.overall.to_dict()}
        return own | ({"latency": self.latency.to_dict()} if self.latency else {})


@dataclass(frozen=True)
class AfterLoss:
    """The worst and the best of the ways to lose so many satellites."""

    worst: Loss
    best: Loss
    #: How many were ranked. Those that a pattern's symmetry makes alike count once.
    cases: int
    #: Otherwise they were too many, and a search chose among them.
    exhaustive: bool

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"worst": self.worst.to_dict(), "best": self.best.to_dict()}


def after_loss_of(found: Losses) -> AfterLoss:
    def loss(outcome: Outcome) -> Loss:
        evaluation, extras, _ = outcome.usable
        return Loss(outcome.satellites, evaluation.stats(), latency_of(extras))

    return AfterLoss(loss(found.worst), loss(found.best), found.cases, found.is_exhaustive)


def latency_of(extras: Extras, row: int = 0) -> Latency | None:
    return None if extras.latency is None else Latency(*with_nulls(extras.latency[row]))
