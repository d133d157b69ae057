"""The public classes that hold revisit statistics."""

from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple


class Gap(NamedTuple):
    """One entry of a gap distribution: a gap length and how often it occurs.

    A gap runs from the end of one look at a point to the start of the next. `Stats.gaps` lists
    the entries from shortest to longest.

    Example:
        >>> import isoroute
        >>> longest = isoroute.revisit("sentinel-2", latitudes_deg=45).overall.gaps[-1]
        >>> round(longest.gap_s / 86400, 1), round(longest.frequency, 2)
        (5.0, 0.11)
    """

    #: The length of the gap, in seconds. In a binned list it is the mean of the gaps in the bin.
    gap_s: float
    #: The fraction of all gaps that have this length, from 0 to 1.
    frequency: float


class Percentile(NamedTuple):
    """One percentile of the gaps, by their count and by the time that they fill.

    Both values are None if there is no complete gap, and 0 for ground that is always in view.

    Example:
        >>> import isoroute
        >>> stats = isoroute.revisit("landsat", at=(0, 1), percentiles=90).overall
        >>> percent, gap_s, wait_s = stats.percentiles[0]
        >>> round(gap_s / 86400, 1), round(wait_s / 86400, 1)
        (7.0, 6.2)
    """

    #: The level, from 0 to 100.
    percent: float
    #: The shortest gap that this percentage of all gaps do not exceed, in seconds.
    gap_s: float | None
    #: The wait for the next look that is not exceeded at this percentage of instants, in seconds.
    wait_s: float | None


@dataclass(frozen=True)
class Month:
    """The looks and the expected clear looks at a place in one calendar month.

    `PlaceStats.months` has these when clouds are modelled in a window. A month counts only its
    days inside the window. For a region, the values are averages over its area.

    Example:
        >>> import isoroute
        >>> result = isoroute.revisit(
        ...     "sentinel-2", at=(46.95, 7.45), start="2026-06-01", days=30, clear=0.4
        ... )
        >>> june = result.places[0].months[0]
        >>> june.month, june.looks, round(june.clear_looks, 1)
        ('2026-06', 9, 3.6)
    """

    #: The year and month, such as "2027-06".
    month: str
    #: The number of looks at a point, clear or cloudy.
    looks: float
    #: The expected number of clear looks at a point.
    clear_looks: float
    #: The probability of at least one clear look in the month, from 0 to 1.
    chance_of_clear_look: float


@dataclass(frozen=True)
class Latency:
    """Statistics of the delay from a look to its satellite's next ground station contact.

    The latency of a look made during a contact is 0. Data volume, queues and processing are not
    modelled. A look by a satellite that has no contact has infinite latency, and any statistic
    that it makes infinite is None. So are the statistics of ground that has no looks.

    Example:
        >>> import isoroute
        >>> result = isoroute.revisit("sentinel-2", at=(46.95, 7.45), station=(78, 15))
        >>> round(result.latency.mean_s / 60)
        85
    """

    #: The mean latency of the looks, in seconds.
    mean_s: float | None
    #: The latency that half of the looks do not exceed, in seconds.
    median_s: float | None
    #: The latency that 95% of the looks do not exceed, in seconds.
    p95_s: float | None
    #: The longest latency, in seconds.
    max_s: float | None
    #: The mean response time, in seconds: from a random instant to the first delivery of a look
    #: made after it. It is None if some ground has no delivered look, or the window is too short.
    mean_response_s: float | None

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as a dictionary, with the keys of the JSON output."""
        return dict(vars(self))


@dataclass(frozen=True)
class Stats:
    """The coverage and revisit gap statistics of some ground.

    This is the base class of `LatitudeStats`, `PlaceStats` and `OverallStats`. The gap statistics
    describe only the ground that is seen, so read them together with `coverage`. In a window they
    count only complete gaps. They are all None if there is no complete gap: the ground is never
    seen, is seen only once, or is always in view. With clouds, they describe the gaps between
    clear looks.

    Example:
        >>> import isoroute
        >>> stats = isoroute.revisit("sentinel-2", latitudes_deg=45).overall
        >>> stats.coverage
        1.0
        >>> round(stats.mean_gap_s / 86400, 2), round(stats.max_gap_s / 86400, 2)
        (2.21, 5.0)
    """

    #: The fraction of the ground that is seen at least once, from 0 to 1.
    coverage: float
    #: The longest gap (the maximum revisit time), in seconds. With clouds it is unbounded, and so
    #: None, unless an all-weather satellite bounds it.
    max_gap_s: float | None
    #: The fraction of all gaps that have exactly the longest length. None if `max_gap_s` is.
    max_gap_frequency: float | None
    #: The mean gap, in seconds. The gaps along a parallel are pooled, so points that are seen more
    #: often count for more. Compare `point_mean_gap_s`.
    mean_gap_s: float | None
    #: The constant revisit time that would cause the same loss as the actual gaps, in seconds. With
    #: the default loss exponent of 2 it is the mean square gap divided by the mean gap.
    effective_gap_s: float | None
    #: The shortest gap that half of all gaps do not exceed, in seconds.
    median_gap_s: float | None
    #: The shortest gap that 95% of all gaps do not exceed, in seconds.
    p95_gap_s: float | None
    #: The mean time from a random instant to the next look, in seconds. STK calls it the average
    #: response time.
    mean_wait_s: float | None
    #: The fraction of the ground that is always in view, from 0 to 1.
    continuous_coverage: float
    #: The longest time without a look that is cut by the start or end of the window, in seconds. It
    #: is None in a steady state, and for ground that is never seen.
    max_open_gap_s: float | None
    #: The gap distribution, from shortest to longest, with frequencies that add up to 1. A long
    #: list is binned. It is empty if there is no complete gap.
    gaps: tuple[Gap, ...] = field(repr=False)
    #: The mean gap of each point, averaged over the ground that has gaps, in seconds. It
    #: corresponds to STK's average revisit time, averaged over the grid.
    point_mean_gap_s: float | None = field(default=None, kw_only=True)
    #: The number of looks per day at a point, averaged over all the ground. Under clouds it counts
    #: the clear ones. In a steady state, ground that is always in view has no new looks.
    looks_per_day: float | None = field(default=None, kw_only=True)
    #: The share of the time for which a point is in view, averaged over all the ground.
    #: This and the next four need round footprints, and ignore clouds.
    time_in_view: float | None = field(default=None, kw_only=True)
    #: The mean duration of a look, in seconds. Accesses that overlap are one look.
    mean_look_s: float | None = field(default=None, kw_only=True)
    #: The mean number of satellites in view. This and the next two are None if a satellite has
    #: several sensors.
    mean_in_view: float | None = field(default=None, kw_only=True)
    #: The fewest satellites that any point has in view at any time.
    min_in_view: int | None = field(default=None, kw_only=True)
    #: The most satellites that any point has in view at any time.
    max_in_view: int | None = field(default=None, kw_only=True)
    #: The percentiles that the `percentiles` option or the objective asks for.
    percentiles: tuple[Percentile, ...] = field(default=(), kw_only=True, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """Return the statistics as a dictionary, with the keys of the JSON output."""
        gaps = [{"gap_s": gap_s, "frequency": frequency} for gap_s, frequency in self.gaps]
        document = {name: getattr(self, name) for name in STATS_FIELDS}
        if self.percentiles:
            document["percentiles"] = [entry._asdict() for entry in self.percentiles]
        return document | {"gaps": gaps}


@dataclass(frozen=True)
class LatitudeStats(Stats):
    """The revisit statistics of one parallel, or of its parts that lie inside a region.

    It has all the fields of `Stats`.

    Example:
        >>> import isoroute
        >>> result = isoroute.revisit(repeat="233/16", swath_km=185, latitudes_deg=[0, 60])
        >>> [(row.latitude_deg, round(row.mean_gap_s / 86400, 1)) for row in result.latitudes]
        [(0.0, 7.3), (60.0, 3.5)]
    """

    #: The geodetic latitude of the parallel, in degrees north.
    latitude_deg: float

    def to_dict(self) -> dict[str, Any]:
        """Return the latitude and statistics as a dictionary, with the keys of the JSON output."""
        return {"latitude_deg": self.latitude_deg} | super().to_dict()


@dataclass(frozen=True)
class PlaceStats(Stats):
    """The revisit statistics of one site, or of the whole area of one region.

    It has all the fields of `Stats`.

    Example:
        >>> import isoroute
        >>> site = isoroute.revisit("sentinel-2", at=(46.95, 7.45)).places[0]
        >>> site.name, site.looks, round(site.mean_gap_s / 86400, 1)
        ('46.95°N 7.45°E', 3, 3.3)
    """

    #: The name of the place. An unnamed site is named by its coordinates.
    name: str
    #: The geodetic latitude of the site, or of a point inside the region, in degrees north.
    latitude_deg: float
    #: The longitude of the same point, in degrees east.
    longitude_deg: float
    #: The number of looks at a point, in the window or in one period of the steady state. For a
    #: region it is an average over the area. It is None for an orbit's long-run distribution.
    looks: float | None
    #: The height, in degrees, of the tallest band of a region that could hide a longer gap or
    #: unseen ground. It is 0 if none can, and for a site.
    latitude_resolution_deg: float
    #: The expected number of those looks that are clear. It is None without clouds, and for an
    #: orbit's long-run distribution.
    clear_looks: float | None = None
    #: The looks and clear looks by calendar month. It is empty unless there are clouds and a
    #: window.
    months: tuple[Month, ...] = field(default=(), repr=False)
    #: The downlink latency of the place's looks, or None without ground stations.
    latency: Latency | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the place and its statistics as a dictionary, with the keys of the JSON output.

        The keys `clear_looks`, `months` and `latency` are present only where they apply.
        """
        document = {name: getattr(self, name) for name in PLACE_FIELDS} | super().to_dict()
        document["latitude_resolution_deg"] = self.latitude_resolution_deg
        if self.clear_looks is not None:
            document["clear_looks"] = self.clear_looks
            document["months"] = [dict(vars(month)) for month in self.months]
        if self.latency:
            document["latency"] = self.latency.to_dict()
        return document


#: The fields of `PlaceStats` that come before the statistics in JSON and CSV.
PLACE_FIELDS = ("name", "latitude_deg", "longitude_deg", "looks")


@dataclass(frozen=True)
class OverallStats(Stats):
    """The revisit statistics of all the ground of a request, pooled by area.

    For a belt or a region, they cover all the ground, including that between the parallels of the
    table. For a list of parallels or sites, they cover only those. The class has all the fields
    of `Stats`.

    Example:
        >>> import isoroute
        >>> overall = isoroute.revisit(repeat="233/16", swath_km=185, latitudes_deg=[0, 60]).overall
        >>> round(overall.max_gap_s / 86400, 1), overall.max_gap_latitude_deg
        (11.5, 0.0)
    """

    #: The latitude of a parallel that has the longest gap, in degrees north. It is None if there is
    #: no longest gap.
    max_gap_latitude_deg: float | None
    #: The height, in degrees, of the tallest band of the ground that could hide a longer gap or
    #: unseen ground. It is 0 if none can.
    latitude_resolution_deg: float

    def to_dict(self) -> dict[str, Any]:
        """Return the statistics as a dictionary, with the keys of the JSON output."""
        document = super().to_dict()
        gaps = document.pop("gaps")
        return document | {
            "max_gap_latitude_deg": self.max_gap_latitude_deg,
            "latitude_resolution_deg": self.latitude_resolution_deg,
            "gaps": gaps,
        }


#: The numerical fields of `Stats`, in the order of its JSON keys and CSV columns.
STATS_FIELDS = tuple(
    column.name for column in fields(Stats) if column.name not in ("gaps", "percentiles")
)
#: Those about coverage and gaps. In CSV the others come last, so that no column changes its place.
GAP_FIELDS = STATS_FIELDS[: STATS_FIELDS.index("looks_per_day")]


def list_last_cells(stats: Stats | None) -> dict[str, float | None]:
    """Return the figures that end a CSV row, by column: those of looks, and then percentiles."""
    cells = {name: getattr(stats, name, None) for name in STATS_FIELDS[len(GAP_FIELDS) :]}
    for entry in stats.percentiles if stats else ():
        level = f"p{entry.percent:.9g}".replace(".", "_")
        cells |= {f"{level}_gap_s": entry.gap_s, f"{level}_wait_s": entry.wait_s}
    # Every row already has `p95_gap_s`.
    return {name: value for name, value in cells.items() if name not in GAP_FIELDS}


#: The CSV columns of the fields of `Latency`, in the same order.
LATENCY_COLUMNS = (
    *("mean_latency_s", "median_latency_s", "p95_latency_s", "max_latency_s"),
    "mean_response_s",
)
