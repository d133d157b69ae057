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
from isoroute.base.words import shown

_CONNECT_S = 4
#: How long a cluster may be without workers, so that one that is restarting can come back.
_PATIENCE_S = 15
_INSTALL = (
    f"Install isoroute {__version__} where the scheduler and each worker run, and restart them. "
    'In the isoroute checkout, run: pip install ".[cluster]"'
)


@contextmanager
def cluster(address: str) -> Iterator["_Cluster"]:
    try:
        import dask
        from distributed import Client
        from distributed.versions import VersionMismatchWarning
    except ImportError:
        raise MissingExtraError("--scheduler", "cluster") from None

    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    with dask.config.set({"distributed.comm.timeouts.connect": f"{_CONNECT_S}s"}):
        try:
            # Dask prints a table of all versions that differ. One that matters fails a task.
            with warnings.catch_warnings(action="ignore", category=VersionMismatchWarning):
                client = Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (ValueError, TypeError):
            rule = "is not a scheduler's address. Write tcp://HOST:PORT."
            raise SettingError("scheduler", address or '""', rule) from None
        except OSError:
            raise SearchError(
                f"No Dask scheduler answers at {shown(address)}. Start one with dask scheduler, or "
                "leave out --scheduler to search on this computer."
            ) from None
        try:
            executor = _Cluster(client, shown(address))
            executor.check_workers()
            yield executor
        finally:
            with suppress(OSError):
                client.close(timeout=_CONNECT_S)


class _Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self.client, self.address = client, address

    def check_workers(self) -> None:
        """A worker that lacks isoroute would crash on its first task, and say why to nobody."""
        try:
            answers = self.client.run(
                resolve_name, "isoroute.search.search:__name__", on_error="return"
            )
        except OSError:
            raise self.lost() from None
        if faults := [one for one in answers.values() if isinstance(one, ImportError)]:
            raise self.unfit(faults[0])

    def submit(self, function: Callable[..., Any], /, *args: Any) -> "_Task":
        if self.client.status != "running":
            raise self.lost()
        return _Task(self, self.client.submit(function, *args, pure=False))

    def lost(self) -> SearchError:
        return SearchError(f"The scheduler at {self.address} has gone. Start it and search again.")

    def unfit(self, error: Exception) -> SearchError:
        return SearchError(
            f"The workers at {self.address} cannot run the search ({shown(error)}). {_INSTALL}"
        )


class _Task:
    def __init__(self, owner: _Cluster, future: Any) -> None:
        self._cluster, self._future = owner, future

    def result(self) -> Any:
        from distributed import KilledWorker

        client, address, last_worker = self._cluster.client, self._cluster.address, time.monotonic()
        try:
            while time.monotonic() - last_worker < _PATIENCE_S:
                with suppress(TimeoutError):
                    return self._future.result(timeout=1)
                if client.status != "running":
                    raise self._cluster.lost()
                last_worker = time.monotonic() if client.nthreads() else last_worker
        except (CancelledError, OSError):
            raise self._cluster.lost() from None
        except (KilledWorker, ImportError) as error:
            raise self._cluster.unfit(error) from None
        except RuntimeError as error:
            # Dask has no class for this. Its scheduler unpacks each task, and so imports isoroute.
            if "deserialization of the task graph" not in str(error):
                raise
            raise SearchError(
                f"The scheduler at {address} cannot load the search. {_INSTALL}"
            ) from None
        raise SearchError(f"The scheduler at {address} has no workers. Run: dask worker {address}")

    def cancel(self) -> None:
        self._future.release()
