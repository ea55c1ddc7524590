// Joins the controls to the filters, and the filters to the wheel, the map and the table.

import { clusterName } from "./columns.js";
import { byId, counted, download, element, number, rove } from "./dom.js";
import { BOXES, REVIEW_FILTERS, applyFilters, filters } from "./filters.js";
import { allRows, clusterLabels, data, playlist, tracks } from "./library.js";
import { buildMap } from "./map.js";
import { buildTable, sorting } from "./table.js";
import { buildWheel } from "./wheel.js";

// A button for each of `values`. Returns the function that brings their counts up to date.
function buildChips(container, chosen, values, contentOf, toggle) {
  const chips = values.map((value) => {
    const chip = element("button", "", ...contentOf(value), " ", element("small"));
    chip.addEventListener("click", () => toggle(chosen, value));
    return chip;
  });
  container.replaceChildren(...chips);
  return (countOf) =>
    chips.forEach((chip, index) => {
      chip.lastChild.textContent = `(${number(countOf(values[index]) ?? 0)})`;
      chip.setAttribute("aria-pressed", chosen.has(values[index]));
    });
}

function buildClusters(ids, toggle) {
  const show = buildChips(byId("clusters"), filters.clusters, ids, clusterName, toggle);
  const steps = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };
  rove([...byId("clusters").children], (index, pressed) => index + steps[pressed]);
  byId("groups-heading").textContent = data.method ? `Clusters by ${data.method}` : "Clusters";
  if (!data.method) {
    const advice = ["None yet, so the map is coloured by key. Run ", element("code", "", "tonal cluster"), "."];
    byId("clusters").append(element("p", "", ...advice));
  }
  return show;
}

const plainRows = (body, rows) => body.replaceChildren(...rows.map(({ cells }) => element("tr", "", ...cells)));

// `changed` is told of each change that the user makes, and whether it was typed. `fill` is the
// table's. Returns the function that shows the data as the filters and the sorting stand.
export function buildBrowser({ changed = () => {}, fill = plainRows } = {}) {
  let rows, showClusters, clustersShown;

  function update(values, typed = false) {
    Object.assign(sorting, values);
    refresh();
    changed(typed);
  }

  function toggle(chosen, value) {
    if (!chosen.delete(value)) chosen.add(value);
    update({ page: 1 });
  }

  function refreshClusters({ counts }) {
    const present = new Set(tracks.cluster);
    const clusters = [...clusterLabels].filter(([id]) => present.has(id));
    if (clustersShown !== `${data.method} ${clusters}`) {
      clustersShown = `${data.method} ${clusters}`;
      showClusters = buildClusters(clusters.map(([id]) => id), toggle);
    }
    showClusters((id) => counts.clusters.get(id));
  }

  function refresh() {
    for (const id of filters.clusters) if (!clusterLabels.has(id)) filters.clusters.delete(id);
    const selection = applyFilters();
    for (const name of BOXES) if (byId(name).value !== filters[name]) byId(name).value = filters[name];
    byId("mixing").checked = filters.mixing;
    showWheel(selection);
    showMap(selection);
    refreshClusters(selection);
    showReviews((review) => selection.counts.reviews[review]);
    rows = showTable(selection);
    const all = counted(allRows.length, "track");
    byId("found").textContent = rows.length === allRows.length ? all : `${number(rows.length)} of ${all}`;
    byId("download").disabled = !rows.length;
    return rows;
  }

  const showWheel = buildWheel((key) => toggle(filters.keys, key));
  const showMap = buildMap();
  const showReviews = buildChips(byId("reviews"), filters.reviews, [...REVIEW_FILTERS.keys()], (review) => [REVIEW_FILTERS[review].label], toggle);
  const showTable = buildTable(update, fill);
  byId("scale").append(...data.scales.map((name) => new Option(name[0].toUpperCase() + name.slice(1), name)));
  for (const name of BOXES) {
    byId(name).addEventListener("input", () => {
      filters[name] = byId(name).value;
      update({ page: 1 }, name !== "scale");
    });
  }
  byId("mixing").addEventListener("change", () => {
    filters.mixing = byId("mixing").checked;
    update({ page: 1 });
  });
  byId("clear").addEventListener("click", () => {
    for (const chosen of [filters.keys, filters.clusters, filters.reviews]) chosen.clear();
    for (const name of BOXES) filters[name] = "";
    filters.mixing = false;
    update({ page: 1 });
  });
  byId("download").addEventListener("click", () =>
    download(new Blob([playlist(rows)], { type: "audio/x-mpegurl" }), "selection.m3u"),
  );
  return refresh;
}
