"""The commands, route, output flags, exports, charts and exit statuses that 0.3.0 added.

Never remove from this file.
"""

import json
import tomllib
from pathlib import Path

import pytest
from fastapi.testclient import TestClient
from matplotlib.figure import Figure
from released.test_outputs import COMMANDS as EARLIER_COMMANDS
from released.test_outputs import read_text
from released.test_services import InterruptedExecutor, read_checked_body

import isoroute
from isoroute.web.app import create_app

from support import run

STUDY = {"repeat": "29/2", "swath_km": 2000, "at": "46,7", "start": "2026-06-01", "days": 4}
TIMELINE_STUDY = STUDY | {"every_s": "2d"}
REQUEST = "--repeat 29/2 --swath 2000 --at 46,7 --start 2026-06-01 --days 4"
COMMANDS = EARLIER_COMMANDS | {"timeline": f"timeline {REQUEST} --every 2d"}


@pytest.fixture(autouse=True)
def work_in_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run_request(command, flags):
    """Run the command's request with more flags."""
    return run(*COMMANDS[command].split(), *flags.split())


def test_a_timeline_prints_and_writes_tables_json_and_csv():
    for name, suffix in (("table", "txt"), ("json", "json"), ("csv", "csv")):
        printed = run_request("timeline", f"--format {name}").out
        assert run_request("timeline", f"--output result.{suffix}").status == 0
        assert printed and read_text(f"result.{suffix}").splitlines() == printed.splitlines()


@pytest.mark.slow
def test_a_timeline_writes_a_report_and_a_study_that_reproduces_it():
    document = run_request("timeline", "--report a.html --save a.toml --format json").json
    assert read_text("a.html").lower().startswith("<!doctype html")
    assert run("timeline", "a.toml", "--format", "json").json["periods"] == document["periods"]


def test_a_timeline_refuses_bad_input_with_status_2():
    for flag in ("--no-such-flag", "--format=unknown", "--every=0d"):
        completed = run_request("timeline", flag)
        assert (completed.status, completed.out) == (2, "") and completed.err


def test_an_interrupted_timeline_carries_its_finished_periods():
    with pytest.raises(KeyboardInterrupt) as interrupt:
        isoroute.timeline(**TIMELINE_STUDY, executor=InterruptedExecutor())
    partial = interrupt.value.best
    assert isinstance(partial, isoroute.Timeline) and len(partial.periods) == 1
    assert "search-cut-short" in [note.code for note in partial.notes]


def test_the_timeline_route_keeps_its_formats_and_errors():
    result = isoroute.timeline(**TIMELINE_STUDY)
    result.save("result.csv")
    result.save("result.toml")
    with TestClient(create_app(), base_url="http://127.0.0.1") as client:
        assert client.post("/api/timeline", json=TIMELINE_STUDY).json() == result.to_dict()
        texts = {
            name: read_checked_body(
                client.post(f"/api/timeline?format={name}", json=TIMELINE_STUDY), name
            )
            for name in ("json", "csv", "study")
        }
        refusal = client.post("/api/timeline", json=TIMELINE_STUDY | {"swath_km": -1})
    assert json.loads(texts["json"]) == result.to_dict()
    assert texts["csv"].splitlines() == read_text("result.csv").splitlines()
    assert tomllib.loads(texts["study"]) == tomllib.loads(read_text("result.toml"))
    assert (refusal.status_code, refusal.json()["error"]["key"]) == (422, "swath_km")


def test_the_new_commands_have_help():
    for command in ("timeline", "compile"):
        assert command in run("--help").out
        assert run(command, "--help").status == run(command, "-h").status == 0
    assert "--scheduler" in run("timeline", "--help").out


@pytest.mark.parametrize(
    "command", ["revisit", "explain", "overpasses", "map", "orbits", "design", "trade", "timeline"]
)
def test_verbose_prints_every_assumption(command):
    assumptions = run_request(command, "--format json").json["assumptions"]
    printed = "".join(run_request(command, "--verbose").out.split())
    assert assumptions and all("".join(text.split()) in printed for text in assumptions)


@pytest.mark.parametrize("command", ["revisit", "trade", "timeline"])
def test_strict_turns_a_failed_requirement_into_status_1(command):
    lenient = run_request(command, "--require max<1min")
    strict = run_request(command, "--require max<1min --strict")
    assert (lenient.status, strict.status) == (0, 1) and strict.out == lenient.out
    assert run_request(command, "--require max<9d --strict").status == 0
    assert run_request(command, "--strict").status == 2


@pytest.mark.parametrize("command", ["revisit", "design"])
@pytest.mark.parametrize(
    ("suffix", "opening"),
    [("csv", "name,"), ("oem", "CCSDS_OEM_VERS"), ("e", "stk.v."), ("czml", "[")],
)
def test_an_exported_fleet_can_be_read_back(command, suffix, opening):
    assert run_request(command, f"--days 2 --export fleet.{suffix}").status == 0
    assert read_text(f"fleet.{suffix}").startswith(opening)
    assert len(isoroute.fleet(f"fleet.{suffix}")) == 1


def test_a_keplerian_export_keeps_its_columns():
    isoroute.revisit(**STUDY).export("fleet.csv")
    columns = ["name", "epoch", "a_km", "e", "i_deg", "raan_deg", "argp_deg", "ma_deg", "repeat"]
    assert read_text("fleet.csv").splitlines()[0].split(",")[: len(columns)] == columns


def test_a_netcdf_map_keeps_its_grid_mapping_and_cell_bounds():
    grid = isoroute.revisit_map(repeat="29/2", swath_km=2000, resolution_deg=90).to_xarray()
    assert grid[grid.looks.attrs["grid_mapping"]].grid_mapping_name == "latitude_longitude"
    for axis in ("latitude", "longitude"):
        assert grid[grid[axis].attrs["bounds"]].shape == (grid.sizes[axis], 2)


FOOTPRINT_MAP = {"repeat": "29/2", "cone_deg": 55, "bbox_deg": (6, 45, 8, 47), "resolution_deg": 1}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("function", "options", "kinds"),
    [
        (
            "revisit",
            STUDY | {"per": "satellite", "require": "max < 2d"},
            "groups compliance margin tracks",
        ),
        ("overpasses", STUDY, "tracks"),
        ("revisit_map", FOOTPRINT_MAP | {"require": "max < 2d"}, "max met tracks"),
        ("revisit_map", FOOTPRINT_MAP | {"figure": "wait-p90"}, "wait-p90 p90_wait_s"),
        ("design_constellation", STUDY | {"satellites": 1, "effort": 0.01}, "tracks"),
        ("trade", STUDY | {"vary": "walker=1/1/0,2/1/0"}, "settings pareto"),
        ("timeline", TIMELINE_STUDY, "figure looks"),
    ],
)
def test_the_new_charts_draw_on_given_axes(function, options, kinds):
    result = getattr(isoroute, function)(**options)
    for kind in kinds.split():
        axes = Figure().subplots()
        assert result.plot(ax=axes, kind=kind) is axes and axes.has_data(), kind


@pytest.mark.parametrize("command", ["revisit", "overpasses", "map", "design", "trade", "timeline"])
def test_a_command_keeps_the_flag_that_chooses_its_chart(command):
    assert "--plot-kind" in run(command, "--help").out


@pytest.mark.slow
def test_a_chart_is_saved_by_kind_unless_it_does_not_apply():
    assert run_request("timeline", "--plot looks.svg --plot-kind looks").status == 0
    assert "<svg" in read_text("looks.svg")
    completed = run_request("revisit", "--plot margin.svg --plot-kind margin")
    assert completed.status == 2 and completed.out and not Path("margin.svg").exists()
