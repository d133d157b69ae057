"""Searches. Each has a process of its own, which gives way to other requests and can be ended."""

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
from isoroute.base.quantities import duration
from isoroute.inputs.options.settings import parsed
from isoroute.inputs.options.table import OPTIONS
from isoroute.web import limits as most
from isoroute.web.asking import Question
from isoroute.web.refusals import CLOSED, Refusal, Refused

_LONGEST_LINE = 2**26
Message = dict[str, Any]


def with_time_limit(question: Question) -> tuple[Question, float]:
    given = [parsed(question.options, OPTIONS), *(one.question for one in question.sources)]
    limit_s = next((one["time_limit_s"] for one in given if "time_limit_s" in one), most.SEARCH_S)
    if limit_s > most.LONGEST_SEARCH_S:
        rule = f"is past the limit of {duration(most.LONGEST_SEARCH_S, 1)}. The command has none."
        raise SettingError("time_limit_s", duration(limit_s), rule)
    return question._replace(options={**question.options, "time_limit_s": limit_s}), limit_s


class Searches:
    def __init__(self) -> None:
        self._stops: dict[str, asyncio.Event] = {}
        self._processes: set[asyncio.subprocess.Process] = set()
        self._is_closed = False

    def close(self) -> None:
        self._is_closed = True
        for process in self._processes:
            _end(process)

    def stop(self, name: str) -> None:
        """It ends with the best that it has. One that has ended is left alone."""
        if name in self._stops:
            self._stops[name].set()

    async def messages(
        self, question: Question, limit_s: float, kind: str
    ) -> AsyncGenerator[Message, None]:
        """Its name, its progress, and last its "answer" or "error". Closing this ends it."""
        if len(self._stops) >= most.SEARCHES_AT_ONCE:
            message = f"{len(self._stops)} searches are running. Stop one, or wait for it."
            raise Refused(message, status=429)
        name, pipe = secrets.token_hex(8), asyncio.subprocess.PIPE
        stop = self._stops[name] = asyncio.Event()
        try:
            process = await asyncio.create_subprocess_exec(
                *(sys.executable, "-P", "-m", "isoroute.web.worker"),
                stdin=pipe,
                stdout=pipe,
                limit=_LONGEST_LINE,
            )
            talking = asyncio.create_task(_talk(process, pickle.dumps((question, kind)), stop))
            self._processes.add(process)
            try:
                yield {"search": name}
                async for one in _heard(process, limit_s + most.WINDING_UP_S):
                    yield one
            except EOFError:
                if not self._is_closed:
                    raise
                raise Refused(*CLOSED) from None
            finally:
                talking.cancel()
                self._processes.remove(process)
                _end(process)
                await process.wait()
        finally:
            del self._stops[name]


def _end(process: asyncio.subprocess.Process) -> None:
    # `process.kill` reaps one that has just ended, and asyncio then complains on standard error.
    if process.returncode is None:
        with suppress(OSError):
            os.kill(process.pid, getattr(signal, "SIGKILL", signal.SIGTERM))


async def _talk(process: asyncio.subprocess.Process, job: bytes, stop: asyncio.Event) -> None:
    assert process.stdin
    process.stdin.write(job)
    await stop.wait()
    process.stdin.write(b"\n")


async def _heard(
    process: asyncio.subprocess.Process, most_s: float
) -> AsyncGenerator[Message, None]:
    assert process.stdout
    deadline_s = asyncio.get_running_loop().time() + most_s
    while True:
        try:
            async with asyncio.timeout_at(deadline_s):
                line = await process.stdout.readline()
        except TimeoutError:
            text = "The search had no answer in its time. Ask for less ground or fewer satellites."
            yield Refusal(text, "time_limit_s").document()
            return
        if not line.endswith(b"\n"):
            raise EOFError("The process of a search ended without an answer.")
        yield (message := json.loads(line))
        if "answer" in message or "error" in message:
            return
