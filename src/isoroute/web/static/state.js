// The page's state, from which both the display and the URL are derived.

import { byId } from "./dom.js";
import { decodeState, encodeState } from "./url.js";

const VIEW_NAMES = ["gaps", "looks", "design"];
const DEFAULT_VIEW = "gaps";
/** The pause before a change is written to the URL, because browsers limit how often it changes. */
const URL_UPDATE_DELAY_MS = 120;

const listeners = [];
let urlTimer;
let needsHistoryEntry = false;

export const state = {
  /** The values that the user typed or selected. */
  settings: new URLSearchParams(),
  /** Larger content: `elements`, `at`, `region`, `pinned` elements and the design (`found`). */
  files: {},
  /** Whether every file could be restored from the URL. */
  isComplete: true,
};

/** Return a setting's text, or "" if it is not set. */
export const getSetting = (key) => state.settings.get(key) ?? "";

/** Return the name of the open view. */
export const getView = () =>
  VIEW_NAMES.includes(getSetting("view")) ? getSetting("view") : DEFAULT_VIEW;

/** Register a listener that receives `{ isDraft, isRestored }` after each change of state. */
export function onStateChange(listener) {
  listeners.push(listener);
}

/**
 * Change some settings and files, notify the listeners, and update the URL.
 *
 * An empty string removes a setting, and undefined removes a file. `isDraft` marks a change from a
 * slider that is still being dragged.
 */
export function changeState(settings, { files = {}, isDraft = false } = {}) {
  needsHistoryEntry ||= "view" in settings || "ground" in settings;
  for (const [key, value] of Object.entries(settings)) {
    state.settings.delete(key);
    for (const text of [value].flat()) if (text !== "") state.settings.append(key, text);
  }
  Object.assign(state.files, files);
  state.isComplete = true;
  for (const listener of listeners) listener({ isDraft });
  scheduleUrlUpdate();
}

/** Write the state to the URL after a short delay, unless a later change supersedes it. */
export function scheduleUrlUpdate() {
  clearTimeout(urlTimer);
  const timer = setTimeout(async () => {
    const { hash, isComplete } = await encodeState(state.settings, state.files);
    if (timer !== urlTimer) return;
    if (hash !== location.hash) {
      if (needsHistoryEntry) history.pushState(null, "", hash);
      else history.replaceState(null, "", hash);
    }
    needsHistoryEntry = false;
    byId("too-large").hidden = isComplete;
  }, URL_UPDATE_DELAY_MS);
  urlTimer = timer;
}

/** Replace the state with the one in the URL, and notify the listeners. */
export async function restoreFromUrl() {
  clearTimeout(urlTimer);
  urlTimer = undefined;
  Object.assign(state, await decodeState(location.hash));
  for (const listener of listeners) listener({ isRestored: true });
}
