"""Tests of every registered constraint in the point tables, the engines and the search's probes.

The reference is the list of unconstrained overpasses, filtered by the constraint's clearance. The
clearance itself is checked against the oracle in each constraint's own test.
"""

from contextlib import suppress
from functools import cache

import numpy as np
import pytest
from pytest import approx

import isoroute
from isoroute.analysis.screening.probe_tables import ProbeSampling, draw_probes
from isoroute.base.errors import InvalidValueError
from isoroute.commands.design.requirements import parse_design_requirements
from isoroute.inputs.options.constraints import get_constraint_class
from isoroute.inputs.options.table import CONSTRAINTS
from isoroute.model import earth
from isoroute.model.span import Span
from isoroute.statistics.screening.probe_costs import compute_objective_gap_s, compute_probe_costs

from support import CLAIMED_ACCURACY, DAY, run

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("key", CONSTRAINTS)]

ORBIT = {"repeat": "59/4", "inclination_deg": 70}
FLEET = ORBIT | {"walker": "3/3/1"}
WINDOW = {"start": "2026-05-01", "days": 12}
SPAN = Span(120 * DAY, 12 * DAY)
STRIP, FOOTPRINT = {"off_nadir_deg": 40}, {"cone_deg": 40}
SITES = [(48.0, 11.0), (-34.0, 151.0), (69.0, -50.0), (2.0, -78.0)]
#: Limits from which one is chosen for each constraint. They cover angles, hours and distances.
CANDIDATE_LIMITS = [*range(-90, 91, 5), 200, 500, 1000]
#: Probes evaluate a constraint once a day, at noon. By dawn or dusk the Sun's declination differs
#: by up to this many degrees, so a look that close to the limit may fall on either side of it.
PROBE_LIMIT_ERROR = 0.15


def list_looks(result):
    """Return the latitude, longitude and time of each overpass, as arrays."""
    rows = [(look.latitude_deg, look.longitude_deg, earth.to_seconds(look.time)) for look in result]
    return np.array(rows).T


@cache
def list_unconstrained_looks():
    return list_looks(isoroute.overpasses(**FLEET, **STRIP, **WINDOW, at=SITES).overpasses)


@cache
def choose_constraint(key):
    """Choose the limit that comes nearest to removing a third of the looks."""
    rejected_fractions = {}
    for candidate in CANDIDATE_LIMITS:
        with suppress(InvalidValueError):
            constraint = get_constraint_class(key)(CONSTRAINTS[key].parse(candidate))
            rejected_fractions[constraint] = np.mean(
                constraint.compute_clearance(*list_unconstrained_looks()) < 0
            )
    chosen = min(
        rejected_fractions, key=lambda constraint: abs(rejected_fractions[constraint] - 1 / 3)
    )
    assert 0.2 < rejected_fractions[chosen] < 0.5
    return chosen


def run_constrained(function, key, **options):
    return function(**FLEET, **WINDOW, **options, **{key: choose_constraint(key).limit})


def test_the_class_and_its_option_agree(key):
    assert get_constraint_class(key).key == key
    assert CONSTRAINTS[key].per_fleet and CONSTRAINTS[key].warns_if_ignored


def test_point_tables_keep_exactly_the_looks_that_meet_the_constraint(key):
    looks = list_unconstrained_looks()
    expected = looks[:, choose_constraint(key).compute_clearance(*looks) >= 0]
    result = run_constrained(isoroute.overpasses, key, **STRIP, at=SITES)
    assert list_looks(result.overpasses).tolist() == expected.tolist()
    assert any(choose_constraint(key).describe() in line for line in result.assumptions)


def test_footprint_looks_are_clipped_where_the_constraint_fails(key):
    constraint, wide = choose_constraint(key), {"min_elevation_deg": 0, "at": SITES}
    looks = run_constrained(isoroute.overpasses, key, **wide).overpasses
    latitude_deg, longitude_deg, _ = list_looks(looks)
    for end, inwards_s in (("start", 2), ("end", -2)):
        # Times are rounded to the second, and the edge is interpolated to about a second.
        time_s = np.array([earth.to_seconds(getattr(look, end)) + inwards_s for look in looks])
        assert constraint.compute_clearance(latitude_deg, longitude_deg, time_s).min() >= 0
    unclipped = {
        (look.start, look.end) for look in isoroute.overpasses(**FLEET, **WINDOW, **wide).overpasses
    }
    assert any((look.start, look.end) not in unclipped for look in looks)


@pytest.mark.parametrize("sensor", [STRIP, FOOTPRINT], ids=["strip", "footprint"])
@pytest.mark.parametrize("latitude_deg", [-40, 5, 66])
def test_the_sweep_agrees_with_the_point_tables(key, sensor, latitude_deg):
    sites = [(latitude_deg, east_deg) for east_deg in np.linspace(-180, 180, 1440, endpoint=False)]
    by_site = run_constrained(isoroute.revisit, key, **sensor, at=sites).overall
    swept = run_constrained(
        isoroute.revisit, key, **sensor, latitudes_deg=latitude_deg, engine="sweep"
    ).overall
    assert swept.coverage == approx(by_site.coverage, abs=0.002)
    assert swept.point_mean_gap_s == approx(by_site.point_mean_gap_s, rel=CLAIMED_ACCURACY)
    unconstrained = isoroute.revisit(**FLEET, **WINDOW, **sensor, at=sites).overall
    if latitude_deg == 5:
        assert swept.point_mean_gap_s > 1.1 * unconstrained.point_mean_gap_s


def test_a_map_counts_the_looks_of_the_point_tables(key):
    cells = run_constrained(
        isoroute.revisit_map, key, **STRIP, bbox_deg=(0, 40, 40, 60), resolution_deg=20
    )
    sites = [(50, east_deg) for east_deg in np.linspace(0.05, 39.95, 400)]
    places = run_constrained(isoroute.revisit, key, **STRIP, at=sites).places
    assert cells.looks.mean() == approx(
        np.mean([place.looks for place in places]), rel=CLAIMED_ACCURACY
    )


def test_the_vector_method_agrees_with_the_sweep_or_is_refused(key):
    options = FLEET | STRIP | {"latitudes_deg": 40, key: choose_constraint(key).limit}
    if "vector" not in get_constraint_class(key).engines:
        with pytest.raises(isoroute.InputError, match="vector method does not apply"):
            isoroute.revisit(**options, engine="vector")
        return
    vector, sweep = (
        isoroute.revisit(**options, engine=name).overall for name in ("vector", "sweep")
    )
    assert vector.effective_gap_s == approx(sweep.effective_gap_s)


@pytest.mark.parametrize("margin_deg", [0, 0.05, 1])
def test_an_arc_holds_for_all_the_ground_within_its_margin(key, margin_deg):
    constraint, random = choose_constraint(key), np.random.default_rng(0)
    time_s = random.uniform(SPAN.start_s, SPAN.end_s, 2000)
    for latitude_deg in (-80, -50, 0, 35, 70, 85):
        arc = constraint.find_allowed_arc(latitude_deg, margin_deg, time_s, SPAN)
        east_turns = random.random(len(time_s))
        along_turns = (east_turns - arc.west_turns) % 1
        # An arc is interpolated in time, which may move its ends by 40 m at the equator.
        is_clear_of_ends = np.minimum(along_turns, np.abs(along_turns - arc.width_turns)) > 1e-6
        is_inside = along_turns < arc.width_turns
        for offset_deg in (-margin_deg, margin_deg):
            north_deg = np.full(len(time_s), latitude_deg + offset_deg, float)
            is_met = constraint.compute_clearance(north_deg, 360 * east_turns, time_s) >= 0
            assert is_met[is_inside & is_clear_of_ends].all()
            if not margin_deg:
                assert not is_met[~is_inside & is_clear_of_ends].any()


def test_no_parallel_of_a_belt_has_a_longer_gap_than_the_one_proved(key):
    proved = run_constrained(isoroute.revisit, key, **STRIP, latitudes_deg="40:44").overall
    parallels = run_constrained(
        isoroute.revisit, key, **STRIP, latitudes_deg=np.linspace(40, 44, 401)
    )
    # The manual promises the longest gap to 0.02%.
    assert parallels.overall.max_gap_s <= proved.max_gap_s * 1.0002


@pytest.mark.parametrize("sensor", [STRIP, FOOTPRINT], ids=["strip", "footprint"])
@pytest.mark.parametrize("site", SITES)
def test_probes_find_the_longest_gap_of_the_point_tables(key, sensor, site):
    options = ORBIT | sensor | WINDOW | {"at": site, key: choose_constraint(key).limit}
    problem = parse_design_requirements(
        [], options | {"satellites": 5, "objective": "max"}
    ).orbits.initial_problems[0]
    probes, goal = (
        draw_probes(problem.design_plan, ProbeSampling(400 * DAY, 1)),
        problem.make_goal(5),
    )
    for places in np.random.default_rng(2).uniform(0, 360, (3, 5, 2)):
        limits = options[key] + np.array([-PROBE_LIMIT_ERROR, PROBE_LIMIT_ERROR])
        results = (
            isoroute.revisit(**options | {key: limit}, positions_deg=places) for limit in limits
        )
        longest_s = [
            max(result.overall.max_gap_s, result.overall.max_open_gap_s) for result in results
        ]
        probed_s = compute_objective_gap_s(compute_probe_costs(probes, goal, places[None])[0], goal)
        # The manual claims 3 s for probes.
        assert min(longest_s) - 3 <= probed_s <= max(longest_s) + 3


def test_the_flag_and_a_saved_study_give_the_same_result(key, tmp_path):
    study, limit = tmp_path / "study.toml", choose_constraint(key).limit
    arguments = ["--repeat", "59/4", "--swath", 900, "--lat", 40, "--days", 4, "--format", "json"]
    from_flags = run(
        "revisit", *arguments, f"{CONSTRAINTS[key].flag}={limit}", "--save", study
    ).json
    assert run("revisit", study, "--format", "json").json["overall"] == from_flags["overall"]
    assert run("revisit", *arguments).json["overall"] != from_flags["overall"]
