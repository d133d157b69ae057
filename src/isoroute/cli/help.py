"""A command's help: examples first, then its flags under their headings."""

from typing import Any

from typer.core import TyperCommand

from isoroute.base.commands import COMMANDS
from isoroute.cli.flags import flags_of
from isoroute.inputs.options.table import TOPICS, Option
from isoroute.inputs.parsing.values import OneOf

_SOURCES = "Missions, element files (- for standard input) and study files. Several make one fleet."


class GroupedHelp(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        command = COMMANDS[self.name or ""]
        with formatter.section("Examples"):
            for words in command.examples:
                formatter.write_text(f"isoroute {command.name} {words}")
        sections = {"Fleet": [("SOURCE", _SOURCES)]}
        for option in flags_of(command):
            row = (f"{option.flag} {option.form}".strip(), _described(option))
            sections.setdefault(TOPICS.get(option.topic, "Output"), []).append(row)
        sections["Output"].append(("-h, --help", "Show this help."))
        width = max(len(flag) for rows in sections.values() for flag, _ in rows)
        for heading, rows in sections.items():
            with formatter.section(heading):
                formatter.write_dl([(flag.ljust(width), text) for flag, text in rows])


def _described(option: Option) -> str:
    choices = f" One of {option.parse.allowed}." if isinstance(option.parse, OneOf) else ""
    default = f" Default: {option.default_text}." if option.default_text else ""
    return option.help + choices + default + " Repeatable." * option.repeatable
