"""Run the cases named, or all, and print a Markdown table. Exit 1 if a target is missed."""

import compileall
import os
import platform
import sys
from importlib.metadata import version

import isoroute
from benchmarks import explorer, peers, places, scale, search, start_up, usable
from benchmarks.measure import ELEMENTS

CASES = {
    "peers": peers.run,
    "kernels": scale.kernels,
    "fleets": scale.fleets,
    "growth": scale.growth,
    "cores": scale.two_cores,
    "places": places.run,
    "usable": usable.run,
    "search": search.run,
    "briefs": search.briefs,
    "commands": start_up.commands,
    "explorer": explorer.explorer,
}
NEED_ELEMENTS = {"peers", "places", "usable", "fleets", "cores"}
PACKAGES = ("isoroute", "numpy", "numba", "sgp4", "tatc", "brahe", "skyfield")


def main(names: list[str]) -> int:
    if unknown := set(names) - CASES.keys():
        sys.exit(f"There is no case {unknown.pop()}. Choose from {', '.join(CASES)}.")
    if NEED_ELEMENTS & set(names) and not ELEMENTS.is_dir():
        sys.exit("Set ISOROUTE_TEST_DATA to the folder that docs/validation.md describes.")
    # pip does this for every package but an editable one.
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
