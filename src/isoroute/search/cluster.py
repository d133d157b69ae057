"""A Dask cluster as an executor that fails promptly instead of waiting for ever."""

import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from isoroute.base.errors import MissingExtraError, SearchError, SettingError
from isoroute.base.words import shown

_CONNECT_S = 4
#: How long a cluster may be without workers, so that one that is restarting can come back.
_PATIENCE_S = 15


@contextmanager
def cluster(address: str) -> Iterator["_Cluster"]:
    try:
        import dask
        from distributed import Client
    except ImportError:
        raise MissingExtraError("--scheduler", "cluster") from None

    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    with dask.config.set({"distributed.comm.timeouts.connect": f"{_CONNECT_S}s"}):
        try:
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
            yield _Cluster(client, shown(address))
        finally:
            with suppress(OSError):
                client.close(timeout=_CONNECT_S)


class _Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self.client, self.address = client, address

    def submit(self, function: Callable[..., Any], /, *args: Any) -> "_Task":
        if self.client.status != "running":
            raise self.lost()
        return _Task(self, self.client.submit(function, *args, pure=False))

    def lost(self) -> SearchError:
        return SearchError(f"The scheduler at {self.address} has gone. Start it and search again.")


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
            raise SearchError(
                f"The workers at {address} cannot run the search ({shown(error)}). "
                "Install the same isoroute on each."
            ) from None
        raise SearchError(f"The scheduler at {address} has no workers. Run: dask worker {address}")

    def cancel(self) -> None:
        self._future.release()
