"""Figures on a grid."""

from dataclasses import dataclass

from isoroute.base.arrays import Floats
from isoroute.ground.region import Region
from isoroute.model.span import Span, Window
from isoroute.render.view import Findings

#: Each array's name in words, and its unit.
VARIABLES = {
    "coverage": ("share seen", "1"),
    "looks": ("number of looks", "1"),
    "max_gap_s": ("longest gap", "s"),
    "mean_gap_s": ("mean gap", "s"),
    "effective_gap_s": ("effective gap", "s"),
    "clear_looks": ("clear looks to expect", "1"),
    "mean_latency_s": ("mean latency", "s"),
    "mean_response_s": ("mean response time", "s"),
}
#: The array that each value of `figure` stands for.
FIGURE_NAMES = dict(
    zip(
        ("coverage", "looks", "max", "mean", "effective", "clear", "latency", "response"),
        VARIABLES,
        strict=True,
    )
)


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
    figure: str
    #: Where the south has a window of its own.
    southern_span: Span | None
    region: Region | None
    #: Height and width.
    cell_deg: tuple[float, float]

    @property
    def variables(self) -> list[str]:
        """Those that it has."""
        return [name for name in VARIABLES if getattr(self, name) is not None]

    def is_daylight(self, name: str) -> bool:
        return self.request.usable.clock == "daylight" and name.endswith("_gap_s")

    def label(self, name: str) -> str:
        is_cloudy = self.clear_looks is not None and name.endswith("_gap_s")
        return (
            VARIABLES[name][0]
            + " between clear looks" * is_cloudy
            + ", in daylight" * self.is_daylight(name)
        )

    @property
    def window(self) -> Window | None:
        return self.span.window
