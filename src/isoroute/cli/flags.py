"""A command's flags: those of the table of options, and those that say where the answer goes.

Values stay text here; the library parses them.
"""

from isoroute.base.commands import EXPORTS, PICTURES, Command
from isoroute.inputs.options.table import OPTIONS, Option, by_key, options_of

PRINTABLE = ("table", "json", "csv", "ics", "geojson", "kml")

# fmt: off
#: These belong to the command alone. They are neither keywords nor keys of a study.
OUTPUTS = by_key(
    Option("format", "output", "NAME", str, "What is printed.", "table"),
    Option("output", "output", "FILE", str, "Write the result here; the suffix sets the format."),
    Option("plot", "output", "FILE", str, "Draw a figure: PNG, SVG or PDF."),
    Option("report", "output", "FILE.html", str, "Write one self-contained page."),
    Option("save", "output", "FILE.toml", str, "Write a study that gives the same numbers."),
    Option("export", "output", "FILE", str,
           "Write the fleet as element sets: .tle, or OMM as .xml, .kvn or .json."),
)
# fmt: on
SCHEDULER = Option("scheduler", "search", "ADDRESS", str, "Work on this Dask cluster.")
FLAGS = OPTIONS | OUTPUTS | by_key(SCHEDULER)


def file_kinds(command: Command) -> dict[str, tuple[str, ...]]:
    """The command's flags that name a file to write, with the formats that each may have."""
    kinds = {"output": command.formats, "plot": PICTURES, "report": ("report",), "save": ("study",)}
    kinds = {key: own for key, own in kinds.items() if set(own) <= set(command.formats)}
    return kinds | ({"export": EXPORTS} if command.exports else {})


def flags_of(command: Command) -> list[Option]:
    printable = ", ".join(kind for kind in command.formats if kind in PRINTABLE)
    outputs = [OUTPUTS["format"]._replace(help=f"One of {printable}.")]
    outputs += [OUTPUTS[key] for key in file_kinds(command)]
    return [*options_of(command.name).values(), *[SCHEDULER] * command.uses_executor, *outputs]
