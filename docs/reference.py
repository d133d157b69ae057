"""Print options.md from the table of options. `make reference` writes it."""

from isoroute.base.commands import COMMANDS
from isoroute.inputs.options.table import OPTIONS, TOPICS, Option, options_of
from isoroute.inputs.parsing.values import allowed_by

OPENING = """\
# Options

<!-- Written by `make reference` from src/isoroute/inputs/options/table.py. -->

Each option is a flag of the command, and under its key a keyword of the library and a line of a
[study file](studies.md). Values may carry their unit (`290km`, `45°`, `45N`); durations must
(`90min`, `2h`, `1.5d`). [Commands](commands.md#output) has the flags for output.
"""
HEADER = "| flag | key | meaning | default | commands |\n|---|---|---|---|---|"


def commands_text(option: Option) -> str:
    users = [name for name in COMMANDS if option.key in options_of(name)]
    others = [name for name in COMMANDS if name not in users]
    if len(others) > 2:
        return ", ".join(users)
    return f"all but {' and '.join(others)}" if others else "all"


def row(option: Option) -> str:
    allowed = allowed_by(option.parse)
    meaning = option.help + f" Values: {allowed}." * bool(allowed)
    flag = f"{option.flag} {option.form}".strip()
    cells = (
        f"`{flag}`",
        f"`{option.key}`",
        meaning + " Repeatable." * option.repeatable,
        option.default_text,
        commands_text(option),
    )
    return f"| {' | '.join(cells)} |"


def page() -> str:
    sections = [OPENING]
    for heading in dict.fromkeys(TOPICS.values()):
        rows = [row(one) for one in OPTIONS.values() if TOPICS[one.topic] == heading]
        sections.append("\n".join([f"## {heading}", "", HEADER, *rows, ""]))
    return "\n".join(sections)


if __name__ == "__main__":
    print(page(), end="")
