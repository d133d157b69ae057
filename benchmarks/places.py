"""Benchmarks of many sites, many small fields and outlines with many vertices."""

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
    COMMAND,
    Row,
    format_time,
    make_ratio_row,
    measure_time_and_memory,
    require_agreement,
    run_process,
    time_against_peer,
    time_alternately,
)
from benchmarks.peers import FILE, HALF_ANGLE_DEG, START, make_tatc_satellites, read_sentinel_2_tles

DAYS = 30
WINDOW = {"select": "SENTINEL-2*", "start": START, "days": DAYS}


def benchmark_places() -> Iterator[Row]:
    """Time many sites against TAT-C, and measure the scaling with sites, fields and vertices."""
    yield from _compare_sites_with_tatc()
    with tempfile.TemporaryDirectory() as folder:
        yield from _measure_site_scaling(Path(folder))
        yield from _measure_small_fields(Path(folder))
        yield from _measure_vertex_scaling(Path(folder))


def draw_sites(count: int) -> np.ndarray:
    """Draw (latitude, longitude) rows in degrees, uniform by area between 70°S and 70°N."""
    sine, east_deg = np.random.default_rng(1).uniform((-0.94, -180), (0.94, 180), (count, 2)).T
    return np.column_stack([np.degrees(np.arcsin(sine)), east_deg])


def _compare_sites_with_tatc() -> Iterator[Row]:
    """Time 1,000 sites against TAT-C, after checking that the numbers of looks agree."""
    warnings.filterwarnings("ignore", "Propagating general perturbations")
    from shapely import Point
    from tatc.analysis import aggregate_observations, collect_observations

    sites, satellites = draw_sites(1000), make_tatc_satellites(read_sentinel_2_tles())
    points, end = [Point(east, north) for north, east in sites], START + timedelta(days=DAYS)

    def count_tatc_looks() -> int:
        """Run TAT-C on the sites, and return the total number of looks."""
        return len(aggregate_observations(collect_observations(points, satellites, START, end)))

    def count_isoroute_looks(sensor: str) -> int:
        """Run `revisit` on the sites with this sensor option, and return the total looks."""
        result = isoroute.revisit(FILE, at=sites, **{sensor: HALF_ANGLE_DEG}, **WINDOW)
        return sum(place.looks for place in result.places)

    sensors = {"a strip": "off_nadir_deg", "the same cone as TAT-C": "cone_deg"}
    jobs = {name: partial(count_isoroute_looks, sensor) for name, sensor in sensors.items()}
    tatc_looks, looks = count_tatc_looks(), [job() for job in jobs.values()]
    if any(abs(count / tatc_looks - 1) > 0.02 for count in looks):
        raise SystemExit(f"TAT-C has {tatc_looks:,} looks, and isoroute {looks}.")
    tatc_s, *isoroute_s = time_against_peer(count_tatc_looks, *jobs.values())
    for name, count, time_s in zip(jobs, looks, isoroute_s, strict=True):
        measured = f"{tatc_s / time_s:,.0f}× ({format_time(time_s)} / {format_time(tatc_s)}); "
        measured += f"{count:,} looks against {tatc_looks:,}"
        job = f"1,000 sites, 30 days, {name}, against TAT-C"
        yield Row(job, measured, "≥ 100×", tatc_s / time_s >= 100)


def _measure_site_scaling(folder: Path) -> Iterator[Row]:
    """Measure how time grows with the number of sites, and the memory for 100,000."""
    sites = draw_sites(100_000)

    def make_job(count: int) -> partial:
        """Return a function that runs `revisit` on the first `count` sites."""
        return partial(isoroute.revisit, FILE, at=sites[:count], swath_km=290, **WINDOW)

    for count in (10_000, 100_000):
        time_s = time_alternately(make_job(count), make_job(count // 10), 3)
        yield make_ratio_row(f"ten times the sites, to {count:,}", *time_s, 12)
    np.savetxt(path := folder / "sites.csv", sites, "%.5f", ",", header="lat,lon", comments="")
    arguments = [
        FILE,
        "--select",
        "SENTINEL-2*",
        "--swath",
        290,
        "--start",
        START.date(),
        "--at",
        path,
    ]
    for command, output_format in (("revisit", "json"), ("overpasses", "csv")):
        process_s, peak_gb = measure_time_and_memory(
            [COMMAND, command, *arguments, "--days", DAYS, "--format", output_format]
        )
        job = f"{command} at 100,000 sites as {output_format.upper()}, whole process"
        yield Row(job, f"{format_time(process_s)}, {peak_gb:.2f} GB", "< 2 GB", peak_gb < 2)


def _measure_vertex_scaling(folder: Path) -> Iterator[Row]:
    """Measure how time grows with the vertices of one ragged outline, read from its file."""

    def write_outline(count: int) -> Path:
        """Write a ragged GeoJSON polygon, 10° across with `count` vertices, and return its path."""
        angle = np.linspace(0, 2 * np.pi, count, endpoint=False)
        radius_deg = 5 + 0.5 * np.sin(17 * angle) + 0.05 * np.sin(331 * angle)
        ring = np.column_stack([10 + radius_deg * np.cos(angle), 45 + radius_deg * np.sin(angle)])
        polygon = {"type": "Polygon", "coordinates": [[*ring.tolist(), ring[0].tolist()]]}
        (path := folder / f"{count}.geojson").write_text(json.dumps(polygon))
        return path

    coarse_path, fine_path = write_outline(20_000), write_outline(200_000)
    for name, compute in (
        ("revisit", partial(isoroute.revisit, "sentinel-2")),
        ("overpasses", partial(isoroute.overpasses, "sentinel-2", start="2026-06-01")),
    ):
        large, small = partial(compute, region=fine_path), partial(compute, region=coarse_path)
        if name == "revisit":
            require_agreement(large().overall, small().overall, 0.001)
        elif len(large().overpasses) != len(small().overpasses):
            raise SystemExit("The two outlines have different overpasses.")
        yield make_ratio_row(
            f"ten times the vertices, to 200,000: {name}", *time_alternately(large, small, 3), 12
        )


def _measure_small_fields(folder: Path) -> Iterator[Row]:
    """Time 2,000 squares of about 1 km, scattered over 5° by 5°, against their bounding box."""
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
    for name, job, extra_flags in (
        ("as one region", revisit, []),
        ("each with its own row", revisit, ["--by", "field"]),
        ("each with its own row, in a window", [*revisit, *window], ["--by", "field"]),
        ("overpasses", [COMMAND, "overpasses", "sentinel-2", *window], []),
    ):
        commands = [*job, "--region", path, *extra_flags], [*job, "--bbox", "5,44,10.01,49.01"]
        run_process(commands[0])
        fields_s, box_s = time_alternately(
            *(partial(run_process, command) for command in commands), 5
        )
        yield make_ratio_row(
            f"2,000 small fields against their bounding box, {name}", fields_s, box_s, 3
        )
