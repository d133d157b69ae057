"""Streaming JSON output, so that a long list is never held in memory at once."""

import json
from collections.abc import Iterator, Mapping
from itertools import islice

#: Target length of a chunk: enough to amortise the call to the encoder, and little memory.
_CHARACTERS_PER_CHUNK = 1_000_000


def stream_json(document: Mapping[str, object]) -> Iterator[str]:
    """Yield the JSON text of a document in chunks, writing each iterator as a list."""
    for index, (key, value) in enumerate(document.items()):
        yield f"{', ' if index else '{'}{json.dumps(key)}: "
        if isinstance(value, Iterator):
            yield from _stream_list(value)
        else:
            yield json.dumps(value, allow_nan=False)
    yield "}\n"


def _stream_list(items: Iterator[object]) -> Iterator[str]:
    """Yield a JSON list in chunks, sizing each chunk from the length of the previous one."""
    prefix, batch_size = "[", 1
    while batch := list(islice(items, batch_size)):
        text = json.dumps(batch, allow_nan=False)
        yield prefix + text[1:-1]
        prefix, batch_size = ", ", 1 + len(batch) * _CHARACTERS_PER_CHUNK // len(text)
    yield "[]" if prefix == "[" else "]"
