"""The settings that say which ground a request analyses: latitudes, areas or sites."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, tzinfo
from functools import cached_property
from typing import Any, TypedDict

import numpy as np

from isoroute.base.errors import SettingError
from isoroute.base.hints import Hint
from isoroute.base.limits import limits, require_within_limit
from isoroute.base.notes import Note, Notes
from isoroute.base.words import format_count, join_names
from isoroute.ground.belt import Latitudes
from isoroute.ground.region import Region, make_box_region
from isoroute.ground.sites import Sites
from isoroute.inputs.options.parts import Number, Numbers, RequestPart
from isoroute.inputs.parsing.latitudes import SeparateBelts
from isoroute.inputs.parsing.zones import LOCAL, find_zone_names, load_time_zone
from isoroute.inputs.places.areas import Area

#: West, south, east and north, in degrees.
Box = tuple[float, float, float, float]
#: A file, a name, WKT, GeoJSON, or an object such as a Shapely polygon or a GeoDataFrame.
Place = str | os.PathLike[str] | Mapping[str, Any] | Any


class LatitudeKeywords(TypedDict, total=False):
    """The keyword argument that selects parallels or a belt of latitudes."""

    latitudes_deg: Number | Iterable[float | str]


class AreaKeywords(TypedDict, total=False):
    """The keyword arguments that select regions and bounding boxes."""

    region: Place | Iterable[Place] | None
    bbox_deg: Numbers | Iterable[Numbers] | None


class GroundKeywords(LatitudeKeywords, AreaKeywords):
    """The keyword arguments that select latitudes or areas."""


class PlaceKeywords(TypedDict, total=False):
    """The keyword arguments that select sites, or split a region into places."""

    at: Numbers | Place | Iterable[Numbers | Place] | None
    by: str | None


@dataclass(frozen=True, kw_only=True)
class GroundSettings(RequestPart):
    """The parsed options that say which latitudes, regions, boxes or sites to analyse."""

    latitudes_deg: Latitudes | None = None
    region: tuple[Area, ...] | None = None
    bbox_deg: tuple[Box, ...] | None = None
    at: Sites | None = None
    by: str | None = None

    @cached_property
    def regions(self) -> list[Region]:
        """One region for each requested area and box, or for each value of the `by` field."""
        if self.by and not self.region:
            raise SettingError(
                "by", self.by, "needs polygons to split." + Hint("Specify {region=FILE} too.")
            )
        areas = [
            region
            for area in self.region or ()
            for region in (area.split_by_field(self.by) if self.by else [area.to_region()])
        ]
        boxes = list(map(make_box_region, self.bbox_deg or ()))
        require_within_limit(
            limits.get().regions, len(areas + boxes), "regions", "Request fewer at a time."
        )
        # The kind that the user specified first is listed first.
        first_key = next(
            (key for key in self.specified_keys if key in ("region", "bbox_deg")), None
        )
        return boxes + areas if first_key == "bbox_deg" else areas + boxes

    @cached_property
    def area(self) -> Region | None:
        """All the regions combined into one, or None if the request has no region."""
        if len(self.regions) < 2:
            return self.regions[0] if self.regions else None
        names = [area.name for area in self.region or ()]
        names += [make_box_region(box).name for box in self.bbox_deg or ()]
        name = join_names(names) if len(names) < 4 else format_count(len(names), "region")
        return Region(
            name, tuple(polygon for region in self.regions for polygon in region.polygons)
        )

    @cached_property
    def places(self) -> Sites | None:
        """The requested sites, or else one point inside each region. None if there are neither."""
        if self.at or not self.regions:
            return self.at
        latitude_deg, longitude_deg = np.array(
            [region.inner_point_deg for region in self.regions]
        ).T.copy()
        return Sites(tuple(region.name for region in self.regions), latitude_deg, longitude_deg)

    def find_zones(self, zone_name: str | None) -> list[tzinfo]:
        """Find the time zone of each place if the name is "local", or else one zone for all."""
        if zone_name != LOCAL:
            return [load_time_zone(zone_name) if zone_name else UTC]
        if not (places := self.places):
            raise SettingError(
                "tz", LOCAL, "needs a place." + Hint("Specify {at}[ or {region}], or name a zone.")
            )
        names = find_zone_names(places.latitude_deg.tolist(), places.longitude_deg.tolist())
        return list(map(load_time_zone, names))

    def compute_extent_deg(self) -> Box:
        """Compute the bounding box (west, south, east, north) of the areas or sites.

        The request must have areas or sites.
        """
        place = self.area or self.at
        assert place
        return place.compute_bounds_deg()

    @property
    def description(self) -> str:
        """A phrase that names the sites or regions, which is empty if there are none."""
        if self.at or not self.area:
            return self.at.description if self.at else ""
        if self.by and len(self.regions) > 1:
            return f"{len(self.regions):,} places of {self.area.name}"
        return self.area.name

    @property
    def notes(self) -> Notes:
        """The warnings that arose while the latitudes, regions and sites were read."""
        belt_notes = []
        if isinstance(self.latitudes_deg, SeparateBelts):
            text = (
                "The belts do not touch, so the result is for the "
                f"{len(self.latitudes_deg):,} parallels at the centres of their bands, and not for "
                "the ground between those. Run each belt alone to cover all of it."
            )
            belt_notes.append(Note("belts-apart", text))
        file_notes = (note for area in self.region or () for note in area.notes)
        return (
            *belt_notes,
            *file_notes,
            *(self.at.notes if self.at else ()),
            *(self.area.notes if self.area else ()),
        )

    @property
    def remarks(self) -> tuple[str, ...]:
        """Sentences for the assumptions that say which place each name was resolved to."""
        return (
            *(line for area in self.region or () for line in area.remarks),
            *(self.at.remarks if self.at else ()),
        )
