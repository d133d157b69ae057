// Converts the page's state to a call for the server: missions, options as text, and files.

import { choices } from "./server.js";
import { getSetting, state } from "./state.js";

/** The settings that define an orbit's size. Only one of them can be set. */
export const ORBIT_KEYS = ["altitude_km", "repeat"];
/** The settings that define a sensor's reach. Only one of them can be set. */
export const SENSOR_KEYS = ["swath_km", "off_nadir_deg", "min_elevation_deg"];
/** The settings that make up a Walker pattern, in the order N/P/F. */
export const WALKER_KEYS = ["satellites", "planes", "phasing"];
/** The fleet settings that are sent as options with the same keys. */
const FLEET_KEYS = [...ORBIT_KEYS, "inclination_deg", "ltan", ...SENSOR_KEYS, "passes", "select"];

/** The default clear-sky probability: the mean over land, from MODIS (King and others, 2013). */
export const DEFAULT_CLEAR_SKY = "45%";
/** The altitude without a mission or file, which is typical of small imaging satellites. */
const DEFAULT_ALTITUDE_KM = "550";
/** The swath for satellites that have no sensor of their own. It is close to Sentinel-2's. */
const DEFAULT_SWATH_KM = "300";
/** The maximum number of new satellites in a design, unless set. The satellite slider ends here. */
const DEFAULT_MAX_NEW_SATELLITES = "60";
/** The time limit of a design search, unless set. The user can stop a search sooner. */
const DEFAULT_TIME_LIMIT = "2min";
/** With more satellites than this from a file, the default window is shortened for speed. */
const LARGE_FLEET_SIZE = 20;
/** The length of that shortened window, in days. */
const LARGE_FLEET_DAYS = "3";
/** The maximum number of planes. It bounds the search for a divisor of a huge typed number. */
const MAX_PLANES = 1000;

/** Return an object of those settings among `keys` that have a value. */
const pickSettings = (settings, keys) =>
  Object.fromEntries(
    keys.filter((key) => settings.get(key)).map((key) => [key, settings.get(key)]),
  );

/** Return the fields of a dropped file that the server needs. */
const toPostedFile = ({ name, content, picks }) => ({ name, content, picks });

/** Return whether an element file is present and has at least one selected element set. */
export const hasElementSets = (file) => Boolean(file?.content.length);

/** Format the Walker settings as "N/P/F", reducing the planes to a divisor of the satellites. */
function formatWalkerPattern(settings) {
  const texts = WALKER_KEYS.map((key) => settings.get(key) ?? "1");
  const [satellites, maxPlanes, phasing] = texts.map(Number);
  const areIntegers = [satellites, maxPlanes, phasing].every(Number.isInteger);
  // Invalid text is sent unchanged, so that the server explains the error.
  if (!areIntegers || satellites < 1 || maxPlanes < 1) return texts.join("/");
  let planes = Math.min(maxPlanes, satellites, MAX_PLANES);
  while (satellites % planes) planes -= 1;
  return `${satellites}/${planes}/${phasing % planes}`;
}

/** Return the settings that a pinned fleet keeps. Its places and dates follow the page. */
export function getFleetSettings() {
  const keys = ["mission", ...FLEET_KEYS, ...WALKER_KEYS];
  return new URLSearchParams([...state.settings].filter(([key]) => keys.includes(key)));
}

/** Build the `missions`, `options` and `files` of a call's fleet, with the page's defaults. */
function buildFleetArguments(settings, elements, includeWalker) {
  const missions = settings.getAll("mission");
  const options = pickSettings(settings, FLEET_KEYS);
  const hasNoneOf = (keys) => keys.every((key) => !(key in options));
  const files = hasElementSets(elements) ? { elements: toPostedFile(elements) } : {};
  if (files.elements?.picks) delete options.select;
  if (options.select) options.select = options.select.split(/ *, */).filter(Boolean);
  if (!missions.length && !files.elements && hasNoneOf(ORBIT_KEYS)) {
    options.altitude_km = DEFAULT_ALTITUDE_KM;
  }
  if ((!missions.length || files.elements) && hasNoneOf(SENSOR_KEYS)) {
    options.swath_km = DEFAULT_SWATH_KM;
  }
  if (includeWalker && settings.has("satellites")) options.walker = formatWalkerPattern(settings);
  return { missions, options, files };
}

/** Return "at" if sites are selected, "area" for a region, or "" for a belt of latitudes. */
export function getGroundKind() {
  const isAvailable = { at: getSetting("at") || state.files.at, area: getAreaName() };
  return isAvailable[getSetting("ground")] ? getSetting("ground") : "";
}

/** Return a label for the most recent region, or "" if there is none. */
export function getAreaName() {
  if (state.files.region) return state.files.region.name;
  if (getSetting("bbox_deg")) return "Box";
  return /polygon/i.test(getSetting("region")) ? "Polygon" : getSetting("region");
}

/** Build the `options` and `files` that specify the selected belt, sites or region. */
export function buildGroundArguments() {
  if (!getGroundKind()) {
    const [south, north] = [getSetting("south") || "-90", getSetting("north") || "90"];
    const isSet = getSetting("south") || getSetting("north");
    const belt = south === north ? south : `${south}:${north}`;
    return { options: isSet ? { latitudes_deg: belt } : {}, files: {} };
  }
  const keys = getGroundKind() === "at" ? ["at"] : ["region", "bbox_deg"];
  const [fileKey] = keys;
  const file = state.files[fileKey];
  return file
    ? { options: {}, files: { [fileKey]: toPostedFile(file) } }
    : { options: pickSettings(state.settings, keys), files: {} };
}

/** List the notes that the server made when it read the call's dropped files. */
export function listFileNotes(call) {
  return Object.keys(call.files).flatMap((key) => state.files[key]?.notes ?? []);
}

/** Return the page's default window in days for a large fleet, or "" for the library's default. */
export function getDefaultDays(command) {
  const { elements } = state.files;
  const isLarge = hasElementSets(elements) && elements.count > LARGE_FLEET_SIZE;
  return isLarge && command !== "overpasses" ? LARGE_FLEET_DAYS : "";
}

/** Return the key of the figure of merit that colours the map. */
export const getMapFigure = () => getSetting("figure") || choices.default_figure;

/** Return whether a mission, or a satellite from a file, is selected. */
export const hasExistingFleet = () =>
  state.settings.has("mission") || hasElementSets(state.files.elements);

/** Build the options for a design search: its target, size limits and time limit. */
function buildDesignOptions() {
  const [objective, target] = [getSetting("objective"), getSetting("target")];
  const options = objective ? { target_s: target, objective } : { max_gap_s: target };
  const countKey = hasExistingFleet() && !getSetting("afresh") ? "add" : "satellites";
  options[countKey] = getSetting("most") || DEFAULT_MAX_NEW_SATELLITES;
  if (getSetting("most_planes")) options.planes = getSetting("most_planes");
  options.time_limit_s = getSetting("time_limit_s") || DEFAULT_TIME_LIMIT;
  return options;
}

/** Build the options that apply only to this command. */
function buildCommandOptions(command) {
  if (command === "design") return buildDesignOptions();
  if (command === "overpasses") {
    const tz = choices.has_time_zones ? "local" : Intl.DateTimeFormat().resolvedOptions().timeZone;
    return { tz, clear: getSetting("clear") || DEFAULT_CLEAR_SKY };
  }
  return pickSettings(state.settings, command === "map" ? ["clear", "figure"] : ["clear"]);
}

/** Build the request body for a command, from the page's fleet unless another is passed. */
export function buildCall(command, settings = state.settings, elements = state.files.elements) {
  const fleet = buildFleetArguments(settings, elements, command !== "design");
  const ground = buildGroundArguments();
  const timeOptions = pickSettings(state.settings, ["start", "days", "min_sun_elevation_deg"]);
  if (!timeOptions.days && getDefaultDays(command)) timeOptions.days = getDefaultDays(command);
  if (getSetting("daylight") && command !== "overpasses") timeOptions.clock = "daylight";
  return {
    missions: fleet.missions,
    options: {
      ...fleet.options,
      ...ground.options,
      ...timeOptions,
      ...buildCommandOptions(command),
    },
    files: { ...fleet.files, ...ground.files },
  };
}

/**
 * Return the map call, without a Sun constraint if `result` is a long-run one that has none.
 *
 * A map always has dates, so it would otherwise show winter darkness that the result ignores.
 */
export function matchMapCallToResult(result, call) {
  if (!result.is_long_run) return call;
  return { ...call, options: { ...call.options, min_sun_elevation_deg: "none" } };
}

/** Build the request body for the pinned fleet, or return undefined if no fleet is pinned. */
export function buildPinnedCall(command) {
  if (!state.settings.has("pin")) return undefined;
  const settings = new URLSearchParams(getSetting("pin"));
  settings.delete("mission", "");
  // Undefined would select the default argument, which is the page's current element file.
  return buildCall(command, settings, state.files.pinned ?? null);
}
