"""The evaluation of a plan: its gap statistics by parallel, and over all the ground."""

from typing import NamedTuple

import numpy as np

from isoroute.analysis.area.small_polygons import (
    MIN_POLYGON_COUNT,
    PolygonGaps,
    flag_small_polygons,
    try_all_polygon_gaps,
)
from isoroute.analysis.area.survey import survey_area
from isoroute.analysis.parallels.by_longitude import make_longitude_solver
from isoroute.analysis.parallels.single_orbit import make_single_orbit_solver
from isoroute.analysis.points.look_finder import LookFinder
from isoroute.analysis.points.looks import Looks
from isoroute.analysis.result_notes import make_result_notes, make_survey_notes
from isoroute.base.arrays import Floats
from isoroute.base.notes import Notes, deduplicate_notes
from isoroute.planning.plan import Plan
from isoroute.statistics.bins import COARSE_BITS, FINE_BITS, MEDIUM_BITS
from isoroute.statistics.gap_table import (
    MAX,
    MAX_FREQUENCY,
    GapTable,
    bin_long_gap_lists,
    concatenate_gap_tables,
)
from isoroute.statistics.looks.look_table import GroundPoints
from isoroute.statistics.pooling import GapPool, pool_weighted_rows
from isoroute.statistics.stats import OverallStats

#: Up to this many rows are passed to the survey in its finer bins. More rows are binned as they are
#: displayed, to limit memory.
_MAX_FINE_ROWS = 2000
#: Up to this many looks at sites are stored for clouds and latency to reuse. More are computed
#: again in chunks, to limit memory.
_MAX_STORED_LOOKS = 200_000
#: Parallels whose longest gaps differ by less than this differ only by rounding error.
_LONGEST_GAP_TOLERANCE_S = 1e-6
#: Frequencies are compared in this many steps, so that rounding error cannot break a tie.
_FREQUENCY_STEPS = 1e9


class Evaluation(NamedTuple):
    """The gap distributions and statistics of a plan, by parallel or site and overall."""

    plan: Plan
    by_latitude: GapTable
    #: A single row for all the ground.
    overall: GapTable
    #: The maximum width of a bin in the gap lists, as a fraction of its gap. None if the lists are
    #: exact.
    resolution: float | None
    #: The plan's notes, and those that arise from the results.
    notes: Notes
    #: The latitude, the statistics and the area weight of every row that was pooled into `overall`.
    solved_latitude_deg: Floats
    solved_figures: Floats
    solved_area: Floats
    #: The height of the tallest band that could hide a longer gap or unseen ground. 0 if none can.
    latitude_resolution_deg: float
    #: The estimated computing time, as in `SolvedParallels`.
    work_us: float
    #: If the pooled rows are sites or small polygons, the points that represent them.
    points: GroundPoints | None = None
    #: The looks at the sites, unless there are too many to store.
    looks: Looks | None = None
    #: For a survey, `overall` before its list of gaps was shortened for display.
    unshortened: GapTable | None = None

    def summarise_overall(self) -> OverallStats:
        """Return the overall statistics, with the latitude at which the longest gap occurs."""
        has_longest = not np.isnan(self.overall.figures[0, MAX])
        longest_gap_deg = (
            _locate_longest_gap_deg(self.solved_latitude_deg, self.solved_figures)
            if has_longest
            else np.nan
        )
        return self.overall.to_overall_stats(
            longest_gap_deg, self.latitude_resolution_deg, self.plan.scenario.request.percents
        )


def evaluate(plan: Plan) -> Evaluation:
    """Compute a plan's gap distributions and statistics, by parallel or site and overall.

    Whole traces give exact gap lists, which are usually short. Slices give long lists, which are
    binned.
    """
    scenario, parallels = plan.scenario, plan.parallels
    if parallels.are_points:
        return _evaluate_sites(plan)
    solver = make_longitude_solver(plan) if plan.is_by_longitude else make_single_orbit_solver(plan)
    shown_bits = MEDIUM_BITS if plan.lattice or scenario.request.percents else COARSE_BITS
    bits = (
        MEDIUM_BITS if plan.covers_all_ground and len(parallels) <= _MAX_FINE_ROWS else shown_bits
    )
    tables, pool, solved_count, work_us, is_exact = [], GapPool(), 0, 0.0, True
    for chunk in solver.solve_in_chunks("Latitudes", parallels.latitude_deg):
        table = chunk.table
        if not plan.covers_all_ground:
            table = bin_long_gap_lists(table, FINE_BITS)
            pool.add(table, parallels.weight[solved_count : solved_count + len(table.figures)])
        tables.append(bin_long_gap_lists(table, bits))
        solved_count, work_us = solved_count + len(chunk.table.figures), work_us + chunk.work_us
        is_exact &= tables[-1] is chunk.table
    by_latitude, ground_notes, points = concatenate_gap_tables(tables), Notes(), None

    if polygon_gaps := _try_small_polygons(plan):
        table, latitude_deg = polygon_gaps.table, polygon_gaps.latitude_deg
        area, points = polygon_gaps.area, polygon_gaps.points
        figures, resolution_deg, is_exact = table.figures, 0.0, False
        pool.add(table, area)
    elif plan.covers_all_ground:
        area_survey = survey_area(plan, solver, by_latitude, work_us)
        latitude_deg = area_survey.latitude_deg
        figures = area_survey.table.figures
        area = area_survey.area
        pool.add(area_survey.table, area)
        resolution_deg = area_survey.resolution_deg
        ground_notes = make_survey_notes(area_survey.averaging_error, area_survey.unbounded_deg)
        is_exact, work_us = is_exact and area_survey.is_exact, work_us + area_survey.work_us
    else:
        latitude_deg, figures, area = parallels.latitude_deg, by_latitude.figures, parallels.weight
        resolution_deg = 0.0
        if parallels.extent_deg:
            edges_deg = np.sort(np.append(latitude_deg, parallels.extent_deg))
            resolution_deg = float(np.diff(edges_deg).max())
    unshortened = pool.compute_overall(figures, area, scenario.loss_exponent)
    overall = bin_long_gap_lists(unshortened, shown_bits)
    if bits != shown_bits:
        by_latitude = bin_long_gap_lists(by_latitude, shown_bits)

    notes = deduplicate_notes(
        plan.notes + ground_notes + make_result_notes(scenario, overall) + solver.notes
    )
    is_exact = bool(plan.lattice) and is_exact and overall is unshortened
    return Evaluation(
        plan,
        by_latitude,
        overall,
        None if is_exact else 2.0**-shown_bits,
        notes,
        latitude_deg,
        figures,
        area,
        resolution_deg,
        work_us,
        points,
        unshortened=unshortened if plan.covers_all_ground else None,
    )


def _evaluate_sites(plan: Plan) -> Evaluation:
    """Evaluate a plan whose ground is a list of sites, with one row per site."""
    scenario, sites = plan.scenario, plan.scenario.request.ground.at
    assert sites
    finder, weight = LookFinder(scenario), plan.parallels.weight
    looks = finder.find_looks(sites.latitude_deg, sites.longitude_deg, joins_pieces=True)
    table = finder.compute_gaps(sites.latitude_deg, sites.longitude_deg, looks)
    unshortened = pool_weighted_rows(table, weight, scenario.loss_exponent)
    rows, overall = (
        bin_long_gap_lists(table, MEDIUM_BITS),
        bin_long_gap_lists(unshortened, MEDIUM_BITS),
    )
    resolution = None if rows is table and overall is unshortened else 2.0**-MEDIUM_BITS
    notes = deduplicate_notes(plan.notes + make_result_notes(scenario, overall) + finder.notes)
    points = GroundPoints(
        sites.latitude_deg, sites.longitude_deg, np.arange(len(sites)), np.ones(len(sites))
    )
    return Evaluation(
        plan,
        rows,
        overall,
        resolution,
        notes,
        sites.latitude_deg,
        table.figures,
        weight,
        latitude_resolution_deg=0.0,
        work_us=0.0,
        points=points,
        looks=looks if len(looks.site) <= _MAX_STORED_LOOKS else None,
    )


def _try_small_polygons(plan: Plan) -> PolygonGaps | None:
    """Compute the gaps of a region of many small polygons, or return None for other ground."""
    outline, listed_latitudes = plan.parallels.outline, plan.scenario.request.ground.latitudes_deg
    if not outline or listed_latitudes or not (plan.covers_all_ground and plan.is_by_longitude):
        return None
    if (
        len(outline.polygons) < MIN_POLYGON_COUNT
        or not flag_small_polygons(plan.scenario, outline.polygons).all()
    ):
        return None
    return try_all_polygon_gaps(plan.scenario, outline.polygons)


def _locate_longest_gap_deg(latitude_deg: Floats, figures: Floats) -> float:
    """Return the latitude at which the longest gap is most frequent, or NaN if there is no gap."""
    threshold_s = np.fmax.reduce(figures[:, MAX]) - _LONGEST_GAP_TOLERANCE_S
    candidates = (figures[:, MAX] >= threshold_s).nonzero()[0]
    if not len(candidates):
        return np.nan
    frequency_steps = np.rint(_FREQUENCY_STEPS * figures[:, MAX_FREQUENCY][candidates])
    return float(latitude_deg[candidates[frequency_steps.argmax()]])
