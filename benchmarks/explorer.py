"""Benchmarks of the explorer in Chromium, from an input to the frame after its result is drawn."""

import re
import shutil
import statistics
import subprocess
from collections.abc import Iterator

from benchmarks.measure import COMMAND, Row, format_time

#: Defines `whenDrawn(id)`, which resolves to the time of the frame after that element changes.
TIMING = """
const whenDrawn = (id) => new Promise((done) => {
  new MutationObserver((_, observer) => {
    observer.disconnect();
    requestAnimationFrame(() => setTimeout(() => done(performance.now())));
  }).observe(document.getElementById(id), { childList: true });
});
"""
#: Moves a slider, and returns the seconds until the figures and until the map are drawn.
SLIDE = f"""async ([key, value]) => {{ {TIMING}
  const slider = document.getElementById(key + "-slider");
  const ends = ["figures", "legend"].map(whenDrawn);
  const start = performance.now();
  slider.value = value;
  slider.dispatchEvent(new Event("input"));
  const times = (await Promise.all(ends)).map((end) => (end - start) / 1000);
  // Releasing the slider requests the full result now, and not during the next measurement.
  slider.dispatchEvent(new Event("change"));
  return times;
}}"""
#: Clicks at fractions of the map's width and height, and returns the seconds until tables appear.
CLICK = f"""async ([across, down]) => {{ {TIMING}
  const [map, end] = [document.getElementById("map"), whenDrawn("tables")];
  const {{ x, y, width, height }} = map.getBoundingClientRect();
  const start = performance.now();
  const place = {{ clientX: x + across * width, clientY: y + down * height, bubbles: true }};
  map.dispatchEvent(new MouseEvent("click", place));
  return (await end - start) / 1000;
}}"""
#: For each row label: the page's address fragment, the slider's key and the values to try.
SLIDERS = {
    "Sentinel-2's swath": ("mission=sentinel-2", "swath_km", range(200, 800, 20)),
    "JPSS's swath": ("mission=jpss", "swath_km", range(200, 800, 20)),
    "the altitude of three satellites": ("satellites=3", "altitude_km", range(450, 750, 10)),
}


def benchmark_explorer() -> Iterator[Row]:
    """Start the explorer's server and Chromium, and time slider moves and map clicks."""
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium")):
        yield Row("the explorer", "not measured: chromium is not on the PATH", "", False)
        return
    serve = [COMMAND, "serve", "--port", "0"]
    with (
        subprocess.Popen(serve, stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as driver,
    ):
        try:
            address = re.search(r"http\S+", server.stdout.readline())[0]
            yield from _time_interactions(driver.chromium.launch(executable_path=chromium), address)
        finally:
            server.terminate()


def _time_interactions(browser, address: str) -> Iterator[Row]:
    """Time slider moves and map clicks on the explorer at `address`, yielding a row for each."""

    def time_script(fragment: str, script: str, arguments: list) -> list:
        """Open the page, run a timing script for each argument, and return its measurements."""
        page = browser.new_page(viewport={"width": 1366, "height": 850})
        page.goto(f"{address}#{fragment}")
        timings = []
        for argument in arguments:
            page.wait_for_selector("body[aria-busy=false]")
            page.wait_for_timeout(200)
            timings.append(page.evaluate(script, argument))
        page.close()
        return timings

    def make_median_row(job: str, times_s: list[float], limit_ms: int) -> Row:
        """Make a row whose target is a median time under `limit_ms`."""
        median_s = statistics.median(times_s)
        return Row(job, format_time(median_s), f"< {limit_ms} ms", median_s < limit_ms / 1000)

    for name, (fragment, key, values) in SLIDERS.items():
        charts_s, map_s = zip(
            *time_script(fragment, SLIDE, [[key, value] for value in values]), strict=True
        )
        yield make_median_row(f"slider for {name}: figures and charts", charts_s, 100)
        yield make_median_row(f"slider for {name}: with the world map", map_s, 300)
    fragment = "mission=sentinel-2&mission=landsat&view=looks&ground=at&at=20,10"
    clicks = [[0.2 + 0.03 * k, 0.7 - 0.02 * k] for k in range(20)]
    yield make_median_row(
        "map click: overpass dates and strips of Sentinel-2 and Landsat",
        time_script(fragment, CLICK, clicks),
        200,
    )
