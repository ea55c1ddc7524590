// A track's chords as a sheet, with a part for each key. It follows the music.

import { h } from "../../shared/dom.js";
import { ITEM } from "../../shared/focus.js";
import { memo } from "../../shared/store.js";
import { clock } from "../../shared/text.js";
import { button, hueOf, keyChip } from "../../shared/widgets.js";
import { playFrom } from "../player.js";
import { state } from "../state.js";
import { isDuring, spansOf } from "./player.js";

/**
 * @import { Child } from "../../shared/dom.js"
 * @import { Details } from "../player.js"
 */

const chordsOf = memo((/** @type {Details} */ details) =>
  spansOf(details.chords, details.duration).filter(({ value }) => value),
);

/**
 * Only the sheet scrolls, and not the page, nor while the user is reading elsewhere in it.
 * @param {HTMLElement} chord
 */
function bringIntoView(chord) {
  const sheet = /** @type {HTMLElement} */ (chord.closest("#sheet"));
  const isInView =
    chord.offsetTop >= sheet.scrollTop &&
    chord.offsetTop + 2 * chord.offsetHeight <= sheet.scrollTop + sheet.clientHeight;
  const isBeingRead =
    sheet.querySelector(":focus-visible") || sheet.matches(":hover:not(:focus-within)");
  if (!isInView && !isBeingRead)
    sheet.scrollTo({ top: chord.offsetTop - chord.offsetHeight, behavior: "smooth" });
}

/** @type {(id: number, details: Details, now: number | undefined) => Child} */
const sheetAt = memo((id, details, now) => {
  const { library } = state;
  const sections = spansOf(
    details.sections.length ? details.sections : [[0, -1]],
    details.duration,
  );
  const parts = sections.map(({ start, end, value: key }) => {
    const cells = chordsOf(details)
      .filter((chord) => start <= chord.start && chord.start < end)
      .map((chord) => {
        const current =
          chord.start === now ? { "aria-current": "time", effect: bringIntoView } : {};
        return button(
          [h("b", {}, chord.value), h("small", {}, clock(chord.start))],
          () => playFrom(id, chord.start),
          { ...ITEM, ...current },
        );
      });
    const heading = button(
      [keyChip(library, key, "name"), h("small", {}, `from ${clock(start)}`)],
      () => playFrom(id, start),
      { ...ITEM, class: "section" },
    );
    return h("div", { style: key < 0 ? {} : hueOf(library, key) }, heading, cells);
  });
  return h(
    "div",
    {
      id: "sheet",
      role: "group",
      "data-group": "",
      "aria-label": "Chords. Arrow keys move, Enter plays from there.",
    },
    parts,
  );
});

/** @type {(id: number, details: Details) => Child} */
export function chordSheet(id, details) {
  const chords = chordsOf(details);
  const now =
    id === state.cue?.id ? chords.find((chord) => isDuring(chord, state.time)) : undefined;
  const sheet = chords.length
    ? sheetAt(id, details, now?.start)
    : h("p", { class: "faint" }, "No chord is heard in it.");
  return h("section", { id: "chord-card", class: "card" }, h("h2", {}, "Chords"), sheet);
}
