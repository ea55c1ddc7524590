// The view of one track.

import { h } from "../../shared/dom.js";
import { labelOf, pathOf, rowOf, tempoOf, titleOf } from "../../shared/library.js";
import { capitalised, clock, percent } from "../../shared/text.js";
import { button, dot, hueOf, icon, keyChip, viewHeader } from "../../shared/widgets.js";
import { ask } from "../api.js";
import { prose } from "../notices.js";
import { cover, factList, progressOf, warning } from "../parts.js";
import { detailsOf, isCued, playOrPause } from "../player.js";
import { linkTo } from "../routing.js";
import { actionsOn, cellsOf, findLike, trackRow, trackTable } from "../rows.js";
import { state } from "../state.js";
import { answerTable } from "./find.js";
import { chordSheet } from "./sheet.js";

/**
 * @import { Child, Described } from "../../shared/dom.js"
 * @import { Answer } from "../api.js"
 * @import { Details } from "../player.js"
 */

const SIMILAR_SHOWN = 8;

/** @type {(row: number) => Described} */
function hero(row) {
  const { library } = state;
  const { id, artist, album, genre, duration, cluster } = library.tracks;
  const [cue, actions] = [{ id: id[row] }, actionsOn(id[row])];
  const isSounding = isCued(cue) && state.sounding;
  const clusterLink =
    cluster[row] > 0 &&
    h(
      "a",
      { href: linkTo("clusters", { cluster: String(cluster[row]) }) },
      dot(cluster[row]),
      labelOf(library, cluster[row]),
    );
  return h(
    "header",
    { id: "hero" },
    cover(row),
    h(
      "div",
      { class: "stack" },
      h(
        "div",
        {},
        h("h1", { tabindex: -1 }, titleOf(library, row)),
        artist[row] && h("p", { class: "artist" }, artist[row]),
      ),
      h(
        "p",
        { class: "faint" },
        [album[row], genre[row], clock(duration[row])].filter(Boolean).join(" · "),
        clusterLink && [" · ", clusterLink],
      ),
      h(
        "div",
        { class: "bar" },
        button(
          [icon(isSounding ? "pause" : "play"), isSounding ? "Pause" : "Play"],
          () => playOrPause(cue),
          { id: "play-track", class: "main" },
        ),
        button([actions.add.label, "Add to the set"], actions.add.run),
        button([icon("settle"), "Check by ear"], actions.check.run),
      ),
    ),
  );
}

/**
 * The share of each note, from the tonic upwards.
 * @type {(key: number, notes: number[]) => Child}
 */
function noteChart(key, notes) {
  const names = state.library.keys[Math.max(key, 0)].notes;
  const bars = notes.map((_, step) => {
    const note = (step + Math.max(key, 0)) % 12;
    return h(
      "div",
      {
        title: `${names[note]}: ${percent(notes[note])}`,
        style: { "--share": notes[note] / Math.max(...notes) },
      },
      h("i"),
      h("small", {}, names[note]),
    );
  });
  return (
    key >= 0 &&
    h(
      "div",
      {
        id: "notes",
        role: "img",
        "aria-label": "How much of the sound each note has",
        style: hueOf(state.library, key),
      },
      bars,
    )
  );
}

/** @type {(row: number, details: Details) => Described} */
function keyCard(row, details) {
  const { library } = state;
  const { key, confidence, runner_up, tagged_key, corrected, unsure, mismatched } = library.tracks;
  const chip = (/** @type {number} */ index) => keyChip(library, index, "name");
  const detected = [
    `${percent(confidence[row])} sure${unsure[row] ? ", which is too unsure to tag" : ""}. The runner-up is `,
    chip(runner_up[row]),
    ".",
  ];
  const verdict = corrected[row]
    ? ["Your own key. The detected key is ", chip(details.detectedKey), "."]
    : key[row] < 0
      ? prose(details.noKeyReason ?? "")
      : detected;
  const tag =
    tagged_key[row] >= 0 &&
    (mismatched[row]
      ? ["The file's tag disagrees: ", chip(tagged_key[row]), "."]
      : "The file's tag agrees.");
  const title =
    details.titleRemark &&
    prose(
      `${details.titleRemark.startsWith("names") ? "its title" : "it is"} ${details.titleRemark}`,
    );
  const lines = [verdict, ...details.evidence, tag, title].map((line) => line && h("p", {}, line));
  return h(
    "section",
    { id: "key-card", class: "card stack" },
    h("h2", {}, "Key"),
    h("p", { class: "figure" }, chip(key[row])),
    lines,
    noteChart(key[row], details.notes),
  );
}

/** @type {(row: number, details: Details) => Described} */
function factsCard(row, details) {
  const { energy, scale } = state.library.tracks;
  const chords = details.progressionChords.join(" ");
  const progression = details.progression && [
    `${details.progression.join(" ")} (${chords}). `,
    h("a", { href: linkTo("find", { chords }) }, "Find it in other tracks"),
  ];
  /** @type {[string, Child][]} */
  const facts = [
    ["Scale", capitalised(scale[row])],
    ["Progression", progression],
    ["Tuning", details.detectedKey >= 0 && details.tuningRemark],
    ["File", details.place],
  ];
  const figure = (/** @type {string} */ name, /** @type {Child} */ value) =>
    h("div", {}, h("h2", {}, name), h("p", { class: "figure" }, value));
  const tempo = tempoOf(state.library, row);
  return h(
    "section",
    { id: "facts", class: "card stack" },
    h(
      "div",
      { class: "figures" },
      figure("Tempo", tempo ? [tempo, h("small", {}, " BPM")] : "None"),
      energy[row] > 0 && figure("Energy", [String(energy[row]), h("small", {}, " of 10")]),
    ),
    h("p", {}, prose(details.tempoRemark)),
    factList(facts),
  );
}

/** @type {(id: number) => Child} */
function copies(id) {
  /** @type {Answer<{ id: number, format: string, bitRate: number }[]>} */
  const answer = ask(`tracks/${id}/copies`);
  const rows = (answer.value ?? []).flatMap((copy) => {
    const row = rowOf(state.library, copy.id);
    if (row === undefined) return [];
    const coding = h(
      "td",
      { class: "why" },
      `${copy.format}, ${copy.bitRate} kbit/s${copy.id === id ? " (this file)" : ""}`,
      h("br"),
      pathOf(state.library, row),
    );
    return trackRow(row, [cellsOf(row, ["title", "key", "tempo"]), coding]);
  });
  const table = trackTable(
    { id: "copies", "aria-label": "Copies" },
    ["title", "key", "tempo", ["why", "File"]],
    rows,
  );
  const alone = answer.value && h("p", { class: "faint" }, "No other file holds this recording.");
  return h(
    "section",
    {},
    h("h2", {}, "Copies"),
    progressOf(answer, "Comparing…"),
    rows.length > 1 ? table : alone,
  );
}

/** @type {(id: number) => Child} */
function similar(id) {
  const answer = ask(`tracks/${id}/similar`, { by: "overall", limit: SIMILAR_SHOWN });
  const links = [
    button("More like it", () => findLike(id, "overall")),
    button("Versions", () => findLike(id, "version")),
    button("Mixes next", () => findLike(id, "mix")),
  ];
  const remarks = {
    ...answer,
    warnings: answer.warnings.filter((line) => !line.includes("--all-copies")),
  }; // the copies are listed here
  return h(
    "section",
    { "aria-busy": answer.loading },
    h("div", { class: "top" }, h("h2", {}, "Similar tracks"), h("div", { class: "bar" }, links)),
    progressOf(remarks, "Searching…"),
    answerTable(answer.value ?? [], id, "answers"),
  );
}

export function trackView() {
  const id = Number(state.params.track.id);
  const row = rowOf(state.library, id);
  if (row === undefined)
    return [viewHeader("No such track"), h("p", {}, "It is missing, or has left the library.")];
  const answer = detailsOf(id);
  const details = answer.value;
  return h(
    "div",
    { id: "one-track", class: "wide" },
    hero(row),
    progressOf(answer, "Reading…"),
    details && [
      [details.absent, details.warning].map((line) => line && warning(line)),
      h(
        "div",
        { id: "analysis" },
        keyCard(row, details),
        factsCard(row, details),
        chordSheet(id, details),
      ),
      similar(id),
      copies(id),
    ],
  );
}
