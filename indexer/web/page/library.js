// The data. A track is its row in the columns of `tracks`, which holds until the next `load`.

export let data, keys, tracks, allRows, clusterLabels;
let searchTexts, rowsById;

export function load(fresh) {
  data = fresh;
  ({ keys, tracks } = data);
  allRows = Array.from(tracks.key.keys());
  clusterLabels = new Map(data.clusters.map(({ id, label }) => [id, label]));
  searchTexts = rowsById = undefined;
}

// Undefined for a track that is not, or not yet, in the data.
export const rowOf = (id) => (rowsById ??= new Map(tracks.id.map((each, row) => [each, row]))).get(id);

// A column whose texts repeat has each of them once.
export const valueOf = (name) => (row) => tracks[name].texts?.[tracks[name].rows[row]] ?? tracks[name][row];
export const [folderOf, artistOf, albumOf] = ["folder", "artist", "album"].map(valueOf);
export const titleOf = (row) => tracks.title[row] || tracks.file[row];
export const pathOf = (row) => folderOf(row) + tracks.file[row];
export const nameOf = (row) =>
  tracks.title[row] && artistOf(row) ? `${artistOf(row)} - ${titleOf(row)}` : titleOf(row);

export const hasKey = (row) => tracks.key[row] >= 0;
export const isUnsure = (row) => tracks.unsure[row] === 1;
export const isMistagged = (row) =>
  hasKey(row) && tracks.tagged[row] >= 0 && ![tracks.key[row], tracks.written[row]].includes(tracks.tagged[row]);

export const hourOf = (key) => parseInt(key.camelot, 10);
export const ringOf = (key) => key.camelot.at(-1);
export const keyName = (index) => (index < 0 ? "none" : `${keys[index].camelot} ${keys[index].name}`);

// Without case or accents, as the command line searches.
const PLAIN = { ø: "o", ł: "l", đ: "d", ð: "d", ı: "i", æ: "ae", œ: "oe", ß: "ss", ς: "σ", "’": "'" };
const NOT_PLAIN = new RegExp(`[\\u0300-\\u036f${Object.keys(PLAIN).join("")}]`, "g");
export const fold = (text) =>
  /[^ -~]/.test(text)
    ? text.normalize("NFKD").toLowerCase().replace(NOT_PLAIN, (letter) => PLAIN[letter] ?? "")
    : text.toLowerCase();

export const searchTextOf = (row) =>
  (searchTexts ??= allRows.map((each) =>
    fold(`${artistOf(each)} ${tracks.title[each]} ${albumOf(each)} ${tracks.file[each]}`),
  ))[row];

export function playlist(rows) {
  const entry = (row) =>
    `#EXTINF:${tracks.seconds[row]},${nameOf(row)}\n${data.playlistEntries[row] ?? pathOf(row)}\n`;
  return `#EXTM3U\n${rows.map(entry).join("")}`;
}
