// The table of all the tracks that pass. Only one page of it is ever in the document.

import { allColumns, cellOf } from "./columns.js";
import { h } from "./dom.js";
import { ITEM, focusSoon } from "./focus.js";
import { number } from "./text.js";
import { button, dropdown } from "./widgets.js";

/**
 * @import { Child, Described } from "./dom.js"
 * @import { Browsing } from "./browse.js"
 */

const PAGE_ROWS = 50;

/** @type {(browsing: Browsing, field: string) => Child} */
function sortButton({ library, query, change }, field) {
  if (!library.ranks[field]) return library.headings[field];
  const isSorted = query.sort === field;
  const sort = () => change({ sort: field, reverse: isSorted && !query.reverse ? "1" : "" });
  const way = isSorted && (query.reverse ? "descending" : "ascending");
  return button(library.headings[field], sort, { ...ITEM, "data-sorts": field, class: way });
}

/** @type {(browsing: Browsing, name: string) => Described} */
function heading(browsing, name) {
  const fields = name === "title" ? ["title", "artist"] : [name];
  const way = fields.includes(browsing.query.sort)
    ? browsing.query.reverse
      ? "descending"
      : "ascending"
    : undefined;
  const album = name === "title" && h("span", { class: "stacked" }, sortButton(browsing, "album"));
  return h(
    "th",
    { key: name, class: name, scope: "col", "aria-sort": way },
    fields.map((field) => sortButton(browsing, field)),
    album,
  );
}

/**
 * For a narrow screen, which has no room for the headings.
 * @type {(browsing: Browsing) => Described}
 */
export function sortMenu({ library, query, change }) {
  const options = Object.entries(library.headings)
    .filter(([field]) => library.ranks[field])
    .flatMap(([field, text]) => [
      [`${field} `, `${text} ↑`],
      [`${field} 1`, `${text} ↓`],
    ]);
  const sort = (/** @type {string} */ value) =>
    change({ sort: value.split(" ")[0], reverse: value.split(" ")[1] });
  const value = `${query.sort ?? ""} ${query.reverse ?? ""}`;
  return dropdown([[" ", "By folder"], ...options], value, sort, {
    id: "sort",
    "aria-label": "Order",
  });
}

/**
 * `turn` gets the number of another page.
 * @type {(page: number, pages: number, turn: (page: number) => void) => Child}
 */
export function pager(page, pages, turn) {
  const box = h("input", {
    type: "number",
    min: 1,
    max: pages,
    initial: String(page),
    onchange: (event) => turn(Number(event.currentTarget.value)),
  });
  return (
    pages > 1 &&
    h(
      "nav",
      { class: "bar paging", "aria-label": "Pages" },
      button("Previous", () => turn(page - 1), { off: page === 1 }),
      h("label", {}, "Page ", box, ` of ${number(pages)}`),
      button("Next", () => turn(page + 1), { off: page === pages }),
    )
  );
}

/** @type {(asked: string | undefined, pages: number) => number} */
export const pageWithin = (asked, pages) =>
  Math.max(1, Math.min(Math.trunc(Number(asked)) || 1, pages));

/** @type {(browsing: Browsing, rows: number[]) => Child} */
export function libraryTable(browsing, rows) {
  const { library, query, change, playable } = browsing;
  const pages = Math.ceil(rows.length / PAGE_ROWS);
  const [page, names] = [pageWithin(query.page, pages), allColumns(library)];
  const lines = rows.slice((page - 1) * PAGE_ROWS, page * PAGE_ROWS).map((row) => {
    const cells = names.map((name) => cellOf(library, row, name));
    return playable
      ? playable(row, cells)
      : h("tr", { ...ITEM, key: row, "data-id": library.tracks.id[row] }, cells);
  });
  const headings = [
    playable && h("th", { class: "play" }),
    names.map((name) => heading(browsing, name)),
    playable && h("th", { class: "actions" }),
  ];
  const turn = (/** @type {number} */ next) => {
    change({ page: String(next) });
    document.querySelector("h1")?.scrollIntoView({ block: "end" });
    focusSoon("#table tbody tr");
  };
  return [
    h(
      "table",
      { id: "table", class: "tracks", "aria-label": "Tracks" },
      h("thead", { "data-group": "" }, h("tr", {}, headings)),
      h("tbody", { "data-group": "list" }, lines),
    ),
    !rows.length && h("p", { class: "nothing" }, "No track passes the filters."),
    pager(page, pages, turn),
  ];
}
