"""The layout of a result as a headline, tables and lists, rendered as terminal text or HTML."""

import html
import re
import textwrap
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeVar

from isoroute.base.quantities import (
    choose_common_unit,
    format_duration,
    format_lower_bound,
    format_upper_bound,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: A function that draws a whole Matplotlib figure.
Drawing = Callable[["Figure"], object]
#: A function that draws one chart on Matplotlib axes.
Chart = Callable[["Axes"], object]
Row = TypeVar("Row")

#: Text is wrapped at this many characters, whatever the terminal, so that output is reproducible.
_LINE_WIDTH = 100
_SPACE_BEFORE_UNIT = re.compile(r"(?<=\d) (?=(?:s|min|h|days?|km)\b)")
#: The Unicode categories that take no column in a terminal: combining marks and format characters.
_ZERO_WIDTH_CATEGORIES = ("Mn", "Me", "Cf")


class DurationCell(NamedTuple):
    """A duration in a table, to be printed in the unit that is chosen for its whole column."""

    #: None is printed as "-".
    seconds: float | None
    digits: int = 3
    #: Whether it is measured on the daylight clock, which is never printed in days.
    is_daylight: bool = False
    #: A longest gap is rounded up and a lower bound down, so that each stays true.
    rounding: Literal["nearest", "up", "down"] = "nearest"

    def format(self, unit: str = "") -> str:
        """Format the duration in a unit, by default the one that suits it."""
        if self.seconds and self.rounding == "down":
            return format_lower_bound(self.seconds, self.digits, self.is_daylight, unit)
        if self.seconds and self.rounding == "up":
            return format_upper_bound(self.seconds, self.digits, self.is_daylight, unit)
        return format_duration(self.seconds, self.digits, self.is_daylight, unit)


Cell = str | DurationCell


class Table(NamedTuple):
    """A table of results with its header, title and footnote."""

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    title: str = ""
    footnote: str = ""
    #: Indices of the columns that hold words, which are aligned to the left.
    text_columns: Sequence[int] = ()
    #: Index of the row that the headline quotes. Its values set the units, so that the two agree.
    headline_row: int | None = None

    def format_rows(self) -> list[list[str]]:
        """Return the cells as text, with one unit of time in each column."""
        units = [self._choose_unit(column) for column in zip(*self.rows, strict=True)]
        return [
            [
                cell if isinstance(cell, str) else cell.format(unit)
                for cell, unit in zip(row, units, strict=True)
            ]
            for row in self.rows
        ]

    def drop_empty_columns(self, headings: Collection[str]) -> "Table":
        """Return a copy without any of these columns in which every cell is "-"."""
        indices = [
            index
            for index, heading in enumerate(self.header)
            if heading not in headings or any(row[index] != "-" for row in self.rows)
        ]
        return self._replace(
            header=[self.header[index] for index in indices],
            rows=[[row[index] for index in indices] for row in self.rows],
        )

    def rename_columns(self, headings: Mapping[str, str]) -> "Table":
        """Return a copy in which each of these headings is replaced by its value."""
        return self._replace(header=[headings.get(heading, heading) for heading in self.header])

    def _choose_unit(self, column: Sequence[Cell]) -> str:
        """Return the unit that suits a column's headline row, or else all its durations."""
        headline_cells = [] if self.headline_row is None else [column[self.headline_row]]
        for cells in (headline_cells, column):
            durations = [cell for cell in cells if isinstance(cell, DurationCell) and cell.seconds]
            if durations:
                is_daylight = any(cell.is_daylight for cell in durations)
                return choose_common_unit([cell.seconds or 0.0 for cell in durations], is_daylight)
        return ""


class Page(NamedTuple):
    """Everything that a result prints: headline sentences, tables, assumptions and warnings."""

    #: The answer in one sentence, followed by supporting sentences.
    headline: Sequence[str]
    tables: Sequence[Table]
    assumptions: Sequence[str] = ()
    warnings: Sequence[str] = ()


def thin_rows(rows: Sequence[Row], max_rows: int) -> list[Row]:
    """Select at most `max_rows` evenly spaced rows, including the first and the last."""
    if len(rows) <= max_rows:
        return list(rows)
    stride = -(-(len(rows) - 1) // (max_rows - 1))
    return [*rows[:-1:stride], rows[-1]]


def truncate_name(name: str, max_length: int) -> str:
    """Cut a name to `max_length` characters, adding an ellipsis if it was longer."""
    return name if len(name) <= max_length else f"{name[:max_length]}…"


def format_page_as_text(page: Page) -> str:
    blocks = ["\n".join(_wrap_text(line) for line in page.headline)]
    blocks += [_format_table_as_text(table) for table in page.tables]
    for title, lines in (("Assumptions", page.assumptions), ("Warnings", page.warnings)):
        if lines:
            blocks.append("\n".join([title, *(_wrap_text(line, "- ") for line in lines)]))
    return "\n\n".join(blocks)


def format_page_as_html(page: Page) -> str:
    """Format a page as an HTML fragment for a notebook."""
    headline, *sentences = map(html.escape, page.headline)
    parts = [f"<p><strong>{headline}</strong> {' '.join(sentences)}</p>"]
    parts += [format_table_as_html(table) for table in page.tables]
    for title, lines in (("Assumptions", page.assumptions), ("Warnings", page.warnings)):
        if lines:
            items = "".join(f"<li>{html.escape(line)}</li>" for line in lines)
            parts.append(f"<p>{title}</p><ul>{items}</ul>")
    # The classes stop a notebook from typesetting text between dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def format_table_as_html(table: Table) -> str:
    def format_row(cells: Sequence[str], tag: str) -> str:
        alignments = ("left" if k in table.text_columns else "right" for k in range(len(cells)))
        elements = (
            f'<{tag} style="text-align:{alignment}">{html.escape(cell)}</{tag}>'
            for alignment, cell in zip(alignments, cells, strict=True)
        )
        return f"<tr>{''.join(elements)}</tr>"

    caption = f"<caption>{html.escape(table.title)}</caption>" if table.title else ""
    body = "".join(format_row(cells, "td") for cells in table.format_rows())
    footnote = f"<p><small>{html.escape(table.footnote)}</small></p>" if table.footnote else ""
    head = format_row(table.header, "th")
    return f"<table>{caption}<thead>{head}</thead><tbody>{body}</tbody></table>{footnote}"


def _wrap_text(text: str, bullet: str = "") -> str:
    """Wrap text to the line width, with a hanging indent after the bullet."""
    # textwrap does not break at a no-break space, which keeps a unit beside its number.
    text = _SPACE_BEFORE_UNIT.sub("\xa0", text)
    lines = textwrap.wrap(
        text, _LINE_WIDTH - len(bullet), break_on_hyphens=False, break_long_words=False
    )
    return bullet + ("\n" + " " * len(bullet)).join(lines).replace("\xa0", " ")


def _measure_width(cell: str) -> int:
    """Measure a cell in terminal columns, where joiners take none and Chinese characters two."""
    # Each character of Latin-1 takes one column, including the soft hyphen.
    if max(cell, default="") <= "\xff":
        return len(cell)
    return sum(
        2 if unicodedata.east_asian_width(character) in ("W", "F") else 1
        for character in cell
        if character == "\xad" or unicodedata.category(character) not in _ZERO_WIDTH_CATEGORIES
    )


def _pad_cell(cell: str, width: int, is_left_aligned: bool) -> str:
    """Pad a cell with spaces to a width in terminal columns."""
    padding = " " * (width - _measure_width(cell))
    return cell + padding if is_left_aligned else padding + cell


def _format_table_as_text(table: Table) -> str:
    rows = [table.header, *table.format_rows()]
    widths = [max(map(_measure_width, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    lines = [
        "  ".join(
            _pad_cell(cell, width, k in table.text_columns)
            for k, (cell, width) in enumerate(zip(cells, widths, strict=True))
        ).rstrip()
        for cells in rows
    ]
    return "\n".join(filter(None, [_wrap_text(table.title), *lines, _wrap_text(table.footnote)]))
