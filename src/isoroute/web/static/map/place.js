// Draws the selected region or sites on the map, and zooms to them.

import { getColour } from "../dom.js";
import { buildPath, drawDots, strokePath } from "./drawing.js";
import { setPlacePainter } from "./layers.js";
import {
  getPixelsPerDegree,
  map,
  measurePixelDistance,
  showExtent,
  showWorld,
  wrapLongitude,
} from "./map.js";

/** The height of the view around a single site, which leaves room for the strips of its looks. */
const SINGLE_SITE_HEIGHT_DEG = 7;
/** The minimum height of any other view, about 2 km, so that a tiny area has some context. */
const MIN_VIEW_HEIGHT_DEG = 0.02;
/** The distance within which the pointer is over a site, a little more than a dot's radius. */
const HOVER_RADIUS_PIXELS = 10;
/** With more sites than this, the dots are smaller so that they overlap less. */
const MAX_SITES_WITH_LARGE_DOTS = 100;

/** The sites, each as `{ name, lat, lng }`. */
let sites = [];
let outline = new Path2D();
let siteColours = [];

/** Paint the region's outline and a dot for each site. */
function paintPlace(context) {
  const markColour = getColour("mark");
  strokePath(context, outline, [getColour("paper"), 4], [markColour, 2]);
  const points = sites.map(({ lat, lng }) => [lng, lat]);
  const radiusPixels = sites.length > MAX_SITES_WITH_LARGE_DOTS ? 3.5 : 6;
  drawDots(context, points, radiusPixels, (index) => siteColours[index] ?? markColour);
}

/** Draw a place's sites and outline and zoom to it, or show the world if it has no extent. */
export function showPlace(place) {
  sites = place.sites.map(([name, lat, lng]) => ({ name, lat, lng }));
  outline = buildPath(place.outline);
  setPlacePainter(paintPlace);
  if (!place.extent_deg) return showWorld();
  const isSingleSite = sites.length === 1;
  // A user who has zoomed in to click a point keeps that view.
  const isZoomedIn = map.getSize().y / getPixelsPerDegree() < 2 * SINGLE_SITE_HEIGHT_DEG;
  if (isSingleSite && isZoomedIn && map.getBounds().contains([sites[0].lat, sites[0].lng])) return;
  showExtent(place.extent_deg, isSingleSite ? SINGLE_SITE_HEIGHT_DEG : MIN_VIEW_HEIGHT_DEG);
}

/** Set the fill colour of each site. An empty list restores the default colour. */
export function setSiteColours(colours) {
  siteColours = colours;
  setPlacePainter(paintPlace);
}

/** Return the `name` and `index` of the site under the pointer, or undefined if there is none. */
export function findSiteNear({ lat, lng }) {
  const distances = sites.map((site) =>
    measurePixelDistance(wrapLongitude(site.lng - lng), site.lat - lat),
  );
  const index = distances.indexOf(Math.min(...distances));
  return distances[index] < HOVER_RADIUS_PIXELS ? { name: sites[index].name, index } : undefined;
}
