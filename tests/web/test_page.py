"""The explorer with bad input, by keyboard, on a phone and in dark mode."""

from pathlib import Path
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from browsing import (
    SERVER_MARKS,
    assert_matches_command,
    drop_file,
    enter,
    locate_map_point,
    read_pixel,
    reopen_and_compare,
    wait_for_command,
    wait_until_idle,
)
from support import HOSTILE_NAMES, make_tle, write_tle

pytestmark = SERVER_MARKS


@pytest.mark.parametrize(
    ("field", "text", "error_key", "expected"),
    [
        ("swath_km", "9000", "swath_km", "past the horizon"),
        ("altitude_km", "high", "altitude_km", "high is not"),
        ("satellites", "5000", "walker", "from 1 to 1,000"),
        ("days", "9999", "days", "limit of 3,660"),
        ("clear", "150", "clear", "150%"),
        ("place", "Atlantisss", "at", "known town"),
        ("place", "/etc/hosts", "at", "/etc/hosts"),
    ],
)
def test_an_error_appears_beside_its_field_and_the_last_result_stays(
    visit, field, text, error_key, expected
):
    page = visit()
    headline = page.inner_text("#headline")
    page.fill(f"#{field}", text)
    page.press(f"#{field}", "Enter")
    expect(message := page.locator(f"[data-for~={error_key}]:visible")).to_contain_text(expected)
    assert message.is_visible() and "--" not in message.inner_text()
    assert (page.inner_text("#headline"), page.input_value(f"#{field}")[:3]) == (headline, text[:3])


def test_a_bad_file_or_target_is_refused_beside_its_field(visit):
    page = visit("#view=design&mission=landsat")
    (path := Path("notes.txt")).write_text("Nothing flies here.")
    page.set_input_files("#file", path)
    expect(page.locator("[data-for~=file]")).to_contain_text("notes.txt")
    for target, expected in (("", "Enter a target gap"), ("soon", "soon is not")):
        page.fill("#target", target)
        page.click("#search")
        expect(page.locator("[data-for~=max_gap_s]")).to_contain_text(expected)


def test_names_from_files_are_never_rendered_as_html(visit):
    page, markup = visit("#ground=at&at=10,10"), "<img src=x onerror=alert(1)>"
    names = [*HOSTILE_NAMES, markup]
    fleet = {name: make_tle(k + 1, node=50 * k) for k, name in enumerate(names)}
    drop_file(page, write_tle(Path(), fleet, f"{markup}.tle"))
    expect(page.locator("#picked")).to_have_text("5 of 5 selected")
    (sites := Path("-sites.csv")).write_text(f"name,lat,lon\n{markup},10,10\n")
    drop_file(page, sites)
    expect(page.locator("#headline")).to_contain_text(markup)
    assert_matches_command(page)
    page.mouse.move(*locate_map_point(page, 0.5, 0.5))
    expect(page.locator("#readout")).to_contain_text(markup)
    page.click("nav >> text=Overpasses")
    page.fill("#start", "2026-01-01")
    expect(page.locator("#command")).to_contain_text("--start 2026-01-01")
    assert_matches_command(page)
    assert all(name in page.inner_text("#tables") for name in names)
    assert page.locator("body img, body script").count() == 0


def test_a_url_with_plain_element_sets_opens_and_a_damaged_url_is_reported(visit):
    text = write_tle(Path(), {"ONE": make_tle(1), "TWO": make_tle(2, node=90)}).read_text()
    page = visit("#" + urlencode({"file": "fleet.tle", "elements": text, "select": "TWO"}))
    wait_for_command(page, "isoroute revisit fleet.tle --select TWO --swath 300")
    assert_matches_command(page)
    assert "cut short" in visit("#files=eJyrVkrNSc1").inner_text("#headline")


def test_the_back_button_returns_to_the_last_view(visit):
    page = visit()
    page.wait_for_timeout(300)
    page.mouse.click(*locate_map_point(page, 0.5, 0.3))
    page.wait_for_url("**/#*looks*")
    page.go_back()
    wait_for_command(page, "isoroute revisit sentinel-2")


def test_the_keyboard_alone_picks_a_point_draws_a_box_and_moves_a_slider(visit):
    page = visit()

    def tab_to(selector, key="Tab"):
        for _ in range(80):
            page.keyboard.press(key)
            if page.evaluate("(selector) => document.activeElement.matches(selector)", selector):
                return
        pytest.fail(f"Tab does not reach {selector}.")

    def press(*keys):
        for key in keys:
            page.keyboard.press(key)
            # Wait for the map's panning animation.
            page.wait_for_timeout(400)

    tab_to("#swath_km-slider")
    press("ArrowRight")
    wait_for_command(page, "isoroute revisit sentinel-2 --swath 295")
    tab_to("#map")
    expect(page.locator("#readout")).to_contain_text("0.0°N 0.0°E · effective gap")
    press("Enter")
    expect(page.locator("#command")).to_contain_text("--at 0,0")
    tab_to(".scroll-area")
    press("ArrowDown", "ArrowDown")
    assert page.locator("tbody tr").nth(1).get_attribute("aria-current") == "true"
    tab_to("#draw-box", "Shift+Tab")
    press("Enter", "Enter", "ArrowRight", "ArrowUp", "Enter")
    expect(page.locator("#command")).to_contain_text("--bbox 0,0,")
    assert_matches_command(page)


def test_a_phone_needs_no_sideways_scrolling_in_any_view(visit):
    page = visit(viewport={"width": 320, "height": 700}, has_touch=True)
    assert page.evaluate("document.documentElement.scrollWidth") == 320
    page.touchscreen.tap(*locate_map_point(page, 0.55, 0.35))
    expect(page.locator("tbody tr").first).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 320
    page.click("text=Design a fleet")
    for section in ("Satellites", "Orbit and sensor", "Dates"):
        page.click(f"#controls summary:has-text('{section}')")
    assert page.evaluate("document.documentElement.scrollWidth") == 320
    reopen_and_compare(visit, page)


def compute_contrast(first, second):
    """Compute the WCAG 2 contrast ratio of two #rrggbb colours."""

    def compute_luminance(colour):
        channels = [int(colour[k : k + 2], 16) / 255 for k in (1, 3, 5)]
        linear = [c / 12.92 if c < 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]

    dark, light = sorted(map(compute_luminance, (first, second)))
    return (light + 0.05) / (dark + 0.05)


def test_both_colour_schemes_are_readable_and_the_charts_follow_a_switch(visit):
    page = visit()
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        paper, panel, *inks = page.evaluate(
            """(names) => names.map(
              (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`))""",
            ["paper", "panel", "ink", "faint", "accent", "error"],
        )
        assert (compute_contrast(paper, "#000000") < 2) == (scheme == "dark")
        assert min(compute_contrast(ink, ground) for ink in inks for ground in (paper, panel)) > 4.5
        expect(page.locator("#distribution .main-svg").first).to_have_css(
            "background-color", "rgb({}, {}, {})".format(*bytes.fromhex(paper[1:]))
        )
        wait_until_idle(page)
        assert read_pixel(page, locate_map_point(page, 0.5, 0.5))[3] == 255


@pytest.mark.parametrize(
    ("field", "text", "expected"),
    [
        ("south", "100", "100 is not a latitude"),
        ("north", "up", "up is not a latitude"),
        ("planes", "x", "x is not a whole number"),
        ("satellites", "2.5", "2.5 is not a whole number"),
    ],
)
def test_only_the_field_with_the_bad_value_is_marked(visit, field, text, expected):
    page = visit()
    page.click("text=More settings")
    enter(page, field, text)
    assert [
        control.get_attribute("id") for control in page.locator("[aria-invalid=true]").all()
    ] == [field]
    expect(page.locator(f"#{field} ~ .error")).to_contain_text(expected)


def test_a_dropped_picture_is_called_a_picture(visit):
    page = visit()
    page.screenshot(path=(path := Path("map.png")))
    drop_file(page, path)
    expect(page.locator("[data-for=ground-file]")).to_contain_text("this is a picture")


def test_a_lost_server_is_not_blamed_on_a_setting_and_can_be_retried(visit):
    page = visit()
    # A failed request would be logged as a console error, so the page's fetch fails instead.
    page.evaluate("() => { window.realFetch = fetch; window.fetch = () => Promise.reject(); }")
    enter(page, "swath_km", 400)
    expect(page.locator("[data-for=general]")).to_contain_text("server is not responding")
    assert "Correct" not in page.inner_text("#top")
    assert page.locator("[aria-invalid=true]").count() == 0
    page.evaluate("() => { window.fetch = window.realFetch; }")
    page.click("#retry")
    wait_for_command(page, "isoroute revisit sentinel-2 --swath 400")
    expect(page.locator("[data-for=general]")).to_be_empty()


def test_a_suggested_town_that_shares_its_name_can_be_picked(visit):
    page = visit()
    page.fill("#place", "Victoria")
    option = page.locator("#suggestions option[value^='Victoria, Philippines']").first
    page.fill("#place", option.get_attribute("value"))
    page.press("#place", "Enter")
    expect(page.locator("#headline")).to_contain_text("Victoria, Philippines")
    assert_matches_command(page)


def test_a_phone_shows_the_answer_after_go(visit):
    page = visit(viewport={"width": 320, "height": 568}, has_touch=True)
    page.fill("#place", "Hobart")
    page.evaluate("document.getElementById('place').scrollIntoView()")
    page.tap("#find")
    expect(page.locator("#headline")).to_contain_text("Next look at Hobart")
    expect(page.locator("#headline")).to_be_in_viewport(ratio=1)


def test_the_caveat_of_a_look_and_the_whole_table_are_in_view_at_1280_pixels(visit):
    address = "#mission=sentinel-2&mission=landsat&view=looks&ground=at&at=Hobart&start=2026-12-01"
    page = visit(address, viewport={"width": 1280, "height": 720})
    expect(caveat := page.locator("#warnings li").first).to_contain_text("[1] ")
    for element in (caveat, page.locator(".mark").first, page.locator("th").last):
        expect(element).to_be_in_viewport(ratio=0.99)


def test_the_skip_link_leads_to_the_result_and_keeps_the_settings(visit):
    page = visit("#mission=landsat")
    page.keyboard.press("Tab")
    expect(page.get_by_text("Skip to the result")).to_be_in_viewport()
    page.keyboard.press("Enter")
    expect(page.locator("#top")).to_be_focused()
    assert page.url.endswith("#mission=landsat")
