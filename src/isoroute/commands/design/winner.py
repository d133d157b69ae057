"""Selection of a search's winning design, and the checks of its robustness."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from isoroute.analysis.compliance.assessment import assess_requirements
from isoroute.analysis.evaluation import Evaluation, evaluate
from isoroute.analysis.screening.vector_scoring import GAP_S, PHASE_DEG, UNSEEN
from isoroute.base.arrays import Floats
from isoroute.base.figures_of_merit import rank
from isoroute.base.limits import limits
from isoroute.base.notes import Note, Notes
from isoroute.base.quantities import format_percent
from isoroute.base.words import format_count
from isoroute.commands.design.findings import (
    PHASE_ERROR_DEG,
    BestWalker,
    Count,
    DesignFindings,
    Placed,
)
from isoroute.commands.design.request import DesignRequest
from isoroute.commands.revisit.compliance import format_share, summarise_verdicts
from isoroute.commands.revisit.findings import collect_revisit_findings
from isoroute.ground.belt import Belt
from isoroute.ground.parallels import build_parallels
from isoroute.inputs.study_writer import format_setting
from isoroute.model.ephemeris import raan_to_ltan_h
from isoroute.model.look_terms import LookTerms
from isoroute.model.spacecraft import Spacecraft
from isoroute.planning.assumptions.headline import describe_ground
from isoroute.planning.plan import Plan, build_plan_for_parallels
from isoroute.render.stats import format_figure
from isoroute.search.feasibility.darkness import build_dark_ground_notes
from isoroute.search.problem import DesignProblem
from isoroute.search.search import ScoredArrangement, Search, meets_target
from isoroute.statistics.stats import Stats

#: The check between latitudes divides the latitude step by this. A finer step would be slower.
_LATITUDE_REFINEMENT = 5
#: The number of random trials of phase errors. Each may need a full evaluation.
_PHASE_ERROR_TRIALS = 12
#: Trials stop being evaluated after this much work, so that the check does not outlast the search.
_PHASE_ERROR_BUDGET_US = 2e6
#: A check that increases the gap or the unseen ground by this factor gets a warning. A lower
#: factor would warn about changes that do not matter in practice.
_FRAGILITY_FACTOR = 1.1
#: Angles are rounded to this many decimals, which removes rounding error only.
_ANGLE_DECIMALS = 9


def build_design_findings(
    request: DesignRequest,
    search: Search,
    problems: Sequence[DesignProblem],
    orbit_count: int,
    notes: Notes,
) -> DesignFindings:
    """Pick the search's winning design, check its robustness, and collect the findings.

    The winner has the fewest satellites that meet the target, or else the most that were tried.
    """
    objective, target_s = request.ranking_figure, request.search_target
    existing_count, lost = len(problems[0].existing), request.usable.lose or 0
    sufficient_counts = [
        count
        for count, arrangement in search.best.items()
        if target_s is not None and meets_target(arrangement, target_s)
    ]
    new_count = min(sufficient_counts) if sufficient_counts else max(search.best)

    winner, walker, best_walker = search.best[new_count], search.best_walker.get(new_count), None
    evaluation = search.evaluate_with_cache(winner.problem, _normalise_positions(winner))
    if walker and walker.pattern:
        walker_evaluation = search.evaluate_with_cache(walker.problem, walker.positions)
        walker_stats = walker_evaluation.summarise_overall()
        best_walker = BestWalker(str(walker.pattern), walker.pattern.star, walker_stats)
        if not (lost or request.merit.require) and rank(walker_stats, objective) < rank(
            evaluation.summarise_overall(), objective
        ):
            winner, evaluation = walker, walker_evaluation

    def compute_bound_s(count: int) -> float | None:
        """Return the objective's lower bound for `count` new satellites, or None if it has none."""
        if lost and existing_count:
            return None
        candidates = problems if problems[0].uses_vector_method else [winner.problem]
        bound_s = min(problem.compute_lower_bound_s(max(0, count - lost)) for problem in candidates)
        return _finite_or_none(bound_s) if bound_s else None

    def summarise_count(count: int) -> Count:
        """Summarise the best arrangement that has this many new satellites."""
        verification, (unseen, score) = (
            search.get_verification(search.best[count]),
            search.best[count].score,
        )
        if verdicts := verification.assessment.verdicts:
            unseen, score = rank(verification.stats, objective)
        value = _finite_or_none(abs(score))
        return Count(
            satellites=count + existing_count,
            coverage=1 - unseen,
            gap_s=value if objective.unit == "s" else None,
            value=value,
            requirements=summarise_verdicts(verdicts),
            lower_bound_s=compute_bound_s(count),
            searched_freely=count in search.annealed_counts,
        )

    counts = tuple(map(summarise_count, sorted(search.best)))
    assessment = search.get_verification(winner).assessment
    revisit, plan = collect_revisit_findings(evaluation, None, assessment), evaluation.plan
    perturbed_evaluation = _evaluate_with_phase_errors(winner, request.seed)
    perturbed = perturbed_evaluation.summarise_overall()
    finer: Stats = revisit.overall
    if not (plan.covers_all_ground or plan.parallels.are_points):
        finer = _evaluate_between_latitudes(plan)
    worst = revisit.after_loss.worst.overall if revisit.after_loss else revisit.overall
    notes += build_dark_ground_notes(winner.problem)
    target_met = None if target_s is None else rank(worst, objective) <= (0.0, target_s)
    if request.merit.require:
        target_met = all(verdict.is_met for verdict in revisit.verdicts)
        notes += _check_compliance_with_errors(perturbed_evaluation) if target_met else ()
    else:
        for checked, condition in (
            (finer, "between the latitudes"),
            (perturbed, "with small phase errors"),
        ):
            notes += _make_fragility_notes(
                request, revisit.overall, checked, condition, revisit.terms
            )
    return DesignFindings(
        request=revisit.request,
        caption=revisit.caption,
        terms=revisit.terms,
        notes=notes + revisit.notes,
        assumptions=(
            *_describe_search(winner.problem, orbit_count, request.seed),
            f"Ground: {describe_ground(plan.parallels, plan.covers_all_ground)}.",
            *revisit.assumptions,
        ),
        assumption_summaries=revisit.assumption_summaries,
        satellites=_describe_satellites(winner.problem, plan.scenario.spacecraft),
        overall=revisit.overall,
        ranked_by=objective,
        best_walker=best_walker,
        lower_bound_s=compute_bound_s(new_count),
        target_s=request.gap_target_s,
        target_met=target_met,
        counts=counts,
        finer_latitudes=finer,
        phase_errors=perturbed,
        revisit=revisit,
        new_orbit=winner.problem.template.orbit if new_count else None,
        epoch_s=winner.problem.epoch_s,
        orbit_count=orbit_count,
        is_walker_pattern=bool(winner.pattern),
    )


def _finite_or_none(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _normalise_positions(arrangement: ScoredArrangement) -> Floats:
    """Shift the positions to start at the first RAAN and phase 0, if only relative ones matter."""
    problem, positions = arrangement.problem, arrangement.positions
    space = problem.make_placement_space(1)
    is_anchored = problem.existing or problem.depends_on_longitude_or_date or space.width_deg < 360
    # A shift would also move the sampled points of a verdict that has been verified.
    if arrangement.pattern or is_anchored or problem.needs_point_search:
        return positions
    shifted = (positions - positions[0] + (space.west_deg, 0)) % 360
    return np.asarray(shifted.round(_ANGLE_DECIMALS))


def _describe_satellites(problem: DesignProblem, fleet: Sequence[Spacecraft]) -> tuple[Placed, ...]:
    """List each spacecraft's name, RAAN, phase and LTAN, and whether it is new."""
    existing_ids = {spacecraft.id for spacecraft in problem.existing}

    def describe_satellite(spacecraft: Spacecraft) -> Placed:
        """Return a spacecraft's name, RAAN, phase and LTAN, and whether it is new."""
        ephemeris = spacecraft.reference_ephemeris
        raan_deg, phase_deg = ephemeris.find_position_deg(problem.epoch_s)
        return Placed(
            spacecraft.name,
            round(raan_deg, _ANGLE_DECIMALS) % 360,
            round(phase_deg, _ANGLE_DECIMALS) % 360,
            raan_to_ltan_h(ephemeris.raan_deg) if ephemeris.orbit.is_sun_synchronous else None,
            new=spacecraft.id not in existing_ids,
        )

    return tuple(map(describe_satellite, fleet))


def _evaluate_between_latitudes(plan: Plan) -> Stats:
    """Evaluate a design made for separate parallels on the whole belt or region that they span."""
    ground = plan.scenario.request.ground
    belt, region = ground.latitudes_deg, ground.area
    if not isinstance(belt, Belt):
        latitudes_deg = plan.parallels.latitude_deg
        # A single parallel becomes a belt 1° wide.
        margin_deg = 0.5 if np.ptp(latitudes_deg) == 0 else 0.0
        south_deg = max(-90, latitudes_deg.min() - margin_deg)
        north_deg = min(90, latitudes_deg.max() + margin_deg)
        belt = Belt(south_deg, north_deg, (north_deg - south_deg) / len(latitudes_deg))
    extent_deg = belt.north_deg - belt.south_deg
    min_step_deg = extent_deg / limits.get().latitudes
    step_deg = max(min(belt.step_deg, extent_deg) / _LATITUDE_REFINEMENT, min_step_deg)
    parallels = build_parallels(replace(belt, step_deg=min(step_deg, 1.0)))
    return evaluate(
        build_plan_for_parallels(
            plan.scenario, region.clip_parallels(parallels) if region else parallels
        )
    ).summarise_overall()


def _evaluate_with_phase_errors(arrangement: ScoredArrangement, seed: int) -> Evaluation:
    """Add random phase errors to the new satellites several times, and return the worst result.

    If evaluation is slow, only the trials that screen worst are evaluated.
    """
    problem = arrangement.problem
    trials = np.repeat(arrangement.positions[None], _PHASE_ERROR_TRIALS, axis=0)
    errors = np.random.default_rng(seed).uniform(-1, 1, trials.shape[:2])
    trials[..., PHASE_DEG] += PHASE_ERROR_DEG * errors
    scorer = problem.make_scorer(max(1, len(arrangement.positions)))
    scores = scorer(trials)
    results, work_us = [], 0.0
    for positions in trials[np.lexsort((-scores[:, GAP_S], -scores[:, UNSEEN]))]:
        evaluation = problem.evaluate_arrangement(positions)
        results.append(evaluation)
        work_us += evaluation.work_us
        if work_us > _PHASE_ERROR_BUDGET_US or problem.request.searched_requirements:
            break
    return max(results, key=lambda result: rank(result.summarise_overall(), problem.objective))


def _check_compliance_with_errors(perturbed: Evaluation) -> Notes:
    """Return a warning for each requirement that a design with small phase errors would miss."""
    return tuple(
        Note(
            "fragile-design",
            f"This design is fragile: with small phase errors, “{verdict.requirement}” holds for "
            f"only {format_share(verdict.share, verdict.requirement.share)}.",
        )
        for verdict in assess_requirements(perturbed).verdicts
        if not verdict.is_met
    )


def _make_fragility_notes(
    request: DesignRequest, designed: Stats, checked: Stats, condition: str, terms: LookTerms
) -> Notes:
    """Return a warning if a robustness check is much worse than the design or misses its target.

    Args:
        condition: A phrase that names the check, such as "with small phase errors".
    """
    objective, target_s = request.ranking_figure, request.gap_target_s
    unseen, gap_s = rank(designed, objective)
    checked_unseen, checked_gap_s = rank(checked, objective)
    misses_target = target_s is not None and gap_s <= target_s < checked_gap_s
    is_longer = checked_gap_s > max(
        gap_s + (_FRAGILITY_FACTOR - 1) * abs(gap_s), target_s or -math.inf
    )
    if not (misses_target or is_longer or checked_unseen > _FRAGILITY_FACTOR * unseen):
        return ()
    is_daylight = request.usable.clock == "daylight"
    text = (
        f"This design is fragile: {condition}, the {objective.label} is "
        f"{format_figure(objective, objective.get_value(checked), is_daylight, 4)} "
        f"and {format_percent(checked.coverage)} of the ground is {terms.seen}."
    )
    return (Note("fragile-design", text),)


def _describe_search(problem: DesignProblem, orbit_count: int, seed: int) -> list[str]:
    """Return the assumption lines that state the search's seed, orbits and plane constraints."""
    lines = [f"This is the best design found with seed {seed}. A better one may exist."]
    if orbit_count > 1:
        lines.append(f"The orbit is the best found among {orbit_count:,} candidates.")
    if problem.keeps_mission_planes:
        lines.append(
            "The sensor observes in one pass direction, so new satellites keep the mission's local "
            "time. Set --planes or --ltan to allow others."
        )
    if problem.max_planes:
        lines.append(f"At most {format_count(problem.max_planes, 'orbital plane')}.")
    if problem.local_times and (width_deg := problem.make_placement_space(1).width_deg) < 360:
        local_times = format_setting(problem.local_times)
        if width_deg:
            lines.append(f"New satellites have an LTAN within {local_times}.")
        else:
            lines.append(f"Allowed LTAN for new satellites: {local_times}.")
    return lines
