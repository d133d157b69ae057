"""A headline is true when it is read alone: it names what is hypothetical, cut or left out."""

import math
import re

import numpy as np
import pytest

import isoroute
from isoroute.inputs import catalogue

import oracle
from support import DAY, make_tle, require_real_elements, run, write_tle

BERN = ("--at", "46.95,7.45")
JUNE = ("--start", "2026-06-01", "--days", "3")
BOX = ("--bbox", "-9,37,-7,42")
OWN_ORBIT = ("--altitude", "550")


def read_answer(*arguments):
    """Return a command's headline and tables on one line, without assumptions or warnings."""
    output = run(*arguments)
    assert output.status == 0, output.err
    return " ".join(re.split(r"\n(?:Assumptions|Warnings)\n", output.out)[0].split())


def list_codes(result):
    return [note.code for note in result.notes]


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [
        ("overpasses", "pleiades-neo", *BOX, *JUNE),
        ("overpasses", "pleiades-neo", *BOX, *JUNE, "--clear", "50%"),
        ("overpasses", "landsat", "enmap", *BERN, "--at=-89,0", *JUNE),
        ("overpasses", *OWN_ORBIT, "--off-nadir", "30", *BOX, *JUNE),
        ("revisit", "pleiades", "--lat", "80:90"),
        ("revisit", "rcm", *BERN, "--at=-89,0", "--lose", "1"),
        ("revisit", *OWN_ORBIT, "--incidence", "20:45", "--lat", "40", "--days", "3"),
        ("revisit", "prisma", "--lat", "89.5"),
        ("map", "terrasar-x", "--lat", "80:90:5"),
        ("explain", "enmap", "--lat", "10"),
        ("orbits", "enmap", "--altitude", "640:645", "--lat", "10"),
        ("trade", *OWN_ORBIT, "--lat", "80:90", "--vary", "off-nadir=20,30"),
        ("design", *OWN_ORBIT, "--off-nadir", "30", "--lat", "40", "--satellites", "1"),
    ],
    ids=lambda arguments: " ".join(arguments[:3]),
)
def test_ground_is_within_reach_of_a_steerable_instrument_and_is_never_called_seen(arguments):
    answer = read_answer(*arguments)
    assert "within reach" in answer
    assert not re.search(r"\b(un)?seen\b|\bcover(s|age|ed)\b|\blooks?\b", answer, re.IGNORECASE)


def test_the_catalogue_marks_the_instruments_that_image_on_request():
    for name in catalogue.list_mission_names():
        mission = catalogue.find_mission(name)[0]
        for sensor in mission.sensors:
            text = f"{mission.note} {sensor.note}"
            is_partial = re.search("on request|by rolling|part of the swath|strip by strip", text)
            assert sensor.instrument.is_steerable == bool(is_partial), (name, sensor.name)


@pytest.mark.parametrize(
    "fleet",
    [("landsat",), ("nisar",), ("nisar", "--look", "right"), ("pleiades-neo", "--swath", "900")],
)
def test_a_fixed_swath_sees_the_ground(fleet):
    assert "seen every" in read_answer("revisit", *fleet, "--lat", "60")


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [
        ("overpasses", "landsat", "sentinel-1", "--off-nadir", "20", *BERN, *JUNE),
        ("revisit", "sentinel-2", "--swath", "500", "--lat", "40"),
        ("revisit", "nisar", "--look", "right", *BERN),
        ("map", "landsat", "--cone", "30", *BOX, "--resolution", "1"),
        ("explain", "landsat", "--swath", "300", "--lat", "10"),
        ("orbits", "landsat", "--swath", "300", "--altitude", "699:701", "--lat", "10"),
        ("trade", "sentinel-2", "--lat", "40", "--vary", "swath=290,400"),
    ],
    ids=lambda arguments: arguments[0],
)
def test_a_replaced_instrument_is_called_hypothetical(arguments):
    assert "with a hypothetical sensor" in read_answer(*arguments)[:130]
    codes = [note["code"] for note in run(*arguments, "--format", "json").json["notes"]]
    assert codes.count("sensor-replaced") == 1 and "cases-differ" not in codes


def test_the_warning_of_a_replaced_instrument_survives_in_a_study_and_a_calendar(tmp_path):
    result = isoroute.overpasses("landsat", swath_km=900, at=(47, 7), start="2026-06-01", days=4)
    result.save(tmp_path / "study.toml")
    result.save(tmp_path / "looks.ics")
    assert "sensor-replaced" in list_codes(isoroute.overpasses(tmp_path / "study.toml"))
    assert re.search("SUMMARY:.*hypothetical sensor", (tmp_path / "looks.ics").read_text())


@pytest.mark.parametrize(
    ("mission", "options"),
    [
        ("sentinel-2", {"swath_km": 290}),
        ("sentinel-1", {"passes": "ascending"}),
        ("cosmo-skymed", {"look": "both"}),
    ],
)
def test_options_that_keep_the_real_instrument_give_no_warning(mission, options):
    assert list_codes(isoroute.revisit(mission, latitudes_deg=10, **options)) == []


def test_an_optical_mission_stays_optical_when_its_swath_is_given_by_incidence():
    sensor = {"incidence_deg": (0, 30), "look": "both", "at": (10, 20)}
    window = {"start": "2026-06-01", "days": 16}
    looks = isoroute.overpasses("jpss", **sensor, **window, clear=0.3).overpasses
    assert {look.chance_clear for look in looks} == {0.3}
    radar = isoroute.overpasses("jpss", **sensor, **window, clear=0.3, all_weather=True)
    assert {look.chance_clear for look in radar.overpasses} == {1}
    looks = isoroute.overpasses("sentinel-2", **sensor, **window, passes="both").overpasses
    assert min(look.sun_elevation_deg for look in looks) >= 5


OWN_IMAGER = {"altitude_km": 550, "swath_km": 2000, "ltan": "22:30", "days": 3}


@pytest.mark.parametrize("command", [isoroute.overpasses, isoroute.revisit])
def test_looks_at_night_are_an_assumption_and_under_clouds_a_warning(command):
    options = OWN_IMAGER | {"at": (-35, 150), "start": "2026-06-01"}
    cloudless, cloudy = command(**options), command(**options, clear=0.5)
    assert "night-counted" not in list_codes(cloudless)
    assert any("by night" in line for line in cloudless.assumptions)
    assert "night-counted" in list_codes(cloudy)
    assert "by day or night" in " ".join(str(cloudy).split())[:120]


@pytest.mark.parametrize(
    "options",
    [
        {"min_sun_elevation_deg": 5},
        {"min_sun_elevation_deg": "none"},
        {"all_weather": True},
        {"passes": "descending"},
        {"swath_km": None, "incidence_deg": (20, 50)},
        {"swath_km": None, "min_elevation_deg": 20},
    ],
    ids=str,
)
def test_there_is_no_warning_where_night_is_excluded_or_does_not_matter(options):
    result = isoroute.revisit(**OWN_IMAGER | options, at=(35, 150), start="2026-06-01", clear=0.5)
    assert "night-counted" not in list_codes(result)


def test_a_morning_orbit_is_warned_of_the_polar_night_but_a_sunlit_list_is_not():
    options = OWN_IMAGER | {"start": "2026-06-20", "clear": 0.5}
    south = isoroute.overpasses(**options, at=(-78, 167), passes="descending")
    assert min(look.sun_elevation_deg for look in south.overpasses) < 0
    assert "night-counted" in list_codes(south)
    north = isoroute.overpasses(**options, at=(78, 15))
    assert min(look.sun_elevation_deg for look in north.overpasses) > 0
    assert "night-counted" not in list_codes(north)


@pytest.mark.slow
@pytest.mark.parametrize("command", ["revisit", "map"])
@pytest.mark.parametrize(
    ("ground", "subject"),
    [
        ("--region Norway --lat=-60:60", "Norway south of 60°N:"),
        ("--region Chile --lat=-40:0", "Chile north of 40°S:"),
        ("--region Chile --lat=-40:-30", "Chile between 40°S and 30°S:"),
        ("--region Kenya --lat=-60:60", "Kenya:"),
        ("--region Spain --region Italy --lat=0:42", "Spain and Italy south of 42°N:"),
        ("--region Spain --region Italy --lat=40", "The parallel 40°N within Spain and Italy:"),
        ("--lat 10,50", "The parallels 10°N and 50°N:"),
    ],
)
def test_the_headline_names_the_latitudes_that_cut_the_ground(command, ground, subject):
    assert read_answer(command, "sentinel-1", *ground.split()).startswith(subject)


def write_geosynchronous(folder, inclination, motion=1.00273):
    lines = make_tle(motion=motion, inclination=inclination, eccentricity=0.0001, drag=" 00000+0")
    return write_tle(folder, {"RELAY": lines}), lines


@pytest.mark.slow
@pytest.mark.parametrize("command", ["revisit", "map"])
def test_the_shares_always_sometimes_and_never_in_view_match_time_stepping(command, tmp_path):
    path, lines = write_geosynchronous(tmp_path, inclination=5)
    times_s, longitudes_deg = np.arange(0, 2 * DAY, 1800.0), np.arange(0.125, 360, 0.25)
    flight = oracle.from_tle(lines)
    in_view = np.array(
        [oracle.in_the_sky(flight, -60, east, times_s)[0][:, 0] <= 85 for east in longitudes_deg]
    )
    always, ever = in_view.all(axis=1).mean(), in_view.any(axis=1).mean()

    answer = read_answer(command, path, "--min-elevation", 5, "--lat=-60", "--days", 2)
    pattern = (
        r"([\d.]+)% of the ground is always in view .*?([\d.]+)% sometimes and ([\d.]+)% never"
    )
    shares = [float(text) / 100 for text in re.search(pattern, answer).groups()]
    # Each share has up to four edges, which the oracle locates to 0.035% each. Printing adds 0.05%.
    assert shares == pytest.approx([always, ever - always, 1 - ever], abs=0.002)
    assert ever - always > 0.02
    assert re.search("describe only the .*that is sometimes in view", answer)


@pytest.mark.slow
@pytest.mark.parametrize("command", [isoroute.revisit, isoroute.revisit_map])
def test_more_days_are_advised_only_if_they_can_help(command, tmp_path):
    options = {"min_elevation_deg": 5, "latitudes_deg": 60}
    path, _ = write_geosynchronous(tmp_path, inclination=0.05)
    stationary = command(path, **options, days=2)
    assert list_codes(stationary) == ["unbounded-gaps"] and "--days" not in stationary.warnings[0]
    assert list_codes(command(path, **options, days=0.5)) == ["window-too-short"]
    path, _ = write_geosynchronous(tmp_path, inclination=0.05, motion=0.99)
    assert list_codes(command(path, **options, days=2)) == ["window-too-short"]


@pytest.mark.slow
def test_a_map_and_its_legend_name_continuous_coverage(tmp_path):
    path, _ = write_geosynchronous(tmp_path, inclination=0.05)
    result = isoroute.revisit_map(path, min_elevation_deg=5, latitudes_deg="60:85:5", days=2)
    legend = result.plot().get_legend()
    assert "continuous coverage" in [text.get_text() for text in legend.get_texts()]
    ring = ("--altitude", 8000, "--inclination", 0, "--walker", "8/1/0", "--min-elevation", 10)
    answer = read_answer("map", *ring, "--lat", "0:20:10", "--days", 1)
    assert "all with continuous coverage" in answer


@pytest.mark.slow
def test_goes_19_has_continuous_coverage_of_a_fifth_of_the_far_north():
    path = require_real_elements("active.tle")
    arguments = path, "--select", "GOES 19", "--min-elevation", 5, "--lat", "60:85:5", "--days", 2
    # A geostationary satellite is above 5° within 76.3° of its subsatellite point.
    latitude = np.radians(np.arange(60.005, 85, 0.01))
    half_width = np.arccos(np.minimum(1, math.cos(math.radians(76.35)) / np.cos(latitude)))
    expected = np.average(half_width / math.pi, weights=np.cos(latitude))
    output = " ".join(run("revisit", *arguments).out.split())
    share = float(re.search(r"([\d.]+)% of the ground is always in view", output)[1]) / 100
    assert share == pytest.approx(expected, abs=0.002)
    assert "Increase --days" not in output


def test_an_eccentric_orbit_is_described_by_its_perigee_and_apogee(tmp_path):
    lines = make_tle(motion=2.0, inclination=63.4, eccentricity=0.72, perigee=270)
    path = write_tle(tmp_path, {"MOLNIYA": lines})
    axis_km = (398600.4 * (DAY / 2 / math.tau) ** 2) ** (1 / 3)
    expected_km = [axis_km * 0.28 - 6378.137, axis_km * 1.72 - 6378.137]
    result = isoroute.revisit(path, min_elevation_deg=20, at=(70, 0), days=1)
    for text in (result.assumptions[0], run("missions", path).out):
        printed = re.search(r"([\d,]+) × ([\d,]+) km", text).groups()
        # Kepler's law leaves out J2, which changes the mean axis by a few kilometres.
        assert [float(km.replace(",", "")) for km in printed] == pytest.approx(expected_km, abs=8)
    orbit = result.to_dict()["orbits"][0]
    assert [orbit["perigee_km"], orbit["apogee_km"]] == pytest.approx(expected_km, abs=8)
    assert "786 km" in isoroute.revisit("sentinel-2", latitudes_deg=0).assumptions[0]
