"""The public `Revisit` result and its view."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from isoroute.commands.export import ExportableResult, FleetView
from isoroute.commands.revisit.compliance import Compliance
from isoroute.commands.revisit.findings import RevisitFindings
from isoroute.commands.revisit.groups import Group
from isoroute.commands.revisit.losses import AfterLoss
from isoroute.commands.revisit.request import RevisitRequest
from isoroute.commands.revisit.table import build_revisit_page
from isoroute.model.span import Window, window_to_dict
from isoroute.planning.assumptions.summary import OrbitSummary
from isoroute.planning.scenario import Scenario
from isoroute.render.page import Chart, Page
from isoroute.statistics.stats import (
    GAP_FIELDS,
    LATENCY_COLUMNS,
    PLACE_FIELDS,
    Latency,
    LatitudeStats,
    OverallStats,
    PlaceStats,
    Stats,
    list_last_cells,
)

if TYPE_CHECKING:
    import geopandas
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class RevisitView(FleetView[RevisitFindings]):
    """The renderer of revisit findings as a page, JSON, CSV rows and charts."""

    command = "revisit"

    def __init__(self, findings: RevisitFindings) -> None:
        super().__init__(findings)
        label_columns = PLACE_FIELDS if findings.is_by_place else ("latitude_deg",)
        self._stats_columns = (*label_columns, *GAP_FIELDS)
        if findings.is_by_place and findings.request.has_clouds:
            self._stats_columns += ("clear_looks",)
        self.columns = self._stats_columns
        if findings.groups is not None:
            self.columns = self._stats_columns = ("name", *GAP_FIELDS)
        elif findings.is_by_place and findings.latency:
            self.columns += LATENCY_COLUMNS
        self._fixed_column_count = len(self.columns)
        self.columns += tuple(list_last_cells(findings.overall))

    @property
    def is_compliant(self) -> bool:
        return all(verdict.is_met for verdict in self.findings.verdicts)

    @property
    def scenario(self) -> Scenario:
        return self.findings.evaluation.plan.scenario

    def build_page(self) -> Page:
        return build_revisit_page(self.findings)

    def build_json_fields(self) -> dict[str, Any]:
        findings = self.findings
        return {
            "engine": findings.engine,
            "engine_reason": findings.engine_reason,
            "window": window_to_dict(findings.window),
            "gap_resolution": findings.gap_resolution,
            "orbits": [orbit.to_dict() for orbit in findings.orbits],
            "overall": findings.overall.to_dict(),
            "latitudes": [stats.to_dict() for stats in findings.latitudes],
            "places": (stats.to_dict() for stats in findings.iterate_places()),
            **({"latency": findings.latency.to_dict()} if findings.latency else {}),
            **({"after_loss": findings.after_loss.to_dict()} if findings.after_loss else {}),
            "groups": None
            if findings.groups is None
            else [group.to_dict() for group in findings.groups],
            "requirements": [verdict.to_dict() for verdict in findings.requirements],
            "assumptions": list(findings.assumptions),
        }

    def iterate_rows(self) -> Iterator[list[Any]]:
        """Yield a CSV row for each group, place or latitude, and the overall row if requested."""
        findings = self.findings

        def build_row(stats: Stats, latency: Latency | None) -> list[Any]:
            """Return the CSV cells of one row's statistics, followed by any latency."""
            cells = [getattr(stats, name, None) for name in self._stats_columns]
            cells += latency.to_dict().values() if latency else ()
            return [*cells[: self._fixed_column_count], *list_last_cells(stats).values()]

        if findings.groups is not None:
            yield from (
                [group.name, *build_row(group.overall, None)[1:]] for group in findings.groups
            )
        else:
            for stats in findings.iterate_places() if findings.is_by_place else findings.latitudes:
                yield build_row(stats, getattr(stats, "latency", None))
        if isinstance(findings.request, RevisitRequest) and findings.request.overall_row:
            yield ["all", *build_row(findings.overall, findings.latency)[1:]]

    def draw(self, figure: "Figure") -> None:
        from isoroute.commands.revisit import figures

        figures.draw_chart_pair(self.findings, figure, self.build_report_charts()[:2])

    def build_charts(self) -> dict[str, Chart]:
        """Return the charts that apply to these findings by name, the most useful first."""
        from isoroute.commands.revisit import (
            compliance_charts,
            figures,
            group_chart,
            month_chart,
            place_chart,
        )
        from isoroute.render.track_map import draw_track_map

        findings = self.findings
        charts = {
            "latitudes": figures.draw_gaps_by_latitude,
            "distribution": figures.draw_gap_distribution,
            "places": place_chart.draw_gaps_by_place,
            "months": month_chart.draw_looks_by_month,
            "groups": group_chart.draw_gaps_by_group,
            "compliance": compliance_charts.draw_compliance,
            "margin": compliance_charts.draw_margin,
        }
        if findings.is_by_place:
            kinds = ["places", "distribution"]
            if not findings.parallels.are_points:
                kinds.append("latitudes")
        else:
            kinds = ["latitudes", "distribution"]
            if findings.by_place:
                kinds.append("places")
        if findings.months and findings.by_place:
            if len(findings.by_place.table.figures) == 1:
                kinds.remove("distribution")
                kinds = ["months", "distribution", *kinds]
            else:
                kinds.insert(1, "months")
        if findings.groups:
            kinds.insert(0, "groups")
        if findings.verdicts:
            kinds = ["compliance", "margin", *kinds]
        scenario, ground = self.scenario, findings.request.ground
        return {kind: partial(charts[kind], findings) for kind in kinds} | {
            "tracks": partial(draw_track_map, scenario.observers, scenario.span, ground)
        }

    def build_report_charts(self) -> list[Chart]:
        return list(self.build_charts().values())[: 4 if self.findings.verdicts else 2]


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Revisit(ExportableResult):
    """The result of `revisit`: gap statistics `overall`, by `latitudes` and by `places`.

    Example:
        >>> import isoroute
        >>> result = isoroute.revisit("sentinel-2", latitudes_deg=[0, 45])
        >>> [round(row.mean_gap_s / 86400, 1) for row in result.latitudes]
        [3.2, 2.2]
        >>> result.engine, result.window
        ('vector', None)
    """

    _view: RevisitView
    #: The engine that computed the gaps: "vector" or "sweep".
    engine: str
    #: Why that engine was used.
    engine_reason: str
    #: The analysis window, or None for a steady state.
    window: Window | None
    #: The maximum relative width of a bin in the lists of gaps, or None if they are exact.
    gap_resolution: float | None
    #: The distinct orbits of the fleet.
    orbits: tuple[OrbitSummary, ...]
    #: All the assumptions, as sentences.
    assumptions: tuple[str, ...]
    #: Downlink latency and response time, or None without `station`.
    latency: Latency | None
    #: The worst and best loss of satellites, or None without `lose`.
    after_loss: AfterLoss | None
    #: The verdict on each requirement of `require`, in order.
    requirements: tuple[Compliance, ...]

    @property
    def overall(self) -> OverallStats:
        """The gap statistics pooled over all the requested ground."""
        return self._view.findings.overall

    @property
    def groups(self) -> tuple[Group, ...] | None:
        """The statistics of each mission, satellite or track by itself, or None without `per`."""
        return self._view.findings.groups

    @property
    def latitudes(self) -> tuple[LatitudeStats, ...]:
        """The gap statistics of each parallel. Empty if the ground is a set of points."""
        return self._view.findings.latitudes

    @property
    def places(self) -> tuple[PlaceStats, ...]:
        """The gap statistics of each point or region, in the order given."""
        return self._view.findings.places

    def plot(self, ax: "Axes | None" = None, *, kind: str | None = None) -> "Axes":
        """Draw a chart of the gaps or of the ground tracks with Matplotlib, and return its axes.

        Args:
            ax: The axes to draw on. By default a new figure is created.
            kind: "latitudes", "places", "distribution", or "months" for places under clouds in a
                window. The default matches the table, but is "months" for one place with clouds.
                With `per`, it is "groups". With `require` it is "compliance", and "margin" shows
                the share that would meet each limit. "tracks" maps the first ground tracks, with
                their swaths or footprints.
        """
        from isoroute.render.style import draw_on_axes

        return draw_on_axes(self._view.find_chart(kind), ax, self._view.findings.caption)

    def to_geopandas(self) -> "geopandas.GeoDataFrame":
        """Return each place's statistics and geometry as a GeoDataFrame. Needs the "gis" extra.

        A GeoDataFrame that was passed as `at` or `region` keeps its index and its columns.
        """
        from isoroute.commands.geodataframe import build_place_frame

        return build_place_frame(self, self._view.findings)
