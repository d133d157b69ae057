"""Current element sets from CelesTrak, within the rules of that service.

It renews its data every two hours. It blocks an address after fifty answers of 301, 403 or 404 in
two hours, and may after 100 MB in a day. So no answer is asked for twice in two hours, whether it
was data or a refusal; nothing is retried or followed; and the cache counts refusals and bytes.
"""

import hashlib
import os
import re
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from isoroute.base.errors import DownloadError, FileError, InputError
from isoroute.base.files import write_whole
from isoroute.base.hints import Hint
from isoroute.base.limits import limits
from isoroute.base.notes import Note
from isoroute.base.quantities import DAY_S, duration
from isoroute.base.words import shown
from isoroute.inputs.orbits.download import LONGEST_S, Reply, download
from isoroute.inputs.orbits.element_files import read_elements
from isoroute.inputs.orbits.records import Reading, catalog_number
from isoroute.inputs.parsing.text import decoded

_SERVER, _PATH = "https://celestrak.org", "/NORAD/elements/gp.php"
_FRESH_S = 2 * 3600.0
#: Well under the service's limits, as other programs may share the address.
_MOST_REFUSALS, _MOST_BYTES_A_DAY = 15, 50_000_000
_UNKNOWN = re.compile(rb"\s*(No GP data found|Invalid query)", re.IGNORECASE)
_NOT_UPDATED = re.compile(rb"\s*GP data has not updated", re.IGNORECASE)


class _Failure(Exception):
    """Why there is no fresh answer."""

    def __init__(self, cause: str, is_unknown: bool = False) -> None:
        self.cause, self.is_unknown = cause, is_unknown


def read_celestrak(name: str, numbers: Sequence[int]) -> Reading:
    """For "celestrak:25544" or "celestrak:resource"; the bare word stands for the `numbers`."""
    from filelock import FileLock, Timeout
    from platformdirs import user_cache_path

    queries, folder = _queries(name, numbers), user_cache_path("isoroute") / "celestrak"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Programs that start together would otherwise all find the cache empty.
        with FileLock(folder / "lock", timeout=2 * LONGEST_S):
            readings = _readings(queries, folder)
    except DownloadError:
        raise
    except OSError as error:
        cause = "another program holds it" if isinstance(error, Timeout) else error.strerror
        raise DownloadError(
            f"{shown(name)}: the cache {folder} cannot be used: {cause}. Without it the "
            f"service's limits cannot be kept. {_by_file(queries[0])}"
        ) from None
    return Reading(
        [one for reading in readings for one in reading.sets],
        [one for reading in readings for one in reading.bad],
        tuple(note for reading in readings for note in reading.notes),
    )


def _queries(name: str, numbers: Sequence[int]) -> list[str]:
    wanted = name.partition(":")[2].strip()
    if number := catalog_number(wanted):
        return [f"CATNR={number}"]
    if re.fullmatch(r"(?!\d+$)[A-Za-z0-9][A-Za-z0-9-]{0,39}", wanted):
        return [f"GROUP={wanted.lower()}"]
    if ":" not in name and numbers:
        return [f"CATNR={number}" for number in dict.fromkeys(numbers)]
    raise InputError(
        f"{shown(name)} names no satellite or group."
        + Hint(
            "Write celestrak:25544 or celestrak:resource[, or name a mission in service "
            "with {elements=celestrak}]."
        )
    )


def _readings(queries: list[str], folder: Path) -> list[Reading]:
    """After one failure the service is asked nothing more."""
    readings, failure = [], None
    for query in queries:
        kept = folder / f"{hashlib.sha256(_url(query).encode()).hexdigest()[:24]}.json"
        reading, age_s = _cached(kept, query), _age_s(kept)
        if not reading and len(queries) > 1 and _held_status(kept) == 404:
            # One satellite that is gone must not keep the others from being fetched for ever.
            continue
        if not reading or age_s >= _FRESH_S:
            try:
                if failure:
                    raise _Failure(f"an earlier request failed, as {failure.cause}")
                reading = _fetched(query, kept)
            except _Failure as new:
                failure = failure or new
                again = ". Run this again to go on without it" * (
                    len(queries) > 1 and _held_status(kept) == 404 and not reading
                )
                reading = _stale(reading, age_s, query, _Failure(new.cause + again, new.is_unknown))
        readings.append(reading)
    return readings


def _held_status(kept: Path) -> int | None:
    """With which this query was refused in the last two hours."""
    refusal = kept.with_suffix(".refused")
    return _number_in(refusal) if _age_s(refusal) < _FRESH_S else None


def _stale(reading: Reading | None, age_s: float, query: str, failure: _Failure) -> Reading:
    opening = f"{_name(query)} could not be downloaded: {failure.cause}."
    if not reading:
        kind = FileError if failure.is_unknown else DownloadError
        raise kind(f"{opening} {_by_file(query)}") from None
    note = Note("stale-cache", f"{opening} The copy from {duration(age_s, 2)} ago is used.")
    return replace(reading, notes=(note, *reading.notes))


def _cached(kept: Path, query: str) -> Reading | None:
    try:
        return _read(kept.read_bytes(), query)
    except (FileNotFoundError, FileError):
        return None


def _fetched(query: str, kept: Path) -> Reading:
    _refuse_past_the_rules(kept)
    reply = download(_url(query), limits.get().download_bytes)
    write_whole(str(kept.with_name(f"{os.urandom(8).hex()}.bytes")), [b"%d" % reply.size_bytes])
    if reply.status == 200 and _NOT_UPDATED.match(reply.body):
        reply = reply._replace(status=403)
    if 300 <= reply.status < 500:
        write_whole(str(kept.with_suffix(".refused")), [b"%d" % reply.status])
    cause = _fault(reply)
    try:
        reading = None if cause else _read(reply.body, query)
    except FileError as error:
        reading, cause = None, f"the answer cannot be read ({str(error).rstrip('.')})"
    if not reading:
        if reply.status and not _held_status(kept):
            # It may be a passing fault, and can be asked again, but it counts like a refusal.
            write_whole(str(kept.with_name(f"{os.urandom(8).hex()}.refused")), [b""])
        raise _Failure(cause, reply.status == 404 or bool(_UNKNOWN.match(reply.body)))
    write_whole(str(kept), [reply.body])
    return reading


def _refuse_past_the_rules(kept: Path) -> None:
    if status := _held_status(kept):
        age_s = _age_s(kept.with_suffix(".refused"))
        wait = f"it is not asked again for {duration(_FRESH_S - age_s, 2)}"
        cause = f"{_status_text(status)}. So that this address is not blocked, {wait}"
        raise _Failure(cause, status == 404)
    if len(_recent(kept.parent, "*.refused", _FRESH_S)) >= _MOST_REFUSALS:
        raise _Failure(
            f"{_MOST_REFUSALS} requests have failed in two hours, and more could get "
            "this address blocked"
        )
    if sum(map(_number_in, _recent(kept.parent, "*.bytes", DAY_S))) >= _MOST_BYTES_A_DAY:
        raise _Failure(
            f"{_MOST_BYTES_A_DAY / 1e6:g} MB have been downloaded in a day, and more could get "
            "this address blocked"
        )


def _fault(reply: Reply) -> str:
    said = shown(reply.body[:200].decode(errors="replace").strip().partition("\n")[0])
    quoted = f' ("{said}")' if reply.body.strip() and not said.startswith("<") else ""
    if reply.status not in (0, 200):
        return _status_text(reply.status) + quoted
    if _UNKNOWN.match(reply.body):
        return f"the server knows no such satellite or group{quoted}"
    return reply.fault


def _status_text(status: int) -> str:
    meanings = {
        403: ", as it does for data fetched in the last two hours, or for a blocked address",
        404: ", as it does for an unknown satellite",
    }
    redirect = ", a redirect, which is not followed" * (300 <= status < 400)
    return f"the server answered {status}{meanings.get(status, redirect)}"


def _read(body: bytes, query: str) -> Reading:
    reading = read_elements(decoded(body, _name(query)))
    key, _, value = query.partition("=")
    sets = [one for one in reading.sets if key == "GROUP" or one.catalog_number == int(value)]
    if not sets:
        fault = reading.bad[0].message if reading.bad else f"it has no satellite {value}"
        raise FileError(fault)
    return replace(reading, sets=sets)


def _recent(folder: Path, pattern: str, within_s: float) -> list[Path]:
    """Older ones are deleted."""
    for path in folder.glob(pattern):
        if _age_s(path) >= within_s:
            path.unlink(missing_ok=True)
    return list(folder.glob(pattern))


def _age_s(path: Path) -> float:
    """A file from the future, after the clock was set back, ages too."""
    return abs(time.time() - path.stat().st_mtime) if path.exists() else float("inf")


def _number_in(path: Path) -> int:
    return int(content) if (content := path.read_bytes()).isdigit() else 0


def _url(query: str) -> str:
    server = (os.environ.get("ISOROUTE_CELESTRAK_URL") or _SERVER).strip().rstrip("/")
    page = server if server.endswith(".php") else server.removesuffix("/NORAD/elements") + _PATH
    # JSON, as the TLE format leaves out catalogue numbers from 100000.
    return f"{page}?{query}&FORMAT=JSON"


def _name(query: str) -> str:
    return f"celestrak:{query.partition('=')[2]}"


def _by_file(query: str) -> str:
    return f"Save {_url(query)} or another element file, and give its path instead."
