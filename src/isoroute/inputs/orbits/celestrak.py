"""Cached downloads of current element sets from CelesTrak, within that service's usage rules.

CelesTrak renews its data every two hours. It blocks an IP address after fifty responses of 301, 403
or 404 in two hours, and may block one after 100 MB in a day. This module therefore never repeats a
query within two hours, whether it returned data or was refused. It does not retry or follow
redirects, and it counts refusals and bytes in the cache folder. After a status that is not about
one query, such as a server error or a blocked address, it sends nothing at all for two hours.
"""

import hashlib
import os
import re
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from isoroute.base.errors import DownloadError, FileError, InputError
from isoroute.base.files import require_writable, write_atomically
from isoroute.base.hints import Hint
from isoroute.base.limits import limits
from isoroute.base.notes import Note
from isoroute.base.quantities import DAY_S, format_duration
from isoroute.base.words import format_value
from isoroute.inputs.orbits.download import TOTAL_TIMEOUT_S, HttpReply, download
from isoroute.inputs.orbits.element_files import read_elements
from isoroute.inputs.orbits.omm import read_omm_records
from isoroute.inputs.orbits.omm_syntax import parse_json_records
from isoroute.inputs.orbits.records import LoadedElements, parse_catalog_number
from isoroute.inputs.parsing.text import SourceText, decode_text

_SERVER = "https://celestrak.org"
_PATH = "/NORAD/elements/gp.php"
#: How long a response or a refusal is reused. CelesTrak renews its data at this interval.
_CACHE_LIFETIME_S = 2 * 3600.0
#: Failed requests allowed in two hours. This is well under CelesTrak's 50, because other programs
#: may share the IP address.
_MAX_REFUSALS = 15
#: The daily download allowance. It is half of CelesTrak's, for the same reason.
_MAX_BYTES_PER_DAY = 50_000_000
_UNKNOWN_QUERY = re.compile(rb"\s*(No GP data found|Invalid query)", re.IGNORECASE)
_NOT_UPDATED = re.compile(rb"\s*GP data has not updated", re.IGNORECASE)
#: An international designator: the year, the launch of that year, and optionally one of its pieces.
_DESIGNATOR = re.compile(r"[0-9]{4}-[0-9]{3}[A-Za-z]{0,3}")


class _FetchFailure(Exception):
    """A failure to get fresh data. `is_unknown` means that no such satellite or group exists."""

    def __init__(self, cause: str, is_unknown: bool = False) -> None:
        self.cause, self.is_unknown = cause, is_unknown


def read_celestrak(name: str, numbers: Sequence[int]) -> LoadedElements:
    """Read the element sets for a name such as "celestrak:25544", using the cache.

    The bare name "celestrak" requests the catalogue numbers in `numbers`.
    """
    from filelock import FileLock, Timeout
    from platformdirs import user_cache_path

    queries, folder = _build_queries(name, numbers), user_cache_path("isoroute") / "celestrak"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Programs that start together would otherwise all find the cache empty.
        with FileLock(folder / "lock", timeout=2 * TOTAL_TIMEOUT_S):
            loaded_queries = _load_queries(queries, folder)
    except DownloadError:
        raise
    except OSError as error:
        cause = "another program has locked it" if isinstance(error, Timeout) else error.strerror
        raise DownloadError(
            f"{format_value(name)}: the cache {folder} cannot be used: {cause}. The cache is "
            f"needed to stay within CelesTrak's limits. {_suggest_manual_download(queries[0])}"
        ) from None
    return LoadedElements(
        [element_set for loaded in loaded_queries for element_set in loaded.sets],
        [invalid for loaded in loaded_queries for invalid in loaded.invalid_sets],
        tuple(note for loaded in loaded_queries for note in loaded.notes),
    )


def _build_queries(name: str, numbers: Sequence[int]) -> list[str]:
    """Build the CelesTrak queries for a source name, such as CATNR=25544 or GROUP=resource."""
    target = name.partition(":")[2].strip()
    if number := parse_catalog_number(target):
        return [f"CATNR={number}"]
    if _DESIGNATOR.fullmatch(target):
        return [f"INTDES={target.upper()}"]
    if re.fullmatch(r"(?!\d+$)[A-Za-z0-9][A-Za-z0-9-]{0,39}", target):
        return [f"GROUP={target.lower()}"]
    if ":" not in name and numbers:
        return [f"CATNR={number}" for number in dict.fromkeys(numbers)]
    raise InputError(
        f"{format_value(name)} names no satellite or group."
        + Hint(
            "Write celestrak:25544, celestrak:1998-067A or celestrak:resource[, or name an "
            "operational mission with {elements=celestrak}]."
        )
    )


def _load_queries(queries: list[str], folder: Path) -> list[LoadedElements]:
    """Load each query's element sets from the cache, and download those that are missing or old.

    After one download fails, no more requests are sent and old cached copies are used instead.
    """
    loaded_queries, failure = [], None
    for query in queries:
        cache_file = _name_cache_file(folder, query)
        loaded, age_s = _read_cache(cache_file, query), _get_file_age_s(cache_file)
        if not loaded and len(queries) > 1 and _read_recent_refusal(cache_file) == 404:
            # Skip a satellite that CelesTrak no longer lists, so that it cannot block the others.
            continue
        if not loaded or age_s >= _CACHE_LIFETIME_S:
            try:
                if failure:
                    raise _FetchFailure(f"an earlier request failed: {failure.cause}")
                loaded = _download_and_cache(query, cache_file)
            except _FetchFailure as error:
                failure = failure or error
                cause = error.cause
                if len(queries) > 1 and _read_recent_refusal(cache_file) == 404 and not loaded:
                    cause += ". Run this again to continue without it"
                loaded = _use_stale_copy_or_raise(
                    loaded, age_s, query, _FetchFailure(cause, error.is_unknown)
                )
        loaded_queries.append(loaded)
    return loaded_queries


def _name_cache_file(folder: Path, query: str) -> Path:
    """Return the path of a query's cached response. Its refusal is kept beside it.

    The empty query stands for the whole server, whose refusal holds back every query.
    """
    return folder / f"{hashlib.sha256(_build_url(query).encode()).hexdigest()[:24]}.json"


def _read_recent_refusal(cache_file: Path) -> int | None:
    """Return the HTTP status with which a query was refused in the last two hours, or None."""
    refusal = cache_file.with_suffix(".refused")
    return _read_integer(refusal) if _get_file_age_s(refusal) < _CACHE_LIFETIME_S else None


def _use_stale_copy_or_raise(
    loaded: LoadedElements | None, age_s: float, query: str, failure: _FetchFailure
) -> LoadedElements:
    """Return the old cached element sets with a note on the failure, or raise if none exist."""
    message = f"{_format_source_name(query)} could not be downloaded: {failure.cause}."
    if not loaded:
        error_type = FileError if failure.is_unknown else DownloadError
        raise error_type(f"{message} {_suggest_manual_download(query)}") from None
    note = Note("stale-cache", f"{message} The copy from {format_duration(age_s, 2)} ago is used.")
    return replace(loaded, notes=(note, *loaded.notes))


def _read_cache(cache_file: Path, query: str) -> LoadedElements | None:
    """Read a query's cached element sets, or return None if the file is missing or damaged."""
    try:
        return _parse_response(cache_file.read_bytes(), query)
    except (FileNotFoundError, FileError):
        return None


def _download_and_cache(query: str, cache_file: Path) -> LoadedElements:
    """Download a query's element sets into the cache, or record the failure and raise it."""
    _enforce_usage_limits(cache_file)
    # On a full disk, neither the response nor a refusal would be remembered.
    require_writable(str(cache_file), ())
    reply = download(_build_url(query), limits.get().download_bytes)
    size_file = cache_file.with_name(f"{os.urandom(8).hex()}.bytes")
    write_atomically(str(size_file), [b"%d" % reply.size_bytes])
    is_not_updated = reply.status in (200, 403) and _NOT_UPDATED.match(reply.body)
    if is_not_updated:
        reply = reply._replace(status=403)
    cause = _describe_failure(reply)
    if reply.status not in (0, 200):
        refused_file = cache_file
        if reply.status != 404 and not is_not_updated:
            refused_file = _name_cache_file(cache_file.parent, "")
        write_atomically(str(refused_file.with_suffix(".refused")), [b"%d" % reply.status])
        if refused_file != cache_file:
            cause += _describe_wait(refused_file, "no request is sent")
    try:
        loaded = None if cause else _parse_response(reply.body, query)
    except FileError as error:
        loaded, cause = None, f"the response cannot be read ({str(error).rstrip('.')})"
    if not loaded:
        if reply.status == 200:
            # The fault may be temporary, so a repeat is allowed. It still counts as a refusal.
            write_atomically(str(cache_file.with_name(f"{os.urandom(8).hex()}.refused")), [b""])
        raise _FetchFailure(cause, reply.status == 404 or bool(_UNKNOWN_QUERY.match(reply.body)))
    write_atomically(str(cache_file), [reply.body])
    return loaded


def _enforce_usage_limits(cache_file: Path) -> None:
    """Raise a failure after a recent refusal of this query or of all, or beyond an allowance."""
    for refused_file, consequence in (
        (cache_file, "the request is not repeated"),
        (_name_cache_file(cache_file.parent, ""), "no request is sent"),
    ):
        if status := _read_recent_refusal(refused_file):
            cause = _describe_status(status) + _describe_wait(refused_file, consequence)
            raise _FetchFailure(cause, status == 404)
    refusals = _delete_expired_and_list(cache_file.parent, "*.refused", _CACHE_LIFETIME_S)
    if len(refusals) >= _MAX_REFUSALS:
        raise _FetchFailure(
            f"{_MAX_REFUSALS} requests have failed in two hours, and more could get "
            "this IP address blocked"
        )
    size_files = _delete_expired_and_list(cache_file.parent, "*.bytes", DAY_S)
    if sum(map(_read_integer, size_files)) >= _MAX_BYTES_PER_DAY:
        raise _FetchFailure(
            f"{_MAX_BYTES_PER_DAY / 1e6:g} MB have been downloaded in a day, and more could get "
            "this IP address blocked"
        )


def _describe_wait(cache_file: Path, consequence: str) -> str:
    """Return a further sentence, without its full stop, that says how long a refusal holds."""
    age_s = _get_file_age_s(cache_file.with_suffix(".refused"))
    wait = format_duration(_CACHE_LIFETIME_S - age_s, 2)
    return f". To keep this IP address from being blocked, {consequence} for {wait}"


def _describe_failure(reply: HttpReply) -> str:
    """Describe why an HTTP response is unusable, or return "" if it looks usable."""
    first_line = format_value(reply.body[:200].decode(errors="replace").strip().partition("\n")[0])
    quoted = f' ("{first_line}")' if reply.body.strip() and not first_line.startswith("<") else ""
    if reply.status not in (0, 200):
        return _describe_status(reply.status) + quoted
    if _UNKNOWN_QUERY.match(reply.body):
        return f"the server knows no such satellite or group{quoted}"
    return reply.fault


def _describe_status(status: int) -> str:
    """Describe an HTTP status in words, with its usual meaning at CelesTrak."""
    meanings = {
        403: ", as it does for data fetched in the last two hours, or for a blocked address",
        404: ", as it does for an unknown satellite",
    }
    redirect = ", a redirect, which is not followed" if 300 <= status < 400 else ""
    return f"the server answered {status}{meanings.get(status, redirect)}"


def _parse_response(body: bytes, query: str) -> LoadedElements:
    """Parse a response into the element sets that match the query, or raise `FileError`."""
    text = decode_text(body, _format_source_name(query))
    loaded = read_elements(text)
    key, _, target = query.partition("=")
    if key == "INTDES" and target[-1].isalpha():
        loaded = _read_piece(text, target)
    sets = [
        elements
        for elements in loaded.sets
        if key != "CATNR" or elements.catalog_number == int(target)
    ]
    if not sets:
        fault = (
            loaded.invalid_sets[0].message
            if loaded.invalid_sets
            else f"it has no satellite {target}"
        )
        raise FileError(fault)
    return replace(loaded, sets=sets)


def _read_piece(text: SourceText, designator: str) -> LoadedElements:
    """Read one piece's element set from a response, which may hold others of the same launch."""
    records = [
        (location, fields)
        for location, fields in parse_json_records(text)
        if fields.get("OBJECT_ID", designator) == designator
    ]
    return read_omm_records(records, text.name)


def _delete_expired_and_list(folder: Path, pattern: str, max_age_s: float) -> list[Path]:
    """Delete the matching files that have reached a maximum age, and list the remaining ones."""
    for path in folder.glob(pattern):
        if _get_file_age_s(path) >= max_age_s:
            path.unlink(missing_ok=True)
    return list(folder.glob(pattern))


def _get_file_age_s(path: Path) -> float:
    """Return the time since a file was modified, or infinity if it does not exist.

    The difference is absolute, so a file still expires after the clock has been set back.
    """
    return abs(time.time() - path.stat().st_mtime) if path.exists() else float("inf")


def _read_integer(path: Path) -> int:
    """Read the integer that a file holds, or return 0 if it holds anything else."""
    return int(content) if (content := path.read_bytes()).isdigit() else 0


def _build_url(query: str) -> str:
    """Build the URL for a query, on the server in ISOROUTE_CELESTRAK_URL if that is set."""
    server = (os.environ.get("ISOROUTE_CELESTRAK_URL") or _SERVER).strip().rstrip("/")
    page = server if server.endswith(".php") else server.removesuffix("/NORAD/elements") + _PATH
    # JSON is requested because the TLE output omits catalogue numbers of 100000 and above.
    return f"{page}?{query}&FORMAT=JSON"


def _format_source_name(query: str) -> str:
    """Format a query as a user would name it, such as "celestrak:25544"."""
    return f"celestrak:{query.partition('=')[2]}"


def _suggest_manual_download(query: str) -> str:
    """Return a sentence that tells the user to save the data to a file instead."""
    return f"Save {_build_url(query)} or another element file, and give its path instead."
