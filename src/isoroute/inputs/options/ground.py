"""The ground of a request: latitudes, areas or points."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypedDict

import numpy as np

from isoroute.base.errors import SettingError
from isoroute.base.hints import Hint
from isoroute.base.limits import limits, refuse_past
from isoroute.base.notes import Notes
from isoroute.base.words import counted, listed
from isoroute.ground.belt import Latitudes
from isoroute.ground.region import Region, box_region
from isoroute.ground.sites import Sites
from isoroute.inputs.options.parts import Number, Numbers, Part
from isoroute.inputs.places.areas import Area

Box = tuple[float, float, float, float]
#: A file, a name, WKT, GeoJSON, or an object such as a Shapely polygon or a GeoDataFrame.
Place = str | os.PathLike[str] | Mapping[str, Any] | Any


class LatitudeKeywords(TypedDict, total=False):
    latitudes_deg: Number | Iterable[float | str]


class AreaKeywords(TypedDict, total=False):
    region: Place | Iterable[Place] | None
    bbox_deg: Numbers | Iterable[Numbers] | None


class GroundKeywords(LatitudeKeywords, AreaKeywords):
    pass


class PlaceKeywords(TypedDict, total=False):
    at: Numbers | Place | Iterable[Numbers | Place] | None
    by: str | None


@dataclass(frozen=True, kw_only=True)
class Ground(Part):
    latitudes_deg: Latitudes | None = None
    region: tuple[Area, ...] | None = None
    bbox_deg: tuple[Box, ...] | None = None
    at: Sites | None = None
    by: str | None = None

    @cached_property
    def regions(self) -> list[Region]:
        """One for each region and box, or for each value of `by`."""
        if self.by and not self.region:
            raise SettingError(
                "by", self.by, "needs polygons to part." + Hint("Give {region=FILE} too.")
            )
        own = [
            one
            for area in self.region or ()
            for one in (area.by(self.by) if self.by else [area.whole()])
        ]
        boxes = list(map(box_region, self.bbox_deg or ()))
        refuse_past(limits.get().regions, len(own + boxes), "regions", "Ask for fewer at a time.")
        return (
            boxes + own
            if [key for key in self.given if key in ("region", "bbox_deg")][:1] == ["bbox_deg"]
            else own + boxes
        )

    @cached_property
    def area(self) -> Region | None:
        """All the regions together."""
        if len(self.regions) < 2:
            return self.regions[0] if self.regions else None
        names = [one.name for one in self.region or ()]
        names += [box_region(one).name for one in self.bbox_deg or ()]
        name = listed(names) if len(names) < 4 else counted(len(names), "region")
        return Region(name, tuple(polygon for one in self.regions for polygon in one.polygons))

    @cached_property
    def places(self) -> Sites | None:
        """The points, or a point inside each region."""
        if self.at or not self.regions:
            return self.at
        latitude_deg, longitude_deg = np.array(
            [one.inner_point_deg for one in self.regions]
        ).T.copy()
        return Sites(tuple(one.name for one in self.regions), latitude_deg, longitude_deg)

    def extent_deg(self) -> Box:
        """The least box round its areas or its points, of which it must have some."""
        place = self.area or self.at
        assert place
        return place.extent_deg()

    @property
    def description(self) -> str:
        """Of its places."""
        if self.at or not self.area:
            return self.at.description if self.at else ""
        return (
            f"{len(self.regions):,} places of " * bool(self.by and len(self.regions) > 1)
            + self.area.name
        )

    @property
    def notes(self) -> Notes:
        own = (note for one in self.region or () for note in one.notes)
        return (*own, *(self.at.notes if self.at else ()), *(self.area.notes if self.area else ()))

    @property
    def remarks(self) -> tuple[str, ...]:
        """Which places their names were taken for."""
        return (
            *(line for one in self.region or () for line in one.remarks),
            *(self.at.remarks if self.at else ()),
        )
