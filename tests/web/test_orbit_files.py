"""Keplerian tables, ephemerides, ellipses and geostationary satellites in the explorer."""

import io
import json
import shlex
import zipfile
from pathlib import Path

import openpyxl
import pytest
from fastapi.testclient import TestClient

import isoroute
from isoroute.web.app import create_app
from isoroute.web.page import orbit_files

from browsing import (
    SERVER_MARKS,
    assert_matches_command,
    download,
    enter,
    wait_for_command,
    wait_until_idle,
)
from support import run

TABLE = (
    "name,altitude,e,i,raan,argp,ma\nA,600,0,53,0,0,0\nB,600,0,53,90,0,40\nC,600,0,53,200,0,80\n"
)
OPTIONS = {"swath_km": "2000", "latitudes_deg": "45"}


def mark_as_browser_test(test):
    for mark in SERVER_MARKS:
        test = mark(test)
    return test


@pytest.fixture(scope="module")
def client():
    return TestClient(create_app(), base_url="http://127.0.0.1")


@pytest.fixture(autouse=True)
def start_afresh(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    forget_files(monkeypatch)
    Path("table.csv").write_text(TABLE)


def forget_files(monkeypatch):
    monkeypatch.setattr(orbit_files, "_CACHE", orbit_files.OrbitFileCache())


def export_table(name, **options):
    """Write half a day of the table's states, which is too long for a URL."""
    isoroute.revisit("table.csv", start="2026-03-01", days=0.5, **OPTIONS, **options).export(name)
    return name


def drop(client, name, expected=""):
    parameters = {"name": name, "expected": expected}
    return client.post("/page/file", params=parameters, content=Path(name).read_bytes()).json()


def refer_to(client, name, **fields):
    """Drop a file, and return the record with which the page refers to it."""
    stored = drop(client, name)["stored"]
    return {"name": name, "digest": stored["digest"], "content": stored["content"], **fields}


def ask(client, route="revisit", **body):
    return client.post(f"/page/{route}", json=body)


def assert_reproduced(client, **body):
    """Check that the command, the Python call and the saved study give the page's result."""
    document = ask(client, **body).json()
    assert "error" not in document, document
    if study := document["fleet_study"]:
        Path(study["name"]).write_text(study["text"])
    Path("saved.toml").write_text(ask(client, "revisit?format=study", **body).text)
    expected = ask(client, "revisit?format=json", **body).json()
    ran = run(*shlex.split(document["command"])[1:], "--format", "json")
    results = eval(document["python"], {"isoroute": isoroute}), isoroute.revisit("saved.toml")
    for result in (json.loads(ran.out), *(library_result.to_dict() for library_result in results)):
        assert (result["overall"], result["orbits"]) == (expected["overall"], expected["orbits"])
    return [name for orbit in expected["orbits"] for name in orbit["satellites"]]


@pytest.mark.parametrize("name", ["fleet.oem", "fleet.czml"])
def test_an_ephemeris_is_read_once_and_selected_by_name(client, monkeypatch, name):
    dropped = drop(client, export_table(name))
    assert dropped["satellites"] == [{"name": letter} for letter in "ABC"]
    assert dropped["stored"]["interval"] == ["2026-03-01T00:00:00Z", "2026-03-01T12:00:00Z"]
    file = refer_to(client, name, picks={"exclude": ["B"]})
    monkeypatch.setattr(orbit_files, "read_file_elements", pytest.fail)
    assert file["content"] == ""
    assert assert_reproduced(client, options=OPTIONS, files={"elements": file}) == ["A", "C"]


def test_a_restarted_server_reads_a_short_file_from_the_url_and_asks_for_a_long_one(
    client, monkeypatch
):
    short, long = refer_to(client, "table.csv"), refer_to(client, export_table("fleet.oem"))
    forget_files(monkeypatch)
    options = OPTIONS | {"osculating": "true", "days": "1"}
    assert assert_reproduced(client, options=options, files={"elements": short}) == ["A", "B", "C"]
    error = ask(client, options=OPTIONS, files={"elements": long}).json()["error"]
    assert "needs fleet.oem" in error["message"]
    assert [drop(client, "fleet.oem")["is_new"] for _ in range(2)] == [True, False]


@pytest.mark.parametrize(
    ("limit", "value"), [("MAX_STORED_FILES", 2), ("MAX_STORED_CHARACTERS", 2 * len(TABLE))]
)
def test_the_least_recently_used_file_is_discarded(client, monkeypatch, limit, value):
    monkeypatch.setattr(orbit_files, limit, value)
    for name in "abc":
        Path(name).write_text(TABLE)
    assert [drop(client, name)["is_new"] for name in "abacab"] == [1, 1, 0, 1, 0, 1]


@pytest.mark.parametrize("expected", ["", "elements"])
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize(
    ("text", "outcome"),
    [
        (TABLE, "elements"),
        ("name,lat,lon,altitude\nBern,46.9,7.4,540", "at"),
        ("name,lat,lon,height,e,u\nBern,46.9,7.4,540,12,3", "at"),
        (TABLE.replace("600,0,53,90", "600,0,253,90"), "253"),
    ],
)
def test_orbits_and_sites_are_told_apart(client, text, outcome, suffix, expected):
    if suffix == "csv":
        Path("file.csv").write_text(text)
    else:
        book = openpyxl.Workbook()
        for line in text.splitlines():
            book.active.append(line.split(","))
        book.save("file.xlsx")
    dropped = drop(client, f"file.{suffix}", expected)
    assert outcome in (dropped.get("key") or dropped["error"]["message"])


@pytest.mark.parametrize(
    ("source", "names"),
    [("mission", ["LANDSAT 8", "LANDSAT 9"]), ("file", ["B"]), ("orbit", ["satellite 1"])],
)
def test_geostationary_satellites_keep_their_own_sensor(client, source, names):
    body = {
        "mission": {"missions": ["landsat"]},
        "file": {"files": {"elements": refer_to(client, "table.csv", picks={"select": ["B"]})}},
        "orbit": {},
    }[source]
    options = OPTIONS | {"days": "0.25"} | ({} if body else {"altitude_km": "700"})
    slots = {"geo_deg": ["-75"], "min_elevation_deg": "10"}
    reproduced_names = assert_reproduced(client, options=options, geostationary=slots, **body)
    assert reproduced_names == [*names, "GEO 75W"]


def test_a_long_look_is_announced_by_its_start(client):
    options = {"geo_deg": ["0"], "min_elevation_deg": "10", "at": "47,7", "start": "2026-03-01"}
    look = ask(client, "overpasses", options=options | {"days": "3"}).json()["first_look"]
    assert look.endswith("Sun 1 Mar 2026, 00:00 (UTC time), for 3.00 days, by GEO 0E.")


def test_errors_name_the_fields_and_only_the_command_mentions_the_shell(client):
    options = OPTIONS | {"altitude_km": "700", "arg_perigee_deg": "90"}
    error = ask(client, options=options).json()["error"]
    assert error["message"].endswith("Specify “Perigee altitude” and “Apogee altitude”.")
    error = ask(client, missions=["landsat"], options={"require": "max"}).json()["error"]
    assert "is not a requirement" in error["message"] and "shell" not in error["message"]
    assert "In a shell, keep the quotes." in run("revisit", "landsat", "--require", "max").err


def test_a_design_needs_one_orbit_and_may_refer_to_a_long_file(client):
    with pytest.raises(isoroute.InputError, match=r"^A design needs one orbit"):
        isoroute.design_constellation(export_table("fleet.oem"), add=1, **OPTIONS)
    study = 'latitudes_deg = 45\n[[fleet]]\nfile = "fleet.oem"\nswath_km = 2000\n'
    study += "[[fleet]]\naltitude_km = 700\nswath_km = 2000\n"
    Path("design.toml").write_text(study)
    file = refer_to(client, "fleet.oem")
    answer = ask(client, "revisit?format=json", study=study, study_file=file).json()
    assert answer == isoroute.revisit("design.toml").to_dict()
    assert "names a file" in ask(client, study=study).json()["error"]["message"]


@pytest.mark.parametrize(
    ("kind", "name"), [("keplerian", "fleet.csv"), ("czml", "fleet.czml"), ("stk", "fleet.e")]
)
def test_a_download_is_the_librarys_export(client, kind, name):
    options = OPTIONS | {"altitude_km": "700", "walker": "2/2/1", "days": "0.1"}
    notes = isoroute.revisit(**options).export(name)
    response = ask(client, f"export?format={kind}", options=options)
    assert json.loads(response.headers["Export-Notes"]) == [note.text for note in notes]
    if kind == "stk":
        archive = zipfile.ZipFile(io.BytesIO(response.content))
        files = {member: archive.read(member) for member in archive.namelist()}
        assert len(files) == 2
    else:
        files = {name: response.content}
    assert files == {member: Path(member).read_bytes() for member in files}


@mark_as_browser_test
def test_a_dropped_ephemeris_has_an_answer_at_once(visit):
    page = visit("#mission=sentinel-2&ground=at&at=45,7&start=2020-01-01&swath_km=2000")
    page.set_input_files("#file", export_table("fleet.oem"))
    wait_for_command(page, "isoroute revisit fleet.oem --swath 2000 --at 45,7")
    assert page.is_visible("#needs-file")
    page.locator("#satellite-list input").first.uncheck()
    page.click("[data-view=looks]")
    wait_until_idle(page)
    assert "--start" not in page.text_content("#command")
    assert page.text_content("#command").endswith("--exclude A")
    assert assert_matches_command(page).overpasses


@mark_as_browser_test
def test_an_ellipse_beside_a_geostationary_satellite_is_downloaded(visit):
    page = visit("#ground=at&at=45,7&days=0.5&geo_deg=-75")
    wait_for_command(page, "isoroute revisit --geo=-75 --min-elevation 10 --at 45,7 --days 0.5")
    page.click("#ellipse summary")
    page.check("#critical")
    enter(page, "apogee_km", 2000)
    assert "perigee_km = 550\napogee_km = 2000" in page.text_content("#fleet-study-text")
    page.click("#orbit-files summary")
    with zipfile.ZipFile(download(page, "#export-stk")) as archive:
        assert archive.namelist() == ["fleet-geo-75w.e", "fleet-satellite-1.e"]
    assert "2 files" in page.text_content("#export-notes")
