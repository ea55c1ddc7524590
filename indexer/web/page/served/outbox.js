// The user's changes on their way to the database. The browser keeps each until it is stored, so
// neither a reload nor a stopped server loses one.

import { columnOf, rowOf, unpackedColumns } from "../shared/library.js";
import { Refusal, call, fetched, messageOf, outdateAnswers } from "./api.js";
import { tell } from "./notices.js";
import { go, remember } from "./routing.js";
import { state, update } from "./state.js";

/**
 * @import { Change } from "./state.js"
 * @typedef {{ error?: string, track?: number, set?: string }} Result
 */

const STORED = "pending ";

let isSending = false;

/** It rises as a request of changes begins and ends. A reading that spans either may be outdated. */
export let sendings = 0;

/**
 * Tokens sort by time.
 * @type {() => string}
 */
export const newToken = () =>
  `${Date.now()}-${String(state.pending.length).padStart(4, "0")}-${crypto.randomUUID().slice(0, 8)}`;

/** @param {Change} change */
export function submit(change) {
  const entry = { ...change, token: newToken(), library: state.library.served.identity };
  update({ pending: [...state.pending, entry] });
  void sendPending();
  localStorage.setItem(STORED + entry.token, JSON.stringify(entry));
}

/**
 * The request names the step that the page shows, so it cannot take back another tab's step.
 * @param {"set" | "choice"} what
 */
export function takeBack(what) {
  const last = state.work[`${what}Step`];
  if (last || state.pending.length)
    submit({ kind: `take back ${what}`, step: state.pending.length ? null : last?.step });
}

export async function sendPending() {
  const changes = state.pending;
  if (isSending || !changes.length) return;
  isSending = true;
  sendings++;
  try {
    const { results, work, tracks } = await call("changes", { changes });
    if (tracks) showCorrected(unpackedColumns(tracks));
    update({ work });
    changes.forEach((change, index) => showResult(change, results[index]));
  } catch (error) {
    const message = messageOf(error);
    if (!(error instanceof Refusal && [400, 413].includes(error.status)))
      return update({ silence: message });
    tell([`not saved: ${message}`]); // it would be refused again
  } finally {
    isSending = false;
    sendings++;
  }
  for (const { token } of changes) localStorage.removeItem(STORED + token);
  update({ pending: state.pending.slice(changes.length) });
  await sendPending();
}

/**
 * Reading the whole library again takes seconds if it is large, and these rows cannot wait.
 * @param {import("../shared/library.js").Tracks} corrected
 */
function showCorrected(corrected) {
  const { library } = state;
  const columns = Object.entries(corrected)
    .filter(([name]) => name !== "id")
    .map(([name, values]) => {
      const column = [...columnOf(library, name)];
      corrected.id.forEach((id, index) => {
        const row = rowOf(library, id);
        if (row !== undefined) column[row] = values[index];
      });
      return [name, column];
    });
  update({
    library: { ...library, tracks: { ...library.tracks, ...Object.fromEntries(columns) } },
  });
  outdateAnswers();
}

/** @type {(change: Change, result: Result) => void} */
function showResult({ kind }, { error, track, set }) {
  if (error) tell([error]);
  else if (set)
    (state.view === "set" ? go : remember)("set", { ...state.params.set, set }, { replace: true });
  else if (kind === "take back choice" && state.view === "settle")
    go("settle", { id: String(track) }, { replace: true });
  else if (["add", "create"].includes(kind) && state.view !== "set")
    tell([state.work.setStep?.action ?? ""], { isBrief: true });
}

/** Earlier releases kept one set in the browser, as bare ids. */
function takeOverOldSet() {
  const name = `set of ${state.library.served.database}`;
  const ids = JSON.parse(localStorage.getItem(name) ?? "[]");
  if (ids.length && !state.library.tracks.id.length) return; // the music may only be missing for now
  if (ids.length) submit({ kind: "create", set: newToken(), name: "From the browser", ids });
  localStorage.removeItem(name);
}

export function openOutbox() {
  const names = Object.keys(localStorage)
    .filter((name) => name.startsWith(STORED))
    .sort();
  const left = names.map((name) => JSON.parse(localStorage.getItem(name) ?? "{}"));
  update({ pending: left.filter(({ library }) => library === state.library.served.identity) });
  takeOverOldSet();
  void sendPending();
  addEventListener("pagehide", () => {
    const options = {
      method: "POST",
      body: JSON.stringify({ changes: state.pending }),
      keepalive: true,
    };
    if (state.pending.length) fetched("api/changes", options).catch(messageOf);
  });
}
