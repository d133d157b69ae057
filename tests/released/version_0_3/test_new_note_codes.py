"""Each note code that 0.3.0 added is still given for its documented cause.

The texts are free to change. Never remove from this file.
"""

import numpy as np
import pytest
import rasterio
from released.test_note_codes import FLEET, SHORT_WINDOW, SWATH, list_note_codes

import isoroute

from orbit_files import FLIGHT, SAMPLE_S, format_oem
from support import run

SITE = {"at": (46, 7)}
TABLE_IN_RADIANS = "a,i,raan,ma,colour\n7000,1.71,3.1,0.5,red\n"

#: The sources and options of a `revisit` request for each code. The default ground is the equator.
REVISIT_CAUSES = {
    "belts-apart": (["landsat"], {"latitudes_deg": ["30:32", "40:42"]}),
    "columns-ignored": ([TABLE_IN_RADIANS], SHORT_WINDOW),
    "decay-uncertain": ([], SWATH | SITE | {"altitude_km": 300, "drag_kg_m2": 50, "days": 5}),
    "ephemeris-gap": ([format_oem(FLIGHT, SAMPLE_S, SAMPLE_S + 3600)], SWATH | SITE),
    "group-caveat": (["jpss", "landsat-8"], {"days": 10, "per": "mission"}),
    "instrument-left-out": (["pleiades-neo", "landsat"], SITE | {"max_gsd_m": 0.4, "days": 3}),
    "missions-left-out": (["optical"], SITE | {"days": 1}),
    "night-counted": ([], FLEET | SITE | {"clear": 0.5, "days": 3}),
    "off-track": (["landsat"], SITE | {"start": "2022-10-02", "days": 1}),
    "passes-arbitrary": (
        [],
        SITE | {"altitude_km": 700, "inclination_deg": 0, "cone_deg": 50, "passes": "ascending"},
    ),
    "passes-split": (
        [],
        SITE | {"repeat": "29/2", "min_elevation_deg": 20, "min_incidence_deg": 30},
    ),
    "sensor-replaced": (["landsat"], SWATH),
    "unit-guessed": ([TABLE_IN_RADIANS], SHORT_WINDOW),
}


@pytest.mark.parametrize("code", REVISIT_CAUSES)
def test_revisit_gives_the_code(code):
    sources, options = REVISIT_CAUSES[code]
    ground = {} if "at" in options else {"latitudes_deg": 0}
    assert code in list_note_codes(isoroute.revisit(*sources, **ground | options))


#: A command line for each code.
COMMAND_CAUSES = {
    "dark-ground": "design --repeat 29/2 --swath 2000 --at=-85,0 --at=-75,0 --at 10,0 "
    "--start 2026-06-15 --days 3 --min-sun-elevation 5 --satellites 1 --effort 0.01",
    "elements-recommended": "overpasses sentinel-2b --at 47,8 --start 2036-08-01 --days 10",
    "export-contents": "revisit --repeat 29/2 --walker 2/1/0 --swath 2000 --lat 0 --days 1 "
    "--export fleet.e",
    "gap-crosses-periods": "timeline sentinel-2 --at 78,15 --start 2024-07-01 --days 12mo "
    "--every 6mo",
    "percentile-hides-gaps": "trade --repeat 29/2 --min-elevation 10 --at 46,7 --objective p50 "
    "--vary walker=1/1/0",
    "short-period": "timeline --repeat 29/2 --swath 2000 --at 46,7 --days 10 --every 1w",
}


@pytest.mark.parametrize("code", COMMAND_CAUSES)
def test_a_command_gives_the_code(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    notes = run(*COMMAND_CAUSES[code].split(), "--format", "json").json["notes"]
    assert code in [note["code"] for note in notes]


def test_the_code_of_a_share_that_is_too_close_to_the_required_one():
    request = {"latitudes_deg": "44:46", "start": "2026-06-01", "days": 20}
    (verdict,) = isoroute.revisit("sentinel-2", **request, require="max < 4d").requirements
    result = isoroute.revisit("sentinel-2", **request, require=f"max < 4d over {verdict.share:.2%}")
    assert "sampled-share" in list_note_codes(result)


def test_the_code_of_an_unreadable_height(tmp_path):
    (tmp_path / "sites.csv").write_text("name,lat,lon,elevation\nA,46,7,800\nB,47,8,unknown\n")
    assert "height-ignored" in list_note_codes(isoroute.revisit(**FLEET, at=tmp_path / "sites.csv"))


@pytest.mark.parametrize(
    ("code", "band_names"),
    [
        ("cloud-months-assumed", [None] * 12),
        ("clouds-of-years", [f"cloud_{year}" for year in range(2010, 2022)]),
    ],
)
def test_the_codes_of_cloud_layers(code, band_names, tmp_path):
    path, transform = tmp_path / "clouds.tif", rasterio.Affine(1, 0, 6, 0, -1, 47)
    with rasterio.open(path, "w", "GTiff", 2, 2, 12, "EPSG:4326", transform, "float32") as image:
        image.write(np.full((12, 2, 2), 0.5, "float32"))
        image.descriptions = band_names
    assert code in list_note_codes(isoroute.revisit(**FLEET, **SITE, days=3, clouds=path))
