"""Design searches, each in a low-priority process of its own that the server can stop or kill."""

import asyncio
import json
import os
import pickle
import secrets
import signal
import sys
from collections.abc import AsyncGenerator
from contextlib import suppress
from typing import Any

from isoroute.base.errors import SettingError
from isoroute.base.quantities import format_duration
from isoroute.inputs.options.settings import parse_settings
from isoroute.inputs.options.table import OPTIONS
from isoroute.web.error_responses import SERVER_STOPPED, ErrorReply, RequestError
from isoroute.web.library_call import LibraryCall
from isoroute.web.limits import (
    DEFAULT_SEARCH_S,
    MAX_CONCURRENT_SEARCHES,
    MAX_SEARCH_S,
    SEARCH_GRACE_S,
)

#: The maximum length of a line from a search process. The whole result arrives as one line, so
#: asyncio's default of 64 KiB is too small.
_MAX_LINE_BYTES = 2**26
SearchMessage = dict[str, Any]


def apply_time_limit(call: LibraryCall) -> tuple[LibraryCall, float]:
    """Return a design call with its time limit set explicitly, and that limit in seconds.

    The limit comes from the call's options, or else from its studies, or else from the default.

    Raises:
        SettingError: The limit is longer than the explorer allows.
    """
    all_settings = [
        parse_settings(call.options, OPTIONS),
        *(study.settings for study in call.sources),
    ]
    limits_s = (settings["time_limit_s"] for settings in all_settings if "time_limit_s" in settings)
    limit_s = next(limits_s, DEFAULT_SEARCH_S)
    if limit_s > MAX_SEARCH_S:
        rule = (
            f"exceeds the explorer's limit of {format_duration(MAX_SEARCH_S, 1)}. "
            "Use the command line for a longer search."
        )
        raise SettingError("time_limit_s", format_duration(limit_s), rule)
    return call._replace(options={**call.options, "time_limit_s": limit_s}), limit_s


class SearchProcesses:
    """A manager that starts, stops and kills the subprocesses in which design searches run."""

    def __init__(self) -> None:
        self._stop_events: dict[str, asyncio.Event] = {}
        self._processes: set[asyncio.subprocess.Process] = set()
        self._is_closed = False

    def close(self) -> None:
        """Kill every search process, because the server is shutting down."""
        self._is_closed = True
        for process in self._processes:
            _kill_process(process)

    def stop(self, search_id: str) -> None:
        """Ask a search to finish with its best design so far, unless it has already ended."""
        if search_id in self._stop_events:
            self._stop_events[search_id].set()

    async def stream_messages(
        self, call: LibraryCall, limit_s: float, format_name: str
    ) -> AsyncGenerator[SearchMessage, None]:
        """Start a search process, and yield its ID, its progress and finally its result or error.

        The first message has the key "search", and the last has "answer" or "error". Closing the
        generator kills the process.
        """
        if len(self._stop_events) >= MAX_CONCURRENT_SEARCHES:
            raise RequestError(
                f"{len(self._stop_events)} searches are already running. "
                "Stop one, or wait for one to finish.",
                status=429,
            )
        search_id = secrets.token_hex(8)
        stop_event = self._stop_events[search_id] = asyncio.Event()
        try:
            process = await asyncio.create_subprocess_exec(
                *(sys.executable, "-P", "-m", "isoroute.web.worker"),
                stdin=asyncio.subprocess.PIPE,
                stdout=asyncio.subprocess.PIPE,
                limit=_MAX_LINE_BYTES,
            )
            job = pickle.dumps((call, format_name))
            writer_task = asyncio.create_task(_send_job_and_stop(process, job, stop_event))
            self._processes.add(process)
            try:
                yield {"search": search_id}
                async for message in _read_messages(process, limit_s + SEARCH_GRACE_S):
                    yield message
            except EOFError:
                if not self._is_closed:
                    raise
                raise RequestError(*SERVER_STOPPED) from None
            finally:
                writer_task.cancel()
                self._processes.remove(process)
                _kill_process(process)
                await process.wait()
        finally:
            del self._stop_events[search_id]


def _kill_process(process: asyncio.subprocess.Process) -> None:
    # `process.kill` would reap a process that has just ended, and asyncio would then print a
    # warning on standard error.
    if process.returncode is None:
        with suppress(OSError):
            os.kill(process.pid, getattr(signal, "SIGKILL", signal.SIGTERM))


async def _send_job_and_stop(
    process: asyncio.subprocess.Process, job: bytes, stop_event: asyncio.Event
) -> None:
    """Send a pickled job to a search process, and then a stop byte once `stop_event` is set."""
    assert process.stdin
    process.stdin.write(job)
    await stop_event.wait()
    process.stdin.write(b"\n")


async def _read_messages(
    process: asyncio.subprocess.Process, timeout_s: float
) -> AsyncGenerator[SearchMessage, None]:
    """Yield a search process's JSON messages up to its result, its error or a timeout error."""
    assert process.stdout
    deadline_s = asyncio.get_running_loop().time() + timeout_s
    while True:
        try:
            async with asyncio.timeout_at(deadline_s):
                line = await process.stdout.readline()
        except TimeoutError:
            text = (
                "The search produced no result within its time limit. "
                "Use a smaller area or fewer satellites."
            )
            yield ErrorReply(text, "time_limit_s").to_dict()
            return
        if not line.endswith(b"\n"):
            raise EOFError("The search process ended without a result.")
        message = json.loads(line)
        yield message
        if "answer" in message or "error" in message:
            return
