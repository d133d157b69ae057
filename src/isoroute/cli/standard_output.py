"""Standard output that reports a failed write, and never drops part of a result silently."""

import errno
import io
import os
import sys
from typing import Any


class OutputError(OSError):
    """A failure to write to standard output, other than a pipe that its reader has closed."""

    def __init__(self, cause: str | None) -> None:
        super().__init__(f"Standard output cannot be written: {cause}.")


class _CheckedStream(io.RawIOBase):
    """A raw stream that raises its first failure, and then discards whatever follows.

    Discarding keeps the interpreter's final flush from reporting the same failure again.
    """

    def __init__(self, stream: Any) -> None:
        self._stream, self._has_failed = stream, False

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return int(self._stream.fileno())

    def isatty(self) -> bool:
        return bool(self._stream.isatty())

    def write(self, content: Any) -> int:
        if self._has_failed:
            return len(content)
        try:
            if (count := self._stream.write(content)) is None:
                raise BlockingIOError(errno.EAGAIN, os.strerror(errno.EAGAIN))
        except OSError as error:
            self._has_failed = True
            if isinstance(error, BrokenPipeError):
                raise
            raise OutputError(error.strerror) from None
        return int(count)


class _ClosedStream(io.RawIOBase):
    """The standard output of a process that was started without one, as by `>&-`."""

    def write(self, content: Any) -> int:
        raise OSError(errno.EBADF, "it is closed")


def check_writes_to_standard_output() -> None:
    """Replace `sys.stdout` with a stream that writes everything or raises `OutputError`.

    With PYTHONUNBUFFERED, Python ignores a write that stops short on a full disk. A buffer goes on
    to write the remainder, and so meets the error.
    """
    original: Any = sys.stdout
    if original is not sys.__stdout__:
        return
    stream = getattr(original.buffer, "raw", original.buffer) if original else _ClosedStream()
    sys.stdout = io.TextIOWrapper(
        io.BufferedWriter(_CheckedStream(stream)),
        encoding=original.encoding if original else "utf-8",
        errors="replace",
        line_buffering=True,
    )


def require_standard_output() -> None:
    """Raise `OutputError` if standard output is closed, so that no result is computed in vain."""
    if sys.__stdout__ is None:
        raise OutputError("it is closed")
