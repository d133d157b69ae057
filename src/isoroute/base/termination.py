"""Clean-up when the process is ended by SIGTERM or SIGHUP, for which no `finally` block runs."""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

#: Windows has no SIGHUP.
_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_clean_ups: list[Callable[[], object]] = []


@contextmanager
def clean_up_if_terminated(clean_up: Callable[[], object]) -> Iterator[None]:
    """Call `clean_up` if a signal ends the process during a block.

    The process still dies of that signal. A signal that the program handles or ignores, as under
    `nohup`, is left alone. The block must be on the main thread, where Python runs its handlers,
    and `clean_up` must not wait for a lock, which the interrupted code may hold.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    _clean_ups.append(clean_up)
    try:
        _replace_handlers(signal.SIG_DFL, _clean_up_and_terminate)
        yield
    finally:
        _clean_ups.remove(clean_up)
        # A handler waits for a running kernel to return, so none stays when it is not needed.
        if not _clean_ups:
            _replace_handlers(_clean_up_and_terminate, signal.SIG_DFL)


def _replace_handlers(old: object, new: Callable[[int, object], None] | signal.Handlers) -> None:
    """Set a new handler for each terminating signal that has the old one."""
    for number in _SIGNALS:
        if signal.getsignal(number) == old:
            signal.signal(number, new)


def _clean_up_and_terminate(number: int, frame: object) -> None:
    """Run the pending clean-ups, and then let the signal end the process."""
    for clean_up in reversed(_clean_ups):
        with suppress(OSError):
            clean_up()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    # A container's first process is immune to that, so it exits with the status of a shell.
    os._exit(128 + number)
