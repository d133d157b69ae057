"""The public result of `repeat_orbits`, and the view that renders it."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from isoroute.commands.orbits.findings import Candidate, OrbitFindings
from isoroute.commands.orbits.table import build_orbits_page
from isoroute.commands.result import Result
from isoroute.render.page import Page
from isoroute.render.view import View, flatten_to_row
from isoroute.statistics.stats import STATS_FIELDS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class OrbitView(View[OrbitFindings]):
    """The renderer of ranked repeat orbits as a table, JSON, rows and a chart."""

    command = "orbits"
    columns = (
        *("repeat_revolutions", "repeat_days", "altitude_km", "inclination_deg"),
        *("track_spacing_km", "sub_cycle_days", "min_swath_km", *STATS_FIELDS),
    )

    def build_page(self) -> Page:
        return build_orbits_page(self.findings)

    def build_json_fields(self) -> dict[str, Any]:
        return {
            "objective": self.findings.objective,
            "candidates": [candidate.to_dict() for candidate in self.findings.candidates],
            "assumptions": list(self.findings.assumptions),
        }

    def iterate_rows(self) -> list[tuple[Any, ...]]:
        rows = []
        for candidate in self.findings.candidates:
            sub_cycles = " ".join(map(str, candidate.sub_cycle_days))
            record = candidate.to_dict() | {"sub_cycle_days": sub_cycles}
            rows.append(flatten_to_row(record, self.columns))
        return rows

    def draw(self, figure: "Figure") -> None:
        from isoroute.commands.orbits import figures

        figures.draw_orbit_candidates(self.findings, figure.add_subplot())


@dataclass(frozen=True, eq=False, repr=False, init=False)
class RepeatOrbits(Result):
    """The ranked repeat orbits in a range of altitudes, as returned by `repeat_orbits`.

    Example:
        >>> import isoroute
        >>> result = isoroute.repeat_orbits(altitude_km=(780, 790), max_days=10, swath_km=290)
        >>> result.objective, str(result.candidates[0].repeat)
        ('effective', '143/10')
    """

    _view: OrbitView
    #: The orbits, best first. They are ranked by coverage and then by the objective.
    candidates: tuple[Candidate, ...]
    #: The gap statistic that ranked the orbits, such as "effective", "mean" or "max".
    objective: str
    #: The assumptions behind the result, as text.
    assumptions: tuple[str, ...]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Plot each candidate's gap against its altitude, with the best one circled.

        Args:
            ax: The Matplotlib axes to draw on. By default a new figure is created.

        Returns:
            The axes that hold the chart.
        """
        from isoroute.commands.orbits import figures
        from isoroute.render.style import draw_on_axes

        findings = self._view.findings
        return draw_on_axes(partial(figures.draw_orbit_candidates, findings), ax, findings.caption)
