// Making elements and texts.

export const byId = (id) => document.getElementById(id);
export const number = (value) => value.toLocaleString("en");
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

export function clock(time) {
  const seconds = Math.floor(time);
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  const two = (value) => String(value).padStart(2, "0");
  return `${hours ? `${hours}:${two(minutes)}` : minutes}:${two(seconds % 60)}`;
}

// A string among `children` becomes a text node, so no title is ever read as markup.
export function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

// Makes many controls one stop for the Tab key. `move` gives the index that a key leads to.
export function rove(controls, move) {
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

let savedUrl;
export function download(blob, name) {
  URL.revokeObjectURL(savedUrl);
  savedUrl = URL.createObjectURL(blob);
  Object.assign(element("a"), { href: savedUrl, download: name }).click();
}
