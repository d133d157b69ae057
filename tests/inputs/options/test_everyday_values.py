"""Tests of dates from the clock, several belts, long durations and lists of sources."""

import tomllib
from datetime import UTC, datetime

import numpy as np
import pytest

import isoroute
from isoroute.commands.trade import TradeRequest
from isoroute.inputs.request import parse_request
from isoroute.inputs.study_writer import format_study

from support import DAY, make_tle, run, write_tle

#: It is already 1 April in Auckland (UTC+13), and still 31 March in Honolulu (UTC-10).
CLOCK = datetime(2026, 3, 31, 20, 15, 7, tzinfo=UTC)
MISSIONS = ["landsat-8", "landsat-9"]


@pytest.fixture
def fixed_clock(monkeypatch):
    monkeypatch.setattr("isoroute.inputs.parsing.clock_dates.read_clock", lambda: CLOCK)


def test_now_is_read_from_the_real_clock():
    before = datetime.now(UTC).replace(microsecond=0)
    start = isoroute.overpasses("landsat", at=(47, 8), start="now", days=1).window.start
    assert before <= start <= datetime.now(UTC)


@pytest.mark.parametrize(
    ("options", "start", "days"),
    [
        ({"start": "now", "days": 2, "tz": "Pacific/Auckland"}, "2026-03-31T20:15:07Z", 2),
        ({"start": "Today", "days": 2}, "2026-03-31T00:00Z", 2),
        ({"start": "tomorrow", "days": 2}, "2026-04-01T00:00Z", 2),
        ({"start": "today", "days": 2, "tz": "Pacific/Auckland"}, "2026-04-01T00:00+13:00", 2),
        ({"start": "today", "days": 2, "tz": "local"}, "2026-04-01T00:00+13:00", 2),
        ({"start": "today", "days": 2, "tz": "Pacific/Honolulu"}, "2026-03-31T00:00-10:00", 2),
        ({"start": "yesterday", "end": "tomorrow"}, "2026-03-30T00:00Z", 3),
        ({"start": "2026-03-30T20:15:07", "end": "now"}, "2026-03-30T20:15:07Z", 1),
    ],
)
def test_a_word_stands_for_a_date_which_a_study_keeps(fixed_clock, tmp_path, options, start, days):
    result = isoroute.overpasses("landsat", at=(-36.8, 174.8), **options)
    assert (result.window.start, result.window.days) == (datetime.fromisoformat(start), days)
    result.save(path := tmp_path / "study.toml")
    saved = tomllib.loads(path.read_text())
    assert all(saved[key].startswith("2026-") for key in saved.keys() & {"start", "end"})
    assert isoroute.overpasses(path).window == result.window


def test_a_word_in_a_study_takes_the_zone_of_the_flag(fixed_clock, tmp_path):
    (path := tmp_path / "study.toml").write_text('mission = "landsat"\nstart = "today"\ndays = 1')
    window = isoroute.overpasses(path, at=(0, 0), tz="Pacific/Auckland").window
    assert window.start == datetime.fromisoformat("2026-04-01T00:00+13:00")


def test_a_trade_saves_the_dates_that_it_varied(fixed_clock):
    request = parse_request(TradeRequest, "trade", ["landsat"], {"vary": "start=now,tomorrow"})
    saved = tomllib.loads(format_study(request))
    assert saved["vary"] == {"start": ["2026-03-31T20:15:07Z", "2026-04-01"]}


@pytest.mark.parametrize(
    ("text", "days"), [("2w", 14), ("1mo", 30.4375), ("2 months", 60.875), ("0.1y", 36.525)]
)
def test_weeks_months_and_years_are_durations(text, days):
    request = parse_request(TradeRequest, "trade", ["landsat"], {"days": text, "min_gap_s": text})
    assert (request.time.days, request.measure.min_gap_s) == pytest.approx((days, days * DAY))


@pytest.mark.parametrize(
    ("belts", "joined_belt"),
    [
        (["10:20", "20:50"], "10:50"),
        (["-20:-10:5", "-40:-15:10", "-30:-25:5"], "-40:-10:5"),
    ],
)
def test_belts_that_touch_are_one_belt(belts, joined_belt):
    expected = isoroute.revisit("landsat", latitudes_deg=joined_belt).to_dict()
    flags = [f"--lat={belt}" for belt in belts]
    assert run("revisit", "landsat", *flags, "--format", "json").json == expected
    assert isoroute.revisit("landsat", latitudes_deg=tuple(belts)).to_dict() == expected


def test_belts_apart_leave_out_the_latitudes_between_them(tmp_path):
    result = isoroute.revisit("landsat", latitudes_deg=["30:50:10", "-50:-30:10"])
    assert [stats.latitude_deg for stats in result.latitudes] == [-45, -35, 35, 45]
    assert [note.code for note in result.notes] == ["belts-apart"]
    result.save(path := tmp_path / "study.toml")
    assert isoroute.revisit(path).to_dict() == result.to_dict()


@pytest.mark.parametrize("latitudes", [["0", "10:20"], [0, "10:20"], "10,5:20"])
def test_belts_and_single_latitudes_are_not_mixed(latitudes):
    with pytest.raises(isoroute.InputError, match="mixes belts with single latitudes"):
        isoroute.revisit("landsat", latitudes_deg=latitudes)


@pytest.mark.parametrize("collect", [list, tuple, set, np.array, iter])
def test_any_collection_of_sources_is_accepted(collect):
    assert isoroute.fleet(collect(MISSIONS)).names == ("LANDSAT 8", "LANDSAT 9")
    assert isoroute.mission(collect(MISSIONS)).names == ("LANDSAT 8", "LANDSAT 9")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("function", "options"),
    [
        ("revisit", {"latitudes_deg": 40}),
        ("explain", {}),
        ("overpasses", {"at": (47, 8), "start": "2026-06-01"}),
        ("revisit_map", {"bbox_deg": (7, 46, 8, 47), "resolution_deg": 1}),
        ("trade", {"latitudes_deg": 40, "vary": "swath=200"}),
        ("design_constellation", {"latitudes_deg": 40, "add": 1, "effort": 0.01, "ltan": "22:00"}),
        ("missions", {}),
    ],
)
def test_every_function_takes_a_list_of_sources(function, options):
    listed, separate = (
        getattr(isoroute, function)(*sources, **options) for sources in ([iter(MISSIONS)], MISSIONS)
    )
    assert listed.to_pandas().equals(separate.to_pandas())


def test_an_empty_list_is_not_taken_for_no_source():
    with pytest.raises(isoroute.InputError, match="list of sources is empty"):
        isoroute.revisit([], altitude_km=700, swath_km=100)


def test_a_study_may_list_missions_or_files(tmp_path):
    for number in (1, 2):
        write_tle(tmp_path, {f"SAT {number}": make_tle(90000 + number)}, f"{number}.tle")
    (path := tmp_path / "study.toml").write_text(f"mission = {MISSIONS}")
    assert isoroute.fleet(path).names == ("LANDSAT 8", "LANDSAT 9")
    path.write_text('[[fleet]]\nfile = ["1.tle", "2.tle"]\nswath_km = 100')
    assert isoroute.fleet(path).names == ("SAT 1", "SAT 2")
