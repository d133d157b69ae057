"""Tasks on this computer's cores, or on an executor."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Protocol, TypeVar

from isoroute.base.work import in_parallel, quietly

Done = TypeVar("Done")


class Executor(Protocol):
    """A `concurrent.futures` executor or a Dask client."""

    def submit(self, function: Callable[..., Any], /, *args: Any) -> Any: ...


def results_of(tasks: Sequence[Callable[[], Done]], executor: Executor | None) -> Iterator[Done]:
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


def _call(task: Callable[[], Done]) -> Done:
    with quietly():
        return task()
