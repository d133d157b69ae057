"""Each command keeps every option of 0.2.0, as a flag, a keyword and a key of a study file.

Add to this file with each release, and never remove from it.
"""

import json
from datetime import date, time, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
import xarray

import isoroute

from support import DAY, HOUR, make_tle, run, write_tle


class Option(NamedTuple):
    flag: str
    #: What follows the flag, or None for a switch.
    text: str | None
    #: The Python value that means the same.
    value: object


OPTIONS = {
    "select": Option("--select", "landsat*", ["landsat*"]),
    "exclude": Option("--exclude", "*9", ["*9"]),
    "elements": Option("--elements", "fleet.tle", Path("fleet.tle")),
    "check": Option("--check", "fleet.tle", Path("fleet.tle")),
    "repeat": Option("--repeat", "29/2", (29, 2)),
    "altitude_km": Option("--altitude", "700km", 700),
    "inclination_deg": Option("--inclination", "97°", 97),
    "ltan": Option("--ltan", "13:30", time(13, 30)),
    "ltdn": Option("--ltdn", "09:30", time(9, 30)),
    "walker": Option("--walker", "2/2/0", (2, 2, 0)),
    "star": Option("--star", None, True),
    "positions_deg": Option("--position", "120:45", [(120, 45)]),
    "swath_km": Option("--swath", "2000km", 2000),
    "strips_km": Option("--strip", "-900:1200", [(-900, 1200)]),
    "off_nadir_deg": Option("--off-nadir", "55", 55),
    "incidence_deg": Option("--incidence", "10:70", (10, 70)),
    "look": Option("--look", "both", "both"),
    "cone_deg": Option("--cone", "55", 55),
    "min_elevation_deg": Option("--min-elevation", "20", 20),
    "passes": Option("--passes", "descending", "descending"),
    "all_weather": Option("--all-weather", None, True),
    "latitudes_deg": Option("--lat", "46N", [46]),
    "region": Option("--region", "area.geojson", Path("area.geojson")),
    "bbox_deg": Option("--bbox", "7,46,7.1,46.1", (7, 46, 7.1, 46.1)),
    "at": Option("--at", "46N,7E", (46, 7)),
    "by": Option("--by", "district", "district"),
    "resolution_deg": Option("--resolution", "30", 30),
    "start": Option("--start", "2026-06-01", date(2026, 6, 1)),
    "days": Option("--days", "4", timedelta(days=4)),
    "end": Option("--end", "2026-06-04", date(2026, 6, 4)),
    "tz": Option("--tz", "Europe/Zurich", "Europe/Zurich"),
    "together_s": Option("--together", "2d", 2 * DAY),
    "min_sun_elevation_deg": Option("--min-sun-elevation", "5", 5),
    "clear": Option("--clear", "40%", 0.4),
    "clouds": Option("--clouds", "clouds.nc", Path("clouds.nc")),
    "cloud_memory_s": Option("--cloud-memory", "6h", 6 * HOUR),
    "clock": Option("--clock", "daylight", "daylight"),
    "station": Option("--station", "78,15", (78, 15)),
    "station_elevation_deg": Option("--station-elevation", "10", 10),
    "lose": Option("--lose", "1", 1),
    "satellites": Option("--satellites", "2", 2),
    "add": Option("--add", "1", 1),
    "target_s": Option("--target", "20d", 20 * DAY),
    "max_gap_s": Option("--max-gap", "20d", 20 * DAY),
    "planes": Option("--planes", "1", 1),
    "seed": Option("--seed", "3", 3),
    "effort": Option("--effort", "0.01", 0.01),
    "time_limit_s": Option("--time-limit", "1h", HOUR),
    "vary": Option("--vary", "min-gap=2min", {"min_gap_s": ["2min"]}),
    "max_days": Option("--max-days", "2", 2),
    "objective": Option("--objective", "mean", "mean"),
    "min_gap_s": Option("--min-gap", "2min", 120),
    "loss_exponent": Option("--loss-exponent", "3", 3),
    "geometry": Option("--geometry", "wgs84", "wgs84"),
    "engine": Option("--engine", "auto", "auto"),
    "overall_row": Option("--overall-row", None, True),
    "figure": Option("--figure", "looks", "looks"),
}
#: Where a command needs another value than the others do.
OVERRIDES = {
    "orbits": {
        "altitude_km": Option("--altitude", "700:760", (700, 760)),
        "repeat": Option("--repeat", "none", "none"),
    },
    "explain": {"look": Option("--look", "left", "left")},
    "trade": {"min_gap_s": Option("--min-gap", "3min", 180)},
}

FUNCTIONS = {"map": "revisit_map", "orbits": "repeat_orbits", "design": "design_constellation"}
GAP_OPTIONS = "min_gap_s loss_exponent geometry"
DAYLIGHT = "start end tz min_sun_elevation_deg"
DOWNLINK = "station station_elevation_deg"
LANDSAT = "select exclude elements"

#: The keys of each request. With those of test_calls.py, they use every option that the command
#: could act on in 0.2.0. A request with `select` has Landsat as its source.
GAP_REQUESTS = [
    "repeat inclination_deg ltan walker star swath_km passes latitudes_deg",
    f"altitude_km positions_deg strips_km latitudes_deg {GAP_OPTIONS} engine",
    f"repeat ltdn off_nadir_deg region {DAYLIGHT} clock",
    "repeat incidence_deg look bbox_deg start days",
    f"repeat cone_deg all_weather clear cloud_memory_s latitudes_deg {DOWNLINK}",
    "repeat min_elevation_deg bbox_deg clouds",
    f"{LANDSAT} latitudes_deg start days",
]
PLACE_REQUESTS = ["repeat walker swath_km at lose objective", "repeat swath_km region by"]
REQUESTS = {
    "revisit": [f"{keys} overall_row" for keys in GAP_REQUESTS + PLACE_REQUESTS],
    "trade": [f"{keys} vary" for keys in GAP_REQUESTS + PLACE_REQUESTS],
    "map": [f"{keys} resolution_deg figure" for keys in GAP_REQUESTS],
    "explain": [
        "repeat inclination_deg ltan walker star swath_km passes latitudes_deg",
        f"altitude_km ltdn positions_deg strips_km all_weather {GAP_OPTIONS} engine",
        "repeat incidence_deg look",
        f"{LANDSAT} repeat off_nadir_deg",
    ],
    "overpasses": [
        "repeat inclination_deg ltan walker star swath_km passes at start days",
        f"altitude_km ltdn positions_deg strips_km region by {DAYLIGHT}",
        "repeat incidence_deg look bbox_deg start days",
        f"repeat cone_deg all_weather clear cloud_memory_s at {DOWNLINK} start days",
        "repeat min_elevation_deg at clouds start days",
        f"{LANDSAT} off_nadir_deg at together_s start days",
    ],
    "orbits": [
        f"altitude_km max_days {keys}"
        for keys in (
            "inclination_deg ltan walker star swath_km passes latitudes_deg objective",
            f"ltdn positions_deg strips_km all_weather region {GAP_OPTIONS}",
            "incidence_deg look bbox_deg",
            "repeat cone_deg latitudes_deg",
            "min_elevation_deg latitudes_deg",
            "select exclude off_nadir_deg latitudes_deg",
        )
    ],
    "design": [
        f"effort {keys}"
        for keys in (
            "repeat inclination_deg ltan walker star swath_km passes latitudes_deg target_s",
            f"altitude_km positions_deg strips_km all_weather latitudes_deg add {GAP_OPTIONS}",
            f"repeat off_nadir_deg at {DAYLIGHT} clock satellites planes",
            "repeat ltdn swath_km bbox_deg max_gap_s max_days time_limit_s",
            "repeat incidence_deg look at start days satellites lose objective seed",
            "repeat swath_km region by target_s",
            f"{LANDSAT} repeat swath_km latitudes_deg add",
        )
    ],
    "missions": [LANDSAT, "select check"],
}


@pytest.fixture(scope="module")
def input_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    write_tle(folder, {"LANDSAT 8": make_tle(39084, motion=14.51, epoch="26152.00000000")})
    outline = {"type": "Polygon", "coordinates": [[[7, 46], [7.1, 46], [7, 46.1], [7, 46]]]}
    area = {"type": "Feature", "properties": {"district": "North"}, "geometry": outline}
    (folder / "area.geojson").write_text(json.dumps(area))
    axes = {"latitude": np.arange(-85.0, 90, 10), "longitude": np.arange(5.0, 360, 10)}
    cover = xarray.DataArray(np.full((18, 36), 0.6), axes, name="tcc", attrs={"units": "1"})
    cover.to_netcdf(folder / "clouds.nc")
    return folder


def write_study(options, sources):
    """Write a study file that gives each option as the text of its flag."""
    lines = [f'mission = "{source}"' for source in sources[:1]]
    lines += [f"{key} = {json.dumps(option.text or True)}" for key, option in options.items()]
    Path("study.toml").write_text("\n".join(["version = 1", *lines]), encoding="utf-8")
    return "study.toml"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "keys"),
    [
        pytest.param(command, keys, id=f"{command} {keys}")
        for command, requests in REQUESTS.items()
        for keys in requests
    ],
)
def test_flags_keywords_and_study_keys_give_the_same_result(
    command, keys, input_folder, monkeypatch
):
    monkeypatch.chdir(input_folder)
    known = OPTIONS | OVERRIDES.get(command, {})
    options = {key: known[key] for key in keys.split()}
    sources = ["landsat"] if "select" in options else []
    if "together_s" in options:
        sources.append("sentinel-1")
        options["select"] = Option("--select", "*", ["*"])
    function = getattr(isoroute, FUNCTIONS.get(command, command))

    flags = [flag if text is None else f"{flag}={text}" for flag, text, _ in options.values()]
    printed = run(command, *sources, *flags, "--format", "json").json
    keywords = {key: option.value for key, option in options.items()}
    assert function(*sources, **keywords).to_dict() == printed

    if command != "missions" and len(sources) < 2:
        from_study = function(write_study(options, sources)).to_dict()
        assert from_study | {"assumptions": []} == printed | {"assumptions": []}


@pytest.mark.parametrize(
    ("key", "values"),
    [
        ("passes", "ascending descending both"),
        ("clock", "utc"),
        ("objective", "effective max mean"),
        ("geometry", "wgs84 paper"),
        ("engine", "auto vector sweep"),
        ("inclination_deg", "sso"),
        ("min_sun_elevation_deg", "none"),
        ("min_gap_s", "30s 90min 2h 1.5d"),
        ("latitudes_deg", "45 45S 0,30,45 44:46 44:46:2"),
    ],
)
def test_an_option_keeps_each_of_its_documented_values(key, values):
    request = {"repeat": "29/2", "swath_km": 2000, "latitudes_deg": 46}
    for value in values.split():
        assert isoroute.revisit(**request | {key: value}).overall.coverage > 0


def test_a_radar_looks_right_by_default():
    request = {"repeat": "29/2", "incidence_deg": "10:70", "latitudes_deg": 46}
    assert isoroute.revisit(**request).overall == isoroute.revisit(**request, look="right").overall


def test_repeatable_flags_accumulate():
    flags = "--position 0:0 --position 90:0 --strip=-900:-100 --strip 100:900 --lat 0 --lat 45"
    document = run("revisit", "--repeat", "29/2", *flags.split(), "--format", "json").json
    expected = isoroute.revisit(
        repeat="29/2",
        positions_deg=[(0, 0), (90, 0)],
        strips_km=[(-900, -100), (100, 900)],
        latitudes_deg=[0, 45],
    )
    assert document == expected.to_dict()

    for flags in ("--at 1,1 --at 2,2", "--bbox 0,0,1,1 --bbox 2,2,3,3", "--region LU --region LI"):
        assert len(run("revisit", "landsat", *flags.split(), "--format=json").json["places"]) == 2
    for flags in ("--select *2A --select *2B", "--exclude *2C --exclude *7"):
        listing = run("missions", "sentinel-2", "landsat-7", *flags.split(), "--format=json").json
        assert [row["name"] for row in listing["satellites"]] == ["SENTINEL-2A", "SENTINEL-2B"]

    flags = "--repeat 29/2 --lat 45 --vary swath=1000:2000:500 --vary walker=1,2 --format json"
    assert len(run("trade", *flags.split()).json["cases"]) == 6


def test_design_keeps_its_ranges_and_lists():
    request = {"swath_km": 2000, "latitudes_deg": 45, "satellites": 1, "effort": 0.01}
    design = isoroute.design_constellation(
        **request, altitude_km="700:760", max_days=2, inclination_deg="60,sso"
    )
    assert 700 <= design.revisit.orbits[0].altitude_km <= 760
    design = isoroute.design_constellation(**request, repeat="29/2", inclination_deg=(60, 61))
    assert 60 <= design.revisit.orbits[0].inclination_deg <= 61
    design = isoroute.design_constellation(**request, repeat="29/2", ltan="09:00-11:00")
    assert 9 <= design.satellites[0].ltan_h <= 11
