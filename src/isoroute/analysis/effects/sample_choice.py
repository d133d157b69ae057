"""The choice of a ground sample for each effect: clouds, latency and the loss of spacecraft."""

from isoroute.analysis.evaluation import Evaluation
from isoroute.analysis.points.parallel_choice import ParallelChoice, choose_by_area, choose_by_gaps
from isoroute.analysis.points.sampling import (
    GroundSample,
    sample_along_parallels,
    sample_parallels,
    sample_points,
)
from isoroute.planning.scenario import Scenario
from isoroute.statistics.gap_table import MAX

#: The overall statistics of an area come from at most this many parallels, which gives averages to
#: about 0.3%.
MAX_PARALLELS = 160
#: One of many places, or the response time under clouds, gets only this many, to limit the run
#: time.
MIN_PARALLELS = 24
#: The fraction of the usual budget of looks that latency gets. It varies little between points.
_LATENCY_EFFORT = 0.5
#: The same fraction under clouds, where a response time costs about ten times as much for each
#: look.
_CLOUDY_LATENCY_EFFORT = 0.05
#: The parallels on which losses are screened. They are few because the sample is only used for
#: ranking, once for each case.
_LOSS_PARALLELS = 48
#: The fraction of the usual budget of looks for that sample, which is small for the same reason.
_LOSS_EFFORT = 0.1


def sample_for_gaps(all_looks: Evaluation, max_parallels: int, effort: float) -> GroundSample:
    """Sample the ground so that the overall gap figures are reproduced."""
    if all_looks.points:
        return _sample_evaluated_points(all_looks, all_looks.plan.scenario)
    scenario, surveyed_count = all_looks.plan.scenario, len(all_looks.solved_latitude_deg)
    if surveyed_count > max_parallels and not scenario.request.usable.clouds:
        # With one sky everywhere, calibration makes up for the parallels left out, and more than
        # half of them would add little. It knows nothing of a cloud grid.
        max_parallels = min(max_parallels, surveyed_count // 2)
    choice = choose_by_gaps(
        all_looks.solved_figures,
        all_looks.solved_area,
        _limit_parallels(all_looks, max_parallels),
        scenario.loss_exponent,
    )
    return _sample_chosen_parallels(all_looks, choice, effort)


def sample_for_losses(all_looks: Evaluation) -> GroundSample:
    """Make the small sample of the ground on which cases of spacecraft loss are ranked."""
    if all_looks.points:
        return _sample_evaluated_points(all_looks, all_looks.plan.scenario)
    choice = choose_by_area(all_looks.solved_area, _limit_parallels(all_looks, _LOSS_PARALLELS))
    return _sample_chosen_parallels(all_looks, choice, _LOSS_EFFORT)


def sample_for_latency(
    all_looks: Evaluation, scenario: Scenario, max_parallels: int
) -> GroundSample:
    """Sample along whole parallels, since latency depends on longitude even where gaps do not.

    Args:
        scenario: The downlink's scenario, which has the whole fleet and may have its own window.
    """
    if all_looks.points:
        return _sample_evaluated_points(all_looks, scenario)
    effort = _LATENCY_EFFORT
    if scenario.request.has_clouds:
        effort, max_parallels = _CLOUDY_LATENCY_EFFORT, MIN_PARALLELS
    choice = choose_by_area(all_looks.solved_area, _limit_parallels(all_looks, max_parallels))
    latitude_deg, outline = (
        all_looks.solved_latitude_deg[choice.indices],
        all_looks.plan.parallels.outline,
    )
    return GroundSample(
        sample_along_parallels(scenario, latitude_deg, outline, effort), choice.area
    )


def sample_listed_parallels(all_looks: Evaluation, effort: float) -> GroundSample:
    """Sample the parallels that the result's table lists."""
    plan, longest_s = all_looks.plan, all_looks.by_latitude.figures[:, MAX]
    chunks = sample_parallels(plan, plan.parallels.latitude_deg, longest_s, effort)
    return GroundSample(chunks, plan.parallels.weight)


def _limit_parallels(all_looks: Evaluation, max_parallels: int) -> int:
    """Return how many parallels to sample: the limit for a survey, or all that the user listed."""
    return max_parallels if all_looks.plan.covers_all_ground else len(all_looks.solved_latitude_deg)


def _sample_evaluated_points(all_looks: Evaluation, scenario: Scenario) -> GroundSample:
    """Sample an evaluation's own points, and reuse its looks if the scenario is the same."""
    assert all_looks.points
    known_looks = all_looks.looks if scenario is all_looks.plan.scenario else None
    return GroundSample(
        sample_points(scenario, all_looks.points, known_looks), all_looks.solved_area
    )


def _sample_chosen_parallels(
    all_looks: Evaluation, choice: ParallelChoice, effort: float
) -> GroundSample:
    """Sample the chosen parallels of an evaluation, weighted by the areas they represent."""
    latitude_deg = all_looks.solved_latitude_deg[choice.indices]
    longest_s = all_looks.solved_figures[choice.indices, MAX]
    return GroundSample(
        sample_parallels(all_looks.plan, latitude_deg, longest_s, effort), choice.area
    )
