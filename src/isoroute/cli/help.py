"""The layout of `--help`: examples first, then the flags grouped by topic."""

from typing import Any

from typer.core import TyperCommand

from isoroute.base.commands import COMMANDS
from isoroute.cli.flags import list_flags
from isoroute.inputs.options.table import TOPICS, Option
from isoroute.inputs.parsing.requirements import FigureParser
from isoroute.inputs.parsing.values import ChoiceParser

_SOURCES_HELP = (
    "Mission name or group (all, optical, radar, free), orbit file (TLE, OMM, OEM, OPM, STK .e, "
    "CZML or Keplerian table; - for standard input), or study file. Several sources form "
    "one fleet."
)


class GroupedHelpCommand(TyperCommand):
    """A Typer command whose help opens with examples and groups its flags under headings."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Write the examples and the grouped flags to the help formatter."""
        command = COMMANDS[self.name or ""]
        with formatter.section("Examples"):
            for arguments in command.examples:
                formatter.write_text(f"isoroute {command.name} {arguments}")
        sections = {"Fleet": [("SOURCE", _SOURCES_HELP)]}
        for option in list_flags(command):
            row = (f"{option.flag} {option.metavar}".strip(), _format_option_help(option))
            sections.setdefault(TOPICS.get(option.topic, "Output"), []).append(row)
        sections["Output"].append(("-h, --help", "Show this help."))
        width = max(len(flag) for rows in sections.values() for flag, _ in rows)
        for heading, rows in sections.items():
            with formatter.section(heading):
                formatter.write_dl([(flag.ljust(width), text) for flag, text in rows])


def _format_option_help(option: Option) -> str:
    """Return an option's help, followed by its choices, its default and whether it repeats."""
    choices = (
        f" One of {option.parse.allowed}."
        if isinstance(option.parse, ChoiceParser | FigureParser)
        else ""
    )
    default = f" Default: {option.default_text}." if option.default_text else ""
    repeatable = " Repeatable." if option.repeatable else ""
    return option.help + choices + default + repeatable
