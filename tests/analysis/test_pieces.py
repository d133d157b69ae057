"""Large requests are computed in pieces, and oversized ones are refused before the work."""

import re
import tracemalloc
from contextlib import contextmanager

import numpy as np
import pytest
from pytest import approx

import isoroute
from isoroute.analysis.points.look_finder import LookFinder
from isoroute.analysis.points.sampling import sample_along_parallels
from isoroute.base.errors import LimitError
from isoroute.commands.revisit import RevisitRequest
from isoroute.inputs.request import parse_request
from isoroute.planning.scenario import build_scenario
from isoroute.planning.workload import choose_sweep_thread_count

from support import DAY, make_tle, run, use_limits

pytestmark = pytest.mark.slow

MOLNIYA = "DEMO\n{}\n{}\n".format(
    *make_tle(motion=2.006, inclination=63.4, eccentricity=0.72, perigee=270.0)
)
WALKER = {"altitude_km": 550, "inclination_deg": 53, "walker": "6/3/1", "min_elevation_deg": 10}
SITES = np.random.default_rng(1).uniform((-80, -180), (80, 180), (4000, 2))
START = "2026-01-01"
#: For each constant that sizes the pieces, a value that cuts the requests below into many.
SMALL_SIZES = {
    "access.points.sightings._MAX_BATCH_SIZE": 2000,
    "access.parallels.source._BATCH_SLICES": 1000,
    "analysis.overpasses.cumulative._VISITS_PER_BLOCK": 2000,
    "analysis.points.look_finder._LOOKS_PER_BATCH": 5000,
    "analysis.points.look_finder._LOOKS_PER_TASK": 3000,
    "analysis.points.sampling._MAX_KEPT_SLICES": 1000,
    "analysis.points.slice_looks._PIECES_PER_BLOCK": 10_000,
}


@pytest.fixture(autouse=True)
def _use_few_samples(monkeypatch):
    """Give every region the smallest number of sample points, for speed."""
    monkeypatch.setattr("isoroute.analysis.overpasses.search._LOOK_BUDGET", 0)


@contextmanager
def use_pieces(*, are_small):
    """Compute in many small pieces, or else in a single one."""
    with pytest.MonkeyPatch.context() as patch:
        for name, size in SMALL_SIZES.items():
            patch.setattr(f"isoroute.{name}", size if are_small else 10**9)
        yield


def list_numbers(value):
    """List the numbers in a result's dictionary."""
    if isinstance(value, dict | list):
        items = value.values() if isinstance(value, dict) else value
        return [leaf for item in items for leaf in list_numbers(item)]
    return [value] if isinstance(value, int | float) else []


def measure_peak_bytes(compute):
    tracemalloc.start()
    try:
        compute()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("sources", "options"),
    [
        # Two instruments, with night passes that a note counts.
        (["sentinel-3"], {"bbox_deg": (160, -60, -150, -20), "days": 6, "clear": 0.3}),
        # The satellites never leave this box, so their passes are half revolutions.
        (["sentinel-3:slstr"], {"bbox_deg": (-180, -85, 180, 85), "days": 2}),
        ([MOLNIYA], {"bbox_deg": (5, 58, 30, 71), "min_elevation_deg": 40, "days": 1}),
        ([MOLNIYA], {"at": SITES[:60], "cone_deg": 8, "min_sun_elevation_deg": 5, "days": 4}),
        (["sentinel-2", "sentinel-1"], {"at": SITES[:400], "days": 30, "clear": 0.5}),
        (["sentinel-2", "landsat"], {"region": "Chile", "together_s": "1h", "days": 30}),
    ],
)
def test_overpasses_do_not_depend_on_the_size_of_the_pieces(sources, options):
    with use_pieces(are_small=False):
        uncut = isoroute.overpasses(*sources, start=START, **options)
    with use_pieces(are_small=True):
        cut = isoroute.overpasses(*sources, start=START, **options)
    assert len(uncut.overpasses) > 1
    assert cut.to_dict() == uncut.to_dict()


@pytest.mark.parametrize(
    "options",
    [
        WALKER | {"latitudes_deg": [-45], "days": 2},
        WALKER | {"latitudes_deg": [45]},
        WALKER | {"at": SITES[:200], "days": 10},
        # These few traces are sampled exactly, with a point between each two edges.
        {"altitude_km": 700, "swath_km": 900, "latitudes_deg": [30], "days": 40},
    ],
)
def test_clear_gaps_do_not_depend_on_the_size_of_the_pieces(options):
    with use_pieces(are_small=False):
        uncut = isoroute.revisit(clear=0.5, **options)
    with use_pieces(are_small=True):
        cut = isoroute.revisit(clear=0.5, **options)
    assert uncut.overall.mean_gap_s > 0
    # Only the order of the sums differs.
    assert list_numbers(cut.to_dict()) == approx(list_numbers(uncut.to_dict()), rel=1e-9)


def test_the_memory_for_a_high_satellite_hardly_grows_with_the_window(monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    monkeypatch.setattr("isoroute.access.points.sightings._MAX_BATCH_SIZE", 20_000)

    def find_overpasses(days):
        options = {"bbox_deg": (5, 58, 30, 71), "min_elevation_deg": 10, "start": START}
        return isoroute.overpasses(MOLNIYA, days=days, **options)

    find_overpasses(0.1)
    short, long = (measure_peak_bytes(lambda d=days: find_overpasses(d)) for days in (0.5, 2))
    assert long < 2 * short


def test_pieces_reduce_the_memory_for_clouds_under_footprints(monkeypatch):
    # Only the sampling for clouds is measured, and with few points, whose looks no piece bounds.
    options = WALKER | {"latitudes_deg": [45], "days": 40, "clear": 0.5}
    scenario = build_scenario(parse_request(RevisitRequest, "revisit", (), options))

    def measure(*, are_small):
        # A block's end adds vertices to the outlines, so this size is not among the exact ones.
        block_size = "isoroute.analysis.parallels.footprint_cover._PATCHES_PER_BLOCK"
        monkeypatch.setattr(block_size, 2000 if are_small else 10**9)
        with use_pieces(are_small=are_small):
            (make_chunk,) = sample_along_parallels(scenario, np.array([45.0]), None, 0.01)
            make_chunk()
            return measure_peak_bytes(make_chunk)

    assert measure(are_small=True) < measure(are_small=False) / 3


@pytest.mark.parametrize(("days", "is_serial"), [(15, False), (400, True)])
def test_parallels_that_take_gigabytes_are_swept_one_at_a_time(days, is_serial):
    options = WALKER | {"walker": "60/6/1", "latitudes_deg": [40, 45], "days": days}
    scenario = build_scenario(parse_request(RevisitRequest, "revisit", (), options))
    assert (choose_sweep_thread_count(scenario, days * DAY) == 1) == is_serial


@pytest.fixture
def searched_counts(monkeypatch):
    """Return a list that records the number of points in each search for overpasses."""
    counts, iter_batches = [], LookFinder.iter_batches

    def record(finder, latitude_deg, *arguments):
        counts.append(len(latitude_deg))
        return iter_batches(finder, latitude_deg, *arguments)

    monkeypatch.setattr(LookFinder, "iter_batches", record)
    return counts


def read_stated_total(message):
    return int(re.search(r"at least ([\d,]+)", message)[1].replace(",", ""))


@pytest.mark.parametrize(
    "sites",
    [
        SITES,
        # A sample may miss the few sites that are in the polar night, and have no passes.
        np.vstack([1e-3 * SITES[:2490] + (-70, 0), 1e-3 * SITES[:10] + (80, 0)]),
    ],
    ids=["scattered", "clustered"],
)
def test_too_many_overpasses_are_refused_from_a_sample_of_the_sites(sites, searched_counts):
    def count_overpasses():
        return len(isoroute.overpasses("sentinel-2", at=sites, start=START, days=5).overpasses)

    count = count_overpasses()
    with use_limits(overpasses=count):
        assert count_overpasses() == count
    with use_limits(overpasses=count - 1), pytest.raises(LimitError, match=f"{count:,} overp"):
        count_overpasses()
    searched_counts.clear()
    with use_limits(overpasses=count // 3), pytest.raises(LimitError) as refusal:
        count_overpasses()
    assert count // 3 < read_stated_total(str(refusal.value)) <= count
    assert sum(searched_counts) <= len(sites) / 10


@pytest.mark.parametrize("box", ["-180,-80,180,80", "150,-60,-120,-10"])
def test_too_many_strips_are_refused_from_a_sample_of_the_region(box, searched_counts, tmp_path):
    command = ["overpasses", "sentinel-3:slstr", f"--bbox={box}", "--start", START, "--days", 2]
    count = len(run(*command, "--format", "json").json["overpasses"])
    point_count = searched_counts.pop()
    with use_limits(strips=count):
        assert len(run(*command, "--format", "geojson").json["features"]) == count
    with use_limits(strips=count // 3):
        searched_counts.clear()
        refusal = run(*command, "--output", tmp_path / "strips.kml")
        assert sum(searched_counts) < point_count / 10
        assert len(run(*command, "--format", "json").json["overpasses"]) == count
    assert refusal.status == 2 and "or use CSV" in refusal.err
    assert count // 3 < read_stated_total(refusal.err) <= count


def test_the_limit_on_strips_counts_only_the_coincident_passes():
    command = ["overpasses", "sentinel-2", "landsat", "--region", "Chile", "--start", START]
    command += ["--days", 20, "--together", "1h"]
    count = len(run(*command, "--format", "json").json["overpasses"])
    with use_limits(strips=count):
        assert len(run(*command, "--format", "geojson").json["features"]) == count > 0
