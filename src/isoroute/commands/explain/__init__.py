"""The vector method's working, read from the arrays that give `revisit` its answer."""

from dataclasses import replace
from typing import Unpack

from isoroute.analysis.evaluation import evaluate
from isoroute.analysis.parallels.vector_working import VectorWorking, finely_timed, working_of
from isoroute.base.errors import MethodError
from isoroute.base.hints import Hint
from isoroute.base.limits import limits, refuse_past
from isoroute.base.words import listed
from isoroute.commands.explain.findings import ExplainFindings, Family, Node, SubModel, Working
from isoroute.commands.explain.result import ExplainView, Explanation
from isoroute.engines.lattice import StepVector, stage_of, three_gaps
from isoroute.ground.parallels import degrees_text
from isoroute.inputs.options.ground import Ground, LatitudeKeywords
from isoroute.inputs.options.parts import EngineKeywords, FleetKeywords, MeasureKeywords
from isoroute.inputs.request import Request, request_for
from isoroute.inputs.sources import Source
from isoroute.model.sensor import DIRECTIONS
from isoroute.planning.assumptions import (
    assumptions_of,
    caption_of,
    ground_text,
    orbits_of,
    subject_of,
)
from isoroute.planning.ground import parallels_for, reachable_belt
from isoroute.planning.one_orbit import obstacle
from isoroute.planning.plan import Plan, plan_on
from isoroute.planning.scenario import scenario_of
from isoroute.search.patterns import with_best_walkers
from isoroute.statistics.stats import LatitudeStats

__all__ = ["Explanation", "Family", "Node", "StepVector", "SubModel", "Working", "explain"]

_USUAL_LATITUDE_DEG = 45.0


class ExplainKeywords(FleetKeywords, LatitudeKeywords, MeasureKeywords, EngineKeywords):
    pass


def explain(*sources: Source, **options: Unpack[ExplainKeywords]) -> Explanation:
    """The working for a fleet on one orbit, as the paper's tables give it. By default at 45°N.

    >>> working = explain("meteor-m", latitudes_deg=55, geometry="paper").latitudes[0]
    >>> round(working.trace_cells, 2), working.stage, working.sub_stage
    (5.45, 2, 4)
    """
    plan = _plan(request_for(Request, "explain", sources, options))
    evaluation, working = evaluate(plan), working_of(plan)
    scenario, vectors = plan.scenario, working.lattice.vectors
    names = [row.name for row in scenario.observers]
    rows = evaluation.by_latitude.latitude_stats(plan.parallels.latitude_deg)
    latitudes = tuple(_at_latitude(working, k, stats, names) for k, stats in enumerate(rows))
    if not scenario.observers[0].orbit.repeat:
        # Its step vectors go on until the digits of a float run out.
        vectors = vectors[: max(one.stage or 2 for one in latitudes) + 2]
    findings = ExplainFindings(
        request=scenario.request,
        caption=caption_of(scenario, ground_text(plan.parallels, plan.is_all_ground), plan.winter),
        notes=evaluation.notes + plan.winter.notes,
        assumptions=assumptions_of(scenario)
        + plan.winter.assumptions
        + _timing_lines(plan, working),
        orbit=orbits_of(scenario.spacecraft)[0],
        step_vectors=vectors,
        latitudes=latitudes,
        subject=subject_of(plan),
        overall=evaluation.stats(),
    )
    return Explanation(ExplainView(findings))


def _plan(request: Request) -> Plan:
    if request.measure.engine == "sweep":
        raise MethodError(
            "explain shows the vector method's working." + Hint("Leave out {engine=sweep}.")
        )
    request = replace(request, measure=replace(request.measure, engine="vector"))
    scenario = scenario_of(request)
    if reason := obstacle(scenario):
        raise MethodError(
            f"The vector method does not apply: {reason}." + Hint("Use {command:revisit}.")
        )
    ground = request.ground
    if not ground.latitudes_deg:
        north_deg = reachable_belt(scenario).north_deg
        usual_deg = _USUAL_LATITUDE_DEG if north_deg > _USUAL_LATITUDE_DEG else round(north_deg / 2)
        ground = Ground(latitudes_deg=(float(usual_deg),))
    if (chosen := with_best_walkers(replace(request, ground=ground))).chosen:
        scenario = scenario_of(replace(chosen, ground=request.ground))
    parallels, notes = parallels_for(scenario, ground)
    size, way_out = (
        2 * len(scenario.observers) * len(parallels),
        "Explain fewer latitudes or satellites.",
    )
    refuse_past(limits.get().latitudes, size, "sub-models", way_out)
    return plan_on(scenario, parallels, notes)


def _timing_lines(plan: Plan, working: VectorWorking) -> tuple[str, ...]:
    rough = finely_timed(plan, working)
    places = [degrees_text(one) for one in plan.parallels.latitude_deg[rough]]
    text = (
        f"At {listed(places)}, one time for each trace is too rough. The sub-models show it, but "
        "the gaps come from traces that are timed along their length."
    )
    return (text,) if places else ()


def _at_latitude(
    working: VectorWorking, parallel: int, stats: LatitudeStats, names: list[str]
) -> Working:
    vectors, trace_cells = working.lattice.vectors, working.trace_cells(parallel)
    if trace_cells == 0:
        return Working(stats.latitude_deg, 0.0, None, None, None, 0.0, (), (), (), stats)
    families = {
        shift.family: Family(
            names[shift.satellite], DIRECTIONS[shift.side], shift.x_cells, shift.y_revs
        )
        for shift in working.shifts(parallel)
    }
    nodes: dict[int, list[Node]] = {}
    for column in working.columns(parallel):
        top, share = families[column.family], float(column.width_cells / trace_cells)
        node = Node(
            top.satellite, top.direction, float(column.x_cells), float(column.y_revs), share
        )
        nodes.setdefault(column.origin, []).append(node)
    return Working(
        stats.latitude_deg,
        trace_cells,
        *stage_of(vectors, trace_cells),
        transition=working.transition(parallel),
        slope_revs_per_cell=working.slope_revs_per_cell(parallel),
        three_gaps=tuple(three_gaps(vectors, trace_cells).items()),
        families=tuple(families.values()),
        sub_models=tuple(
            SubModel(origin.satellite, origin.direction, index, tuple(nodes[number]))
            for index, (number, origin) in enumerate(families.items())
            if number in nodes
        ),
        stats=stats,
    )
