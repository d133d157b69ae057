"""The chance that each look is clear, and its calendar month."""

from datetime import datetime, tzinfo
from functools import cached_property

import numpy as np

from isoroute.access.daylight_clock import daylight_s
from isoroute.base.arrays import Flags, Floats, Ints
from isoroute.base.errors import InputError, SettingError
from isoroute.base.hints import Hint
from isoroute.base.words import listed
from isoroute.ground.cloud_grid import MONTHS
from isoroute.ground.parallels import point_text
from isoroute.model import earth
from isoroute.planning.scenario import Scenario
from isoroute.statistics.looks.look_table import LookTable
from isoroute.statistics.looks.weather_chain import Weather

_MONTH_NAMES = (
    "January February March April May June July August September October November December"
)


def month_names(months: list[int]) -> tuple[str, ...]:
    return tuple(f"{one // MONTHS}-{one % MONTHS + 1:02d}" for one in months)


class Sky:
    """Months are those of the window's zone, or of each site's own."""

    def __init__(self, scenario: Scenario, *, may_be_empty: bool = False) -> None:
        self._scenario, self._may_be_empty = scenario, may_be_empty
        self._request, self.memory_s = scenario.request, scenario.request.usable.cloud_memory_s
        self._is_all_weather = np.array(
            [row.instrument.is_all_weather for row in scenario.observers]
        )

    @cached_property
    def months(self) -> list[int]:
        """Those that a window touches, counted from January of the year 0."""
        span = self._scenario.span
        if span.periodic:
            return []
        ends = (earth.moment(one).astimezone(span.zone) for one in (span.start_s, span.end_s - 1))
        first, last = (MONTHS * one.year + one.month - 1 for one in ends)
        return list(range(first, max(first, last) + 1))

    @property
    def has_no_clouds(self) -> bool:
        """Whether every look counts."""
        is_clear = not self._has_own_shares and set(self._request.usable.clear or [0]) == {1}
        return is_clear or bool(self._is_all_weather.all())

    @property
    def has_sure_looks(self) -> bool:
        return self.has_no_clouds or bool(self._is_all_weather.any())

    def weather(self, table: LookTable, is_all_weather: Flags | None = None) -> Weather:
        """Look up the weather of each look.

        Args:
            is_all_weather: For each look, if that does not follow from its observer.
        """
        point, place_deg = table.point, (table.points.latitude_deg, table.points.longitude_deg)
        if is_all_weather is None:
            is_all_weather = self._is_all_weather[table.observer]
        chance, is_sure, month = self._chances(
            place_deg, table.site, point, is_all_weather, table.start_s
        )
        from_s, until_s = table.start_s, table.end_s
        if (least_deg := self._scenario.clock_deg) is not None:
            place_deg = place_deg[0][point], place_deg[1][point]
            last_s = np.minimum(np.roll(from_s, 1), from_s)
            last_s = np.where(np.diff(point, prepend=-1) > 0, from_s, last_s)
            from_s = np.cumsum(daylight_s(least_deg, *place_deg, last_s, from_s))
            until_s = from_s + daylight_s(least_deg, *place_deg, table.start_s, until_s)
        return Weather(chance, is_sure, month, from_s, until_s, self.memory_s)

    def _chances(
        self,
        place_deg: tuple[Floats, Floats],
        site: Ints | None,
        point: Ints,
        is_all_weather: Flags,
        time_s: Floats,
    ) -> tuple[Floats, Flags, Ints]:
        """For looks at some points, which may be these sites of the request.

        Each one's chance, whether it is sure, and its place among the `months`.
        """
        shares, month = self._shares(place_deg, site), self._month(site, point, time_s)
        first = self.months[0] if self.months else 0
        layers = shares.shape[1]
        chance = shares.take(point if layers == 1 else layers * point + (first + month) % layers)
        is_sure = is_all_weather | (shares == 1).all(axis=1)[point]
        chance[is_sure] = 1.0
        if not self._may_be_empty and len(empty := np.flatnonzero(np.isnan(chance))):
            own = empty[0]
            raise self._empty(place_deg, site, point[own], shares[point[own]], first + month[own])
        return chance, is_sure, month

    @property
    def _has_own_shares(self) -> bool:
        return bool((sites := self._request.ground.at) and sites.clear is not None)

    def _shares(self, place_deg: tuple[Floats, Floats], site: Ints | None) -> Floats:
        """A row for each point, of one or twelve."""
        usable, sites = self._request.usable, self._request.ground.at
        if usable.clouds:
            shares = usable.clouds.at(*place_deg)
        else:
            given = usable.clear or (np.nan if self._has_own_shares else 1.0,)
            shares = np.tile(given, (len(place_deg[0]), 1))
        if sites and sites.clear is not None:
            return np.where(np.isnan(sites.clear[site]), shares, sites.clear[site])
        return shares

    def _month(self, site: Ints | None, point: Ints, time_s: Floats) -> Ints:
        month, zones = np.zeros(len(time_s), np.int64), self._request.zones
        if len(self.months) < 2:
            return month
        if site is None or len(zones) == 1:
            return np.searchsorted(self._month_starts_s(self._scenario.span.zone), time_s, "right")
        own = [zones[index] for index in site.tolist()]
        for zone in set(own):
            looks = np.array([one == zone for one in own])[point]
            month[looks] = np.searchsorted(self._month_starts_s(zone), time_s[looks], "right")
        return month

    def _month_starts_s(self, zone: tzinfo) -> list[float]:
        starts = (datetime(k // MONTHS, k % MONTHS + 1, 1, tzinfo=zone) for k in self.months[1:])
        return list(map(earth.seconds, starts))

    def _empty(
        self,
        place_deg: tuple[Floats, Floats],
        site: Ints | None,
        point: int,
        shares: Floats,
        month: int,
    ) -> InputError:
        sites, grid = self._request.ground.at, self._request.usable.clouds
        where = point_text(place_deg[0][point].round(2), place_deg[1][point].round(2))
        hint = Hint("Give a grid that covers all the ground, less ground[, or {clear} instead].")
        if sites and site is not None:
            where = sites.names[site[point]]
            hint = Hint(
                "Give that site a clear column, a grid that covers it[, or {clear} instead]."
            )
        if not grid:
            return InputError(
                f"{where} has no value in the clear column."
                + Hint("Fill it in[, or give {clear} or {clouds} for the sites that have none].")
            )
        when, names = "", _MONTH_NAMES.split()
        if known := [names[one] for one in np.flatnonzero(~np.isnan(shares)).tolist()]:
            when = f" in {names[month % MONTHS]}, but only in {listed(known, MONTHS)}"
            hint = Hint(
                "Keep to those months with {start} and {end}, or give a grid that has all, or "
                "one layer."
            )
        return SettingError("clouds", grid.path, f"has no value at {where}{when}." + hint)
