"""Tests of ground stations that have their own minimum elevations."""

import io
from datetime import UTC, datetime

import numpy as np
import pandas
import pytest
from fastapi.testclient import TestClient
from pytest import approx

import isoroute
from isoroute import InputError
from isoroute.inputs.options.settings import parse_settings
from isoroute.inputs.options.table import OPTIONS
from isoroute.web.app import create_app

import oracle
from places import parse_at_option, write_place_file
from support import DAY, make_tle, write_tle

EPOCH = datetime(2026, 1, 1, tzinfo=UTC)
#: Name, latitude, longitude and minimum elevation. The last has the elevation of the option.
STATIONS = [("Valley", 46.95, 7.45, 25), ("Cape", -44.0, 179.5, 0), ("Plain", 10.0, -70.0, 12)]
TABLE = "name,lat,lon,min_elevation\nValley,46.95,7.45,25\nCape,-44,179.5,0\nPlain,10,-70,\n"
SITES = [(-33.9, 151.2), (55.0, 10.0), (5.0, -60.0)]
#: The manual's claim.
TOLERANCE_S = 10


def parse_station_option(value):
    return parse_settings({"station": value}, OPTIONS)["station"]


@pytest.mark.slow
def test_each_stations_own_elevation_gives_the_latencies_of_time_stepping(tmp_path):
    flight = oracle.from_tle(lines := make_tle(90001))
    site, time_s, _ = oracle.looks(
        flight, oracle.Eye("km", [(-900, 900)]), *np.transpose(SITES), 0, 4 * DAY
    ).T
    site, time_s = site[np.argsort(time_s)], np.sort(time_s)
    by_station_s = np.array(
        [
            oracle.next_contacts(flight, [(north, east)], least_deg, time_s, step=4.0)
            for _, north, east, least_deg in STATIONS
        ]
    )
    expected_names = [STATIONS[k][0] for k in by_station_s.argmin(axis=0)]
    assert len(set(expected_names)) == 3

    elements = write_tle(tmp_path, {"POLAR": lines})
    options = {"swath_km": 1800, "at": SITES, "start": "2026-01-01", "days": 4}
    options |= {"station": write_place_file(tmp_path, TABLE), "station_elevation_deg": 12}
    looks = isoroute.overpasses(elements, **options).overpasses
    assert [look.station for look in looks] == expected_names
    assert [(look.downlink_time - EPOCH).total_seconds() for look in looks] == approx(
        by_station_s.min(axis=0), abs=TOLERANCE_S
    )
    result = isoroute.revisit(elements, **options)
    latencies_s = by_station_s.min(axis=0) - time_s
    assert [place.latency.mean_s for place in result.places] == approx(
        [latencies_s[site == k].mean() for k in range(3)], abs=TOLERANCE_S
    )
    line = "Valley above 25°, Cape above 0° and Plain above 12° elevation."
    assert line in " ".join(result.assumptions) and not result.notes

    result.save(study := tmp_path / "study.toml")
    options["station"].unlink()
    assert isoroute.revisit(study).to_dict() == result.to_dict()


@pytest.mark.slow
def test_an_own_elevation_overrides_the_option_with_a_note():
    valley = {"name": "Valley", "lat": 46.95, "lon": 7.45}
    per_station, shared = (
        isoroute.revisit("sentinel-1", at=(0, 30), station=station, station_elevation_deg=degrees)
        for station, degrees in ((valley | {"min_elevation": 25}, 10), (valley, 25))
    )
    assert per_station.latency == shared.latency and per_station.assumptions == shared.assumptions
    assert [note.code for note in per_station.notes] == ["setting-ignored"] and not shared.notes

    study = {"fleet": [{"mission": "sentinel-1"}], "at": [0, 30]}
    study["station"] = valley | {"min_elevation": 25}
    client = TestClient(create_app(), base_url="http://127.0.0.1")
    assert (
        client.post("/api/revisit", json=study).json()["latency"]
        == per_station.to_dict()["latency"]
    )


@pytest.mark.slow
def test_the_error_for_no_contact_quotes_the_stations_own_elevation():
    station = {"lat": 68, "lon": 20, "min_elevation": 30}
    with pytest.raises(InputError, match=r"at 30° elevation or more\..*in the list of stations"):
        isoroute.revisit(
            repeat="15/1", inclination_deg=53, swath_km=900, at=(0, 0), station=station
        )


@pytest.mark.parametrize(
    "heading",
    [
        *("min_elevation", "Min. Elevation (°)", "minEl", "min_elevation_angle", "MIN_ELEVAT"),
        *("elevation_mask_deg", "Mask angle", "Elevation [deg]", "station_elevation_deg"),
    ],
)
def test_the_usual_headings_of_a_minimum_elevation(heading, tmp_path):
    text = f"name;lat;lon;elevation;{heading}\nA;1;2;540;7,5\nB;3;4;12;10°\nC;5;6;3;n/a\n"
    stations = parse_station_option(write_place_file(tmp_path, text))
    assert stations.fill_min_elevations_deg(5).tolist() == [7.5, 10, 5]


@pytest.mark.parametrize("heading", ["elevation", "Station elevation", "min_elevation_m", "alt"])
def test_a_height_is_not_a_minimum_elevation(heading):
    assert parse_station_option({"lat": 1, "lon": 2, heading: 30}).min_elevation_deg is None


def test_stations_from_several_sources_keep_their_own_elevations():
    frame = pandas.DataFrame({"lat": [1, 2], "lon": [3, 4], "min_elevation": [None, 20]})
    stations = parse_station_option(["5,6", frame, {"Hill": {"lat": 7, "lon": 8, "mask": 3}}])
    assert stations.fill_min_elevations_deg(5).tolist() == [5, 5, 20, 3]
    assert parse_station_option(frame) != parse_station_option(frame[["lat", "lon"]])


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp", "xlsx"])
@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
def test_stations_in_other_formats_have_their_own_elevations(suffix, tmp_path):
    import geopandas

    frame = pandas.read_csv(io.StringIO(TABLE))
    path = tmp_path / f"stations.{suffix}"
    if suffix == "xlsx":
        frame.to_excel(path, index=False)
    else:
        points = geopandas.points_from_xy(frame.pop("lon"), frame.pop("lat"), crs=4326)
        geopandas.GeoDataFrame(frame, geometry=points).to_file(path)
    assert parse_station_option(path).fill_min_elevations_deg(12).tolist() == [25, 0, 12]


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"min_elevation": 540}, "min_elevation = 540 is out of range.*0 to 89°.*rename it"),
        ({"min_elevation": "low"}, "min_elevation = low is not a finite number"),
        ({"min_elevation_rad": 0.1}, "is in radians"),
        ({"min_elevation": 5, "mask": 10}, "could each be the minimum elevation"),
    ],
)
def test_an_invalid_elevation_is_refused_for_a_station_and_unused_for_a_site(columns, words):
    record = {"lat": 1, "lon": 2} | columns
    with pytest.raises(InputError, match=f"entry 1, .*{words}"):
        parse_station_option(record)
    assert f'"{next(iter(columns))}" is ignored' in parse_at_option(record).remarks[0]
