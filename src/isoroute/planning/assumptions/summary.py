"""The assumptions behind a result, in full and in summary."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from isoroute.access.constraints.viewing import MaxGsd
from isoroute.base.quantities import format_days, format_duration
from isoroute.base.words import format_count, join_names
from isoroute.inputs import catalogue
from isoroute.inputs.fleet.groups import FleetGroup
from isoroute.inputs.options.table import OPTIONS, get_default
from isoroute.model import earth
from isoroute.model.constraint import Constraint
from isoroute.model.cycle import RepeatCycle, cycle_to_dict
from isoroute.model.gsd import format_gsd
from isoroute.model.instrument import MICROWAVE_KINDS, Instrument
from isoroute.model.orbit import Orbit, format_altitude, list_nominal_altitudes_km
from isoroute.model.sensor import describe_pass_directions
from isoroute.model.spacecraft import (
    DEFAULT_NAME_PREFIX,
    Observer,
    Spacecraft,
    SpacecraftId,
    list_default_starts_s,
    list_names,
)
from isoroute.model.span import format_window
from isoroute.planning.assumptions.effects import (
    list_clock_assumptions,
    list_cloud_assumptions,
)
from isoroute.planning.assumptions.orbits import list_orbit_source_assumptions
from isoroute.planning.assumptions.sites import list_site_assumptions
from isoroute.planning.scenario import Scenario
from isoroute.planning.sunlight.night import list_night_assumptions

#: By default, more lines of one kind than this are replaced by a summary.
_MAX_LINES_OF_A_KIND = 3
#: More orbits than this are summarised even in the full assumptions. A fleet can have thousands.
_MAX_LISTED_ORBITS = 30
#: The passes that an instrument uses in a window, by the directions that it uses only when sunlit.
_SUNLIT_PASS_PHRASES = {
    "ascending": "descending and sunlit ascending passes",
    "descending": "ascending and sunlit descending passes",
    "both": "all sunlit passes",
}
#: How the GSD off nadir is stated, by the rule.
_GSD_RULE_PHRASES = {"mean": "mean of both axes off nadir", "worst": "cross-track axis off nadir"}


@dataclass(frozen=True)
class OrbitSummary:
    """An orbit's size, inclination and repeat cycle, with the satellites that share it.

    Example:
        >>> import isoroute
        >>> (orbit,) = isoroute.revisit("landsat", latitudes_deg=0).orbits
        >>> orbit.satellites, str(orbit.repeat), round(orbit.altitude_km)
        (('LANDSAT 8', 'LANDSAT 9'), '233/16', 700)
    """

    #: Names of the satellites on this orbit.
    satellites: tuple[str, ...]
    #: The repeat cycle of the ground track, or None if the track does not repeat.
    repeat: RepeatCycle | None
    #: The mean semi-major axis minus the equatorial radius of 6378.137 km.
    altitude_km: float
    #: The mean inclination.
    inclination_deg: float
    #: The time from one ascending node to the next.
    nodal_period_s: float
    #: The mean eccentricity.
    eccentricity: float = field(default=0.0, kw_only=True)

    @property
    def perigee_km(self) -> float:
        """The altitude of the mean perigee above the equatorial radius."""
        return self.altitude_km - self.eccentricity * (
            earth.EQUATORIAL_RADIUS_KM + self.altitude_km
        )

    @property
    def apogee_km(self) -> float:
        """The altitude of the mean apogee above the equatorial radius."""
        return 2 * self.altitude_km - self.perigee_km

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as they appear in JSON output."""
        return vars(self) | {
            "satellites": list(self.satellites),
            "repeat": cycle_to_dict(self.repeat),
            "perigee_km": self.perigee_km,
            "apogee_km": self.apogee_km,
        }


def summarise_orbits(fleet: Sequence[Spacecraft]) -> tuple[OrbitSummary, ...]:
    """Group a fleet's spacecraft by mean orbit, and return one summary for each orbit."""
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
            eccentricity=orbit.eccentricity,
        )
        for orbit, members in names.items()
    )


def list_assumptions(scenario: Scenario) -> tuple[str, ...]:
    """List all the assumptions of a scenario as sentences, from its orbits to the Earth model."""
    request = scenario.request
    lines = [choice.remark for choice in request.chosen_patterns]
    lines += _describe_orbits(summarise_orbits(scenario.spacecraft))
    lines += _describe_sensors(scenario)
    lines.append(_describe_interval(scenario))
    lines += [_describe_constraint(constraint, scenario) for constraint in scenario.constraints]
    lines += list_night_assumptions(request, scenario.observers)
    lines += list_clock_assumptions(scenario) + list_cloud_assumptions(scenario)
    if scenario.min_duration_s:
        duration = format_duration(scenario.min_duration_s)
        lines.append(f"An access by one satellite counts if it lasts at least {duration}.")
    if scenario.fold > 1:
        lines.append(f"A point is covered only while at least {scenario.fold:,} satellites see it.")
    if request.measure.min_gap_s is not None:
        lines.append(f"Gaps shorter than {format_duration(scenario.min_gap_s)} are ignored.")
    if scenario.loss_exponent != get_default("loss_exponent"):
        lines.append(f"The effective gap uses a loss exponent of {scenario.loss_exponent:g}.")
    lines += _describe_missions(scenario) + _list_mission_notes(scenario)
    lines += list_orbit_source_assumptions(scenario)
    lines += request.ground.remarks
    lines += list_site_assumptions(request)
    earth_model = "the paper's sphere (formula 5)" if scenario.geometry == "paper" else "WGS 84"
    omissions = "Terrain" if request.has_clouds else "Clouds, terrain"
    if request.ground.mask or request.usable.station_mask:
        omissions += " other than the mask"
    tasking = "competing orders" if getattr(request, "plan", None) else "tasking"
    omissions += f", duty cycle and {tasking}"
    lines.append(f"Geometric access on {earth_model}. {omissions} are not modelled.")
    return tuple(dict.fromkeys(line.strip() for line in lines))


def summarise_assumptions(scenario: Scenario) -> dict[str, str]:
    """Map each assumption that belongs to a long list to the summary that replaces the list."""
    summaries: dict[str, str] = {}
    default_constraints = [c for c in scenario.constraints if c.is_default]
    if len(default_constraints) > 1:
        flags = dict.fromkeys(OPTIONS[constraint.key].flag for constraint in default_constraints)
        summary = f"Sensors use their catalogue defaults for {join_names(list(flags))}."
        for constraint in default_constraints:
            summaries[_describe_constraint(constraint, scenario)] = summary
    if len(scenario.observers) <= _MAX_LINES_OF_A_KIND:
        return summaries

    orbits = summarise_orbits(scenario.spacecraft)
    if _MAX_LINES_OF_A_KIND < len(orbits) <= _MAX_LISTED_ORBITS:
        summaries |= dict.fromkeys(_describe_orbits(orbits), _describe_orbit_range(orbits))
    if len(sensors := _describe_sensors(scenario)) > _MAX_LINES_OF_A_KIND:
        satellites = format_count(len(scenario.spacecraft), "satellite")
        summaries |= dict.fromkeys(sensors, f"{len(sensors)} different sensors on {satellites}.")
    if len(notes := _list_mission_notes(scenario)) > _MAX_LINES_OF_A_KIND:
        summaries |= dict.fromkeys(
            notes, f"The catalogue has {len(notes)} notes on these missions."
        )
    return summaries


def _list_used_groups(scenario: Scenario) -> list[FleetGroup]:
    """List the request's groups, without the missions that the constraints have removed."""
    if not any(note.code == "instrument-left-out" for note in scenario.notes):
        return list(scenario.request.fleet)
    sources = {spacecraft.source for spacecraft in scenario.spacecraft}
    return [group for group in scenario.request.fleet if group.get_source_name(0) in sources]


def _describe_missions(scenario: Scenario) -> list[str]:
    """List the catalogue missions, in one sentence for each way of choosing their satellites."""
    names_by_basis: dict[str, dict[str, None]] = defaultdict(dict)
    for group in _list_used_groups(scenario):
        if group.mission:
            name = catalogue.find_mission(group.mission)[0].name
            names_by_basis[_describe_mission_basis(group, scenario)][name] = None
    return [
        f"From the catalogue: {join_names(list(names), len(names))}, {basis}."
        for basis, names in names_by_basis.items()
    ]


def _describe_mission_basis(group: FleetGroup, scenario: Scenario) -> str:
    """Say which satellites and orbits of a catalogue mission are used, such as "as of <date>"."""
    assert group.mission
    mission, mission_sensor = catalogue.find_mission(group.mission)
    if group.loaded_elements:
        return f"propagated from the element sets in {group.file or 'the study'}"
    time = scenario.request.time
    has_dates = time.start or time.end or list_default_starts_s(scenario.spacecraft)
    # A mission that is moved to another orbit is only a template, and has no history.
    mission_ids = {spacecraft.id for spacecraft in mission_sensor.fleet}
    is_real = any(spacecraft.id in mission_ids for spacecraft in scenario.spacecraft)
    if scenario.kind == "window" and has_dates and is_real:
        return f"with the satellites operational in the window, as known on {mission.as_of}"
    return f"with the fleet as of {mission.as_of}"


def _list_mission_notes(scenario: Scenario) -> list[str]:
    """List the catalogue's notes, each once, after the names of the missions that share it."""
    names_by_note: dict[str, dict[str, None]] = defaultdict(dict)
    for group in _list_used_groups(scenario):
        if group.mission and (mission := catalogue.find_mission(group.mission)[0]).note:
            names_by_note[mission.note.strip()][mission.name] = None
    return [
        f"{join_names(list(names), len(names))}: {note}" for note, names in names_by_note.items()
    ]


def _describe_orbits(orbits: Sequence[OrbitSummary]) -> list[str]:
    """Write one sentence for each orbit, or a single sentence for very many orbits."""
    if len(orbits) > _MAX_LISTED_ORBITS:
        return [_describe_orbit_range(orbits)]
    # Orbits that would get the same sentence share one, which counts all their satellites.
    names_by_sentence = defaultdict[tuple[str, str], list[str]](list)
    for orbit in orbits:
        names = names_by_sentence[name_satellites(orbit.satellites), _describe_orbit(orbit)]
        known = set(names)
        names += [name for name in orbit.satellites if name not in known]
    return [f"{name_satellites(names)}: {text}." for (_, text), names in names_by_sentence.items()]


def _describe_orbit(orbit: OrbitSummary) -> str:
    """State an orbit's altitude and inclination, and any repeat cycle."""
    altitude = format_altitude(orbit.perigee_km, orbit.apogee_km)
    cycle = f", repeat cycle {orbit.repeat}" if orbit.repeat else ""
    return f"{altitude}, inclined {orbit.inclination_deg:.2f}°{cycle}"


def _describe_orbit_range(orbits: Sequence[OrbitSummary]) -> str:
    """State the number of orbits and the range of their altitudes and inclinations."""
    low_km, *_, high_km = sorted(
        altitude_km
        for orbit in orbits
        for altitude_km in list_nominal_altitudes_km(orbit.perigee_km, orbit.apogee_km)
    )
    low_deg, *_, high_deg = sorted(orbit.inclination_deg for orbit in orbits)
    names = list(dict.fromkeys(name for orbit in orbits for name in orbit.satellites))
    subject = f"{name_satellites(names)}: " if len(names) == 1 else ""
    return (
        f"{subject}{len(orbits):,} orbits at {low_km:,.0f} to {high_km:,.0f} km, inclined "
        f"{low_deg:.1f} to {high_deg:.1f}°."
    )


def _describe_sensors(scenario: Scenario) -> list[str]:
    """Write one sentence for each distinct sensor, naming the satellites that carry it."""
    carriers: dict[str, list[Observer]] = defaultdict(list)
    for instrument, observers in groupby(scenario.observers, lambda row: row.instrument):
        passes = describe_pass_directions(instrument.passes)
        if instrument.sunlit_passes and scenario.kind == "window":
            passes = _SUNLIT_PASS_PHRASES[instrument.sunlit_passes]
        carriers[f"{instrument.sensor}, on {passes}{_describe_imaging(instrument)}"] += observers
    if len(carriers) == 1:
        return [f"Sensor: {sensor}." for sensor in carriers]
    return [
        f"Sensor of {name_satellites(list_names(observers))}: {sensor}."
        for sensor, observers in carriers.items()
    ]


def _describe_imaging(instrument: Instrument) -> str:
    """Write the clause that gives an instrument's kind, GSD and image width, if they matter."""
    is_gsd_used = any(constraint.key == MaxGsd.key for constraint in instrument.constraints)
    if not (instrument.is_user_defined or is_gsd_used):
        return ""
    parts: list[str] = [instrument.kind] if instrument.kind else []
    if gsd := instrument.gsd:
        parts.append(f"GSD {format_gsd(gsd.nadir_m)}")
        if instrument.scales_with_range:
            parts[-1] += " at nadir"
        if gsd.altitude_km and instrument.kind not in MICROWAVE_KINDS:
            parts[-1] += f" from {gsd.altitude_km:,g} km"
        if instrument.scales_with_range:
            parts.append(_GSD_RULE_PHRASES[gsd.rule])
    if instrument.image_width_km:
        parts.append(f"images {instrument.image_width_km:g} km wide")
    return f" ({', '.join(parts)})" if parts else ""


def _describe_constraint(constraint: Constraint, scenario: Scenario) -> str:
    """Write the sentence that states a constraint and the satellites to which it applies."""
    observers = [row for row in scenario.observers if constraint in row.instrument.constraints]
    applies_to_all = len(observers) == len(scenario.observers)
    satellites = "" if applies_to_all else f" by {join_names(list_names(observers))}"
    sentence = f"Looks{satellites} count {constraint.describe()}."
    if constraint.is_default:
        sentence += f" This is the sensor's default; {OPTIONS[constraint.key].flag} overrides it."
    return sentence


def _describe_interval(scenario: Scenario) -> str:
    """Write the sentence that states the analysis window and propagator, or the steady state."""
    if scenario.kind == "window":
        ephemerides = [row.ephemeris for row in scenario.observers]
        propagated = [entry for entry in ephemerides if not entry.has_identical_revolutions]
        motion = join_names(
            list(dict.fromkeys(entry.method for entry in propagated or ephemerides))
        )
        window = format_window(scenario.span)
        if scenario.southern_span:
            window += f" in the north and {format_window(scenario.southern_span)} in the south"
        return f"A window of {window}, with {motion}."
    if not scenario.observers[0].orbit.repeat:
        return "Long-run statistics of an orbit whose ground track does not repeat."
    return (
        f"Steady state: the pattern of looks repeats after {format_days(scenario.span.length_s)}."
    )


def name_satellites(names: Sequence[str]) -> str:
    """Join satellites' names for a sentence, or count the satellites if they are unnamed."""
    if all(name.startswith(DEFAULT_NAME_PREFIX) for name in names):
        return format_count(len(names), "satellite")
    return join_names(names)
