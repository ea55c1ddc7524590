// Rows of tracks that can be played and acted on.

import { cellOf } from "../shared/columns.js";
import { h } from "../shared/dom.js";
import { ITEM } from "../shared/focus.js";
import { titleOf } from "../shared/library.js";
import { icon, keyChip } from "../shared/widgets.js";
import { isCued, playOrPause } from "./player.js";
import { go } from "./routing.js";
import { addToSet, currentSet } from "./sets.js";
import { state } from "./state.js";

/**
 * @import { Child, Described, Props } from "../shared/dom.js"
 * @import { Cue } from "./state.js"
 *
 * @typedef {object} Action
 * @property {string} hint
 * @property {string} key That does the same, as in "F" or "Shift+ArrowUp".
 * @property {Child} [label] Without one it has no button.
 * @property {string} [class]
 * @property {() => unknown} run
 */

/** @type {(id: number) => Record<"open" | "find" | "check" | "add", Action>} */
export function actionsOn(id) {
  const isInSet = currentSet()?.ids.includes(id);
  return {
    open: {
      hint: "Open the track",
      key: "I",
      label: icon("info"),
      run: () => go("track", { id: String(id) }),
    },
    find: {
      hint: "Find tracks like it",
      key: "F",
      label: icon("find"),
      class: "optional",
      run: () => findLike(id),
    },
    check: {
      hint: "Check its key and tempo",
      key: "C",
      run: () => go("settle", { id: String(id) }),
    },
    add: {
      hint: "Add to the set",
      key: "S",
      label: icon(isInSet ? "done" : "add"),
      class: isInSet ? "added" : "",
      run: () => addToSet([id]),
    },
  };
}

/** @type {(id: number, by?: string) => void} */
export const findLike = (id, by = state.params.find.by) =>
  go("find", { ...state.params.find, chords: "", more: "", id: String(id), by });

/** @type {(action: Action, title: string) => Child} */
function actionButton({ hint, key, label, run, class: name }, title) {
  const text = `${hint} (${key.replace("Arrow", "")})`;
  /** @param {MouseEvent} event */
  const onclick = (event) => {
    event.stopPropagation();
    run();
  };
  return (
    label &&
    h(
      "button",
      {
        key,
        type: "button",
        tabindex: -1,
        class: name,
        title: text,
        "aria-label": `${text}: ${title}`,
        onclick,
      },
      label,
    )
  );
}

/** @type {(row: number, cells: Child, options?: { cue?: Omit<Cue, "id">, actions?: Action[], props?: Props }) => Described} */
export function trackRow(row, cells, { cue: rest, actions, props } = {}) {
  const [id, title] = [state.library.tracks.id[row], titleOf(state.library, row)];
  const [cue, offered] = [{ id, ...rest }, actions ?? Object.values(actionsOn(id))];
  const isSounding = isCued(cue) && state.sounding;
  const hear = {
    hint: isSounding ? "Pause" : "Play",
    key: "Enter",
    label: icon(isSounding ? "pause" : "play"),
    run: () => playOrPause(cue),
  };
  return h(
    "tr",
    {
      ...ITEM,
      key: id,
      "data-id": id,
      "aria-current": isCued(cue) || undefined,
      onclick: hear.run,
      onkeydown(event) {
        const pressed = `${event.shiftKey ? "Shift+" : ""}${event.key}`.toLowerCase();
        const action = [hear, ...offered].find(({ key }) => key.toLowerCase() === pressed);
        if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
        event.preventDefault();
        // A held key must not remove track after track.
        if (!event.repeat || pressed.includes("arrow")) action.run();
      },
      ...props,
    },
    h("td", { class: "play" }, actionButton(hear, title)),
    cells,
    h(
      "td",
      { class: "actions" },
      offered.map((action) => actionButton(action, title)),
    ),
  );
}

/** @type {(row: number, names: string[]) => Described[]} */
export const cellsOf = (row, names) => names.map((name) => cellOf(state.library, row, name));

/**
 * With the keys that the track opens and closes in, if those differ. Mixing goes by them.
 * @type {(row: number) => Described}
 */
function mixingKeyCell(row) {
  const { tracks, keys } = state.library;
  const ends = [tracks.opening_key[row], tracks.closing_key[row]];
  const changes = ends.every((key) => key >= 0) && ends.some((key) => key !== tracks.key[row]);
  if (!changes) return cellOf(state.library, row, "key");
  const [opening, closing] = ends.map((key) => keys[key].camelot);
  const note = h(
    "small",
    { title: `It opens in ${opening} and closes in ${closing}` },
    `${opening} → ${closing}`,
  );
  return h("td", { class: "key", key: "key" }, keyChip(state.library, tracks.key[row]), note);
}

/**
 * What a DJ reads of a track to judge a mix.
 * @type {(row: number) => Described[]}
 */
export const mixingCells = (row) => [
  ...cellsOf(row, ["title"]),
  mixingKeyCell(row),
  ...cellsOf(row, ["tempo", "energy"]),
];

/**
 * `columns` are fields of a track, or the headings of other columns by their names.
 * @type {(props: Props, columns: (string | string[])[], rows: Child) => Described}
 */
export function trackTable(props, columns, rows) {
  const headings = columns.map((each) =>
    typeof each === "string" ? [each, state.library.headings[each]] : each,
  );
  const head = [["play", ""], ...headings, ["actions", ""]].map(([name, text]) =>
    h("th", { class: name, scope: "col" }, text),
  );
  return h(
    "div",
    { class: "table" },
    h(
      "table",
      { class: "tracks", ...props },
      h("thead", {}, h("tr", {}, head)),
      h("tbody", { "data-group": "list" }, rows),
    ),
  );
}
