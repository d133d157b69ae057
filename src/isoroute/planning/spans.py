"""The time over which a fleet is judged: a steady state, or a window."""

import math
from collections.abc import Sequence
from datetime import UTC, datetime, tzinfo
from typing import Literal, NamedTuple

import numpy as np

from isoroute.base.errors import InputError
from isoroute.base.hints import Hint
from isoroute.base.limits import limits, refuse_past
from isoroute.base.words import listed
from isoroute.ground.belt import Belt
from isoroute.inputs import catalogue
from isoroute.inputs.options.table import default_of
from isoroute.inputs.request import Request
from isoroute.model import earth
from isoroute.model.earth import DAY_S
from isoroute.model.spacecraft import (
    Observer,
    Spacecraft,
    list_ephemerides,
    list_epochs_s,
    list_names,
    list_observers,
)
from isoroute.model.span import Span

_DEFAULT_DAYS: float = default_of("days")
_YEAR_DAYS, _DARK_WINTERS_DEG = 365.0, 50.0
#: Past this, a window answers sooner than a common period, and as well.
_MOST_PERIODIC_REVOLUTIONS = 500_000


class SteadySpan(NamedTuple):
    kind: Literal["one orbit", "common period"]
    span: Span


def steady_span(fleet: Sequence[Spacecraft], needs_period: bool) -> SteadySpan | str:
    """Find the span that stands for all time, or explain why there is none."""
    observers = list_observers(fleet)
    orbits = {row.orbit: row.name for row in observers}
    first = observers[0].orbit
    if not observers[0].ephemeris.follows_mean_orbit:
        return f"the orbit of {observers[0].name} is eccentric"
    if first.is_geosynchronous and not first.repeat:
        return f"{observers[0].name} drifts slowly round the Earth"
    if len(orbits) == 1 and (first.repeat or not needs_period):
        revolutions = first.repeat.revolutions if first.repeat else 1
        return SteadySpan("one orbit", Span(0.0, revolutions * first.nodal_period_s, periodic=True))
    if drifting := list_names(row for row in observers if not row.ephemeris.repeat_cycle):
        return f"{listed(drifting)} keep{'s' * (len(drifting) == 1)} no repeat cycle"
    if any(orbit.nodal_day_s != first.nodal_day_s for orbit in orbits):
        return f"the planes of {listed(list(orbits.values()))} turn at different rates"
    days = math.lcm(*(orbit.repeat.days for orbit in orbits if orbit.repeat))
    if days > limits.get().cycle_days or (
        revolutions_of(observers, days * first.nodal_day_s) > _MOST_PERIODIC_REVOLUTIONS
    ):
        return f"the common period of the cycles is too long to sweep ({days:,} days)"
    return SteadySpan("common period", Span(0.0, days * first.nodal_day_s, periodic=True))


def window_span(request: Request, fleet: Sequence[Spacecraft]) -> Span:
    """The window asked for, with what is not given taken from the satellites."""
    time = request.time
    epochs_s = list_epochs_s(fleet)
    if time.start:
        start_s = request.seconds_of(time.start)
    elif epochs_s:
        start_s = float(round(max(epochs_s)))
    elif any(ephemeris.is_from_catalogue for ephemeris in list_ephemerides(fleet)):
        start_s = catalogue.as_of_s()
    else:
        start_s = 0.0
    if time.end:
        return Span(
            start_s, _length_s(start_s, request.seconds_of(time.end)), zone=request.zones[0]
        )
    is_a_year = (request.has_seasons or request.has_clouds) and not epochs_s
    days = time.days or (_YEAR_DAYS if is_a_year else _DEFAULT_DAYS)
    return Span(start_s, days * DAY_S, zone=request.zones[0])


def _length_s(start_s: float, end_s: float) -> float:
    if end_s - start_s < 1:
        raise InputError(
            f"The window would end at {earth.timestamp(end_s)}, and starts only at "
            f"{earth.timestamp(start_s)}." + Hint("Give an earlier {start}[, or a later {end}].")
        )
    refuse_past(
        limits.get().days, (end_s - start_s) / DAY_S, "days", Hint("Give an earlier {end}.")
    )
    return end_s - start_s


def winter_spans(request: Request, span: Span) -> tuple[Span, ...]:
    """In place of a year of daylight for which no dates are given: years that cut no winter.

    Each runs from a midsummer: in the north and then in the south, or only where there is ground.
    Clouds get one year of whole months, which cuts no rainy season either.
    """
    time, ground = request.time, request.ground
    if time.start or time.days or time.end or span.length_s != _YEAR_DAYS * DAY_S:
        return (span,)
    south_deg, north_deg = ground.area.extent_deg()[1::2] if ground.area else (-90.0, 90.0)
    if ground.at:
        south_deg, north_deg = ground.at.latitude_deg.min(), ground.at.latitude_deg.max()
    if isinstance(latitudes := ground.latitudes_deg, Belt):
        latitudes = latitudes.south_deg, latitudes.north_deg
    if latitudes:
        south_deg, north_deg = max(south_deg, min(latitudes)), min(north_deg, max(latitudes))

    def year_from(month: int, day: int, zone: tzinfo = UTC) -> Span:
        year = earth.moment(span.start_s).year
        starts_s = (earth.seconds(datetime(year + k, month, day, tzinfo=zone)) for k in (0, 1, 2))
        return Span(next(one for one in starts_s if one >= span.start_s), span.length_s, zone=zone)

    if request.has_clouds:
        farthest_deg = float(max(north_deg, south_deg, key=abs))
        return (year_from(_clearest_month(request, farthest_deg), 1, span.zone),)
    halves = ((6, north_deg > 0 or south_deg >= 0), (12, south_deg < 0))
    return tuple(year_from(month, 21) for month, has_ground in halves if has_ground)


def _clearest_month(request: Request, farthest_deg: float) -> int:
    """That which begins in the clearest weather; in summer, where winters are dark."""
    usable, places = request.usable, request.ground.places
    shares = np.array([usable.clear or (np.nan,)])
    if usable.clouds and places:
        shares = usable.clouds.at(places.latitude_deg, places.longitude_deg)
    if places and places.clear is not None:
        shares = np.where(np.isnan(places.clear), shares, places.clear)
    clear = np.broadcast_to(np.nan_to_num(shares), (len(shares), 12))
    # The time for which a month's start keeps the places waiting, on either side of it.
    waits = 1 / (0.01 + np.minimum(clear, np.roll(clear, 1, axis=1)))
    from_midsummer = (7, 6, 8, 5, 9, 4, 10, 3, 11, 2, 12, 1)
    months = from_midsummer[: 4 if abs(farthest_deg) > _DARK_WINTERS_DEG else 12]
    turned = [(month + 6 * (farthest_deg < 0) - 1) % 12 for month in months]
    return 1 + turned[int(waits.sum(axis=0)[turned].argmin())]


def revolutions_of(observers: Sequence[Observer], length_s: float) -> float:
    return sum(length_s / row.orbit.nodal_period_s for row in observers)
