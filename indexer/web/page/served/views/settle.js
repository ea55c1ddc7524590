// The view in which the user settles keys and tempos by ear, one track after another.

import { h } from "../../shared/dom.js";
import { hourOf, rowOf, tempoOf, titleOf } from "../../shared/library.js";
import { number, percent } from "../../shared/text.js";
import { button, dropdown, hueOf, icon, keyChip, viewHeader } from "../../shared/widgets.js";
import { submit } from "../outbox.js";
import { cover } from "../parts.js";
import { detailsOf } from "../player.js";
import { linkTo } from "../routing.js";
import {
  choose,
  dropTaps,
  hear,
  queue,
  scaleTempo,
  skipTrack,
  takeBackLast,
  tap,
} from "../settling.js";
import { state } from "../state.js";
import { tappedTempo } from "../tapping.js";

/** @import { Child, Described, Props } from "../../shared/dom.js" */

const HEAR_KEYS = ["q", "w", "e"];

/** @type {(row: number) => { key: number, source: string }[]} */
function guessesOf(row) {
  const { key, runner_up, tagged_key, corrected, confidence } = state.library.tracks;
  const guesses = [
    {
      key: key[row],
      source: corrected[row] ? "Your own key" : `First guess, ${percent(confidence[row])} sure`,
    },
    { key: runner_up[row], source: "Second guess" },
  ].filter((guess) => guess.key >= 0);
  const same = guesses.find((guess) => guess.key === tagged_key[row]);
  if (same) same.source += ", and in the file's tag";
  else if (tagged_key[row] >= 0)
    guesses.push({ key: tagged_key[row], source: "In the file's tag" });
  return guesses;
}

/** @type {() => Record<string, () => unknown>} */
export function settleKeys() {
  const row = rowOf(state.library, state.settling.id);
  if (row === undefined) return { z: takeBackLast };
  const ofGuesses = guessesOf(row).flatMap(({ key }, index) => [
    [HEAR_KEYS[index], () => hear(key)],
    [index + 1, () => choose(key)],
  ]);
  const ofTempo = { h: () => scaleTempo("halve"), d: () => scaleTempo("double"), t: tap };
  const ofTaps = state.settling.taps.length ? { escape: dropTaps } : {};
  return { ...Object.fromEntries(ofGuesses), ...ofTempo, ...ofTaps, n: skipTrack, z: takeBackLast };
}

/** @type {(label: Child, key: string, props?: Props & { off?: boolean }) => Described} */
const keyButton = (label, key, props) =>
  button([label, " ", h("kbd", {}, key.toUpperCase())], () => settleKeys()[key]?.(), props);

/** @type {(guess: { key: number, source: string }, index: number) => Described} */
const guessCard = ({ key, source }, index) =>
  h(
    "div",
    { class: "card guess", style: hueOf(state.library, key) },
    h("small", {}, source),
    h("p", { class: "figure" }, keyChip(state.library, key, "name")),
    h(
      "div",
      { class: "bar" },
      keyButton("Hear its chord", HEAR_KEYS[index], {
        "aria-pressed": key === state.settling.heard,
      }),
      keyButton("This one", String(index + 1), { class: "choice" }),
    ),
  );

/** @type {(row: number) => Described} */
function otherKeys(row) {
  const { keys, tracks } = state.library;
  const { id, heard } = state.settling;
  const onWheel = [...keys.keys()].sort((a, b) => hourOf(keys[a]) - hourOf(keys[b]) || b - a);
  const options = [
    ["", "Hear another key…"],
    ...onWheel.map((key) => [String(key), `${keys[key].camelot} ${keys[key].name}`]),
  ];
  return h(
    "div",
    { class: "bar" },
    dropdown(options, String(heard ?? ""), (value) => hear(value ? Number(value) : null), {
      id: "other-key",
      "aria-label": "The key whose chord sounds",
    }),
    button("Choose it", () => heard !== null && choose(heard), { off: heard === null }),
    tracks.corrected[row] > 0 &&
      button("Back to the detected key", () => submit({ kind: "key", id, key: null })),
  );
}

/** @type {(row: number) => Described} */
function tempoControls(row) {
  const { id, taps } = state.settling;
  const [tempo, tapped] = [tempoOf(state.library, row), tappedTempo(taps)];
  const tapping = taps.length > 0 && [
    tapped ? `${tapped} BPM. Stop tapping to keep it. ` : "Keep tapping… ",
    button("Cancel", dropTaps, { class: "plain" }),
  ];
  return h(
    "div",
    { class: "card bar" },
    h(
      "strong",
      { id: "settle-tempo", class: "figure" },
      tempo ? [tempo, h("small", {}, " BPM")] : "No tempo",
    ),
    keyButton("Halve", "h", { off: !tempo }),
    keyButton("Double", "d", { off: !tempo }),
    keyButton("Tap", "t", { id: "tap", "data-repeats": "" }),
    state.library.tracks.tempo_corrected[row] > 0 &&
      !taps.length &&
      button("Clear my tempo", () => submit({ kind: "tempo", id, bpm: null })),
    h("span", { id: "taps", class: "faint", role: "status" }, tapping),
  );
}

/** @type {(row: number) => Child} */
function trackToSettle(row) {
  const { id, artist } = state.library.tracks;
  const title = h(
    "a",
    { id: "settle-title", href: linkTo("track", { id: String(id[row]) }) },
    titleOf(state.library, row),
  );
  return [
    h(
      "div",
      { id: "settling" },
      cover(row),
      h("div", { role: "status" }, h("h2", {}, title), h("p", { class: "faint" }, artist[row])),
    ),
    h(
      "p",
      { class: "faint" },
      "Play the home chord of each guess over the music. The right one fits the whole track, and a wrong one clashes.",
    ),
    h("div", { id: "guesses" }, guessesOf(row).map(guessCard)),
    otherKeys(row),
    tempoControls(row),
    h(
      "div",
      { class: "faint" },
      detailsOf(id[row]).value?.evidence.map((line) => h("p", {}, line)),
    ),
  ];
}

export function settleView() {
  const row = rowOf(state.library, Number(state.params.settle.id));
  const { pending, work, settling } = state;
  const canTakeBack = work.choiceStep || pending.length || settling.taps.length;
  return h(
    "div",
    { class: "narrow stack" },
    viewHeader(
      "Settle",
      `${number(queue().length)} unsure, or different from the tag`,
      row !== undefined && keyButton("Skip", "n", { id: "skip" }),
    ),
    row === undefined
      ? h("p", { id: "settle-title", class: "nothing" }, "No key is left to settle.")
      : trackToSettle(row),
    h(
      "div",
      { class: "bar" },
      keyButton([icon("back"), "Take back"], "z", { id: "take-back", off: !canTakeBack }),
      h(
        "p",
        { id: "last-step", class: "faint", role: "status" },
        pending.length ? "Saving…" : work.choiceStep?.action,
      ),
    ),
  );
}
