"""The catalogue's pass times and their stated errors, against data that were held back.

Run with `-s`, the comparisons print the figures of docs/validation.md.
"""

import csv
import re
import runpy
from collections import defaultdict
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest
from pytest import approx

import isoroute
from isoroute.inputs import catalogue
from isoroute.inputs.catalogue import nodes
from isoroute.inputs.orbits.element_sources import load_named_elements
from isoroute.inputs.orbits.omm import to_omm_fields
from isoroute.model import earth
from isoroute.propagation.fitting import to_element_set

from support import DAY, ROOT, require_public_file, require_real_elements

TOOL = runpy.run_path(str(ROOT / "tools" / "reference_nodes.py"))
#: Sites at all latitudes, so that a narrow swath sees a few of them in a day.
SITES = [(latitude, 37 * k % 360 - 180) for k, latitude in enumerate(np.linspace(-70, 70, 90))]


@pytest.fixture
def use_nodes(monkeypatch):
    """Yield a function that replaces the catalogue's nodes for the rest of the test."""

    def use_nodes(nodes_by_name):
        text = TOOL["format_nodes"](nodes_by_name)
        monkeypatch.setattr(nodes, "read_nodes", lambda: nodes.parse_nodes(text.splitlines()))
        nodes.find_node_history.cache_clear()

    yield use_nodes
    nodes.find_node_history.cache_clear()


def read_sets(*names):
    return [
        element_set
        for name in names
        for element_set in load_named_elements(str(require_real_elements(name))).sets
    ]


def compare_passes(sets):
    """Return the true and the stated error of each real pass, or infinity if it is missed."""
    periods, errors_s = defaultdict(list), []
    for spacecraft, period in TOOL["list_tracked_periods"]():
        periods[spacecraft.catalog_number].append((spacecraft.name, period))
    for elements in sets:
        for name, period in periods[elements.catalog_number]:
            if not period.since_s + DAY < elements.epoch_s < period.until_s - DAY:
                continue
            start = earth.to_datetime(round(elements.epoch_s - DAY / 2))
            real = isoroute.overpasses(
                name, at=SITES, start=start, days=1, elements=[to_omm_fields(elements)]
            )
            listed = defaultdict(list)
            for look in isoroute.overpasses(
                name, at=SITES, start=start - timedelta(hours=1), days=1.1
            ).overpasses:
                listed[look.place].append(look)
            for look in real.overpasses:
                pairs = [
                    (abs((other.time - look.time).total_seconds()), other.time_error_s or np.nan)
                    for other in listed[look.place]
                ]
                errors_s.append(
                    min((pair for pair in pairs if pair[0] < 1800), default=(np.inf, np.inf))
                )
    return np.array(errors_s)


def summarise(label, errors_s):
    """Return the shares within 3 minutes and within the stated error, and the median ratio."""
    true_s, stated_s = errors_s[np.isfinite(errors_s).all(axis=1)].T
    on_time, bounded = np.mean(errors_s[:, 0] <= 180), np.mean(true_s <= stated_s)
    # Times are rounded to a second.
    ratio = np.median(stated_s / np.maximum(true_s, 1))
    print(
        f"\n{label}: {len(errors_s):,} passes, {on_time:.1%} within 3 min, median error "
        f"{np.median(true_s):.0f} s, {bounded:.1%} within the stated error, ratio {ratio:.1f}"
    )
    return on_time, bounded, ratio


@pytest.mark.slow
def test_passes_are_listed_within_their_stated_error_at_epochs_that_were_left_out(use_nodes):
    sets = sorted(
        read_sets("history-catalogue.tle"),
        key=lambda element_set: (element_set.catalog_number, element_set.epoch_s),
    )
    all_nodes, errors_s, folds = nodes.read_nodes(), [], 5
    for fold in range(folds):
        left_out, epochs_s = sets[fold::folds], defaultdict(list)
        for elements in left_out:
            epochs_s[elements.catalog_number].append(elements.epoch_s)
        numbers = {craft.name: craft.catalog_number for craft, _ in TOOL["list_tracked_periods"]()}
        # Inferred nodes go too, because they may have come from a set that is left out.
        use_nodes(
            {
                name: [
                    node
                    for node in satellite_nodes
                    if node.source != "inferred"
                    and all(
                        abs(node.time_s - epoch_s) > 3 * DAY for epoch_s in epochs_s[numbers[name]]
                    )
                ]
                for name, satellite_nodes in all_nodes.items()
            }
        )
        errors_s.append(compare_passes(left_out))
    on_time, bounded, ratio = summarise("cross-validation", np.vstack(errors_s))
    assert on_time >= 0.95 and bounded >= 0.98 and 2 < ratio < 7


@pytest.mark.slow
def test_passes_are_listed_within_their_stated_error_for_other_element_files():
    sets = read_sets("active.tle", "omm-resource.csv", "omm-visual.txt", "spacetrack.json")
    # PAZ's only node comes from these files.
    sets = [elements for elements in sets if elements.catalog_number != 43215]
    on_time, bounded, ratio = summarise("other files", compare_passes(sets))
    assert on_time >= 0.95 and bounded >= 0.98 and 2 < ratio < 8


@pytest.mark.slow
def test_landsat_scenes_of_1999_to_2016_are_listed_within_their_stated_error():
    with require_public_file("field/cloud-series.csv").open(encoding="utf-8") as file:
        scenes = [row for row in csv.DictReader(file) if row["site"] == "oregon"]
    with require_public_file("field/scenes.csv").open(encoding="utf-8") as file:
        fitted_days = {row["time_utc"][:10] for row in csv.DictReader(file)}
    looks = isoroute.overpasses(
        "landsat", at=(43.19, -118.78), start="1999-01-01", end="2017-01-01"
    )
    by_day = {(look.satellite, look.time.date()): look for look in looks.overpasses}
    errors_s = []
    for scene in scenes:
        time = datetime.fromisoformat(scene["time_utc"])
        if scene["time_utc"][:10] not in fitted_days and (
            look := by_day.get((scene["satellite"], time.date()))
        ):
            errors_s.append((abs((look.time - time).total_seconds()), look.time_error_s))
    on_time, bounded, ratio = summarise("Landsat scenes", np.array(errors_s))
    assert len(errors_s) > 600 and on_time >= 0.95 and bounded >= 0.98 and 2 < ratio < 8


def make_sets(name, delays_s, first_s=-400 * DAY, step_s=40 * DAY):
    """Make element sets that lie on a satellite's reference track, but this much later."""
    (spacecraft,) = catalogue.find_mission(name)[1].fleet
    track = spacecraft.periods[0].ephemeris
    return [
        replace(
            to_element_set(
                replace(track, node_time_s=track.node_time_s + delay_s), first_s + k * step_s
            )[0],
            catalog_number=spacecraft.catalog_number,
        )
        for k, delay_s in enumerate(delays_s)
    ]


def list_times_s(name, start_s, **options):
    options = {"at": (60, 10), "start": earth.to_datetime(start_s), "days": 5} | options
    looks = isoroute.overpasses(name, **options).overpasses
    return np.array(
        [(earth.to_seconds(look.time), look.time_error_s or np.nan) for look in looks]
    ).T


def test_the_tool_follows_a_drift_of_more_than_a_revolution(use_nodes):
    use_nodes(TOOL["derive_nodes"](make_sets("noaa-21", [0] * 8)))
    steady_s, _ = list_times_s("noaa-21", -300 * DAY, days=6, passes="ascending")
    sets = make_sets("noaa-21", [-1000 * (7 - k) for k in range(8)])
    use_nodes(TOOL["derive_nodes"](sets))
    drifting_s, _ = list_times_s("noaa-21", -300 * DAY, days=6, passes="ascending")
    expected_s = steady_s + 25 * (drifting_s / DAY + 120)
    assert drifting_s == approx(expected_s, abs=3)


def test_an_update_keeps_the_old_nodes_and_a_rerun_changes_nothing():
    sets = make_sets("noaa-21", [0, 30, -20, 10], step_s=60 * DAY)
    old = nodes.parse_nodes(TOOL["format_nodes"](TOOL["derive_nodes"](sets[:3])).splitlines())
    updated = TOOL["derive_nodes"](sets[3:], old_nodes=old)
    assert updated["NOAA 21"][:3] == old["NOAA 21"] and len(updated["NOAA 21"]) == 4
    assert TOOL["derive_nodes"](sets, old_nodes=updated) == updated
    assert TOOL["format_nodes"](nodes.read_nodes()) == nodes.NODES_PATH.read_text()


def test_the_sweep_follows_the_same_history_as_the_list_of_passes():
    # MetOp-B was about 1,400 km from its present ground track, and MetOp-C was changing its slot.
    window = {"start": "2019-12-10", "days": 8, "swath_km": 400}
    cells = isoroute.revisit_map(
        "metop", bbox_deg=(0, 49.99, 30, 50.01), resolution_deg=0.02, **window
    )
    sites = [(cells.latitude_deg[0], longitude) for longitude in cells.longitude_deg[::25]]
    looks = isoroute.overpasses("metop", at=sites, **window).overpasses
    counts = [sum(look.longitude_deg == approx(east) for look in looks) for _, east in sites]
    assert np.mean(np.abs(cells.looks[0, ::25] - counts) < 0.5) > 0.95 and np.ptp(counts) > 2


def test_the_stated_error_grows_after_the_catalogue_and_with_the_age_of_an_element_set():
    years = [list_times_s("landsat-9", year * 365 * DAY, days=16)[1][0] for year in (0.5, 1, 2, 5)]
    assert years == sorted(set(years)) and years[0] < 60 < years[-1]
    (elements,) = make_sets("noaa-21", [0], first_s=0.0)
    source = [to_omm_fields(elements)]
    ages = [list_times_s("noaa-21", days * DAY, elements=source)[1][0] for days in (0, 10, 100)]
    assert ages == sorted(set(ages)) and ages[0] < 5 and ages[-1] > 60
    hypothetical = isoroute.overpasses(altitude_km=700, swath_km=3000, at=(60, 10), days=1)
    assert {look.time_error_s for look in hypothetical.overpasses} == {0}


def list_codes(result):
    return [note.code for note in result.notes]


def test_the_table_shows_a_large_error_and_recommends_element_sets_far_from_the_catalogue():
    near, far = (
        isoroute.overpasses("sentinel-2b", at=(47, 8), start=start, days=10)
        for start in ("2026-08-01", "2029-08-01")
    )
    assert "±" not in str(near) and "elements-recommended" not in list_codes(near)
    assert re.search(r"±\d min", str(far))
    assert any("--elements celestrak" in text for text in far.warnings)


def test_the_time_is_unknown_only_during_a_move_that_the_look_names():
    looks = isoroute.overpasses("prisma", at=(47, 8), start="2021-11-01", days=150).overpasses
    is_unknown = [look.time_error_s is None for look in looks]
    assert is_unknown == ["unknown" in (look.note or "") for look in looks]
    assert any(is_unknown) and not is_unknown[0] and not is_unknown[-1]


def test_sentinel_2a_is_listed_in_the_slot_that_it_had_in_february_2026():
    looks = isoroute.overpasses("sentinel-2a", at=(46.95, 7.45), start="2026-01-25", days=40)
    assert [f"{look.time:%m-%d}" for look in looks.overpasses] == [
        "01-28",
        "02-07",
        "02-17",
        "02-27",
    ]


def test_a_check_compares_every_epoch_of_a_history():
    sets = make_sets("sentinel-2b", [0, 400, 0])
    result = isoroute.missions("sentinel-2b", check=list(map(to_omm_fields, sets)))
    checks = result.to_dict()["checks"]
    assert [check["agrees"] for check in checks] == [True, False, True]
    assert checks[1]["offset_s"] == approx(400, abs=10)
    assert "disagrees with SENTINEL-2B" in str(result) and "NO, 2 of 3" in str(result)
