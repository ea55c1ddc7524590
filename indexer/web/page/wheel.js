// The Camelot wheel: major keys outside, minor keys inside, darker where there are more tracks.

import { byId, counted, number, rove } from "./dom.js";
import { filters } from "./filters.js";
import { hourOf, keys, ringOf } from "./library.js";

const RADII = { B: [136, 198], A: [68, 136] };

function shape(tag, attributes, ...children) {
  const node = document.createElementNS(byId("wheel").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function onDial(hour, radius) {
  const angle = (hour * Math.PI) / 6;
  return [radius * Math.sin(angle), -radius * Math.cos(angle)];
}

function outline(key) {
  const [inner, outer] = RADII[ringOf(key)];
  const [from, to] = [hourOf(key) - 0.5, hourOf(key) + 0.5];
  return `M${onDial(from, outer)} A${outer},${outer} 0 0 1 ${onDial(to, outer)}
          L${onDial(to, inner)} A${inner},${inner} 0 0 0 ${onDial(from, inner)} Z`;
}

function neighbour(index, pressed) {
  const step = { ArrowRight: 1, ArrowLeft: 11, ArrowUp: 0, ArrowDown: 0 }[pressed];
  const ring = { ArrowUp: "B", ArrowDown: "A" }[pressed] ?? ringOf(keys[index]);
  const code = `${((hourOf(keys[index]) + step - 1) % 12) + 1}${ring}`;
  return keys.findIndex((key) => key.camelot === code);
}

// Returns the function that brings the wheel up to date.
export function buildWheel(toggle) {
  const ring = shape("path", { id: "ring" });
  const segments = keys.map((key, index) => {
    const [x, y] = onDial(hourOf(key), RADII[ringOf(key)][1] - 30);
    const segment = shape(
      "g",
      { role: "button" },
      shape("path", { d: outline(key) }),
      shape("text", { x, y: y - 8, class: "code" }, key.camelot),
      shape("text", { x, y: y + 5 }, key.short),
      shape("text", { x, y: y + 18 }),
    );
    segment.addEventListener("click", () => toggle(index));
    segment.addEventListener("keydown", (event) => {
      if (event.key !== " " && event.key !== "Enter") return;
      event.preventDefault();
      toggle(index);
    });
    // An outline of the segment itself would be half hidden by its neighbours.
    segment.addEventListener("focus", () => {
      if (segment.matches(":focus-visible")) ring.setAttribute("d", outline(key));
    });
    segment.addEventListener("blur", () => ring.removeAttribute("d"));
    return segment;
  });
  rove(segments, neighbour);
  const total = shape("text", { y: 0, class: "code" });
  byId("wheel").append(...segments, ring, total, shape("text", { y: 16 }, "with a key"));

  return ({ counts, wanted }) => {
    const most = Math.max(1, ...counts.keys);
    total.textContent = number(counts.keys.reduce((sum, count) => sum + count));
    segments.forEach((segment, index) => {
      const { camelot, name } = keys[index];
      const count = counts.keys[index];
      segment.lastChild.textContent = number(count);
      segment.style.setProperty("--share", `${(100 * count) / most}%`);
      segment.setAttribute("aria-label", `${camelot} ${name}, ${counted(count, "track")}`);
      segment.setAttribute("aria-pressed", filters.keys.has(index));
      segment.classList.toggle("implied", wanted.has(index));
    });
  };
}
