// The view of a search: from one track, or by a progression.

import { h } from "../../shared/dom.js";
import { ITEM } from "../../shared/focus.js";
import { nameOf, rowOf } from "../../shared/library.js";
import { capitalised, clock, counted } from "../../shared/text.js";
import { button, dropdown, icon, viewHeader } from "../../shared/widgets.js";
import { ask, outdateAnswers } from "../api.js";
import { CONTROLS } from "../notices.js";
import { form, paramCheckbox, progressOf, saveMenu, typedIn } from "../parts.js";
import { play } from "../player.js";
import { go, setParams } from "../routing.js";
import { actionsOn, findLike, mixingCells, trackRow, trackTable } from "../rows.js";
import { isNarrowed, scopeIds, scopeInWords } from "../scope.js";
import { addToSet } from "../sets.js";
import { state } from "../state.js";

/**
 * @import { Child, Described } from "../../shared/dom.js"
 * @import { Answer } from "../api.js"
 * @import { Action } from "../rows.js"
 *
 * @typedef {object} Found
 * @property {number} id
 * @property {string} reason
 * @property {number} [copies] That were folded into it.
 * @property {boolean} [isVersion]
 * @property {[number, number] | null} [passages] Where the match starts, in the query and in this.
 * @property {number} [start] Of the progression.
 */

const [FEW, MANY] = [20, 100];

/**
 * The measures that have a button. The others, which are those of the papers, are in a menu.
 * @type {Record<string, string>}
 */
const MEASURES = {
  overall: "Similar",
  version: "Versions",
  harmony: "Same chords",
  sound: "Same sound",
  mix: "Mixes next",
};

/**
 * To the passage of the query, or if that is what plays, to the answer's.
 * @type {(query: number, id: number, passages: [number, number]) => void}
 */
function compare(query, id, [ours, theirs]) {
  const isAtQuery = state.cue?.id === query && state.cue.start === ours;
  play(isAtQuery ? { id, start: theirs } : { id: query, start: ours });
}

/** @type {(found: Found, query: number) => Action[]} */
function jumpTo({ id, start, passages }, query) {
  const jump = { key: "J", class: "worded" };
  if (passages)
    return [
      {
        ...jump,
        label: "Compare",
        hint: "Jump between the matching passages",
        run: () => compare(query, id, passages),
      },
    ];
  if (start === undefined) return [];
  return [
    {
      ...jump,
      label: `From ${clock(start)}`,
      hint: "Play from where the progression starts",
      run: () => play({ id, start }),
    },
  ];
}

/** @type {(answers: Found[], query: number, id: string) => Child} */
export function answerTable(answers, query, id) {
  const queue = answers.map((each) => each.id);
  const rows = answers.flatMap((found) => {
    const row = rowOf(state.library, found.id);
    if (row === undefined) return [];
    const why = h(
      "td",
      { class: "why" },
      capitalised(found.reason),
      Boolean(found.copies) && `; in ${counted(1 + (found.copies ?? 0), "file")}`,
    );
    const cells = [mixingCells(row), why];
    const cue = found.start === undefined ? { queue } : { start: found.start };
    return trackRow(row, cells, {
      cue,
      actions: [...jumpTo(found, query), ...Object.values(actionsOn(found.id))],
    });
  });
  const kind = answers.some(({ passages, start }) => passages || start !== undefined)
    ? "tracks jumping"
    : "tracks";
  return (
    rows.length > 0 &&
    trackTable(
      { id, class: kind, "aria-label": "Answers" },
      ["title", "key", "tempo", "energy", ["why", "Why"]],
      rows,
    )
  );
}

/** @type {(answers: Found[], query: number) => Child} */
function versionTables(answers, query) {
  const [versions, others] = [true, false].map((kind) =>
    answers.filter(({ isVersion }) => isVersion === kind),
  );
  return [
    h(
      "h2",
      {},
      versions.length ? counted(versions.length, "version") : "No version of it was found",
    ),
    answerTable(versions, query, "versions"),
    others.length > 0 && [
      h("h2", {}, "Near, but not judged to be versions"),
      answerTable(others, query, "answers"),
    ],
  ];
}

/** @type {(row: number, by: string) => Child} */
function measureControls(row, by) {
  const id = state.library.tracks.id[row];
  const choose = (/** @type {string} */ measure) =>
    measure === by ? outdateAnswers() : findLike(id, measure);
  const buttons = Object.entries(MEASURES).map(([name, text]) =>
    button(text, () => choose(name), { ...ITEM, "aria-pressed": name === by }),
  );
  const others = state.library.served.measures
    .filter((name) => !MEASURES[name])
    .map((name) => [name, capitalised(name)]);
  return [
    trackTable(
      { id: "query", class: "tracks headless", "aria-label": "The track to start from" },
      ["title", "key", "tempo", "energy"],
      [trackRow(row, mixingCells(row))],
    ),
    h(
      "div",
      { class: "bar spaced" },
      h(
        "div",
        {
          id: "measures",
          class: "bar",
          role: "group",
          "data-group": "",
          "aria-label": "What to find",
        },
        buttons,
      ),
      dropdown([["", "From the papers…"], ...others], MEASURES[by] ? "" : by, choose, {
        id: "paper",
        "aria-label": "A measure from the papers",
      }),
      paramCheckbox("varied", "One for each artist"),
      paramCheckbox("copies", CONTROLS["--all-copies"]),
    ),
  ];
}

/** @type {(answer: Answer<Found[]>, name: string, tables: (answers: Found[]) => Child) => Described} */
function results(answer, name, tables) {
  const [answers, ids] = [answer.value, answer.value?.map(({ id }) => id) ?? []];
  const more = ids.length === FEW && button(`Show up to ${MANY}`, () => setParams({ more: "1" }));
  return h(
    "div",
    { id: "results", class: "stack", "aria-busy": answer.loading },
    progressOf(answer, "Searching…"),
    answers &&
      (answers.length ? tables(answers) : h("p", { class: "nothing" }, "No track was found.")),
    ids.length > 0 &&
      h(
        "div",
        { class: "bar" },
        button([icon("add"), "Add all to the set"], () => addToSet(ids)),
        saveMenu(name, ids),
        more,
      ),
  );
}

function progressionForm() {
  const { chords = "", within = "" } = state.params.find;
  const search = (/** @type {HTMLFormElement} */ element) => {
    const typed = typedIn(element, "chords").trim();
    if (typed === chords) outdateAnswers();
    else go("find", { chords: typed, within });
  };
  const hint = "A progression, such as Am F C G or vi IV I V";
  const box = h("input", {
    id: "chords",
    name: "chords",
    type: "search",
    initial: chords,
    placeholder: hint,
    "aria-label": "Progression",
    autocomplete: "off",
    spellcheck: "false",
  });
  return form({ class: "bar" }, search, box, h("button", {}, "Find this progression"));
}

export function findView() {
  const { library, params } = state;
  const { chords, within, more, varied, copies } = params.find;
  const [id, by] = [
    Number(params.find.id),
    library.served.measures.includes(params.find.by) ? params.find.by : "overall",
  ];
  const row = chords ? undefined : rowOf(library, id);
  const common = { limit: more ? MANY : FEW, ids: within && isNarrowed() ? scopeIds() : null };
  const narrowing =
    isNarrowed() && paramCheckbox("within", h("span", {}, "Only among ", scopeInWords()));
  const frame = (/** @type {string} */ remark, /** @type {Child[]} */ ...content) =>
    h("div", { class: "wide stack" }, viewHeader("Find", remark), progressionForm(), content);
  if (chords) {
    const answer = ask("progression", { chords, ...common });
    return frame(
      `Tracks that play ${chords}, in any key`,
      narrowing,
      results(answer, chords, (answers) => answerTable(answers, 0, "answers")),
    );
  }
  if (row === undefined) {
    const playing =
      state.cue &&
      rowOf(library, state.cue.id) !== undefined &&
      button("Find tracks like the one that is playing", () => findLike(state.cue?.id ?? 0));
    const advice =
      "Type a progression above. Or press the magnifier beside any track, to find similar tracks, versions, and what mixes next.";
    return frame("", h("div", { class: "nothing stack" }, h("p", {}, advice), h("p", {}, playing)));
  }
  const answer = ask(`tracks/${id}/similar`, {
    by,
    perArtist: varied ? 1 : null,
    allCopies: Boolean(copies),
    ...common,
  });
  const tables = (/** @type {Found[]} */ answers) =>
    by === "version" ? versionTables(answers, id) : answerTable(answers, id, "answers");
  return frame(
    "",
    measureControls(row, by),
    narrowing,
    results(answer, `Like ${nameOf(library, row)}`, tables),
  );
}
