// The design view: a search for a fleet that meets a target, with live progress. The search
// continues while another view is open.

import {
  buildCall,
  buildGroundArguments,
  getMapFigure,
  hasExistingFleet,
  listFileNotes,
  matchMapCallToResult,
} from "../call.js";
import { isAwaitingSelection } from "../controls/fleet.js";
import { byId, downloadBlob } from "../dom.js";
import { showError } from "../errors.js";
import { colourCells, colourSites } from "../map/colouring.js";
import { createCachedFetcher, createLatestJobQueue, post, streamMessages } from "../server.js";
import { changeState, getSetting, getView, scheduleUrlUpdate, state } from "../state.js";
import { drawDesignProgress } from "./charts.js";
import {
  buildFileName,
  markStale,
  setDownloadHandler,
  showHeadline,
  showMapDetails,
  showPrompt,
  showResult,
} from "./result.js";

const CUT_SHORT_CAVEAT =
  "The search was cut short, so the command below may find a different design. " +
  "To reproduce this one, download the study file and run: isoroute revisit design.toml";
/** The time between progress updates. The search process reports at the same interval. */
const PROGRESS_INTERVAL_MS = 250;

const queueMapJob = createLatestJobQueue();
const fetchMap = createCachedFetcher();

/** The progress of the running search, or undefined if none is running. */
let runningSearch;
/** The result of the last search that produced a design. */
let design;
/** The call that produced `design`, as JSON. */
let designCallJson;
/** The ground arguments of that call, as JSON. */
let designGroundJson;
/** The error with which the last search ended, if any. */
let searchError;

/** Return whether the settings are still those that produced the design. */
const isDesignCurrent = () => designCallJson === JSON.stringify(buildCall("design"));

/** Store the design in the state, and so in the URL, or remove it if the settings have changed. */
function storeDesignIfCurrent() {
  state.files.found = design && isDesignCurrent() ? design : undefined;
}

/** Show the running search's best fleet, stage, elapsed time and chart. */
function showProgress() {
  const { leader, stage, startMs, leadersBySize, opening, isStopping } = runningSearch;
  const elapsedS = Math.round((performance.now() - startMs) / 1000);
  const activity = isStopping ? "Stopping and verifying the best design" : (stage ?? "Starting");
  showHeadline(
    leader ? `Best so far: ${leader.text}.` : "Searching…",
    `${activity} (${elapsedS} s). The figures are estimates until the search ends.`,
  );
  if (opening) {
    const isDaylight = Boolean(getSetting("daylight"));
    drawDesignProgress([...leadersBySize.values()], opening.target_s, isDaylight);
  }
}

/** Colour the design's sites, or request and show its map. */
function showDesignMap() {
  const figure = getMapFigure();
  if (design.by_site) {
    if (designGroundJson === JSON.stringify(buildGroundArguments())) colourSites(figure, [design]);
    return;
  }
  const mappedDesign = design;
  queueMapJob(async (signal) => {
    const call = { study: mappedDesign.files.study, options: { figure } };
    const result = await fetchMap("map", matchMapCallToResult(mappedDesign, call), signal);
    if (getView() !== "design" || runningSearch || mappedDesign !== design) return;
    if (result.error) {
      byId("legend").replaceChildren(`The map is not available: ${result.error.message}`);
      return;
    }
    showMapDetails(result);
    colourCells(figure, [result]);
  });
}

/** Show the finished design, with its caveats, downloads, chart and map. */
function showDesign() {
  const caveats = design.shortfall ? [design.shortfall] : [];
  if (design.is_cut_short) caveats.push(CUT_SHORT_CAVEAT);
  const notes = [...design.notes, ...design.export_notes];
  showResult({ ...design, notes }, design.file_notes, caveats.join(" "));
  if (!isDesignCurrent()) markStale("This design is for earlier settings. Search again.");
  setDownloadHandler((format) =>
    downloadBlob(new Blob([design.files[format]]), buildFileName("design", format)),
  );
  drawDesignProgress(design.counts, design.target_s, design.is_daylight);
  showDesignMap();
}

/** Update the search form and, if this view is open, show the progress, design or prompt. */
export function updateView() {
  byId("search").disabled = Boolean(runningSearch);
  byId("stop").disabled = !runningSearch?.id || Boolean(runningSearch.isStopping);
  byId("new-fleet-row").hidden = !hasExistingFleet();
  byId("local-time-note").hidden =
    !state.settings.has("mission") || Boolean(getSetting("most_planes"));
  document.body.classList.toggle("searching", Boolean(runningSearch) && getView() === "design");
  if (getView() !== "design") return;
  if (runningSearch) return showProgress();
  if (design) {
    showDesign();
  } else {
    showPrompt(
      "Enter a target gap, then search.",
      "The search looks for the smallest fleet that meets the target, with the place, orbit and " +
        "sensor in the settings.",
    );
  }
  showError(searchError);
}

/** Record one message from the server in the running search's progress. */
function recordProgress({ opening, search: searchId, stage, leader }) {
  if (opening) runningSearch.opening = opening;
  runningSearch.id ??= searchId;
  runningSearch.stage = stage ?? runningSearch.stage;
  if (leader) {
    runningSearch.leader = leader;
    runningSearch.leadersBySize.set(leader.satellites, leader);
  }
}

/** Run a search with the current settings, and show its progress and then its design or error. */
async function runSearch() {
  const call = buildCall("design");
  const fileNotes = listFileNotes(call);
  const groundJson = JSON.stringify(buildGroundArguments());
  runningSearch = { startMs: performance.now(), leadersBySize: new Map() };
  searchError = undefined;
  showError();
  showPrompt("Searching…");
  const progressTimer = setInterval(updateView, PROGRESS_INTERVAL_MS);
  updateView();
  for await (const message of streamMessages("design", call)) {
    recordProgress(message);
    searchError = message.error;
    if (!message.answer) continue;
    design = { ...runningSearch.opening, ...message.answer, file_notes: fileNotes };
    designCallJson = JSON.stringify(call);
    designGroundJson = groundJson;
  }
  clearInterval(progressTimer);
  const hadFocus = [document.body, byId("stop")].includes(document.activeElement);
  runningSearch = undefined;
  storeDesignIfCurrent();
  scheduleUrlUpdate();
  updateView();
  if (hadFocus && getView() === "design") byId("search").focus({ preventScroll: true });
}

/** After a state change, clear the search's error, and restore or drop the design in the URL. */
export function syncSavedDesign({ isRestored }) {
  searchError = undefined;
  if (isRestored && state.files.found) {
    design = state.files.found;
    designCallJson = JSON.stringify(buildCall("design"));
    designGroundJson = JSON.stringify(buildGroundArguments());
  }
  storeDesignIfCurrent();
}

/** Hide the progress chart when the view changes, without stopping the search. */
export function leaveView() {
  document.body.classList.remove("searching");
}

byId("requirements").onsubmit = (event) => {
  event.preventDefault();
  const keys = ["target", "most", "most_planes", "time_limit_s"];
  changeState(Object.fromEntries(keys.map((key) => [key, byId(key).value.trim()])));
  if (isAwaitingSelection()) {
    showError({ key: "select", message: "Select satellites, or remove the file." });
  } else if (!getSetting("target")) {
    showError({ key: "target_s", message: "Enter a target gap, such as 12h or 2d." });
  } else if (!runningSearch) {
    runSearch();
  }
};
byId("stop").onclick = () => {
  runningSearch.isStopping = true;
  post(`stop?search=${runningSearch.id}`);
  updateView();
};
