"""Many sites and many small fields."""

import json
import tempfile
import warnings
from collections.abc import Iterator
from datetime import timedelta
from functools import partial
from pathlib import Path

import numpy as np

import isoroute
from benchmarks.measure import (
    Row,
    agreement,
    at_most,
    beside,
    brief,
    in_turn,
    process,
    time_and_memory,
)
from benchmarks.peers import FILE, HALF_ANGLE_DEG, START, sentinel_2_sets, tatc_satellites
from benchmarks.start_up import COMMAND

DAYS = 30
WINDOW = {"select": "SENTINEL-2*", "start": START, "days": DAYS}


def run() -> Iterator[Row]:
    yield from _beside_tatc()
    with tempfile.TemporaryDirectory() as folder:
        yield from _growth(Path(folder))
        yield from _fields(Path(folder))
        yield from _vertices(Path(folder))


def spread_sites(count: int) -> np.ndarray:
    """Latitudes and longitudes, spread evenly between 70°S and 70°N."""
    sine, east_deg = np.random.default_rng(1).uniform((-0.94, -180), (0.94, 180), (count, 2)).T
    return np.column_stack([np.degrees(np.arcsin(sine)), east_deg])


def _beside_tatc() -> Iterator[Row]:
    warnings.filterwarnings("ignore", "Propagating general perturbations")
    from shapely import Point
    from tatc.analysis import aggregate_observations, collect_observations

    sites, satellites = spread_sites(1000), tatc_satellites(sentinel_2_sets())
    points, end = [Point(east, north) for north, east in sites], START + timedelta(days=DAYS)

    def theirs() -> int:
        return len(aggregate_observations(collect_observations(points, satellites, START, end)))

    def ours(sensor: str) -> int:
        result = isoroute.revisit(FILE, at=sites, **{sensor: HALF_ANGLE_DEG}, **WINDOW)
        return sum(one.looks for one in result.places)

    sensors = {"a strip": "off_nadir_deg", "TAT-C's own cone": "cone_deg"}
    asks = {name: partial(ours, sensor) for name, sensor in sensors.items()}
    their_looks, looks = theirs(), [ask() for ask in asks.values()]
    if any(abs(own / their_looks - 1) > 0.02 for own in looks):
        raise SystemExit(f"TAT-C has {their_looks:,} looks, and isoroute {looks}.")
    tatc_s, *ours_s = beside(theirs, *asks.values())
    for name, own, taken_s in zip(asks, looks, ours_s, strict=True):
        measured = f"{tatc_s / taken_s:,.0f}× ({brief(taken_s)} / {brief(tatc_s)}); "
        measured += f"{own:,} looks against {their_looks:,}"
        job = f"1,000 sites, 30 days, {name}, against TAT-C"
        yield Row(job, measured, "≥ 100×", tatc_s / taken_s >= 100)


def _growth(folder: Path) -> Iterator[Row]:
    sites = spread_sites(100_000)

    def ask(count: int) -> partial:
        return partial(isoroute.revisit, FILE, at=sites[:count], swath_km=290, **WINDOW)

    for count in (10_000, 100_000):
        taken_s = in_turn(ask(count), ask(count // 10), 3)
        yield at_most(f"ten times the sites, to {count:,}", *taken_s, 12)
    np.savetxt(path := folder / "sites.csv", sites, "%.5f", ",", header="lat,lon", comments="")
    words = [FILE, "--select", "SENTINEL-2*", "--swath", 290, "--start", START.date(), "--at", path]
    for command, kind in (("revisit", "json"), ("overpasses", "csv")):
        whole_s, peak_gb = time_and_memory(
            [COMMAND, command, *words, "--days", DAYS, "--format", kind]
        )
        job = f"{command} at 100,000 sites as {kind.upper()}, whole process"
        yield Row(job, f"{brief(whole_s)}, {peak_gb:.2f} GB", "< 2 GB", peak_gb < 2)


def _vertices(folder: Path) -> Iterator[Row]:
    """One ragged outline, ten degrees across, read from its file each time."""

    def outline(count: int) -> Path:
        angle = np.linspace(0, 2 * np.pi, count, endpoint=False)
        radius_deg = 5 + 0.5 * np.sin(17 * angle) + 0.05 * np.sin(331 * angle)
        ring = np.column_stack([10 + radius_deg * np.cos(angle), 45 + radius_deg * np.sin(angle)])
        polygon = {"type": "Polygon", "coordinates": [[*ring.tolist(), ring[0].tolist()]]}
        (path := folder / f"{count}.geojson").write_text(json.dumps(polygon))
        return path

    few, many = outline(20_000), outline(200_000)
    for name, ask in (
        ("revisit", partial(isoroute.revisit, "sentinel-2")),
        ("overpasses", partial(isoroute.overpasses, "sentinel-2", start="2026-06-01")),
    ):
        large, small = partial(ask, region=many), partial(ask, region=few)
        if name == "revisit":
            agreement(large().overall, small().overall, 0.001)
        elif len(large().overpasses) != len(small().overpasses):
            raise SystemExit("The two outlines have different overpasses.")
        yield at_most(f"ten times the vertices, to 200,000: {name}", *in_turn(large, small, 3), 12)


def _fields(folder: Path) -> Iterator[Row]:
    """Squares of about a kilometre, strewn over five degrees each way."""
    corners = np.random.default_rng(2).uniform((5, 44), (10, 49), (2000, 2))
    square = 0.01 * np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)])
    features = [
        {
            "type": "Feature",
            "properties": {"field": number},
            "geometry": {"type": "Polygon", "coordinates": [(corner + square).tolist()]},
        }
        for number, corner in enumerate(corners)
    ]
    path = folder / "fields.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    revisit = [COMMAND, "revisit", "sentinel-2"]
    window = ["--start", "2026-06-01"]
    for name, job, more in (
        ("as one region", revisit, []),
        ("each with its own row", revisit, ["--by", "field"]),
        ("each with its own row, in a window", [*revisit, *window], ["--by", "field"]),
        ("their overpasses", [COMMAND, "overpasses", "sentinel-2", *window], []),
    ):
        both = [*job, "--region", path, *more], [*job, "--bbox", "5,44,10.01,49.01"]
        process(both[0])
        fields_s, box_s = in_turn(*(partial(process, one) for one in both), 5)
        yield at_most(f"2,000 small fields against their box, {name}", fields_s, box_s, 3)
