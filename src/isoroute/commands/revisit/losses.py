"""The public results of a satellite-loss analysis."""

from dataclasses import dataclass
from typing import Any

from isoroute.analysis.effects.loss import LossExtremes, LossOutcome
from isoroute.analysis.effects.request_effects import EffectFigures
from isoroute.base.arrays import replace_nan_with_none
from isoroute.statistics.stats import Latency, OverallStats


@dataclass(frozen=True)
class Loss:
    """One case of satellite loss, with the gap statistics of the remaining fleet.

    Example:
        >>> import isoroute
        >>> loss = isoroute.revisit("landsat", latitudes_deg=0, lose=1).after_loss.worst
        >>> len(loss.satellites), round(loss.overall.max_gap_s / 86400)
        (1, 16)
    """

    #: Names of the satellites that are lost.
    satellites: tuple[str, ...]
    #: Statistics of the remaining satellites, for the same ground and dates as the full fleet.
    overall: OverallStats
    #: Downlink latency of the remaining satellites, or None without `station`.
    latency: Latency | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as they appear in JSON output."""
        fields = {"satellites": list(self.satellites), "overall": self.overall.to_dict()}
        return fields | ({"latency": self.latency.to_dict()} if self.latency else {})


@dataclass(frozen=True)
class AfterLoss:
    """The worst and the best case of losing `lose` satellites from a fleet.

    Example:
        >>> import isoroute
        >>> losses = isoroute.revisit("sentinel-2", latitudes_deg=45, lose=1).after_loss
        >>> losses.worst.satellites, losses.exhaustive
        (('SENTINEL-2B',), True)
    """

    #: The loss that degrades the objective most.
    worst: Loss
    #: The loss that degrades the objective least.
    best: Loss
    #: The number of cases ranked. Cases that are equivalent by symmetry count once.
    cases: int
    #: Whether all cases were ranked. If there are too many, a search selects some.
    exhaustive: bool

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as they appear in JSON output."""
        return vars(self) | {"worst": self.worst.to_dict(), "best": self.best.to_dict()}


def summarise_losses(losses: LossExtremes) -> AfterLoss:
    """Convert the evaluated worst and best losses to the public `AfterLoss` result."""

    def summarise_loss(outcome: LossOutcome) -> Loss:
        evaluation, extras = outcome.usable.evaluation, outcome.usable.extras
        return Loss(outcome.satellites, evaluation.summarise_overall(), extract_latency(extras))

    return AfterLoss(
        summarise_loss(losses.worst),
        summarise_loss(losses.best),
        losses.cases,
        losses.is_exhaustive,
    )


def extract_latency(extras: EffectFigures, row: int = 0) -> Latency | None:
    """Return the latency statistics of one row of results, or None without ground stations."""
    return None if extras.latency is None else Latency(*replace_nan_with_none(extras.latency[row]))
