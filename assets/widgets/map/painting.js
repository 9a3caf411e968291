/* Paints shapes on the map's canvases.
 *
 * Leaflet's own polygons keep an object for every vertex and project them all whenever they are
 * added, which takes a second for a continent. Here its renderer only places the canvas.
 */

import { Mosaic } from "./mosaic.js";

/**
 * @typedef {CanvasRenderingContext2D} Pen
 * @typedef {(shapes: Shape[]) => Path2D[]} PathsOf The outlines of those that are in sight.
 * @typedef {{pathsOf: PathsOf, isCrowded(shapes: Shape[]): boolean, scale: number,
 *   corner: L.Point, density: number}} Sight
 * @typedef {(pen: Pen, sight: Sight) => void} Paint
 */

export const INK = document.documentElement.style.getPropertyValue("--ink");
export const EDITED = document.documentElement.style.getPropertyValue("--edited");
const LAND = document.documentElement.style.getPropertyValue("--land");
const WATER = document.documentElement.style.getPropertyValue("--water");
const CROWDED = 1000; // with more areas in sight, their own borders would hide their colours

/**
 * A canvas that follows the map.
 * @type {new (options: {pane: string, paint: Paint}) => L.Canvas & {repaint(): void}}
 */
export const Sheet = L.Canvas.extend({
  /** Paint again, once, however often this is called before the next frame. */
  _redraw() {
    if (this.pending) return;
    this.pending = true;
    queueMicrotask(() => {
      this.pending = false;
      this.paint();
    });
  },

  repaint() {
    this._redraw();
  },

  paint() {
    const [map, pen] = [this._map, this._ctx];
    // It may have been taken off since it was asked, and a hidden map has no pixels.
    if (!map || !pen.canvas.width || !pen.canvas.height) return;
    const scale = map.getZoomScale(this._zoom, 0);
    const corner = this._bounds.min.add(map.getPixelOrigin());
    const sight = L.bounds(
      corner.divideBy(scale),
      corner.add(this._bounds.getSize()).divideBy(scale),
    );
    const density = L.Browser.retina ? 2 : 1;
    // Leaflet can leave the canvas a fraction of a pixel off, which blurs it.
    L.DomUtil.setPosition(this._container, this._bounds.min);
    pen.resetTransform();
    pen.clearRect(0, 0, pen.canvas.width, pen.canvas.height);
    pen.setTransform(density, 0, 0, density, -density * corner.x, -density * corner.y);
    pen.save();
    pen.lineJoin = "round";
    const inSight = (/** @type {Shape[]} */ shapes) =>
      shapes.filter((shape) => shape.box.intersects(sight));
    /** @type {Paint} */ (this.options.paint)(pen, {
      pathsOf: (shapes) => inSight(shapes).map((shape) => shape.path(scale)),
      isCrowded: (shapes) => inSight(shapes).length > CROWDED,
      scale,
      corner,
      density,
    });
    pen.restore();
  },
});

/**
 * @param {Pen} pen
 * @param {Path2D[]} paths
 * @param {string | CanvasPattern} style
 */
function fill(pen, paths, style) {
  pen.fillStyle = style;
  for (const path of paths) pen.fill(path, "evenodd");
}

/**
 * @param {Pen} pen
 * @param {Path2D[]} paths
 * @param {string} style
 * @param {number} width
 */
function stroke(pen, paths, style, width, opacity = 1) {
  Object.assign(pen, { strokeStyle: style, lineWidth: width, globalAlpha: opacity });
  for (const path of paths) pen.stroke(path);
  pen.globalAlpha = 1;
}

/**
 * @param {Pen} pen
 * @param {number} opacity
 */
function hatching(pen, opacity) {
  const tile = Object.assign(document.createElement("canvas"), { width: 6, height: 6 });
  stroke(
    /** @type {Pen} */ (tile.getContext("2d")),
    [new Path2D("M-6 6L0 0M0 6L6 0M6 6L12 0")],
    INK,
    0.8,
    opacity,
  );
  return /** @type {CanvasPattern} */ (pen.createPattern(tile, "repeat"));
}

/** @type {{key: string, shapes: Shape[], mosaic: Mosaic, image: ImageData} | undefined} */
let last;

/**
 * @param {Pen} pen
 * @param {Sight} sight
 * @param {Shape[]} shapes
 * @param {string[]} fills
 */
function colourMosaic(pen, { scale, corner, density }, shapes, fills) {
  const { width, height } = pen.canvas;
  // Compared one by one, since the way back from another level lists the same shapes anew.
  const key = [scale, corner.x, corner.y, width, height, shapes.length].join();
  if (last?.key !== key || last.shapes.some((shape, at) => shape !== shapes[at])) {
    const [across, down] = [(2 * width) / density, (2 * height) / density];
    const mosaic = new Mosaic(shapes, 2 * scale, corner.multiplyBy(2), across, down);
    last = { key, shapes, mosaic, image: pen.createImageData(width, height) };
  }
  // As a canvas holds them: red in the lowest byte, and opacity in the highest.
  const packed = new Map(
    [...new Set(fills)].map((hex) => [
      hex,
      Number(`0xff${hex.slice(5)}${hex.slice(3, 5)}${hex.slice(1, 3)}`),
    ]),
  );
  const palette = Uint32Array.from([0x00ffffff, ...fills.map((hex) => packed.get(hex))]);
  last.mosaic.paint(new Uint32Array(last.image.data.buffer), palette);
  pen.putImageData(last.image, 0, 0);
}

/**
 * @param {Pen} pen
 * @param {Sight} sight
 * @param {Shape[]} shapes
 * @param {string[]} fills One for each shape, as "#rrggbb".
 */
export function colours(pen, sight, shapes, fills) {
  if (sight.isCrowded(shapes)) return colourMosaic(pen, sight, shapes, fills);
  for (const [at, shape] of shapes.entries()) fill(pen, sight.pathsOf([shape]), fills[at]);
  // Smoothed edges let the page shine through between neighbours; a second coat closes them.
  pen.resetTransform();
  return pen.drawImage(pen.canvas, 0, 0);
}

/**
 * @param {Pen} pen
 * @param {Sight} sight
 * @param {Record<"land" | "countries" | "neighbours" | "lakes", Shape[]>} around
 */
export function ground(pen, { pathsOf }, { land, countries, neighbours, lakes }) {
  fill(pen, pathsOf(land), LAND);
  // The study's own borders hide the backdrop's, which need not match them.
  for (const paths of [countries, neighbours].map(pathsOf)) {
    fill(pen, paths, LAND);
    stroke(pen, paths, "#fff", 1.2);
  }
  fill(pen, pathsOf(lakes), WATER);
}

/**
 * All that stays the same over the years. `borders` holds the higher levels, coarsest first.
 * @param {Pen} pen
 * @param {Sight} sight
 * @param {Record<"shapes" | "hatched" | "edited", Shape[]> & {borders: Shape[][]}} scene
 */
export function marks(pen, { pathsOf, isCrowded }, { shapes, hatched, edited, borders }) {
  const crowded = isCrowded(shapes);
  fill(pen, pathsOf(hatched), hatching(pen, crowded ? 0.3 : 0.4));
  if (!crowded) stroke(pen, pathsOf(shapes), INK, 0.6, 0.3);
  const [outer = [], inner = []] = borders.map(pathsOf);
  stroke(pen, inner, INK, crowded ? 0.4 : 1, crowded ? 0.3 : 0.5);
  // White sets the border off from dark colours. Wider than a pixel, it takes ten times as long.
  stroke(pen, outer, "#fff", crowded ? 1 : 1.6, crowded ? 0.45 : 0.2);
  stroke(pen, outer, INK, crowded ? 0.7 : 1, 0.75);
  pen.setLineDash([5, 4]);
  stroke(pen, pathsOf(edited), EDITED, 2.5);
}
