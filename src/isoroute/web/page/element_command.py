"""The command that analyses a design's exported element sets as the design was analysed.

Element sets hold only orbits, so the command must supply the sensor, the ground and the dates.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

from isoroute.base.errors import InputError
from isoroute.base.figures_of_merit import FigureOfMerit
from isoroute.base.quantities import DAY_S, format_duration, format_percent
from isoroute.commands.revisit.findings import RevisitFindings
from isoroute.inputs.options.table import OPTIONS
from isoroute.inputs.study.reader import parse_study_table
from isoroute.inputs.study_writer import format_setting
from isoroute.model import earth
from isoroute.model.instrument import Instrument
from isoroute.model.reach import GROUND_KM, INCIDENCE_DEG, OFF_NADIR_DEG
from isoroute.model.sensor import RoundSensor, Sensor
from isoroute.planning.scenario import Scenario
from isoroute.planning.sunlight.daylight import get_sun_limit_deg
from isoroute.web.library_call import LibraryCall, render_bytes
from isoroute.web.page.code import OptionTexts, format_command_line

#: A command reproduces a design if its gap differs by less than this fraction, which is about the
#: last of the three digits that a headline shows.
_GAP_TOLERANCE = 0.01
#: The same for coverage. It is the accuracy that the manual promises.
_COVERAGE_TOLERANCE = 1e-3
_MIXED_INSTRUMENTS = (
    "The satellites have different sensors, which element sets cannot hold, so no single command "
    "reproduces the design from them. Use the study file."
)


def build_element_commands(
    design: LibraryCall, ground: OptionTexts, file_stem: str
) -> Mapping[str, str]:
    """Return the command for each element format, and a `caveat` if its result would differ.

    Args:
        design: The `revisit` call on the design's study.
        ground: The options that specify the design's ground, as the user would type them.
    """
    view = design.run()
    options = _list_fleet_and_time_options(view.findings.evaluation.plan.scenario)
    if options is None:
        return {"caveat": _MIXED_INSTRUMENTS}
    options |= _list_merit_options(view.findings.evaluation.plan.scenario)
    (study,) = design.sources
    ground_settings = {
        key: value
        for key, value in study.settings.items()
        if OPTIONS[key].topic in ("latitudes", "area", "sites", "places")
    }
    try:
        elements = parse_study_table({"elements": render_bytes(view, "tle").decode()}, "", None)
        source = replace(elements, settings=ground_settings)
        exported = LibraryCall("revisit", (source,), options).run()
        caveat = _describe_difference(view.findings, exported.findings)
    except InputError:
        caveat = "This command is too large for the explorer to check. The study file is exact."
    commands = {
        suffix: format_command_line("revisit", [f"{file_stem}.{suffix}"], {**options, **ground})
        for suffix in ("tle", "xml")
    }
    return commands | {"caveat": caveat}


def _list_fleet_and_time_options(scenario: Scenario) -> dict[str, str | list[str]] | None:
    """List the options that element sets lack, or return None if the satellites differ in them."""
    first, *others = (_list_instrument_options(row.instrument) for row in scenario.observers)
    sun_limits_deg = {get_sun_limit_deg(row.instrument) for row in scenario.observers}
    if len(sun_limits_deg) > 1 or any(other != first for other in others):
        return None
    options, (sun_limit_deg,) = first, sun_limits_deg
    if options.get("kind") == "optical":
        # An optical instrument's implied Sun limit is replaced below, if the design has one.
        options["min_sun_elevation_deg"] = "none"
    if scenario.kind != "window":
        cycles = {observer.orbit.repeat for observer in scenario.observers}
        return options | ({"repeat": str(cycles.pop() or "none")} if len(cycles) == 1 else {})
    options["start"] = format_setting(earth.to_datetime(round(scenario.span.start_s)))
    options["start"] = str(options["start"]).removesuffix("T00:00:00Z")
    options["days"] = format_setting(scenario.span.length_s / DAY_S)
    if sun_limit_deg is not None:
        options["min_sun_elevation_deg"] = format_setting(sun_limit_deg)
    if scenario.clock_elevation_deg is not None:
        options["clock"] = "daylight"
    return options


def _list_merit_options(scenario: Scenario) -> dict[str, str | list[str]]:
    """List the options that say what counts as coverage, and by what the design is judged."""
    request, options = scenario.request, dict[str, str | list[str]]()
    if scenario.fold > 1:
        options["fold"] = str(scenario.fold)
    if scenario.min_duration_s:
        options["min_duration_s"] = f"{scenario.min_duration_s:g}s"
    if request.merit.require:
        options["require"] = [requirement.text for requirement in request.merit.require]
    return options


def _list_instrument_options(instrument: Instrument) -> dict[str, str | list[str]]:
    """List the options that define an instrument's geometry, and its constraints but daylight."""
    options = _list_sensor_options(instrument.sensor) | {"passes": instrument.passes}
    skipped_keys = ["min_sun_elevation_deg"]
    if instrument.sensor.limits.gsd_height_km < math.inf:
        options |= {"gsd_m": str(instrument.gsd), "kind": instrument.kind or "optical"}
    else:
        skipped_keys.append("max_gsd_m")
    constraints = (entry for entry in instrument.constraints if entry.key not in skipped_keys)
    return options | {entry.key: format_setting(entry.limit) for entry in constraints}


def _list_sensor_options(sensor: Sensor) -> dict[str, str | list[str]]:
    """List the options that define a sensor's geometry."""
    edge = sensor.outer_edge
    if isinstance(sensor, RoundSensor):
        if sensor.edge_unit == OFF_NADIR_DEG:
            return {"cone_deg": f"{edge:g}"}
        return {"min_elevation_deg": f"{90 - edge:g}"}
    if sensor.edge_unit == OFF_NADIR_DEG:
        return {"off_nadir_deg": f"{edge:g}"}
    if sensor.edge_unit == INCIDENCE_DEG:
        left_edge, right_edge = sensor.strips[0][0], sensor.strips[-1][1]
        look = "both" if left_edge < 0 < right_edge else "right" if right_edge > 0 else "left"
        near = 0 if sensor.is_centred else min(map(abs, sensor.strips[0]))
        return {"incidence_deg": f"{near:g}:{edge:g}", "look": look}
    assert sensor.edge_unit == GROUND_KM
    if sensor.is_centred:
        return {"swath_km": f"{2 * edge:g}"}
    return {"strips_km": [f"{left:g}:{right:g}" for left, right in sensor.strips]}


def _describe_difference(design: RevisitFindings, exported: RevisitFindings) -> str:
    """Say what the exported element sets give instead of the design's result, or return ""."""
    objective: FigureOfMerit = design.request.ranking_figure
    design_s, exported_s = (
        objective.get_value(findings.overall) or 0.0 for findings in (design, exported)
    )
    if abs(exported.overall.coverage - design.overall.coverage) > _COVERAGE_TOLERANCE:
        difference = f"the coverage is {format_percent(exported.overall.coverage)}"
    elif changed := [
        after
        for before, after in zip(design.requirements, exported.requirements, strict=True)
        if before.met != after.met
    ]:
        difference = f"“{changed[0].text}” is {'met' if changed[0].met else 'not met'}"
    elif not math.isclose(exported_s, design_s, rel_tol=_GAP_TOLERANCE):
        gap = format_duration(exported_s, 3, exported.is_daylight)
        difference = f"the {objective.label} is {gap}"
    else:
        return ""
    return (
        f"With this command {difference}, because SGP4 does not follow the designed orbits "
        "exactly. The study file reproduces the design."
    )
