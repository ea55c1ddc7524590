// The library, as web/data.py sends it. A track is its row in the columns of `tracks`.

import { memo } from "./store.js";

/**
 * @typedef {object} Key
 * @property {string} name
 * @property {string} short
 * @property {string} camelot
 * @property {number[]} compatible
 * @property {string[]} notes The twelve from C, as this key spells them.
 * @property {[number, number]} position On the map of tonal space, from 0 to 1.
 *
 * @typedef {"title" | "artist" | "album" | "genre" | "scale" | "folder" | "file"} TextField
 * @typedef {"key" | "runner_up" | "tagged_key" | "opening_key" | "closing_key"} KeyField
 * @typedef {"id" | "duration" | "confidence" | "tempo" | "bpm" | "energy" | "cluster"} NumberField
 * @typedef {"corrected" | "tempo_corrected" | "unsure" | "mismatched" | "unsure_tempo"} FlagField
 * @typedef {Record<TextField, string[]> & Record<KeyField | NumberField | FlagField, number[]>} Tracks
 *   Where a track lacks a field, a text is empty, a key is -1, and any other number is 0.
 *
 * @typedef {{ name: string, control: string, label: string, field: string }} Filter
 * @typedef {{ steps: number, x: number[], y: number[], ofStyles: boolean }} Places
 *
 * @typedef {object} Library
 * @property {Tracks} tracks
 * @property {Key[]} keys
 * @property {Record<string, string>} headings Of the fields that have a column.
 * @property {Filter[]} filters
 * @property {Record<string, string>} folding
 * @property {string} separator Of the folders in a path.
 * @property {string | null} method Of the last clustering.
 * @property {{ id: number, label: string }[]} clusters
 * @property {Places} map
 * @property {string} searchTexts A line for each track.
 * @property {Record<string, string>} ranks For each field that sorts, a number for each track.
 * @property {Record<number, number>} songStarts By row, for the songs of an album that is one file.
 * @property {Record<number, string>} playlistEntries By row, where a plain path will not do.
 */

/**
 * A column of texts is sent with each text once.
 * @type {(sent: Record<string, any>) => Tracks}
 */
export function unpackedColumns(sent) {
  const unpack = (/** @type {any} */ column) =>
    column.rows?.map((/** @type {number} */ row) => column.texts[row]) ?? column;
  return /** @type {Tracks} */ (
    Object.fromEntries(Object.entries(sent).map(([name, column]) => [name, unpack(column)]))
  );
}

/** @type {(library: Library, field: string) => any[]} */
export const columnOf = (library, field) =>
  /** @type {Record<string, any[]>} */ (library.tracks)[field];

const rowsById = memo((/** @type {number[]} */ ids) => {
  const rows = new Map();
  for (let row = 0; row < ids.length; row++) rows.set(ids[row], row);
  return rows;
});

/**
 * Undefined for a track that is not, or not yet, in the library.
 * @type {(library: Library, id: number) => number | undefined}
 */
export const rowOf = (library, id) => rowsById(library.tracks.id).get(id);

/** @type {(library: Library, ids: number[]) => number[]} */
export const rowsOf = (library, ids) => ids.flatMap((id) => rowOf(library, id) ?? []);

/** @typedef {(library: Library, row: number) => string} TextOfRow */

/** @type {TextOfRow} */
export const titleOf = ({ tracks }, row) => tracks.title[row] || tracks.file[row];

/** @type {TextOfRow} */
export const pathOf = ({ tracks }, row) => tracks.folder[row] + tracks.file[row];

/** @type {TextOfRow} */
export function nameOf(library, row) {
  const { artist, title } = library.tracks;
  return title[row] && artist[row] ? `${artist[row]} - ${title[row]}` : titleOf(library, row);
}

/** @type {TextOfRow} */
export const tempoOf = ({ tracks }, row) =>
  tracks.tempo[row]
    ? `${Number(tracks.tempo[row].toFixed(1))}${tracks.unsure_tempo[row] ? "?" : ""}`
    : "";

/** @type {(library: Library, cluster: number) => string | undefined} */
export const labelOf = (library, cluster) =>
  library.clusters.find(({ id }) => id === cluster)?.label;

/** @type {(key: Key) => number} */
export const hourOf = (key) => parseInt(key.camelot, 10);

/** @type {(library: Library, rows: number[]) => number} */
export const secondsOf = ({ tracks }, rows) =>
  rows.reduce((sum, row) => sum + tracks.duration[row], 0);
