// From the state to a call of the library: its missions, its options as text, and its files.

import { choices } from "./server.js";
import { setting, state } from "./state.js";

export const ORBITS = ["altitude_km", "repeat"];
export const SENSORS = ["swath_km", "off_nadir_deg", "min_elevation_deg"];
export const PATTERN = ["satellites", "planes", "phasing"];
const FLEET = [...ORBITS, "inclination_deg", "ltan", ...SENSORS, "passes", "select"];

/** The mean for the world's land, from MODIS (King and others, 2013). */
export const GUESSED_CLEAR = "45%";
/** From so many satellites of a file on, the window is short, to keep the answer quick. */
const MANY_SATELLITES = 20;

const given = (settings, keys) =>
  Object.fromEntries(
    keys.filter((key) => settings.get(key)).map((key) => [key, settings.get(key)]),
  );

const asFile = ({ name, content, picks }) => ({ name, content, picks });

export const hasSets = (file) => Boolean(file?.content.length);

function walker(settings) {
  const texts = PATTERN.map((key) => settings.get(key) ?? "1");
  const [satellites, most, phasing] = texts.map(Number);
  if (![satellites, most, phasing].every(Number.isInteger) || satellites < 1 || most < 1) {
    return texts.join("/");
  }
  // Planes must divide the satellites, so the slider's value is the most that there may be.
  let planes = Math.min(most, satellites, 1000);
  while (satellites % planes) planes -= 1;
  return `${satellites}/${planes}/${phasing % planes}`;
}

/** The settings that a pin keeps. The ground and the dates are those of the page. */
export function fleetSettings() {
  const keys = ["mission", ...FLEET, ...PATTERN];
  return new URLSearchParams([...state.settings].filter(([key]) => keys.includes(key)));
}

function fleetOf(settings, elements, hasPattern) {
  const missions = settings.getAll("mission");
  const options = given(settings, FLEET);
  const lacks = (keys) => keys.every((key) => !(key in options));
  const files = hasSets(elements) ? { elements: asFile(elements) } : {};
  if (files.elements?.picks) delete options.select;
  if (options.select) options.select = options.select.split(/ *, */).filter(Boolean);
  if (!missions.length && !files.elements && lacks(ORBITS)) options.altitude_km = "550";
  if ((!missions.length || files.elements) && lacks(SENSORS)) options.swath_km = "300";
  if (hasPattern && settings.has("satellites")) options.walker = walker(settings);
  return { missions, options, files };
}

/** "at", "area", or "" for a belt of latitudes. */
export function ground() {
  const has = { at: setting("at") || state.files.at, area: areaName() };
  return has[setting("ground")] ? setting("ground") : "";
}

export function areaName() {
  if (state.files.region) return state.files.region.name;
  if (setting("bbox_deg")) return "the box";
  return /polygon/i.test(setting("region")) ? "the polygon" : setting("region");
}

export function groundOf() {
  if (!ground()) {
    const [south, north] = [setting("south") || "-90", setting("north") || "90"];
    const isSet = setting("south") || setting("north");
    const belt = south === north ? south : `${south}:${north}`;
    return { options: isSet ? { latitudes_deg: belt } : {}, files: {} };
  }
  const keys = ground() === "at" ? ["at"] : ["region", "bbox_deg"];
  const file = state.files[keys[0]];
  return file
    ? { options: {}, files: { [keys[0]]: asFile(file) } }
    : { options: given(state.settings, keys), files: {} };
}

/** What reading the files of a call had to say of them. */
export function fileNotes(call) {
  return Object.keys(call.files).flatMap((key) => state.files[key]?.notes ?? []);
}

export function impliedDays(command) {
  const isLarge = hasSets(state.files.elements) && state.files.elements.count > MANY_SATELLITES;
  return isLarge && command !== "overpasses" ? "3" : "";
}

export const figure = () => setting("figure") || choices.default_figure;

export const hasSource = () => state.settings.has("mission") || hasSets(state.files.elements);

function briefOf() {
  const objective = setting("objective");
  const count = hasSource() && !setting("afresh") ? "add" : "satellites";
  return {
    ...(objective ? { target_s: setting("target"), objective } : { max_gap_s: setting("target") }),
    [count]: setting("most") || "60",
    ...(setting("most_planes") && { planes: setting("most_planes") }),
    time_limit_s: setting("time_limit_s") || "2min",
  };
}

function ownOptions(command) {
  if (command === "design") return briefOf();
  if (command === "overpasses") {
    const tz = choices.knows_zones ? "local" : Intl.DateTimeFormat().resolvedOptions().timeZone;
    return { tz, clear: setting("clear") || GUESSED_CLEAR };
  }
  return given(state.settings, command === "map" ? ["clear", "figure"] : ["clear"]);
}

export function callOf(command, settings = state.settings, elements = state.files.elements) {
  const fleet = fleetOf(settings, elements, command !== "design");
  const where = groundOf();
  const when = given(state.settings, ["start", "days", "min_sun_elevation_deg"]);
  if (!when.days && impliedDays(command)) when.days = impliedDays(command);
  if (setting("daylight") && command !== "overpasses") when.clock = "daylight";
  return {
    missions: fleet.missions,
    options: { ...fleet.options, ...where.options, ...when, ...ownOptions(command) },
    files: { ...fleet.files, ...where.files },
  };
}

/** A map needs dates. For an answer that has none and leaves out the winter, it does so too. */
export function mapCallFor(answer, call) {
  if (!answer.is_long_run) return call;
  return { ...call, options: { ...call.options, min_sun_elevation_deg: "none" } };
}

export function pinnedCallOf(command) {
  if (!state.settings.has("pin")) return undefined;
  const settings = new URLSearchParams(setting("pin"));
  settings.delete("mission", "");
  return callOf(command, settings, state.files.pinned ?? null);
}
