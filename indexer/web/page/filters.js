// The tracks that the filters leave.

import { allRows, fold, hasKey, isMistagged, isUnsure, keys, searchTextOf, tracks } from "./library.js";

export const LOOKS = [
  { label: "Unsure", applies: isUnsure },
  { label: "Tag disagrees", applies: isMistagged },
  { label: "No key", applies: (row) => !hasKey(row) },
];

export const filters = {
  keys: new Set(),
  clusters: new Set(),
  looks: new Set(),
  mixing: false,
  search: "",
  slowest: "",
  fastest: "",
};

// Each control counts the tracks that pass all the other filters: what a click on it would give.
export function applyFilters() {
  const wanted = new Set(
    [...filters.keys].flatMap((key) => (filters.mixing ? keys[key].compatible : [key])),
  );
  const words = fold(filters.search).split(/\s+/).filter(Boolean);
  const byTempo = filters.slowest || filters.fastest;
  const [slowest, fastest] = [Number(filters.slowest) || 1, Number(filters.fastest) || Infinity];
  const looks = [...filters.looks].map((look) => LOOKS[look]);
  const counts = { keys: keys.map(() => 0), clusters: new Map(), looks: LOOKS.map(() => 0) };
  const selected = new Uint8Array(allRows.length);
  for (const row of allRows) {
    if (byTempo && !(slowest <= tracks.tempo[row] && tracks.tempo[row] <= fastest)) continue;
    if (words.length && !words.every((word) => searchTextOf(row).includes(word))) continue;
    const key = tracks.key[row];
    const cluster = tracks.cluster[row];
    const byKey = !wanted.size || wanted.has(key);
    const byCluster = !filters.clusters.size || filters.clusters.has(cluster);
    const byLook = !looks.length || looks.some((look) => look.applies(row));
    if (byCluster && byLook && key >= 0) counts.keys[key]++;
    if (byKey && byLook) counts.clusters.set(cluster, (counts.clusters.get(cluster) ?? 0) + 1);
    if (byKey && byCluster) LOOKS.forEach((look, index) => (counts.looks[index] += look.applies(row)));
    selected[row] = byKey && byCluster && byLook;
  }
  return { selected, counts, wanted };
}
