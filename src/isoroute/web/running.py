"""A request's work: in a thread, within the limits, and only for as long as someone waits."""

import asyncio
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request

from isoroute.base.errors import InputError
from isoroute.base.limits import limits
from isoroute.base.work import checkpoint
from isoroute.inputs.parsing.text import decoded, json_documents
from isoroute.web import limits as most
from isoroute.web.refusals import CLOSED, Refused

Done = TypeVar("Done")


async def body_of(request: Request, most_bytes: int = most.REQUEST_BYTES) -> bytes:
    body = bytearray()
    async for piece in request.stream():
        body += piece
        if len(body) > most_bytes:
            raise Refused(f"That is past the limit of {most_bytes / 1e6:g} MB.", status=413)
    return bytes(body)


def table_in(body: bytes) -> dict[str, Any]:
    table, *others = json_documents(decoded(body, "the request"))
    if others or not isinstance(table, dict):
        raise InputError("The request is not a study. Send one JSON object.")
    return table


async def departure(request: Request) -> None:
    """Returns when the sender of a request, whose body has been read, has gone."""
    while (await request.receive())["type"] != "http.disconnect":
        pass


class Threads:
    def __init__(self) -> None:
        self._turns = asyncio.Semaphore(most.REQUESTS_AT_ONCE)
        self._closed = threading.Event()

    def close(self) -> None:
        self._closed.set()

    async def run(self, request: Request, work: Callable[[], Done]) -> Done:
        gone, watching = threading.Event(), asyncio.create_task(departure(request))
        watching.add_done_callback(lambda _: gone.set())
        try:
            async with self._turns:
                return await run_in_threadpool(_limited, work, gone, self._closed)
        finally:
            watching.cancel()


def _limited(work: Callable[[], Done], gone: threading.Event, closed: threading.Event) -> Done:
    """The thread has its own copy of the context."""
    deadline_s = time.monotonic() + most.WORK_S

    def check() -> None:
        if gone.is_set():
            raise ClientDisconnect
        if closed.is_set():
            raise Refused(*CLOSED)
        if time.monotonic() > deadline_s:
            raise Refused(
                f"That is past the limit of {most.WORK_S:g} s of work. Ask for fewer days or "
                "satellites, or use the command.",
                "select",
            )

    limits.set(most.LIMITS)
    checkpoint.set(check)
    check()
    return work()
