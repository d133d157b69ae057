"""The mission names, file formats and forms of place that 0.3.0 added.

Never remove from this file.
"""

import json

import geopandas
import numpy as np
import pytest
import xarray
import xlwt
from pytest import approx
from released.test_sources import FLEET, OUTLINE, resolve_position

import isoroute

from orbit_files import ORBIT_TEXTS
from places import write_place_file

MISSIONS = "planetscope skysat iceye capella umbra worldview legion spot radarsat-2 paz"
SENSORS = (
    "landsat:tirs sentinel-1:ew terra:aster-vnir radarsat-2:sar paz:sar spot:naomi spot:extended "
    "worldview:imager legion:imager planetscope:superdove skysat:imager iceye:strip iceye:spot "
    "iceye:scan capella:sar umbra:sar"
)
SATELLITES = "landsat-4 metop-a spot-6 spot-7 radarsat-2 paz"


def list_missions(*sources):
    return isoroute.missions(*sources).to_dict()["missions"]


def test_the_catalogue_keeps_its_missions_satellites_and_sensor_names():
    assert {mission["name"] for mission in list_missions()} >= set(MISSIONS.split())
    for name in SENSORS.split():
        assert list_missions(name)[0]["name"] == name.partition(":")[0]
    assert list_missions("aster-vnir")[0]["name"] == "terra"
    for name in ("worldview-1", "worldview-2", "worldview-3"):
        assert list_missions(name)[0]["name"] == "worldview"
    for name in SATELLITES.split():
        (satellite,) = isoroute.mission(name).names
        assert satellite.lower().replace(" ", "-") == name


@pytest.mark.parametrize(
    ("group", "expected"),
    [
        ("all", {"sentinel-1", "sentinel-2", "pleiades"}),
        ("optical", {"sentinel-2", "pleiades"}),
        ("radar", {"sentinel-1"}),
        ("free", {"sentinel-1", "sentinel-2"}),
    ],
)
def test_a_group_keeps_its_missions(group, expected):
    result = isoroute.overpasses(group, at=(46, 7), start="2026-06-01", days=6)
    missions = {look.mission for look in result.overpasses}
    assert missions & {"sentinel-1", "sentinel-2", "pleiades"} == expected


def test_sources_may_be_a_list():
    sources = ["landsat", "sentinel-2"]
    assert isoroute.fleet(sources).names == isoroute.fleet(*sources).names
    assert list_missions(sources) == list_missions(*sources)


@pytest.mark.parametrize(
    ("kind", "suffix"),
    [
        ("keplerian", "csv"),
        ("oem", "oem"),
        ("oem xml", "xml"),
        ("opm", "opm"),
        ("opm xml", "xml"),
        ("stk", "e"),
        ("czml", "czml"),
    ],
)
def test_orbit_files_keep_their_formats(kind, suffix, tmp_path):
    path = tmp_path / f"ALPHA.{suffix}"
    path.write_text(ORBIT_TEXTS[kind], encoding="utf-8")
    satellite = isoroute.missions(path).to_dict()["satellites"][0]
    assert (satellite["name"], satellite["inclination_deg"]) == ("ALPHA", approx(98, abs=0.5))


def test_keplerian_rows_and_the_new_keywords_make_a_fleet():
    row = {"name": "ALPHA", "a": 7078, "e": 0, "i": 98, "raan": 40, "argp": 0, "ma": 10}
    life = {"name": "Scouts", "launch": "2026-06-01", "retire": "2027-06-01", "drag_kg_m2": 50}
    instrument = {"fov_deg": 100, "kind": "thermal", "gsd_m": 5, "max_off_nadir_deg": 45}
    fleet = isoroute.fleet(elements=[row], osculating=True, **life, **instrument)
    (group,) = isoroute.revisit(fleet, at=(46, 7), days=3, per="mission").groups
    assert (fleet.names, group.name) == (("ALPHA",), "Scouts")


def test_regions_keep_their_formats(tmp_path):
    frame = geopandas.GeoDataFrame(geometry=[OUTLINE], crs=4326)
    frame.to_file(tmp_path / "area.fgb")
    frame.to_parquet(tmp_path / "area.parquet")
    ring = [[7, 46], [7, 47], [8, 47], [8, 46], [7, 46]]
    esri = {"spatialReference": {"wkid": 4326}, "features": [{"geometry": {"rings": [ring]}}]}
    polygon = {"type": "Polygon", "arcs": [[0]]}
    topology = {"type": "Topology", "arcs": [ring], "objects": {"area": polygon}}
    write_place_file(tmp_path, json.dumps(esri), "esri.json")
    write_place_file(tmp_path, json.dumps(topology), "area.topojson")

    expected_s = isoroute.revisit(**FLEET, bbox_deg=OUTLINE.bounds).overall.mean_gap_s
    for name in ("area.fgb", "area.parquet", "esri.json", "area.topojson"):
        overall = isoroute.revisit(**FLEET, region=tmp_path / name).overall
        assert overall.mean_gap_s == approx(expected_s), name


@pytest.mark.parametrize(
    "ground",
    [
        {"region": "land", "latitudes_deg": "45:46"},
        {"region": "ocean", "latitudes_deg": "45:46"},
        {"region": "Tuvalu"},
        {"region": "GIB"},
        {"region": "LINESTRING (7 46, 8 46)", "radius_km": 5},
    ],
    ids=lambda ground: ground["region"],
)
def test_surfaces_small_countries_and_corridors_are_regions(ground):
    assert isoroute.revisit(**FLEET, **ground).overall.coverage > 0


def test_site_lists_keep_their_formats(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("sites")
    for column, (heading, value) in enumerate({"lat": 46.5, "lon": 7.25}.items()):
        sheet.write(0, column, heading)
        sheet.write(1, column, value)
    book.save(tmp_path / "sites.xls")
    earth_engine = 'name,.geo\nA,"{""type"":""Point"",""coordinates"":[7.25,46.5]}"\n'
    split_angles = "lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec\n46,30,0,7,15,0\n"
    for path in (
        tmp_path / "sites.xls",
        write_place_file(tmp_path, earth_engine, "earth-engine.csv"),
        write_place_file(tmp_path, split_angles, "split.csv"),
    ):
        assert resolve_position(path) == (46.5, 7.25), path.name


def test_a_ground_station_keeps_its_own_minimum_elevation(tmp_path):
    path = write_place_file(tmp_path, "name,lat,lon,min_elevation\nA,78,15,20\n")
    from_file = isoroute.revisit(**FLEET, at=(46, 7), station=path)
    from_flag = isoroute.revisit(**FLEET, at=(46, 7), station=(78, 15), station_elevation_deg=20)
    assert from_file.latency == from_flag.latency


def test_clouds_are_read_from_twelve_files_with_a_scale(tmp_path):
    axes = {"latitude": [45.5, 46.5], "longitude": [6.5, 7.5]}
    paths = [tmp_path / f"cloud_{month:02}.nc" for month in range(1, 13)]
    for month, path in enumerate(paths, start=1):
        xarray.DataArray(np.full((2, 2), 10.0 * month), axes, name="tcc").to_netcdf(path)
    request = FLEET | {"at": (46, 7), "start": "2026-06-01", "days": 3, "cloud_scale": 200}
    for clouds in (paths, tmp_path / "cloud_*.nc"):
        (place,) = isoroute.revisit(**request, clouds=clouds).places
        assert place.clear_looks == approx(0.7 * place.looks) != 0
