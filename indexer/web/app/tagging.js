// The view that writes tags: the plan, the question, the progress, and the way back.

import { byId, counted, element, number } from "../page/dom.js";
import { data } from "../page/library.js";
import { get, newest, post, sentence } from "./api.js";
import { scope } from "./scope.js";
import { addView, currentView } from "./views.js";

const POLL_MS = 250;
const STATUSES = {
  planned: "To change",
  written: "Written",
  restored: "Restored",
  unchanged: "Right already",
  skipped: "Skipped",
  failed: "Cannot be changed",
};
// Where the server's own reason would name a flag of the command line.
const CAUSES = {
  album: "the file holds several songs, and its tag has room for one key",
  unsure: "the key is unsure; choose it under Settle",
  "other key": "another program's key is there",
  "other text": "the key field holds a text that is not a key",
  "other spelling": "the same key is there in other words",
};
const TEMPO_CAUSES = {
  "unsure tempo": "unsure",
  "no tempo": "no pulse",
  "unmeasured tempo": "not measured yet",
  "other tempo": "kept",
};

const form = byId("tag-form");
const begin = newest();
let run, drawn;

const changeText = ([old, fresh]) => (old === fresh ? `${old ?? ""}` : `${old ?? "none"} → ${fresh ?? "none"}`);

function fileRow({ path, key, tempo, tempoCause }, changes) {
  const name = element("td", "file", element("bdi", "", path));
  name.title = path;
  const keys = changes || !key[1] ? changeText(key) : `${key[0] ?? "none"} (ours: ${key[1]})`;
  const tempos = [changeText(tempo), tempoCause && `(${TEMPO_CAUSES[tempoCause]})`].filter(Boolean).join(" ");
  return element("tr", "", name, element("td", "", keys), element("td", "", tempos));
}

function groupOf({ status, cause, reason, count, files }) {
  const changes = ["planned", "written", "restored", "unchanged"].includes(status);
  const heading = status === "planned" && run.phase === "ended" ? "Not begun" : STATUSES[status];
  const why = CAUSES[cause] ?? reason;
  const summary = element("summary", status === "failed" ? "trouble" : "", `${heading}: ${counted(count, "file")}`);
  if (why) summary.append(element("small", "", ` · ${why}`));
  const headings = element("tr", "", ...["File", "Key", "BPM"].map((text) => element("th", "", text)));
  const rows = element("tbody", "", ...files.map((file) => fileRow(file, changes)));
  const more = count > files.length ? [element("p", "hint", `and ${number(count - files.length)} more`)] : [];
  const group = element("details", "", summary, element("table", "", element("thead", "", headings), rows), ...more);
  group.open = !["skipped", "unchanged"].includes(status);
  return group;
}

const countOf = (status) => run.groups.reduce((sum, group) => sum + (group.status === status) * group.count, 0);

function statusText() {
  const progress = run.total ? `: ${number(run.done)} of ${number(run.total)}` : "…";
  if (run.error) return sentence({ message: run.error });
  if (run.phase === "planning") return `Reading the tags${progress}`;
  if (run.phase === "writing") return `${run.undoing ? "Restoring" : "Writing"}${progress}`;
  if (run.phase === "planned") return countOf("planned") ? "Nothing is changed until you confirm." : "There is nothing to change.";
  if (run.undoing) return `${counted(countOf("restored"), "file")} restored.`;
  return `${counted(countOf("written"), "file")} written. DJ software shows new tags once told to reload them.`;
}

function draw() {
  const isBusy = ["planning", "writing"].includes(run.phase);
  const planned = run.phase === "planned" && countOf("planned");
  byId("run").hidden = run.phase === "idle";
  for (const control of form.elements) control.ariaDisabled = isBusy;
  byId("run-status").textContent = statusText();
  Object.assign(byId("run-progress"), { hidden: !isBusy, max: run.total || 1, value: run.done });
  byId("confirm").hidden = !planned;
  byId("confirm").textContent = `${run.undoing ? "Restore" : "Write"} ${counted(planned || 0, "file")}`;
  byId("stop").textContent = isBusy ? "Stop" : planned ? "Cancel" : "Close";
  if (drawn !== `${run.plan} ${run.phase}`) byId("run-groups").replaceChildren(...run.groups.map(groupOf));
  drawn = `${run.plan} ${run.phase}`;
  return isBusy;
}

async function showLastRun() {
  const last = (await get("tagging/runs")).find(({ standing }) => standing);
  byId("plan-undo").hidden = !last;
  byId("last-run").textContent = last ? `${counted(last.standing, "file")}, on ${new Date(last.started).toLocaleString()}` : "";
}

async function watch() {
  const isNewest = begin();
  const state = await get("tagging");
  if (!isNewest()) return;
  run = state;
  if (!draw()) await showLastRun();
  else if (currentView().name === "tag") setTimeout(() => isNewest() && watch(), POLL_MS);
}

const act = (path, body) => post(`tagging/${path}`, body).finally(watch);

export function buildTagging() {
  const { notation, bpm, comment, overwrite } = form.elements;
  [notation.value, comment.checked] = [data.tagging.notation, data.tagging.comment];
  bpm.checked = data.tagging.bpm;
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const options = { bpm: bpm.checked, comment: comment.checked, overwrite: overwrite.checked };
    act("plan", { ids: scope().ids, notation: notation.value, ...options });
  });
  // A plan must not stand under options that it was not made with.
  form.addEventListener("change", () => ["planning", "planned"].includes(run?.phase) && act("stop"));
  byId("plan-undo").addEventListener("click", () => act("plan-undo"));
  byId("confirm").addEventListener("click", () => act("confirm", { plan: run.plan }));
  byId("stop").addEventListener("click", () => act("stop"));
  addView("tag", {
    show() {
      byId("tag-scope").textContent = `For ${scope().text}. Nothing else in a file changes, and every run can be undone.`;
      watch();
    },
  });
}
