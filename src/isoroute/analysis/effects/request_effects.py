"""The application of a request's clouds and ground stations to an evaluation of all its looks."""

from typing import NamedTuple

import numpy as np

from isoroute.analysis.area.small_polygons import PolygonGaps
from isoroute.analysis.effects.cloud_model import CloudModel
from isoroute.analysis.effects.clouds import (
    ClearGaps,
    apply_clouds,
    count_all_as_clear,
    extract_months,
    make_cloud_rules,
    merge_exact_figures,
)
from isoroute.analysis.effects.downlink import Downlink, extract_latency_figures
from isoroute.analysis.effects.driver import Effect, apply_effect
from isoroute.analysis.effects.sample_choice import MAX_PARALLELS, MIN_PARALLELS, sample_for_latency
from isoroute.analysis.evaluation import Evaluation
from isoroute.analysis.points.sampling import GroundSample, sample_points
from isoroute.base.arrays import Floats, Ints
from isoroute.planning.scenario import Scenario
from isoroute.statistics.gap_table import EFFECTIVE, GapTable
from isoroute.statistics.row_statistics import RowStatistics

#: Several places together get this many times the parallels of one, so that the run time grows
#: slowly with their number.
_PLACE_BUDGET_FACTOR = 4


class EffectFigures(NamedTuple):
    """The monthly look counts and the latencies that clouds and stations add to rows of ground."""

    #: The monthly figures, by row, month and field. None except under clouds in a window.
    months: Floats | None = None
    #: The latency statistics, by row and field of `Latency`. None without ground stations.
    latency: Floats | None = None


class UsableEvaluation(NamedTuple):
    """An evaluation with the request's clouds and ground stations applied."""

    #: Under clouds, its gaps are those between clear looks.
    evaluation: Evaluation
    extras: EffectFigures = EffectFigures()
    #: The same figures for each site, if the ground is a list of sites.
    point_extras: EffectFigures = EffectFigures()


def apply_clouds_and_latency(
    all_looks: Evaluation, downlink: Downlink | None = None, place_count: int = 1
) -> UsableEvaluation:
    """Recompute the gaps for clear looks only, and add the downlink latency.

    Args:
        place_count: The number of places in the request. They share one budget of parallels.
    """
    shared_parallels = _PLACE_BUDGET_FACTOR * MAX_PARALLELS // place_count
    max_parallels = max(MIN_PARALLELS, min(MAX_PARALLELS, shared_parallels))
    usable = UsableEvaluation(all_looks)
    if all_looks.plan.scenario.request.has_clouds:
        evaluation, overall_months, row_months = apply_clouds(all_looks, max_parallels)
        point_months = row_months if all_looks.plan.parallels.are_points else None
        usable = UsableEvaluation(
            evaluation, EffectFigures(overall_months), EffectFigures(point_months)
        )
    return add_latency(usable, all_looks, downlink, max_parallels)


def apply_request_effects(all_looks: Evaluation) -> tuple[UsableEvaluation, Downlink | None]:
    """Apply a request's clouds and stations, and also return the downlink for reuse, if any."""
    usable, scenario = apply_clouds_and_latency(all_looks), all_looks.plan.scenario
    if not scenario.request.usable.station:
        return usable, None
    downlink = Downlink(scenario, np.nan_to_num(usable.evaluation.overall.figures[0, EFFECTIVE]))
    return add_latency(usable, all_looks, downlink), downlink


def add_latency(
    usable: UsableEvaluation,
    all_looks: Evaluation,
    downlink: Downlink | None,
    max_parallels: int = MAX_PARALLELS,
) -> UsableEvaluation:
    """Add the latency of the spacecraft of `all_looks`, which may be a part of the downlink's."""
    if not downlink:
        return usable
    remaining_ids = {spacecraft.id for spacecraft in all_looks.plan.scenario.spacecraft}
    remaining = np.array(
        [observer.spacecraft.id in remaining_ids for observer in downlink.scenario.observers]
    )
    sample = sample_for_latency(all_looks, downlink.scenario, max_parallels)
    rows = apply_effect(downlink, sample, None if remaining.all() else remaining)
    overall = extract_latency_figures(rows.pool_all(sample.area, downlink.loss_exponent))
    by_point = extract_latency_figures(rows) if all_looks.plan.parallels.are_points else None
    return UsableEvaluation(
        usable.evaluation,
        usable.extras._replace(latency=overall),
        usable.point_extras._replace(latency=by_point),
    )


def apply_effects_to_polygons(
    scenario: Scenario, polygon_gaps: PolygonGaps, counts: Ints, downlink: Downlink | None
) -> tuple[GapTable, EffectFigures]:
    """Apply clouds and stations to places that consist of small polygons.

    Args:
        counts: For each place, the number of consecutive polygons that belong to it.
    """

    def pool_by_place(rows: RowStatistics) -> RowStatistics:
        """Pool the polygons' rows by area into one row for each place."""
        return rows.pool_groups(counts, polygon_gaps.area, scenario.loss_exponent)

    def apply_by_place(effect: Effect, effect_scenario: Scenario) -> RowStatistics:
        """Apply an effect to the polygons' points, and return one row for each place."""
        sample = GroundSample(
            sample_points(effect_scenario, polygon_gaps.points), polygon_gaps.area
        )
        return pool_by_place(apply_effect(effect, sample))

    table = pool_by_place(
        RowStatistics(polygon_gaps.table, np.empty((len(polygon_gaps.area), 0)))
    ).table
    months = latency = None
    if scenario.request.has_clouds:
        cloud_model = CloudModel(scenario)
        rules = (
            make_cloud_rules(scenario)
            .coarsen(cloud_model.memory_s)
            ._replace(month_count=len(cloud_model.months))
        )
        rows = apply_by_place(ClearGaps(cloud_model, rules), scenario)
        months = extract_months(rows)
        table = (
            count_all_as_clear(table)
            if cloud_model.has_no_clouds
            else merge_exact_figures(rows.table, table.figures)
        )
    if downlink:
        latency = extract_latency_figures(apply_by_place(downlink, downlink.scenario))
    return table, EffectFigures(months, latency)
