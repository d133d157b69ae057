"""A map as users get it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import repeat
from typing import TYPE_CHECKING, Any

import numpy as np

from isoroute.base.arrays import Floats, with_nulls
from isoroute.base.errors import InputError
from isoroute.base.words import shown
from isoroute.commands.maps.dataset import dataset, geotiff_of
from isoroute.commands.maps.findings import MapFindings
from isoroute.commands.maps.table import map_page
from isoroute.commands.result import Result
from isoroute.model.span import Window, window_dict
from isoroute.render.netcdf import netcdf_pieces
from isoroute.render.page import Chart, Page
from isoroute.render.view import View

if TYPE_CHECKING:
    import xarray
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class MapView(View[MapFindings]):
    command = rerun = "map"

    def __init__(self, findings: MapFindings) -> None:
        super().__init__(findings)
        self.columns = (
            "latitude_deg",
            "longitude_deg",
            *(figure.field for figure in findings.arrays),
        )

    def page(self) -> Page:
        return map_page(self.findings)

    def fields(self) -> dict[str, Any]:
        # A grid goes row by row: as lists it would take five times its own memory.
        found = self.findings
        return {
            "window": window_dict(found.window),
            "latitude_deg": found.latitude_deg.tolist(),
            "longitude_deg": found.longitude_deg.tolist(),
            **{figure.field: map(with_nulls, values) for figure, values in found.arrays.items()},
            "assumptions": list(found.assumptions),
        }

    def rows(self) -> Iterator[tuple[Any, ...]]:
        found = self.findings
        for row, latitude_deg in enumerate(found.latitude_deg.tolist()):
            inside = ~np.isnan(found.coverage[row])
            values = [found.longitude_deg, *(array[row] for array in found.arrays.values())]
            yield from zip(repeat(latitude_deg), *(with_nulls(one[inside]) for one in values))

    def draw(self, figure: "Figure") -> None:
        from isoroute.commands.maps import figures

        figures.fitted(self.findings, figure)

    def pieces(self, kind: str, folder: str = ".") -> Iterator[bytes]:
        if kind == "netcdf":
            return netcdf_pieces(dataset(self.findings))
        if kind == "geotiff":
            return iter([geotiff_of(self.findings)])
        return super().pieces(kind, folder)

    def report_charts(self) -> list[Chart]:
        from isoroute.commands.maps import figures

        return [partial(figures.grid, self.findings, self.findings.figure)]


@dataclass(frozen=True, eq=False, repr=False, init=False)
class RevisitMap(Result):
    """Read-only arrays by latitude and longitude. NaN is no gap, or outside the region."""

    _view: MapView
    #: None in a steady state.
    window: Window | None
    latitude_deg: Floats
    longitude_deg: Floats
    coverage: Floats
    #: At a point, in the window or in one period of the steady state.
    looks: Floats
    max_gap_s: Floats
    mean_gap_s: Floats
    effective_gap_s: Floats
    #: Under clouds, and the gaps are then those between clear looks.
    clear_looks: Floats | None
    #: With `station`.
    mean_latency_s: Floats | None
    mean_response_s: Floats | None
    assumptions: tuple[str, ...]

    def to_xarray(self) -> "xarray.Dataset":
        """A dataset that follows the CF conventions. Needs the "data" extra."""
        return dataset(self._view.findings).copy(deep=True)

    def plot(self, ax: "Axes | None" = None, *, kind: str | None = None) -> "Axes":
        """Draw one of the arrays, by default that of `figure`, with borders and the region."""
        from isoroute.commands.maps import figures
        from isoroute.render.style import on_axes

        found = self._view.findings
        requested_key = found.figure.key if kind is None else kind
        matches = [figure for figure in found.arrays if requested_key in (figure.key, figure.field)]
        if not matches:
            choices = ", ".join(figure.field for figure in found.arrays)
            raise InputError(f"There is no {shown(kind)} map. Choose from {choices}.")
        return on_axes(partial(figures.grid, found, matches[0]), ax, found.caption)
