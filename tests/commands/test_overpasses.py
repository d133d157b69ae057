"""When a look is timed, and how its table and calendar show it."""

import re
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from pytest import approx

import isoroute

import oracle
from support import DAY, make_tle, require_real_elements

START = datetime(2026, 1, 1, tzinfo=UTC)
MOLNIYA = {"motion": 2.006, "inclination": 63.4, "eccentricity": 0.72, "perigee": 270.0}


def find_overpasses(*sets, name="DEMO", **options):
    source = "".join(f"{name}\n{line_1}\n{line_2}\n" for line_1, line_2 in sets)
    return isoroute.overpasses(source, **{"start": START, "at": (40, 18), "days": 3} | options)


@pytest.mark.parametrize(
    ("elements", "latitude"),
    [(MOLNIYA | {"node": 310.0}, -33), (MOLNIYA, 55), ({"motion": 14.7}, 40)],
)
def test_a_look_is_timed_at_its_highest_point(elements, latitude):
    flight, errors_s = oracle.from_tle(make_tle(**elements)), []
    (point,), (up,) = oracle._ground(np.radians([latitude]), np.radians([18]))  # noqa: SLF001
    for look in find_overpasses(
        make_tle(**elements), at=(latitude, 18), min_elevation_deg=0
    ).overpasses:
        start, time, end = ((t - START).total_seconds() for t in (look.start, look.time, look.end))
        if start > 0 and end < 3 * DAY:
            t = np.arange(start, end, 0.25)
            sight = oracle._earth_fixed(flight(t)[0], t) - point  # noqa: SLF001
            errors_s.append(time - t[np.argmax(sight @ up / np.linalg.norm(sight, axis=1))])
    # Times are rounded to the second.
    assert len(errors_s) > 1 and errors_s == approx([0] * len(errors_s), abs=0.75)


def test_meridian_9_is_highest_long_before_it_sets():
    options = {"at": (-33, 18), "min_elevation_deg": 0, "start": "2026-03-29", "days": 1}
    (look,) = isoroute.overpasses(
        require_real_elements("active.tle"), select="MERIDIAN 9", **options
    ).overpasses
    assert f"{look.time:%T}" == "04:38:42"


def parse_table_rows(result):
    header, _, *body = str(result).split("\n\n")[1].splitlines()
    names = re.split(r"  +", header)
    return [dict(zip(names, re.split(r"  +", line), strict=True)) for line in body]


def test_the_table_counts_from_the_end_of_one_look_to_the_start_of_the_next():
    result = find_overpasses(make_tle(**MOLNIYA), at=(55, 18), min_elevation_deg=0)
    first, second = result.overpasses[1:3]
    row = parse_table_rows(result)[2]
    assert (row["start (UTC)"], row["end"][:8]) == (f"{second.start:%F %T}", f"{second.end:%T}")
    assert row["gap before"] == f"{(second.start - first.end) / timedelta(hours=1):.2f} h"


def test_a_look_within_another_is_shown_as_overlapping():
    hovering = make_tle(7, motion=1.0027, inclination=0.03, node=19.0, drag=" 00000+0")
    first, *later_rows = parse_table_rows(
        find_overpasses(hovering, make_tle(2), min_elevation_deg=0, days=1)
    )
    assert first["end"] == "00:00:00 +1d"
    assert len(later_rows) > 2 and {row["gap before"] for row in later_rows} == {"overlaps"}


def test_namesakes_in_two_planes_each_have_their_find_overpasses():
    sets = [make_tle(99999, node=40.0), make_tle(99999, node=130.0)]
    apart = [look for lines in sets for look in find_overpasses(lines, swath_km=2000).overpasses]
    assert set(find_overpasses(*sets, swath_km=2000).overpasses) == set(apart)


@pytest.fixture
def calendar(tmp_path):
    def lines(result):
        result.save(path := tmp_path / "looks.ics")
        content = path.read_bytes()
        assert all(len(line.decode().encode()) <= 75 for line in content.split(b"\r\n"))
        return content.replace(b"\r\n ", b"").decode().split("\r\n")[:-1]

    return lines


def list_ical_values(lines, key):
    return [line.partition(":")[2] for line in lines if line.startswith(f"{key}:")]


def map_uids_by_time(result, calendar):
    uids = list_ical_values(calendar(result), "UID")
    assert len(set(uids)) == len(uids)
    return dict(zip((look.time for look in result.overpasses), uids, strict=True))


@pytest.mark.parametrize(
    ("elements", "sensor", "min_stable_fraction"),
    [
        ({"inclination": 98.0}, {"swath_km": 1000}, 1),
        ({"inclination": 51.6}, {"swath_km": 300}, 1),
        (MOLNIYA, {"min_elevation_deg": 10}, 0.95),
        ({"inclination": 98.0}, {"min_elevation_deg": 0}, 0.95),
        ({"inclination": 0.0}, {"min_elevation_deg": 0, "at": (5, 18)}, 0.95),
    ],
)
@pytest.mark.slow
def test_a_look_keeps_its_uid_when_fresh_elements_shift_it(
    elements, sensor, min_stable_fraction, calendar
):
    two_minutes_deg = elements.get("motion", 14.7) / 2
    old = map_uids_by_time(find_overpasses(make_tle(**elements), days=30, **sensor), calendar)
    fresh = make_tle(**elements, anomaly=10 + two_minutes_deg, node=40.01)
    new = map_uids_by_time(
        find_overpasses(fresh, name="RENAMED", start="2026-01-02", days=29, **sensor), calendar
    )
    is_stable = [
        old[before] == new[after]
        for before in old
        for after in new
        if abs(after - before) < timedelta(minutes=10)
    ]
    assert len(is_stable) > 5 and np.mean(is_stable) >= min_stable_fraction


def test_other_satellites_and_points_have_other_uids(calendar):
    results = [
        find_overpasses(make_tle(1), swath_km=2000),
        find_overpasses(make_tle(2), swath_km=2000),
    ]
    results.append(find_overpasses(make_tle(1), swath_km=2000, at=(40, 18.1)))
    uids = [uid for result in results for uid in map_uids_by_time(result, calendar).values()]
    assert len(set(uids)) == len(uids) > 6


def test_an_event_is_stamped_when_it_is_made_and_carries_the_warnings(calendar):
    result = find_overpasses(
        make_tle(), name="Метеор-М; №2, " * 4, swath_km=2000, start="2026-06-01"
    )
    before = datetime.now(UTC).replace(microsecond=0)
    lines = calendar(result)
    (stamp,) = set(list_ical_values(lines, "DTSTAMP"))
    assert before <= datetime.fromisoformat(stamp) <= datetime.now(UTC)
    assert list_ical_values(lines, "SUMMARY")[0].startswith(r"Метеор-М\; №2\, " * 3)
    assert r"\nThe window reaches 154 days" in list_ical_values(lines, "DESCRIPTION")[0]


def test_a_calendar_without_looks_has_a_component_but_no_event(calendar):
    lines = calendar(find_overpasses(make_tle(), swath_km=100, at=(89, 0)))
    assert list_ical_values(lines, "BEGIN") == ["VCALENDAR", "VTIMEZONE", "STANDARD"]
    assert list_ical_values(lines, "END") == ["STANDARD", "VTIMEZONE", "VCALENDAR"]
    assert all(
        list_ical_values(lines, key) for key in ("TZID", "DTSTART", "TZOFFSETFROM", "TZOFFSETTO")
    )
