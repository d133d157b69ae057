"""The HTTP server behind `isoroute serve`, which listens on this computer only."""

import socket
import sys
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
        _warm_up()
        address = f"http://127.0.0.1:{listener.getsockname()[1]}/"
        print(f"The explorer is at {address} (Ctrl-C stops it).", flush=True)
        ExplorerServer(uvicorn.Config(app, log_level="warning")).run([listener])


def _warm_up() -> None:
    """Load the compiled kernels and the list of towns, so that the first request is fast."""
    isoroute.revisit("sentinel-2", latitudes_deg=0)
    isoroute.revisit("swot", latitudes_deg=0)
    isoroute.revisit_map("sentinel-2", bbox_deg=(0, 0, 1, 1), resolution_deg=1)
    isoroute.overpasses("sentinel-2", at=(0, 0), clear=0.5)
    with suppress(MissingExtraError):
        isoroute.overpasses("sentinel-2", at="Bern", tz="local")
