"""From element sets to held orbits."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from isoroute.base.errors import SettingError
from isoroute.base.notes import Note, Notes
from isoroute.base.words import listed
from isoroute.model.cycle import RepeatCycle
from isoroute.model.orbit import Orbit
from isoroute.model.satellite import Satellite
from isoroute.propagation.station_keeping import cycle_near, is_kept_on

MOST_ECCENTRIC_HELD = 0.02
_SAME_INCLINATION_DEG = 0.05
_EQUATOR_KM = 40075.0


def cycle_to_hold(satellite: Satellite) -> RepeatCycle | None:
    if isinstance(satellite.holding, RepeatCycle):
        return satellite.holding
    cycle = cycle_near(satellite)
    return cycle if cycle and is_kept_on(satellite, cycle) else None


def hold(satellites: Sequence[Satellite], detect: bool) -> tuple[list[Satellite], Notes]:
    """Put satellites on the cycles asked for and, if `detect`, on those that they seem to keep."""
    by_cycle: dict[RepeatCycle, list[int]] = defaultdict(list)
    for index, satellite in enumerate(satellites):
        wanted = satellite.elements and (detect or isinstance(satellite.holding, RepeatCycle))
        if wanted and (cycle := cycle_to_hold(satellite)):
            by_cycle[cycle].append(index)

    held, notes = list(satellites), []
    for cycle, indices in by_cycle.items():
        for alike in _by_inclination(indices, satellites):
            members = [satellites[index] for index in alike]
            orbit = _common_orbit(members, cycle)
            for index in alike:
                held[index] = replace(satellites[index], orbit=orbit, elements=None)
            notes.append(Note("held-on-cycle", _what_was_assumed(members, orbit, cycle)))
    return held, tuple(notes)


def _by_inclination(indices: list[int], satellites: Sequence[Satellite]) -> list[list[int]]:
    groups: list[list[int]] = []
    lowest_deg = -1.0
    for index in sorted(indices, key=lambda index: satellites[index].orbit.inclination_deg):
        inclination_deg = satellites[index].orbit.inclination_deg
        if inclination_deg - lowest_deg > _SAME_INCLINATION_DEG:
            groups.append([])
            lowest_deg = inclination_deg
        groups[-1].append(index)
    return [sorted(group) for group in groups]


def _common_orbit(members: list[Satellite], cycle: RepeatCycle) -> Orbit:
    for member in members:
        rate = 1 / member.orbit.turns_per_revolution
        if member.orbit.eccentricity > MOST_ECCENTRIC_HELD:
            fault = (
                f"its eccentricity is {member.orbit.eccentricity:.3f}, and held orbits are round"
            )
        elif abs(rate / cycle.revolutions_per_day - 1) > 0.02:
            fault = f"it makes {rate:.3f} revolutions a day, more than 2% from that cycle"
        else:
            continue
        rule = f"cannot hold {member.name}: {fault}. Leave out --repeat, or use --select."
        raise SettingError("repeat", cycle, rule)
    orbits = [member.orbit for member in members]
    mean = Orbit(
        fmean(orbit.semi_major_axis_km for orbit in orbits),
        fmean(orbit.inclination_deg for orbit in orbits),
        fmean(orbit.nodal_period_s for orbit in orbits),
        fmean(orbit.nodal_day_s for orbit in orbits),
    )
    return mean.as_flown(fmean(orbit.northward_eccentricity for orbit in orbits)).held_on(cycle)


def _what_was_assumed(members: list[Satellite], orbit: Orbit, cycle: RepeatCycle) -> str:
    rate = cycle.revolutions_per_day
    drift = max(abs(1 / member.orbit.turns_per_revolution - rate) for member in members)
    text = (
        f"{listed([member.name for member in members])}: held on the {cycle} repeat cycle at "
        f"{orbit.inclination_deg:.2f}°, which leaves out a drift of {drift:.5f} revolutions a day "
        f"({drift / rate * _EQUATOR_KM:.2f} km a day at the equator)."
    )
    if any(member.holding == "detect" for member in members):
        text += (
            " One element set cannot prove that an orbit is maintained;"
            " --repeat none turns this off."
        )
    return text
