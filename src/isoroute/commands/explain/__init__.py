"""The `explain` command, which shows the intermediate results of the vector method.

They are read from the same arrays from which `revisit` computes its result.
"""

from dataclasses import replace
from typing import Unpack

from isoroute.analysis.evaluation import evaluate
from isoroute.analysis.parallels.vector_intermediates import (
    VectorIntermediates,
    compute_vector_intermediates,
    flag_finely_timed_parallels,
)
from isoroute.base.errors import MethodError
from isoroute.base.hints import Hint
from isoroute.base.limits import limits, require_within_limit
from isoroute.base.words import join_names
from isoroute.commands.explain.findings import ExplainFindings, Family, Node, SubModel, Working
from isoroute.commands.explain.result import ExplainView, Explanation
from isoroute.engines.lattice import StepVector, compute_three_gaps, find_stage
from isoroute.ground.parallels import format_latitude
from isoroute.inputs.options.ground import GroundSettings, LatitudeKeywords
from isoroute.inputs.options.parts import EngineKeywords, FleetKeywords, MeasureKeywords
from isoroute.inputs.request import Request, SteadyStateRequest, parse_request
from isoroute.inputs.sources import Source
from isoroute.model.sensor import DIRECTIONS
from isoroute.planning.assumptions.headline import (
    describe_ground,
    format_caption,
    format_headline_subject,
)
from isoroute.planning.assumptions.summary import (
    list_assumptions,
    summarise_assumptions,
    summarise_orbits,
)
from isoroute.planning.ground import choose_requested_parallels, compute_reachable_belt
from isoroute.planning.plan import Plan, build_plan_for_parallels
from isoroute.planning.scenario import build_scenario
from isoroute.planning.vector_fleet import find_vector_method_obstacle
from isoroute.search.patterns import choose_walker_patterns
from isoroute.statistics.stats import LatitudeStats

__all__ = ["Explanation", "Family", "Node", "StepVector", "SubModel", "Working", "explain"]

#: The latitude that is explained if none is specified. Most Earth-observation orbits reach it.
_DEFAULT_LATITUDE_DEG = 45.0


class ExplainKeywords(FleetKeywords, LatitudeKeywords, MeasureKeywords, EngineKeywords):
    """The keyword arguments that `explain` accepts."""


def explain(*sources: Source, **options: Unpack[ExplainKeywords]) -> Explanation:
    """Show step by step how the vector method computes the gaps of a fleet on one orbit.

    The result has the quantities in the paper's tables: the step vectors of the lattice and, for
    each latitude, the trace length, stage, shift vectors, sub-models and gaps. Longitude is in
    cells and time is in revolutions. For a repeat cycle of T revolutions, a cell is 1/T of a
    parallel.

    Args:
        *sources: The fleet, as for `revisit`: mission names, element files or a study. All its
            satellites must share one orbit, although their planes and phases may differ.
        **options: The fleet, sensor and measurement options of `revisit`. `latitudes_deg` selects
            the parallels. The default is 45°N, or half the highest latitude that the fleet
            reaches if that is 45° or less. `geometry="paper"` reproduces the paper's figures.

    Returns:
        The step vectors, and a `Working` for each latitude.

    Raises:
        InputError: An option is invalid, the vector method does not apply to the fleet, or the
            request has too many sub-models.

    Example:
        >>> working = explain("meteor-m", latitudes_deg=55, geometry="paper").latitudes[0]
        >>> round(working.trace_cells, 2), working.stage, working.sub_stage
        (5.45, 2, 4)
    """
    plan = _plan_explanation(parse_request(SteadyStateRequest, "explain", sources, options))
    evaluation, vector_working = evaluate(plan), compute_vector_intermediates(plan)
    scenario, vectors = plan.scenario, vector_working.lattice.vectors
    satellite_names = [observer.name for observer in scenario.observers]
    latitude_stats = evaluation.by_latitude.to_latitude_stats(plan.parallels.latitude_deg, ())
    latitudes = tuple(
        _build_latitude_working(vector_working, parallel, stats, satellite_names)
        for parallel, stats in enumerate(latitude_stats)
    )
    if not scenario.observers[0].orbit.repeat:
        # Without a repeat cycle, the step vectors continue to the limit of floating-point
        # precision. Only those that the latitudes use are listed.
        last_stage = max(working.stage or 2 for working in latitudes)
        vectors = vectors[: last_stage + 2]
    findings = ExplainFindings(
        request=scenario.request,
        caption=format_caption(
            scenario, describe_ground(plan.parallels, plan.covers_all_ground), plan.winter_caveats
        ),
        notes=evaluation.notes + plan.winter_caveats.notes,
        assumptions=list_assumptions(scenario)
        + plan.winter_caveats.assumptions
        + _list_timing_assumptions(plan, vector_working),
        assumption_summaries=summarise_assumptions(scenario),
        orbit=summarise_orbits(scenario.spacecraft)[0],
        step_vectors=vectors,
        latitudes=latitudes,
        subject=format_headline_subject(plan),
        terms=scenario.terms,
        overall=evaluation.summarise_overall(),
    )
    return Explanation(ExplainView(findings))


def _plan_explanation(request: Request) -> Plan:
    """Plan the request for the vector engine, or raise `MethodError` if that does not apply."""
    if request.measure.engine == "sweep":
        raise MethodError(
            "explain describes the vector method only." + Hint("Leave out {engine=sweep}.")
        )
    request = replace(request, measure=replace(request.measure, engine="vector"))
    scenario = build_scenario(request)
    if reason := find_vector_method_obstacle(scenario):
        raise MethodError(
            f"The vector method does not apply: {reason}." + Hint("Use {command:revisit}.")
        )
    ground = request.ground
    if not ground.latitudes_deg:
        north_deg = compute_reachable_belt(scenario).north_deg
        reaches_default = north_deg > _DEFAULT_LATITUDE_DEG
        latitude_deg = _DEFAULT_LATITUDE_DEG if reaches_default else round(north_deg / 2)
        ground = GroundSettings(latitudes_deg=(float(latitude_deg),))
    walker_request = choose_walker_patterns(replace(request, ground=ground))
    if walker_request.chosen_patterns:
        scenario = build_scenario(replace(walker_request, ground=request.ground))
    parallels, notes = choose_requested_parallels(scenario, ground)
    # Each satellite has an ascending and a descending sub-model on each parallel.
    sub_model_count = 2 * len(scenario.observers) * len(parallels)
    hint = "Use fewer latitudes or satellites."
    require_within_limit(limits.get().latitudes, sub_model_count, "sub-models", hint)
    return build_plan_for_parallels(scenario, parallels, notes)


def _list_timing_assumptions(plan: Plan, vector_working: VectorIntermediates) -> tuple[str, ...]:
    """Return a line naming any latitudes whose gaps use finer timing than their sub-models."""
    is_finely_timed = flag_finely_timed_parallels(plan, vector_working)
    latitude_labels = [
        format_latitude(latitude_deg)
        for latitude_deg in plan.parallels.latitude_deg[is_finely_timed]
    ]
    text = (
        f"At {join_names(latitude_labels)}, a single time for each trace is not accurate enough. "
        "The sub-models use that single time, but the gaps use times that vary along each trace."
    )
    return (text,) if latitude_labels else ()


def _build_latitude_working(
    vector_working: VectorIntermediates,
    parallel: int,
    stats: LatitudeStats,
    satellite_names: list[str],
) -> Working:
    """Collect the vector method's intermediate results for the parallel with this index."""
    vectors, trace_cells = vector_working.lattice.vectors, vector_working.get_trace_cells(parallel)
    if trace_cells == 0:
        return Working(
            latitude_deg=stats.latitude_deg,
            trace_cells=0.0,
            stage=None,
            sub_stage=None,
            transition=None,
            slope_revs_per_cell=0.0,
            three_gaps=(),
            families=(),
            sub_models=(),
            stats=stats,
        )
    families = {
        shift.family: Family(
            satellite_names[shift.satellite], DIRECTIONS[shift.side], shift.x_cells, shift.y_revs
        )
        for shift in vector_working.list_shifts(parallel)
    }
    nodes_by_origin: dict[int, list[Node]] = {}
    for column in vector_working.get_columns(parallel):
        next_family = families[column.family]
        node = Node(
            satellite=next_family.satellite,
            direction=next_family.direction,
            x_cells=float(column.x_cells),
            y_revs=float(column.y_revs),
            frequency=float(column.width_cells / trace_cells),
        )
        nodes_by_origin.setdefault(column.origin, []).append(node)
    stage, sub_stage = find_stage(vectors, trace_cells)
    return Working(
        latitude_deg=stats.latitude_deg,
        trace_cells=trace_cells,
        stage=stage,
        sub_stage=sub_stage,
        transition=vector_working.compute_transition(parallel),
        slope_revs_per_cell=vector_working.compute_slope_revs_per_cell(parallel),
        three_gaps=tuple(compute_three_gaps(vectors, trace_cells).items()),
        families=tuple(families.values()),
        sub_models=tuple(
            SubModel(origin.satellite, origin.direction, index, tuple(nodes_by_origin[family_id]))
            for index, (family_id, origin) in enumerate(families.items())
            if family_id in nodes_by_origin
        ),
        stats=stats,
    )
