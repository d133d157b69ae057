"""The timeline's routes, and its view in a browser."""

import json
import shlex
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest
from fastapi.testclient import TestClient

import isoroute
from isoroute.analysis.timeline.period import PeriodTask
from isoroute.base.limits import limits
from isoroute.web.app import create_app
from isoroute.web.limits import TIMELINE_LIMITS

from browsing import (
    SERVER_MARKS,
    assert_matches_command,
    download,
    wait_for_command,
    wait_until_idle,
)
from support import run

HISTORY = {"at": "46.95,7.45", "start": "2000-01-01", "end": "2025-12-31", "every_s": "1y"}
HISTORY |= {"per": "mission", "clear": "40%"}
PLAN = {"altitude_km": "420", "walker": "4/2/1", "off_nadir_deg": "30", "at": "46.95,7.45"}
PLAN |= {"days": "1y", "every_s": "3mo"}
AGEING = PLAN | {"drag_kg_m2": "50", "mtbf_s": "3y", "runs": "10", "require": "mean < 12h"}


@pytest.fixture(scope="module")
def client():
    return TestClient(create_app(), base_url="http://127.0.0.1")


def in_browser(test):
    for mark in SERVER_MARKS:
        test = mark(test)
    return test


def test_a_history_of_decades_matches_the_library_and_only_a_timeline_may_be_so_long(client):
    study = {"fleet": [{"mission": "landsat"}, {"mission": "sentinel-2"}]}
    expected = isoroute.timeline("landsat", "sentinel-2", **HISTORY)
    assert client.post("/api/timeline", json=study | HISTORY).json() == expected.to_dict()
    refusal = client.post("/api/revisit", json=study | {"days": "26y"})
    assert "3,660" in refusal.json()["error"]["message"]


def test_the_files_of_both_routes_match_the_library(client, tmp_path):
    expected = isoroute.timeline(**AGEING)
    files = client.post("/page/timeline", json={"options": AGEING}).json()["files"]
    for name, suffix in {"csv": "csv", "json": "json", "study": "toml"}.items():
        expected.save(path := tmp_path / f"timeline.{suffix}")
        served = client.post(f"/api/timeline?format={name}", json=AGEING).text
        assert served == files[name] == path.read_bytes().decode()
    report = client.post("/page/timeline?format=report", json={"options": AGEING}).text
    assert report.count("data:image/svg+xml") == 2 and "mean &lt; 12h" in report


def test_the_charts_have_the_numbers_of_the_periods(client):
    page = client.post("/page/timeline", json={"options": AGEING}).json()
    figure, periods = page["figure"], isoroute.timeline(**AGEING).periods
    assert (page["default_chart"], figure["unit"], figure["limit"]["value"]) == ("figure", "h", 12)
    for index, key in enumerate(("low", "median", "high")):
        hours = [period.requirement_spreads[0][index] / 3600 for period in periods]
        assert figure[key] == pytest.approx(hours)


def test_groups_beyond_the_colours_share_one_stack(client):
    options = PLAN | {"walker": "9/3/1", "days": "2w", "every_s": "1w", "per": "satellite"}
    page = client.post("/page/timeline", json={"options": options}).json()
    stacks = page["looks"]["stacks"]
    assert (page["default_chart"], stacks[-1]["name"]) == ("looks", "3 others")
    totals = [sum(counts) for counts in zip(*(stack["looks"] for stack in stacks), strict=True)]
    assert totals == [period.looks for period in isoroute.timeline(**options).periods]


def test_planes_that_are_launched_in_turn_complete_the_pattern(client, tmp_path, monkeypatch):
    options = PLAN | {"launch": "2028-08-31", "ltan": "10:30", "raan_spacing_deg": "50"}
    page = client.post("/page/timeline", json={"options": options, "batch_months": 6}).json()
    document = json.loads(page["files"]["json"])
    assert [event["time"][:10] for event in page["events"]] == ["2028-08-31", "2029-02-28"]
    assert page["satellites"] == [2, 2, 4, 4]
    expected = isoroute.timeline(**options).periods[-1].overall
    assert document["periods"][-1]["overall"]["mean_gap_s"] == pytest.approx(expected.mean_gap_s)

    monkeypatch.chdir(tmp_path)
    Path(page["fleet_study"]["name"]).write_text(page["fleet_study"]["text"])
    assert json.loads(run(*shlex.split(page["command"])[1:], "--format", "json").out) == document
    assert eval(page["python"], {"isoroute": isoroute}).to_dict() == document


@pytest.mark.parametrize(
    ("change", "key", "text"),
    [
        ({"days": None}, "days", "needs a length"),
        ({"days": "101y"}, "days", "36,525 days"),
        ({"every_s": "12h"}, "select", "periods exceeds the limit of 400"),
        ({"mtbf_s": "5y", "runs": 20_000}, "select", "trials exceeds the limit of 40,000"),
        ({"walker": "200/10/1"}, "select", "revolutions of all satellites exceeds"),
        ({"sample_s": "1y"}, "sample_s", "longer than a period"),
        ({"runs": 5}, "runs", "Also set `mtbf_s`"),
        ({"drag_kg_m2": -1}, "drag_kg_m2", "out of range"),
    ],
)
def test_bad_input_and_too_much_work_are_refused(client, change, key, text):
    response = client.post("/api/timeline", json=PLAN | change)
    error = response.json()["error"]
    assert (response.status_code, error["key"]) == (422, key) and text in error["message"]


@pytest.mark.parametrize(
    ("route", "body", "text"),
    [
        ("api/timeline?format=report", PLAN, "is not one of json, csv, study"),
        ("page/timeline", {"options": PLAN | {"every_s": "2y"}}, "increase “Length”"),
        ("page/timeline", {"options": PLAN | {"walker": "4"}, "batch_months": 3}, "N/P/F"),
        ("page/timeline", {"options": PLAN, "batch_months": 10**6}, "date"),
        ("page/timeline", {"missions": ["landsat"], "batch_months": 3}, "Reload"),
        ("page/revisit", {"options": AGEING}, "Reload"),
    ],
)
def test_an_error_says_what_the_route_cannot_do(client, route, body, text):
    assert text in client.post(f"/{route}", json=body).json()["error"]["message"]


def test_the_periods_run_in_one_thread_within_the_limits_until_the_time_is_up(client, monkeypatch):
    runs, run_period = [], PeriodTask.run

    def record(task):
        outcome = run_period(task)
        runs.append((threading.get_ident(), limits.get()))
        return outcome

    monkeypatch.setattr(PeriodTask, "run", record)
    clock = SimpleNamespace(monotonic=lambda: 50.0 * len(runs))
    monkeypatch.setattr("isoroute.web.threads.time", clock)
    message = client.post("/api/timeline", json=PLAN).json()["error"]["message"]
    assert "120 s of work after 3 of its 4 periods" in message and "`sample_s` 20d" in message
    assert runs == 3 * [(runs[0][0], TIMELINE_LIMITS)]


@in_browser
def test_the_history_example_matches_its_command_and_its_link_keeps_the_chart(visit):
    page = visit("#view=timeline&mission=landsat")
    page.click("text=Looks at Bern since 2000")
    wait_for_command(
        page,
        "isoroute timeline landsat sentinel-2 --at Bern --clear 40% --start 2000-01-01 "
        "--end 2025-12-31 --every 1y --per mission",
    )
    result = assert_matches_command(page)
    assert json.loads(download(page, "#json").read_bytes()) == result.to_dict()
    assert "2020" in page.locator("#over-time .xtick").all_text_contents()
    page.click("[data-chart=figure]")
    page.wait_for_url("**chart=figure")
    assert page.text_content("#over-time-title").startswith("Effective gap")


@in_browser
def test_the_timeline_of_an_area_waits_for_run_and_can_be_stopped(visit):
    page = visit("#view=timeline&altitude_km=500&south=40&north=41&years=2w&launch=2028-01-01")
    assert "press Run" in page.text_content("#headline")
    page.click("#run")
    assert_matches_command(page)
    page.fill("#years", "30")
    page.click("#run")
    page.click("#cancel")
    wait_until_idle(page)
    assert page.is_visible("#stale") and page.is_enabled("#run") and page.is_disabled("#csv")
