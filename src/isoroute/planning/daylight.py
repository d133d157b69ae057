"""Sensors that need light: their passes in a window, and the winter that a steady state omits."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from isoroute.base.errors import SettingError
from isoroute.base.notes import Note, Notes
from isoroute.base.words import listed
from isoroute.ground.parallels import degrees_text
from isoroute.inputs import catalogue
from isoroute.inputs.fleet.groups import Group
from isoroute.model.identity import distinct_names
from isoroute.model.satellite import UNNAMED, Satellite
from isoroute.planning.winter import Darkness, darkness_of


class Winter(NamedTuple):
    """What a steady state says about the light that its sensors need."""

    assumptions: tuple[str, ...] = ()
    #: Where the dark takes looks away from the ground asked about.
    notes: Notes = ()
    #: For the headline's subject.
    proviso: str = ""


def with_lit_passes(satellites: Sequence[Satellite]) -> list[Satellite]:
    """For a window, in which the Sun's height is known."""
    return [
        replace(one, passes="both") if one.sun_limit and one.sun_limit.adds_ascending else one
        for one in satellites
    ]


def clock_limit_deg(satellites: Sequence[Satellite]) -> float:
    """The lowest of their limits, so that the clock runs whenever any of them can look."""
    if limits_deg := [one.sun_limit.min_elevation_deg for one in satellites if one.sun_limit]:
        return min(limits_deg)
    if all(one.is_all_weather for one in satellites):
        rule = "has no meaning for radars alone, which look by night as by day. Leave it out."
        raise SettingError("clock", "daylight", rule)
    raise SettingError(
        "clock",
        "daylight",
        "needs a limit on the Sun, and no sensor here has one: each looks at night too. Give "
        "--min-sun-elevation, such as 0 for sunrise to sunset.",
    )


def radar_notes(groups: Sequence[Group]) -> Notes:
    """A limit that is asked for the whole fleet binds its radars too, which is seldom meant."""
    limited = [one for one in groups if isinstance(one.settings.min_sun_elevation_deg, float)]
    radars = [
        one.label for one in limited if one.mission and catalogue.find(one.mission)[1].is_radar
    ]
    if not radars or len(radars) == len(groups) or len(limited) < len(groups):
        return ()
    text = (
        f"--min-sun-elevation holds for {listed(radars)} too, though a radar needs no light. Leave "
        "it out for each sensor's own limit, or give it in one [[fleet]] of a study."
    )
    return (Note("radar-in-daylight", text),)


def sun_limit_lines(satellites: Sequence[Satellite]) -> list[str]:
    """For a window."""
    names: dict[tuple[float, bool], dict[str, None]] = defaultdict(dict)
    for one in satellites:
        if one.sun_limit:
            names[one.sun_limit[:2]][one.name] = None
    of_all = len(names) == 1 and all(one.sun_limit for one in satellites)
    return [
        f"Looks{'' if of_all else f' of {listed(list(who))}'} count with the Sun at least "
        f"{least_deg:g}° high"
        + ", the sensor's own limit (--min-sun-elevation sets another, or none)" * is_own
        + "."
        for (least_deg, is_own), who in names.items()
    ]


def winter_of(satellites: Sequence[Satellite], south_deg: float, north_deg: float) -> Winter:
    """For a steady state, on the ground between these latitudes."""
    optical = [one for one in satellites if one.sun_limit]
    if not optical:
        return Winter()
    names = distinct_names(optical)
    who = "the sensor" if names[-1].startswith(UNNAMED) else listed(names)
    darks = [darkness_of(one) for one in optical if one.orbit.is_sun_synchronous]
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
