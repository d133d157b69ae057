"""The assumptions about how the orbits of options, tables and files of states were read."""

from isoroute.base.words import join_names
from isoroute.inputs.fleet.groups import FleetGroup
from isoroute.inputs.fleet.orbit_settings import read_shape
from isoroute.inputs.fleet.placement import DEFAULT_LTAN
from isoroute.inputs.options.parts import FleetSettings
from isoroute.inputs.orbits.records import KeplerianRow, Trajectory
from isoroute.model import earth
from isoroute.planning.lifetime import list_drag_assumptions
from isoroute.planning.scenario import Scenario


def list_orbit_source_assumptions(scenario: Scenario) -> list[str]:
    """List what is assumed about each group's orbit, where its source leaves that open."""
    lines = []
    for group in scenario.request.fleet:
        settings, epoch = group.settings, _format_epoch(group.settings.epoch_s)
        lines += describe_orbit_file(group)
        if (
            settings.has_shape
            and (shape := read_shape(settings)).eccentricity
            and not group.loaded_elements
        ):
            lines.append(f"The argument of perigee is {shape.arg_perigee_deg:g}° on {epoch}.")
        is_placed = group.has_source or settings.ltan or settings.positions_deg
        if scenario.kind != "one orbit" and not is_placed:
            lines.append(
                f"No --ltan is given, so the first ascending node is at {DEFAULT_LTAN:%H:%M} local "
                f"time on {epoch}."
            )
    return lines + list_drag_assumptions(scenario.whole_fleet)


def describe_orbit_file(group: FleetGroup) -> list[str]:
    """Say how a group's table or file of states is interpreted, if it has one."""
    orbits = group.loaded_elements.orbits if group.loaded_elements else ()
    name = group.get_source_name(0) if group.file else ""
    if rows := [row for row in orbits if isinstance(row, KeplerianRow)]:
        epoch = f" on {_format_epoch(group.settings.epoch_s)}" if rows[0].epoch_s is None else ""
        subject = f"{name or 'The table'} is read as"
        if group.settings.osculating:
            return [
                f"{subject} osculating elements in J2000{epoch}, and converted to mean elements."
            ]
        return [
            f"{subject} mean elements of date{epoch}. For osculating elements in J2000, as STK and "
            "GMAT report them, add --osculating."
        ]
    if not (trajectories := [entry for entry in orbits if isinstance(entry, Trajectory)]):
        return []
    bases = join_names(list(dict.fromkeys(entry.basis for entry in trajectories)))
    sentence = f"{name or 'The orbit file'} is {bases}."
    if not trajectories[0].ephemeris.is_tabulated:
        sentence += " Its osculating state is converted to mean elements, which have no drag."
    elif _replaces_trajectory(group.settings):
        sentence += (
            " The orbit options replace its states by a mean orbit with secular J2, which has none "
            "of its manoeuvres or other forces."
        )
    return [sentence]


def _replaces_trajectory(settings: FleetSettings) -> bool:
    """Return whether settings move, turn or copy a source's satellites."""
    is_arranged = settings.ltan or settings.walker or settings.positions_deg
    return bool(is_arranged) or settings.changes_orbit or settings.repeat not in (None, "none")


def _format_epoch(epoch_s: float | None) -> str:
    return earth.format_iso_time(epoch_s or 0.0).removesuffix("T00:00:00Z")
