"""Every part of the explorer's page describes the same settings and the same period."""

import re
import shlex
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from playwright.sync_api import expect

import isoroute

from browsing import (
    SERVER_MARKS,
    assert_matches_command,
    download,
    drop_file,
    enter,
    locate_map_point,
    read_pixel,
    wait_for_command,
    write_sites,
)
from support import DAY, make_tle, run, write_tle

pytestmark = SERVER_MARKS
SPAIN = "#mission=sentinel-2&ground=area&region=Spain"


def read_readout(page, across=0.5, down=0.5):
    page.mouse.move(*locate_map_point(page, across, down))
    return page.inner_text("#readout")


def test_the_map_of_an_orbit_that_never_repeats_agrees_with_the_cards(visit):
    page = visit("#mission=&ground=area&bbox_deg=-2,40,3,43&pin=mission%3Dsentinel-2")
    current, pinned = map(float, re.findall(r"([\d.]+) days", read_readout(page)))
    card_s = float(page.get_attribute("#effective_gap_s", "data-value"))
    assert current == pytest.approx(card_s / DAY, rel=0.03) and current > 3 * pinned
    for part in ("#period", "#legend"):
        expect(page.locator(part)).to_contain_text("the steady state")


def test_a_pinned_fleet_shares_the_window_that_the_other_fleet_needs(visit):
    page = visit(SPAIN)
    page.click("#pin")
    drop_file(page, write_tle(Path(), {"ONE": make_tle(1), "TWO": make_tle(2, motion=15.1)}))
    expect(page.locator("#period")).to_have_text("30 days from 2026-01-01")
    assert_matches_command(page)
    expect(page.locator("#legend")).to_contain_text("in 30 days from 2026-01-01")
    expected = isoroute.revisit("sentinel-2", region="Spain", start="2026-01-01", days=30)
    last_row = download(page, "#csv").read_text().splitlines()[-1].split(",")
    assert last_row[:2] == ["pinned: Sentinel-2", "all"]
    assert float(last_row[5]) == expected.overall.mean_gap_s


def test_cells_whose_longest_wait_is_cut_are_hatched_and_the_warning_is_in_view(visit):
    page = visit(
        "#mission=landsat&start=2026-03-01&days=20&altitude_km=640&ground=area&region=Spain"
    )
    expect(page.locator("#legend")).to_contain_text("the window cuts a longer wait")
    expect(page.locator("#warnings")).to_contain_text("edge of the window")
    expect(page.locator("#warnings")).to_be_in_viewport()
    colour_counts = {}
    for step in range(38, 62):
        x, y = locate_map_point(page, step / 100, 0.45)
        if "effective gap: 2" in (text := read_readout(page, step / 100, 0.45)):
            colours = {tuple(read_pixel(page, (x, y + k))) for k in range(6)}
            colour_counts.setdefault("cuts a longer wait" in text, []).append(len(colours))
    assert min(colour_counts[False]) == 1 < min(colour_counts[True])


def test_looks_of_fleets_with_different_cycles_are_compared_as_a_rate(visit):
    page = visit(f"{SPAIN}&mission=landsat&figure=looks&pin=mission%3Dsentinel-2")
    match = re.search(r"looks per 30 days: ([\d.]+) · pinned: ([\d.]+)", read_readout(page))
    both, pinned = map(float, match.groups())
    # Each track is flown by three Sentinels in 10 days, or by two Landsats in 16.
    assert pinned in (9, 18)
    assert min(abs(both - pinned - rate) for rate in (3.75, 7.5)) < 0.1


def test_a_changed_mission_is_labelled_and_its_own_value_restores_it(visit):
    page = visit(SPAIN)
    headline = page.inner_text("#headline")
    page.fill("#satellites-slider", "4")
    expect(page.locator("#fleet-label")).to_have_text("Sentinel-2, changed: Walker pattern 4/1/0")
    page.fill("#satellites-slider", "3")
    wait_for_command(page, "isoroute revisit sentinel-2 --region Spain")
    assert (page.inner_text("#headline"), page.inner_text("#fleet-label")) == (
        headline,
        "Sentinel-2",
    )
    enter(page, "altitude_km", 600)
    page.click("#restore")
    wait_for_command(page, "isoroute revisit sentinel-2 --region Spain")


def test_an_impossible_target_is_refused_beside_search(visit):
    page = visit("#mission=sentinel-2&view=design&ground=area&region=Kenya&target=1h")
    page.click("#search")
    expect(message := page.locator("[data-for=search]")).to_contain_text("out of reach")
    assert "--" not in message.inner_text()
    expect(page.locator("#headline")).to_have_text("Enter a target gap, then search.")


def test_the_command_beside_each_design_download_reproduces_the_design(visit):
    page = visit("#mission=landsat&view=design&ground=area&region=Kenya&target=5d")
    page.click("#search")
    expect(page.locator("#tle-command")).to_contain_text("--region Kenya")
    design_days = float(re.search(r"gap is ([\d.]+) days", page.inner_text("#headline"))[1])
    for button, command in (("design-study", "study"), ("tle", "tle"), ("xml", "xml")):
        path = download(page, f"#{button}")
        _, *arguments = shlex.split(page.inner_text(f"#{command}-command"))
        assert path.name in arguments
        days = re.search(r"([\d.]+) days apart", run(*arguments).out)[1]
        assert float(days) == pytest.approx(design_days, rel=0.01)


def test_the_default_clear_sky_warning_appears_only_for_sites_without_a_value(visit):
    page, header = visit("#mission=sentinel-2&view=looks"), "name,lat,lon,clear"
    drop_file(page, write_sites([("A", 47, 8, "30%"), ("B", 40, -4, "70%")], header))
    expect(page.locator("#site-table")).to_be_visible()
    assert "45%" not in page.inner_text("#top") + page.inner_text("#command")
    drop_file(page, write_sites([("A", 47, 8, "30%"), ("B", 40, -4, "")], header, "some.csv"))
    expect(page.locator("#warnings")).to_contain_text("for 1 of its sites")


def test_only_looks_that_are_still_to_come_are_listed_and_counted(visit):
    page = visit("#mission=jpss&view=looks&ground=at&at=46.95,7.45&days=2", isolated=True)
    today = isoroute.overpasses("jpss", at=(46.95, 7.45), start="2026-12-10", days=2).overpasses
    page.clock.set_fixed_time(afternoon := datetime(2026, 12, 10, 15, tzinfo=UTC))
    page.reload()
    expect(page.locator("#command")).to_contain_text("--start 2026-12-10T15:00:00Z")
    looks = assert_matches_command(page).overpasses
    next_look = next(look for look in today if look.time > afternoon)
    assert today[0].time < afternoon and abs(looks[0].time - next_look.time) < timedelta(seconds=1)
    assert looks[0].chance_so_far == pytest.approx(0.45)
    headline = page.inner_text("#headline")
    assert headline.startswith("Next look") and f"{looks[0].local_time:%H:%M}" in headline


def test_the_full_answer_replaces_a_draft_when_a_slider_returns_to_its_start(visit):
    page = visit("#mission=sentinel-2&swath_km=500")
    headline = page.inner_text("#headline")

    def mark_draft(route):
        route.fulfill(json=route.fetch().json() | {"headline": ["A draft."]})

    page.route(re.compile("draft=yes"), mark_draft)
    # A slider that ends where it started reports no change event.
    page.evaluate(
        """() => new Promise((resolve) => {
          const headline = document.getElementById("headline");
          new MutationObserver(() => headline.textContent === "A draft." && resolve())
            .observe(headline, { childList: true });
          for (const value of [700, 500]) {
            const slider = Object.assign(document.getElementById("swath_km-slider"), { value });
            slider.dispatchEvent(new Event("input"));
          }
        })"""
    )
    expect(page.locator("#headline")).to_have_text(headline)


def test_a_legend_has_no_scale_for_values_that_do_not_exist(visit):
    page = visit("#mission=&ground=area&region=Norway&inclination_deg=30")
    assert page.locator("#legend > *").all_inner_texts() == [
        "effective gap",
        "in the steady state",
        "no coverage",
    ]
    for ground in ("ground=at&at=-33,151", "ground=area&region=Kenya"):
        page = visit(f"#mission=sentinel-2&{ground}&clear=40%25&figure=max")
        expect(page.locator("#legend")).to_contain_text("Under clouds there is no longest gap")


def test_the_charts_show_the_ground_that_a_pinned_fleet_never_sees(visit):
    page = visit("#mission=sentinel-2&south=0&north=20&pin=mission%3Dsentinel-2%26swath_km%3D50")
    traces = page.evaluate("document.getElementById('by-latitude').data")
    (unseen,) = (trace["y"] for trace in traces if trace["name"] == "no coverage, pinned")
    pinned = isoroute.revisit("sentinel-2", swath_km=50, latitudes_deg="0:20")
    assert unseen == pytest.approx([1 - row.coverage for row in pinned.latitudes])
    expect(page.locator("#distribution + p")).to_contain_text("pinned fleet never sees")


def test_a_strip_across_the_antimeridian_has_no_edge_there(visit):
    page = visit("#mission=sentinel-2&view=looks&ground=at&at=-17,179.9&start=2026-12-01&days=10")
    x, y = locate_map_point(page, 0.5, 0.55)
    # A tenth of a degree is about 7 pixels, so these pixels lie on both sides of 180°.
    colours = {tuple(read_pixel(page, (x + offset, y))) for offset in range(14)}
    assert min(colour[3] for colour in colours) > 0
    assert max(colour[3] for colour in colours) < 200
