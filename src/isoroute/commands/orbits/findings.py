"""The candidate repeat orbits and their statistics."""

from dataclasses import dataclass
from typing import Any

from isoroute.base.figures_of_merit import FigureOfMerit
from isoroute.model.cycle import RepeatCycle, cycle_to_dict
from isoroute.render.view import Findings
from isoroute.statistics.stats import Stats


@dataclass(frozen=True)
class Candidate:
    """One repeat ground track orbit, with the revisit statistics of the requested fleet on it.

    Example:
        >>> import isoroute
        >>> result = isoroute.repeat_orbits(altitude_km=(780, 790), max_days=10, swath_km=290)
        >>> orbit = result.candidates[0]
        >>> str(orbit.repeat), round(orbit.track_spacing_km), orbit.sub_cycle_days
        ('143/10', 280, (1, 3))
    """

    #: The repeat cycle, in revolutions and nodal days.
    repeat: RepeatCycle
    #: The mean semi-major axis minus the Earth's equatorial radius, in km.
    altitude_km: float
    #: The inclination in degrees.
    inclination_deg: float
    #: The distance along the equator between adjacent ascending tracks of one satellite, in km.
    track_spacing_km: float
    #: The sub-cycles: the numbers of days after which the ground track comes closer to itself than
    #: before, without yet repeating.
    sub_cycle_days: tuple[int, ...]
    #: The narrowest centred swath that gives full coverage, in km. None if no swath does.
    min_swath_km: float | None
    #: The coverage and gap statistics over the requested ground.
    overall: Stats
    #: The best Walker pattern on this orbit, as "N/P/F". None unless the request leaves the pattern
    #: open by specifying only the number of satellites.
    walker: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the candidate as a JSON-compatible dictionary, with a key for each field."""
        return vars(self) | {
            "repeat": cycle_to_dict(self.repeat),
            "sub_cycle_days": list(self.sub_cycle_days),
            "overall": self.overall.to_dict(),
        }


@dataclass(frozen=True, eq=False, kw_only=True)
class OrbitFindings(Findings):
    """The candidate orbits, best first, and the figure of merit that ranked them."""

    candidates: tuple[Candidate, ...]
    ranked_by: FigureOfMerit
    #: A description of the ground that the statistics cover.
    ground: str

    @property
    def objective(self) -> str:
        """The key of the ranking figure, such as "effective"."""
        return self.ranked_by.key
