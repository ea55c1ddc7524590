// The view and its parameters are in the address, for the back button and a reload. No element
// may have the name of a view as its id, or the browser would scroll to it.

import { state, update } from "./state.js";

/** @import { Params, View } from "./state.js" */

const STORED = "parameters"; // of all views, since tagging and picking use the library's filters
const PAUSE_MS = 1000;

/** @type {(view: View, params?: Params) => string} */
export function linkTo(view, params = state.params[view]) {
  const query = String(new URLSearchParams(params));
  return `#${view}${query && `?${query}`}`;
}

/** @type {(view: View, params: Params) => void} */
export function remember(view, params) {
  update({ params: { ...state.params, [view]: params } });
  sessionStorage.setItem(STORED, JSON.stringify(state.params));
}

/** @type {(view: View, params: Params, options?: { replace?: boolean }) => void} */
export function go(view, params, { replace = false } = {}) {
  const given = Object.fromEntries(Object.entries(params).filter(([, value]) => value));
  const hash = linkTo(view, given);
  if (hash !== location.hash) history[replace ? "replaceState" : "pushState"](null, "", hash);
  show(view, given);
}

/**
 * An option of the current view, which is no step for the back button.
 * @type {(changes: Params) => void}
 */
export const setParams = (changes) =>
  go(state.view, { ...state.params[state.view], ...changes }, { replace: true });

/** @type {(view: View, params: Params) => void} */
function show(view, params) {
  if (view !== state.view) update({ view, renaming: "" });
  remember(view, params);
}

function showAddress() {
  const [name, query] = location.hash.slice(1).split("?");
  const view = /** @type {View} */ (Object.hasOwn(state.params, name) ? name : "library");
  lastTyped = undefined;
  show(view, Object.fromEntries(new URLSearchParams(query)));
}

/** @type {{ box: string, text: string, time: number } | undefined} */
let lastTyped;

/**
 * One search is one step for the back button, however many letters it has. The next begins when the
 * text is replaced, or is cut after a pause.
 * @type {(box: string | undefined, text: string) => boolean}
 */
export function continuesTyping(box, text) {
  const [last, time] = [lastTyped, performance.now()];
  lastTyped = box ? { box, text, time } : undefined;
  if (!last || last.box !== box) return false;
  const isCutAtOnce = last.text.slice(0, -1) === text && time - last.time < PAUSE_MS;
  return text.startsWith(last.text) || isCutAtOnce;
}

export function followAddress() {
  update({ params: { ...state.params, ...JSON.parse(sessionStorage.getItem(STORED) ?? "{}") } });
  addEventListener("popstate", showAddress);
  showAddress();
}
