"""Repeat orbits, each with its figures."""

from dataclasses import dataclass
from typing import Any

from isoroute.base.figures_of_merit import FigureOfMerit
from isoroute.model.cycle import RepeatCycle, cycle_dict
from isoroute.render.view import Findings
from isoroute.statistics.stats import Stats


@dataclass(frozen=True)
class Candidate:
    """A repeat orbit, and what the sensor and the pattern give on it."""

    repeat: RepeatCycle
    altitude_km: float
    inclination_deg: float
    #: Between neighbouring tracks of one satellite, along the equator.
    track_spacing_km: float
    sub_cycle_days: tuple[int, ...]
    #: For full coverage. None where no swath gives it.
    min_swath_km: float | None
    overall: Stats
    #: The best pattern on it, where only the number of satellites is given.
    walker: str | None = None

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {
            "repeat": cycle_dict(self.repeat),
            "sub_cycle_days": list(self.sub_cycle_days),
            "overall": self.overall.to_dict(),
        }


@dataclass(frozen=True, eq=False, kw_only=True)
class OrbitFindings(Findings):
    candidates: tuple[Candidate, ...]
    ranked_by: FigureOfMerit
    #: That which the figures describe, in words.
    ground: str

    @property
    def objective(self) -> str:
        return self.ranked_by.key
