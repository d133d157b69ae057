"""A progress bar on standard error for long computations."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from isoroute.base.termination import clean_up_if_terminated
from isoroute.base.work import progress

#: The bar appears only after this time, so that quick commands do not flicker.
_DELAY_S = 2.0
#: The terminal codes that erase the bar's line and show the cursor, which the bar hides.
_RESTORE_TERMINAL = b"\r\x1b[2K\x1b[?25h"


@contextmanager
def show_progress_bar() -> Iterator[None]:
    """Show the progress of the enclosed work, if it is slow and standard error is a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    start_s, bar = time.monotonic(), None

    def update_bar(label: str, done: int, total: int) -> None:
        nonlocal bar
        if bar is None and time.monotonic() - start_s > _DELAY_S:
            stack.enter_context(clean_up_if_terminated(_restore_terminal))
            bar = stack.enter_context(_create_bar())
            bar.add_task(label)
        if bar is not None:
            bar.update(bar.task_ids[0], description=label, completed=done, total=total)

    with ExitStack() as stack:
        stack.callback(progress.reset, progress.set(update_bar))
        yield


def _restore_terminal() -> None:
    """Remove the bar from the terminal without the help of Rich, whose locks may be held."""
    os.write(sys.stderr.fileno(), _RESTORE_TERMINAL)


def _create_bar() -> Any:
    """Create a Rich progress display that erases itself when the work ends."""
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
