/* Outlines the selected area, and the one under the pointer. */

import * as areas from "../../model/areas.js";
import { loadShapes, shapeOf } from "../../model/shapes.js";
import { state } from "../../model/state.js";
import { EDITED, INK } from "./painting.js";

export class Outlines {
  /** @type {Record<string, {key: string, group: L.LayerGroup} | undefined>} */
  #drawn = {};
  #renderer = L.svg({ pane: "outlines" });

  /** @param {L.Map} map */
  constructor(map) {
    this.map = map;
  }

  /** @param {Layer | null} layer */
  draw(layer) {
    const { area, within } = state.view;
    const inside = layer && area !== within && areas.contains(within, area);
    this.#outline("selected", inside ? area : undefined, [
      { color: "#fff", weight: 5, opacity: 0.9 },
      layer?.edited.has(area)
        ? { color: EDITED, weight: 3, dashArray: "5 6" }
        : { color: INK, weight: 2.2 },
    ]);
    this.#outline("hovered", layer ? state.hover?.id : undefined, [{ color: INK, weight: 1.4 }]);
  }

  /**
   * @param {string} role
   * @param {string | undefined} id
   * @param {L.PathOptions[]} styles
   */
  async #outline(role, id, styles) {
    const key = JSON.stringify([id, styles]);
    if (this.#drawn[role]?.key === key) return;
    this.#drawn[role]?.group.remove();
    const group = L.layerGroup().addTo(this.map);
    this.#drawn[role] = { key, group };
    const shapes = id && (await loadShapes(areas.get(id).level).catch(() => null));
    if (!shapes) return;
    const shared = { renderer: this.#renderer, fill: false, interactive: false, smoothFactor: 0.4 };
    const rings = shapeOf(shapes, id).latLngs();
    for (const style of styles) L.polygon(rings, { ...shared, ...style }).addTo(group);
  }
}
