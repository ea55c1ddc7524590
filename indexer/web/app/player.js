// The sound: one track at a time.

import { tempoText } from "../page/columns.js";
import { byId } from "../page/dom.js";
import { keyName, nameOf, rowOf, tracks } from "../page/library.js";
import { get, request, sentence } from "./api.js";
import { library } from "./follow.js";
import { showMoment, showTimeline } from "./timeline.js";

export const STEP = 5; // seconds that an arrow key seeks by
export const audio = byId("audio");

// `details` is a promise of what the server knows of the track.
export const playing = { id: null, details: null };
let afterwards, wantedTime, wantsSound;

function start(converted) {
  audio.src = `audio/${playing.id}${converted ? "?convert" : ""}`;
  audio.currentTime = wantedTime;
  if (wantsSound) resume();
}

// A refusal to play comes as an error event too, or means that the user has not yet touched the page.
const resume = () => audio.play().catch(() => {});

// `then` is called at the track's end, unless another is played first.
export function play(id, from = 0, { then = null, sound = true } = {}) {
  [afterwards, wantedTime, wantsSound] = [then, from, sound];
  byId("player").hidden = false;
  if (id === playing.id && !audio.error) {
    audio.currentTime = from;
    if (sound) resume();
    return;
  }
  playing.id = id;
  start(false);
  describe();
}

export function togglePause() {
  if (playing.id && audio.error) play(playing.id);
  else if (playing.id && audio.paused) resume();
  else audio.pause();
}

export function seekBy(seconds) {
  if (playing.id) audio.currentTime = Math.max(0, audio.currentTime + seconds);
}

function showLine(text, isTrouble = false) {
  const line = byId("playing").lastChild;
  [line.textContent, line.title, line.className] = [text, text, isTrouble ? "trouble" : ""];
}

async function describe() {
  const { id } = playing;
  if (rowOf(id) !== undefined) {
    byId("playing").firstChild.textContent = nameOf(rowOf(id));
    byId("seek").max = tracks.seconds[rowOf(id)]; // the user may seek before the details arrive
  }
  markRows();
  const details = await (playing.details = get(`tracks/${id}`));
  const row = rowOf(id);
  if (id !== playing.id || row === undefined) return;
  showTimeline(details);
  showMoment(audio.currentTime);
  const facts = [keyName(tracks.key[row]), tempoText(row) && `${tempoText(row)} BPM`];
  facts.push(details.scale, details.progression?.join(" "), details.warning);
  if (details.absent) showLine(sentence({ message: details.absent }), true);
  else if (!audio.error) showLine(facts.filter(Boolean).join(" · "));
}

export function markRows() {
  for (const row of document.querySelectorAll("tr[data-id]")) {
    const isPlaying = Number(row.dataset.id) === playing.id;
    row.ariaCurrent = isPlaying ? "true" : null;
    row.classList.toggle("sounding", isPlaying && !audio.paused && !audio.error);
  }
}

// A browser that cannot play the file gets it converted. If that fails too, the server says why.
async function recover() {
  const { id } = playing;
  if (!audio.src.endsWith("?convert")) {
    wantedTime = audio.currentTime || wantedTime;
    return start(true);
  }
  showState();
  const { absent } = await playing.details;
  const trouble = absent
    ? { message: absent }
    : await request(audio.src, { headers: { Range: "bytes=0-0" } }).then(
        () => ({ message: "the browser could not play it" }),
        (error) => error,
      );
  if (id === playing.id) showLine(sentence(trouble), true);
}

let frame;
function showState() {
  const isSounding = !audio.paused && !audio.error;
  byId("pause").ariaLabel = isSounding ? "Pause" : "Play";
  byId("pause").classList.toggle("sounding", isSounding);
  markRows();
  cancelAnimationFrame(frame);
  (function follow() {
    showMoment(audio.currentTime);
    if (isSounding) frame = requestAnimationFrame(follow);
  })();
}

for (const name of ["play", "pause", "seeking", "emptied"]) audio.addEventListener(name, showState);
audio.addEventListener("error", recover);
audio.addEventListener("ended", () => afterwards?.());
library.addEventListener("corrected", ({ detail }) => detail === playing.id && describe());
byId("pause").addEventListener("click", togglePause);
byId("seek").addEventListener("input", (event) => (audio.currentTime = event.target.valueAsNumber));
byId("seek").addEventListener("keydown", (event) => {
  const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (!direction) return;
  event.preventDefault();
  seekBy(STEP * direction);
});
byId("chord-strip").addEventListener("click", ({ target }) => {
  if (target.dataset.start) audio.currentTime = Number(target.dataset.start);
});
