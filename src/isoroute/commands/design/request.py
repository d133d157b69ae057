"""What is to be designed."""

from dataclasses import dataclass, field
from datetime import time

from isoroute.base.figures_of_merit import LONGEST_GAP, OBJECTIVES, FigureOfMerit
from isoroute.inputs.options.ground import GroundKeywords, PlaceKeywords
from isoroute.inputs.options.parts import (
    Duration,
    FleetKeywords,
    MeasureKeywords,
    Number,
    Ranking,
    RankingKeywords,
    TimeKeywords,
    WholeNumber,
)
from isoroute.inputs.options.table import default_of
from isoroute.inputs.options.usable import ClockKeywords, LossKeywords
from isoroute.inputs.request import Request


class DesignKeywords(
    FleetKeywords,
    GroundKeywords,
    PlaceKeywords,
    TimeKeywords,
    ClockKeywords,
    LossKeywords,
    RankingKeywords,
    MeasureKeywords,
    total=False,
):
    satellites: WholeNumber
    add: WholeNumber
    target_s: Duration
    max_gap_s: Duration
    planes: WholeNumber
    seed: WholeNumber
    effort: Number
    time_limit_s: Duration


@dataclass(frozen=True, kw_only=True)
class DesignRequest(Request):
    ranking: Ranking
    satellites: int | None = None
    add: int | None = None
    target_s: float | None = None
    max_gap_s: float | None = None
    planes: int | None = None
    seed: int = field(default=default_of("seed"))
    effort: float = field(default=default_of("effort"))
    time_limit_s: float | None = None
    #: As an option of `design`, it binds the new satellites and leaves those that stay alone.
    ltan: tuple[time, ...] = ()

    @property
    def ranked_by(self) -> FigureOfMerit:
        return OBJECTIVES[self.ranking.objective] if self.max_gap_s is None else LONGEST_GAP

    @property
    def objective(self) -> str | None:
        """For its saved study, in which only a loss needs ranking."""
        return self.ranked_by.key if self.usable.lose else None

    @property
    def wanted_s(self) -> float | None:
        """The target, under either of its names."""
        return self.target_s if self.max_gap_s is None else self.max_gap_s
