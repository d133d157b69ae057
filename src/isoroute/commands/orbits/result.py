"""Candidate orbits as users get them."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from isoroute.commands.orbits.findings import Candidate, OrbitFindings
from isoroute.commands.orbits.table import orbits_page
from isoroute.commands.result import Result
from isoroute.render.page import Page
from isoroute.render.view import View, flattened
from isoroute.statistics.stats import FIGURES

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class OrbitView(View[OrbitFindings]):
    command = "orbits"
    columns = (
        *("repeat_revolutions", "repeat_days", "altitude_km", "inclination_deg"),
        *("track_spacing_km", "sub_cycle_days", "min_swath_km", *FIGURES),
    )

    def page(self) -> Page:
        return orbits_page(self.findings)

    def fields(self) -> dict[str, Any]:
        return {
            "objective": self.findings.objective,
            "candidates": [candidate.to_dict() for candidate in self.findings.candidates],
            "assumptions": list(self.findings.assumptions),
        }

    def rows(self) -> list[tuple[Any, ...]]:
        return [
            flattened(
                one.to_dict() | {"sub_cycle_days": " ".join(map(str, one.sub_cycle_days))},
                self.columns,
            )
            for one in self.findings.candidates
        ]

    def draw(self, figure: "Figure") -> None:
        from isoroute.commands.orbits import figures

        figures.candidates(self.findings, figure.add_subplot())


@dataclass(frozen=True, eq=False, repr=False, init=False)
class RepeatOrbits(Result):
    """The repeat orbits in a range of altitudes."""

    _view: OrbitView
    #: Best first: by coverage, then by the objective.
    candidates: tuple[Candidate, ...]
    objective: str
    assumptions: tuple[str, ...]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each candidate's gap against its altitude."""
        from isoroute.commands.orbits import figures
        from isoroute.render.style import on_axes

        return on_axes(
            partial(figures.candidates, self._view.findings), ax, self._view.findings.caption
        )
