"""The `timeline` command: revisit period by period, as satellites are launched, decay and fail."""

import math
from collections.abc import Sequence
from typing import Unpack

import numpy as np

from isoroute.analysis.compliance.ground_points import WeightedPoints
from isoroute.analysis.compliance.point_values import require_available_figures
from isoroute.analysis.timeline.crossing_gaps import AREA_POINTS, NO_CROSSING, measure_crossings
from isoroute.analysis.timeline.failures import Failures
from isoroute.analysis.timeline.period import PeriodOutcome, PeriodTask
from isoroute.analysis.timeline.trials import choose_points
from isoroute.base.errors import SettingError
from isoroute.base.hints import Hint
from isoroute.base.notes import Note, Notes
from isoroute.base.work import progress
from isoroute.commands.timeline.findings import (
    Event,
    Period,
    PeriodGroup,
    Spread,
    TimelineFindings,
    list_events,
    summarise_period,
)
from isoroute.commands.timeline.periods import list_periods, resolve_dates
from isoroute.commands.timeline.remarks import (
    build_edge_notes,
    list_timeline_assumptions,
    merge_period_notes,
    select_window_notes,
)
from isoroute.commands.timeline.request import TimelineKeywords, TimelineRequest
from isoroute.commands.timeline.result import Timeline, TimelineView
from isoroute.inputs.request import parse_request
from isoroute.inputs.sources import Source
from isoroute.planning.assumptions.headline import (
    describe_plan_ground,
    format_caption,
    format_sensor_qualifier,
)
from isoroute.planning.assumptions.summary import list_assumptions, summarise_assumptions
from isoroute.planning.fleet_size import FleetSize
from isoroute.planning.plan import Plan, build_plan
from isoroute.search.execution.workers import Executor, run_interruptibly
from isoroute.search.patterns import choose_walker_patterns

__all__ = ["Event", "Period", "PeriodGroup", "Spread", "Timeline", "timeline"]


def timeline(
    *sources: Source, executor: Executor | None = None, **options: Unpack[TimelineKeywords]
) -> Timeline:
    """Compute revisit for each period of a long window, as the fleet changes.

    Without failures, each period has the figures that `revisit` gives for the same satellites,
    ground and dates. With `mtbf_s`, it also has their spread over random trials.

    Args:
        *sources: Missions, `Fleet` objects, orbit files or a study, as for `revisit`.
        executor: A `concurrent.futures` executor or a Dask client on which to run the periods. By
            default they run on this computer. The result is the same on any of them.
        **options: Options as for `revisit`, of which `days` or `end` is required. `every_s` is the
            length of a period, such as "1y". `drag_kg_m2` lets orbits decay, and `mtbf_s` lets
            satellites fail. The window starts by default at the first `launch`.

    Returns:
        The periods, and the launches, retirements and re-entries.

    Raises:
        InputError: An input is invalid, or the method does not cover the case.
        KeyboardInterrupt: If the run is interrupted. Its `best` attribute is a `Timeline` of the
            finished periods, or None.

    Example:
        >>> result = timeline("landsat", at=(47, 7), start="2020-01-01", days="3y", every_s="1y")
        >>> [(event.satellite, event.event) for event in result.events][0]
        ('LANDSAT 9', 'launch')
    """
    request = parse_request(TimelineRequest, "timeline", sources, options)
    if request.runs and not request.mtbf_s:
        raise SettingError("runs", request.runs, "needs failures." + Hint("Also set {mtbf_s}."))
    request = resolve_dates(request)
    spans = list_periods(request)
    plan = build_plan(choose_walker_patterns(request))
    require_available_figures(plan.scenario)
    failures = edge_points = None
    if request.mtbf_s:
        failures = Failures.for_scenario(
            plan.scenario, request.mtbf_s, request.trial_count, request.seed
        )
    if not request.sample_s and len(spans) > 1:
        edge_points = choose_points(plan, AREA_POINTS)

    def build_timeline(outcomes: list[PeriodOutcome], *notes: Note) -> Timeline:
        is_finished = len(outcomes) == len(spans)
        end_s = plan.scenario.span.end_s if is_finished else spans[len(outcomes)].start_s
        return Timeline(TimelineView(_build_findings(plan, outcomes, edge_points, end_s, notes)))

    def build_partial_timeline(outcomes: list[PeriodOutcome]) -> Timeline:
        text = f"The timeline was cut short after {len(outcomes):,} of its {len(spans):,} periods."
        return build_timeline(outcomes, Note("search-cut-short", text))

    tasks = [PeriodTask(plan, span, request.per, failures, edge_points).run for span in spans]
    progress.get()("Periods", 0, len(spans))
    return build_timeline(run_interruptibly("Periods", tasks, executor, build_partial_timeline))


def _build_findings(
    plan: Plan,
    outcomes: Sequence[PeriodOutcome],
    edge_points: WeightedPoints | None,
    end_s: float,
    notes: Notes,
) -> TimelineFindings:
    """Combine the periods that end at `end_s` into findings."""
    scenario, request = plan.scenario, plan.scenario.request
    assert isinstance(request, TimelineRequest)
    crossings = [NO_CROSSING] * len(outcomes)
    if edge_points:
        edge_looks = [outcome.edge_looks for outcome in outcomes]
        crossings = measure_crossings(scenario, edge_points, edge_looks)
    crossings_s = [crossing.longest_s for crossing in crossings]
    periods = tuple(map(summarise_period, outcomes, [request] * len(outcomes), crossings_s))
    notes += select_window_notes(plan) + merge_period_notes(outcomes)
    names = {group.settings.name for group in request.fleet}
    objectives = (outcome.fleet.objective for outcome in outcomes)
    ground = describe_plan_ground(plan)
    return TimelineFindings(
        request=request,
        notes=notes + build_edge_notes(request, periods, scenario.span),
        assumptions=(*list_timeline_assumptions(request), *list_assumptions(scenario)),
        assumption_summaries=summarise_assumptions(scenario),
        caption=format_caption(scenario, ground),
        terms=scenario.terms,
        periods=periods,
        events=list_events(scenario.whole_fleet, scenario.span.start_s, end_s),
        span=scenario.span,
        end_s=end_s,
        subject=ground + format_sensor_qualifier(plan.notes, request),
        objective_values=tuple(value if math.isfinite(value) else None for value in objectives),
        is_met=np.array(
            [
                row.trials.is_met
                if row.trials
                else [all(verdict.is_met for verdict in row.fleet.verdicts)]
                for row in outcomes
            ]
        ),
        fleet_size=FleetSize.of(scenario.whole_fleet, scenario.span.start_s, end_s),
        group_names={row.name: row.source for row in scenario.whole_fleet if row.source in names},
        broken_edges=tuple(k for k, row in enumerate(crossings) if row.breaks_requirement),
    )
