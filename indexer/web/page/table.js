// The table of tracks. Only one page of it is ever in the document.

import { COLUMNS, cellsOf } from "./columns.js";
import { byId, element, number } from "./dom.js";
import { allRows, data } from "./library.js";

const PAGE_ROWS = 50;

export const sorting = { sort: "", reverse: false, page: 1 };

function sortedRows() {
  if (!sorting.sort) return allRows;
  const [ranks, direction] = [allRows.map(COLUMNS[sorting.sort].rank), sorting.reverse ? -1 : 1];
  const compare = (a, b) => (ranks[a] < ranks[b] ? -direction : ranks[a] > ranks[b] ? direction : 0);
  const ranked = allRows.filter((row) => ranks[row] !== null).sort(compare);
  return ranked.concat(allRows.filter((row) => ranks[row] === null));
}

// `changed` is told of a new sort or page. `fill` puts rows, each with its cells, into the table.
// Returns the function that shows a selection, and gives its rows in the table's order.
export function buildTable(changed, fill) {
  let sorted = {};

  const headings = Object.entries(COLUMNS).map(([name, column]) => {
    const heading = element("th", name, element("button", "", column.heading));
    heading.scope = "col";
    heading.addEventListener("click", () =>
      changed({ sort: name, reverse: sorting.sort === name && !sorting.reverse, page: 1 }),
    );
    return heading;
  });
  byId("table").tHead.rows[0].append(...headings);
  byId("previous").addEventListener("click", () => changed({ page: sorting.page - 1 }));
  byId("next").addEventListener("click", () => changed({ page: sorting.page + 1 }));
  byId("page").addEventListener("change", (event) => changed({ page: event.target.valueAsNumber }));

  function showPage(rows, names) {
    const pages = Math.max(1, Math.ceil(rows.length / PAGE_ROWS));
    const page = (sorting.page = Math.min(Math.max(Math.trunc(sorting.page) || 1, 1), pages));
    const visible = rows.slice((page - 1) * PAGE_ROWS, page * PAGE_ROWS);
    fill(byId("table").tBodies[0], visible.map((row) => ({ row, cells: cellsOf(row, names) })));
    byId("paging").hidden = pages === 1;
    Object.assign(byId("page"), { value: page, max: pages });
    byId("pages").textContent = number(pages);
    // Not `disabled`, which would drop the keyboard's focus on reaching the last page.
    byId("previous").setAttribute("aria-disabled", page === 1);
    byId("next").setAttribute("aria-disabled", page === pages);
  }

  return ({ selected }) => {
    const { sort, reverse } = sorting;
    if (sorted.data !== data || sorted.sort !== sort || sorted.reverse !== reverse) {
      sorted = { data, sort, reverse, rows: sortedRows() };
    }
    for (const heading of headings) {
      heading.hidden = heading.className === "cluster" && !data.method;
      heading.ariaSort = heading.className === sort ? (reverse ? "descending" : "ascending") : null;
    }
    const rows = sorted.rows.filter((row) => selected[row]);
    showPage(rows, headings.filter((heading) => !heading.hidden).map((heading) => heading.className));
    return rows;
  };
}
