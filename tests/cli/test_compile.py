"""Tests that `isoroute compile` leaves nothing for other commands to compile."""

import json
import os
import subprocess
import sys

import pytest

import isoroute
from isoroute.base.commands import COMMANDS
from isoroute.base.compiled import KERNELS

from support import COMMAND, make_tle, run, run_in_subprocess, write_tle

#: Runs `compile` and then the command lines in its arguments, and prints the signatures of every
#: Numba function in the package after each. The suite's own cache spares it most of the compiling.
SCRIPT = """
import json, pkgutil, sys
from importlib import import_module
from numba.core.dispatcher import Dispatcher
from typer.testing import CliRunner
import isoroute
from isoroute.cli.main import app

names = [found.name for found in pkgutil.walk_packages(isoroute.__path__, "isoroute.")]
values = [value for name in names for value in vars(import_module(name)).values()]
kernels = {value for value in values if isinstance(value, Dispatcher)}
for line in ["compile", *sys.argv[1:]]:
    ran = CliRunner().invoke(app, line.split(), catch_exceptions=False)
    assert ran.exit_code == 0, (line, ran.output)
    signatures = {f"{k.__module__}.{k.__name__}": list(map(str, k.signatures)) for k in kernels}
    print(json.dumps([ran.stdout, signatures]))
"""
#: The kernels that are compiled with and without an optional argument.
WITH_TWO_FORMS = "_write_sightings", "_write_strip_slices"
WALKER = "--altitude 550 --inclination 53 --walker 6/3/1"
WINDOW = "--start 2026-01-02 --days 2"
SEARCH = "--satellites 2 --effort 0.01"
#: Every command, over each kind of orbit, sensor, ground and effect.
ORDINARY_COMMANDS = [
    "revisit sentinel-2",
    "revisit sentinel-2 --lat 45 --clear 40%",
    "revisit landsat sentinel-2 --lat 0,30,88 --days 3 --lose 1",
    "revisit sentinel-1 --at 0,36 --station 78,15",
    "revisit sentinel-1 --lat 40:42 --station 78,15 --engine sweep",
    "revisit sentinel-2 --region Switzerland --clear 0.5 --cloud-memory 0s --station 78,15",
    f"revisit sentinel-3 --lat=-48:-46 {WINDOW} --clock daylight",
    "revisit meteor-m --lat 55 --geometry paper --loss-exponent 3 --min-gap 1h",
    f"revisit {WALKER} --cone 40 --at 30,179 --at=-33,-70 {WINDOW}",
    "revisit --repeat 15/1 --walker 3 --min-elevation 10 --lat 30:32",
    f"revisit low.tle --incidence 20:45 --look both --lat 45 {WINDOW}",
    f"revisit eccentric.tle --min-elevation 20 --lat 70 {WINDOW}",
    "explain meteor-m --lat 55 --geometry paper",
    "explain kanopus-v:mss --lat 0,30,88",
    f"overpasses sentinel-2 landsat --at 46,7 {WINDOW} --clear 40% --station 78,15",
    f"overpasses low.tle --min-elevation 10 --bbox 178,-18,-178,-16 {WINDOW} --format geojson",
    "map sentinel-2 --bbox 5,45,7,47 --resolution 1",
    f"map {WALKER} --min-elevation 10 --bbox 5,45,7,47 --resolution 1 {WINDOW} --clear 0.5",
    "orbits --altitude 760:810 --max-days 3 --swath 290 --lat 0:10",
    "design sentinel-2 --add 1 --lat 45 --effort 0.01",
    f"design --altitude 600 --off-nadir 40 --lat 50 {WINDOW} {SEARCH}",
    f"design --repeat 15/1 --min-elevation 10 --at 46,7 --objective max {SEARCH}",
    "trade --off-nadir 30 --lat 35 --vary altitude=500,600",
    "timeline --altitude 400 --swath 900 --at 46,7 --days 14 --drag 50 --mtbf 1y --clear 0.5",
    "timeline --altitude 400 --swath 900 --lat 45 --days 4 --every 2d --mtbf 5d --runs 3",
    "missions low.tle",
]


@pytest.mark.slow
def test_compile_reaches_every_kernel_and_other_commands_need_no_more(tmp_path):
    assert {line.split()[0] for line in ORDINARY_COMMANDS} == COMMANDS.keys()
    write_tle(tmp_path, {"LOW": make_tle()}, "low.tle")
    molniya = make_tle(motion=2.006, inclination=63.4, eccentricity=0.7, perigee=270)
    write_tle(tmp_path, {"ECCENTRIC": molniya}, "eccentric.tle")
    command = [sys.executable, "-c", SCRIPT, *ORDINARY_COMMANDS]
    lines = subprocess.check_output(command, cwd=tmp_path, text=True).splitlines()
    (printed, compiled), *later = map(json.loads, lines)

    missed = [name for name, signatures in compiled.items() if not signatures]
    assert not missed, "Add an analysis that calls these kernels to cli/precompile.py."
    assert printed.startswith(
        f"{len(compiled)} kernels are cached in {os.environ['NUMBA_CACHE_DIR']} ("
    )
    for line, (_, signatures) in zip(ORDINARY_COMMANDS, later, strict=True):
        # A kernel whose types vary with the input could meet yet another one in a user's command.
        varying = {
            name: found
            for name, found in signatures.items()
            if len(found) > (2 if name.endswith(WITH_TWO_FORMS) else 1)
        }
        assert signatures == compiled, f"{line}: add such an analysis to cli/precompile.py."
        assert not varying, f"{line}: pass contiguous arrays, and floats rather than integers."


@pytest.mark.slow
def test_compile_fails_if_a_kernel_could_not_be_saved(monkeypatch):
    isoroute.revisit("landsat", latitudes_deg=0)
    monkeypatch.setattr(next(iter(KERNELS.values())), "save_failure", "the disk is full")
    ran = run("compile")
    assert (ran.status, ran.out) == (1, "")
    assert "the disk is full" in ran.err and "NUMBA_CACHE_DIR" in ran.err


@pytest.mark.slow
def test_compile_is_refused_if_numba_is_switched_off():
    ran = run_in_subprocess("compile", env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert ran.status == 2 and "NUMBA_DISABLE_JIT" in ran.err


def test_the_help_lists_compile_with_its_whole_summary():
    summary = "Compile and cache every kernel now, for containers and shared installs."
    assert ["compile", summary] in [line.split(None, 1) for line in run("--help").out.splitlines()]


@pytest.mark.slow
def test_serve_prints_its_address_before_it_compiles(tmp_path):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    with subprocess.Popen([*COMMAND, "serve", "--port", "0"], env=environment, **pipes) as server:
        try:
            assert server.stdout.readline().startswith("The explorer is at http://127.0.0.1:")
            assert server.stdout.readline().startswith("Compiling")
        finally:
            server.kill()
