// The sound: one track at a time. The state follows the audio element.

import { byId } from "../shared/dom.js";
import { rowOf } from "../shared/library.js";
import { ask, call, fetched, messageOf, outdate } from "./api.js";
import { state, update } from "./state.js";

/**
 * @import { Answer } from "./api.js"
 * @import { Cue } from "./state.js"
 *
 * @typedef {object} Details As web/server/tracks.py sends them.
 * @property {string | null} absent Why there is no file, if there is none.
 * @property {string | null} warning
 * @property {string} place
 * @property {number} duration
 * @property {number} detectedKey
 * @property {string | null} noKeyReason
 * @property {string[]} evidence
 * @property {string} titleRemark
 * @property {string} tempoRemark
 * @property {string} tuningRemark
 * @property {number} tuning
 * @property {number[]} notes
 * @property {[number, number][]} sections Each a start and a key.
 * @property {[number, string | null][]} chords Each a start and a symbol.
 * @property {string[] | null} progression
 * @property {string[]} progressionChords
 */

export const STEP = 5; // seconds that an arrow key seeks by
const TICKS_A_SECOND = 10;

const audio = /** @type {HTMLAudioElement} */ (byId("audio"));

/** @type {(id: number) => Answer<Details>} */
export const detailsOf = (id) => ask(`tracks/${id}`);

// A refusal to play comes as an error event too, or means that the user has not yet touched the page.
const resume = () => audio.play().catch(() => {});

/** @type {(id: number, time: number, converted: boolean) => void} */
function loadSound(id, time, converted) {
  audio.src = `audio/${id}${converted ? "?convert" : ""}`;
  audio.currentTime = time;
  void resume();
}

/** @param {Cue} cue */
export function play(cue) {
  const [isLoaded, time] = [cue.id === state.cue?.id && !audio.error, cue.start ?? 0];
  update({ cue, time, trouble: "" });
  if (!isLoaded) return loadSound(cue.id, time, false);
  audio.currentTime = time;
  void resume();
}

export function togglePause() {
  if (state.cue && audio.error) play({ ...state.cue, start: state.time });
  else if (state.cue && audio.paused) void resume();
  else audio.pause();
}

/**
 * Whether it is what plays. A passage is not the same as its whole track.
 * @type {(cue: Cue) => boolean}
 */
export const isCued = ({ id, start }) =>
  id === state.cue?.id && (start === undefined || start === state.cue.start);

/** @type {(cue: Cue) => void} */
export const playOrPause = (cue) => (isCued(cue) ? togglePause() : play(cue));

/** @param {number} time */
export function seek(time) {
  if (!state.cue) return;
  audio.currentTime = Math.max(0, time);
  update({ time: Math.max(0, time) });
}

/**
 * From this moment of a track, which keeps its queue if it is playing.
 * @type {(id: number, start: number) => void}
 */
export const playFrom = (id, start) => play({ ...(id === state.cue?.id && state.cue), id, start });

/**
 * The next track in the queue, or the one before, that is still in the library.
 * @type {(step: 1 | -1) => Cue | undefined}
 */
export function neighbourInQueue(step) {
  if (!state.cue) return;
  const { id, queue, set } = state.cue;
  const ids = state.work.sets.find((each) => each.id === set)?.ids ?? queue ?? [];
  const isPresent = (/** @type {number} */ each) => rowOf(state.library, each) !== undefined;
  const place = ids.indexOf(id);
  if (place < 0 || !isPresent(id)) return;
  for (let next = place + step; next >= 0 && next < ids.length; next += step) {
    if (isPresent(ids[next])) return { id: ids[next], queue, set };
  }
}

/** @param {1 | -1} step */
export function skip(step) {
  const cue = neighbourInQueue(step);
  if (cue) play(cue);
}

/** A drive can come back with no change to the database. */
export function lookForFile() {
  const ids = [state.cue?.id, Number(state.params[state.view].id)];
  for (const answer of ids.map((id) => state.answers.get(`tracks/${id}`))) {
    if (answer?.value?.absent && !answer.loading) outdate(answer);
  }
}

/**
 * Empty if the file is absent, since the track's details already say so.
 * @type {(id: number) => Promise<string>}
 */
async function whyNotPlayed(id) {
  try {
    if ((await call(`tracks/${id}`)).absent) return "";
    await fetched(`audio/${id}?convert`, { headers: { Range: "bytes=0-0" } });
    return "the browser could not play it";
  } catch (error) {
    return messageOf(error);
  }
}

/** A browser that cannot play the file gets it converted. If that fails too, the server says why. */
async function recover() {
  const { cue } = state;
  if (!cue) return;
  if (!audio.src.endsWith("?convert")) return loadSound(cue.id, state.time, true);
  followSound();
  outdate(detailsOf(cue.id));
  const trouble = await whyNotPlayed(cue.id);
  if (cue === state.cue) update({ trouble });
}

function followSound() {
  const sounding = !audio.paused && !audio.error;
  if (sounding !== state.sounding) update({ sounding });
  if (audio.readyState) update({ time: audio.currentTime });
}

/** The lane of chords glides with every frame, and the rest is drawn ten times a second. */
function tick() {
  const time = audio.currentTime;
  if (state.sounding && audio.readyState) {
    document.getElementById("chord-strip")?.style.setProperty("--now", String(time));
    if (Math.floor(time * TICKS_A_SECOND) !== Math.floor(state.time * TICKS_A_SECOND))
      update({ time });
  }
  if (state.sounding) frame = requestAnimationFrame(tick);
}

let frame = 0;

export function listenToSound() {
  for (const name of ["play", "pause", "seeked", "emptied"])
    audio.addEventListener(name, followSound);
  audio.addEventListener("play", () => {
    cancelAnimationFrame(frame);
    tick();
  });
  audio.addEventListener("error", recover);
  audio.addEventListener("ended", () => skip(1));
}
