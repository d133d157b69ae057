"""Long work: spread over the cores, a few pieces at a time, with progress for whoever listens."""

import gc
import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from itertools import islice
from typing import TypeVar

Piece = TypeVar("Piece")
Done = TypeVar("Done")


def _ignore(label: str, done: int, total: int) -> None:
    pass


def _go_on() -> None:
    pass


_inside_a_piece = ContextVar("inside_a_piece", default=False)
#: Called with what is being done, the pieces finished and their total.
progress: ContextVar[Callable[[str, int, int], None]] = ContextVar("progress", default=_ignore)
#: Called before each piece, at any depth. It abandons the work by raising an exception.
checkpoint: ContextVar[Callable[[], None]] = ContextVar("checkpoint", default=_go_on)


@contextmanager
def unreported() -> Iterator[None]:
    """For a step of some larger work, whose own progress is the one to show."""
    token = progress.set(_ignore)
    try:
        yield
    finally:
        progress.reset(token)


@contextmanager
def quietly() -> Iterator[None]:
    """For work inside a piece: it reports no progress, and starts no threads of its own."""
    tokens = progress.set(_ignore), _inside_a_piece.set(True)
    try:
        yield
    finally:
        progress.reset(tokens[0])
        _inside_a_piece.reset(tokens[1])


@contextmanager
def uncollected() -> Iterator[None]:
    """For making many objects and no garbage. Looking for some would take most of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def thread_count() -> int:
    """The cores that this process may use, or fewer if NUMBA_NUM_THREADS says so."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    asked = os.environ.get("NUMBA_NUM_THREADS", "")
    return max(1, int(asked) if asked.isdecimal() else cores or 1)


def in_parallel(
    label: str, function: Callable[[Piece], Done], pieces: Sequence[Piece], most_threads: int = 64
) -> Iterator[Done]:
    """Yield `function(piece)` in order. Only a few results wait in memory at any time."""
    alone = len(pieces) < 2 or _inside_a_piece.get()
    threads = 1 if alone else min(thread_count(), len(pieces), most_threads)
    check = checkpoint.get()

    def checked(piece: Piece) -> Done:
        check()
        return function(piece)

    results = _threaded(checked, pieces, threads) if threads > 1 else map(checked, pieces)
    report = progress.get() if label else _ignore
    for done, result in enumerate(results, start=1):
        report(label, done, len(pieces))
        yield result


def _threaded(
    function: Callable[[Piece], Done], pieces: Sequence[Piece], threads: int
) -> Iterator[Done]:
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(threads, thread_name_prefix="isoroute")
    submitted = (pool.submit(copy_context().run, function, piece) for piece in pieces)
    try:
        waiting = deque(islice(submitted, 2 * threads))
        while waiting:
            result = waiting.popleft().result()
            waiting.extend(islice(submitted, 1))
            yield result
    finally:
        pool.shutdown(cancel_futures=True)
