// The map's layers, from the bottom up: land, result, borders and towns, places, and the sketch.

import { getColour } from "../dom.js";
import { buildPath, drawAtPoint, strokePath } from "./drawing.js";
import { addCanvasLayer, measurePixelDistance } from "./map.js";

/** The number of town labels in view. More would hide the result. */
const MAX_TOWN_LABELS = 25;
/** Towns are labelled from this zoom, in pixels per degree, so that a world map stays clear. */
const MIN_PIXELS_PER_DEG_FOR_TOWNS = 6;
/** The minimum horizontal distance between town labels, which leaves room for a long name. */
const MIN_LABEL_SPACING_PIXELS = 130;
/** Labels are wider than they are tall, so they may be this many times closer vertically. */
const LABEL_ASPECT_RATIO = 2.5;
/** When a pixel is larger than this, one coarse outline of all land is reused, for speed. */
const COARSE_LAND_PIXEL_DEG = 0.2;
/** The vertex spacing of that coarse outline, which is about one pixel of a world map. */
const COARSE_LAND_SPACING_DEG = 0.35;

const world = await (await fetch("page/world")).json();
const coarseLand = buildPath(world.land, COARSE_LAND_SPACING_DEG);
const boundedRings = world.land.map((ring) => {
  const longitudes = ring.filter((_, k) => k % 2 === 0);
  const latitudes = ring.filter((_, k) => k % 2 === 1);
  return {
    ring,
    west: Math.min(...longitudes),
    east: Math.max(...longitudes),
    south: Math.min(...latitudes),
    north: Math.max(...latitudes),
  };
});

/** Build the path of the land that is in view, with no more detail than the zoom can show. */
function buildLandPath(view) {
  if (view.east < -180 || view.west > 180) return new Path2D();
  if (view.pixelDeg > COARSE_LAND_PIXEL_DEG) return coarseLand;
  const isInView = ({ west, east, south, north }) =>
    west < view.east && east > view.west && south < view.north && north > view.south;
  const rings = boundedRings.filter(isInView).map(({ ring }) => ring);
  return buildPath(rings, view.pixelDeg);
}

/** Label the largest towns in view, except those that are too close to an earlier label. */
function drawTownLabels(context, { west, east, south, north }) {
  const labelledPoints = [];
  const [textColour, haloColour] = [getColour("ink"), getColour("paper")];
  for (const [name, x, y] of world.towns) {
    const isTooClose = ([labelX, labelY]) =>
      measurePixelDistance(x - labelX, LABEL_ASPECT_RATIO * (y - labelY)) <
      MIN_LABEL_SPACING_PIXELS;
    if (x < west || x > east || y < south || y > north) continue;
    if (labelledPoints.some(isTooClose)) continue;
    drawAtPoint(context, [x, y], () => {
      Object.assign(context, {
        font: "11px system-ui, sans-serif",
        fillStyle: textColour,
        strokeStyle: haloColour,
        lineWidth: 3,
        lineJoin: "round",
      });
      context.strokeText(`• ${name}`, -3, 4);
      context.fillText(`• ${name}`, -3, 4);
    });
    labelledPoints.push([x, y]);
    if (labelledPoints.length === MAX_TOWN_LABELS) return;
  }
}

/** Fill the land that is in view. */
function paintLand(context, view) {
  context.fillStyle = getColour("land");
  context.fill(buildLandPath(view), "evenodd");
}

/** Draw the coasts and borders and, when the map is zoomed in, the town labels. */
function paintBordersAndTowns(context, view) {
  // A thin line on a contrasting halo is visible on both dark and light colours.
  strokePath(
    context,
    buildLandPath(view),
    [getColour("border-halo"), 1.7],
    [getColour("border"), 0.5],
  );
  if (view.pixelDeg < 1 / MIN_PIXELS_PER_DEG_FOR_TOWNS) drawTownLabels(context, view);
}

/** Add a layer that always uses the same painter, and paint it now. */
function addFixedLayer(id, painter) {
  const repaint = addCanvasLayer(id, painter);
  repaint();
}

/** Add a layer, and return a function that sets its painter or, without an argument, clears it. */
function addChangeableLayer(id) {
  let currentPainter;
  const repaint = addCanvasLayer(id, (context, view) => currentPainter?.(context, view));
  return (painter) => {
    currentPainter = painter;
    repaint();
  };
}

addFixedLayer("land", paintLand);
/** Set the painter of the result's cells or strips. */
export const setResultPainter = addChangeableLayer("result-layer");
addFixedLayer("borders", paintBordersAndTowns);
/** Set the painter of the selected sites or region. */
export const setPlacePainter = addChangeableLayer("place-marks");
/** Set the painter of the box or polygon that the user is drawing. */
export const setSketchPainter = addChangeableLayer("sketch");
