"""The mission names, file formats and forms of place that 0.2.0 accepts.

Add to this file with each release, and never remove from it.
"""

import zipfile

import geopandas
import numpy as np
import pandas
import pytest
import shapely
import xarray
from pytest import approx

import isoroute

from support import DATA, make_tle

FLEET = {"repeat": "29/2", "swath_km": 2000}
MISSIONS = (
    "landsat sentinel-1 sentinel-2 sentinel-3 sentinel-5p jpss metop terra aqua pace enmap prisma "
    "pleiades pleiades-neo iss nisar alos saocom cosmo-skymed biomass rcm terrasar-x swot "
    "kanopus-v kanopus-v-ik meteor-m"
)
SATELLITES = (
    "landsat-5 landsat-7 landsat-8 landsat-9 sentinel-1a sentinel-1b sentinel-1c sentinel-1d "
    "sentinel-2a sentinel-2b sentinel-2c sentinel-3a sentinel-3b suomi-npp noaa-20 noaa-21 metop-b "
    "metop-c pleiades-1a pleiades-1b pleiades-neo-3 pleiades-neo-4 alos-2 alos-4 saocom-1a "
    "saocom-1b cosmo-skymed-2 cosmo-skymed-4 csg-1 csg-2 csg-3 rcm-1 rcm-2 rcm-3"
)
OUTLINE = shapely.box(7, 46, 8, 47)
KML = '<kml xmlns="http://www.opengis.net/kml/2.2"><Placemark><name>A</name>{}</Placemark></kml>'
KML_POLYGON = KML.format(
    "<Polygon><outerBoundaryIs><LinearRing><coordinates>7,46 8,46 8,47 7,47 7,46</coordinates>"
    "</LinearRing></outerBoundaryIs></Polygon>"
)


def resolve_position(at):
    (place,) = isoroute.revisit(**FLEET, at=at).places
    return place.latitude_deg, place.longitude_deg


def test_the_catalogue_keeps_its_missions_satellites_and_sensor_names():
    listed = {mission["name"] for mission in isoroute.missions().to_dict()["missions"]}
    assert listed >= set(MISSIONS.split())
    for name in SATELLITES.split():
        (satellite,) = isoroute.mission(name).names
        assert satellite.lower().replace(" ", "-") == name
    carriers = {"ecostress": "iss", "emit": "iss", "tropomi": "sentinel-5p", "aster": "terra"}
    for sensor, carrier in carriers.items():
        assert isoroute.missions(sensor).to_dict()["missions"][0]["name"] == carrier


def test_fleets_keep_their_keywords():
    elements = "\n".join(make_tle(39084))
    options = {"exclude": "*9", "ltdn": "09:30", "all_weather": True, "min_sun_elevation_deg": 5}
    assert isoroute.mission("landsat", **options).names == ("LANDSAT 8",)
    assert isoroute.fleet("landsat", **options).names == ("LANDSAT 8",)
    assert len(isoroute.fleet("landsat-8", elements=elements, repeat="none")) == 1
    assert len(isoroute.fleet(**FLEET, walker="3/1/0", exclude=3)) == 2


def test_element_sets_are_accepted_as_omm_records():
    record = {
        "OBJECT_NAME": "ALPHA",
        "NORAD_CAT_ID": 90001,
        "EPOCH": "2026-01-01T00:00:00.000000",
        "MEAN_MOTION": 14.7,
        "ECCENTRICITY": 0.0002,
        "INCLINATION": 98,
        "RA_OF_ASC_NODE": 40,
        "ARG_OF_PERICENTER": 90,
        "MEAN_ANOMALY": 10,
        "BSTAR": 1e-5,
    }
    assert isoroute.fleet(elements=[record]).names == ("ALPHA",)


def test_a_study_with_every_key_of_the_first_version_opens():
    assert isoroute.overpasses(DATA / "study-version-1.toml").overpasses


@pytest.mark.parametrize(
    "at",
    [
        "46.95,7.45",
        "7.45E,46.95N",
        "46°57'N 7°27'E",
        "Plot 7=46.95,7.45",
        "Bern",
        "Bern, CH",
        [(46.95, 7.45)],
        np.array([[46.95, 7.45]]),
        {"plot": (46.95, 7.45)},
        pandas.DataFrame({"lon": [7.45], "lat": [46.95]}),
        {"type": "Point", "coordinates": [7.45, 46.95]},
        shapely.Point(7.45, 46.95),
        geopandas.GeoDataFrame(geometry=[shapely.Point(7.45, 46.95)], crs=4326).to_crs(32632),
    ],
    ids=lambda at: at if isinstance(at, str) else type(at).__name__,
)
def test_a_point_keeps_each_of_its_forms(at):
    assert resolve_position(at) == approx((46.95, 7.45), abs=0.01)


def test_site_lists_keep_their_formats(tmp_path):
    table = pandas.DataFrame({"name": ["A"], "lat": [46], "lon": [7], "clear": [0.5]})
    table.to_csv(tmp_path / "sites.csv", index=False)
    table.to_csv(tmp_path / "sites.tsv", index=False, sep="\t")
    table.to_excel(tmp_path / "sites.xlsx", index=False)
    (tmp_path / "sites.gpx").write_text('<gpx version="1.1"><wpt lat="46" lon="7"/></gpx>')
    (tmp_path / "sites.kml").write_text(
        KML.format("<Point><coordinates>7,46</coordinates></Point>")
    )
    for path in tmp_path.iterdir():
        assert resolve_position(path) == (46, 7), path.name
    (place,) = isoroute.revisit(**FLEET, at=tmp_path / "sites.csv").places
    assert place.name == "A" and place.clear_looks == approx(place.looks / 2)


def test_regions_keep_their_formats(tmp_path):
    frame = geopandas.GeoDataFrame(geometry=[OUTLINE], crs=4326)
    for suffix in ("shp", "gpkg", "geojson"):
        frame.to_file(tmp_path / f"area.{suffix}")
    (tmp_path / "area.wkt").write_text(OUTLINE.wkt)
    (tmp_path / "area.kml").write_text(KML_POLYGON)
    with zipfile.ZipFile(tmp_path / "area.kmz", "w") as archive:
        archive.writestr("doc.kml", KML_POLYGON)
    with zipfile.ZipFile(tmp_path / "area.zip", "w") as archive:
        for suffix in ("shp", "shx", "dbf", "prj"):
            archive.write(tmp_path / f"area.{suffix}", f"area.{suffix}")

    expected_s = isoroute.revisit(**FLEET, bbox_deg=OUTLINE.bounds).overall.mean_gap_s
    suffixes = ("shp", "gpkg", "geojson", "wkt", "kml", "kmz", "zip")
    for region in (frame, OUTLINE.wkt, *(tmp_path / f"area.{suffix}" for suffix in suffixes)):
        assert isoroute.revisit(**FLEET, region=region).overall.mean_gap_s == approx(expected_s)


@pytest.mark.parametrize("name", ["Luxembourg", "LUX", "Africa"])
def test_countries_and_continents_are_regions(name):
    assert isoroute.revisit_map(**FLEET, region=name, resolution_deg=30).looks.size


def test_cloud_grids_keep_their_formats(tmp_path):
    axes = {"latitude": [45.5, 46.5], "longitude": [7.5, 8.5]}
    cover = xarray.DataArray(np.full((2, 2), 0.75), axes, attrs={"units": "1"})
    xarray.Dataset({"tcc": cover, "other": cover / 3}).to_netcdf(tmp_path / "clouds.nc")
    for source, clear_share in (("clouds.nc", 0.25), ("clouds.nc:other", 0.75)):
        (place,) = isoroute.revisit(**FLEET, at=(46, 8), clouds=f"{tmp_path / source}").places
        assert place.clear_looks == approx(clear_share * place.looks)

    # A map of coverage serves as a GeoTIFF of full cloud cover.
    grid = isoroute.revisit_map(**FLEET, bbox_deg=(7, 45, 9, 47), figure="coverage")
    grid.save(tmp_path / "clouds.tif")
    (place,) = isoroute.revisit(**FLEET, at=(46, 8), clouds=tmp_path / "clouds.tif").places
    assert place.looks > 0 and place.clear_looks == 0
