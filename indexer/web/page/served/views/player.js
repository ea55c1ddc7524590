// The player: the track, the chords around this moment, and the keys of the whole.

import { h } from "../../shared/dom.js";
import { rowOf, tempoOf, titleOf } from "../../shared/library.js";
import { clock } from "../../shared/text.js";
import { button, hueOf, icon, keyChip } from "../../shared/widgets.js";
import { prose } from "../notices.js";
import { cover } from "../parts.js";
import { detailsOf, neighbourInQueue, seek, skip, togglePause } from "../player.js";
import { linkTo } from "../routing.js";
import { state } from "../state.js";

/**
 * @import { Child, Described } from "../../shared/dom.js"
 * @import { Details } from "../player.js"
 */

const REACH = 40; // seconds of chords either way that are in the document

/**
 * Each of `changes` is a start and a value, and lasts until the next.
 * @template T
 * @param {[number, T][]} changes
 * @param {number} duration
 */
export const spansOf = (changes, duration) =>
  changes.map(([start, value], index) => ({
    start,
    end: changes[index + 1]?.[0] ?? duration,
    value,
  }));

/**
 * A browser may round the moment that it is told to seek to.
 * @type {(span: { start: number, end: number }, time: number) => boolean}
 */
export const isDuring = ({ start, end }, time) => start <= time + 0.001 && time + 0.001 < end;

/** @type {(details: Details | undefined) => Described} */
function chordLane(details) {
  const { time } = state;
  const blocks = (details ? spansOf(details.chords, details.duration) : [])
    .filter(({ start, end, value }) => value && end > time - REACH && start < time + REACH)
    .map((span) => {
      const style = { "--start": span.start, "--length": span.end - span.start };
      return h(
        "span",
        {
          key: span.start,
          class: isDuring(span, time) && "now",
          style,
          onclick: () => seek(span.start),
        },
        span.value,
      );
    });
  return h(
    "div",
    { id: "chord-lane", "aria-hidden": true },
    h("div", { id: "chord-strip", style: { "--now": time } }, blocks),
  );
}

/** @type {(details: Details | undefined, duration: number) => Described} */
function keyLane(details, duration) {
  const sections = spansOf(details?.sections ?? [], duration).map(({ start, end, value }) =>
    h(
      "span",
      { style: { ...hueOf(state.library, value), width: `${(100 * (end - start)) / duration}%` } },
      state.library.keys[value].name,
    ),
  );
  const slider = h("input", {
    id: "seek",
    type: "range",
    min: 0,
    max: duration,
    step: "any",
    value: String(state.time),
    "aria-label": "Place in the track",
    "aria-valuetext": clock(state.time),
    oninput: (event) => seek(event.currentTarget.valueAsNumber),
  });
  return h("div", { id: "key-lane" }, h("div", { id: "key-strip" }, sections), slider);
}

/** @type {(row: number | undefined, trouble: string | null | undefined) => Child} */
function nowPlaying(row, trouble) {
  if (row === undefined)
    return h(
      "div",
      { id: "playing" },
      h("span", { class: "faint" }, "This track has left the library."),
    );
  const { library } = state;
  const { id, artist, key } = library.tracks;
  const facts = [
    keyChip(library, key[row]),
    tempoOf(library, row) && ` ${tempoOf(library, row)} BPM`,
  ];
  const lines = [
    h("strong", {}, titleOf(library, row)),
    trouble
      ? h("small", { class: "trouble", role: "alert" }, prose(trouble))
      : [h("small", {}, artist[row]), h("small", {}, facts)],
  ];
  return h(
    "a",
    { id: "playing", href: linkTo("track", { id: String(id[row]) }), title: "Open the track" },
    cover(row),
    h("div", {}, lines),
  );
}

/** @type {() => Child} */
export function playerBar() {
  const { cue, library, sounding } = state;
  if (!cue) return;
  const row = rowOf(library, cue.id);
  const details = row === undefined ? undefined : detailsOf(cue.id).value;
  // The user may seek before the details have come.
  const duration = details?.duration ?? library.tracks.duration[row ?? -1] ?? 0;
  return [
    nowPlaying(row, details?.absent || state.trouble),
    h(
      "div",
      { id: "transport" },
      button(icon("previous"), () => skip(-1), {
        class: "plain",
        "aria-label": "The track before",
        off: !neighbourInQueue(-1),
      }),
      button(icon(sounding ? "pause" : "play"), togglePause, {
        id: "pause",
        class: "main",
        "aria-label": sounding ? "Pause" : "Play",
      }),
      button(icon("next"), () => skip(1), {
        class: "plain",
        "aria-label": "The next track",
        off: !neighbourInQueue(1),
      }),
    ),
    h("div", { id: "timeline" }, chordLane(details), keyLane(details, duration)),
    h("small", { id: "time" }, `${clock(state.time)} / ${clock(Math.round(duration))}`),
  ];
}
