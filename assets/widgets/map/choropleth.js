/* Shows the layer on dash-leaflet's map, and answers the pointer. */

import * as areas from "../../model/areas.js";
import { colouringOf, coloursOf } from "../../model/layer.js";
import { notifyOf } from "../../model/server.js";
import { loadShapes, shapeOf } from "../../model/shapes.js";
import { state, update, watch } from "../../model/state.js";
import * as current from "../../model/view.js";
import { say } from "../../model/words.js";
import { Framing } from "./framing.js";
import { Ground } from "./ground.js";
import { Labels } from "./labels.js";
import { Outlines } from "./outlines.js";
import * as painting from "./painting.js";

/** @typedef {{shapes: Shape[], borders: Shape[][]}} Scene */

/** @type {L.Map} These six exist once Dash has drawn the map. */
let map;
/** @type {Record<"areas" | "marks", {repaint(): void}>} */
let sheets;
/** @type {Labels} */
let labels;
/** @type {Ground} */
let ground;
/** @type {Framing} */
let framing;
/** @type {Outlines} */
let outlines;
/** @type {Layer | null} The layer on the map. */
let drawn = null;
/** @type {Scene} Its shapes, and the borders of higher levels. */
let scene;
/** @type {ReturnType<typeof colouringOf> | undefined} What is on the canvas. */
let painted;

export const leaflet = () => map;
export const fit = () => framing?.fit();
const drawNames = () => labels?.draw(drawn, scene?.borders[0] ?? []);
const afterFrame = () => new Promise((next) => requestAnimationFrame(() => setTimeout(next)));
const drawOutlines = () => outlines?.draw(drawn);

/** @type {painting.Paint} */
function paintColours(pen, sight) {
  if (!drawn) return;
  painted = colouringOf(drawn);
  painting.colours(pen, sight, scene.shapes, coloursOf(drawn));
}

/** @type {painting.Paint} */
function paintMarks(pen, sight) {
  if (!drawn) return;
  const { shapes } = drawn;
  /** @param {Set<string>} ids */
  const shapesOf = (ids) => [...ids].map((id) => shapeOf(shapes, id));
  painting.marks(pen, sight, {
    ...scene,
    hatched: shapesOf(drawn.hatched),
    edited: shapesOf(drawn.edited),
  });
}

/** Once the map, or what lies over it, has moved. */
export function placeNames() {
  labels?.measure();
  drawNames();
}

/**
 * The borders of higher levels, which do not hold up the colours.
 * @param {Layer} layer
 * @param {Scene} into
 * @param {boolean} isFirst
 */
async function loadBorders({ within, level }, into, isFirst) {
  if (isFirst) await afterFrame(); // later, they are mostly at hand
  const higher = [...areas.get(within).levels].filter((other) => other < level);
  const borders = await Promise.all(higher.map(loadShapes));
  into.borders = borders.map((shapes) =>
    [...shapes].filter(([id]) => areas.contains(within, id)).map(([, shape]) => shape),
  );
  if (into !== scene) return;
  sheets.marks.repaint();
  drawNames();
}

/** @param {L.LatLng} latLng */
function areaAt(latLng) {
  if (!drawn) return undefined;
  const [point, scale] = [map.project(latLng, 0), map.getZoomScale(map.getZoom(), 0)];
  const isHit = (/** @type {Shape} */ shape) => shape.contains(point, scale);
  return (
    drawn.ids[scene.shapes.findIndex(isHit)] ??
    [...ground.neighbours].find(([, shape]) => isHit(shape))?.[0]
  );
}

/** @param {L.LeafletMouseEvent} event */
function hover({ latlng, containerPoint: { x, y } }) {
  const id = areaAt(latlng);
  map.getContainer().style.cursor = id ? "pointer" : "";
  if (id || state.hover) update({ hover: id ? { id, x, y } : null });
}

/**
 * A click selects an area; a second click opens it, if anything lies inside.
 * @param {L.LeafletMouseEvent} event
 */
function click({ latlng }) {
  const id = areaAt(latlng);
  const { area, tab } = state.view;
  if (!id) return;
  if (ground.neighbours.has(id) || (id === area && areas.get(id).children.length)) {
    current.goTo(id);
  } else {
    current.change({ area: id, tab: tab === "about" ? "area" : tab });
  }
}

/** @param {Layer | null} layer */
const marksOf = (layer) => layer && JSON.stringify([[...layer.hatched], [...layer.edited]]);

export function draw() {
  const { layer } = state;
  if (!map || (!layer && !state.failure)) return;
  const before = drawn;
  const otherAreas = layer?.level !== before?.level || layer?.within !== before?.within;
  drawn = layer;
  framing.layer = layer;
  if (layer && otherAreas) {
    scene = { shapes: layer.ids.map((id) => shapeOf(layer.shapes, id)), borders: [] };
    loadBorders(layer, scene, !before).catch(notifyOf);
    ground.surround(layer.within).then(placeNames, notifyOf);
    update({ hover: null });
  }
  framing.resize();
  if (layer?.within !== before?.within) framing.fit();
  sheets.areas.repaint();
  if (otherAreas || marksOf(layer) !== marksOf(before)) sheets.marks.repaint();
  placeNames();
  drawOutlines();
  announce();
}

/** Says, once the browser has painted it, what the map shows. */
async function announce() {
  const { view, layer, loading } = state;
  await afterFrame();
  if (drawn && drawn === layer && !loading) {
    const shows = [view.indicator, view.level, view.within, view.year];
    map.getContainer().dataset.shows = shows.join(" ");
  }
  if (!state.painted && !state.loading) update({ painted: true });
}

/** @param {L.Map} leafletMap */
function attach(leafletMap) {
  map = leafletMap;
  // Leaflet rounds every vertex to a whole pixel, which makes outlines ragged.
  map.latLngToLayerPoint = (point) => map.project(point).subtract(map.getPixelOrigin());
  for (const [index, pane] of ["ground", "areas", "marks", "outlines"].entries()) {
    Object.assign(map.createPane(pane).style, { zIndex: 410 + index, pointerEvents: "none" });
  }
  // Two canvases, so that a new year repaints only the colours.
  sheets = {
    areas: new painting.Sheet({ pane: "areas", paint: paintColours }).addTo(map),
    marks: new painting.Sheet({ pane: "marks", paint: paintMarks }).addTo(map),
  };
  outlines = new Outlines(map);
  framing = new Framing(map);
  L.control.zoom({ zoomInTitle: say("zoomIn"), zoomOutTitle: say("zoomOut") }).addTo(map);
  ground = new Ground(map);
  labels = new Labels(map, ground);
  map.on({ mousemove: hover, click, moveend: placeNames });
  map.on("mouseout movestart", () => state.hover && update({ hover: null }));
  draw();
}

export function start() {
  L.Map.addInitHook(
    /** @this {L.Map} */
    function () {
      this.whenReady(() => setTimeout(() => attach(this)));
    },
  );
  watch(["hover"], drawOutlines);
  watch(["view", "playing"], () => {
    if (!drawn) return;
    const { swatches, classes } = colouringOf(drawn);
    if (swatches !== painted?.swatches || classes !== painted.classes) sheets.areas.repaint();
    drawNames();
    drawOutlines();
    queueMicrotask(announce); // by then it is known whether another layer is on its way
  });
}
