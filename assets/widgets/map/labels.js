/* Which names the map carries. place_names.js finds room for them. */

import * as areas from "../../model/areas.js";
import { loadShapes, shapeOf } from "../../model/shapes.js";
import { state } from "../../model/state.js";
import { yearIndex } from "../../model/view.js";
import { say } from "../../model/words.js";
import { PlaceNames } from "./place_names.js";

export class Labels {
  /** @type {L.Bounds[]} The legend and the buttons, where they lie over the map. */
  #hidden = [];
  #turn = 0;

  /**
   * @param {L.Map} map
   * @param {import("./ground.js").Ground} ground
   */
  constructor(map, ground) {
    this.map = map;
    this.ground = ground;
    this.names = new PlaceNames(map);
  }

  /** For when the map, or what lies over it, has moved. */
  measure() {
    const frame = this.map.getContainer().getBoundingClientRect();
    const corner = this.map.getPixelBounds().getTopLeft().subtract([frame.x, frame.y]);
    this.#hidden = [...document.querySelectorAll(".legend, .leaflet-bar")].map((element) => {
      const { left, top, right, bottom } = element.getBoundingClientRect();
      return L.bounds(corner.add([left, top]), corner.add([right, bottom]));
    });
    this.ground.placeNames(this.#hidden);
  }

  /**
   * The selected area is always named, and so are the highest and the lowest.
   * @param {Layer | null} layer
   * @param {Shape[]} outlines Of all that is coloured.
   */
  async draw(layer, outlines) {
    const [turn, { view }] = [++this.#turn, state];
    if (!layer) return this.names.draw([], new Map(), [], [], []);
    /** @type {Map<string, import("./place_names.js").Spot>} */
    const marked = new Map();
    /**
     * @param {string} id
     * @param {string} text
     */
    const mark = (id, text, shapes = layer.shapes) => {
      const place = layer.places.find(([other]) => other === id);
      const at = place ? this.map.project([place[2], place[1]], 0) : shapeOf(shapes, id).middle();
      marked.set(id, { text, at });
    };
    if (view.area !== layer.within && areas.contains(layer.within, view.area)) {
      const { name, level } = areas.get(view.area);
      const shapes = await loadShapes(level).catch(() => null);
      if (turn !== this.#turn) return undefined;
      if (shapes) mark(view.area, name, shapes);
    }
    for (const end of /** @type {const} */ (["highest", "lowest"])) {
      const id = layer[end][yearIndex(view)];
      if (id) mark(id, say(end, { name: areas.get(id).name }));
    }
    return this.names.draw(layer.places, marked, this.ground.names, this.#hidden, outlines);
  }
}
