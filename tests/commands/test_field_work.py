"""Local times, viewing angles, near-coincident looks, and place names in exported files."""

import csv
import io
import json
from datetime import UTC, datetime, timedelta
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
import rasterio
from pytest import approx

import isoroute
from isoroute import InputError
from isoroute.commands.result import get_view
from isoroute.render.style import build_figure

import oracle
from support import EXAMPLES, HOSTILE_NAMES, make_tle, run

BERN, SYDNEY = (46.95, 7.45), (-33.87, 151.21)


def test_local_time_follows_each_places_daylight_saving():
    looks = isoroute.overpasses(
        "jpss", at=[BERN, SYDNEY], tz="local", start="2026-10-01", days=30
    ).overpasses
    changes = {
        BERN: (datetime(2026, 10, 25, 1, tzinfo=UTC), 2, 1),
        SYDNEY: (datetime(2026, 10, 3, 16, tzinfo=UTC), 10, 11),
    }
    for look in looks:
        change, before, after = changes[look.latitude_deg, look.longitude_deg]
        assert look.local_time == look.time
        assert look.local_time.utcoffset() == timedelta(
            hours=before if look.time < change else after
        )
    assert {look.local_time.date().isoformat() for look in looks} == {
        f"2026-10-{day:02}" for day in range(1, 31)
    }


def test_a_date_without_a_zone_is_read_in_the_zone_and_saved_as_it_was(tmp_path):
    options = {"at": BERN, "tz": "europe/zurich", "end": "2026-10-25"}
    local, fixed = (
        isoroute.overpasses("landsat", start=start, **options)
        for start in ("2026-10-25", "2026-10-25T00:00Z")
    )
    assert (local.window.start, local.window.days) == (
        datetime(2026, 10, 24, 22, tzinfo=UTC),
        25 / 24,
    )
    assert fixed.window.start == datetime(2026, 10, 25, tzinfo=UTC)
    for result in (local, fixed):
        result.save(tmp_path / "a.toml")
        assert isoroute.overpasses(tmp_path / "a.toml").to_dict() == result.to_dict()
    assert isoroute.revisit("landsat", start="2026-10-25", **options).window == local.window


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("overpasses landsat --at 1,2 --tz Zurich", "Did you mean Europe/Zurich?"),
        ("overpasses landsat --at 1,2 --tz ../../etc/passwd", "is not a time zone"),
        ("revisit landsat --lat 5 --tz local --days 3", "needs a place"),
        ("overpasses sentinel-2 --at 1,2 --together 1h", "needs two missions"),
        ("revisit landsat --at 1,2 --region Kenya", "cannot be combined with --region"),
        ("revisit landsat --at 1,2 --engine vector", "does not apply"),
        ("map landsat --lat 0,10,40 --output a.tif", "evenly spaced"),
    ],
)
def test_meaningless_options_are_refused_and_write_no_file(words, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ran = run(*words.split())
    assert ran.status == 2 and message in ran.err and not list(tmp_path.iterdir())


@pytest.mark.parametrize("place", [BERN, SYDNEY])
def test_view_and_sun_angles_match_the_oracle(place):
    looks = isoroute.overpasses(
        "\n".join(make_tle()), at=place, swath_km=2000, start="2026-01-01", days=5
    ).overpasses
    time_s = np.array(
        [(look.time - datetime(2026, 1, 1, tzinfo=UTC)).total_seconds() for look in looks]
    )
    view, sun = oracle.in_the_sky(oracle.from_tle(make_tle()), *place, time_s)
    assert len(looks) > 5
    for look, (zenith_deg, azimuth_deg), (sun_zenith_deg, sun_deg) in zip(
        looks, view, sun, strict=True
    ):
        assert look.incidence_deg == approx(zenith_deg, abs=0.1)
        # The time is rounded to a second, in which the satellite flies 7 km.
        assert look.view_azimuth_deg == approx(azimuth_deg, abs=0.1 + 17 / zenith_deg)
        assert (90 - look.sun_elevation_deg, look.sun_azimuth_deg) == approx(
            (sun_zenith_deg, sun_deg), abs=0.05
        )


@pytest.mark.slow
@pytest.mark.parametrize("hours", [0.5, 7, 30])
@pytest.mark.parametrize(
    "ground", [{"at": [BERN, SYDNEY]}, {"bbox_deg": [(7, 46, 8, 47), (0, 60, 1, 61)]}], ids=str
)
def test_together_keeps_and_groups_just_the_looks_that_another_mission_matches(hours, ground):
    options = {"start": "2026-07-01", "days": 50} | ground
    fleet = ("sentinel-2", "landsat", "sentinel-1")
    all_looks = isoroute.overpasses(*fleet, **options).overpasses
    matched = isoroute.overpasses(*fleet, together_s=hours * 3600, **options).overpasses
    group = {(look.place, look.time): look.group for look in matched}
    pairs = [
        [(look.place, look.time) for look in (first, second)]
        for first, second in combinations(all_looks, 2)
        if first.place == second.place
        and first.mission != second.mission
        and second.time - first.time <= timedelta(hours=hours)
    ]
    assert group.keys() == {look for pair in pairs for look in pair} != set()
    linked = {look: {look} for look in group}
    for first, second in pairs:
        linked |= dict.fromkeys(both := linked[first] | linked[second], both)
    assert all(
        linked[look] == {key for key in group if group[key] == group[look]} for look in group
    )
    if "bbox_deg" in ground:
        assert matched[0].covered_so_far == matched[0].covered


def test_names_stay_text_in_every_file(tmp_path):
    names = [*HOSTILE_NAMES, "a;b, \\ & ]]>"]
    sites = [(name, 60, 10 * k) for k, name in enumerate(names)]
    options = {"at": sites, "start": "2026-08-01", "days": 5}
    looks, gaps = (
        isoroute.overpasses("sentinel-2", **options),
        isoroute.revisit("sentinel-2", **options),
    )
    texts = {}
    for result, suffixes in (
        (looks, "ics kml geojson csv html svg toml"),
        (gaps, "csv html svg toml"),
    ):
        for suffix in suffixes.split():
            result.save(path := tmp_path / f"a.{suffix}")
            texts[suffix] = path.read_text(encoding="utf-8")
            assert suffix in ("ics", "geojson", "csv", "toml") or "<script>" not in texts[suffix]
        assert "'=1+1" in [cell for row in csv.reader(io.StringIO(texts["csv"])) for cell in row]
    assert "LOCATION:a\\;b\\, \\\\ & ]]>" in texts["ics"] and "over =1+1" in texts["ics"]
    assert {
        feature["properties"]["place"] for feature in json.loads(texts["geojson"])["features"]
    } == set(names)
    assert not any(
        "<" in (node.text or "") for node in ElementTree.fromstring(texts["kml"].encode()).iter()
    )
    assert [place.name for place in isoroute.revisit(tmp_path / "a.toml").places] == names


@pytest.mark.parametrize("box", [(33, -5, 42, 5), (175, -20, -176, -15), (-180, -90, 180, 90)])
@pytest.mark.parametrize(("figure", "array"), [("max", "max_gap_s"), ("looks", "looks")])
def test_gdal_reads_a_geotiff_with_each_cell_in_its_place(box, figure, array, tmp_path):
    result = isoroute.revisit_map("landsat", bbox_deg=box, resolution_deg=1.5, figure=figure)
    result.save(tmp_path / "a.tif")
    with rasterio.open(tmp_path / "a.tif") as grid:
        assert (
            grid.crs.to_epsg() == 4326 and np.isnan(grid.nodata) and grid.descriptions == (array,)
        )
        assert "LANDSAT 8" in grid.tags()["title"]
        places = [(x, y) for y in result.latitude_deg[::3] for x in result.longitude_deg[::2]]
        read = np.ravel(list(grid.sample(places)))
        assert grid.xy(0, 0) == approx((result.longitude_deg[0], result.latitude_deg[-1]))
    assert read == approx(getattr(result, array)[::3, ::2].ravel(), rel=1e-6, nan_ok=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "ground", "dates"),
    [
        ("revisit landsat --lat 0:20", "0° to 20°N", "steady state as of"),
        ("revisit landsat --at Bern --start 2026-08-01", "Bern", "30 days from 2026-08-01"),
        ("overpasses landsat --at 1,2 --at 3,4 --start 2026-08-01", "2 sites", "2026-08-01"),
        ("overpasses landsat --region Fiji --start 2026-08-01", "Fiji", "2026-08-01"),
        (f"map landsat --region {EXAMPLES / 'alps.geojson'}", "alps.geojson", "steady state"),
        ("explain landsat", "45°N", "steady state"),
        ("design landsat --add 1 --lat 10", "10°N", "steady state"),
    ],
)
def test_a_picture_names_its_fleet_ground_and_dates(words, ground, dates, tmp_path):
    assert run(*words.split(), "--plot", tmp_path / "a.svg").status == 0
    text = " ".join(" ".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext()).split())
    assert "LANDSAT 8" in text and ground in text and dates in text


@pytest.mark.slow
def test_a_caption_stays_clear_of_a_figures_legend():
    view = get_view(isoroute.explain("landsat"))
    figure = build_figure(view.draw, view.findings.caption)
    figure.draw_without_rendering()
    (caption,) = (text for text in figure.texts if "LANDSAT 8" in text.get_text())
    assert caption.get_window_extent().y1 <= figure.legends[0].get_window_extent().y0


@pytest.mark.slow
def test_a_map_names_a_few_towns():
    axes = isoroute.revisit_map("landsat", region=EXAMPLES / "alps.geojson").plot()
    assert {"Milan", "Zürich"} <= {text.get_text() for text in axes.texts}


@pytest.mark.parametrize("command", ["overpasses", "map"])
def test_a_report_includes_a_study_that_reproduces_it(command, tmp_path):
    words = [command, "landsat", "--bbox", "7,46,9,47", "--start", "2026-08-01", "--format", "json"]
    first = run(*words, "--report", tmp_path / "a.html", "--save", tmp_path / "a.toml").json
    assert f"isoroute {command} study.toml" in (tmp_path / "a.html").read_text(encoding="utf-8")
    assert run(command, tmp_path / "a.toml", "--format", "json").json == first


@pytest.mark.parametrize("ground", ["--lat 0:30:10", "--at 1,2 --at 50,4"])
def test_csv_can_end_with_the_overall_row(ground):
    words = ["revisit", "landsat", *ground.split()]
    *rows, last = run(*words, "--format", "csv", "--overall-row").out.splitlines()
    assert rows == run(*words, "--format", "csv").out.splitlines()
    mean_s = run(*words, "--format", "json").json["overall"]["mean_gap_s"]
    assert last.startswith("all,") and repr(mean_s) in last.split(",")


def test_too_many_looks_are_refused_before_the_work():
    with pytest.raises(InputError, match="looks exceeds the limit"):
        isoroute.revisit("jpss", at=np.zeros((50_000, 2)), start="2026-01-01", days=3000)
