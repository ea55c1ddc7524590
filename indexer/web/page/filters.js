// The tracks that the filters leave.

import { allRows, data, fold, hasKey, isMistagged, isUnsure, keys, searchTextOf, tracks } from "./library.js";

export const REVIEW_FILTERS = [
  { label: "Unsure", applies: isUnsure },
  { label: "Tag disagrees", applies: isMistagged },
  { label: "No key", applies: (row) => !hasKey(row) },
];

const RANGES = [...document.querySelectorAll(".range")].map((boxes) => boxes.dataset.field);
// The ids of the boxes that a filter is typed into or chosen from.
export const BOXES = ["search", "genre", "scale", ...RANGES.flatMap((field) => [`${field}-from`, `${field}-to`])];

export const filters = {
  keys: new Set(),
  clusters: new Set(),
  reviews: new Set(),
  mixing: false,
  ...Object.fromEntries(BOXES.map((name) => [name, ""])),
};

// Each control counts the tracks that pass all the other filters: what a click on it would give.
export function applyFilters() {
  const wanted = new Set(
    [...filters.keys].flatMap((key) => (filters.mixing ? keys[key].compatible : [key])),
  );
  const words = fold(filters.search).split(/\s+/).filter(Boolean);
  const genre = fold(filters.genre).trim();
  const isGenre = genre && tracks.genre.texts.map((text) => fold(text).includes(genre));
  const scale = data.scales.indexOf(filters.scale);
  const ranges = RANGES.map((field) => [tracks[field], filters[`${field}-from`], filters[`${field}-to`]])
    .filter(([, from, to]) => from || to)
    .map(([values, from, to]) => [values, Number(from) || 1, Number(to) || Infinity]); // 0 is no value
  const reviews = [...filters.reviews].map((review) => REVIEW_FILTERS[review]);
  const counts = { keys: keys.map(() => 0), clusters: new Map(), reviews: REVIEW_FILTERS.map(() => 0) };
  const selected = new Uint8Array(allRows.length);
  for (const row of allRows) {
    if (ranges.some(([values, from, to]) => values[row] < from || values[row] > to)) continue;
    if (genre && !isGenre[tracks.genre.rows[row]]) continue;
    if (scale >= 0 && tracks.scale[row] !== scale) continue;
    if (words.length && !words.every((word) => searchTextOf(row).includes(word))) continue;
    const key = tracks.key[row];
    const cluster = tracks.cluster[row];
    const byKey = !wanted.size || wanted.has(key);
    const byCluster = !filters.clusters.size || filters.clusters.has(cluster);
    const byReview = !reviews.length || reviews.some((review) => review.applies(row));
    if (byCluster && byReview && key >= 0) counts.keys[key]++;
    if (byKey && byReview) counts.clusters.set(cluster, (counts.clusters.get(cluster) ?? 0) + 1);
    if (byKey && byCluster) REVIEW_FILTERS.forEach((review, index) => (counts.reviews[index] += review.applies(row)));
    selected[row] = byKey && byCluster && byReview;
  }
  return { selected, counts, wanted };
}
