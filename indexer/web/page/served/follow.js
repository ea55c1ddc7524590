// Keeps the state true to the database, which scans, the daemon, commands and other tabs change.

import { unpackedColumns } from "../shared/library.js";
import { Refusal, call, messageOf, outdateAnswers } from "./api.js";
import { sendPending, sendings } from "./outbox.js";
import { lookForFile } from "./player.js";
import { state, update } from "./state.js";

const POLL_MS = 1000;
const BUSY_POLL_MS = 250;
// The next reading waits this many times as long as the last took, which spares a large library.
const REST = 8;
const RESTARTED =
  "the server has been started again, at a new address; open the one that `tonal serve` printed";

let nextReading = 0;

/**
 * Which plan the tagging is at, and how far it has come with that.
 * @type {(run?: { plan: number, phase: string }) => string}
 */
export const stageOf = ({ plan, phase } = { plan: 0, phase: "idle" }) => `${plan}-${phase}`;

export async function readLibrary() {
  const [started, before] = [performance.now(), sendings];
  const sent = await call("library");
  nextReading = performance.now() + REST * (performance.now() - started);
  if (before !== sendings) return;
  update({ library: { ...sent, tracks: unpackedColumns(sent.tracks) } });
  outdateAnswers();
}

export async function readWork() {
  const before = sendings;
  const work = await call("work");
  if (before === sendings) update({ work });
}

/**
 * Catches up with the server. After the user's own action, it does so `atOnce`, however large the library.
 * @type {(options?: { atOnce?: boolean }) => Promise<void>}
 */
export async function catchUp({ atOnce = false } = {}) {
  try {
    const [wasClustering, activity] = [state.activity?.clustering.running, await call("activity")];
    const isDue = atOnce || wasClustering || performance.now() > nextReading;
    if (activity.fileMark !== state.work.fileMark) await readWork();
    const isChanged =
      isDue && !state.pending.length && activity.changeMark !== state.library.served.changeMark;
    if (isChanged && wasClustering) await readLibrary(); // or the news would stand over the old clusters
    if (stageOf(activity.tagging) !== stageOf(state.activity?.tagging)) outdateAnswers();
    if (JSON.stringify(activity) !== JSON.stringify(state.activity)) update({ activity });
    if (isChanged && !wasClustering) await readLibrary();
    if (state.silence) {
      update({ silence: "" });
      outdateAnswers();
    }
    lookForFile();
    await sendPending();
  } catch (error) {
    const silence = error instanceof Refusal && error.status === 403 ? RESTARTED : messageOf(error);
    if (silence !== state.silence) update({ silence });
  }
}

export async function follow() {
  if (!document.hidden) await catchUp();
  const isBusy =
    state.activity?.clustering.running ||
    ["planning", "writing"].includes(state.activity?.tagging.phase ?? "");
  setTimeout(follow, isBusy ? BUSY_POLL_MS : POLL_MS);
}
