"""What `revisit` is asked."""

from dataclasses import dataclass

from isoroute.inputs.ground import GroundKeywords, PlaceKeywords
from isoroute.inputs.parts import (
    EngineKeywords,
    FleetKeywords,
    MeasureKeywords,
    ObjectiveKeywords,
    TimeKeywords,
)
from isoroute.inputs.request import Request
from isoroute.inputs.usable import ClockKeywords, CloudKeywords, LossKeywords, StationKeywords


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
