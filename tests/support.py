"""Shared test utilities: synthetic and real element sets, and ways to run the command."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pytest
from typer.testing import CliRunner

from isoroute.base.limits import limits
from isoroute.cli.main import app

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
DATA = ROOT / "tests" / "data"
#: Where the public data files are, unless ISOROUTE_TEST_DATA names another folder.
DEFAULT_DATA_FOLDER = ROOT.parent / "shared"
DAY, HOUR = 86400.0, 3600.0
#: The relative accuracy of mean and effective gaps against time stepping that the manual claims.
CLAIMED_ACCURACY = 0.006
COMMAND = [sys.executable, "-m", "isoroute"]
#: Names that HTML, spreadsheets, Rich and Matplotlib would interpret if they were not escaped.
HOSTILE_NAMES = ["<script>alert(1)</script>", "=1+1", "[bold]x", "$a_b$"]

#: The options of the paper's fire-monitoring example.
FIRE_WATCH = {
    "repeat": "1200/79",
    "inclination_deg": 97.4,
    "swath_km": 2000,
    "latitudes_deg": "42.5:67.5:5",
    "geometry": "paper",
}


def require_public_file(name):
    """Return the path of a public data file (see docs/validation.md), or end the test.

    The test is skipped if there is no data folder. It fails if the folder lacks the file, so that
    a lost or misnamed file cannot switch a test off unnoticed.
    """
    folder = Path(os.environ.get("ISOROUTE_TEST_DATA") or DEFAULT_DATA_FOLDER)
    if not os.environ.get("ISOROUTE_TEST_DATA") and not folder.is_dir():
        pytest.skip(f"needs {name} in ISOROUTE_TEST_DATA")
    path = folder / name
    if not path.exists():
        pytest.fail(f"The test data folder {folder} lacks {name}. See docs/validation.md.")
    return path.resolve()


def require_real_elements(name=""):
    """Return the path of a file of real element sets, as `require_public_file` does."""
    return require_public_file(f"elements/{name}")


def add_checksum(line):
    """Return the first 68 characters of a TLE line, followed by their checksum."""
    total = sum(int(c) if c.isdigit() else c == "-" for c in line[:68])
    return f"{line[:68]}{total % 10}"


def make_tle(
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
    """Make the two TLE lines of a synthetic satellite, from degrees and revolutions per day."""
    first = f"1 {number:>5}U 26001A   {epoch}  .00000100  00000+0 {drag} 0  999"
    angles = f"{inclination:8.4f} {node:8.4f} {round(eccentricity * 1e7):07d} {perigee:8.4f}"
    return add_checksum(first), add_checksum(
        f"2 {number:>5} {angles} {anomaly:8.4f} {motion:11.8f}  123"
    )


def write_tle(folder, satellites, name="fleet.tle"):
    """Write a TLE file from a mapping of satellite names to pairs of lines, and return its path."""
    path = folder / name
    text = "".join(f"{name}\n{line1}\n{line2}\n" for name, (line1, line2) in satellites.items())
    path.write_text(text, encoding="utf-8")
    return path


class CommandOutput(NamedTuple):
    """The exit status, standard output and standard error of one run of the command."""

    status: int
    out: str
    err: str

    @property
    def json(self):
        """The output parsed as JSON. A failed run, NaN or infinity fails the test."""
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)


def run(*arguments, stdin=None):
    """Run the command in this process, and return its status and output."""
    result = CliRunner().invoke(app, list(map(str, arguments)), input=stdin, catch_exceptions=False)
    return CommandOutput(result.exit_code, result.stdout, result.stderr)


def run_in_subprocess(*arguments, **options):
    """Run the command in a subprocess, and return its status and output."""
    command = [*COMMAND, *map(str, arguments)]
    process = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=200, **options)
    return CommandOutput(process.returncode, process.stdout, process.stderr)


@contextmanager
def use_limits(**values):
    """Change some of the limits within a block."""
    token = limits.set(replace(limits.get(), **values))
    try:
        yield
    finally:
        limits.reset(token)


def get_main_figures(stats):
    """Return the coverage and the longest, mean and effective gaps, for comparing results."""
    return (stats.coverage, stats.max_gap_s, stats.mean_gap_s, stats.effective_gap_s)
