// The report, whose data is in the document.

import { browseView, changedQuery, listedRows } from "../shared/browse.js";
import { byId, download, render } from "../shared/dom.js";
import { keepingFocus, listenToGroups } from "../shared/focus.js";
import { nameOf, pathOf, unpackedColumns } from "../shared/library.js";
import { updater } from "../shared/store.js";
import { button } from "../shared/widgets.js";

/**
 * @import { Browsing } from "../shared/browse.js"
 * @import { Query } from "../shared/filters.js"
 * @import { Library } from "../shared/library.js"
 */

const sent = JSON.parse(byId("data").textContent ?? "");

/** @type {{ library: Library, query: Query, pointed: number }} */
const state = { library: { ...sent, tracks: unpackedColumns(sent.tracks) }, query: {}, pointed: 0 };
const update = updater(state, () => keepingFocus(drawReport));

/** @type {(library: Library, rows: number[]) => Blob} */
function playlistOf(library, rows) {
  const entry = (/** @type {number} */ row) =>
    `#EXTINF:${library.tracks.duration[row]},${nameOf(library, row)}\n${library.playlistEntries[row] ?? pathOf(library, row)}\n`;
  return new Blob(["#EXTM3U\n", ...rows.map(entry)], { type: "audio/x-mpegurl" });
}

function drawReport() {
  const { library, query, pointed } = state;
  /** @type {Browsing} */
  const browsing = {
    library,
    query,
    places: library.map,
    pointing: { pointed, point: (id) => update({ pointed: id }) },
    change: (changes) => update({ query: changedQuery(query, changes) }),
  };
  const rows = listedRows(library, query, undefined);
  const save = () => download(playlistOf(library, rows), "selection.m3u");
  const actions = button("Download playlist", save, {
    id: "download",
    class: "main",
    off: !rows.length,
  });
  render(byId("main"), browseView(browsing, "Music library by key", actions));
}

listenToGroups();
update({});
