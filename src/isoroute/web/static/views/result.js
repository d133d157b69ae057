// The parts that every view shows: headline, notes, tables, downloads and equivalent code.

import { byId, createElement, downloadBlob, revealElement } from "../dom.js";
import { showError } from "../errors.js";
import { clearMapColours } from "../map/colouring.js";
import { post, runWhileBusy } from "../server.js";

/** The file suffixes that differ from their format's name. */
const FILE_SUFFIXES = { study: "toml" };

/** The ID of the field that corresponds to each command-line flag that a note may mention. */
const FIELD_BY_FLAG = {
  "--start": "start",
  "--days": "days",
  "--min-sun-elevation": "min_sun_elevation_deg",
  "--min-elevation": "min_elevation_deg",
  "--repeat": "repeat",
  "--ltan": "ltan",
  "--lat": "south",
  "--passes": "passes",
};

/** Split text into strings and links, in which each known flag links to its field. */
function linkFlagsToFields(text) {
  return text.split(/(--[a-z-]+)/).map((piece) => {
    if (!Object.hasOwn(FIELD_BY_FLAG, piece)) return piece;
    const field = byId(FIELD_BY_FLAG[piece]);
    const onclick = (event) => {
      event.preventDefault();
      revealElement(field);
      field.focus();
    };
    const title = `Go to “${field.labels[0].textContent}”`;
    return createElement("a", { href: "#controls", title, onclick }, piece);
  });
}

/** Set a paragraph's text with its flags linked, or hide the paragraph if there is no text. */
function showParagraph(id, text) {
  byId(id).replaceChildren(...linkFlagsToFields(text || ""));
  byId(id).hidden = !text;
}

/** Replace a list's items with these lines, with their flags linked. */
function showList(id, lines) {
  byId(id).replaceChildren(
    ...lines.map((line) => createElement("li", {}, ...linkFlagsToFields(line))),
  );
}

/** Create a scrollable table with its footnote, from cells that the server has formatted. */
function createTable({ header, rows, footnote, text_columns: textColumns }) {
  const createRow = (tag, cells) =>
    createElement(
      "tr",
      {},
      ...cells.map((text, column) =>
        createElement(tag, { className: textColumns.includes(column) ? "" : "number" }, text),
      ),
    );
  const head = createElement("thead", {}, createRow("th", header));
  const body = createElement("tbody", {}, ...rows.map((cells) => createRow("td", cells)));
  const scrollArea = createElement(
    "div",
    { className: "scroll-area", tabIndex: 0, role: "region", ariaLabel: "Table" },
    createElement("table", {}, head, body),
  );
  return createElement("div", {}, scrollArea, createElement("p", { className: "small" }, footnote));
}

/** Dim the result and say why it no longer matches the settings, or undo that without a reason. */
export function markStale(reason) {
  showParagraph("stale", reason);
  document.body.classList.toggle("stale", Boolean(reason));
}

/** Show the headline, with an optional line of detail and an optional caveat below it. */
export function showHeadline(headline, detail, caveat) {
  byId("headline").textContent = headline;
  showParagraph("detail", detail);
  showParagraph("caveat", caveat);
}

/** Clear the result, and show an instruction or a status message in its place. */
export function showPrompt(headline, detail) {
  showHeadline(headline, detail);
  markStale();
  document.body.classList.remove("has-result");
  showList("warnings", []);
  byId("tables").replaceChildren();
  showMapDetails();
  clearMapColours();
}

/** Show a result's headline, notes, assumptions, tables and equivalent code. */
export function showResult(result, fileNotes, caveat) {
  const [headline, ...details] = result.headline;
  showHeadline(headline, details.join(" "), caveat);
  showError();
  markStale();
  document.body.classList.add("has-result");
  showList("warnings", [...new Set([...fileNotes, ...result.notes])]);
  showList("assumptions", result.assumptions);
  byId("tables").replaceChildren(...result.tables.map(createTable));
  for (const id of ["command", "python"]) byId(id).textContent = result[id];
}

/** Show a map result's headline, notes and equivalent code, or hide them without a result. */
export function showMapDetails(result) {
  byId("map-details").hidden = !result;
  showList("map-notes", result ? [...result.headline, ...result.notes] : []);
  for (const id of ["command", "python"]) byId(`map-${id}`).textContent = result?.[id] ?? "";
}

/** Show a request's error, and keep any previous result on the page, marked as stale. */
export function showRequestError(error) {
  showError(error);
  if (document.body.classList.contains("has-result")) {
    markStale("This result is for the previous settings. Correct the error to update it.");
  } else {
    showHeadline("Correct the error to see a result.");
  }
}

/** Make each download button call `download(format)` with its own format. */
export function setDownloadHandler(download) {
  for (const format of ["study", "csv", "ics", "kml", "tle", "xml"]) {
    byId(format).onclick = () => download(format);
  }
}

/** Return a file name with the suffix of the given output format. */
export const buildFileName = (stem, format) => `${stem}.${FILE_SUFFIXES[format] ?? format}`;

/** Create a download handler that requests this call's output from the server, in any format. */
export function createServerDownloader(command, call) {
  return (format) =>
    runWhileBusy(async () => {
      const response = await post(`${command}?format=${format}`, JSON.stringify(call));
      // No button downloads JSON, so a JSON response is an error.
      if (response.headers.get("Content-Type") === "application/json") {
        showError({ key: "download", message: (await response.json()).error.message });
      } else {
        downloadBlob(await response.blob(), buildFileName(command, format));
      }
    });
}

for (const button of document.querySelectorAll("[data-copies]")) {
  const source = byId(button.dataset.copies);
  button.onclick = () => {
    // The selection lets the user copy by hand if the browser denies access to the clipboard.
    getSelection().selectAllChildren(source);
    navigator.clipboard?.writeText(source.textContent).catch(() => {});
  };
}
