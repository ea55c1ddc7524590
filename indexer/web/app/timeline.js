// The keys of the whole track, and the chords around this moment.

import { byId, clock, element } from "../page/dom.js";
import { hourOf, keys } from "../page/library.js";

const PIXELS_A_SECOND = 44;
const REACH = 40; // seconds of chords either way that are in the document

let details, drawnAt;
let blocks = [];

// Each of `changes` is a start and a value, and lasts until the next.
const spans = (changes) =>
  changes.map(([start, value], index) => ({ start, end: changes[index + 1]?.[0] ?? details.duration, value }));

export function showTimeline(fresh) {
  details = fresh;
  drawnAt = -Infinity;
  byId("seek").max = details.duration;
  const sections = spans(details.sections).map(({ start, end, value }) => {
    const block = element("span", "", keys[value].name);
    block.style.width = `${(100 * (end - start)) / details.duration}%`;
    block.style.setProperty("--hue", 30 * hourOf(keys[value]));
    return block;
  });
  byId("key-strip").replaceChildren(...sections);
}

function drawChords(time) {
  drawnAt = time;
  blocks = spans(details.chords)
    .filter(({ start, end, value }) => value && end > time - REACH && start < time + REACH)
    .map((span) => {
      const node = element("span", "", span.value);
      node.dataset.start = span.start;
      node.style.left = `${span.start * PIXELS_A_SECOND}px`;
      node.style.width = `${(span.end - span.start) * PIXELS_A_SECOND}px`;
      return { ...span, node };
    });
  byId("chord-strip").replaceChildren(...blocks.map(({ node }) => node));
}

export function showMoment(time) {
  if (!details) return;
  if (Math.abs(time - drawnAt) > REACH / 4) drawChords(time);
  const behind = byId("chord-strip").offsetLeft;
  for (const { start, end, node } of blocks) {
    node.classList.toggle("now", start <= time && time < end);
    // The name of a long chord stays in view.
    node.style.textIndent = `${Math.max(0, (time - start) * PIXELS_A_SECOND - behind)}px`;
  }
  byId("chord-strip").style.translate = `${-time * PIXELS_A_SECOND}px`;
  byId("seek").value = time;
  byId("seek").ariaValueText = clock(time);
  byId("time").textContent = `${clock(time)} / ${clock(details.duration)}`;
}
