"""Searches on a real Dask cluster, which these tests start on loopback and stop."""

import json
import subprocess
import sys
from contextlib import contextmanager

import pytest
from distributed import Client

import isoroute
from isoroute.base.work import progress
from isoroute.search.execution.cluster import connect_to_cluster

from browsing import wait_until
from support import run_in_subprocess

pytestmark = pytest.mark.slow

OPTIONS = {
    "repeat": "29/2",
    "swath_km": 2000,
    "latitudes_deg": [30, 50],
    "satellites": 3,
    "seed": 5,
    "effort": 0.3,
}
ARGUMENTS = [
    "design",
    "--repeat",
    "29/2",
    "--swath",
    "2000",
    "--lat",
    "30,50",
    "--satellites",
    "3",
    "--seed",
    "5",
    "--effort",
    "0.3",
]
DASK_WITHOUT_ISOROUTE = [
    "-c",
    "import sys; sys.modules['isoroute'] = None; from dask.__main__ import main; main()",
]


@contextmanager
def dask_cluster(folder, workers, lacking=""):
    """Start a scheduler and workers. `lacking` names the role that cannot import isoroute."""
    # The scheduler picks its own port, because one that was free a moment ago may have been taken.
    contact = folder / "scheduler.json"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    local += ["--scheduler-file", str(contact)]
    commands = [
        ["scheduler", "--port", "0"],
        *[["worker", "--no-nanny", "--nthreads", "1"]] * workers,
    ]
    processes = [
        subprocess.Popen(
            [
                sys.executable,
                *(DASK_WITHOUT_ISOROUTE if words[0] == lacking else ["-m", "dask"]),
                *words,
                *local,
            ],
            cwd=folder,
            stderr=subprocess.DEVNULL,
        )
        for words in commands
    ]
    try:
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"), 90)
        address = json.loads(contact.read_text())["address"]
        with Client(address, timeout=90, set_as_default=False) as client:
            if workers:
                client.wait_for_workers(workers, timeout=90)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


@contextmanager
def kill_midway(process):
    def watch(label, done, total):
        if label.startswith("Placing") and done == total // 3:
            process.kill()

    token = progress.set(watch)
    try:
        yield
    finally:
        progress.reset(token)


def test_a_cluster_gives_the_local_result_and_handles_a_lost_worker_or_scheduler(tmp_path):
    expected = isoroute.design_constellation(**OPTIONS).to_dict()
    with dask_cluster(tmp_path, workers=2) as (address, (scheduler, worker, _)):
        ran = run_in_subprocess(*ARGUMENTS, "--scheduler", address, "--format", "json")
        assert (ran.json, "Traceback" in ran.err) == (json.loads(json.dumps(expected)), False)

        words = [
            "trade",
            "landsat",
            "--region",
            "Kenya",
            "--vary",
            "swath=200,400",
            "--format",
            "json",
        ]
        assert (
            run_in_subprocess(*words, "--scheduler", address).json == run_in_subprocess(*words).json
        )

        trials = {"at": (47, 7), "days": "3mo", "mtbf_s": "1y", "runs": 10}
        with Client(address, set_as_default=False) as client:
            remote = isoroute.timeline("sentinel-2", **trials, executor=client)
        assert remote.periods == isoroute.timeline("sentinel-2", **trials).periods

        with Client(address, set_as_default=False) as client, kill_midway(worker):
            assert isoroute.design_constellation(**OPTIONS, executor=client).to_dict() == expected
        assert worker.poll() is not None

        with (
            connect_to_cluster(address) as executor,
            kill_midway(scheduler),
            pytest.raises(RuntimeError, match="has disconnected") as caught,
        ):
            isoroute.design_constellation(**OPTIONS, executor=executor)
        assert len(caught.value.best.satellites) == 3

    ran = run_in_subprocess(*ARGUMENTS, "--scheduler", address)
    assert (ran.status, ran.out) == (1, "")
    assert (
        ran.err.startswith(f"isoroute: No Dask scheduler answers at {address}")
        and ran.err.count("\n") == 1
    )


def test_a_scheduler_without_workers_is_reported(tmp_path, monkeypatch):
    monkeypatch.setattr("isoroute.search.execution.cluster._NO_WORKERS_TIMEOUT_S", 1)
    with (
        dask_cluster(tmp_path, workers=0) as (address, _),
        connect_to_cluster(address) as executor,
        pytest.raises(RuntimeError, match="no workers"),
    ):
        isoroute.design_constellation(**OPTIONS, executor=executor)


@pytest.mark.parametrize("lacking", ["scheduler", "worker"])
def test_a_cluster_that_lacks_isoroute_says_what_to_install_and_where(lacking, tmp_path):
    with dask_cluster(tmp_path, workers=1, lacking=lacking) as (address, _):
        ran = run_in_subprocess(*ARGUMENTS, "--scheduler", address)
    (line,) = [line for line in ran.err.splitlines() if "Compiling" not in line]
    assert (ran.status, ran.out) == (1, "")
    assert line.startswith(f"isoroute: The {lacking}") and address in line
    assert f"Install isoroute {isoroute.__version__} where the scheduler and each worker" in line
