import json

import pytest

import isoroute
from isoroute import InputError

from support import DATA, HOSTILE_NAMES, make_tle, run, write_tle

VERSION_1 = DATA / "study-version-1.toml"


@pytest.mark.slow
def test_a_version_1_study_means_what_its_options_mean(tmp_path):
    both = {"passes": "both"}
    fleets = [
        isoroute.mission("sentinel-3:slstr", select="*3B"),
        isoroute.fleet(
            repeat="143/10",
            ltan="10:30",
            walker="4/2/1",
            star=True,
            strips_km=["-300:-100", "100:300"],
        ),
        isoroute.fleet(
            altitude_km=550,
            inclination_deg=53,
            positions_deg=["0:0", "120:45.5"],
            incidence_deg="20:45",
            look="left",
            passes="ascending",
        ),
        isoroute.fleet(write_tle(tmp_path, {"ALPHA": make_tle()}), off_nadir_deg=30),
        isoroute.fleet(altitude_km=800, cone_deg=20, **both),
        isoroute.fleet(altitude_km=900, min_elevation_deg=60),
        isoroute.fleet(DATA / "made-up.tle", swath_km=400),
    ]
    expected = isoroute.revisit(
        *fleets,
        latitudes_deg="-30:60:30",
        region="POLYGON((0 -40, 90 -40, 90 70, 0 70, 0 -40))",
        start="2026-01-01T06:00",
        days=2,
        min_sun_elevation_deg=-6,
        min_gap_s=120,
        loss_exponent=3,
    )
    assert isoroute.revisit(VERSION_1).to_dict() == expected.to_dict()
    assert isoroute.overpasses(VERSION_1).overpasses


@pytest.mark.slow
def test_a_saved_study_runs_to_the_same_numbers_from_anywhere(tmp_path):
    result = isoroute.revisit(VERSION_1)
    result.save(tmp_path / "saved.toml")
    assert isoroute.revisit(tmp_path / "saved.toml").to_dict() == result.to_dict()


def test_a_saved_study_names_a_large_file_and_keeps_odd_names(tmp_path):
    (tmp_path / "out").mkdir()
    large_file = write_tle(tmp_path, {f"S{k}": make_tle(k, node=k) for k in range(1, 250)})
    names = [*HOSTILE_NAMES, 'a "b" \\ МЕТЕОР']
    small_file = write_tle(
        tmp_path, {name: make_tle(900 + k, node=9 * k) for k, name in enumerate(names)}, "few"
    )
    result = isoroute.revisit(large_file, small_file, swath_km=50, latitudes_deg=0, days=1)
    result.save(saved := tmp_path / "out" / "saved.toml")
    assert 'file = "../fleet.tle"' in saved.read_text(encoding="utf-8")
    assert isoroute.revisit(saved).to_dict() == result.to_dict()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_study_is_recognised_by_its_content_and_needs_no_version(tmp_path, encoding):
    (path := tmp_path / "notes.txt").write_text(
        'My study\r\nmission = "landsat"\r\nlatitudes_deg = \u221230\r\n', encoding
    )
    assert isoroute.revisit(path).overall == isoroute.revisit("landsat", latitudes_deg=-30).overall


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("version = 2\n[[fleet]]", "version = 2 is not a study version"),
        (
            "[[fleet]]\nswat_km = 3",
            "s.toml, fleet 1: swat_km is not a setting here. Did you mean swath_km?",
        ),
        ("[[fleet]]\ndays = 3", "Put it at the top"),
        ("[[fleet]]\nmission = 'landsad'", "fleet 1: landsad is not a mission"),
        ("[[fleet]]\nfile = 'gone.tle'", "gone.tle: cannot be read"),
        ("[[fleet]]\nrepeat = 143/10", "not valid TOML"),
        ("fleet = 3\ndays = 1", "not a table"),
        (
            "[[fleet]]\nmission = 'landsat'\n[[fleet]]\naltitude_km = 510\noff_nadir_deg = 70",
            "s.toml, fleet 2: off_nadir_deg = 70 looks past the horizon from 510 km (limit 67.8).",
        ),
    ],
)
def test_a_bad_study_is_refused_with_the_place(tmp_path, text, words):
    (path := tmp_path / "s.toml").write_text(text)
    ran = run("revisit", path)
    assert ran.status == 2 and words in ran.err


RING = [[5, 44], [12, 44], [12, 48], [5, 48], [5, 44]]
POLYGON = {"type": "Polygon", "coordinates": [RING]}
FEATURE = {"type": "Feature", "properties": {}, "geometry": POLYGON}


@pytest.mark.parametrize(
    "document",
    [
        POLYGON,
        FEATURE,
        {
            "type": "FeatureCollection",
            "features": [FEATURE, FEATURE, {"type": "Feature", "geometry": None}],
        },
        {"type": "GeometryCollection", "geometries": [POLYGON]},
        {"type": "MultiPolygon", "coordinates": [[[[*point, 300] for point in RING[::-1]]]]},
        {"type": "Polygon", "coordinates": [RING[:-1]]},
        POLYGON
        | {"crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}},
    ],
)
def test_geojson_in_any_wrapping_is_the_same_region(tmp_path, document):
    (path := tmp_path / "area").write_text(json.dumps(document), "utf-16")
    region, box = (
        isoroute.revisit("landsat", **options).overall
        for options in ({"region": path}, {"bbox_deg": "5,44,12,48"})
    )
    assert region.effective_gap_s == pytest.approx(box.effective_gap_s, rel=1e-12)


def test_a_region_across_the_antimeridian_is_the_same_however_it_is_written():
    def box(west, east):
        return [[[west, -20], [east, -20], [east, -10], [west, -10], [west, -20]]]

    written = [[box(175, -178)], [box(175, 182)], [box(175, 180), box(-180, -178)]]
    expected = isoroute.revisit("landsat", bbox_deg=(175, -20, -178, -10)).overall.mean_gap_s
    for coordinates in written:
        result = isoroute.revisit(
            "landsat", region={"type": "MultiPolygon", "coordinates": coordinates}
        )
        assert result.overall.mean_gap_s == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (POLYGON | {"crs": {"properties": {"name": "EPSG:32632"}}}, "EPSG:32632, is projected"),
        ({"type": "Polygon", "coordinates": [[[5e5, 5e6], [6e5, 5e6], [6e5, 6e6]]]}, "projected"),
        (
            {"type": "Polygon", "coordinates": [[[40, 120], [41, 120], [41, 121]]]},
            "longitude first",
        ),
        ({"type": "Point", "coordinates": [7, 46]}, "For its points, use `at`"),
        ({"type": "Polygon", "coordinates": [[[0, 0], [1, 1], [2, 2]]]}, "encloses no area"),
        ({"type": "Polygon", "coordinates": [RING, [[0, 0], [1, 0], [1, 1]]]}, "MultiPolygon"),
        ({"type": "FeatureCollection", "features": []}, "no polygon"),
    ],
)
def test_a_region_that_cannot_be_used_is_refused_by_name(tmp_path, document, words):
    (path := tmp_path / "area.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=f"area.json.*{words}"):
        isoroute.revisit("landsat", region=path)
