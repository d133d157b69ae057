"""A single HTTP request with time and size limits, without retries or redirects."""

import threading
import time
from typing import NamedTuple

from isoroute.base.version import __version__
from isoroute.base.words import format_value

#: How long to wait for the connection or the next chunk. It ends a dead connection early.
READ_TIMEOUT_S = 15.0
#: How long the whole response may take. It leaves time for a large group on a slow connection.
TOTAL_TIMEOUT_S = 90.0
#: The thread gets this multiple of the total timeout, so that it can report its own timeout first.
_THREAD_TIMEOUT_FACTOR = 1.1
#: How much of an error response is read. Only its first line is quoted.
_REFUSAL_BYTES = 1024


class HttpReply(NamedTuple):
    """The outcome of an HTTP request, whether it succeeded or failed."""

    #: The HTTP status, or 0 if the server did not respond.
    status: int
    body: bytes
    #: The number of bytes received, even if they were discarded.
    size_bytes: int
    #: Why the body is incomplete, or empty if it is complete.
    fault: str = ""


def download(url: str, max_bytes: int) -> HttpReply:
    """Fetch a URL within the time and size limits, and report any failure in the reply.

    The request runs in a thread that can be abandoned, because no other timeout interrupts headers
    that arrive very slowly.
    """
    replies: list[HttpReply] = []
    thread = threading.Thread(
        target=lambda: replies.append(_send_request(url, max_bytes)), daemon=True
    )
    thread.start()
    thread.join(_THREAD_TIMEOUT_FACTOR * TOTAL_TIMEOUT_S)
    return (
        replies[0]
        if replies
        else HttpReply(0, b"", 0, f"the request timed out after {TOTAL_TIMEOUT_S:g} s")
    )


def _send_request(url: str, max_bytes: int) -> HttpReply:
    """Send one GET request and stream its body, and report any failure in the reply."""
    import requests
    import urllib3

    status, body, deadline_s = 0, bytearray(), time.monotonic() + TOTAL_TIMEOUT_S

    def make_failure(fault: str) -> HttpReply:
        return HttpReply(status, b"", len(body), fault)

    too_large = f"the response exceeds the limit of {max_bytes / 1e6:g} MB"
    headers = {"User-Agent": f"isoroute/{__version__}"}
    try:
        with requests.Session() as session:
            # Otherwise Requests would read a redirect's whole body, to prepare the next request.
            session.get_redirect_target = lambda resp: None  # type: ignore[method-assign]
            response = session.get(
                url, headers=headers, timeout=READ_TIMEOUT_S, allow_redirects=False, stream=True
            )
            with response:
                if (status := response.status_code) != 200:
                    body_start = response.raw.read1(_REFUSAL_BYTES, decode_content=True)
                    return HttpReply(status, body_start, len(body_start))
                if (response.raw.length_remaining or 0) > max_bytes:
                    return make_failure(too_large)
                # `read1` returns whatever has arrived, so a slow stream cannot outlast the
                # deadline.
                while chunk := response.raw.read1(65_536, decode_content=True):
                    body += chunk
                    if len(body) > max_bytes:
                        return make_failure(too_large)
                    if time.monotonic() > deadline_s:
                        return make_failure(f"the request timed out after {TOTAL_TIMEOUT_S:g} s")
    except (requests.Timeout, urllib3.exceptions.ReadTimeoutError):
        return make_failure(
            f"the request timed out because the server was silent for {READ_TIMEOUT_S:g} s"
        )
    except (OSError, ValueError, urllib3.exceptions.HTTPError) as error:
        cause = _describe_root_cause(error)
        return make_failure(
            f"the response was cut short ({cause})" if status else f"no connection ({cause})"
        )
    return HttpReply(status, bytes(body), len(body))


def _describe_root_cause(error: BaseException) -> str:
    """Return the message of the innermost exception in a chain."""
    while inner := error.__cause__ or error.__context__:
        error = inner
    return format_value(getattr(error, "strerror", None) or error)
