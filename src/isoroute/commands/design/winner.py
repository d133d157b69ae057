"""Picking a search's winner, and checking it again."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from isoroute.analysis.evaluation import evaluate
from isoroute.analysis.screening.vector_scoring import GAP_S, PHASE_DEG, UNSEEN
from isoroute.base.arrays import Floats
from isoroute.base.figures_of_merit import rank
from isoroute.base.limits import limits
from isoroute.base.notes import Note, Notes
from isoroute.base.quantities import duration, percent
from isoroute.base.words import counted
from isoroute.commands.design.findings import (
    PHASE_ERROR_DEG,
    BestWalker,
    Count,
    DesignFindings,
    Placed,
)
from isoroute.commands.design.request import DesignRequest
from isoroute.commands.revisit.findings import revisit_findings
from isoroute.ground.belt import Belt
from isoroute.ground.parallels import parallels_of
from isoroute.inputs.study_writer import setting_text
from isoroute.model.ephemeris import local_time_h
from isoroute.model.spacecraft import Spacecraft
from isoroute.planning.assumptions import ground_text
from isoroute.planning.plan import Plan, plan_on
from isoroute.search.problem import Problem
from isoroute.search.search import Found, Search, meets
from isoroute.statistics.stats import Stats

_FINER = 5
#: How many draws of phase errors there are, and the work in microseconds that they may take.
_DRAWS, _DRAWS_US = 12, 2e6
#: A check that lengthens the gap by this factor, or opens holes, earns a note.
_FRAGILE = 1.1


def design_findings(
    request: DesignRequest, search: Search, problems: Sequence[Problem], orbits: int, notes: Notes
) -> DesignFindings:
    """The fewest satellites that meet the target, or else the most that were tried."""
    objective, target_s, flying = request.ranked_by, request.wanted_s, len(problems[0].flying)
    meeting = [n for n, one in search.best.items() if target_s is not None and meets(one, target_s)]
    count = min(meeting) if meeting else max(search.best)

    found, regular, best_walker = search.best[count], search.best_walker.get(count), None
    evaluation = search.evaluated(found.problem, _turned(found))
    if regular and regular.pattern:
        rival = search.evaluated(regular.problem, regular.places)
        best_walker = BestWalker(str(regular.pattern), regular.pattern.star, rival.stats())
        is_plain = not request.usable.lose
        if is_plain and rank(rival.stats(), objective) < rank(evaluation.stats(), objective):
            found, evaluation = regular, rival

    def bound_s(new: int) -> float | None:
        some = problems if problems[0].is_by_vectors else [found.problem]
        left = max(0, new - (request.usable.lose or 0))
        is_known = not request.usable.lose or not flying
        return (_finite(min(one.lower_bound_s(left) for one in some)) or None) if is_known else None

    counts = tuple(
        Count(new + flying, 1 - unseen, _finite(gap_s), bound_s(new), new in search.searched_freely)
        for new in sorted(search.best)
        for unseen, gap_s in [search.best[new].score]
    )
    revisit = revisit_findings(evaluation)
    plan, perturbed = evaluation.plan, _with_phase_errors(found, request.seed)
    finer = (
        revisit.overall
        if plan.is_all_ground or plan.parallels.are_points
        else _between_latitudes(plan)
    )
    worst = revisit.after_loss.worst.overall if revisit.after_loss else revisit.overall
    notes += _fragility_notes(request, revisit.overall, finer, "between the latitudes")
    notes += _fragility_notes(request, revisit.overall, perturbed, "with small phase errors")
    return DesignFindings(
        request=revisit.request,
        caption=revisit.caption,
        notes=notes + revisit.notes,
        assumptions=(
            *_constraints(found.problem, orbits, request.seed),
            f"Ground: {ground_text(plan.parallels, plan.is_all_ground)}.",
            *revisit.assumptions,
        ),
        satellites=_placed(found.problem, plan.scenario.spacecraft),
        overall=revisit.overall,
        ranked_by=objective,
        best_walker=best_walker,
        lower_bound_s=bound_s(count),
        target_s=target_s,
        target_met=None if target_s is None else rank(worst, objective) <= (0.0, target_s),
        counts=counts,
        finer_latitudes=finer,
        phase_errors=perturbed,
        revisit=revisit,
        new_orbit=found.problem.template.orbit if count else None,
        is_a_pattern=bool(found.pattern),
    )


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _turned(found: Found) -> Floats:
    """Where only the arrangement matters, it starts from the first RAAN and phase 0."""
    problem, layout, places = found.problem, found.problem.layout(1), found.places
    if found.pattern or problem.flying or problem.is_local or layout.width_deg < 360:
        return places
    return np.asarray(((places - places[0] + (layout.west_deg, 0)) % 360).round(9))


def _placed(problem: Problem, fleet: Sequence[Spacecraft]) -> tuple[Placed, ...]:
    existing_ids = {spacecraft.id for spacecraft in problem.flying}

    def describe(spacecraft: Spacecraft) -> Placed:
        ephemeris = spacecraft.reference_ephemeris
        return Placed(
            spacecraft.name,
            round(ephemeris.raan_deg, 9) % 360,
            round(ephemeris.phase_deg, 9) % 360,
            local_time_h(ephemeris.raan_deg) if ephemeris.orbit.is_sun_synchronous else None,
            new=spacecraft.id not in existing_ids,
        )

    return tuple(map(describe, fleet))


def _between_latitudes(plan: Plan) -> Stats:
    """For a design on parallels alone: the belt or region round them."""
    ground = plan.scenario.request.ground
    belt, region = ground.latitudes_deg, ground.area
    if not isinstance(belt, Belt):
        latitudes = plan.parallels.latitude_deg
        margin = 0.5 if np.ptp(latitudes) == 0 else 0.0
        south, north = max(-90, latitudes.min() - margin), min(90, latitudes.max() + margin)
        belt = Belt(south, north, (north - south) / len(latitudes))
    extent_deg = belt.north_deg - belt.south_deg
    step_deg = max(min(belt.step_deg, extent_deg) / _FINER, extent_deg / limits.get().latitudes)
    parallels = parallels_of(replace(belt, step_deg=min(step_deg, 1.0)))
    return evaluate(plan_on(plan.scenario, region.cut(parallels) if region else parallels)).stats()


def _with_phase_errors(found: Found, seed: int) -> Stats:
    """The worst of some draws. If they are slow to judge, of those that screen worst."""
    problem, drawn = found.problem, np.repeat(found.places[None], _DRAWS, axis=0)
    errors = np.random.default_rng(seed).uniform(-1, 1, drawn.shape[:2])
    drawn[..., PHASE_DEG] += PHASE_ERROR_DEG * errors
    scores, judged, work_us = problem.scorer(max(1, drawn.shape[1]))(drawn), [], 0.0
    for places in drawn[np.lexsort((-scores[:, GAP_S], -scores[:, UNSEEN]))]:
        evaluation = problem.evaluated(places)
        judged.append(evaluation.stats())
        if (work_us := work_us + evaluation.work_us) > _DRAWS_US:
            break
    return max(judged, key=lambda stats: rank(stats, problem.objective))


def _fragility_notes(request: DesignRequest, designed: Stats, checked: Stats, how: str) -> Notes:
    objective, target_s = request.ranked_by, request.wanted_s
    (unseen, gap_s), (now_unseen, now_s) = (rank(one, objective) for one in (designed, checked))
    misses = target_s is not None and gap_s <= target_s < now_s
    is_longer = now_s > max(_FRAGILE * gap_s, target_s or 0)
    if not (misses or is_longer or now_unseen > _FRAGILE * unseen):
        return ()
    text = (
        f"This design is fragile: {how}, the {objective.label} is "
        f"{duration(objective.get_value(checked), 4, request.usable.clock == 'daylight')}, with "
        f"{percent(checked.coverage)} seen."
    )
    return (Note("fragile-design", text),)


def _constraints(problem: Problem, orbits: int, seed: int) -> list[str]:
    lines = [f"Best found with seed {seed}; it is not proven that none is better."]
    if orbits > 1:
        lines.append(f"The orbit is the best found of {orbits:,}.")
    if problem.keeps_its_planes:
        lines.append(
            "The sensor looks on one side of the orbit, so new satellites keep the mission's local "
            "time; --planes or --ltan frees them."
        )
    if problem.planes:
        lines.append(f"At most {counted(problem.planes, 'plane')}.")
    if problem.local_times and problem.layout(1).width_deg < 360:
        where = "within" if problem.layout(1).width_deg else "at"
        lines.append(f"New ascending nodes lie {where} {setting_text(problem.local_times)}.")
    return lines
