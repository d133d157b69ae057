"""The public result of `explain`, and its output formats."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from isoroute.base.errors import InputError
from isoroute.commands.explain.findings import ExplainFindings, Node, Working
from isoroute.commands.explain.table import build_explanation_page
from isoroute.commands.result import Result
from isoroute.engines.lattice import StepVector
from isoroute.planning.assumptions.summary import OrbitSummary
from isoroute.render.page import Page
from isoroute.render.view import View
from isoroute.statistics.stats import Stats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class ExplainView(View[ExplainFindings]):
    """The renderer of an `explain` result as tables, JSON, CSV rows and a diagram."""

    command = "explain"
    columns = ("latitude_deg", "trace_cells", "origin_satellite", "origin_direction", *Node._fields)

    def build_page(self) -> Page:
        """Lay out the headline and the tables of step vectors, traces, sub-models and gaps."""
        return build_explanation_page(self.findings)

    def build_json_fields(self) -> dict[str, Any]:
        """Return the JSON fields: orbit, step vectors, statistics, latitudes and assumptions."""
        findings = self.findings
        return {
            "orbits": [findings.orbit.to_dict()],
            "step_vectors": [step._asdict() for step in findings.step_vectors],
            "overall": findings.overall.to_dict(),
            "latitudes": [working.to_dict() for working in findings.latitudes],
            "assumptions": list(findings.assumptions),
        }

    def iterate_rows(self) -> list[tuple[Any, ...]]:
        """Return a CSV row for each node of each sub-model at each latitude."""
        return [
            (working.latitude_deg, working.trace_cells, model.satellite, model.direction, *node)
            for working in self.findings.latitudes
            for model in working.sub_models
            for node in model.nodes
        ]

    def draw(self, figure: "Figure") -> None:
        """Draw the vector-model diagrams of the first few latitudes on the figure."""
        from isoroute.commands.explain import figures

        figures.draw_diagram_grid(self.findings, figure)


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Explanation(Result):
    """The result of `explain`: a fleet's lattice and the vector method's steps at each latitude.

    Example:
        >>> import isoroute
        >>> explanation = isoroute.explain("meteor-m", latitudes_deg=55)
        >>> [(step.x_cells, step.y_revs) for step in explanation.step_vectors[1:4]]
        [(-14.0, 1), (3.0, 14), (-2.0, 57)]
    """

    _view: ExplainView
    #: The orbit that all the satellites share.
    orbit: OrbitSummary
    #: The step vectors of the lattice, from R0. For an orbit that does not repeat, the list ends
    #: after the last vector that the latitudes use.
    step_vectors: tuple[StepVector, ...]
    #: The intermediate results and gap statistics at each latitude.
    latitudes: tuple[Working, ...]
    #: The gap statistics of all the latitudes together.
    overall: Stats
    #: The assumptions behind the result, as lines of text.
    assumptions: tuple[str, ...]

    def plot(self, ax: "Axes | None" = None, *, latitude: int = 0, sub_model: int = 0) -> "Axes":
        """Draw the vector-model diagram of one sub-model at one latitude.

        Each bar is a trace. Each column rises from the trace at the origin to the next look, so its
        height is a gap and its width is that gap's frequency.

        Args:
            ax: The Matplotlib axes to draw on. By default, a new figure is created.
            latitude: An index into `latitudes`, not a latitude in degrees.
            sub_model: An index into that latitude's `sub_models`.

        Returns:
            The axes that were drawn on.

        Raises:
            InputError: An index is out of range.

        Example:
            >>> import isoroute
            >>> from matplotlib.figure import Figure
            >>> explanation = isoroute.explain("meteor-m", latitudes_deg=55)
            >>> explanation.plot(Figure().subplots(), sub_model=1).get_ylabel()
            'time (revolutions)'
        """
        from isoroute.commands.explain import figures
        from isoroute.render.style import draw_on_axes

        if not 0 <= latitude < len(self.latitudes):
            raise InputError(
                f"latitude={latitude} is out of range. It is an index into the latitudes, "
                f"from 0 to {len(self.latitudes) - 1}."
            )
        working = self.latitudes[latitude]
        # A latitude that is out of reach has no sub-models, but still has one empty diagram.
        diagram_count = max(1, len(working.sub_models))
        if not 0 <= sub_model < diagram_count:
            raise InputError(
                f"sub_model={sub_model} is out of range. It is an index into the sub-models, "
                f"from 0 to {diagram_count - 1}."
            )
        return draw_on_axes(
            partial(figures.draw_sub_model, self._view.findings, working, sub_model),
            ax,
            self._view.findings.caption,
        )
