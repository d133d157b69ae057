"""The flags of each command: the library's options, plus flags that control the output.

Values stay as text here. The library parses them.
"""

from isoroute.base.commands import EXPORT_FORMATS, IMAGE_FORMATS, Command
from isoroute.inputs.options.table import OPTIONS, Option, get_command_options, index_by_key

#: Formats that can be written to standard output.
PRINTABLE = ("table", "json", "csv", "ics", "geojson", "kml")

# fmt: off
#: Flags of the command line only. They are neither library keywords nor keys of a study.
OUTPUTS = index_by_key(
    Option("format", "output", "NAME", str, "Format of the printed result.", "table"),
    Option("output", "output", "FILE", str,
           "Write the result to a file. The suffix sets the format."),
    Option("plot", "output", "FILE", str, "Save a chart of the result as PNG, SVG or PDF."),
    Option("plot_kind", "output", "NAME", str, "Which chart --plot draws."),
    Option("report", "output", "FILE.html", str, "Write a self-contained HTML report."),
    Option("save", "output", "FILE.toml", str, "Write a study file that reproduces the result."),
    Option("export", "output", "FILE", str,
           "Write the fleet as a Keplerian table (.csv), an ephemeris (.oem, .czml or STK's .e), "
           "or element sets (.tle, or OMM as .xml, .kvn or .json)."),
    Option("strict", "requirements", "", str,
           "Exit with status 1 if a requirement is not met. A trade fails if no case complies, "
           "and a timeline if any period fails."),
    Option("verbose", "output", "", str,
           "List each orbit, sensor and catalogue note in the assumptions, instead of a summary."),
)
# fmt: on
SCHEDULER = Option(
    "scheduler", "search", "ADDRESS", str, "Address of a Dask scheduler to run the work on."
)
FLAGS = OPTIONS | OUTPUTS | index_by_key(SCHEDULER)


def list_file_flags(command: Command) -> dict[str, tuple[str, ...]]:
    """Return the key of each flag that names an output file, with the formats that it allows."""
    kinds = {
        "output": command.formats,
        "plot": IMAGE_FORMATS,
        "report": ("report",),
        "save": ("study",),
    }
    kinds = {key: formats for key, formats in kinds.items() if set(formats) <= set(command.formats)}
    return kinds | ({"export": EXPORT_FORMATS} if command.can_export else {})


def list_flags(command: Command) -> list[Option]:
    """Return all the flags that a command takes, in the order of its help."""
    printable = ", ".join(kind for kind in command.formats if kind in PRINTABLE)
    outputs = [OUTPUTS["format"]._replace(help=f"Format of the printed result: {printable}.")]
    outputs += [OUTPUTS[key] for key in list_file_flags(command)]
    if command.chart_kinds:
        text = f"Which chart --plot draws: {', '.join(command.chart_kinds)}."
        outputs.insert(outputs.index(OUTPUTS["plot"]) + 1, OUTPUTS["plot_kind"]._replace(help=text))
    if "sensor" in command.topics:
        # Only a command that models sensors has assumptions to print.
        outputs.append(OUTPUTS["verbose"])
    if command.name in ("revisit", "trade", "timeline"):
        outputs.insert(0, OUTPUTS["strict"])
    if command.uses_executor:
        outputs.insert(0, SCHEDULER)
    return [*get_command_options(command.name).values(), *outputs]
