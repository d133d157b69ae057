"""The benchmark runner, which runs the named cases, or all, and prints a Markdown table."""

import compileall
import os
import platform
import sys
from importlib.metadata import version

import isoroute
from benchmarks import (
    constraints,
    explorer,
    memory,
    orbit_files,
    ordinary,
    peers,
    places,
    requirements,
    scale,
    search,
    start_up,
    timeline,
    usable,
)
from benchmarks.measure import ELEMENTS

CASES = {
    "peers": peers.benchmark_peers,
    "simulation": peers.benchmark_simulation,
    "ordinary": ordinary.benchmark_ordinary_questions,
    "kernels": scale.benchmark_vector_kernel,
    "fleets": scale.benchmark_large_fleets,
    "growth": scale.benchmark_scaling,
    "cores": scale.benchmark_two_cores,
    "places": places.benchmark_places,
    "usable": usable.benchmark_effects,
    "constraints": constraints.benchmark_constraints,
    "requirements": requirements.benchmark_requirements,
    "orbits": orbit_files.benchmark_orbit_files,
    "timeline": timeline.benchmark_timeline,
    "memory": memory.benchmark_memory,
    "search": search.benchmark_fire_watch,
    "briefs": search.benchmark_probe_searches,
    "commands": start_up.benchmark_commands,
    "explorer": explorer.benchmark_explorer,
}
#: The cases that read the public element files.
NEED_ELEMENTS = {"peers", "simulation", "places", "usable", "fleets", "cores", "memory"}
#: The packages whose versions head the table.
PACKAGES = ("isoroute", "numpy", "numba", "sgp4", "tatc", "brahe", "skyfield")


def main(names: list[str]) -> int:
    """Run the named cases and print their rows, returning 1 if a target is missed and else 0."""
    if unknown := set(names) - CASES.keys():
        sys.exit(f"There is no case {unknown.pop()}. Choose from {', '.join(CASES)}.")
    if NEED_ELEMENTS & set(names) and not ELEMENTS.is_dir():
        sys.exit("Set ISOROUTE_TEST_DATA to the folder that docs/validation.md describes.")
    # pip compiles bytecode for every installed package, but not for an editable one.
    compileall.compile_dir(isoroute.__path__[0], quiet=1)
    versions = ", ".join(f"{name} {version(name)}" for name in PACKAGES)
    print(f"Python {platform.python_version()}, {versions}; {os.cpu_count()} cores.\n")
    print("| job | measured | target |\n|---|---|---|")
    missed = 0
    for name in names:
        for row in CASES[name]():
            print(
                f"| {row.job} | {row.measured} | {row.target}{'' if row.met else ' MISSED'} |",
                flush=True,
            )
            missed += not row.met
    return int(missed > 0)


sys.exit(main(sys.argv[1:] or list(CASES)))
