// Shows an error beside the field that caused it, or else under the headline.

import { revealElement } from "./dom.js";

/** Return whether an error slot belongs to a part of the page that the current view displays. */
function isDisplayed(slot) {
  const views = slot.closest("[data-views]")?.dataset.views;
  return !slot.closest("[hidden]") && (!views || views.includes(document.body.dataset.view));
}

/** Show an error `{ key, message }` in place of the previous one, or clear it if none is given. */
export function showError(error) {
  const slots = [...document.querySelectorAll(".error")];
  const fieldSlot = slots.find(
    (slot) => slot.dataset.for.split(" ").includes(error?.key) && isDisplayed(slot),
  );
  const targetSlot = fieldSlot ?? document.querySelector("[data-for=general]");
  for (const slot of slots) {
    const hasError = Boolean(error) && slot === targetSlot;
    slot.textContent = hasError ? error.message : "";
    slot.id ||= `error-${slot.dataset.for.split(" ")[0]}`;
    const field = slot.closest(".field, #requirements > div")?.querySelector("input, select");
    field?.setAttribute("aria-describedby", slot.id);
    field?.setAttribute("aria-invalid", hasError);
  }
  if (error) revealElement(targetSlot);
}
