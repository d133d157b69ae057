"""Benchmarks of the vector kernel, large fleets, scaling with size, and two cores against one."""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from sgp4.api import Satrec, SatrecArray

import isoroute
from benchmarks.measure import (
    ELEMENTS,
    Row,
    format_time,
    limit_cores,
    make_ratio_row,
    measure_time_and_memory,
    require_agreement,
    run_process,
    time_alternately,
    time_median_s,
)
from isoroute.analysis.parallels.vector_intermediates import compute_plan_traces
from isoroute.engines.vector import solve_sub_models
from isoroute.inputs.request import Request, parse_request
from isoroute.planning.plan import build_plan

#: Each fleet's name, swath in km, days, and maximum time relative to SGP4 propagation alone.
FLEETS = (("planet", 32, 16, 1.5), ("starlink", 100, 1, 1))
#: The orbit and sensor of the paper's fire-watch case.
FIRE_WATCH_ORBIT = {
    "repeat": "1200/79",
    "inclination_deg": 97.4,
    "swath_km": 2000,
    "geometry": "paper",
}


def list_band_centres_deg(limit_deg: float, step_deg: float) -> list[float]:
    """List the central latitudes of the bands of `step_deg` between ±`limit_deg`.

    A list is used instead of a belt, whose work does not follow its number of rows.
    """
    return np.arange(step_deg / 2 - limit_deg, limit_deg, step_deg).tolist()


def benchmark_vector_kernel() -> Iterator[Row]:
    """Time the vector method's kernel per latitude, for one satellite and for six."""
    for count in (1, 6):
        positions = np.random.default_rng(0).uniform(0, 360, (count, 2))
        options = {"repeat": "199/14", "swath_km": 600, "positions_deg": positions}
        options["latitudes_deg"] = np.linspace(-80, 80, 10_000)
        plan = build_plan(parse_request(Request, "revisit", [], options))
        work = partial(solve_sub_models, *plan.lattice, compute_plan_traces(plan))
        work()
        yield Row(
            f"vector kernel per latitude, fleet of {count}, both pass directions",
            format_time(time_median_s(work, 9) / 10_000),
        )


def benchmark_large_fleets() -> Iterator[Row]:
    """Measure the time and memory of `revisit` on the Planet and Starlink fleets."""
    for name, swath_km, days, limit in FLEETS:
        path = ELEMENTS / f"{name}.tle"
        yield _check_parallel_against_points(path, swath_km, days)
        command = [sys.executable, "-m", "isoroute", "revisit", path, "--swath", swath_km]
        command += ["--days", days]
        parallels = [*command, f"--lat={','.join(map(str, list_band_centres_deg(90, 1)))}"]
        peak_gb = measure_time_and_memory(parallels)[1]
        times_s = time_alternately(
            partial(run_process, parallels), _make_propagation_job(path, days), 5
        )
        yield make_ratio_row(
            f"{name}.tle, {days} d, whole process, against sgp4 alone", *times_s, limit
        )
        yield Row(f"{name}.tle, peak memory", f"{peak_gb:.2f} GB", "< 1 GB", peak_gb < 1)
        peak_gb = measure_time_and_memory(command)[1]
        times_s = time_alternately(
            partial(run_process, command), _make_propagation_job(path, days), 3
        )
        row = make_ratio_row(f"{name}.tle, all the ground, against sgp4 alone", *times_s, 1.5)
        yield row if name == "starlink" else Row(row.job, row.measured)
        yield Row(
            f"{name}.tle, all the ground, peak memory", f"{peak_gb:.2f} GB", "< 1 GB", peak_gb < 1
        )


def _make_propagation_job(path: Path, days: int) -> Callable[[], None]:
    """Return a function that propagates a file's TLEs with SGP4 alone, once a minute."""
    lines = path.read_text().splitlines()
    records = [Satrec.twoline2rv(*lines[k + 1 : k + 3]) for k in range(0, len(lines), 3)]
    arrays = [SatrecArray(records[k : k + 500]) for k in range(0, len(records), 500)]
    fractions = np.arange(days * 1440) / 1440
    whole_days = np.full(len(fractions), records[0].jdsatepoch)

    def propagate() -> None:
        """Propagate every satellite through all the minutes, and discard the states."""
        for array in arrays:
            array.sgp4(whole_days, fractions)

    return propagate


def _check_parallel_against_points(path: Path, swath_km: float, days: int) -> Row:
    """Check a parallel's mean gap against 1,000 points on it, which separate code computes."""
    compute = partial(isoroute.revisit, path, swath_km=swath_km, days=days)
    points = [(-48.5, east) for east in np.arange(-179.9, 180, 0.36)]
    results = compute(latitudes_deg=-48.5).overall, compute(at=points).overall
    worst = require_agreement(*results, 0.01, ("point_mean_gap_s",))
    return Row(f"{path.name}, agreement of a parallel with 1,000 points", f"{worst:.2%}", "1%")


def benchmark_scaling() -> Iterator[Row]:
    """Measure how time grows with ten times the satellites, days or latitudes."""
    orbit = {"altitude_km": 550, "inclination_deg": 53, "swath_km": 100}
    orbit["latitudes_deg"] = list_band_centres_deg(54, 1)
    positions = np.random.default_rng(0).uniform(0, 360, (1000, 2))
    window = {"walker": "24/6/1", "days": 10}
    for job, small, large in (
        ("satellites, Walker 100 to 1,000", {"walker": "100/10/1"}, {"walker": "1000/25/1"}),
        ("satellites, at random", {"positions_deg": positions[:100]}, {"positions_deg": positions}),
        (
            "satellites, in a window",
            {"walker": "100/10/1", "days": 2},
            {"walker": "1000/25/1", "days": 2},
        ),
        ("days, 10 to 100", window, window | {"days": 100}),
        (
            "latitudes, in a window",
            window | {"latitudes_deg": list_band_centres_deg(50, 1)},
            window | {"latitudes_deg": list_band_centres_deg(50, 0.1)},
        ),
        (
            "latitudes, in the steady state",
            {"walker": "24/6/1"},
            {"walker": "24/6/1", "latitudes_deg": list_band_centres_deg(54, 0.1)},
        ),
    ):
        jobs = [partial(isoroute.revisit, **orbit | size) for size in (large, small)]
        yield make_ratio_row(f"ten times the {job}", *time_alternately(*jobs, 5), 12)


def benchmark_two_cores() -> Iterator[Row]:
    """Measure the speed-up from one core to two, for a large fleet and a design search."""
    design = partial(isoroute.design_constellation, **FIRE_WATCH_ORBIT, latitudes_deg="42.5:67.5:5")
    planet = partial(isoroute.revisit, ELEMENTS / "planet.tle", swath_km=32)
    # Load the kernels before anything is timed.
    design(satellites=2)
    planet(days=1)
    for job, work in (
        ("planet.tle", partial(planet, days=16)),
        ("a design search", partial(design, satellites=5)),
    ):

        def run_on_cores(count: int, work: Callable[[], object] = work) -> None:
            with limit_cores(count):
                work()

        times_s = time_alternately(partial(run_on_cores, 1), partial(run_on_cores, 2), 3)
        speedup = times_s[0] / times_s[1]
        measured = f"{speedup:.2f}× ({format_time(times_s[0])} / {format_time(times_s[1])})"
        yield Row(f"two cores against one, {job}", measured, "≥ 1.6×", speedup >= 1.6)
