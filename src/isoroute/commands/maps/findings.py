"""Figures on a grid."""

from dataclasses import dataclass

from isoroute.base.arrays import Floats
from isoroute.base.figures_of_merit import MAP_FIGURES, FigureOfMerit
from isoroute.ground.region import Region
from isoroute.model.span import Span, Window
from isoroute.render.view import Findings


@dataclass(frozen=True, eq=False, kw_only=True)
class MapFindings(Findings):
    latitude_deg: Floats
    longitude_deg: Floats
    coverage: Floats
    looks: Floats
    max_gap_s: Floats
    mean_gap_s: Floats
    effective_gap_s: Floats
    #: Under clouds.
    clear_looks: Floats | None = None
    #: With stations.
    mean_latency_s: Floats | None = None
    mean_response_s: Floats | None = None
    span: Span
    #: The ground and the time, to open a headline.
    subject: str
    #: The array that a picture or a GeoTIFF shows.
    figure: FigureOfMerit
    #: Where the south has a window of its own.
    southern_span: Span | None
    region: Region | None
    #: Height and width.
    cell_deg: tuple[float, float]

    @property
    def arrays(self) -> dict[FigureOfMerit, Floats]:
        """The arrays that this map has, in the order of the registry."""
        arrays = ((figure, getattr(self, figure.field)) for figure in MAP_FIGURES.values())
        return {figure: values for figure, values in arrays if values is not None}

    def is_daylight(self, figure: FigureOfMerit) -> bool:
        return figure.is_gap and self.request.usable.clock == "daylight"

    def label(self, figure: FigureOfMerit) -> str:
        label = figure.label
        if figure.is_gap and self.clear_looks is not None:
            label += " between clear looks"
        return f"{label}, in daylight" if self.is_daylight(figure) else label

    @property
    def window(self) -> Window | None:
        return self.span.window
