/* Names on the map: some always, on a plate, and the others wherever they have room.
 *
 * dashboard/exports/map_names.py does the same in figures.
 */

import * as areas from "../../model/areas.js";

/**
 * @typedef {{text: string, at: L.Point}} Spot `at` is in pixels at zoom 0.
 * @typedef {{kind: string, text: string, box: L.Bounds, from?: L.Point}} Label In the map's pixels.
 */

const FONTS = { place: "500 11px", callout: "620 11px", neighbour: "500 10px" };
const REACHES = [10, 24, 44, 70, 110]; // of a callout's line
const TURNS = [0, 4, 1, 3, 7, 5, 2, 6]; // eighths of a circle: to the sides first
/** @type {CanvasRenderingContext2D | undefined} */
let pen;

/**
 * Half of the room that a text takes.
 * @param {keyof typeof FONTS} kind
 * @param {string} text
 */
function halfOf(kind, text) {
  pen ??= /** @type {CanvasRenderingContext2D} */ (
    document.createElement("canvas").getContext("2d")
  );
  pen.font = `${FONTS[kind]} Inter, sans-serif`;
  const half = pen.measureText(text).width / 2;
  return kind === "callout" ? L.point(Math.min(half, 100) + 7, 10) : L.point(half + 2, 7);
}

/**
 * @param {L.Point} centre
 * @param {L.PointExpression} half
 */
const around = (centre, half) => L.bounds(centre.subtract(half), centre.add(half));

/**
 * The point of a box that is nearest to another.
 * @param {L.Bounds} box
 * @param {L.Point} point
 */
function nearest(box, { x, y }) {
  const [low, high] = [box.getTopLeft(), box.getBottomRight()];
  return L.point(Math.min(Math.max(x, low.x), high.x), Math.min(Math.max(y, low.y), high.y));
}

/**
 * Where a plate hides least, with its line from `from`.
 * @param {{text: string, from: L.Point}} spot
 * @param {{frame: L.Bounds, taken: L.Bounds[], valued: L.Bounds[],
 *   isMapped(point: L.Point): boolean}} room
 * @returns {Label}
 */
function callOut({ text, from }, { frame, taken, valued, isMapped }) {
  const half = halfOf("callout", text);
  const inside = L.bounds(frame.getTopLeft().add(half), frame.getBottomRight().subtract(half));
  let [least, best] = [Infinity, frame];
  for (const reach of REACHES) {
    for (const turn of TURNS) {
      const way = L.point(Math.cos((turn * Math.PI) / 4), Math.sin((turn * Math.PI) / 4));
      const centre = nearest(
        inside,
        from.add(way.multiplyBy(reach)).add(way.round().scaleBy(half)),
      );
      const box = around(centre, half);
      const line = L.bounds(from, nearest(box, from));
      const count = (/** @type {L.Bounds[]} */ boxes, part = box) =>
        boxes.filter((other) => other.intersects(part)).length;
      const crossed = 2 * count(taken, line) + count(valued, line) / 2;
      let cost = reach / 40 + count(valued) + crossed + 100 * count(taken);
      // The dearest test comes last, and only for a place that could still win.
      for (const along of [0, -half.x, half.x]) {
        if (cost < least && isMapped(centre.add([along, 0]))) cost += 0.4;
      }
      if (cost < least) [least, best] = [cost, box];
    }
  }
  return { kind: "callout", text, box: best, from };
}

export class PlaceNames {
  /** @type {Map<string, L.Marker>} Kept while they stay in place, as most do from year to year. */
  #markers = new Map();

  /** @param {L.Map} map */
  constructor(map) {
    this.map = map;
  }

  /**
   * @param {Place[]} places
   * @param {Map<string, Spot>} marked By area: those that are never left out.
   * @param {Spot[]} neighbours
   * @param {L.Bounds[]} hidden What lies over the map.
   * @param {Shape[]} outlines Of all that is coloured.
   */
  draw(places, marked, neighbours, hidden, outlines) {
    const { map } = this;
    const [frame, scale] = [map.getPixelBounds(), map.getZoomScale(map.getZoom(), 0)];
    const circles = places.map(([id, east, north, room]) => {
      const centre = map.project([north, east]);
      return { id, centre, radius: map.project([north, east + room]).x - centre.x };
    });
    const names = circles.flatMap(({ id, centre, radius }) => {
      const text = areas.get(id).name;
      const half = halfOf("place", text);
      const fits = radius >= 9 && half.x <= 2 * radius && !marked.has(id);
      return fits ? [{ kind: "place", text, box: around(centre, half) }] : [];
    });
    const spots = [...marked.values()]
      .map(({ text, at }) => ({ text, from: at.multiplyBy(scale) }))
      .filter(({ from }) => frame.contains(from));
    const taken = [...hidden, ...spots.map(({ from }) => around(from, [4, 4]))];
    const valued = [
      ...circles.map(({ centre, radius }) => around(centre, [radius, radius])),
      ...names.map(({ box }) => box),
    ];
    const isMapped = (/** @type {L.Point} */ point) =>
      outlines.some((shape) => shape.contains(point.divideBy(scale), scale));
    /** @type {Label[]} */
    const labels = [];
    for (const spot of spots) {
      const label = callOut(spot, { frame, taken, valued, isMapped });
      labels.push(label);
      taken.push(label.box);
    }
    const isFree = (/** @type {Label} */ { box }) =>
      !taken.some((other) => other.overlaps(box)) && taken.push(box);
    const placed = names.filter(isFree);
    // A few names among many areas would seem to single those out.
    if (placed.length + spots.length >= places.length / 4) labels.push(...placed);
    for (const { text: name, at } of neighbours) {
      const text = name.toLocaleUpperCase();
      const box = around(at.multiplyBy(scale), halfOf("neighbour", text));
      const label = { kind: "neighbour", text, box };
      if (frame.contains(box) && isFree(label)) labels.push(label);
    }
    this.#show(labels);
  }

  /** @param {Label[]} labels */
  #show(labels) {
    const before = this.#markers;
    this.#markers = new Map();
    for (const label of labels) {
      const key = JSON.stringify(label);
      this.#markers.set(key, before.get(key) ?? this.#marker(label));
      before.delete(key);
    }
    for (const marker of before.values()) marker.remove();
  }

  /** @param {Label} label */
  #marker({ kind, text, box, from }) {
    const html = document.createElement("div");
    if (from) {
      const [start, way] = [from.subtract(box.getTopLeft()), nearest(box, from).subtract(from)];
      Object.assign(html.appendChild(document.createElement("i")).style, {
        translate: `${start.x}px ${start.y}px`,
        rotate: `${Math.atan2(way.y, way.x)}rad`,
        width: `${Math.hypot(way.x, way.y)}px`,
      });
    }
    html.appendChild(document.createElement("span")).textContent = text;
    const icon = L.divIcon({ html, className: `${kind}-name`, iconSize: box.getSize() });
    const options = { icon, interactive: false, keyboard: false };
    return L.marker(this.map.unproject(box.getCenter()), options).addTo(this.map);
  }
}
