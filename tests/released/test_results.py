"""The released results, errors and files. Add to this file, and never remove from it."""

import csv
import io
import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from functools import cache

import pytest
import xarray
from fastapi.testclient import TestClient
from matplotlib import pyplot
from pytest import approx

import isoroute
from isoroute.web.app import create_app

from shapes import FIGURES, STATS, find_missing_members, get_public_attributes, make_shape
from support import DATA, DAY, EXAMPLES, run

ALPS, ELEMENTS = EXAMPLES / "alps.geojson", DATA / "made-up.tle"


@cache
def compute_result(name):
    return {
        "revisit": lambda: isoroute.revisit("landsat", latitudes_deg=[0, 45]),
        "explain": lambda: isoroute.explain("meteor-m", latitudes_deg=55, geometry="paper"),
        "overpasses": lambda: isoroute.overpasses(
            "sentinel-2", at=(46.95, 7.45), start="2026-08-05", days=3
        ),
        "map": lambda: isoroute.revisit_map("landsat", bbox_deg=(5, 45, 7, 48), resolution_deg=1),
        "orbits": lambda: isoroute.repeat_orbits(altitude_km="780:790", max_days=10, swath_km=290),
        "design": lambda: isoroute.design_constellation(
            repeat="29/2", swath_km=2000, latitudes_deg=40, target_s="10h"
        ),
        "catalogue": lambda: isoroute.missions("landsat"),
        "satellites": lambda: isoroute.missions(ELEMENTS),
    }[name]()


CYCLE = make_shape("revolutions days")
ORBITS = [make_shape("satellites altitude_km inclination_deg nodal_period_s", repeat=CYCLE)]
FAMILY = "satellite direction x_cells y_revs"
WORKING = make_shape(
    "latitude_deg trace_cells stage sub_stage slope_revs_per_cell",
    families=[make_shape(FAMILY)],
    sub_models=[
        make_shape("satellite direction family", nodes=[make_shape(f"{FAMILY} frequency")])
    ],
)
LOOK = "time satellite direction off_nadir_deg sun_elevation_deg start end"
GRID = "latitude_deg longitude_deg coverage looks max_gap_s mean_gap_s effective_gap_s"
CANDIDATE = "altitude_km inclination_deg track_spacing_km sub_cycle_days min_swath_km"
PLACED = "name raan_deg phase_deg ltan_h new"
WINDOW = make_shape("start days")

#: The members that a result object and its JSON document both have.
SHARED_MEMBERS = {
    "revisit": make_shape(
        "engine engine_reason gap_resolution assumptions",
        orbits=ORBITS,
        overall=STATS,
        latitudes=[STATS | make_shape("latitude_deg")],
    ),
    "explain": make_shape(
        "assumptions", overall=STATS, step_vectors=[make_shape("x_cells y_revs multiplier")]
    ),
    "overpasses": make_shape("assumptions", overpasses=[make_shape(LOOK)]),
    "map": make_shape(f"{GRID} assumptions"),
    "orbits": make_shape(
        "objective assumptions", candidates=[make_shape(CANDIDATE, repeat=CYCLE, overall=STATS)]
    ),
    "design": make_shape(
        "objective lower_bound_s target_s target_met assumptions",
        satellites=[make_shape(PLACED)],
        overall=STATS,
        best_walker=make_shape("pattern star", overall=STATS),
        counts=[make_shape("satellites coverage gap_s lower_bound_s searched_freely")],
        finer_latitudes=STATS,
        phase_errors=STATS,
    ),
    "catalogue": {},
    "satellites": {},
}
OBJECT_ONLY = {
    "explain": make_shape(
        "", orbit=ORBITS[0], latitudes=[WORKING | make_shape("transition three_gaps", stats=STATS)]
    ),
    "design": make_shape("", revisit=SHARED_MEMBERS["revisit"]),
}
JSON_ONLY = {
    "revisit": make_shape("window"),
    "explain": make_shape(
        "",
        orbits=ORBITS,
        latitudes=[
            WORKING
            | STATS
            | make_shape(
                "",
                transition=make_shape("x_cells y_revs"),
                three_gaps=[make_shape("gap_revs frequency")],
            )
        ],
    ),
    "overpasses": make_shape("", window=WINDOW),
    "map": make_shape("window"),
    "design": make_shape("", orbits=ORBITS),
    "catalogue": make_shape(
        "",
        missions=[
            make_shape(
                "name title as_of altitude_km inclination_deg sources note",
                repeat=CYCLE,
                sensors=[make_shape("name description passes note")],
                satellites=[
                    make_shape("name catalog_number node_time node_longitude_deg since until")
                ],
            )
        ],
    ),
    "satellites": make_shape(
        "",
        satellites=[
            make_shape(
                "name catalog_number epoch altitude_km inclination_deg eccentricity repeat "
                "node_time node_longitude_deg"
            )
        ],
    ),
}
CYCLE_COLUMNS = "repeat_revolutions repeat_days"
COLUMNS = {
    "revisit": f"latitude_deg {FIGURES}",
    "explain": f"latitude_deg trace_cells origin_satellite origin_direction {FAMILY} frequency",
    "overpasses": LOOK,
    "map": GRID,
    "orbits": f"{CYCLE_COLUMNS} {CANDIDATE} {FIGURES}",
    "design": PLACED,
    "catalogue": f"name title as_of {CYCLE_COLUMNS} altitude_km inclination_deg sensors satellites",
    "satellites": "name catalog_number epoch altitude_km inclination_deg eccentricity "
    f"{CYCLE_COLUMNS} node_time node_longitude_deg",
}


@pytest.mark.parametrize("name", SHARED_MEMBERS)
def test_a_result_has_its_attributes_json_keys_and_columns(name, tmp_path):
    result, shared = compute_result(name), SHARED_MEMBERS[name] | make_shape("warnings")
    assert (
        find_missing_members(result, shared | OBJECT_ONLY.get(name, {}), get_public_attributes)
        == []
    )
    document = result.to_dict()
    assert find_missing_members(document, shared | JSON_ONLY.get(name, {}), dict) == []
    assert document["schema_version"] == 1 and document["warnings"] == list(result.warnings)

    columns = COLUMNS[name].split()
    assert list(result.to_pandas())[: len(columns)] == columns
    for suffix in ("txt", "json", "csv"):
        result.save(path=tmp_path / f"out.{suffix}")
    assert (tmp_path / "out.txt").read_text(encoding="utf-8") == f"{result}\n"
    assert json.loads((tmp_path / "out.json").read_bytes()) == document
    assert (tmp_path / "out.csv").read_text(encoding="utf-8").startswith(",".join(columns))
    assert "<table" in result._repr_html_()
    assert pickle.loads(pickle.dumps(result)).to_dict() == document


def test_rows_keep_their_meaning_their_order_and_their_methods():
    result = compute_result("revisit")
    assert isinstance(result, isoroute.Revisit) and isinstance(result.overall, isoroute.Stats)
    assert isinstance(result.latitudes[0], isoroute.Stats)
    assert isinstance(compute_result("design").revisit, isoroute.Revisit)
    gap_s, frequency = result.overall.gaps[-1]
    assert (gap_s, frequency) == (approx(8 * DAY, abs=60), result.overall.max_gap_frequency)
    cycle = result.orbits[0].repeat
    assert (str(cycle), cycle.revolutions_per_day, cycle.reduced()) == ("233/16", 233 / 16, cycle)
    assert isoroute.revisit(repeat=cycle, swath_km=185).orbits[0].repeat == cycle

    # Meteor-M at 55°N, from the paper's Tables 7 and 8 and its Figure 1.
    explanation = compute_result("explain")
    working = explanation.latitudes[0]
    assert explanation.step_vectors[1] == (-14, 1, 14)
    assert working.transition == approx((110.952, 0.189), abs=0.01)
    assert working.families[0][1:] == ("ascending", 0, 0)
    _, direction, family, nodes = working.sub_models[0]
    assert (direction, family, nodes[0][1]) == ("ascending", 0, "descending")
    assert nodes[0][2:] == approx((-1.048, 8.189, 0.808), abs=0.003)
    assert sum(frequency for _, frequency in working.three_gaps) == approx(1)

    (look,) = compute_result("overpasses").overpasses
    assert abs(look.time - datetime(2026, 8, 6, 10, 38, tzinfo=UTC)) < timedelta(minutes=1)
    for row, name, key in (
        (result.latitudes[0], "revisit", "latitudes"),
        (result.orbits[0], "revisit", "orbits"),
        (working, "explain", "latitudes"),
        (look, "overpasses", "overpasses"),
        (compute_result("orbits").candidates[0], "orbits", "candidates"),
    ):
        assert row.to_dict() == compute_result(name).to_dict()[key][0]
    assert result.overall.to_dict() == result.to_dict()["overall"]
    assert (
        compute_result("map").looks.shape
        == (3, 2)
        == compute_result("map").to_xarray()["looks"].shape
    )


@pytest.mark.parametrize(
    ("name", "choice"),
    [
        *(("revisit", {"kind": kind}) for kind in ("latitudes", "distribution")),
        ("explain", {"latitude": 0, "sub_model": 1}),
        ("overpasses", {}),
        *(("map", {"kind": kind}) for kind in GRID.split()[2:]),
        ("orbits", {}),
        *(("design", {"kind": kind}) for kind in ("layout", "counts")),
    ],
)
def test_a_result_draws_on_given_axes(name, choice):
    figure, axes = pyplot.subplots()
    assert compute_result(name).plot(ax=axes, **choice) is axes and axes.has_data()
    pyplot.close(figure)


@pytest.mark.parametrize("name", SHARED_MEMBERS)
def test_every_result_has_notes_and_a_public_type(name):
    result = compute_result(name)
    assert isinstance(result, isoroute.Result) and type(result).__name__ in isoroute.__all__
    assert [vars(note) for note in result.notes] == result.to_dict()["notes"]


def test_public_types_windows_and_element_text_remain_available():
    types = (
        "BestWalker Candidate Catalogue Count Design Explanation Family Gap LatitudeStats Node "
        "Note OrbitSummary Overpass Overpasses Placed RepeatCycle RepeatOrbits RevisitMap "
        "Satellites StepVector SubModel Window Working"
    )
    assert all(isinstance(getattr(isoroute, name), type) for name in types.split())
    window = compute_result("overpasses").window
    assert (window.start, window.days) == (datetime(2026, 8, 5, tzinfo=UTC), 3)
    assert compute_result("revisit").window is None is compute_result("map").window
    text = ELEMENTS.read_text()
    assert isoroute.fleet(text).names == isoroute.fleet(elements=text).names == ("BETA",)
    (note,) = isoroute.revisit("landsat", latitudes_deg=89).notes
    assert note.code == "never-seen" and note.text


def test_errors_have_their_classes_and_exit_statuses():
    with pytest.raises(isoroute.InputError) as refused:
        isoroute.revisit("landsat", swath_km=-1)
    assert isinstance(refused.value, ValueError)
    assert run("revisit", "landsat", "--swath=-1").status == 2

    requirements = {"repeat": "29/2", "swath_km": 2000, "latitudes_deg": 40, "satellites": 1}
    with ThreadPoolExecutor(1) as executor, pytest.raises(RuntimeError) as missed:
        isoroute.design_constellation(
            **requirements, target_s="17h", objective="max", executor=executor
        )
    assert missed.value.best.target_met is False
    assert run("design", "landsat", "--target", "1s").status == 1


@pytest.mark.parametrize(
    ("arguments", "files"),
    [
        ("revisit landsat --lat 0", "--output=a.json --plot=a.png --report=a.html --save=a.toml"),
        ("explain landsat", "--output=a.txt --plot=a.svg"),
        ("overpasses landsat --at 0,0", "--output=a.ics --plot=a.pdf"),
        ("map landsat --bbox 0,0,2,2 --resolution 1", "--output=a.nc --plot=a.png"),
        ("orbits landsat --altitude 699:700", "--output=a.csv --plot=a.png"),
        (
            "design landsat --lat 0 --satellites 1",
            "--output=a.csv --plot=a.png --report=a.html --save=a.toml",
        ),
        ("missions", "--output=a.csv"),
    ],
)
def test_each_command_writes_its_files(arguments, files, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run(*arguments.split(), *files.split()).status == 0
    signature_by_suffix = {
        "png": b"\x89PNG",
        "svg": b"<?xml",
        "pdf": b"%PDF",
        "html": b"<!doctype",
        "toml": b"version =",
        "ics": b"BEGIN:VCALENDAR",
        "json": b"{",
    }
    for flag in files.split():
        content = (tmp_path / flag.partition("=")[2]).read_bytes()
        assert content and content.startswith(signature_by_suffix.get(flag.rpartition(".")[2], b""))
    if "a.nc" in files:
        with xarray.open_dataset("a.nc") as data:
            assert {"latitude", "longitude", *GRID.split()[2:]} <= set(data.variables)


def test_the_version_help_and_format_flags_remain():
    assert run("--version").out == f"isoroute {isoroute.__version__}\n"
    assert all(flag in run("-h").out for flag in ("--install-completion", "--show-completion"))
    assert "--port" in run("serve", "--help").out
    assert "--scheduler" in run("design", "--help").out
    assert "VEVENT" in run("overpasses", "landsat", "--at", "0,0", "--format", "ics").out
    listing = run("missions", "-", "--format", "table", stdin=ELEMENTS.read_text())
    assert "BETA" in listing.out


def test_every_mission_keeps_its_name_and_its_sensors():
    released = (
        "landsat:oli sentinel-1:iw sentinel-2:msi sentinel-3:olci sentinel-3:slstr "
        "sentinel-3:slstr-dual jpss:viirs metop:avhrr rcm:sar terrasar-x:sar swot:karin "
        "kanopus-v:pss kanopus-v:mss kanopus-v:roll kanopus-v-ik:ik meteor-m:radar"
    )
    for name in released.split():
        assert isoroute.mission(name).names == isoroute.mission(name.partition(":")[0]).names


def test_the_revisit_route_keeps_its_formats_and_errors():
    client = TestClient(create_app(), base_url="http://127.0.0.1")
    study = {"version": 1, "fleet": [{"mission": "landsat"}], "latitudes_deg": [0, 45]}
    for query in ("", "?format=json"):
        assert client.post(f"/api/revisit{query}", json=study).json() == (
            compute_result("revisit").to_dict()
        )
    rows = csv.DictReader(io.StringIO(client.post("/api/revisit?format=csv", json=study).text))
    assert [float(row["latitude_deg"]) for row in rows] == [0, 45]
    assert 'mission = "landsat"' in client.post("/api/revisit?format=study", json=study).text
    refusal = client.post("/api/revisit", json=study | {"swath_km": -1})
    assert refusal.status_code == 422 and refusal.json()["error"]["key"] == "swath_km"
    assert "out of range" in refusal.json()["error"]["message"]
