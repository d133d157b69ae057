"""Trades: each case equals `revisit`'s result, and no case beats one on the Pareto front."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from matplotlib import pyplot

import isoroute
from isoroute.base.work import progress

from support import run

pytestmark = pytest.mark.slow
OPTIONS = {"swath_km": 1200, "latitudes_deg": [35, 55]}
VARY = {"altitude_km": [500, 650, 800], "walker": ["2/1/0", "2/2/0", "3/3/1", "4/1/0"]}


@pytest.mark.parametrize("objective", ["effective", "max"])
def test_cases_are_those_of_revisit_and_the_front_is_unbeaten(objective):
    cases = isoroute.trade(**OPTIONS, vary=VARY, objective=objective).cases
    assert [tuple(case.settings.values()) for case in cases[3:5]] == [
        (500, "4/1/0"),
        (650, "2/1/0"),
    ]
    for case in cases:
        assert case.overall == replace(
            isoroute.revisit(**OPTIONS, **case.settings).overall, gaps=()
        )
    points = [(case.satellites, getattr(case.overall, f"{objective}_gap_s")) for case in cases]
    for case, point in zip(cases, points, strict=True):
        is_beaten = any(
            other != point and other[0] <= point[0] and other[1] <= point[1] for other in points
        )
        assert case.pareto == (not is_beaten)
    assert 1 < sum(case.pareto for case in cases) < 5


@pytest.mark.parametrize(
    ("text", "key", "values"),
    [
        ("altitude=500:520:10", "altitude_km", [500, 510, 520]),
        ("--altitude=500.1:500.3:0.1,600", "altitude_km", [500.1, 500.2, 500.3, 600]),
        ("inclination_deg=53,sso", "inclination_deg", [53, "sso"]),
        ("min-gap=1min:3min:2min", "min_gap_s", [60, 180]),
        ("ltdn=10:30,13:30", "ltdn", ["10:30", "13:30"]),
        ("lat=0:10,20", "latitudes_deg", ["0:10", 20]),
        ("lat=0,10;20", "latitudes_deg", ["0,10", 20]),
    ],
)
def test_values_are_lists_or_ranges(text, key, values):
    result = run(
        "trade", "--altitude", 700, "--swath", 2000, "--lat", 45, "--vary", text, "--format", "json"
    )
    assert [(case["settings"], case["error"]) for case in result.json["cases"]] == [
        ({key: value}, None) for value in values
    ]


def test_an_invalid_case_keeps_its_error_and_the_others_still_run():
    result = isoroute.trade(
        off_nadir_deg=66, latitudes_deg=45, vary={"altitude_km": [500, 900, -1]}
    )
    assert [case.overall is None for case in result.cases] == [False, True, True]
    assert "past the horizon" in result.cases[1].error and "--altitude 900 is invalid" in str(
        result
    )
    frame = result.to_pandas()
    assert list(frame["altitude_km"]) == [500, 900, -1] and list(frame["pareto"]) == [
        True,
        False,
        False,
    ]
    assert "gaps" not in result.to_dict()["cases"][0]["overall"]


def test_workers_and_processes_give_the_same_cases(monkeypatch):
    expected = isoroute.trade("landsat", at=(45, 7), vary={"swath_km": "200:900:100"}).to_dict()
    with ThreadPoolExecutor(3) as executor:
        result = isoroute.trade(
            "landsat", at=(45, 7), vary=["swath=200:900:100"], executor=executor
        )
    monkeypatch.setattr("isoroute.search.execution.workers._MIN_WORK_FOR_PROCESSES_S", 0)
    monkeypatch.setenv("NUMBA_NUM_THREADS", "2")
    in_processes = isoroute.trade("landsat", at=(45, 7), vary={"swath_km": range(200, 901, 100)})
    assert result.to_dict() == in_processes.to_dict() == expected


def test_a_loss_ranks_the_cases_and_every_output_is_written(tmp_path):
    result = isoroute.trade(
        **OPTIONS, altitude_km=600, lose=1, station="78,15", vary={"walker": [1, 2, 3]}
    )
    assert "leaves nothing" in result.cases[0].error
    assert result.cases[2].after_loss.mean_gap_s == pytest.approx(
        1.5 * result.cases[2].overall.mean_gap_s, rel=0.01
    )
    for suffix in ("csv", "json", "png", "html", "toml"):
        result.save(tmp_path / f"trade.{suffix}")
    assert isoroute.trade(tmp_path / "trade.toml").cases == result.cases
    axes = result.plot()
    assert "after the worst loss" in axes.get_ylabel()
    pyplot.close(axes.figure)


def test_cases_on_different_ground_get_a_note():
    result = isoroute.trade(altitude_km=600, swath_km=2000, vary={"inclination_deg": [30, 60]})
    assert "cases-differ" in [note.code for note in result.notes]


def test_an_interrupt_keeps_the_cases_that_are_done():
    def interrupt(label, done, total):
        if done == 5:
            raise KeyboardInterrupt

    token = progress.set(interrupt)
    with pytest.raises(KeyboardInterrupt) as caught:
        isoroute.trade(**OPTIONS, vary=VARY)
    progress.reset(token)
    assert len(caught.value.best.cases) == 5 and "5 cases of 12" in str(caught.value.best)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "nothing to vary"),
        ("--vary altitude", "FLAG=VALUES"),
        ("--vary altitud=500", "Did you mean altitude"),
        ("--vary altitude=600:500:10", "which does not increase"),
        ("--vary altitude=500,,600", "empty value"),
        ("--vary altitude=500:600:1e-9", "limit of 10,000"),
        ("--vary altitude=500:600:1 --vary swath=1:100:1", "10,100 cases"),
        ("--vary altitude=500,600", "No sensor"),
    ],
)
def test_a_trade_that_cannot_run_is_refused(words, message):
    ran = run("trade", *words.split())
    assert ran.status == 2 and message in ran.err
