// The view in which the user settles keys and tempos by ear, one track after another.

import { tempoText } from "../page/columns.js";
import { byId, element, number } from "../page/dom.js";
import { allRows, hourOf, isMistagged, isUnsure, keyName, keys, nameOf, rowOf, tracks } from "../page/library.js";
import { get, sentence, tell } from "./api.js";
import { correct, library } from "./follow.js";
import { play, playing } from "./player.js";
import { tapper } from "./tapping.js";
import { silence, soundChord } from "./tones.js";
import { addView, go, remember } from "./views.js";

const HEAR_KEYS = "qwe";
const START = 0.2; // of the track's length: past the introduction

const skipped = new Set();
const decided = new Set(); // and not yet stored
const history = [];
let current, heard, pending = Promise.resolve();

const isOpen = (row) => !tracks.corrected[row] && !decided.has(tracks.id[row]) && (isUnsure(row) || isMistagged(row));

// The surest come first, as they are the quickest to settle, and the skipped last.
function nextId() {
  const open = allRows.filter(isOpen);
  if (open.every((row) => skipped.has(tracks.id[row]))) skipped.clear();
  const fresh = open.filter((row) => !skipped.has(tracks.id[row]));
  return tracks.id[fresh.reduce((best, row) => (tracks.percent[row] > tracks.percent[best] ? row : best), fresh[0])];
}

function guessesOf(row) {
  const found = [
    { key: tracks.key[row], source: tracks.corrected[row] ? "Your own key" : `First guess, ${tracks.percent[row]}% sure` },
    { key: tracks.runnerUp[row], source: "Second guess" },
  ].filter(({ key }) => key >= 0);
  const same = found.find(({ key }) => key === tracks.tagged[row]);
  if (same) same.source += ", and in the file's tag";
  else if (tracks.tagged[row] >= 0) found.push({ key: tracks.tagged[row], source: "In the file's tag" });
  return found;
}

function keyButton(label, key) {
  const button = element("button", "", `${label} `, element("kbd", "", key.toUpperCase()));
  button.dataset.key = key;
  return button;
}

function guessCard({ key, source }, index) {
  const hear = keyButton("Hear its chord", HEAR_KEYS[index]);
  hear.dataset.chord = key;
  const buttons = element("div", "bar", hear, keyButton("This one", String(index + 1)));
  return element("div", "guess", element("small", "", source), element("strong", "", keyName(key)), buttons);
}

function draw() {
  const [row, left] = [rowOf(current), allRows.filter(isOpen).length];
  byId("queue-size").textContent = left ? number(left) : "";
  byId("settle-track").hidden = byId("skip").hidden = row === undefined;
  byId("settle-place").textContent = row === undefined ? "" : `${number(left)} unsure or at odds with the tag`;
  byId("settle-title").textContent = row === undefined ? "No key is left to settle" : nameOf(row);
  byId("take-back").ariaDisabled = !history.length;
  byId("settled").textContent = history.at(-1)?.text ?? "";
  if (row === undefined) return;
  const guesses = guessesOf(row);
  if (byId("guesses").dataset.shown !== JSON.stringify(guesses)) {
    const focused = byId("guesses").contains(document.activeElement);
    byId("guesses").dataset.shown = JSON.stringify(guesses);
    byId("guesses").replaceChildren(...guesses.map(guessCard));
    if (focused) byId("settle-title").focus();
  }
  for (const button of document.querySelectorAll("[data-chord]")) button.ariaPressed = Number(button.dataset.chord) === heard;
  byId("forget-key").hidden = !tracks.corrected[row];
  byId("settle-tempo").textContent = tempoText(row) ? `${tempoText(row)} BPM` : "No tempo";
}

async function hear(key) {
  const wanted = (heard = key === heard ? undefined : key);
  silence();
  draw();
  if (wanted === undefined) return;
  const { tuning } = await (playing.id === current ? playing.details : get(`tracks/${current}`));
  if (heard === wanted) soundChord(wanted, tuning);
}

// Changes are stored in turn, while the user goes on. One that fails is told of, and is not counted.
function inTurn(work) {
  pending = pending.then(work).catch((error) => tell(`Not stored: ${sentence(error)}`)).then(draw);
}

function change(id, field, valueFrom) {
  inTurn(async () => {
    try {
      const before = await get(`tracks/${id}`);
      const value = valueFrom(before);
      await correct(id, field, value);
      const [now, old] =
        field === "key"
          ? [keyName(tracks.key[rowOf(id)]), before.corrected ? before.key : null]
          : [`${value} BPM`, before.tempoCorrected ? before.tempo : null];
      history.push({ id, field, old, text: `${nameOf(rowOf(id))} is ${now}.` });
    } finally {
      if (field === "key") decided.delete(id);
    }
  });
}

function choose(key) {
  if (key === undefined) return;
  taps.finish();
  decided.add(current);
  change(current, "key", () => key);
  moveOn();
}

function moveOn() {
  const id = nextId();
  go("settle", id ? { id } : {}, { replace: true });
}

const takeBack = () =>
  inTurn(async () => {
    if (!history.length) return;
    const { id, field, old } = history.at(-1);
    await correct(id, field, old);
    history.pop();
    go("settle", { id }, { replace: true });
  });

const scaleTempo = (factor) => tracks.tempo[rowOf(current)] && change(current, "tempo", ({ tempo }) => tempo * factor);
const taps = tapper((text) => (byId("taps").textContent = text), (bpm) => change(current, "tempo", () => bpm));
const guess = (index) => guessesOf(rowOf(current))[index]?.key;

const ON_A_TRACK = {
  ...Object.fromEntries([...HEAR_KEYS].flatMap((key, index) => [
    [key, () => hear(guess(index))],
    [index + 1, () => choose(guess(index))],
  ])),
  h: () => scaleTempo(0.5),
  d: () => scaleTempo(2),
  t: () => taps.tap(),
  n() {
    skipped.add(current);
    moveOn();
  },
};
const press = (key) => (key === "z" ? takeBack : current && ON_A_TRACK[key]);

function leave() {
  taps.finish();
  silence();
  heard = current = undefined;
}

function show(parameters) {
  const asked = Number(parameters.get("id"));
  const id = rowOf(asked) === undefined ? nextId() : asked;
  if (id !== current) {
    leave();
    current = id;
    remember("settle", id ? { id } : {}, { replace: true });
    byId("other-key").value = "";
    if (id && id !== playing.id) play(id, START * tracks.seconds[rowOf(id)]);
  }
  byId("to-settle").hash = "#settle"; // it leads to the queue, and not back to this track
  draw();
}

export function buildSettling() {
  const onWheel = [...keys.keys()].sort((a, b) => hourOf(keys[a]) - hourOf(keys[b]) || b - a);
  const other = byId("other-key");
  other.append(new Option("", ""), ...onWheel.map((key) => new Option(keyName(key), key)));
  const otherKey = () => (other.value ? Number(other.value) : undefined);
  other.addEventListener("change", () => hear(otherKey()));
  byId("choose-other").addEventListener("click", () => choose(otherKey()));
  byId("forget-key").addEventListener("click", () => change(current, "key", () => null));
  byId("settle").addEventListener("click", ({ target }) => press(target.closest("[data-key]")?.dataset.key)?.());
  library.addEventListener("change", draw);
  addView("settle", { show, leave, press });
  draw();
}
