"""The base class of all public results."""

import os
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from isoroute.base.commands import COMMANDS
from isoroute.base.errors import MissingExtraError
from isoroute.base.notes import Note
from isoroute.render.formats import choose_format
from isoroute.render.page import format_page_as_html, format_page_as_text
from isoroute.render.view import View

if TYPE_CHECKING:
    import pandas

#: Tells the reader of a printed result where to find the assumptions that it summarises.
_DETAILS_POINTER = "The `assumptions` attribute lists the details."


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Result:
    """The base class of the immutable results that isoroute's functions return.

    A result prints as the command's table, and displays as an HTML table in a notebook.

    Example:
        >>> import isoroute
        >>> result = isoroute.revisit("sentinel-2", latitudes_deg=70)
        >>> [note.code for note in result.notes]
        ['winter']
        >>> result.to_dict()["schema_version"]
        1
    """

    _view: View[Any]
    #: Warnings that qualify the result, each with a code that scripts can rely on.
    notes: tuple[Note, ...]
    #: The texts of the notes.
    warnings: tuple[str, ...]

    def __init__(self, view: View[Any]) -> None:
        # A subclass's fields select the findings that are public and must stay compatible.
        for name in (field.name for field in fields(self)):
            object.__setattr__(
                self, name, view if name == "_view" else getattr(view.findings, name)
            )

    def to_dict(self) -> dict[str, Any]:
        """Return the result as a dictionary, with the keys that `--format json` prints."""
        return self._view.build_document()

    def to_pandas(self) -> "pandas.DataFrame":
        """Return the rows that `--format csv` prints as a DataFrame. Needs the "data" extra."""
        try:
            import pandas
        except ImportError:
            raise MissingExtraError("to_pandas()", "data") from None
        frame = pandas.DataFrame(list(self._view.iterate_rows()), columns=list(self._view.columns))
        return frame.astype({name: float for name in frame if frame[name].isna().all()})

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result to a file in the format that the path's suffix names.

        Every result supports `.txt`, `.json` and `.csv`. Depending on the command, it may also
        support figures (`.png`, `.svg`, `.pdf`), a report (`.html`), a study (`.toml`) and
        GIS formats. The file is written completely or not at all.

        Raises:
            InputError: The result has no format with that suffix, or the path is one of the
                inputs.
        """
        name = os.fspath(path)
        self._view.save({name: choose_format(name, COMMANDS[self._view.command].formats)})

    def __repr__(self) -> str:
        return format_page_as_text(self._view.build_short_page(_DETAILS_POINTER))

    def _repr_html_(self) -> str:
        return format_page_as_html(self._view.build_short_page(_DETAILS_POINTER))


def get_view(result: Result) -> View[Any]:
    """Return a result's private view, which the command line and the explorer render."""
    return result._view  # noqa: SLF001 (hidden from users, not from its own module)
