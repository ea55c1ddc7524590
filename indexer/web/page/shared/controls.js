// The controls of the filters, and the list of those that are set.

import { h } from "./dom.js";
import { NO_KEY, chosen, endsOf, toggled } from "./filters.js";
import { ITEM } from "./focus.js";
import { columnOf, labelOf } from "./library.js";
import { kindOfMap, landmarks, trackMap } from "./map.js";
import { memo } from "./store.js";
import { capitalised, number } from "./text.js";
import { wheel } from "./wheel.js";
import { button, checkbox, dot, dropdown, icon, labelled, textbox } from "./widgets.js";

/**
 * @import { Child, Described, Props } from "./dom.js"
 * @import { Browsing } from "./browse.js"
 * @import { Query, Selection } from "./filters.js"
 * @import { Filter, Library } from "./library.js"
 */

const MOST_SUGGESTIONS = 200;

/**
 * For each filter that has a text or a choice, the values in the library. Of folders, those above too.
 * @type {(library: Library) => Record<string, string[]>}
 */
const valuesOf = memo((library) => {
  /** @type {Set<string>} */
  const folders = new Set();
  for (const folder of new Set(library.tracks.folder)) {
    let end = folder.length - 1;
    for (
      ;
      end > 0 && !folders.has(folder.slice(0, end));
      end = folder.lastIndexOf(library.separator, end - 1)
    ) {
      folders.add(folder.slice(0, end));
    }
  }
  const entries = library.filters.map(({ name, control, field }) => {
    const values =
      control === "path"
        ? folders
        : new Set(["text", "choice"].includes(control) ? columnOf(library, field) : []);
    return [name, [...values].filter(Boolean)];
  });
  return Object.fromEntries(entries);
});

/** @type {(browsing: Browsing, name: string, props: Props) => Described} */
export const boxFor = ({ query, change }, name, props) =>
  textbox(query[name], (value) => change({ [name]: value }, name), { id: name, ...props });

/** @type {(browsing: Browsing, filter: Filter) => Described} */
function boxWithSuggestions(browsing, { name, label }) {
  const typed = (browsing.query[name] ?? "").toLowerCase();
  const values = valuesOf(browsing.library)[name].filter(
    (value) => !typed || value.toLowerCase().includes(typed),
  );
  const options = values
    .slice(0, MOST_SUGGESTIONS)
    .sort()
    .map((value) => h("option", { value }));
  const box = boxFor(browsing, name, {
    type: "search",
    list: `${name}-values`,
    placeholder: "Any",
  });
  return labelled(label, box, h("datalist", { id: `${name}-values` }, options));
}

/**
 * By the kind of control. The search, the wheel, the switches and the clusters have places of their own.
 * @type {Record<string, (browsing: Browsing, filter: Filter) => Described>}
 */
const FIELDS = {
  range(browsing, { name, label }) {
    const box = (/** @type {string} */ end, /** @type {string} */ word) =>
      boxFor(browsing, `${name}-${end}`, {
        type: "number",
        min: 0,
        step: "any",
        placeholder: capitalised(end),
        "aria-label": `${word} ${name}`,
      });
    return h(
      "div",
      { class: "field" },
      h("span", {}, label),
      h("div", { class: "pair" }, box("from", "Lowest"), box("to", "Highest")),
    );
  },
  text: boxWithSuggestions,
  choice({ library, query, change }, { name, label }) {
    const values = [...new Set([...valuesOf(library)[name], query[name]])].filter(Boolean).sort();
    const options = [["", "Any"], ...values.map((value) => [value, capitalised(value)])];
    return labelled(
      label,
      dropdown(options, query[name] ?? "", (value) => change({ [name]: value }), { id: name }),
    );
  },
  number: (browsing, { name, label }) =>
    labelled(label, boxFor(browsing, name, { type: "number", min: 0, max: 100, placeholder: "%" })),
  path: boxWithSuggestions,
};

/** @type {(label: Child, count: number | undefined, isOn: boolean, toggle: () => void, props?: Props) => Described} */
const toggleButton = (label, count, isOn, toggle, props) =>
  button([label, " ", h("small", {}, number(count ?? 0))], toggle, {
    class: "pill",
    "aria-pressed": isOn,
    ...ITEM,
    ...props,
  });

/** @type {(browsing: Browsing, selection: Selection) => Described} */
function switches({ library, query, change }, { counts }) {
  const buttons = library.filters
    .filter(({ control }) => control === "switch")
    .map(({ name, label }) =>
      toggleButton(
        label,
        counts[name].get(1),
        Boolean(query[name]),
        () => change({ [name]: query[name] ? "" : "1" }),
        { id: name },
      ),
    );
  const isKeyless = chosen(query, "key").includes(NO_KEY);
  const keyless = toggleButton("No key", counts.key.get(NO_KEY), isKeyless, () =>
    change(toggled(query, "key", NO_KEY)),
  );
  return h(
    "div",
    { class: "bar", role: "group", "data-group": "", "aria-label": "Tracks that need a look" },
    buttons,
    keyless,
  );
}

/** @type {(browsing: Browsing, selection: Selection) => Described} */
function clusterList({ library, query, change }, { counts }) {
  if (!library.method)
    return h(
      "p",
      { id: "cluster-list", class: "faint" },
      "None yet. ",
      h("code", {}, "tonal cluster"),
      " makes them.",
    );
  const picked = chosen(query, "cluster");
  const buttons = library.clusters.map(({ id, label }) => {
    const toggle = () => change(toggled(query, "cluster", id));
    return toggleButton(
      [dot(id), h("span", {}, `${id} · ${label}`)],
      counts.cluster.get(id),
      picked.includes(id),
      toggle,
      { key: id },
    );
  });
  return h(
    "div",
    { id: "cluster-list", role: "group", "data-group": "list", "aria-label": "Clusters" },
    buttons,
  );
}

/** @type {(browsing: Browsing, selection: Selection) => Described} */
export function filterPanel(browsing, selection) {
  const { library, query, change, places, pointing } = browsing;
  const fields = Object.keys(FIELDS).flatMap((kind) =>
    library.filters.filter(({ control }) => control === kind),
  );
  const compatible = checkbox(
    "Include compatible keys",
    Boolean(query.compatible),
    (on) => change({ compatible: on ? "1" : "" }),
    { id: "compatible" },
  );
  return h(
    "aside",
    { id: "filters", class: query.panel && "open", "aria-label": "Filters" },
    h("section", { id: "keys" }, wheel(browsing, selection.counts.key), compatible),
    h(
      "section",
      { id: "fields" },
      switches(browsing, selection),
      fields.map((filter) => FIELDS[filter.control](browsing, filter)),
      browsing.moreFields,
    ),
    h(
      "section",
      { id: "groups" },
      h("h2", {}, library.method ? `Clusters by ${library.method}` : "Clusters"),
      clusterList(browsing, selection),
    ),
    h(
      "section",
      { id: "space" },
      h("h2", {}, kindOfMap(places).heading),
      trackMap(library, places, selection.passes, pointing, landmarks(library, places)),
    ),
  );
}

/**
 * What a filter is set to, in words; or nothing.
 * @type {(library: Library, query: Query, filter: Filter) => string | undefined}
 */
function settingOf(library, query, { name, control, label }) {
  const [from, to] = endsOf(query, name);
  if (from || to)
    return `${label} ${from && to ? `${from} to ${to}` : from ? `from ${from}` : `up to ${to}`}`;
  if (!query[name]) return;
  if (control === "switch") return label;
  if (control === "id") return `Cluster ${chosen(query, name).join(", ")}`;
  if (control !== "key") return `${label}: ${query[name]}${control === "number" ? "%" : ""}`;
  const keys = chosen(query, name).map((key) => library.keys[key]?.camelot ?? "no key");
  return `Key ${keys.join(", ")}${query.compatible ? ", or compatible" : ""}`;
}

/**
 * Each setting in words, with the change that clears it.
 * @type {(library: Library, query: Query) => { text: string, cleared: Query }[]}
 */
export const settingsOf = (library, query) =>
  library.filters.flatMap((filter) => {
    const text = settingOf(library, query, filter);
    return text
      ? [
          {
            text,
            cleared: { [filter.name]: "", [`${filter.name}-from`]: "", [`${filter.name}-to`]: "" },
          },
        ]
      : [];
  });

/** @type {(browsing: Browsing) => Child} */
export function setFilters({ library, query, change, moreSettings = [] }) {
  const settings = [...settingsOf(library, query), ...moreSettings];
  const clearAll = () =>
    change(Object.assign({ compatible: "" }, ...settings.map(({ cleared }) => cleared)));
  const pills = settings.map(({ text, cleared }) =>
    button([h("span", {}, text), icon("close")], () => change(cleared), {
      ...ITEM,
      class: "pill",
      "aria-label": `Clear the filter ${text}`,
    }),
  );
  const clear = button("Clear all", clearAll, { ...ITEM, id: "clear", class: "plain" });
  return (
    settings.length > 0 &&
    h("div", { id: "set-filters", class: "bar", "data-group": "" }, pills, clear)
  );
}

/**
 * Why a filter lets no track pass, where the command line would refuse it, with the way out.
 * @type {(browsing: Browsing) => Described[]}
 */
export function filterFaults({ library, query, change }) {
  const backwards = library.filters.flatMap(({ name, label }) => {
    const [from, to] = endsOf(query, name);
    if (!from || !to || Number(from) <= Number(to)) return [];
    const swap = () => change({ [`${name}-from`]: to, [`${name}-to`]: from });
    return [
      [`${label} from ${from} to ${to} runs backwards. `, button(`Use ${to} to ${from}`, swap)],
    ];
  });
  const ended = chosen(query, "cluster")
    .filter((id) => labelOf(library, id) === undefined)
    .map((id) => [
      `There is no cluster ${id} now, since the library has been clustered again. `,
      button("Drop it", () => change(toggled(query, "cluster", id))),
    ]);
  return [...backwards, ...ended].map((content) =>
    h("p", { class: "warning", role: "status" }, content),
  );
}
