// The view of the whole library: the search, the filters and the table.

import { boxFor, filterFaults, filterPanel, setFilters } from "./controls.js";
import { h } from "./dom.js";
import { select } from "./filters.js";
import { focusSoon } from "./focus.js";
import { secondsOf } from "./library.js";
import { passingRows, sortedRows } from "./sorting.js";
import { libraryTable, sortMenu } from "./table.js";
import { counted, lengthInWords, number } from "./text.js";
import { button, icon, viewHeader } from "./widgets.js";

/**
 * @import { Child, Described } from "./dom.js"
 * @import { Query } from "./filters.js"
 * @import { Library, Places } from "./library.js"
 * @import { Pointing } from "./map.js"
 *
 * @typedef {object} Browsing What the report or the served page gives this view.
 * @property {Library} library
 * @property {Places} places
 * @property {Pointing} pointing
 * @property {Query} query
 * @property {(changes: Query, typedIn?: string) => void} change
 * @property {number[]} [only] The ids of the tracks that may pass at all.
 * @property {Child} [moreFields] The control for `only`.
 * @property {{ text: string, cleared: Query }[]} [moreSettings]
 * @property {(row: number, cells: Described[]) => Described} [playable] Makes a row of the table.
 */

/**
 * A change to the filters or the order leads back to the first page.
 * @type {(query: Query, changes: Query) => Query}
 */
export const changedQuery = (query, changes) =>
  Object.fromEntries(
    Object.entries({ ...query, page: "", ...changes }).filter(([, value]) => value),
  );

/**
 * The rows that pass, in the table's order.
 * @type {(library: Library, query: Query, only?: number[]) => number[]}
 */
export const listedRows = (library, query, only) =>
  passingRows(
    sortedRows(library, query.sort, Boolean(query.reverse)),
    select(library, query, only).passes,
  );

/** @type {(browsing: Browsing, title: string, actions: Child) => Child} */
export function browseView(browsing, title, actions) {
  const { library, query, change, only } = browsing;
  const [rows, total] = [listedRows(library, query, only), library.tracks.id.length];
  const found =
    rows.length === total
      ? counted(total, "track")
      : `${number(rows.length)} of ${counted(total, "track")}`;
  const search = boxFor(browsing, "words", {
    type: "search",
    placeholder: "Artist, title, album, composer or file",
    "aria-label": "Search",
    onkeydown(event) {
      if (event.key !== "ArrowDown" && event.key !== "Enter") return;
      event.preventDefault();
      focusSoon("#table tbody tr");
    },
  });
  const togglePanel = () => change({ panel: query.panel ? "" : "1", page: query.page });
  return h(
    "div",
    { id: "browse" },
    viewHeader(
      title,
      [
        h("span", { id: "found", role: "status" }, found),
        ` · ${lengthInWords(secondsOf(library, rows))}`,
      ],
      actions,
    ),
    h(
      "div",
      { id: "searching" },
      h(
        "div",
        { class: "bar" },
        search,
        button([icon("filters"), "Filters"], togglePanel, {
          id: "panel",
          "aria-expanded": Boolean(query.panel),
        }),
        sortMenu(browsing),
      ),
      setFilters(browsing),
      filterFaults(browsing),
    ),
    h("div", { id: "listing" }, libraryTable(browsing, rows)),
    filterPanel(browsing, select(library, query, only)),
  );
}
