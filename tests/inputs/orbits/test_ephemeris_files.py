"""Tests of OEM, OPM, STK and CZML files: their frames, time scales, segments and faults."""

import re
from datetime import timedelta

import numpy as np
import pytest
from pytest import approx
from skyfield import framelib, sgp4lib
from skyfield.api import EarthSatellite, load

import isoroute
from isoroute import InputError

import oracle
from orbit_files import (
    EPOCH,
    FLIGHT,
    OEM_HEADER,
    SAMPLE_S,
    STATE_TEXTS,
    format_oem,
    format_opm,
    format_segment,
    format_stamp,
    format_stk,
    locate_km,
    measure_error_km,
    read_spacecraft,
)
from samples import SAVE_VARIANTS
from support import DAY, HOUR, make_tle, run, use_limits

OEM, OPM, STK = (STATE_TEXTS[kind] for kind in ("oem", "opm", "stk"))
OEM_ROWS = OEM.splitlines(keepends=True)[12:]
BETWEEN_ROWS_S = np.arange(0, 600, 7.0)
TWO_DAYS_S = np.arange(0, 2 * DAY + 1, 120.0)
SITES = [(46.95, 7.45), (-77.8, 166.7), (0.3, -78.5)]


class MeanOfDate:
    @staticmethod
    def rotation_at(t):
        return np.einsum("ijn,jk->ikn", t.precession_matrix(), framelib.ICRS_to_J2000)


class J2000:
    @staticmethod
    def rotation_at(t):
        return framelib.ICRS_to_J2000


FRAMES = {
    "GCRF": framelib.ICRS,
    "EME2000": J2000,
    "MOD": MeanOfDate,
    "TOD": framelib.true_equator_and_equinox_of_date,
    "TEME": sgp4lib.TEME,
    "ITRF2020": framelib.itrs,
}


@pytest.fixture(scope="module")
def skyfield_flight():
    """Return the times and geocentric states of an SGP4 flight, with Skyfield's own UT1."""
    t = load.timescale().utc(2026, 1, 1, 0, 0, TWO_DAYS_S)
    return t, EarthSatellite(*make_tle()).at(t)


def express(skyfield_flight, frame):
    position, velocity = skyfield_flight[1].frame_xyz_and_velocity(FRAMES[frame])
    return np.vstack([position.km, velocity.km_per_s]).T


def list_looks(source, **options):
    options = options or {"swath_km": 1500}
    return isoroute.overpasses(
        source, at=SITES, start="2026-01-01T00:10", days=1.9, **options
    ).overpasses


def assert_same_looks(source, **options):
    looks, expected = list_looks(source, **options), list_looks("\n".join(make_tle()), **options)
    assert len(looks) == len(expected) > 12
    for look, other in zip(looks, expected, strict=True):
        # The times are rounded to whole seconds.
        assert abs(look.time - other.time) <= timedelta(seconds=1)
        assert look.off_nadir_deg == approx(other.off_nadir_deg, abs=0.05)


@pytest.mark.parametrize(
    ("frame", "scale"),
    [
        *(("EME2000", "UTC"), ("GCRF", "TAI"), ("TOD", "TT"), ("MOD", "TDB")),
        *(("TEME", "UT1"), ("ITRF2020", "GPS")),
    ],
)
def test_a_flight_in_any_frame_and_time_scale_has_the_passes_of_its_elements(
    skyfield_flight, frame, scale
):
    t = skyfield_flight[0]
    # GPS time is 19 s behind TAI by definition.
    days = {"TT": t.tt_fraction, "TDB": t.tdb_fraction, "UT1": t.ut1_fraction}.get(
        scale, t.tai_fraction
    )
    label_s = DAY * (t.whole - oracle.JULIAN + days) - (19 if scale == "GPS" else 0)
    stamps = list(map(format_stamp, TWO_DAYS_S if scale == "UTC" else label_s))
    text = OEM_HEADER + format_segment(stamps, express(skyfield_flight, frame), frame, scale)
    assert_same_looks(text)
    # UT1 is 0.07 s from UTC, in which the satellite moves 0.55 km and the ground 35 m.
    limit_km = {"TEME": 0.7, "ITRF2020": 0.05, "MOD": 0.02}.get(frame, 0.005)
    (spacecraft,) = read_spacecraft(text)
    assert measure_error_km(spacecraft, FLIGHT, np.arange(10, 1.9 * DAY, 211)) < limit_km


@pytest.mark.parametrize(
    ("frame", "name", "columns", "unit"),
    [
        ("ITRF2020", "", 6, ""),
        ("ITRF2020", "Fixed", 3, "Meters"),
        ("EME2000", "J2000", 6, "Kilometers"),
        ("GCRF", "ICRF", 3, ""),
        ("MOD", "MeanOfDate", 6, ""),
        ("TOD", "trueofdate", 6, ""),
    ],
)
def test_an_stk_ephemeris_is_fixed_and_in_metres_unless_it_says_otherwise(
    skyfield_flight, frame, name, columns, unit
):
    states, extra = express(skyfield_flight, frame)[:, :columns], unit and f"DistanceUnit {unit}\n"
    text = format_stk(TWO_DAYS_S, states, name, extra, 1 if unit == "Kilometers" else 1e-3)
    assert_same_looks(text, min_elevation_deg=20)


@pytest.mark.parametrize("kind", STATE_TEXTS)
@pytest.mark.parametrize("saved", SAVE_VARIANTS)
def test_any_way_of_saving_any_format_gives_the_same_flight(tmp_path, kind, saved):
    (path := tmp_path / "ALPHA.txt").write_bytes(SAVE_VARIANTS[saved](STATE_TEXTS[kind]))
    (spacecraft,) = read_spacecraft(path)
    assert spacecraft.name == "ALPHA"
    # An OPM gives mean elements, which lack the periodic terms of J2.
    assert measure_error_km(spacecraft, FLIGHT, BETWEEN_ROWS_S) < (9 if "opm" in kind else 0.002)


def change_rows(change):
    return OEM.replace("".join(OEM_ROWS), "".join(map(change, OEM_ROWS)))


@pytest.mark.parametrize(
    "text",
    [
        change_rows(lambda row: row.replace(" ", "\t")),
        change_rows(lambda row: row.replace(" ", ",")),
        change_rows(lambda row: row.replace(" ", "; ").replace(".", ",")),
        change_rows(lambda row: row.replace("2026-01-01", "2026-001")),
        change_rows(lambda row: row.replace(".000000 ", "Z ", 1)),
        change_rows(lambda row: f"  {row.rstrip()} 0.001 0.002 0.003\nCOMMENT a burn? no\n"),
        change_rows(lambda row: row * 2),
        OEM + "COVARIANCE_START\nEPOCH = 2026-01-01T00:00:00\n1.0\n2.0 3.0\nCOVARIANCE_STOP\n",
        OEM.replace("OBJECT_ID", "COMMENT see META_STOP\nOBJECT_ID").replace("EARTH", "Earth"),
        format_oem(FLIGHT, np.append(SAMPLE_S, 600.001)),
        format_oem(FLIGHT, np.array([0, 0.5, 1, 2, 60, 300, 301, 302, 303, 540, 600])),
    ],
    ids=[
        "tabs",
        "commas",
        "decimal-commas",
        "day-of-year",
        "zulu",
        "accelerations",
        "twice",
        "covariance",
        "comment",
        "short-last-step",
        "uneven",
    ],
)
def test_the_forms_of_an_oem_agree(text):
    assert measure_error_km(*read_spacecraft(text), FLIGHT, BETWEEN_ROWS_S) < 0.005


@pytest.mark.parametrize(
    ("flight", "step_s", "limit_km"),
    [
        (oracle.integrate_flight([6900, 0, 0], [0, 1, 7.55], DAY), 720, 0.1),
        (oracle.integrate_flight([0, 3130, -6240], [10.03, 0, 0], DAY), 550, 1.0),
    ],
    ids=["low orbit", "Molniya"],
)
def test_the_longest_accepted_step_has_the_stated_accuracy(flight, step_s, limit_km):
    (spacecraft,) = read_spacecraft(format_oem(flight, np.arange(0, DAY, step_s)))
    error_km = measure_error_km(spacecraft, flight, np.arange(0, DAY - step_s, 31))
    assert limit_km / 20 < error_km < limit_km
    with pytest.raises(InputError, match="too coarse"):
        read_spacecraft(format_oem(flight, np.arange(0, DAY, 1.05 * step_s)))


@pytest.fixture(scope="module")
def burn():
    """Return a flight with a 1.5 km/s burn at 3,000 s, and its rows before and after the burn."""
    state = [7000, 0, 0], [0, 5, 5.7]
    flight, coast = (
        oracle.integrate_flight(*state, DAY, (3000, 1.5)),
        oracle.integrate_flight(*state, 3001),
    )
    before_s, after_s = np.arange(0, 3001, 120.0), np.arange(3000, DAY, 120.0)
    return flight, (before_s, np.hstack(coast(before_s))), (after_s, np.hstack(flight(after_s)))


@pytest.mark.parametrize("kind", ["oem", "stk", "two files"])
def test_nothing_is_interpolated_across_a_burn(burn, kind):
    flight, *parts = burn
    segments = [format_segment(list(map(format_stamp, t)), states) for t, states in parts]
    boundary = "BEGIN SegmentBoundaryTimes\n3000\nEND SegmentBoundaryTimes\n"
    sources = {
        "oem": [OEM_HEADER + "".join(segments)],
        "stk": [format_stk(*map(np.concatenate, zip(*parts, strict=True)), extra=boundary)],
        "two files": [OEM_HEADER + segment for segment in reversed(segments)],
    }[kind]
    (spacecraft,) = read_spacecraft(*sources)
    assert measure_error_km(spacecraft, flight, np.arange(2500, 3500, 3.0)) < 0.001

    # The site is below the satellite just after the burn, so its pass spans both segments.
    x, y, z = oracle.earth_fixed(flight, np.array([3040.0]))[0]
    site = np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x)) + 1
    for sensor, eye in (
        ({"min_elevation_deg": 10}, oracle.Eye("elevation", 10)),
        ({"swath_km": 600}, oracle.Eye("km", [(-300, 300)])),
    ):
        result = isoroute.overpasses(*sources, at=site, days="2h", **sensor)
        ((_, start_s, end_s),) = oracle.looks(flight, eye, *np.array([site]).T, 0, 2 * HOUR, 0.25)
        (look,) = result.overpasses
        assert ((look.start or look.time) - EPOCH).total_seconds() == approx(start_s, abs=1)
        assert ((look.end or look.time) - EPOCH).total_seconds() == approx(end_s, abs=1)
        time_s = np.array([(look.time - EPOCH).total_seconds()])
        assert look.off_nadir_deg == approx(
            oracle.views(flight, *np.array([site]).T, time_s)[0][0], abs=0.05
        )
        assert not result.notes


def test_a_burn_without_a_boundary_is_refused(burn):
    with pytest.raises(
        InputError, match=r"line 38: the position is \d+\.\d km from .* new segment"
    ):
        read_spacecraft(format_oem(burn[0], np.arange(0, 6000, 120.0)))


def test_many_segments_give_the_gaps_of_one():
    hours = [hour + np.arange(0, 3 * HOUR, 120.0) for hour in np.arange(0, 2 * DAY + 1, 3 * HOUR)]
    options = {"min_elevation_deg": 10, "latitudes_deg": [-60, 20], "days": 2}
    split, unsplit = (
        isoroute.revisit(source, **options)
        for source in (format_oem(FLIGHT, *hours), "\n".join(make_tle()))
    )
    assert len(split.orbits) == 1 and split.orbits[0].altitude_km == approx(
        unsplit.orbits[0].altitude_km, abs=0.1
    )
    for key in ("mean_gap_s", "max_gap_s", "time_in_view", "looks_per_day"):
        assert getattr(split.overall, key) == approx(getattr(unsplit.overall, key), rel=1e-3)


def test_a_gap_between_segments_has_no_looks_and_a_warning():
    text = format_oem(FLIGHT, TWO_DAYS_S[:300], TWO_DAYS_S[720:])
    result = isoroute.overpasses(text, at=SITES, swath_km=1500)
    assert "ALPHA from 2026-01-01T09:58:00Z to 2026-01-02T00:00:00Z" in result.warnings[0]
    hours = [(look.time - EPOCH).total_seconds() / HOUR for look in result.overpasses]
    assert min(hours) < 9.96 and max(hours) > 24 and not any(9.97 < hour < 24 for hour in hours)


def test_a_later_prediction_takes_over_and_a_namesake_elsewhere_is_another_satellite():
    later, other = (oracle.from_tle(make_tle(anomaly=anomaly)) for anomaly in (10.1, 100))
    first = format_oem(FLIGHT, TWO_DAYS_S[:1000])
    (spacecraft,) = read_spacecraft(first, format_oem(later, TWO_DAYS_S[720:]))
    assert measure_error_km(spacecraft, FLIGHT, np.arange(0, DAY, 99)) < 0.002
    assert measure_error_km(spacecraft, later, np.arange(DAY + 1, 2 * DAY, 99)) < 0.002
    names = [entry.name for entry in read_spacecraft(first, format_oem(other, TWO_DAYS_S))]
    assert names == ["ALPHA", "ALPHA (2)"]


def test_the_default_window_is_what_the_tables_share_within_their_useable_times():
    useable = f"USEABLE_STOP_TIME = {format_stamp(30 * HOUR)}\n"
    sources = (
        format_oem(FLIGHT, TWO_DAYS_S, extra=useable),
        format_oem(FLIGHT, TWO_DAYS_S[90:], name="B"),
    )
    window = isoroute.revisit(
        *sources, swath_km=2000, latitudes_deg=80, min_sun_elevation_deg=-40
    ).window
    assert (window.start, window.days) == (EPOCH + timedelta(hours=3), 27 / 24)


@pytest.mark.parametrize("function", [isoroute.revisit, isoroute.overpasses])
@pytest.mark.parametrize(
    ("dates", "fault"),
    [
        ({"days": 1}, "ends at 2026-01-02T00:00:00Z"),
        ({"start": "2025-12-31"}, "starts at 2025-12-31T00:00:00Z"),
        ({"start": "2026-02-01", "days": 1}, "starts at 2026-02-01T00:00:00Z"),
    ],
)
def test_a_window_outside_the_table_is_refused(function, dates, fault):
    covered = "from 2026-01-01T00:00:00Z to 2026-01-01T00:10:00Z .elements, lines 13 to 23"
    with pytest.raises(
        InputError, match=f"{fault}, outside the ephemeris: ALPHA is tabulated {covered}"
    ):
        function(OEM, at=SITES, swath_km=100, **dates)


def test_a_leap_second_leaves_no_error_on_either_side():
    t = load.timescale().utc(2016, 12, 31, 23, 50, np.arange(0, 1200, 20.0))
    states = np.hstack(FLIGHT(np.arange(0, 1200, 20.0)))
    stamps = [stamp.removesuffix("Z") for stamp in t.utc_iso()]
    assert stamps[30:32] == ["2016-12-31T23:59:60", "2017-01-01T00:00:19"]
    (spacecraft,) = read_spacecraft(OEM_HEADER + format_segment(stamps, states))
    new_year_s = (EPOCH.replace(year=2017) - EPOCH).total_seconds()
    for utc_s, flown_s in ((-10, 590), (30, 631)):
        z_km = locate_km(spacecraft, np.array([new_year_s + utc_s]))[0, 2]
        assert z_km == approx(FLIGHT(np.array([float(flown_s)]))[0][0, 2], abs=0.002)


@pytest.mark.parametrize(
    "state",
    [
        ([6900, 0, 0], [0, -1, 7.55]),
        ([3000, 4000, 5000], [-6.3, 4.2, 0.9]),
        ([7200, 0, 0], [0, 7.5, 0]),
        ([0, 3130, -6240], [10.03, 0, 0]),
    ],
    ids=["polar", "eccentric", "equatorial", "Molniya at perigee"],
)
def test_an_opm_follows_a_numerical_integration_of_its_state(state):
    """The periodic terms are 10 km, and terms of second order add up to 7 km a day."""
    flight, text = (
        oracle.integrate_flight(*state, 3 * DAY),
        format_opm(oracle.integrate_flight(*state, 1)),
    )
    assert measure_error_km(*read_spacecraft(text), flight, np.arange(0, 3 * DAY, 500)) < 31


def test_an_opm_states_its_timing_error_and_warns_far_from_its_epoch():
    near, far = (
        isoroute.overpasses(OPM, at=SITES, swath_km=1500, start=start, days=1)
        for start in ("2026-01-01", "2026-04-01")
    )
    assert 0 < near.overpasses[0].time_error_s < 10 and not near.notes
    assert far.overpasses[0].time_error_s > 60 and far.notes[0].code == "far-from-epoch"


def scale_rows(position, velocity):
    states = np.hstack(FLIGHT(SAMPLE_S)) * np.repeat([position, velocity], 3)
    return OEM_HEADER + format_segment(list(map(format_stamp, SAMPLE_S)), states)


SWAPPED = OEM.replace(OEM_ROWS[3] + OEM_ROWS[4], OEM_ROWS[4] + OEM_ROWS[3])
STK_ROWS = STK.splitlines(keepends=True)[7:]
STATES = np.hstack(FLIGHT(SAMPLE_S))
LOW_FLIGHT = oracle.integrate_flight([7000, 0, 0], [0, 0, 7.3], 600)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (OEM.replace("EARTH", "MARS"), 7, "CENTER_NAME = MARS is not the Earth"),
        (OEM.replace("TEME", "RTN"), 8, "REF_FRAME = RTN is an unknown frame"),
        (OEM.replace("UTC", "MET"), 9, "TIME_SYSTEM = MET is an unknown time system"),
        (OEM.replace("TIME_SYSTEM = UTC\n", ""), 4, "TIME_SYSTEM is missing"),
        (OEM.replace("TEME", "TOD\nREF_FRAME_EPOCH = 2020-01-01T00:00:00"), 9, "freezes the frame"),
        (SWAPPED, 17, "the time is out of order"),
        (OEM.replace(OEM_ROWS[4], OEM_ROWS[3][:27] + OEM_ROWS[4][27:]), 17, "the state differs"),
        (format_oem(FLIGHT, 30 * SAMPLE_S), 14, "step of 1,800 s .* too coarse .* every 7.0 s"),
        (format_oem(LOW_FLIGHT, SAMPLE_S), 13, "perigee .* inside the atmosphere"),
        (scale_rows(1000, 1000), 13, "metres for kilometres"),
        (scale_rows(1, 1000), 13, "metres per second"),
        (scale_rows(0.5, 1), 13, "underground"),
        (OEM.replace("TEME", "ITRF"), 13, "frame is Earth-fixed, but .* an inertial one"),
        (format_stk(SAMPLE_S, STATES, frame=""), 8, "frame is Earth-fixed, but"),
        (format_stk(SAMPLE_S, oracle.earth_fixed(FLIGHT, SAMPLE_S)), 8, "frame is inertial, but"),
        (scale_rows(1, 1.02), 14, "from where the row before leads"),
        (OEM.replace(OEM_ROWS[5], OEM_ROWS[5][:60] + "\n"), 18, "not a time followed by 6 numbers"),
        (OEM.replace(OEM_ROWS[5], OEM_ROWS[5].rstrip() + "x\n"), 18, "x' is not a number"),
        (OEM.replace(OEM_ROWS[5].split()[2], "nan"), 18, "not a finite number"),
        (OEM.replace("T00:05:00", "T00:65:00"), 18, "does not exist"),
        (OEM.replace("META_STOP\n", ""), 4, "no META_STOP"),
        (OEM.partition(OEM_ROWS[1])[0], 13, "at least 2 states"),
        (STATE_TEXTS["oem xml"].replace("<X>", '<X units="m">'), 6, "is not in km"),
        (OPM.replace("EARTH", "MOON"), 3, "not the Earth"),
        (OPM.replace("[km]", "[m]"), 7, "is not in km"),
        (format_opm(LOW_FLIGHT), 7, "inside the atmosphere"),
        (OPM + "MAN_EPOCH_IGNITION = 2026-01-02T00:00:00\n", 13, "is a manoeuvre"),
        (STK.replace("Earth", "Moon"), 5, "CentralBody Moon is not the Earth"),
        (STK.replace("TEMEOfDate", "B1950"), 6, "B1950 is an unknown frame"),
        (STK.replace("TimePosVel", "LLATimePos"), 7, "not Cartesian"),
        (STK.replace("1 Jan 2026", "soon"), 4, "is not a time"),
        (re.sub("ScenarioEpoch.*", "", STK), 7, "ScenarioEpoch is missing"),
        (format_stk(SAMPLE_S, STATES, unit_km=1), 8, "kilometres for metres.* DistanceUnit"),
        (
            format_stk(SAMPLE_S, STATES, extra="DistanceUnit Kilometers\n"),
            9,
            "metres for kilometres",
        ),
        (STK.replace(STK_ROWS[2] + STK_ROWS[3], STK_ROWS[3] + STK_ROWS[2]), 11, "out of order"),
        (format_stk(8 * SAMPLE_S, FLIGHT(8 * SAMPLE_S)[0]), 9, "too coarse"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_fault_is_named_with_its_line(tmp_path, text, line, cause):
    (path := tmp_path / "orbit").write_text(text)
    result = run("revisit", path, "--swath", 100)
    assert result.status == 2
    assert re.search(rf"orbit, line {line}: .*{cause}", result.err), result.err


@pytest.mark.parametrize("text", [OEM.partition(OEM_ROWS[8])[0], STK.partition(STK_ROWS[8])[0]])
def test_a_file_that_is_cut_short_gets_a_warning(text):
    assert [note.code for note in isoroute.missions(text).notes] == ["file-cut-short"]


def test_the_number_of_segments_is_limited():
    with use_limits(segments=2), pytest.raises(InputError, match="limit of 2 segments"):
        read_spacecraft(format_oem(FLIGHT, SAMPLE_S, SAMPLE_S + 600, SAMPLE_S + 1200))


def test_an_ephemeris_is_not_matched_to_a_mission():
    with pytest.raises(InputError, match="Pass it as a source"):
        isoroute.revisit("sentinel-2", elements=OEM)


@pytest.mark.parametrize(("rows", "is_embedded"), [(100, True), (1000, False)])
def test_a_study_embeds_a_short_ephemeris_and_refers_to_a_long_one(tmp_path, rows, is_embedded):
    time_s = TWO_DAYS_S[:rows]
    (path := tmp_path / "scout.e").write_text(format_stk(time_s, np.hstack(FLIGHT(time_s))))
    result = isoroute.revisit(path, swath_km=3000, latitudes_deg=85)
    result.save(tmp_path / "study.toml")
    if is_embedded:
        path.unlink()
    again = isoroute.revisit(tmp_path / "study.toml")
    assert again.orbits == result.orbits and again.orbits[0].satellites == ("scout",)
    assert again.overall.mean_gap_s == result.overall.mean_gap_s
