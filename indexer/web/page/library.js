// The data, and the tracks that the filters leave. A track is its row in the columns of `tracks`.

const data = JSON.parse(document.getElementById("data").textContent);
const { keys, tracks } = data;
const allRows = Array.from(tracks.key.keys());
const clusterLabels = new Map(data.clusters.map(({ id, label }) => [id, label]));

const shared = (column) => (row) => column.texts[column.rows[row]];
const [folderOf, artistOf, albumOf] = [tracks.folder, tracks.artist, tracks.album].map(shared);
const titleOf = (row) => tracks.title[row] || tracks.file[row];
const pathOf = (row) => folderOf(row) + tracks.file[row];
const nameOf = (row) =>
  tracks.title[row] && artistOf(row) ? `${artistOf(row)} - ${titleOf(row)}` : titleOf(row);

const hasKey = (row) => tracks.key[row] >= 0;
const isUnsure = (row) => tracks.unsure[row] === 1;
const isMistagged = (row) =>
  hasKey(row) && tracks.tagged[row] >= 0 && tracks.tagged[row] !== tracks.key[row];
const LOOKS = [
  { label: "Unsure", applies: isUnsure },
  { label: "Tag disagrees", applies: isMistagged },
  { label: "No key", applies: (row) => !hasKey(row) },
];

const filters = { keys: new Set(), clusters: new Set(), looks: new Set(), mixing: false, words: [] };

// Without case or accents, as the command line searches.
const PLAIN = { ø: "o", ł: "l", đ: "d", ð: "d", ı: "i", æ: "ae", œ: "oe", ß: "ss", ς: "σ", "’": "'" };
const NOT_PLAIN = new RegExp(`[\\u0300-\\u036f${Object.keys(PLAIN).join("")}]`, "g");
const fold = (text) =>
  text.normalize("NFKD").toLowerCase().replace(NOT_PLAIN, (letter) => PLAIN[letter] ?? "");

let searchTexts;
function hasWords(row) {
  searchTexts ??= allRows.map((each) =>
    fold(`${artistOf(each)} ${tracks.title[each]} ${albumOf(each)} ${tracks.file[each]}`),
  );
  return filters.words.every((word) => searchTexts[row].includes(word));
}

// Each control counts the tracks that pass all the other filters: what a click on it would give.
function applyFilters() {
  const wanted = new Set(
    [...filters.keys].flatMap((key) => (filters.mixing ? keys[key].compatible : [key])),
  );
  const looks = [...filters.looks].map((look) => LOOKS[look]);
  const counts = { keys: keys.map(() => 0), clusters: new Map(), looks: LOOKS.map(() => 0) };
  const selected = new Uint8Array(allRows.length);
  for (const row of allRows) {
    if (filters.words.length && !hasWords(row)) continue;
    const key = tracks.key[row];
    const cluster = tracks.cluster[row];
    const byKey = !wanted.size || wanted.has(key);
    const byCluster = !filters.clusters.size || filters.clusters.has(cluster);
    const byLook = !looks.length || looks.some((look) => look.applies(row));
    if (byCluster && byLook && key >= 0) counts.keys[key]++;
    if (byKey && byLook) counts.clusters.set(cluster, (counts.clusters.get(cluster) ?? 0) + 1);
    if (byKey && byCluster) LOOKS.forEach((look, index) => (counts.looks[index] += look.applies(row)));
    selected[row] = byKey && byCluster && byLook;
  }
  return { selected, counts, wanted };
}

function playlist(rows) {
  const entry = (row) =>
    `#EXTINF:${tracks.seconds[row]},${nameOf(row)}\n${data.playlistEntries[row] ?? pathOf(row)}\n`;
  return `#EXTM3U\n${rows.map(entry).join("")}`;
}

const byId = (id) => document.getElementById(id);
const number = (value) => value.toLocaleString("en");
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

// A string among `children` becomes a text node, so no title is ever read as markup.
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

// Makes many controls one stop for the Tab key. `move` gives the index that a key leads to.
function rove(controls, move) {
  controls.forEach((control, index) => {
    control.tabIndex = index ? -1 : 0;
    control.addEventListener("focusin", () =>
      controls.forEach((other) => (other.tabIndex = other === control ? 0 : -1)),
    );
    control.addEventListener("keydown", (event) => {
      const next = controls[move(index, event.key)];
      if (!next) return;
      event.preventDefault();
      next.focus();
    });
  });
}
