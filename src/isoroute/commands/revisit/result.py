"""The gaps by latitude as users get them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from isoroute.commands.export import FleetView, Flown
from isoroute.commands.revisit.findings import RevisitFindings
from isoroute.commands.revisit.losses import AfterLoss
from isoroute.commands.revisit.request import RevisitRequest
from isoroute.commands.revisit.table import revisit_page
from isoroute.model.span import Window, window_dict
from isoroute.planning.assumptions import OrbitSummary
from isoroute.planning.scenario import Scenario
from isoroute.render.page import Chart, Page
from isoroute.statistics.stats import (
    FIGURES,
    PLACE_FIELDS,
    Latency,
    LatitudeStats,
    OverallStats,
    PlaceStats,
    Stats,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LATENCY_COLUMNS = (
    *("mean_latency_s", "median_latency_s", "p95_latency_s", "max_latency_s"),
    "mean_response_s",
)


class RevisitView(FleetView[RevisitFindings]):
    command = "revisit"

    def __init__(self, findings: RevisitFindings) -> None:
        super().__init__(findings)
        self._own = (*(PLACE_FIELDS if findings.is_by_place else ("latitude_deg",)), *FIGURES)
        self._own += ("clear_looks",) * (findings.is_by_place and findings.request.has_clouds)
        self.columns = self._own + _LATENCY_COLUMNS * bool(
            findings.is_by_place and findings.latency
        )

    @property
    def scenario(self) -> Scenario:
        return self.findings.evaluation.plan.scenario

    def page(self) -> Page:
        return revisit_page(self.findings)

    def fields(self) -> dict[str, Any]:
        found = self.findings
        return {
            "engine": found.engine,
            "engine_reason": found.engine_reason,
            "window": window_dict(found.window),
            "gap_resolution": found.gap_resolution,
            "orbits": [orbit.to_dict() for orbit in found.orbits],
            "overall": found.overall.to_dict(),
            "latitudes": [stats.to_dict() for stats in found.latitudes],
            "places": (stats.to_dict() for stats in found.each_place()),
            **({"latency": found.latency.to_dict()} if found.latency else {}),
            **({"after_loss": found.after_loss.to_dict()} if found.after_loss else {}),
            "assumptions": list(found.assumptions),
        }

    def rows(self) -> Iterator[list[Any]]:
        found = self.findings

        def row(stats: Stats, latency: Latency | None) -> list[Any]:
            cells = [getattr(stats, name, None) for name in self._own]
            return [*cells, *(latency.to_dict().values() if latency else ())][: len(self.columns)]

        for stats in found.each_place() if found.is_by_place else found.latitudes:
            yield row(stats, getattr(stats, "latency", None))
        if isinstance(found.request, RevisitRequest) and found.request.overall_row:
            yield ["all", *row(found.overall, found.latency)[1:]]

    def draw(self, figure: "Figure") -> None:
        from isoroute.commands.revisit import figures

        figures.both(self.findings, figure, self.report_charts())

    def charts(self) -> dict[str, Chart]:
        from isoroute.commands.revisit import figures, months, places

        found = self.findings
        charts = {
            "latitudes": figures.by_latitude,
            "distribution": figures.spread,
            "places": places.by_place,
            "months": months.by_month,
        }
        if found.is_by_place:
            kinds = ["places", "distribution"] + ["latitudes"] * (not found.parallels.are_points)
        else:
            kinds = ["latitudes", "distribution"] + ["places"] * bool(found.by_place)
        if found.months and found.by_place:
            kinds.insert(0 if len(found.by_place.table.figures) == 1 else 1, "months")
            if len(found.by_place.table.figures) == 1:
                kinds.insert(1, kinds.pop(kinds.index("distribution")))
        return {kind: partial(charts[kind], found) for kind in kinds}

    def report_charts(self) -> list[Chart]:
        return list(self.charts().values())[:2]


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Revisit(Flown):
    """Revisit statistics, `overall`, by `latitudes` and by `places`."""

    _view: RevisitView
    #: "vector" or "sweep", and why.
    engine: str
    engine_reason: str
    #: None in a steady state.
    window: Window | None
    #: If the lists of gaps are binned, the widest that a bin may be, as a share of its gap.
    gap_resolution: float | None
    orbits: tuple[OrbitSummary, ...]
    assumptions: tuple[str, ...]
    #: With `station`.
    latency: Latency | None
    #: With `lose`.
    after_loss: AfterLoss | None

    @property
    def overall(self) -> OverallStats:
        """Of all the ground that was asked about."""
        return self._view.findings.overall

    @property
    def latitudes(self) -> tuple[LatitudeStats, ...]:
        """One for each parallel, and none for points."""
        return self._view.findings.latitudes

    @property
    def places(self) -> tuple[PlaceStats, ...]:
        """One for each point or region, in the order given."""
        return self._view.findings.places

    def plot(self, ax: "Axes | None" = None, *, kind: str | None = None) -> "Axes":
        """Draw the gaps by "latitudes" or "places", as in the table, or their "distribution".

        Under clouds in a window, places also have their "months", which one place draws first.
        """
        from isoroute.render.style import chosen_chart

        return chosen_chart(self._view.charts(), kind, ax, self._view.findings.caption)
