// The view of a search: from one track, or by a progression.

import { cellsOf } from "../page/columns.js";
import { byId, element } from "../page/dom.js";
import { nameOf, rowOf } from "../page/library.js";
import { ACTIONS } from "./actions.js";
import { get, newest, sentence } from "./api.js";
import { play, playing } from "./player.js";
import { fillRows } from "./rows.js";
import { addView, currentView, go } from "./views.js";

const HEADINGS = {
  version: "Versions of",
  overall: "Like",
  harmony: "With the chords of",
  sound: "With the sound of",
  mix: "To play after",
};
const measures = [...byId("measures").querySelectorAll("[data-by]")];
const queryId = () => Number(currentView().parameters.get("id"));
const begin = newest();
let last = {};
let compared;

// To the start of the query's passage, or if the query is playing, to that of the version's.
function jump(ids, starts) {
  const side = Number(playing.id === ids[0] && compared === ids[1]);
  compared = ids[1];
  play(ids[side], starts[side]);
}

function entryOf({ id, reason, start, passages }) {
  const row = rowOf(id);
  const compare = {
    label: "Compare",
    hint: "Jump between the matching passages (J)",
    key: "j",
    className: "main",
    run: () => jump([queryId(), id], passages),
  };
  const cells = [...cellsOf(row, ["title", "key", "tempo"]), element("td", "why", reason)];
  return { row, cells, start, actions: passages ? [compare, ...ACTIONS] : ACTIONS };
}

function showAnswers(answers, status) {
  const known = answers.filter(({ id }) => rowOf(id) !== undefined);
  fillRows(byId("answers").tBodies[0], known.map(entryOf));
  byId("answers").hidden = !known.length;
  byId("find-status").textContent = status;
}

function statusOf(answers, by) {
  if (!answers.length) return by ? "No track was found." : "No track is heard to play that.";
  if (by !== "version" || answers.some(({ passages }) => passages)) return "";
  return "No version of it was found. These only come nearest.";
}

async function search(path, query) {
  const asked = `${path} ${new URLSearchParams(query)}`;
  if (asked === last.asked) return last.answers && showAnswers(last.answers, statusOf(last.answers, query.by));
  const isNewest = begin();
  last = { asked };
  showAnswers([], "Searching…");
  try {
    const answers = await get(path, query);
    if (!isNewest()) return;
    last.answers = answers;
    showAnswers(answers, statusOf(answers, query.by));
  } catch (error) {
    if (!isNewest()) return;
    last = {};
    showAnswers([], sentence(error));
  }
}

function show(parameters, entered) {
  const [id, chords] = [Number(parameters.get("id")), parameters.get("chords")];
  const by = Object.hasOwn(HEADINGS, parameters.get("by")) ? parameters.get("by") : "overall";
  const heading = byId("find-heading");
  if (entered) last = {};
  if (document.activeElement !== byId("chords")) byId("chords").value = chords ?? "";
  byId("measures").hidden = Boolean(chords) || rowOf(id) === undefined;
  for (const button of measures) button.ariaPressed = button.dataset.by === by;
  if (chords) {
    heading.textContent = `Tracks that play ${chords}, in any key`;
    search("progression", { chords });
  } else if (rowOf(id) !== undefined) {
    heading.textContent = `${HEADINGS[by]} ${nameOf(rowOf(id))}`;
    search(`tracks/${id}/similar`, { by });
  } else {
    begin();
    last = {};
    heading.textContent = "Find";
    showAnswers([], "Type a progression above. Or choose Find beside any track, for its versions, its like, and what mixes next.");
  }
}

addView("find", { show });
for (const button of measures) {
  button.addEventListener("click", () => go("find", { id: queryId(), by: button.dataset.by }));
}
byId("hear-query").addEventListener("click", () => play(queryId()));
byId("chords-form").addEventListener("submit", (event) => {
  event.preventDefault();
  go("find", { chords: byId("chords").value.trim() });
});
