// The explorer's entry point. The controls change the state, and the open view shows its result.

import { showFields } from "./controls/fields.js";
import { isAwaitingSelection, showFleetControls } from "./controls/fleet.js";
import { showGroundControls } from "./controls/ground.js";
import "./controls/files.js";
import { byId, DARK_SCHEME } from "./dom.js";
import { showError } from "./errors.js";
import { changeState, getView, onStateChange, restoreFromUrl, state } from "./state.js";
import * as design from "./views/design.js";
import * as gaps from "./views/gaps.js";
import * as looks from "./views/looks.js";
import { showPrompt } from "./views/result.js";

const VIEWS = { gaps, looks, design };
const tabs = document.querySelectorAll("nav button");

/** Switch to the named view, and clear the previous view's result. */
function openView(name) {
  document.body.dataset.view = name;
  for (const tab of tabs) tab.ariaCurrent = String(tab.dataset.view === name);
  for (const view of Object.values(VIEWS)) view.leaveView();
  showError();
  showPrompt("Computing…");
}

/** Update the controls and the open view after a state change, given `{ isDraft, isRestored }`. */
function updatePage(change) {
  if (document.body.dataset.view !== getView() || change.isRestored) openView(getView());
  showFields();
  showFleetControls(change);
  showGroundControls();
  design.syncSavedDesign(change);
  if (!state.isComplete) {
    showPrompt("This URL was cut short, or its file was too large to save. Drop the file again.");
  } else if (isAwaitingSelection() && getView() !== "design") {
    showPrompt(`Select satellites from ${state.files.elements.name}.`);
  } else {
    VIEWS[getView()].updateView(change);
  }
}

for (const tab of tabs) tab.onclick = () => changeState({ view: tab.dataset.view });
byId("controls").onsubmit = (event) => event.preventDefault();
byId("skip").onclick = (event) => {
  event.preventDefault();
  byId("controls").focus();
};
// On a narrow screen the controls are above the map, so they start collapsed.
if (matchMedia("(max-width: 50rem)").matches) {
  for (const id of ["fleet", "orbit", "when"]) byId(id).open = false;
}
onStateChange(updatePage);
DARK_SCHEME.addEventListener("change", () => updatePage({}));
window.onhashchange = restoreFromUrl;
restoreFromUrl();
