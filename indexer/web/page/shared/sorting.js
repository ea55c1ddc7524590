// The order of the tracks, by the ranks that come with the library.

import { memo } from "./store.js";

/** @import { Library } from "./library.js" */

/** @type {(library: Library, field: string) => Int32Array} */
const ranksOf = (library, field) => Int32Array.from(library.ranks[field].split(" "), Number);

/**
 * As `listing_sql` in store/selection.py: those that lack the field come last either way, and ties
 * go by path.
 * @type {(library: Library, field: string | undefined, reverse: boolean) => number[]}
 */
export const sortedRows = memo((library, field, reverse) => {
  const rows = Array.from(library.tracks.id.keys());
  if (!field || !Object.hasOwn(library.ranks, field)) return rows;
  const way = reverse ? -1 : 1;
  const places = ranksOf(library, field).map((rank) => (rank ? way * rank : rows.length + 1));
  const [paths, starts] = [ranksOf(library, "path"), library.songStarts];
  return rows.sort(
    (a, b) => places[a] - places[b] || paths[a] - paths[b] || way * (starts[a] - starts[b]),
  );
});

/** @type {(sorted: number[], passes: Uint8Array) => number[]} */
export const passingRows = memo((sorted, passes) => sorted.filter((row) => passes[row]));
