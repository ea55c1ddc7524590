// The start of the page, and the keys that work everywhere.

import { byId } from "../page/dom.js";
import { buildBrowsing } from "./browsing.js";
import "./find.js";
import { follow, library, readLibrary } from "./follow.js";
import { STEP, seekBy, togglePause } from "./player.js";
import { buildSet } from "./set.js";
import { buildSettling } from "./settle.js";
import { buildTagging } from "./tagging.js";
import { currentView, showView } from "./views.js";

function search() {
  if (currentView().name !== "library") byId("to-library").click();
  requestAnimationFrame(() => byId("search").select());
}

const EVERYWHERE = {
  " ": togglePause,
  arrowleft: () => seekBy(-STEP),
  arrowright: () => seekBy(STEP),
  "/": search,
};

function onKey(event) {
  const key = event.key.toLowerCase();
  const isTyping = event.target.matches("select, input:not([type='range'], [type='checkbox'])");
  const isPressing = key === " " && event.target.matches("button, summary, [type='checkbox']");
  if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey || isTyping || isPressing) return;
  const run = currentView().press?.(key) || EVERYWHERE[key];
  if (!run) return;
  event.preventDefault();
  if (!event.repeat || key.startsWith("arrow")) run(); // a held key must not settle track after track
}

async function start() {
  await readLibrary();
  for (const build of [buildBrowsing, buildSet, buildSettling, buildTagging]) build();
  showView();
  library.addEventListener("change", showView);
  addEventListener("keydown", onKey);
  follow();
}

start();
