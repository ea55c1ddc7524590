// The view of the whole library: the report's wheel, map and table, with their state in the address.

import { buildBrowser } from "../page/browse.js";
import { COLUMNS } from "../page/columns.js";
import { byId, element } from "../page/dom.js";
import { BOXES, REVIEW_FILTERS, filters } from "../page/filters.js";
import { keys, tracks } from "../page/library.js";
import { sorting } from "../page/table.js";
import { ACTIONS } from "./actions.js";
import { fillRows } from "./rows.js";
import { addToSet } from "./set.js";
import { addView, remember } from "./views.js";

const SETS = ["keys", "clusters", "reviews"];
const STORED = "filters";

function stateAsParameters() {
  const values = [
    ...SETS.map((name) => [name, [...filters[name]].join(" ")]),
    ...BOXES.map((name) => [name, filters[name]]),
    ["mixing", Number(filters.mixing)],
    ["sort", sorting.sort],
    ["reverse", Number(sorting.reverse)],
    ["page", sorting.page > 1 && sorting.page],
  ];
  return new URLSearchParams(values.filter(([, value]) => value));
}

function restore(parameters) {
  const counts = { keys: keys.length, clusters: Infinity, reviews: REVIEW_FILTERS.length };
  for (const name of SETS) {
    filters[name].clear();
    const values = parameters.get(name)?.match(/\d+/g)?.map(Number) ?? [];
    for (const value of values) if (value < counts[name]) filters[name].add(value);
  }
  for (const name of BOXES) filters[name] = parameters.get(name) ?? "";
  filters.mixing = parameters.has("mixing");
  sorting.sort = Object.hasOwn(COLUMNS, parameters.get("sort")) ? parameters.get("sort") : "";
  [sorting.reverse, sorting.page] = [parameters.has("reverse"), Number(parameters.get("page")) || 1];
  sessionStorage.setItem(STORED, parameters);
}

export function buildBrowsing() {
  let wasTyped = false;
  const refresh = buildBrowser({
    fill: (body, rows) => fillRows(body, rows.map((each) => ({ ...each, actions: ACTIONS }))),
    changed(typed) {
      remember("library", stateAsParameters(), { replace: typed && wasTyped }); // a word is one step back
      sessionStorage.setItem(STORED, stateAsParameters());
      wasTyped = typed;
    },
  });
  const headings = byId("table").tHead.rows[0];
  headings.prepend(element("th", "play"));
  headings.append(element("th", "actions"));
  const addAll = element("button", "", "Add all to the set");
  addAll.addEventListener("click", () => addToSet(refresh().map((row) => tracks.id[row])));
  byId("download").before(addAll);
  // Tagging and picking go by the filters, so those must outlast a reload in another view.
  restore(new URLSearchParams(sessionStorage.getItem(STORED) ?? ""));
  byId("to-library").hash = `#library?${stateAsParameters()}`;
  addView("library", {
    show(parameters) {
      restore(parameters);
      refresh();
    },
  });
}
