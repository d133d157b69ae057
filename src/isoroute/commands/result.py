"""What all results share."""

import os
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from isoroute.base.commands import COMMANDS
from isoroute.base.errors import MissingExtraError
from isoroute.base.notes import Note
from isoroute.render.formats import format_for
from isoroute.render.page import as_html, as_text
from isoroute.render.view import View

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Result:
    """An immutable answer. It prints as the command's table, and shows as one in a notebook."""

    _view: View[Any]
    #: What qualifies the answer, each with a code that scripts can rely on.
    notes: tuple[Note, ...]
    #: The texts of the notes.
    warnings: tuple[str, ...]

    def __init__(self, view: View[Any]) -> None:
        # A result's fields say which of the findings are public, and promised for good.
        for name in (field.name for field in fields(self)):
            object.__setattr__(
                self, name, view if name == "_view" else getattr(view.findings, name)
            )

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""
        return self._view.document()

    def to_pandas(self) -> "pandas.DataFrame":
        """The rows that `--format csv` prints. Needs the "data" extra."""
        try:
            import pandas
        except ImportError:
            raise MissingExtraError("to_pandas()", "data") from None
        frame = pandas.DataFrame(list(self._view.rows()), columns=list(self._view.columns))
        return frame.astype({name: float for name in frame if frame[name].isna().all()})

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the file that the suffix names: data, a figure, a report or the study.

        The file is written whole or not at all, and never over one of the inputs.
        """
        name = os.fspath(path)
        self._view.save({name: format_for(name, COMMANDS[self._view.command].formats)})

    def __repr__(self) -> str:
        return as_text(self._view.page())

    def _repr_html_(self) -> str:
        return as_html(self._view.page())


def view_of(result: Result) -> View[Any]:
    """For the command and the explorer, which need more of a result than is promised to users."""
    return result._view  # noqa: SLF001 (hidden from users, not from its own module)
