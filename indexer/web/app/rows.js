// Rows of tracks that can be played and acted on. A table is one stop for the Tab key.

import { element, rove } from "../page/dom.js";
import { titleOf, tracks } from "../page/library.js";
import { markRows, play, playing, togglePause } from "./player.js";

// An action has a `label`, a `hint` that names its `key`, and `run`, which gets the track's id.
function actionButton({ label, hint, run, className = "" }, id, title) {
  const button = element("button", className, label);
  Object.assign(button, { type: "button", tabIndex: -1, title: hint, ariaLabel: `${hint}: ${title}` });
  button.addEventListener("click", (event) => {
    event.stopPropagation();
    run(id);
  });
  return button;
}

function trackRow({ row, cells, actions, start = 0 }) {
  const id = tracks.id[row];
  const hear = () => (id === playing.id && !start ? togglePause() : play(id, start));
  const button = (action) => actionButton(action, id, titleOf(row));
  const lead = element("td", "play", button({ label: "", hint: "Play (Enter)", run: hear }));
  const line = element("tr", "", lead, ...cells, element("td", "actions", ...actions.map(button)));
  line.dataset.id = id;
  line.addEventListener("click", hear);
  line.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const pressed = `${event.shiftKey ? "Shift+" : ""}${event.key}`.toLowerCase();
    const run = pressed === "enter" ? hear : actions.find(({ key }) => key === pressed)?.run;
    if (!run) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    run(id);
  });
  return line;
}

// The focus stays on the same track, or failing that at the same place.
export function fillRows(body, entries) {
  const focused = body.contains(document.activeElement) && document.activeElement.closest("tr");
  const place = focused && focused.sectionRowIndex;
  const lines = entries.map(trackRow);
  body.replaceChildren(...lines);
  const ends = { Home: 0, End: lines.length - 1 };
  rove(lines, (index, pressed) => ends[pressed] ?? index + { ArrowDown: 1, ArrowUp: -1 }[pressed]);
  markRows();
  if (!focused) return;
  const same = lines.find((line) => line.dataset.id === focused.dataset.id);
  (same ?? lines[Math.min(place, lines.length - 1)])?.focus({ preventScroll: true });
}
