// Colours the map's cells or sites by a figure of merit. A pinned fleet shares the colour scale.

import { byId, createElement } from "../dom.js";
import { setResultPainter } from "./layers.js";
import { findSiteNear, setSiteColours } from "./place.js";
import { setPointDescriber } from "./pointer.js";
import { createColourScale } from "./scale.js";

/** A grid that is wider than this circles the globe. The margin allows for rounding error. */
const GLOBAL_GRID_WIDTH_DEG = 359;

/** Decode base64 text into an array of bytes. */
function decodeBase64(base64) {
  const binary = atob(base64);
  const bytes = new Uint8Array(binary.length);
  for (let k = 0; k < bytes.length; k += 1) bytes[k] = binary.charCodeAt(k);
  return bytes;
}

/** Return a map result with its arrays decoded, and its number of `rows`. */
function decodeGrid(result) {
  const [values, coverage] = [result.values, result.coverage].map(
    (text) => new Float32Array(decodeBase64(text).buffer),
  );
  const continuous = decodeBase64(result.continuous);
  return { ...result, values, coverage, continuous, rows: values.length / result.columns };
}

/** Render a grid on a canvas with one pixel per cell, with the southernmost row first. */
function renderGrid(grid, scale) {
  const { values, coverage, columns, rows } = grid;
  const pixels = new ImageData(columns, rows);
  for (let k = 0; k < values.length; k += 1) {
    // Cells outside the region have NaN coverage, and stay transparent.
    if (Number.isNaN(coverage[k])) continue;
    pixels.data.set(scale.getRgb(grid, k), 4 * k);
    pixels.data[4 * k + 3] = 255;
  }
  const canvas = createElement("canvas", { width: columns, height: rows });
  canvas.getContext("2d").putImageData(pixels, 0, 0);
  return canvas;
}

/** Return the index of the cell at a position, or undefined if it is outside the region. */
function findCellIndex(grid, { lat, lng }) {
  const eastOfEdgeDeg = (((lng - grid.west_deg) % 360) + 360) % 360;
  const column = Math.floor(eastOfEdgeDeg / grid.width_deg);
  const row = Math.floor((lat - grid.south_deg) / grid.height_deg);
  const index = row * grid.columns + column;
  return column < grid.columns && grid.coverage[index] >= 0 ? index : undefined;
}

/** Format the fleet's value and any pinned fleet's value, at one index into each dataset. */
function formatReadout(scale, label, datasets, indices) {
  const parts = [];
  for (const [k, dataset] of datasets.entries()) {
    const index = indices[k];
    if (index === undefined) continue;
    const text = scale.formatValue(dataset, index);
    parts.push(`${k === 0 ? label : "pinned"}: ${text}`);
  }
  return parts.join(" · ");
}

/** Return the legend's title, which says whether the pinned fleet is the one on the map. */
const formatLegendTitle = (label, shownIndex) => (shownIndex > 0 ? `pinned: ${label}` : label);

/** Remove the result's colours, readout and legend from the map. */
export function clearMapColours() {
  setResultPainter();
  setSiteColours([]);
  setPointDescriber();
  byId("legend").replaceChildren();
}

/** Colour the map from `results[shownIndex]`, of the fleet's map and any pinned fleet's map. */
export function colourCells(figure, results, shownIndex = 0) {
  const grids = results.map(decodeGrid);
  const shownGrid = grids[shownIndex];
  const scale = createColourScale(figure, shownGrid.is_daylight, grids);
  const image = renderGrid(shownGrid, scale);
  const widthDeg = shownGrid.columns * shownGrid.width_deg;
  const heightDeg = shownGrid.rows * shownGrid.height_deg;
  setResultPainter((context, { pixelDeg }) => {
    context.imageSmoothingEnabled = false;
    // One extra pixel hides the seam between adjacent copies of the globe.
    const drawnWidthDeg = widthDeg > GLOBAL_GRID_WIDTH_DEG ? widthDeg + pixelDeg : widthDeg;
    context.drawImage(image, shownGrid.west_deg, shownGrid.south_deg, drawnWidthDeg, heightDeg);
  });
  setSiteColours([]);
  scale.showLegend(formatLegendTitle(shownGrid.label, shownIndex), shownGrid);
  if (shownGrid.window) {
    byId("legend").append(createElement("span", { className: "small" }, `in ${shownGrid.window}`));
  }
  setPointDescriber((latlng) => {
    const indices = grids.map((grid) => findCellIndex(grid, latlng));
    return formatReadout(scale, shownGrid.label, grids, indices);
  });
}

/** Colour the sites from `results[shownIndex]`, of the fleet's result and any pinned fleet's. */
export function colourSites(figure, results, shownIndex = 0) {
  const replaceNulls = (values) => values.map((value) => value ?? Number.NaN);
  const datasets = results.map(({ by_site: bySite }) => ({
    values: replaceNulls(bySite[figure]),
    coverage: replaceNulls(bySite.coverage),
    // A design in a link from an earlier release has no such list.
    continuous: bySite.continuous ?? [],
  }));
  const scale = createColourScale(figure, results[0].is_daylight, datasets);
  const label = byId("figure").selectedOptions[0].text;
  const shown = datasets[shownIndex];
  setResultPainter();
  setSiteColours(shown.values.map((_, k) => `rgb(${scale.getRgb(shown, k)})`));
  scale.showLegend(formatLegendTitle(label, shownIndex), datasets[shownIndex]);
  setPointDescriber((latlng) => {
    const site = findSiteNear(latlng);
    if (!site) return "";
    return `${site.name} · ${formatReadout(scale, label, datasets, [site.index, site.index])}`;
  });
}
