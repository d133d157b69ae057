"""The routes under /api, `serve`, downloads, executors and exit statuses of 0.2.0.

Every server here is started by the test, on the loopback interface. Add to this file with each
release, and never remove from it.
"""

import json
import os
import re
import signal
import subprocess
import threading
import time
import tomllib
from concurrent.futures import Future, ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, HTTPServer

import httpx
import pytest
from fastapi.testclient import TestClient

import isoroute
from isoroute.web.app import create_app

from support import COMMAND, DATA, DAY, run

FLEET = {"repeat": "29/2", "swath_km": 2000}
STUDIES = {
    "revisit": FLEET | {"latitudes_deg": 45},
    "overpasses": FLEET | {"at": "46,7", "start": "2026-06-01", "days": 2},
    "map": FLEET | {"bbox_deg": [6, 45, 8, 47], "resolution_deg": 1},
    "design": FLEET | {"latitudes_deg": 45, "satellites": 1, "effort": 0.01},
}
FUNCTIONS = {"revisit": "revisit", "overpasses": "overpasses", "map": "revisit_map"}
MEDIA_TYPES = {
    "json": "application/json",
    "csv": "text/csv",
    "study": "application/toml",
    "ics": "text/calendar",
    "geojson": "application/geo+json",
    "kml": "application/vnd.google-earth.kml+xml",
    "tle": "text/plain",
}


@pytest.fixture(scope="module")
def client():
    with TestClient(create_app(), base_url="http://127.0.0.1") as test_client:
        yield test_client


def read_checked_body(response, format_name):
    """Check the status and the media type of a response, and return its body."""
    assert response.status_code == 200, response.text
    assert response.headers["content-type"].startswith(MEDIA_TYPES[format_name])
    return response.text


@pytest.mark.parametrize(
    ("route", "formats"),
    [
        ("revisit", "json csv study tle"),
        ("overpasses", "json csv study ics geojson kml"),
        ("map", "json csv study"),
    ],
)
def test_a_route_returns_the_file_that_the_library_writes(client, route, formats, tmp_path):
    result = getattr(isoroute, FUNCTIONS[route])(**STUDIES[route])
    for name in formats.split():
        text = read_checked_body(
            client.post(f"/api/{route}?format={name}", json=STUDIES[route]), name
        )
        path = tmp_path / ("result.toml" if name == "study" else f"result.{name}")
        result.save(path)
        if name == "study":
            assert tomllib.loads(text) == tomllib.loads(path.read_text("utf-8"))
        else:
            # A calendar is stamped with the time at which it is written.
            served, saved = (
                [line for line in content.splitlines() if not line.startswith("DTSTAMP")]
                for content in (text, path.read_text("utf-8"))
            )
            assert served == saved


@pytest.mark.slow
def test_the_design_route_has_four_formats_and_runs_three_searches_at_once(client):
    missed_target = STUDIES["design"] | {"latitudes_deg": 40, "target_s": "17h", "objective": "max"}

    def post(name):
        study = missed_target if name == "json" else STUDIES["design"]
        return client.post(f"/api/design?format={name}", json=study)

    # Each search starts a process, which takes far longer than sending all four requests.
    names = ("json", "csv", "study", "tle")
    with ThreadPoolExecutor(len(names)) as pool:
        responses = dict(zip(names, pool.map(post, names), strict=True))
    (refused,) = [name for name in names if responses[name].status_code == 429]
    assert responses[refused].json()["error"].keys() >= {"key", "message"}
    responses[refused] = post(refused)

    texts = {name: read_checked_body(response, name) for name, response in responses.items()}
    assert json.loads(texts["json"])["target_met"] is False
    assert texts["csv"].startswith("name,raan_deg,phase_deg,ltan_h,new")
    assert tomllib.loads(texts["study"])["version"] == 1
    assert texts["tle"].splitlines()[1].startswith("1 90001")


@pytest.mark.parametrize("route", STUDIES)
def test_a_route_refuses_with_its_documented_statuses(client, route):
    url, study = f"/api/{route}", STUDIES[route]
    refusals = [
        (422, "swath_km", client.post(url, json=study | {"swath_km": -1})),
        (422, "format", client.post(f"{url}?format=unknown", json=study)),
        (413, None, client.post(url, content=b" " * 4_200_000)),
        (403, None, client.post(url, json=study, headers={"Origin": "http://other.invalid"})),
    ]
    for status, key, response in refusals:
        error = response.json()["error"]
        assert (response.status_code, error["key"]) == (status, key) and error["message"]


@pytest.mark.slow
def test_serve_prints_its_address_and_responds_there():
    command = [*COMMAND, "serve", "--port", "0"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8"
    ) as server:
        try:
            matches = (re.search(r"http://127\.0\.0\.1:\d+", line) for line in server.stdout)
            address = next(filter(None, matches))[0]
            response = httpx.get(address, timeout=60, trust_env=False)
            assert response.status_code == 200 and "<html" in response.text
        finally:
            server.kill()


class ElementHandler(BaseHTTPRequestHandler):
    """A mock of CelesTrak that replies to every query with a set status and one element set."""

    def do_GET(self):
        record = {
            "OBJECT_NAME": "LANDSAT 8",
            "NORAD_CAT_ID": 39084,
            "EPOCH": "2026-01-01T00:00:00.000000",
            "MEAN_MOTION": 14.6,
            "ECCENTRICITY": 0.0002,
            "INCLINATION": 98,
            "RA_OF_ASC_NODE": 40,
            "ARG_OF_PERICENTER": 90,
            "MEAN_ANOMALY": 10,
            "BSTAR": 1e-5,
        }
        self.send_response(self.server.status)
        self.end_headers()
        self.wfile.write(json.dumps([record]).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def element_server(tmp_path, monkeypatch):
    with HTTPServer(("127.0.0.1", 0), ElementHandler) as server:
        server.status = 200
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("ISOROUTE_CELESTRAK_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        for variable in ("XDG_CACHE_HOME", "HOME"):
            monkeypatch.setenv(variable, str(tmp_path))
        yield server
        server.shutdown()


def test_each_form_of_download_is_accepted(element_server):
    for command_line in ("celestrak:39084", "celestrak:resource", "landsat-8 --elements celestrak"):
        (satellite,) = run("missions", *command_line.split(), "--format", "json").json["satellites"]
        assert satellite["catalog_number"] == 39084
    (check,) = run("missions", "landsat-8", "--check", "celestrak", "--format=json").json["checks"]
    assert check["satellite"] == "LANDSAT 8"


def test_a_failed_download_uses_the_cache_or_is_an_os_error(element_server, tmp_path):
    isoroute.missions("celestrak:39084")
    yesterday = time.time() - DAY
    for path in tmp_path.rglob("*"):
        os.utime(path, (yesterday, yesterday))
    element_server.status = 503
    assert "stale-cache" in [note.code for note in isoroute.missions("celestrak:39084").notes]
    with pytest.raises(OSError):
        isoroute.missions("celestrak:resource")
    assert run("missions", "celestrak:resource").status == 1


@pytest.mark.slow
def test_searches_and_trades_run_on_a_dask_cluster():
    from distributed import LocalCluster

    request = ["--repeat", "29/2", "--swath", "2000", "--lat", "45", "--format", "json"]
    with LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        for command_line in ("trade --vary walker=1,2", "design --satellites 2 --effort 0.01"):
            on_cluster = run(
                *command_line.split(), *request, "--scheduler", cluster.scheduler_address
            )
            assert on_cluster.json == run(*command_line.split(), *request).json


class InterruptedExecutor:
    """An executor that runs the first task and simulates Ctrl-C while waiting for the others."""

    def __init__(self):
        self.has_run = False

    def submit(self, function, *arguments):
        future = Future()
        if self.has_run:
            future.set_exception(KeyboardInterrupt())
        else:
            future.set_result(function(*arguments))
        self.has_run = True
        return future


def test_an_interrupted_trade_carries_its_finished_cases():
    with pytest.raises(KeyboardInterrupt) as interrupt:
        isoroute.trade(**STUDIES["revisit"], vary="walker=1,2", executor=InterruptedExecutor())
    partial = interrupt.value.best
    assert isinstance(partial, isoroute.Trade) and len(partial.cases) == 1
    assert "search-cut-short" in [note.code for note in partial.notes]


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_ctrl_c_exits_with_status_130():
    with subprocess.Popen(
        [*COMMAND, "missions", "-"],
        stdin=subprocess.PIPE,
        # A test run in the background inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        # This is more than a pipe holds, so the write returns only once the command is reading.
        process.stdin.write(b"\n" * 2_000_000)
        process.send_signal(signal.SIGINT)
    assert process.returncode == 130


@pytest.mark.parametrize(
    "command", ["revisit", "explain", "overpasses", "map", "orbits", "design", "trade", "missions"]
)
def test_bad_input_exits_with_status_2(command):
    for argument in ("--no-such-flag", "--format=unknown", DATA / "no-such-file.tle"):
        completed = run(command, argument)
        assert (completed.status, completed.out) == (2, "") and completed.err
