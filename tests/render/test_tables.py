"""Printed tables use one unit per column and agree with their headlines; assumptions stay short."""

import re

import pytest

import isoroute
from isoroute.base.quantities import format_duration, format_upper_bound
from isoroute.commands.result import get_view
from isoroute.render.page import DurationCell, Page, Table, format_page_as_text

from support import DAY, EXAMPLES, HOUR, run

DURATION = re.compile(r"(?<![\d.,])[\d.,]+ (s|min|h|days)\b")
MISSIONS = [
    *("landsat", "sentinel-1", "sentinel-2", "sentinel-3", "sentinel-5p", "jpss", "metop"),
    *("enmap", "prisma", "pleiades", "pleiades-neo", "nisar", "alos"),
]
WALKER = {"altitude_km": 550, "inclination_deg": 53, "off_nadir_deg": 30}
#: In most of these, the durations in one column range from minutes or hours to days.
RESULTS = {
    "belt": lambda: isoroute.revisit("sentinel-2", latitudes_deg="-82:-20"),
    "parallel": lambda: isoroute.revisit("sentinel-2", latitudes_deg=47),
    "sites": lambda: isoroute.revisit("sentinel-2", "landsat", at=EXAMPLES / "plots.csv"),
    "clouds": lambda: isoroute.revisit("sentinel-2", at=[(5, 7), (-78, 7)], clear="40%"),
    "latency": lambda: isoroute.revisit("sentinel-2", at=[(-40, 7), (70, 9)], station=(78, 15)),
    "daylight": lambda: isoroute.revisit(
        "sentinel-2", latitudes_deg=[0, -78], clock="daylight", start="2026-01-01", days=20
    ),
    "explain": lambda: isoroute.explain("meteor-m", latitudes_deg=55, geometry="paper"),
    "orbits": lambda: isoroute.repeat_orbits(altitude_km="600:700", max_days=5, swath_km=900),
    "trade": lambda: isoroute.trade(**WALKER, latitudes_deg=40, vary={"walker": [1, 24]}),
    "design": lambda: isoroute.design_constellation("meteor-m", latitudes_deg=50, target_s="12h"),
    "map": lambda: isoroute.revisit_map("sentinel-2", bbox_deg=(0, 0, 9, 80), resolution_deg=3),
    "overpasses": lambda: isoroute.overpasses("sentinel-2", at=(70, 9), start="2026-06-01"),
}


def test_a_column_takes_the_unit_of_its_headline_row_or_else_of_its_range():
    rows = [[DurationCell(seconds)] for seconds in (600, 6 * HOUR, 5 * DAY, None)]
    assert Table(["gap"], rows).format_rows() == [["0.17 h"], ["6.00 h"], ["120 h"], ["-"]]
    in_days = Table(["gap"], rows, headline_row=2).format_rows()
    assert in_days == [["0.0069 days"], ["0.25 days"], ["5.00 days"], ["-"]]


@pytest.mark.parametrize(
    ("seconds", "nearest", "upper_bound"),
    [
        (5 * DAY, "5.00 days", "5.00 days"),
        (5 * DAY + 1, "5.00 days", "5.01 days"),
        (10 * DAY, "10.0 days", "10.0 days"),
        (82.4 * HOUR, "3.43 days", "3.44 days"),
    ],
)
def test_a_bound_is_rounded_up_unless_it_is_exact(seconds, nearest, upper_bound):
    assert (format_duration(seconds), format_upper_bound(seconds)) == (nearest, upper_bound)


def test_a_line_never_breaks_between_a_number_and_its_unit():
    text = format_page_as_text(Page(["x" * 95 + " 7.41 h apart"], []))
    assert text.splitlines()[1] == "7.41 h apart"


@pytest.mark.slow
@pytest.mark.parametrize("name", RESULTS)
def test_each_column_has_one_unit_and_the_headline_quotes_the_table(name):
    page = get_view(RESULTS[name]()).build_page()
    durations = set()
    for table in page.tables:
        for column in zip(*table.format_rows(), strict=True):
            matches = [match for cell in column if (match := DURATION.fullmatch(cell))]
            assert len({match[1] for match in matches}) <= 1, column
            durations |= {match[0] for match in matches}
    assert durations
    if name not in ("map", "overpasses"):
        # The window and the target are inputs, and explain tabulates no mean.
        headline = re.sub(r"in \d+ days|target of \S+ \S+", "", page.headline[0])
        quoted = [match[0] for match in DURATION.finditer(headline)]
        assert quoted and set(quoted[-1:] if name == "explain" else quoted) <= durations


def get_printed_assumptions(text):
    return text.split("Assumptions\n")[1].split("\n\n")[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [
        "revisit --lat 45 --days 5",
        "overpasses --at 45,7 --start 2026-12-01 --days 1",
        "map --bbox 5,44,8,46 --days 2",
        "trade --lat 45 --vary days=4,5",
    ],
)
def test_long_lists_of_assumptions_are_summarised_unless_verbose(arguments):
    command = [*arguments.split(), *MISSIONS]
    short = get_printed_assumptions(run(*command).out)
    full = get_printed_assumptions(run(*command, "--verbose").out)
    assert len(short.splitlines()) <= 12 and "--verbose" in short and "--verbose" not in full
    assert "13 orbits" in short and "tasking are not modelled" in short
    assert "2,600 km swath" in full and "2,600 km swath" not in short
    in_json = run(*command, "--format", "json").json["assumptions"]
    assert all(line in " ".join(full.split()) for line in in_json)
    assert any("2,600 km swath" in line for line in in_json)


def test_a_python_result_points_to_its_attribute_and_saves_every_assumption(tmp_path):
    result = isoroute.revisit(*MISSIONS, latitudes_deg=45, days=5)
    assert "`assumptions`" in repr(result) and "--verbose" not in repr(result)
    result.save(path := tmp_path / "result.txt")
    saved = " ".join(path.read_text(encoding="utf-8").split())
    assert all(line in saved for line in result.assumptions)


def test_a_single_mission_prints_all_its_assumptions():
    arguments = ("revisit", "landsat", "--lat", 45, "--days", 20)
    assert run(*arguments).out == run(*arguments, "--verbose").out


def test_missions_that_share_a_date_or_a_note_share_a_line():
    lines = isoroute.revisit("enmap", "prisma", latitudes_deg=45).assumptions
    assert sum("enmap and prisma" in line for line in lines) == 2
    assert sum("not acquisition" in line for line in lines) == 1
