"""What `revisit` is asked."""

from dataclasses import dataclass

from isoroute.inputs.options.ground import GroundKeywords, PlaceKeywords
from isoroute.inputs.options.parts import (
    EngineKeywords,
    FleetKeywords,
    MeasureKeywords,
    ObjectiveKeywords,
    TimeKeywords,
)
from isoroute.inputs.options.usable import (
    ClockKeywords,
    CloudKeywords,
    LossKeywords,
    StationKeywords,
)
from isoroute.inputs.request import Request


class GapKeywords(
    FleetKeywords,
    GroundKeywords,
    PlaceKeywords,
    TimeKeywords,
    CloudKeywords,
    ClockKeywords,
    StationKeywords,
    LossKeywords,
    ObjectiveKeywords,
    MeasureKeywords,
    EngineKeywords,
):
    """Those of `revisit` that each case of a trade takes too."""


@dataclass(frozen=True, kw_only=True)
class RevisitRequest(Request):
    objective: str | None = None
    overall_row: bool | None = None
