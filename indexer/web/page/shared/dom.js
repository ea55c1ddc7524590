// A view describes its elements with `h`, and `render` makes the document match. An element that
// stays the same is kept, and with it the focus, the scroll position and what is being typed.

/**
 * @typedef {(event: Event & { currentTarget: HTMLInputElement }) => unknown} InputHandler
 *
 * @typedef {object} SpecialProps
 * @property {string | number} [key] Tells an element from its siblings as they come, go and move.
 * @property {string} [value] What a control shows.
 * @property {string} [initial] What a control shows until the user types.
 * @property {boolean} [checked]
 * @property {Record<string, string | number>} [style]
 * @property {(element: any) => unknown} [effect] Called after a drawing in which it is new.
 * @property {(event: MouseEvent) => unknown} [onclick]
 * @property {(event: PointerEvent) => unknown} [onpointermove]
 * @property {(event: KeyboardEvent) => unknown} [onkeydown]
 * @property {(event: DragEvent) => unknown} [ondragstart]
 * @property {(event: DragEvent) => unknown} [ondragover]
 * @property {(event: DragEvent) => unknown} [ondrop]
 * @property {(event: Event & { currentTarget: HTMLFormElement }) => unknown} [onsubmit]
 * @property {InputHandler} [oninput]
 * @property {InputHandler} [onchange]
 *
 * @typedef {SpecialProps & Record<string, unknown>} Props The others are attributes.
 * @typedef {{ tag: string, props: Props, children: Child[] }} Described
 * @typedef {Described | string | false | null | undefined | Children} Child
 * @typedef {{ length: number, [index: number]: Child }} Children
 */

const SVG = "http://www.w3.org/2000/svg";
const NOT_ATTRIBUTES = new Set(["key", "value", "checked", "initial", "effect", "style"]);

/** @type {WeakMap<Node, { place: string, from: Described | string }>} */
const drawn = new WeakMap();

/**
 * A string among the children becomes a text node, so no title is ever read as markup.
 * @type {(tag: string, props?: Props, ...children: Child[]) => Described}
 */
export const h = (tag, props = {}, ...children) => ({ tag, props, children });

/** @type {(parent: Element, ...children: Child[]) => void} */
export function render(parent, ...children) {
  /** @type {(() => unknown)[]} */
  const effects = [];
  patchChildren(parent, children, effects);
  for (const effect of effects) effect();
}

/** @type {(children: Child[], path: string) => [string, Described | string][]} */
function placed(children, path) {
  return children.flatMap((child, index) => {
    if (Array.isArray(child)) return placed(child, `${path}${index}.`);
    if (!child) return [];
    if (typeof child === "string") return [[`${path}${index}`, child]];
    const described = /** @type {Described} */ (child);
    return [[`${path}${described.tag} ${described.props.key ?? `#${index}`}`, described]];
  });
}

/** @type {(parent: Element, children: Child[], effects: (() => unknown)[]) => void} */
function patchChildren(parent, children, effects) {
  const wanted = new Map(placed(children, ""));
  const kept = new Map();
  for (const node of Array.from(parent.childNodes)) {
    const place = drawn.get(node)?.place ?? "";
    if (wanted.has(place)) kept.set(place, node);
    else node.remove();
  }
  let next = parent.firstChild;
  for (const [place, from] of wanted) {
    const node = kept.get(place) ?? create(parent, from);
    const before = drawn.get(node)?.from;
    if (node === next) next = node.nextSibling;
    else parent.insertBefore(node, next);
    if (before === from) continue;
    drawn.set(node, { place, from });
    if (typeof from === "string") node.data = from;
    else patchElement(node, typeof before === "object" ? before.props : {}, from, effects);
  }
}

/** @type {(parent: Element, from: Described | string) => Node} */
function create(parent, from) {
  if (typeof from === "string") return new Text();
  const isDrawing = from.tag === "svg" || parent.namespaceURI === SVG;
  return isDrawing ? document.createElementNS(SVG, from.tag) : document.createElement(from.tag);
}

/** @type {(element: any, old: Props, from: Described, effects: (() => unknown)[]) => void} */
function patchElement(element, old, { props, children }, effects) {
  for (const name of Object.keys({ ...old, ...props })) {
    const value = props[name];
    if (value === old[name] || NOT_ATTRIBUTES.has(name)) continue;
    // What a handler returns is dropped, since `false` would cancel the event.
    if (name.startsWith("on"))
      element[name] =
        typeof value === "function" ? (/** @type {Event} */ event) => void value(event) : null;
    else if (value === undefined || (value === false && !name.startsWith("aria-")))
      element.removeAttribute(name);
    else element.setAttribute(name, value);
  }
  for (const name of Object.keys({ ...old.style, ...props.style })) {
    if (props.style?.[name] !== old.style?.[name])
      element.style.setProperty(name, props.style?.[name] ?? null);
  }
  patchChildren(element, children, effects);
  if (props.value !== undefined && element.value !== props.value) element.value = props.value;
  if (props.checked !== undefined) element.checked = props.checked;
  if (props.initial !== old.initial) element.value = props.initial ?? "";
  if (props.effect && props.effect !== old.effect) effects.push(() => props.effect?.(element));
}

/** @type {(id: string) => HTMLElement} */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {(blob: Blob, name: string) => void} */
export function download(blob, name) {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
