/* What lies around the area on view: the study's other areas, and neighbouring countries and lakes. */

import * as areas from "../../model/areas.js";
import { loadBackdrop, loadShapes, shapeOf } from "../../model/shapes.js";
import { state } from "../../model/state.js";
import * as painting from "./painting.js";

const PROBES = 20; // across the frame, in search of room for a country's name
const LEAST_ROOM = 30; // pixels, from there to its border
const LETTER = 7.5; // pixels, about

export class Ground {
  /** @type {Shapes} The study's own, to which a click leads. */
  neighbours = new Map();
  /** @type {import("./place_names.js").Spot[]} The countries in sight. */
  names = [];
  /** @type {Backdrop | undefined} */
  #backdrop;
  #home = "";
  #within = "";
  #sheet = new painting.Sheet({
    pane: "ground",
    paint: (pen, sight) => {
      const { countries = [], land = [], lakes = [] } = this.#backdrop ?? {};
      painting.ground(pen, sight, {
        land: [...land.values()],
        countries: [...countries.values()],
        neighbours: [...this.neighbours.values()],
        lakes: [...lakes.values()],
      });
    },
  });

  /** @param {L.Map} map */
  constructor(map) {
    this.map = map;
  }

  /** @param {string} within */
  async surround(within) {
    if (within === this.#within) return;
    this.#within = within;
    this.neighbours = new Map();
    this.#backdrop = undefined;
    this.names = [];
    this.#sheet.remove();
    const path = areas.path(within);
    const country = path.find(({ level }) => level === 0);
    if (!country) return;
    const neighbours = new Map();
    for (const above of path) {
      if (!above.parent) continue;
      const shapes = await loadShapes(above.level);
      for (const { id } of above.parent.children.filter((area) => area !== above)) {
        neighbours.set(id, shapeOf(shapes, id));
      }
    }
    const backdrop = await loadBackdrop();
    if (within !== this.#within) return;
    this.neighbours = neighbours;
    this.#home = backdrop.homes[country.id];
    this.#backdrop = this.#home ? backdrop : undefined;
    this.#sheet.addTo(this.map).repaint();
  }

  /**
   * Find the roomiest place in sight in each neighbouring country.
   * @param {L.Bounds[]} hidden What lies over the map.
   */
  placeNames(hidden) {
    const [frame, scale] = [
      this.map.getPixelBounds(),
      this.map.getZoomScale(this.map.getZoom(), 0),
    ];
    const step = frame.getSize().divideBy(PROBES);
    const probes = Array.from({ length: (PROBES + 1) ** 2 }, (_, at) =>
      frame
        .getTopLeft()
        .add(step.scaleBy(L.point(at % (PROBES + 1), Math.floor(at / (PROBES + 1))))),
    );
    const inner = frame.pad(-0.01);
    const isOpen = probes.map(
      (at) => inner.contains(at) && !hidden.some((box) => box.contains(at)),
    );
    const sight = L.bounds(probes.map((probe) => probe.divideBy(scale)));
    this.names = [...(this.#backdrop?.countries ?? [])].flatMap(([code, shape]) => {
      if (code === this.#home || !shape.box.intersects(sight)) return [];
      const isOwn = probes.map((at, i) => isOpen[i] && shape.contains(at.divideBy(scale), scale));
      const others = probes.filter((_, i) => !isOwn[i]);
      let [most, best] = [LEAST_ROOM, /** @type {L.Point | null} */ (null)];
      for (const at of probes.filter((_, i) => isOwn[i])) {
        // A name is wider than it is high.
        const room = Math.min(...others.map(({ x, y }) => Math.hypot(x - at.x, 2 * (y - at.y))));
        if (room > most) [most, best] = [room, at];
      }
      const text = state.study.neighbours[code];
      if (!best) return [];
      const half = L.point((LETTER * text.length) / 2, 0);
      const ends = [best.subtract(half), best.add(half)];
      const fits = ends.every((end) => shape.contains(end.divideBy(scale), scale));
      return fits ? [{ text, at: best.divideBy(scale) }] : [];
    });
  }
}
