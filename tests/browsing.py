"""Helpers that drive the explorer in a browser, and compare its page with the command line."""

import re
import shlex
import shutil
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import pytest

import isoroute

from support import COMMAND, run

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
SERVER_MARKS = [pytest.mark.slow, pytest.mark.xdist_group("explorer")]
_NOW = re.compile(r"\d{4}-\d\d-\d\d[T ][\d:]+")


class Server(NamedTuple):
    address: str
    process: subprocess.Popen


@contextmanager
def start_server(**pipes):
    """Run `isoroute serve` on a free port, and yield its address and process."""
    command = [*COMMAND, "serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **pipes) as process:
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+/", process.stdout.readline())[0]
            yield Server(address, process)
        finally:
            process.terminate()


def wait_until_idle(page):
    page.wait_for_selector("body[aria-busy=false]")


def wait_for_command(page, command):
    """Wait until the page shows the result of this command line, in which NOW is any time."""
    from playwright.sync_api import expect

    # A list of the next overpasses starts at the moment of its request.
    pattern = re.escape(command).replace("NOW", r"[\d-]+T[\d:]+Z")
    expect(page.locator("#command")).to_have_text(re.compile(f"^{pattern}$"))
    wait_until_idle(page)


def assert_matches_command(page):
    """Check that the page's command and Python call reproduce its text, and return the result."""
    wait_until_idle(page)
    ran = run(*shlex.split(page.text_content("#command"))[1:])
    result = eval(page.text_content("#python"), {"isoroute": isoroute})
    assert (ran.status, ran.out) == (0, f"{result}\n"), ran.err
    shown = f"{page.text_content('#headline')} {page.text_content('#detail')}"
    if re.match("Next |First ", shown):
        shown = page.text_content("#detail")
    assert shown.split() == ran.out.partition("\n\n")[0].split()
    output = " ".join(ran.out.split())
    notes = page.locator("#warnings li").all_text_contents()
    assert [text for text in result.warnings if text not in " ".join([shown, *notes])] == []
    notes = [re.sub(r"^\[\d+\] ", "", note) for note in notes if "global mean" not in note]
    assert [note for note in notes if " ".join(note.split()) not in output] == []
    return result


def reopen_and_compare(visit, page):
    """Open the page's URL in a new tab, check that it matches, and return it."""
    wait_until_idle(page)
    page.wait_for_timeout(500)
    reopened = visit(page.url)
    for part in ("#headline", "#detail", "#command", "#tables", "#figures", "#legend"):
        if page.locator(part).is_visible():
            # A list of the next overpasses starts when its page is opened.
            before, after = (_NOW.sub("", tab.text_content(part)) for tab in (page, reopened))
            assert after == before
    return reopened


def enter(page, field, text):
    """Type a value into a field, press Enter, and wait for the page's response."""
    page.fill(f"#{field}", str(text))
    page.press(f"#{field}", "Enter")
    wait_until_idle(page)


def write_sites(rows, header="name,lat,lon", name="sites.csv"):
    """Write a site list in the working folder, and return its path."""
    path = Path(name)
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
    return path


def download(page, button):
    """Click a download button, and return the path of the saved file."""
    with page.expect_download() as saved:
        page.click(button)
    saved.value.save_as(path := Path(saved.value.suggested_filename).resolve())
    return path


def locate_map_point(page, across, down):
    """Return the screen position at these fractions of the map's width and height."""
    page.locator("#map").scroll_into_view_if_needed()
    box = page.locator("#map").bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def read_pixel(page, point):
    """Return the red, green, blue and alpha of the result layer at a screen position."""
    return page.evaluate(
        """([x, y]) => {
          const canvas = document.getElementById("result-layer");
          const box = canvas.getBoundingClientRect();
          const pixel = [x - box.x, y - box.y].map((offset) => offset * canvas.width / box.width);
          return [...canvas.getContext("2d").getImageData(...pixel, 1, 1).data];
        }""",
        list(point),
    )


def drop_file(page, path):
    """Drop a file on the map, as if it were dragged from a file manager."""
    files = page.evaluate_handle(
        """([name, bytes]) => {
          const files = new DataTransfer();
          files.items.add(new File([new Uint8Array(bytes)], name));
          return files;
        }""",
        [path.name, list(path.read_bytes())],
    )
    page.dispatch_event("#map", "drop", {"dataTransfer": files})


def list_search_pids(server):
    """List the IDs of the server's child processes, which are its design searches."""
    paths = list(Path(f"/proc/{server.process.pid}/task").glob("*/children"))
    if not paths:
        pytest.skip("needs Linux's list of a process's children")
    return [pid for path in paths if path.exists() for pid in path.read_text().split()]


def wait_until(is_done, timeout_s=60):
    deadline_s = time.monotonic() + timeout_s
    while not is_done():
        assert time.monotonic() < deadline_s
        time.sleep(0.05)
