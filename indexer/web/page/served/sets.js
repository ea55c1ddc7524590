// The set that the user is working on.

import { number } from "../shared/text.js";
import { tell } from "./notices.js";
import { newToken, submit } from "./outbox.js";
import { remember, setParams } from "./routing.js";
import { state } from "./state.js";

const LONGEST_SET = 2000;

/** The chosen one, or else the last that was changed. */
export const currentSet = () =>
  state.work.sets.find(({ id }) => id === state.params.set.set) ?? state.work.sets.at(0);

export const nameForToday = () => `Set ${new Date().toLocaleDateString("sv")}`; // Sweden writes 2031-12-24

/** @type {(ids: number[]) => boolean} */
function fits(ids) {
  if (ids.length > LONGEST_SET)
    tell([
      `a set has at most ${number(LONGEST_SET)} tracks; filter them, or let the Sets view pick some`,
    ]);
  return ids.length <= LONGEST_SET;
}

/** @type {(name: string, ids: number[]) => void} */
export function createSet(name, ids) {
  if (!fits(ids)) return;
  const set = newToken();
  submit({ kind: "create", set, name, ids });
  if (state.view === "set") setParams({ set });
  else remember("set", { ...state.params.set, set });
}

/** @param {number[]} ids */
export function addToSet(ids) {
  const set = state.pending.findLast(({ kind }) => kind === "create")?.set ?? currentSet()?.id;
  const known = state.pending.length ? undefined : currentSet();
  if (known && ids.every((id) => known.ids.includes(id)))
    tell([`that is in "${known.name}" already`], { isBrief: true });
  else if (!set) createSet(nameForToday(), ids);
  else if (fits(ids)) submit({ kind: "add", set, ids });
}
