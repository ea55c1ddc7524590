// What is around every view: the links, the notices, the player and the list of keys.

import { byId, h, render } from "../../shared/dom.js";
import { keepingFocus } from "../../shared/focus.js";
import { counted, number } from "../../shared/text.js";
import { button, icon, viewHeader } from "../../shared/widgets.js";
import { dismiss, prose } from "../notices.js";
import { warning } from "../parts.js";
import { linkTo } from "../routing.js";
import { currentSet } from "../sets.js";
import { queue } from "../settling.js";
import { state } from "../state.js";
import { clustersView } from "./clusters.js";
import { findView } from "./find.js";
import { help } from "./help.js";
import { libraryView } from "./library.js";
import { playerBar } from "./player.js";
import { setKeys, setView } from "./set.js";
import { settleKeys, settleView } from "./settle.js";
import { tagView } from "./tag.js";
import { trackView } from "./track.js";

/**
 * @import { Child } from "../../shared/dom.js"
 * @import { View } from "../state.js"
 * @typedef {{ title: string, content: () => Child, keys?: () => Record<string, () => unknown>, count?: () => number }} Entry
 */

/** @type {Record<View, Entry>} */
export const VIEWS = {
  library: { title: "Library", content: libraryView },
  find: { title: "Find", content: findView },
  clusters: { title: "Clusters", content: clustersView },
  settle: { title: "Settle", content: settleView, keys: settleKeys, count: () => queue().length },
  set: {
    title: "Sets",
    content: setView,
    keys: setKeys,
    count: () => currentSet()?.ids.length ?? 0,
  },
  tag: { title: "Tag", content: tagView },
  track: { title: "Track", content: trackView },
};

const LINKED = /** @type {const} */ (["library", "find", "clusters", "settle", "set", "tag"]);

function links() {
  const items = LINKED.map((view) => {
    const count = VIEWS[view].count?.();
    const href = linkTo(view, view === "settle" ? {} : undefined); // to the queue, and not back to a track
    const badge = Boolean(count) && h("small", {}, number(count ?? 0));
    return h(
      "a",
      { id: `to-${view}`, href, "aria-current": view === state.view ? "page" : undefined },
      icon(view),
      h("span", {}, VIEWS[view].title),
      badge,
    );
  });
  const logo = h(
    "strong",
    { id: "logo" },
    h("img", { src: "served/icon.svg", alt: "" }),
    h("span", {}, "tonal"),
  );
  const keys = h(
    "button",
    { id: "to-help", type: "button", popovertarget: "help" },
    icon("keyboard"),
    h("span", {}, "Shortcuts"),
  );
  return [logo, items, keys, help];
}

function activityLine() {
  const { scan, daemon } = state.activity ?? {};
  if (scan)
    return [
      `Scanning: ${number(scan[0])} of ${number(scan[1])} `,
      h("progress", { max: scan[1] || 1, value: String(scan[0]) }),
    ];
  return (
    daemon &&
    (daemon.queued ? `Watching: ${number(daemon.queued)} to read` : "Watching for new music")
  );
}

function notices() {
  const { pending, silence } = state;
  const changes = counted(pending.length, "change");
  const waiting = silence
    ? `Not saved yet: ${changes}, which this browser keeps until the server answers.`
    : `Saving ${changes}…`;
  const shown = state.notices.filter(({ isBrief }) => !isBrief || !pending.length);
  const toasts = shown.map((notice) =>
    h(
      "div",
      {
        class: notice.isBrief ? "brief" : "notice",
        role: notice.isBrief ? "status" : "alert",
        key: String(notice.lines),
      },
      h(
        "div",
        {},
        notice.lines.map((line) => h("p", {}, prose(line))),
      ),
      !notice.isBrief &&
        button(icon("close"), () => dismiss(notice), { class: "plain", "aria-label": "Dismiss" }),
    ),
  );
  return [
    toasts,
    silence &&
      h("p", { id: "silence", class: "notice", role: "alert" }, h("span", {}, prose(silence))),
    pending.length > 0 &&
      h("p", { id: "pending", class: silence ? "notice" : "brief", role: "status" }, waiting),
  ];
}

function absences() {
  const { offline = [], missing = 0 } = state.activity ?? {};
  return [
    offline.map((folder) =>
      warning(`the folder ${folder} is offline, so its tracks cannot be played or tagged`),
    ),
    missing > 0 &&
      state.view === "library" &&
      warning(
        `${counted(missing, "missing track")} ${missing === 1 ? "is" : "are"} not shown; see \`tonal list --missing\``,
      ),
  ];
}

const emptyLibrary = () =>
  h(
    "div",
    { id: "empty", class: "narrow stack" },
    viewHeader("There is no music here yet"),
    h(
      "p",
      {},
      "In a terminal, give tonal a folder. A scan only reads your files, and the tracks appear here as it goes.",
    ),
    h("pre", { class: "card" }, "tonal scan ~/Music"),
    h(
      "p",
      {},
      prose(
        `this page shows the database \`${state.library.served.database}\`. If you gave \`--db\` to \`serve\`, give it to \`scan\` too`,
      ),
    ),
  );

/** @param {Set<string>} changed */
export function draw(changed) {
  const { view, params, library } = state;
  const [main, onlyTime] = [byId("main"), changed.size === 1 && changed.has("time")];
  if (onlyTime && view !== "track") return render(byId("player"), playerBar());
  const place = view === "track" ? `track ${params.track.id}` : view;
  keepingFocus(() => {
    const content = library.tracks.id.length ? VIEWS[view].content() : emptyLibrary();
    const activity = h("p", { id: "activity", role: "status" }, activityLine());
    render(
      main,
      activity,
      absences(),
      h("div", { key: place, "data-view": view, effect: enterView }, content),
    );
    render(byId("views"), links());
    render(byId("notices"), notices());
    render(byId("player"), playerBar());
  });
  document.title = `${VIEWS[view].title} - tonal`;
}

/** A view that is entered by a link has the focus next, and not the rest of the links. */
function enterView() {
  byId("main").scrollTo(0, 0);
  if (!byId("player").contains(document.activeElement))
    document.querySelector("h1")?.focus({ preventScroll: true });
}
