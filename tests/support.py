"""What many tests share: made-up element sets, real ones if they are there, and the command."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from typer.testing import CliRunner

from isoroute.cli.main import app

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
DATA = ROOT / "tests" / "data"
DAY, HOUR = 86400.0, 3600.0
#: How close the manual says that mean and effective gaps come to time stepping.
CLAIMED = 0.006
COMMAND = [sys.executable, "-m", "isoroute"]
HOSTILE_NAMES = ["<script>alert(1)</script>", "=1+1", "[bold]x", "$a_b$"]

FIRE_WATCH = {
    "repeat": "1200/79",
    "inclination_deg": 97.4,
    "swath_km": 2000,
    "latitudes_deg": "42.5:67.5:5",
    "geometry": "paper",
}


def public_file(name):
    """A file of public data, from the folder that docs/validation.md describes."""
    if named := os.environ.get("ISOROUTE_TEST_DATA"):
        assert Path(named).is_dir(), f"ISOROUTE_TEST_DATA = {named} is not a folder."
    path = (Path(named) if named else ROOT.parent / "shared") / name
    if not path.exists():
        pytest.skip(f"needs {name} in ISOROUTE_TEST_DATA")
    return path.resolve()


def real(name=""):
    """A file of real element sets."""
    return public_file(f"elements/{name}")


def signed(line):
    total = sum(int(c) if c.isdigit() else c == "-" for c in line[:68])
    return f"{line[:68]}{total % 10}"


def tle(
    number=90001,
    *,
    motion=14.7,
    inclination=98.0,
    node=40.0,
    eccentricity=0.0002,
    perigee=90.0,
    anomaly=10.0,
    drag=" 10000-4",
    epoch="26001.00000000",
):
    """The two lines of a made-up satellite."""
    first = f"1 {number:>5}U 26001A   {epoch}  .00000100  00000+0 {drag} 0  999"
    angles = f"{inclination:8.4f} {node:8.4f} {round(eccentricity * 1e7):07d} {perigee:8.4f}"
    return signed(first), signed(f"2 {number:>5} {angles} {anomaly:8.4f} {motion:11.8f}  123")


def write_tle(folder, satellites, name="fleet.tle"):
    """From a mapping of names to pairs of lines."""
    path = folder / name
    text = "".join(f"{name}\n{one}\n{two}\n" for name, (one, two) in satellites.items())
    path.write_text(text, encoding="utf-8")
    return path


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)


def run(*words, stdin=None):
    """The command, in this process."""
    result = CliRunner().invoke(app, list(map(str, words)), input=stdin, catch_exceptions=False)
    return Ran(result.exit_code, result.stdout, result.stderr)


def run_apart(*words, **options):
    """The command, in a process of its own."""
    command = [*COMMAND, *map(str, words)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=200, **options)
    return Ran(done.returncode, done.stdout, done.stderr)


def figures(stats):
    return (stats.coverage, stats.max_gap_s, stats.mean_gap_s, stats.effective_gap_s)
