"""Checks on output paths, and atomic writing of files."""

import errno
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from isoroute.base.errors import FileError
from isoroute.base.termination import clean_up_if_terminated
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
    if os.path.isdir(path or "."):
        raise FileError(f"{format_value(path or '.')} is a folder. Give a file name.")
    if os.path.exists(path):
        if not os.access(path, os.W_OK):
            raise FileError(f"{format_value(path)} is not writable. Choose another location.")
        if any(os.path.exists(other) and os.path.samefile(path, other) for other in inputs):
            raise FileError(
                f"{format_value(path)} is an input file and would be overwritten. Choose another "
                "name."
            )
    try:
        _rehearse_writing(path)
    except OSError as error:
        raise FileError(
            f"{format_value(path)} cannot be written in the folder "
            f"{format_value(os.path.dirname(os.path.realpath(path)))}: {error.strerror}. "
            "Choose another location."
        ) from None


def write_atomically(path: str, pieces: Iterable[bytes]) -> None:
    """Write a file atomically, so that a reader sees either the old content or all of the new.

    The pieces go to a draft, which then replaces the target and takes its permissions. A device or
    a pipe is written directly.
    """
    try:
        status = _read_status(path)
        if status and not stat.S_ISREG(status.st_mode):
            with open(path, "wb") as device:
                device.writelines(pieces)
            return
        target = Path(os.path.realpath(path))
        with _write_draft(target.parent, pieces) as draft:
            if status:
                draft.chmod(stat.S_IMODE(status.st_mode))
            draft.replace(target)
    except OSError as error:
        raise FileError(f"{format_value(path)} cannot be written: {error.strerror}.") from None


def _rehearse_writing(path: str) -> None:
    """Raise the `OSError` that `write_atomically` would meet at once, and change nothing.

    Only a trial reveals a full disk, or a folder that refuses files despite its permissions.
    """
    status = _read_status(path)
    if status and not stat.S_ISREG(status.st_mode):
        return
    folder = Path(os.path.realpath(path)).parent
    with _write_draft(folder, [b"\n"]):
        folder_status = folder.stat()
    # In a sticky folder such as /tmp, only root and the two owners may replace a file.
    is_protected = folder_status.st_mode & stat.S_ISVTX
    if status and is_protected and os.geteuid() not in (0, status.st_uid, folder_status.st_uid):
        raise PermissionError(errno.EPERM, "The file belongs to another user")


def _read_status(path: str) -> os.stat_result | None:
    """Return a file's status, or None if it is missing. A name that no file can have raises."""
    try:
        return os.stat(path)
    except FileNotFoundError:
        return None


@contextmanager
def _write_draft(folder: Path, pieces: Iterable[bytes]) -> Iterator[Path]:
    """Write a hidden file in a folder, and remove it after the block or on SIGTERM or SIGHUP."""
    draft = folder / f".isoroute-{os.urandom(6).hex()}"
    with clean_up_if_terminated(draft.unlink):
        try:
            with draft.open("wb") as file:
                file.writelines(pieces)
            yield draft
        finally:
            with suppress(OSError):
                draft.unlink()
