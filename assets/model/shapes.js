/* Boundaries, fetched once a level. dashboard/page/geometry.py describes the encoding. */

import { requestJson } from "./server.js";
import { state } from "./state.js";

const WORLD = 256; // Leaflet's width of the world in pixels, at zoom 0
/** @type {Map<number, Promise<Shapes>>} */
const byLevel = new Map();
/** @type {Promise<Backdrop> | undefined} */
let backdrop;
/** @type {CanvasRenderingContext2D | undefined} */
let probe;

/** An area's rings as x, y, x, ... in the map's own projection, in pixels at zoom 0. */
export class Shape {
  /** @type {{scale: number, path: Path2D} | undefined} */
  #last;

  /**
   * @param {number[][]} encoded
   * @param {number} scale
   */
  constructor(encoded, scale) {
    let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
    this.rings = encoded.map((steps) => {
      const ring = new Float64Array(steps.length);
      for (let i = 0, east = 0, north = 0; i < steps.length; i += 2) {
        east += steps[i];
        north += steps[i + 1];
        const mercator = Math.atanh(Math.sin((north / scale) * (Math.PI / 180)));
        ring[i] = WORLD * (0.5 + east / scale / 360);
        ring[i + 1] = WORLD * (0.5 - mercator / (2 * Math.PI));
        left = Math.min(left, ring[i]);
        right = Math.max(right, ring[i]);
        top = Math.min(top, ring[i + 1]);
        bottom = Math.max(bottom, ring[i + 1]);
      }
      return ring;
    });
    this.box = L.bounds([left, top], [right, bottom]);
  }

  /**
   * The outline magnified `scale` times, less the vertices that a pixel could not show.
   * @param {number} scale
   */
  path(scale) {
    if (this.#last?.scale === scale) return this.#last.path;
    const path = new Path2D();
    // An area of a few pixels needs finer steps to keep any shape at all.
    const least = Math.min(0.7, (scale * this.box.getSize().x) / 6);
    for (const ring of this.rings) {
      let [x, y] = [ring[0] * scale, ring[1] * scale];
      path.moveTo(x, y);
      for (let i = 2; i < ring.length; i += 2) {
        if (Math.abs(ring[i] * scale - x) + Math.abs(ring[i + 1] * scale - y) < least) continue;
        x = ring[i] * scale;
        y = ring[i + 1] * scale;
        path.lineTo(x, y);
      }
      path.closePath();
    }
    this.#last = { scale, path };
    return path;
  }

  /**
   * @param {L.Point} point
   * @param {number} scale
   */
  contains(point, scale) {
    probe ??= /** @type {CanvasRenderingContext2D} */ (
      document.createElement("canvas").getContext("2d")
    );
    return (
      this.box.contains(point) &&
      probe.isPointInPath(this.path(scale), point.x * scale, point.y * scale, "evenodd")
    );
  }

  /** A point well inside: the middle of the widest of a few level cuts. */
  middle() {
    let [widest, middle] = [0, this.box.getCenter()];
    for (const share of [0.5, 0.35, 0.65, 0.2, 0.8]) {
      const y = this.box.getTopLeft().y + share * this.box.getSize().y;
      const cuts = [];
      for (const ring of this.rings) {
        for (let i = 0, j = ring.length - 2; i < ring.length; j = i, i += 2) {
          if (ring[i + 1] < y === ring[j + 1] < y) continue;
          cuts.push(
            ring[i] + ((ring[j] - ring[i]) * (y - ring[i + 1])) / (ring[j + 1] - ring[i + 1]),
          );
        }
      }
      cuts.sort((a, b) => a - b);
      for (let i = 0; i < cuts.length; i += 2) {
        const width = (cuts[i + 1] - cuts[i]) * (1 - Math.abs(share - 0.5));
        if (width > widest) [widest, middle] = [width, L.point((cuts[i] + cuts[i + 1]) / 2, y)];
      }
    }
    return middle;
  }

  latLngs() {
    return this.rings.map((ring) =>
      Array.from({ length: ring.length / 2 }, (_, i) =>
        L.CRS.EPSG3857.pointToLatLng(L.point(ring[2 * i], ring[2 * i + 1]), 0),
      ),
    );
  }
}

/** @param {{ids: string[], scale: number, rings: number[][][]}} sent */
const decode = ({ ids, scale, rings }) =>
  new Map(ids.map((id, index) => [id, new Shape(rings[index], scale)]));

/** @param {number} level */
export function loadShapes(level) {
  const path = `geometry/${state.study.key}/${level}.json`;
  const shapes = byLevel.get(level) ?? requestJson(path).then(decode);
  shapes.catch(() => byLevel.delete(level));
  byLevel.set(level, shapes);
  return shapes;
}

export function loadBackdrop() {
  backdrop ??= requestJson(`geometry/${state.study.key}/backdrop.json`).then(
    ({ homes, countries, land, lakes }) => ({
      homes,
      countries: decode(countries),
      land: decode(land),
      lakes: decode(lakes),
    }),
  );
  backdrop.catch(() => {
    backdrop = undefined;
  });
  return backdrop;
}

/**
 * @param {Shapes} shapes
 * @param {string} id Of an area of their level.
 */
export const shapeOf = (shapes, id) => /** @type {Shape} */ (shapes.get(id));
