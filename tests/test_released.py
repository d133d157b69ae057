"""A program written against what has been released. It must run on every later release.

It uses public names only. Add to it with each release, and never take from it. Its numbers are
published ones or hold by definition, so a corrected result does not break it.
"""

import csv
import io
import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, time, timedelta
from functools import cache

import pytest
import shapely
import xarray
from fastapi.testclient import TestClient
from matplotlib import pyplot
from pytest import approx

import isoroute
from isoroute.web.app import create_app

from support import DATA, DAY, EXAMPLES, run, tle, write_tle

ALPS, ELEMENTS = EXAMPLES / "alps.geojson", DATA / "made-up.tle"

#: Keyword, flag, the flag's text, and the plain value that means the same.
ORBIT = [
    ("repeat", "--repeat", "29/2", (29, 2)),
    ("inclination_deg", "--inclination", "97", 97),
    ("ltan", "--ltan", "10:30", time(10, 30)),
]
PATTERN = [("walker", "--walker", "2/2/0", (2, 2, 0)), ("star", "--star", None, True)]
PLACES = [("positions_deg", "--position", "120:45", [(120, 45)])]
ALTITUDE = [("altitude_km", "--altitude", "700km", 700)]
SWATH = [("swath_km", "--swath", "2000", 2000), ("passes", "--passes", "ascending", "ascending")]
STRIP_SENSORS = [
    [("strips_km", "--strip", "-100:900", [(-100, 900)])],
    [("off_nadir_deg", "--off-nadir", "40", 40)],
    [("incidence_deg", "--incidence", "20:60", (20, 60)), ("look", "--look", "left", "left")],
]
ROUND_SENSORS = [
    [("cone_deg", "--cone", "50", 50)],
    [("min_elevation_deg", "--min-elevation", "20", 20)],
]
LATITUDE = [("latitudes_deg", "--lat", "46N", [46])]
AREAS = [
    [("region", "--region", str(ALPS), ALPS)],
    [("bbox_deg", "--bbox", "5,45,10,48", (5, 45, 10, 48))],
]
DATES = [
    ("start", "--start", "2026-06-01", date(2026, 6, 1)),
    ("days", "--days", "4", timedelta(days=4)),
    ("min_sun_elevation_deg", "--min-sun-elevation", "-20", -20),
]
MEASURE = [
    ("min_gap_s", "--min-gap", "2min", 120),
    ("loss_exponent", "--loss-exponent", "3", 3),
    ("geometry", "--geometry", "paper", "paper"),
]
POINT = [("at", "--at", "46.95,7.45", (46.95, 7.45))]
CELLS = [("resolution_deg", "--resolution", "5", 5), ("engine", "--engine", "sweep", "sweep")]
VECTOR = [("engine", "--engine", "vector", "vector")]
RANGE = [
    ("altitude_km", "--altitude", "700:760", (700, 760)),
    ("max_days", "--max-days", "2", 2),
    ("objective", "--objective", "max", "max"),
]
ONE = [("satellites", "--satellites", "1", 1)]
SEARCH = [
    ("target_s", "--target", "10d", 10 * DAY),
    ("planes", "--planes", "1", 1),
    ("seed", "--seed", "3", 3),
]
SELECT = [("select", "--select", "*9", "*9")]

FUNCTIONS = {"map": "revisit_map", "orbits": "repeat_orbits", "design": "design_constellation"}
FLEETS = [
    ([], ORBIT + PATTERN + SWATH),
    ([], ALTITUDE + PLACES + SWATH),
    (["landsat"], SELECT),
    *(([], ORBIT + sensor) for sensor in STRIP_SENSORS + ROUND_SENSORS),
]
CALLS = [
    *(("revisit", sources, fleet + LATITUDE) for sources, fleet in FLEETS),
    *(("explain", sources, fleet + LATITUDE) for sources, fleet in FLEETS[:-2]),
    *(("overpasses", sources, fleet + POINT + DATES) for sources, fleet in FLEETS),
    *(("map", sources, fleet + LATITUDE + CELLS) for sources, fleet in FLEETS),
    *(("design", sources, fleet + LATITUDE + ONE) for sources, fleet in FLEETS),
    *(("orbits", [], RANGE + sensor + LATITUDE) for sensor in STRIP_SENSORS + ROUND_SENSORS),
    *(("revisit", ["landsat"], area + DATES + MEASURE) for area in AREAS),
    *(("map", ["landsat"], area + DATES + MEASURE + CELLS) for area in AREAS),
    *(("orbits", [], RANGE + SWATH + area + MEASURE + PLACES) for area in AREAS),
    *(("design", [], RANGE + SWATH + area + LATITUDE + MEASURE + SEARCH + ONE) for area in AREAS),
    ("revisit", [ELEMENTS], SWATH + VECTOR),
    ("explain", ["landsat"], MEASURE + VECTOR),
    ("orbits", ["landsat"], RANGE + SELECT + ORBIT[1:] + PATTERN + LATITUDE),
    ("design", ["landsat"], [*LATITUDE, ("add", "--add", "1", 1)]),
    ("missions", ["landsat"], SELECT),
]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "sources", "options"),
    CALLS,
    ids=[" ".join([command, *(one[1] for one in options)]) for command, _, options in CALLS],
)
def test_a_flag_its_keyword_and_its_plain_value_ask_the_same(command, sources, options):
    function = getattr(isoroute, FUNCTIONS.get(command, command))
    flags = [flag if text is None else f"{flag}={text}" for _, flag, text, _ in options]
    printed = run(command, *sources, *flags, "--format", "json").json
    assert printed == function(*sources, **{key: plain for key, _, _, plain in options}).to_dict()


@cache
def result_of(name):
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


def keys(names, **nested):
    """The shape of an object: its plain members, and the shapes of the others."""
    return dict.fromkeys(names.split()) | nested


FIGURES = (
    "coverage max_gap_s max_gap_frequency mean_gap_s effective_gap_s median_gap_s p95_gap_s "
    "mean_wait_s continuous_coverage max_open_gap_s"
)
STATS = keys(FIGURES, gaps=[keys("gap_s frequency")])
CYCLE = keys("revolutions days")
ORBITS = [keys("satellites altitude_km inclination_deg nodal_period_s", repeat=CYCLE)]
FAMILY = "satellite direction x_cells y_revs"
WORKING = keys(
    "latitude_deg trace_cells stage sub_stage slope_revs_per_cell",
    families=[keys(FAMILY)],
    sub_models=[keys("satellite direction family", nodes=[keys(f"{FAMILY} frequency")])],
)
LOOK = "time satellite direction off_nadir_deg sun_elevation_deg start end"
GRID = "latitude_deg longitude_deg coverage looks max_gap_s mean_gap_s effective_gap_s"
CANDIDATE = "altitude_km inclination_deg track_spacing_km sub_cycle_days min_swath_km"
PLACED = "name raan_deg phase_deg ltan_h new"
WINDOW = keys("start days")

#: What the objects and their JSON both have.
COMMON = {
    "revisit": keys(
        "engine engine_reason gap_resolution assumptions",
        orbits=ORBITS,
        overall=STATS,
        latitudes=[STATS | keys("latitude_deg")],
    ),
    "explain": keys("assumptions", overall=STATS, step_vectors=[keys("x_cells y_revs multiplier")]),
    "overpasses": keys("assumptions", overpasses=[keys(LOOK)]),
    "map": keys(f"{GRID} assumptions"),
    "orbits": keys(
        "objective assumptions", candidates=[keys(CANDIDATE, repeat=CYCLE, overall=STATS)]
    ),
    "design": keys(
        "objective lower_bound_s target_s target_met assumptions",
        satellites=[keys(PLACED)],
        overall=STATS,
        best_walker=keys("pattern star", overall=STATS),
        counts=[keys("satellites coverage gap_s lower_bound_s searched_freely")],
        finer_latitudes=STATS,
        phase_errors=STATS,
    ),
    "catalogue": {},
    "satellites": {},
}
ATTRIBUTES = {
    "explain": keys(
        "", orbit=ORBITS[0], latitudes=[WORKING | keys("transition three_gaps", stats=STATS)]
    ),
    "design": keys("", revisit=COMMON["revisit"]),
}
JSON_KEYS = {
    "revisit": keys("window"),
    "explain": keys(
        "",
        orbits=ORBITS,
        latitudes=[
            WORKING
            | STATS
            | keys("", transition=keys("x_cells y_revs"), three_gaps=[keys("gap_revs frequency")])
        ],
    ),
    "overpasses": keys("", window=WINDOW),
    "map": keys("window"),
    "design": keys("", orbits=ORBITS),
    "catalogue": keys(
        "",
        missions=[
            keys(
                "name title as_of altitude_km inclination_deg sources note",
                repeat=CYCLE,
                sensors=[keys("name description passes note")],
                satellites=[keys("name catalog_number node_time node_longitude_deg since until")],
            )
        ],
    ),
    "satellites": keys(
        "",
        satellites=[
            keys(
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


def missing(value, shape, members_of, path=""):
    """The members of the shape that the value lacks."""
    if isinstance(shape, list):
        return missing(value[0], shape[0], members_of, f"{path}[0]")
    members = members_of(value) if shape else {}
    return [
        lacking
        for name, inner in (shape or {}).items()
        for lacking in (
            missing(members[name], inner, members_of, f"{path}.{name}")
            if name in members
            else [f"{path}.{name}"]
        )
    ]


def attributes_of(value):
    return {name: getattr(value, name) for name in dir(value) if not name.startswith("_")}


@pytest.mark.parametrize("name", COMMON)
def test_a_result_has_its_attributes_json_keys_and_columns(name, tmp_path):
    result, common = result_of(name), COMMON[name] | keys("warnings")
    assert missing(result, common | ATTRIBUTES.get(name, {}), attributes_of) == []
    document = result.to_dict()
    assert missing(document, common | JSON_KEYS.get(name, {}), dict) == []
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
    result = result_of("revisit")
    assert isinstance(result, isoroute.Revisit) and isinstance(result.overall, isoroute.Stats)
    assert isinstance(result.latitudes[0], isoroute.Stats)
    assert isinstance(result_of("design").revisit, isoroute.Revisit)
    gap_s, frequency = result.overall.gaps[-1]
    assert (gap_s, frequency) == (approx(8 * DAY, abs=60), result.overall.max_gap_frequency)
    cycle = result.orbits[0].repeat
    assert (str(cycle), cycle.revolutions_per_day, cycle.reduced()) == ("233/16", 233 / 16, cycle)
    assert isoroute.revisit(repeat=cycle, swath_km=185).orbits[0].repeat == cycle

    # Meteor-M at 55°N, from the paper's Tables 7 and 8 and its Figure 1.
    explanation = result_of("explain")
    working = explanation.latitudes[0]
    assert explanation.step_vectors[1] == (-14, 1, 14)
    assert working.transition == approx((110.952, 0.189), abs=0.01)
    assert working.families[0][1:] == ("ascending", 0, 0)
    _, direction, family, nodes = working.sub_models[0]
    assert (direction, family, nodes[0][1]) == ("ascending", 0, "descending")
    assert nodes[0][2:] == approx((-1.048, 8.189, 0.808), abs=0.003)
    assert sum(frequency for _, frequency in working.three_gaps) == approx(1)

    (look,) = result_of("overpasses").overpasses
    assert abs(look.time - datetime(2026, 8, 6, 10, 38, tzinfo=UTC)) < timedelta(minutes=1)
    for row, name, key in (
        (result.latitudes[0], "revisit", "latitudes"),
        (result.orbits[0], "revisit", "orbits"),
        (working, "explain", "latitudes"),
        (look, "overpasses", "overpasses"),
        (result_of("orbits").candidates[0], "orbits", "candidates"),
    ):
        assert row.to_dict() == result_of(name).to_dict()[key][0]
    assert result.overall.to_dict() == result.to_dict()["overall"]
    assert result_of("map").looks.shape == (3, 2) == result_of("map").to_xarray()["looks"].shape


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
    assert result_of(name).plot(ax=axes, **choice) is axes and axes.has_data()
    pyplot.close(figure)


def test_fleets_are_made_joined_and_asked_about():
    for _, options in FLEETS:
        plain = {key: value for key, _, _, value in options}
        made = isoroute.mission(name="landsat", **plain)
        assert made.names == isoroute.fleet("landsat", **plain).names
    both = isoroute.mission("landsat") + isoroute.fleet(ELEMENTS, swath_km=100)
    assert isinstance(both, isoroute.Fleet) and len(both) == 3 and both.names[2] == "BETA"
    assert len(isoroute.missions(both).to_pandas()) == 3

    box = shapely.box(5, 45, 10, 48)
    by_shape, by_mapping = (
        isoroute.revisit(both, region=one, days=4) for one in (box, box.__geo_interface__)
    )
    assert by_shape.overall == by_mapping.overall


@pytest.mark.parametrize("name", COMMON)
def test_every_answer_has_notes_and_a_public_type(name):
    result = result_of(name)
    assert isinstance(result, isoroute.Result) and type(result).__name__ in isoroute.__all__
    assert [vars(note) for note in result.notes] == result.to_dict()["notes"]


def test_the_types_the_window_and_element_sets_as_text():
    types = (
        "BestWalker Candidate Catalogue Count Design Explanation Family Gap LatitudeStats Node "
        "Note OrbitSummary Overpass Overpasses Placed RepeatCycle RepeatOrbits RevisitMap "
        "Satellites StepVector SubModel Window Working"
    )
    assert all(isinstance(getattr(isoroute, name), type) for name in types.split())
    window = result_of("overpasses").window
    assert (window.start, window.days) == (datetime(2026, 8, 5, tzinfo=UTC), 3)
    assert result_of("revisit").window is None is result_of("map").window
    text = ELEMENTS.read_text()
    assert isoroute.fleet(text).names == isoroute.fleet(elements=text).names == ("BETA",)
    (note,) = isoroute.revisit("landsat", latitudes_deg=89).notes
    assert note.code == "never-seen" and note.text


def test_errors_have_their_classes_and_exit_statuses():
    with pytest.raises(isoroute.InputError) as refused:
        isoroute.revisit("landsat", swath_km=-1)
    assert isinstance(refused.value, ValueError)
    assert run("revisit", "landsat", "--swath=-1").status == 2

    brief = {"repeat": "29/2", "swath_km": 2000, "latitudes_deg": 40, "satellites": 1}
    with ThreadPoolExecutor(1) as executor, pytest.raises(RuntimeError) as missed:
        isoroute.design_constellation(**brief, target_s="17h", objective="max", executor=executor)
    assert missed.value.best.target_met is False
    assert run("design", "landsat", "--target", "1s").status == 1


@pytest.mark.parametrize(
    ("words", "files"),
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
def test_each_command_writes_its_files(words, files, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run(*words.split(), *files.split()).status == 0
    openings = {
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
        assert content and content.startswith(openings.get(flag.rpartition(".")[2], b""))
    if "a.nc" in files:
        with xarray.open_dataset("a.nc") as data:
            assert {"latitude", "longitude", *GRID.split()[2:]} <= set(data.variables)


def test_the_other_flags():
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


def test_the_explorers_route():
    client = TestClient(create_app(), base_url="http://127.0.0.1")
    study = {"version": 1, "fleet": [{"mission": "landsat"}], "latitudes_deg": [0, 45]}
    for query in ("", "?format=json"):
        assert client.post(f"/api/revisit{query}", json=study).json() == (
            result_of("revisit").to_dict()
        )
    rows = csv.DictReader(io.StringIO(client.post("/api/revisit?format=csv", json=study).text))
    assert [float(row["latitude_deg"]) for row in rows] == [0, 45]
    assert 'mission = "landsat"' in client.post("/api/revisit?format=study", json=study).text
    refusal = client.post("/api/revisit", json=study | {"swath_km": -1})
    assert refusal.status_code == 422 and refusal.json()["error"]["key"] == "swath_km"
    assert "out of range" in refusal.json()["error"]["message"]


def test_what_overall_says_of_all_the_ground():
    result = isoroute.revisit("landsat", latitudes_deg="10:20:5")
    own = {"max_gap_latitude_deg", "latitude_resolution_deg", "point_mean_gap_s"}
    assert isinstance(result.overall, isoroute.OverallStats)
    assert isinstance(result.overall, isoroute.Stats)
    assert all(result.to_dict()["overall"][key] == getattr(result.overall, key) for key in own)
    assert result.to_dict()["latitudes"][0]["point_mean_gap_s"] > 0


def test_missions_by_satellite_with_their_tracks_and_on_element_sets(tmp_path):
    question = {"at": (37.5, -122.1), "start": "2014-03-18", "end": "2014-03-18"}
    result = isoroute.overpasses("landsat", exclude="*7", min_sun_elevation_deg="none", **question)
    assert [(one.satellite, one.track, one.note) for one in result.overpasses] == [
        ("LANDSAT 8", 44, None)
    ]
    assert list(result.to_pandas())[7:9] == ["track", "note"]
    assert result.to_dict()["overpasses"][0].items() >= {"track": 44, "note": None}.items()

    names = (
        "landsat-5 landsat-7 sentinel-1b sentinel-2a sentinel-5p:tropomi enmap:hsi prisma:hsi "
        "pleiades:hiri pleiades-neo:imager nisar:l-sar alos:palsar saocom:sar cosmo-skymed:sar "
        "terra:modis terra:aster aqua:modis pace:oci iss:ecostress iss:emit biomass:sar emit"
    )
    listing = isoroute.missions(*names.split()).to_dict()["missions"]
    assert all({"needs_elements"} <= one.keys() for one in listing)
    assert "min_sun_elevation_deg" in listing[0]["sensors"][0]

    path = write_tle(tmp_path, {"A": tle(25994), "B": tle(39084)})
    assert isoroute.mission("terra", elements=path, min_sun_elevation_deg=5).names == ("TERRA",)
    (check,) = run("missions", "--check", path, "--format", "json").json["checks"]
    assert check.keys() >= {"satellite", "offset_s", "offset_km", "agrees", "epoch"}


def test_places_by_point_region_and_local_time(tmp_path):
    result = isoroute.revisit("landsat", at=["A=10,20", (30, 40)], overall_row=True)
    assert isinstance(result.places[0], isoroute.PlaceStats) and result.latitudes == ()
    place = keys("name latitude_deg longitude_deg looks latitude_resolution_deg") | STATS
    assert missing(result.to_dict(), {"places": [place]}, dict) == []
    assert missing(result, {"places": [place]}, attributes_of) == []
    assert list(result.to_pandas()["name"]) == ["A", "30°N 40°E", "all"]
    assert [one.name for one in isoroute.revisit("landsat", region="Kenya", by="name").places] == [
        "Kenya"
    ]

    question = {"start": "2026-08-01", "tz": "local", "together_s": "3h"}
    passes = isoroute.overpasses("landsat", "sentinel-2", region=ALPS, **question)
    look = keys(
        "place latitude_deg longitude_deg mission local_time incidence_deg view_azimuth_deg "
        "sun_azimuth_deg group covered covered_so_far"
    )
    assert missing(passes.to_dict(), {"overpasses": [look]}, dict) == []
    assert missing(passes, {"overpasses": [look]}, attributes_of) == []
    grid = isoroute.revisit_map(
        "landsat", bbox_deg=[(5, 45, 7, 48)], figure="max", resolution_deg=1
    )
    for answer, suffixes in ((passes, "geojson kml html toml"), (grid, "tif html toml")):
        for suffix in suffixes.split():
            answer.save(tmp_path / f"a.{suffix}")
    for answer, kinds in ((result, "places"), (passes, "strips coverage timeline"), (grid, "max")):
        for kind in kinds.split():
            pyplot.close(answer.plot(kind=kind).figure)


def test_usable_looks(tmp_path):
    sky = {"clear": [0.4] * 12, "cloud_memory_s": "1d", "all_weather": False}
    down = {"station": "Home=48,11", "station_elevation_deg": 10, "start": "2026-06-01", "days": 40}
    result = isoroute.revisit(
        "landsat", at=(47, 8), **sky, **down, clock="daylight", lose=1, objective="mean"
    )
    latency = keys("mean_s median_s p95_s max_s mean_response_s")
    month = keys("month looks clear_looks chance_of_clear_look")
    loss = keys("satellites") | {"overall": STATS, "latency": latency}
    shape = {
        "latency": latency,
        "places": [keys("clear_looks") | {"months": [month], "latency": latency}],
        "after_loss": keys("cases exhaustive") | {"worst": loss, "best": loss},
    }
    assert missing(result.to_dict(), shape, dict) == missing(result, shape, attributes_of) == []
    assert isinstance(result.after_loss, isoroute.AfterLoss)
    assert isinstance(result.after_loss.worst, isoroute.Loss)
    assert isinstance(result.latency, isoroute.Latency)
    assert isinstance(result.places[0].months[0], isoroute.Month)
    assert {"clear_looks", "mean_latency_s", "mean_response_s"} <= set(result.to_pandas())
    pyplot.close(result.plot(kind="months").figure)

    looks = isoroute.overpasses("landsat", at=(47, 8), **sky, **down)
    shape = {"overpasses": [keys("chance_clear chance_so_far downlink_time station")]}
    assert missing(looks.to_dict(), shape, dict) == missing(looks, shape, attributes_of) == []
    shape = keys("clear_looks mean_latency_s mean_response_s")
    for figure in ("clear", "latency", "response"):
        grid = isoroute.revisit_map(
            "landsat", bbox_deg=(5, 45, 7, 47), resolution_deg=1, **sky, **down, figure=figure
        )
        assert missing(grid.to_dict(), shape, dict) == missing(grid, shape, attributes_of) == []
        grid.save(tmp_path / "map.tif")


def test_briefs_trades_and_exports(tmp_path):
    brief = {"repeat": "29/2", "swath_km": 2000, "at": (47, 8), "ltdn": "10:30,13:30"}
    found = isoroute.design_constellation(
        **brief,
        max_gap_s="20h",
        lose=1,
        effort=0.05,
        time_limit_s="1min",
        export=tmp_path / "a.tle",
    )
    assert found.target_met and isinstance(found.after_loss, isoroute.AfterLoss)
    assert {"after_loss", "window"} <= found.to_dict().keys()
    for suffix in ("tle", "xml", "kvn", "json"):
        assert found.revisit.export(tmp_path / f"b.{suffix}") == ()
    assert isoroute.revisit(**brief | {"ltdn": None}, walker=2).to_dict()["walker"].startswith("2/")

    result = isoroute.trade(**brief | {"ltdn": None}, vary={"inclination_deg": [60, "sso"]})
    assert isinstance(result, isoroute.Trade) and isinstance(result.cases[0], isoroute.Case)
    case = keys("settings satellites pareto error walker after_loss latency")
    shape = keys("objective assumptions") | {"cases": [case | {"overall": keys("max_gap_s")}]}
    assert missing(result.to_dict(), shape, dict) == missing(result, shape, attributes_of) == []
    pyplot.close(result.plot().figure)
