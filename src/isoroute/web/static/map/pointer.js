// The readout of the position and value under the pointer. With a keyboard or a touch screen, the
// readout is for the centre of the map.

import { byId } from "../dom.js";
import { formatPosition } from "../format.js";
import { getCoordinateDecimals, map, wrapLongitude } from "./map.js";

let describePoint;
let pointer;

/** Show the pointer's position and the value there, or nothing if it is off the globe. */
function updateReadout() {
  const isOnGlobe = pointer && Math.abs(pointer.lat) <= 90;
  if (!isOnGlobe) {
    byId("readout").textContent = "";
    return;
  }
  const position = formatPosition(pointer.lat, wrapLongitude(pointer.lng), getCoordinateDecimals());
  const description = describePoint?.(pointer);
  byId("readout").textContent = description ? `${position} · ${description}` : position;
}

/** Move the readout to a position, and show the crosshair if that is the centre of the map. */
function movePointer(latlng, isCentre) {
  pointer = latlng;
  byId("crosshair").hidden = !isCentre;
  byId("readout").ariaLive = isCentre ? "polite" : "off";
  updateReadout();
}

/** Set the function that returns the readout's text for a position, or remove it. */
export function setPointDescriber(describer) {
  describePoint = describer;
  updateReadout();
}

/** Move the readout to the centre of the map. */
const movePointerToCentre = () => movePointer(map.getCenter(), true);

const mapElement = byId("map");
mapElement.addEventListener("pointermove", (event) => {
  if (event.pointerType === "touch") movePointerToCentre();
  else movePointer(map.mouseEventToLatLng(event), false);
});
mapElement.addEventListener("pointerleave", (event) => {
  if (event.pointerType !== "touch") movePointer(undefined, false);
});
mapElement.addEventListener("focus", () => {
  if (mapElement.matches(":focus-visible")) movePointerToCentre();
});
mapElement.addEventListener("keydown", movePointerToCentre);
mapElement.addEventListener("blur", () => movePointer(undefined, false));
map.on("moveend", () => {
  if (!byId("crosshair").hidden) movePointerToCentre();
});
