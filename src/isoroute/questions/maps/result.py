"""A map as users get it."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from isoroute.answers.result import Result
from isoroute.base.arrays import Floats, with_nulls
from isoroute.base.errors import InputError
from isoroute.base.words import shown
from isoroute.model.span import Window, window_dict
from isoroute.questions.maps.findings import VARIABLES, MapFindings
from isoroute.questions.maps.netcdf import dataset, netcdf
from isoroute.questions.maps.table import map_page
from isoroute.render.page import Page
from isoroute.render.view import View

if TYPE_CHECKING:
    import xarray
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class MapView(View[MapFindings]):
    command = "map"
    columns = ("latitude_deg", "longitude_deg", *VARIABLES)

    def page(self) -> Page:
        return map_page(self.findings)

    def fields(self) -> dict[str, Any]:
        found = self.findings
        return {
            "window": window_dict(found.window),
            **{name: with_nulls(getattr(found, name)) for name in self.columns},
            "assumptions": list(found.assumptions),
        }

    def rows(self) -> list[tuple[Any, ...]]:
        found = self.findings
        rows, columns = np.nonzero(~np.isnan(found.coverage))
        values = [getattr(found, name)[rows, columns] for name in VARIABLES]
        places = [found.latitude_deg[rows], found.longitude_deg[columns]]
        return list(zip(*map(with_nulls, places + values), strict=True))

    def draw(self, figure: "Figure") -> None:
        from isoroute.questions.maps import figures

        figures.fitted(self.findings, figure)

    def rendered(self, kind: str, folder: str = ".") -> str | bytes:
        return netcdf(self.findings) if kind == "netcdf" else super().rendered(kind, folder)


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
    assumptions: tuple[str, ...]

    def to_xarray(self) -> "xarray.Dataset":
        """A dataset that follows the CF conventions. Needs the "data" extra."""
        return dataset(self._view.findings)

    def plot(self, ax: "Axes | None" = None, *, kind: str = "effective_gap_s") -> "Axes":
        """Draw one of the arrays, with coastlines and the region's outline."""
        from isoroute.questions.maps import figures
        from isoroute.render.style import on_axes

        if kind not in VARIABLES:
            raise InputError(f"There is no {shown(kind)} map. Choose from {', '.join(VARIABLES)}.")
        return on_axes(partial(figures.grid, self._view.findings, kind), ax)
