// The map of tonal space, or of harmonic style if the clusters are by harmony. It is on a canvas,
// since 100,000 elements would be too many for the page.

import { h } from "./dom.js";
import { labelOf, nameOf, rowOf } from "./library.js";
import { memo } from "./store.js";
import { colourOf, hueOf } from "./widgets.js";

/**
 * @import { Child, Described } from "./dom.js"
 * @import { Library, Places } from "./library.js"
 *
 * @typedef {object} Pointing
 * @property {number} pointed The id of the track under the pointer, or 0.
 * @property {(id: number) => void} point
 * @property {(id: number) => void} [choose] For a click on a track.
 *
 * @typedef {{ rows: number[], colour: string, radius: number }} Layer
 */

const TONAL_SPACE = {
  heading: "Tonal space",
  caption: "Fifths run across and thirds down, and the edges wrap.",
};
const HARMONIC_STYLE = {
  heading: "Harmonic style",
  caption: "Close dots share a harmonic style, whatever their key.",
};
const REACH = 14; // pixels from the pointer within which a dot is meant
const SPECK = 1.2; // the radius in pixels below which a dot is a plain square
const LEFT_OUT = "rgb(138 143 154 / 25%)";

/** @type {(places: Places) => { heading: string, caption: string }} */
export const kindOfMap = (places) => (places.ofStyles ? HARMONIC_STYLE : TONAL_SPACE);

/** @type {(colour: string) => number} */
function pixelOf(colour) {
  const swatch = /** @type {OffscreenCanvasRenderingContext2D} */ (
    new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true })
  );
  swatch.fillStyle = colour;
  swatch.fillRect(0, 0, 1, 1);
  return new Uint32Array(swatch.getImageData(0, 0, 1, 1).data.buffer)[0];
}

/**
 * Dots this small are many, and setting their pixels is far quicker than drawing each.
 * @type {(pen: CanvasRenderingContext2D, places: Places, layers: Layer[]) => void}
 */
function drawSpecks(pen, { x, y, steps }, layers) {
  const image = pen.createImageData(pen.canvas.width, pen.canvas.height);
  const pixels = new Uint32Array(image.data.buffer);
  for (const { rows, colour, radius } of layers) {
    const [value, side] = [pixelOf(colour), Math.max(1, Math.round(2 * radius * devicePixelRatio))];
    for (const row of rows) {
      const left = Math.floor((x[row] / steps) * (image.width - side));
      const top = Math.floor((y[row] / steps) * (image.height - side));
      for (let line = top; line < top + side; line++) {
        for (let column = left; column < left + side; column++)
          pixels[line * image.width + column] = value;
      }
    }
  }
  pen.putImageData(image, 0, 0);
}

/** @type {(pen: CanvasRenderingContext2D, places: Places, layer: Layer) => void} */
function drawDiscs(pen, { x, y, steps }, { rows, colour, radius }) {
  pen.fillStyle = colour;
  for (const row of rows) {
    pen.beginPath();
    pen.arc(
      (x[row] / steps) * pen.canvas.width,
      (y[row] / steps) * pen.canvas.height,
      radius * devicePixelRatio,
      0,
      2 * Math.PI,
    );
    pen.fill();
  }
}

/**
 * Until the library has been clustered, the tracks have the colours of their keys.
 * @type {(library: Library, places: Places, passes: Uint8Array, width: number) => Layer[]}
 */
function layersOf(library, places, passes, width) {
  const groupOf = library.method ? library.tracks.cluster : library.tracks.key;
  /** @type {Map<number, number[]>} */
  const groups = new Map();
  const leftOut = [];
  for (let row = 0; row < passes.length; row++) {
    if (places.x[row] < 0) continue;
    if (!passes[row]) leftOut.push(row);
    else if (!groups.get(groupOf[row])?.push(row)) groups.set(groupOf[row], [row]);
  }
  const scale = Math.min(1, Math.sqrt(width / 700));
  const radius = scale * Math.min(4.5, Math.max(0.6, 20 / passes.length ** 0.3));
  // A few chosen tracks must stand out among very many, and small clusters on top of large ones.
  const chosenRadius =
    passes.length - leftOut.length < 1000 ? Math.max(radius, 2.5 * scale) : radius;
  const colour = (/** @type {number} */ group) =>
    library.method || group < 0
      ? colourOf(Math.max(0, group))
      : `oklch(68% 0.15 ${hueOf(library, group)["--hue"]})`;
  const largestFirst = [...groups].sort((a, b) => b[1].length - a[1].length);
  return [
    { rows: leftOut, colour: LEFT_OUT, radius },
    ...largestFirst.map(([group, rows]) => ({ rows, colour: colour(group), radius: chosenRadius })),
  ];
}

/** @type {WeakMap<HTMLCanvasElement, ResizeObserver>} */
const resizeObservers = new WeakMap();

/** @type {(library: Library, places: Places, passes: Uint8Array) => (canvas: HTMLCanvasElement) => void} */
const painter = memo((library, places, passes) => (canvas) => {
  // An observer reports once as it begins, after the layout and before the next painting.
  const observer = new ResizeObserver(() => {
    const [pen, width, height] = [canvas.getContext("2d"), canvas.clientWidth, canvas.clientHeight];
    if (!pen || !width || !height) return;
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const layers = layersOf(library, places, passes, width);
    drawSpecks(
      pen,
      places,
      layers.filter(({ radius }) => radius < SPECK),
    );
    for (const layer of layers) if (layer.radius >= SPECK) drawDiscs(pen, places, layer);
  });
  resizeObservers.get(canvas)?.disconnect();
  resizeObservers.set(canvas, observer);
  observer.observe(canvas);
});

/**
 * The middle of each cluster's tracks, from 0 to 1. Tonal space wraps, so there it is a mean of angles.
 * @type {(library: Library, places: Places) => Map<number, number[]>}
 */
export const clusterCentres = memo(({ tracks }, places) => {
  const turn = (places.ofStyles ? 0.5 : 2) * Math.PI; // a mean over a small arc is nearly a plain one
  /** @type {Map<number, number[]>} */
  const sums = new Map();
  tracks.cluster.forEach((cluster, row) => {
    if (!cluster || places.x[row] < 0) return;
    const [across, down] = [
      (turn * places.x[row]) / places.steps,
      (turn * places.y[row]) / places.steps,
    ];
    const sum = sums.get(cluster) ?? [0, 0, 0, 0];
    sums.set(cluster, [
      sum[0] + Math.sin(across),
      sum[1] + Math.cos(across),
      sum[2] + Math.sin(down),
      sum[3] + Math.cos(down),
    ]);
  });
  const mean = (/** @type {number} */ sine, /** @type {number} */ cosine) =>
    (Math.atan2(sine, cosine) / turn + 1) % 1;
  return new Map(
    [...sums].map(([cluster, sum]) => [cluster, [mean(sum[0], sum[1]), mean(sum[2], sum[3])]]),
  );
});

/** @type {(position: number[]) => Record<string, number>} */
export const atPosition = ([x, y]) => ({ "--x": x, "--y": y });

/**
 * Each key at its place, or each cluster's id amid its tracks.
 * @type {(library: Library, places: Places) => Described[]}
 */
export function landmarks(library, places) {
  const marks = places.ofStyles
    ? [...clusterCentres(library, places)].map(([cluster, position]) => ({
        short: String(cluster),
        position,
      }))
    : library.keys;
  return marks.map(({ short, position }) =>
    h("span", { class: "landmark", style: atPosition(position) }, short),
  );
}

/** @type {(library: Library, places: Places, passes: Uint8Array, event: MouseEvent) => number} */
function idAt({ tracks }, { x, y, steps }, passes, { offsetX, offsetY, target }) {
  const { clientWidth, clientHeight } = /** @type {Element} */ (target);
  let [id, least] = [0, REACH ** 2];
  for (let row = 0; row < passes.length; row++) {
    const distance =
      ((x[row] / steps) * clientWidth - offsetX) ** 2 +
      ((y[row] / steps) * clientHeight - offsetY) ** 2;
    if (passes[row] && x[row] >= 0 && distance < least) [id, least] = [tracks.id[row], distance];
  }
  return id;
}

/** @type {(library: Library, row: number) => string} */
function captionOf(library, row) {
  const [cluster, key] = [library.tracks.cluster[row], library.keys[library.tracks.key[row]]];
  const where = cluster ? `, cluster ${cluster} (${labelOf(library, cluster)})` : "";
  return `${nameOf(library, row)}: ${key?.name ?? "no key"}${where}`;
}

/** @type {(library: Library, places: Places, passes: Uint8Array, pointing: Pointing, marks: Child) => Described} */
export function trackMap(library, places, passes, { pointed, point, choose }, marks) {
  const row = pointed ? rowOf(library, pointed) : undefined;
  const advice = choose ? "Click on a dot to play it." : "Point at a dot to name it.";
  const canvas = h("canvas", {
    id: "map",
    role: "img",
    "aria-label": `${kindOfMap(places).heading}: a dot for each track, in the colour of its cluster.`,
    effect: painter(library, places, passes),
    onpointermove(event) {
      const id = idAt(library, places, passes, event);
      if (id !== pointed) point(id);
    },
    onclick(event) {
      const id = idAt(library, places, passes, event);
      point(id);
      if (id) choose?.(id);
    },
  });
  const caption =
    row === undefined ? `${kindOfMap(places).caption} ${advice}` : captionOf(library, row);
  return h(
    "figure",
    {},
    h("div", { class: "map" }, canvas, marks),
    h("figcaption", { id: "caption" }, caption),
  );
}
