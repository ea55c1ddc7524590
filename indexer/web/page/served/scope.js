// The tracks that the library's filters leave, for the views that work on them.

import { listedRows } from "../shared/browse.js";
import { settingsOf } from "../shared/controls.js";
import { h } from "../shared/dom.js";
import { memo } from "../shared/store.js";
import { counted, number } from "../shared/text.js";
import { linkTo } from "./routing.js";
import { state } from "./state.js";

/** @import { Child } from "../shared/dom.js" */

/** @type {number[]} */
const NO_IDS = [];

const setInFilters = () => state.work.sets.find(({ id }) => id === state.params.library.set);

/** The ids of the set that the library is narrowed to, if it is. A deleted set has none. */
export const onlyIds = () =>
  state.params.library.set ? (setInFilters()?.ids ?? NO_IDS) : undefined;

export const setSettings = () =>
  state.params.library.set
    ? [{ text: `Set: ${setInFilters()?.name ?? "deleted"}`, cleared: { set: "" } }]
    : [];

const idsOf = memo((/** @type {number[]} */ ids, /** @type {number[]} */ rows) =>
  rows.map((row) => ids[row]),
);

/** In the table's order. */
export const scopeIds = () =>
  idsOf(state.library.tracks.id, listedRows(state.library, state.params.library, onlyIds()));

export const isNarrowed = () => scopeIds().length < state.library.tracks.id.length;

/** @type {() => Child} */
export function scopeInWords() {
  const all = counted(state.library.tracks.id.length, "track");
  if (!isNarrowed()) return `all ${all}`;
  const settings = [...settingsOf(state.library, state.params.library), ...setSettings()].map(
    ({ text }) => text,
  );
  return [
    `the ${number(scopeIds().length)} of ${all} that `,
    h("a", { href: linkTo("library") }, "your filters"),
    ` leave (${settings.join("; ")})`,
  ];
}
