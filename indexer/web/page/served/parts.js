// Parts that several of the served views have.

import { download, h } from "../shared/dom.js";
import { ITEM, focusSoon } from "../shared/focus.js";
import { button, checkbox, hueOf, icon } from "../shared/widgets.js";
import { attempt, outdateAnswers, request, warningsOf } from "./api.js";
import { prose, tell } from "./notices.js";
import { setParams } from "./routing.js";
import { state, update } from "./state.js";

/**
 * @import { Child, Described, Props } from "../shared/dom.js"
 * @import { Answer } from "./api.js"
 */

/**
 * It sets a parameter of the view that is shown.
 * @type {(name: string, label: Child, props?: Props) => Described}
 */
export const paramCheckbox = (name, label, props) =>
  checkbox(
    label,
    Boolean(state.params[state.view][name]),
    (on) => setParams({ [name]: on ? "1" : "" }),
    props,
  );

/**
 * Each fact is a name and a value. One without a value is left out.
 * @type {(facts: Child[][]) => Described}
 */
export const factList = (facts) =>
  h(
    "dl",
    {},
    facts.map(([name, value]) => value && [h("dt", {}, name), h("dd", {}, value)]),
  );

/** @type {(props: Props, submit: (form: HTMLFormElement) => unknown, ...children: Child[]) => Described} */
export function form(props, submit, ...children) {
  /** @type {Props["onsubmit"]} */
  const onsubmit = (event) => {
    event.preventDefault();
    submit(event.currentTarget);
  };
  return h("form", { ...props, onsubmit }, children);
}

/** @type {(element: HTMLFormElement, name: string) => string} */
export const typedIn = (element, name) => String(new FormData(element).get(name));

/** @type {(message: string, ...more: Child[]) => Described} */
export const warning = (message, ...more) =>
  h("p", { class: "warning", role: "status" }, prose(message), more);

/**
 * Its error, its warnings, or that it is yet to come.
 * @type {(answer: Answer<unknown>, waiting: string) => Child}
 */
export function progressOf({ value, error, warnings, loading }, waiting) {
  if (value === undefined && loading) return h("p", { class: "nothing", role: "status" }, waiting);
  return error
    ? warning(error, " ", button("Try again", outdateAnswers, { class: "plain" }))
    : warnings.map((line) => warning(line));
}

/**
 * The picture covers a tile in the colour of the key, and is dropped if there is none.
 * @type {(row: number) => Described}
 */
export function cover(row) {
  const { tracks, keys } = state.library;
  const [id, key] = [tracks.id[row], tracks.key[row]];
  const onload = (/** @type {Event} */ { target }) =>
    /** @type {Element} */ (target).classList.add("loaded");
  const picture = h("img", { key: id, src: `cover/${id}`, alt: "", onload });
  return h(
    "span",
    { class: "cover", style: key < 0 ? {} : hueOf(state.library, key), "aria-hidden": true },
    keys[key]?.camelot,
    picture,
  );
}

/** @type {(name: string, ids: number[], suffix: string) => Promise<void>} */
const save = (name, ids, suffix) =>
  attempt("save", async () => {
    const response = await request("playlist/write", { name, ids, suffix });
    download(await response.blob(), name + suffix);
    tell(warningsOf(response));
  });

/**
 * Saves the tracks in their order, in any format that the server writes.
 * @type {(name: string, ids: number[]) => Described}
 */
export function saveMenu(name, ids) {
  /** @type {(menu: HTMLElement) => void} */
  const close = (menu) => {
    menu.removeAttribute("open");
    menu.querySelector("summary")?.focus();
  };
  const items = state.library.served.formats.map(({ suffix, program }) =>
    button(
      [program ? `For ${program}` : "As a playlist", h("small", {}, suffix)],
      () => save(name, ids, suffix),
      { ...ITEM, off: !ids.length },
    ),
  );
  return h(
    "details",
    {
      class: "menu",
      onkeydown: (event) =>
        event.key === "Escape" && close(/** @type {HTMLElement} */ (event.currentTarget)),
      onclick: (event) =>
        /** @type {Element} */ (event.target).closest("button") &&
        close(/** @type {HTMLElement} */ (event.currentTarget)),
    },
    h("summary", {}, "Save", icon("down")),
    h("div", { "data-group": "list" }, items),
  );
}

/**
 * A heading, or while it is being renamed, a form in its place.
 * @type {(what: string, heading: Described, name: string, rename: (name: string) => unknown) => Described}
 */
export function renamable(what, heading, name, rename) {
  if (state.renaming !== what) {
    const open = () => {
      update({ renaming: what });
      focusSoon("#new-name");
    };
    return h(
      "div",
      { class: "named" },
      heading,
      button("Rename", open, { class: "plain", "data-renames": what }),
    );
  }
  const close = () => {
    update({ renaming: "" });
    focusSoon(`[data-renames="${what}"]`);
  };
  const submit = (/** @type {HTMLFormElement} */ element) => {
    rename(typedIn(element, "name"));
    close();
  };
  const onfocus = (/** @type {Event} */ { target }) =>
    /** @type {HTMLInputElement} */ (target).select();
  return form(
    { class: "named", onkeydown: (event) => event.key === "Escape" && close() },
    submit,
    h("input", {
      id: "new-name",
      name: "name",
      initial: name,
      maxlength: 100,
      autocomplete: "off",
      "aria-label": "Name",
      onfocus,
    }),
    h("button", { class: "main" }, "Save the name"),
    button("Cancel", close),
  );
}
