// The start of the report, whose data is in the document.

import { buildBrowser } from "./browse.js";
import { byId, counted, number } from "./dom.js";
import { allRows, isMistagged, isUnsure, load, tracks } from "./library.js";

function totals() {
  const minutes = Math.round(tracks.seconds.reduce((sum, seconds) => sum + seconds, 0) / 60);
  const length = minutes < 120 ? counted(minutes, "minute") : counted(Math.round(minutes / 60), "hour");
  const doubtful = allRows.filter((row) => isUnsure(row) || isMistagged(row)).length;
  return `${counted(allRows.length, "track")} · ${length} · ${number(doubtful)} worth a look`;
}

load(JSON.parse(byId("data").textContent));
byId("totals").textContent = totals();
buildBrowser()();
