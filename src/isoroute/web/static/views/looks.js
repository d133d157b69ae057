// The overpass view: a table of the next looks, with their strips on the map.

import { buildCall, DEFAULT_CLEAR_SKY, getGroundKind, listFileNotes } from "../call.js";
import { showFields } from "../controls/fields.js";
import { isAwaitingSelection } from "../controls/fleet.js";
import { byId, createElement, createLegendEntry, getColour } from "../dom.js";
import { buildPath, strokePath } from "../map/drawing.js";
import { setResultPainter } from "../map/layers.js";
import { setPointDescriber } from "../map/pointer.js";
import { createLatestJobQueue, fetchResult } from "../server.js";
import { getSetting, getView } from "../state.js";
import {
  createServerDownloader,
  setDownloadHandler,
  showPrompt,
  showRequestError,
  showResult,
} from "./result.js";

const DEFAULT_CLEAR_SKY_CAVEAT =
  `The clear-sky probability of ${DEFAULT_CLEAR_SKY} is the global mean over land, not a value ` +
  "for this place. Set “Clear-sky probability” to one value, or to twelve starting with January.";

const queueJob = createLatestJobQueue();

/** Return whether this view is open and has both a place and satellites to analyse. */
const isViewActive = () => getView() === "looks" && getGroundKind() && !isAwaitingSelection();

/** Return the colour, with black replaced by the text colour so that it shows in dark mode. */
const adaptToScheme = (hex) => (hex === "#000000" ? getColour("ink") : hex);

/** Return whether a look is already over. Looks from a chosen start date never count as past. */
const isPast = ({ time }) => !getSetting("start") && Date.parse(time) < Date.now();

/** Paint every strip faintly, and the highlighted strip, if there is one, in bold. */
function paintStrips(context, strips, highlighted) {
  for (const { path, colour } of strips) {
    // The opacity falls with the number of strips, so that their overlap stays translucent.
    Object.assign(context, { fillStyle: colour, globalAlpha: 0.6 / (strips.length + 3) });
    context.fill(path, "evenodd");
    context.globalAlpha = 0.8;
    strokePath(context, path, [colour, 1]);
  }
  if (!highlighted) return;
  Object.assign(context, { fillStyle: highlighted.colour, globalAlpha: 0.35 });
  context.fill(highlighted.path, "evenodd");
  context.globalAlpha = 1;
  strokePath(context, highlighted.path, [highlighted.colour, 3.5]);
}

/** Draw the looks' strips and their legend, and link each table row to its strip. */
function showStrips({ looks, colours }) {
  const strips = looks.map(({ strip, label }) => ({
    path: buildPath(strip),
    colour: adaptToScheme(colours[label]),
  }));
  const rows = [...byId("tables").querySelectorAll("tbody tr")];

  /** Highlight the table row and the strip of the look with this index. */
  function highlightLook(lookIndex) {
    for (const [index, row] of rows.entries()) row.ariaCurrent = String(index === lookIndex);
    setResultPainter((context) => paintStrips(context, strips, strips[lookIndex]));
  }

  const satelliteColumn = [...byId("tables").querySelectorAll("th")].findIndex(
    (heading) => heading.textContent === "satellite",
  );
  for (const [index, row] of rows.entries()) {
    const cell = row.cells[satelliteColumn];
    cell.replaceChildren(createLegendEntry(cell.textContent, strips[index].colour));
    if (isPast(looks[index])) row.cells[0].append(createElement("small", {}, " (past)"));
    row.tabIndex = -1;
    row.onpointerenter = row.onfocus = () => highlightLook(index);
  }
  // The table is a single stop for the Tab key, and the arrow keys move between its rows.
  byId("tables").onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (getView() !== "looks" || !step) return;
    event.preventDefault();
    rows[rows.indexOf(event.target) + step]?.focus();
  };
  highlightLook(looks.findIndex((look) => !isPast(look)));
  setPointDescriber();
  const labels = new Set(looks.map(({ label }) => label));
  byId("legend").replaceChildren(
    ...[...labels].map((label) => createLegendEntry(label, adaptToScheme(colours[label]))),
  );
  if (looks.length) {
    const text = "The bold strip belongs to the highlighted row.";
    byId("legend").append(createElement("span", { className: "small" }, text));
  }
}

/** Request and show the overpasses for the selected place, or prompt the user for a place. */
export function updateView() {
  if (!getGroundKind()) {
    showPrompt(
      "Click the map, or type a town.",
      "The next overpasses of that place will be listed in local time.",
    );
    return;
  }
  const call = buildCall("overpasses");
  const caveat = getSetting("clear") ? "" : DEFAULT_CLEAR_SKY_CAVEAT;
  queueJob(async (signal) => {
    const result = await fetchResult("overpasses", call, signal);
    if (!isViewActive()) return;
    if (result.error) return showRequestError(result.error);
    showResult(result, listFileNotes(call), result.is_cloudy ? caveat : "");
    setDownloadHandler(createServerDownloader("overpasses", call));
    showFields(result);
    showStrips(result);
  });
}

/** Cancel this view's pending request if another view has been opened. */
export function leaveView() {
  // An empty job replaces the waiting one, and aborts a slow running one.
  if (getView() !== "looks") queueJob(() => {});
}
