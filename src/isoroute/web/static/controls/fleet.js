// The fleet controls: catalogue missions, or satellites that are selected from an element file.

import { hasElementSets, ORBIT_KEYS, WALKER_KEYS } from "../call.js";
import { byId, createElement } from "../dom.js";
import { showError } from "../errors.js";
import { formatCount } from "../format.js";
import { choices } from "../server.js";
import { changeState, state } from "../state.js";

/** The number of satellites that the picker lists, which keeps filtering a large file fast. */
const MAX_LISTED_SATELLITES = 200;
/** A file with more satellites starts with none selected, to avoid a long computation. */
const MAX_INITIALLY_SELECTED = 200;
/** With fewer selected satellites than this, the command lists them instead of using a wildcard. */
const MIN_SATELLITES_FOR_WILDCARD = 4;
/** The settings that a new file clears, because they would change its orbits or its selection. */
const OVERRIDING_KEYS = [...ORBIT_KEYS, ...WALKER_KEYS, "inclination_deg", "ltan", "select"];

/** The element file. The URL holds only the selected satellites, so a reload may lose the rest. */
let elementFile;
let selected = new Set();

/** Return the text that identifies a satellite in `--select`: its catalogue number or its name. */
const getSatelliteId = ({ name, number }) => String(number ?? name);

/** Return the text of the picker's filter, in lower case. */
const getFilterText = () => byId("filter").value.trim().toLowerCase();

/** List the file's satellites whose name contains the filter text, or whose number equals it. */
function findMatchingSatellites() {
  const text = getFilterText();
  return elementFile.satellites.filter(
    ({ name, number }) => name.toLowerCase().includes(text) || String(number) === text,
  );
}

/** Build the shortest `select` or `exclude` option that reduces the full file to the selection. */
function buildSelectionOptions() {
  const included = elementFile.satellites.filter((satellite) => selected.has(satellite));
  const excluded = elementFile.satellites.filter((satellite) => !selected.has(satellite));
  const isPartialFile = elementFile.satellites.length < elementFile.total;
  if (isPartialFile) return { select: included.map(getSatelliteId) };
  if (!excluded.length) return {};
  const text = getFilterText();
  const matchesFilter = ({ name }) => name.toLowerCase().includes(text);
  const canUseWildcard =
    /^[a-z]+$/.test(text) &&
    included.length >= MIN_SATELLITES_FOR_WILDCARD &&
    included.every(matchesFilter) &&
    !excluded.some(matchesFilter);
  if (canUseWildcard) return { select: [`*${text}*`] };
  return excluded.length < included.length
    ? { exclude: excluded.map(getSatelliteId) }
    : { select: included.map(getSatelliteId) };
}

/** Build the state's record of the element file, which holds only the selected element sets. */
function buildElementsRecord() {
  const content = elementFile.satellites
    .filter((satellite) => selected.has(satellite))
    .flatMap((satellite) => satellite.sets);
  return {
    name: elementFile.name,
    notes: elementFile.notes,
    total: elementFile.total,
    count: selected.size,
    content,
    picks: buildSelectionOptions(),
  };
}

/** Use these satellites in place of any missions, or show an error if there are too many. */
function selectSatellites(satellites, extraSettings = {}) {
  if (satellites.length > choices.max_satellites) {
    const limit = formatCount(choices.max_satellites);
    const message = `The explorer accepts up to ${limit} satellites. Filter the list first.`;
    showError({ key: "select", message });
    return;
  }
  selected = new Set(satellites);
  changeState({ ...extraSettings, mission: "" }, { files: { elements: buildElementsRecord() } });
}

/** Open a parsed element file in the picker, and select all its satellites unless it is large. */
export function loadElementFile(name, { satellites, notes }) {
  elementFile = { name, satellites, notes, total: satellites.length };
  byId("filter").value = "";
  byId("fleet").open = true;
  const clearedSettings = Object.fromEntries(OVERRIDING_KEYS.map((key) => [key, ""]));
  selectSatellites(satellites.length > MAX_INITIALLY_SELECTED ? [] : satellites, clearedSettings);
  showSatelliteList();
  byId("filter").focus();
}

/** Restore the picker from the element sets in the URL, keeping the full file if it is loaded. */
function restoreElementFile({ name, notes, total, content }) {
  const satellitesById = new Map();
  for (const elementSet of Array.isArray(content) ? content : []) {
    const satellite = { name: elementSet.OBJECT_NAME, number: elementSet.NORAD_CAT_ID, sets: [] };
    const id = getSatelliteId(satellite);
    if (!satellitesById.has(id)) satellitesById.set(id, satellite);
    satellitesById.get(id).sets.push(elementSet);
  }
  const isAlreadyLoaded = elementFile?.name === name && elementFile.total === total;
  if (!isAlreadyLoaded) {
    elementFile = { name, notes, total: total ?? 0, satellites: [...satellitesById.values()] };
  }
  selected = new Set(
    elementFile.satellites.filter((satellite) => satellitesById.has(getSatelliteId(satellite))),
  );
  showSatelliteList();
}

/** Create the picker's checkbox row for a satellite. */
function createSatelliteRow(satellite) {
  const checkbox = createElement("input", { type: "checkbox", satellite });
  checkbox.onchange = () =>
    selectSatellites(
      checkbox.checked
        ? [...selected, satellite]
        : [...selected].filter((candidate) => candidate !== satellite),
    );
  const number = createElement("small", {}, String(satellite.number ?? ""));
  return createElement("label", { className: "choice" }, checkbox, satellite.name, number);
}

/** Fill the picker with the satellites that match the filter. */
function showSatelliteList() {
  const matches = findMatchingSatellites();
  const remarks = [];
  if (matches.length > MAX_LISTED_SATELLITES) {
    remarks.push(`and ${formatCount(matches.length - MAX_LISTED_SATELLITES)} more`);
  }
  if (elementFile.satellites.length < elementFile.total) {
    remarks.push("Drop the file again to select other satellites.");
  }
  if (!matches.length && elementFile.satellites.length) {
    remarks.push("No satellite has that name or number.");
  }
  byId("satellite-list").replaceChildren(
    ...matches.slice(0, MAX_LISTED_SATELLITES).map(createSatelliteRow),
    ...remarks.map((text) => createElement("p", { className: "small" }, text)),
  );
  byId("pick-all").textContent =
    `select ${byId("filter").value ? "these" : "all"} ${formatCount(matches.length)}`;
  byId("pick-all").hidden = !matches.length;
  showSelection();
}

/** Tick the selected satellites in the picker, and show how many there are. */
function showSelection() {
  for (const checkbox of byId("satellite-list").querySelectorAll("input")) {
    checkbox.checked = selected.has(checkbox.satellite);
  }
  byId("picked").textContent =
    `${formatCount(selected.size)} of ${formatCount(elementFile.total)} selected`;
}

/** Return whether an element file is open but neither a satellite nor a mission is selected. */
export function isAwaitingSelection() {
  const { elements } = state.files;
  return Boolean(elements) && !hasElementSets(elements) && !state.settings.has("mission");
}

/** Update the mission checkboxes and the satellite picker from the state. */
export function showFleetControls({ isRestored }) {
  const { elements } = state.files;
  const missions = state.settings.getAll("mission");
  for (const checkbox of byId("missions").querySelectorAll("input")) {
    checkbox.checked = missions.includes(checkbox.value);
  }
  byId("picker").hidden = !elements;
  byId("fleet-summary").textContent = missions.join(", ") || (elements?.name ?? "custom orbit");
  if (!elements) return;
  byId("file-name").textContent = elements.name;
  if (isRestored) restoreElementFile(elements);
  showSelection();
}

for (const { name, title } of choices.missions) {
  const checkbox = createElement("input", { type: "checkbox", value: name });
  checkbox.onchange = () => {
    const otherMissions = state.settings.getAll("mission").filter((mission) => mission !== name);
    // The file's satellites are deselected, because they take their sensor from the sliders, and
    // that would override the mission's sensor.
    selected = new Set();
    changeState(
      { mission: checkbox.checked ? [...otherMissions, name] : otherMissions },
      { files: { elements: state.files.elements ? buildElementsRecord() : undefined } },
    );
  };
  byId("missions").append(createElement("label", { title, className: "choice" }, checkbox, name));
}
byId("filter").oninput = showSatelliteList;
byId("pick-all").onclick = () =>
  selectSatellites([...new Set([...selected, ...findMatchingSatellites()])]);
byId("pick-none").onclick = () => selectSatellites([]);
byId("remove-file").onclick = () => changeState({ select: "" }, { files: { elements: undefined } });
