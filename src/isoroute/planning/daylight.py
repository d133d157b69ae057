"""Sensors that need light: their passes in a window, and the winter that a steady state omits."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from isoroute.access.constraints.sun_elevation import MinSunElevation
from isoroute.base.errors import SettingError
from isoroute.base.hints import Hint
from isoroute.base.notes import Note, Notes
from isoroute.base.words import listed
from isoroute.ground.parallels import degrees_text
from isoroute.inputs import catalogue
from isoroute.inputs.fleet.groups import Group
from isoroute.model.spacecraft import (
    UNNAMED,
    Instrument,
    Observer,
    ServicePeriod,
    Spacecraft,
    list_names,
    map_periods,
)
from isoroute.planning.winter import Darkness, darkness_of


class Winter(NamedTuple):
    """What a steady state says about the light that its sensors need."""

    assumptions: tuple[str, ...] = ()
    #: Where the dark takes looks away from the ground asked about.
    notes: Notes = ()
    #: For the headline's subject.
    proviso: str = ""


def get_sun_limit_deg(instrument: Instrument) -> float | None:
    """Return the minimum Sun elevation at which the instrument can look, if it needs light."""
    for constraint in instrument.constraints:
        if isinstance(constraint, MinSunElevation):
            return constraint.limit
    return None


def needs_light(observer: Observer) -> bool:
    return get_sun_limit_deg(observer.instrument) is not None


def add_sunlit_ascending_passes(fleet: Sequence[Spacecraft]) -> list[Spacecraft]:
    """Use both pass directions where a mission does. Its constraints then remove the dark ones."""

    def widen(period: ServicePeriod) -> ServicePeriod:
        if not any(instrument.adds_sunlit_ascending for instrument in period.instruments):
            return period
        instruments = (
            instrument._replace(passes="both") if instrument.adds_sunlit_ascending else instrument
            for instrument in period.instruments
        )
        return period._replace(instruments=tuple(instruments))

    return map_periods(fleet, widen)


def clock_limit_deg(observers: Sequence[Observer]) -> float:
    """The lowest of their limits, so that the clock runs whenever any of them can look."""
    limits_deg = (get_sun_limit_deg(row.instrument) for row in observers)
    if known_deg := [limit_deg for limit_deg in limits_deg if limit_deg is not None]:
        return min(known_deg)
    if all(row.instrument.is_all_weather for row in observers):
        rule = "has no meaning for radars alone, which look by night as by day. Leave it out."
        raise SettingError("clock", "daylight", rule)
    raise SettingError(
        "clock",
        "daylight",
        "needs a limit on the Sun, and no sensor here has one: each looks at night too."
        + Hint("Give {min_sun_elevation_deg}, such as 0 for sunrise to sunset."),
    )


def radar_notes(groups: Sequence[Group]) -> Notes:
    """A limit that is asked for the whole fleet binds its radars too, which is seldom meant."""
    limited = [
        group
        for group in groups
        if isinstance(group.settings.get_constraint(MinSunElevation.key), float)
    ]
    radars = [
        group.label
        for group in limited
        if group.mission and catalogue.find(group.mission)[1].instrument.is_all_weather
    ]
    if not radars or len(radars) == len(groups) or len(limited) < len(groups):
        return ()
    text = (
        f"--min-sun-elevation holds for {listed(radars)} too, though a radar needs no light. Leave "
        "it out for each sensor's own limit, or give it in one [[fleet]] of a study."
    )
    return (Note("radar-in-daylight", text),)


def winter_of(observers: Sequence[Observer], south_deg: float, north_deg: float) -> Winter:
    """For a steady state, on the ground between these latitudes."""
    optical = list(filter(needs_light, observers))
    if not optical:
        return Winter()
    names = list_names(optical)
    who = "the sensor" if names[-1].startswith(UNNAMED) else listed(names)
    darks = [
        darkness_of(row, limit_deg)
        for row in optical
        if row.orbit.is_sun_synchronous
        and (limit_deg := get_sun_limit_deg(row.instrument)) is not None
    ]
    if len(darks) < len(optical) or any(dark.north_deg == 0 for dark in darks):
        text = (
            f"The figures count passes at any hour, but some are too dark for {who}. revisit "
            "--start DATE --days 365 counts the sunlit ones."
        )
        return Winter((), (Note("passes-in-the-dark", text),), ", by day or night")

    lit_south_deg = math.ceil(max(dark.south_deg for dark in darks))
    lit_north_deg = math.floor(min(dark.north_deg for dark in darks))
    sides = [f"north of {degrees_text(lit_north_deg)}"] * (lit_north_deg < 90)
    sides += [f"south of {degrees_text(lit_south_deg)}"] * (lit_south_deg > -90)
    if not sides:
        return Winter()
    where = " and ".join(sides)
    ends_deg = [north_deg] * (north_deg > lit_north_deg) + [south_deg] * (south_deg < lit_south_deg)
    if not ends_deg:
        return Winter((f"Winter costs no looks here; it is too dark for {who} only {where}.",))
    text = (
        f"In winter it is too dark for {who} {where}.{_outage_text(darks, ends_deg)} "
        "revisit --start DATE --days 365 includes that."
    )
    return Winter((), (Note("winter", text),), ", outside winter")


def _outage_text(darks: list[Darkness], ends_deg: list[float]) -> str:
    distinct = {id(dark): dark for dark in darks}.values()
    days, latitude_deg = max(
        (min(dark.days_without_looks(end_deg) for dark in distinct), end_deg)
        for end_deg in ends_deg
    )
    place = degrees_text(round(latitude_deg, 1))
    return f" At {place} there is no sunlit look for about {days} days a year." * (days > 0)
