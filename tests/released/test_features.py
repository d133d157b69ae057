"""The released features for places, clouds, latency and design.

Add to this file with each release, and never remove from it.
"""

from fastapi.testclient import TestClient
from matplotlib import pyplot

import isoroute
from isoroute.web.app import create_app

from shapes import STATS, find_missing_members, get_public_attributes, make_shape
from support import DATA, EXAMPLES, make_tle, run, write_tle

ALPS, ELEMENTS = EXAMPLES / "alps.geojson", DATA / "made-up.tle"


def test_overall_statistics_keep_their_extra_fields():
    result = isoroute.revisit("landsat", latitudes_deg="10:20:5")
    overall_only_keys = {"max_gap_latitude_deg", "latitude_resolution_deg", "point_mean_gap_s"}
    assert isinstance(result.overall, isoroute.OverallStats)
    assert isinstance(result.overall, isoroute.Stats)
    assert all(
        result.to_dict()["overall"][key] == getattr(result.overall, key)
        for key in overall_only_keys
    )
    assert result.to_dict()["latitudes"][0]["point_mean_gap_s"] > 0


def test_missions_keep_their_names_track_numbers_and_element_set_support(tmp_path):
    options = {"at": (37.5, -122.1), "start": "2014-03-18", "end": "2014-03-18"}
    result = isoroute.overpasses("landsat", exclude="*7", min_sun_elevation_deg="none", **options)
    assert [(look.satellite, look.track, look.note) for look in result.overpasses] == [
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
    assert all({"needs_elements"} <= mission.keys() for mission in listing)
    assert "min_sun_elevation_deg" in listing[0]["sensors"][0]

    path = write_tle(tmp_path, {"A": make_tle(25994), "B": make_tle(39084)})
    assert isoroute.mission("terra", elements=path, min_sun_elevation_deg=5).names == ("TERRA",)
    (check,) = run("missions", "--check", path, "--format", "json").json["checks"]
    assert check.keys() >= {"satellite", "offset_s", "offset_km", "agrees", "epoch"}


def test_places_by_point_region_and_local_time(tmp_path):
    result = isoroute.revisit("landsat", at=["A=10,20", (30, 40)], overall_row=True)
    assert isinstance(result.places[0], isoroute.PlaceStats) and result.latitudes == ()
    place = make_shape("name latitude_deg longitude_deg looks latitude_resolution_deg") | STATS
    assert find_missing_members(result.to_dict(), {"places": [place]}, dict) == []
    assert find_missing_members(result, {"places": [place]}, get_public_attributes) == []
    assert list(result.to_pandas()["name"]) == ["A", "30°N 40°E", "all"]
    assert [row.name for row in isoroute.revisit("landsat", region="Kenya", by="name").places] == [
        "Kenya"
    ]

    options = {"start": "2026-08-01", "tz": "local", "together_s": "3h"}
    passes = isoroute.overpasses("landsat", "sentinel-2", region=ALPS, **options)
    look = make_shape(
        "place latitude_deg longitude_deg mission local_time incidence_deg view_azimuth_deg "
        "sun_azimuth_deg group covered covered_so_far"
    )
    assert find_missing_members(passes.to_dict(), {"overpasses": [look]}, dict) == []
    assert find_missing_members(passes, {"overpasses": [look]}, get_public_attributes) == []
    grid = isoroute.revisit_map(
        "landsat", bbox_deg=[(5, 45, 7, 48)], figure="max", resolution_deg=1
    )
    for output, suffixes in ((passes, "geojson kml html toml"), (grid, "tif html toml")):
        for suffix in suffixes.split():
            output.save(tmp_path / f"a.{suffix}")
    for output, kinds in ((result, "places"), (passes, "strips coverage timeline"), (grid, "max")):
        for kind in kinds.split():
            pyplot.close(output.plot(kind=kind).figure)


def test_clouds_latency_and_satellite_loss(tmp_path):
    cloud_options = {"clear": [0.4] * 12, "cloud_memory_s": "1d", "all_weather": False}
    downlink_options = {
        "station": "Home=48,11",
        "station_elevation_deg": 10,
        "start": "2026-06-01",
        "days": 40,
    }
    result = isoroute.revisit(
        "landsat",
        at=(47, 8),
        **cloud_options,
        **downlink_options,
        clock="daylight",
        lose=1,
        objective="mean",
    )
    latency = make_shape("mean_s median_s p95_s max_s mean_response_s")
    month = make_shape("month looks clear_looks chance_of_clear_look")
    loss = make_shape("satellites") | {"overall": STATS, "latency": latency}
    shape = {
        "latency": latency,
        "places": [make_shape("clear_looks") | {"months": [month], "latency": latency}],
        "after_loss": make_shape("cases exhaustive") | {"worst": loss, "best": loss},
    }
    assert (
        find_missing_members(result.to_dict(), shape, dict)
        == find_missing_members(result, shape, get_public_attributes)
        == []
    )
    assert isinstance(result.after_loss, isoroute.AfterLoss)
    assert isinstance(result.after_loss.worst, isoroute.Loss)
    assert isinstance(result.latency, isoroute.Latency)
    assert isinstance(result.places[0].months[0], isoroute.Month)
    assert {"clear_looks", "mean_latency_s", "mean_response_s"} <= set(result.to_pandas())
    pyplot.close(result.plot(kind="months").figure)

    looks = isoroute.overpasses("landsat", at=(47, 8), **cloud_options, **downlink_options)
    shape = {"overpasses": [make_shape("chance_clear chance_so_far downlink_time station")]}
    assert (
        find_missing_members(looks.to_dict(), shape, dict)
        == find_missing_members(looks, shape, get_public_attributes)
        == []
    )
    shape = make_shape("clear_looks mean_latency_s mean_response_s")
    for figure in ("clear", "latency", "response"):
        grid = isoroute.revisit_map(
            "landsat",
            bbox_deg=(5, 45, 7, 47),
            resolution_deg=1,
            **cloud_options,
            **downlink_options,
            figure=figure,
        )
        assert (
            find_missing_members(grid.to_dict(), shape, dict)
            == find_missing_members(grid, shape, get_public_attributes)
            == []
        )
        grid.save(tmp_path / "map.tif")


def test_design_requirements_trades_and_exports(tmp_path):
    requirements = {"repeat": "29/2", "swath_km": 2000, "at": (47, 8), "ltdn": "10:30,13:30"}
    design = isoroute.design_constellation(
        **requirements,
        max_gap_s="20h",
        lose=1,
        effort=0.05,
        time_limit_s="1min",
        export=tmp_path / "a.tle",
    )
    assert design.target_met and isinstance(design.after_loss, isoroute.AfterLoss)
    assert {"after_loss", "window"} <= design.to_dict().keys()
    for suffix in ("tle", "xml", "kvn", "json"):
        assert design.revisit.export(tmp_path / f"b.{suffix}") == ()
    assert (
        isoroute.revisit(**requirements | {"ltdn": None}, walker=2)
        .to_dict()["walker"]
        .startswith("2/")
    )

    result = isoroute.trade(**requirements | {"ltdn": None}, vary={"inclination_deg": [60, "sso"]})
    assert isinstance(result, isoroute.Trade) and isinstance(result.cases[0], isoroute.Case)
    case = make_shape("settings satellites pareto error walker after_loss latency")
    shape = make_shape("objective assumptions") | {
        "cases": [case | {"overall": make_shape("max_gap_s")}]
    }
    assert (
        find_missing_members(result.to_dict(), shape, dict)
        == find_missing_members(result, shape, get_public_attributes)
        == []
    )
    pyplot.close(result.plot().figure)


def test_the_routes_for_overpasses_maps_and_designs():
    overpass_study = {"mission": "landsat", "at": "47,8", "start": "2026-06-01"}
    map_study = {"mission": "landsat", "bbox_deg": [5, 45, 6, 46]}
    requirements = {"repeat": "29/2", "swath_km": 2000, "latitudes_deg": 45, "satellites": 1}
    with TestClient(create_app(), base_url="http://127.0.0.1") as client:
        for route, study, key, marker_by_format in (
            (
                "overpasses",
                overpass_study,
                "overpasses",
                {"ics": "VEVENT", "geojson": "Feature", "kml": "<kml"},
            ),
            ("map", map_study, "max_gap_s", {"csv": "latitude_deg", "study": "bbox_deg"}),
            ("revisit", requirements | {"satellites": None}, "overall", {"tle": "1 90001"}),
            ("design", requirements, "satellites", {}),
        ):
            assert client.post(f"/api/{route}", json=study).json()[key]
            for name, marker in marker_by_format.items():
                assert marker in client.post(f"/api/{route}?format={name}", json=study).text
