// Joins the controls to the filters, and the filters to the wheel, the map and the table.

function toggle(chosen, value) {
  if (!chosen.delete(value)) chosen.add(value);
  refresh();
}

// A button for each of `values`. Returns the function that brings their counts up to date.
function buildChips(container, chosen, values, contentOf) {
  const chips = values.map((value) => {
    const chip = element("button", "", ...contentOf(value), " ", element("small"));
    chip.addEventListener("click", () => toggle(chosen, value));
    return chip;
  });
  container.append(...chips);
  return (countOf) =>
    chips.forEach((chip, index) => {
      chip.lastChild.textContent = `(${number(countOf(values[index]) ?? 0)})`;
      chip.setAttribute("aria-pressed", chosen.has(values[index]));
    });
}

function buildClusters() {
  const present = new Set(tracks.cluster);
  const ids = [...clusterLabels.keys()].filter((id) => present.has(id));
  const content = (id) => [clusterDot(id), `${id} · ${clusterLabels.get(id)}`];
  const show = buildChips(byId("clusters"), filters.clusters, ids, content);
  const steps = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };
  rove([...byId("clusters").children], (index, pressed) => index + steps[pressed]);
  if (data.method) {
    byId("groups-heading").append(` by ${data.method}`);
  } else {
    const advice = ["None yet, so the map is coloured by key. Run ", element("code", "", "tonal cluster"), "."];
    byId("clusters").append(element("p", "", ...advice));
  }
  return show;
}

function refresh() {
  const selection = applyFilters();
  showWheel(selection);
  showMap(selection);
  showClusters((id) => selection.counts.clusters.get(id));
  showLooks((look) => selection.counts.looks[look]);
  table.show(selection);
  const found = table.rows().length;
  const all = counted(allRows.length, "track");
  byId("found").textContent = found === allRows.length ? all : `${number(found)} of ${all}`;
  byId("download").disabled = !found;
}

function clearFilters() {
  for (const chosen of [filters.keys, filters.clusters, filters.looks]) chosen.clear();
  byId("search").value = "";
  byId("mixing").checked = false;
  readFields();
}

function readFields() {
  filters.words = fold(byId("search").value).split(/\s+/).filter(Boolean);
  filters.mixing = byId("mixing").checked;
  refresh();
}

let playlistUrl;
function download() {
  URL.revokeObjectURL(playlistUrl);
  playlistUrl = URL.createObjectURL(new Blob([playlist(table.rows())], { type: "audio/x-mpegurl" }));
  Object.assign(element("a"), { href: playlistUrl, download: "selection.m3u" }).click();
}

function totals() {
  const minutes = Math.round(tracks.seconds.reduce((sum, seconds) => sum + seconds, 0) / 60);
  const length = minutes < 120 ? counted(minutes, "minute") : counted(Math.round(minutes / 60), "hour");
  const doubtful = allRows.filter((row) => isUnsure(row) || isMistagged(row)).length;
  return `${counted(allRows.length, "track")} · ${length} · ${number(doubtful)} worth a look`;
}

const showWheel = buildWheel((key) => toggle(filters.keys, key));
const showMap = buildMap();
const showClusters = buildClusters();
const showLooks = buildChips(byId("looks"), filters.looks, [...LOOKS.keys()], (look) => [LOOKS[look].label]);
const table = buildTable();
byId("totals").textContent = totals();
byId("search").addEventListener("input", readFields);
byId("mixing").addEventListener("change", readFields);
byId("clear").addEventListener("click", clearFilters);
byId("download").addEventListener("click", download);
readFields();
