"""A question of the registry as a command."""

import inspect
from collections.abc import Callable
from typing import Any

import typer

from isoroute.base.commands import Command
from isoroute.cli.flags import flags_of
from isoroute.cli.help import GroupedHelp
from isoroute.inputs.options.table import OPTIONS, TOPICS

_EXPECTED = [one for one in OPTIONS.values() if TOPICS[one.topic] == "Usable looks"]


def command_for(command: Command) -> Any:
    def call(sources: list[str] | None, **flags: Any) -> None:
        from isoroute.cli.run import run

        given = {key: value for key, value in flags.items() if value not in (None, False, [])}
        raise typer.Exit(run(command, sources or [], given))

    alone = typer.Typer(add_completion=False, rich_markup_mode=None)
    alone.command(command.name, cls=GroupedHelp, help=command.summary)(_with_flags(call, command))
    return typer.main.get_command(alone)


def _with_flags(run: Callable[..., None], command: Command) -> Callable[..., None]:
    """Give a function the signature from which Typer makes the sources and the flags."""
    sources = typer.Argument(None, metavar="SOURCE")
    declared: dict[str, tuple[Any, Any]] = {"sources": (list[str] | None, sources)}
    own = flags_of(command)
    # Those that one might expect here are taken, so that the refusal can say why.
    for option in (*own, *(one for one in _EXPECTED if one not in own)):
        # Every value is kept, so that none is dropped unsaid.
        kind = list[str] | None if option.form else bool
        default, is_hidden = None if option.form else False, option not in own
        flag = typer.Option(default, option.flag, help=option.help, hidden=is_hidden)
        declared[option.key] = (kind, flag)
    run.__annotations__ = {key: kind for key, (kind, _) in declared.items()}
    run.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [
            inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=kind)
            for key, (kind, default) in declared.items()
        ]
    )
    return run
