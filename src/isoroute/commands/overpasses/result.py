"""The looks as users get them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from isoroute.commands.overpasses.calendar import calendar_pieces
from isoroute.commands.overpasses.findings import COLUMNS, Overpass, OverpassFindings
from isoroute.commands.overpasses.strips import shapes
from isoroute.commands.overpasses.table import overpasses_page, summary
from isoroute.commands.result import Result
from isoroute.model.span import Window, window_dict
from isoroute.render.page import Chart, Page
from isoroute.render.vectors import geojson_pieces, kml_pieces
from isoroute.render.view import View

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_VECTORS = {"geojson": geojson_pieces, "kml": kml_pieces}


class OverpassView(View[OverpassFindings]):
    command = rerun = "overpasses"
    columns = COLUMNS

    def page(self) -> Page:
        return overpasses_page(self.findings)

    def fields(self) -> dict[str, Any]:
        return {
            "window": window_dict(self.findings.window),
            "overpasses": (dict(zip(COLUMNS, row, strict=True)) for row in self.rows()),
            "assumptions": list(self.findings.assumptions),
        }

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return self.findings.rows()

    def draw(self, figure: "Figure") -> None:
        from isoroute.commands.overpasses import figures

        figures.whole(self.findings, figure)

    def charts(self) -> dict[str, Chart]:
        from isoroute.commands.overpasses import figures

        found = self.findings
        charts = {"timeline": figures.timeline, "strips": figures.strips}
        if found.are_regions:
            shares = {"coverage": figures.coverage} if len(found.places) == 1 else {}
            charts = {"strips": figures.strips} | shares | charts
        return {kind: partial(chart, found) for kind, chart in charts.items()}

    def report_charts(self) -> list[Chart]:
        return list(self.charts().values())[:2]

    def pieces(self, kind: str, folder: str = ".") -> Iterator[bytes]:
        found = self.findings
        if kind == "ics":
            return map(str.encode, calendar_pieces(found))
        if kind in _VECTORS:
            return map(str.encode, _VECTORS[kind](summary(found), found.warnings, shapes(found)))
        return super().pieces(kind, folder)


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Overpasses(Result):
    """The looks at points, or the passes over regions, in order of time."""

    _view: OverpassView
    window: Window
    assumptions: tuple[str, ...]

    @property
    def overpasses(self) -> tuple[Overpass, ...]:
        return self._view.findings.overpasses

    def to_pandas(self) -> "pandas.DataFrame":
        times = dict.fromkeys(("time", "start", "end", "downlink_time"), "datetime64[ns, UTC]")
        others = dict.fromkeys(("track", "group"), "Int64") | dict.fromkeys(
            ("note", "mission", "local_time", "station"), "object"
        )
        return super().to_pandas().astype(dict.fromkeys(times, object)).astype(times | others)

    def plot(self, ax: "Axes | None" = None, *, kind: str | None = None) -> "Axes":
        """Draw the "timeline" or the "strips", as for regions, or a region's "coverage"."""
        from isoroute.render.style import chosen_chart

        return chosen_chart(self._view.charts(), kind, ax, self._view.findings.caption)
