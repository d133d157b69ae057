"""The statistics that users see."""

from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple


class Gap(NamedTuple):
    """A length of gap, and its share of all the gaps."""

    gap_s: float
    frequency: float


@dataclass(frozen=True)
class Month:
    """A calendar month of a window, at a point."""

    #: As "2027-06".
    month: str
    looks: float
    #: Expected.
    clear_looks: float
    #: Of at least one.
    chance_of_clear_look: float


@dataclass(frozen=True)
class Latency:
    """From a look to its satellite's next contact. None where a look is never delivered."""

    mean_s: float | None
    median_s: float | None
    p95_s: float | None
    max_s: float | None
    #: From a random instant to the first delivery of a look made after it.
    mean_response_s: float | None

    def to_dict(self) -> dict[str, Any]:
        return dict(vars(self))


@dataclass(frozen=True)
class Stats:
    """Revisit statistics of some ground. Where there is no gap, the gap figures are None."""

    #: The share of the ground that is seen at all. The gap figures describe that share.
    coverage: float
    #: Under clouds, None unless an all-weather satellite bounds it.
    max_gap_s: float | None
    max_gap_frequency: float | None
    #: Pools the gaps along a parallel, so that points which are seen more often count for more.
    mean_gap_s: float | None
    #: The steady period that would cost as much as these uneven gaps.
    effective_gap_s: float | None
    median_gap_s: float | None
    p95_gap_s: float | None
    #: From a random instant to the next look.
    mean_wait_s: float | None
    #: The share of the ground that is never out of view.
    continuous_coverage: float
    #: In a window, the longest stretch without a look that the window's edge cuts.
    max_open_gap_s: float | None
    #: Sorted; the frequencies add up to 1.
    gaps: tuple[Gap, ...] = field(repr=False)
    #: Each point's own mean gap, averaged over the ground that has gaps.
    point_mean_gap_s: float | None = field(default=None, kw_only=True)

    def to_dict(self) -> dict[str, Any]:
        gaps = [{"gap_s": gap_s, "frequency": frequency} for gap_s, frequency in self.gaps]
        return {name: getattr(self, name) for name in FIGURES} | {"gaps": gaps}


@dataclass(frozen=True)
class LatitudeStats(Stats):
    """Of one parallel, or of its stretches within a region."""

    latitude_deg: float

    def to_dict(self) -> dict[str, Any]:
        return {"latitude_deg": self.latitude_deg} | super().to_dict()


@dataclass(frozen=True)
class PlaceStats(Stats):
    """Of a point, or of all the ground of a region."""

    name: str
    #: For a region, of a point inside it.
    latitude_deg: float
    longitude_deg: float
    #: At a point, in the window or in one period. None for the long run of an orbit.
    looks: float | None
    #: As in `OverallStats`.
    latitude_resolution_deg: float
    #: Under clouds: how many of the looks to expect clear, and in a window the same by month.
    clear_looks: float | None = None
    months: tuple[Month, ...] = field(default=(), repr=False)
    #: With stations.
    latency: Latency | None = None

    def to_dict(self) -> dict[str, Any]:
        own = super().to_dict()
        place = {name: getattr(self, name) for name in PLACE_FIELDS}
        own["latitude_resolution_deg"] = self.latitude_resolution_deg
        if self.clear_looks is not None:
            months = [dict(vars(month)) for month in self.months]
            own |= {"clear_looks": self.clear_looks, "months": months}
        return place | own | ({"latency": self.latency.to_dict()} if self.latency else {})


PLACE_FIELDS = ("name", "latitude_deg", "longitude_deg", "looks")


@dataclass(frozen=True)
class OverallStats(Stats):
    """Of all the ground of a belt or region, or else of the parallels listed."""

    #: A parallel that has the longest gap.
    max_gap_latitude_deg: float | None
    #: The tallest strip of the ground that could hide a longer gap or unseen ground.
    latitude_resolution_deg: float

    def to_dict(self) -> dict[str, Any]:
        own = super().to_dict()
        gaps = own.pop("gaps")
        return own | {
            "max_gap_latitude_deg": self.max_gap_latitude_deg,
            "latitude_resolution_deg": self.latitude_resolution_deg,
            "gaps": gaps,
        }


#: The numerical fields of `Stats`, in the order of its JSON keys and CSV columns.
FIGURES = tuple(column.name for column in fields(Stats) if column.name != "gaps")
