"""The disk cache of compiled kernels.

Numba's own cache ignores a read-only folder, and fails on a damaged file or a full disk. This one
reads a folder that `isoroute compile` filled for other users, and compiles again whatever it cannot
load. It plugs into Numba's private API, which is why `pyproject.toml` limits Numba's version.
"""

import hashlib
import logging
import os
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, compiler, serialize

from isoroute.base.version import __version__


class CodeCache:
    """One function's compiled code on disk, with an entry for each signature and processor."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._source = Path(os.path.abspath(function.__code__.co_filename))
        self._name = f"{self._source.stem}.{function.__name__}.{sys.implementation.cache_tag}"
        self._stamp = _stamp_source(self._source)
        #: The folder that the kernel was last loaded from or saved in.
        self.folder: Path | None = None
        #: Why compiled code could not be saved, or "" if all of it was.
        self.save_failure = ""

    def load(self, signature: Sequence[Any], code_generator: Any) -> bytes | None:
        """Return the cached code for a signature, or None if it has to be compiled.

        The search ends at the first writable folder, which is where new code would have been saved.
        """
        key = self._build_key(signature, code_generator)
        for folder in self._iterate_folders():
            if content := self._read_entry(folder, key):
                self.folder = folder
                return content
            if _create_writable_folder(folder):
                _log_once(
                    "Compiling for this kind of analysis, which takes a few seconds the first "
                    "time. `isoroute compile` prepares every kind at once."
                )
                return None
        _log_once(
            "Compiling the kernels. To avoid this on every run, set NUMBA_CACHE_DIR to a writable "
            "folder."
        )
        return None

    def save(self, signature: Sequence[Any], code_generator: Any, content: bytes) -> None:
        """Save newly compiled code if possible. The computation goes on if it is not."""
        folder = next(filter(_create_writable_folder, self._iterate_folders()), None)
        if folder is None:
            self.save_failure = "no cache folder is writable"
            return
        key = self._build_key(signature, code_generator)
        entry, files = (_compute_checksum(key, content), content), self._open_files(folder)
        try:
            try:
                files.save(key, entry)
            except Exception:
                # Saving first reads the index, which may be damaged.
                files.flush()
                files.save(key, entry)
        except OSError as error:
            self.save_failure = f"{error.strerror} in {folder}"
            _log_once(
                f"The kernels cannot be cached, and will be compiled again: {error.strerror}."
            )
        else:
            self.folder = folder

    def _read_entry(self, folder: Path, key: str) -> bytes | None:
        """Return the pickled code for a key, or None if it is missing, out of date or damaged."""
        # Unpickling a damaged file can raise any exception.
        with suppress(Exception):
            checksum, content = self._open_files(folder).load(key)
            if checksum == _compute_checksum(key, content):
                return bytes(content)
        return None

    def _build_key(self, signature: Sequence[Any], code_generator: Any) -> str:
        """Build the text that identifies the source, the argument types and the processor."""
        return f"{self._stamp} {[*map(str, signature)]} {code_generator.magic_tuple()}"

    def _open_files(self, folder: Path) -> Any:
        """Return Numba's accessor for the kernel's index (.nbi) and code (.nbc) in a folder."""
        return caching.IndexDataCacheFile(str(folder), self._name, self._stamp)

    def _iterate_folders(self) -> Iterator[Path]:
        """Yield the cache folders in order of preference.

        A shared temporary folder is not among them, because loading a pickle can run any code.
        """
        package = self._source.parent
        subfolder = f"{package.name}-{hashlib.sha256(bytes(package)).hexdigest()[:16]}"
        if numba.config.CACHE_DIR:
            yield Path(numba.config.CACHE_DIR, subfolder)
        yield package / "__pycache__"

        from platformdirs import user_cache_path

        yield user_cache_path("isoroute") / "kernels" / subfolder


class KernelCache(CodeCache, caching.NullCache):  # type: ignore[misc]
    """The cache of a kernel's machine code.

    Numba calls `load_overload` before it compiles a signature, and `save_overload` afterwards.
    """

    def load_overload(self, signature: Sequence[Any], context: Any) -> Any:
        context.refresh()
        if content := self.load(signature, context.codegen()):
            return compiler.CompileResult._rebuild(context, *pickle.loads(content))  # noqa: SLF001
        return None

    def save_overload(self, signature: Sequence[Any], compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:
            self.save_failure = f"{self._name} holds addresses that are valid only in this process"
        else:
            self.save(signature, compiled.codegen, serialize.dumps(compiled._reduce()))  # noqa: SLF001


@cache
def _stamp_source(path: Path) -> str:
    """Return a text that changes whenever a source file is edited or installed again.

    The version and the file's time stand for the helpers in other files. The time is in whole
    seconds, because container images and archives may drop the fraction.
    """
    digest = hashlib.sha256(path.read_bytes()).hexdigest()
    return f"{__version__} {int(path.stat().st_mtime)} {digest}"


def _compute_checksum(key: str, content: bytes) -> bytes:
    """Compute the checksum of an entry, because damaged machine code would load and then crash.

    It covers the key, because processes that compile at once can give two entries the same file.
    """
    return hashlib.sha256(key.encode() + content).digest()


def _create_writable_folder(folder: Path) -> bool:
    """Create a folder if necessary, and return whether files can be created in it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@cache
def _log_once(message: str) -> None:
    """Log a message, unless this process has logged it before."""
    logging.getLogger("isoroute").info(message)
