/* Fits the area on view into the map's frame, until the visitor pans or zooms. */

const MARGIN = 12;

export class Framing {
  /** @type {Layer | null} What is to be fitted. */
  layer = null;
  #follows = false;

  /** @param {L.Map} map */
  constructor(map) {
    this.map = map;
    map.on("dragstart zoomstart", () => {
      this.#follows = false;
    });
    map.on("zoomstart", () => map.dragging.enable());
    new ResizeObserver(() => this.resize()).observe(map.getContainer());
  }

  /** Clear of the legend, where that lies over the map. */
  fit() {
    const { map, layer } = this;
    if (!layer) return;
    const [west, south, east, north] = layer.bounds;
    const bounds = L.latLngBounds([south, west], [north, east]);
    const legend = /** @type {HTMLElement | null} */ (document.querySelector(".legend"));
    map.options.minZoom = 0;
    const covered = legend && wouldCover(map, legend, bounds, layer);
    map.fitBounds(bounds, {
      paddingTopLeft: [MARGIN + (covered ? legend.offsetWidth : 0), MARGIN],
      paddingBottomRight: [MARGIN, MARGIN],
      animate: false,
    });
    map.options.minZoom = Math.min(3, map.getZoom() - 0.5);
    this.#follows = true;
    // Until it is zoomed, a finger on the map should scroll the page.
    if (matchMedia("(pointer: coarse)").matches) map.dragging.disable();
  }

  resize() {
    const { clientWidth, clientHeight } = this.map.getContainer();
    if (!clientWidth || this.map.getSize().equals([clientWidth, clientHeight])) return;
    this.map.invalidateSize({ animate: false, pan: !this.#follows });
    if (this.#follows) this.fit();
  }
}

/**
 * Whether the legend would hide an area, were the map centred on `bounds`.
 * @param {L.Map} map
 * @param {HTMLElement} legend
 * @param {L.LatLngBounds} bounds
 * @param {Layer} layer
 */
function wouldCover(map, legend, bounds, layer) {
  if (getComputedStyle(legend).position !== "absolute") return false;
  const zoom = map.getBoundsZoom(bounds, false, L.point(2 * MARGIN, 2 * MARGIN));
  const corners = [bounds.getNorthWest(), bounds.getSouthEast()];
  const origin = L.bounds(corners.map((corner) => map.project(corner, zoom)))
    .getCenter()
    .subtract(map.getSize().divideBy(2));
  /** @param {L.PointTuple} offset */
  const place = (offset) => origin.add(offset).divideBy(map.getZoomScale(zoom, 0));
  const { offsetTop, offsetWidth, offsetHeight } = legend;
  const hidden = L.bounds(place([0, offsetTop]), place([offsetWidth, offsetTop + offsetHeight]));
  return layer.ids.some((id) => layer.shapes.get(id)?.box.intersects(hidden));
}
