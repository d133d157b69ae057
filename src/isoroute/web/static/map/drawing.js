// Drawing on a canvas context whose coordinates are degrees, with widths and sizes in pixels.

import { getColour } from "../dom.js";

/**
 * Build a closed path from rings, each a flat list of alternating longitudes and latitudes.
 *
 * A vertex within `minSpacingDeg` of the previous one is skipped.
 */
export function buildPath(rings, minSpacingDeg = 0) {
  const path = new Path2D();
  for (const ring of rings) {
    let [x, y] = ring;
    path.moveTo(x, y);
    for (let k = 2; k < ring.length; k += 2) {
      if (Math.abs(ring[k] - x) + Math.abs(ring[k + 1] - y) < minSpacingDeg) continue;
      [x, y] = [ring[k], ring[k + 1]];
      path.lineTo(x, y);
    }
    path.closePath();
  }
  return path;
}

/** Stroke a path once for each `[colour, width in pixels]`, with later strokes on top. */
export function strokePath(context, path, ...strokes) {
  const screenPath = new Path2D();
  screenPath.addPath(path, context.getTransform());
  context.save();
  context.resetTransform();
  for (const [strokeStyle, width] of strokes) {
    Object.assign(context, {
      strokeStyle,
      lineWidth: width * context.canvas.pixelRatio,
      lineJoin: "bevel",
    });
    context.stroke(screenPath);
  }
  context.restore();
}

/** Call `draw` with the context measured in pixels from a `[longitude, latitude]` point. */
export function drawAtPoint(context, [x, y], draw) {
  const origin = context.getTransform().transformPoint({ x, y });
  const { pixelRatio } = context.canvas;
  context.save();
  context.setTransform(pixelRatio, 0, 0, pixelRatio, origin.x, origin.y);
  draw();
  context.restore();
}

/** Draw an outlined dot at each `[longitude, latitude]`, filled with `getFill(index)`. */
export function drawDots(context, points, radiusPixels, getFill) {
  const dot = new Path2D();
  dot.arc(0, 0, radiusPixels, 0, 2 * Math.PI);
  const outlines = [
    [getColour("paper"), 4],
    [getColour("ink"), 1.5],
  ];
  for (const [index, point] of points.entries()) {
    drawAtPoint(context, point, () => {
      for (const [strokeStyle, lineWidth] of outlines) {
        Object.assign(context, { strokeStyle, lineWidth });
        context.stroke(dot);
      }
      context.fillStyle = getFill(index);
      context.fill(dot);
    });
  }
}
