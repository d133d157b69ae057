"""The registry of questions. It holds names only: a question is imported when it is asked."""

from typing import NamedTuple

PICTURES = ("png", "svg", "pdf")
#: The forms of element sets. The last is OMM as JSON, which only an export tells from an answer.
EXPORTS = ("tle", "xml", "kvn", "omm")


class Command(NamedTuple):
    #: The command's name, and that of its module in `isoroute.commands` unless `module` is given.
    name: str
    #: The library's function.
    function: str
    summary: str
    #: The topics of the table of options that it takes.
    topics: tuple[str, ...]
    #: What it writes besides a table, JSON and CSV.
    writes: tuple[str, ...]
    #: What follows the command's name in the examples that open its help.
    examples: tuple[str, ...]
    module: str = ""
    #: Whether the function takes an `executor`, which the command makes from --scheduler.
    uses_executor: bool = False

    @property
    def exports(self) -> bool:
        return EXPORTS[0] in self.writes

    @property
    def formats(self) -> tuple[str, ...]:
        return ("table", "json", "csv", *self.writes)


_FLEET = ("select", "orbit", "sensor")
_GROUND = ("latitudes", "area")
_USABLE = ("clouds", "clock", "stations")

COMMANDS = {
    command.name: command
    for command in (
        Command(
            "revisit",
            "revisit",
            "The gaps between looks, by latitude or by place.",
            (
                *(*_FLEET, *_GROUND, "places", "dates", *_USABLE),
                *("loss", "objective", "measure", "engine", "rows"),
            ),
            (*PICTURES, "report", "study", *EXPORTS[:-1]),
            (
                "sentinel-2 --lat 45",
                "landsat sentinel-2 --at 46.95,7.45",
                "sentinel-2 --at Bern --clear 40%",
                "--altitude 550 --walker 24/6/1 --off-nadir 30 --lat 35:60",
            ),
        ),
        Command(
            "explain",
            "explain",
            "The vector method's working.",
            (*_FLEET, "latitudes", "measure", "engine"),
            PICTURES,
            ("meteor-m --lat 55 --geometry paper",),
        ),
        Command(
            "overpasses",
            "overpasses",
            "The dated looks at points, or the passes over areas.",
            (*_FLEET, "area", "places", "dates", "field", "clouds", "stations"),
            ("ics", "geojson", "kml", *PICTURES, "report", "study"),
            (
                "landsat sentinel-2 --at 46.95,7.45",
                "sentinel-1c --region Kenya --start 2026-08-01 --days 12 --output passes.kml",
            ),
        ),
        Command(
            "map",
            "revisit_map",
            "Coverage, looks and gaps on a grid.",
            (*_FLEET, *_GROUND, "grid", "dates", *_USABLE, "measure", "engine", "figure"),
            ("netcdf", "geotiff", *PICTURES, "report", "study"),
            (
                "sentinel-2 --bbox 5,43,17,49 --plot alps.png",
                "landsat --region Kenya --figure max --plot kenya.png",
            ),
            module="maps",
        ),
        Command(
            "orbits",
            "repeat_orbits",
            "The repeat orbits in a range of altitudes, ranked.",
            (*_FLEET, *_GROUND, "ranking", "objective", "measure"),
            PICTURES,
            ("--altitude 600:800 --max-days 16 --swath 200",),
        ),
        Command(
            "design",
            "design_constellation",
            "The phasing, the orbit, or the fewest satellites, for short gaps.",
            (
                *(*_FLEET, *_GROUND, "places", "dates", "clock", "loss"),
                *("search", "ranking", "objective", "measure"),
            ),
            (*PICTURES, "report", "study", *EXPORTS[:-1]),
            (
                "sentinel-2 --add 1 --lat 45",
                "--altitude 600 --swath 1500 --lat 50 --target 8h",
                "--repeat 15/1 --off-nadir 30 --at Bern --max-gap 7h --export fleet.tle",
            ),
            uses_executor=True,
        ),
        Command(
            "trade",
            "trade",
            "The gaps of every combination of some settings, and the Pareto front.",
            (
                *(*_FLEET, *_GROUND, "places", "dates", *_USABLE),
                *("loss", "trade", "objective", "measure", "engine"),
            ),
            (*PICTURES, "report", "study"),
            ("--off-nadir 30 --lat 35:60 --vary altitude=500:600:50 --vary walker=2,4",),
            uses_executor=True,
        ),
        Command(
            "missions",
            "missions",
            "The catalogue, or the satellites in a file.",
            ("select", "check"),
            (),
            ("", "sentinel-2"),
        ),
    )
}
