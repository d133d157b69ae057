// The revisit view: gap statistics as cards, charts and a map, compared with a pinned fleet's.

import {
  buildCall,
  buildPinnedCall,
  getFleetSettings,
  getGroundKind,
  getMapFigure,
  hasElementSets,
  listFileNotes,
  matchMapCallToResult,
} from "../call.js";
import { showFields } from "../controls/fields.js";
import { isAwaitingSelection } from "../controls/fleet.js";
import { byId, createElement } from "../dom.js";
import { clearMapColours, colourCells, colourSites } from "../map/colouring.js";
import { createCachedFetcher, createLatestJobQueue } from "../server.js";
import { changeState, getView, state } from "../state.js";
import { drawGapDistribution, drawGapsByLatitude } from "./charts.js";
import {
  createServerDownloader,
  setDownloadHandler,
  showMapDetails,
  showRequestError,
  showResult,
} from "./result.js";

const queueRevisitJob = createLatestJobQueue();
const queueMapJob = createLatestJobQueue();
const fetchRevisit = createCachedFetcher();
const fetchPinnedRevisit = createCachedFetcher();
const fetchMap = createCachedFetcher();
const fetchPinnedMap = createCachedFetcher();

/** Return whether this view is open and has satellites to analyse. */
const isViewActive = () => getView() === "gaps" && !isAwaitingSelection();

/** Return the result, or undefined if it is missing or is an error. */
const discardError = (result) => (result?.error ? undefined : result);

/** Return the index of the result to map: the pinned fleet's if that is selected, or else 0. */
const getMappedIndex = (results) => (byId("show-pinned").checked ? results.length - 1 : 0);

/** Show a card for each summary statistic, with the pinned fleet's value below it. */
function showSummaryCards(result, pinned) {
  const cards = result.figures.map(({ key, label, value, text }) => {
    const valueElement = createElement("dd", { id: key }, text);
    valueElement.dataset.value = value;
    const card = createElement("div", {}, createElement("dt", {}, label), valueElement);
    const pinnedText = pinned?.figures.find((figure) => figure.key === key)?.text;
    if (pinnedText) {
      card.append(createElement("dd", { className: "pinned" }, `pinned: ${pinnedText}`));
    }
    return card;
  });
  byId("figures").replaceChildren(...cards);
}

/** Update the pin button, and show the pinned fleet's command or its error. */
function showPinStatus(pinned) {
  byId("pin").textContent = pinned ? "Unpin" : "Pin to compare";
  byId("show-pinned-row").hidden = !pinned;
  byId("pinned").hidden = !pinned;
  if (!pinned) return;
  byId("pinned").textContent = pinned.error
    ? `The pinned fleet has no result for these settings: ${pinned.error.message}`
    : `Pinned: ${pinned.command}`;
}

/** Request the maps of the fleet and of any pinned fleet, and show the selected one. */
function updateMap([call, pinnedCall]) {
  const figure = getMapFigure();
  queueMapJob(async (signal) => {
    const result = await fetchMap("map", call, signal);
    let pinned;
    if (pinnedCall && !result.error) {
      pinned = discardError(await fetchPinnedMap("map", pinnedCall, signal));
    }
    if (!isViewActive() || getGroundKind() === "at") return;
    showMapDetails(discardError(result));
    if (result.error) {
      clearMapColours();
      byId("legend").append(`The map is not available: ${result.error.message}`);
      return;
    }
    const results = pinned ? [result, pinned] : [result];
    colourCells(figure, results, getMappedIndex(results));
  });
}

/** Request the revisit statistics for the current settings, and show them and then their map. */
export function updateView({ isDraft }) {
  const [call, pinnedCall] = [buildCall("revisit"), buildPinnedCall("revisit")];
  const mapCalls = [buildCall("map"), buildPinnedCall("map")];
  queueRevisitJob(async (signal) => {
    const result = await fetchRevisit(isDraft ? "revisit?draft=yes" : "revisit", call, signal);
    let pinnedReply;
    if (pinnedCall && !result.error) {
      pinnedReply = await fetchPinnedRevisit("revisit", pinnedCall, signal);
    }
    if (!isViewActive()) return;
    if (result.error) return showRequestError(result.error);
    const pinned = discardError(pinnedReply);
    showResult(result, listFileNotes(call));
    setDownloadHandler(createServerDownloader("revisit", call));
    showFields(result);
    showSummaryCards(result, pinned);
    showPinStatus(pinnedReply);
    drawGapsByLatitude(result, pinned);
    drawGapDistribution(result, pinned);
    const results = pinned ? [result, pinned] : [result];
    if (result.by_site) {
      showMapDetails();
      colourSites(getMapFigure(), results, getMappedIndex(results));
    } else {
      updateMap(results.map((fleetResult, k) => matchMapCallToResult(fleetResult, mapCalls[k])));
    }
  });
}

/** Cancel this view's pending requests if another view has been opened. */
export function leaveView() {
  if (getView() === "gaps") return;
  // An empty job replaces the waiting one, and aborts a slow running one.
  queueRevisitJob(() => {});
  queueMapJob(() => {});
}

byId("pin").onclick = () => {
  const pin = state.settings.has("pin") ? "" : getFleetSettings().toString() || "mission=";
  const { elements } = state.files;
  const pinned = pin && hasElementSets(elements) ? elements : undefined;
  byId("show-pinned").checked = false;
  changeState({ pin }, { files: { pinned } });
};
byId("show-pinned").onchange = () => updateView({});
