// The view of the sets: one of them in full, with the grade of each transition.

import { h } from "../../shared/dom.js";
import { ITEM, focusSoon } from "../../shared/focus.js";
import { rowsOf, secondsOf } from "../../shared/library.js";
import { capitalised, clock, counted, number, percent } from "../../shared/text.js";
import { button, icon, viewHeader } from "../../shared/widgets.js";
import { ask, attempt, call } from "../api.js";
import { submit, takeBack } from "../outbox.js";
import { paramCheckbox, progressOf, renamable, saveMenu } from "../parts.js";
import { play } from "../player.js";
import { setParams } from "../routing.js";
import { actionsOn, mixingCells, trackRow, trackTable } from "../rows.js";
import { createSet, currentSet, nameForToday } from "../sets.js";
import { state } from "../state.js";
import { curveControl, openingCard, pickingCard } from "./new-sets.js";

/**
 * @import { Child, Described, Props } from "../../shared/dom.js"
 * @import { Answer } from "../api.js"
 * @import { StoredSet } from "../state.js"
 *
 * @typedef {{ id: number, reason: string | null, clash: boolean, chance: number | null, doubtful: boolean }} Grade
 */

const OUTRO = 10; // seconds of a track's end that are played before the next one starts
const DRAGGED = "application/x-tonal-track";

export const setKeys = () => ({ z: () => takeBack("set") });

/** @type {(grade: Grade | undefined) => Described} */
function gradeCell(grade) {
  if (!grade?.reason) return h("td", { class: "why" });
  const [kind, word] = grade.clash
    ? ["clash", "Clash"]
    : grade.doubtful
      ? ["doubtful", "Doubtful"]
      : ["fits", "Fits"];
  const verdict = h(
    "b",
    { class: kind, title: "The chance that the two keys really fit" },
    `${word}, ${percent(grade.chance ?? 0)}`,
  );
  return h("td", { class: "why" }, verdict, ` ${capitalised(grade.reason)}`);
}

/** @type {(set: StoredSet, id: number) => Props} */
const draggable = (set, id) => ({
  draggable: "true",
  ondragstart: (event) => event.dataTransfer?.setData(DRAGGED, String(id)),
  ondragover: (event) => event.dataTransfer?.types.includes(DRAGGED) && event.preventDefault(),
  ondrop(event) {
    const moved = Number(event.dataTransfer?.getData(DRAGGED));
    submit({
      kind: "move",
      set: set.id,
      id: moved,
      by: set.ids.indexOf(id) - set.ids.indexOf(moved),
    });
  },
});

/** @type {(set: StoredSet, row: number, before: number | undefined, grade: Grade | undefined) => Described} */
function setRow(set, row, before, grade) {
  const { tracks } = state.library;
  const id = tracks.id[row];
  const edit =
    (/** @type {string} */ kind, /** @type {number} */ by = 0) =>
    () =>
      submit({ kind, set: set.id, id, by });
  const hearTransition = () =>
    before !== undefined &&
    play({
      id: tracks.id[before],
      start: Math.max(0, tracks.duration[before] - OUTRO),
      set: set.id,
    });
  const { open, find, check } = actionsOn(id);
  const actions = [
    {
      hint: "Hear the transition into it",
      key: "M",
      label: before !== undefined && icon("transition"),
      run: hearTransition,
    },
    { hint: "Move up", key: "Shift+ArrowUp", label: icon("up"), run: edit("move", -1) },
    { hint: "Move down", key: "Shift+ArrowDown", label: icon("down"), run: edit("move", 1) },
    open,
    { ...find, label: undefined },
    check,
    { hint: "Remove", key: "Delete", label: icon("close"), run: edit("remove") },
  ];
  const cells = [mixingCells(row), gradeCell(grade)];
  return trackRow(row, cells, { cue: { set: set.id }, actions, props: draggable(set, id) });
}

/** @type {(rows: number[], grades: Grade[] | undefined) => string} */
function summary(rows, grades) {
  const [clashes, doubtful] = [
    grades?.filter((each) => each.clash).length,
    grades?.filter((each) => each.doubtful).length,
  ];
  const parts = [
    counted(rows.length, "track"),
    clock(secondsOf(state.library, rows)),
    grades && (clashes ? counted(clashes, "clash", "clashes") : "no clashes"),
    doubtful && counted(doubtful, "doubtful transition"),
  ];
  return parts.filter(Boolean).join(" · ");
}

/** @type {(set: StoredSet) => Described} */
function orderingControls({ id, ids }) {
  const { first, last, shape } = state.params.set;
  const ends = { first: first ? ids[0] : null, last: last && ids.length > 1 ? ids.at(-1) : null };
  const order = () =>
    attempt("order", async () =>
      submit({
        kind: "reorder",
        set: id,
        ids: await call("set/plan", { ids, curve: shape ?? null, ...ends }),
      }),
    );
  const keep = (/** @type {string} */ end) =>
    paramCheckbox(end, `Keep the ${end} track`, { id: `keep-${end}` });
  const orderButton = button(state.busy === "order" ? "Ordering…" : "Order it", order, {
    id: "order",
    class: "main",
    off: Boolean(state.busy),
  });
  return h(
    "div",
    { class: "bar spaced" },
    orderButton,
    curveControl("shape"),
    keep("first"),
    keep("last"),
  );
}

/** @type {(set: StoredSet) => Child} */
function missingTracks({ id, missing }) {
  const list = h(
    "details",
    {},
    h(
      "summary",
      {},
      `${counted(missing.length, "missing track")}, kept for when the files are back`,
    ),
    missing.map((path) => h("p", {}, path)),
  );
  return (
    missing.length > 0 &&
    h(
      "div",
      { id: "missing", class: "warning bar" },
      list,
      button("Remove them", () => submit({ kind: "remove missing", set: id })),
    )
  );
}

/** @type {(set: StoredSet) => Described} */
function setInFull(set) {
  const rows = rowsOf(state.library, set.ids);
  /** @type {Answer<Grade[]> | undefined} */
  const graded = rows.length > 1 ? ask("set/grade", { ids: set.ids }) : undefined;
  const grades = new Map(graded?.value?.map((grade) => [grade.id, grade]));
  const lines = rows.map((row, place) =>
    setRow(set, row, rows[place - 1], grades.get(state.library.tracks.id[row])),
  );
  const name = renamable("set", h("h2", { id: "set-name" }, set.name), set.name, (typed) =>
    submit({ kind: "rename", set: set.id, name: typed }),
  );
  const columns = ["title", "key", "tempo", "energy", ["why", "The transition into it"]];
  return h(
    "section",
    { class: "stack", key: set.id },
    h(
      "div",
      { class: "top" },
      h(
        "div",
        {},
        name,
        h("p", { id: "set-summary", class: "faint", role: "status" }, summary(rows, graded?.value)),
      ),
      h(
        "div",
        { class: "bar" },
        saveMenu(set.name, set.ids),
        button("Delete", () => submit({ kind: "delete", set: set.id }), { id: "delete-set" }),
      ),
    ),
    rows.length > 1 && orderingControls(set),
    missingTracks(set),
    graded?.error && progressOf(graded, ""),
    rows.length
      ? trackTable({ id: "set-tracks", "aria-label": set.name }, columns, lines)
      : h("p", { class: "nothing" }, "It is empty. Add tracks with the + beside them."),
  );
}

export function setView() {
  const [{ work, pending }, set] = [state, currentSet()];
  const tabs = work.sets
    .toSorted((a, b) => a.name.localeCompare(b.name, undefined, { numeric: true }))
    .map(({ id, name, ids }) =>
      button([name, " ", h("small", {}, number(ids.length))], () => setParams({ set: id }), {
        ...ITEM,
        key: id,
        class: "pill",
        "aria-pressed": id === set?.id,
      }),
    );
  const look = { ...ITEM, class: "pill plain" };
  const starters = [
    button([icon("add"), "New set"], () => createSet(nameForToday(), []), look),
    button("Pick one…", () => focusSoon("#amount"), look),
    button("Open a playlist…", () => focusSoon("#choose-file"), look),
  ];
  const lastStep = h(
    "p",
    { id: "last-step", class: "faint", role: "status" },
    pending.length ? "Saving…" : work.setStep?.action,
  );
  const takeBackButton = button(
    [icon("back"), "Take back ", h("kbd", {}, "Z")],
    () => takeBack("set"),
    { id: "take-back", off: !work.setStep && !pending.length },
  );
  return h(
    "div",
    { class: "wide stack" },
    viewHeader("Sets", "", lastStep, takeBackButton),
    h(
      "div",
      { id: "sets", class: "bar", role: "group", "data-group": "", "aria-label": "Your sets" },
      tabs,
      starters,
    ),
    set
      ? setInFull(set)
      : h(
          "p",
          { class: "nothing" },
          "You have no set yet. Add tracks with the + beside them, or pick some below.",
        ),
    h("div", { class: "columns" }, pickingCard(), openingCard()),
  );
}
