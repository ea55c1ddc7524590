// Two ways to a new set: picking one from the library, and opening another program's playlist.

import { h } from "../../shared/dom.js";
import { focusSoon } from "../../shared/focus.js";
import { capitalised } from "../../shared/text.js";
import { button, dropdown, labelled, textbox } from "../../shared/widgets.js";
import { Refusal, attempt, call } from "../api.js";
import { tell } from "../notices.js";
import { form, typedIn } from "../parts.js";
import { setParams } from "../routing.js";
import { scopeIds, scopeInWords } from "../scope.js";
import { createSet, nameForToday } from "../sets.js";
import { state, update } from "../state.js";

/** @import { Described } from "../../shared/dom.js" */

const LARGEST_PACKED = 1_400_000; // bytes, which in base 64 fit into one request
const PLAYLISTS = ".m3u,.m3u8,.pls,.xspf,.wpl,.zpl,.txt,.crate,.xml,.nml";

/** @type {(name: string) => Described} */
export function curveControl(name) {
  const curves = [
    ["", "Any energy"],
    ...state.library.served.curves.map((curve) => [curve, `${capitalised(curve)} energy`]),
  ];
  return dropdown(curves, state.params.set[name] ?? "", (value) => setParams({ [name]: value }), {
    id: name,
    "aria-label": "How the energy should move",
  });
}

function pick() {
  const { amount = "20", unit = "length", curve = null, seed } = state.params.set;
  return attempt("pick", async () => {
    if (!scopeIds().length)
      throw new Refusal("no track passes the library's filters, so there is nothing to pick from");
    createSet(
      nameForToday(),
      await call("set/plan", {
        ids: scopeIds(),
        [unit]: Number(amount),
        curve,
        seed: seed ? Number(seed) : null,
      }),
    );
    if (state.view === "set") focusSoon("h1");
  });
}

export function pickingCard() {
  const { amount = "20", unit = "length", seed } = state.params.set;
  const amountBox = h("input", {
    id: "amount",
    type: "number",
    min: 1,
    required: true,
    initial: amount,
    "aria-label": "How many",
    onchange: (event) => setParams({ amount: event.currentTarget.value }),
  });
  return form(
    { id: "pick", class: "card stack" },
    pick,
    h("h2", {}, "Pick a new set"),
    h("p", { class: "faint" }, "From ", scopeInWords(), ". Your other sets stay as they are."),
    h(
      "div",
      { class: "bar fields" },
      amountBox,
      dropdown(
        [
          ["length", "tracks"],
          ["minutes", "minutes"],
        ],
        unit,
        (value) => setParams({ unit: value }),
        { id: "unit", "aria-label": "Of what" },
      ),
      curveControl("curve"),
      labelled(
        "Seed",
        textbox(seed, (value) => setParams({ seed: value }), {
          id: "seed",
          type: "number",
          min: 0,
          title: "Each number gives another set",
        }),
      ),
      h(
        "button",
        { class: "main", "aria-disabled": Boolean(state.busy) || undefined },
        state.busy === "pick" ? "Picking…" : "Pick",
      ),
    ),
  );
}

/**
 * As gzip, in base 64.
 * @type {(file: File) => Promise<string>}
 */
async function packed(file) {
  const bytes = new Uint8Array(
    await new Response(file.stream().pipeThrough(new CompressionStream("gzip"))).arrayBuffer(),
  );
  if (bytes.length > LARGEST_PACKED)
    throw new Refusal(`the file ${file.name} is too large; export the one playlist by itself`);
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}

/** @type {(file: string, content: string, name: string | null) => Promise<void>} */
async function open(file, content, name) {
  const { names, ids, warnings } = await call("playlist/read", { file, content, name });
  update({ collection: names ? { file, content, names } : null });
  if (names) return;
  if (ids.length)
    createSet(
      (name?.split("/").at(-1) ?? file.replace(/\.\w+$/, "")).slice(0, 100) || nameForToday(),
      ids,
    );
  tell(warnings);
}

export function openingCard() {
  const { collection } = state;
  const fileBox = h("input", {
    id: "playlist-file",
    type: "file",
    accept: PLAYLISTS,
    hidden: true,
    async onchange({ currentTarget: box }) {
      const file = box.files?.[0];
      if (file) await attempt("open", async () => open(file.name, await packed(file), null));
      box.value = "";
    },
  });
  const choice =
    collection &&
    form(
      { class: "bar fields" },
      (element) =>
        attempt("open", () =>
          open(collection.file, collection.content, typedIn(element, "playlist")),
        ),
      labelled(
        `The playlists of ${collection.file}`,
        h(
          "select",
          { id: "playlist-name", name: "playlist" },
          collection.names.map((name) => h("option", { value: name }, name)),
        ),
      ),
      h("button", { class: "main" }, "Open it"),
    );
  return h(
    "section",
    { class: "card stack" },
    h("h2", {}, "Open a playlist as a new set"),
    h(
      "p",
      { class: "faint" },
      "An M3U or another playlist, a Serato crate, or a collection of Rekordbox, Traktor or iTunes. The file is only read.",
    ),
    h(
      "div",
      { class: "bar" },
      button("Choose a file…", () => document.getElementById("playlist-file")?.click(), {
        id: "choose-file",
        off: Boolean(state.busy),
      }),
      fileBox,
    ),
    choice,
  );
}
