// The Camelot wheel: major keys outside, minor keys inside, stronger where there are more tracks.

import { h } from "./dom.js";
import { chosen, toggled, wantedKeys } from "./filters.js";
import { ITEM } from "./focus.js";
import { hourOf } from "./library.js";
import { counted, number } from "./text.js";
import { hueOf } from "./widgets.js";

/**
 * @import { Described } from "./dom.js"
 * @import { Browsing } from "./browse.js"
 * @import { Key } from "./library.js"
 */

/** @type {(key: Key) => [number, number]} */
const radiiOf = (key) => (key.camelot.endsWith("B") ? [134, 197] : [66, 134]);

/** @type {(hour: number, radius: number) => [number, number]} */
const onDial = (hour, radius) => [
  radius * Math.sin((hour * Math.PI) / 6),
  -radius * Math.cos((hour * Math.PI) / 6),
];

/** @type {(key: Key) => string} */
function outline(key) {
  const [inner, outer] = radiiOf(key);
  const [from, to] = [hourOf(key) - 0.5, hourOf(key) + 0.5];
  return `M${onDial(from, outer)} A${outer},${outer} 0 0 1 ${onDial(to, outer)}
          L${onDial(to, inner)} A${inner},${inner} 0 0 0 ${onDial(from, inner)} Z`;
}

/**
 * The Camelot code that an arrow key leads to.
 * @type {(key: Key, pressed: string) => string | undefined}
 */
function neighbour(key, pressed) {
  const [hour, ring] = [hourOf(key), key.camelot.slice(-1)];
  return {
    ArrowRight: `${(hour % 12) + 1}${ring}`,
    ArrowLeft: `${((hour + 10) % 12) + 1}${ring}`,
    ArrowUp: `${hour}B`,
    ArrowDown: `${hour}A`,
  }[pressed];
}

/** @type {(browsing: Browsing, counts: Map<number, number>) => Described} */
export function wheel({ library, query, change }, counts) {
  const [picked, wanted] = [chosen(query, "key"), wantedKeys(library, query)];
  const sizes = library.keys.map((_, index) => counts.get(index) ?? 0);
  const segments = library.keys.map((key, index) => {
    const [x, y] = onDial(hourOf(key), radiiOf(key)[1] - 31);
    const toggle = () => change(toggled(query, "key", index));
    return h(
      "g",
      {
        ...ITEM,
        id: `wheel-${key.camelot}`,
        role: "button",
        class: wanted.has(index) ? "wanted" : wanted.size > 0 && "unwanted",
        "aria-label": `${key.camelot} ${key.name}, ${counted(sizes[index], "track")}`,
        "aria-pressed": picked.includes(index),
        style: {
          ...hueOf(library, index),
          "--share": `${20 + (80 * sizes[index]) / Math.max(1, ...sizes)}%`,
        },
        onclick: toggle,
        onkeydown(event) {
          const next = neighbour(key, event.key);
          if (!next && event.key !== "Enter") return;
          event.preventDefault();
          if (next) document.getElementById(`wheel-${next}`)?.focus();
          else toggle();
        },
      },
      h("path", { d: outline(key) }),
      h("circle", { cx: x, cy: y, r: 27 }),
      h("text", { x, y: y - 9, class: "code" }, key.camelot),
      h("text", { x, y: y + 6 }, key.short),
      h("text", { x, y: y + 21, class: "count" }, number(sizes[index])),
    );
  });
  return h(
    "svg",
    {
      id: "wheel",
      viewBox: "-200 -200 400 400",
      role: "group",
      "data-group": "",
      "aria-label": "Camelot wheel. Arrow keys move, Enter chooses.",
    },
    segments,
    h("text", { y: 2, class: "total" }, number(sizes.reduce((sum, size) => sum + size))),
    h("text", { y: 22 }, "with a key"),
  );
}
