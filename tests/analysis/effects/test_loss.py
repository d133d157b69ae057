"""The worst and the best loss, against leaving out each set of satellites in turn."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from pytest import approx

import isoroute
from isoroute.base.limits import limits

from support import run

pytestmark = pytest.mark.slow
PLACES = np.random.default_rng(3).uniform(0, 360, (8, 2)).round().tolist()
ORBIT = {"repeat": "44/3", "inclination_deg": 70, "swath_km": 1400}
UNEVEN = ORBIT | {"positions_deg": PLACES}


def evaluate_every_loss(count, lost, objective, options):
    return {
        tuple(f"satellite {k}" for k in case): getattr(
            isoroute.revisit(**options, exclude=case).overall, f"{objective}_gap_s"
        )
        for case in combinations(range(1, count + 1), lost)
    }


@pytest.mark.parametrize(
    ("objective", "lost", "ground"),
    [
        ("effective", 2, {"latitudes_deg": "-60:-30"}),
        ("max", 1, {"latitudes_deg": "10:40"}),
        ("max", 3, {"at": [(50, 8), (-20, 130)]}),
        ("mean", 2, {"at": (50, 8), "days": 9}),
        ("effective", 1, {"bbox_deg": (0, 40, 20, 50), "days": 5}),
        ("effective", 2, {"at": (50, 8), "clear": 0.4}),
        (
            "effective",
            1,
            {"at": (-50, 8), "clock": "daylight", "min_sun_elevation_deg": 5, "days": 40},
        ),
    ],
)
def test_the_worst_and_best_loss_match_an_exhaustive_evaluation(objective, lost, ground):
    every = evaluate_every_loss(8, lost, objective, UNEVEN | ground)
    result = isoroute.revisit(**UNEVEN, **ground, lose=lost, objective=objective)
    after = result.after_loss
    assert (after.cases, after.exhaustive) == (len(every), True)
    for loss, pick in ((after.worst, max), (after.best, min)):
        assert getattr(loss.overall, f"{objective}_gap_s") == approx(pick(every.values()))
        assert every[loss.satellites] == approx(pick(every.values()))
    assert result.overall == isoroute.revisit(**UNEVEN, **ground).overall


@pytest.mark.parametrize(
    ("pattern", "lost", "cases"),
    [({}, 1, 1), ({}, 2, 3), ({"star": True}, 1, 3)],
)
def test_symmetric_cases_count_once(pattern, lost, cases):
    options = ORBIT | pattern | {"walker": "6/3/1", "latitudes_deg": 35}
    # Six satellites in a ring have pairs 1, 2 or 3 apart; the star has three unlike planes.
    after = isoroute.revisit(**options, lose=lost).after_loss
    every = evaluate_every_loss(6, lost, "effective", options).values()
    assert (after.cases, after.exhaustive) == (cases, True)
    assert (after.worst.overall.effective_gap_s, after.best.overall.effective_gap_s) == approx(
        (max(every), min(every))
    )


def test_a_site_breaks_the_symmetry():
    after = isoroute.revisit(**ORBIT, walker="6/3/1", at=(35, 3), lose=1).after_loss
    assert after.cases == 6
    assert after.worst.overall.effective_gap_s > 1.01 * after.best.overall.effective_gap_s


def test_too_many_cases_are_searched_with_a_note():
    options = ORBIT | {"walker": "16/4/1", "at": (35, 3), "lose": 5}
    every = isoroute.revisit(**options).after_loss
    token = limits.set(replace(limits.get(), loss_us=80_000))
    try:
        result = isoroute.revisit(**options)
    finally:
        limits.reset(token)
    after = result.after_loss
    assert every.exhaustive and not after.exhaustive and after.cases < every.cases / 10
    assert "loss-searched" in [note.code for note in result.notes] and "satellites found" in repr(
        result
    )
    for end in ("worst", "best"):
        searched, true = (getattr(losses, end).overall.effective_gap_s for losses in (after, every))
        assert searched == approx(true, rel=0.1)


def test_lost_ground_is_worse_than_any_gap():
    after = isoroute.revisit("landsat-9", "swot", latitudes_deg="0:10", lose=1)
    assert after.after_loss.worst.satellites == ("LANDSAT 9",)
    assert after.after_loss.worst.overall.coverage < 1
    assert "not seen, and elsewhere" in repr(after).replace("\n", " ")


def test_a_satellite_is_lost_with_all_its_sensors_and_periods():
    sensors = isoroute.revisit("sentinel-3:olci", "sentinel-3:slstr", latitudes_deg=40, lose=1)
    periods = isoroute.revisit("sentinel-2", at=(45, 7), start="2024-12-01", days=200, lose=1)
    assert (sensors.after_loss.cases, periods.after_loss.cases) == (2, 3)


def test_the_remaining_fleet_has_its_own_latency():
    options = {"at": (45, 7), "station": (78, 15)}
    worst = isoroute.revisit("sentinel-2", **options, lose=1).after_loss.worst
    left = isoroute.revisit("sentinel-2", **options, exclude=worst.satellites)
    assert worst.latency.to_dict() == approx(left.latency.to_dict())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("revisit landsat --lose 2", "Specify at most 1"),
        ("revisit landsat-9 --lose 1", "Add satellites"),
        ("revisit landsat --lose=-1", "out of range"),
        ("map landsat --lose 1", "--exclude"),
        ("overpasses landsat --at 1,1 --lose 1", "--exclude"),
    ],
)
def test_an_invalid_loss_is_rejected(words, message):
    ran = run(*words.split())
    assert ran.status == 2 and message in ran.err


@pytest.mark.parametrize("others", [[], ["landsat", "metop"]])
def test_a_wait_at_the_windows_edge_counts_against_a_loss(others):
    # Sentinel-1B failed in December 2021.
    window = {"at": (46.9, 7.4), "start": "2021-07-01", "days": 730, "objective": "max"}
    result = isoroute.revisit("sentinel-1", *others, **window, lose=1 + 4 * bool(others))
    assert "SENTINEL-1A" in result.after_loss.worst.satellites
    assert result.after_loss.worst.overall.max_open_gap_s > 365 * 86400
    assert "at the window's edge" in " ".join(str(result).split("\n\n")[0].split())
