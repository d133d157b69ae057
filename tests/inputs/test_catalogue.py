"""Tests of the catalogue against independent data.

The data are the agencies' figures, element sets of other dates, and real acquisitions.
"""

import csv
from datetime import datetime, timedelta
from itertools import pairwise

import pytest
from pytest import approx

import isoroute

from support import DAY, make_tle, require_public_file, require_real_elements, write_tle


def test_every_sensor_of_every_mission_gives_a_result():
    for mission in isoroute.missions().to_dict()["missions"]:
        assert mission["sources"] and mission["as_of"]
        for sensor in mission["sensors"]:
            name = f"{mission['name']}:{sensor['name']}"
            number = next((row["catalog_number"] for row in mission["satellites"]), None) or 90001
            lines = [(mission["name_pattern"] or "").replace("*", " 1"), *make_tle(number)]
            elements = "\n".join(lines).strip() if mission["needs_elements"] else None
            assert isoroute.revisit(name, latitudes_deg=-60, elements=elements).overall.gaps


def list_looks(mission, start="2026-07-01", days=32, at=(0, 30), **options):
    return isoroute.overpasses(mission, at=at, start=start, days=days, **options).overpasses


@pytest.mark.parametrize(
    ("mission", "direction", "local_time"),
    [
        # From the agencies' mission pages.
        ("landsat", "descending", "10:11"),
        ("sentinel-1", "ascending", "18:00"),
        ("sentinel-2", "descending", "10:30"),
        ("sentinel-3", "descending", "10:00"),
        ("jpss", "ascending", "13:28"),
        ("terrasar-x", "ascending", "18:00"),
        ("nisar", "ascending", "06:00"),
        ("alos", "descending", "12:00"),
        ("enmap", "descending", "11:00"),
        ("prisma", "descending", "10:30"),
        ("pleiades", "descending", "10:30"),
        ("pleiades-neo", "descending", "10:30"),
        ("spot", "descending", "10:00"),
        ("radarsat-2", "ascending", "18:00"),
        ("paz", "ascending", "18:00"),
    ],
)
def test_every_satellite_crosses_the_equator_at_the_published_local_time(
    mission, direction, local_time
):
    published = datetime.fromisoformat(f"2026-01-01T{local_time}Z")
    for name in isoroute.mission(mission).names:
        seen = list_looks(mission, select=name, swath_km=290, passes=direction)
        local = [look.time + timedelta(hours=30 / 15) for look in seen]
        off_min = [((time - published).total_seconds() / 60 + 720) % 1440 - 720 for time in local]
        # The swath's half-width is 5.2 minutes, and missions keep their local time to about 5 more.
        assert off_min and off_min == approx([0] * len(off_min), abs=10.2), name


@pytest.mark.parametrize(
    ("mission", "pair", "days"),
    [
        # USGS: 8 days apart. ESA: 6 days, and 180° apart. CSA: three satellites, evenly spaced.
        ("landsat", "*", 8),
        ("sentinel-1", "*", 6),
        ("sentinel-2", "*2[BC]", 5),
        ("rcm", "*", 4),
    ],
)
def test_satellites_take_turns_on_one_track_as_published(mission, pair, days):
    one_track = {"select": pair, "swath_km": 20, "passes": "ascending", "latitudes_deg": 0}
    stats = isoroute.revisit(mission, **one_track).overall
    assert stats.median_gap_s == approx(days * DAY, abs=60)


@pytest.mark.parametrize(
    ("mission", "file", "within_s"),
    [
        # Each file is a month or two from the date of the catalogue's entry. Landsat keeps its
        # track, but lets its local time wander by minutes.
        ("landsat", "active.tle", 30),
        ("landsat", "omm-resource.csv", 30),
        ("sentinel-1", "omm-resource.csv", 6),
        ("sentinel-2", "active.tle", 6),
        ("sentinel-2", "omm-resource.csv", 6),
        ("sentinel-3", "active.tle", 6),
        ("sentinel-3", "omm-resource.csv", 6),
        ("terrasar-x", "active.tle", 6),
        ("terrasar-x", "omm-resource.csv", 6),
        ("swot", "active.tle", 6),
        ("swot", "omm-resource.csv", 6),
        ("alos", "active.tle", 30),
        ("alos", "omm-resource.csv", 30),
        ("cosmo-skymed", "omm-resource.csv", 6),
        ("saocom", "omm-visual.txt", 6),
        ("pleiades", "omm-resource.csv", 30),
        ("pleiades-neo", "omm-resource.csv", 6),
        # These three drift along their orbits.
        ("sentinel-5p", "omm-resource.csv", 60),
        ("jpss", "active.tle", 120),
        ("metop", "active.tle", 120),
        # Here the file is one of the entry's sources, so only two days from a node are tested.
        ("jpss", "weather.tle", 6),
        ("metop", "weather.tle", 15),
        ("rcm", "active.tle", 6),
    ],
)
@pytest.mark.slow
def test_catalogue_overpass_times_match_those_from_element_sets(mission, file, within_s):
    (entry,) = isoroute.missions(mission).to_dict()["missions"]
    numbers = {satellite["catalog_number"] for satellite in entry["satellites"]}
    rows = isoroute.missions(require_real_elements(file)).to_dict()["satellites"]
    rows = [row for row in rows if row["catalog_number"] in numbers]
    assert rows
    for row in rows:
        options = {"select": row["catalog_number"], "swath_km": 1500, "passes": "both"}
        options["min_sun_elevation_deg"] = "none"
        held, propagated = (
            list_looks(mission, row["epoch"], 2, (65, 20), elements=elements, **options)
            for elements in (None, require_real_elements(file))
        )
        assert len(held) > 3
        for ours, theirs in zip(held, propagated, strict=True):
            assert abs(ours.time - theirs.time).total_seconds() <= within_s
            # A second late, the Earth has turned by about 0.015° as the satellite sees it.
            within_deg = max(0.5, 0.015 * within_s)
            assert ours.off_nadir_deg == approx(theirs.off_nadir_deg, abs=within_deg)


#: docs/validation.md explains each.
MISSES = ["1987-07-03T06:47:49Z", "2013-01-07T17:51:03Z", "2025-04-27T23:28:16Z"]


@pytest.mark.slow
def test_real_acquisitions_are_listed_with_their_tracks():
    with require_public_file("field/scenes.csv").open(encoding="utf-8") as file:
        scenes = list(csv.DictReader(file))
    missed = []
    for scene in scenes:
        name, at = scene["satellite"], (scene["lat_deg"], scene["lon_deg"])
        mission = "landsat" if name.startswith("LANDSAT") else name[:-1]
        within = timedelta(minutes=3)
        start = datetime.fromisoformat(scene["time_utc"]) - within
        source = f"{mission}:slstr" if scene["kind"] == "slstr" else mission
        listed = list_looks(source, start, 2 * within, at)
        if tracks := [(look.track, look.direction) for look in listed if look.satellite == name]:
            assert tracks == [(int(scene["track"]), scene["direction"])], scene
        else:
            missed.append(scene["time_utc"])
    assert len(scenes) == 374 and missed == MISSES


@pytest.mark.parametrize(
    ("satellite", "at", "time", "track", "within_min"),
    [
        # Scenes LC08_044034_20140318 and LC08_123032_20140515, whose names hold day and path.
        ("landsat-8", (37.5, -122.1), "2014-03-18T12:00Z", 44, 720),
        ("landsat-8", (40.3, 116.7), "2014-05-15T12:00Z", 123, 720),
        # Two of NISAR's products near Peshawar.
        ("nisar", (34.1, 71.7), "2026-07-02T00:22:39Z", None, 1),
        ("nisar", (34.1, 71.7), "2026-10-18T00:22:36Z", None, 1),
    ],
)
def test_known_acquisitions_are_listed(satellite, at, time, track, within_min):
    within = timedelta(minutes=within_min)
    (look,) = list_looks(satellite, datetime.fromisoformat(time) - within, 2 * within, at)
    assert look.track == track


@pytest.mark.parametrize(("satellite", "tracks"), [("sentinel-1d", 175), ("sentinel-3b", 385)])
def test_relative_orbits_count_up_by_one_a_revolution(satellite, tracks):
    every_pass = {"swath_km": 4000, "passes": "both", "min_sun_elevation_deg": "none"}
    numbers = [look.track for look in list_looks(satellite, days=28, at=(-89, 0), **every_pass)]
    assert set(numbers) == set(range(1, tracks + 1))
    assert {(later - earlier) % tracks for earlier, later in pairwise(numbers)} == {1}


def test_element_sets_give_the_same_tracks_and_none_off_the_cycle():
    options = {"start": "2026-04-25", "days": 5, "at": (-40, 170), "passes": "both"}
    for mission in ("landsat", "sentinel-2", "sentinel-3:slstr"):
        held = list_looks(mission, swath_km=900, **options)
        propagated = list_looks(
            mission, swath_km=900, elements=require_real_elements("resource.tle"), **options
        )
        assert [look.track for look in held] == [look.track for look in propagated]
        assert held and all(look.track for look in held)


def test_a_satellite_off_its_missions_tracks_has_no_track():
    elsewhere = list_looks(
        "landsat-8", "2026-01-01", 10, elements="\n".join(make_tle(39084)), swath_km=2000
    )
    assert elsewhere and {look.track for look in elsewhere} == {None}
    assert {look.track for look in list_looks("landsat", walker="2/1/0")} == {None}


def test_slstr_sees_all_that_olci_does():
    olci, slstr = (
        {look.time for look in list_looks(f"sentinel-3:{sensor}")} for sensor in ("olci", "slstr")
    )
    assert len(olci) > 20
    assert all(min(abs(time - other) for other in slstr).seconds <= 2 for time in olci)


@pytest.mark.parametrize(
    ("name", "satellites"),
    [
        ("sentinel-2a", ("SENTINEL-2A",)),
        ("Landsat 9", ("LANDSAT 9",)),
        ("landsat5", ("LANDSAT 5",)),
        ("sentinel-3b:slstr", ("SENTINEL-3B",)),
        ("alos-4", ("ALOS-4",)),
        ("Pléiades", ("PLEIADES 1A", "PLEIADES 1B")),
        ("tropomi", ("SENTINEL-5P",)),
    ],
)
def test_a_satellite_is_known_by_its_name(name, satellites):
    assert isoroute.mission(name).names == satellites


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("tera", "terra"), ("sentinal-2b", "sentinel-2b"), ("modis", "terra:modis or aqua:modis")],
)
def test_an_unknown_name_gets_the_nearest(typed, meant):
    with pytest.raises(isoroute.InputError, match=f"Did you mean {meant}"):
        isoroute.revisit(typed)


def test_a_file_with_the_name_of_a_later_mission_is_still_that_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("iss", "landsat"):
        write_tle(tmp_path, {"MINE": make_tle()}, name)
    assert isoroute.fleet("iss", "landsat").names == ("MINE", "LANDSAT 8", "LANDSAT 9")
