"""Warnings that accompany a result. Each step of a computation returns its own with its value."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Note:
    """A warning about a result, with a stable code for scripts and a text for people.

    Every result lists its warnings in `notes`. The manual's page on commands explains each code.

    Example:
        >>> import isoroute
        >>> result = isoroute.revisit(
        ...     altitude_km=700, inclination_deg=20, swath_km=100, latitudes_deg=60
        ... )
        >>> [note.code for note in result.notes]
        ['never-seen']
    """

    #: The kind of warning, such as "never-seen". Codes do not change, but new ones may be added.
    code: str
    #: The warning in words. The wording may change between releases.
    text: str


Notes = tuple[Note, ...]


def deduplicate_notes(notes: Iterable[Note]) -> Notes:
    """Remove repeated notes, keeping the order of first appearance."""
    return tuple(dict.fromkeys(notes))
