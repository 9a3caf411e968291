/* Shows the layer on dash-leaflet's map, and answers the pointer. */

import * as areas from "../../model/areas.js";
import { colourOf } from "../../model/layer.js";
import { notifyOf } from "../../model/server.js";
import { loadShapes, shapeOf } from "../../model/shapes.js";
import { state, update, watch } from "../../model/state.js";
import * as current from "../../model/view.js";
import { say } from "../../model/words.js";
import { Framing } from "./framing.js";
import { Outlines } from "./outlines.js";
import * as painting from "./painting.js";
import { drawPlaceNames } from "./place_names.js";

/** @typedef {{shapes: Shapes, neighbours: Shapes, borders: Shape[][]}} Scene */

/** @type {L.Map} These five exist once Dash has drawn the map. */
let map;
/** @type {Record<"areas" | "marks", {repaint(): void}>} */
let sheets;
/** @type {L.LayerGroup} */
let names;
/** @type {Framing} */
let framing;
/** @type {Outlines} */
let outlines;
/** @type {Layer | null} The layer on the map. */
let drawn = null;
/** @type {Scene} Its shapes, and those around it. */
let scene;
let paintedYear = 0;

export const leaflet = () => map;
export const fit = () => framing?.fit();
const drawNames = () => drawPlaceNames(map, names, drawn?.places ?? []);
const drawOutlines = () => outlines?.draw(drawn);

/** @type {painting.Paint} */
function paintColours(pen, pathsOf) {
  paintedYear = state.view.year;
  if (!drawn) return;
  const coloured = new Map();
  for (const [id, shape] of scene.shapes) {
    const colour = colourOf(drawn, id);
    if (!coloured.has(colour)) coloured.set(colour, []);
    coloured.get(colour).push(shape);
  }
  painting.colours(pen, pathsOf, coloured);
}

/** @type {painting.Paint} */
function paintMarks(pen, pathsOf) {
  if (!drawn) return;
  /** @param {Set<string>} ids */
  const shapesOf = (ids) => [...ids].map((id) => shapeOf(scene.shapes, id));
  painting.marks(pen, pathsOf, {
    neighbours: [...scene.neighbours.values()],
    shapes: [...scene.shapes.values()],
    borders: scene.borders,
    hatched: shapesOf(drawn.hatched),
    edited: shapesOf(drawn.edited),
  });
}

/**
 * Borders of higher levels, and the neighbours of the area on view: neither holds up the colours.
 * @param {Layer} layer
 * @param {Scene} into
 */
async function loadSurroundings({ within, level }, into) {
  const higher = [...areas.get(within).levels].filter((other) => other < level);
  const borders = await Promise.all(higher.map(loadShapes));
  for (const above of areas.path(within)) {
    if (!above.parent) continue;
    const shapes = await loadShapes(above.level);
    for (const { id } of above.parent.children.filter((area) => area !== above)) {
      into.neighbours.set(id, shapeOf(shapes, id));
    }
  }
  into.borders = borders.map((shapes) =>
    [...shapes].filter(([id]) => areas.contains(within, id)).map(([, shape]) => shape),
  );
  if (into === scene) sheets.marks.repaint();
}

/** @param {L.LatLng} latLng */
function areaAt(latLng) {
  if (!drawn) return undefined;
  const [point, scale] = [map.project(latLng, 0), map.getZoomScale(map.getZoom(), 0)];
  return [...scene.shapes, ...scene.neighbours].find(([, shape]) =>
    shape.contains(point, scale),
  )?.[0];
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
  if (scene.neighbours.has(id) || (id === area && areas.get(id).children.length)) {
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
    const shapes = new Map(layer.ids.map((id) => [id, shapeOf(layer.shapes, id)]));
    scene = { shapes, neighbours: new Map(), borders: [] };
    loadSurroundings(layer, scene).catch(notifyOf);
    update({ hover: null });
  }
  framing.resize();
  if (layer?.within !== before?.within) framing.fit();
  sheets.areas.repaint();
  if (otherAreas || marksOf(layer) !== marksOf(before)) sheets.marks.repaint();
  drawNames();
  drawOutlines();
  announce();
}

/** Says, once the browser has painted it, what the map shows. */
function announce() {
  const { view, layer, loading } = state;
  requestAnimationFrame(() =>
    setTimeout(() => {
      if (drawn && drawn === layer && !loading) {
        map.getContainer().dataset.shows = [
          view.indicator,
          view.level,
          view.within,
          view.year,
        ].join(" ");
      }
      if (!state.painted) update({ painted: true });
    }),
  );
}

/** @param {L.Map} leafletMap */
function attach(leafletMap) {
  map = leafletMap;
  // Leaflet rounds every vertex to a whole pixel, which makes outlines ragged.
  map.latLngToLayerPoint = (point) => map.project(point).subtract(map.getPixelOrigin());
  for (const [index, pane] of ["areas", "marks", "outlines"].entries()) {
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
  names = L.layerGroup().addTo(map);
  map.on({ mousemove: hover, click, zoomend: drawNames });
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
  watch(["view"], () => {
    if (!drawn) return;
    if (state.view.year !== paintedYear) sheets.areas.repaint();
    drawOutlines();
    queueMicrotask(announce); // by then it is known whether another layer is on its way
  });
}
