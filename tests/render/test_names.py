"""Tests that names in any script keep their spelling, and that tables of them align."""

import json

import pytest

from isoroute.render.page import Page, Table, format_page_as_text

from places import parse_at_option, write_place_file
from support import run

#: Khorramabad in Persian: seven letters, with a zero-width non-joiner after the third.
PERSIAN = "خرم\u200cآباد"
#: Two Devanagari letters, joined by a combining mark and a zero-width joiner.
HINDI = "क्\u200dष"


@pytest.mark.parametrize("suffix", ["txt", "csv", "json", "geojson", "kml", "ics", "toml"])
def test_a_joiner_is_kept_in_every_output(suffix, tmp_path):
    sites = write_place_file(tmp_path, f"name,lat,lon\n{PERSIAN},33.49,48.36\n")
    path = tmp_path / f"looks.{suffix}"
    places = "--at", sites, "--at", f"{HINDI}=20,77"
    run("overpasses", "sentinel-2", *places, "--start", "2026-06-01", "--days", 5, "--output", path)
    text = path.read_text(encoding="utf-8")
    if suffix.endswith("json"):
        text = json.dumps(json.loads(text), ensure_ascii=False)
    assert PERSIAN in text and HINDI in text


@pytest.mark.parametrize("control", ["\x1b", "\x9b", "\u202e", "\u2028"])
def test_a_character_that_controls_the_display_becomes_a_space(control):
    assert parse_at_option((f"{PERSIAN}{control}2", 33, 48)).names == (f"{PERSIAN} 2",)


def test_direction_marks_around_coordinates_are_ignored():
    assert parse_at_option("\u200f33.5\u200e, \u200e48.25").to_rows()[0][1:] == (33.5, 48.25)


def test_a_table_aligns_by_terminal_columns():
    widths = {PERSIAN: 7, HINDI: 2, "東京": 4, "A\u030are": 3, "Zürich": 6}
    table = Table(["place", "n"], [[name, "1"] for name in widths], text_columns=[0])
    assert format_page_as_text(Page(["Sites"], [table])).splitlines()[2:] == [
        "place    n",
        "-------  -",
        *(f"{name}{' ' * (9 - width)}1" for name, width in widths.items()),
    ]
