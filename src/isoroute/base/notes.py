"""What an answer says about itself. A step returns its notes with its value."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Note:
    """A warning. Scripts can rely on its `code`; the `text` is for people, and may change."""

    code: str
    text: str


Notes = tuple[Note, ...]


def distinct(notes: Iterable[Note]) -> Notes:
    """Each once, in the order in which they came."""
    return tuple(dict.fromkeys(notes))
