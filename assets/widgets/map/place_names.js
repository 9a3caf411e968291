/* Names on the map, wherever they have room. */

import * as areas from "../../model/areas.js";

const HEIGHT = 14;

/**
 * @param {L.Map} map
 * @param {L.LayerGroup} group
 * @param {Place[]} places
 */
export function drawPlaceNames(map, group, places) {
  const pen = /** @type {CanvasRenderingContext2D} */ (
    document.createElement("canvas").getContext("2d")
  );
  pen.font = "500 11px Inter, sans-serif";
  /** @type {L.Bounds[]} */
  const taken = [];
  const markers = [];
  group.clearLayers();
  for (const [id, east, north, room] of places) {
    const { name } = areas.get(id);
    const centre = map.project([north, east]);
    const radius = map.project([north, east + room]).x - centre.x;
    const half = L.point(pen.measureText(name).width / 2 + 2, HEIGHT / 2);
    const box = L.bounds(centre.subtract(half), centre.add(half));
    if (radius < 9 || half.x > 2 * radius || taken.some((other) => other.overlaps(box))) continue;
    taken.push(box);
    const html = Object.assign(document.createElement("span"), { textContent: name });
    const icon = L.divIcon({ html, className: "place-name", iconSize: half.multiplyBy(2) });
    markers.push(L.marker([north, east], { icon, interactive: false, keyboard: false }));
  }
  // A few names among many areas would seem to single those out.
  if (markers.length >= places.length / 4) for (const marker of markers) marker.addTo(group);
}
