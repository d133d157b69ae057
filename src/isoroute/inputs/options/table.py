"""Every option, declared once.

Flags, help, study files, the explorer's requests and the reference page all follow from this
table. It imports no NumPy, so that `--help` stays quick.
"""

from functools import cache
from typing import Any, NamedTuple

from isoroute.base.commands import COMMANDS
from isoroute.base.errors import Invalid
from isoroute.base.figures_of_merit import MAP_FIGURES, OBJECTIVES
from isoroute.inputs.clouds.shares import clear_shares
from isoroute.inputs.parsing import orbit_values, values
from isoroute.inputs.parsing.values import (
    DEGREES,
    KILOMETRES,
    OneOf,
    Parser,
    RisingPair,
    Several,
    Whole,
    Within,
)

#: A command takes whole topics. Each stands under this heading in the help and the manual.
TOPICS = {
    "select": "Fleet",
    "orbit": "Fleet",
    "check": "Catalogue",
    "sensor": "Sensor",
    "latitudes": "Ground",
    "area": "Ground",
    "places": "Ground",
    "grid": "Ground",
    "dates": "Time",
    "field": "Time",
    "clouds": "Usable looks",
    "clock": "Usable looks",
    "stations": "Usable looks",
    "loss": "Usable looks",
    "search": "Search",
    "ranking": "Search",
    "trade": "Search",
    "objective": "Method",
    "measure": "Method",
    "engine": "Method",
    "rows": "Output",
    "figure": "Output",
}


class Option(NamedTuple):
    #: The keyword of the library, and the key of study files.
    key: str
    topic: str
    #: How its value is written, such as "KM". A switch has none.
    form: str
    parse: Parser
    help: str
    #: As a user would type it.
    default: str = ""
    #: The default in words, where it depends on the question. {} stands for `default`.
    default_words: str = "{}"
    #: Where the flag is not simply the key without its unit.
    spelt: str = ""
    repeatable: bool = False
    #: What stands between the numbers of one value.
    separator: str = ":"
    #: Options that give the same thing are rivals: one may be given, and it overrides the others.
    gives: str = ""
    #: Whether it may be given beside its rivals, all the same.
    adds_up: bool = False
    #: The key under which its parsed value is kept, if it is another way to give that.
    becomes: str = ""
    #: The option that this one qualifies, and with which it goes when a rival overrides that.
    qualifies: str = ""
    #: Whether an answer means something else without it, so that ignoring it needs a note.
    narrows: bool = False
    #: Whether text given for it is a path.
    names_file: bool = False
    #: Whether it is a path only if there is such a file.
    names_place: bool = False
    #: Whether, besides the whole question, one group of satellites may have it for itself.
    per_fleet: bool = False
    #: Registers a `Constraint`, as "module:Class" within `access.constraints`. The class is named
    #: rather than imported because it needs NumPy.
    constraint: str = ""

    @property
    def flag(self) -> str:
        return self.spelt or flag_for(self.key)

    @property
    def default_text(self) -> str:
        return self.default_words.format(self.default)


def flag_for(key: str) -> str:
    """A key without its unit."""
    name = key.removesuffix("_km").removesuffix("_deg").removesuffix("_s")
    return "--" + name.replace("_", "-")


def _areas(value: object) -> object:
    from isoroute.inputs.places.areas import areas

    return areas(value)


def _sites(value: object) -> object:
    from isoroute.inputs.places.sites import sites

    return sites(value)


def _stations(value: object) -> object:
    try:
        return _sites(value)
    except Invalid as fault:
        is_an_area = "region" in fault.message.list_option_keys()
        raise (
            Invalid("is an area. Give a town in it, or LAT,LON.") if is_an_area else fault
        ) from None


def _cloud_grid(value: object) -> object:
    from isoroute.inputs.clouds.grids import cloud_grid

    return cloud_grid(value)


def _variations(value: object) -> object:
    from isoroute.inputs.parsing.variations import variations

    return variations(value, options_of("trade").values())


def _zone(value: object) -> object:
    from isoroute.inputs.parsing.zones import zone_name

    return zone_name(value)


def by_key(*options: Option) -> dict[str, Option]:
    return {option.key: option for option in options}


# fmt: off
OPTIONS = by_key(
    Option("select", "select", "PATTERN", values.patterns,
           "Satellites by name glob, in any letter case, or by catalogue number.", repeatable=True),
    Option("exclude", "select", "PATTERN", values.patterns,
           "Satellites to leave out, named in the same way.", repeatable=True),
    Option("elements", "select", "FILE", values.element_source,
           "Fly the missions on these element sets. The word celestrak downloads current ones.",
           names_file=True),
    Option("check", "check", "FILE", values.element_source,
           "Compare the catalogue with these element sets, or with those of celestrak.",
           names_file=True),

    Option("repeat", "orbit", "T/L", orbit_values.repeat,
           "A repeat orbit: revolutions/days. It holds element sets on that cycle; the word none "
           "turns detection off.", gives="orbit"),
    Option("altitude_km", "orbit", "KM", orbit_values.Altitude(),
           "A circular orbit that need not repeat. LOW:HIGH for orbits and design.", gives="orbit"),
    Option("inclination_deg", "orbit", "DEG", orbit_values.Inclination(),
           "The orbit's inclination. For design, LOW:HIGH or a list such as 53,70,sso.",
           default_words="sun-synchronous"),
    Option("ltan", "orbit", "HH:MM", orbit_values.local_times,
           "Mean local time of the first ascending node. For design, FROM-TO, or a list of the "
           "only planes on offer.", "22:30", gives="node"),
    Option("ltdn", "orbit", "HH:MM", orbit_values.opposite_local_times,
           "The same for the descending node.", gives="node", becomes="ltan"),
    Option("walker", "orbit", "N/P/F", orbit_values.walker,
           "A Walker delta pattern: satellites/planes/phasing. N alone finds the best.",
           gives="pattern"),
    Option("star", "orbit", "", values.yes_or_no,
           "Spread the pattern's planes over 180°.", qualifies="walker"),
    Option("positions_deg", "orbit", "RAAN:PHASE", Several(orbit_values.position),
           "A satellite's RAAN and argument of latitude at 2026-01-01T00:00Z.",
           spelt="--position", repeatable=True, gives="pattern"),

    Option("swath_km", "sensor", "KM", Within(0, 20_000, KILOMETRES, above=True),
           "A strip centred on the track.", gives="sensor"),
    Option("strips_km", "sensor", "FROM:TO",
           Several(RisingPair(Within(-10_000, 10_000, KILOMETRES), "10:60")),
           "A strip in km from the track, right positive.",
           spelt="--strip", repeatable=True, gives="sensor"),
    Option("off_nadir_deg", "sensor", "DEG", Within(0, 90, DEGREES, above=True),
           "A strip reached by rolling either way: half the field of regard.", gives="sensor"),
    Option("incidence_deg", "sensor", "MIN:MAX", RisingPair(Within(0, 90, DEGREES), "29:46"),
           "A side-looking radar.", gives="sensor"),
    Option("look", "sensor", "SIDE", OneOf("right", "left", "both"),
           "The radar's side.", "right", qualifies="incidence_deg"),
    Option("cone_deg", "sensor", "DEG", Within(0, 90, DEGREES, above=True),
           "A round footprint, by its half-angle.", gives="sensor"),
    Option("min_elevation_deg", "sensor", "DEG", Within(0, 89.9, DEGREES),
           "A round footprint, by elevation.", gives="sensor"),
    Option("passes", "sensor", "WHICH", OneOf("ascending", "descending", "both"),
           "The passes on which it looks.", "both", "the mission's own, else {}"),
    Option("all_weather", "sensor", "", values.yes_or_no,
           "It sees through cloud. The catalogue's radars and --incidence do anyway."),

    Option("latitudes_deg", "latitudes", "LATITUDES", values.latitudes,
           "Parallels such as 45 or 0,30,45, or a belt -60:60[:STEP] in bands of 1°.",
           default_words="all that the fleet reaches; 45 for explain",
           spelt="--lat", repeatable=True, separator=","),
    Option("region", "area", "PLACE", _areas,
           "A country, a continent, WKT, or polygons in GeoJSON, KML, a shapefile or a GeoPackage.",
           repeatable=True, gives="area", adds_up=True, narrows=True, names_place=True),
    Option("bbox_deg", "area", "W,S,E,N", values.boxes,
           "A box. West above east crosses the antimeridian.",
           repeatable=True, separator=",", gives="area", adds_up=True, narrows=True),
    Option("at", "places", "PLACE", _sites,
           "LAT,LON, NAME=LAT,LON, a town, or a file of points.",
           repeatable=True, names_place=True),
    Option("by", "places", "FIELD", values.name,
           "A place for each value of this field in the region's file.", qualifies="region"),
    Option("resolution_deg", "grid", "DEG", Within(0.001, 90, DEGREES),
           "The size of a map's cell.", default_words="1, finer for a region"),

    Option("start", "dates", "DATE", values.instant,
           "The start of a window, in UTC or the zone of --tz.",
           default_words="the newest epoch, or the catalogue's date; today for overpasses",
           narrows=True),
    Option("days", "dates", "N", values.days,
           "The length of a window.", "30", "{}; a year for daylight without element sets",
           gives="length", narrows=True),
    Option("end", "dates", "DATE", values.end_instant,
           "Its end instead. A date without a time includes that day.",
           gives="length", narrows=True),
    Option("tz", "dates", "ZONE", _zone,
           "The zone of dates and local times: an IANA name, or local for each place's own.",
           default_words="UTC"),
    Option("together_s", "field", "DURATION", values.duration_s,
           "Keep the looks that another mission matches within this time."),
    Option("min_sun_elevation_deg", "dates", "DEG", values.SunElevation(),
           "Count only looks with the Sun this high; none counts all.",
           default_words="an optical mission's own, in a window", narrows=True, per_fleet=True,
           constraint="sun_elevation:MinSunElevation"),

    Option("clear", "clouds", "SHARE", clear_shares,
           "The chance that a look is cloud-free: 0.4, 40%, or twelve values from January.",
           separator=",", gives="sky", narrows=True),
    Option("clouds", "clouds", "FILE", _cloud_grid,
           "A grid of cloud cover, monthly or not: NetCDF or GeoTIFF. FILE:NAME picks a variable.",
           gives="sky", narrows=True, names_file=True),
    Option("cloud_memory_s", "clouds", "DURATION", values.duration_s,
           "How long weather lasts. 0s makes looks independent.", "18h"),
    Option("clock", "clock", "NAME", OneOf("utc", "daylight"),
           "With daylight, gaps count only the time for which the Sun is above its limit.", "utc"),
    Option("station", "stations", "PLACE", _stations,
           "A ground station, spelt as for --at. It adds the latency.",
           repeatable=True, names_place=True),
    Option("station_elevation_deg", "stations", "DEG", Within(0, 89, DEGREES),
           "The least elevation of a contact.", "5"),
    Option("lose", "loss", "N", Whole(0, 100_000),
           "Also answer for the worst and the best loss of so many satellites."),

    Option("satellites", "search", "N", values.designed_count,
           "How many to place. With --target, at most how many.", gives="count"),
    Option("add", "search", "N", values.designed_count,
           "Likewise, beside the source's satellites, which stay.", gives="count"),
    Option("target_s", "search", "DURATION", values.target_s,
           "Find the fewest satellites that give this gap.", gives="target"),
    Option("max_gap_s", "search", "DURATION", values.duration_s,
           "A target for the longest gap. 0s asks for continuous cover.", gives="target"),
    Option("planes", "search", "P", values.designed_count,
           "At most this many orbital planes, counting those in use."),
    Option("seed", "search", "N", Whole(0, 2**32),
           "The same seed gives the same design on any number of workers.", "0"),
    Option("effort", "search", "X", Within(0.01, 1000),
           "Search this many times as hard, in as many more tasks.", "1"),
    Option("time_limit_s", "search", "DURATION", values.time_limit_s,
           "Stop searching then, and give the best so far."),
    Option("vary", "trade", "FLAG=VALUES", _variations,
           "A list, or LOW:HIGH:STEP. All combinations are tried.", repeatable=True),
    Option("max_days", "ranking", "N", Whole(1, 400),
           "The longest repeat cycle to try.", "30"),

    Option("objective", "objective", "GAP", OneOf(*OBJECTIVES),
           "The gap by which orbits, designs and losses are ranked.", "effective"),
    Option("min_gap_s", "measure", "DURATION", values.duration_s,
           "Shorter gaps belong to one look.", "1s", "{}, more where a satellite has two sensors"),
    Option("loss_exponent", "measure", "B", Within(1, 100, above=True),
           "The power of a gap with which its loss grows, for the effective gap.", "2"),
    Option("geometry", "measure", "NAME", OneOf("wgs84", "paper"),
           "The Earth's shape. The paper has a sphere of 6371 km, and its formula 5.", "wgs84"),
    Option("engine", "engine", "NAME", OneOf("auto", "vector", "sweep"),
           "What turns traces into gaps.", "auto"),

    Option("overall_row", "rows", "", values.yes_or_no,
           "End CSV with a row for all the ground."),
    Option("figure", "figure", "KEY", OneOf(*MAP_FIGURES),
           "What a picture or a GeoTIFF shows.", "effective"),
)

#: Where a study's satellites come from. The command and the library take these as arguments.
SOURCES = by_key(
    Option("mission", "source", "NAME", values.name,
           "A name from the catalogue.", gives="source"),
    Option("file", "source", "FILE", values.name,
           "An element file.", gives="source", names_file=True),
)
# fmt: on

#: Options that each group of satellites has for itself, and those that hold for a whole question.
QUESTION = by_key(
    *(one for one in OPTIONS.values() if TOPICS[one.topic] not in ("Fleet", "Sensor"))
)
FLEET = by_key(*(one for one in OPTIONS.values() if one.key not in QUESTION or one.per_fleet))
CONSTRAINTS = by_key(*(option for option in OPTIONS.values() if option.constraint))


@cache
def options_of(command: str) -> dict[str, Option]:
    return by_key(*(one for one in OPTIONS.values() if one.topic in COMMANDS[command].topics))


@cache
def default_of(key: str) -> Any:
    return OPTIONS[key].parse(OPTIONS[key].default)
