"""Sun elevation limits of optical sensors, and the winter outage that a steady state omits."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from isoroute.access.constraints.sun_elevation import MinSunElevation
from isoroute.base.errors import SettingError
from isoroute.base.hints import Hint
from isoroute.base.notes import Note, Notes
from isoroute.base.words import join_names
from isoroute.ground.parallels import format_latitude
from isoroute.inputs import catalogue
from isoroute.inputs.fleet.groups import FleetGroup
from isoroute.model.instrument import Instrument
from isoroute.model.spacecraft import (
    DEFAULT_NAME_PREFIX,
    Observer,
    ServicePeriod,
    Spacecraft,
    list_names,
    map_periods,
)
from isoroute.planning.sunlight.winter import Darkness, compute_darkness


class WinterCaveats(NamedTuple):
    """The assumptions and notes that say where a steady state counts passes that are too dark."""

    assumptions: tuple[str, ...] = ()
    #: Present only if darkness removes looks from the requested ground.
    notes: Notes = ()
    #: A phrase to append to the headline's subject, such as ", outside winter".
    headline_qualifier: str = ""


def get_sun_limit_deg(instrument: Instrument) -> float | None:
    """Return the minimum Sun elevation at which the instrument can look, if it needs light."""
    for constraint in instrument.constraints:
        if isinstance(constraint, MinSunElevation):
            return constraint.limit
    return None


def is_sunlight_dependent(observer: Observer) -> bool:
    """Return whether the observer's instrument has a minimum Sun elevation."""
    return get_sun_limit_deg(observer.instrument) is not None


def add_sunlit_passes(fleet: Sequence[Spacecraft]) -> list[Spacecraft]:
    """Enable both pass directions for the instruments that image on any sunlit pass.

    The instrument's minimum Sun elevation later removes the dark passes.
    """

    def enable_both_directions(period: ServicePeriod) -> ServicePeriod:
        """Give both directions to the period's instruments that use them when sunlit."""
        if not any(instrument.sunlit_passes for instrument in period.instruments):
            return period
        instruments = (
            instrument._replace(passes="both") if instrument.sunlit_passes else instrument
            for instrument in period.instruments
        )
        return period._replace(instruments=tuple(instruments))

    return map_periods(fleet, enable_both_directions)


def require_clock_elevation_deg(observers: Sequence[Observer]) -> float:
    """Return the Sun elevation above which the daylight clock runs, or raise if there is none.

    It is the lowest of the sensors' limits, so that the clock runs whenever any of them can look.
    """
    limits_deg = (get_sun_limit_deg(observer.instrument) for observer in observers)
    if known_deg := [limit_deg for limit_deg in limits_deg if limit_deg is not None]:
        return min(known_deg)
    if all(observer.instrument.is_all_weather for observer in observers):
        rule = "has no meaning for radars alone, which observe by day and night. Leave it out."
        raise SettingError("clock", "daylight", rule)
    raise SettingError(
        "clock",
        "daylight",
        "needs a minimum Sun elevation, and no sensor in this fleet has one."
        + Hint("Set {min_sun_elevation_deg}, such as 0 for sunrise to sunset."),
    )


def build_radar_sun_limit_notes(groups: Sequence[FleetGroup]) -> Notes:
    """Warn if a fleet-wide minimum Sun elevation also restricts the radars of a mixed fleet."""
    limited_groups = [
        group
        for group in groups
        if isinstance(group.settings.get_constraint(MinSunElevation.key), float)
    ]
    radars = [
        group.label
        for group in limited_groups
        if group.mission and catalogue.find_mission(group.mission)[1].instrument.is_all_weather
    ]
    if not radars or len(radars) == len(groups) or len(limited_groups) < len(groups):
        return ()
    text = (
        f"--min-sun-elevation also applies to {join_names(radars)}, although a radar needs no "
        "light. Leave it out to use each sensor's default, or set it in one [[fleet]] of a study."
    )
    return (Note("radar-in-daylight", text),)


def assess_winter_darkness(
    observers: Sequence[Observer], south_deg: float, north_deg: float
) -> WinterCaveats:
    """Describe the darkness that a steady state ignores on the ground between two latitudes."""
    optical = list(filter(is_sunlight_dependent, observers))
    if not optical:
        return WinterCaveats()
    names = list_names(optical)
    subject = "the sensor" if names[-1].startswith(DEFAULT_NAME_PREFIX) else join_names(names)
    profiles = [
        compute_darkness(observer, limit_deg)
        for observer in optical
        if observer.orbit.is_sun_synchronous
        and (limit_deg := get_sun_limit_deg(observer.instrument)) is not None
    ]
    # With a drifting local time, or dark passes at the equator, darkness is not only seasonal.
    if len(profiles) < len(optical) or any(profile.north_deg == 0 for profile in profiles):
        text = (
            f"The figures count passes at any hour, but some are too dark for {subject}. Use "
            "revisit --start DATE --days 365 to count only sunlit passes."
        )
        return WinterCaveats((), (Note("passes-in-the-dark", text),), ", by day or night")

    lit_south_deg = math.ceil(max(profile.south_deg for profile in profiles))
    lit_north_deg = math.floor(min(profile.north_deg for profile in profiles))
    dark_zones = []
    if lit_north_deg < 90:
        dark_zones.append(f"north of {format_latitude(lit_north_deg)}")
    if lit_south_deg > -90:
        dark_zones.append(f"south of {format_latitude(lit_south_deg)}")
    if not dark_zones:
        return WinterCaveats()
    zones = " and ".join(dark_zones)

    dark_edges_deg = []
    if north_deg > lit_north_deg:
        dark_edges_deg.append(north_deg)
    if south_deg < lit_south_deg:
        dark_edges_deg.append(south_deg)
    if not dark_edges_deg:
        return WinterCaveats((f"Winter darkness affects {subject} only {zones}.",))
    outage = _describe_longest_outage(profiles, dark_edges_deg)
    text = (
        f"In winter it is too dark for {subject} {zones}.{outage} "
        "Use revisit --start DATE --days 365 to include the winter."
    )
    return WinterCaveats((), (Note("winter", text),), ", outside winter")


def _describe_longest_outage(profiles: list[Darkness], latitudes_deg: list[float]) -> str:
    """Return a sentence on the longest yearly outage at these latitudes, or "" if there is none."""
    # Profiles are cached, so satellites with the same geometry share one object.
    distinct_profiles = {id(profile): profile for profile in profiles}.values()
    days, worst_deg = max(
        (min(profile.count_dark_days(latitude_deg) for profile in distinct_profiles), latitude_deg)
        for latitude_deg in latitudes_deg
    )
    if days == 0:
        return ""
    place = format_latitude(round(worst_deg, 1))
    return f" At {place} there is no sunlit pass for about {days} days a year."
