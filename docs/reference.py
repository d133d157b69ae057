"""The generator of options.md, which `make reference` runs on the table of options."""

from isoroute.base.commands import COMMANDS
from isoroute.inputs.options.table import OPTIONS, TOPICS, Option, get_command_options
from isoroute.inputs.parsing.values import describe_allowed_values

OPENING = """\
# Options

<!-- Written by `make reference` from src/isoroute/inputs/options/table.py. -->

Each option has a flag for the command line. Its key is the name of the same option as a Python
keyword argument and in a [study file](studies.md). A value may include its unit (`290km`, `45°`,
`45N`), and a duration must include one (`90min`, `2h`, `1.5d`). The flags for output files and
formats are listed under [Commands](commands.md#output).
"""
HEADER = "| flag | key | meaning | default | commands |\n|---|---|---|---|---|"


def format_commands(option: Option) -> str:
    """List the commands that accept an option, or the exceptions if there are at most two."""
    accepting = [name for name in COMMANDS if option.key in get_command_options(name)]
    rejecting = [name for name in COMMANDS if name not in accepting]
    if len(rejecting) > 2:
        return ", ".join(accepting)
    return f"all but {' and '.join(rejecting)}" if rejecting else "all"


def format_row(option: Option) -> str:
    """Format one option as a row of a Markdown table."""
    meaning = option.help
    if allowed := describe_allowed_values(option.parse):
        meaning += f" Values: {allowed}."
    if option.repeatable:
        meaning += " Repeatable."
    flag = f"{option.flag} {option.metavar}".strip()
    cells = (
        f"`{flag}`",
        f"`{option.key}`",
        meaning,
        option.default_text,
        format_commands(option),
    )
    return f"| {' | '.join(cells)} |"


def page() -> str:
    """Format the whole page as Markdown, with one table for each heading of the help."""
    sections = [OPENING]
    for heading in dict.fromkeys(TOPICS.values()):
        rows = [
            format_row(option) for option in OPTIONS.values() if TOPICS[option.topic] == heading
        ]
        sections.append("\n".join([f"## {heading}", "", HEADER, *rows, ""]))
    return "\n".join(sections)


if __name__ == "__main__":
    print(page(), end="")
