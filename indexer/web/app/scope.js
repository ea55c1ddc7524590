// The tracks that the library's filters leave, for the views that work on them.

import { counted, number } from "../page/dom.js";
import { applyFilters } from "../page/filters.js";
import { allRows, tracks } from "../page/library.js";

export function scope() {
  const { selected } = applyFilters();
  const ids = tracks.id.filter((_, row) => selected[row]);
  const all = counted(allRows.length, "track");
  const text = ids.length === allRows.length ? `all ${all}` : `the ${number(ids.length)} of ${all} that your filters leave`;
  return { ids, text };
}
