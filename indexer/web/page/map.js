// The map of tonal space, or of harmonic style if the clusters are by harmony. It is on a canvas,
// since 100,000 elements would be too many for the page.

import { colourOf } from "./columns.js";
import { byId, element } from "./dom.js";
import { allRows, clusterLabels, data, keys, nameOf, tracks } from "./library.js";

const TONAL_SPACE = {
  heading: "Tonal space",
  label: "A dot for each track, near the keys whose notes it uses, in the colour of its cluster.",
  caption: "Fifths run across and thirds down, and the edges wrap. Point at a dot to name it.",
};
const HARMONIC_STYLE = {
  heading: "Harmonic style",
  label: "A dot for each track, near those of like harmony, in the colour of its cluster.",
  caption: "Close dots share a harmonic style. Numbers are clusters. Point at a dot to name it.",
};
const mapKind = () => (data.mapsStyles ? HARMONIC_STYLE : TONAL_SPACE);
const REACH = 14; // pixels from the pointer within which a dot is meant
const SPECK = 1.2; // the radius in pixels below which a dot is a plain square

const swatch = element("canvas").getContext("2d", { willReadFrequently: true });
function pixelOf(colour) {
  swatch.fillStyle = colour;
  swatch.fillRect(0, 0, 1, 1);
  return new Uint32Array(swatch.getImageData(0, 0, 1, 1).data.buffer)[0];
}

// Until the library has been clustered, each key is a group.
const groupOf = (row) => (data.method ? tracks.cluster[row] : tracks.key[row] + 1);

// The names on the map: each key at its place, or each cluster's id amid its tracks.
function landmarks(placed) {
  if (!data.mapsStyles) return keys.map(({ short, position }) => ({ name: short, position }));
  const sums = new Map();
  for (const row of placed.filter(groupOf)) {
    const [x, y, count] = sums.get(groupOf(row)) ?? [0, 0, 0];
    sums.set(groupOf(row), [x + tracks.x[row], y + tracks.y[row], count + 1]);
  }
  return [...sums].map(([id, [x, y, count]]) => ({
    name: String(id),
    position: [x / count / data.mapSteps, y / count / data.mapSteps],
  }));
}

// Returns the function that redraws the map for a selection.
export function buildMap() {
  const canvas = byId("map");
  const pen = canvas.getContext("2d");
  const ink = (name) => getComputedStyle(canvas).getPropertyValue(name);
  let placed = [];
  let selected, width, height, radius;

  const xOf = (row) => (tracks.x[row] / data.mapSteps) * width;
  const yOf = (row) => (tracks.y[row] / data.mapSteps) * height;

  function drawDiscs(rows, colour, size) {
    pen.fillStyle = colour;
    for (const row of rows) {
      pen.beginPath();
      pen.arc(xOf(row), yOf(row), size, 0, 2 * Math.PI);
      pen.fill();
    }
  }

  // Dots this small are many, and setting their pixels is far quicker than drawing each.
  function drawSpecks(layers) {
    const image = pen.createImageData(canvas.width, canvas.height);
    const pixels = new Uint32Array(image.data.buffer);
    for (const { rows, colour, size } of layers) {
      const value = pixelOf(colour);
      const side = Math.max(1, Math.round(2 * size * devicePixelRatio));
      for (const row of rows) {
        const left = Math.floor((tracks.x[row] / data.mapSteps) * (image.width - side));
        const top = Math.floor((tracks.y[row] / data.mapSteps) * (image.height - side));
        for (let y = top; y < top + side; y++) {
          for (let x = left; x < left + side; x++) pixels[y * image.width + x] = value;
        }
      }
    }
    pen.putImageData(image, 0, 0);
  }

  function drawNames() {
    Object.assign(pen, { textAlign: "center", textBaseline: "middle", lineJoin: "round" });
    Object.assign(pen, { fillStyle: ink("--ink"), strokeStyle: ink("--card"), lineWidth: 3.5 });
    pen.font = `600 ${width < 480 ? 11 : 13}px system-ui, sans-serif`;
    for (const { name, position } of landmarks(placed)) {
      const margin = pen.measureText(name).width / 2 + 2;
      const x = Math.min(Math.max(position[0] * width, margin), width - margin);
      pen.strokeText(name, x, position[1] * height);
      pen.fillText(name, x, position[1] * height);
    }
  }

  function draw() {
    ({ clientWidth: width, clientHeight: height } = canvas);
    if (!width || !height || !selected) return;
    canvas.width = width * devicePixelRatio;
    canvas.height = height * devicePixelRatio;
    pen.scale(devicePixelRatio, devicePixelRatio);
    const scale = Math.min(1, Math.sqrt(width / 700));
    const shown = placed.filter((row) => selected[row]);
    const groups = new Map();
    for (const row of shown) {
      if (!groups.has(groupOf(row))) groups.set(groupOf(row), []);
      groups.get(groupOf(row)).push(row);
    }
    // A few chosen tracks must stand out among very many, and small clusters on top of large ones.
    const size = (shown.length < 1000 ? Math.max(radius, 2.5) : radius) * scale;
    const layers = [
      { rows: placed.filter((row) => !selected[row]), colour: ink("--left-out"), size: radius * scale },
      ...[...groups]
        .sort((a, b) => b[1].length - a[1].length)
        .map(([group, rows]) => ({ rows, colour: colourOf(group), size })),
    ];
    drawSpecks(layers.filter((layer) => layer.size < SPECK));
    for (const layer of layers) if (layer.size >= SPECK) drawDiscs(layer.rows, layer.colour, layer.size);
    drawNames();
  }

  function nameNearest({ offsetX, offsetY }) {
    let nearest = -1;
    let least = REACH ** 2;
    for (const row of placed) {
      const distance = (xOf(row) - offsetX) ** 2 + (yOf(row) - offsetY) ** 2;
      if (selected[row] && distance < least) [nearest, least] = [row, distance];
    }
    const cluster = tracks.cluster[nearest];
    const label = data.mapsStyles ? ` (${clusterLabels.get(cluster)})` : "";
    byId("caption").textContent =
      nearest < 0
        ? mapKind().caption
        : `${nameOf(nearest)}: ${keys[tracks.key[nearest]].name}${cluster ? `, cluster ${cluster}${label}` : ""}`;
  }

  canvas.addEventListener("pointermove", nameNearest);
  canvas.addEventListener("pointerdown", nameNearest);
  new ResizeObserver(draw).observe(canvas);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);

  let frame;
  return (selection) => {
    selected = selection.selected;
    placed = allRows.filter((row) => tracks.x[row] >= 0);
    radius = Math.min(4.5, Math.max(0.6, 16 / placed.length ** 0.28));
    byId("space-heading").textContent = mapKind().heading;
    byId("caption").textContent = mapKind().caption;
    canvas.setAttribute("aria-label", mapKind().label);
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(draw);
  };
}
