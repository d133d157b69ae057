// The place controls: a typed name, a click, a drawn area or a dropped file. The most recent site
// and the most recent area are both kept, so that the user can switch between them.

import { buildGroundArguments, getAreaName, getGroundKind } from "../call.js";
import { byId, createElement } from "../dom.js";
import { showError } from "../errors.js";
import { showPlace } from "../map/place.js";
import { onPlacePicked } from "../map/sketch.js";
import { createLatestJobQueue, fetchResult, post, runWhileBusy } from "../server.js";
import { changeState, getSetting, getView, state } from "../state.js";

/** The number of typed characters from which names are suggested. One would match too many. */
const MIN_SUGGESTION_LENGTH = 2;

const queueJob = createLatestJobQueue();
const radios = byId("grounds").querySelectorAll("input");
/** The ground arguments that the map shows, as JSON. */
let shownGroundJson;
let suggestions = [];

/** Select a place from text or a file, as the option "at", "region" or "bbox_deg". */
export function selectPlace(key, text, file) {
  const isSite = key === "at";
  const settings = isSite ? { ground: "at" } : { ground: "area", region: "", bbox_deg: "" };
  // A single site opens the overpass view. An area or a file of sites opens the revisit view.
  if (getView() !== "design") settings.view = isSite && !file ? "looks" : "gaps";
  byId("place").value = "";
  changeState({ ...settings, [key]: text }, { files: { [isSite ? "at" : "region"]: file } });
}

/** Look up the typed place on the server and select it, or show why it was not found. */
async function submitTypedPlace() {
  const text = byId("place").value.trim();
  if (!text) return;
  const { error, key } = await runWhileBusy(async () => (await post("place", text)).json());
  if (error) showError({ ...error, key: "at" });
  else selectPlace(key, text);
}

/** Submit the place if the user picked a suggestion, or else fetch suggestions for the text. */
async function handlePlaceInput({ inputType }) {
  const text = byId("place").value.trim();
  const isFromList = !inputType || inputType === "insertReplacementText";
  if (isFromList && suggestions.includes(text)) return submitTypedPlace();
  if (text.length < MIN_SUGGESTION_LENGTH) return;
  const response = await fetch(`page/suggestions?${new URLSearchParams({ text })}`).catch(
    () => undefined,
  );
  if (!response?.ok || text !== byId("place").value.trim()) return;
  suggestions = await response.json();
  byId("suggestions").replaceChildren(
    ...suggestions.map((value) => createElement("option", { value })),
  );
}

/** Return the label of the radio button for the belt of latitudes. */
function formatBeltLabel() {
  const [south, north] = [getSetting("south"), getSetting("north")];
  return south || north ? `Latitudes ${south || -90}° to ${north || 90}°` : "Everywhere";
}

/** Update the radio buttons for the belt, site and area, and draw the selected one on the map. */
export function showGroundControls() {
  const labels = {
    "": formatBeltLabel(),
    at: state.files.at?.name ?? getSetting("at"),
    area: getAreaName(),
  };
  for (const radio of radios) {
    radio.checked = radio.value === getGroundKind();
    radio.nextElementSibling.textContent = labels[radio.value];
    radio.parentElement.hidden = !labels[radio.value];
  }
  byId("grounds").hidden = !labels.at && !labels.area;

  const call = getGroundKind() ? buildGroundArguments() : {};
  const groundJson = JSON.stringify(call);
  if (groundJson === shownGroundJson) return;
  shownGroundJson = groundJson;
  queueJob(async (signal) => {
    const place = await fetchResult("ground", call, signal);
    showPlace(place.error ? { sites: [], outline: [] } : place);
  });
}

for (const radio of radios) {
  radio.onchange = () => {
    const settings = { ground: radio.value };
    // A belt of latitudes has no overpasses.
    if (!radio.value && getView() === "looks") settings.view = "gaps";
    changeState(settings);
  };
}
byId("find").onclick = submitTypedPlace;
byId("place").oninput = handlePlaceInput;
byId("place").onkeydown = (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  submitTypedPlace();
};
onPlacePicked(selectPlace);
