"""The passes over some places. They are kept as columns, as there may be millions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np

from isoroute.analysis.overpasses.geometry import Views, by_satellite
from isoroute.analysis.overpasses.passes import Passes
from isoroute.base.arrays import Floats, Ints, with_nulls
from isoroute.base.work import progress
from isoroute.ground.sites import Sites
from isoroute.inputs import catalogue
from isoroute.model import earth
from isoroute.model.sensor import DIRECTIONS
from isoroute.model.spacecraft import Observer
from isoroute.model.span import Span, Window
from isoroute.render.view import Findings

_ROWS_IN_A_PIECE = 20_000
_TIMES = ("time", "start", "end", "local_time", "downlink_time")


@dataclass(frozen=True)
class Overpass:
    """One look, timed where the satellite stands highest in the point's sky.

    For a region, the point is one in the middle of what the pass sees of it.
    """

    time: datetime
    satellite: str
    direction: str
    off_nadir_deg: float
    sun_elevation_deg: float
    #: From when to when a round footprint holds the point, or a region is in view. A strip's look
    #: at a point is an instant.
    start: datetime | None
    end: datetime | None
    #: The mission's own number: Landsat's WRS-2 path, or a Sentinel's relative orbit.
    track: int | None = None
    #: What the catalogue doubts about this look.
    note: str | None = None
    place: str = ""
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    #: Its name in the catalogue.
    mission: str | None = None
    #: In the zone of `tz`.
    local_time: datetime | None = None
    incidence_deg: float | None = None
    #: From the ground, clockwise from north.
    view_azimuth_deg: float | None = None
    sun_azimuth_deg: float | None = None
    #: With `together_s`, the same for looks that match.
    group: int | None = None
    #: The shares of a region that this pass sees, and that it and the earlier ones have seen.
    covered: float | None = None
    covered_so_far: float | None = None
    #: Under clouds, the chance that it is clear, and that it or an earlier look at the place is.
    #: For a region, the shares to expect: of what the pass sees, and of all the region.
    chance_clear: float | None = None
    chance_so_far: float | None = None
    #: With stations: the first instant of contact from the look on, or from the end of a region's.
    downlink_time: datetime | None = None
    station: str | None = None

    def to_dict(self) -> dict[str, Any]:
        found = dict(vars(self))
        for key in _TIMES:
            text = found[key] and found[key].isoformat()
            found[key] = text if key == "local_time" or not text else text.replace("+00:00", "Z")
        return found


COLUMNS = tuple(Overpass.__dataclass_fields__)


@dataclass(frozen=True, eq=False, kw_only=True)
class OverpassFindings(Findings):
    #: The points, or one inside each region.
    places: Sites
    observers: Sequence[Observer]
    passes: Passes
    views: Views
    span: Span
    #: With stations, each pass's time of delivery and station; infinity and -1 for none.
    delivery: tuple[Floats, Ints] | None

    @property
    def window(self) -> Window | None:
        return self.span.window

    @property
    def are_regions(self) -> bool:
        return not self.request.ground.at

    def __len__(self) -> int:
        return len(self.passes.place)

    @cached_property
    def overpasses(self) -> tuple[Overpass, ...]:
        return tuple(self.objects())

    def objects(self) -> Iterator[Overpass]:
        times = [COLUMNS.index(key) for key in _TIMES]
        for row in map(list, self.rows()):
            for index in times:
                row[index] = row[index] and datetime.fromisoformat(row[index])
            yield Overpass(*row)

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """Under `COLUMNS`, as JSON has them."""
        for first in range(0, len(self), _ROWS_IN_A_PIECE):
            progress.get()("Writing", first, len(self))
            columns = self._columns(slice(first, first + _ROWS_IN_A_PIECE))
            yield from zip(*(columns[key] for key in COLUMNS), strict=True)

    def _columns(self, rows: slice) -> dict[str, list[Any]]:
        passes, views = self.passes.where(rows), self.views.where(rows)
        nothing = [None] * len(passes.place)
        lasts = (passes.end_s > passes.start_s) | self.are_regions
        satellites = [self.observers[index].spacecraft for index in passes.observer.tolist()]
        angles = {
            key: getattr(views, key).round(2).tolist() for key in Views._fields if key != "track"
        }
        point = (passes.latitude_deg, passes.longitude_deg)
        latitude_deg, longitude_deg = (one.round(5) if self.are_regions else one for one in point)

        def if_lasting(time_s: Floats) -> list[str | None]:
            texts = iter(_timestamps(time_s[lasts]))
            return [next(texts) if one else None for one in lasts.tolist()]

        return (
            angles
            | self._deliveries(rows, nothing)
            | {
                "chance_clear": with_nulls(passes.chance_clear),
                "chance_so_far": with_nulls(passes.chance_so_far),
                "time": _timestamps(passes.time_s),
                "satellite": [one.name for one in satellites],
                "direction": [DIRECTIONS[side] for side in passes.side.tolist()],
                "start": if_lasting(passes.start_s),
                "end": if_lasting(passes.end_s),
                "track": [number or None for number in views.track.tolist()],
                "note": self._doubts(passes, views),
                "place": [self.places.names[index] for index in passes.place.tolist()],
                "latitude_deg": latitude_deg.tolist(),
                "longitude_deg": longitude_deg.tolist(),
                "mission": list(map(catalogue.mission_of, satellites)),
                "local_time": self._local_times(passes) if self.request.time.tz else nothing,
                "group": [number or None for number in passes.group.tolist()],
                "covered": passes.covered.tolist() if self.are_regions else nothing,
                "covered_so_far": passes.covered_so_far.tolist() if self.are_regions else nothing,
            }
        )

    def _deliveries(self, rows: slice, nothing: list[None]) -> dict[str, list[Any]]:
        if not self.delivery or not (stations := self.request.usable.station):
            return {"downlink_time": nothing, "station": nothing}
        time_s, station = self.delivery[0][rows], self.delivery[1][rows].tolist()
        texts, names = _timestamps(np.nan_to_num(time_s, posinf=0)), (*stations.names, None)
        return {
            "downlink_time": [
                text if k >= 0 else None for text, k in zip(texts, station, strict=True)
            ],
            "station": [names[k] for k in station],
        }

    def _local_times(self, passes: Passes) -> list[str]:
        zones = self.request.zones
        return [
            earth.moment(round(time_s)).astimezone(zones[place % len(zones)]).isoformat()
            for time_s, place in zip(passes.time_s.tolist(), passes.place.tolist(), strict=True)
        ]

    def _doubts(self, passes: Passes, views: Views) -> list[str | None]:
        texts = np.full(len(passes.place), "", object)
        for index, own in by_satellite(passes).items():
            point_deg = passes.latitude_deg[own], passes.longitude_deg[own]
            for doubt in self.observers[index].caveats:
                concerned = doubt.concerns(
                    passes.time_s[own], point_deg, views.sun_elevation_deg[own], passes.side[own]
                )
                texts[own[concerned]] += f"{doubt.text} "
        return [text.rstrip() or None for text in texts]


def _timestamps(time_s: Floats) -> list[str]:
    epoch = np.datetime64(earth.EPOCH.replace(tzinfo=None), "s")
    return [
        f"{one}Z"
        for one in np.datetime_as_string(epoch + time_s.round().astype("timedelta64[s]")).tolist()
    ]
