"""A plan's gaps, by parallel and over all of them."""

from typing import NamedTuple

import numpy as np

from isoroute.analysis.area.small_polygons import MANY, Fields, field_gaps, is_small
from isoroute.analysis.area.survey import survey
from isoroute.analysis.notes import figure_notes, survey_notes
from isoroute.analysis.parallels.by_longitude import along_solver
from isoroute.analysis.parallels.single_orbit import one_orbit_solver
from isoroute.analysis.points.look_finder import LookFinder
from isoroute.analysis.points.looks import Looks
from isoroute.base.arrays import Floats
from isoroute.base.notes import Notes, distinct
from isoroute.planning.plan import Plan
from isoroute.statistics.bins import COARSE_BITS, FINE_BITS, MEDIUM_BITS
from isoroute.statistics.gap_table import MAX, MAX_FREQUENCY, GapTable, shortened, stacked
from isoroute.statistics.looks.look_table import Points
from isoroute.statistics.pooling import Pool, pooled
from isoroute.statistics.stats import OverallStats

#: Rows are kept for the survey in its finer bins only if there are no more than this.
_MOST_FINE_ROWS = 2000
_MOST_KEPT_LOOKS = 200_000


class Evaluation(NamedTuple):
    plan: Plan
    by_latitude: GapTable
    #: One row.
    overall: GapTable
    #: The widest that a bin of the lists may be, as a share of its gap. None if they are exact.
    resolution: float | None
    #: The plan's, and those that the figures give rise to.
    notes: Notes
    #: Every parallel that went into `overall`, and its row of figures.
    worked_deg: Floats
    worked: Floats
    worked_area: Floats
    latitude_resolution_deg: float
    #: As a `Solved` has it.
    work_us: float
    #: Where those are points or small fields instead, the points that stand for them.
    points: Points | None = None
    #: Those at the sites, unless they are too many to keep.
    looks: Looks | None = None
    #: For a survey, `overall` before its list of gaps was shortened for display.
    unshortened: GapTable | None = None

    def stats(self) -> OverallStats:
        has_longest = not np.isnan(self.overall.figures[0, MAX])
        longest_at_deg = _longest_at_deg(self.worked_deg, self.worked) if has_longest else np.nan
        return self.overall.overall_stats(longest_at_deg, self.latitude_resolution_deg)


def evaluate(plan: Plan) -> Evaluation:
    """Whole traces give exact lists of gaps, mostly short. Slices give long ones, to be binned."""
    scenario, parallels = plan.scenario, plan.parallels
    if parallels.are_points:
        return _at_points(plan)
    solver = along_solver(plan) if plan.by_longitude else one_orbit_solver(plan)
    shown_bits = MEDIUM_BITS if plan.lattice else COARSE_BITS
    bits = MEDIUM_BITS if plan.is_all_ground and len(parallels) <= _MOST_FINE_ROWS else shown_bits
    kept, pool, done, work_us, is_exact = [], Pool(), 0, 0.0, True
    for piece in solver.pieces("Latitudes", parallels.latitude_deg):
        table = piece.table
        if not plan.is_all_ground:
            table = shortened(table, FINE_BITS)
            pool.add(table, parallels.weight[done : done + len(table.figures)])
        kept.append(shortened(table, bits))
        done, work_us = done + len(piece.table.figures), work_us + piece.work_us
        is_exact &= kept[-1] is piece.table
    by_latitude, ground_notes, points = stacked(kept), Notes(), None

    if fields := _as_small_fields(plan):
        table, latitude_deg, area, _, points = fields
        figures, resolution_deg, is_exact = table.figures, 0.0, False
        pool.add(table, area)
    elif plan.is_all_ground:
        found = survey(plan, solver, by_latitude, work_us)
        latitude_deg, figures, area = found.latitude_deg, found.table.figures, found.area
        pool.add(found.table, area)
        resolution_deg = found.resolution_deg
        ground_notes = survey_notes(found.averaging_error, found.unbounded_deg)
        is_exact, work_us = is_exact and found.is_exact, work_us + found.work_us
    else:
        latitude_deg, figures, area = parallels.latitude_deg, by_latitude.figures, parallels.weight
        resolution_deg = 0.0
        if parallels.extent_deg:
            edges_deg = np.sort(np.append(latitude_deg, parallels.extent_deg))
            resolution_deg = float(np.diff(edges_deg).max())
    whole = pool.overall(figures, area, scenario.loss_exponent)
    overall = shortened(whole, shown_bits)
    if bits != shown_bits:
        by_latitude = shortened(by_latitude, shown_bits)

    notes = distinct(plan.notes + ground_notes + figure_notes(scenario, overall) + solver.notes)
    return Evaluation(
        plan,
        by_latitude,
        overall,
        None if plan.lattice and is_exact and overall is whole else 2.0**-shown_bits,
        notes,
        latitude_deg,
        figures,
        area,
        resolution_deg,
        work_us,
        points,
        unshortened=whole if plan.is_all_ground else None,
    )


def _at_points(plan: Plan) -> Evaluation:
    """Its rows are the points, which weigh alike."""
    scenario, sites = plan.scenario, plan.scenario.request.ground.at
    assert sites
    finder, weight = LookFinder(scenario), plan.parallels.weight
    looks = finder.looks_at(sites.latitude_deg, sites.longitude_deg)
    table = finder.gaps_at(sites.latitude_deg, sites.longitude_deg, looks)
    whole = pooled(table, weight, scenario.loss_exponent)
    rows, overall = shortened(table, MEDIUM_BITS), shortened(whole, MEDIUM_BITS)
    resolution = None if rows is table and overall is whole else 2.0**-MEDIUM_BITS
    notes = distinct(plan.notes + figure_notes(scenario, overall) + finder.notes)
    points = Points(sites.latitude_deg, sites.longitude_deg, np.arange(len(sites)), weight)
    kept = looks if len(looks.site) <= _MOST_KEPT_LOOKS else None
    worked = sites.latitude_deg, table.figures, weight
    return Evaluation(plan, rows, overall, resolution, notes, *worked, 0.0, 0.0, points, kept)


def _as_small_fields(plan: Plan) -> Fields | None:
    """For a region of many small polygons."""
    outline, is_cut = plan.parallels.outline, plan.scenario.request.ground.latitudes_deg
    if not outline or is_cut or not (plan.is_all_ground and plan.by_longitude):
        return None
    if len(outline.polygons) < MANY or not is_small(plan.scenario, outline.polygons).all():
        return None
    found = field_gaps(plan.scenario, outline.polygons)
    return found if found.is_sound.all() else None


def _longest_at_deg(latitude_deg: Floats, figures: Floats) -> float:
    """Of the parallels that have the longest gap, that on which it is commonest."""
    longest = (figures[:, MAX] >= np.fmax.reduce(figures[:, MAX]) - 1e-6).nonzero()[0]
    if not len(longest):
        return np.nan
    return float(latitude_deg[longest[np.rint(1e9 * figures[:, MAX_FREQUENCY][longest]).argmax()]])
