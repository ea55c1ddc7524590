// The list of the keyboard's keys.

import { h } from "../../shared/dom.js";

const KEYS = {
  Anywhere: [
    ["Space", "Pause or play"],
    ["← →", "Seek by 5 seconds"],
    [", .", "Play the track before, or the next"],
    ["/", "Search the library"],
    ["Enter", "Press a button"],
    ["Esc", "Dismiss the notices"],
    ["?", "Show or hide this list"],
  ],
  "On a track": [
    ["↑ ↓", "Move to another"],
    ["Enter", "Play it"],
    ["I", "Open it"],
    ["F", "Find tracks like it"],
    ["C", "Check its key and tempo"],
    ["S", "Add it to the set"],
    ["J", "Jump to the passage that was found"],
  ],
  "In a set": [
    ["Shift+↑ Shift+↓", "Move the track"],
    ["Delete", "Remove it"],
    ["M", "Hear the transition into it"],
    ["Z", "Take back the last change"],
  ],
  "In Settle": [
    ["Q W E", "Play the chord of a guess"],
    ["1 2 3", "Choose that key"],
    ["H D T", "Halve, double or tap the tempo"],
    ["N", "Skip the track"],
    ["Z", "Take back the taps, or the last choice"],
  ],
};

export const help = h(
  "div",
  { id: "help", popover: "", class: "card" },
  Object.entries(KEYS).map(([place, keys]) => {
    const lines = keys.map(([names, effect]) => [
      h(
        "dt",
        {},
        names.split(" ").map((name) => h("kbd", {}, name)),
      ),
      h("dd", {}, effect),
    ]);
    return h("section", {}, h("h2", {}, place), h("dl", {}, lines));
  }),
);
