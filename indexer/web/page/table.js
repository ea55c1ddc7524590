// The table of tracks. Only one page of it is ever in the document.

const PAGE_ROWS = 50;

function clock(seconds) {
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  const two = (value) => String(value).padStart(2, "0");
  return `${hours ? `${hours}:${two(minutes)}` : minutes}:${two(seconds % 60)}`;
}

function titleCell(row) {
  const notes = [];
  if (isMistagged(row)) notes.push(`Tagged ${keys[tracks.tagged[row]].name}`);
  if (isUnsure(row) && tracks.runnerUp[row] >= 0) notes.push(`May be ${keys[tracks.runnerUp[row]].name}`);
  return [
    titleOf(row),
    element("small", "byline", artistOf(row)),
    element("small", "note", notes.join(". ")),
  ];
}

function clusterCell(row) {
  const id = tracks.cluster[row];
  return id ? [clusterDot(id), `${id} · ${clusterLabels.get(id) ?? ""}`] : [];
}

const keyOf = (row) => keys[tracks.key[row]];
const textColumn = (heading, textOf) => ({
  heading,
  cell: (row) => [textOf(row)],
  rank: (row) => fold(textOf(row)) || null,
});

// A rank of null puts a track last, whichever way the column is sorted.
const COLUMNS = [
  { ...textColumn("Title", titleOf), cell: titleCell },
  textColumn("Artist", artistOf),
  textColumn("Album", albumOf),
  {
    heading: "Key",
    cell: (row) => [hasKey(row) ? `${keyOf(row).camelot} ${keyOf(row).name}` : "none"],
    rank: (row) => (hasKey(row) ? 2 * hourOf(keyOf(row)) + (ringOf(keyOf(row)) === "B") : null),
  },
  {
    heading: "Sure",
    cell: (row) => (hasKey(row) ? [tracks.corrected[row] ? "yours" : `${tracks.percent[row]}%`] : []),
    rank: (row) => (hasKey(row) ? tracks.percent[row] : null),
  },
  { heading: "Time", cell: (row) => [clock(tracks.seconds[row])], rank: (row) => tracks.seconds[row] },
  ...(data.method ? [{ heading: "Cluster", cell: clusterCell, rank: (row) => tracks.cluster[row] || null }] : []),
];

function sortedRows(column, direction) {
  const ranks = (column.ranks ??= allRows.map(column.rank));
  const compare = (a, b) => (ranks[a] < ranks[b] ? -direction : ranks[a] > ranks[b] ? direction : 0);
  const ranked = allRows.filter((row) => ranks[row] !== null).sort(compare);
  return ranked.concat(allRows.filter((row) => ranks[row] === null));
}

function tableRow(row) {
  const cells = COLUMNS.map(({ heading, cell }) => element("td", heading.toLowerCase(), ...cell(row)));
  cells[0].title = pathOf(row);
  return element("tr", "", ...cells);
}

// `show` takes a selection; `rows` gives it back in the table's order.
function buildTable() {
  let order = allRows;
  let selected, rows, page;

  function turnTo(wanted) {
    const pages = Math.max(1, Math.ceil(rows.length / PAGE_ROWS));
    page = Math.min(Math.max(Math.trunc(wanted) || 1, 1), pages);
    const visible = rows.slice((page - 1) * PAGE_ROWS, page * PAGE_ROWS);
    document.querySelector("tbody").replaceChildren(...visible.map(tableRow));
    document.querySelector("nav").hidden = pages === 1;
    Object.assign(byId("page"), { value: page, max: pages });
    byId("pages").textContent = number(pages);
    // Not `disabled`, which would drop the keyboard's focus on reaching the last page.
    byId("previous").setAttribute("aria-disabled", page === 1);
    byId("next").setAttribute("aria-disabled", page === pages);
  }

  function refill() {
    rows = order.filter((row) => selected[row]);
    turnTo(1);
  }

  const headings = COLUMNS.map((column) => {
    const heading = element("th", column.heading.toLowerCase(), element("button", "", column.heading));
    heading.scope = "col";
    heading.addEventListener("click", () => {
      const descending = heading.getAttribute("aria-sort") === "ascending";
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", descending ? "descending" : "ascending");
      order = sortedRows(column, descending ? -1 : 1);
      refill();
    });
    return heading;
  });
  document.querySelector("thead tr").append(...headings);
  byId("previous").addEventListener("click", () => turnTo(page - 1));
  byId("next").addEventListener("click", () => turnTo(page + 1));
  byId("page").addEventListener("change", (event) => turnTo(event.target.valueAsNumber));

  return {
    rows: () => rows,
    show(selection) {
      selected = selection.selected;
      refill();
    },
  };
}
