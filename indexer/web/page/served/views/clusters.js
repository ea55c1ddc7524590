// The view of the clusters: a map, and a card for each.

import { h } from "../../shared/dom.js";
import { rowsOf } from "../../shared/library.js";
import { atPosition, clusterCentres, kindOfMap, trackMap } from "../../shared/map.js";
import { memo } from "../../shared/store.js";
import { capitalised, counted, number } from "../../shared/text.js";
import {
  button,
  colourOf,
  dot,
  dropdown,
  icon,
  keyChip,
  labelled,
  textbox,
  viewHeader,
} from "../../shared/widgets.js";
import { ask, attempt, call } from "../api.js";
import { catchUp } from "../follow.js";
import {
  factList,
  form,
  paramCheckbox,
  progressOf,
  renamable,
  saveMenu,
  warning,
} from "../parts.js";
import { play } from "../player.js";
import { linkTo, setParams } from "../routing.js";
import { cellsOf, trackRow, trackTable } from "../rows.js";
import { state } from "../state.js";
import { places, pointing } from "./library.js";

/**
 * @import { Child, Described } from "../../shared/dom.js"
 * @import { Answer } from "../api.js"
 *
 * @typedef {object} Portrait As web/server/cluster_jobs.py makes it. A tally has values with their counts.
 * @property {number} id
 * @property {string[]} description
 * @property {[string, number][]} progressions
 * @property {[number, number][]} keys
 * @property {[string, number][]} artists
 * @property {[string, number][]} genres
 * @property {[number, number] | null} tempos
 * @property {[number, number] | null} energies
 * @property {number[]} typical
 * @property {number[]} outliers
 * @property {number[]} ids
 */

const TYPICAL_SHOWN = 3;

/** @type {Record<string, string>} */
const METHODS = {
  harmony: "Harmonic style",
  key: "Key",
  signature: "Key signature",
  profile: "Note profile",
};

/** @type {(clusters: number[]) => Map<number, number>} */
const sizesOf = memo((clusters) => {
  const sizes = new Map();
  for (const cluster of clusters) sizes.set(cluster, (sizes.get(cluster) ?? 0) + 1);
  return sizes;
});

/** @type {(clusters: number[], chosen: number) => Uint8Array} */
const membersOf = memo((clusters, chosen) =>
  Uint8Array.from(clusters, (cluster) => Number(!chosen || cluster === chosen)),
);

/** @type {(path: string, body: object) => Promise<void>} */
const act = (path, body) =>
  attempt("clusters", () => call(`clusters/${path}`, body).then(() => catchUp({ atOnce: true })));

function clusteringForm() {
  const { by = state.library.method ?? "harmony", count, afresh } = state.params.clusters;
  const { running, done, total, news = [], error } = state.activity?.clustering ?? {};
  const methods = state.library.served.methods.map((name) => [
    name,
    METHODS[name] ?? capitalised(name),
  ]);
  const make = () =>
    !running && act("make", { by, count: count ? Number(count) : null, afresh: Boolean(afresh) });
  return [
    form(
      { id: "clustering", class: "bar fields" },
      make,
      labelled(
        "Group by",
        dropdown(methods, by, (value) => setParams({ by: value }), { id: "by" }),
      ),
      labelled(
        "How many",
        textbox(count, (value) => setParams({ count: value }), {
          id: "count",
          type: "number",
          min: 1,
          placeholder: "Auto",
        }),
      ),
      paramCheckbox("afresh", "Start afresh", {
        title: "Let any number of tracks change cluster",
      }),
      h(
        "button",
        { class: "main", "aria-disabled": running || undefined },
        state.library.method ? "Re-cluster" : "Cluster",
      ),
      running && [
        h("progress", {
          key: Number(total === 0),
          "aria-label": "Clustering",
          ...(total ? { max: total, value: String(done) } : {}),
        }),
        button("Stop", () => act("stop", {})),
      ],
    ),
    error && warning(error),
    h(
      "div",
      { id: "news", class: "faint", role: "status" },
      news.map((line) => h("p", {}, line)),
    ),
  ];
}

/** @type {(portrait: Portrait) => Described} */
function tallies({ progressions, keys, artists, genres }) {
  const listed = (/** @type {[string, number][]} */ tally) =>
    tally.map(([value, count]) => `${value} (${number(count)})`).join(", ");
  const keyChips = keys.map(([key, count]) => [keyChip(state.library, key), ` ${number(count)} `]);
  /** @type {[string, Child][]} */
  const lines = [
    ["Keys", keyChips],
    ["Progressions", listed(progressions)],
    ["Artists", listed(artists)],
    ["Genres", listed(genres)],
  ];
  return factList(lines);
}

/** @type {(label: string, ids: number[], queue: number[]) => Described} */
function someTracks(label, ids, queue) {
  const names = ["title", "key", "tempo"];
  const rows = rowsOf(state.library, ids).map((row) =>
    trackRow(row, cellsOf(row, names), { cue: { queue } }),
  );
  return trackTable({ class: "tracks headless", "aria-label": label }, names, rows);
}

/** @type {(name: string, ends: [number, number] | null | undefined, unit: string) => string} */
const between = (name, ends, unit) =>
  ends ? ` · ${name}${[...new Set(ends)].join(" to ")}${unit}` : "";

/** @param {HTMLElement} element */
const reveal = (element) => queueMicrotask(() => element.scrollIntoView({ block: "nearest" }));

/** @type {(cluster: { id: number, label: string }, size: number, portrait: Portrait | undefined) => Described} */
function card({ id, label }, size, portrait) {
  const isOpen = state.params.clusters.cluster === String(id);
  const heading = h("h2", {}, dot(id), `${id} · ${label}`);
  const summary =
    counted(size, "track") +
    between("mostly ", portrait?.tempos, " BPM") +
    between("energy ", portrait?.energies, "");
  const ids = portrait?.ids ?? [];
  return h(
    "article",
    {
      key: id,
      "data-cluster": id,
      class: isOpen ? "card stack open" : "card stack",
      style: { "--colour": colourOf(id) },
      effect: isOpen ? reveal : undefined,
    },
    h(
      "div",
      {},
      renamable(`cluster ${id}`, heading, label, (name) => act(`${id}/name`, { name })),
      h("p", { class: "faint" }, summary),
    ),
    portrait && [
      h(
        "ul",
        { class: "description" },
        portrait.description.map((line) => h("li", {}, line)),
      ),
      isOpen && tallies(portrait),
      someTracks(
        "Typical tracks",
        portrait.typical.slice(0, isOpen ? undefined : TYPICAL_SHOWN),
        ids,
      ),
      isOpen &&
        portrait.outliers.length > 0 && [
          h("h3", {}, "These fit least"),
          someTracks("Outliers", portrait.outliers, portrait.outliers),
        ],
    ],
    h(
      "div",
      { class: "bar" },
      button([icon("play"), "Play"], () => play({ id: ids[0], queue: ids }), { off: !ids.length }),
      h(
        "a",
        { class: "button", href: linkTo("library", { cluster: String(id) }) },
        "All its tracks",
      ),
      saveMenu(label, ids),
      button(isOpen ? "Less" : "More", () => setParams({ cluster: isOpen ? "" : String(id) }), {
        class: "plain",
        "aria-expanded": isOpen,
      }),
    ),
  );
}

/** @type {(chosen: number) => Described} */
function clusterMap(chosen) {
  const [{ library }, placed] = [state, places()];
  const centres = clusterCentres(library, placed);
  const marks = library.clusters.map(({ id, label }) => {
    const centre = centres.get(id);
    const look = {
      key: id,
      class: "landmark",
      tabindex: -1,
      title: label,
      "aria-label": `Cluster ${id}: ${label}`,
      "aria-pressed": id === chosen,
    };
    const toggle = () => setParams({ cluster: id === chosen ? "" : String(id) });
    return (
      centre &&
      button(String(id), toggle, {
        ...look,
        style: { ...atPosition(centre), "--colour": colourOf(id) },
      })
    );
  });
  return h(
    "section",
    { id: "cluster-map" },
    h("h2", {}, kindOfMap(placed).heading),
    trackMap(library, placed, membersOf(library.tracks.cluster, chosen), pointing(), marks),
  );
}

export function clustersView() {
  const { library, params } = state;
  if (!library.method) {
    const advice =
      "The library is not clustered yet. Harmonic style groups tracks by their chords, whatever their key.";
    return h(
      "div",
      { class: "stack" },
      viewHeader("Clusters"),
      clusteringForm(),
      h("p", { class: "nothing" }, advice),
    );
  }
  /** @type {Answer<Portrait[]>} */
  const answer = ask("clusters");
  const sizes = sizesOf(library.tracks.cluster);
  const sizeOf = (/** @type {{ id: number }} */ { id }) => sizes.get(id) ?? 0;
  const clusters = library.clusters.filter(sizeOf).sort((a, b) => sizeOf(b) - sizeOf(a));
  const chosen = clusters.find(({ id }) => String(id) === params.clusters.cluster)?.id ?? 0;
  const cards = clusters.map((cluster) =>
    card(
      cluster,
      sizeOf(cluster),
      answer.value?.find(({ id }) => id === cluster.id),
    ),
  );
  const left = sizes.has(0) ? `, and ${counted(sizes.get(0) ?? 0, "track")} in none` : "";
  return h(
    "div",
    { class: "stack" },
    viewHeader(
      "Clusters",
      `${number(clusters.length)} by ${(METHODS[library.method] ?? library.method).toLowerCase()}${left}`,
    ),
    clusteringForm(),
    h(
      "div",
      { id: "cluster-columns" },
      clusterMap(chosen),
      h(
        "div",
        { class: "stack" },
        progressOf(answer, "Describing the clusters…"),
        h("div", { id: "cards" }, cards),
      ),
    ),
  );
}
