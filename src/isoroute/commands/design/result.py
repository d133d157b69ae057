"""A design as users get it."""

from dataclasses import dataclass, fields
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from isoroute.commands.design.findings import BestWalker, Count, DesignFindings, Placed
from isoroute.commands.design.table import design_page
from isoroute.commands.export import FleetView, Flown
from isoroute.commands.revisit.losses import AfterLoss
from isoroute.commands.revisit.result import Revisit, RevisitView
from isoroute.model.span import window_dict
from isoroute.planning.scenario import Scenario
from isoroute.render.page import Chart, Page
from isoroute.statistics.stats import Stats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class DesignView(FleetView[DesignFindings]):
    command = "design"
    columns = tuple(column.name for column in fields(Placed))

    @property
    def scenario(self) -> Scenario:
        return self.findings.revisit.evaluation.plan.scenario

    def page(self) -> Page:
        return design_page(self.findings)

    def fields(self) -> dict[str, Any]:
        found, walker = self.findings, self.findings.best_walker
        return {
            "objective": found.objective,
            "orbits": [orbit.to_dict() for orbit in found.revisit.orbits],
            "satellites": [dict(vars(satellite)) for satellite in found.satellites],
            "overall": found.overall.to_dict(),
            "best_walker": walker and vars(walker) | {"overall": walker.overall.to_dict()},
            "lower_bound_s": found.lower_bound_s,
            "target_s": found.target_s,
            "target_met": found.target_met,
            "counts": [dict(vars(count)) for count in found.counts],
            "finer_latitudes": found.finer_latitudes.to_dict(),
            "phase_errors": found.phase_errors.to_dict(),
            "window": window_dict(found.revisit.window),
            **({"after_loss": found.after_loss.to_dict()} if found.after_loss else {}),
            "assumptions": list(found.assumptions),
        }

    def rows(self) -> list[tuple[Any, ...]]:
        return [tuple(vars(satellite).values()) for satellite in self.findings.satellites]

    def draw(self, figure: "Figure") -> None:
        from isoroute.commands.design import figures

        figures.both(self.findings, figure)

    def charts(self) -> dict[str, Chart]:
        from isoroute.commands.design import figures

        return {
            "layout": partial(figures.layout, self.findings),
            "counts": partial(figures.counts, self.findings),
        }

    def report_charts(self) -> list[Chart]:
        own, by_latitude = self.charts(), RevisitView(self.findings.revisit)
        return [own["counts"], own["layout"], *by_latitude.report_charts()]


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Design(Flown):
    """The best arrangement that a search found."""

    _view: DesignView
    satellites: tuple[Placed, ...]
    overall: Stats
    objective: str
    #: None where no pattern meets the constraints.
    best_walker: BestWalker | None
    #: Of the objective, with full coverage. None where there is no such bound.
    lower_bound_s: float | None
    target_s: float | None
    target_met: bool | None
    counts: tuple[Count, ...]
    #: The same design on all the ground round a list of parallels (otherwise `overall` again), and
    #: at its worst with small phase errors.
    finer_latitudes: Stats
    phase_errors: Stats
    assumptions: tuple[str, ...]
    #: With `lose`. The target, the counts and the lower bound are then for its worst.
    after_loss: AfterLoss | None

    @cached_property
    def revisit(self) -> Revisit:
        """The design's full result, by latitude."""
        return Revisit(RevisitView(self._view.findings.revisit))

    def plot(self, ax: "Axes | None" = None, *, kind: str = "layout") -> "Axes":
        """Draw the RAANs and phases, or with `kind="counts"` the gap against the satellites."""
        from isoroute.render.style import chosen_chart

        return chosen_chart(self._view.charts(), kind, ax, self._view.findings.caption)
