"""The entry point of the `isoroute` command. Nothing heavy is imported until a command runs."""

import gc
import sys
from typing import Any

import typer
from typer.core import TyperGroup

from isoroute.base.commands import COMMANDS
from isoroute.base.version import __version__
from isoroute.base.work import after_compiling
from isoroute.cli.standard_output import OutputError, check_writes_to_standard_output


class _LazyCommandGroup(TyperGroup):
    """A Typer group that builds the flags of a command only when that command is invoked."""

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        if args[0] in COMMANDS:
            from isoroute.cli.subcommand import build_subcommand

            self.add_command(build_subcommand(COMMANDS[args[0]]))
        return super().resolve_command(ctx, args)


app = typer.Typer(
    cls=_LazyCommandGroup,
    help="Satellite revisit and coverage analysis. Try: isoroute revisit sentinel-2",
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    no_args_is_help=True,
    context_settings={"help_option_names": ["-h", "--help"], "terminal_width": 100},
)


for _command in COMMANDS.values():
    app.command(_command.name, help=_command.summary)(lambda: None)


@app.command()
def serve(
    port: int = typer.Option(
        8000, min=0, max=65535, help="Port to listen on. 0 picks a free port."
    ),
) -> None:
    """Serve the interactive explorer to a browser on this computer."""
    from isoroute.cli.run import run_reporting_errors

    def start_server() -> int:
        from isoroute.web.server import serve

        serve(port)
        return 0

    raise typer.Exit(run_reporting_errors(start_server))


@app.command("compile")
def compile_all() -> None:
    """Compile and cache every kernel now, for containers and shared installs.

    This takes under a minute. Without it, each kind of analysis compiles its kernels on its first
    run. The cache is in the installed package, unless NUMBA_CACHE_DIR names another folder. Later
    runs need only read it.
    """
    from isoroute.cli.precompile import compile_kernels
    from isoroute.cli.run import run_reporting_errors

    raise typer.Exit(run_reporting_errors(compile_kernels))


def _print_version(is_requested: bool) -> None:
    """Print the version and exit if `--version` was given."""
    if is_requested:
        print(f"isoroute {__version__}")
        raise typer.Exit


@app.callback()
def _declare_global_flags(
    version: bool = typer.Option(
        False, "--version", callback=_print_version, is_eager=True, help="Show the version."
    ),
) -> None:
    pass


def main() -> None:
    """Run the command line with the arguments of the process."""
    # Importing Numba makes many objects and no garbage; collecting as often as usual costs 15%.
    gc.set_threshold(200_000)
    # The compiler makes as many again, and its garbage is not worth finding.
    after_compiling.set(gc.freeze)
    check_writes_to_standard_output()
    try:
        app(prog_name="isoroute")
    except OutputError as error:
        # The help and the version are printed outside any command's handling of errors.
        sys.exit(f"isoroute: {error}")
    finally:
        gc.freeze()
