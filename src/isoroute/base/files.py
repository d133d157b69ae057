"""Checks on output paths, and atomic writing of files."""

import contextlib
import os
import stat
from collections.abc import Iterable

from isoroute.base.errors import FileError
from isoroute.base.words import format_value


def require_writable(path: str, inputs: Iterable[str]) -> None:
    """Raise `FileError` if a path cannot be written, or is one of the input files.

    Call this before a long computation, so that its result is not lost to a bad path.
    """
    folder = os.path.dirname(path) or "."
    if not os.path.isdir(folder):
        raise FileError(
            f"{format_value(path)}: there is no folder {format_value(folder)}. Create it first."
        )
    if os.path.isdir(path):
        raise FileError(f"{format_value(path)} is a folder. Give a file name.")
    if not os.access(path if os.path.exists(path) else folder, os.W_OK):
        raise FileError(f"{format_value(path)} is not writable. Choose another location.")
    for input_path in inputs:
        if (
            os.path.exists(path)
            and os.path.exists(input_path)
            and os.path.samefile(path, input_path)
        ):
            raise FileError(
                f"{format_value(path)} is an input file and would be overwritten. Choose another "
                "name."
            )


def write_atomically(path: str, pieces: Iterable[bytes]) -> None:
    """Write a file atomically, so that a reader sees either the old content or all of the new.

    The pieces go to a temporary file, which then replaces the target and takes its permissions.
    A device or a pipe is written directly.
    """
    target = os.path.realpath(path)
    temporary_path = os.path.join(os.path.dirname(target), f".isoroute-{os.urandom(6).hex()}")
    try:
        mode = os.stat(path).st_mode if os.path.exists(path) else None
        is_device = mode is not None and not stat.S_ISREG(mode)
        with open(path if is_device else temporary_path, "wb") as file:
            file.writelines(pieces)
        if not is_device:
            if mode is not None:
                os.chmod(temporary_path, stat.S_IMODE(mode))
            os.replace(temporary_path, target)
    except OSError as error:
        raise FileError(f"{format_value(path)} cannot be written: {error.strerror}.") from None
    finally:
        with contextlib.suppress(OSError):
            os.remove(temporary_path)
