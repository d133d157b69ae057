"""The kernels, large fleets, growth with size, and two cores against one."""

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
    agreement,
    at_most,
    brief,
    cores,
    in_turn,
    process,
    seconds,
    time_and_memory,
)
from isoroute.analysis.parallels.vector_working import whole_traces_of
from isoroute.engines.vector import sub_models
from isoroute.inputs.request import Request, request_for
from isoroute.planning.plan import plan_of

#: Name, swath (km), days, and the target against sgp4.
FLEETS = (("planet", 32, 16, 1.5), ("starlink", 100, 1, 1))
DESIGN = {"repeat": "1200/79", "inclination_deg": 97.4, "swath_km": 2000, "geometry": "paper"}


def middles_deg(limit_deg: float, step_deg: float) -> list[float]:
    """The parallels alone, since the work between those of a belt does not follow their number."""
    return np.arange(step_deg / 2 - limit_deg, limit_deg, step_deg).tolist()


def kernels() -> Iterator[Row]:
    for count in (1, 6):
        places = np.random.default_rng(0).uniform(0, 360, (count, 2))
        options = {"repeat": "199/14", "swath_km": 600, "positions_deg": places}
        options["latitudes_deg"] = np.linspace(-80, 80, 10_000)
        plan = plan_of(request_for(Request, "revisit", [], options))
        work = partial(sub_models, *plan.lattice, whole_traces_of(plan))
        work()
        yield Row(
            f"vector kernel, {count} on both sides, a latitude", brief(seconds(work, 9) / 10_000)
        )


def fleets() -> Iterator[Row]:
    for name, swath_km, days, limit in FLEETS:
        path = ELEMENTS / f"{name}.tle"
        yield _same_at_points(path, swath_km, days)
        command = [sys.executable, "-m", "isoroute", "revisit", path, "--swath", swath_km]
        command += ["--days", days]
        parallels = [*command, f"--lat={','.join(map(str, middles_deg(90, 1)))}"]
        peak_gb = time_and_memory(parallels)[1]
        taken_s = in_turn(partial(process, parallels), _propagation(path, days), 5)
        yield at_most(f"{name}.tle, {days} d, whole process, against sgp4 alone", *taken_s, limit)
        yield Row(f"{name}.tle, peak memory", f"{peak_gb:.2f} GB", "< 1 GB", peak_gb < 1)
        whole_s, peak_gb = time_and_memory([*command, "--lat=-90:90"])
        yield Row(f"{name}.tle, all the ground", f"{brief(whole_s)}, {peak_gb:.2f} GB")


def _propagation(path: Path, days: int) -> Callable[[], None]:
    lines = path.read_text().splitlines()
    records = [Satrec.twoline2rv(*lines[k + 1 : k + 3]) for k in range(0, len(lines), 3)]
    arrays = [SatrecArray(records[k : k + 500]) for k in range(0, len(records), 500)]
    fractions = np.arange(days * 1440) / 1440
    whole_days = np.full(len(fractions), records[0].jdsatepoch)

    def propagate() -> None:
        for array in arrays:
            array.sgp4(whole_days, fractions)

    return propagate


def _same_at_points(path: Path, swath_km: float, days: int) -> Row:
    """The looks at points are found by other code than the traces on a parallel."""
    ask = partial(isoroute.revisit, path, swath_km=swath_km, days=days)
    points = [(-48.5, east) for east in np.arange(-179.9, 180, 0.36)]
    both = ask(latitudes_deg=-48.5).overall, ask(at=points).overall
    worst = agreement(*both, 0.01, ("point_mean_gap_s",))
    return Row(f"{path.name}, agreement of a parallel with 1,000 points", f"{worst:.2%}", "1%")


def growth() -> Iterator[Row]:
    orbit = {"altitude_km": 550, "inclination_deg": 53, "swath_km": 100}
    orbit["latitudes_deg"] = middles_deg(54, 1)
    places = np.random.default_rng(0).uniform(0, 360, (1000, 2))
    window = {"walker": "24/6/1", "days": 10}
    for job, small, large in (
        ("satellites, Walker 100 to 1,000", {"walker": "100/10/1"}, {"walker": "1000/25/1"}),
        ("satellites, at random", {"positions_deg": places[:100]}, {"positions_deg": places}),
        (
            "satellites, in a window",
            {"walker": "100/10/1", "days": 2},
            {"walker": "1000/25/1", "days": 2},
        ),
        ("days, 10 to 100", window, window | {"days": 100}),
        (
            "latitudes, in a window",
            window | {"latitudes_deg": middles_deg(50, 1)},
            window | {"latitudes_deg": middles_deg(50, 0.1)},
        ),
        (
            "latitudes, in the steady state",
            {"walker": "24/6/1"},
            {"walker": "24/6/1", "latitudes_deg": middles_deg(54, 0.1)},
        ),
    ):
        asks = [partial(isoroute.revisit, **orbit | size) for size in (large, small)]
        yield at_most(f"ten times the {job}", *in_turn(*asks, 5), 12)


def two_cores() -> Iterator[Row]:
    design = partial(isoroute.design_constellation, **DESIGN, latitudes_deg="42.5:67.5:5")
    planet = partial(isoroute.revisit, ELEMENTS / "planet.tle", swath_km=32)
    design(satellites=2), planet(days=1)
    for job, work in (
        ("planet.tle", partial(planet, days=16)),
        ("a design search", partial(design, satellites=5)),
    ):

        def on(count: int, work: Callable[[], object] = work) -> None:
            with cores(count):
                work()

        taken_s = in_turn(partial(on, 1), partial(on, 2), 3)
        gain = taken_s[0] / taken_s[1]
        measured = f"{gain:.2f}× ({brief(taken_s[0])} / {brief(taken_s[1])})"
        yield Row(f"two cores against one, {job}", measured, "≥ 1.6×", gain >= 1.6)
