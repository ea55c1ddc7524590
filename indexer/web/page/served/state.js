// All that the served page knows. Each view is drawn from this alone, after every update.

import { updater } from "../shared/store.js";

/**
 * @import { Library } from "../shared/library.js"
 *
 * @typedef {"library" | "find" | "clusters" | "settle" | "set" | "tag" | "track"} View
 * @typedef {Record<string, string>} Params
 *
 * @typedef {object} Served What the server adds to the library.
 * @property {string} changeMark
 * @property {string} database
 * @property {string} identity
 * @property {Record<string, string | boolean | null>} tagOptions As the settings have them.
 * @property {string[]} measures
 * @property {string[]} methods
 * @property {string[]} curves
 * @property {{ suffix: string, program: string }[]} formats
 *
 * @typedef {{ id: string, name: string, ids: number[], missing: string[] }} StoredSet
 * @typedef {{ step: number, action: string } | null} LastStep
 * @typedef {{ fileMark: string, sets: StoredSet[], setStep: LastStep, choiceStep: LastStep }} Work
 * @typedef {{ kind: string, id?: number, set?: string } & Record<string, unknown>} Change
 *
 * @typedef {object} Activity
 * @property {string} changeMark
 * @property {string} fileMark
 * @property {[number, number] | null} scan
 * @property {{ queued: number } | null} daemon
 * @property {number} missing
 * @property {string[]} offline
 * @property {{ plan: number, phase: string, done: number, total: number, warnings: string[] }} tagging
 * @property {{ running: boolean, done: number, total: number, news: string[], error: string | null }} clustering
 *
 * @typedef {object} Cue What is played, and what comes after it.
 * @property {number} id
 * @property {number} [start]
 * @property {number[]} [queue]
 * @property {string} [set] In place of `queue`: whatever this set holds when the track ends.
 *
 * @typedef {{ lines: string[], isBrief: boolean }} Notice
 *
 * @typedef {object} State
 * @property {Library & { served: Served }} library
 * @property {Work} work
 * @property {(Change & { token: string })[]} pending The changes that are not stored yet.
 * @property {Map<string, import("./api.js").Answer<any>>} answers
 * @property {number} version It rises with each change to the library, and so outdates the answers.
 * @property {Activity | null} activity
 * @property {string} silence Why the server cannot be reached, if it cannot.
 * @property {View} view
 * @property {Record<View, Params>} params Of each view as it was last shown. The address has the current one's.
 * @property {Notice[]} notices
 * @property {string} busy The name of the request that the user is waiting for.
 * @property {string} renaming What has its name open for editing.
 * @property {number} pointed
 * @property {Cue | null} cue
 * @property {boolean} sounding
 * @property {number} time
 * @property {string} trouble Why the track does not play.
 * @property {{ id: number, heard: number | null, taps: number[], skipped: number[] }} settling
 * @property {{ file: string, content: string, names: string[] } | null} collection One that awaits a choice of playlist.
 */

/** @type {State} */
export const state = {
  library: /** @type {any} */ (null), // it and the work are read before anything is drawn
  work: { fileMark: "", sets: [], setStep: null, choiceStep: null },
  pending: [],
  answers: new Map(),
  version: 0,
  activity: null,
  silence: "",
  view: "library",
  params: { library: {}, find: {}, clusters: {}, settle: {}, set: {}, tag: {}, track: {} },
  notices: [],
  busy: "",
  renaming: "",
  pointed: 0,
  cue: null,
  sounding: false,
  time: 0,
  trouble: "",
  settling: { id: 0, heard: null, taps: [], skipped: [] },
  collection: null,
};

/** @type {((changed: Set<string>) => void)[]} */
export const listeners = [];

export const update = updater(state, (changed) =>
  listeners.forEach((listener) => listener(changed)),
);
