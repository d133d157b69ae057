"""The commands. Nothing heavy is imported until one of them runs."""

import gc
from typing import Any

import typer

from isoroute.base.commands import COMMANDS, Command
from isoroute.base.version import __version__
from isoroute.cli.flags import with_flags
from isoroute.cli.help import GroupedHelp

app = typer.Typer(
    help="How often satellites see the ground. Try: isoroute revisit sentinel-2",
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    no_args_is_help=True,
    context_settings={"help_option_names": ["-h", "--help"], "terminal_width": 100},
)


def _register(command: Command) -> None:
    def call(sources: list[str] | None, **flags: Any) -> None:
        from isoroute.cli.run import run

        given = {key: value for key, value in flags.items() if value not in (None, False, [])}
        raise typer.Exit(run(command, sources or [], given))

    app.command(command.name, cls=GroupedHelp, help=command.summary)(with_flags(call, command))


for _command in COMMANDS.values():
    _register(_command)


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
