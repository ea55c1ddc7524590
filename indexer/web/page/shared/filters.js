// Which tracks pass the filters. records/filters.py declares those, and here is the rule for each
// kind of control.

import { columnOf } from "./library.js";
import { memo } from "./store.js";

/**
 * @import { Filter, Library } from "./library.js"
 *
 * @typedef {Record<string, string>} Query
 *   What the controls hold, by the filters' names; and `compatible`, `sort`, `reverse` and `page`.
 * @typedef {(row: number) => unknown} Test
 *
 * @typedef {object} Selection
 * @property {Uint8Array} passes For each row.
 * @property {Record<string, Map<number, number>>} counts
 *   For the filters that are clicked on: how many tracks of each value pass all the others.
 */

/** The value of the key filter that stands for the tracks that have no key. */
export const NO_KEY = -1;
const COUNTED_CONTROLS = new Set(["key", "id", "switch"]);

/** @type {(query: Query, name: string) => number[]} */
export const chosen = (query, name) => query[name]?.match(/-?\d+/g)?.map(Number) ?? [];

/** @type {(query: Query, name: string, value: number) => Query} */
export function toggled(query, name, value) {
  const values = new Set(chosen(query, name));
  if (!values.delete(value)) values.add(value);
  return { [name]: [...values].join(" ") };
}

/** @type {(library: Library, query: Query) => Set<number>} */
export const wantedKeys = ({ keys }, query) =>
  new Set(
    chosen(query, "key").flatMap((key) => (query.compatible && keys[key]?.compatible) || key),
  );

/** @type {(query: Query, name: string) => [string, string]} */
export const endsOf = (query, name) => [query[`${name}-from`] ?? "", query[`${name}-to`] ?? ""];

/**
 * As `fold` in text.py.
 * @type {(library: Library, text: string) => string}
 */
const fold = ({ folding }, text) =>
  Array.from(text.normalize("NFKD"), (letter) => folding[letter] ?? letter.toLowerCase()).join("");

/**
 * As `lower(strip_accents())` in DuckDB.
 * @type {(text: string) => string}
 */
const withoutAccents = (text) =>
  Array.from(text.normalize("NFD").replace(/\p{M}/gu, "").normalize("NFC"), (letter) =>
    letter.toLowerCase(),
  ).join("");

const linesOf = memo((/** @type {string} */ text) => text.split("\n"));

/**
 * Each gives the test for a filter, or nothing if its control is empty.
 * @type {Record<string, (library: Library, query: Query, filter: Filter) => Test | undefined>}
 */
const RULES = {
  words(library, query, { name }) {
    const words = fold(library, query[name] ?? "")
      .split(/\s+/)
      .filter(Boolean);
    if (!words.length) return;
    const texts = linesOf(library.searchTexts);
    return (row) => words.every((word) => texts[row].includes(word));
  },
  key(library, query, { field }) {
    const [wanted, keys] = [wantedKeys(library, query), columnOf(library, field)];
    if (wanted.size) return (row) => wanted.has(keys[row]);
  },
  id(library, query, { name, field }) {
    const [wanted, ids] = [new Set(chosen(query, name)), columnOf(library, field)];
    if (wanted.size) return (row) => wanted.has(ids[row]);
  },
  path({ tracks, separator }, query, { name }) {
    const prefix = query[name]?.endsWith(separator) ? query[name] : query[name] + separator;
    if (query[name]) return (row) => tracks.folder[row].startsWith(prefix);
  },
  switch(library, query, { name }) {
    const passes = columnOf(library, name);
    if (query[name]) return (row) => passes[row];
  },
  text(library, query, { name, field }) {
    if (!query[name]?.trim()) return;
    const [wanted, texts] = [withoutAccents(query[name].trim()), columnOf(library, field)];
    const matching = new Set(
      [...new Set(texts)].filter((text) => text && withoutAccents(text).includes(wanted)),
    );
    return (row) => matching.has(texts[row]);
  },
  choice(library, query, { name, field }) {
    const values = columnOf(library, field);
    if (query[name]) return (row) => values[row] === query[name];
  },
  number(library, query, { name, field }) {
    const [least, shares] = [Math.round(100 * Number(query[name])) / 1e4, columnOf(library, field)];
    if (query[name]) return (row) => shares[row] >= least;
  },
  range(library, query, { name, field }) {
    const [[from, to], values] = [endsOf(query, name), columnOf(library, field)];
    const [lowest, highest] = [Number(from), to ? Number(to) : Infinity];
    if (!from && !to) return;
    const isWithin = (/** @type {number} */ value) => value && value >= lowest && value <= highest;
    if (field !== "tempo") return (row) => isWithin(values[row]);
    // The tag's tempo counts too, since the measured decimals may take a track out of the range.
    const { bpm, tempo_corrected: isCorrected } = library.tracks;
    return (row) => isWithin(values[row]) || (!isCorrected[row] && isWithin(bpm[row]));
  },
};

/**
 * `only` has the ids of the tracks that may pass at all.
 * @type {(library: Library, query: Query, only?: number[]) => Selection}
 */
export const select = memo((library, query, only) => {
  const tests = library.filters.flatMap((filter) => {
    const test = RULES[filter.control](library, query, filter);
    return test ? [{ name: filter.name, test }] : [];
  });
  const tallies = library.filters
    .filter(({ control }) => COUNTED_CONTROLS.has(control))
    .map(({ name, field }) => ({ name, values: columnOf(library, field), tally: new Map() }));
  const [ids, allowed] = [library.tracks.id, only && new Set(only)];
  const passes = new Uint8Array(ids.length);
  for (let row = 0; row < ids.length; row++) {
    if (allowed && !allowed.has(ids[row])) continue;
    let [failures, failed] = [0, ""];
    for (const { name, test } of tests) {
      if (test(row)) continue;
      failed = name;
      if (++failures > 1) break;
    }
    if (failures > 1) continue;
    passes[row] = Number(!failures);
    for (const { name, values, tally } of tallies) {
      if (!failures || name === failed) tally.set(values[row], (tally.get(values[row]) ?? 0) + 1);
    }
  }
  return {
    passes,
    counts: Object.fromEntries(tallies.map(({ name, tally }) => [name, tally])),
  };
});
