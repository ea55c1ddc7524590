// Small parts that many views have.

import { h } from "./dom.js";
import { hourOf } from "./library.js";

/**
 * @import { Child, Described, Props } from "./dom.js"
 * @import { Library } from "./library.js"
 */

// Outlines on a grid of 24 by 24.
const ICONS = {
  play: "M8 5.5v13l11-6.5z",
  pause: "M7 5.5h3v13H7zM14 5.5h3v13h-3z",
  previous: "M6 6v12M18 6v12l-9-6z",
  next: "M18 6v12M6 6v12l9-6z",
  library: "M5 4v16M10 4v16M14.5 5l5 14.5",
  find: "M16 16l4.5 4.5M17.5 11a6.5 6.5 0 1 1-13 0 6.5 6.5 0 0 1 13 0",
  clusters:
    "M11 8a3.5 3.5 0 1 1-7 0 3.5 3.5 0 0 1 7 0M20.5 9a2.5 2.5 0 1 1-5 0 2.5 2.5 0 0 1 5 0M16 17.5a3 3 0 1 1-6 0 3 3 0 0 1 6 0",
  settle: "M8 3v7a4 4 0 0 0 8 0V3M12 14v7",
  set: "M4 6h16M4 12h9M4 18h7M17 12.5v7l5-3.5z",
  tag: "M4 4h7.5l8.5 8.5-7.5 7.5L4 11.5zM8.5 8.5h.01",
  info: "M12 11v5M12 8h.01M21 12a9 9 0 1 1-18 0 9 9 0 0 1 18 0",
  add: "M12 5v14M5 12h14",
  done: "M5 12.5l4.5 4.5L19 7.5",
  close: "M6 6l12 12M18 6L6 18",
  up: "M6 14.5l6-6 6 6",
  down: "M6 9.5l6 6 6-6",
  back: "M9 5L4 10l5 5M4 10h10a5 5 0 0 1 0 10h-3",
  transition: "M3 7h4c5 0 5 10 10 10h4M3 17h4c5 0 5-10 10-10h4",
  filters: "M4 7h16M7 12h10M10 17h4",
  keyboard: "M3 7h18v11H3zM7 11h.01M12 11h.01M17 11h.01M8 14.5h8",
};

/** @typedef {keyof typeof ICONS} Icon */

/** @type {(name: Icon) => Described} */
export const icon = (name) =>
  h(
    "svg",
    { class: `icon icon-${name}`, viewBox: "0 0 24 24", "aria-hidden": true },
    h("path", { d: ICONS[name] }),
  );

/**
 * One that is `off` can still have the keyboard's focus, which `disabled` would drop.
 * @type {(label: Child, onclick: () => unknown, props?: Props & { off?: boolean }) => Described}
 */
export const button = (label, onclick, { off, ...props } = {}) =>
  h(
    "button",
    {
      type: "button",
      "aria-disabled": off || undefined,
      onclick: off ? undefined : () => onclick(),
      ...props,
    },
    label,
  );

/** @type {(title: Child, remark?: Child, ...actions: Child[]) => Described} */
export const viewHeader = (title, remark, ...actions) =>
  h(
    "header",
    { class: "top" },
    h("h1", { tabindex: -1 }, title),
    h("p", { class: "faint" }, remark),
    h("div", { class: "bar" }, actions),
  );

/** @type {(label: Child, checked: boolean, change: (checked: boolean) => unknown, props?: Props) => Described} */
export const checkbox = (label, checked, change, props = {}) =>
  h(
    "label",
    { class: "check" },
    h("input", {
      type: "checkbox",
      checked,
      onchange: (event) => change(event.currentTarget.checked),
      ...props,
    }),
    label,
  );

/**
 * Each of the `options` is a value and its text.
 * @type {(options: string[][], value: string, change: (value: string) => unknown, props?: Props) => Described}
 */
export const dropdown = (options, value, change, props = {}) =>
  h(
    "select",
    { value, onchange: (event) => change(event.currentTarget.value), ...props },
    options.map(([each, text]) => h("option", { key: each, value: each }, text)),
  );

/** @type {(value: string | undefined, change: (value: string) => unknown, props: Props) => Described} */
export const textbox = (value, change, props) =>
  h("input", {
    value: value ?? "",
    autocomplete: "off",
    oninput: (event) => change(event.currentTarget.value),
    ...props,
  });

/** @type {(label: string, ...controls: Child[]) => Described} */
export const labelled = (label, ...controls) =>
  h("label", { class: "field" }, h("span", {}, label), controls);

/**
 * Keys that mix have near colours.
 * @type {(library: Library, key: number) => Record<string, number>}
 */
export const hueOf = ({ keys }, key) => ({ "--hue": (210 - 30 * hourOf(keys[key]) + 360) % 360 });

/** @type {(library: Library, key: number, spelling?: "short" | "name") => Described} */
export function keyChip(library, key, spelling = "short") {
  if (key < 0) return h("span", { class: "faint" }, "No key");
  const { camelot, name, [spelling]: text } = library.keys[key];
  return h(
    "span",
    { class: "chip", style: hueOf(library, key), title: name },
    h("b", {}, camelot),
    ` ${text}`,
  );
}

/**
 * Steps of the golden angle keep any few ids apart in hue. An id has the same colour on every page.
 * @type {(cluster: number) => string}
 */
export const colourOf = (cluster) =>
  cluster ? `oklch(${[66, 77, 56][cluster % 3]}% 0.16 ${(cluster * 137.508) % 360})` : "#8a8f9a";

/** @type {(cluster: number) => Described} */
export const dot = (cluster) =>
  h("span", { class: "dot", style: { background: colourOf(cluster) } });
