// The files of a plan or of a result, grouped by outcome.

import { h } from "../../shared/dom.js";
import { pageWithin, pager } from "../../shared/table.js";
import { counted } from "../../shared/text.js";
import { button, icon } from "../../shared/widgets.js";
import { ask } from "../api.js";
import { stageOf } from "../follow.js";
import { prose } from "../notices.js";
import { progressOf } from "../parts.js";
import { setParams } from "../routing.js";
import { state } from "../state.js";

/**
 * @import { Child, Described } from "../../shared/dom.js"
 * @import { Answer } from "../api.js"
 * @import { Group, Run } from "./tag.js"
 *
 * @typedef {object} TaggedFile Each pair is a value before and after.
 * @property {string} path
 * @property {(string | null)[]} key
 * @property {(number | null)[]} tempo
 * @property {string | null} tempoCause
 * @property {string[] | null} comment
 */

const MOST_OPEN = 5;

/** @type {Record<string, string>} */
const STATUSES = {
  failed: "Cannot be changed",
  planned: "To change",
  written: "Written",
  restored: "Restored",
  skipped: "Skipped",
  unchanged: "Already right",
};

/**
 * Why a key or a tempo is left as it is, by `Cause` in library/tagging/steps.py.
 * @type {Record<string, string>}
 */
const CAUSES = {
  unsure: "the key is unsure; choose it under Settle",
  "no key": "no key was found",
  "other key": "another program's key is there",
  "other text": "the key field holds text that is not a key",
  "old pitch": "it is played at a different pitch from its score; --old-pitch chooses its key",
  "unsure tempo": "unsure",
  "no tempo": "no pulse",
  "unmeasured tempo": "not measured yet",
  "other tempo": "another program's",
};

/** @type {(values: unknown[]) => string} */
const changeText = ([old, fresh]) =>
  old === fresh ? `${old ?? ""}` : `${old || "none"} → ${fresh || "none"}`;

/** @type {(file: TaggedFile, isLeft: boolean) => Described} */
function fileLine({ path, key, tempo, tempoCause, comment }, isLeft) {
  const name = path.slice(path.lastIndexOf(state.library.separator) + 1);
  const tempoText = [
    changeText(isLeft ? [tempo[0], tempo[0]] : tempo),
    tempoCause && `(${CAUSES[tempoCause] ?? tempoCause})`,
  ]
    .filter(Boolean)
    .join(" ");
  const facts = [
    [
      "Key",
      isLeft ? `${key[0] ?? "none"}${key[1] ? ` (not ${key[1]})` : ""}` : changeText(key) || "none",
    ],
    ["BPM", tempoText],
    ["Comment", comment && !isLeft ? changeText(comment) : ""],
  ];
  return h(
    "li",
    {},
    h("div", {}, h("span", { class: "name" }, name), h("small", {}, path.slice(0, -name.length))),
    h(
      "div",
      { class: "bar spaced" },
      facts.map(([label, text]) => text && h("span", {}, h("small", {}, `${label} `), text)),
    ),
  );
}

/** @type {(run: Run, group: Group) => Child} */
function headingOf(run, { status, cause, reason, count }) {
  const ended = { planned: "Not begun", failed: "Failed" }[status];
  const why =
    cause && CAUSES[cause]
      ? status === "skipped"
        ? CAUSES[cause]
        : `${reason}: ${CAUSES[cause]}`
      : reason;
  return h(
    "span",
    {},
    h(
      "b",
      {},
      `${(run.phase === "ended" && ended) || STATUSES[status]}: ${counted(count, "file")}`,
    ),
    why && h("span", { class: "faint" }, " ", prose(why)),
  );
}

/** @type {(run: Run) => Described} */
export function fileGroups(run) {
  // The address has the page of each group that the user has touched, with 0 for one that is shut.
  const touched = Object.fromEntries(
    state.params.tag.files?.split(" ").map((each) => each.split(":")) ?? [],
  );
  const groups = run.groups.map((group, index) => {
    const isLeft = ["skipped", "failed"].includes(group.status);
    const opensByItself = index < MOST_OPEN && !["skipped", "unchanged"].includes(group.status);
    const pages = Math.ceil(group.count / run.filesAPage);
    const [isOpen, page] = [
      index in touched ? touched[index] !== "0" : opensByItself,
      pageWithin(touched[index], pages),
    ];
    const show = (/** @type {number} */ next) =>
      setParams({
        files: Object.entries({ ...touched, [index]: next })
          .map((each) => each.join(":"))
          .join(" "),
      });
    const turn = (/** @type {number} */ next) => {
      show(Math.max(1, next));
      document.getElementById(`group-${index}`)?.scrollIntoView();
    };
    /** @type {Answer<TaggedFile[]> | false} */
    const files = isOpen && ask(`tagging/files/${index}/${page}?at=${stageOf(run)}`);
    return h(
      "div",
      { id: `group-${index}`, class: `files ${group.status}` },
      button([icon(isOpen ? "up" : "down"), headingOf(run, group)], () => show(isOpen ? 0 : 1), {
        "aria-expanded": isOpen,
      }),
      files && [
        pager(page, pages, turn),
        progressOf(files, "Reading…"),
        h(
          "ul",
          {},
          files.value?.map((file) => fileLine(file, isLeft)),
        ),
      ],
    );
  });
  return h("div", { id: "run-groups" }, groups);
}
