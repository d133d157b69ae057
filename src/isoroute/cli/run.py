"""Running a command: one library call, its outputs, and the exit status."""

import io
import logging
import os
import sys
from collections.abc import Callable
from contextlib import ExitStack, nullcontext
from typing import TYPE_CHECKING, Any

import isoroute
from isoroute.base.commands import EXPORTS, Command
from isoroute.base.errors import (
    ExplainedError,
    FileError,
    InputError,
    MissingExtraError,
    SearchError,
    SearchInterrupted,
    SettingError,
)
from isoroute.base.files import refuse_to_write
from isoroute.base.hints import Message
from isoroute.base.notes import Notes
from isoroute.base.words import nearest, shown
from isoroute.cli.flags import FLAGS, PRINTABLE, file_kinds
from isoroute.cli.progress import progress_bar
from isoroute.cli.repeats import last_values
from isoroute.inputs.options.spelling import spell_as_flag
from isoroute.inputs.options.table import OPTIONS
from isoroute.render.formats import format_for

if TYPE_CHECKING:
    from isoroute.commands.result import Result

_INTERRUPTED = 130


def run(command: Command, sources: list[str], typed: dict[str, Any]) -> int:
    flags, notes = last_values(typed)

    def work() -> int:
        printed, files = _outputs(command, sources, flags)
        try:
            with ExitStack() as stack:
                if "scheduler" in flags:
                    from isoroute.search.execution.cluster import cluster

                    flags["executor"] = stack.enter_context(cluster(flags.pop("scheduler")))
                stack.enter_context(progress_bar())
                result = getattr(isoroute, command.function)(*sources, **flags)
        except (SearchError, SearchInterrupted) as stop:
            if stop.best:
                _deliver(stop.best, notes, printed, files)
            raise
        _deliver(result, notes, printed, files)
        return 0

    return guarded(work, flags_given=set(flags))


def guarded(work: Callable[[], int], flags_given: set[str] | None = None) -> int:
    """Turn what can go wrong into one message and an exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    log, handler = logging.getLogger("isoroute"), logging.StreamHandler()
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        return work()
    except SettingError as error:
        typed = error.key in FLAGS and (not error.place or error.key in (flags_given or ()))
        _say(f"{FLAGS[error.key].flag} {error.value} " + error.rule if typed else error)
        return 2
    except InputError as error:
        _say(error)
        return 2
    except BrokenPipeError:
        # Keeps the interpreter's own last flush from complaining too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (SearchError, MissingExtraError, OSError) as error:
        _say(error)
        return 1
    except MemoryError:
        _say("Out of memory. Ask for fewer days, satellites or cells.")
        return 1
    except KeyboardInterrupt:
        return _INTERRUPTED
    finally:
        log.removeHandler(handler)


def _say(message: object) -> None:
    if isinstance(message, ExplainedError):
        message = message.message
    if isinstance(message, Message):
        message = message.spell(spell_as_flag)
    print(f"isoroute: {message}", file=sys.stderr)


def _outputs(
    command: Command, sources: list[str], flags: dict[str, Any]
) -> tuple[str | None, dict[str, str]]:
    """Take the output flags, and check them before any work: the format to print, and the files."""
    printable = [kind for kind in command.formats if kind in PRINTABLE]
    asked = flags.pop("format", "").lower()
    asked = "ics" if asked in ("ical", "icalendar") else asked
    if asked and asked not in printable:
        rule = f"is not one of {', '.join(printable)}.{nearest(asked, printable)}"
        raise SettingError("format", asked, rule)

    printed = None if "output" in flags else asked or "table"
    files: dict[str, str] = {}
    allowed = file_kinds(command)
    inputs = [
        *sources,
        *(flags[key] for key in OPTIONS if OPTIONS[key].names_file and key in flags),
        *(one for key in OPTIONS if OPTIONS[key].names_place for one in flags.get(key, ())),
    ]
    for key in [key for key in allowed if key in flags]:
        path = flags.pop(key)
        try:
            kind = format_for(path, allowed[key])
        except FileError:
            if key != "output" or not asked:
                raise
            kind = asked
        if key == "output" and asked and kind in EXPORTS:
            kind = asked
        if key == "output" and asked not in ("", kind):
            raise SettingError("format", asked, f"disagrees with {shown(path)}. Give one of them.")
        if any(os.path.realpath(path) == os.path.realpath(other) for other in files):
            raise FileError(f"{shown(path)} is named for two outputs. Give each its own file.")
        refuse_to_write(path, inputs)
        files[path] = kind
    return printed, files


def _deliver(result: "Result", notes: Notes, printed: str | None, files: dict[str, str]) -> None:
    from isoroute.commands.export import FleetView
    from isoroute.commands.result import view_of

    view = view_of(result)
    if isinstance(view, FleetView) and set(files.values()) & set(EXPORTS):
        notes += view.export_notes()
    view = view.with_notes(notes)
    # Files first, so that a closed pipe loses none of them.
    with progress_bar():
        view.save(files)
    if printed not in ("table", "json"):
        for warning in view.findings.warnings:
            _say(f"warning: {warning}")
    if printed == "table":
        print(view.rendered("table"), end="", flush=True)
    elif printed:
        with nullcontext() if sys.stdout.isatty() else progress_bar():
            sys.stdout.buffer.writelines(view.pieces(printed))
        sys.stdout.buffer.flush()
