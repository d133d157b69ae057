"""The interval and engine that each kind of fleet gets, and the warnings that go with them."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import FrozenInstanceError
from datetime import UTC, datetime

import numpy as np
import pytest
from pytest import approx

import isoroute
from isoroute import InputError

import oracle
from support import DAY, get_main_figures, make_tle, require_real_elements, write_tle

GEOSTATIONARY = make_tle(7, motion=1.0027, inclination=0.03, drag=" 00000+0")


def has_warning(result, words):
    return any(words in warning for warning in result.warnings)


def test_a_cycle_not_in_lowest_terms_is_reduced_and_says_so():
    result = isoroute.revisit(repeat="286/20", swath_km=290)
    assert result.overall == isoroute.revisit(repeat="143/10", swath_km=290).overall
    assert has_warning(result, "reduced to 143/10")


@pytest.mark.parametrize("options", [{}, {"engine": "sweep"}, {"days": 3}, {"cone_deg": 20}])
def test_a_latitude_out_of_reach_has_coverage_0_and_no_figures(options):
    result = isoroute.revisit("landsat", latitudes_deg=[0, -88], **options)
    assert get_main_figures(result.latitudes[1]) == (0, None, None, None)
    assert result.latitudes[1].gaps == ()
    assert result.overall.mean_gap_s == approx(result.latitudes[0].mean_gap_s)
    json.dumps(result.to_dict(), allow_nan=False)


def test_the_default_belt_is_all_that_the_fleet_reaches():
    # Looking right from a retrograde orbit sees further north than south.
    latitudes = isoroute.revisit("rcm").latitudes
    south, north = latitudes[0].latitude_deg, latitudes[-1].latitude_deg
    assert all(stats.coverage == 1 for stats in latitudes) and north > -south + 5
    assert isoroute.revisit("rcm", latitudes_deg=[south - 1, north + 1]).overall.coverage == 0


@pytest.mark.parametrize(
    ("sources", "options", "reason"),
    [
        (["landsat", "sentinel-2"], {}, "different orbits"),
        (["swot"], {}, "several strips"),
        (["sentinel-3:olci", "sentinel-3:slstr"], {}, "different sensors"),
        (["landsat"], {"cone_deg": 30}, "circular footprint"),
        (["landsat"], {"days": 20}, "window"),
        (["landsat"], {"bbox_deg": (0, 0, 9, 9)}, "region"),
        ([], {"altitude_km": 20000, "inclination_deg": 55, "off_nadir_deg": 12}, "too high"),
    ],
)
def test_cases_beyond_the_vector_method_use_the_sweep_and_give_the_reason(sources, options, reason):
    result = isoroute.revisit(*sources, latitudes_deg=5, **options)
    assert result.engine == "sweep" and reason in result.engine_reason
    with pytest.raises(InputError, match=reason):
        isoroute.revisit(*sources, latitudes_deg=5, engine="vector", **options)


def test_landsat_and_sentinel_2_repeat_together_after_80_days():
    result = isoroute.revisit("landsat", "sentinel-2", latitudes_deg=40)
    assert result.to_dict()["window"] is None
    assert any("80 days" in line for line in result.assumptions)
    # Looks add up, so the rates do.
    rates = [
        1 / isoroute.revisit(name, latitudes_deg=40).overall.mean_gap_s
        for name in ("landsat", "sentinel-2")
    ]
    assert 1 / result.overall.mean_gap_s == approx(sum(rates), rel=1e-6)


def test_without_a_steady_state_the_window_is_30_days_from_the_newest_epoch(tmp_path):
    path = write_tle(
        tmp_path, {"A": make_tle(1), "B": make_tle(2, motion=15.13, epoch="26003.50000000")}
    )
    result = isoroute.revisit(path, swath_km=2000, latitudes_deg=0)
    assert result.to_dict()["window"] == {"start": "2026-01-03T12:00:00Z", "days": 30}
    assert has_warning(result, "no steady state")


def test_a_detected_cycle_is_announced_and_can_be_overruled():
    options = {"select": "SENTINEL-2*", "swath_km": 290, "latitudes_deg": 0}
    station_kept = isoroute.revisit(require_real_elements("resource.tle"), **options)
    assert (
        str(station_kept.orbits[0].repeat) == "143/10"
        and has_warning(station_kept, "drift")
        and has_warning(station_kept, "--repeat none")
    )
    free = isoroute.revisit(require_real_elements("resource.tle"), repeat="none", **options)
    assert [orbit.repeat for orbit in free.orbits] == [None] * 3
    assert free.overall.mean_gap_s == approx(station_kept.overall.mean_gap_s, rel=0.02)
    with pytest.raises(InputError, match="cannot hold SENTINEL-2A"):
        isoroute.revisit(require_real_elements("resource.tle"), repeat="15/1", **options)


def test_a_satellite_that_decays_is_named_and_left_out_from_then_on(tmp_path):
    path = write_tle(
        tmp_path, {"FALLING": make_tle(1, motion=16.2, drag=" 30000-2"), "SOUND": make_tle(2)}
    )
    result = isoroute.overpasses(path, swath_km=2000, at=(70, 0), start="2026-01-01", days=30)
    (warning,) = result.warnings
    assert "FALLING (from 2026-01-" in warning and "SOUND" not in warning
    failed = datetime.fromisoformat(warning.split("from ")[1][:20])
    times = [look.time for look in result.overpasses if look.satellite == "FALLING"]
    assert times and max(times) < failed < result.overpasses[-1].time

    later = {"swath_km": 2000, "latitudes_deg": 70, "start": "2026-06-01", "days": 2}
    result = isoroute.revisit(path, **later)
    assert result.overall == isoroute.revisit(path, select="SOUND", **later).overall
    assert has_warning(result, "FALLING") and has_warning(result, "from the epoch")


def test_a_geostationary_satellite_has_a_footprint_but_no_strip(tmp_path):
    path = write_tle(tmp_path, {"HOVERER": GEOSTATIONARY, "LOW": make_tle(2)})
    with pytest.raises(InputError, match="HOVERER: a geostationary"):
        isoroute.revisit(path, select="HOVERER", swath_km=500)
    assert has_warning(isoroute.revisit(path, swath_km=500, latitudes_deg=0), "Left out HOVERER")
    stats = isoroute.revisit(
        path, select="HOVERER", min_elevation_deg=0, latitudes_deg=0, days=2
    ).overall
    # From 42,164 km the horizon lies 81.3 degrees away.
    assert stats.continuous_coverage == approx(81.3 / 180, abs=0.003)


@pytest.mark.parametrize("days", [None, 1])
def test_continuous_coverage_is_reported_as_such(days):
    result = isoroute.revisit(
        altitude_km=20200,
        inclination_deg=55,
        walker="24/6/1",
        min_elevation_deg=5,
        latitudes_deg=[0, 80],
        days=days,
    )
    assert (result.overall.continuous_coverage, result.overall.gaps) == (1, ())
    assert "continuous cover" in str(result)


def test_polar_night_shows_in_a_year_of_daylight():
    result = isoroute.revisit("sentinel-2", latitudes_deg=[0, 75], min_sun_elevation_deg=0)
    assert result.to_dict()["window"]["days"] == 365
    assert result.latitudes[0].max_gap_s < 5.1 * DAY
    # The Sun stays down for 97 days at 75 degrees, and the passes come an hour from noon.
    assert 97 * DAY < result.latitudes[1].max_gap_s < 106 * DAY


def test_a_wait_cut_by_the_window_is_reported_apart():
    options = {"latitudes_deg": 72, "min_sun_elevation_deg": 0, "start": "2026-11-01", "days": 60}
    result = isoroute.revisit("sentinel-2", **options)
    assert result.overall.max_open_gap_s > 40 * DAY > result.overall.max_gap_s
    assert has_warning(result, "edge of the window") and "unseen for as long as" in str(result)[:80]
    assert has_warning(isoroute.revisit_map("sentinel-2", **options), "edge of the window")


def test_a_windows_list_is_binned_but_its_figures_are_not():
    result = isoroute.revisit(
        altitude_km=600, walker="9/3/1", swath_km=2500, days=8, latitudes_deg=50
    )
    gap, frequency = np.array(result.overall.gaps).T
    assert result.gap_resolution == 1 / 128
    assert (gap[-1], frequency.sum(), gap @ frequency) == approx(
        (result.overall.max_gap_s, 1, result.overall.mean_gap_s), rel=1e-12
    )


def test_short_gaps_belong_to_one_look():
    all_gaps = isoroute.revisit("sentinel-2", latitudes_deg=78).overall
    long_gaps = [(gap, frequency) for gap, frequency in all_gaps.gaps if gap >= 7200]
    expected = sum(gap * frequency for gap, frequency in long_gaps) / sum(
        frequency for _, frequency in long_gaps
    )
    assert len(long_gaps) < len(all_gaps.gaps)
    assert isoroute.revisit(
        "sentinel-2", latitudes_deg=78, min_gap_s="2h"
    ).overall.mean_gap_s == approx(expected)


def test_a_region_thinner_than_a_band_gets_a_result():
    thin = isoroute.revisit("landsat", bbox_deg=(-180, 45.001, 180, 45.002)).overall
    assert thin.mean_gap_s == approx(
        isoroute.revisit("landsat", latitudes_deg=45).overall.mean_gap_s, 1e-4
    )


def test_a_region_weighs_by_area():
    # The cap north of 75 degrees is seen up to 82.6; area goes with the sine of latitude.
    cap = {"type": "Polygon", "coordinates": [[[x, 75] for x in (0, 90, 180, -90, 0)]]}
    low, edge = np.sin(np.radians([75, 82.65]))
    assert isoroute.revisit("landsat", region=cap).overall.coverage == approx(
        (edge - low) / (1 - low), abs=0.02
    )


def test_overpasses_start_today_by_default():
    before = datetime.now(UTC).date().isoformat()
    start = isoroute.overpasses("landsat", at=(0, 0)).to_dict()["window"]["start"]
    assert start[:10] in (before, datetime.now(UTC).date().isoformat())


def test_a_mission_without_a_real_node_has_no_dates():
    with pytest.raises(InputError, match="no dates"):
        isoroute.overpasses("meteor-m", at=(0, 0))


def test_a_local_time_sets_the_hour_of_the_passes():
    looks = isoroute.overpasses(
        altitude_km=700,
        ltan="13:30",
        swath_km=300,
        passes="ascending",
        at=(0, 30),
        start="2031-03-01",
    ).overpasses
    hours = [look.time.hour + look.time.minute / 60 + 30 / 15 for look in looks]
    # The swath's half-width is 5.4 minutes of local time.
    assert hours and hours == approx([13.5] * len(hours), abs=0.11)


def test_results_are_immutable_and_can_be_pickled():
    result = isoroute.revisit("landsat", latitudes_deg=[0, 10])
    with pytest.raises(FrozenInstanceError):
        result.overall.coverage = 0
    with pytest.raises(FrozenInstanceError):
        result.overall = None
    with pytest.raises(ValueError, match="read-only"):
        isoroute.revisit_map("landsat", bbox_deg=(0, 0, 1, 1)).coverage[0, 0] = 0
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


@pytest.mark.slow
def test_threads_get_the_same_results():
    def compute_result(mission):
        return isoroute.revisit(mission, latitudes_deg="0:60:5").to_dict()

    missions = ["landsat", "swot", "rcm", "jpss"] * 3
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(compute_result, missions)) == list(map(compute_result, missions))


def test_two_sensors_of_one_satellite_make_one_look():
    # The dual view lies wholly inside the nadir view, so it adds nothing.
    sources, options = ("sentinel-3:slstr", "sentinel-3:slstr-dual"), {"latitudes_deg": 50}
    both, wide = isoroute.revisit(*sources, **options), isoroute.revisit(sources[0], **options)
    assert both.overall.mean_gap_s == approx(wide.overall.mean_gap_s, rel=1e-3)
    assert has_warning(both, "several sensors")
    dated = {"at": (45, 7), "start": "2026-04-27", "days": 5}
    assert len(isoroute.overpasses(*sources, **dated).overpasses) == len(
        isoroute.overpasses(sources[0], **dated).overpasses
    )


def test_satellites_with_one_name_are_told_apart_by_number(tmp_path):
    paths = [write_tle(tmp_path, {"UNKNOWN": make_tle(k, node=9 * k)}, f"{k}.tle") for k in (1, 2)]
    result = isoroute.revisit(*paths, swath_km=100, latitudes_deg=0, days=1)
    assert [orbit.satellites for orbit in result.orbits] == [("UNKNOWN (1)", "UNKNOWN (2)")]


@pytest.mark.slow
def test_a_footprint_that_drifts_slowly_gets_a_window():
    result = isoroute.revisit(
        altitude_km=35700, inclination_deg=0, min_elevation_deg=10, latitudes_deg=0
    )
    assert has_warning(result, "drifts slowly") and result.overall.continuous_coverage > 0.2


@pytest.mark.slow
def test_high_and_low_footprints_keep_separate_time_steps(tmp_path):
    path = write_tle(tmp_path, {"HOVERER": GEOSTATIONARY, "LOW": make_tle(2)})
    options = {"cone_deg": 1, "latitudes_deg": 0, "days": 30}
    high, both = (
        isoroute.revisit(path, select=name, **options).overall for name in ("HOVERER", "*")
    )
    assert (
        both.continuous_coverage == approx(high.continuous_coverage, rel=0.01)
        and both.coverage > high.coverage
    )


def test_a_map_row_is_evaluated_inside_the_region():
    assert (
        isoroute.revisit_map(
            "sentinel-2", bbox_deg=(-180, 80, 180, 82), resolution_deg=10
        ).coverage.min()
        == 1
    )


def test_a_command_says_which_of_a_studys_limits_it_cannot_use(tmp_path):
    (path := tmp_path / "s.toml").write_text(
        'mission = "landsat"\nmin_sun_elevation_deg = 10\nlatitudes_deg = 70'
    )
    for result in (
        isoroute.explain(path),
        isoroute.repeat_orbits(path, altitude_km="699:700"),
    ):
        assert has_warning(result, "does not use the study's min_sun_elevation_deg")


def test_a_cone_wider_than_the_earth_from_some_satellites_is_cut_at_the_horizon(tmp_path):
    path = write_tle(tmp_path, {"HOVERER": GEOSTATIONARY, "LOW": make_tle(2)})
    result = isoroute.revisit(path, cone_deg=20, latitudes_deg=0, days=1)
    assert has_warning(result, "past the horizon from HOVERER, and")
    assert result.overall.continuous_coverage == approx(81.3 / 180, abs=0.003)


POLAR = {"altitude_km": 650, "swath_km": 900, "min_sun_elevation_deg": 5}


def count_dark_days(latitude):
    """Count the longest run of days on which the noon Sun stays under 5°."""
    declination = np.degrees(np.arcsin(oracle.sun(DAY * np.arange(730))[:, 2]))
    dark = 90 - np.abs(latitude - declination) < 5
    return max(map(len, "".join(np.where(dark, "x", " ")).split()))


def test_with_no_dates_each_hemisphere_gets_its_whole_winter():
    south, north = isoroute.revisit(**POLAR, latitudes_deg=[-74, 74]).latitudes
    assert north.max_gap_s / DAY == approx(124, abs=0.5)
    for row in (south, north):
        assert row.max_gap_s / DAY > count_dark_days(row.latitude_deg)
        years = isoroute.revisit(**POLAR, latitudes_deg=row.latitude_deg, days=800).overall
        assert row.max_gap_s == approx(years.max_gap_s, abs=2 * DAY)
        alone = isoroute.revisit(**POLAR, latitudes_deg=row.latitude_deg).overall
        assert alone.max_gap_s == row.max_gap_s
    grid = isoroute.revisit_map(**POLAR, latitudes_deg=[-74, 74], resolution_deg=30)
    assert grid.max_gap_s.max(axis=1) == approx([south.max_gap_s, north.max_gap_s])


@pytest.mark.parametrize(("box", "month"), [((0, 73, 1, 74), 6), ((0, -74, 1, -73), 12)])
def test_a_regions_year_starts_at_its_own_midsummer(box, month):
    result = isoroute.revisit(**POLAR, bbox_deg=box, latitudes_deg=box[1] + 0.5)
    assert result.window == isoroute.Window(datetime(2026, month, 21, tzinfo=UTC), 365)
