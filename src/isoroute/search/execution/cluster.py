"""A Dask cluster as an executor that fails promptly instead of waiting for ever."""

import logging
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from pkgutil import resolve_name
from typing import Any

from isoroute.base.errors import MissingExtraError, SearchError, SettingError
from isoroute.base.version import __version__
from isoroute.base.words import format_value

#: The timeout for connecting and closing. It is short, so that a wrong address fails promptly.
_CONNECT_TIMEOUT_S = 4
#: How long a cluster may have no workers before the search fails. A worker can restart meanwhile.
_NO_WORKERS_TIMEOUT_S = 15
#: The remedy for a scheduler or worker that cannot import isoroute.
_INSTALL_HINT = (
    f"Install isoroute {__version__} where the scheduler and each worker run, and restart them. "
    'In the isoroute checkout, run: pip install ".[cluster]"'
)


@contextmanager
def connect_to_cluster(address: str) -> Iterator["_ClusterExecutor"]:
    """Connect to a Dask scheduler, yield an executor for it, and close the client on exit."""
    try:
        import dask
        from distributed import Client
        from distributed.versions import VersionMismatchWarning
    except ImportError:
        raise MissingExtraError("--scheduler", "cluster") from None

    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    with dask.config.set({"distributed.comm.timeouts.connect": f"{_CONNECT_TIMEOUT_S}s"}):
        try:
            # Dask would print every version mismatch. A mismatch that matters fails a task anyway.
            with warnings.catch_warnings(action="ignore", category=VersionMismatchWarning):
                client = Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
        except (ValueError, TypeError):
            rule = "is not a scheduler's address. Write tcp://HOST:PORT."
            raise SettingError("scheduler", address or '""', rule) from None
        except OSError:
            raise SearchError(
                f"No Dask scheduler answers at {format_value(address)}. Start one with dask "
                "scheduler, or omit --scheduler to search on this computer."
            ) from None
        try:
            executor = _ClusterExecutor(client, format_value(address))
            executor.require_isoroute_on_workers()
            yield executor
        finally:
            with suppress(OSError):
                client.close(timeout=_CONNECT_TIMEOUT_S)


class _ClusterExecutor:
    """An executor that submits tasks to a Dask client and reports failures as SearchError."""

    def __init__(self, client: Any, address: str) -> None:
        self.client, self.address = client, address

    def require_isoroute_on_workers(self) -> None:
        """Raise SearchError if any worker cannot import isoroute.

        Such a worker would otherwise crash on its first task, without a message to the user.
        """
        try:
            replies = self.client.run(
                resolve_name, "isoroute.search.search:__name__", on_error="return"
            )
        except OSError:
            raise self.make_disconnection_error() from None
        if errors := [reply for reply in replies.values() if isinstance(reply, ImportError)]:
            raise self.make_worker_error(errors[0])

    def submit(self, function: Callable[..., Any], /, *args: Any) -> "_ClusterFuture":
        if self.client.status != "running":
            raise self.make_disconnection_error()
        return _ClusterFuture(self, self.client.submit(function, *args, pure=False))

    def make_disconnection_error(self) -> SearchError:
        return SearchError(
            f"The scheduler at {self.address} has disconnected. Restart it and search again."
        )

    def make_worker_error(self, error: Exception) -> SearchError:
        return SearchError(
            f"The workers at {self.address} cannot run the search ({format_value(error)}). "
            f"{_INSTALL_HINT}"
        )


class _ClusterFuture:
    """A Dask future whose `result` raises SearchError if the cluster can no longer run it."""

    def __init__(self, executor: _ClusterExecutor, future: Any) -> None:
        self._cluster, self._future = executor, future

    def result(self) -> Any:
        """Wait for the task's result, checking each second that the cluster is still usable."""
        from distributed import KilledWorker

        client, address = self._cluster.client, self._cluster.address
        worker_last_seen_s = time.monotonic()
        try:
            while time.monotonic() - worker_last_seen_s < _NO_WORKERS_TIMEOUT_S:
                with suppress(TimeoutError):
                    return self._future.result(timeout=1)
                if client.status != "running":
                    raise self._cluster.make_disconnection_error()
                if client.nthreads():
                    worker_last_seen_s = time.monotonic()
        except (CancelledError, OSError):
            raise self._cluster.make_disconnection_error() from None
        except (KilledWorker, ImportError) as error:
            raise self._cluster.make_worker_error(error) from None
        except RuntimeError as error:
            # The scheduler deserialises each task, so it too must import isoroute. Dask has no
            # exception class for that failure.
            if "deserialization of the task graph" not in str(error):
                raise
            raise SearchError(
                f"The scheduler at {address} cannot load the search. {_INSTALL_HINT}"
            ) from None
        raise SearchError(f"The scheduler at {address} has no workers. Run: dask worker {address}")

    def cancel(self) -> None:
        self._future.release()
