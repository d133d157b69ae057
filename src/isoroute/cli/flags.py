"""A command's flags: those of the table of options, and those that say where the answer goes.

Values stay text here; the library parses them.
"""

import inspect
from collections.abc import Callable
from typing import Any

import typer

from isoroute.base.commands import PICTURES, Command
from isoroute.inputs.options import OPTIONS, Option, by_key, options_of

# fmt: off
#: These belong to the command alone. They are neither keywords nor keys of a study.
OUTPUTS = by_key(
    Option("format", "output", "NAME", str, "table, json or csv; ics for overpasses.", "table"),
    Option("output", "output", "FILE", str, "Write the result here; the suffix sets the format."),
    Option("plot", "output", "FILE", str, "Draw a figure: PNG, SVG or PDF."),
    Option("report", "output", "FILE.html", str, "Write one self-contained page."),
    Option("save", "output", "FILE.toml", str, "Write a study that gives the same numbers."),
)
# fmt: on
SCHEDULER = Option("scheduler", "search", "ADDRESS", str, "Search on this Dask cluster.")
FLAGS = OPTIONS | OUTPUTS | by_key(SCHEDULER)


def file_kinds(command: Command) -> dict[str, tuple[str, ...]]:
    """The command's flags that name a file to write, with the formats that each may have."""
    kinds = {"output": command.formats, "plot": PICTURES, "report": ("report",), "save": ("study",)}
    return {key: own for key, own in kinds.items() if set(own) <= set(command.formats)}


def flags_of(command: Command) -> list[Option]:
    outputs = [OUTPUTS[key] for key in ("format", *file_kinds(command))]
    return [*options_of(command.name).values(), *[SCHEDULER] * command.uses_executor, *outputs]


def with_flags(run: Callable[..., None], command: Command) -> Callable[..., None]:
    """Give a function the signature from which Typer makes the sources and the flags."""
    sources = typer.Argument(None, metavar="SOURCE")
    declared: dict[str, tuple[Any, Any]] = {"sources": (list[str] | None, sources)}
    for option in flags_of(command):
        kind = list[str] | None if option.repeatable else str | None if option.form else bool
        flag = typer.Option(None if option.form else False, option.flag, help=option.help)
        declared[option.key] = (kind, flag)
    run.__annotations__ = {key: kind for key, (kind, _) in declared.items()}
    run.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [
            inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=kind)
            for key, (kind, default) in declared.items()
        ]
    )
    return run
