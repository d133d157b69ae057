"""Design searches on a running server."""

import json
import signal
import socket
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import requests

import isoroute

from browsing import SERVER_MARKS, list_search_pids, start_server, wait_until
from support import run_in_subprocess

pytestmark = SERVER_MARKS
SLOW_DESIGN = {"altitude_km": 550, "swath_km": 1000, "max_gap_s": "1h", "time_limit_s": 300}


def post(server, route, study):
    with requests.Session() as session:
        session.trust_env = False
        return session.post(server.address + route, json=study, timeout=200)


@contextmanager
def abandon_request(server, route, study):
    """Send a request, and disconnect at the end of the block without reading the response."""
    body, url = json.dumps(study), urlsplit(server.address)
    head = f"POST /{route} HTTP/1.1\r\nHost: {url.netloc}\r\nContent-Length: {len(body)}"
    with socket.create_connection((url.hostname, url.port)) as connection:
        connection.sendall(f"{head}\r\n\r\n{body}".encode())
        yield


def test_the_design_route_matches_the_library(server):
    options = {"satellites": 2, "objective": "max", "latitudes_deg": 0}
    expected = isoroute.design_constellation("landsat", **options).to_dict()
    assert post(server, "api/design", options | {"mission": "landsat"}).json() == expected
    sets = post(server, "api/design?format=tle", options | {"mission": "landsat"}).text
    assert len(isoroute.fleet(sets, swath_km=185)) == 2


def test_a_search_returns_its_best_design_at_the_time_limit(server):
    document = post(
        server, "api/design", SLOW_DESIGN | {"max_gap_s": "4h", "time_limit_s": 1}
    ).json()
    assert "search-cut-short" in [note["code"] for note in document["notes"]]
    assert document["satellites"]


def test_the_error_for_an_impossible_target_names_study_keys(server):
    response = post(server, "api/design", SLOW_DESIGN | {"max_gap_s": 0})
    assert response.status_code == 422
    assert "Specify `cone_deg` or `min_elevation_deg`" in response.json()["error"]["message"]


def test_searches_do_not_block_other_requests_and_end_on_disconnect(server):
    with ExitStack() as clients:
        for _ in range(3):
            clients.enter_context(abandon_request(server, "api/design", SLOW_DESIGN))
        wait_until(lambda: len(list_search_pids(server)) == 3)
        assert post(server, "api/design", SLOW_DESIGN).status_code == 429
        assert post(server, "api/revisit", {"mission": "landsat"}).status_code == 200
        assert len(list_search_pids(server)) == 3
    wait_until(lambda: not list_search_pids(server), 10)


def test_ctrl_c_ends_the_server_and_its_search_silently():
    with (
        start_server(stderr=subprocess.PIPE) as server,
        abandon_request(server, "api/design", SLOW_DESIGN),
    ):
        wait_until(lambda: list_search_pids(server))
        (search,) = list_search_pids(server)
        server.process.send_signal(signal.SIGINT)
        assert server.process.communicate(timeout=60) == ("", "")
    assert not Path("/proc", search).exists()


def test_a_second_server_on_the_same_port_reports_an_error(server):
    ran = run_in_subprocess("serve", "--port", urlsplit(server.address).port)
    assert ran.status == 2 and "Specify another --port" in ran.err
