"""Serving the explorer on this computer only."""

import socket
import sys

from isoroute.base.errors import MissingExtraError, SettingError


def serve(port: int) -> None:
    try:
        import uvicorn

        from isoroute.web.app import create_app, warm_up

        app = create_app()
    except ImportError:
        raise MissingExtraError("isoroute serve", "web") from None

    with socket.socket(proto=socket.IPPROTO_TCP) as listener:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, sys.platform != "win32")
        try:
            listener.bind(("127.0.0.1", port))
        except OSError as error:
            rule = f"cannot be used: {error.strerror}. Give another --port, or 0 for a free one."
            raise SettingError("port", port, rule) from None
        listener.listen()
        warm_up()
        address = f"http://127.0.0.1:{listener.getsockname()[1]}/"
        print(f"The explorer is at {address} (Ctrl-C stops it).", flush=True)
        uvicorn.Server(uvicorn.Config(app, log_level="warning")).run([listener])
