"""A designed constellation, and how it stands up."""

from dataclasses import dataclass

from isoroute.base.figures_of_merit import FigureOfMerit
from isoroute.commands.revisit.findings import RevisitFindings
from isoroute.commands.revisit.losses import AfterLoss
from isoroute.model.orbit import Orbit
from isoroute.render.view import Findings
from isoroute.statistics.stats import Stats

#: The largest error of phase with which a design is tried again.
PHASE_ERROR_DEG = 0.5


@dataclass(frozen=True)
class Placed:
    """A satellite. Angles are those of 2026-01-01T00:00Z; the phase is the argument of latitude."""

    name: str
    raan_deg: float
    phase_deg: float
    #: The ascending node's mean local time, on a sun-synchronous orbit.
    ltan_h: float | None
    new: bool


@dataclass(frozen=True)
class BestWalker:
    """The best of the Walker patterns that meet the constraints."""

    pattern: str
    star: bool
    overall: Stats


@dataclass(frozen=True)
class Count:
    """The best found for one number of satellites."""

    satellites: int
    coverage: float
    gap_s: float | None
    lower_bound_s: float | None
    #: Otherwise only regular arrangements were tried.
    searched_freely: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class DesignFindings(Findings):
    satellites: tuple[Placed, ...]
    overall: Stats
    ranked_by: FigureOfMerit
    best_walker: BestWalker | None
    lower_bound_s: float | None
    target_s: float | None
    target_met: bool | None
    counts: tuple[Count, ...]
    finer_latitudes: Stats
    phase_errors: Stats
    revisit: RevisitFindings
    #: Whether the design is the `best_walker` itself.
    is_a_pattern: bool
    #: The orbit of the new satellites, if there are any.
    new_orbit: Orbit | None

    @property
    def after_loss(self) -> AfterLoss | None:
        return self.revisit.after_loss

    @property
    def objective(self) -> str:
        return self.ranked_by.key
