"""A subset of a scenario gives what the same request gives for that part alone."""

import pytest
from pytest import approx

import isoroute
from isoroute.analysis.evaluation import evaluate
from isoroute.inputs.request import Request, parse_request
from isoroute.model.span import Span
from isoroute.planning.plan import build_plan, build_subset_plan

from support import DAY, get_main_figures

WINDOW = {"latitudes_deg": 45, "start": "2024-12-01", "days": 120}


def make_plan(*sources, **options):
    return build_plan(parse_request(Request, "revisit", sources, options))


def evaluate_subset(plan, *ids, **narrowing):
    return get_main_figures(
        evaluate(
            build_subset_plan(plan, plan.scenario.subset(*ids, **narrowing))
        ).summarise_overall()
    )


def test_a_subset_of_spacecraft_has_its_own_period():
    plan = make_plan("landsat", "sentinel-2", latitudes_deg=45)
    ids = {member.id for member in plan.scenario.spacecraft if member.name.startswith("LANDSAT")}
    assert plan.scenario.span.length_s == 80 * DAY
    assert plan.scenario.subset(ids).span.length_s == approx(16 * DAY)
    expected = isoroute.revisit("landsat", latitudes_deg=45).overall
    assert evaluate_subset(plan, ids) == approx(get_main_figures(expected))


def test_a_subset_of_instruments_matches_a_request_for_them_alone():
    plan = make_plan("sentinel-1", "sentinel-2", **WINDOW)
    radars = evaluate_subset(plan, instruments=lambda instrument: instrument.is_all_weather)
    assert radars == approx(get_main_figures(isoroute.revisit("sentinel-1", **WINDOW).overall))


def test_a_shorter_window_has_the_spacecraft_then_in_service():
    plan = make_plan("sentinel-2", **WINDOW)
    opening = Span(plan.scenario.span.start_s, 11 * DAY)
    expected = isoroute.revisit("sentinel-2", **WINDOW | {"days": 11})
    assert evaluate_subset(plan, span=opening) == approx(get_main_figures(expected.overall))
    names = [member.name for member in plan.scenario.subset(span=opening).spacecraft]
    assert names == list(expected.orbits[0].satellites)
    assert len(names) < len(plan.scenario.spacecraft)


def test_an_interval_outside_the_window_is_refused():
    scenario = make_plan("sentinel-2", **WINDOW).scenario
    with pytest.raises(ValueError, match="within"):
        scenario.subset(span=Span(scenario.span.end_s - DAY, 2 * DAY))
