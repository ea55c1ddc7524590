// What the user is told beside the view: errors, warnings, and what a click has done.

import { h } from "../shared/dom.js";
import { capitalised } from "../shared/text.js";
import { state, update } from "./state.js";

/**
 * @import { Child } from "../shared/dom.js"
 * @import { Notice } from "./state.js"
 */

const BRIEF_MS = 4000;
const MOST_NOTICES = 3;

/**
 * The server's messages name flags of the command line, for which the page has these controls.
 * @type {Record<string, string>}
 */
export const CONTROLS = {
  "--all-copies": "Every copy",
  "--overwrite": "Replace what other programs wrote",
  "--old-pitch": "At an old pitch",
  "--length": "Tracks",
  "--minutes": "Minutes",
  "--energy-curve": "Energy",
};

/**
 * A message of the server's as a sentence, with its commands set as code.
 * @type {(message: string) => Child}
 */
export function prose(message) {
  const text = /^\s|[.:]$/.test(message) ? message : `${message}.`;
  const plain = (/** @type {string} */ part) =>
    part.replace(/--[a-z-]+/g, (flag) => (CONTROLS[flag] ? `“${CONTROLS[flag]}”` : flag));
  const sentence = /^[a-z]+,? /.test(text) ? capitalised(text) : text; // but not the name of a file
  return sentence.split("`").map((part, index) => (index % 2 ? h("code", {}, part) : plain(part)));
}

/** @type {(notice: Notice) => void} */
export const dismiss = (notice) =>
  update({ notices: state.notices.filter((each) => each !== notice) });

/**
 * It stays until it is dismissed, unless it is brief.
 * @type {(lines: string[], options?: { isBrief?: boolean }) => void}
 */
export function tell(lines, { isBrief = false } = {}) {
  if (!lines.length) return;
  const notice = { lines, isBrief };
  const others = state.notices.filter(
    (each) => !each.isBrief && String(each.lines) !== String(lines),
  );
  update({ notices: [...others, notice].slice(-MOST_NOTICES) });
  if (isBrief) setTimeout(() => dismiss(notice), BRIEF_MS);
}
