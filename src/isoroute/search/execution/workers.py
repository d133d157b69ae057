"""Tasks on this computer's cores, or on an executor."""

import signal
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from typing import Any, Protocol, TypeVar

from isoroute.base.work import in_parallel, quietly, thread_count, unreported

Done = TypeVar("Done")
_WORTH_PROCESSES_S = 3.0


class Executor(Protocol):
    """A `concurrent.futures` executor or a Dask client."""

    def submit(self, function: Callable[..., Any], /, *args: Any) -> Any: ...


def results_of(
    tasks: Sequence[Callable[[], Done]], executor: Executor | None
) -> Generator[Done, None, None]:
    """In order. Those that are not waited for are cancelled."""
    if executor is None:
        yield from in_parallel("", _call, tasks, len(tasks))
        return
    futures = [executor.submit(_call, task) for task in tasks]
    try:
        while futures:
            yield futures[0].result()
            del futures[0]
    finally:
        for future in futures:
            future.cancel()


def results_in_processes(tasks: Sequence[Callable[[], Done]]) -> Generator[Done, None, None]:
    """For tasks that are mostly Python, in which threads would queue.

    A process takes a second to start, so they are used only once the rest looks long.
    """
    began_s, cores = time.monotonic(), thread_count()
    for done, task in enumerate(tasks):
        taken_s, left = time.monotonic() - began_s, len(tasks) - done
        if cores > 1 and left > 1 and done > 1 and taken_s / done * left > _WORTH_PROCESSES_S:
            break
        with unreported():
            result = task()
        # The first also loads the kernels.
        began_s = began_s if done else time.monotonic()
        yield result
    else:
        return

    from loky import ProcessPoolExecutor

    # Ctrl-C is for this process to answer.
    deaf = {"initializer": signal.signal, "initargs": (signal.SIGINT, signal.SIG_IGN)}
    pool = ProcessPoolExecutor(min(cores, left), **deaf)
    try:
        futures = deque(pool.submit(_call, task) for task in tasks[done:])
        while futures:
            yield futures.popleft().result()
    finally:
        pool.shutdown(kill_workers=True)


def _call(task: Callable[[], Done]) -> Done:
    with quietly():
        return task()
