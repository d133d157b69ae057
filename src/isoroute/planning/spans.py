"""Selection of the analysis interval: a steady-state period or a dated window."""

import math
from collections.abc import Sequence
from datetime import UTC, datetime, tzinfo
from typing import Literal, NamedTuple

import numpy as np

from isoroute.access.constraints.sun_elevation import MaxSunElevation, MinSunElevation
from isoroute.base.errors import InputError
from isoroute.base.hints import Hint
from isoroute.base.limits import limits, require_within_limit
from isoroute.base.words import join_names
from isoroute.ground.belt import Belt
from isoroute.inputs import catalogue
from isoroute.inputs.options.table import get_default
from isoroute.inputs.request import Request
from isoroute.model import earth
from isoroute.model.earth import DAY_S
from isoroute.model.spacecraft import (
    Spacecraft,
    count_fleet_revolutions,
    list_default_starts_s,
    list_ephemerides,
    list_epochs_s,
    list_names,
    list_observers,
)
from isoroute.model.span import Span
from isoroute.planning.lifetime import list_launches_s
from isoroute.planning.tabulated import (
    find_shared_interval_s,
    require_window_in_tables,
    select_tabulated,
)

#: The length of a window that the request does not specify, from the table of options.
_DEFAULT_DAYS: float = get_default("days")
#: The default length when the result depends on the season, so that each season counts once.
_YEAR_DAYS = 365.0
#: Poleward of this latitude winter darkness can interrupt optical looks, so a year under clouds
#: starts in summer.
_DARK_WINTER_LATITUDE_DEG = 50.0
#: The calendar months in order of their distance from northern midsummer. Ties go to the first.
_MONTHS_FROM_MIDSUMMER = (7, 6, 8, 5, 9, 4, 10, 3, 11, 2, 12, 1)
#: How many of those months count as summer. Starting in one keeps the winter inside the year.
_SUMMER_MONTH_COUNT = 4
#: This is added to a clear-sky probability before it is inverted, so that overcast months give a
#: large but finite wait.
_CLEAR_PROBABILITY_OFFSET = 0.01
#: The maximum revolutions of all satellites in a common period. Past this, a window gives an
#: equally good result sooner.
_MAX_COMMON_PERIOD_REVOLUTIONS = 500_000


class SteadySpan(NamedTuple):
    """The periodic interval that represents a fleet's steady state, and the kind of that state."""

    kind: Literal["one orbit", "common period"]
    span: Span


def find_steady_span(fleet: Sequence[Spacecraft], needs_period: bool) -> SteadySpan | str:
    """Find the period of a fleet's steady state, or return the reason why it has none.

    Args:
        needs_period: Whether the ground track must repeat. If not, a single orbit without a repeat
            cycle also has a steady state, which is represented by one revolution.
    """
    observers = list_observers(fleet)
    name_by_orbit = {observer.orbit: observer.name for observer in observers}
    first = observers[0].orbit
    if turning := list_names(
        row for row in observers if row.orbit.has_rotating_perigee and row.ephemeris.epoch_s is None
    ):
        return f"the perigee of {join_names(turning)} rotates"
    if not observers[0].ephemeris.follows_mean_orbit:
        return f"the orbit of {observers[0].name} is eccentric"
    if first.is_geosynchronous and not first.repeat:
        return f"{observers[0].name} drifts slowly round the Earth"
    # One revolution stands for all of them, unless a constraint tells them apart. The methods for
    # one orbit also need its two halves to be mirror images, as an ellipse's are not.
    are_revolutions_alike = not any(row.instrument.access_constraints for row in observers)
    is_one_orbit = len(name_by_orbit) == 1 and are_revolutions_alike and not first.perigee
    if is_one_orbit and (first.repeat or not needs_period):
        revolutions = first.repeat.revolutions if first.repeat else 1
        return SteadySpan(
            "one orbit", Span(0.0, revolutions * first.nodal_period_s, is_periodic=True)
        )
    if drifting := list_names(
        observer for observer in observers if not observer.ephemeris.repeat_cycle
    ):
        verb = "has" if len(drifting) == 1 else "have"
        return f"{join_names(drifting)} {verb} no repeat cycle"
    if any(orbit.nodal_day_s != first.nodal_day_s for orbit in name_by_orbit):
        return (
            f"the planes of {join_names(list(name_by_orbit.values()))} precess at different rates"
        )
    days = math.lcm(*(orbit.repeat.days for orbit in name_by_orbit if orbit.repeat))
    if days > limits.get().cycle_days or (
        count_fleet_revolutions(observers, days * first.nodal_day_s)
        > _MAX_COMMON_PERIOD_REVOLUTIONS
    ):
        return f"the common period of the cycles is too long to sweep ({days:,} days)"
    return SteadySpan("common period", Span(0.0, days * first.nodal_day_s, is_periodic=True))


def resolve_window_span(request: Request, fleet: Sequence[Spacecraft]) -> Span:
    """Return the requested window, with a default start and length that depend on the fleet."""
    time = request.time
    if tabulated := select_tabulated(fleet):
        return _resolve_tabulated_span(request, tabulated)
    epochs_s = list_epochs_s(fleet)
    if time.start:
        start_s = request.local_time_to_seconds(time.start)
    elif default_starts_s := list_default_starts_s(fleet) + list_launches_s(request.fleet):
        start_s = float(round(max(default_starts_s)))
    elif any(ephemeris.is_from_catalogue for ephemeris in list_ephemerides(fleet)):
        start_s = catalogue.get_catalogue_date_s()
    else:
        start_s = 0.0
    if time.end:
        length_s = _require_valid_length_s(start_s, request.local_time_to_seconds(time.end))
        return Span(start_s, length_s, zone=request.zones[0])
    needs_full_year = (request.has_seasons or request.has_clouds) and not epochs_s
    days = time.days or (_YEAR_DAYS if needs_full_year else _DEFAULT_DAYS)
    return Span(start_s, days * DAY_S, zone=request.zones[0])


def _resolve_tabulated_span(request: Request, tabulated: Sequence[Spacecraft]) -> Span:
    """Return the requested window, whose ends default to those that all the tables share."""
    time, (start_s, end_s) = request.time, find_shared_interval_s(tabulated)
    if time.start:
        start_s = request.local_time_to_seconds(time.start)
    if time.end:
        end_s = request.local_time_to_seconds(time.end)
    elif time.days:
        end_s = start_s + time.days * DAY_S
    require_window_in_tables(start_s, end_s, tabulated)
    return Span(start_s, _require_valid_length_s(start_s, end_s), zone=request.zones[0])


def _require_valid_length_s(start_s: float, end_s: float) -> float:
    """Return a window's length, or raise if it is under a second or exceeds the limit on days."""
    if end_s - start_s < 1:
        raise InputError(
            f"The window would end at {earth.format_iso_time(end_s)}, which is not after its start "
            f"at {earth.format_iso_time(start_s)}."
            + Hint("Set an earlier {start}[, or a later {end}].")
        )
    require_within_limit(
        limits.get().days, (end_s - start_s) / DAY_S, "days", Hint("Set an earlier {end}.")
    )
    return end_s - start_s


def choose_seasonal_spans(request: Request, span: Span) -> tuple[Span, ...]:
    """Shift a default one-year window so that it splits no winter or rainy season.

    Any other window is returned unchanged. Without clouds, each hemisphere that has requested
    ground gets a year from its midsummer, north first, or from its midwinter for looks at night.
    With clouds, all the ground gets one year of whole months that starts in the clearest weather.
    """
    time, ground = request.time, request.ground
    if time.start or time.days or time.end or span.length_s != _YEAR_DAYS * DAY_S:
        return (span,)
    south_deg, north_deg = -90.0, 90.0
    if ground.area:
        _, south_deg, _, north_deg = ground.area.compute_bounds_deg()
    if ground.at:
        south_deg, north_deg = ground.at.latitude_deg.min(), ground.at.latitude_deg.max()
    if isinstance(latitudes := ground.latitudes_deg, Belt):
        latitudes = latitudes.south_deg, latitudes.north_deg
    if latitudes:
        south_deg, north_deg = max(south_deg, min(latitudes)), min(north_deg, max(latitudes))

    def build_year_from(month: int, day: int, zone: tzinfo = UTC) -> Span:
        """Build the one-year window that starts at the next occurrence of a calendar date."""
        year = earth.to_datetime(span.start_s).year
        starts_s = (
            earth.to_seconds(datetime(year + k, month, day, tzinfo=zone)) for k in (0, 1, 2)
        )
        next_start_s = next(start_s for start_s in starts_s if start_s >= span.start_s)
        return Span(next_start_s, span.length_s, zone=zone)

    if request.has_clouds:
        farthest_deg = float(max(north_deg, south_deg, key=abs))
        return (build_year_from(_find_clearest_start_month(request, farthest_deg), 1, span.zone),)
    keys = {constraint.key for constraint in request.constraints}
    needs_darkness = MaxSunElevation.key in keys and MinSunElevation.key not in keys
    northern_month, southern_month = (12, 6) if needs_darkness else (6, 12)
    spans = []
    if north_deg > 0 or south_deg >= 0:
        spans.append(build_year_from(northern_month, 21))
    if south_deg < 0:
        spans.append(build_year_from(southern_month, 21))
    return tuple(spans)


def _find_clearest_start_month(request: Request, farthest_deg: float) -> int:
    """Find the month (1 to 12) that begins in the clearest weather, in summer at high latitudes.

    Args:
        farthest_deg: The signed latitude of the requested ground that is farthest from the equator.
    """
    usable, places = request.usable, request.ground.places
    probabilities = np.array([usable.clear or (np.nan,)])
    if usable.clouds and places:
        probabilities = usable.clouds.get_clear_probabilities(
            places.latitude_deg, places.longitude_deg
        )
    if places and places.clear_probability is not None:
        probabilities = np.where(
            np.isnan(places.clear_probability), probabilities, places.clear_probability
        )
    monthly = np.broadcast_to(np.nan_to_num(probabilities), (len(probabilities), 12))
    # The relative wait for a clear look at each month's start, in the cloudier adjoining month.
    waits = 1 / (_CLEAR_PROBABILITY_OFFSET + np.minimum(monthly, np.roll(monthly, 1, axis=1)))
    has_dark_winter = abs(farthest_deg) > _DARK_WINTER_LATITUDE_DEG
    months = _MONTHS_FROM_MIDSUMMER[: _SUMMER_MONTH_COUNT if has_dark_winter else 12]
    hemisphere_shift = 6 if farthest_deg < 0 else 0
    month_indices = [(month + hemisphere_shift - 1) % 12 for month in months]
    return 1 + month_indices[int(waits.sum(axis=0)[month_indices].argmin())]
