"""Tests of tables of Keplerian elements, as spreadsheets and other programs save them."""

import math
import re
from datetime import datetime

import numpy as np
import openpyxl
import pytest
from pytest import approx
from skyfield import framelib, sgp4lib
from skyfield.api import load
from skyfield.elementslib import OsculatingElements
from skyfield.units import Distance, Velocity

import isoroute
from isoroute import InputError

import oracle
from orbit_files import TABLE, locate_km, measure_error_km, read_spacecraft
from samples import SAVE_VARIANTS
from support import DAY, HOUR, get_main_figures, run

HEADER, *ROWS = TABLE.splitlines()
EPOCH_S = 59 * DAY + 6 * HOUR
TIMES_S = EPOCH_S + np.arange(0, DAY, 777.0)
EXPECTED = read_spacecraft(TABLE)
#: The true anomalies of the two rows, from the oracle's solution of Kepler's equation.
TRUE_ANOMALIES = [
    math.degrees(math.atan2(y, x))
    for e, mean in ((0.001, 10), (0.72, 200.25))
    for (x, y, _) in oracle.elliptical(1e9, e, 0, perigee=0, anomaly=mean)(np.zeros(1))[0]
]


def assert_is_the_table(fleet):
    assert [spacecraft.name for spacecraft in fleet] == ["ALPHA", "BETA 2"]
    for spacecraft, expected in zip(fleet, EXPECTED, strict=True):
        assert locate_km(spacecraft, TIMES_S) == approx(locate_km(expected, TIMES_S), abs=0.01)


def test_mean_elements_follow_secular_j2_from_their_epoch():
    """The oracle's node lacks the terms of second order, which move a low orbit by 0.3 km a day."""
    for spacecraft, row in zip(EXPECTED, ROWS, strict=True):
        flight = oracle.elliptical(*map(float, row.split(",")[1:7]))
        assert (
            measure_error_km(spacecraft, lambda t, flight=flight: flight(t - EPOCH_S), TIMES_S)
            < 0.5
        )


@pytest.mark.parametrize("saved", SAVE_VARIANTS)
def test_any_way_of_saving_reads_the_same(tmp_path, saved):
    (path := tmp_path / "fleet.csv").write_bytes(SAVE_VARIANTS[saved](TABLE))
    assert_is_the_table(read_spacecraft(path))


def with_header(header):
    return "\n".join([header, *ROWS])


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\n" + TABLE.replace(",", ";").replace(".", ",") + ";;;;;;;\n",
        TABLE.replace(",", "\t").replace("26560.5", "26,560.5"),
        TABLE.replace(",", ";").replace("26560.5", "26 560,5").replace("7078.137", "7.078,137"),
        TABLE.replace(",", "   "),
        "\n".join(f"| {row.replace(',', ' | ')} |" for row in (HEADER, "---," * 7 + "---", *ROWS)),
        "\n".join(f'"{row}"'.replace(",", '","') for row in (HEADER, *ROWS)),
        "\n".join([HEADER, ",[km],[-],[deg],[deg],[deg],[deg],UTC", ROWS[0], "# spare", ROWS[1]]),
        TABLE.replace("2026-03-01T06:00:00", "1 Mar 2026 06:00:00.000"),
        TABLE.replace("2026-03-01T06:00:00", "01.03.2026 06:00"),
        with_header(
            "Satellite,Semi-major Axis (km),Eccentricity,Inclination (deg),RAAN (deg),"
            "Arg of Perigee (deg),Mean Anomaly (deg),Time (UTCG)"
        ),
        with_header("id,Sat.SMA,Sat.ECC,Sat.INC,Sat.RAAN,Sat.AOP,Sat.MA,Sat.UTCGregorian"),
        with_header("Name,a [km],e,i [°],Ω [°],ω [°],M [°],Epoch (UTC)"),
        with_header(
            "OBJECT_NAME,SEMI_MAJOR_AXIS,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,"
            "ARG_OF_PERICENTER,MEAN_ANOMALY,EPOCH"
        ),
        TABLE.replace(",a,", ",a_m,")
        .replace("7078.137", "7078137")
        .replace("26560.5", "2.65605e7"),
        TABLE.replace(",a,", ",altitude,")
        .replace("7078.137", "700")
        .replace("26560.5", "20182.363"),
        TABLE.replace(",a,e,", ",perigee,apogee,")
        .replace("7078.137,0.001", "692.921863,707.078137")
        .replace("26560.5,0.72", "1058.803,39305.923"),
        TABLE.replace(",i,", ",i (rad),")
        .replace("98.2", repr(math.radians(98.2)))
        .replace("63.4", repr(math.radians(63.4))),
        TABLE.replace(",ma,", ",true anomaly,")
        .replace(",10,", f",{TRUE_ANOMALIES[0]},")
        .replace("200.25", repr(TRUE_ANOMALIES[1])),
    ],
    ids=lambda text: re.sub(r"\W+", " ", text[:60], flags=re.ASCII),
)
def test_the_usual_headings_units_and_separators_agree(text):
    assert_is_the_table(read_spacecraft(text))


def test_a_workbook_and_records_are_tables_too(tmp_path):
    cells = [row.split(",") for row in ROWS]
    rows = [
        [name, *map(float, numbers), datetime.fromisoformat(epoch)]
        for name, *numbers, epoch in cells
    ]
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Orbits")
    for row in (["Phase A baseline"], [], HEADER.split(","), *rows):
        sheet.append(row)
    book.save(path := tmp_path / "fleet.xlsx")
    assert_is_the_table(read_spacecraft(path))
    assert_is_the_table(
        read_spacecraft(elements=[dict(zip(HEADER.split(","), row, strict=True)) for row in rows])
    )
    sheet["C5"] = 1.2
    book.save(path)
    with pytest.raises(InputError, match=r"fleet.xlsx, line 5: e = 1.2 is outside 0 to 0.99"):
        read_spacecraft(path)


def test_a_table_of_circular_orbits_has_the_steady_state_of_the_same_flags():
    table = "altitude,i,raan,ma\n550,53,0,0\n550,53,180,90\n"
    options = {"swath_km": 800, "latitudes_deg": "20:50"}
    by_table = isoroute.revisit(table, **options)
    by_flags = isoroute.revisit(
        altitude_km=550, inclination_deg=53, positions_deg=["0:0", "180:90"], **options
    )
    assert by_table.engine == "vector"
    assert get_main_figures(by_table.overall) == approx(
        get_main_figures(by_flags.overall), rel=1e-9
    )


def test_the_epoch_option_dates_a_table_without_epochs_and_starts_the_window():
    undated = TABLE.replace(",epoch", "").replace(",2026-03-01T06:00:00", "")
    assert_is_the_table(read_spacecraft(undated, epoch="2026-03-01T06:00"))
    result = isoroute.revisit(undated, epoch="2026-03-01T06:00", min_elevation_deg=10, at=(50, 0))
    assert f"{result.window.start:%Y-%m-%d %H}" == "2026-03-01 06"
    with pytest.raises(InputError, match="have their own"):
        read_spacecraft(TABLE, epoch="2026-05-01")


def test_osculating_elements_in_j2000_follow_an_integration_and_mean_ones_do_not():
    state = np.array([[6900, 0, 0], [0, -1, 7.55]])
    flight, t = oracle.integrate_flight(*state, 2 * DAY), load.timescale().utc(2026, 1, 1)
    position, velocity = state @ (framelib.ICRS_to_J2000 @ sgp4lib.TEME.rotation_at(t).T).T
    elements = OsculatingElements(Distance(km=position), Velocity(km_per_s=velocity), t, oracle.MU)
    angles = ("inclination", "longitude_of_ascending_node", "argument_of_periapsis", "true_anomaly")
    cells = [elements.semi_major_axis.km, elements.eccentricity]
    cells += [getattr(elements, name).degrees for name in angles]
    table = "a,e,i,raan,argp,ta\n" + ",".join(map(str, cells))
    (converted,), (mistaken,) = read_spacecraft(table, osculating=True), read_spacecraft(table)
    time_s = np.arange(0, 2 * DAY, 500)
    assert measure_error_km(converted, flight, time_s) < 12
    assert measure_error_km(mistaken, flight, time_s) > 2000
    # At the node of a polar orbit, the periodic term is 1.5 J2 R²/a sin²i.
    altitudes_km = [entry.reference_ephemeris.orbit.altitude_km for entry in (mistaken, converted)]
    assert altitudes_km[0] - altitudes_km[1] == approx(9.37, abs=0.1)


@pytest.mark.parametrize("command", ["revisit", "overpasses", "map"])
@pytest.mark.parametrize(
    ("flags", "phrase"),
    [((), "mean elements of date"), (["--osculating"], "osculating elements in J2000, and")],
)
def test_the_answer_says_which_elements_it_assumed(tmp_path, command, flags, phrase):
    (path := tmp_path / "fleet.csv").write_text(TABLE)
    result = run(command, path, *flags, "--swath", 300, "--bbox", "5,45,7,47", "--days", 1)
    assert f"fleet.csv is read as {phrase}" in " ".join(result.out.split())


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (TABLE.replace("26560.5", "26560500"), 3, r"a = 26560500 .* put \(m\) in the heading"),
        (
            TABLE.replace("7078.137", "700"),
            2,
            'inside the Earth. If it is an altitude, name it "alt',
        ),
        (TABLE.replace("0.72", "0.76"), 3, "perigee is at -4 km, inside the atmosphere"),
        (TABLE.replace("63.4", "190"), 3, "i = 190 is outside 0 to 180"),
        (TABLE.replace("40.5", ""), 2, 'raan = "" is not a number'),
        (TABLE.replace("40.5", "40,5"), 2, "the row has 9 cells"),
        (TABLE.replace("2026-03-01T06:00:00", "03/01/2026"), 2, "day/month or month/day"),
        (TABLE.replace("raan", "lan"), 1, "no column gives the right ascension"),
        (TABLE.replace(",e,", ",ecn,"), 1, r"no column gives the eccentricity \(e\)"),
        (TABLE.replace("argp", "inc"), 1, 'the columns "i" and "inc" mean the same'),
        (TABLE.replace(",a,", ",a (ft),"), 1, "the unit ft"),
        (TABLE.replace("argp", "remark"), 2, "has no argument of perigee"),
        ("\n".join([ROWS[0], HEADER, ROWS[1]]), 1, "is above the header"),
        (TABLE + ROWS[0].replace("T06", "T07"), 4, "ALPHA is listed at a second epoch"),
        (
            "time,a,i,raan,ma\n" + "".join(f"2026-01-01T00:0{k},7000,98,0,{k}\n" for k in range(3)),
            3,
            "one satellite at several times",
        ),
        ("altitude,i,raan,ma,repeat\n700,98,0,0,143/10", 2, "not on the repeat cycle 143/10"),
        (HEADER + "\n", 1, "no satellites below"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_fault_is_named_with_its_line(tmp_path, text, line, cause):
    (path := tmp_path / "fleet.csv").write_text(text)
    result = run("revisit", path, "--swath", 100)
    assert result.status == 2
    assert re.search(rf"fleet.csv, line {line}: .*{cause}", result.err), result.err


def test_unused_columns_and_likely_radians_get_warnings():
    result = isoroute.missions("a,i,raan,ma,swath\n7000,1.71,3.1,0.5,120\n")
    assert [note.code for note in result.notes] == ["unit-guessed", "columns-ignored"]


def test_only_a_table_can_be_osculating():
    with pytest.raises(InputError, match="no source is one"):
        isoroute.revisit(altitude_km=500, swath_km=100, osculating=True)


def test_a_study_holds_the_table_with_its_selection(tmp_path):
    (path := tmp_path / "fleet.csv").write_text(TABLE)
    result = isoroute.revisit(
        path, select="beta*", osculating=True, min_elevation_deg=10, at=(60, 0)
    )
    result.save(tmp_path / "study.toml")
    path.unlink()
    again = isoroute.revisit(tmp_path / "study.toml")
    assert again.orbits == result.orbits and len(again.orbits) == 1
    assert again.overall.mean_gap_s == result.overall.mean_gap_s
