"""The one place where bytes become text. Every reader starts from here."""

import codecs
import json
import os
import re
import sys
from dataclasses import dataclass
from typing import Any

import numpy as np

from isoroute.base.errors import FileError
from isoroute.base.hints import Message
from isoroute.base.limits import limits
from isoroute.base.notes import Note, Notes
from isoroute.base.words import plain, shown
from isoroute.inputs.parsing.titles import holds_data, not_a_title

STANDARD_INPUT = "-"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PACKED = {b"\x1f\x8b": "gzip archive", b"PK\x03\x04": "zip archive or workbook", b"%PDF": "PDF"}
#: What comes along with a block of code that is copied from Markdown.
_FENCE = re.compile(r"^[ \t]*```\w*[ \t]*$", re.MULTILINE)


@dataclass(frozen=True)
class Text:
    """A file's content with plain spaces, minus signs and line ends. Line numbers are kept."""

    name: str
    content: str
    notes: Notes = ()

    def error(self, cause: str | Message, line: int | None = None) -> FileError:
        return FileError(f"{self.name}{f', line {line}' if line else ''}: " + cause)

    def line_at(self, offset: int) -> int:
        return self.content.count("\n", 0, offset) + 1

    def refuse_data_above(self, offset: int, what: str) -> None:
        """Whatever stands above the start of a format is passed over, so it must be a title."""
        for number, line in enumerate(self.content[:offset].split("\n"), start=1):
            if holds_data(line):
                rule = f"looks like data, but stands above {what}. Mend or move it"
                raise self.error(not_a_title(line, rule), number)


def read_text(path: str | os.PathLike[str]) -> Text:
    name = os.fspath(path)
    return decoded(read_bytes(name), "standard input" if name == STANDARD_INPUT else name)


def read_bytes(name: str) -> bytes:
    most = limits.get().file_bytes
    try:
        if name == STANDARD_INPUT:
            data = sys.stdin.buffer.read(most + 1)
        else:
            with open(name, "rb") as file:
                _refuse_large(name, os.fstat(file.fileno()).st_size)
                data = file.read(most + 1)
    except FileError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "that is not a file name"
        raise FileError(f"{printable(name)}: cannot be read: {cause}.") from None
    _refuse_large(name, len(data))
    return data


def decoded(data: bytes, name: str) -> Text:
    name = printable(name)
    _refuse_large(name, len(data))
    for start, kind in _PACKED.items():
        if data.startswith(start):
            raise FileError(f"{name}: this is a {kind}. Unpack it, or save it as text.")
    encoding, guessed = _encoding(data)
    try:
        content = data.decode(encoding)
    except UnicodeDecodeError as error:
        cause = f"byte {error.start:,} is not {encoding} text. Save the file as UTF-8."
        raise FileError(f"{name}: {cause}") from None
    if "\0" in (content := plain(content).rstrip("\0")):
        raise FileError(f"{name}: this is not a text file.")
    if "```" in content:
        content = _FENCE.sub("", content)
    if not content.strip():
        raise FileError(f"{name}: the file is empty.")
    if not guessed or content.isascii():
        return Text(name, content)
    doubt = f"{name} is not UTF-8, and was read as {encoding}. Check the names in it."
    return Text(name, content, (Note("encoding-guessed", doubt),))


def printable(name: str) -> str:
    """A name without characters that would steer a terminal."""
    return (
        name if name.isprintable() else "".join(c if c.isprintable() else " " for c in name).strip()
    )


def json_start(text: Text) -> int | None:
    """Where JSON begins, below any title lines."""
    found = re.search(r'^[ \t\x1e]*(\{\s*["}]|\[\s*[\[\]{])', text.content[:4096], re.MULTILINE)
    return found.start(1) if found else None


def json_documents(text: Text) -> list[Any]:
    """The JSON values in a text: usually one, or one on each line."""
    refuse_deep(text)
    content, position, documents = text.content.rstrip(), json_start(text) or 0, []
    text.refuse_data_above(position, "the JSON")
    space, decoder = re.compile(r"\s*"), json.JSONDecoder()
    try:
        while position < len(content):
            document, position = decoder.raw_decode(content, position)
            documents.append(document)
            position = space.match(content, position).end()  # type: ignore[union-attr]
    except json.JSONDecodeError as error:
        raise text.error(f"this is not valid JSON: {error.msg}.", error.lineno) from None
    except (ValueError, RecursionError) as error:
        raise text.error(f"this is not valid JSON: {shown(error)}") from None
    return documents


def refuse_deep(text: Text) -> None:
    """Refuse brackets nested past the limit, before a recursive parser meets them."""
    bare = re.sub(r'"(?:[^"\\\n]|\\.)*+"?|#.*', "", text.content)
    codes = np.frombuffer(re.sub(r"[^\[\]{}]+", "", bare).encode(), np.uint8)
    depth = np.cumsum(np.where((codes == ord("[")) | (codes == ord("{")), 1, -1).astype(np.int8))
    if depth.max(initial=0) > (most := limits.get().nesting):
        raise text.error(f"brackets are nested past the limit of {most} levels.")


def _refuse_large(name: str, size: int) -> None:
    if size > (most := limits.get().file_bytes):
        raise FileError(f"{name}: the file is past the limit of {most / 1e6:g} MB. Split it.")


def _encoding(data: bytes) -> tuple[str, bool]:
    """The encoding, and whether it is a guess."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding, False
    head = data[:400]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) / 4:
            return encoding, False
    try:
        data.decode()
    except UnicodeDecodeError:
        declared = re.search(rb"encoding=.(windows-125\d|iso-8859-1|koi8-r)\b", head, re.IGNORECASE)
        if declared:
            return declared[1].decode(), False
        # Russian words are runs of high bytes; western accents stand among plain letters.
        in_runs = sum(map(len, re.findall(rb"[\xc0-\xff]{3,}", data)))
        beside_latin = len(re.findall(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][A-Za-z]", data))
        return "windows-1251" if in_runs > beside_latin else "windows-1252", True
    return "utf-8", False
