// The keys that work anywhere, and the rule for double clicks.

import { focusSoon, listenToGroups } from "../shared/focus.js";
import { STEP, seek, skip, togglePause } from "./player.js";
import { go } from "./routing.js";
import { state, update } from "./state.js";
import { VIEWS } from "./views/shell.js";

/** @type {Record<string, () => unknown>} */
const ANYWHERE = {
  " ": togglePause,
  arrowleft: () => seek(state.time - STEP),
  arrowright: () => seek(state.time + STEP),
  ",": () => skip(-1),
  ".": () => skip(1),
  "?": () => document.getElementById("help")?.togglePopover(),
  "/"() {
    go("library", state.params.library);
    focusSoon("#words");
    queueMicrotask(() =>
      /** @type {HTMLInputElement | null} */ (document.getElementById("words"))?.select(),
    );
  },
};

/** Space ticks a checkbox that the keyboard has reached. It never repeats a click. */
let wasTabbed = false;

/** @type {(event: KeyboardEvent) => (() => unknown) | undefined} */
function actionOf(event) {
  const [target, key] = [/** @type {Element} */ (event.target), event.key.toLowerCase()];
  const isTyping = target.matches("select, input:not([type='range'], [type='checkbox'])");
  const isTicking = key === " " && wasTabbed && target.matches("[type='checkbox']");
  if (
    event.defaultPrevented ||
    event.ctrlKey ||
    event.metaKey ||
    event.altKey ||
    isTyping ||
    isTicking
  )
    return;
  return VIEWS[state.view].keys?.()[key] ?? ANYWHERE[key];
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  wasTabbed ||= event.key === "Tab";
  if (event.key === "Escape") update({ notices: [] });
  const run = actionOf(event);
  const isHeldButton = event.repeat && event.key === "Enter";
  if (run || isHeldButton) event.preventDefault();
  if (!event.repeat || event.key.startsWith("Arrow")) run?.(); // a held key must not settle track after track
}

/**
 * By the second click of a double click, another track may be under the pointer.
 * @param {MouseEvent} event
 */
function dropSecondClick(event) {
  const target = /** @type {Element} */ (event.target);
  if (event.detail > 1 && !target.closest("[data-repeats], input, label")) {
    event.preventDefault();
    event.stopPropagation();
  }
  for (const menu of document.querySelectorAll(".menu[open]"))
    if (!menu.contains(target)) menu.removeAttribute("open");
}

export function listenToInput() {
  listenToGroups();
  addEventListener("keydown", onKey);
  addEventListener(
    "keyup",
    (event) => event.key === " " && actionOf(event) && event.preventDefault(),
  );
  addEventListener("pointerdown", () => (wasTabbed = false));
  addEventListener("click", dropSecondClick, { capture: true });
}
