// What a table shows of a track. Each field that records/track.py gives a heading has a column.

import { h } from "./dom.js";
import { columnOf, labelOf, pathOf, tempoOf, titleOf } from "./library.js";
import { clock, percent } from "./text.js";
import { dot, keyChip } from "./widgets.js";

/**
 * @import { Child, Described } from "./dom.js"
 * @import { Library } from "./library.js"
 */

/** @type {(library: Library, row: number) => Child} */
function doubtOf({ tracks, keys }, row) {
  const doubts = [
    tracks.mismatched[row] && `tagged ${keys[tracks.tagged_key[row]].short}`,
    tracks.unsure[row] &&
      tracks.runner_up[row] >= 0 &&
      `may be ${keys[tracks.runner_up[row]].short}`,
  ].filter((doubt) => typeof doubt === "string");
  return doubts.length > 0 && h("small", { class: "doubt", title: doubts.join(", ") }, doubts[0]);
}

/**
 * The album stands here too, for a table that has no room for its column.
 * @type {(library: Library, row: number) => Described}
 */
const byline = ({ tracks: { artist, album } }, row) =>
  h(
    "small",
    {},
    artist[row],
    album[row] && h("span", { class: "stacked" }, artist[row] && " · ", album[row]),
  );

/**
 * In the order of the columns. A field that is not here comes after them, and is shown plainly.
 * @type {Record<string, (library: Library, row: number) => Child>}
 */
const CELLS = {
  title: (library, row) => [
    h("span", { class: "name", title: pathOf(library, row) }, titleOf(library, row)),
    byline(library, row),
  ],
  album: ({ tracks }, row) => h("span", { title: tracks.album[row] }, tracks.album[row]),
  key: (library, row) => [keyChip(library, library.tracks.key[row]), doubtOf(library, row)],
  confidence: ({ tracks }, row) =>
    tracks.key[row] >= 0 && (tracks.corrected[row] ? "yours" : percent(tracks.confidence[row])),
  tempo: tempoOf,
  energy: ({ tracks }, row) =>
    tracks.energy[row] > 0 && [
      String(tracks.energy[row]),
      h("span", { class: "level", style: { "--level": tracks.energy[row] } }),
    ],
  duration: ({ tracks }, row) => clock(tracks.duration[row]),
  cluster(library, row) {
    const [id, label] = [
      library.tracks.cluster[row],
      labelOf(library, library.tracks.cluster[row]),
    ];
    return (
      id > 0 &&
      h(
        "span",
        { title: label },
        dot(id),
        String(id),
        h("span", { class: "label" }, ` ${label ?? ""}`),
      )
    );
  },
};

/**
 * The artist has none of its own, since it stands under the title.
 * @type {(library: Library) => string[]}
 */
export const allColumns = ({ headings, method }) =>
  Object.keys({ ...CELLS, ...headings }).filter(
    (name) => name !== "artist" && (name !== "cluster" || method),
  );

/** @type {(library: Library, row: number, name: string) => Described} */
export const cellOf = (library, row, name) =>
  h(
    "td",
    { class: name, key: name },
    CELLS[name] ? CELLS[name](library, row) : String(columnOf(library, name)[row] || ""),
  );
