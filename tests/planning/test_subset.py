"""A subset of a scenario gives what the same request gives for that part alone."""

import pytest
from pytest import approx

import isoroute
from isoroute.analysis.evaluation import evaluate
from isoroute.inputs.request import Request, request_for
from isoroute.model.span import Span
from isoroute.planning.plan import plan_for_subset, plan_of

from support import DAY, figures

WINDOW = {"latitudes_deg": 45, "start": "2024-12-01", "days": 120}


def make_plan(*sources, **options):
    return plan_of(request_for(Request, "revisit", sources, options))


def evaluate_subset(plan, *ids, **narrowing):
    return figures(evaluate(plan_for_subset(plan, plan.scenario.subset(*ids, **narrowing))).stats())


def test_a_subset_of_spacecraft_has_its_own_period():
    plan = make_plan("landsat", "sentinel-2", latitudes_deg=45)
    ids = {member.id for member in plan.scenario.spacecraft if member.name.startswith("LANDSAT")}
    assert plan.scenario.span.length_s == 80 * DAY
    assert plan.scenario.subset(ids).span.length_s == approx(16 * DAY)
    expected = isoroute.revisit("landsat", latitudes_deg=45).overall
    assert evaluate_subset(plan, ids) == approx(figures(expected))


def test_a_subset_of_instruments_matches_a_request_for_them_alone():
    plan = make_plan("sentinel-1", "sentinel-2", **WINDOW)
    radars = evaluate_subset(plan, instruments=lambda instrument: instrument.is_all_weather)
    assert radars == approx(figures(isoroute.revisit("sentinel-1", **WINDOW).overall))


def test_a_shorter_window_has_the_spacecraft_then_in_service():
    plan = make_plan("sentinel-2", **WINDOW)
    opening = Span(plan.scenario.span.start_s, 11 * DAY)
    expected = isoroute.revisit("sentinel-2", **WINDOW | {"days": 11})
    assert evaluate_subset(plan, span=opening) == approx(figures(expected.overall))
    names = [member.name for member in plan.scenario.subset(span=opening).spacecraft]
    assert names == list(expected.orbits[0].satellites)
    assert len(names) < len(plan.scenario.spacecraft)


def test_an_interval_outside_the_window_is_refused():
    scenario = make_plan("sentinel-2", **WINDOW).scenario
    with pytest.raises(ValueError, match="within"):
        scenario.subset(span=Span(scenario.span.end_s - DAY, 2 * DAY))
