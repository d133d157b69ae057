"""What an answer rests on, in words."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from isoroute.base.quantities import days_text, duration
from isoroute.base.words import counted, listed
from isoroute.ground.parallels import Parallels, degrees_text
from isoroute.inputs import catalogue
from isoroute.inputs.fleet.groups import Group
from isoroute.inputs.fleet.placement import DEFAULT_LTAN
from isoroute.inputs.options.table import OPTIONS, default_of
from isoroute.model import earth
from isoroute.model.cycle import RepeatCycle, cycle_dict
from isoroute.model.orbit import Orbit
from isoroute.model.sensor import passes_text
from isoroute.model.spacecraft import (
    UNNAMED,
    Observer,
    Spacecraft,
    SpacecraftId,
    list_epochs_s,
    list_names,
)
from isoroute.model.span import window_text
from isoroute.planning.daylight import Winter
from isoroute.planning.plan import Plan
from isoroute.planning.scenario import Scenario
from isoroute.planning.usable import clock_lines, sky_lines, sky_text


@dataclass(frozen=True)
class OrbitSummary:
    """An orbit, and the names of the satellites that share it."""

    satellites: tuple[str, ...]
    repeat: RepeatCycle | None
    altitude_km: float
    inclination_deg: float
    nodal_period_s: float

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"satellites": list(self.satellites), "repeat": cycle_dict(self.repeat)}


def orbits_of(fleet: Sequence[Spacecraft]) -> tuple[OrbitSummary, ...]:
    names: dict[Orbit, dict[SpacecraftId, str]] = defaultdict(dict)
    for spacecraft in fleet:
        for period in spacecraft.periods:
            names[period.ephemeris.orbit][spacecraft.id] = spacecraft.name
    return tuple(
        OrbitSummary(
            tuple(members.values()),
            orbit.repeat,
            orbit.altitude_km,
            orbit.inclination_deg,
            orbit.nodal_period_s,
        )
        for orbit, members in names.items()
    )


def subject_of(plan: Plan) -> str:
    """The ground and the time for which an answer's overall figures hold, to open a headline."""
    return ground_text(plan.parallels, plan.is_all_ground) + when_text(plan.scenario, plan.winter)


def when_text(scenario: Scenario, winter: Winter) -> str:
    """What follows the ground in a headline."""
    if scenario.kind != "window":
        return winter.proviso
    clock = ", counting daylight only" * (scenario.clock_deg is not None)
    if scenario.southern_span:
        return f", over a year{clock}"
    start = earth.moment(round(scenario.span.start_s)).astimezone(scenario.span.zone)
    return f", in {days_text(scenario.span.length_s)} from {start:%Y-%m-%d}{clock}"


def caption_of(scenario: Scenario, ground: str, winter: Winter | None = None) -> str:
    """The fleet, the ground and the dates, for a picture that travels without its table."""
    sensors = {observer.sensor for observer in scenario.observers}
    names = list_names(scenario.observers)
    fleet = _who(names) if len(names) > 8 or names[0].startswith(UNNAMED) else listed(names, 8)
    fleet += "".join(f" (Walker {one.pattern})" for one in scenario.request.chosen)
    orbit = scenario.observers[0].orbit
    if names[0].startswith(UNNAMED) and all(
        observer.orbit == orbit for observer in scenario.observers
    ):
        fleet += f" at {orbit.altitude_km:,.0f} km, inclined {orbit.inclination_deg:.1f}°"
    fleet += f", with {sensors.pop()}" if len(sensors) == 1 else ""
    if scenario.kind == "window":
        when = " and ".join(map(window_text, scenario.spans))
    else:
        days = [
            catalogue.find(one.mission)[0].as_of
            for one in scenario.request.fleet
            if one.mission and not one.reading
        ]
        when = (
            "steady state"
            + f" as of {max(days, default='')}" * bool(days)
            + (winter or Winter()).proviso
        )
    when += " · daylight clock" * (scenario.clock_deg is not None)
    when += f" · {sky_text(scenario)}" if scenario.request.has_clouds else ""
    return f"{fleet} · {ground} · {when}"


def ground_text(parallels: Parallels, is_all_ground: bool) -> str:
    if is_all_ground or parallels.are_points:
        return parallels.description
    within = f" within {parallels.description}" * bool(parallels.outline or parallels.extent_deg)
    if len(parallels) == 1:
        return f"the parallel {degrees_text(parallels.latitude_deg[0])}{within}"
    return f"{len(parallels):,} parallels alone{within and ','}{within}"


def assumptions_of(scenario: Scenario) -> tuple[str, ...]:
    request = scenario.request
    lines = [one.remark for one in request.chosen]
    lines += [*_orbit_lines(scenario), *_sensor_lines(scenario), _time_line(scenario)]
    lines += _constraint_lines(scenario) + clock_lines(scenario) + sky_lines(scenario)
    if request.measure.min_gap_s is not None:
        lines.append(f"Gaps shorter than {duration(scenario.min_gap_s)} are left out.")
    if scenario.loss_exponent != default_of("loss_exponent"):
        lines.append(f"The effective gap has a loss exponent of {scenario.loss_exponent:g}.")
    for group in request.fleet:
        if group.mission:
            lines.append(_mission_line(group, scenario))
        elif scenario.kind != "one orbit" and not (
            group.reading or group.settings.ltan or group.settings.positions_deg
        ):
            lines.append(
                f"No --ltan is given: the first node lies at {DEFAULT_LTAN:%H:%M} local time on "
                "2026-01-01."
            )
    lines += request.ground.remarks
    earth_shape = "The paper's sphere and formula 5" if scenario.geometry == "paper" else "WGS 84"
    lines.append(f"{earth_shape}; no {'clouds, ' * (not request.has_clouds)}terrain or duty cycle.")
    return tuple(dict.fromkeys(line.strip() for line in lines))


def _mission_line(group: Group, scenario: Scenario) -> str:
    assert group.mission
    mission, time = catalogue.find(group.mission)[0], scenario.request.time
    has_dates = time.start or time.end or list_epochs_s(scenario.spacecraft)
    # On another orbit they are made-up satellites, which have no history.
    mission_ids = {spacecraft.id for spacecraft in catalogue.find(group.mission)[1].fleet}
    is_as_flown = any(spacecraft.id in mission_ids for spacecraft in scenario.spacecraft)
    if group.reading:
        fleet = f"flown on the element sets of {group.file or 'the study'}"
    elif scenario.kind == "window" and has_dates and is_as_flown:
        fleet = f"with the satellites in service in the window, as known on {mission.as_of}"
    else:
        fleet = f"with the fleet as of {mission.as_of}"
    return f"Catalogue entry {mission.name}, {fleet}. {mission.note}"


def _orbit_lines(scenario: Scenario) -> list[str]:
    orbits = orbits_of(scenario.spacecraft)
    if len(orbits) > 6:
        low_km, *_, high_km = sorted(orbit.altitude_km for orbit in orbits)
        low_deg, *_, high_deg = sorted(orbit.inclination_deg for orbit in orbits)
        return [
            f"{len(orbits):,} orbits at {low_km:,.0f} to {high_km:,.0f} km, inclined "
            f"{low_deg:.1f} to {high_deg:.1f}°."
        ]
    return [
        f"{_who(orbit.satellites)}: {orbit.altitude_km:,.0f} km, inclined "
        f"{orbit.inclination_deg:.2f}°"
        + (f", repeat cycle {orbit.repeat}." if orbit.repeat else ".")
        for orbit in orbits
    ]


def _sensor_lines(scenario: Scenario) -> list[str]:
    carriers: dict[str, list[Observer]] = defaultdict(list)
    for instrument, rows in groupby(scenario.observers, lambda row: row.instrument):
        passes = passes_text(instrument.passes)
        if instrument.adds_sunlit_ascending and scenario.kind == "window":
            passes = "descending passes, and on ascending ones that are sunlit"
        carriers[f"{instrument.sensor}, on {passes}"] += rows
    if len(carriers) == 1:
        return [f"Sensor: {text}." for text in carriers]
    return [f"Sensor of {_who(list_names(rows))}: {text}." for text, rows in carriers.items()]


def _constraint_lines(scenario: Scenario) -> list[str]:
    lines = []
    for constraint in scenario.constraints:
        rows = [row for row in scenario.observers if constraint in row.instrument.constraints]
        whose = "" if len(rows) == len(scenario.observers) else f" of {listed(list_names(rows))}"
        line = f"Looks{whose} count {constraint.describe()}"
        if constraint.is_default:
            line += (
                f", the sensor's own limit ({OPTIONS[constraint.key].flag} sets another, or none)"
            )
        lines.append(f"{line}.")
    return lines


def _time_line(scenario: Scenario) -> str:
    if scenario.kind == "window":
        propagated = not all(row.ephemeris.has_identical_revolutions for row in scenario.observers)
        motion = (
            "element sets propagated by SGP4" if propagated else "tracks held at their mean rates"
        )
        when = window_text(scenario.span)
        if scenario.southern_span:
            when += f" in the north and {window_text(scenario.southern_span)} in the south"
        return f"A window of {when}, with {motion}."
    if not scenario.observers[0].orbit.repeat:
        return "The long run of an orbit that does not repeat."
    return f"The steady state, which repeats after {days_text(scenario.span.length_s)}."


def _who(names: Sequence[str]) -> str:
    unnamed = all(name.startswith(UNNAMED) for name in names)
    return counted(len(names), "satellite") if unnamed else listed(names)
