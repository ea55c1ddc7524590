// What the user does in Settle: the queue, the choices, the taps, and the chord that sounds.

import { rowOf } from "../shared/library.js";
import { memo } from "../shared/store.js";
import { submit, takeBack } from "./outbox.js";
import { detailsOf, play } from "./player.js";
import { go } from "./routing.js";
import { state, update } from "./state.js";
import { tappedTempo } from "./tapping.js";
import { silence, soundChord } from "./tones.js";

/** @import { State } from "./state.js" */

const START = 0.2; // of the track's length: past the introduction
const TAPS_END_MS = 1800; // a longer gap would be under 34 BPM

/** @type {(changes: Partial<State["settling"]>) => void} */
const change = (changes) => update({ settling: { ...state.settling, ...changes } });

/** @type {(library: State["library"], pending: State["pending"]) => number[]} */
const openRows = memo(({ tracks }, pending) => {
  const chosen = new Set(pending.filter(({ kind }) => kind === "key").map(({ id }) => id));
  return [...tracks.id.keys()].filter(
    (row) =>
      (tracks.unsure[row] || tracks.mismatched[row]) &&
      !tracks.corrected[row] &&
      !chosen.has(tracks.id[row]),
  );
});

/** The rows whose key is unsure, or is not the one in their tag. */
export const queue = () => openRows(state.library, state.pending);

/** The surest come first, as they are the quickest to settle, and the skipped last. */
function moveOn() {
  const { id, confidence } = state.library.tracks;
  const skipped = new Map(state.settling.skipped.map((each, place) => [each, place + 1]));
  const worth = (/** @type {number} */ row) => confidence[row] - 2 * (skipped.get(id[row]) ?? 0);
  const row = queue().reduce((best, each) => (worth(each) > worth(best) ? each : best), queue()[0]);
  go("settle", { id: row === undefined ? "" : String(id[row]) }, { replace: true });
}

/** @param {number} key */
export function choose(key) {
  keepTaps();
  submit({ kind: "key", id: state.settling.id, key });
  moveOn();
}

export function skipTrack() {
  change({ skipped: [...state.settling.skipped, state.settling.id] });
  moveOn();
}

/** @param {"halve" | "double"} kind */
export function scaleTempo(kind) {
  keepTaps();
  submit({ kind, id: state.settling.id });
}

/** @type {(key: number | null) => void} */
export const hear = (key) => change({ heard: key === state.settling.heard ? null : key });

export function tap() {
  const taps = [...state.settling.taps, performance.now()];
  change({ taps });
  setTimeout(() => taps === state.settling.taps && keepTaps(), TAPS_END_MS);
}

export const dropTaps = () => change({ taps: [] });

export function keepTaps() {
  const bpm = tappedTempo(state.settling.taps);
  if (bpm) submit({ kind: "tempo", id: state.settling.id, bpm });
  dropTaps();
}

/** The taps are the last thing that was done, if there are any. */
export const takeBackLast = () => (state.settling.taps.length ? dropTaps() : takeBack("choice"));

const sound = memo((/** @type {number | null} */ key, /** @type {number | undefined} */ cents) =>
  key === null || cents === undefined ? silence() : soundChord(key, cents),
);

/** After every update: a track that comes up starts to play, and the chord is the one asked for. */
export function followSettling() {
  const isShown = state.view === "settle";
  const row = isShown ? rowOf(state.library, Number(state.params.settle.id)) : undefined;
  const id = row === undefined ? 0 : state.library.tracks.id[row];
  if (isShown && !id && queue().length) return moveOn();
  if (id !== state.settling.id) {
    keepTaps();
    change({ id, heard: null });
    if (row !== undefined && id !== state.cue?.id)
      play({ id, start: START * state.library.tracks.duration[row] });
    else if (row !== undefined) update({ cue: { id } }); // its queue must not go on to another track
  }
  sound(state.settling.heard, id ? detailsOf(id).value?.tuning : undefined);
}
