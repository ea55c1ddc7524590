// Keeps the page true to the database, which scans, the daemon and commands change.

import { byId, counted, number } from "../page/dom.js";
import { data, load, rowOf, tracks } from "../page/library.js";
import { get, post, sentence } from "./api.js";

const POLL_MS = 1000;
const REST = 8; // times as long as the last reading took, so that a large library is not always being read

export const library = new EventTarget();
const announce = () => library.dispatchEvent(new Event("change"));
let nextReading = 0;
let corrections = 0;
let styles;

export async function readLibrary() {
  const [started, before] = [performance.now(), corrections];
  const fresh = await get("library");
  nextReading = performance.now() + REST * (performance.now() - started);
  if (data && before !== corrections) return; // it may be older than what the page shows
  load(fresh);
  if (styles && data.method === "harmony") placeByStyle();
  byId("database").textContent = data.database;
  announce();
  if (data.method === "harmony") readStyles();
}

async function readStyles() {
  styles = await get("styles");
  if (!styles || data.method !== "harmony") return;
  placeByStyle();
  announce();
}

function placeByStyle() {
  tracks.x.fill(-1);
  styles.id.forEach((id, index) => {
    const row = rowOf(id);
    if (row !== undefined) [tracks.x[row], tracks.y[row]] = [styles.x[index], styles.y[index]];
  });
  data.mapsStyles = true;
}

// Stores the user's own "key" or "tempo", or with null clears it.
export async function correct(id, field, value) {
  corrections++;
  const now = await post(`tracks/${id}/${field}`, field === "key" ? { key: value } : { bpm: value });
  corrections++;
  const row = rowOf(id);
  for (const [name, each] of Object.entries(now)) tracks[name][row] = each;
  library.dispatchEvent(new CustomEvent("corrected", { detail: id }));
}

function showAbsences({ offline, missing }) {
  const lines = offline.map((folder) => `${folder} is offline, so its tracks cannot be played or tagged.`);
  if (missing) {
    const [they, are] = missing === 1 ? ["it", "is"] : ["them", "are"];
    lines.push(`${counted(missing, "track")} ${are} missing, and not shown. \`tonal list --missing\` names ${they}.`);
  }
  byId("absences").textContent = lines.join(" ");
  byId("absences").hidden = !lines.length;
}

function showActivity(text, scan) {
  const [label, bar] = byId("activity").children;
  if (label.textContent !== text) label.textContent = text;
  bar.hidden = !scan;
  if (scan) Object.assign(bar, { max: scan[1] || 1, value: scan[0] });
}

function activityText({ scan, daemon }) {
  if (scan) return `Scanning: ${number(scan[0])} of ${number(scan[1])}`;
  if (!daemon) return "";
  return daemon.queued ? `Watching: ${number(daemon.queued)} to read` : "Watching for new music";
}

export async function follow() {
  try {
    if (!document.hidden) {
      const activity = await get("activity");
      showActivity(activityText(activity), activity.scan);
      showAbsences(activity);
      if (activity.changeMark !== data.changeMark && performance.now() > nextReading) await readLibrary();
    }
  } catch (error) {
    showActivity(sentence(error));
  }
  setTimeout(follow, POLL_MS);
}
