// The keyboard's focus. An element with `data-group` is one stop for the Tab key, and the arrow
// keys move among its elements with `data-item`.

/** @type {(group: Element) => HTMLElement[]} */
const itemsOf = (group) =>
  /** @type {HTMLElement[]} */ ([...group.querySelectorAll("[data-item]")]);

/** What an element needs to be an item. */
export const ITEM = { "data-item": "", tabindex: -1 };

/**
 * The nearest item of the line above or below.
 * @type {(items: HTMLElement[], from: HTMLElement, direction: number) => HTMLElement | undefined}
 */
function inNextLine(items, from, direction) {
  const here = from.getBoundingClientRect();
  const beyond = items
    .map((item) => ({ item, box: item.getBoundingClientRect() }))
    .filter(({ box }) => direction * (box.top - here.top) > here.height / 2);
  const distance = (/** @type {DOMRect} */ box) =>
    1000 * Math.abs(box.top - here.top) + Math.abs(box.left - here.left);
  return beyond.sort((a, b) => distance(a.box) - distance(b.box))[0]?.item;
}

/** @param {KeyboardEvent} event */
function moveInGroup(event) {
  const from = /** @type {HTMLElement} */ (event.target);
  const group = from.closest("[data-item]")?.closest("[data-group]");
  if (
    !group ||
    event.defaultPrevented ||
    event.shiftKey ||
    event.altKey ||
    event.ctrlKey ||
    event.metaKey
  )
    return;
  const items = itemsOf(group).filter((item) => item.getClientRects().length);
  const index = items.findIndex((item) => item.contains(from));
  const isList = group.getAttribute("data-group") === "list"; // there, left and right seek
  const vertical = (/** @type {number} */ step) =>
    isList ? items[index + step] : inNextLine(items, from, step);
  /** @type {Record<string, () => HTMLElement | undefined>} */
  const moves = {
    Home: () => items[0],
    End: () => items.at(-1),
    ArrowUp: () => vertical(-1),
    ArrowDown: () => vertical(1),
    ...(isList ? {} : { ArrowLeft: () => items[index - 1], ArrowRight: () => items[index + 1] }),
  };
  if (!moves[event.key]) return;
  event.preventDefault();
  moves[event.key]()?.focus();
}

/** @param {FocusEvent} event */
function becomeTheStop({ target }) {
  const item = /** @type {Element} */ (target).closest("[data-item]");
  const group = item?.closest("[data-group]");
  for (const each of group ? itemsOf(group) : []) each.tabIndex = each === item ? 0 : -1;
}

export function listenToGroups() {
  document.addEventListener("keydown", moveInGroup);
  document.addEventListener("focusin", becomeTheStop);
}

/**
 * The focus stays on its element through `draw`. If that goes, the item in its place takes over,
 * or else the heading of the view.
 * @param {() => void} draw
 */
export function keepingFocus(draw) {
  const focused = /** @type {HTMLElement} */ (document.activeElement);
  const group = focused.closest("[data-group]");
  const index = group ? itemsOf(group).findIndex((item) => item.contains(focused)) : -1;
  draw();
  for (const each of document.querySelectorAll("[data-group]")) {
    if (!each.querySelector("[data-item][tabindex='0']"))
      each.querySelector("[data-item]")?.setAttribute("tabindex", "0");
  }
  const items = group?.isConnected ? itemsOf(group) : [];
  if (focused !== document.activeElement && document.activeElement === document.body) {
    const heir = focused.isConnected
      ? focused
      : (items[index] ?? items.at(-1) ?? document.querySelector("h1"));
    heir?.focus({ preventScroll: true });
  }
  if (focused.isConnected && index >= 0 && !items[index]?.contains(focused))
    focused.scrollIntoView({ block: "nearest" });
}

/**
 * Once the updates so far are drawn.
 * @param {string} selector
 */
export function focusSoon(selector) {
  queueMicrotask(() =>
    /** @type {HTMLElement | null} */ (document.querySelector(selector))?.focus(),
  );
}
