"""Middleware that stops other websites from calling the explorer or adding content to its page."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from isoroute.web.error_responses import ErrorReply

#: The host names that a request may use. The server listens on the loopback interface only.
_ALLOWED_HOSTS = ("127.0.0.1", "localhost")
#: The headers that are added to every response.
_RESPONSE_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; "
    "style-src 'self' 'unsafe-inline'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    # After an upgrade, a browser must not mix old modules with new ones.
    "Cache-Control": "no-cache",
}


class SameOriginMiddleware:
    """ASGI middleware that rejects foreign hosts and origins, and adds security headers."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Pass an allowed request to the application, or respond to it with an error."""
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return

        async def send_with_headers(message: Message) -> None:
            """Send an ASGI message, adding the security headers if it starts a response."""
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_RESPONSE_HEADERS)
            await send(message)

        rejection = _check_host_and_origin(Headers(scope=scope))
        responder = rejection.to_response() if rejection else self._app
        await responder(scope, receive, send_with_headers)


def _check_host_and_origin(headers: Headers) -> ErrorReply | None:
    """Return the error for a foreign Host or Origin header, or None if the request is allowed."""
    host = headers.get("host", "")
    # This prevents DNS rebinding, in which another site points its own name at this computer.
    if host.partition(":")[0] not in _ALLOWED_HOSTS:
        return ErrorReply("The explorer is available only at 127.0.0.1 and localhost.", status=400)
    if any(origin != f"http://{host}" for origin in headers.getlist("origin")):
        return ErrorReply("The explorer does not accept requests from other websites.", status=403)
    return None
