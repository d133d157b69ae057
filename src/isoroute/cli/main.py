"""The commands. Nothing heavy is imported until one of them runs."""

import gc
from typing import Any

import typer
from typer.core import TyperGroup

from isoroute.base.commands import COMMANDS
from isoroute.base.version import __version__


class _Commands(TyperGroup):
    """Commands are listed by name alone. Only the one that is asked for gets its flags."""

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        if args[0] in COMMANDS:
            from isoroute.cli.question import command_for

            self.add_command(command_for(COMMANDS[args[0]]))
        return super().resolve_command(ctx, args)


app = typer.Typer(
    cls=_Commands,
    help="How often satellites see the ground. Try: isoroute revisit sentinel-2",
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    no_args_is_help=True,
    context_settings={"help_option_names": ["-h", "--help"], "terminal_width": 100},
)


for _command in COMMANDS.values():
    app.command(_command.name, help=_command.summary)(lambda: None)


@app.command()
def serve(port: int = typer.Option(8000, min=0, max=65535, help="0 picks a free one.")) -> None:
    """A live explorer in the browser, on this computer only."""
    from isoroute.cli.run import guarded

    def start() -> int:
        from isoroute.web.server import serve

        serve(port)
        return 0

    raise typer.Exit(guarded(start))


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"isoroute {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False, "--version", callback=_print_version, is_eager=True, help="Show the version."
    ),
) -> None:
    pass


def main() -> None:
    # Importing Numba makes many objects and no garbage; collecting as often as usual costs 15%.
    gc.set_threshold(200_000)
    try:
        app(prog_name="isoroute")
    finally:
        gc.freeze()
