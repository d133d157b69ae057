"""The judging of a request's requirements on all of its ground."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from isoroute.analysis.compliance.ground_points import spread_points
from isoroute.analysis.compliance.parallel_points import ParallelSampler, make_parallel_sampler
from isoroute.analysis.compliance.point_values import (
    FigureGroup,
    PointValues,
    concatenate_point_values,
    group_figures,
    read_point_values,
)
from isoroute.analysis.compliance.verdicts import Verdict, flag_passing, judge_points
from isoroute.analysis.effects.downlink import Downlink
from isoroute.analysis.evaluation import Evaluation, evaluate
from isoroute.base.arrays import Floats
from isoroute.base.limits import limits
from isoroute.base.requirements import Requirement
from isoroute.planning.plan import build_subset_plan
from isoroute.planning.workload import estimate_look_count
from isoroute.statistics.gap_table import COVERAGE, MAX, MAX_OPEN_GAP

#: The ground is first divided into this many bands of equal area, with a parallel in each.
_FIRST_BANDS = 45
#: All bands are divided in three while that is cheap, up to this many, so that no ripple is missed.
_MAX_EVEN_BANDS = 1215
#: Bands are then divided where the share changes, until its standard error is below this.
_TARGET_ERROR = 0.001
#: The work may be this many times that of the gaps, or this fraction of a survey's budget.
_WORK_FACTOR = 1.5
_MIN_BUDGET_FRACTION = 0.1
#: Even division may use this fraction of the work.
_EVEN_BUDGET_FRACTION = 0.5
#: The standard error of a share includes this fraction of the tallest band, for an unseen belt.
_MISSED_BAND_FRACTION = 0.15
#: The weight of ground that is known to exist but too small to measure. It can fail a requirement
#: on all the ground, and is too small to change any other.
_TRACE_WEIGHT = 1e-6
#: Weighted regions are sampled at this many points, or at as many as have this many looks.
_REGION_POINTS, _REGION_LOOKS = 20_000, 8e6
_MIN_REGION_POINTS = 2000


class _Band(NamedTuple):
    """A part of the ground's cumulative area from the south, and the points in its middle."""

    middle: float
    area: float
    points: PointValues
    #: For each requirement, the share of those points that meet it.
    shares: Floats


def judge_requirements(
    all_looks: Evaluation, downlink: Downlink | None = None
) -> tuple[Verdict, ...]:
    """Judge each of a request's requirements on all the ground of an evaluation without clouds."""
    scenario, verdicts = all_looks.plan.scenario, {}
    requirements = scenario.request.merit.require
    for group in group_figures(scenario, [entry.figure for entry in requirements], downlink):
        members = [entry for entry in requirements if entry.figure in group.figures]
        evaluation = all_looks
        if group.kind == "geometry" and group.scenario is not scenario:
            evaluation = evaluate(build_subset_plan(all_looks.plan, group.scenario))
        points, errors = _sample_ground(evaluation, group, members)
        for requirement, error in zip(members, errors.tolist(), strict=True):
            index = group.figures.index(requirement.figure)
            verdicts[requirement] = judge_points(requirement, points, index, error)
    return tuple(verdicts[requirement] for requirement in requirements)


def _sample_ground(
    all_looks: Evaluation, group: FigureGroup, requirements: Sequence[Requirement]
) -> tuple[PointValues, Floats]:
    """Compute a group's figures at points that represent the ground, and each share's error."""
    plan, ground = all_looks.plan, all_looks.plan.scenario.request.ground
    no_errors = np.zeros(len(requirements))
    if ground.at:
        sites = ground.at.latitude_deg, ground.at.longitude_deg, plan.parallels.weight
        if group.kind == "geometry":
            return read_point_values(all_looks.by_latitude, group.figures, *sites), no_errors
        return group.evaluate_points(*sites), no_errors
    if ground.weights is not None:
        return _sample_weighted_regions(all_looks, group), no_errors
    if points := all_looks.points:
        weight = all_looks.solved_area[points.row] * points.area_fraction
        values = group.evaluate_points(points.latitude_deg, points.longitude_deg, weight)
        errors = no_errors
    elif plan.covers_all_ground:
        values, errors = _survey_bands(all_looks, group, requirements)
    else:
        parallels = make_parallel_sampler(all_looks, group)(plan.parallels.latitude_deg)
        weighted = zip(parallels, plan.parallels.weight, strict=True)
        values = concatenate_point_values([_scale(row.points, area) for row, area in weighted])
        errors = no_errors
    values = _scale(values, 1 / values.weight.sum())
    return _add_known_extremes(values, all_looks, group), errors


def _scale(points: PointValues, factor: float) -> PointValues:
    return points._replace(weight=factor * points.weight)


def _sample_weighted_regions(all_looks: Evaluation, group: FigureGroup) -> PointValues:
    """Compute a group's figures at points that are spread over regions by their weights."""
    scenario, latitude_deg = group.scenario, all_looks.plan.parallels.latitude_deg
    if scenario.is_long_run:
        # The figures depend on the latitude alone, so each point takes its nearest parallel's.
        north_deg, _, weight = spread_points(all_looks.plan, _REGION_POINTS)
        order = np.argsort(north_deg)
        steps = (np.arange(_MAX_EVEN_BANDS) + 0.5) / _MAX_EVEN_BANDS
        chosen_deg = north_deg[order][np.searchsorted(np.cumsum(weight[order]), steps)]
        chosen_deg, counts = np.unique(chosen_deg, return_counts=True)
        parallels = zip(make_parallel_sampler(all_looks, group)(chosen_deg), counts, strict=True)
        return concatenate_point_values([_scale(row.points, count) for row, count in parallels])
    looks = sum(estimate_look_count(row, scenario.span, latitude_deg) for row in scenario.observers)
    count = np.clip(
        _REGION_LOOKS * len(latitude_deg) / (looks + 1), _MIN_REGION_POINTS, _REGION_POINTS
    )
    return group.evaluate_points(*spread_points(all_looks.plan, int(count)))


def _survey_bands(
    all_looks: Evaluation, group: FigureGroup, requirements: Sequence[Requirement]
) -> tuple[PointValues, Floats]:
    """Sample a belt or region on more and more parallels, until its shares are accurate."""
    sampler, work_us = make_parallel_sampler(all_looks, group), 0.0
    budget_us = max(_WORK_FACTOR * all_looks.work_us, _MIN_BUDGET_FRACTION * limits.get().survey_us)
    if group.kind != "geometry":
        budget_us = max(budget_us, limits.get().survey_us)

    def sample_bands(middles: Floats, areas: Floats) -> list[_Band]:
        """Sample the parallels in the middles of some bands."""
        nonlocal work_us
        parallels = sampler(_find_latitudes_deg(all_looks, middles))
        work_us += sum(parallel.work_us for parallel in parallels)
        return [
            _Band(middle, area, points, _measure_shares(points, group, requirements))
            for middle, area, (points, _) in zip(middles, areas, parallels, strict=True)
        ]

    bands = sample_bands(
        (np.arange(_FIRST_BANDS) + 0.5) / _FIRST_BANDS, np.full(_FIRST_BANDS, 1 / _FIRST_BANDS)
    )
    while True:
        area, shares = (
            np.array([band.area for band in bands]),
            np.array([band.shares for band in bands]),
        )
        # Noise along a parallel and a jump between two both show as a step in the share.
        steps = np.pad(np.diff(shares, axis=0) ** 2, ((1, 1), (0, 0)), mode="edge")
        variance = (area**2)[:, None] * (steps[:-1] + steps[1:]) / 4
        errors, band_us = np.sqrt(variance.sum(axis=0)), work_us / len(bands)
        is_even = area.min() == area.max() and 3 * len(bands) <= _MAX_EVEN_BANDS
        chosen = np.arange(len(bands))
        # The first bands are tall enough to hide a whole failing belt, so they may use it all.
        even_fraction = 1.0 if len(bands) == _FIRST_BANDS else _EVEN_BUDGET_FRACTION
        if not (is_even and 3 * work_us < even_fraction * budget_us):
            worst = variance.max(axis=1)
            chosen = np.argsort(-worst)[: np.count_nonzero(worst >= worst.mean())]
            chosen = chosen[: max(0, int((budget_us - work_us) / band_us / 2))]
            if errors.max() < _TARGET_ERROR or not len(chosen):
                break
        thirds, middles = area[chosen] / 3, np.array([bands[k].middle for k in chosen])
        for index, third in zip(chosen.tolist(), thirds.tolist(), strict=True):
            bands[index] = bands[index]._replace(area=third)
        order = np.argsort(new_middles := np.append(middles - thirds, middles + thirds))
        bands += sample_bands(new_middles[order], np.tile(thirds, 2)[order])
        bands.sort(key=lambda band: band.middle)
    # Where the share varies, a belt that is thinner than the tallest band may have been missed.
    errors = np.hypot(errors, _MISSED_BAND_FRACTION * area.max() * (errors > 0))
    parts = [_scale(band.points, band.area) for band in bands]
    if any(requirement.share == 1 for requirement in requirements):
        parts += _sample_likely_failures(all_looks, sampler)
    return concatenate_point_values(parts), errors


def _measure_shares(
    points: PointValues, group: FigureGroup, requirements: Sequence[Requirement]
) -> Floats:
    """Measure the weight of the points that meet each requirement."""
    rows = (points.values[group.figures.index(entry.figure)] for entry in requirements)
    return np.array([points.weight @ flags for flags in map(flag_passing, requirements, rows)])


def _find_latitudes_deg(all_looks: Evaluation, cumulative: Floats) -> Floats:
    """Find the latitudes that have these shares of the surveyed ground to their south."""
    solved_deg, area = all_looks.solved_latitude_deg, all_looks.solved_area
    edges_deg = np.concatenate(
        [solved_deg[:1], (solved_deg[:-1] + solved_deg[1:]) / 2, solved_deg[-1:]]
    )
    totals = np.append(0, np.cumsum(area)) / area.sum()
    latitude_deg: Floats = np.interp(cumulative, totals, edges_deg)
    if outline := all_looks.plan.parallels.outline:
        # Between two islands there is no ground, so the surveyed parallel of that area is used.
        is_empty = [
            not outline.find_intervals(north).length_turns for north in latitude_deg.tolist()
        ]
        latitude_deg[is_empty] = solved_deg[np.searchsorted(totals, cumulative[is_empty]) - 1]
    return latitude_deg


def _sample_likely_failures(all_looks: Evaluation, sampler: ParallelSampler) -> list[PointValues]:
    """Sample, with no real weight, the ground's edges and the parallels with the worst gaps."""
    table, latitude_deg = (
        all_looks.overall._replace(figures=all_looks.solved_figures),
        all_looks.solved_latitude_deg,
    )
    columns = [
        table.get_column(name)
        for name in ("max_gap_s", "p95_gap_s", "point_mean_gap_s", "mean_wait_s")
    ]
    columns += [-table.get_column(name) for name in ("looks_per_day", "time_in_view")]
    rows = {
        0,
        len(latitude_deg) - 1,
        *(int(np.nan_to_num(column, nan=-math.inf).argmax()) for column in columns),
    }
    return [_scale(points, _TRACE_WEIGHT) for points, _ in sampler(latitude_deg[sorted(rows)])]


def _add_known_extremes(
    points: PointValues, all_looks: Evaluation, group: FigureGroup
) -> PointValues:
    """Add the unseen ground and the longest gap, which are exact, and which a sample may miss."""
    figures, parts = all_looks.solved_figures, [points]

    def add_point(row: int, values: Floats) -> None:
        """Add a point of no real weight on one of the solved parallels."""
        place = all_looks.solved_latitude_deg[row : row + 1], np.full(1, np.nan)
        parts.append(
            PointValues(
                *place, np.full(1, _TRACE_WEIGHT), values[:, None], np.zeros((len(values), 1))
            )
        )

    if figures[:, COVERAGE].min() < 1:
        add_point(int(figures[:, COVERAGE].argmin()), np.full(len(group.figures), np.nan))
    longest_s = np.nan_to_num(np.fmax(figures[:, MAX], figures[:, MAX_OPEN_GAP]))
    is_longest = np.array([figure.is_worst_case for figure in group.figures])
    if (
        group.kind == "geometry"
        and is_longest.any()
        and longest_s.max() >= group.scenario.min_gap_s
    ):
        # The other figures repeat those of a sampled point on a nearby parallel.
        row = int(longest_s.argmax())
        nearest = np.abs(points.latitude_deg - all_looks.solved_latitude_deg[row]).argmin()
        add_point(row, np.where(is_longest, longest_s[row], points.values[:, nearest]))
    return concatenate_point_values(parts)
