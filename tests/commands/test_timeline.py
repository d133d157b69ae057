"""Tests of the timeline's periods, dates, drag, outputs and errors."""

import csv
import io
from concurrent.futures import Future
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
from pytest import approx

import isoroute
from isoroute import InputError
from isoroute.commands.result import get_view

import oracle
from orbit_files import FLIGHT, format_oem
from support import DAY, make_tle, run

BERN = (46.95, 7.45)
SMALL = {"altitude_km": 560, "walker": "4/2/1", "swath_km": 1200}
ROLLOUT = """
altitude_km = 560
swath_km = 3000
walker = "2/1/0"

[[fleet]]
name = "first"
launch = 2028-01-11
retire = 2028-05-01
ltan = "10:30"

[[fleet]]
name = "second"
launch = 2028-03-01
ltan = "16:30"
"""


@pytest.fixture
def rollout(tmp_path):
    (path := tmp_path / "rollout.toml").write_text(ROLLOUT)
    return path


def get_headline(result):
    return " ".join(str(result).split("\n\n")[0].split())


def list_codes(result):
    return [note.code for note in result.notes]


@pytest.mark.parametrize(
    ("sources", "options"),
    [
        (["landsat", "sentinel-2"], {"at": BERN, "per": "mission", "clear": 0.4}),
        (
            ["sentinel-1"],
            {"at": [BERN, (-33, 151)], "per": "track", "require": "max < 7d over 50%"},
        ),
        ([], SMALL | {"latitudes_deg": "-50:-48", "min_sun_elevation_deg": 20, "percentiles": 90}),
        ([], SMALL | {"bbox_deg": "5,45,6,46", "require": "max < 2d over 90%"}),
        (["\n".join(make_tle(epoch="24360.00000000"))], {"at": BERN, "min_elevation_deg": 10}),
    ],
)
def test_each_period_is_what_revisit_gives_for_its_dates(sources, options):
    result = isoroute.timeline(*sources, start="2024-12-01", days="2mo", every_s="1mo", **options)
    assert [period.days for period in result.periods] == [31, 31]
    for period in result.periods:
        expected = isoroute.revisit(*sources, start=period.start, days=period.days, **options)
        assert period.overall == replace(expected.overall, gaps=())
        assert period.requirements == expected.requirements
        assert [(group.name, group.overall) for group in period.groups or ()] == [
            (group.name, replace(group.overall, gaps=())) for group in expected.groups or ()
        ]
        if expected.places:
            assert period.looks == approx(np.mean([row.looks for row in expected.places]))
            assert period.clear_looks == approx(expected.places[0].clear_looks)


def test_periods_follow_the_calendar_of_the_time_zone():
    result = isoroute.timeline(
        **SMALL, at=BERN, start="2028-01-31", days="3mo", every_s="1mo", tz="Europe/Zurich"
    )
    assert [f"{period.start:%m-%dT%H}" for period in result.periods] == [
        "01-30T23",
        "02-28T23",
        "03-30T22",
    ]
    assert [period.days for period in result.periods] == approx([29, 31 - 1 / 24, 30])


def test_a_short_last_period_is_kept_and_a_sample_shortens_each():
    options = SMALL | {"at": BERN, "days": 17, "every_s": "1w"}
    unsampled, sampled = isoroute.timeline(**options), isoroute.timeline(**options, sample_s="4d")
    assert [period.days for period in unsampled.periods] == [7, 7, 3]
    assert "short-period" in list_codes(unsampled)
    assert [period.days for period in sampled.periods] == [4, 4, 3]
    assert [period.start for period in sampled.periods] == [row.start for row in unsampled.periods]
    assert {period.max_crossing_gap_s for period in sampled.periods} == {None}


def test_a_polar_night_across_the_new_year_is_reported():
    options = {"at": (78, 15), "start": "2024-01-01", "days": 731}
    result = isoroute.timeline("sentinel-2", every_s="1y", **options)
    longest_s = isoroute.revisit("sentinel-2", **options).overall.max_gap_s
    assert longest_s > 130 * DAY
    assert [period.max_crossing_gap_s for period in result.periods] == [None, approx(longest_s)]
    assert "gap-crosses-periods" in list_codes(result)
    options |= {"at": [(78, 15), (78.5, 15)], "require": "max < 120d over 95%"}
    for failures in ({}, {"mtbf_s": "100y", "runs": 2}):
        judged = isoroute.timeline("sentinel-2", every_s="1y", **options, **failures)
        assert ", except for gaps of up to 1" in get_headline(judged)
        assert not get_view(judged).is_compliant


def test_a_gap_may_cross_several_empty_periods():
    options = {"at": (0, 1), "start": "2024-01-01", "days": 40}
    periods = isoroute.timeline("landsat-8", every_s="2d", **options).periods
    times = [look.time for look in isoroute.overpasses("landsat-8", **options).overpasses]
    gaps_s = [period.max_crossing_gap_s for period in periods if period.max_crossing_gap_s]
    assert len(gaps_s) > 2
    assert gaps_s == approx([gap.total_seconds() for gap in np.diff(times)], abs=1)


def test_a_rollout_has_its_events_its_satellites_and_its_dates_of_compliance(rollout):
    result = isoroute.timeline(
        rollout, at=BERN, start="2027-12-01", days="6mo", every_s="1mo", per="mission"
    )
    assert [period.satellites for period in result.periods] == [0, 0, 2, 4, 4, 2]
    assert [[group.name for group in period.groups] for period in result.periods[::2]] == [
        [],
        ["first"],
        ["first", "second"],
    ]
    assert [(f"{row.time:%m-%d}", row.satellite, row.event) for row in result.events[::2]] == [
        ("01-11", "satellite 1", "launch"),
        ("03-01", "satellite 3", "launch"),
        ("05-01", "satellite 1", "retirement"),
    ]
    empty = result.periods[0]
    assert (empty.looks, empty.overall.coverage, empty.mean_altitude_km) == (0, 0, None)
    options = {"at": BERN, "start": "2027-12-01", "days": "6mo", "every_s": "1mo"}
    for requirement, expected in (
        ("max < 8h", "holds from 2028-03-01 until 2028-05-01."),
        # The first period that complies begins before any satellite is launched.
        ("mean < 2d", "holds from 2028-01-11 until the end."),
        ("mean < 1h", "holds in no period."),
    ):
        assert expected in get_headline(isoroute.timeline(rollout, require=requirement, **options))


def test_a_period_in_which_the_fleet_changes_vouches_only_for_its_largest_fleet():
    orbit = {"altitude_km": 520, "off_nadir_deg": 45}
    batch = isoroute.fleet(**orbit, walker="12/4/1", launch="2028-03-20", retire="2028-05-10")
    options = {"at": BERN, "start": "2028-01-01", "days": "8mo", "every_s": "2mo"}
    result = isoroute.timeline(isoroute.fleet(**orbit), batch, require="p50 < 5h", **options)
    assert [period.requirements[0].met for period in result.periods] == [False, True, True, False]
    assert "holds from 2028-03-20 until 2028-05-10." in get_headline(result)
    assert "No satellite operates from 2028-05-10." in get_headline(
        isoroute.timeline(batch, **options)
    )
    sampled = isoroute.timeline(batch, require="p50 < 5h", sample_s="5d", **options)
    assert "holds from 2028-05-01 until 2028-05-06." in get_headline(sampled)


def test_dates_also_limit_an_ephemeris():
    table = format_oem(FLIGHT, np.arange(0, 4 * DAY, 120))
    options = {"swath_km": 3000, "at": BERN, "start": "2026-01-01", "days": 3.9}
    dates = {"launch": "2026-01-02", "retire": "2026-01-03"}
    times = [look.time for look in isoroute.overpasses(table, **options).overpasses]
    limited = [look.time for look in isoroute.overpasses(table, **options, **dates).overpasses]
    assert limited and limited == [time for time in times if time.day == 2]
    events = isoroute.timeline(table, **options, **dates).events
    assert [event.event for event in events] == ["launch", "retirement"]
    with pytest.raises(InputError, match="leaves no time in service"):
        isoroute.revisit(table, **options, launch="2027-01-01")


def test_an_element_set_cannot_carry_the_drag(tmp_path):
    words = ["revisit", "--altitude", 300, "--swath", 900, "--drag", 50, "--lat", 0, "--days", 3]
    document = run(*words, "--export", tmp_path / "falling.tle", "--format", "json").json
    assert "export-off-track" in [note["code"] for note in document["notes"]]


def test_the_default_start_is_the_first_launch_and_for_revisit_the_last(rollout):
    assert isoroute.timeline(rollout, at=BERN, days=14).window.start.month == 1
    result = isoroute.revisit(rollout, at=BERN)
    assert result.window.start == datetime(2028, 3, 1, tzinfo=UTC)
    assert "no-steady-state" in list_codes(result)


def test_every_command_with_dates_honours_launch_and_retirement():
    orbit = {"altitude_km": 560, "swath_km": 2500}
    dated = orbit | {"launch": "2028-01-03", "retire": "2028-01-06"}
    dated |= {"start": "2028-01-01", "days": 10}
    without_launch = orbit | {"epoch": "2028-01-03", "start": "2028-01-03", "days": 3}

    def measure(options):
        (case,) = isoroute.trade(**options, at=BERN, vary={"passes": ["both"]}).cases
        return (
            [look.time for look in isoroute.overpasses(**options, at=BERN).overpasses],
            isoroute.revisit(**options, at=BERN).overall.mean_gap_s,
            isoroute.revisit(**options, latitudes_deg=50).overall.mean_gap_s,
            isoroute.revisit_map(**options, bbox_deg="0,40,9,43", resolution_deg=3).looks.sum(),
            case.overall.mean_gap_s,
        )

    (times, *figures), (expected_times, *expected) = measure(dated), measure(without_launch)
    assert len(times) > 4 and times == expected_times
    assert figures == approx(expected, rel=1e-3)


def test_a_window_that_is_partly_without_satellites_says_so_in_its_headline():
    options = SMALL | {"at": BERN, "start": "2028-01-01", "days": 30, "require": "p95 < 2d"}
    assert "in service for only 19.0 days: the requirement" in get_headline(
        isoroute.revisit(**options, retire="2028-01-20")
    )
    for retire, is_compliant in (("2028-01-20", False), ("2029-01-01", True)):
        assert ("only" in get_headline(isoroute.revisit(**options, retire=retire))) != is_compliant
        result = isoroute.timeline(**options, retire=retire, every_s="30d")
        assert get_view(result).is_compliant == is_compliant


def test_dates_also_limit_a_real_mission():
    options = {"at": BERN, "start": "2024-01-01"}
    retired = isoroute.revisit(
        isoroute.mission("landsat", retire="2024-03-01"), days=200, **options
    )
    assert (
        retired.places[0].looks == isoroute.revisit("landsat", days=60, **options).places[0].looks
    )


def test_commands_without_dates_and_designs_say_what_they_do_with_them(rollout):
    assert "setting-ignored" in list_codes(isoroute.explain(rollout, latitudes_deg=45))
    design = isoroute.design_constellation(rollout, add=1, at=BERN, days=2, effort=0.01)
    assert design.to_dict()["window"]["start"] == "2028-03-01T00:00:00Z"
    assert "setting-ignored" in list_codes(design)
    with pytest.raises(InputError, match="does not apply to the satellites that a design places"):
        isoroute.design_constellation(altitude_km=560, swath_km=900, satellites=2, drag_kg_m2=50)


def test_drag_starts_after_station_keeping_and_ends_in_reentry():
    options = {"altitude_km": 330, "off_nadir_deg": 50, "at": BERN, "days": "8mo", "every_s": "1mo"}
    held = isoroute.timeline(**options)
    result = isoroute.timeline(**options, drag_kg_m2=50, station_keeping_s="60d")
    assert [row.overall for row in result.periods[:2]] == [row.overall for row in held.periods[:2]]
    (event,) = result.events
    flying = [period for period in result.periods if period.start < event.time]
    assert event.event == "re-entry" and 3 < len(flying) < 7
    assert (np.diff([period.mean_altitude_km for period in flying[2:]]) < -10).all()
    assert {(row.satellites, row.looks) for row in result.periods[len(flying) :]} == {(0, 0)}
    assert "decay-uncertain" in list_codes(result)
    assert "1 satellite re-enters in about" in get_headline(result)


@pytest.mark.slow
def test_the_looks_of_a_decaying_satellite_match_time_stepping_until_it_falls():
    options = {"altitude_km": 250, "inclination_deg": 60, "drag_kg_m2": 50, "off_nadir_deg": 60}
    options |= {"start": "2026-01-01", "days": 20, "latitudes_deg": 50}
    result = isoroute.revisit(**options)
    ephemeris = get_view(result).scenario.observers[0].ephemeris
    assert 5 * DAY < ephemeris.reentry_s < 19 * DAY

    def flight(time_s):
        return ephemeris.inertial_states(time_s)[1:3]

    fleet = [(flight, oracle.Eye("off nadir", [(-60, 60)]))]
    expected = oracle.round_the_parallel(fleet, 50, ephemeris.reentry_s, points=301)
    assert result.overall.mean_gap_s == approx(expected.mean_gap_s, rel=0.01)
    assert result.overall.effective_gap_s == approx(expected.effective_gap_s, rel=0.01)


def test_the_gsd_improves_as_the_orbit_falls():
    options = {"altitude_km": 400, "off_nadir_deg": 40, "gsd_m": 1, "kind": "thermal", "at": BERN}
    options |= {"launch": "2026-01-01", "drag_kg_m2": 50}
    looks = isoroute.overpasses(**options, start="2026-07-01", days=30).overpasses
    assert min(look.gsd_m for look in looks) < 0.9


def test_the_outputs_agree_and_a_saved_study_repeats_the_run(rollout, tmp_path):
    words = ["timeline", rollout, "--at", "46.95,7.45", "--days", "4mo", "--every", "1mo"]
    words += ["--per", "mission", "--clear", "0.5", "--require", "mean < 1d", "--drag", "80"]
    words += ["--solar", "low,200", "--station-keeping", "1mo", "--mtbf", "1y", "--runs", "9"]
    document = run(*words, "--seed", 3, "--format", "json", "--save", tmp_path / "saved.toml").json
    assert run("timeline", tmp_path / "saved.toml", "--format", "json").json == document
    first = document["periods"][0]
    assert first["start"] == "2028-01-11T00:00:00Z" and "gaps" not in first["overall"]
    assert set(first["spread"]) == {"p5", "p50", "p95"}
    assert document["events"][0] == {
        "time": "2028-01-11T00:00:00Z",
        "satellite": "satellite 1",
        "event": "launch",
    }
    rows = list(csv.DictReader(io.StringIO(run(*words, "--seed", 3, "--format", "csv").out)))
    frame = isoroute.timeline(tmp_path / "saved.toml").to_pandas()
    for name in ("satellites", "looks", "clear_looks", "chance_met"):
        values = [period[name] for period in document["periods"]]
        assert [float(row[name]) for row in rows] == approx(values) == frame[name].tolist()
    assert (frame["looks_first"] + frame["looks_second"]).tolist() == frame["looks"].tolist()


@pytest.mark.slow
def test_the_charts_and_the_report_show_the_periods(rollout, tmp_path):
    history = isoroute.timeline(
        "landsat", "sentinel-2", at=BERN, start="2014-01-01", days="3y", every_s="1y",
        per="mission", clear=0.4,
    )  # fmt: skip
    axes = history.plot()
    assert [label.get_text() for label in axes.get_xticklabels()] == ["2014", "2015", "2016"]
    heights = np.reshape([bar.get_height() for bar in axes.patches], (2, 2, 3))
    assert heights.sum(axis=(0, 1)) == approx([period.looks for period in history.periods])
    assert heights[0].sum(axis=0) == approx([period.clear_looks for period in history.periods])

    result = isoroute.timeline(rollout, at=BERN, days="5mo", mtbf_s="1y", require="mean < 9h")
    labels = [text.get_text() for text in result.plot().get_legend().get_texts()]
    assert {"5% to 95% of the trials", "required: at most 9.00 h", "launch"} < set(labels)
    result.save(tmp_path / "report.html")
    assert (tmp_path / "report.html").read_text().count("<img") == 2


def test_an_interrupt_keeps_the_finished_periods():
    class Interrupting:
        count = 0

        def submit(self, function, *arguments):
            future, self.count = Future(), self.count + 1
            if self.count > 2:
                future.set_exception(KeyboardInterrupt())
            else:
                future.set_result(function(*arguments))
            return future

    options = SMALL | {"at": BERN, "days": "5w", "every_s": "1w"}
    with pytest.raises(KeyboardInterrupt) as stop:
        isoroute.timeline(**options, executor=Interrupting())
    assert stop.value.best.periods == isoroute.timeline(**options).periods[:2]
    assert "to 2026-01-14" in get_headline(stop.value.best)
    assert "search-cut-short" in list_codes(stop.value.best)


@pytest.mark.parametrize(
    ("sources", "options", "message"),
    [
        ([], {"launch": "2028-01-01", "retire": "2027-01-01"}, "is not after the launch"),
        ([], {"every_s": "2y"}, "longer than the window"),
        ([], {"every_s": "1.5mo"}, "whole number of months"),
        ([], {"every_s": "0s"}, "shorter than an hour"),
        ([], {"every_s": "1w", "sample_s": "2w"}, "longer than a period"),
        ([], {"every_s": "1h"}, "periods exceeds the limit"),
        ([], {"every_s": "1d", "mtbf_s": "5y", "runs": 10_000}, "periods × trials exceeds"),
        ([], {"days": None}, "needs a length"),
        ([], {"runs": 10}, "needs failures"),
        ([], {"solar": "high"}, "needs drag"),
        ([], {"station_keeping_s": "1y"}, "needs drag"),
        ([], {"drag_kg_m2": 50, "solar": "stormy"}, "is not low, mean, high"),
        ([], {"drag_kg_m2": 50, "eccentricity": 0.03}, "eccentricities up to"),
        ([], {"lose": 1}, "does not apply to timeline"),
        (["sentinel-2"], {"drag_kg_m2": 50}, "follows the catalogue"),
        (["\n".join(make_tle())], {"drag_kg_m2": 50, "swath_km": 99}, "an element set"),
        (["landsat-5"], {"launch": "2020-01-01"}, "leaves no time in service"),
    ],
)
def test_bad_input_is_refused_before_any_period_is_run(sources, options, message):
    class Unused:
        def submit(self, *_):
            pytest.fail("A period was started.")

    options = ({} if sources else SMALL) | {"at": BERN, "days": "1y"} | options
    with pytest.raises(InputError, match=message):
        isoroute.timeline(*sources, executor=Unused(), **options)
