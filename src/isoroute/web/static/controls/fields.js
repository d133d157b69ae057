// The sliders and input fields. A field that is not set shows its default value in grey.

import {
  buildCall,
  DEFAULT_CLEAR_SKY,
  getDefaultDays,
  getGroundKind,
  ORBIT_KEYS,
  SENSOR_KEYS,
} from "../call.js";
import { byId, createElement } from "../dom.js";
import { choices } from "../server.js";
import { changeState, getSetting, getView, state } from "../state.js";

const ALL_BUT_DESIGN = "gaps looks";
const ALL_BUT_OVERPASSES = "gaps design";
/**
 * The generated fields by setting key, grouped by the ID of their container.
 *
 * `range` is a slider's minimum, maximum and step, `values` lists a slider's stops, and `options`
 * makes a drop-down list. `errorKey` names the option whose errors appear under the field, if that
 * is not the field's own key. `views` lists the views that show the field, by default all.
 */
const FIELD_GROUPS = {
  "main-fields": {
    altitude_km: { label: "Altitude (km)", range: [300, 1500, 1] },
    swath_km: { label: "Swath (km)", range: [10, 3100, 5] },
    satellites: {
      label: "Satellites",
      range: [1, 60, 1],
      errorKey: "walker",
      views: ALL_BUT_DESIGN,
    },
  },
  "more-fields": {
    planes: {
      label: "Maximum planes",
      tooltip: "The largest number of planes, up to this, that divides the satellites is used.",
      range: [1, 12, 1],
      views: ALL_BUT_DESIGN,
    },
    phasing: {
      label: "Phasing",
      tooltip: "The phasing F of the Walker pattern N/P/F.",
      range: [0, 11, 1],
      views: ALL_BUT_DESIGN,
    },
    inclination_deg: { label: "Inclination (°)", range: [0, 120, 0.1] },
    repeat: {
      label: "Repeat cycle",
      tooltip: "Revolutions/days after which the ground track repeats. It replaces the altitude.",
      values: choices.cycles,
    },
    ltan: { label: "LTAN", tooltip: "The mean local time of the ascending node, such as 22:30." },
    off_nadir_deg: {
      label: "Off-nadir angle (°)",
      tooltip: "The maximum angle to either side of the ground track. It replaces the swath.",
      range: [1, 60, 1],
    },
    min_elevation_deg: {
      label: "Minimum elevation (°)",
      tooltip: "The elevation mask of a round footprint. It replaces the swath.",
      range: [0, 80, 1],
    },
    passes: { label: "Pass direction", options: ["ascending", "descending", "both"] },
    select: {
      label: "Name filter",
      tooltip: "The names of the satellites to use, separated by commas.",
      errorKey: "named",
    },
  },
  "when-fields": {
    clear: {
      label: "Clear-sky probability (%)",
      range: [5, 100, 1],
      unit: "%",
      views: ALL_BUT_DESIGN,
    },
    start: { label: "Start date", type: "date" },
    days: { label: "Days", tooltip: "The length of the analysis window." },
    min_sun_elevation_deg: { label: "Minimum Sun elevation (°)" },
    daylight: {
      label: "Count daylight only",
      tooltip: "Gaps are measured in hours of daylight, so nights do not add to them.",
      type: "checkbox",
      errorKey: "clock",
      views: ALL_BUT_OVERPASSES,
    },
    south: { label: "Minimum latitude (°)", range: [-90, 89, 1], views: ALL_BUT_OVERPASSES },
    north: {
      label: "Maximum latitude (°)",
      range: [-89, 90, 1],
      errorKey: "latitudes_deg",
      views: ALL_BUT_OVERPASSES,
    },
  },
};
const FIELDS = Object.assign({}, ...Object.values(FIELD_GROUPS));
/** The settings whose inputs are written in index.html. Each ID is also a key in the URL. */
const STATIC_FIELD_KEYS = [
  "objective",
  "target",
  "most",
  "most_planes",
  "time_limit_s",
  "afresh",
  "figure",
];
/** The library's default window for overpasses, which the Days field shows when it is not set. */
const DEFAULT_OVERPASS_DAYS = 30;
/** A number of 1 or more that has no percent sign after it. */
const BARE_PERCENTAGE = /(?<![\d.])([1-9][\d.]*)(?![\d.]| ?%)/g;

// The default of each list has an empty value, which keeps it out of the URL.
for (const { key, label } of choices.figures) {
  const value = key === choices.default_figure ? "" : key;
  byId("figure").append(createElement("option", { value }, label));
}
for (const { key, label } of choices.objectives) {
  const value = key === choices.default_objective ? "" : key;
  byId("objective").append(createElement("option", { value }, label));
}

let latestResult = {};

/** Return an input's value as the text of a setting, which is "yes" or "" for a checkbox. */
function readInput(input) {
  if (input.type === "checkbox") return input.checked ? "yes" : "";
  return input.value.trim();
}

/** Change a setting, clear those that conflict with it, and fill in those that it needs. */
function applySetting(key, value, isDraft = false) {
  const changes = { [key]: value };
  if (value !== "") {
    const exclusiveKeys = [ORBIT_KEYS, SENSOR_KEYS].find((keys) => keys.includes(key)) ?? [];
    for (const exclusiveKey of exclusiveKeys) changes[exclusiveKey] ??= "";
    if (["planes", "phasing"].includes(key) && !getSetting("satellites")) {
      changes.satellites = String(latestResult.satellites ?? 1);
    }
    const oppositeEdge = { south: "north", north: "south" }[key];
    if (oppositeEdge) {
      changes[oppositeEdge] = getSetting(oppositeEdge) || byId(oppositeEdge).placeholder;
      changes.ground = "";
    }
  }
  changeState(changes, { isDraft });
}

/** Create the input or drop-down list that edits a setting. */
function createInput(key, { options, type = "text", unit = "" }) {
  const createOption = (value) => createElement("option", { value }, value || "default");
  const input = options
    ? createElement("select", {}, ...["", ...options].map(createOption))
    : createElement("input", { type });
  input.id = key;
  input.onchange = () => {
    const text = readInput(input);
    // In a percentage field, 40 means 40%.
    applySetting(key, unit ? text.replace(BARE_PERCENTAGE, `$1${unit}`) : text);
  };
  return input;
}

/** Create a slider that sets a field's input, and requests drafts while it is being dragged. */
function createSlider(key, { label, range, values, unit = "" }, input) {
  const [min, max, step] = range ?? [0, values.length - 1, 1];
  const slider = createElement("input", {
    type: "range",
    id: `${key}-slider`,
    ariaLabel: label,
    min,
    max,
    step,
  });
  const applySlider = (isDraft) => {
    input.value = values ? values[slider.value] : slider.value + unit;
    applySetting(key, input.value, isDraft);
  };
  slider.oninput = () => applySlider(true);
  slider.onchange = () => applySlider(false);
  return slider;
}

/** Create a field's row: its label, reset button, input, optional slider and error slot. */
function createFieldRow(key, field) {
  const input = createInput(key, field);
  const resetButton = createElement(
    "button",
    { type: "button", className: "link", ariaLabel: `Reset ${field.label}` },
    "reset",
  );
  resetButton.onclick = () => {
    input.value = "";
    input.focus();
    applySetting(key, "");
  };
  const errorSlot = createElement("p", { className: "error", role: "alert" });
  errorSlot.dataset.for = field.errorKey ?? key;
  // A no-break space keeps the unit from wrapping onto a line of its own.
  const label = createElement("label", { htmlFor: key }, field.label.replace(" (", "\u00a0("));
  const row = createElement("div", { className: "field" }, label, resetButton, input);
  if (field.range || field.values) row.append(createSlider(key, field, input));
  row.append(errorSlot);
  if (field.tooltip) row.title = field.tooltip;
  if (field.views) row.dataset.views = field.views;
  return row;
}

/** Return the value that each field shows while it is not set, by setting key. */
function getPlaceholders() {
  const { orbit, satellites, by_latitude: chart } = latestResult;
  const { options, missions } = buildCall("revisit");
  const onlyMission = choices.missions.find(
    ({ name }) => missions.length === 1 && name === missions[0],
  );
  const hasSensorOption = SENSOR_KEYS.some((key) => key in options);
  const hasBeltResult = chart && !getGroundKind();
  return {
    swath_km: hasSensorOption ? options.swath_km : (onlyMission?.swath_km ?? "per mission"),
    altitude_km: options.altitude_km ?? orbit?.altitude_km.toFixed(0),
    repeat: orbit?.repeat,
    inclination_deg: orbit?.inclination_deg.toFixed(1),
    satellites,
    planes: 1,
    phasing: 1,
    select: "all",
    south: hasBeltResult ? Math.floor(chart.latitude_deg[0]) : -90,
    north: hasBeltResult ? Math.ceil(chart.latitude_deg.at(-1)) : 90,
    clear: getView() === "looks" ? DEFAULT_CLEAR_SKY : "100%",
    days: getView() === "looks" ? DEFAULT_OVERPASS_DAYS : getDefaultDays("revisit"),
  };
}

/** Update every field from the state, with placeholders from the given or the latest result. */
export function showFields(result) {
  latestResult = result ?? latestResult;
  const placeholders = getPlaceholders();
  for (const key of [...Object.keys(FIELDS), ...STATIC_FIELD_KEYS]) {
    const input = byId(key);
    const isBeingTyped = input === document.activeElement && input.matches("[type=text]");
    if (input.type === "checkbox") input.checked = state.settings.has(key);
    else if (!isBeingTyped) input.value = getSetting(key);
  }
  for (const [key, { values }] of Object.entries(FIELDS)) {
    const [input, slider] = [byId(key), byId(`${key}-slider`)];
    const placeholder = placeholders[key] ?? "";
    input.placeholder = placeholder;
    input.parentElement.classList.toggle("unset", !getSetting(key));
    if (!slider) continue;
    const value = getSetting(key) || placeholder;
    if (values) slider.value = Math.max(0, values.indexOf(value));
    else slider.value = Number.parseFloat(value) || slider.min;
  }
  // The satellite picker of an element file replaces the name filter.
  byId("select").parentElement.hidden = Boolean(buildCall("revisit").files.elements?.picks);
}

for (const [id, fields] of Object.entries(FIELD_GROUPS)) {
  byId(id).append(...Object.entries(fields).map(([key, field]) => createFieldRow(key, field)));
}
for (const key of STATIC_FIELD_KEYS) {
  byId(key).onchange = () => changeState({ [key]: readInput(byId(key)) });
}
