// Which view is shown. It and its state are in the address, for the back button and a reload.

import { byId } from "../page/dom.js";
import { allRows } from "../page/library.js";

const views = new Map();
const linkTo = (name) => byId(`to-${name}`);

// `show` gets the parameters, and is called again when the library changes. `leave` is optional,
// and so is `press`, which gives the function for a key of the keyboard if the view has one.
export function addView(name, view) {
  views.set(name, view);
}

export function currentView() {
  const [name, query] = location.hash.slice(1).split("?");
  const known = views.has(name) ? name : "library";
  return { name: known, parameters: new URLSearchParams(query), ...views.get(known) };
}

// Puts a state that is already shown into the address.
export function remember(name, parameters, { replace = false } = {}) {
  const query = String(new URLSearchParams(parameters));
  const hash = `#${name}${query && `?${query}`}`;
  if (hash !== location.hash) history[replace ? "replaceState" : "pushState"](null, "", hash);
  linkTo(name).hash = hash;
}

export function go(name, parameters = {}, options = {}) {
  remember(name, parameters, options);
  showView();
}

let shown;
export function showView() {
  const view = currentView();
  const entered = shown?.name !== view.name;
  if (entered) {
    shown?.leave?.();
    scrollTo(0, 0);
  }
  shown = view;
  for (const name of views.keys()) linkTo(name).ariaCurrent = name === view.name ? "page" : null;
  for (const part of document.querySelectorAll("[data-view]")) {
    part.hidden = part.dataset.view !== view.name || !allRows.length;
  }
  byId("empty").hidden = allRows.length > 0;
  document.title = `${linkTo(view.name).firstChild.textContent.trim()} - tonal`;
  if (location.hash.startsWith(`#${view.name}`)) linkTo(view.name).hash = location.hash;
  view.show(view.parameters, entered);
}

addEventListener("popstate", showView);
