// The view that writes tags: the options, the plan, the question, the progress, and the way back.

import { h } from "../../shared/dom.js";
import { memo } from "../../shared/store.js";
import { counted, number } from "../../shared/text.js";
import { button, checkbox, dropdown, icon, labelled, viewHeader } from "../../shared/widgets.js";
import { ask, attempt, call, outdateAnswers } from "../api.js";
import { catchUp, stageOf } from "../follow.js";
import { CONTROLS } from "../notices.js";
import { form, progressOf, warning } from "../parts.js";
import { setParams } from "../routing.js";
import { scopeIds, scopeInWords } from "../scope.js";
import { state } from "../state.js";
import { fileGroups } from "./tag-files.js";

/**
 * @import { Child, Described } from "../../shared/dom.js"
 * @import { Answer } from "../api.js"
 *
 * @typedef {{ id: number, started: string, stands: boolean }} JournalRun
 * @typedef {{ status: string, cause: string | null, reason: string | null, count: number }} Group
 *
 * @typedef {object} Run As web/server/tagging.py sends it.
 * @property {number} plan
 * @property {string} phase
 * @property {boolean} undoing
 * @property {string | null} error
 * @property {{ ids: number[], options: Record<string, unknown> } | null} asked
 * @property {string | null} outdated
 * @property {JournalRun | null} run That an undo takes back.
 * @property {JournalRun[]} passedOver
 * @property {JournalRun[]} runs
 * @property {number} filesAPage
 * @property {Group[]} groups
 */

const SWITCHES = {
  bpm: "Also write the tempo",
  comment: "Also start the comment with the key",
  vorbis_key: "Also write the field KEY in FLAC and Ogg",
  overwrite: CONTROLS["--overwrite"],
};
const NOTATIONS = [
  ["standard", "F#m"],
  ["camelot", "11A (Camelot)"],
  ["openkey", "4m (Open Key)"],
];
const PITCHES = [
  ["written", "The key of the score"],
  ["sounding", "The key that is heard"],
];

/** The settings, overridden by the options in the address. */
function options() {
  const { tagOptions } = state.library.served;
  const chosen = (/** @type {string} */ name) => state.params.tag[name];
  const entries = Object.entries(tagOptions).map(([name, usual]) => [
    name,
    !chosen(name) ? usual : name in SWITCHES ? chosen(name) === "1" : chosen(name),
  ]);
  return /** @type {typeof tagOptions} */ (Object.fromEntries(entries));
}

/** @type {(path: string, body?: object) => Promise<void>} */
const act = (path, body = {}) =>
  attempt("tagging", async () => {
    setParams({ files: "" });
    try {
      await call(`tagging/${path}`, body);
    } finally {
      await catchUp();
      outdateAnswers();
    }
  });

const makePlan = () => act("plan", { ids: scopeIds(), ...options() });

/** @type {(planned: number[], shown: number[]) => boolean} */
const areSameTracks = memo((planned, shown) => {
  const known = new Set(planned);
  return planned.length === shown.length && shown.every((id) => known.has(id));
});

/**
 * The server checks the same before it writes.
 * @type {(run: Run) => string | null}
 */
function whyOutdated({ asked, outdated }) {
  if (!asked) return null;
  if (!areSameTracks(asked.ids, scopeIds()))
    return `the plan was made for other tracks (${number(asked.ids.length)})`;
  if (Object.entries(options()).some(([name, value]) => value !== asked.options[name]))
    return "the plan was made with other options";
  return outdated;
}

/** @type {(isBusy: boolean) => Described} */
function optionsForm(isBusy) {
  const chosen = options();
  const pitches = state.library.served.tagOptions.old_pitch
    ? PITCHES
    : [["", "Leave the file"], ...PITCHES];
  const menu = (/** @type {string} */ name, /** @type {string[][]} */ choices) =>
    dropdown(choices, String(chosen[name] ?? ""), (value) => setParams({ [name]: value }), {
      name,
    });
  const switches = Object.entries(SWITCHES).map(([name, label]) =>
    checkbox(label, Boolean(chosen[name]), (on) => setParams({ [name]: on ? "1" : "0" }), { name }),
  );
  const isOff = isBusy || state.pending.length > 0;
  return form(
    { id: "tag-form", class: "card stack" },
    () => !isOff && makePlan(),
    h(
      "p",
      { id: "tag-scope" },
      "For ",
      scopeInWords(),
      ". Nothing else in a file changes, and every run can be undone.",
    ),
    h(
      "div",
      { class: "bar fields" },
      labelled("Spelling", menu("notation", NOTATIONS)),
      labelled(CONTROLS["--old-pitch"], menu("old_pitch", pitches)),
    ),
    h("div", { class: "bar spaced" }, switches),
    h(
      "div",
      { class: "bar" },
      h("button", { class: "main", "aria-disabled": isOff || undefined }, "See the plan"),
    ),
  );
}

/** @type {(run: Run, status: string) => number} */
const countOf = ({ groups }, status) =>
  groups.reduce((sum, group) => sum + (group.status === status ? group.count : 0), 0);

/** @type {(run: JournalRun) => string} */
const runInWords = ({ id, started }) =>
  `Run ${id}, of ${new Date(started).toLocaleString([], { dateStyle: "medium", timeStyle: "short" })}`;

/**
 * Failures come first.
 * @type {(run: Run) => string}
 */
function verdictOf(run) {
  const [failed, planned] = [countOf(run, "failed"), countOf(run, "planned")];
  const done = run.undoing ? "restored" : "written";
  if (run.undoing && !run.run) return "There is nothing to undo.";
  if (run.phase === "planned") {
    const failures = failed ? `${counted(failed, "file")} cannot be ${done}. ` : "";
    const skipped = countOf(run, "skipped")
      ? `${counted(countOf(run, "skipped"), "file")} will be skipped. `
      : "";
    return (
      failures +
      skipped +
      (planned ? "Nothing is changed until you confirm." : "There is nothing to change.")
    );
  }
  const parts = [
    failed && `${counted(failed, "file")} failed`,
    `${counted(countOf(run, done), "file")} ${done}`,
    planned && `${number(planned)} not begun`,
    countOf(run, "skipped") && `${number(countOf(run, "skipped"))} skipped`,
  ];
  return `${parts.filter(Boolean).join(", ")}.`;
}

/** @type {(run: Run) => Child} */
function remarksOn(run) {
  const isStuck = run.undoing && run.phase === "ended" && countOf(run, "failed") > 0;
  const advice = isStuck
    ? "The next undo goes on to the run before, unless those files can be restored by then."
    : countOf(run, "written") > 0 && "DJ software shows new tags once told to reload them.";
  return [
    run.passedOver.map((later) =>
      warning(
        `${runInWords(later)}, has files that cannot be restored now. Press its Undo to see why`,
      ),
    ),
    h("p", { class: "faint" }, run.run && `${runInWords(run.run)}. `, advice),
  ];
}

/** @type {(run: Run, isCurrent: boolean) => Child} */
function planOrResult(run, isCurrent) {
  const close = (/** @type {string} */ label) => button(label, () => act("stop"), { id: "stop" });
  if (run.error) return [warning(run.error), h("div", { class: "bar" }, close("Close"))];
  const outdated = whyOutdated(run);
  if (outdated)
    return [
      warning(outdated),
      h(
        "div",
        { class: "bar" },
        button("Make it again", makePlan, { class: "main" }),
        close("Close"),
      ),
    ];
  const planned = run.phase === "planned" ? countOf(run, "planned") : 0;
  const confirm = () =>
    act("confirm", { plan: run.plan, ...(run.undoing ? {} : { ids: scopeIds(), ...options() }) });
  const question = `${run.undoing ? "Restore" : "Write"} ${counted(planned, "file")}`;
  return [
    h(
      "div",
      { class: "top" },
      h(
        "h2",
        { id: "run-status", role: "status", class: countOf(run, "failed") > 0 && "trouble" },
        verdictOf(run),
      ),
      h(
        "div",
        { class: "bar" },
        planned > 0 &&
          button(question, confirm, {
            id: "confirm",
            class: "main",
            off: !isCurrent || state.pending.length > 0,
          }),
        close(planned ? "Cancel" : "Close"),
      ),
    ),
    remarksOn(run),
    fileGroups(run),
  ];
}

/** @type {(phase: string, done: number, total: number) => Described} */
const progress = (phase, done, total) =>
  h(
    "div",
    { class: "bar" },
    h(
      "strong",
      { id: "run-status", role: "status" },
      phase === "planning" ? "Reading the tags" : "Writing",
      total ? `: ${number(done)} of ${number(total)}` : "…",
    ),
    h("progress", { max: total || 1, value: String(done), "aria-labelledby": "run-status" }),
    button("Stop", () => act("stop"), { id: "stop" }),
  );

/** @type {(runs: JournalRun[], isBusy: boolean) => Child} */
function journal(runs, isBusy) {
  const undo = (/** @type {number | null} */ run) =>
    act("plan-undo", { run }).then(() => document.getElementById("tag-form")?.scrollIntoView());
  const lines = runs.map((run) =>
    h(
      "li",
      { key: run.id },
      runInWords(run),
      run.stands
        ? button("Undo", () => undo(run.id), {
            class: "plain",
            off: isBusy,
            "aria-label": `Undo run ${run.id}`,
          })
        : h("small", {}, "Undone"),
    ),
  );
  const undoLast = button([icon("back"), "Undo the last run"], () => undo(null), {
    id: "plan-undo",
    off: isBusy,
  });
  return (
    runs.length > 0 &&
    h(
      "section",
      { class: "card" },
      h("div", { class: "top" }, h("h2", {}, "Earlier runs"), h("div", { class: "bar" }, undoLast)),
      h("ul", { id: "runs" }, lines),
    )
  );
}

export function tagView() {
  const { phase = "idle", done = 0, total = 0, warnings = [] } = state.activity?.tagging ?? {};
  const isBusy = phase === "planning" || phase === "writing";
  /** @type {Answer<Run>} */
  const answer = ask("tagging");
  const run = answer.value;
  const hasNews =
    run &&
    ["planned", "ended"].includes(run.phase) &&
    stageOf(run) === stageOf(state.activity?.tagging);
  const content = isBusy
    ? [progress(phase, done, total), warnings.map((line) => warning(line))]
    : hasNews && planOrResult(run, !answer.loading);
  return h(
    "div",
    { class: "wide stack" },
    viewHeader("Tag", "Write keys and tempos into the files"),
    optionsForm(isBusy),
    answer.error && progressOf(answer, ""),
    content && h("section", { id: "run", class: "card stack" }, content),
    journal(run?.runs ?? [], isBusy),
  );
}
