"""Sizes past which input is refused before anything is allocated."""

from contextvars import ContextVar
from dataclasses import dataclass

from isoroute.base.errors import LimitError
from isoroute.base.hints import Hint

#: The altitudes of the orbits that settings can give.
LOWEST_KM, HIGHEST_KM = 100.0, 100_000.0
#: How far rounding, even to single precision, puts a position past ±180° or a pole: 11 m.
HAIR_DEG = 1e-4
#: A web map's longitudes run on as it is panned round the globe. This is ten turns.
MOST_LONGITUDE_DEG = 3600.0


@dataclass(frozen=True)
class Limits:
    file_bytes: int = 200_000_000
    download_bytes: int = 30_000_000
    nesting: int = 64
    satellites: int = 100_000
    designed_satellites: int = 200
    days: int = 36_525
    latitudes: int = 20_000
    grid_cells: int = 30_000_000
    cycle_days: int = 10_000
    #: Repeat cycles in one search.
    cycles: int = 50_000
    #: Of a trade.
    cases: int = 10_000
    #: Also the features of a file.
    sites: int = 100_000
    regions: int = 20_000
    #: At all the sites together; and those that are listed as overpasses.
    looks: int = 20_000_000
    overpasses: int = 3_000_000
    #: In one GeoJSON or KML file.
    strips: int = 50_000
    region_vertices: int = 2_000_000
    #: The cells of a grid of clouds, times its months.
    cloud_values: int = 100_000_000
    stations: int = 1_000
    #: Places times the months of a window, under clouds.
    place_months: int = 5_000_000
    #: Revolutions of all satellites in one window.
    revolutions: int = 5_000_000
    traces_per_latitude: int = 30_000_000
    traces: int = 5_000_000_000
    #: Pairs of families, over all latitudes, for the vector method.
    fragments: int = 10_000_000_000
    #: The work, in microseconds of one core, for the parallels between those of the table. Past it
    #: nothing is refused: the answer states the resolution that it reached.
    survey_us: int = 10_000_000
    #: Likewise for the cases of a loss. Past it the worst and the best are searched for.
    loss_us: int = 10_000_000


#: The limits in force. The explorer tightens them for its requests.
limits: ContextVar[Limits] = ContextVar("limits", default=Limits())  # noqa: B039


def refuse_past(limit: int, amount: float, what: str, remedy: str | Hint) -> None:
    if amount > limit:
        fact = f"{amount:,.0f} {what} is past the limit of {limit:,}."
        raise LimitError(f"{fact} {remedy}" if isinstance(remedy, str) else fact + remedy)
