"""Each command keeps the options that 0.3.0 added, as flags, keywords and keys of a study file.

Never remove from this file.
"""

import json
import re
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
import shapely
import xarray
from pytest import approx
from released.test_options import FUNCTIONS, Option, write_study
from released.test_options import OPTIONS as EARLIER_OPTIONS

import isoroute

from orbit_files import TABLE
from support import DAY, HOUR, make_tle, run, write_tle

NEW_OPTIONS = {
    "raan_spacing_deg": Option("--raan-spacing", "10", 10),
    "epoch": Option("--epoch", "2026-05-30", date(2026, 5, 30)),
    "perigee_km": Option("--perigee", "600km", 600),
    "apogee_km": Option("--apogee", "900km", 900),
    "eccentricity": Option("--eccentricity", "0.01", 0.01),
    "arg_perigee_deg": Option("--arg-perigee", "90", 90),
    "geo_deg": Option("--geo", "-170", [-170]),
    "osculating": Option("--osculating", None, True),
    "name": Option("--name", "Scouts", "Scouts"),
    "launch": Option("--launch", "2026-05-31", date(2026, 5, 31)),
    "retire": Option("--retire", "2026-06-04", date(2026, 6, 4)),
    "drag_kg_m2": Option("--drag", "50", 50),
    "station_keeping_s": Option("--station-keeping", "2d", 2 * DAY),
    "solar": Option("--solar", "high", "high"),
    "fov_deg": Option("--fov", "100", 100),
    "kind": Option("--kind", "thermal", "thermal"),
    "gsd_m": Option("--gsd", "2", 2),
    "gsd_rule": Option("--gsd-rule", "worst", "worst"),
    "image_width_km": Option("--image-width", "20km", 20),
    "max_off_nadir_deg": Option("--max-off-nadir", "52", 52),
    "min_incidence_deg": Option("--min-incidence", "2", 2),
    "max_incidence_deg": Option("--max-incidence", "62", 62),
    "max_gsd_m": Option("--max-gsd", "20", 20),
    "max_sun_elevation_deg": Option("--max-sun-elevation", "80", 80),
    "track": Option("--track", "195,196", [195, 196]),
    "min_duration_s": Option("--min-duration", "2min", 120),
    "radius_km": Option("--radius", "5km", 5),
    "mask": Option("--mask", "mask.csv", Path("mask.csv")),
    "long_run": Option("--long-run", None, True),
    "every_s": Option("--every", "2d", 2 * DAY),
    "sample_s": Option("--sample", "36h", 36 * HOUR),
    "mtbf_s": Option("--mtbf", "20d", 20 * DAY),
    "runs": Option("--runs", "3", 3),
    "per": Option("--per", "satellite", "satellite"),
    "plan": Option("--plan", None, True),
    "fold": Option("--fold", "2", 2),
    "percentiles": Option("--percentiles", "90,99", [90, 99]),
    "weight": Option("--weight", "traffic", "traffic"),
    "require": Option("--require", "mean < 9d over 50%", ["mean < 9d over 50%"]),
    "cloud_scale": Option("--cloud-scale", "254", 254),
    "cloud_fill": Option("--cloud-fill", "255", 255),
    "station_mask": Option("--station-mask", "mask.csv", Path("mask.csv")),
}
#: Other values of earlier options. The key is the part of the name before the colon.
VARIANTS = {
    "at:file": Option("--at", "sites.csv", Path("sites.csv")),
    "region:point": Option("--region", "POINT (7 46)", "POINT (7 46)"),
    "elements:table": Option("--elements", "table.csv", Path("table.csv")),
    "altitude_km:range": Option("--altitude", "700:760", (700, 760)),
    "inclination_deg:critical": Option("--inclination", "critical", "critical"),
    "vary:exponent": Option("--vary", "loss-exponent=3", {"loss_exponent": [3]}),
}
OPTIONS = EARLIER_OPTIONS | NEW_OPTIONS | VARIANTS

PATTERN = "walker raan_spacing_deg epoch"
INSTRUMENT = "off_nadir_deg kind gsd_m gsd_rule image_width_km"
CONSTRAINTS = "max_off_nadir_deg min_incidence_deg max_incidence_deg max_gsd_m"
LIFE = "name launch retire drag_kg_m2 station_keeping_s solar"
ELLIPSE = "perigee_km apogee_km arg_perigee_deg inclination_deg:critical"
CLOUDS = "clouds cloud_scale cloud_fill station station_mask"
FOLD = f"{PATTERN} min_elevation_deg fold min_duration_s"
WEIGHTED_SITES = "repeat swath_km at:file mask weight percentiles require"

#: The keys of each request. A request with `track` or `select` has Landsat as its source, and one
#: with `osculating` has a Keplerian table.
DATED_REQUESTS = [
    f"repeat {PATTERN} {INSTRUMENT} {CONSTRAINTS} max_sun_elevation_deg at radius_km",
    f"{ELLIPSE} geo_deg min_elevation_deg bbox_deg",
    "repeat eccentricity fov_deg bbox_deg",
    f"altitude_km swath_km {LIFE} {CLOUDS} bbox_deg",
    "track bbox_deg",
    "osculating swath_km bbox_deg",
]
#: Single points are faster than areas, in the commands that take them.
SITE_REQUESTS = [keys.replace("bbox_deg", "at") for keys in DATED_REQUESTS]
GAP_REQUESTS = [*SITE_REQUESTS, f"repeat {FOLD} at", WEIGHTED_SITES]
REQUESTS = {
    "revisit": [f"{keys} start days per" for keys in GAP_REQUESTS],
    "trade": [f"{keys} start days vary:exponent" for keys in GAP_REQUESTS],
    "overpasses": [
        *(f"{keys} start days" for keys in SITE_REQUESTS),
        "repeat swath_km at mask start days",
        f"repeat {INSTRUMENT} bbox_deg plan start days",
    ],
    "map": [
        *(f"{keys} start days resolution_deg" for keys in DATED_REQUESTS),
        f"repeat {FOLD} bbox_deg require start days resolution_deg",
        "altitude_km swath_km bbox_deg long_run resolution_deg",
    ],
    "explain": [
        f"repeat {PATTERN} {INSTRUMENT} max_off_nadir_deg max_incidence_deg max_gsd_m",
        "repeat incidence_deg min_incidence_deg",
        "repeat fov_deg",
    ],
    "orbits": [
        f"altitude_km:range max_days {keys}"
        for keys in (
            f"{PATTERN} {INSTRUMENT} {CONSTRAINTS} latitudes_deg",
            "fov_deg region:point radius_km",
            f"{FOLD} latitudes_deg",
        )
    ],
    "design": [
        f"effort {keys}"
        for keys in (
            f"repeat epoch {INSTRUMENT} {CONSTRAINTS} max_sun_elevation_deg at radius_km "
            "start days satellites",
            f"{ELLIPSE} geo_deg min_elevation_deg min_duration_s at start days satellites",
            "repeat eccentricity fov_deg at start days satellites",
            f"repeat {FOLD} at start days satellites",
            f"altitude_km positions_deg swath_km {LIFE} at start days add",
            "osculating swath_km at start days add",
            f"{WEIGHTED_SITES} start days",
        )
    ],
    # The command is new, so its requests also use each of its earlier options.
    "timeline": [
        f"{keys} start every_s"
        for keys in (
            *(f"{keys} days per" for keys in GAP_REQUESTS),
            "repeat inclination_deg ltan walker star swath_km passes latitudes_deg days sample_s",
            "altitude_km ltdn positions_deg strips_km at days mtbf_s runs seed objective",
            "repeat incidence_deg look region by days min_gap_s loss_exponent geometry",
            "repeat cone_deg all_weather bbox_deg end tz min_sun_elevation_deg clock",
            "select exclude elements at days clear cloud_memory_s station station_elevation_deg",
        )
    ],
}


@pytest.fixture(scope="module")
def input_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    write_tle(folder, {"LANDSAT 8": make_tle(39084, motion=14.51, epoch="26152.00000000")})
    (folder / "table.csv").write_text("".join(TABLE.splitlines(keepends=True)[:2]))
    (folder / "mask.csv").write_text("az,min_elevation\n0,10\n180,30\n")
    (folder / "sites.csv").write_text("name,lat,lon,traffic\nA,46,7,3\nB,50,20,1\n")
    outline = shapely.box(7, 46, 7.1, 46.1).__geo_interface__
    area = {"type": "Feature", "properties": {"district": "North"}, "geometry": outline}
    (folder / "area.geojson").write_text(json.dumps(area))
    axes = {"latitude": np.arange(-85.0, 90, 10), "longitude": np.arange(5.0, 360, 10)}
    xarray.DataArray(np.full((18, 36), 127.0), axes, name="tcc").to_netcdf(folder / "clouds.nc")
    return folder


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "names"),
    [
        pytest.param(command, names, id=f"{command} {names}")
        for command, requests in REQUESTS.items()
        for names in requests
    ],
)
def test_flags_keywords_and_study_keys_give_the_same_result(
    command, names, input_folder, monkeypatch
):
    monkeypatch.chdir(input_folder)
    options = {name.partition(":")[0]: OPTIONS[name] for name in names.split()}
    missions = ["landsat"] if options.keys() & {"track", "select"} else []
    tables = ["table.csv"] if "osculating" in options else []
    function = getattr(isoroute, FUNCTIONS.get(command, command))

    flags = [flag if text is None else f"{flag}={text}" for flag, text, _ in options.values()]
    printed = run(command, *missions, *tables, *flags, "--format", "json").json
    assert [case["error"] for case in printed.get("cases", []) if case["error"]] == []
    keywords = {key: option.value for key, option in options.items()}
    assert function(*missions, *tables, **keywords).to_dict() == printed

    if tables:
        options["elements"] = OPTIONS["elements:table"]
    from_study = function(write_study(options, missions)).to_dict()
    assert from_study | {"assumptions": []} == printed | {"assumptions": []}


@pytest.mark.parametrize("command", ["explain", "orbits"])
def test_the_commands_for_circular_orbits_keep_the_other_orbit_flags(command):
    flags = "--perigee --apogee --eccentricity --arg-perigee --geo --osculating"
    assert set(re.findall(r"--[a-z-]+", run(command, "--help").out)) >= set(flags.split())


@pytest.mark.parametrize(
    ("key", "values"),
    [
        ("objective", "p90 p99.5 wait wait-p90 in-view looks-per-day"),
        ("kind", "optical radar thermal radio"),
        ("inclination_deg", "critical"),
        ("per", "mission satellite"),
        ("max_off_nadir_deg", "none"),
        ("min_incidence_deg", "none"),
        ("max_incidence_deg", "none"),
        ("max_gsd_m", "none"),
        ("max_sun_elevation_deg", "none"),
        ("require", "max<1d mean<1d effective<1d p90<1d wait<1d wait-p90<1d"),
        ("require", "in-view>1% looks-per-day>1 latency<1d response<1d"),
    ],
)
def test_an_option_keeps_each_of_its_new_values(key, values):
    request = {"repeat": "29/2", "min_elevation_deg": 10, "at": (46, 7), "station": (78, 15)}
    for value in values.split():
        result = isoroute.revisit(**request | {key: value}, days=2)
        assert result.overall.coverage == 1, value
        assert all(verdict.met for verdict in result.requirements), value


@pytest.mark.parametrize("objective", ["latency", "response"])
def test_a_trade_ranks_by_the_downlink(objective):
    request = {"repeat": "29/2", "at": (46, 7), "station": (78, 15), "vary": "swath=2000"}
    assert isoroute.trade(**request, objective=objective).to_dict()["objective"] == objective


def test_the_named_levels_of_solar_activity_keep_their_fluxes():
    request = {"altitude_km": 400, "swath_km": 2000, "at": (46, 7), "days": 2, "drag_kg_m2": 50}
    for name, flux in (("low", 70), ("mean", 140), ("high", 230), ("150,low", [150, 70])):
        by_name, by_flux = (isoroute.revisit(**request, solar=value) for value in (name, flux))
        assert by_name.overall == by_flux.overall


def test_a_gsd_keeps_its_reference_altitude_and_its_rules():
    request = {"repeat": "29/2", "off_nadir_deg": 50, "at": (46, 7), "start": "2026-06-01"}

    def compute_gsd_m(text, rule):
        return isoroute.overpasses(**request, days=4, gsd_m=text, gsd_rule=rule).overpasses[0].gsd_m

    assert compute_gsd_m("1@250", "mean") == approx(compute_gsd_m("2@500", "mean"))
    assert compute_gsd_m("2@500", "worst") > compute_gsd_m("2@500", "mean")


def test_tracks_are_chosen_by_mission_and_group_the_gaps():
    flags = "sentinel-1 sentinel-2 --at 46,7 --track sentinel-1:88 --track sentinel-2:all"
    flags += " --start 2026-06-01 --days 12 --format json"
    looks = run("overpasses", *flags.split()).json["overpasses"]
    assert {look["track"] for look in looks if look["mission"] == "sentinel-1"} == {88}
    assert "sentinel-2" in {look["mission"] for look in looks}
    assert len(isoroute.revisit("sentinel-1", at=(46, 7), per="track").groups) > 1


def test_dates_and_durations_keep_their_new_forms():
    request = {"repeat": "29/2", "swath_km": 2000, "at": (46, 7)}
    for start, offset in (("now", 0), ("today", -0.5), ("tomorrow", 0.5)):
        window = isoroute.overpasses(**request, start=start, days=1).window
        assert (window.start - datetime.now(UTC)) / timedelta(days=1) == approx(offset, abs=0.51)
    for text, days in (("2w", 14), ("3mo", 91), ("1y", 365)):
        assert isoroute.revisit(**request, days=text).window.days == approx(days, abs=1.5)


def test_the_new_repeatable_flags_accumulate():
    flags = "--geo 0 --geo 20 --min-elevation 10 --lat 0:2 --lat 2:4 --days 1 --format json"
    document = run("revisit", *flags.split(), "--require=max<1d", "--require=in-view>1%").json
    assert [row["latitude_deg"] for row in document["latitudes"]] == [0.5, 1.5, 2.5, 3.5]
    assert len(document["requirements"]) == 2
    assert isoroute.fleet(geo_deg=[-75, 20]).names == ("GEO 75W", "GEO 20E")
