"""What makes a look usable: a clear sky, daylight, a way down, and satellites that last."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, TypedDict

from isoroute.ground.cloud_grid import CloudGrid
from isoroute.ground.sites import Sites
from isoroute.inputs.options.ground import Place
from isoroute.inputs.options.parts import Duration, Number, Numbers, Part, WholeNumber
from isoroute.inputs.options.table import default_of


class CloudKeywords(TypedDict, total=False):
    clear: Number | Iterable[float | str]
    clouds: str | os.PathLike[str] | None
    cloud_memory_s: Duration


class StationKeywords(TypedDict, total=False):
    station: Numbers | Place | Iterable[Numbers | Place] | None
    station_elevation_deg: Number


class ClockKeywords(TypedDict, total=False):
    clock: str | None


class LossKeywords(TypedDict, total=False):
    lose: WholeNumber


@dataclass(frozen=True, kw_only=True)
class Usable(Part):
    #: One share, or twelve from January.
    clear: tuple[float, ...] | None = None
    clouds: CloudGrid | None = None
    cloud_memory_s: float = field(default=default_of("cloud_memory_s"))
    clock: Literal["utc", "daylight"] = field(default=default_of("clock"))
    station: Sites | None = None
    station_elevation_deg: float = field(default=default_of("station_elevation_deg"))
    lose: int | None = None
