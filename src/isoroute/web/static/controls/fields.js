// The sliders and boxes. One that is not set shows, greyed, what the missions and defaults give.

import { callOf, GUESSED_CLEAR, ground, impliedDays, ORBITS, SENSORS } from "../call.js";
import { byId, element } from "../dom.js";
import { choices } from "../server.js";
import { change, setting, state, view } from "../state.js";

const BUT_DESIGN = "gaps looks";
// `errors` names the options whose messages stand under a field, if that is not its own key.
const GROUPS = {
  "main-fields": {
    altitude_km: { label: "Altitude (km)", range: [300, 1500, 1] },
    swath_km: { label: "Swath (km)", range: [10, 3100, 5] },
    satellites: { label: "Satellites", range: [1, 60, 1], errors: "walker", views: BUT_DESIGN },
  },
  "more-fields": {
    planes: { label: "Planes, at most", range: [1, 12, 1], views: BUT_DESIGN },
    phasing: { label: "Phasing", range: [0, 11, 1], views: BUT_DESIGN },
    inclination_deg: { label: "Inclination (°)", range: [0, 120, 0.1] },
    repeat: { label: "Repeat cycle", values: choices.cycles },
    ltan: { label: "Local time of the node" },
    off_nadir_deg: { label: "Roll (°), for a swath", range: [1, 60, 1] },
    min_elevation_deg: { label: "Least elevation (°)", range: [0, 80, 1] },
    passes: { label: "Passes", options: ["ascending", "descending", "both"] },
    select: { label: "Only those named", errors: "named" },
  },
  "when-fields": {
    clear: { label: "Clear sky (%)", range: [5, 100, 1], unit: "%", views: BUT_DESIGN },
    start: { label: "From", type: "date" },
    days: { label: "Days" },
    min_sun_elevation_deg: { label: "Least Sun (°)" },
    daylight: {
      label: "Nights are no gap",
      type: "checkbox",
      errors: "clock",
      views: "gaps design",
    },
    south: { label: "Latitudes from (°)", range: [-90, 89, 1], views: "gaps design" },
    north: {
      label: "Latitudes to (°)",
      range: [-89, 90, 1],
      errors: "latitudes_deg",
      views: "gaps design",
    },
  },
};
const FIELDS = Object.assign({}, ...Object.values(GROUPS));
/** Those that index.html holds. */
const PLAIN = ["objective", "target", "most", "most_planes", "time_limit_s", "afresh", "figure"];

// The default of each list has an empty value, which keeps it out of the address.
for (const { key, label } of choices.figures) {
  const value = key === choices.default_figure ? "" : key;
  byId("figure").append(element("option", { value }, label));
}
for (const { key, label } of choices.objectives) {
  const value = key === choices.default_objective ? "" : key;
  byId("objective").append(element("option", { value }, `the ${label}`));
}

let answered = {};

const valueIn = (box) => (box.type === "checkbox" ? (box.checked ? "yes" : "") : box.value.trim());

function set(key, value, isDraft = false) {
  const changes = { [key]: value };
  if (value !== "") {
    for (const rival of [ORBITS, SENSORS].find((keys) => keys.includes(key)) ?? [])
      changes[rival] ??= "";
    if (["planes", "phasing"].includes(key) && !setting("satellites")) {
      changes.satellites = String(answered.satellites ?? 1);
    }
    const otherEnd = { south: "north", north: "south" }[key];
    if (otherEnd)
      Object.assign(changes, {
        [otherEnd]: setting(otherEnd) || byId(otherEnd).placeholder,
        ground: "",
      });
  }
  change(changes, { isDraft });
}

function boxFor(key, { options, type = "text", unit = "" }) {
  const box = options
    ? element(
        "select",
        {},
        ...["", ...options].map((value) => element("option", { value }, value || "default")),
      )
    : element("input", { type });
  box.id = key;
  // In a box for per cent, 40 is 40%.
  box.onchange = () =>
    set(
      key,
      unit
        ? valueIn(box).replace(/(?<![\d.])([1-9][\d.]*)(?![\d.]| ?%)/g, `$1${unit}`)
        : valueIn(box),
    );
  return box;
}

function sliderFor(key, { label, range, values, unit = "" }, box) {
  const [min, max, step] = range ?? [0, values.length - 1, 1];
  const slider = element("input", {
    type: "range",
    id: `${key}-slider`,
    ariaLabel: label,
    min,
    max,
    step,
  });
  const moved = (isDraft) => () => {
    box.value = values ? values[slider.value] : slider.value + unit;
    set(key, box.value, isDraft);
  };
  return Object.assign(slider, { oninput: moved(true), onchange: moved(false) });
}

function rowFor(key, field) {
  const box = boxFor(key, field);
  const reset = element(
    "button",
    { type: "button", className: "link", ariaLabel: `Reset ${field.label}` },
    "reset",
  );
  reset.onclick = () => {
    box.value = "";
    box.focus();
    set(key, "");
  };
  const message = element("p", { className: "error", role: "alert" });
  message.dataset.for = field.errors ?? key;
  const sliders = field.range || field.values ? [sliderFor(key, field, box)] : [];
  const label = element("label", { htmlFor: key }, field.label);
  const row = element("div", { className: "field" }, label, reset, box, ...sliders, message);
  if (field.views) row.dataset.views = field.views;
  return row;
}

function implied() {
  const { orbit, satellites, by_latitude: chart } = answered;
  const { options, missions } = callOf("revisit");
  const mission = choices.missions.find(
    ({ name }) => missions.length === 1 && name === missions[0],
  );
  const hasOwnSensor = SENSORS.some((key) => key in options);
  return {
    swath_km: hasOwnSensor ? options.swath_km : (mission?.swath_km ?? "their own"),
    altitude_km: options.altitude_km ?? orbit?.altitude_km.toFixed(0),
    repeat: orbit?.repeat,
    inclination_deg: orbit?.inclination_deg.toFixed(1),
    satellites,
    planes: 1,
    phasing: 1,
    select: "all",
    south: chart && !ground() ? Math.floor(chart.latitude_deg[0]) : -90,
    north: chart && !ground() ? Math.ceil(chart.latitude_deg.at(-1)) : 90,
    clear: view() === "looks" ? GUESSED_CLEAR : "100%",
    days: view() === "looks" ? 30 : impliedDays("revisit"),
  };
}

/** `answer`, if given, is the latest, which tells the orbit and the belt. */
export function showFields(answer) {
  answered = answer ?? answered;
  const defaults = implied();
  for (const key of [...Object.keys(FIELDS), ...PLAIN]) {
    const box = byId(key);
    if (box.type === "checkbox") box.checked = state.settings.has(key);
    else if (box !== document.activeElement || !box.matches("[type=text]"))
      box.value = setting(key);
  }
  for (const [key, { values }] of Object.entries(FIELDS)) {
    const [box, slider] = [byId(key), byId(`${key}-slider`)];
    const value = setting(key) || (defaults[key] ?? "");
    box.placeholder = defaults[key] ?? "";
    box.parentElement.classList.toggle("unset", !setting(key));
    if (slider)
      slider.value = values
        ? Math.max(0, values.indexOf(value))
        : Number.parseFloat(value) || slider.min;
  }
  byId("select").parentElement.hidden = Boolean(callOf("revisit").files.elements?.picks);
}

for (const [id, fields] of Object.entries(GROUPS)) {
  byId(id).append(...Object.entries(fields).map(([key, field]) => rowFor(key, field)));
}
for (const key of PLAIN) byId(key).onchange = () => change({ [key]: valueIn(byId(key)) });
