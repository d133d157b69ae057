"""The HTTP server behind `isoroute serve`, which listens on this computer only."""

import socket
import sys
import threading
from collections.abc import Callable
from contextlib import suppress

import isoroute
from isoroute.base.errors import MissingExtraError, SettingError


def serve(port: int) -> None:
    """Serve the explorer on 127.0.0.1 until interrupted, on any free port if `port` is 0."""
    try:
        import uvicorn

        from isoroute.web.app import create_app

        app = create_app()
    except ImportError:
        raise MissingExtraError("isoroute serve", "web") from None

    class ExplorerServer(uvicorn.Server):
        """A Uvicorn server that cancels running computations when it shuts down."""

        async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
            """Cancel all computations and searches, so that Ctrl-C need not wait for them."""
            for workers in app.state.workers:
                workers.close()
            await super().shutdown(sockets)

    with socket.socket(proto=socket.IPPROTO_TCP) as listener:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, sys.platform != "win32")
        try:
            listener.bind(("127.0.0.1", port))
            listener.listen()
        except OSError as error:
            rule = f"cannot be used: {error.strerror}. Specify another --port, or 0 for a free one."
            raise SettingError("port", port, rule) from None
        address = f"http://127.0.0.1:{listener.getsockname()[1]}/"
        print(f"The explorer is at {address} (Ctrl-C stops it).", flush=True)
        is_stopping = threading.Event()
        threading.Thread(target=_warm_up, args=[is_stopping]).start()
        try:
            ExplorerServer(uvicorn.Config(app, log_level="warning")).run([listener])
        finally:
            is_stopping.set()


def _warm_up(is_stopping: threading.Event) -> None:
    """Load or compile the kernels while the page opens, so that the first requests are fast."""
    analyses: list[Callable[[], object]] = [
        lambda: isoroute.revisit("sentinel-2", latitudes_deg=0),
        lambda: isoroute.revisit_map("sentinel-2", bbox_deg=(0, 0, 1, 1), resolution_deg=1),
        lambda: isoroute.revisit("swot", latitudes_deg=0),
        lambda: isoroute.overpasses("sentinel-2", at=(0, 0), clear=0.5),
        lambda: isoroute.overpasses("sentinel-2", at="Bern", tz="local"),
    ]
    for analyse in analyses:
        if is_stopping.is_set():
            return
        # At exit, Python refuses the new threads of an analysis with a RuntimeError.
        with suppress(MissingExtraError, RuntimeError):
            analyse()
