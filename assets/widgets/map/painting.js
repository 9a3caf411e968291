/* Paints shapes on the map's canvases.
 *
 * Leaflet's own polygons keep an object for every vertex and project them all whenever they are
 * added, which takes a second for a continent. Here its renderer only places the canvas.
 */

/**
 * @typedef {CanvasRenderingContext2D} Pen
 * @typedef {(shapes: Shape[]) => Path2D[]} PathsOf The outlines of those that are in sight.
 * @typedef {(pen: Pen, pathsOf: PathsOf) => void} Paint
 */

export const INK = document.documentElement.style.getPropertyValue("--ink");
export const EDITED = document.documentElement.style.getPropertyValue("--edited");
const [LAND, WATER] = ["#f1f0ec", "#dce7ee"]; // as in dashboard/presentation/theme.py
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
    if (!map) return; // it has been taken off since it was asked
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
    this.options.paint(pen, (/** @type {Shape[]} */ shapes) =>
      shapes.filter((shape) => shape.box.intersects(sight)).map((shape) => shape.path(scale)),
    );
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

/**
 * `coloured` maps each colour to its shapes.
 * @param {Pen} pen
 * @param {PathsOf} pathsOf
 * @param {Map<string, Shape[]>} coloured
 */
export function colours(pen, pathsOf, coloured) {
  for (const [colour, shapes] of coloured) fill(pen, pathsOf(shapes), colour);
  // Smoothed edges let the page shine through between neighbours; a second coat closes them.
  pen.resetTransform();
  pen.drawImage(pen.canvas, 0, 0);
}

/**
 * @param {Pen} pen
 * @param {PathsOf} pathsOf
 * @param {Record<"land" | "countries" | "neighbours" | "lakes", Shape[]>} around
 */
export function ground(pen, pathsOf, { land, countries, neighbours, lakes }) {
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
 * @param {PathsOf} pathsOf
 * @param {Record<"shapes" | "hatched" | "edited", Shape[]> & {borders: Shape[][]}} scene
 */
export function marks(pen, pathsOf, { shapes, hatched, edited, borders }) {
  const own = pathsOf(shapes);
  const crowded = own.length > CROWDED;
  fill(pen, pathsOf(hatched), hatching(pen, crowded ? 0.3 : 0.4));
  if (!crowded) stroke(pen, own, INK, 0.6, 0.3);
  const [outer = [], inner = []] = borders.map(pathsOf);
  stroke(pen, inner, INK, crowded ? 0.4 : 1, crowded ? 0.3 : 0.5);
  stroke(pen, outer, "#fff", 1.6, 0.2); // sets the border off from dark colours
  stroke(pen, outer, INK, crowded ? 0.7 : 1, 0.75);
  pen.setLineDash([5, 4]);
  stroke(pen, pathsOf(edited), EDITED, 2.5);
}
