"""The table in which every option is declared once.

The flags, the help, study files, the explorer's requests and the reference page are all derived
from this table. The module does not import NumPy, so that `--help` stays fast.
"""

from functools import cache
from typing import Any, NamedTuple

from isoroute.base.commands import COMMANDS
from isoroute.base.limits import MAX_ALTITUDE_KM
from isoroute.inputs.clouds.probabilities import parse_clear_probabilities
from isoroute.inputs.parsing import instrument_values, lifetime_values, orbit_values, values
from isoroute.inputs.parsing.latitudes import parse_latitudes
from isoroute.inputs.parsing.requirements import FigureParser, parse_percentiles, parse_requirements
from isoroute.inputs.parsing.values import (
    DEGREES,
    KILOMETRES,
    BoundedInteger,
    BoundedNumber,
    ChoiceParser,
    LimitParser,
    PairListParser,
    Parser,
    RangeParser,
)

#: The heading of each topic in the help and the manual. A command accepts all the options of a
#: topic or none of them.
TOPICS = {
    "select": "Fleet",
    "orbit": "Fleet",
    "service": "Fleet",
    "drag": "Fleet",
    "check": "Catalogue",
    "sensor": "Sensor",
    "reach": "Constraints",
    "sun": "Constraints",
    "tracks": "Constraints",
    "latitudes": "Ground",
    "area": "Ground",
    "sites": "Ground",
    "places": "Ground",
    "grid": "Ground",
    "dates": "Time",
    "field": "Time",
    "periods": "Time",
    "failures": "Failures",
    "seed": "Method",
    "tasking": "Output",
    "groups": "Output",
    "duration": "Constraints",
    "fold": "Figures of merit",
    "merit": "Figures of merit",
    "requirements": "Figures of merit",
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
    """The declaration of one option: its key, flag, parser, help and relation to other options."""

    #: The keyword argument in the library, which is also the key in study files.
    key: str
    #: A key of `TOPICS`, which determines the commands that accept the option.
    topic: str
    #: The placeholder for the value in the help, such as "KM". It is empty for a switch.
    metavar: str
    parse: Parser
    help: str
    #: The default value, as a user would type it.
    default: str = ""
    #: The description of a default that depends on the request. {} stands for `default`.
    default_template: str = "{}"
    #: The flag, if it is not simply the key without its unit.
    custom_flag: str = ""
    repeatable: bool = False
    #: The character between the numbers of one value.
    separator: str = ":"
    #: Options with the same name here are mutually exclusive. Only one may be specified in one
    #: place, and an override replaces all the others.
    exclusive_group: str = ""
    #: Whether the option may nevertheless be specified together with the others of its group.
    is_combinable: bool = False
    #: The key under which the parsed value is stored, if this is another form of that option.
    stored_as: str = ""
    #: The option that this one modifies. If an override replaces that option, both are dropped.
    qualifies: str = ""
    #: Whether a result means something else without the option, so that ignoring it needs a note.
    warns_if_ignored: bool = False
    #: Whether a text value is a file path.
    names_file: bool = False
    #: Whether a text value describes a place, and is a file path only if that file exists.
    names_place: bool = False
    #: Whether one group of satellites may have its own value, apart from that of the request.
    per_fleet: bool = False
    #: Registers a `Constraint`, as "module:Class" within `access.constraints`. The class is named
    #: rather than imported because it needs NumPy.
    constraint: str = ""

    @property
    def flag(self) -> str:
        """The command-line flag, such as "--swath"."""
        return self.custom_flag or derive_flag(self.key)

    @property
    def default_text(self) -> str:
        """The default as the help describes it, which is empty if there is none."""
        return self.default_template.format(self.default)


def derive_flag(key: str) -> str:
    """Derive a flag from an option key by dropping the unit: "swath_km" gives "--swath"."""
    name = key.removesuffix("_km").removesuffix("_deg").removesuffix("_s").removesuffix("_m")
    return "--" + name.replace("_", "-")


# These wrappers import their parsers on first use, which keeps `--help` fast.


def _parse_areas(value: object) -> object:
    from isoroute.inputs.places.areas import read_areas

    return read_areas(value)


def _parse_sites(value: object) -> object:
    from isoroute.inputs.places.sites import read_sites

    return read_sites(value)


def _parse_stations(value: object) -> object:
    from isoroute.inputs.places.stations import read_stations

    return read_stations(value, OPTIONS["station_elevation_deg"].parse)


def _parse_mask(value: object) -> object:
    from isoroute.inputs.places.masks import read_mask

    return read_mask(value)


def _parse_cloud_source(value: object) -> object:
    from isoroute.inputs.clouds.source import parse_cloud_source

    return parse_cloud_source(value)


def _parse_variations(value: object) -> object:
    from isoroute.inputs.parsing.variations import parse_variations

    return parse_variations(value, get_command_options("trade").values())


def _parse_time_zone(value: object) -> object:
    from isoroute.inputs.parsing.zones import parse_zone_name

    return parse_zone_name(value)


def index_by_key(*options: Option) -> dict[str, Option]:
    return {option.key: option for option in options}


# fmt: off
OPTIONS = index_by_key(
    Option("select", "select", "PATTERN", values.parse_name_patterns,
           "Use only the satellites that match this name pattern or NORAD catalogue number. "
           "Letter case is ignored, and * is a wildcard.", repeatable=True),
    Option("exclude", "select", "PATTERN", values.parse_name_patterns,
           "Leave out the satellites that match this name pattern or NORAD catalogue number.",
           repeatable=True),
    Option("elements", "select", "FILE", values.parse_element_source,
           "TLE or OMM file from which to propagate the named missions. The value celestrak "
           "downloads current element sets.", names_file=True),
    Option("check", "check", "FILE", values.parse_element_source,
           "Compare the catalogue's orbits with the element sets in this TLE or OMM file. The "
           "value celestrak downloads current ones.", names_file=True),

    Option("repeat", "orbit", "T/L", orbit_values.parse_repeat_cycle,
           "Repeat ground track orbit of T revolutions in L days, such as 233/16. Element sets "
           "are held on this cycle; the value none turns off cycle detection.",
           exclusive_group="orbit"),
    Option("altitude_km", "orbit", "KM", orbit_values.AltitudeParser(),
           "Altitude of a circular orbit, or mean altitude of an ellipse, in km. The orbits and "
           "design commands also accept a range, LOW:HIGH.", exclusive_group="orbit"),
    Option("inclination_deg", "orbit", "DEG", orbit_values.InclinationParser(),
           "Orbit inclination in degrees, sso for sun-synchronous, or critical for 63.43°. The "
           "design command also accepts LOW:HIGH, or a list such as 53,70,sso.",
           default_template="sun-synchronous"),
    Option("ltan", "orbit", "HH:MM", orbit_values.parse_local_times,
           "Mean local time of the ascending node of the first plane. The design command also "
           "accepts a range FROM-TO, or a list of the available planes.",
           "22:30", exclusive_group="node"),
    Option("ltdn", "orbit", "HH:MM", orbit_values.parse_ltdn_as_ltan,
           "Mean local time of the descending node of the first plane, as an alternative to "
           "--ltan.", exclusive_group="node", stored_as="ltan"),
    Option("walker", "orbit", "N/P/F", orbit_values.parse_walker,
           "Walker delta pattern of N satellites in P planes with phasing F, such as 24/6/1. N "
           "alone searches for the best pattern.", exclusive_group="pattern"),
    Option("star", "orbit", "", values.parse_boolean,
           "Make the --walker pattern a Walker star, with its planes spread over 180°.",
           qualifies="walker"),
    Option("raan_spacing_deg", "orbit", "DEG", BoundedNumber(0, 360, DEGREES, above=True),
           "Angle between neighbouring planes of the --walker pattern, in degrees, as in a "
           "streets-of-coverage design.", qualifies="walker"),
    Option("positions_deg", "orbit", "RAAN:PHASE",
           PairListParser(orbit_values.parse_raan_and_phase),
           "One satellite's RAAN and mean argument of latitude at the epoch, in degrees.",
           custom_flag="--position", repeatable=True, exclusive_group="pattern"),
    Option("epoch", "orbit", "DATE", orbit_values.parse_epoch,
           "Epoch of the orbits that options or a table define, in UTC.", "2026-01-01"),
    Option("perigee_km", "orbit", "KM", orbit_values.ApsisParser(MAX_ALTITUDE_KM),
           "Altitude of an ellipse's mean perigee above the equatorial radius, in km.",
           exclusive_group="orbit"),
    Option("apogee_km", "orbit", "KM", orbit_values.ApsisParser(2 * MAX_ALTITUDE_KM),
           "Altitude of an ellipse's mean apogee, in km.", qualifies="perigee_km",
           exclusive_group="shape"),
    Option("eccentricity", "orbit", "E", BoundedNumber(0, 0.95),
           "Eccentricity of the orbit that --altitude or --repeat defines.",
           default_template="0", exclusive_group="shape"),
    Option("arg_perigee_deg", "orbit", "DEG", BoundedNumber(-360, 360, DEGREES),
           "Argument of perigee of an ellipse at the epoch, in degrees.",
           "270", "{}, which puts the apogee in the north"),
    Option("geo_deg", "orbit", "LONGITUDE", orbit_values.parse_longitudes,
           "Add a geostationary satellite at this longitude, in degrees east.", repeatable=True),
    Option("osculating", "orbit", "", values.parse_boolean,
           "Read a Keplerian table as osculating elements in J2000, as STK and GMAT report them, "
           "instead of mean elements of date."),

    Option("name", "service", "NAME", lifetime_values.parse_fleet_name,
           "Name of a group of satellites, as --per mission and a timeline show it."),
    Option("launch", "service", "DATE", orbit_values.parse_epoch,
           "Date from which the satellites operate, in UTC. It is also their default --epoch."),
    Option("retire", "service", "DATE", orbit_values.parse_epoch,
           "Date from which the satellites no longer operate, in UTC."),
    Option("drag_kg_m2", "drag", "KG_PER_M2", BoundedNumber(0.01, 100_000),
           "Let the orbits decay. The value is mass ÷ (drag coefficient × area), in kg/m², such as "
           "50.", custom_flag="--drag"),
    Option("station_keeping_s", "drag", "DURATION", values.parse_duration_s,
           "Time for which the satellites hold their slots against --drag, from their launch or "
           "else from the start.", default_template="none"),
    Option("solar", "drag", "LEVEL", lifetime_values.parse_solar_activity,
           "Solar activity for --drag: low, mean or high (an F10.7 of 70, 140 or 230), a value of "
           "F10.7, or a list with one for each year from the start.", "mean", separator=","),

    Option("swath_km", "sensor", "KM", BoundedNumber(0, 20_000, KILOMETRES, above=True),
           "Width of a swath centred on the ground track, in km.", exclusive_group="sensor"),
    Option("strips_km", "sensor", "FROM:TO",
           PairListParser(RangeParser(BoundedNumber(-10_000, 10_000, KILOMETRES), "10:60")),
           "Edges of an offset swath, in km from the ground track. Right of the track is "
           "positive, and left is negative.",
           custom_flag="--strip", repeatable=True, exclusive_group="sensor"),
    Option("off_nadir_deg", "sensor", "DEG", BoundedNumber(0, 90, DEGREES, above=True),
           "Maximum off-nadir (roll) angle to either side, in degrees. This is half the field of "
           "regard. To limit a real instrument instead, use --max-off-nadir.",
           exclusive_group="sensor"),
    Option("fov_deg", "sensor", "DEG", BoundedNumber(0, 180, DEGREES, above=True),
           "Full cross-track field of view of a fixed imager, in degrees.",
           exclusive_group="sensor"),
    Option("incidence_deg", "sensor", "MIN:MAX",
           RangeParser(BoundedNumber(0, 90, DEGREES), "29:46"),
           "Range of incidence angles of a side-looking radar, in degrees.",
           exclusive_group="sensor"),
    Option("look", "sensor", "SIDE", ChoiceParser("right", "left", "both"),
           "Side of the ground track to which an --incidence radar looks.",
           "right", qualifies="incidence_deg"),
    Option("cone_deg", "sensor", "DEG", BoundedNumber(0, 90, DEGREES, above=True),
           "Half-angle of a nadir-pointing conical sensor, in degrees.", exclusive_group="sensor"),
    Option("min_elevation_deg", "sensor", "DEG", BoundedNumber(0, 89.9, DEGREES),
           "Minimum elevation of the satellite as seen from the ground, in degrees. It defines a "
           "circular footprint.", exclusive_group="sensor"),
    Option("passes", "sensor", "DIRECTION", ChoiceParser("ascending", "descending", "both"),
           "Pass directions on which the sensor operates.",
           "both", "the mission's directions, otherwise {}"),
    Option("all_weather", "sensor", "", values.parse_boolean,
           "Treat the sensor as unaffected by cloud. This is automatic for the catalogue's "
           "radars, for --kind radar or radio, and for --incidence on satellites that are not a "
           "catalogue mission."),
    Option("kind", "sensor", "KIND", ChoiceParser("optical", "radar", "thermal", "radio"),
           "Kind of a user-defined instrument. An optical one needs a Sun elevation of 5°, so it "
           "is analysed over dates. A radar or a radio sees through cloud.",
           default_template="radar with --incidence, or else optical with --gsd"),
    Option("gsd_m", "sensor", "M[@KM]", instrument_values.parse_gsd,
           "Ground sample distance (GSD) at nadir, in metres. It holds from the altitude after @, "
           "as in 0.5@500, or else from the satellite's mean altitude."),
    Option("gsd_rule", "sensor", "RULE", ChoiceParser("mean", "worst"),
           "How the GSD of a steered image is stated: the geometric mean of its two axes, or the "
           "cross-track axis.", "mean"),
    Option("image_width_km", "sensor", "KM", BoundedNumber(0.01, 5000, KILOMETRES),
           "Width at nadir of one image from a steerable instrument, in km. It marks the "
           "instrument as tasked."),

    Option("max_off_nadir_deg", "reach", "DEG",
           LimitParser(BoundedNumber(0, 90, DEGREES, above=True)),
           "Count only the looks within this angle of nadir, in degrees.",
           warns_if_ignored=True, per_fleet=True, constraint="viewing:MaxOffNadir"),
    Option("min_incidence_deg", "reach", "DEG", LimitParser(BoundedNumber(0, 90, DEGREES)),
           "Count only the looks with at least this incidence angle, in degrees.",
           warns_if_ignored=True, per_fleet=True, constraint="viewing:MinIncidence"),
    Option("max_incidence_deg", "reach", "DEG",
           LimitParser(BoundedNumber(0, 90, DEGREES, above=True)),
           "Count only the looks with at most this incidence angle, in degrees.",
           warns_if_ignored=True, per_fleet=True, constraint="viewing:MaxIncidence"),
    Option("max_gsd_m", "reach", "M", LimitParser(instrument_values.GSD_BOUNDS),
           "Count only the looks with this GSD or better, in metres.",
           warns_if_ignored=True, per_fleet=True, constraint="viewing:MaxGsd"),
    Option("min_sun_elevation_deg", "sun", "DEG", LimitParser(BoundedNumber(-90, 90, DEGREES)),
           "Minimum Sun elevation at the ground for a look to count, in degrees. The value none "
           "removes the limit.",
           default_template="an optical mission's catalogue limit, in a window only",
           warns_if_ignored=True, per_fleet=True, constraint="sun_elevation:MinSunElevation"),
    Option("max_sun_elevation_deg", "sun", "DEG", LimitParser(BoundedNumber(-90, 90, DEGREES)),
           "Maximum Sun elevation at the ground, in degrees, for looks at night.",
           warns_if_ignored=True, per_fleet=True, constraint="sun_elevation:MaxSunElevation"),
    Option("track", "tracks", "N[,N]", instrument_values.parse_tracks,
           "Count only the looks from these relative orbits or WRS-2 paths. With several such "
           "missions, write sentinel-1:44, and sentinel-2:all to keep another.",
           repeatable=True, separator=",", warns_if_ignored=True, per_fleet=True,
           constraint="tracks:OnTracks"),

    Option("latitudes_deg", "latitudes", "LATITUDES", parse_latitudes,
           "Latitudes to analyse, in degrees: a list such as 0,30,45, or a belt such as -60:60. A "
           "belt has 1° bands unless you add :STEP. Belts that touch are joined.",
           default_template="all that the fleet can see, or 45 for explain", custom_flag="--lat",
           repeatable=True, separator=","),
    Option("region", "area", "PLACE", _parse_areas,
           "Area to analyse: a country, a continent, land, ocean, WKT, or a GIS file of polygons "
           "such as GeoJSON, KML, a shapefile or a GeoPackage.",
           repeatable=True, exclusive_group="area", is_combinable=True, warns_if_ignored=True,
           names_place=True),
    Option("bbox_deg", "area", "W,S,E,N", values.parse_boxes,
           "Bounding box to analyse, in degrees. If west is greater than east, the box crosses "
           "the antimeridian.",
           repeatable=True, separator=",", exclusive_group="area", is_combinable=True,
           warns_if_ignored=True),
    Option("radius_km", "area", "KM", BoundedNumber(0, 5000, KILOMETRES, above=True),
           "Turn each point or line of --at and --region into the area within this distance, in "
           "km.", warns_if_ignored=True),
    Option("at", "sites", "PLACE", _parse_sites,
           "Site to analyse: LAT,LON in degrees, NAME=LAT,LON, a town, or a file of points. A "
           "map also needs --radius.",
           repeatable=True, names_place=True),
    Option("by", "places", "FIELD", values.parse_name,
           "Split the --region file by this attribute, and report each of its values as a "
           "separate place.", qualifies="region"),
    Option("mask", "places", "FILE", _parse_mask,
           "Horizon of all the points of --at: rows of azimuth and minimum elevation, in degrees. "
           "A look must be above it as well as within the sensor's limits.",
           warns_if_ignored=True, names_file=True),
    Option("resolution_deg", "grid", "DEG", BoundedNumber(0.001, 90, DEGREES),
           "Size of a map cell, in degrees.", default_template="1, or finer for a region"),
    Option("long_run", "grid", "", values.parse_boolean,
           "Map the long-run statistics of an orbit that never repeats, instead of a window."),

    Option("start", "dates", "DATE", values.parse_start_instant,
           "Start of the analysis window, such as 2026-08-01, 2026-08-01T06:00, now, today or "
           "tomorrow. It is in UTC unless --tz is set.",
           default_template="the last launch (the first, in a timeline), the newest epoch, the "
           "start of an ephemeris, or else the catalogue's date; today for overpasses",
           warns_if_ignored=True),
    Option("days", "dates", "N", values.parse_window_days,
           "Length of the analysis window: a number of days, or a duration such as 2w, 3mo or 1y.",
           "30", "{}, or a year for a daylight analysis without element sets; none for a timeline",
           exclusive_group="length", warns_if_ignored=True),
    Option("end", "dates", "DATE", values.parse_end_instant,
           "End of the analysis window, as an alternative to --days. A date without a time "
           "includes that whole day.", exclusive_group="length", warns_if_ignored=True),
    Option("tz", "dates", "ZONE", _parse_time_zone,
           "Time zone for dates and local times: an IANA name such as Europe/Zurich, or local for "
           "the zone of each place.", default_template="UTC"),
    Option("every_s", "periods", "DURATION", lifetime_values.parse_period_length,
           "Length of each period, such as 2w, 3mo or 1y. Months and years follow the calendar.",
           default_template="a week, a month, a quarter or a year, for at most 30 periods"),
    Option("sample_s", "periods", "DURATION", lifetime_values.parse_long_duration_s,
           "Evaluate only this much from the start of each period, which is faster."),
    Option("mtbf_s", "failures", "DURATION", lifetime_values.parse_long_duration_s,
           "Let each satellite fail at random, with this mean life from its launch or else from "
           "the start, such as 8y.", warns_if_ignored=True),
    Option("runs", "failures", "N", BoundedInteger(1, 100_000),
           "Number of random trials for --mtbf.", "100"),
    Option("together_s", "field", "DURATION", values.parse_duration_s,
           "List only the looks for which another mission sees the same place within this time, "
           "such as 2h."),

    Option("min_duration_s", "duration", "DURATION", values.parse_min_duration_s,
           "Count only the accesses by one satellite that last at least this long, such as 5min. "
           "For round footprints.", warns_if_ignored=True),
    Option("fold", "fold", "N", BoundedInteger(1, 100_000),
           "Count a point as covered only while at least N satellites see it at once. For round "
           "footprints.", "1", warns_if_ignored=True),
    Option("percentiles", "merit", "P[,P]", parse_percentiles,
           "Also give these percentiles of the gaps, and of the wait from a random instant, such "
           "as 90,99.", separator=","),
    Option("weight", "merit", "FIELD", values.parse_name,
           "Column of the file of sites or polygons by which to weight them, in the overall "
           "figures, in requirements and in a design.", warns_if_ignored=True),
    Option("require", "requirements", "TEXT", parse_requirements,
           'Requirement that a figure of merit must meet at each point, on a share of the ground: '
           '"p95 < 3h over 90%" or "in-view > 50%". The figure is max, mean, effective, pNN, '
           "wait, wait-pNN, in-view, looks-per-day, latency or response.",
           repeatable=True),

    Option("clear", "clouds", "FRACTION", parse_clear_probabilities,
           "Probability that a look is cloud-free: 0.4, 40%, or twelve monthly values starting "
           "with January.", separator=",", exclusive_group="sky", warns_if_ignored=True),
    Option("clouds", "clouds", "FILE", _parse_cloud_source,
           "NetCDF or GeoTIFF grid of cloud cover, either constant or monthly. FILE:NAME selects "
           "a variable. Twelve files, or a pattern such as cloud_*.tif, give one month each.",
           repeatable=True, exclusive_group="sky", warns_if_ignored=True, names_file=True),
    Option("cloud_scale", "clouds", "VALUE", BoundedNumber(0, 1e9, above=True),
           "Value that means overcast in the --clouds grid, such as 254 or 10000.",
           default_template="from the grid's unit, or else 1 or 100", qualifies="clouds"),
    Option("cloud_fill", "clouds", "VALUE", values.parse_number,
           "Stored value that means missing in the --clouds grid, besides any that the file "
           "declares.", qualifies="clouds"),
    Option("cloud_memory_s", "clouds", "DURATION", values.parse_duration_s,
           "Correlation time of cloud cover between looks. 0s makes the looks independent.", "18h"),
    Option("clock", "clock", "NAME", ChoiceParser("utc", "daylight"),
           "Clock on which gaps are measured. With daylight, only the time when the Sun is above "
           "the minimum elevation counts.", "utc"),
    Option("station", "stations", "PLACE", _parse_stations,
           "Ground station for which to compute downlink latency: LAT,LON, NAME=LAT,LON, a town, "
           "or a file of points.", repeatable=True, names_place=True),
    Option("station_elevation_deg", "stations", "DEG", BoundedNumber(0, 89, DEGREES),
           "Minimum elevation of a contact, in degrees, for ground stations that have no "
           "min_elevation in their file.", "5"),
    Option("station_mask", "stations", "FILE", _parse_mask,
           "Horizon of all the ground stations, as for --mask. The higher of it and a station's "
           "minimum elevation applies.", names_file=True),
    Option("lose", "loss", "N", BoundedInteger(0, 100_000),
           "Number of failed satellites to allow for. The worst and best cases are reported, and "
           "a design is optimised for the worst."),

    Option("satellites", "search", "N", values.parse_design_satellite_count,
           "Number of satellites in the design. With --target or --max-gap, it is the maximum "
           "number.", exclusive_group="count"),
    Option("add", "search", "N", values.parse_design_satellite_count,
           "Number of satellites to add to the existing fleet, which stays in place. With "
           "--target or --max-gap, it is the maximum number.", exclusive_group="count"),
    Option("target_s", "search", "DURATION", values.parse_target_s,
           "Target for the gap that --objective names, such as 8h. The search finds the fewest "
           "satellites that meet it.", exclusive_group="target"),
    Option("max_gap_s", "search", "DURATION", values.parse_duration_s,
           "Target for the longest gap, such as 6h, to be met with the fewest satellites. 0s "
           "requires continuous coverage.", exclusive_group="target"),
    Option("planes", "search", "P", values.parse_design_satellite_count,
           "Maximum number of orbital planes, including those of the existing fleet."),
    Option("seed", "seed", "N", BoundedInteger(0, 2**32),
           "Random seed of a search or of failures. The same seed gives the same result with any "
           "number of workers.", "0"),
    Option("effort", "search", "X", BoundedNumber(0.01, 1000),
           "Multiplier for the amount of searching: 4 runs four times as many search tasks.", "1"),
    Option("time_limit_s", "search", "DURATION", values.parse_time_limit_s,
           "Maximum run time of the search, such as 2min. The best design found by then is "
           "returned."),
    Option("vary", "trade", "FLAG=VALUES", _parse_variations,
           "Option to vary, with a list of values or LOW:HIGH:STEP, such as altitude=500:600:50. "
           "Every combination is evaluated.", repeatable=True),
    Option("max_days", "ranking", "N", BoundedInteger(1, 400),
           "Longest repeat cycle to consider, in days.", "30"),

    Option("objective", "objective", "FIGURE", FigureParser(),
           "Figure of merit by which orbits, designs, trades and satellite losses are ranked, and "
           "which a timeline plots. Only a trade accepts latency and response.",
           "effective"),
    Option("min_gap_s", "measure", "DURATION", values.parse_duration_s,
           "Shortest interval that counts as a gap. Accesses that are closer together count as "
           "one look.", "1s", "{}, or longer if a satellite has several sensors"),
    Option("loss_exponent", "measure", "B", BoundedNumber(1, 100, above=True),
           "Exponent of the effective gap: the cost of a gap grows with its length to this power.",
           "2"),
    Option("geometry", "measure", "NAME", ChoiceParser("wgs84", "paper"),
           "Earth model: the WGS 84 ellipsoid, or the 6371 km sphere and formula 5 of Gorbunov "
           "and Saulskii's paper.", "wgs84"),
    Option("engine", "engine", "NAME", ChoiceParser("auto", "vector", "sweep"),
           "Algorithm that computes the gaps: the paper's vector method or a general sweep.",
           "auto"),

    Option("per", "groups", "GROUP", ChoiceParser("mission", "satellite", "track"),
           "Also give the gaps of each mission, satellite or track by itself."),
    Option("plan", "tasking", "", values.parse_boolean,
           "For tasked instruments over an area, choose one image strip on each pass, to cover "
           "the area soonest."),
    Option("overall_row", "rows", "", values.parse_boolean,
           "Add a final row to CSV output with the statistics of the whole area."),
    Option("figure", "figure", "FIGURE", FigureParser("coverage", "looks", "clear", "met"),
           "Quantity to show in a map image or a GeoTIFF.", "effective",
           "{}, or met with a requirement"),
)

#: The study keys that name a source of satellites. The command and the library take these sources
#: as positional arguments.
SOURCES = index_by_key(
    Option("mission", "source", "NAME", values.parse_name,
           "Name of a mission in the catalogue.", exclusive_group="source"),
    Option("file", "source", "FILE", values.parse_name,
           "Path of a file of element sets, Keplerian elements or states.",
           exclusive_group="source", names_file=True),
)
# fmt: on

#: The options that apply to a request as a whole.
REQUEST_OPTIONS = index_by_key(
    *(option for option in OPTIONS.values() if TOPICS[option.topic] not in ("Fleet", "Sensor"))
)
#: The options that each group of satellites can set separately.
FLEET_OPTIONS = index_by_key(
    *(
        option
        for option in OPTIONS.values()
        if option.key not in REQUEST_OPTIONS or option.per_fleet
    )
)
#: The options that register a constraint.
CONSTRAINTS = index_by_key(*(option for option in OPTIONS.values() if option.constraint))


@cache
def get_command_options(command: str) -> dict[str, Option]:
    """Return the options that a command accepts, by key."""
    return index_by_key(
        *(option for option in OPTIONS.values() if option.topic in COMMANDS[command].topics)
    )


@cache
def get_default(key: str) -> Any:
    """Return the parsed default value of an option."""
    return OPTIONS[key].parse(OPTIONS[key].default)
