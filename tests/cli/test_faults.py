"""Tests of full disks, closed pipes, signals and destinations that cannot be written."""

import os
import pty
import resource
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import isoroute

from support import COMMAND, run

UNBUFFERED = os.environ | {"PYTHONUNBUFFERED": "1"}
BUFFERED = os.environ | {"PYTHONUNBUFFERED": ""}
OVERPASSES = ["overpasses", "landsat", "--at", "46,7", "--start", "2026-06-01", "--format"]
#: Writes one piece of a file, and then sends itself the signal that is named in its arguments.
SIGNALLED_WRITER = """
import signal, sys
from isoroute.base.files import write_atomically

def generate_pieces():
    yield b"new"
    signal.raise_signal(getattr(signal, sys.argv[2]))
    yield b" content"

write_atomically(sys.argv[1], generate_pieces())
"""
#: Checks a path as an ordinary user, because permissions do not bind root.
UNPRIVILEGED_CHECK = """
import os, sys
from isoroute.base.files import require_writable

os.chdir(sys.argv[1])
if os.geteuid() == 0:
    os.setuid(65534)
require_writable("out.csv", [])
"""


def run_with_output_limit(arguments, path, max_bytes, environment):
    """Run the command with its standard output in a file that can hold only so many bytes."""
    with path.open("wb") as file:
        return subprocess.run(
            [*COMMAND, *arguments],
            stdout=file,
            stderr=subprocess.PIPE,
            text=True,
            # Python would otherwise cut its own bytecode files short.
            env=environment | {"PYTHONDONTWRITEBYTECODE": "1"},
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (max_bytes, max_bytes)),
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [
        *([*OVERPASSES, name] for name in ("table", "csv")),
        ["missions", "--format", "json"],
        ["revisit", "--help"],
        ["--version"],
    ],
    ids=lambda arguments: f"{arguments[0]} {arguments[-1]}",
)
def test_unbuffered_output_that_loses_its_end_is_an_error(arguments, tmp_path):
    # Only the last write stops short, so no later one can reveal the fault.
    max_bytes = len(run(*arguments).out.rstrip().encode()) - 5
    ran = run_with_output_limit(arguments, tmp_path / "out", max_bytes, UNBUFFERED)
    assert ran.returncode == 1
    assert ran.stderr.endswith("isoroute: Standard output cannot be written: File too large.\n")
    assert "Traceback" not in ran.stderr


@pytest.mark.parametrize("arguments", [["missions"], ["--help"]], ids=" ".join)
def test_buffered_output_on_a_full_disk_gives_one_message(arguments, tmp_path):
    ran = run_with_output_limit(arguments, tmp_path / "out", 100, BUFFERED)
    assert ran.returncode == 1
    assert ran.stderr == "isoroute: Standard output cannot be written: File too large.\n"


@pytest.mark.parametrize("arguments", [["missions", "--format=csv"], ["map", "-h"]], ids=" ".join)
def test_unbuffered_output_to_a_closed_pipe_ends_quietly(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    ran = subprocess.run(
        [*COMMAND, *arguments], stdout=writer, stderr=subprocess.PIPE, env=UNBUFFERED
    )
    os.close(writer)
    assert (ran.returncode, ran.stderr) == (1, b"")


@pytest.mark.slow
def test_a_closed_standard_output_is_refused_only_if_the_result_would_go_there(tmp_path):
    refused, saved = (
        subprocess.run(
            [*COMMAND, "missions", *flags], stderr=subprocess.PIPE, preexec_fn=lambda: os.close(1)
        )
        for flags in ([], ["--output", tmp_path / "a.csv"])
    )
    assert refused.returncode == 1 and b"it is closed" in refused.stderr
    assert saved.returncode == 0 and "landsat" in (tmp_path / "a.csv").read_text("utf-8")


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP], ids=lambda number: number.name)
def test_a_signal_while_writing_keeps_the_old_file_and_leaves_no_draft(number, tmp_path):
    (path := tmp_path / "out.csv").write_text("old")
    ran = subprocess.run(
        [sys.executable, "-c", SIGNALLED_WRITER, path, number.name],
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    )
    assert (ran.returncode, path.read_text(), os.listdir(tmp_path)) == (-number, "old", ["out.csv"])


def test_a_hangup_under_nohup_does_not_stop_the_writing(tmp_path):
    subprocess.run(
        [sys.executable, "-c", SIGNALLED_WRITER, tmp_path / "out.csv", "SIGHUP"],
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN),
        check=True,
    )
    assert (tmp_path / "out.csv").read_text() == "new content"


def test_saving_leaves_the_programs_signal_handlers_as_they_were(tmp_path):
    before = [signal.getsignal(number) for number in (signal.SIGTERM, signal.SIGHUP)]
    isoroute.missions().save(tmp_path / "a.csv")
    assert [signal.getsignal(number) for number in (signal.SIGTERM, signal.SIGHUP)] == before


def test_sigterm_gives_the_terminal_its_cursor_back():
    script = """
import signal
from isoroute.base.work import progress
from isoroute.cli import progress as bar

bar._DELAY_S = -1
with bar.show_progress_bar():
    progress.get()("Work", 1, 2)
    signal.raise_signal(signal.SIGTERM)
"""
    terminal, device = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    ran = subprocess.run([sys.executable, "-c", script], stderr=device, env=environment)
    os.write(device, b"end")
    shown = b""
    while not shown.endswith(b"end"):
        shown += os.read(terminal, 4096)
    os.close(device), os.close(terminal)
    hide_cursor, show_cursor = b"\x1b[?25l", b"\x1b[?25h"
    assert ran.returncode == -signal.SIGTERM
    assert 0 <= shown.find(hide_cursor) < shown.find(show_cursor)


@pytest.mark.parametrize(
    ("flag", "suffix"),
    [
        ("--output", "csv"),
        ("--plot", "png"),
        ("--report", "html"),
        ("--save", "toml"),
        ("--export", "tle"),
    ],
)
@pytest.mark.parametrize("name", ["dangling", "loop", "x" * 300], ids=lambda name: name[:8])
def test_a_bad_destination_is_refused_before_the_work(flag, suffix, name, tmp_path, monkeypatch):
    monkeypatch.setattr(isoroute, "revisit", lambda *_: pytest.fail("The work has started."))
    (tmp_path / f"dangling.{suffix}").symlink_to(f"missing/a.{suffix}")
    (tmp_path / f"loop.{suffix}").symlink_to(f"loop.{suffix}")
    ran = run("revisit", "landsat", flag, tmp_path / f"{name}.{suffix}")
    assert ran.status == 2 and "cannot be written" in ran.err and len(os.listdir(tmp_path)) == 2


def test_a_full_disk_is_refused_before_the_work(tmp_path):
    # The unknown mission would be reported if the work started.
    arguments = ["revisit", "no-such-mission", "--output", tmp_path / "a.csv"]
    ran = run_with_output_limit(arguments, tmp_path / "out", 0, BUFFERED)
    assert ran.returncode == 2 and "File too large" in ran.stderr
    assert os.listdir(tmp_path) == ["out"]


@pytest.mark.parametrize(
    ("folder_mode", "message"),
    [(0o555, "Permission denied"), (0o1777, "belongs to another user"), (0o777, "")],
)
def test_a_writable_file_is_refused_if_its_folder_forbids_replacing_it(folder_mode, message):
    if folder_mode == 0o1777 and os.geteuid():
        pytest.skip("needs root, to make a file for another user")
    # An ordinary user cannot enter the folders that pytest makes for root.
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "out.csv")).touch()
        path.chmod(0o666)
        path.parent.chmod(folder_mode)
        command = [sys.executable, "-c", UNPRIVILEGED_CHECK, folder]
        ran = subprocess.run(command, capture_output=True, text=True)
    assert bool(ran.returncode) == bool(message) and message in ran.stderr
