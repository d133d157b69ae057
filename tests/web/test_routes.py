"""The explorer's HTTP routes, called without a browser."""

import itertools
from types import SimpleNamespace

import pytest
from fastapi.testclient import TestClient

import isoroute
from isoroute.web.app import create_app

from samples import TEXTS
from support import DATA, EXAMPLES

STUDY = {
    "version": 1,
    "fleet": [{"mission": "landsat"}],
    "swath_km": 300,
    "latitudes_deg": "0:60:20",
}


@pytest.fixture(scope="module")
def client():
    return TestClient(create_app(), base_url="http://127.0.0.1")


@pytest.fixture
def forbid_file_reads(monkeypatch):
    for module in ("places.formats.files", "parsing.text"):
        monkeypatch.setattr(f"isoroute.inputs.{module}.read_bytes", pytest.fail)
    monkeypatch.setattr("isoroute.inputs.clouds.grids.open", pytest.fail, raising=False)
    monkeypatch.setattr("isoroute.inputs.orbits.celestrak.read_celestrak", pytest.fail)


def test_a_posted_study_returns_the_library_result(client, tmp_path):
    expected = isoroute.revisit("landsat", swath_km=300, latitudes_deg="0:60:20")
    assert client.post("/api/revisit", json=STUDY).json() == expected.to_dict()
    (path := tmp_path / "s.toml").write_text(
        client.post("/api/revisit?format=study", json=STUDY).text
    )
    assert isoroute.revisit(path).overall == expected.overall


@pytest.mark.slow
@pytest.mark.parametrize(
    "study",
    [
        {"fleet": [{"file": str(DATA / "made-up.tle")}], "swath_km": 100},
        {"file": str(DATA / "made-up.tle"), "swath_km": 100},
        STUDY | {"region": str(EXAMPLES / "alps.geojson")},
        {"fleet": [{"mission": str(DATA / "made-up.tle")}], "swath_km": 100},
        {"fleet": [{"mission": "landsat", "elements": str(DATA / "made-up.tle")}]},
        {"mission": "landsat", "elements": "celestrak"},
        {"file": "celestrak:25544", "swath_km": 100},
        {"mission": "landsat", "check": "celestrak"},
        *(
            {"mission": "landsat", key: nested}
            for key in ("at", "region", "station", "clouds")
            for path in (str(EXAMPLES / "alps.geojson"), "LICENSE", "-")
            for nested in (
                *(path, [path], [[path]], [{"a": [[[path]]]}]),
                *({"mine": path}, {"type": path}, {"a": {"b": {"c": {"d": {"e": path}}}}}),
            )
        ),
    ],
)
def test_no_path_in_a_request_is_read(client, study, forbid_file_reads):
    for route in ("revisit", "overpasses", "map", "design"):
        assert client.post(f"/api/{route}", json=study).status_code == 422


@pytest.mark.parametrize(
    ("change", "key"),
    [
        ({"swath_km": -1}, "swath_km"),
        ({"walker": "2000/1/0"}, "walker"),
        ({"latitudes_deg": "0:90:0.01"}, "latitudes_deg"),
        ({"walker": "500/10/1", "days": 300}, "select"),
        ({"walker": "907/1/0", "cone_deg": 0.01, "swath_km": None}, "repeat"),
    ],
)
def test_bad_input_and_too_much_work_are_refused_by_field(client, change, key):
    response = client.post("/api/revisit", json=STUDY | change)
    assert (response.status_code, response.json()["error"]["key"]) == (422, key)


@pytest.mark.parametrize(
    ("body", "status"),
    [(b" " * 4_000_001, 413), (b"[1]", 422), (b"{", 422), (b"", 422)],
    ids=range(4),
)
def test_a_body_that_is_too_large_or_not_a_study_is_refused(client, body, status):
    assert client.post("/api/revisit", content=body).status_code == status


def test_other_sites_are_refused(client):
    assert client.get("/", headers={"host": "example.invalid"}).status_code == 400
    for origin in ("null", "", "http://example.invalid", "http://127.0.0.1:1", "https://127.0.0.1"):
        for route in ("api/revisit", "api/design", "page/map", "page/file", "page/stop"):
            response = client.post(f"/{route}", json=STUDY, headers={"origin": origin})
            assert (response.status_code, list(response.json())) == (403, ["error"])
    same_origin = {"origin": "http://127.0.0.1"}
    assert client.post("/api/revisit", json=STUDY, headers=same_origin).status_code == 200


def test_the_overpass_and_map_routes_match_the_library(client):
    options = {"at": "Lima", "start": "2026-06-01", "tz": "local", "clear": 0.3}
    study = options | {"mission": "landsat"}
    looks = isoroute.overpasses("landsat", **options)
    assert client.post("/api/overpasses", json=study).json() == looks.to_dict()
    calendar = client.post("/api/overpasses?format=ics", json=study)
    assert calendar.text.count("BEGIN:VEVENT") == len(looks.overpasses) > 2
    cells = client.post("/api/map", json={"mission": "landsat", "region": "Togo"}).json()
    assert cells == isoroute.revisit_map("landsat", region="Togo").to_dict()


@pytest.mark.parametrize("route", ["revisit", "overpasses", "map", "design"])
@pytest.mark.parametrize("format_name", ["xls", "png", "page", ""])
def test_an_unknown_format_gets_the_error_document(client, route, format_name):
    response = client.post(f"/api/{route}?format={format_name}", json=STUDY)
    assert (response.status_code, response.json()["error"]["key"]) == (422, "format")


@pytest.mark.parametrize(
    ("route", "change", "expected"),
    [
        ("map", {"resolution_deg": 0.01}, "Set a larger `resolution_deg`."),
        ("overpasses", {"at": [[0, k / 10] for k in range(2001)]}, "2,000 sites"),
        ("design", {"satellites": 2, "time_limit_s": "1h"}, "limit of 5 min"),
        ("design", {"satellites": 101}, "100"),
    ],
)
def test_the_other_routes_have_limits_too(client, route, change, expected):
    response = client.post(f"/api/{route}", json=STUDY | change)
    assert response.status_code == 422 and expected in response.json()["error"]["message"]


def test_work_that_exceeds_the_time_limit_is_abandoned(client, monkeypatch):
    clock = itertools.chain([0, 0], itertools.repeat(1e6))
    monkeypatch.setattr("isoroute.web.threads.time", SimpleNamespace(monotonic=clock.__next__))
    response = client.post("/api/revisit", json=STUDY | {"days": 20})
    assert response.status_code == 422 and "120 s of work" in response.json()["error"]["message"]


@pytest.mark.slow
@pytest.mark.parametrize("route", ["revisit", "overpasses", "map", "design", "ground"])
def test_no_path_in_a_page_request_is_read(client, route, forbid_file_reads):
    sites, sets = str(EXAMPLES / "plots.csv"), str(DATA / "made-up.tle")
    calls = [
        *({"options": {key: sites}} for key in ("at", "region", "station", "clouds", "elements")),
        *({"options": {"at": [path]}} for path in (sites, "LICENSE", "-")),
        *({"missions": [source]} for source in (sets, "celestrak:25544")),
        *({"study": f'{key} = "{sets}"'} for key in ("file", "elements", "at", "clouds")),
        *(
            {"files": {key: {"name": sites, "content": content}}}
            for key in ("elements", "at", "region")
            for content in (sites, sets, "celestrak", [sites], [[sites]], {"a": sites})
        ),
    ]
    for call in calls:
        if (
            route != "ground"
            or "options" in call
            or "elements" not in call.get("files", ["elements"])
        ):
            assert '"error"' in client.post(f"/page/{route}", json=call).text, call


def test_a_dropped_file_is_recognised_by_its_content(client):
    def post_file(content, name="any"):
        return client.post("/page/file", params={"name": name}, content=content).json()

    for text in TEXTS.values():
        assert len(post_file(text.encode("utf-16"))["satellites"]) == len(isoroute.fleet(text))
    assert post_file((EXAMPLES / "plots.csv").read_bytes())["key"] == "at"
    assert post_file((EXAMPLES / "alps.geojson").read_bytes())["key"] == "region"
    for content, name, expected in (
        (b"x", "fields.dbf", "Zip them"),
        (b"", "empty.kml", "empty.kml"),
        ((EXAMPLES / "meteor-radar.toml").read_bytes(), "s.toml", "is a study"),
    ):
        assert expected in post_file(content, name)["error"]["message"]


@pytest.mark.parametrize(
    ("call", "key", "ending"),
    [
        ({"options": {"altitude_km": "9000"}}, "altitude_km", "Specify “Inclination”."),
        (
            {"options": {"altitude_km": "500"}},
            "swath_km",
            "Specify “Swath”, “Off-nadir angle” or “Minimum elevation”.",
        ),
        ({"missions": ["landsat"], "options": {"select": ["x*"]}}, "select", "and LANDSAT 7."),
    ],
)
def test_errors_for_the_page_name_its_field_labels(client, call, key, ending):
    error = client.post("/page/revisit", json=call).json()["error"]
    assert error["key"] == key and error["message"].endswith(ending)


@pytest.mark.slow
@pytest.mark.parametrize("text", ["Victoria", "San Jos", "Springfield", "Georgia", "Santa Cruz"])
def test_every_suggested_place_can_be_selected(client, text):
    suggestions = client.get("/page/suggestions", params={"text": text}).json()
    assert suggestions
    for selector in suggestions.values():
        assert client.post("/page/place", content=selector).json().get("key"), selector


def test_a_site_whose_next_look_has_a_caveat_is_marked(client):
    sites = [f"-10,{longitude}" for longitude in range(15, 30)]
    options = {"at": sites, "start": "2026-06-01", "days": "5"}
    page = client.post(
        "/page/overpasses", json={"missions": ["sentinel-2"], "options": options}
    ).json()
    is_marked = {row[3]: "[1]" in row[1] for row in page["site_table"]["rows"]}
    assert is_marked.pop("SENTINEL-2A") and not any(is_marked.values())
    assert "Sentinel-2A" in page["caveats"][0]
