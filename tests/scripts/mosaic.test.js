import assert from "node:assert/strict";
import { test } from "node:test";
import { Mosaic } from "../../assets/widgets/map/mosaic.js";

const box = (left, top, right, bottom) =>
  Float64Array.of(left, top, right, top, right, bottom, left, bottom);
const ORIGIN = { x: 0, y: 0 };

test("a hole shows the shape within it, and what lies outside the grid is cut off", () => {
  const inner = { rings: [box(1, 1, 2, 2)] };
  const outer = { rings: [box(-5, -5, 3, 9), box(1, 1, 2, 2)] };
  const { owners } = new Mosaic([inner, outer, { rings: [box(7, 0, 9, 2)] }], 1, ORIGIN, 4, 3);
  assert.equal(owners.join(""), "2220" + "2120" + "2220");
});

test("a pixel inside an area has its exact colour, and one on a border a mixture", () => {
  const shapes = [{ rings: [box(0, 0, 1.5, 1)] }, { rings: [box(1.5, 0, 3, 1)] }];
  const pixels = new Uint32Array(3);
  new Mosaic(shapes, 2, ORIGIN, 6, 2).paint(pixels, Uint32Array.of(0, 0xff000083, 0xff004000));
  assert.deepEqual([...pixels], [0xff000083, 0xfc002040, 0xff004000]);
});
