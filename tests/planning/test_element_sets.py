"""Detection of repeat cycles, orbital decay and duplicate satellites in element sets."""

import json
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from pytest import approx
from sgp4.api import Satrec

import isoroute

import oracle
from support import DAY, make_tle, require_real_elements


def list_note_codes(result):
    return [note.code for note in result.notes]


def join_tles(*pairs):
    return "".join(f"{line_1}\n{line_2}\n" for line_1, line_2 in pairs)


def make_tle_near_cycle(cycle, off_revs_day, inclination, **elements):
    """Make a TLE that exceeds a cycle by `off_revs_day` revolutions a day, at SGP4's rates."""
    revolutions, days = map(int, cycle.split("/"))
    motion = target_motion = revolutions / days + off_revs_day
    for _ in range(8):
        lines = make_tle(motion=motion, inclination=inclination, **elements)
        record = Satrec.twoline2rv(*lines)
        motion += target_motion - (record.mdot + record.argpdot) / (
            60 * oracle.SPIN - record.nodedot
        )
    return join_tles(lines)


def list_detected_cycles(source, **options):
    satellites = isoroute.missions(source, **options).to_dict()["satellites"]
    return [
        "{revolutions}/{days}".format(**row["repeat"]) if row["repeat"] else None
        for row in satellites
    ]


LOOSE = {"eccentricity": 0.0012}


@pytest.mark.parametrize(
    ("cycle", "off", "inclination", "elements", "is_held"),
    [
        # Frozen and sun-synchronous: a large mission's drag, and a cubesat's.
        ("395/26", 2e-4, 97.43, {"drag": " 30000-4"}, True),
        ("395/26", 2e-4, 97.43, {"drag": " 30000-3"}, False),
        ("395/26", 2e-4, 97.43, {"drag": "-30000-3"}, False),
        # The same drag, with one sign missing.
        ("395/26", 2e-4, 97.43, {"drag": " 30000-4"} | LOOSE, False),
        ("389/26", 2e-4, 53.0, {"drag": " 30000-4"}, False),
        # A rare match makes up for it.
        ("389/26", 1e-5, 53.0, {"drag": " 30000-4"}, True),
        ("137/10", 5e-5, 66.0, {"drag": " 10000-3"} | LOOSE, True),
        ("467/34", 2e-4, 66.0, {"drag": " 10000-3"} | LOOSE, False),
        ("15/1", 1e-4, 97.7, {"drag": " 30000-3"}, True),
        ("15/1", 1e-4, 97.7, {"drag": " 30000-3"} | LOOSE, False),
        # Too high for drag to matter, and too low for a lack of it to be believed.
        ("439/35", 2e-4, 82.5, LOOSE, True),
        ("485/31", 1e-5, 51.6, {"drag": " 00000+0"} | LOOSE, False),
        # TerraSAR-X in a storm, and a stranger on its cycle.
        ("167/11", 1e-4, 97.44, {"drag": " 50000-3", "number": 31698}, True),
        ("167/11", 1e-4, 97.44, {"drag": " 50000-3"}, False),
        ("167/11", 4e-4, 97.44, {"number": 31698}, False),
    ],
)
def test_a_cycle_is_detected_only_if_the_evidence_outweighs_the_drag(
    cycle, off, inclination, elements, is_held
):
    assert list_detected_cycles(make_tle_near_cycle(cycle, off, inclination, **elements)) == [
        cycle if is_held else None
    ]


def test_an_orbit_drifting_through_a_cycle_gets_a_window_unless_repeat_is_set():
    source = make_tle_near_cycle("167/11", 1e-4, 97.44, drag=" 30000-3")
    options = {"swath_km": 500, "latitudes_deg": 25}
    passing = isoroute.revisit(source, **options)
    assert passing.window.days == 30 and "--repeat 167/11 holds it" in passing.warnings[0]
    assert str(isoroute.revisit(source, repeat="167/11", **options).orbits[0].repeat) == "167/11"
    assert isoroute.revisit(source, repeat="none", **options).window is None


@pytest.mark.slow
def test_real_missions_stay_held_and_real_cubesats_do_not():
    station_kept = ["TERRASAR-X", "TANDEM-X", "PAZ", "SWOT", "LANDSAT [89]", "SENTINEL-[12356]*"]
    station_kept += ["RADARSAT-2", "SAOCOM*", "ALOS-[24]*", "HAIYANG-2[BCD]", "NISAR", "BIOMASS"]
    assert (
        all(
            detected := list_detected_cycles(
                require_real_elements("active.tle"), select=station_kept
            )
        )
        and len(detected) > 25
    )
    adrift = ["BOTAN", "FLOCK*", "LEMUR*", "SITRO*", "CONNECTA*", "GEOSCAN*", "ISS (ZARYA)"]
    assert not any(list_detected_cycles(require_real_elements("active.tle"), select=adrift))
    assert not any(list_detected_cycles(require_real_elements("planet.tle")))


@pytest.mark.slow
def test_botan_falls_and_leaves_ground_unseen():
    result = isoroute.revisit(
        require_real_elements("active.tle"), select="BOTAN", swath_km=60, latitudes_deg=25
    )
    lines = require_real_elements("active.tle").read_text().splitlines()
    name_line = [line.strip() for line in lines].index("BOTAN")
    fleet = [(oracle.from_tle(lines[name_line + 1 : name_line + 3]), oracle.Eye("km", [(-30, 30)]))]
    start = (result.window.start - datetime(2026, 1, 1, tzinfo=UTC)).total_seconds()
    stepped = oracle.round_the_parallel(fleet, 25, start + 30 * DAY, start=start, step=60.0)
    # The oracle's 601 points find a fraction to about 0.013.
    assert result.overall.coverage == approx(stepped.coverage, abs=0.03) and stepped.coverage < 0.92


FALLING = make_tle(1, motion=16.0, inclination=97.0, drag=" 20000-2")


@pytest.mark.parametrize(
    "analyse",
    [
        lambda *sources, **options: isoroute.revisit(*sources, **options),
        lambda *sources, **options: isoroute.revisit(*sources, **options, repeat="16/1"),
        lambda *sources, **options: isoroute.revisit(*sources, **options, repeat="16/1", days=60),
        lambda *sources, **options: isoroute.revisit(*sources, **options, repeat="none"),
        lambda *sources, **options: isoroute.revisit(*sources, **options, ltan="10:30"),
        lambda *sources, **options: isoroute.revisit_map(*sources, **options, repeat="16/1"),
        lambda *sources, **options: isoroute.explain(*sources, **options),
        lambda *sources, **options: isoroute.design_constellation(
            *sources, **options, satellites=1
        ),
    ],
)
def test_a_result_that_outlasts_a_satellite_gives_its_decay_date(analyse):
    minutes = np.arange(60 * 1440)
    errors, *_ = Satrec.twoline2rv(*FALLING).sgp4_array(0 * minutes + oracle.JULIAN, minutes / 1440)
    decay_time = datetime(2026, 1, 1) + timedelta(minutes=int(np.flatnonzero(errors)[0]))
    result = analyse(join_tles(FALLING), swath_km=1500, latitudes_deg=20)
    (note,) = [note for note in result.notes if note.code == "decays"]
    assert f"decays by {decay_time:%Y-%m-%d}" in note.text


def test_a_window_that_ends_before_decay_has_no_decay_note():
    options = {"swath_km": 1500, "latitudes_deg": 20}
    assert "decays" not in list_note_codes(
        isoroute.revisit(join_tles(FALLING), repeat="16/1", days=3, **options)
    )
    long_lived = isoroute.revisit(join_tles(make_tle(motion=15.51, drag=" 15000-3")), **options)
    assert (long_lived.window, long_lived.notes) == (None, ())


def test_a_real_satellite_in_its_last_week_has_a_decay_warning():
    result = isoroute.revisit(
        require_real_elements("active.tle"), select=62397, swath_km=500, latitudes_deg=20
    )
    assert "decays by 2026-04-04" in result.warnings[0]


DEMO = {
    "OBJECT_NAME": "DEMO",
    "EPOCH": "2026-03-10T12:00:00",
    "MEAN_MOTION": 14.4,
    "ECCENTRICITY": 0.0002,
    "INCLINATION": 98.2,
    "RA_OF_ASC_NODE": 40,
    "ARG_OF_PERICENTER": 90,
    "MEAN_ANOMALY": 270,
    "BSTAR": 0.0001,
}
EARLIER = [{"EPOCH": f"2026-03-0{day}T12:00:00"} for day in (7, 8, 9)]


def make_omm_json(*changes):
    return json.dumps([DEMO | change for change in changes])


@pytest.mark.parametrize("number", [None, 0, 99999])
def test_a_satellite_without_a_number_is_known_by_its_name(number):
    options = {"swath_km": 250, "latitudes_deg": 15}
    history = make_omm_json(*(change | {"NORAD_CAT_ID": number} for change in [*EARLIER, {}]))
    result = isoroute.revisit(history, **options)
    assert result.overall == isoroute.revisit(make_omm_json({}), **options).overall
    assert result.overall.mean_gap_s == approx(5.3 * DAY, abs=0.05 * DAY)
    assert "DEMO (4 entries, kept 2026-03-10" in result.warnings[0]


@pytest.mark.parametrize(
    ("first", "second", "count"),
    [
        ({"NORAD_CAT_ID": 81234}, EARLIER[0], 1),
        ({"OBJECT_NAME": "Demo"}, EARLIER[0], 1),
        ({}, {"MEAN_MOTION": 14.40001}, 1),
        ({}, {"MEAN_ANOMALY": 90}, 2),
        ({}, {"RA_OF_ASC_NODE": 130}, 2),
        ({}, EARLIER[0] | {"INCLINATION": 53}, 2),
        ({}, EARLIER[0] | {"MEAN_MOTION": 15.5}, 2),
        ({}, EARLIER[0] | {"OBJECT_NAME": "DEMO 2"}, 2),
        ({"NORAD_CAT_ID": 1}, EARLIER[0] | {"NORAD_CAT_ID": 2}, 2),
        ({"OBJECT_NAME": "UNKNOWN"}, EARLIER[0] | {"OBJECT_NAME": "UNKNOWN"}, 2),
        ({"OBJECT_NAME": None}, EARLIER[0] | {"OBJECT_NAME": None}, 2),
    ],
)
def test_same_named_satellites_merge_only_if_their_elements_are_compatible(first, second, count):
    satellites = isoroute.missions(make_omm_json(first), make_omm_json(second)).to_dict()[
        "satellites"
    ]
    assert len(satellites) == count
