"""One HTTP request, within a time and a size. It is not retried, and no redirect is followed."""

import threading
import time
from typing import NamedTuple

from isoroute.base.version import __version__
from isoroute.base.words import shown

#: For the connection or the next piece, and for the whole answer.
SILENCE_S, LONGEST_S = 15.0, 90.0
#: Of a refusal, only the opening is wanted.
_REFUSAL_BYTES = 1024


class Reply(NamedTuple):
    #: 0 if the server did not answer.
    status: int
    body: bytes
    #: What was received, even if it is of no use.
    size_bytes: int
    #: Why the body is not whole, if it is not.
    fault: str = ""


def download(url: str, most_bytes: int) -> Reply:
    """In a thread that can be left behind, as nothing else cuts headers that only trickle in."""
    replies: list[Reply] = []
    thread = threading.Thread(target=lambda: replies.append(_reply(url, most_bytes)), daemon=True)
    thread.start()
    thread.join(1.1 * LONGEST_S)
    return replies[0] if replies else Reply(0, b"", 0, f"it timed out after {LONGEST_S:g} s")


def _reply(url: str, most_bytes: int) -> Reply:
    import requests
    import urllib3

    status, body, deadline_s = 0, bytearray(), time.monotonic() + LONGEST_S

    def failed(fault: str) -> Reply:
        return Reply(status, b"", len(body), fault)

    too_large = f"the answer is past the limit of {most_bytes / 1e6:g} MB"
    headers = {"User-Agent": f"isoroute/{__version__}"}
    try:
        with requests.Session() as session:
            # Otherwise it would read a redirect's whole body, to prepare the next request.
            session.get_redirect_target = lambda resp: None  # type: ignore[method-assign]
            response = session.get(
                url, headers=headers, timeout=SILENCE_S, allow_redirects=False, stream=True
            )
            with response:
                if (status := response.status_code) != 200:
                    opening = response.raw.read1(_REFUSAL_BYTES, decode_content=True)
                    return Reply(status, opening, len(opening))
                if (response.raw.length_remaining or 0) > most_bytes:
                    return failed(too_large)
                # `read1` returns what has come, so a trickle cannot outlast the deadline.
                while piece := response.raw.read1(65_536, decode_content=True):
                    body += piece
                    if len(body) > most_bytes:
                        return failed(too_large)
                    if time.monotonic() > deadline_s:
                        return failed(f"it timed out after {LONGEST_S:g} s")
    except (requests.Timeout, urllib3.exceptions.ReadTimeoutError):
        return failed(f"it timed out, as the server was silent for {SILENCE_S:g} s")
    except (OSError, ValueError, urllib3.exceptions.HTTPError) as error:
        cause = _first_cause(error)
        return failed(
            f"the answer was cut short ({cause})" if status else f"no connection ({cause})"
        )
    return Reply(status, bytes(body), len(body))


def _first_cause(error: BaseException) -> str:
    while inner := error.__cause__ or error.__context__:
        error = inner
    return shown(getattr(error, "strerror", None) or error)
