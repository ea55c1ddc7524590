// The view of the set. The browser keeps it, for each database.

import { cellsOf } from "../page/columns.js";
import { byId, clock, counted, download, element, number } from "../page/dom.js";
import { data, nameOf, rowOf, tracks } from "../page/library.js";
import { newest, post, send, tell } from "./api.js";
import { play } from "./player.js";
import { fillRows } from "./rows.js";
import { scope } from "./scope.js";
import { addView, currentView } from "./views.js";

const LONGEST = 2000;
const OUTRO = 10; // seconds of a track's end that are played before the next one starts

const begin = newest();
let ids = [];
let before = null;
let transitions = new Map();

const storedAs = () => `set of ${data.database}`;
const present = () => ids.filter((id) => rowOf(id) !== undefined);

function change(fresh) {
  [before, ids] = [ids, fresh];
  localStorage.setItem(storedAs(), JSON.stringify(ids));
  show();
}

export function addToSet(added) {
  const fresh = [...new Set([...ids, ...added])];
  if (fresh.length > LONGEST) tell(`A set has at most ${number(LONGEST)} tracks. Filter them, or let the Set view pick some.`);
  else if (fresh.length === ids.length) tell("That is in the set already.");
  else change(fresh);
}

function move(id, step) {
  const other = present()[present().indexOf(id) + step];
  if (other) change(ids.map((each) => (each === id ? other : each === other ? id : each)));
}

function hearTransition(id) {
  const previous = present()[present().indexOf(id) - 1];
  play(previous, Math.max(0, tracks.seconds[rowOf(previous)] - OUTRO), { then: () => play(id) });
}

const HEAR = { label: "Hear the transition", hint: "Hear the track before run into it (M)", key: "m", run: hearTransition };
const EDITS = [
  { label: "↑", hint: "Move up (Shift+Up)", key: "shift+arrowup", run: (id) => move(id, -1) },
  { label: "↓", hint: "Move down (Shift+Down)", key: "shift+arrowdown", run: (id) => move(id, 1) },
  { label: "×", hint: "Remove (Delete)", key: "delete", run: (id) => change(ids.filter((each) => each !== id)) },
];

function summary(shown) {
  if (!shown.length) return "It is empty. Add tracks with + Set in the library or in a search, or pick some below.";
  const seconds = shown.reduce((sum, id) => sum + tracks.seconds[rowOf(id)], 0);
  const clashes = shown.filter((id) => transitions.get(id)?.clash).length;
  const parts = [counted(shown.length, "track"), clock(seconds)];
  if (transitions.size) parts.push(clashes === 1 ? "1 clash" : `${clashes || "no"} clashes`);
  const doubtful = shown.filter((id) => transitions.get(id)?.doubtful).length;
  if (doubtful) parts.push(counted(doubtful, "doubtful transition"));
  if (shown.length < ids.length) parts.push(`${number(ids.length - shown.length)} missing, and left out`);
  return parts.join(" · ");
}

function draw() {
  const shown = present();
  const entries = shown.map((id, place) => {
    const { reason, clash, doubtful, chance } = transitions.get(id) ?? {};
    const doubt = doubtful ? `doubtful, a chance of ${Math.floor(100 * chance)}%: ` : "";
    const why = element("td", clash ? "why trouble" : "why", doubt + (reason ?? ""));
    const cells = [...cellsOf(rowOf(id), ["title", "key", "tempo"]), why];
    return { row: rowOf(id), cells, actions: place ? [HEAR, ...EDITS] : EDITS };
  });
  fillRows(byId("set").tBodies[0], entries);
  byId("set").hidden = byId("set-tools").hidden = !shown.length;
  byId("set-back").hidden = !before?.length;
  byId("set-summary").textContent = summary(shown);
  byId("pick-from").textContent = `tracks from ${scope().text}`;
}

async function show() {
  byId("set-size").textContent = ids.length ? number(ids.length) : "";
  if (currentView().name !== "set") return;
  const isNewest = begin();
  draw();
  const graded = await post("set/grade", { ids });
  if (!isNewest()) return;
  transitions = new Map(graded.map((each) => [each.id, each]));
  draw();
}

async function plan(asked) {
  byId("set-summary").textContent = "Planning…";
  const planned = await post("set/order", asked).finally(draw);
  const absent = asked.length ? [] : ids.filter((id) => !planned.some((each) => each.id === id));
  change([...planned.map(({ id }) => id), ...absent]);
}

async function save(format) {
  const name = `Set ${new Date().toLocaleDateString("sv")}`; // Sweden writes 2031-12-24
  download(await (await send("set/file", { ids, format, name })).blob(), `${name}.${format}`);
  const songs = present().map(rowOf).filter((row) => data.songRows.includes(row));
  if (format === "xml" && songs.length) {
    tell(`A DJ collection holds only whole files, so this leaves out: ${songs.map(nameOf).join("; ")}.`);
  }
}

export function buildSet() {
  const read = () => {
    ids = JSON.parse(localStorage.getItem(storedAs())) ?? [];
    show();
  };
  addView("set", { show });
  addEventListener("storage", read); // another tab has changed it
  byId("order").addEventListener("click", () => plan({ ids, first: byId("keep-first").checked ? present()[0] : null }));
  byId("empty-set").addEventListener("click", () => change([]));
  byId("set-back").addEventListener("click", () => change(before));
  byId("pick").addEventListener("submit", (event) => {
    event.preventDefault();
    plan({ ids: scope().ids, length: byId("pick-count").valueAsNumber });
  });
  for (const button of document.querySelectorAll("[data-save]")) {
    button.addEventListener("click", () => save(button.dataset.save));
  }
  read();
}
