"""Tests that ambiguous text is read correctly, or refused with its location."""

import json
from datetime import datetime

import pytest

import isoroute
from isoroute import InputError
from isoroute.inputs.orbits.element_files import read_elements
from isoroute.inputs.parsing import values
from isoroute.inputs.parsing.text import decode_text

from samples import FIELDS, LINES, TEXTS
from support import make_tle, run, write_tle

ALPHA, DAY = FIELDS[0], 86400
LINE_1, LINE_2 = LINES["ALPHA"]
HEADER, *ROWS = TEXTS["csv"].splitlines(keepends=True)
SQUARE = {"type": "Polygon", "coordinates": [[[5, 44], [12, 44], [12, 48], [5, 48], [5, 44]]]}


def read(text):
    return read_elements(decode_text(text.encode(), "f"))


def format_omm(**fields):
    """Return the first sample satellite as OMM JSON, with some fields replaced."""
    return json.dumps(ALPHA | fields)


def capture_error(text):
    """Return the message of the error that reading the text as element sets raises."""
    with pytest.raises(InputError) as caught:
        isoroute.fleet(elements=text)
    return str(caught.value)


def list_note_codes(result):
    return [note.code for note in result.notes]


def write_study(folder, text):
    (path := folder / "s.toml").write_text(text, encoding="utf-8")
    return path


# By Kepler's third law, 16.6 revolutions a day is 113 km up, 16.7 is 87 km, and 14.7 is 661 km.
@pytest.mark.parametrize(
    ("motion", "eccentricity", "words"),
    [
        (17.05, 0.0002, "3 km below ground"),
        (16.7, 0.0, "87 km above ground"),
        (14.7, 0.09, "27 km above ground"),
        (2.0, 0.77, "km below ground"),
        (25.0, 0.0, "km below ground"),
    ],
)
def test_a_perigee_too_low_for_an_orbit_is_refused(motion, eccentricity, words):
    as_tle = "\n".join(make_tle(motion=motion, eccentricity=eccentricity))
    for text in (format_omm(MEAN_MOTION=motion, ECCENTRICITY=eccentricity), as_tle):
        assert words in capture_error(text)


def test_a_last_orbit_above_100_km_is_read():
    assert len(read(format_omm(MEAN_MOTION=16.6)).sets) == 1


def test_one_set_below_ground_among_many_is_ignored_unless_it_was_selected(tmp_path):
    path = write_tle(
        tmp_path, {f"S{k}": make_tle(k) for k in range(1, 20)} | {"X": make_tle(motion=17.05)}
    )
    listing = isoroute.missions(path)
    assert len(listing.to_dict()["satellites"]) == 19 and list_note_codes(listing) == [
        "bad-element-set"
    ]
    with pytest.raises(InputError, match=r"line 59: X: .* below ground"):
        isoroute.missions(path, select="X")


@pytest.mark.parametrize(
    ("epoch", "words"),
    [
        ("2023-366T18:30:00", "day 366 of 2023"),
        ("2100-366T18:30:00", "day 366 of 2100"),
        ("2024-367T00:00:00", "day 367 of 2024"),
        ("2024-000T00:00:00", "day 0 of 2024"),
        ("2026-02-29T00:00:00", "does not exist"),
        ("31-Apr-2026 00:00:00", "does not exist"),
        ("2026-03-10T12:00:60.5", "no second 60.5"),
        ("2026-03-10T23:59:61", "no second 61"),
        ("2026-03-10 25:00:00 PM", "does not exist"),
        ("2026-03-10 13:00:00 AM", "marked AM"),
        ("2026-03-10T12:00:00+25:00", "not a time"),
        ("2026-03-10T12:00:00+02:75", "not a time"),
        ("10-Mai-2026 12:00:00", "not a time"),
        ("10-Mar-26 12:00:00", "two digits"),
    ],
)
def test_an_omm_epoch_that_does_not_exist_is_refused(epoch, words):
    message = capture_error(format_omm(EPOCH=epoch))
    assert epoch in message and words in message


@pytest.mark.parametrize("epoch", ["23367.5", "23366.5", "24367.0", "26000.5", "26400.0"])
def test_a_tle_epoch_that_does_not_exist_is_refused(epoch):
    message = capture_error("\n".join(make_tle(epoch=epoch + "0" * 7)))
    assert f"is day {int(epoch[2:5])} of 20{epoch[:2]}" in message


def test_a_leap_year_has_a_day_366():
    # Noon on 31 December 2024 is a year and half a day before 2026.
    for text in (
        format_omm(EPOCH="2024-366T12:00:00"),
        "\n".join(make_tle(epoch="24366.50000000")),
    ):
        assert read(text).sets[0].epoch_s == -365.5 * DAY


@pytest.mark.parametrize(
    "text",
    [
        "10-Mar-2026 12:00:00",
        "10 Mar 2026 12:00:00.000",
        "10 March 2026 12:00:00",
        "10MAR2026:12:00:00",
        "2026-Mar-10 12:00:00",
        "Mar 10, 2026 12:00:00",
        "Tue Mar 10 12:00:00 2026",
        "10-Mar-2026 14:00:00+02",
    ],
)
def test_a_month_by_its_name_is_read_in_epochs_and_options(text):
    assert read(format_omm(EPOCH=text)).sets[0].epoch_s == (31 + 28 + 9.5) * DAY
    assert values.parse_instant(text).replace(tzinfo=None) == datetime(2026, 3, 10, 12)


@pytest.mark.parametrize(
    "text", ["Tue, 10 Mar 2026 12:00:00 GMT", "March 10, 2026 12:00:00 PM", "2026-03-10T11:59:60.0"]
)
def test_more_ways_to_write_an_epoch(text):
    assert read(format_omm(EPOCH=text)).sets[0].epoch_s == (31 + 28 + 9.5) * DAY


@pytest.mark.parametrize(
    "text",
    [
        TEXTS["kvn"].replace("1e-05", "1e-05 [1/[Earth radii]]"),
        TEXTS["kvn"].replace("1e-05", "1e-05 [1/ER]").replace("98.0", "98.0 [degrees]"),
        TEXTS["kvn"].replace("1e-05", "1e-05 [ER**-1]").replace("14.7", "14.7 [revs/day]"),
        TEXTS["xml"].replace("<BSTAR", '<BSTAR units="1/[Earth radii]"'),
        TEXTS["csv"].replace("BSTAR", "BSTAR [1/[Earth radii]]").replace("EPOCH", "EPOCH (UTC)"),
        TEXTS["csv"].replace("INCLINATION", "Inclination (deg)"),
        "".join([HEADER, "-,UTC,[rev/day],-,deg,deg,(deg),deg,-,-,1/ER\n", *ROWS]),
        *(f"```{kind}\n{text}\n```\n" for kind, text in TEXTS.items()),
        "".join(f"\x1e{json.dumps(fields)}\n" for fields in FIELDS),
    ],
    ids=range(13),
)
def test_units_and_wrappings_change_nothing(text):
    assert read(text) == read(TEXTS["tle"])


@pytest.mark.parametrize(
    "text",
    [
        TEXTS["kvn"].replace("1e-05", "1e-05 [m**2/kg]"),
        TEXTS["csv"].replace("INCLINATION", "INCLINATION (rad)"),
        "".join([HEADER, "-,UTC,rev/day,-,rad,rad,rad,rad,-,-,1/ER\n", *ROWS]),
    ],
    ids=range(3),
)
def test_other_units_are_refused(text):
    assert "but the OMM standard requires" in capture_error(text)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        pytest.param(ROWS[0] + HEADER + ROWS[1], 1, id="a sorted spreadsheet"),
        pytest.param(f"{format_omm()[40:]}\n{format_omm()}", 1, id="a cut record"),
        pytest.param(
            f"Title\n{format_omm().replace(chr(34), chr(39))}\n{format_omm()}",
            2,
            id="single quotes",
        ),
        pytest.param(f"{ROWS[0]}{TEXTS['xml']}", 1, id="a row above XML"),
        pytest.param("TIME_SYSTEM: TAI\n" + TEXTS["kvn"], 1, id="a colon in KVN"),
        pytest.param(TEXTS["kvn"].replace("BSTAR =", "BSTAR"), 12, id="no sign in KVN"),
        pytest.param(f'A\n"{LINE_1}"\n"{LINE_2}"\n{TEXTS["tle"]}', 2, id="quoted element lines"),
        pytest.param(
            f"{format_omm()}\n{LINE_1}\n{LINE_2}\n{LINE_1}\n{LINE_2}", 1, id="JSON above a TLE"
        ),
        pytest.param(TEXTS["tle"] + ROWS[0], 7, id="a row below a TLE"),
    ],
)
def test_data_is_never_skipped_as_a_title(text, line):
    message = capture_error(text)
    assert f"line {line}" in message and "looks like data" in message


@pytest.mark.parametrize("kind", TEXTS)
@pytest.mark.parametrize(
    "title", ["Exported 10.03.2026 12:30:05, 2 rows", 'Group "weather": all', "# 1 2 3 4 5 6 7"]
)
def test_a_title_may_have_numbers_and_colons(kind, title):
    assert read(f"{title}\n{TEXTS[kind]}") == read(TEXTS["tle"])


def test_a_name_that_has_lost_its_lines_gets_a_note():
    (note,) = read(TEXTS["tle"].replace("BETA 2", "LOST\nBETA 2")).notes
    assert note.code == "bad-element-set" and "line 4: 'LOST'" in note.text


def test_a_region_loses_no_feature_to_a_title(tmp_path):
    (path := tmp_path / "area").write_text(f"{json.dumps(SQUARE)[1:]}\n{json.dumps(SQUARE)}")
    with pytest.raises(InputError, match=r"line 1: .* looks like data"):
        isoroute.revisit("landsat", region=path)


def test_a_bad_position_is_named():
    ring = [[5, 44], [12, None], [12, 48]]
    with pytest.raises(InputError, match=r"the GeoJSON has \[12, None\]"):
        isoroute.revisit("landsat", region={"type": "Polygon", "coordinates": [ring]})


@pytest.mark.parametrize(
    "line",
    [
        "min_sun_elevation_deg: 30",
        "min_sun_elevation_deg 30",
        "min_sun_elevaton_deg: thirty",
        "Min sun elevation: 30",
        "min-sun-elevation 30",
        "--min-sun-elevation 30",
        "isoroute revisit --days 3",
        '"days": 3,',
        "- days: 3",
        "days\t3  # three",
        "days＝3",
        "sun: 30",
        "Swath 290 km",
        "passes ascending",
        "Passes: descending",
        "start 2026-06-01",
        "star",
        "fleet]]",
        "45, 50",
        LINE_1,
    ],
)
def test_a_setting_is_never_a_studys_title(tmp_path, line):
    ran = run(
        "revisit", write_study(tmp_path, f'\n{line}\nmission = "landsat"\nlatitudes_deg = [65]\n')
    )
    assert ran.status == 2 and "s.toml, line 2" in ran.err and "key = value" in ran.err
    assert ran.err.count("s.toml") == 1


@pytest.mark.parametrize(
    "title",
    [
        "Landsat at 65 N",
        "Study: Alps, 2026",
        "Days between looks over Norway",
        "Mission analysis for the north",
        "alps_study",
        "Пожары 2026",
        "----------",
        "# days: 3",
    ],
)
def test_a_study_may_have_a_title(tmp_path, title):
    path = write_study(tmp_path, f'{title}\nmission = "landsat"\nlatitudes_deg = [65]\n')
    assert isoroute.revisit(path).overall == isoroute.revisit("landsat", latitudes_deg=65).overall


NAMES = ["IS-901 [PM]", "IS-902 [PM]", "IS-901 P", "IS-903 [GLONASS-M]", "S-2A", "S-2B", "S-2C"]


@pytest.mark.parametrize(
    ("pattern", "picked"),
    [
        ("IS-90? [PM]", [0, 1]),
        ("is 901 [pm]", [0]),
        ("*[PM]", [0, 1]),
        ("*[*]", [0, 1, 3]),
        ("*[P?]", [0, 1]),
        ("*[glonass m]", [3]),
        ("IS-90[23] [PM]", [1]),
        ("S-2[AB]", [4, 5]),
        ("S-2[B-C]", [5, 6]),
        ("S-2[!B]", [4, 6]),
        ("*[[]PM]", [0, 1]),
    ],
)
def test_brackets_are_part_of_a_name_before_they_are_a_character_class(tmp_path, pattern, picked):
    sets = [(name, make_tle(number)) for number, name in enumerate(NAMES, start=1)]
    one_file = [write_tle(tmp_path, dict(sets))]
    two_files = [write_tle(tmp_path, dict(sets[:2]), "a"), write_tle(tmp_path, dict(sets[2:]), "b")]
    for sources in (one_file, two_files):
        assert isoroute.fleet(*sources, select=pattern).names == tuple(NAMES[k] for k in picked)


POINT = {"at": (46, 7), "start": "2026-05-01", "days": 1}


@pytest.mark.parametrize(
    ("function", "options", "line", "is_noted"),
    [
        ("overpasses", POINT, 'region = "area.json"', True),
        ("overpasses", POINT, "bbox_deg = [5, 44, 12, 48]", True),
        ("overpasses", POINT, "latitudes_deg = 60", True),
        ("overpasses", POINT, 'geometry = "paper"', True),
        ("overpasses", POINT, 'min_gap_s = "2h"', True),
        ("overpasses", POINT, 'geometry = "wgs84"', False),
        ("overpasses", POINT, "loss_exponent = 3", False),
        ("explain", {}, "at = [46, 7]", True),
        ("revisit", {}, "at = [46, 7]", False),
        ("revisit", {"latitudes_deg": 46}, "at = [46, 7]", False),
        ("revisit", {"latitudes_deg": 46}, "satellites = 4", True),
        ("revisit", {"latitudes_deg": 46}, "add = 1", True),
        ("revisit", {"latitudes_deg": 46}, "seed = 1", False),
        ("missions", {}, "days = 3", False),
    ],
)
def test_a_setting_that_would_change_the_result_is_not_ignored_silently(
    tmp_path, function, options, line, is_noted
):
    (tmp_path / "area.json").write_text(json.dumps(SQUARE))
    path = write_study(tmp_path, f'mission = "landsat"\n{line}\n')
    notes = getattr(isoroute, function)(path, **options).notes
    texts = [note.text for note in notes if note.code == "setting-ignored"]
    assert len(texts) == (1 if is_noted else 0)
    assert all(f"does not use the study's {line.split()[0]}." in text for text in texts)


def test_a_search_of_orbits_notes_an_edge_across_the_antimeridian():
    across = {"type": "Polygon", "coordinates": [[[175, -20], [-178, -20], [-178, -10]]]}
    result = isoroute.repeat_orbits(
        altitude_km=(780, 790), max_days=10, swath_km=290, region=across
    )
    assert "antimeridian" in list_note_codes(result)
