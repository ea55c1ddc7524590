// What a table can show of a track. A rank of null puts it last, whichever way a column is sorted.

import { byId, clock, element } from "./dom.js";
import { artistOf, clusterLabels, fold, hasKey, hourOf, isMistagged, isUnsure } from "./library.js";
import { keyName, keys, pathOf, ringOf, titleOf, tracks, valueOf } from "./library.js";

// Steps of the golden angle keep any few ids apart in hue. An id has the same colour on every page.
export const colourOf = (group) =>
  group ? `oklch(${[66, 77, 56][group % 3]}% 0.16 ${(group * 137.508) % 360})` : "#8a8f9a";

export function clusterName(id) {
  const dot = element("span", "dot");
  dot.style.background = colourOf(id);
  return [dot, String(id), element("span", "", ` · ${clusterLabels.get(id) ?? ""}`)];
}

export const tempoText = (row) =>
  tracks.tempo[row] ? `${Number(tracks.tempo[row].toFixed(1))}${tracks.unsureTempo[row] ? "?" : ""}` : "";

function titleCell(row) {
  const notes = [];
  if (isMistagged(row)) notes.push(`Tagged ${keys[tracks.tagged[row]].name}`);
  if (isUnsure(row) && tracks.runnerUp[row] >= 0) notes.push(`May be ${keys[tracks.runnerUp[row]].name}`);
  return [titleOf(row), element("small", "byline", artistOf(row)), element("small", "note", notes.join(". "))];
}

const textColumn = (heading, textOf) => ({
  heading,
  cell: (row) => [textOf(row)],
  rank: (row) => fold(textOf(row)) || null,
});

// The fields that records/track.py gives a heading. An empty text or a 0 is no value.
const DECLARED = Object.entries(JSON.parse(byId("table").dataset.headings)).map(([name, heading]) => {
  const value = valueOf(name);
  const rank = (row) => (tracks[name].texts ? fold(value(row)) : value(row)) || null;
  return [name, { heading, rank, cell: (row) => [String(value(row) || "")] }];
});
const { album, tempo, ...others } = Object.fromEntries(DECLARED);

export const COLUMNS = {
  title: { ...textColumn("Title", titleOf), cell: titleCell, hint: pathOf },
  artist: textColumn("Artist", artistOf),
  album,
  key: {
    heading: "Key",
    cell: (row) => [keyName(tracks.key[row])],
    rank: (row) => (hasKey(row) ? 2 * hourOf(keys[tracks.key[row]]) + (ringOf(keys[tracks.key[row]]) === "B") : null),
  },
  sure: {
    heading: "Sure",
    cell: (row) => (hasKey(row) ? [tracks.corrected[row] ? "yours" : `${tracks.percent[row]}%`] : []),
    rank: (row) => (hasKey(row) ? tracks.percent[row] : null),
  },
  tempo: { ...tempo, cell: (row) => [tempoText(row)] },
  ...others,
  time: { heading: "Time", cell: (row) => [clock(tracks.seconds[row])], rank: (row) => tracks.seconds[row] },
  cluster: {
    heading: "Cluster",
    cell: (row) => (tracks.cluster[row] ? clusterName(tracks.cluster[row]) : []),
    hint: (row) => clusterLabels.get(tracks.cluster[row]) ?? "",
    rank: (row) => tracks.cluster[row] || null,
  },
};

export function cellsOf(row, names) {
  return names.map((name) => {
    const cell = element("td", name, ...COLUMNS[name].cell(row));
    if (COLUMNS[name].hint) cell.title = COLUMNS[name].hint(row);
    return cell;
  });
}
