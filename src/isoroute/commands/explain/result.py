"""The working as users get it."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from isoroute.base.errors import InputError
from isoroute.commands.explain.findings import ExplainFindings, Node, Working
from isoroute.commands.explain.table import explanation_page
from isoroute.commands.result import Result
from isoroute.engines.lattice import StepVector
from isoroute.planning.assumptions import OrbitSummary
from isoroute.render.page import Page
from isoroute.render.view import View
from isoroute.statistics.stats import Stats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class ExplainView(View[ExplainFindings]):
    command = "explain"
    columns = ("latitude_deg", "trace_cells", "origin_satellite", "origin_direction", *Node._fields)

    def page(self) -> Page:
        return explanation_page(self.findings)

    def fields(self) -> dict[str, Any]:
        found = self.findings
        return {
            "orbits": [found.orbit.to_dict()],
            "step_vectors": [step._asdict() for step in found.step_vectors],
            "overall": found.overall.to_dict(),
            "latitudes": [working.to_dict() for working in found.latitudes],
            "assumptions": list(found.assumptions),
        }

    def rows(self) -> list[tuple[Any, ...]]:
        return [
            (working.latitude_deg, working.trace_cells, model.satellite, model.direction, *node)
            for working in self.findings.latitudes
            for model in working.sub_models
            for node in model.nodes
        ]

    def draw(self, figure: "Figure") -> None:
        from isoroute.commands.explain import figures

        figures.panels(self.findings, figure)


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Explanation(Result):
    """The lattice of a fleet on one orbit, and the working at each of the `latitudes`."""

    _view: ExplainView
    orbit: OrbitSummary
    step_vectors: tuple[StepVector, ...]
    latitudes: tuple[Working, ...]
    overall: Stats
    assumptions: tuple[str, ...]

    def plot(self, ax: "Axes | None" = None, *, latitude: int = 0, sub_model: int = 0) -> "Axes":
        """Draw the diagram of one sub-model. Both are chosen by their index."""
        from isoroute.commands.explain import figures
        from isoroute.render.style import on_axes

        if not 0 <= latitude < len(self.latitudes):
            raise InputError(f"latitude is an index, from 0 to {len(self.latitudes) - 1}.")
        working = self.latitudes[latitude]
        if not 0 <= sub_model < max(1, len(working.sub_models)):
            raise InputError(f"sub_model is an index below {len(working.sub_models)}.")
        return on_axes(
            partial(figures.one, self._view.findings, working, sub_model),
            ax,
            self._view.findings.caption,
        )
