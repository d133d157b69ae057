"""A progress bar on standard error, for a terminal and for work that has lasted a while."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from isoroute.base.work import progress

_QUIET_S = 2.0


@contextmanager
def progress_bar() -> Iterator[None]:
    if not sys.stderr.isatty():
        yield
        return
    began, bar = time.monotonic(), None

    def report(label: str, done: int, total: int) -> None:
        nonlocal bar
        if bar is None and time.monotonic() - began > _QUIET_S:
            bar = stack.enter_context(_new_bar())
            bar.add_task(label)
        if bar is not None:
            bar.update(bar.task_ids[0], description=label, completed=done, total=total)

    with ExitStack() as stack:
        stack.callback(progress.reset, progress.set(report))
        yield


def _new_bar() -> Any:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    return Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
