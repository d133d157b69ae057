"""Parallel execution of long computations on threads, with progress reports and cancellation."""

import gc
import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from itertools import islice
from typing import TypeVar

Task = TypeVar("Task")
TaskResult = TypeVar("TaskResult")


def _ignore_progress(label: str, done: int, total: int) -> None:
    """Discard a progress report, as the default when no front end is listening."""


def _do_nothing() -> None:
    """Do nothing, as the default of a callback."""


_is_subtask = ContextVar("is_subtask", default=False)
#: The progress callback. It receives a label, the number of finished tasks and their total.
progress: ContextVar[Callable[[str, int, int], None]] = ContextVar(
    "progress", default=_ignore_progress
)
#: A callback that runs before each task, at any depth. It cancels the work by raising an exception.
checkpoint: ContextVar[Callable[[], None]] = ContextVar("checkpoint", default=_do_nothing)
#: A callback that runs after a function is compiled, while garbage collection is still paused.
after_compiling: ContextVar[Callable[[], None]] = ContextVar("after_compiling", default=_do_nothing)


@contextmanager
def suppress_progress() -> Iterator[None]:
    """Suppress progress reports in a block, because the enclosing work reports its own."""
    token = progress.set(_ignore_progress)
    try:
        yield
    finally:
        progress.reset(token)


@contextmanager
def run_as_subtask() -> Iterator[None]:
    """Run a block as part of a parallel task, so that it starts no threads and reports nothing."""
    progress_token = progress.set(_ignore_progress)
    subtask_token = _is_subtask.set(True)
    try:
        yield
    finally:
        progress.reset(progress_token)
        _is_subtask.reset(subtask_token)


@contextmanager
def pause_garbage_collection() -> Iterator[None]:
    """Disable the garbage collector in a block that creates many objects and no garbage.

    Collections would otherwise take most of the time of such a block.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def get_thread_count() -> int:
    """Return NUMBA_NUM_THREADS if it is set, and otherwise the cores available to this process."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    requested = os.environ.get("NUMBA_NUM_THREADS", "")
    return max(1, int(requested) if requested.isdecimal() else cores or 1)


def map_in_parallel(
    label: str,
    function: Callable[[Task], TaskResult],
    tasks: Sequence[Task],
    max_threads: int = 64,
) -> Iterator[TaskResult]:
    """Yield `function(task)` for each task in order, computed on threads, and report progress.

    Only a few results wait in memory at any time. An empty `label` turns off progress reports.
    """
    is_serial = len(tasks) < 2 or _is_subtask.get()
    threads = 1 if is_serial else min(get_thread_count(), len(tasks), max_threads)
    raise_if_cancelled = checkpoint.get()

    def run_task(task: Task) -> TaskResult:
        """Run one task, unless the work has been cancelled."""
        raise_if_cancelled()
        return function(task)

    results = _map_on_threads(run_task, tasks, threads) if threads > 1 else map(run_task, tasks)
    report = progress.get() if label else _ignore_progress
    for done, result in enumerate(results, start=1):
        report(label, done, len(tasks))
        yield result


def _map_on_threads(
    function: Callable[[Task], TaskResult], tasks: Sequence[Task], threads: int
) -> Iterator[TaskResult]:
    """Yield `function(task)` in order from a thread pool, with two tasks queued per thread."""
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(threads, thread_name_prefix="isoroute")
    futures = (pool.submit(copy_context().run, function, task) for task in tasks)
    try:
        pending = deque(islice(futures, 2 * threads))
        while pending:
            result = pending.popleft().result()
            pending.extend(islice(futures, 1))
            yield result
    finally:
        pool.shutdown(cancel_futures=True)
